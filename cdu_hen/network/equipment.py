"""Exchangers that can be bought, and those that a plant has."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from cdu_hen.equipment.exchanger import installed_area_per_kw, new_unit_cost, shells_for
from cdu_hen.equipment.geometry import Geometry, Kind
from cdu_hen.equipment.laws import SideLaw, film_resistance
from cdu_hen.network.paths import Path

KINDS: tuple[Kind, Kind] = ("hot", "cold")
TUBE_POWER, SHELL_POWER = 0.8, 0.6  # of the flow, in a film with no data sheet
# The films' share of the resistance, beside the wall and the deposit
FILMS_WHEN_CLEAN, FILMS_WHEN_WORKING = 0.9, 0.7

Work = Literal["none", "new", "inserts", "tube passes", "bundle", "shells in series", "shells in parallel"]


@dataclass(frozen=True)
class Technology:
    name: str
    fixed_cost: float
    area_cost: float
    area_exponent: float = 1.0
    correction: float = 1.0  # area = counter-current area / correction
    max_shell_area: float = math.inf
    matches: frozenset[tuple[str, str]] | None = None  # None: any pair

    def serves(self, hot: str, cold: str) -> bool:
        return self.matches is None or (hot, cold) in self.matches

    def shells(self, area: float) -> int:
        return shells_for(area, self.max_shell_area)

    def capital(self, area: Any, shells: Any = None) -> Any:
        """With the fewest shells, unless they are given; then both may be arrays."""
        shells = self.shells(area) if shells is None else shells
        return new_unit_cost(area, shells, self.fixed_cost, self.area_cost, self.area_exponent)


@dataclass(frozen=True)
class StatedInsert:
    """Tube inserts as a vendor quotes them, for a unit with no geometry."""

    u_factor: float  # its U with them over that without
    added_drop: float = 0.0  # bar in the tubes, at the reference flow
    cost: float | None = None  # None: the default price
    fitted: bool = False


@dataclass(frozen=True)
class Purchase:
    """What a project buys for one unit. It is the same in every period."""

    work: Work
    cost: float = 0.0
    geometry: Geometry | None = None  # afterwards
    added_area: float = 0.0  # m², of shells that are added
    added_shells: int = 0
    fouling: float = 0.0  # m²K/kW, that a new unit is designed for

    @property
    def bought_area(self) -> float:
        return self.geometry.area if self.geometry and self.work == "new" else self.added_area

    def applied(self, unit: ExistingUnit) -> ExistingUnit:
        if self.geometry:
            return unit.with_geometry(self.geometry)
        if self.work == "inserts" and unit.insert:
            return replace(unit, insert=replace(unit.insert, fitted=True))
        if self.added_shells and unit.area:
            longer = 1 + self.added_area / unit.area
            drops = longer * unit.drops[0], longer * unit.drops[1]
            return replace(unit, area=unit.area + self.added_area, shells=unit.shells + self.added_shells, drops=drops)
        return unit


AS_IT_IS = Purchase("none")


class UnitLaw(NamedTuple):
    """A unit whose resistance follows its flows. `fixed` and the two films scale that which `u` or the streams give."""

    u: float  # kW/m²K; 0 takes the streams' film coefficients
    fouling: float  # m²K/kW on top of those
    fixed: float
    hot: SideLaw
    cold: SideLaw
    measured: bool  # `u` was measured, and so holds on its own streams only

    def area_per_kw(
        self,
        conductance: float,
        film_area: float,
        flows: tuple[float, float],
        means: tuple[float, float],
        relocated: bool,
    ) -> float:
        """`flows` are in kg/s and `means` in °C, hot and cold."""
        scale = self.fixed + sum(map(film_resistance, (self.hot, self.cold), flows, means))
        return installed_area_per_kw(conductance, film_area, self.u, self.fouling, relocated and self.measured, scale)


@dataclass(frozen=True)
class ExistingUnit:
    """It is known by its `geometry`; or by its area, with a U that `follows_flow`; or as a textbook poses it."""

    name: str
    hot: str
    cold: str
    area: float | None = None  # None: a heater or cooler that has enough, and stays put
    technology: str | None = None  # None: the case's first
    u: float | None = None  # kW/m²K, in place of the streams' film coefficients
    clean_u: float | None = None  # kW/m²K after cleaning, where u is measured
    fouling: float = 0.0  # m²K/kW, on top of the streams' film coefficients; with a geometry, all of it
    shells: int = 1  # in series; with a geometry, all of them
    tube_passes: int | None = None  # 1 is counter-current, 2 or more takes Ft; None takes the technology's correction
    untouchable: bool = False  # not to be enlarged, moved or taken out of service
    fouling_rate: float | None = None  # m²K/kW a year
    fouling_limit: float | None = None  # m²K/kW, for asymptotic fouling
    fouling_months: float | None = None  # its time constant
    geometry: Geometry | None = None
    # For a unit with no geometry:
    flows: tuple[float, float] | None = None  # kg/s, hot and cold, at which its U and drops hold; 0 for a utility
    follows_flow: bool = False
    drops: tuple[float, float] = (0.0, 0.0)  # bar, hot and cold
    assumed_drops: tuple[bool, bool] = (False, False)  # from a typical geometry
    tube_side: Kind = "cold"
    insert: StatedInsert | None = None
    options: tuple[Purchase, ...] = ()  # what a retrofit may buy for it, cheapest first

    def with_geometry(self, geometry: Geometry) -> ExistingUnit:
        sizes: dict[str, Any] = {"area": geometry.area, "shells": geometry.shells, "tube_passes": geometry.tube_passes}
        return replace(self, geometry=geometry, tube_side=geometry.tube_side, **sizes)

    @property
    def shells_for_ft(self) -> int:
        """The 1-2 shells in series that have its Ft."""
        return self.geometry.multipass_shells if self.geometry else self.shells

    @cached_property
    def law(self) -> UnitLaw | None:
        """Without limits on its flows. None for a unit with a geometry, and for a textbook's."""
        if self.geometry or self.flows is None:
            return None
        insert = self.insert if self.insert and self.insert.fitted else StatedInsert(1.0)
        films = FILMS_WHEN_CLEAN * min(self.u / self.clean_u, 1.0) if self.u and self.clean_u else FILMS_WHEN_WORKING

        def side(kind: Kind, flow: float, drop: float) -> SideLaw:
            in_tubes = kind == self.tube_side
            power = (TUBE_POWER if in_tubes else SHELL_POWER) if self.follows_flow and flow else 0.0
            drop = drop + in_tubes * insert.added_drop if flow else 0.0
            return SideLaw(flow or 1.0, films / 2 / insert.u_factor, power, drop)

        hot, cold = map(side, KINDS, self.flows, self.drops)
        fouling, fixed = self.fouling / insert.u_factor, (1 - films) / insert.u_factor
        return UnitLaw(self.u or 0.0, fouling, fixed, hot, cold, measured=True)

    @property
    def stays_put(self) -> bool:
        return self.untouchable or self.area is None

    def fixed_correction(self, technology: Technology) -> float:
        """Its Ft; 0 where that follows its temperatures, in multi-pass shells."""
        if self.geometry:
            return float(not self.geometry.multipass_shells)
        return technology.correction if self.tube_passes is None else float(self.tube_passes == 1)


@dataclass(frozen=True)
class Plant:
    """The existing network. The fields after `paths` are what its rating found, which a retrofit starts from."""

    units: tuple[ExistingUnit, ...]
    paths: Mapping[str, Path]
    running_cost: float | None = None  # utilities and stripping steam, per year
    idle: frozenset[str] = frozenset()  # units that pass no heat today
    pumparound_duties: Mapping[str, float] = field(default_factory=dict)
    duties: Mapping[str, float] = field(default_factory=dict)  # kW, by unit
    flows: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # kg/s that reach each unit, hot and cold
    hottest: Mapping[str, float] = field(default_factory=dict)  # °C that reach each working unit
    service_fouling: Mapping[tuple[str, str], float] = field(default_factory=dict)  # m²K/kW of a new unit, by pair

    @cached_property
    def unit(self) -> dict[str, ExistingUnit]:
        return {unit.name: unit for unit in self.units}
