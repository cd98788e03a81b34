"""The model's sets and its heat flows, which every section of constraints shares."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from cdu_hen.linear.expressions import Linear, total
from cdu_hen.linear.model import LinearModel
from cdu_hen.milp.intervals import Grid
from cdu_hen.milp.matches import COLD, HOT, Match, routes
from cdu_hen.network.equipment import Purchase
from cdu_hen.network.problem import Problem

Expression = Any

LEAST_HEAT = 1e-4  # stands in where an interval has none, since flows are shares of it
CANDIDATES = 5  # ranges of a load, each with its own heat curves


class CostModel:
    """What the interval model and the sequence model share. Matches are known by their number, u.

    Heat is in units of `scale` kW, which keeps the coefficients near 1.
    """

    def __init__(self, problem: Problem, matches: Sequence[Match]) -> None:
        self.problem, self.matches = problem, list(matches)
        self.scale = sum(stream.duty for stream in problem.streams) / len(problem.streams)
        self.circuits = {c.stream: c for c in problem.pumparounds.circuits} if problem.pumparounds else {}
        self.capital: list[Expression] = []
        self.running: list[Expression] = [problem.fixed_costs]
        self.bought_area: list[Expression] = []
        self.structural_changes: list[Expression] = []
        self.drops: dict[str, list[Expression]] = defaultdict(list)  # bar, by stream
        self.purchases: dict[int, list[tuple[Expression, Purchase]]] = {}  # of an existing unit, each with its switch

        self.linear, self.cost, self.values = LinearModel(), total(()), np.zeros(0)
        self.variable_names: list[str] = []
        self.row_names: list[str] = []
        self.exists = {u: self.binary("exists") for u in range(len(self.matches))}
        self.pumparound_duty = {name: self.variable("pumparound_duty") for name in self.circuits}
        self.duty: list[Expression] = []
        self.first: list[int] = []  # the variables on which to branch before any other
        self.start: dict[int, bool] = {}  # binaries besides `exists` that a known network fixes, by their numbers

    def buy(self, u: int, switch: Expression, capital: float, area: float, purchase: Purchase | None) -> None:
        """One size or option of a unit, where `switch` is 1."""
        self.capital.append(capital * switch)
        self.bought_area.append(area * switch)
        if purchase:
            self.purchases.setdefault(u, []).append((switch, purchase))

    def bought(self, u: int) -> Purchase | None:
        """In the solution that was loaded last."""
        return next((own for switch, own in self.purchases.get(u, ()) if self.value(switch) > 0.5), None)

    def add_drop(self, stream: str, share: float, drop: Expression) -> None:
        """That of a unit with this share of the stream. A split is taken to lose the mean of its branches."""
        self.drops[stream].append(share * drop)

    def duty_of(self, name: str) -> Expression:
        """All the heat of one utility or stream, in kW."""
        return self.scale * total(d for d, m in zip(self.duty, self.matches, strict=True) if name in m.streams)

    def value(self, expression: Expression) -> float:
        """In the solution that was loaded last."""
        return total([expression]).at(self.values)

    def variable(self, name: str, upper: float = math.inf, *, integer: bool = False) -> Expression:
        """One more variable in the family `name`, from zero up."""
        return Linear({self._column(name, upper, integer=integer): 1.0})

    def _column(self, name: str, upper: float = math.inf, *, integer: bool = False) -> int:
        self.variable_names.append(name)
        return self.linear.variable(0.0, upper, integer=integer)

    def binary(self, name: str) -> Expression:
        return self.variable(name, 1, integer=True)


class Model(CostModel):
    """The paper's interval model. An `elastic` one may leave heat unserved at a price, so its objective is no cost."""

    def __init__(self, problem: Problem, grid: Grid, matches: Sequence[Match], *, elastic: bool = False) -> None:
        usable = [(match, found) for match in matches if (found := routes(problem, grid, match))]
        super().__init__(problem, [match for match, _ in usable])
        self.grid, self.elastic, self.routes = grid, elastic, [found for _, found in usable]
        self.q = [[self._column("q") for _ in found] for found in self.routes]  # the variables' numbers, by route

        # Where draws cool: a switch for each range of a load; and for each stream and range, the duty that it has
        # there and each interval's share of it
        self.draws = problem.draws
        self.load_ranges: dict[tuple[str, ...], list[tuple[Expression, float, float]]] = {}
        self.drawn = {name: self._candidates(name) for name in self.draws}

        # The cumulative heat of a match in each interval of each of its process streams (2.5, 2.6)
        self.heat: dict[tuple[int, int], dict[int, Expression]] = {}
        for u, match in enumerate(self.matches):
            for side in (side for side in (HOT, COLD) if match.streams[side] in problem.stream):
                terms: dict[int, dict[int, float]] = defaultdict(dict)
                for route, column in zip(self.routes[u], self.q[u], strict=True):
                    terms[route.n if side == COLD else route.m][column] = 1.0
                self.heat[u, side] = {k: Linear(terms[k]) for k in sorted(terms)}
        self.duty = [Linear(dict.fromkeys(columns, 1.0)) for columns in self.q]
        self.splits: dict[str, Expression] = {}  # in a retrofit, whether a stream gains its first split
        self.active: dict[tuple[int, int], dict[int, Expression]] = {}  # the paper's Y

    def stream_of(self, u: int, side: int) -> str:
        return self.matches[u].streams[side]

    def available(self, stream: str, k: int) -> Expression:
        """The heat of one interval; for a pump-around it goes with the chosen flow."""
        if stream in self.drawn:
            return total(shares[k] * duty for duty, _, shares in self.drawn[stream])
        duty = self.pumparound_duty.get(stream, self.problem.stream[stream].duty / self.scale)
        return self.grid[stream][k].share * duty

    def most(self, stream: str, k: int) -> float:
        if stream in self.drawn:
            return max(LEAST_HEAT, *(shares[k] * most for _, most, shares in self.drawn[stream]))
        duty = self.circuits[stream].max_duty if stream in self.circuits else self.problem.stream[stream].duty
        return self.grid[stream][k].share * duty / self.scale

    def _candidates(self, name: str) -> list[tuple[Expression, float, list[float]]]:
        """For each range of its load, a stream's duty, the most that this can be, and its shares by interval."""
        curve, found = self.draws[name], []
        if curve.pumparounds not in self.load_ranges:
            edges = np.linspace(curve.loads[0], curve.loads[-1], CANDIDATES + 1).tolist()
            self.load_ranges[curve.pumparounds] = [(self.binary("load_range"), a, b) for a, b in pairwise(edges)]
        for switch, least, most in self.load_ranges[curve.pumparounds]:
            stream = curve.at(self.problem.stream[name], (least + most) / 2)
            levels = [interval.upper for interval in self.grid[name][1:]]
            heats = np.clip([0.0, *map(stream.heat_at, levels), stream.duty], 0.0, stream.duty)
            largest = (self.circuits[name].max_duty if name in self.circuits else stream.duty) / self.scale
            duty = self.variable("duty_in_range") if name in self.circuits else largest * switch
            found.append((duty, largest, (np.diff(heats) / stream.duty).tolist()))
        return found
