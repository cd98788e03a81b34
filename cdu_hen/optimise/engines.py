"""The MILP and the search, run side by side on one archive. Where one fails, the other goes on."""

from __future__ import annotations

import logging
import math
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar
from weakref import WeakSet

from cdu_hen.case.milp import MilpTable
from cdu_hen.case.search import SearchTable
from cdu_hen.deadline import Deadline
from cdu_hen.errors import InputError
from cdu_hen.milp.periods import offer_combined
from cdu_hen.milp.solve import MilpReport, run_milp
from cdu_hen.network.archive import Archive
from cdu_hen.network.design import Proposal
from cdu_hen.network.starts import plain_start
from cdu_hen.optimise.operating_case import STARTS, extend, start
from cdu_hen.optimise.representatives import MOST_PERIODS, representatives

log = logging.getLogger(__name__)

Method = Literal["both", "milp"]
Answer = TypeVar("Answer")
Round = Callable[[Archive, Deadline], MilpReport | None]

MILP, SEARCH = "MILP", "search"
MILP_SHARE = 0.3  # of a round's time; the search then gets its core
MILP_LEAST_SECONDS = 5.0  # it needs about this long for a first network
MILP_SECONDS_PER_STREAM = 0.5  # in a shorter round it would find none, and is left out
UNTIMED_MOVES = 500_000  # what other steps go by where only the MILP's effort is counted
COUNTED_MILP_EFFORT = 4  # subproblems, where the search is counted in moves and the case gives the MILP no count
# Of a round's time, for a simpler problem that stands in; the rest makes its networks those of the real one.
ON_COMPOSITES, ON_FEWER_PERIODS, ON_THE_MEAN = 0.45, 0.6, 0.45
CARRIED, PIPED = 4, 12  # of its best networks: to all periods, and to mixing groups
MOVES_PER_REPIPING, MOVES_PER_BUILD = 5_000, 100_000  # where the effort is counted
MOST_HIDDEN, LEFT_FOR_SEARCH = 38.0, 18.0  # seconds of the first compiling that the MILP fills; and after them
MOST_BUILT = 8  # networks, in a round


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Record:
    """What the optimisers of one study have done."""

    moves: int = 0
    rounds: int = 0
    given_back: float = 0.0  # seconds spent waiting for the search to be compiled
    failures: dict[str, str] = field(default_factory=dict)  # by optimiser; one that has failed is not run again
    optimised: WeakSet[Archive] = field(default_factory=WeakSet)
    in_python: list[int] = field(default_factory=list)  # the threads that are at long work under Python's lock

    @contextmanager
    def working_in_python(self) -> Iterator[None]:
        self.in_python.append(thread := threading.get_ident())
        try:
            yield
        finally:
            self.in_python.remove(thread)

    def stands_for(self, simpler: Archive, real: Archive) -> None:
        """An archive counts as optimised once one that stood in for it has been."""
        if simpler in self.optimised:
            self.optimised.add(real)


@dataclass(frozen=True)
class Engines:
    """Each call spends the time that is left, or the moves that are stated."""

    deadline: Deadline
    milp: MilpTable
    search: SearchTable
    method: Method = "both"
    seed: int = 0
    most_cores: int | None = None
    record: Record = field(default_factory=Record)
    latest: Deadline | None = None  # until when a step that has nothing yet may run on
    whole_model: bool = True  # or the MILP only improves what it is given

    @property
    def cores(self) -> int:
        return self.most_cores or available_cores()

    @property
    def searches(self) -> bool:
        return self.method != "milp" and SEARCH not in self.record.failures

    @property
    def is_counted(self) -> bool:
        """Whether it goes by moves or models, and not by the clock."""
        return bool(self.search.moves if self.searches else self.milp.effort)

    def compiled(self, meanwhile: Callable[[Engines], object] | None = None) -> Engines:
        """With the search ready. While it is first compiled the MILP can work, and any other wait is given back."""

        def prepare() -> float:
            from cdu_hen.search.run import is_compiled, prepare

            hidden = min(MOST_HIDDEN, self.deadline.remaining - LEFT_FOR_SEARCH)
            if not meanwhile or self.search.moves or hidden < MILP_LEAST_SECONDS or self.cores < 2 or is_compiled():
                return prepare(self.deadline)
            time_slice = self.deadline.within(hidden)
            alone = replace(self, method="milp", deadline=time_slice, latest=None, most_cores=self.cores - 1)
            seconds = together(self.deadline, lambda: prepare(self.deadline), lambda: meanwhile(alone))[0]
            return max(seconds - hidden, 0.0)

        seconds = (self._guarded(SEARCH, prepare) if self.searches else None) or 0.0
        self.record.given_back += seconds
        return replace(self, deadline=self.deadline.shifted(seconds))

    @property
    def most_built(self) -> int:
        moves = self.search.moves if self.searches else None
        return min(1 + moves // MOVES_PER_BUILD, MOST_BUILT) if moves else MOST_BUILT

    def with_moves(self, part: float) -> Engines:
        """Where they are counted."""
        moves = self.search.moves and max(1, round(part * self.search.moves))
        return replace(self, search=self.search.model_copy(update={"moves": moves}))

    def part(self, part: float) -> Engines:
        """With this part of the time, or of the moves."""
        return replace(self.with_moves(part), deadline=self.deadline.share(part), latest=self.latest or self.deadline)

    def optimise(self, archive: Archive) -> MilpReport | None:
        return self._round(archive, self._both)

    def milp_only(self, archive: Archive) -> MilpReport | None:
        options = self._counted_milp if self.searches and self.search.moves else self.milp
        return self._round(archive, lambda own, deadline: self._milp(own, deadline, options, self.cores, self.latest))

    def search_only(self, archive: Archive, *, exploring: bool = True) -> MilpReport | None:
        """The MILP stands in where the search is not wanted, or has failed."""
        if not self.searches:
            return self.milp_only(archive)
        return self._round(archive, lambda own, deadline: self._search(own, deadline, self.cores, exploring=exploring))

    @property
    def _counted_milp(self) -> MilpTable:
        return self.milp.model_copy(update={"effort": self.milp.effort or COUNTED_MILP_EFFORT})

    def _round(self, archive: Archive, work: Round) -> MilpReport | None:
        if (deadline := self.deadline).passed:
            return None
        if archive.problem.groups:
            return self._on_composites(archive, deadline, work)
        if len(archive.year) > MOST_PERIODS:
            self._on_fewer_periods(archive, deadline, work)
            return None
        return work(archive, deadline)

    def _on_composites(self, archive: Archive, deadline: Deadline, work: Round) -> MilpReport | None:
        from cdu_hen.search.repiping import repipe

        composites = Archive(replace(archive.problem, groups=()))
        start(composites, None, deadline)
        report = work(composites, deadline.share(ON_COMPOSITES))
        found = {id(own): own for own in (*composites.ranked(PIPED), *composites.by_units().values())}
        deadline.announce("Piping the mixing groups")
        counted = self.search.moves or (math.inf if math.isfinite(deadline.end) else UNTIMED_MOVES)
        repipe(archive, list(found.values()), deadline, self._next_seed(), counted / MOVES_PER_REPIPING)
        archive.nearest_faults = archive.nearest_faults or composites.nearest_faults
        return report and replace(report, cost=None)  # its network on composite curves cannot be built as it is

    def _on_fewer_periods(self, archive: Archive, deadline: Deadline, work: Round) -> None:
        few = representatives(archive.year)
        own = Archive(*few.year.periods)
        for found in archive.ranked(CARRIED):
            operations = found.rating.proposal.operations
            own.offer(Proposal(found.rating.proposal.design, tuple(operations[n] for n in few.numbers)), found.source)
        known = own.ranked(CARRIED)
        work(own, deadline.share(ON_FEWER_PERIODS))
        new = [found for found in own.ranked(CARRIED) if not any(found is old for old in known)]
        # All the search is lost unless one network reaches every period, so the first may take longer.
        for number, found in enumerate(new):
            extend(found, archive, deadline if number else self.latest or deadline, few.nearest)
        archive.nearest_faults = archive.nearest_faults or own.nearest_faults
        if not new:
            self.record.stands_for(own, archive)

    def _both(self, archive: Archive, deadline: Deadline) -> MilpReport | None:
        if not self.searches:
            return self._milp(archive, deadline, self.milp, self.cores)
        if self.search.moves is not None:
            # Taking turns makes what each passes to the other repeatable.
            report = self._milp(archive, deadline, self._counted_milp, 1)
            self._search(archive, deadline, self.cores)
            return report
        if deadline.remaining > MILP_SECONDS_PER_STREAM * min(len(archive.problem.streams), 40):
            report = self._side_by_side(archive, deadline)
        else:
            report = None
            self._search(archive, deadline, self.cores)
        return report if self.searches else self._milp(archive, deadline, self.milp, self.cores) or report

    def _side_by_side(self, archive: Archive, deadline: Deadline) -> MilpReport | None:
        def milp_then_search() -> MilpReport | None:
            time_slice = deadline.within(max(MILP_SHARE * deadline.remaining, MILP_LEAST_SECONDS))
            report = self._milp(archive, time_slice, self.milp, 1, deadline)
            if self.cores > 1:
                self._search(archive, deadline, 1)
            return report

        return together(deadline, milp_then_search, lambda: self._search(archive, deadline, self.cores - 1))[0]

    def _milp(
        self, archive: Archive, deadline: Deadline, options: MilpTable, workers: int, latest: Deadline | None = None
    ) -> MilpReport | None:
        """The model is of one period. For several it gets their mean streams, and its networks are fitted to all."""

        def solve(own: Archive, time_slice: Deadline, until: Deadline | None = None) -> MilpReport:
            seed = self._next_seed()
            return run_milp(
                own.problem, own, time_slice, options, seed=seed, workers=workers, latest=until, whole=self.whole_model
            )

        def on_the_mean() -> MilpReport:
            mean = Archive(archive.problem)
            start(mean, plain_start(mean.year) if mean.problem.plant else None, deadline)
            report = solve(mean, deadline.share(ON_THE_MEAN))
            for found in mean.ranked(CARRIED):
                if found.source not in STARTS:
                    extend(found, archive, deadline)
            if not mean.problem.plant and (archive.best is None or archive.best.source in STARTS):
                alone = [Archive(period) for period in archive.year.periods]
                for number, own in enumerate(alone):
                    start(own, None, deadline)
                    solve(own, deadline.share(1 / (len(alone) + 1 - number)))
                if len(networks := [own.best.rating.network for own in alone if own.best]) == len(alone):
                    offer_combined(archive, networks, deadline)
            # The mean's figures are no costs of the year.
            return replace(report, objective=None, bound=None, cost=None)

        if deadline.passed:
            return None
        report = self._guarded(MILP, on_the_mean if len(archive.year) > 1 else lambda: solve(archive, deadline, latest))
        if report and report.cost is not None:
            self.record.optimised.add(archive)
        return report

    def _search(self, archive: Archive, deadline: Deadline, workers: int, *, exploring: bool = True) -> None:
        def search() -> int:
            from cdu_hen.search.run import run_search

            seed = self._next_seed()
            return run_search(
                archive, deadline, self.search, seed=seed, workers=max(workers, 1), exploring=exploring
            ).moves

        if not deadline.passed and (moves := self._guarded(SEARCH, search)):
            self.record.moves += moves
            self.record.optimised.add(archive)

    def _guarded(self, optimiser: str, work: Callable[[], Answer]) -> Answer | None:
        """Whatever an optimiser offered before it failed has passed the audit, and is kept."""
        if optimiser in self.record.failures:
            return None
        try:
            return work()
        except InputError:
            raise
        except Exception as error:
            log.debug("The %s failed", optimiser, exc_info=True)
            self.record.failures[optimiser] = str(error) or type(error).__name__
            return None

    def _next_seed(self) -> int:
        self.record.rounds += 1
        return (self.seed * 1000 + self.record.rounds) % 2**31


def together(deadline: Deadline, *jobs: Callable[[], Any]) -> list[Any]:
    with ThreadPoolExecutor(len(jobs)) as pool:
        futures: list[Future] = [pool.submit(job) for job in jobs]
        try:
            # Short waits, because Windows delivers Ctrl-C to no thread that waits without a timeout.
            while not all(future.done() for future in futures):
                for future in wait(futures, timeout=0.05).done:
                    future.result()
        except BaseException:
            deadline.interrupt()
            raise
    return [future.result() for future in futures]
