"""Plain branch and bound on HiGHS's simplex, for the many small models of which a good solution is enough.

HiGHS's own MIP solver spends most of its time on them cutting at the root, which buys a proof that is not needed.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Mapping, Sequence
from itertools import count

import highspy
import numpy as np
from numpy.typing import NDArray

from cdu_hen.deadline import Deadline
from cdu_hen.linear.model import Answer, LinearModel
from cdu_hen.targets.cascade import Array

TOLERANCE = 1e-6


class Relaxation:
    """The LP of a model. Each solution starts from the basis of the last."""

    def __init__(self, model: LinearModel) -> None:
        self._highs = model.in_highs({"presolve": "off", "solve_relaxation": True})

    def set_costs(self, costs: Mapping[int, float]) -> None:
        self._highs.changeColsCost(len(costs), np.array(list(costs), np.int32), np.array(list(costs.values())))

    def set_bounds(self, columns: NDArray[np.int32], least: Array, most: Array) -> None:
        self._highs.changeColsBounds(len(columns), columns, least, most)

    def solve(self, deadline: Deadline, cutoff: float = math.inf) -> Answer | None:
        """None where there is no solution below `cutoff`, or no time."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining)
        highs.setOptionValue("objective_bound", cutoff)
        highs.run()
        objective = highs.getObjectiveValue()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or objective >= cutoff:
            return None
        return Answer(np.array(highs.getSolution().col_value), objective, objective)


def branch_and_bound(
    model: LinearModel, gap: float, nodes: int, deadline: Deadline, start: Array | None, first: Sequence[int] = ()
) -> Answer | None:
    """Dives from the open node with the least bound. Past its count of `nodes`, it only finishes its dive.

    It branches on the dearest doubt. Where some variables come `first`, it takes the one that is nearest to being
    bought, and the others only after them: a relaxation that buys a little of everything is a poor guide otherwise.
    """
    relaxation, columns = Relaxation(model), np.array(model.integers, np.int32)
    lower, upper = np.zeros(len(columns)), np.array(model.uppers, float)[columns]
    weights = np.abs(np.array(model.costs))[columns] + 1.0
    leading = np.isin(columns, first)
    best, cutoff, numbers, solved = None, math.inf, count(), 0
    waiting = [(-math.inf, next(numbers), lower, upper)]
    if start is not None:
        held = start[columns]
        waiting.insert(0, (-math.inf, -1, np.fmax(held, lower), np.fmin(held, upper)))
    while waiting and waiting[0][0] < cutoff and solved < nodes * (1 if best else 3):
        parent, _, least, most = heapq.heappop(waiting)
        while not deadline.passed:
            relaxation.set_bounds(columns, least, most)
            solved += 1
            if (answer := relaxation.solve(deadline, cutoff)) is None:
                break
            values = answer.values[columns]
            fractions = values - np.floor(values + TOLERANCE)
            if fractions.max(initial=0.0) <= TOLERANCE:
                best, cutoff = answer, answer.objective - gap * abs(answer.objective)
                break
            merits = fractions + leading if first else weights * fractions * (1 - fractions)
            k = int(np.argmax(merits * (fractions > TOLERANCE)))
            raised, lowered = least.copy(), most.copy()
            raised[k], lowered[k] = math.ceil(values[k]), math.floor(values[k])
            heapq.heappush(waiting, (parent := answer.objective, next(numbers), least, lowered))
            least = raised  # buying a unit seldom leaves a model without a solution
        if deadline.passed:
            waiting.append((parent, next(numbers), least, most))
            break
    return best and Answer(best.values, best.objective, min([cutoff, *(node[0] for node in waiting)]))
