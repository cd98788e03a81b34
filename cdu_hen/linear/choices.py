"""A linear model in which one switch of each group is on, by local search on Benders' cuts.

Its relaxation is weak, so branch and bound takes seconds over it. With the switches set it is a small LP, whose duals
bound the cost of every other setting. Only settings that those bounds leave hope for are solved.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from cdu_hen.deadline import Deadline
from cdu_hen.linear.expressions import Row
from cdu_hen.linear.model import Answer, Array, LinearModel, add_rows

Setting = NDArray[np.int64]  # for each group, the place of its switch that is on, among all the switches

MOST_SOLVES = 1500
CUTS_AT_ONCE = 64


class ChoiceSearch:
    def __init__(
        self, model: LinearModel, groups: Sequence[Sequence[int]], missing_rows: Callable[[Answer], list[Row]]
    ) -> None:
        """`groups` hold the numbers of the switches. The model must have a solution at any setting of them.

        `missing_rows` gives those that an answer breaks, where the model leaves them out until they are needed.
        """
        self._highs, self._missing_rows = model.in_highs({"presolve": "off"}), missing_rows
        self._switches = np.concatenate(groups).astype(np.int32)
        self._group = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        self._pairs = (
            np.nonzero(self._group[:, None] < self._group) if len(groups) > 1 else (np.arange(len(self._group)),) * 2
        )
        self._slopes, self._constants = np.zeros((MOST_SOLVES, len(self._group))), np.zeros(MOST_SOLVES)
        self.solves = 0

    def setting_of(self, values: Array) -> Setting:
        """The nearest to these values of the model's variables."""
        own = values[self._switches]
        return np.array(
            [np.where(self._group == group, own, -math.inf).argmax() for group in range(self._group[-1] + 1)]
        )

    def descend(self, setting: Setting, least_gain: float, deadline: Deadline) -> Answer | None:
        """From this setting to one that no change in one or two groups improves."""
        best = self._solved(setting, math.inf)
        while best:
            first, second, bounds = self._hopeful(setting, best.objective - least_gain)
            while len(bounds) and not deadline.passed:
                trial, at, known = setting.copy(), bounds.argmin(), self.solves
                trial[self._group[[first[at], second[at]]]] = first[at], second[at]
                if (answer := self._solved(trial, best.objective - least_gain)) is None:
                    return best
                if answer.objective < best.objective - least_gain:
                    setting, best = trial, answer
                    break
                bounds = np.maximum(bounds, self._bounds(setting, first, second, slice(known, self.solves)))
                kept = (bounds < best.objective - least_gain) & (np.arange(len(bounds)) != at)
                first, second, bounds = first[kept], second[kept], bounds[kept]
            else:
                break
        return best

    def _solved(self, setting: Setting, to_beat: float) -> Answer | None:
        """With all its rows, if it beats that cost. None once the effort is spent."""
        on = np.zeros(len(self._switches))
        on[setting] = 1.0
        self._highs.changeColsBounds(len(on), self._switches, on, on)
        while self.solves < MOST_SOLVES:
            self._highs.run()
            solution, cost = self._highs.getSolution(), self._highs.getObjectiveValue()
            if not (solution.value_valid and solution.dual_valid) or self._highs.getModelStatus().name != "kOptimal":
                break
            slopes = np.array(solution.col_dual)[self._switches]
            self._slopes[self.solves], self._constants[self.solves] = slopes, cost - slopes @ on
            self.solves += 1
            answer = Answer(np.array(solution.col_value) if cost < to_beat else on[:0], cost, -math.inf)
            if cost >= to_beat or not (rows := self._missing_rows(answer)):
                return answer
            add_rows(self._highs, rows)
        return None

    def _hopeful(self, setting: Setting, to_beat: float) -> tuple[Setting, Setting, Array]:
        """The pairs of switches that may beat this cost if they are put on, with the bound on each."""
        first, second = self._pairs
        bounds, end, count = np.full(len(first), -math.inf), self.solves, 1
        while end > 0 and len(bounds):  # the latest cuts rule out most
            bounds = np.maximum(bounds, self._bounds(setting, first, second, slice(max(end - count, 0), end)))
            kept, end, count = bounds < to_beat, end - count, min(2 * count, CUTS_AT_ONCE)
            first, second, bounds = first[kept], second[kept], bounds[kept]
        return first, second, bounds

    def _bounds(self, setting: Setting, first: Setting, second: Setting, cuts: slice) -> Array:
        slopes = self._slopes[cuts]
        changes = slopes - slopes[:, setting[self._group]]
        now = self._constants[cuts] + slopes[:, setting].sum(axis=1)
        return (now[:, None] + changes[:, first] + changes[:, second] * (first != second)).max(axis=0)
