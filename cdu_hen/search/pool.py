"""The cheapest way met of serving each group of streams.

A large network is mostly independent sub-networks, and annealing seldom has them all right at once. The cheapest set of
pooled sub-networks that covers every stream once is a new network.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from cdu_hen.deadline import Deadline
from cdu_hen.linear.model import LinearModel
from cdu_hen.network.design import Network
from cdu_hen.network.problem import Problem
from cdu_hen.search.duals import smoothed_duals
from cdu_hen.search.records import State
from cdu_hen.search.states import layout_of
from cdu_hen.search.subnetworks import StreamSet, Subnetwork, assembled, subnetwork_costs
from cdu_hen.targets.cascade import Array

KEPT, TRIED = 3000, 500  # sub-networks: in the pool, and in one integer programme
SMOOTHING = 0.09  # of the duals, in typical units' costs
FIRST_SMOOTHINGS = (100.0, 10.0, 2.0, 0.5)  # by which the first duals are approached
LARGEST_SHARE = 0.8  # of the streams
CHEAPER = 1e-7  # relative
# HiGHS's cuts and heuristics take longer than so small a tree does. A version that lacks an option ignores it.
OPTIONS: dict[str, bool | int | str] = {
    "presolve": "off",
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rens", "rins", "root_reduced_cost")},
}


@dataclass(frozen=True)
class Appraisal:
    """The pool at one moment. A sub-network's reduced cost is what it costs beyond the dual value of its streams."""

    stream_sets: list[StreamSet]
    parts: list[Subnetwork]
    duals: Array
    reduced_costs: Array


class Pool:
    """Threads may share it."""

    def __init__(self, problem: Problem, typical_cost: float) -> None:
        self._problem, self._typical_cost = problem, typical_cost
        self._parts: dict[StreamSet, Subnetwork] = {}
        self._partition: list[StreamSet] = []  # the cheapest known, which is never dropped
        self._members = np.zeros((0, len(problem.streams)))  # [row, stream]
        self._duals: Array | None = None
        self._lock = threading.Lock()

    @property
    def divides(self) -> bool:
        """Whether a partition is known, and no sub-network in it is most of the network."""
        return bool(self._partition) and max(map(len, self._partition)) <= LARGEST_SHARE * len(self._problem.streams)

    def offer(self, stream_set: StreamSet, cost: float, state: State) -> None:
        """The sub-network as it is served in the state."""
        if self._improves(stream_set, cost):
            self._take({stream_set: Subnetwork(cost, layout_of(self._problem, state, stream_set))})

    def collect(self, state: State) -> None:
        """Take in the sub-networks of a whole network."""
        costs = subnetwork_costs(self._problem, state)
        cheaper = [stream_set for stream_set, cost in costs.items() if self._improves(stream_set, cost)]
        parts = {
            stream_set: Subnetwork(costs[stream_set], layout_of(self._problem, state, stream_set))
            for stream_set in cheaper
        }
        self._take(parts, costs)

    def fork(self) -> Pool:
        """A pool with the same parts, whose finds this one does not see until it `absorb`s it."""
        twin = Pool(self._problem, self._typical_cost)
        twin.absorb(self)
        return twin

    def absorb(self, other: Pool) -> None:
        if other is not self:
            self._take(other._parts, other._partition)
            self._duals = other._duals

    def appraise(self) -> Appraisal:
        """Only once a partition is known. Past its size, it drops the sub-networks with the highest reduced costs."""
        with self._lock:
            stream_sets, parts = list(self._parts), list(self._parts.values())
            added = np.zeros((len(stream_sets) - len(self._members), len(self._problem.streams)))
            for row, stream_set in zip(added, stream_sets[len(self._members) :], strict=True):
                row[list(stream_set)] = 1.0
            members = self._members = np.concatenate([self._members, added])
            costs = np.array([part.cost for part in parts])
            duals = np.zeros(members.shape[1]) if self._duals is None else self._duals
            for smoothing in (*(FIRST_SMOOTHINGS if self._duals is None else ()), SMOOTHING):
                duals = smoothed_duals(members, costs, smoothing * self._typical_cost, duals)
            self._duals, appraisal = duals, Appraisal(stream_sets, parts, duals, costs - members @ duals)
            if len(stream_sets) > KEPT:
                kept = self._best_rows(appraisal, 3 * KEPT // 4)
                self._parts, self._members = {stream_sets[row]: parts[row] for row in kept}, members[kept]
        return appraisal

    def best_partition(self, deadline: Deadline) -> Network | None:
        """The cheapest that a set-partitioning MILP finds in the time; None where none is known to start from."""
        if self._partition and not deadline.passed:
            chosen = self._solve_partition(deadline)
            self._take(chosen, chosen)
        with self._lock:
            return assembled(self._parts[stream_set] for stream_set in self._partition) if self._partition else None

    def _solve_partition(self, deadline: Deadline) -> dict[StreamSet, Subnetwork]:
        appraisal, known = self.appraise(), set(self._partition)
        rows = self._best_rows(appraisal, TRIED)
        stream_sets, parts = [appraisal.stream_sets[row] for row in rows], [appraisal.parts[row] for row in rows]
        model, scale = LinearModel(), max(abs(part.cost) for part in parts) or 1.0
        covering: list[list[int]] = [[] for _ in self._problem.streams]
        for stream_set, part in zip(stream_sets, parts, strict=True):
            variable = model.variable(part.cost / scale, 1.0, integer=True)
            for stream in stream_set:
                covering[stream].append(variable)
        for variables in covering:
            model.constrain(((variable, 1.0) for variable in variables), 1, 1)
        answer = model.solve(deadline, np.array([float(stream_set in known) for stream_set in stream_sets]), OPTIONS)
        return {stream_sets[k]: parts[k] for k in np.flatnonzero(answer.values > 0.5)} if answer else {}

    def _best_rows(self, appraisal: Appraisal, count: int) -> list[int]:
        """The known partition's, and so many with the lowest reduced costs."""
        partition = set(self._partition)
        known = {row for row, stream_set in enumerate(appraisal.stream_sets) if stream_set in partition}
        return sorted(known.union(np.argsort(appraisal.reduced_costs, kind="stable")[:count].tolist()))

    def _improves(self, stream_set: StreamSet, cost: float) -> bool:
        held = self._parts.get(stream_set)
        return held is None or cost < held.cost - CHEAPER * abs(held.cost)

    def _take(self, parts: Mapping[StreamSet, Subnetwork], together: Iterable[StreamSet] = ()) -> None:
        """Keep the cheaper parts. `together` are sub-networks that share no stream, and may be a cheaper partition."""
        with self._lock:
            self._parts |= {
                stream_set: part for stream_set, part in parts.items() if self._improves(stream_set, part.cost)
            }
            if self._cost_of(partition := list(together)) < self._cost_of(self._partition):
                self._partition = partition

    def _cost_of(self, partition: list[StreamSet]) -> float:
        whole = sum(map(len, partition)) == len(self._problem.streams) and all(
            stream_set in self._parts for stream_set in partition
        )
        return sum(self._parts[stream_set].cost for stream_set in partition) if whole else math.inf
