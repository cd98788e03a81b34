"""A small linear model handed straight to HiGHS; Pyomo would take longer to import than these take to solve."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

import highspy
import numpy as np
from numpy.typing import NDArray

from cdu_hen.deadline import Deadline

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Answer:
    values: Array
    objective: float
    bound: float


@dataclass
class LinearModel:
    """Variables are numbers, and none is negative unless it is among the `free`."""

    costs: list[float] = field(default_factory=list)
    uppers: list[float] = field(default_factory=list)
    integers: list[int] = field(default_factory=list)
    rows: list[tuple[dict[int, float], float, float]] = field(default_factory=list)
    free: list[int] = field(default_factory=list)

    def variable(self, cost: float = 0.0, upper: float = math.inf, *, integer: bool = False) -> int:
        self.integers += [len(self.costs)] * integer
        self.costs.append(cost)
        self.uppers.append(upper)
        return len(self.costs) - 1

    def constrain(self, terms: Iterable[tuple[int, float]], least: float, most: float) -> None:
        self.rows.append((dict(terms), least, most))

    def solve(
        self, deadline: Deadline, start: Array | None = None, options: Mapping[str, bool | float | str] | None = None
    ) -> Answer | None:
        """None where no solution exists, or none was found in time. `options` are HiGHS's.

        `start` is a solution, in which HiGHS fills in any NaN.
        """
        highs = self.in_highs({"time_limit": deadline.remaining, **(options or {})})
        if start is not None:
            stated = np.flatnonzero(~np.isnan(start)).astype(np.int32)
            highs.setSolution(len(stated), stated, start[stated])
        if self.integers:
            highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(deadline.passed))
        highs.run()
        info = highs.getInfo()
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        bound = info.objective_function_value if optimal else info.mip_dual_bound
        return Answer(np.array(highs.getSolution().col_value), info.objective_function_value, bound)

    def in_highs(self, options: Mapping[str, bool | float | str]) -> highspy.Highs:
        highs = highspy.Highs()
        for option, value in {"output_flag": False, **options}.items():
            highs.setOptionValue(option, value)
        count, integers = len(self.costs), np.array(self.integers, np.int32)
        lowers = np.zeros(count)
        lowers[self.free] = -math.inf
        highs.addVars(count, lowers, np.array(self.uppers, float))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.array(self.costs, float))
        highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
        add_rows(highs, self.rows)
        return highs


def add_rows(highs: highspy.Highs, rows: Sequence[tuple[dict[int, float], float, float]]) -> None:
    least, most = (np.array([row[side] for row in rows], float) for side in (1, 2))
    starts = np.cumsum([0, *(len(terms) for terms, _, _ in rows)], dtype=np.int32)
    columns = np.fromiter(chain.from_iterable(terms for terms, _, _ in rows), np.int32)
    values = np.fromiter(chain.from_iterable(terms.values() for terms, _, _ in rows), float)
    highs.addRows(len(rows), least, most, len(columns), starts[:-1], columns, values)
