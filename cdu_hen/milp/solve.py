"""Solving within a time limit: the whole problem first, then fix-and-resolve about the best network."""

from __future__ import annotations

import logging
import math
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from cdu_hen.case.milp import MilpTable
from cdu_hen.deadline import Deadline
from cdu_hen.errors import InputError
from cdu_hen.milp.intervals import level_of
from cdu_hen.milp.job import Job, ModelResult, SequenceJob
from cdu_hen.milp.jobs import Jobs
from cdu_hen.milp.process import Worker
from cdu_hen.network.archive import KEPT, Archive
from cdu_hen.network.design import Network
from cdu_hen.network.problem import Problem
from cdu_hen.network.rating import Rating, rate
from cdu_hen.network.starts import utilities_alone

log = logging.getLogger(__name__)

SOURCE = "MILP"
WHOLE_SHARE = 0.3  # of the time that is left, for a whole model
PART_SECONDS = 6.0  # with its polish; most take a small part of that
TEMPERATURE = 0.04  # of the yearly cost for each unit: about so much dearer a network may be the next incumbent
WANDER = 0.015  # but never one this much dearer than the best
STALLED = 8  # fruitless models, after which a better network of the search's is taken over
SEQUENCE_SHARES, MEMORY, LEAST_SUCCESS = (0.3, 0.95), 0.15, 0.03
IN_SEQUENCE_WITH_SIZES = 0.85  # its least share in a retrofit with standard sizes, which the intervals seldom improve
RESTART = 3  # fruitless models for each stream, before a worker starts afresh
PATIENCE = 40  # fruitless models for each stream, before stopping early


@dataclass(frozen=True)
class MilpReport:
    """`objective` and `bound` are those of the whole problem's relaxed model, and hold for its own grid only."""

    status: str
    objective: float | None
    bound: float | None
    intervals: int
    seconds: float
    models: int
    cost: float | None  # of its best network, rated exactly, before it took any start from the search

    def beside(self, best: Rating) -> MilpReport:
        """Without the model's bound, where a real network is below it and so shows that it bounds none."""
        return replace(self, bound=None) if self.bound is not None and self.bound > best.total_annual_cost else self


def run_milp(
    problem: Problem,
    archive: Archive,
    deadline: Deadline,
    options: MilpTable,
    *,
    seed: int = 0,
    workers: int = 1,
    latest: Deadline | None = None,
    whole: bool = True,
) -> MilpReport:
    """While it has no network of its own, as on a busy machine, it may go on past `deadline` until `latest`.

    It begins with the `whole` problem's model, unless the archive has a network of the MILP's already.
    """
    whole = whole and not any(found.source == SOURCE for found in archive.ranked(KEPT))
    started, run = time.monotonic(), _Run(problem, archive, (deadline, latest or deadline), options)
    count = 1 if options.effort else min(workers, 4)
    with ThreadPoolExecutor(count) as pool:
        for future in [
            pool.submit(run.work, whole and not number, random.Random(seed * 101 + number)) for number in range(count)
        ]:
            while not future.done():
                time.sleep(0.02)  # an untimed wait would keep Ctrl-C out on Windows
            future.result()
    status = "time limit" if deadline.remaining < 1 else "finished"
    first = run.whole
    return MilpReport(
        status, first.objective, first.bound, run.intervals, time.monotonic() - started, run.models, run.cost
    )


class _Mix:
    """Each kind of model is solved the more often, the more often and quickly it has lately improved a network."""

    def __init__(self, problem: Problem) -> None:
        self._least = IN_SEQUENCE_WITH_SIZES if problem.plant and problem.fit else SEQUENCE_SHARES[0]
        self._success, self._seconds = [0.1, 0.5], [0.3, 0.3]  # of the interval model, and of the sequence model

    def record(self, in_sequence: bool, gained: bool, seconds: float) -> None:
        for means, value in ((self._success, gained), (self._seconds, seconds)):
            means[in_sequence] += MEMORY * (value - means[in_sequence])

    @property
    def in_sequence(self) -> float:
        rates = [
            (LEAST_SUCCESS + own) / max(seconds, 0.3) for own, seconds in zip(self._success, self._seconds, strict=True)
        ]
        return min(max(rates[1] / sum(rates), self._least), SEQUENCE_SHARES[1])


class _Run:
    def __init__(
        self, problem: Problem, archive: Archive, deadlines: tuple[Deadline, Deadline], options: MilpTable
    ) -> None:
        self.problem, self.archive, self.deadlines, self.options = problem, archive, deadlines, options
        self.jobs = Jobs(problem, options)
        self.whole, self.intervals, self.models, self.fruitless = ModelResult(), 0, 0, 0
        self.cost: float | None = None
        self.best: Rating | None = None
        self.unproven: Network | None = None  # the last that failed the audit, as an incumbent while nothing passes
        self.alone = True  # it has taken no start from the search
        self.mix = _Mix(problem)
        self.lock = threading.Lock()

    @property
    def deadline(self) -> Deadline:
        return self.deadlines[self.cost is None and self.alone]

    @property
    def going(self) -> bool:
        if self.options.effort:
            return self.models < self.options.effort and not self.deadline.passed
        return self.deadline.remaining > 0.3 and self.fruitless < PATIENCE * len(self.problem.streams)

    def work(self, whole: bool, dice: random.Random) -> None:
        with Worker() as worker:
            if whole:  # meanwhile the other workers improve the plain start
                self._whole_models(worker, dice)
            incumbent = seen = local = None  # `local` is the best since this worker last started afresh
            stalled = 0
            while self.going:
                best = self._best()
                if best is None or best is not seen or incumbent is None:
                    incumbent, seen, local, stalled = best or self._last_resort(), best, best, 0
                if best and self.alone and stalled > RESTART * len(self.problem.streams):
                    stalled, shaken = 0, self.jobs.shaken(best, dice)
                    if shaken and (found := self._offer(self._solve(worker, shaken, PART_SECONDS))):
                        incumbent = local = found
                    continue
                if not incumbent.unit_count:
                    return
                in_sequence = best is not None and self.jobs.has_sequences and dice.random() < self.mix.in_sequence
                job = (
                    self.jobs.sequence(incumbent, dice)
                    if in_sequence
                    else self.jobs.part(incumbent, dice, feasible=bool(best))
                )
                started = time.monotonic()
                found = self._offer(self._solve(worker, job, PART_SECONDS))
                gained = bool(found and _better(found, incumbent, 1e-4))
                # A counted run must repeat, so it does not go by the clock.
                self.mix.record(in_sequence, gained, 0.0 if self.options.effort else time.monotonic() - started)
                stalled = 0 if found and local and _better(found, local, 1e-4) else stalled + 1
                if found and local and _accepted(found, incumbent, local, dice):
                    incumbent, local = found, min(local, found, key=lambda own: own.objective)

    def _whole_models(self, worker: Worker, dice: random.Random) -> None:
        def solved(job: Job | None) -> Rating | None:
            if job is None or not self.going:
                return None
            result = self._solve(worker, job, max(PART_SECONDS, WHOLE_SHARE * self.deadline.remaining))
            if self.whole.objective is None and result.objective is not None:
                self.whole, self.intervals = result, _interval_count(job)
            return self._offer(result)

        if (first := solved(self.jobs.whole(None, dice))) and not self.problem.plant:
            solved(self.jobs.whole(first, dice))
        solved(self.jobs.detailed(self.best))

    def _solve(self, worker: Worker, job: Job | SequenceJob, seconds: float) -> ModelResult:
        deadline = self.deadline
        due = time.time() + min(deadline.remaining - 0.25, math.inf if self.options.effort else seconds)
        solved = worker.run(replace(job, due=due), deadline)
        if solved.solver_missing:
            raise InputError(f"milp.solver: Pyomo finds no solver '{job.solver.name}'; install it, or drop this key")
        return solved

    def _offer(self, solved: ModelResult) -> Rating | None:
        """The model's network as rated, if it passes the audit."""
        found = self.archive.offer(solved.network, SOURCE) if solved.network else None
        rating = found.rating if found else None
        with self.lock:
            self.models += 1
            self.fruitless += 1
            self.unproven = solved.network or self.unproven
            if rating and (self.best is None or _better(rating, self.best, 1e-7)):
                if self.best is None or _better(rating, self.best, 1e-4):
                    self.fruitless = 0
                    log.info("MILP: %s a year with %d units", f"{rating.total_annual_cost:,.0f}", rating.unit_count)
                self.best = rating
            if rating and self.alone and (self.cost is None or rating is self.best):
                self.cost = rating.total_annual_cost
        return rating

    def _best(self) -> Rating | None:
        """Its own, or a better one of the archive's; but the search's only once its own have stopped improving."""
        with self.lock:
            stalled = self.fruitless >= STALLED * (1 if self.cost is not None else 4)
            for found in self.archive.ranked(KEPT):
                if found.source != "search" or stalled or not self.alone:
                    if self.best is None or _better(found.rating, self.best, 1e-7):
                        self.best, self.alone = found.rating, self.alone and found.source != "search"
                    break
            return self.best

    def _last_resort(self) -> Rating:
        plant = self.jobs.plant
        return rate(self.problem, self.unproven or (plant.network if plant else utilities_alone(self.problem)))


def _better(rating: Rating, other: Rating, share: float) -> bool:
    return rating.objective < other.objective - share * abs(other.objective)


def _accepted(found: Rating, incumbent: Rating, best: Rating, dice: random.Random) -> bool:
    """A dearer network is sometimes taken, to leave a local optimum."""
    allowed = TEMPERATURE * abs(best.total_annual_cost) / best.unit_count * dice.expovariate(1.0)
    return found.objective < min(incumbent.objective + allowed, best.objective + WANDER * abs(best.total_annual_cost))


def _interval_count(job: Job) -> int:
    hot = {name: job.problem.stream[name].hot for name in job.grid}
    return len({round(level_of(job.problem, hot[name], i.upper), 6) for name in job.grid for i in job.grid[name]})
