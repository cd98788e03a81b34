"""The order in which a study spends its time. Each share is of what is left."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from cdu_hen.errors import NoSolutionError
from cdu_hen.milp.solve import MilpReport
from cdu_hen.network.archive import Archive, Candidate
from cdu_hen.network.audit import audit
from cdu_hen.network.design import Proposal
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.starts import numbered, plain_start
from cdu_hen.network.year import Year
from cdu_hen.optimise.engines import MILP_LEAST_SECONDS, Engines
from cdu_hen.optimise.ladder import Rung, climbing, ladder
from cdu_hen.optimise.operating_case import (
    EXISTING_PLANT,
    NO_CAPITAL,
    STARTS,
    OperatingCase,
    Solution,
    distinct,
    start,
)
from cdu_hen.optimise.rounds import Rounds
from cdu_hen.optimise.schedule import Task, at_once, carry_out, interleaved
from cdu_hen.polish.fitting import with_trim
from cdu_hen.polish.polish import polished

if TYPE_CHECKING:
    from cdu_hen.optimise.column_loop import ColumnLoop

# Weights of the rounds on a model, beside 1 for a rung of the ladder
SEARCHING, LEAST_SEARCHES, MOST_SEARCHES, WITHOUT_CAPITAL = 2.0, 2, 30, 0.4
SECONDS_A_SEARCH = 7.5  # of one core, with its part of the other rounds
MOVES_A_SEARCH = 600_000  # likewise, where they are counted
LONGER_WITH_PERIODS = 2.0
MILP_WITH_PERIODS = 5  # times its least seconds, since its network has to be fitted to them all
MILP_WEIGHT = 0.2  # of the others together
TUNING = 0.5  # the weight of tuning the best network
LAST_ROUND = 0.13  # of the time
LAST_SECONDS = 4.0  # for each of several periods; a shorter last round would build nothing
MILP_SECONDS_A_START, MOST_MILP_STARTS = 20.0, 8  # of one core, where it works alone, with its part of the other rounds


@dataclass(frozen=True)
class Networks:
    best: Solution
    alternatives: tuple[Solution, ...]
    by_units: tuple[Solution, ...]
    without_capital: Solution | None
    ladder: tuple[Rung, ...]
    milp: MilpReport | None
    optimised: bool  # or `best` is only the start, for want of time or of an optimiser
    apart: Solution | None = None


def find_networks(
    today: OperatingCase,
    plant: Proposal | None,
    loop: ColumnLoop | None,
    engines: Engines,
    rungs: int,
    alternatives: int,
    beside: Sequence[Task] = (),
) -> Networks:
    """`plant` is the existing network as it runs, in a retrofit; `loop` is given where pump-around duties are free.

    The tasks `beside` are other work of the study's, which shares the time.
    """
    rungs, groups = rungs if plant and engines.searches else 0, today.archive.problem.groups
    ceiling = today.archive.best.objective if today.archive.best else math.inf
    start(today.archive, plant, engines.deadline.share(0.1))
    rounds = Rounds(today, loop)
    engines = engines.compiled(partial(_by_milp_alone, rounds))
    if rounds.is_modelled:
        _on_a_model(rounds, engines, rungs, [*[_without_capital(rounds)] * (plant is not None), *beside])
    else:
        carry_out(beside, engines.part(0.15))
        carry_out([_without_capital(rounds)] if plant else [], engines.part(0.08))
        engines.deadline.announce("Looking for the best network")
        rounds.run(engines.part(0.8 if rungs else 0.95 if groups else 1.0), Engines.optimise)
        carry_out(climbing(rounds, rungs) if rungs else [], engines)

    cases, leader = rounds.cases, rounds.leader()
    if not (found := distinct(leader.archive, 1 + alternatives)):
        raise no_network(today.archive.nearest_faults)
    if groups:
        from cdu_hen.search.repiping import simplified

        found[0] = simplified(found[0], min([ceiling, *(own.objective for own in found[1:2])]), engines.deadline)
    ranked = [presentable(leader.solution(own)) for own in found]
    by_units = leader.archive.by_units() | {found[0].rating.unit_count: found[0]}
    steps = ladder(cases, rungs, ranked[0]) if rungs else ()
    free = [case.solution(own) for case in cases for own in case.archive.by_changes().values() if plant and _free(own)]
    return Networks(
        best=ranked[0],
        alternatives=tuple(ranked[1:]),
        by_units=tuple(presentable(leader.solution(own)) for own in by_units.values()),
        without_capital=min(free, key=lambda solution: solution.rating.objective, default=None),
        ladder=tuple(replace(rung, solution=presentable(rung.solution)) for rung in steps),
        milp=rounds.milp,
        optimised=ranked[0].source not in STARTS or any(case.archive in engines.record.optimised for case in cases),
    )


def find_one_network(
    today: OperatingCase, plant: Proposal | None, loop: ColumnLoop | None, engines: Engines
) -> Solution | None:
    """For a side study, which has little time and wants nothing else. None where nothing was optimised."""
    start(today.archive, plant, engines.deadline.share(0.1))
    rounds = Rounds(today, loop)
    if rounds.is_modelled:
        count = 1 if engines.is_counted else 1 + int(min(engines.deadline.remaining / SECONDS_A_SEARCH, LEAST_SEARCHES))
        for left in range(count, 0, -1):
            rounds.run(engines.part(1 / left), Engines.search_only)
    else:
        rounds.run(engines, Engines.optimise)
    leader = rounds.leader()
    best = leader.archive.best
    optimised = best and (best.source not in STARTS or leader.archive in engines.record.optimised)
    return presentable(leader.solution(best)) if best and optimised else None


def no_network(faults: Sequence[str]) -> NoSolutionError:
    nearest = f" The nearest fell short like this: {'; '.join(faults[:3])}." if faults else ""
    return NoSolutionError(
        f"no network that meets every rule was found in the time.{nearest} Relax the rules, or allow more time"
    )


def _free(found: Candidate) -> bool:
    return not found.rating.capital_cost and not found.rating.structural_changes


def _on_a_model(rounds: Rounds, engines: Engines, rungs: int, others: Sequence[Task]) -> None:
    """Many short rounds, each fitted to the best so far. The last holds the duties, and gives the alternatives."""
    step = "Looking for the best network" + " and pump-around duties" * bool(rounds.loop)
    periods = len(rounds.today.archive.year)
    # A counted run must repeat, so the clock takes no round of several periods from it.
    may_be_short = periods > 1 and not engines.is_counted
    with_last = not may_be_short or LAST_ROUND * engines.deadline.remaining > LAST_SECONDS * periods
    first = engines.part(1 - LAST_ROUND * with_last)
    longer = LONGER_WITH_PERIODS if periods > 1 else 1.0  # since building takes longer
    search = Task(SEARCHING * longer, step, partial(rounds.run, optimiser=Engines.search_only))
    refining = partial(Engines.search_only, exploring=periods == 1)
    refine = Task(SEARCHING, step, partial(rounds.run, optimiser=refining))
    tuning = Task(TUNING, step, rounds.tune)
    if engines.searches:
        seconds = at_once(engines) * first.deadline.remaining
        count = seconds / SECONDS_A_SEARCH if (moves := first.search.moves) is None else moves / MOVES_A_SEARCH
        count = round(min(max(count / longer, LEAST_SEARCHES), MOST_SEARCHES))
        searches = [*[search] * (count - 1), tuning, refine]
        others = [*others, *(climbing(rounds, rungs) if rungs else ())]
        milp_seconds = MILP_LEAST_SECONDS * (MILP_WITH_PERIODS if may_be_short else 1)
        if MILP_WEIGHT * seconds > milp_seconds and not rounds.has_milp_network:
            weight = MILP_WEIGHT * (SEARCHING * count + sum(task.weight for task in others))
            others = [Task(weight, step, partial(_until_the_milp_has_a_network, rounds)), *others]
        tasks = interleaved(others, searches)  # the MILP comes first, so that its networks are its own
    else:
        tasks = [*others, *_milp_starts(rounds, first, step), *[refine] * max(at_once(engines), 2), tuning]
    carry_out(tasks, first)
    step, last = "Looking for alternatives", partial(rounds.run, optimiser=refining, holding=True, alternatives=True)
    if with_last:
        tasks = [Task(1.0, step, rounds.gather), Task(1.0, step, last)] if rounds.loop else []
        carry_out(tasks or [Task(1.0, step, last)] * at_once(engines), engines.with_moves(LAST_ROUND))


def _until_the_milp_has_a_network(rounds: Rounds, engines: Engines) -> None:
    """Its first may have a unit for which there is no standard size, which the next round then avoids."""
    rounds.run(engines, Engines.milp_only)
    if rounds.milp and not rounds.has_milp_network and engines.latest:
        again = replace(engines, deadline=engines.latest.within(MILP_LEAST_SECONDS), whole_model=False)
        rounds.run(again, Engines.milp_only, afresh=True)


def _milp_starts(rounds: Rounds, engines: Engines, step: str) -> list[Task]:
    """The MILP soon settles on a structure, so it starts several times; in a retrofit, once from the whole model."""
    seconds = 0.0 if engines.milp.effort else at_once(engines) * engines.deadline.remaining
    count = round(min(max(seconds / MILP_SECONDS_A_START / len(rounds.today.archive.year), 1), MOST_MILP_STARTS))

    def run(number: int, own: Engines) -> None:
        whole_model = not number or rounds.today.archive.problem.plant is None
        rounds.run(replace(own, whole_model=whole_model), Engines.milp_only, afresh=True)

    return [Task(SEARCHING, step, partial(run, number)) for number in range(count)]


def _by_milp_alone(rounds: Rounds, engines: Engines) -> None:
    step = "Compiling the search, which is done once. The MILP works meanwhile"
    again = Task(SEARCHING, step, partial(rounds.run, optimiser=Engines.milp_only))
    carry_out([*_milp_starts(rounds, engines, step), again] if rounds.is_modelled else [again], engines)


def _without_capital(rounds: Rounds) -> Task:
    def polish(engines: Engines, archive: Archive) -> None:
        year = archive.year
        proposal = best.rating.proposal if (best := archive.best) else plain_start(year)
        archive.admit(polished(year, with_trim(year, proposal), engines.deadline), EXISTING_PLANT)

    # Other duties are capital where a change of duty has a price.
    holding = bool(rounds.today.archive.problem.retrofit.pumparound_cost)
    work = partial(rounds.run, optimiser=polish, limits=NO_CAPITAL, holding=holding)
    return Task(WITHOUT_CAPITAL, "Finding what the plant can save without capital", work)


def presentable(solution: Solution) -> Solution:
    """With its new units numbered, and audited once more as it will be reported."""
    rating = solution.rating
    year = Year(tuple(period.stated for period in rating.periods))
    rating = rate_proposal(year, numbered(rating.stated, rating.proposal))
    if faults := audit(rating):
        raise NoSolutionError(f"the network failed its audit: {'; '.join(faults)}")
    return replace(solution, rating=rating)
