"""Linear expressions, so that constraints read as algebra.

A run builds hundreds of small models, and Pyomo took longer to import and to build them than HiGHS to solve them.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Row(NamedTuple):
    terms: dict[int, float]
    least: float
    most: float


class Linear:
    """A constant plus a coefficient for each variable's number. Comparing two gives a row. Never changed once made."""

    __slots__ = ("constant", "terms")
    __array_ufunc__ = None  # so that a NumPy number on the left leaves the operation to this class

    def __init__(self, terms: dict[int, float], constant: float = 0.0) -> None:
        self.terms, self.constant = terms, constant

    @property
    def column(self) -> int:
        """The number of a lone variable."""
        (column,) = self.terms
        return column

    def at(self, values: NDArray[np.float64]) -> float:
        """With these values of all the variables."""
        return float(self.constant + values[list(self.terms)] @ list(self.terms.values()))

    def __add__(self, other: Linear | float) -> Linear:
        return total((self, other))

    __radd__ = __add__

    def __mul__(self, factor: float) -> Linear:
        return Linear({column: factor * value for column, value in self.terms.items()}, factor * self.constant)

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Linear:
        return self * (1 / divisor)

    def __neg__(self) -> Linear:
        return self * -1.0

    def __sub__(self, other: Linear | float) -> Linear:
        return self + -other

    def __rsub__(self, other: float) -> Linear:
        return -self + other

    def __le__(self, other: Linear | float) -> Row:
        difference = self - other
        return Row(difference.terms, -math.inf, -difference.constant)

    def __ge__(self, other: Linear | float) -> Row:
        difference = self - other
        return Row(difference.terms, -difference.constant, math.inf)

    def __eq__(self, other: Linear | float) -> Row:  # type: ignore[override]
        difference = self - other
        return Row(difference.terms, -difference.constant, -difference.constant)


def total(parts: Iterable[Linear | float]) -> Linear:
    """As `sum`, in one pass; an expression even where there is nothing to add."""
    terms: dict[int, float] = {}
    constant = 0.0
    for part in parts:
        if not isinstance(part, Linear):
            constant += part
            continue
        constant += part.constant
        shared = {column: terms[column] + part.terms[column] for column in terms.keys() & part.terms.keys()}
        terms |= part.terms
        terms |= shared
    return Linear(terms, constant)
