"""Annealing cycles: where each starts, how it cools, and what it hands to the archive."""

from __future__ import annotations

import math
import random
import time
from dataclasses import dataclass, replace

import numpy as np

from cdu_hen.deadline import Deadline
from cdu_hen.network.archive import Archive
from cdu_hen.network.design import Network, Proposal
from cdu_hen.network.starts import plain_start
from cdu_hen.polish.fitting import scaled
from cdu_hen.polish.polish import polished
from cdu_hen.search import fewest_units
from cdu_hen.search.chain import Chain, has_steps
from cdu_hen.search.pool import Pool
from cdu_hen.search.pricing import PricingProblem
from cdu_hen.search.records import State, Tables
from cdu_hen.search.runners_up import RunnersUp
from cdu_hen.search.states import in_period, proposal_of
from cdu_hen.search.subnetworks import separable
from cdu_hen.search.tables import tabulate

SOURCE = "search"
# Temperatures are shares of a typical unit's yearly cost.
EXPLORING = (0.14, 0.24)  # the range in which a cycle starts that forgets its start
REFINING = (0.08, 0.18)  # and one that keeps most of it
WITH_HARDWARE = 0.6  # times either
# With hardware, several periods are slow to anneal. So one of them explores, and all go on from there gently:
PRELUDE_MOVES, PRELUDE_SECONDS = 0.75, 0.55  # shares of such a cycle
GENTLY = 0.4  # times the temperatures; with steps, one period is refined so too
# The structure changes only while it is warm, so a cycle cools slowly for most of its length, and then quickly.
WARM_SHARE, WARM_COOLING = 0.82, 0.6
HOTTER_WITH_STEPS, COOLING_WITH_STEPS = 1.1, 0.45  # in exploring; sizes and order settle well below the structure
COLDEST = 0.003
# Where costs have steps, they and the limits on changes are eased at first:
FIRMEST, FIRM_AT = 8.0, 0.94  # the last of `price_steps`, and the progress at which the steps are whole again
EASIEST, COUNTED_AT = 15.0, 0.6  # the first of `ease_counts`, and the progress at which it has ended
RANKED_STARTS = 4
STAGES = 40  # temperatures in a cycle, at the least
LONGEST_STAGE = 30_000  # moves; the deadline is looked at between stages
POOLING_STAGE = 12_000  # moves between two looks for sub-networks, where those are pooled
# Such a stage is warmer, and ends in a quench, so that a sub-network is pooled at its cost and not at a chance one.
POOLING_HEAT, QUENCH_SHARE, QUENCH = 1.15, 0.25, 0.05
PRICING_SHARE = 0.6  # of such a stage's moves, which go to single sub-networks
FIRST_STAGE = 500  # moves, before the speed is known
FEWER_UNITS = 0.7  # the share of cycles that look for a unit fewer, where that is the aim
WORTH_POLISHING, WORTH_POLISHING_STEPS = 0.006, 0.002  # above the best, relative
CROWDED = 2.5  # units for each stream; a polish is then slow and leaves undersized units, so a second needs time


@dataclass(frozen=True)
class Cycle:
    """It has cooled once it has used either its moves or its seconds."""

    start: Proposal
    hottest: float
    moves: int
    seconds: float
    seed: int
    pool: Pool | None
    tables: Tables
    for_fewer_units: bool = False
    cooling: float = WARM_COOLING
    prelude: tuple[Annealer, Cycle] | None = None  # of one period alone, whose network is the start

    def temperature(self, progress: float) -> float:
        if self.for_fewer_units:
            return fewest_units.temperature(progress)
        levels = np.log([self.hottest, self.cooling * self.hottest, COLDEST])
        return math.exp(np.interp(progress, [0, WARM_SHARE, 1], levels))


@dataclass(frozen=True)
class CycleResult:
    chain: Chain
    moves: int
    pool: Pool | None


class Annealer:
    """Plans, runs and harvests cycles on an archive's periods. Threads may share it."""

    def __init__(self, archive: Archive) -> None:
        self.archive, self.year, self.problem = archive, archive.year, archive.problem
        self.tables, self._first_start = tabulate(self.year), plain_start(self.year)
        pools = len(self.year) == 1 and separable(self.problem)
        self._pool = Pool(self.problem, self.tables.terms[0, 0].typical_cost) if pools else None
        self.has_steps = has_steps(self.problem) and not self.problem.unit_penalty
        self._warmth = WITH_HARDWARE if self.problem.fit else 1.0
        long = [period for period in self.year.periods if self.problem.fit and len(self.year) > 1 and not period.short]
        self._alone = {Annealer(Archive(replace(period, weight=1.0))): period.weight for period in long}
        self.runners_up = RunnersUp(archive)
        self._unit_target = fewest_units.target(self.year) if self.problem.unit_penalty else math.inf

    @property
    def above_unit_target(self) -> bool:
        return (best.rating.unit_count if (best := self.archive.best) else math.inf) > self._unit_target

    @property
    def size(self) -> int:
        """What the length of a cycle goes by."""
        return len(self.problem.streams) * (1 if self._alone else len(self.year))

    @property
    def pools(self) -> bool:
        return self._pool is not None

    def plan(self, chance: random.Random, moves: int, seconds: float, *, explore: bool, apart: bool = False) -> Cycle:
        """A cycle `apart` sees nothing of what others find while it runs."""
        ranked = self.archive.ranked(RANKED_STARTS)
        explore = explore or not ranked
        start = self._first_start if explore else ranked[int(chance.random() ** 2 * len(ranked))].rating.proposal
        temperatures = EXPLORING if explore and not self._alone else REFINING
        hottest = self._warmth * math.exp(chance.uniform(*map(math.log, temperatures)))
        pool = self._pool.fork() if self._pool and apart else self._pool
        cycle = Cycle(start, hottest, moves, seconds, chance.getrandbits(31), pool, self.tables)
        if self._alone or (self.has_steps and not explore):
            cycle = replace(cycle, hottest=GENTLY * hottest, moves=math.ceil((1 - PRELUDE_MOVES) * moves))
        elif self.has_steps:
            cycle = replace(cycle, hottest=HOTTER_WITH_STEPS * hottest, cooling=COOLING_WITH_STEPS)
        if self._alone and explore and moves > cycle.moves:
            (alone,) = chance.choices(list(self._alone), list(self._alone.values()))
            first = alone.plan(chance, moves - cycle.moves, PRELUDE_SECONDS * seconds, explore=True)
            cycle = replace(cycle, prelude=(alone, first))
        if not self.problem.unit_penalty:
            return cycle
        units = ranked[0].rating.unit_count if ranked else math.inf
        if units > self._unit_target or not ranked or chance.random() < FEWER_UNITS:
            # The target may be out of reach, so some cycles only try to beat the best.
            most = min(units - 1, self._unit_target if chance.random() < FEWER_UNITS else math.inf)
            tables, length = fewest_units.with_at_most(self.year, most), self.size * fewest_units.MOVES_PER_STREAM
            return replace(cycle, moves=length, pool=None, tables=tables, for_fewer_units=True)
        return replace(cycle, pool=None, tables=fewest_units.with_at_most(self.year, units, for_cost=True))

    def run(self, cycle: Cycle, deadline: Deadline) -> CycleResult:
        chance, started = random.Random(cycle.seed), time.monotonic()
        chain, before = self._started(cycle, deadline, chance)
        pricing = PricingProblem(self.problem, self.tables, cycle.pool) if cycle.pool else None
        seconds = max(cycle.seconds - (time.monotonic() - started), (1 - PRELUDE_SECONDS) * cycle.seconds)
        started, made, progress = time.monotonic(), 0, 0.0
        longest = min(POOLING_STAGE if pricing else LONGEST_STAGE, math.ceil(cycle.moves / STAGES))
        stage = min(longest, FIRST_STAGE)
        while progress < 1 and not deadline.passed:
            if self.has_steps:
                _ease(chain, progress)
            if pricing:
                _pooling_stage(chain, pricing, stage, cycle.temperature(progress), chance)
            else:
                chain.penalty = fewest_units.PENALTY if cycle.for_fewer_units else chain.penalty
                chain.advance(stage, cycle.temperature(progress), chance.getrandbits(31))
            made, spent = made + stage, max(time.monotonic() - started, 1e-3)
            progress = max(made / cycle.moves, spent / seconds)
            stage = math.ceil(min(longest, cycle.moves - made, made / spent * seconds / STAGES))
            judged = cycle.for_fewer_units and progress > fewest_units.JUDGED_AT
            if judged and chain.totals.violation > fewest_units.HOPELESS:
                break
        if self.has_steps:  # a cycle that was cut short has kept nothing yet
            _ease(chain, 1.0)
            chain.quench(0, COLDEST, 0)
        return CycleResult(chain, before + made, cycle.pool)

    def _started(self, cycle: Cycle, deadline: Deadline, chance: random.Random) -> tuple[Chain, int]:
        """And the moves that this took."""
        if cycle.prelude is None:
            return Chain(self.year, cycle.tables, cycle.start), 0
        alone, first = cycle.prelude
        result = alone.run(first, deadline)
        (network,) = proposal_of(alone.year, (*result.chain.best_states(), result.chain.states)[0]).networks
        chain = Chain(self.year, cycle.tables, scaled(self.year, network, alone.problem))
        if self.has_steps:
            _ease(chain, 0.0)
        chain.fit_duties(chance.getrandbits(31))
        return chain, result.moves

    def harvest(self, result: CycleResult, deadline: Deadline, *, hurried: bool = False) -> float:
        """Offer a cycle's networks, and the best that its sub-networks make with earlier ones. Returns its objective.

        A `hurried` cycle with a pool only feeds it, and leaves the polish to a later one.
        """
        kept = result.chain.best_states()
        self.runners_up.add(kept[1:])
        if self._pool and result.pool:
            # The partition comes first: it is usually the cheapest network, and the time may end soon.
            self._pool.absorb(result.pool)
            for state in (*self._best_state(), *kept):
                self._pool.collect(in_period(state, 0))
            partition = self._pool.best_partition(deadline)
            if partition and self._promising(self._offer(partition)) and not (hurried or deadline.passed):
                self._offer_polished(Proposal.of(partition), deadline)
            if hurried and kept:
                return self._offer(proposal_of(self.year, kept[0]))
        return self._offer_chain(result.chain, deadline)

    def _best_state(self) -> list[State]:
        """The archive's best network, if it has one: it may be polished, or the MILP's."""
        if (best := self.archive.best) is None:
            return []
        chain = Chain(self.year, self.tables, best.rating.proposal)
        chain.advance(0, 1.0, 0)
        return [chain.states]

    def _promising(self, objective: float) -> bool:
        best = self.archive.best
        margin = WORTH_POLISHING_STEPS if self.has_steps else WORTH_POLISHING
        return best is None or objective < best.objective + margin * abs(best.objective)

    def _offer_chain(self, chain: Chain, deadline: Deadline) -> float:
        """Offer a chain's networks, its best one polished if it is promising. Returns that one's objective."""
        kept, best = chain.best_states(), self.archive.best
        if not kept:
            # The polish may close what the moves could not. If not, the archive learns what stands in the way.
            wanted = self.problem.unit_penalty or (self.has_steps and self._promising(chain.totals.objective))
            hopeful = best is None or (wanted and chain.totals.violation < fewest_units.NEARLY)
            return self._offer_polished(chain.proposal, deadline) if hopeful else math.inf
        proposal = proposal_of(self.year, kept[0])
        objective = self._offer(proposal)
        later = self.has_steps and objective < math.inf  # it is near its best, and is polished when it is built
        if self._promising(kept[0].totals[0, 0].objective) and not (later or (best and deadline.passed)):
            objective = min(objective, self._offer_polished(proposal, deadline))
        self.runners_up.offer(deadline)
        return objective

    def _offer_polished(self, proposal: Proposal, deadline: Deadline) -> float:
        """And again without its undersized units, which the moves leave behind where units cost little."""
        crowded = len(proposal.design.units) > CROWDED * len(self.problem.streams)
        found = self.archive.admit(polished(self.year, proposal, deadline.share(0.5 if crowded else 1.0)), SOURCE)
        if found and found.rating.undersized_units and not deadline.passed:
            emptied = dict.fromkeys(found.rating.undersized_units, 0.0)
            leaner = Proposal.of(*(network.with_duties(emptied) for network in found.rating.proposal.networks))
            return min(found.objective, self._offer_polished(leaner.without_unused(), deadline))
        return found.objective if found else math.inf

    def _offer(self, proposal: Proposal | Network) -> float:
        found = self.archive.offer(proposal, SOURCE)
        return found.objective if found else math.inf


def _ease(chain: Chain, progress: float) -> None:
    cooled = max(progress - WARM_SHARE, 0.0) / (FIRM_AT - WARM_SHARE)
    chain.price_steps(FIRMEST**cooled if cooled < 1 else math.inf)
    chain.ease_counts(EASIEST ** max(1 - progress / COUNTED_AT, 0.0))


def _pooling_stage(
    chain: Chain, pricing: PricingProblem, moves: int, temperature: float, chance: random.Random
) -> None:
    on_subnetworks = int(PRICING_SHARE * moves) if pricing.pool.divides else 0
    quench = int(QUENCH_SHARE * (moves - on_subnetworks))
    chain.advance(moves - on_subnetworks - quench, POOLING_HEAT * temperature, chance.getrandbits(31))
    chain.quench(quench, QUENCH * temperature, chance.getrandbits(31))
    pricing.pool.collect(in_period(chain.states, 0))
    pricing.solve(on_subnetworks, chance)
