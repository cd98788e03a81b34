"""The values of a case that a test run may change."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cdu_hen.case.case import Case
from cdu_hen.case.column import DESALTED_CRUDE, OVERHEAD, RAW_CRUDE
from cdu_hen.case.column_parts import CUT_KEYS, FURNACE_KEYS, STRIPPING_KEYS, ProductTable, stated
from cdu_hen.case.tower import TowerTable
from cdu_hen.network.paths import units_on
from cdu_hen.plant.calibration.meters import BEFORE_MIXING, TOWERS, Snapshot
from cdu_hen.plant.calibration.readings import Reading
from cdu_hen.units import Dimension

Key = tuple[str | int, ...]  # of a value in a case's data

IDLE_RESISTANCE = 3.0  # m²K/kW, for a unit that passes no heat to show its own
MOST_GAIN, MOST_LOSS = 3.0, 30.0  # factors on a unit's stated U
EFFICIENCIES = (0.2, 1.0)
DROP_SPREAD, LEAST_DROP = 0.5, 0.1  # of a pressure drop as it is stated, taken as at least this share of the pressure

_T, _DT = Dimension.TEMPERATURE, Dimension.TEMPERATURE_DIFFERENCE
# By key: its dimension, how far off a stated value may well be, and whether that is the log of a factor
_SPREADS: dict[str, tuple[Dimension | None, float, bool]] = {
    **dict.fromkeys(("d86_95", "d86", "tbp", "d1160", "top_temperature"), (_T, 25.0, False)),
    **dict.fromkeys(("outlet_temperature", "flash_zone_temperature", "return_temperature"), (_T, 25.0, False)),
    **dict.fromkeys(("temperature", "rundown_temperature", "desalter_temperature"), (_T, 20.0, False)),
    **dict.fromkeys(("pressure", "top_pressure"), (Dimension.PRESSURE, 0.3, True)),
    **dict.fromkeys(("overflash", "reflux_ratio", "duty_share", "wash_water"), (None, 0.7, True)),
    **dict.fromkeys(("tray_efficiency", "efficiency"), (None, 0.3, False)),
    **dict.fromkeys(("duty", "reboiler_duty"), (Dimension.DUTY, 0.7, True)),
    **dict.fromkeys(("rate", "flow"), (Dimension.VOLUME_FLOW, 0.3, True)),
    "volume_yield": (None, 0.3, True),
    "mass_flow": (Dimension.MASS_FLOW, 0.3, True),
    "molar_flow": (Dimension.MOLAR_FLOW, 0.3, True),
    "temperature_drop": (_DT, 0.5, True),
    "desalter_temperature_drop": (_DT, 6.0, False),
    "steam": (Dimension.MASS_FLOW, 0.7, True),
    "steam_ratio": (Dimension.DENSITY, 0.7, True),
    "reboiler_ratio": (Dimension.ENERGY_PER_VOLUME, 0.7, True),
}


@dataclass(frozen=True)
class Parameter:
    """It is fitted as `x`: its distance from the stated value, in units of `spread`."""

    name: str
    key: Key
    dimension: Dimension | None
    stated: float
    spread: float  # the standard deviation of what is known before the test run
    origin: float | None = None  # if given, `spread` is of the log of the distance from here
    least: float = -math.inf
    most: float = math.inf
    unit: str | None = None  # the exchanger whose fouling it is; `x` rises as that fouls
    may_hide: bool = False  # behind that exchanger's bypass, since nothing is read inside it
    is_condition: bool = False  # the case is taken at its word, unless the readings contradict it
    replaces_gap: bool = False  # a stripper's steam or heat, which the case leaves to a gap
    follows: str | None = None  # a parameter in proportion to which it moves, besides its own `x`

    @property
    def is_fouling(self) -> bool:
        """As against a stated U."""
        return self.key[-1] == "fouling"

    @property
    def cleanest(self) -> float:
        """The x of an exchanger with no fouling."""
        return self.x_at(0.0 if self.is_fouling else self.most)

    def value(self, x: float) -> float:
        if self.origin is None:
            return self.stated + self.spread * x
        return self.origin + (self.stated - self.origin) * math.exp(self.spread * x) if x else self.stated

    def x_at(self, value: float) -> float:
        if self.origin is None:
            return (value - self.stated) / self.spread
        ratio = (value - self.origin) / (self.stated - self.origin)
        return (math.log(ratio) if ratio > 0 else -math.inf) / self.spread

    @property
    def bounds(self) -> list[float]:
        return sorted((self.x_at(self.least), self.x_at(self.most)))


def values_at(parameters: Sequence[Parameter], x: Sequence[float]) -> list[float]:
    own = [min(max(one.value(at), one.least), one.most) for one, at in zip(parameters, x, strict=True)]
    ratios = {one.name: value / one.stated for one, value in zip(parameters, own, strict=True) if one.stated}
    return [value * ratios.get(one.follows or "", 1.0) for one, value in zip(parameters, own, strict=True)]


def parameters_of(case: Case, plant: Snapshot, readings: Sequence[Reading]) -> list[Parameter]:
    """`plant` is as the case states it."""
    read = {reading.meter.place for reading in readings}
    found = [replace(own, may_hide=f"{own.unit}.{BEFORE_MIXING}" not in read) for own in _foulings(case, plant)]
    if case.column:
        for number, tower in enumerate(case.column.towers):
            found += _of_tower(plant, number, tower, read)
        found += (replace(each, is_condition=True) for each in _conditions(case, plant, readings))
    return found


def _foulings(case: Case, plant: Snapshot) -> Iterator[Parameter]:
    """By the log of the unit's whole resistance. The streams' film coefficients hold a usual fouling already, so a
    unit may prove cleaner than none on top of them; one with a geometry cannot.
    """
    assert case.existing
    for number, table in enumerate(case.existing.exchangers):
        name, rated = table.name, plant.rating.unit[table.name]
        if plant.rating.problem.existing[name].area is None:
            continue
        place = ("existing", "exchangers", number)
        if u := table.u:
            most = max(table.clean_u, u) if table.clean_u else u * MOST_GAIN
            key = (*place, "u")
            yield Parameter(f"{name}.u", key, Dimension.FILM_COEFFICIENT, u, -1.0, 0.0, u / MOST_LOSS, most, name)
            continue
        whole = rated.required_area * rated.correction / rated.conductance if rated.duty else 0.0
        films = whole - table.fouling if whole > table.fouling else IDLE_RESISTANCE
        least = 0.0 if getattr(table, "geometry", None) else films / MOST_GAIN - films
        most, key = (films + table.fouling) * MOST_LOSS - films, (*place, "fouling")
        yield Parameter(f"{name}.fouling", key, Dimension.FOULING, table.fouling, 1.0, -films, least, most, name)


def _stated(owner: str, place: Key, table: Any, *keys: str) -> Iterator[Parameter]:
    for key in stated(table, *keys):
        dimension, spread, by_factor = _SPREADS[key]
        own = Parameter(
            f"{owner}.{key}", (*place, key), dimension, getattr(table, key), spread, 0.0 if by_factor else None
        )
        if key.endswith("efficiency"):
            own = replace(own, least=EFFICIENCIES[0], most=EFFICIENCIES[1])
        yield replace(own, least=0.0) if key == "desalter_temperature_drop" else own


def _tower_key(number: int) -> Key:
    return TOWERS[: number + 1]


def _of_tower(plant: Snapshot, number: int, tower: TowerTable, read: set[str]) -> Iterator[Parameter]:
    name, place = TOWERS[number], _tower_key(number)
    for at, product in enumerate(tower.products):
        yield from _stated(product.name, (*place, "products", at), product, *CUT_KEYS)
    yield from _stated(name, place, tower, "tray_efficiency", "top_temperature")
    for at, section in enumerate(tower.sections):
        owner = f"{name}.trays_{section.first_tray}_to_{section.last_tray}"
        yield from _stated(owner, (*place, "sections", at), section, "efficiency")
    yield from _stated(name, (*place, "furnace"), tower.furnace, *FURNACE_KEYS)
    yield from _stated(name, (*place, "condenser"), tower.condenser, "reflux_ratio")
    for at, circuit in enumerate(tower.pumparounds):
        yield from _stated(circuit.name, (*place, "pumparounds", at), circuit, *circuit.specified)
    for at, product in enumerate(tower.products):
        own = (*place, "products", at)
        if product.stripper:
            yield from _stated(f"{product.name}.stripper", (*own, "stripper"), product.stripper, "efficiency")
        for parameter in _stated(product.name, own, product, *STRIPPING_KEYS):
            if product.gap is None:
                yield parameter
            elif read & {f"{product.name}.steam", f"{product.name}.front_end"}:
                yield replace(parameter, stated=stripping_of(plant, number, at, product), replaces_gap=True)


def stripping_of(plant: Snapshot, tower: int, number: int, product: ProductTable) -> float:
    """The steam or the heat that a product's stripper gets, in the terms in which its table states the least."""
    state = plant.column(tower).state
    amount = float(state.stripping[[stripper.product for stripper in state.layout.strippers].index(number)])
    if product.steam or product.reboiler_duty:
        return amount
    return amount * (3600 if product.steamed else 1) / float(state.product_rates[number])


def _conditions(case: Case, plant: Snapshot, readings: Sequence[Reading]) -> Iterator[Parameter]:
    assert case.crude and case.column
    crude, column, read = case.crude, case.column, {reading.meter.place for reading in readings}

    def shows_set_point(stream: str) -> bool:
        """A stream that stops short of its set point is explained by fouling, if its last unit has an area."""
        problem = plant.rating.problem
        assert problem.plant
        curve, units = problem.stream.get(stream), list(units_on(problem.plant.paths.get(stream, ())))
        own = [reading for reading in readings if reading.meter.place == f"{stream}.t_out"]
        if curve is None or not own:
            return False
        beyond = any((reading.value - curve.t_out) * curve.direction > 2 * reading.uncertainty for reading in own)
        return beyond or any(problem.existing[name].area is None for name in units)

    yield from _stated("crude", ("crude",), crude, "rate", "temperature")
    if DESALTED_CRUDE in plant.rating.problem.stream:
        yield from _stated(
            "crude", ("crude",), crude, "wash_water" if crude.wash_water else "desalter_temperature_drop"
        )
        if shows_set_point(RAW_CRUDE):
            yield from _stated("crude", ("crude",), crude, "desalter_temperature")
    if drum := column.preflash:
        keys = ["pressure"] * ("preflash.pressure" in read)
        keys += ["temperature"] * any(
            r.meter.place == "preflash.temperature" and r.value > drum.temperature + 2 * r.uncertainty for r in readings
        )
        yield from _stated("preflash", ("column", "preflash"), drum, *keys)
    keys = ["temperature"] * shows_set_point(OVERHEAD)
    yield from _stated("column.condenser", ("column", "condenser"), column.condenser, *keys)
    for number, tower in enumerate(column.towers):
        place = _tower_key(number)
        yield from _pressures(number, tower, None if number else column.condenser.pressure, read)
        for at, product in enumerate(tower.products):
            if shows_set_point(product.name):
                yield from _stated(product.name, (*place, "products", at), product, "rundown_temperature")


def _pressures(number: int, tower: TowerTable, drum: float | None, read: set[str]) -> Iterator[Parameter]:
    """The bottom's and the drum's follow the top's, so that no fit can put them in the wrong order."""
    name, place, top = TOWERS[number], _tower_key(number), tower.top_pressure

    def beside_the_top(key: Key, value: float, least: float, most: float) -> Parameter:
        spread, label = DROP_SPREAD * max(abs(value - top), LEAST_DROP * top), ".".join(map(str, key))
        own = Parameter(f"{name}.{label}", (*place, *key), Dimension.PRESSURE, value, spread, None, least, most)
        return replace(own, follows=f"{name}.top_pressure")

    if drum is not None and read & {f"{name}.pressure", f"{name}.drum_pressure"}:
        yield beside_the_top(("condenser", "pressure"), drum, drum / 2, top)
    if f"{name}.pressure" in read:
        yield from _stated(name, place, tower, "top_pressure")
        yield beside_the_top(("bottom_pressure",), tower.bottom_pressure, top, math.inf)
