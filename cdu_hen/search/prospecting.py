"""Annealing one group at a time, to find groups that the pool lacks: column generation, with the search as its pricing.

In a whole network, a stream can join a group only if the group that it leaves can do without it. Here any stream may
join or leave at its worth, so a good group is met far sooner.
"""

from __future__ import annotations

import random

import numpy as np

from cdu_hen.network.graph import Network
from cdu_hen.network.problem import Problem
from cdu_hen.search.chain import LEAST_PENALTY, cumulative
from cdu_hen.search.drafts import draft_of, layers_for, plain, scratch_for, write
from cdu_hen.search.kernels.annealing import anneal
from cdu_hen.search.parts import Group, Part
from cdu_hen.search.pool import Pool
from cdu_hen.search.records import FIRST_SHELF, Climate, Draft, Move, Tables
from cdu_hen.targets.cascade import Array

ODDS = {
    Move.SHIFT: 10,
    Move.LEAN: 8,
    Move.ADD: 22,
    Move.REMOVE: 5,
    Move.SLIDE: 12,
    Move.REPAIR: 20,
    Move.SWAP: 10,
    Move.CUT: 4,
    Move.SUBSTITUTE: 25,
}
WALK, QUENCH = 1700, 300  # moves from one start
WALKS_PER_APPRAISAL = 12
MOST_LEAVING, MOST_JOINING = 2, 3  # streams, by which a group's size may differ from its start's
LOOK_STEPS = 10
# In typical units' costs:
WARM, COLD = 0.1, 0.01
LOOK_WINDOW = 3.0
SPREAD = 0.2  # of the reduced costs from which starts are drawn
DEAREST = 1.2  # the reduced cost up to which a group is pooled


class Prospector:
    """Walks from the pool's promising groups, and pools what it meets."""

    def __init__(self, problem: Problem, tables: Tables, pool: Pool) -> None:
        self.pool, self._problem, self._tables = pool, problem, tables
        self._cost, self._odds = float(tables.terms[0].typical_cost), cumulative(ODDS)
        draft = draft_of(problem, Network((), {}))
        self._scratch = scratch_for(problem, draft)
        self._draft, self._layers = plain(draft), plain(layers_for(draft))
        self._draft.lanes["optional"] = True
        self._starts: list[tuple[Part, Array]] = []  # each with the worths at which it was drawn
        self._saved = 0

    def prospect(self, moves: int, chance: random.Random) -> None:
        """Moves that make no whole walk are saved for the next call."""
        walks, self._saved = divmod(self._saved + moves, WALK + QUENCH)
        for _ in range(walks):
            self._starts = self._starts or self._draw_starts(chance)
            for group, cost, draft in self._walk(*self._starts.pop(), chance):
                self.pool.offer(group, cost, draft)

    def _draw_starts(self, chance: random.Random) -> list[tuple[Part, Array]]:
        appraisal = self.pool.appraise()
        excess = appraisal.reduced_costs - appraisal.reduced_costs.min()
        weights = np.exp(-excess / (SPREAD * self._cost)) * np.sqrt([len(group) for group in appraisal.groups])
        parts = chance.choices(appraisal.parts, weights.tolist(), k=WALKS_PER_APPRAISAL)
        return [(part, appraisal.worths) for part in parts]

    def _walk(self, start: Part, worths: Array, chance: random.Random) -> list[tuple[Group, float, Draft]]:
        """The promising groups met, each with its cost and a draft that holds until the next walk."""
        if not start.network.exchangers or not write(self._problem, start.network, self._draft):
            return []
        cost, layers, size = self._cost, self._layers, len(start.network.paths)
        self._draft.lanes["worth"] = worths
        layers.totals["objective"] = np.inf
        layers.units["working"][:FIRST_SHELF] = False  # or undoing a move could bring back a unit of the last walk
        sizes = max(1, size - MOST_LEAVING), size + MOST_JOINING  # no move leads on from an empty group
        for count, heat in ((WALK, WARM), (QUENCH, COLD)):
            climate = Climate(heat * cost, LEAST_PENALTY * cost, LOOK_WINDOW * cost, LOOK_STEPS, self._odds, *sizes)
            anneal(self._tables, self._draft, layers, self._scratch, climate, count, chance.getrandbits(31))
        reduced = layers.totals["objective"][:, 0] - self._problem.fixed_steam_cost
        costs = (reduced + layers.totals["worth"][:, 0]).tolist()
        found = []
        for shelf in (FIRST_SHELF + np.flatnonzero(reduced[FIRST_SHELF:] < DEAREST * cost)).tolist():
            draft = Draft(*(array[shelf] for array in layers))
            found.append((frozenset(draft.lanes["length"].nonzero()[0].tolist()), costs[shelf], draft))
        return found
