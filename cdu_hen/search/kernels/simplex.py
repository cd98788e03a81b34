"""The dual simplex method on a dense tableau, for programmes so small that a call to a solver would take longer."""

from __future__ import annotations

import math

import numpy as np

from cdu_hen.search.kernels.jit import kernel
from cdu_hen.search.records import NONE, Records

FEASIBLE, LEAST_PIVOT = 1e-7, 1e-7
PIVOTS = 3  # at most, for each row and column


@kernel
def minimise(tableau: np.ndarray, rows: Records, columns: Records) -> bool:
    """Says whether there is a solution. Each row is a sum over the columns, whose bounds must be finite.

    Rows and columns change places, so find a variable's value by its `number`.
    """
    for column in columns:
        column.value = column.least if column.cost >= 0 else column.most
    for i in range(len(rows)):
        rows[i].value = 0.0
        for j in range(len(columns)):
            rows[i].value += tableau[i, j] * columns[j].value
    for _ in range(PIVOTS * (len(rows) + len(columns))):
        leaving, miss = NONE, FEASIBLE
        for i in range(len(rows)):
            own = max(rows[i].least - rows[i].value, rows[i].value - rows[i].most)
            if own > miss:
                leaving, miss = i, own
        if leaving == NONE:
            return True
        miss = miss if rows[leaving].value < rows[leaving].least else -miss
        entering, ratio = NONE, math.inf
        for j in range(len(columns)):
            column, slope = columns[j], tableau[leaving, j]
            can_help = column.value < column.most if slope * miss > 0 else column.value > column.least
            if can_help and abs(slope) > LEAST_PIVOT and abs(column.cost) < ratio * abs(slope):
                entering, ratio = j, abs(column.cost / slope)
        if entering == NONE:
            return False
        _pivot(tableau, rows, columns, leaving, entering, miss)
    return False


@kernel
def _pivot(tableau: np.ndarray, rows: Records, columns: Records, leaving: int, entering: int, miss: float) -> None:
    """The row goes to the bound that it misses."""
    row, column, count, line = rows[leaving], columns[entering], len(columns), tableau[leaving]
    inverse = 1 / line[entering]
    step, cost = miss * inverse, column.cost
    for j in range(count):
        line[j] *= -inverse
    line[entering] = inverse
    for i in range(len(rows)):
        other = tableau[i]
        factor = other[entering]
        if factor != 0 and i != leaving:
            rows[i].value += factor * step
            other[entering] = 0.0
            for j in range(count):
                other[j] += factor * line[j]
    column.cost = 0.0
    for j in range(count):
        columns[j].cost += cost * line[j]
    row.value, column.value = column.value + step, row.least if miss > 0 else row.most
    row.least, column.least = column.least, row.least
    row.most, column.most = column.most, row.most
    row.number, column.number = column.number, row.number
