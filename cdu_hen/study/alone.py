"""The network for each period alone, and what it would cost in the others."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace

from cdu_hen.deadline import Deadline
from cdu_hen.errors import NoSolutionError
from cdu_hen.network.equipment import ExistingUnit, Plant
from cdu_hen.network.problem import Problem
from cdu_hen.optimise.engines import Engines
from cdu_hen.optimise.operating_case import Solution
from cdu_hen.optimise.plan import find_one_network
from cdu_hen.optimise.representatives import MOST_PERIODS, representatives
from cdu_hen.plant.operation import as_plant, operate, with_new_pumps
from cdu_hen.polish.fitting import completed
from cdu_hen.result import Alone
from cdu_hen.study.problems import ProblemBuilder


def each_alone(builder: ProblemBuilder, engines: Engines) -> list[Solution | None]:
    """Each period's own best network. Of many periods, only those that stand for the others get one."""
    year, deadline = builder.at(builder.simulations), engines.deadline.without_costs()
    engines = replace(engines, latest=(engines.latest or deadline).without_costs())
    numbers = representatives(year).numbers if len(year) > MOST_PERIODS else range(len(year))
    found: list[Solution | None] = [None] * len(year)
    for done, number in enumerate(numbers):
        own = builder.periods[number]
        deadline.announce(f"The best network for period {own.stated.name} alone")
        alone = ProblemBuilder((replace(own, stated=replace(own.stated, short=False)),))
        time_slice = deadline.share(1 / (len(numbers) - done))
        with contextlib.suppress(NoSolutionError):  # the common network then says what stands in the way
            today, loop = alone.operating_cases(deadline)
            found[number] = find_one_network(today, alone.plant, loop, replace(engines, deadline=time_slice))
    return found


def in_every_period(
    builder: ProblemBuilder, alone: Sequence[Solution | None], deadline: Deadline
) -> list[Alone | None]:
    """Each period runs at the better of its stated pump-around duties and those that its own network chose."""
    if builder.periods[0].stated.run:  # a network for one moment of such a run has no fouling of its own
        return [None] * len(alone)
    choices: list[list[Problem]] = []
    for period, own in zip(builder.periods, alone, strict=True):
        simulations = dict.fromkeys([period.result.simulation, own.simulation if own else None])
        choices.append([period.at(simulation) for simulation in simulations if simulation] or [period.at(None)])
    designs: list[Alone | None] = [None] * len(alone)
    for number, own in enumerate(alone):
        with contextlib.suppress(NoSolutionError):  # it does not settle in some period
            designs[number] = _everywhere(own, number, choices, deadline) if own else None
    return designs


def lacking_head(design: Alone | None) -> list[str]:
    """The warning for a period whose own network would need more of its pumps in others."""
    if not (design and design.short_lines):
        return []
    return [
        f"In other periods, this period's own network lacks pump head on {', '.join(design.short_lines)}. It is rated "
        "there at the stated flows, so its cost for the year leaves out those pumps."
    ]


def _fouled_as_in(period: Problem, plant: Plant, designed_for: Problem) -> Plant:
    """Each existing unit that fouls differently in this period has this period's fouling."""

    def fouled(unit: ExistingUnit) -> ExistingUnit:
        now, then = period.existing.get(unit.name), designed_for.existing.get(unit.name)
        if now is None or then is None or (now.u, now.fouling) == (then.u, then.fouling):
            return unit
        return replace(unit, u=now.u, fouling=now.fouling)

    return replace(plant, units=tuple(map(fouled, plant.units)))


def _everywhere(own: Solution, number: int, choices: Sequence[Sequence[Problem]], deadline: Deadline) -> Alone | None:
    rating = own.rating
    plant = as_plant(rating, completed(rating.problem, rating.network, buying=False))
    running, missed, lacking = [], [], dict[str, None]()
    for other, problems in enumerate(choices):
        posed = (replace(problem, plant=_fouled_as_in(problem, plant, rating.problem)) for problem in problems)
        tried = (operate(with_new_pumps(problem, rating), deadline, hold_approach=True) for problem in posed)
        best = None if other == number else min(tried, key=lambda operation: operation.penalised_cost)
        # Settings that there was no time to choose would make the design look worse than it is.
        if deadline.passed:
            return None
        running.append(best.running_cost if best else rating.running_cost)
        missed.append(sum(miss.duty for miss in best.misses) if best else 0.0)
        lacking |= dict.fromkeys(own.line.name for own in (best.rating.lines if best else ()) if own.lacks_head)
    yearly = sum(problems[0].weight * cost for problems, cost in zip(choices, running, strict=True))
    total = yearly + rating.problem.annualisation * rating.capital_cost
    return Alone(rating.capital_cost, tuple(running), tuple(missed), total, tuple(lacking))
