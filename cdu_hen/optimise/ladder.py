"""The best project with no structural change, with one, with two, and so on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from cdu_hen.optimise.engines import Engines
from cdu_hen.optimise.operating_case import OperatingCase, Solution
from cdu_hen.optimise.rounds import Rounds
from cdu_hen.optimise.schedule import Task

UNCHANGED = 0.5  # the weight of the lowest rung, which has only sizes and duties to choose


@dataclass(frozen=True)
class Rung:
    """The best project found with at most `max_changes` structural changes."""

    max_changes: int
    solution: Solution


def climbing(rounds: Rounds, rungs: int) -> list[Task]:
    """A search under each limit on changes, each starting from the rung below."""

    def rung(changes: int) -> Task:
        step = f"Ladder: the best project with at most {changes} structural change{'s' * (changes != 1)}"
        work = partial(rounds.run, optimiser=Engines.search_only, limits={"max_changes": changes})
        return Task(1.0 if changes else UNCHANGED, step, work)

    return [rung(changes) for changes in range(rungs + 1)]


def ladder(cases: Sequence[OperatingCase], rungs: int, best: Solution) -> tuple[Rung, ...]:
    """Each rung costs no more than the one below, in all and to run. The best project is the top one."""
    known = [case.solution(found) for case in cases for found in case.archive.by_changes().values()]
    top = best.rating.structural_changes
    steps: list[Rung] = []
    for changes in [*range(min(rungs + 1, top)), top]:
        to_beat = steps[-1].solution.rating.running_cost if steps else float("inf")
        allowed = [s for s in known if s.rating.structural_changes <= changes and s.rating.running_cost <= to_beat]
        if allowed:
            steps.append(Rung(changes, min(allowed, key=lambda solution: solution.rating.objective)))
    return tuple(steps)
