"""The steps that design or retrofit a network, for one operating point or for several periods."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from cdu_hen.deadline import Deadline
from cdu_hen.errors import NoSolutionError
from cdu_hen.files import write_atomically
from cdu_hen.network.archive import Archive
from cdu_hen.network.fits import cheap_year
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.starts import plain_start
from cdu_hen.optimise.engines import Engines
from cdu_hen.optimise.operating_case import OperatingCase, Solution, extend
from cdu_hen.optimise.plan import Networks, find_networks
from cdu_hen.optimise.representatives import MOST_PERIODS
from cdu_hen.optimise.schedule import Task
from cdu_hen.plant.economics import appraise
from cdu_hen.result import Alone, Result, SolverRecord
from cdu_hen.study.alone import each_alone, in_every_period, lacking_head
from cdu_hen.study.hardware import project_warnings
from cdu_hen.study.problems import PeriodBuilder, ProblemBuilder
from cdu_hen.study.steps import Settings, case_of, problem_of, warned, with_targets, with_trade_off
from cdu_hen.targets.apart import Apart
from cdu_hen.targets.bound import bound_on

TARGET_SECONDS = 0.4  # kept back from the optimisers, for the targets of each period's final streams
# Shares of the time that is left:
TRADE_OFF_SHARE = 0.3
APART_SHARE = 0.4  # for the best network without merging
ALONE_SHARE, SEEDING_SHARE = 0.14, 0.1  # for each period's own network, and for fitting those to all
ALONE_WEIGHT, ELSEWHERE_WEIGHT = 3.5, 1.2  # among the rounds
ALONE_PART = ALONE_WEIGHT / (ALONE_WEIGHT + ELSEWHERE_WEIGHT)


def with_network(
    result: Result, settings: Settings, find: Callable[[ProblemBuilder, Engines], Networks] | None = None
) -> Result:
    """`find` takes the place of the optimisers' usual plan, for one operating point."""
    case, started = case_of(result), time.monotonic()
    engines = Engines(settings.deadline, case.milp, case.search, settings.method, settings.seed, settings.cores)
    if result.periods or case.mixing_groups or find:  # they share out their time before any optimiser starts
        engines = engines.compiled()
    builder, deadline = _builder(result, replace(settings, deadline=engines.deadline)), engines.deadline
    if case.pumparounds or any(own.result.trade_off for own in builder.periods):
        kept_back = min(TARGET_SECONDS * len(builder.periods), 0.1 * deadline.remaining)
        engines = replace(engines, deadline=deadline.shifted(-kept_back))
    notes = _export(builder, result) if case.milp.export else []
    if result.periods:
        found, designs = _for_every_period(builder, engines, case.retrofit.ladder)
        periods = [
            replace(
                period,
                result=warned(_finished(own, found.best.in_period(number), deadline), *lacking_head(design)),
                alone=design,
            )
            for number, (period, own, design) in enumerate(zip(result.periods, builder.periods, designs, strict=True))
        ]
        result = replace(result, periods=tuple(periods), best=found.best)
    else:
        find = _merged if case.mixing_groups else find
        found = find(builder, engines) if find else optimised(builder, engines, case.retrofit.ladder)
        result = _finished(builder.periods[0], found.best, settings.deadline.shifted(engines.record.given_back))
    status, seconds = "interrupted" if deadline.interrupted.is_set() else "feasible", time.monotonic() - started
    deadline.revised(found.best.rating.total_annual_cost)
    milp, bound = found.milp and found.milp.beside(found.best.rating), bound_on(found.best.rating)
    result = replace(
        warned(result, *notes, *_shortcomings(found, engines), *project_warnings(case, found.best.rating)),
        alternatives=found.alternatives,
        by_units=found.by_units,
        without_capital=found.without_capital,
        ladder=found.ladder,
        apart=found.apart,
        solver=SolverRecord(status, seconds, settings.seed, settings.method, milp, engines.record.moves, bound),
    )
    return _with_economics(result)


def _builder(result: Result, settings: Settings) -> ProblemBuilder:
    points = [(period.result, period.weight, period.short) for period in result.periods] or [(result, 1.0, False)]
    exploring, periods = settings.deadline.share(TRADE_OFF_SHARE), []
    for number, (own, weight, short) in enumerate(points):
        own = with_trade_off(own, exploring.share(1 / (len(points) - number)))
        periods.append(PeriodBuilder.of(own, weight, short=short, year=[point[0] for point in points]))
    return ProblemBuilder.of(periods)


def _export(builder: ProblemBuilder, result: Result) -> list[str]:
    from cdu_hen.milp.export import model_text

    case = case_of(result)
    path, year = case.folder / str(case.milp.export), builder.at(builder.simulations, free=True)
    year = cheap_year(year, [rate_proposal(year, plain_start(year))]) if year.typical.is_exact else year
    written = write_atomically(path, model_text(year.typical, case.milp, path.suffix))
    return [f"The MILP is of one period, so {written.name} holds it on the periods' mean streams."] * (len(year) > 1)


def optimised(
    builder: ProblemBuilder, engines: Engines, rungs: int, seeds: Sequence[Solution] = (), beside: Sequence[Task] = ()
) -> Networks:
    today, loop = builder.operating_cases(engines.deadline)
    seeding = engines.deadline.share(SEEDING_SHARE)
    for seed in seeds if len(today.archive.year) <= MOST_PERIODS else ():
        extend(seed, today.archive, seeding)
    alternatives = case_of(builder.periods[0].result).design.alternatives
    return find_networks(today, builder.plant, loop, engines, rungs, alternatives, beside)


def _for_every_period(builder: ProblemBuilder, engines: Engines, rungs: int) -> tuple[Networks, list[Alone | None]]:
    """The common network, and each period's own. Those are its starts, except with hardware, which finds its own."""
    designs: list[Alone | None] = [None] * len(builder.periods)
    is_exact = builder.periods[0].stated.is_exact
    first = replace(engines, deadline=engines.deadline.share(ALONE_SHARE), latest=engines.deadline)
    alone = [] if is_exact else each_alone(builder, first)

    def each_in_every_period(own: Engines) -> None:
        seconds = own.deadline.remaining * (1 - ALONE_PART * is_exact)
        found = alone or each_alone(builder, own.part(ALONE_PART))
        (latest := own.latest or own.deadline).announce("Rating each period's own network in the other periods")
        with own.record.working_in_python():
            designs[:] = in_every_period(builder, found, latest.within(2 * seconds))

    beside = Task(ELSEWHERE_WEIGHT + ALONE_WEIGHT * is_exact, "Each period's own network", each_in_every_period)
    return optimised(builder, engines, rungs, [own for own in alone if own], [beside]), designs


def _merged(builder: ProblemBuilder, engines: Engines) -> Networks:
    """The pump-around duties are chosen with the streams apart. The answer is never worse than that network."""
    engines.deadline.announce("First, with the streams of each group kept apart")
    apart = None
    with contextlib.suppress(NoSolutionError):  # merging may yet meet the rules
        apart = optimised(builder, replace(engines, deadline=engines.deadline.share(APART_SHARE)), 0)
    simulations = apart.best.simulations if apart else builder.simulations
    archive = Archive(*builder.at(simulations, merged=True).periods, on_best=engines.deadline.improved)
    cut = Apart(archive.problem)
    for solution in (apart.best, *apart.alternatives) if apart else ():
        archive.offer(cut.merged(solution.rating.network), solution.source)
    alternatives = case_of(builder.periods[0].result).design.alternatives
    found = find_networks(OperatingCase(archive, simulations), None, None, engines, 0, alternatives)
    return replace(found, apart=apart.best, optimised=found.optimised or apart.optimised) if apart else found


def _shortcomings(found: Networks, engines: Engines) -> Iterator[str]:
    for optimiser, error in engines.record.failures.items():
        yield f"The {optimiser} failed and was left out from then on, so a better network may exist: {error}."
    if not found.optimised:
        why, cure = ("", "") if engines.record.failures else (" in the time", " Allow more time.")
        yield f"Nothing was optimised{why}, so this is only the start ({found.best.source}).{cure}"


def _finished(period: PeriodBuilder, best: Solution, deadline: Deadline) -> Result:
    """With the streams, targets and warnings that go with the best network's own pump-around duties."""
    streams = problem_of(period.result).streams
    result = replace(warned(period.result, *period.notes), best=best, problem=best.rating.problem)
    if best.rating.problem.streams != streams:
        stale = result.targets.notes if result.targets else ()
        result = replace(result, targets=None, warnings=tuple(w for w in result.warnings if w not in stale))
        result = with_targets(result, deadline)
    if best.simulation and result.simulation:
        from cdu_hen.flowsheet.boiling import boiling_warnings

        pumped = [line.name for line in best.rating.problem.basis.lines if line.pump]
        unchecked = best.simulation.heavier_loads(result.flowsheet.simulation, pumped) if result.flowsheet else ()
        boiling = boiling_warnings(best.simulation, best.rating, "In the proposed network")
        result = warned(result, *best.simulation.warnings, *unchecked, *boiling)
    return result


def _with_economics(result: Result) -> Result:
    if result.existing is None or result.best is None:
        return result
    before, after, free = result.existing.rating, result.best.rating, result.without_capital
    if after.total_annual_cost > before.running_cost + 1e-6 * abs(before.running_cost):
        result = warned(
            result,
            "This project costs more a year than the plant as it is. It is the best found that meets the case's aim, "
            "targets, minimum approach and limits, which the plant does not.",
        )
    return replace(result, economics=appraise(before, after, free.rating if free else None, case_of(result).economics))
