"""A stream's physical properties against temperature, and the flow through one side of an exchanger."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from cdu_hen.equipment.elementwise import Values, exp, interpolate
from cdu_hen.errors import InputError

KELVIN = 273.15
EXTRAPOLATION = (25.0, 50.0, 100.0, 150.0)  # K beyond the first and last rows; level after that
MOST_DRIFT = 0.002  # of ln(density) or ln(conductivity) for each K beyond the rows
# A mean cp across a change of phase holds latent heat, which has no place in a Prandtl number.
MOST_OIL_CP, MOST_LIQUID_CP = 3.0, 4.5  # kJ/kg K
TRACE_OF_VAPOUR = 0.01
USUAL_FOULING = 0.4  # m²K/kW on one side


@dataclass(frozen=True)
class PropertyRow:
    """Of the liquid at one temperature, and of any vapour that is with it."""

    t: float  # °C
    density: float  # kg/m³
    viscosity: float  # cSt
    conductivity: float  # W/m K
    vapour_fraction: float = 0.0  # by mass
    vapour_density: float | None = None  # kg/m³
    vapour_pressure: float | None = None  # bar, below which the liquid starts to boil
    fouling: float | None = None  # m²K/kW, that a new unit is designed for on this side


@dataclass(frozen=True)
class Properties:
    """Rows in any order. One row is constant; between rows the logarithm of a property is straight in temperature.

    Beyond the rows, viscosity follows Andrade's ln ν = a + b/T through the last two, density and conductivity keep
    their trend, and the vapour stays as it is.
    """

    rows: tuple[PropertyRow, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", tuple(sorted(self.rows, key=lambda row: row.t)))
        if not self.rows:
            raise InputError("properties has no rows; give density, viscosity and conductivity at one temperature")
        for row, following in pairwise(self.rows):
            if row.t == following.t:
                raise InputError(f"properties has two rows at {row.t:g} °C; keep one")
        for row in self.rows:
            if not min(row.density, row.viscosity, row.conductivity) > 0:
                raise InputError(f"density, viscosity and conductivity at {row.t:g} °C must all be above 0")
            if not 0 <= row.vapour_fraction <= 1:
                raise InputError(f"vapour_fraction at {row.t:g} °C must be between 0 and 1")
            if row.vapour_fraction and not 0 < (row.vapour_density or 0) < row.density:
                raise InputError(f"there is vapour at {row.t:g} °C; add a vapour_density below the liquid's density")

    def density(self, t: Values) -> Values:
        """Of the liquid, kg/m³."""
        return exp(interpolate(t, self._logs[0], self._logs[1]))

    def viscosity(self, t: Values) -> Values:
        """Of the liquid, cSt."""
        return exp(interpolate(t, self._logs[0], self._logs[2]))

    def conductivity(self, t: Values) -> Values:
        """Of the liquid, W/m K."""
        return exp(interpolate(t, self._logs[0], self._logs[3]))

    def dynamic_viscosity(self, t: Values) -> Values:
        """Of the liquid, Pa s."""
        return 1e-6 * exp(interpolate(t, self._logs[0], self._logs[4]))

    def vapour_fraction(self, t: float) -> float:
        return interpolate(t, *self._vapour_fractions)

    def vapour_pressure(self, t: float) -> float:
        """bar; 0 where no row gives one. Its logarithm is straight in 1/T, beyond the rows too."""
        points = self._boiling_curve
        if len(points) < 2:
            return math.exp(points[0][1]) if points else 0.0
        return math.exp(_straight_on(-1 / (t + KELVIN), points))

    def boiling_point(self, pressure: float) -> float:
        """°C, at which the vapour pressure is so many bar; infinite where the rows do not tell."""
        points = [(y, x) for x, y in self._boiling_curve]
        if pressure <= 0 or len(points) < 2 or any(b[0] <= a[0] for a, b in pairwise(points)):
            return math.inf
        return -1 / x - KELVIN if (x := _straight_on(math.log(pressure), points)) < 0 else math.inf

    @cached_property
    def _boiling_curve(self) -> list[tuple[float, float]]:
        return [(-1 / (row.t + KELVIN), math.log(row.vapour_pressure)) for row in self.rows if row.vapour_pressure]

    def fouling(self, t: float) -> float:
        stated = {row.t: row.fouling for row in self.rows if row.fouling is not None}
        return interpolate(t, list(stated), list(stated.values())) if stated else USUAL_FOULING

    def expansion(self, t: float) -> float:
        """The volume of liquid and vapour together over that of the same mass of liquid: 1 + x (ρl/ρv − 1)."""
        fraction = self.vapour_fraction(t)
        return 1 + fraction * (self.density(t) / interpolate(t, *self._vapour_densities) - 1) if fraction else 1.0

    def __hash__(self) -> int:
        """Cheap, since ratings are cached by their flows."""
        return hash((len(self.rows), self.rows[0].density, self.rows[-1].viscosity))

    @cached_property
    def has_vapour(self) -> bool:
        return any(row.vapour_fraction for row in self.rows)

    @cached_property
    def _vapour_fractions(self) -> tuple[list[float], list[float]]:
        return [row.t for row in self.rows], [row.vapour_fraction for row in self.rows]

    @cached_property
    def _vapour_densities(self) -> tuple[list[float], list[float]]:
        stated = {row.t: row.vapour_density for row in self.rows if row.vapour_density}
        return list(stated), list(stated.values())

    @cached_property
    def _logs(self) -> tuple[tuple[float, ...], ...]:
        points = [[row.t, *map(math.log, (row.density, row.viscosity, row.conductivity))] for row in self.rows]
        if len(points) > 1:
            below = [_beyond(points[0], points[1], -step) for step in EXTRAPOLATION if points[0][0] - step > -100]
            points = [*below[::-1], *points, *(_beyond(points[-1], points[-2], step) for step in EXTRAPOLATION)]
        return tuple(zip(*([*point, point[1] + point[2]] for point in points), strict=True))


def _beyond(end: list[float], inner: list[float], step: float) -> list[float]:
    def drifted(i: int) -> float:
        return end[i] + step * max(-MOST_DRIFT, min(MOST_DRIFT, (end[i] - inner[i]) / (end[0] - inner[0])))

    t = end[0] + step
    andrade = max(0.0, (end[2] - inner[2]) / (1 / (end[0] + KELVIN) - 1 / (inner[0] + KELVIN)))
    return [t, drifted(1), end[2] + andrade * (1 / (t + KELVIN) - 1 / (end[0] + KELVIN)), drifted(3)]


class Bulk(NamedTuple):
    """One side's fluid at its mean temperature, in SI units."""

    t: float
    density: float  # of liquid and vapour together
    viscosity: float
    conductivity: float
    cp: float
    prandtl: float
    expansion: float = 1.0  # the liquid's density over `density`
    enhancement: float = 1.0  # of the film, by the vapour
    vapour_fraction: float = 0.0  # the most


class Flow(NamedTuple):
    """What passes through one side of an exchanger, less any bypass."""

    mass_flow: float  # kg/s
    t_in: float  # °C
    t_out: float
    cp: float  # kJ/kg K, the mean between the ends
    properties: Properties
    film: float | None = None  # kW/m²K, clean, in place of the correlation; for steam, say

    @property
    def duty(self) -> float:
        return self.mass_flow * self.cp * abs(self.t_out - self.t_in)

    def bulk(self) -> Bulk:
        """With vapour, the two phases move as one, and the film of the whole flow as liquid gains Boyko and
        Kruzhilin's (1967) factor √(1 + x (ρl/ρv − 1)). Both are averaged along the side by Simpson's rule."""
        fluid, t = self.properties, (self.t_in + self.t_out) / 2
        density, viscosity, conductivity = fluid.density(t), fluid.dynamic_viscosity(t), fluid.conductivity(t)
        places = (self.t_in, t, self.t_out)
        vapour = max(map(fluid.vapour_fraction, places)) if fluid.has_vapour else 0.0
        cp = 1e3 * self.cp
        if not vapour:
            return Bulk(t, density, viscosity, conductivity, cp, cp * viscosity / conductivity)
        cp = min(cp, 1e3 * interpolate(vapour, (0.0, TRACE_OF_VAPOUR), (MOST_LIQUID_CP, MOST_OIL_CP)))
        first, middle, last = map(fluid.expansion, places)
        expansion, enhancement = (first + 4 * middle + last) / 6, (first**0.5 + 4 * middle**0.5 + last**0.5) / 6
        prandtl = cp * viscosity / conductivity
        return Bulk(t, density / expansion, viscosity, conductivity, cp, prandtl, expansion, enhancement, vapour)


def _straight_on(x: float, points: Sequence[tuple[float, float]]) -> float:
    """Between the points, and beyond them along the nearest two."""
    (x0, y0), (x1, y1) = next((pair for pair in pairwise(points) if x <= pair[1][0]), points[-2:])
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
