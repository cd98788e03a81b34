"""The search: annealing cycles, fitted to the time or the moves that there are. Numba is imported on first use."""

from __future__ import annotations

import math
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from cdu_hen.case.search import SearchTable
from cdu_hen.deadline import Deadline
from cdu_hen.network.archive import SAME_COST, Archive
from cdu_hen.network.design import Network, Proposal
from cdu_hen.network.equipment import Technology
from cdu_hen.network.problem import Problem
from cdu_hen.network.streams import Stream
from cdu_hen.network.year import Year

if TYPE_CHECKING:
    from cdu_hen.search.cycles import Annealer

MOVES_PER_STREAM = 80_000  # the length of a full cycle; more cycles pay better than longer ones
# Where costs have steps, many structures are nearly as good, and short cycles from afresh find the best soonest.
MOVES_WITH_STEPS = 2_200  # times the square of the size
WITH_PERIODS = 1.6  # times that length
FREE_CHANGES = 4  # a limit below this on the structural changes makes them shorter still
FEWEST_CYCLES, POOLED_CYCLES = 2, 4  # for each worker, unless they would be shorter than ...
SHORTEST_CYCLE = 0.4  # seconds
HURRIED_SECONDS = 3.0  # in a shorter cycle that was cut short, a polish costs more than it brings
NOT_WORTH_STARTING = 0.1  # seconds
POLISH_SHARE = 0.12  # of a cycle's time
PARTITION_SECONDS = 0.25  # kept back at the end, for the pool's last partition and its polish
RUNNERS_UP_SECONDS = 0.15  # at most, after the deadline, for the networks that the last cycles had no time to offer
ROUND = 4  # cycles that start from one state of the archive, where moves are counted
ROUNDS_FOR_UNITS = 6  # more, of their own length, while the aim of the fewest units is short of its target
WORTH_EXPLORING = 0.7  # of the time that the last such cycle took; with steps, less goes to one that refines
EXPLORING_EVERY = 2  # cycles, one forgets the networks found so far
AGREEING = 12  # exploring cycles that end on the best network end the search, if they are most of them
COMPILING = "Compiling the search. This takes a minute or less, and is done once"

_preparing = threading.Lock()


@dataclass(frozen=True)
class SearchReport:
    moves: int
    seconds: float


def prepare(deadline: Deadline | None = None) -> float:
    """Load the kernels, or compile them on a first run. Returns the seconds spent compiling."""
    from cdu_hen.search.chain import Chain
    from cdu_hen.search.kernels.jit import compiles
    from cdu_hen.search.tables import tabulate

    streams = (Stream.linear("hot", 100, 50, 1, 1), Stream.linear("cold", 20, 70, 1, 1))
    year = Year.of(Problem(streams, technologies=(Technology("any", 1, 1),)))
    chain, started = Chain(year, tabulate(year), Proposal.of(Network((), {}))), time.monotonic()
    announce = partial((deadline or Deadline()).announce, COMPILING)
    with _preparing:
        compiled = compiles(lambda: chain.advance(0, 1.0, 0), announce)
    return time.monotonic() - started if compiled else 0.0


def is_compiled() -> bool:
    """Whether the kernels only have to be loaded."""
    from cdu_hen.search.kernels.annealing import anneal
    from cdu_hen.search.kernels.jit import is_cached

    return is_cached(anneal)


def run_search(
    archive: Archive,
    deadline: Deadline,
    options: SearchTable,
    *,
    seed: int = 0,
    workers: int = 1,
    exploring: bool = True,
) -> SearchReport:
    """Offer the archive the best networks that annealing finds, starting also from those that it holds.

    Unless `exploring`, it starts only from those, if there are any.
    """
    from cdu_hen.search.cycles import Annealer

    prepare(deadline)
    started = time.monotonic()
    campaign = _Campaign(Annealer(archive), deadline, exploring)
    with ThreadPoolExecutor(workers) as pool:
        if options.moves is None:
            jobs = [pool.submit(campaign.until_deadline, random.Random(f"{seed} {n}")) for n in range(workers)]
        else:
            jobs = [pool.submit(campaign.counted, random.Random(seed), options.moves, workers)]
        try:
            # Short waits, because Windows delivers Ctrl-C to no thread that waits without a timeout.
            while wait(jobs, timeout=0.05).not_done:
                pass
        except KeyboardInterrupt:
            deadline.interrupt()
            raise
    campaign.annealer.runners_up.offer(Deadline.after(RUNNERS_UP_SECONDS))
    return SearchReport(sum(job.result() for job in jobs), time.monotonic() - started)


class _Campaign:
    """The cycles of one search. Both ways of running them return the moves made."""

    def __init__(self, annealer: Annealer, deadline: Deadline, exploring: bool = True) -> None:
        self.annealer, self.deadline, self.exploring = annealer, deadline, exploring
        self._full_cycle = MOVES_PER_STREAM * annealer.size
        if annealer.has_steps:
            freedom = min(annealer.problem.retrofit.max_changes + 1, FREE_CHANGES) / FREE_CHANGES
            share = freedom * (WITH_PERIODS if len(annealer.year) > 1 else 1.0)
            self._full_cycle = min(self._full_cycle, round(share * MOVES_WITH_STEPS * annealer.size**2))
        self._explored: list[float] = []  # the objective on which each exploring cycle ended

    def until_deadline(self, chance: random.Random) -> int:
        pooled = self.annealer.pools
        fewest = POOLED_CYCLES if pooled else FEWEST_CYCLES if self.exploring and not self.annealer.has_steps else 1
        longest = max(SHORTEST_CYCLE, self.deadline.remaining / fewest)
        shortest, made, number, took = PARTITION_SECONDS if pooled else NOT_WORTH_STARTING, 0, 0, 0.0
        while (left := self.deadline.remaining) > (shortest if number else 0) and not self._agreed():
            seconds = left if left < 1.5 * longest else longest
            explore = self._explores(number) and seconds < left
            if short_cycles := self.annealer.has_steps and self.exploring:
                explore = left > WORTH_EXPLORING * took
            for_partition = min(PARTITION_SECONDS, seconds / 3) if pooled and seconds == left else 0.0
            annealing = max(seconds - max(POLISH_SHARE * seconds, for_partition), 0.01)
            cycle = self.annealer.plan(chance, self._full_cycle, annealing, explore=explore)
            result = self.annealer.run(cycle, self.deadline)
            hurried = seconds < min(left, HURRIED_SECONDS) and result.moves < cycle.moves
            objective = self.annealer.harvest(result, self.deadline.within(seconds / 2), hurried=hurried)
            self._explored += [objective] if explore else []
            made, number, took = made + result.moves, number + 1, left - self.deadline.remaining if explore else took
            if short_cycles and not explore:
                break
        return made

    def counted(self, chance: random.Random, moves: int, workers: int) -> int:
        """Rounds of cycles, planned together and harvested in order, so that no race can change the result."""
        rounds = max(2, math.ceil(moves / (ROUND * self._full_cycle)))
        count, made = rounds * ROUND, 0
        lengths = [(moves + number) // count for number in range(count)] + [1] * ROUND * ROUNDS_FOR_UNITS
        with ThreadPoolExecutor(workers) as pool:
            for first in range(0, len(lengths), ROUND):
                if self.deadline.passed or self._agreed() or (first >= count and not self.annealer.above_unit_target):
                    break
                plans = [(self._explores(n), lengths[n]) for n in range(first, first + ROUND) if lengths[n]]
                cycles = [
                    self.annealer.plan(chance, length, math.inf, explore=explore, apart=True)
                    for explore, length in plans
                ]
                results = pool.map(lambda cycle: self.annealer.run(cycle, self.deadline), cycles)
                for (explore, _), result in zip(plans, results, strict=True):
                    objective = self.annealer.harvest(result, self.deadline)
                    self._explored += [objective] if explore else []
                    made += result.moves
        return made

    def _explores(self, number: int) -> bool:
        return self.exploring and number % EXPLORING_EVERY == 0

    def _agreed(self) -> bool:
        if (best := self.annealer.archive.best) is None:
            return False
        agreeing = sum(math.isclose(objective, best.objective, rel_tol=SAME_COST) for objective in self._explored)
        return agreeing >= max(AGREEING, len(self._explored) / 2)
