"""Sharing the time among rounds, two at once: while one is building its networks in Python, the other anneals."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from cdu_hen.deadline import Deadline
from cdu_hen.optimise.engines import Engines, together

MOST_AT_ONCE = 2  # more would only wait for Python's lock


class Task(NamedTuple):
    weight: float  # its share of the time, or of the moves, goes by this
    step: str  # as it is announced
    work: Callable[[Engines], object]


def at_once(engines: Engines) -> int:
    """One, in a counted run, which must repeat."""
    return 1 if engines.is_counted else min(engines.cores, MOST_AT_ONCE)


def interleaved(*lists: Sequence[Task]) -> list[Task]:
    """Each list in its order, and spread over the whole time, so that its tasks can build on one another."""
    placed = []
    for tasks in lists:
        done = [0.0, *accumulate(task.weight for task in tasks)]
        placed += [(before / done[-1], task) for before, task in zip(done, tasks, strict=False)]
    return [task for _, task in sorted(placed, key=lambda pair: pair[0])]


def carry_out(tasks: Sequence[Task], engines: Engines) -> None:
    """They start in order. Time that one leaves unused goes to those that follow."""
    waiting, count, lock = list(tasks), at_once(engines), threading.Lock()
    running: dict[int, Deadline] = {}
    deadline, whole = engines.deadline, sum(task.weight for task in tasks)

    def take(strand: int) -> tuple[Task, Deadline] | None:
        with lock:
            running.pop(strand, None)
            if not waiting or deadline.passed:
                return None
            free = count * deadline.remaining - sum(own.remaining for own in running.values())
            share, task = waiting[0].weight / sum(own.weight for own in waiting), waiting.pop(0)
            running[strand] = deadline.within(share * free)
            return task, running[strand]

    def work(strand: int) -> None:
        while taken := take(strand):
            task, time_slice = taken
            deadline.announce(task.step)
            own = replace(engines.with_moves(task.weight / whole), deadline=time_slice)
            task.work(replace(own, latest=engines.latest or deadline, most_cores=engines.cores // count))

    together(deadline, *(partial(work, strand) for strand in range(count)))
