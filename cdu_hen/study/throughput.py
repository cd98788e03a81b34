"""The aim of most throughput: for the plant as it is, and for the retrofit that is best when extra crude is valued."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from cdu_hen.case.case import Case
from cdu_hen.case.mistakes import input_error
from cdu_hen.case.references import require_network_data
from cdu_hen.column.simulation import Simulation
from cdu_hen.deadline import Deadline
from cdu_hen.errors import NoSolutionError
from cdu_hen.flowsheet.capacities import furnace_capacity
from cdu_hen.flowsheet.loop import RatedFlowsheet
from cdu_hen.flowsheet.money import net_margin
from cdu_hen.flowsheet.throughput import (
    FURNACE,
    MOST,
    TOLERANCE,
    Limits,
    Point,
    Throughput,
    column_at,
    most_throughput,
    pump_uses,
    rate_of,
)
from cdu_hen.network.archive import Archive
from cdu_hen.network.problem import Problem
from cdu_hen.optimise.engines import Engines
from cdu_hen.optimise.ladder import climbing, ladder
from cdu_hen.optimise.operating_case import OperatingCase, Solution, start
from cdu_hen.optimise.plan import Networks, presentable
from cdu_hen.optimise.rates import RateLoop, eased
from cdu_hen.optimise.rounds import Rounds
from cdu_hen.optimise.schedule import carry_out
from cdu_hen.result import Result
from cdu_hen.study.networks import TRADE_OFF_SHARE, optimised, with_network
from cdu_hen.study.problems import PeriodBuilder, ProblemBuilder
from cdu_hen.study.steps import (
    Settings,
    case_of,
    prepared,
    problem_of,
    warned,
    with_flowsheet,
    with_streams,
    with_trade_off,
)

AIM = 'design.aim: "throughput"'
FULL = 1 - 2 * TOLERANCE  # a limit that is used so far is reached


def throughput_study(command: str, case: Case, settings: Settings) -> Result:
    """A retrofit is measured against the plant at its most, so that no capital is credited with room that it has."""
    if mistakes := list(refusals(command, case)):
        raise input_error(case.source, mistakes)
    if command == "rate":
        return _with_most(prepared(command, case, settings), settings)[0]
    stated = with_streams(Result("rate", case.name, case), case, settings.deadline)
    require_network_data(case_of(stated), problem_of(stated), to_buy=True)
    notes = stated.reconciliation.warnings if stated.reconciliation else ()  # the rest are of the stated rate
    stated, unit = _with_most(replace(with_flowsheet(stated), warnings=notes), settings)
    assert stated.throughput
    updates = {
        "design": case.design.model_copy(update={"aim": "cost"}),
        "retrofit": case.retrofit.model_copy(update={"max_furnace_duty": stated.throughput.limits.furnace}),
    }
    result = prepared(command, unit.case.model_copy(update=updates), settings)
    result = replace(result, throughput=stated.throughput, reconciliation=stated.reconciliation)
    result = warned(replace(result, warnings=stated.warnings), *map(_at_most, result.warnings))
    price, stopped_by = _price_of_heat(result), dict[Simulation, str]()
    if price <= 0:
        result = warned(result, "The margin does not cover the running cost, so no project is sought for more crude.")
    result = with_network(result, settings, partial(_networks, price, stopped_by) if price > 0 else None)
    return replace(_with_project(result, stopped_by), case=stated.case)


def refusals(command: str, case: Case) -> Iterator[str]:
    if command == "design":
        yield f"{AIM} is for an existing unit, with rate or retrofit; give a new design another aim"
    if not case.column:
        yield f"{AIM} needs [crude] and [column]; for a stream table, sweep.max_furnace_duty gives the most flow"
    if case.periods:
        yield f"{AIM} cannot be combined with [[periods]]; study each period as a case of its own"
    if command == "retrofit" and case.economics.margin is None and case.economics.crude_price is None:
        yield f"{AIM} needs the worth of extra crude; add economics.margin, or product_prices and crude_price"
    if command == "retrofit" and case.retrofit.run_months:
        yield f"{AIM} cannot be combined with retrofit.run_months; drop it, and state the fouling at the run's end"
    if command == "retrofit" and case.milp.export:
        yield f"{AIM} cannot be combined with milp.export, since it solves a model at each of several rates; drop one"
    if command == "retrofit" and case.design.recovery_approach is not None:
        yield f"{AIM} cannot be combined with design.recovery_approach, since the margin sets the recovery; drop one"


def limits_of(today: RatedFlowsheet) -> tuple[Limits, list[str]]:
    """Those of the plant as the case states it, and a note if the furnace's is assumed."""
    furnace = today.plant.rating.problem.furnace
    stated = today.case.retrofit.max_furnace_duty
    capacity = min(math.inf if stated is None else stated, furnace.max_duty if furnace else math.inf)
    if math.isfinite(capacity):
        return Limits(capacity, today.simulation), []
    capacity, note = furnace_capacity([today])
    return Limits(capacity, today.simulation), [note]


def _with_most(result: Result, settings: Settings) -> tuple[Result, RatedFlowsheet]:
    today = result.flowsheet
    assert today
    settings.deadline.announce("Finding the most crude that the plant takes as it is")
    limits, notes = limits_of(today)
    highest = most_throughput(today, limits, settings.deadline)  # all of it, since a project is measured against this
    unit = highest.found
    stated = Point(today.simulation, today.plant.rating, limits.of_unit(today))
    most = Point(unit.simulation, unit.plant.rating, highest.uses, highest.limited_by)
    if most.limited_by is None:
        why = (
            f"Nothing limits it up to {MOST:g} times the stated rate" if most.rate >= FULL * MOST * stated.rate else ""
        )
        notes.append(f"{why or 'The time ran out'}, so the plant may take more than {most.rate:,.1f} m³/h as it is.")
    if most.rate < stated.rate:
        notes.append(f"At the stated {stated.rate:,.1f} m³/h the plant is beyond a limit: {most.limited_by}.")
    if result.existing and unit is not today:
        own = (*unit.warnings, *unit.plant.warnings)
        notes += [_at_most(text) for text in own if text not in result.warnings]
    return warned(replace(result, throughput=Throughput(limits, stated, most)), *notes), unit


def _at_most(warning: str) -> str:
    return warning.replace("As it is,", "At today's most throughput,")


def _price_of_heat(result: Result) -> float:
    """What a kW of the furnace earns in a year, by the crude that it heats."""
    assert result.throughput
    most = result.throughput.most
    earned = net_margin(case_of(result), most.simulation, most.simulation, most.rating)
    return (earned or 0.0) / max(most.rating.furnace_duty, 1.0)


@dataclass(frozen=True)
class _Priced(PeriodBuilder):
    """With a price on heat in place of the limits that only the final rate can be held to."""

    price: float = 0.0

    def at(self, simulation: Simulation | None, free: bool = False, *, merged: bool = False) -> Problem:
        problem = super().at(simulation, free, merged=merged)
        return replace(
            problem,
            heat_penalty=self.price,
            utilities=tuple(replace(u, max_duty=math.inf) if u is problem.furnace else u for u in problem.utilities),
            retrofit=replace(problem.retrofit, max_furnace_duty=math.inf, max_payback=math.inf),
        )


def _networks(price: float, stopped_by: dict[Simulation, str], builder: ProblemBuilder, engines: Engines) -> Networks:
    """Three rounds, of which the first two have a price on heat. Each share is of the time that is left.

    The first is at today's most, and shows what rate the furnace would allow. Its pump-around duties may fill the
    trays, and its shells may not stretch, so the second is at that rate. The third finds the cheapest way to run the
    best rate so far.
    """
    (own,), deadline = builder.periods, engines.deadline
    assert own.result.throughput

    def priced(period: PeriodBuilder) -> ProblemBuilder:
        return ProblemBuilder((_Priced(period.result, period.stated, period.notes, price),))

    def posed_on(column: Simulation) -> PeriodBuilder:
        result = replace(own.result, simulation=column, trade_off=None)
        return replace(own, result=with_trade_off(result, deadline.share(TRADE_OFF_SHARE / 2)))

    limits = own.result.throughput.limits
    loop = RateLoop(limits, lambda s: builder.at([s]), lambda s: priced(own).at([s]), stopped_by=stopped_by)
    first = optimised(priced(own), _for_a_round(engines, 0.25), 0)
    deadline.announce("Raising the rate of crude")
    loop.raise_rate(first.best, deadline.share(0.1))
    if first.without_capital:
        loop.raise_rate(first.without_capital, deadline.share(0.05), buying=False)
    if math.isfinite(own.stated.retrofit.max_capital):  # under a high price on heat, the search overspends a budget
        with suppress(NoSolutionError):
            loop.raise_rate(optimised(builder, _for_a_round(engines, 0.2), 0).best, deadline.share(0.1))

    with suppress(NoSolutionError):  # the rules may allow no network at that rate
        column = _within_reach(own, first.best, limits, deadline.share(0.1))
        reached = rate_of(loop.best.simulations[0]) if loop.best else 0.0
        if FULL * rate_of(column) > reached and not deadline.passed:
            second = optimised(priced(posed_on(column)), _for_a_round(engines, 0.45), 0, [first.best])
            loop.raise_rate(second.best, deadline.share(0.2))
    rungs = case_of(own.result).retrofit.ladder * engines.searches
    if rungs and loop.best and not deadline.passed:
        _raise_rungs(loop.best, priced(own), loop, rungs, replace(engines, deadline=deadline.share(0.4)))

    leader, alternatives = loop.best, tuple[Solution, ...]()
    with suppress(*[NoSolutionError] * bool(leader)):  # with no rate yet, this round says what stands in the way
        period = posed_on(leader.simulations[0]) if leader else own
        last = optimised(ProblemBuilder((period,)), _for_a_round(engines, 0.85), 0, [leader] if leader else [])
        loop.cases += [_case_of(builder, solution) for solution in (last.best, *last.alternatives)]
        alternatives = last.alternatives
        if not deadline.passed:  # it may be a better structure, with room to spare
            loop.raise_rate(last.best, deadline.share(0.9))
    assert loop.best
    return _listed(presentable(loop.best), alternatives, loop.cases, rungs, optimised=first.optimised)


def _within_reach(own: PeriodBuilder, best: Solution, limits: Limits, deadline: Deadline) -> Simulation:
    """The column at the rate that the furnace allows with this network's recovery, or else that the trays allow."""

    def room(column: Simulation) -> float:
        return (1 - TOLERANCE / 2) / max([1 / MOST, *limits.of_trays(column).values()])

    column, allowed = own.result.simulation, limits.furnace / max(best.rating.furnace_duty, 1.0)
    assert column
    if own.result.trade_off and room(column) < allowed:
        column = eased(own.result.trade_off, limits, deadline)
    higher = column_at(column, min(allowed, room(column)), limits)
    # A pump-around that stops at its max_duty sends more vapour up the column.
    higher = column_at(higher, room(higher), limits) if room(higher) < 1 - TOLERANCE / 2 else higher
    if room(higher) < 1 - TOLERANCE / 2:
        raise NoSolutionError("the trays do not carry it")
    return higher


def _raise_rungs(leader: Solution, priced: ProblemBuilder, loop: RateLoop, rungs: int, engines: Engines) -> None:
    """They are found on the leader's column, and each then goes to its own rate."""
    deadline = engines.deadline
    case = OperatingCase(Archive(*priced.at(leader.simulations).periods), leader.simulations)
    start(case.archive, priced.plant, deadline.share(0.1))
    carry_out(climbing(Rounds(case), rungs), _for_a_round(engines, 0.6))
    found = {changes: own for (changes, _), own in case.archive.by_changes().items() if changes <= rungs}
    for done, own in enumerate(found.values()):
        if not deadline.passed:
            loop.raise_rate(case.solution(own), deadline.share(1 / (len(found) - done)))


def _for_a_round(engines: Engines, share_of_time: float) -> Engines:
    """Its costs are on another rate, or leave out the price of heat, so the progress shown does without them."""
    return replace(engines.with_moves(1 / 3), deadline=engines.deadline.share(share_of_time).without_costs())


def _case_of(builder: ProblemBuilder, solution: Solution) -> OperatingCase:
    case = OperatingCase(Archive(*builder.at(solution.simulations).periods), solution.simulations)
    case.archive.offer(solution.rating.proposal, solution.source)
    return case


def _listed(
    best: Solution, alternatives: Sequence[Solution], cases: Sequence[OperatingCase], rungs: int, *, optimised: bool
) -> Networks:
    """Each at its own rate. The MILP's figures are left out, since they hold the price of heat."""
    known = [case.solution(found) for case in cases for found in case.archive.by_changes().values()]
    free = [own for own in known if not own.rating.capital_cost and not own.rating.structural_changes]
    steps = ladder(cases, rungs, best) if rungs else ()
    return Networks(
        best=best,
        alternatives=tuple(own for own in alternatives if own.rating.network.matches != best.rating.network.matches),
        by_units=(),
        without_capital=min(free, key=lambda own: own.rating.objective, default=None),
        ladder=tuple(replace(rung, solution=presentable(rung.solution)) for rung in steps),
        milp=None,
        optimised=optimised,
    )


def _with_project(result: Result, stopped_by: dict[Simulation, str]) -> Result:
    found = result.throughput
    assert found and result.best and result.best.simulation
    limits, simulation, rating = found.limits, result.best.simulation, result.best.rating
    uses = limits.of_network(rating) | limits.of_trays(simulation)
    reached = sorted((name for name, use in uses.items() if use >= FULL), key=lambda name: name == FURNACE)
    cause = stopped_by.get(simulation)
    if cause is None or uses.get(cause, 1.0) < FULL:
        dearer = any(rate_of(other) > rate_of(simulation) for other in stopped_by) or _price_of_heat(result) <= 0
        cause = next(iter(reached), "the cost of more crude, which is above its margin" if dearer else None)
    if cause is None:
        result = warned(result, "No limit was reached in the time, so the project may take more. Allow more time.")
    project = Point(simulation, rating, uses | pump_uses(rating) | limits.of_column(simulation), cause)
    return replace(result, throughput=replace(found, project=project))
