"""What the existing network does with its installed areas, and where it falls short."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace

from cdu_hen.equipment.limits import DesignRules, broken_limits
from cdu_hen.errors import InputError, NoSolutionError
from cdu_hen.network.audit import APPROACH_TOLERANCE, TOLERANCE
from cdu_hen.network.capacity import bypass_share
from cdu_hen.network.design import IDLE_DUTY, Exchanger, Network
from cdu_hen.network.equipment import AS_IT_IS, Plant
from cdu_hen.network.hydraulics import design_pressure, line_faults
from cdu_hen.network.paths import with_only
from cdu_hen.network.plant_duties import settle
from cdu_hen.network.problem import Problem
from cdu_hen.network.rating import RatedUnit, Rating, rate
from cdu_hen.network.rules import RetrofitRules
from cdu_hen.network.units import SPARE_AREA

NEGLIGIBLE_DUTY = 1e-8  # of the smaller stream


@dataclass(frozen=True)
class Miss:
    stream: str
    outlet: float  # °C
    target: float  # °C; with a free outlet, the nearer end of its range
    duty: float  # kW still to be passed; above zero


@dataclass(frozen=True)
class Bypass:
    unit: str
    stream: str  # the one that goes round the unit
    share: float  # of the flow that reaches the unit


@dataclass(frozen=True)
class PlantRating:
    rating: Rating  # with the installed areas, no changes and no capital
    baseline: Problem  # what retrofits are posed on: the problem with what was found here filled into its plant
    misses: tuple[Miss, ...]
    bypassed: tuple[Bypass, ...]
    below_approach: tuple[RatedUnit, ...]
    warnings: tuple[str, ...]

    @property
    def missed_duty(self) -> float:
        return sum(miss.duty for miss in self.misses)


def rate_plant(problem: Problem, near: PlantRating | None = None) -> PlantRating:
    """The duties that the installed areas give, with every stream at its stated flow. `near` is a start."""
    if (plant := problem.plant) is None:
        raise InputError("existing: is missing; describe the plant's exchangers under [existing]")
    circuits = problem.pumparounds.circuits if problem.pumparounds else ()
    today = {circuit.stream: problem.stream[circuit.stream].duty for circuit in circuits}
    settled = replace(problem.at_duties(today), fit=None)
    duties, held = settle(settled, plant, start={u.name: u.duty for u in near.rating.units} if near else None)
    rating = _as_installed(settled, plant, duties)
    idle = frozenset(unit.name for unit in rating.units if not unit.duty)
    flows = {u.name: (u.sides[0].mass_flow, u.sides[1].mass_flow) for u in rating.units if u.sides}
    plant = replace(plant, running_cost=rating.running_cost, idle=idle, pumparound_duties=today)
    hottest = {unit.name: unit.sides[0].t_in for unit in rating.units if unit.sides}
    plant = replace(plant, duties=rating.network.duties, flows=flows, hottest=hottest)
    settled = replace(settled, plant=plant)
    rating = replace(rating, stated=settled, problem=settled)
    misses, bypassed = tuple(missed_targets(rating)), tuple(_bypasses(rating, held))
    close = tuple(unit for unit in rating.units if unit.approach < problem.min_approach - APPROACH_TOLERANCE)
    warnings = (*_warnings(rating, misses, close, held), *_hardware_warnings(rating))
    return PlantRating(rating, replace(problem, plant=plant), misses, bypassed, close, warnings)


def _as_installed(problem: Problem, plant: Plant, duties: Mapping[str, float]) -> Rating:
    working = [
        unit
        for unit in plant.units
        if duties[unit.name] > max(2 * IDLE_DUTY, NEGLIGIBLE_DUTY * problem.smaller_stream(unit.hot, unit.cold))
    ]
    names = {unit.name for unit in working}
    paths = {stream.name: with_only(plant.paths.get(stream.name, ()), names) for stream in problem.streams}
    with_own_shells = replace(problem, retrofit=RetrofitRules(max_retube=math.inf, changes_pumps=False))
    # A greatly oversized unit closes its approach to within rounding. A shade less heat everywhere opens it again.
    for share in (1.0, 1 - 1e-9, 1 - 1e-7):
        exchangers = tuple(Exchanger(u.name, u.hot, u.cold, share * duties[u.name], None, AS_IT_IS) for u in working)
        rating = rate(with_own_shells, Network.along(exchangers, paths))
        crossed = [
            u.name for u in rating.units if not math.isfinite(u.required_area) or u.shells > plant.unit[u.name].shells
        ]
        if not crossed:
            units = tuple(_with_area(unit, plant.unit[unit.name].area, problem.basis.rules) for unit in rating.units)
            network = Network.along((replace(unit, purchase=None) for unit in exchangers), paths)
            return replace(rating, network=network.without_idle(), units=units, changes=())
    raise NoSolutionError(f"{', '.join(crossed)}: the two sides meet at one temperature; check the area and the U")


def _with_area(unit: RatedUnit, area: float | None, rules: DesignRules) -> RatedUnit:
    """Any want of area is rounding."""
    broken = broken_limits(unit.performance, rules) if unit.performance else []
    unit = replace(unit, purchase=None, faults=tuple(map(str, broken)))
    return unit if area is None else replace(unit, area=area, required_area=min(unit.required_area, area))


def missed_targets(rating: Rating) -> Iterator[Miss]:
    for stream in rating.problem.streams:
        heat, needed = rating.network.heat_on(stream.name), stream.duty_range[0]
        if needed - heat > TOLERANCE * stream.duty:
            yield Miss(stream.name, stream.temperature_at(heat), stream.temperature_at(needed), needed - heat)


def _bypasses(rating: Rating, held: Mapping[str, str]) -> Iterator[Bypass]:
    """Heaters and coolers need none: their utility is throttled."""
    problem = rating.problem
    for unit in rating.units:
        if unit.name not in held or unit.hot in problem.utility or unit.cold in problem.utility:
            continue
        stream, old = held[unit.name], problem.existing[unit.name]
        if unit.sides is None:
            yield Bypass(unit.name, stream, 1.0)
        elif unit.geometry:
            if unit.bypass:
                yield Bypass(unit.name, unit.hot if unit.geometry.tube_side == "cold" else unit.cold, unit.bypass)
        elif unit.required_area < unit.area * (1 - SPARE_AREA):
            own, other = unit.sides if stream == unit.hot else unit.sides[::-1]
            yield Bypass(unit.name, stream, bypass_share(old, problem.technology_of(old), own, other, unit.duty))


def _warnings(
    rating: Rating, misses: tuple[Miss, ...], close: tuple[RatedUnit, ...], held: Container[str]
) -> Iterator[str]:
    for miss in misses:
        lacking = "cooling" if rating.problem.stream[miss.stream].hot else "heating"
        yield (
            f"As it is, the plant misses the target of {miss.stream}: it leaves at {miss.outlet:.1f} °C, not "
            f"{miss.target:.1f} °C, for want of {miss.duty:,.{1 if miss.duty >= 1 else 3}f} kW of {lacking}. "
            "The plant's running cost leaves that heat out, while a retrofit has to supply it."
        )
    for unit in close:
        yield (
            f"As it is, {unit.name} runs at an approach of {unit.approach:.1f} K, below the minimum of "
            f"{rating.problem.min_approach:g} K that a retrofit has to keep."
        )
    for unit in rating.units:
        if not unit.duty and unit.name not in held:
            yield (
                f"As it is, {unit.name} passes no heat: {unit.hot} is not hot enough there for {unit.cold}. "
                "It is rated as bypassed; heat that flows backwards is not modelled."
            )


def _hardware_warnings(rating: Rating) -> Iterator[str]:
    problem = rating.problem
    for unit in rating.units:
        if unit.faults:
            yield f"As it is, in {unit.name} {', and '.join(unit.faults)}. A retrofit may not make that worse."
    for rated in rating.lines:
        yield from (
            f"As it is, {fault}. It is rated at its stated flow all the same." for fault in line_faults(problem, rated)
        )
        if rated.pumps and rated.shut_off > (most := design_pressure(problem, rated.line)):
            yield (
                f"As it is, the pump of {rated.line.name} gives {rated.shut_off:.1f} bar at shut-off, above the design "
                f"pressure of {most:.1f} bar. A retrofit may not add head."
            )
