"""The cheapest way met of serving each group of streams.

A large network is mostly independent groups, and annealing seldom has them all right at once. The cheapest set of
pooled groups that covers every stream once is a new network.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from cdu_hen.deadline import Deadline
from cdu_hen.network.graph import Network
from cdu_hen.network.problem import Problem
from cdu_hen.search.drafts import network_of
from cdu_hen.search.parts import Group, Part, assembled, group_costs
from cdu_hen.search.records import Draft
from cdu_hen.search.worths import smoothed_worths
from cdu_hen.targets.cascade import Array
from cdu_hen.targets.linear import LinearModel

KEPT, TRIED = 3000, 500  # groups: in the pool, and in one integer programme
SMOOTHING = 0.09  # of the worths, in typical units' costs
FIRST_SMOOTHINGS = (100.0, 10.0, 2.0, 0.5)  # by which the first worths are approached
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
    """The pool at one moment. A group's reduced cost is what it costs beyond the worth of its streams."""

    groups: list[Group]
    parts: list[Part]
    worths: Array
    reduced_costs: Array


class Pool:
    """Threads may share it."""

    def __init__(self, problem: Problem, typical_cost: float) -> None:
        self._problem, self._typical_cost = problem, typical_cost
        self._parts: dict[Group, Part] = {}
        self._cover: list[Group] = []  # the cheapest known, which is never dropped
        self._members = np.zeros((0, len(problem.streams)))  # [row, stream]
        self._worths: Array | None = None
        self._lock = threading.Lock()

    @property
    def divides(self) -> bool:
        """Whether a cover is known, and no group in it is most of the network."""
        return bool(self._cover) and max(map(len, self._cover)) <= LARGEST_SHARE * len(self._problem.streams)

    def offer(self, group: Group, cost: float, draft: Draft) -> None:
        """The group as it is served in the draft."""
        if self._improves(group, cost):
            self._take({group: Part(cost, network_of(self._problem, draft, group))})

    def collect(self, draft: Draft) -> None:
        """Take in the groups of a whole network."""
        costs = group_costs(self._problem, draft)
        cheaper = [group for group, cost in costs.items() if self._improves(group, cost)]
        parts = {group: Part(costs[group], network_of(self._problem, draft, group)) for group in cheaper}
        self._take(parts, costs)

    def fork(self) -> Pool:
        """A pool with the same parts, whose finds this one does not see until it `absorb`s it."""
        twin = Pool(self._problem, self._typical_cost)
        twin.absorb(self)
        return twin

    def absorb(self, other: Pool) -> None:
        if other is not self:
            self._take(other._parts, other._cover)
            self._worths = other._worths

    def appraise(self) -> Appraisal:
        """Only once a cover is known. Past its size, it drops the groups with the highest reduced costs."""
        with self._lock:
            groups, parts = list(self._parts), list(self._parts.values())
            added = np.zeros((len(groups) - len(self._members), len(self._problem.streams)))
            for row, group in zip(added, groups[len(self._members) :], strict=True):
                row[list(group)] = 1.0
            members = self._members = np.concatenate([self._members, added])
            costs = np.array([part.cost for part in parts])
            worths = np.zeros(members.shape[1]) if self._worths is None else self._worths
            for smoothing in (*(FIRST_SMOOTHINGS if self._worths is None else ()), SMOOTHING):
                worths = smoothed_worths(members, costs, smoothing * self._typical_cost, worths)
            self._worths, appraisal = worths, Appraisal(groups, parts, worths, costs - members @ worths)
            if len(groups) > KEPT:
                kept = self._best_rows(appraisal, 3 * KEPT // 4)
                self._parts, self._members = {groups[row]: parts[row] for row in kept}, members[kept]
        return appraisal

    def best_cover(self, deadline: Deadline) -> Network | None:
        """The cheapest that a set-partitioning MILP finds in the time; None where no cover is known to start from."""
        if self._cover and not deadline.passed:
            chosen = self._partition(deadline)
            self._take(chosen, chosen)
        with self._lock:
            return assembled(self._parts[group] for group in self._cover) if self._cover else None

    def _partition(self, deadline: Deadline) -> dict[Group, Part]:
        appraisal, known = self.appraise(), set(self._cover)
        rows = self._best_rows(appraisal, TRIED)
        groups, parts = [appraisal.groups[row] for row in rows], [appraisal.parts[row] for row in rows]
        model, scale = LinearModel(), max(abs(part.cost) for part in parts) or 1.0
        covering: list[list[int]] = [[] for _ in self._problem.streams]
        for group, part in zip(groups, parts, strict=True):
            variable = model.variable(part.cost / scale, 1.0, integer=True)
            for stream in group:
                covering[stream].append(variable)
        for variables in covering:
            model.constrain(((variable, 1.0) for variable in variables), 1, 1)
        answer = model.solve(deadline, np.array([float(group in known) for group in groups]), OPTIONS)
        return {groups[k]: parts[k] for k in np.flatnonzero(answer.values > 0.5)} if answer else {}

    def _best_rows(self, appraisal: Appraisal, count: int) -> list[int]:
        """The known cover's, and so many with the lowest reduced costs."""
        cover = set(self._cover)
        known = {row for row, group in enumerate(appraisal.groups) if group in cover}
        return sorted(known.union(np.argsort(appraisal.reduced_costs, kind="stable")[:count].tolist()))

    def _improves(self, group: Group, cost: float) -> bool:
        held = self._parts.get(group)
        return held is None or cost < held.cost - CHEAPER * abs(held.cost)

    def _take(self, parts: Mapping[Group, Part], together: Iterable[Group] = ()) -> None:
        """Keep the cheaper parts. `together` are groups that share no stream, and may be a cheaper cover."""
        with self._lock:
            self._parts |= {group: part for group, part in parts.items() if self._improves(group, part.cost)}
            if self._cost_of(cover := list(together)) < self._cost_of(self._cover):
                self._cover = cover

    def _cost_of(self, cover: list[Group]) -> float:
        whole = sum(map(len, cover)) == len(self._problem.streams) and all(group in self._parts for group in cover)
        return sum(self._parts[group].cost for group in cover) if whole else math.inf
