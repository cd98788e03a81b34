"""A small linear model handed straight to HiGHS; Pyomo would take longer to import than these take to solve."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import highspy
import numpy as np

from cdu_hen.deadline import Deadline
from cdu_hen.targets.cascade import Array


@dataclass(frozen=True, eq=False)
class Answer:
    values: Array
    objective: float
    bound: float


@dataclass
class LinearModel:
    """Variables are numbers, and none is negative."""

    costs: list[float] = field(default_factory=list)
    uppers: list[float] = field(default_factory=list)
    integers: list[int] = field(default_factory=list)
    rows: list[tuple[dict[int, float], float, float]] = field(default_factory=list)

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
        """None where no solution exists, or none was found in time. `start` is a solution; `options` are HiGHS's."""
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("time_limit", deadline.remaining)
        for option, value in (options or {}).items():
            highs.setOptionValue(option, value)
        count = len(self.costs)
        highs.addVars(count, np.zeros(count), np.array(self.uppers))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.array(self.costs))
        for variable in self.integers:
            highs.changeColIntegrality(variable, highspy.HighsVarType.kInteger)
        for terms, least, most in self.rows:
            highs.addRow(
                least, most, len(terms), np.array(list(terms), np.int32), np.array(list(terms.values()), float)
            )
        if start is not None:
            highs.setSolution(count, np.arange(count, dtype=np.int32), start)
        if self.integers:
            highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(deadline.passed))
        highs.run()
        info = highs.getInfo()
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        bound = info.objective_function_value if optimal else info.mip_dual_bound
        return Answer(np.array(highs.getSolution().col_value), info.objective_function_value, bound)
