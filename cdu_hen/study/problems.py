"""The problems that the optimisers get for one case: with its aim, and the prices of changes to its plant."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import TYPE_CHECKING

from cdu_hen.case.fouling import months_of_run
from cdu_hen.case.problem import with_retrofit_prices
from cdu_hen.deadline import Deadline
from cdu_hen.flowsheet.money import added_steam_co2, other_costs
from cdu_hen.flowsheet.problem import problem_on, steam_price
from cdu_hen.network.archive import Archive
from cdu_hen.network.basis import RunPoint
from cdu_hen.network.design import Proposal
from cdu_hen.network.options import Offers, with_options
from cdu_hen.network.problem import Problem
from cdu_hen.network.starts import as_it_runs
from cdu_hen.network.year import Year
from cdu_hen.optimise.aims import with_aim
from cdu_hen.optimise.operating_case import OperatingCase
from cdu_hen.result import Result
from cdu_hen.study.steps import case_of, problem_of
from cdu_hen.targets.apart import Apart

if TYPE_CHECKING:
    from cdu_hen.column.simulation import Simulation
    from cdu_hen.optimise.column_loop import ColumnLoop


@dataclass(frozen=True)
class PeriodBuilder:
    result: Result  # all that is known of the period before any optimiser runs
    stated: Problem
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls, result: Result, weight: float = 1.0, *, short: bool = False, year: Sequence[Result] = ()
    ) -> PeriodBuilder:
        existing, today = result.existing, result.flowsheet
        posed, notes = with_retrofit_prices(case_of(result), existing.baseline if existing else problem_of(result))
        if today and posed.plant:
            posed = replace(posed, plant=replace(posed.plant, pumparound_duties=today.simulation.pumparound_duties))
        if result.simulation:
            from cdu_hen.flowsheet.capacities import with_capacities

            year = year or [result]
            columns, plants = [r.simulation for r in year if r.simulation], [r.flowsheet for r in year if r.flowsheet]
            posed, assumed = with_capacities(posed, case_of(result), columns, plants)
            notes += assumed
        if result.trade_off and not steam_price(case_of(result)):
            notes.append("column.steam_price is not given, so stripping steam is free when the duties are chosen.")
        return cls(result, replace(posed, weight=weight, short=short), tuple(notes))

    def at(self, simulation: Simulation | None, free: bool = False, *, merged: bool = False) -> Problem:
        """On a simulation's streams, with its pump-around duties `free` or held."""
        case, stated, trade_off = case_of(self.result), self.stated, self.result.trade_off
        problem = stated
        today = self.result.flowsheet.simulation if self.result.flowsheet else self.result.simulation
        if simulation and today:
            kept = {key: getattr(stated, key) for key in ("plant", "retrofit", "utilities", "weight", "short", "run")}
            problem = replace(problem_on(case, simulation), other_costs=other_costs(case, today, simulation), **kept)
            problem = replace(problem, added_steam_co2=added_steam_co2(case, today, simulation))
        if simulation and free and trade_off:
            coldest = min((u.t_in for u in problem.utilities if not u.hot), default=math.inf) + problem.min_approach
            choice, fixed = trade_off.choice(simulation, steam_price(case), coldest)
            problem = replace(problem, pumparounds=choice, fixed_steam_cost=case.stripping_steam_cost + fixed)
        problem = with_aim(Apart(problem).problem if problem.groups and not merged else problem, case.design)
        if problem.short:  # it is not held to its energy target
            return replace(problem, rules=replace(problem.rules, max_hot_utility=stated.rules.max_hot_utility))
        return problem


@dataclass(frozen=True)
class ProblemBuilder:
    periods: tuple[PeriodBuilder, ...]

    @classmethod
    def of(cls, periods: Sequence[PeriodBuilder]) -> ProblemBuilder:
        """With what may be bought for each existing unit."""
        if not (ratings := [own.result.existing.rating for own in periods if own.result.existing]):
            return cls(tuple(periods))
        case = case_of(periods[0].result)
        offers = Offers(case.exchangers.changes, case.retrofit.added_area_cost is not None, bool(case.technologies))
        posed = with_options([own.stated for own in periods], ratings, offers)
        if threshold := case.retrofit.threshold:
            model, units = threshold.to_model(), frozenset(threshold.units)
            points = (RunPoint(month, model, units) for month in months_of_run(case))
            posed = [replace(problem, run=point) for problem, point in zip(posed, points, strict=True)]
        return cls(tuple(replace(own, stated=problem) for own, problem in zip(periods, posed, strict=True)))

    @property
    def simulations(self) -> tuple[Simulation, ...]:
        """The columns as the case states them."""
        return tuple(own.result.simulation for own in self.periods if own.result.simulation)

    @property
    def plant(self) -> Proposal | None:
        ratings = [own.result.existing.rating for own in self.periods if own.result.existing]
        return as_it_runs(ratings) if ratings else None

    def operating_cases(self, deadline: Deadline) -> tuple[OperatingCase, ColumnLoop | None]:
        """That of today; and where pump-around duties are free, what makes the others."""
        archive = Archive(*self.at(self.simulations).periods, on_best=deadline.improved)
        today = OperatingCase(archive, self.simulations)
        if not any(trade_offs := [own.result.trade_off for own in self.periods]):
            return today, None
        from cdu_hen.optimise.column_loop import ColumnLoop

        return today, ColumnLoop(today, trade_offs, self.at)

    def at(self, simulations: Sequence[Simulation], free: bool = False, *, merged: bool = False) -> Year:
        return Year(
            tuple(
                period.at(simulation, free, merged=merged)
                for period, simulation in zip_longest(self.periods, simulations)
            )
        )
