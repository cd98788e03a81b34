"""Annealing one sub-network at a time, to find those that the pool lacks: the pricing problem of column generation.

In a whole network, a stream can join a sub-network only if the one that it leaves can do without it. Here any stream
may join or leave at its dual value, so a good sub-network is met far sooner.
"""

from __future__ import annotations

import random

import numpy as np

from cdu_hen.network.design import Network, Proposal
from cdu_hen.network.problem import Problem
from cdu_hen.network.year import Year
from cdu_hen.search.chain import LEAST_PENALTY, MOST_GAIN, cumulative
from cdu_hen.search.kernels.annealing import anneal
from cdu_hen.search.pool import Pool
from cdu_hen.search.records import FIRST_BEST, AnnealingSchedule, Move, State, Tables
from cdu_hen.search.states import in_period, layers_for, plain, scratch_for, states_of, write
from cdu_hen.search.subnetworks import StreamSet, Subnetwork
from cdu_hen.targets.cascade import Array

ODDS = {
    Move.SHIFT: 10,
    Move.CHANGE_SPLIT: 8,
    Move.ADD: 22,
    Move.REMOVE: 5,
    Move.SLIDE: 12,
    Move.REMATCH: 20,
    Move.SWAP: 10,
    Move.CUT: 4,
    Move.SUBSTITUTE: 25,
}
WALK, QUENCH = 1700, 300  # moves from one start
WALKS_PER_APPRAISAL = 12
MOST_LEAVING, MOST_JOINING = 2, 3  # streams, by which a sub-network's size may differ from its start's
LOOK_STEPS = 10
# In typical units' costs:
WARM, COLD = 0.1, 0.01
LOOK_WINDOW = 3.0
SPREAD = 0.2  # of the reduced costs from which starts are drawn
DEAREST = 1.2  # the reduced cost up to which a sub-network is pooled


class PricingProblem:
    """Walks from the pool's promising sub-networks, and pools what it meets."""

    def __init__(self, problem: Problem, tables: Tables, pool: Pool) -> None:
        self.pool, self._problem, self._tables = pool, problem, tables
        self._cost, self._odds = float(tables.terms[0, 0].typical_cost), cumulative(ODDS)
        state = states_of(Year.of(problem), Proposal.of(Network((), {})))
        self._scratch = scratch_for(problem, state)
        self._state, self._layers = plain(state), plain(layers_for(state))
        self._period = in_period(self._state, 0)
        self._state.streams["optional"] = True
        self._starts: list[tuple[Subnetwork, Array]] = []  # each with the duals at which it was drawn
        self._saved = 0

    def solve(self, moves: int, chance: random.Random) -> None:
        """Moves that make no whole walk are saved for the next call."""
        walks, self._saved = divmod(self._saved + moves, WALK + QUENCH)
        for _ in range(walks):
            self._starts = self._starts or self._draw_starts(chance)
            for stream_set, cost, state in self._walk(*self._starts.pop(), chance):
                self.pool.offer(stream_set, cost, state)

    def _draw_starts(self, chance: random.Random) -> list[tuple[Subnetwork, Array]]:
        appraisal = self.pool.appraise()
        excess = appraisal.reduced_costs - appraisal.reduced_costs.min()
        weights = np.exp(-excess / (SPREAD * self._cost)) * np.sqrt(
            [len(stream_set) for stream_set in appraisal.stream_sets]
        )
        parts = chance.choices(appraisal.parts, weights.tolist(), k=WALKS_PER_APPRAISAL)
        return [(part, appraisal.duals) for part in parts]

    def _walk(self, start: Subnetwork, duals: Array, chance: random.Random) -> list[tuple[StreamSet, float, State]]:
        """The promising sub-networks met, each with its cost and a state that holds until the next walk."""
        exchangers, paths = start.layout
        if not exchangers or not write(self._problem, start.layout, self._period):
            return []
        cost, layers, size = self._cost, self._layers, len(paths)
        self._state.streams["dual"] = duals
        layers.totals["objective"] = np.inf
        layers.units["installed"][:FIRST_BEST] = False  # or undoing a move could bring back a unit of the last walk
        sizes = max(1, size - MOST_LEAVING), size + MOST_JOINING  # no move leads on from an empty sub-network
        for count, heat in ((WALK, WARM), (QUENCH, COLD)):
            money = heat * cost, LEAST_PENALTY * cost, LOOK_WINDOW * cost, MOST_GAIN * cost
            schedule = AnnealingSchedule(*money, LOOK_STEPS, 0, self._odds, *sizes)
            anneal(self._tables, self._state, layers, self._scratch, schedule, count, chance.getrandbits(31))
        reduced = layers.totals["objective"][:, 0, 0] - self._problem.fixed_costs
        costs = (reduced + layers.totals["dual"][:, 0, 0]).tolist()
        found = []
        for level in (FIRST_BEST + np.flatnonzero(reduced[FIRST_BEST:] < DEAREST * cost)).tolist():
            state = State(*(array[level, 0] for array in layers))
            found.append((frozenset(state.streams["length"].nonzero()[0].tolist()), costs[level], state))
        return found
