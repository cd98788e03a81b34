"""Each unit of a network rated between its sides, at whichever level it is known, and the choice of what to buy."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cdu_hen.equipment.laws import PairLaw, SideLaw, most_flow_at, new_shells, outside_flows, pressure_drop
from cdu_hen.equipment.limits import broken_limits, ft_limit
from cdu_hen.network.capacity import bypass_share
from cdu_hen.network.design import Exchanger
from cdu_hen.network.equipment import AS_IT_IS, ExistingUnit, Purchase, Technology
from cdu_hen.network.exchanger import (
    Profile,
    RatedUnit,
    Side,
    Size,
    correction,
    performance,
    profile,
    size_existing,
    size_new,
)
from cdu_hen.network.problem import Problem
from cdu_hen.network.run_fouling import ByUnit, along_run, fouling_rate
from cdu_hen.network.unit_laws import AS_TODAY, flow_today, law_of, pair_law

ENOUGH = 1e-6  # share of its area by which a unit may be short
SPARE_AREA = 1e-4  # share of its area that a unit must have to spare before a bypass is worth naming


class Placed(NamedTuple):
    """A working unit between its sides, in one period."""

    problem: Problem
    exchanger: Exchanger
    hot: Side
    cold: Side
    profile: Profile

    @classmethod
    def of(cls, problem: Problem, exchanger: Exchanger, hot: Side, cold: Side) -> Placed:
        return cls(problem, exchanger, hot, cold, profile(hot, cold))

    def rated(self, technology: Technology, size: Size, **hardware: object) -> RatedUnit:
        unit, flow = self.exchanger, self.profile
        return RatedUnit(
            name=unit.name,
            hot=unit.hot,
            cold=unit.cold,
            duty=unit.duty,
            technology=technology.name,
            area=size.area,
            shells=size.shells,
            required_area=size.required_area,
            correction=size.correction,
            approach=flow.approach,
            conductance=unit.duty * flow.conductance,
            sides=(self.hot, self.cold),
            **hardware,  # type: ignore[arg-type]
        )


def rate_unit(periods: Sequence[Placed], leeway: float = 0.0, *, over_run: bool = False) -> list[RatedUnit]:
    """One unit in each period in which it works.

    Where the network does not say what is bought for an existing unit, cheap forms choose the cheapest of its options
    that serves in every period, taking it to need `leeway` less area than it does. An exact rating buys nothing.
    `over_run` says that the periods are those of a whole run, over which the unit may foul by the threshold model.
    """
    problem, unit = periods[0].problem, periods[0].exchanger
    old = problem.existing.get(unit.name)
    if old is None and unit.purchase is None:
        return [_new(placed) for placed in periods]
    if over_run and _fouls_by_threshold(problem, unit):
        return _fouled_over_run(periods)
    if old is None or unit.purchase or not old.options or problem.is_exact:
        return [_installed(placed, unit.purchase) for placed in periods]
    best, least = list[RatedUnit](), (math.inf, math.inf)
    for option in (AS_IT_IS, *old.options):
        if least <= (0.0, option.cost):
            break
        rated = [_installed(placed, option, leeway) for placed in periods]
        rank = sum(own.excess for own in rated), option.cost + max(_cost_of_growth(problem, own) for own in rated)
        if rank < least or not best:
            best, least = rated, rank
    return best


def with_purchase(period: Problem, unit: RatedUnit, purchase: Purchase) -> RatedUnit:
    """A working unit between the same sides, with other hardware."""
    assert unit.sides
    exchanger = Exchanger(unit.name, unit.hot, unit.cold, unit.duty, unit.technology, purchase)
    return _installed(Placed.of(period, exchanger, *unit.sides), purchase)


def _fouls_by_threshold(problem: Problem, unit: Exchanger) -> bool:
    if not (problem.run and problem.is_exact):
        return False
    if unit.name in problem.existing:
        return unit.name in problem.run.units
    crude = {problem.existing[name].cold for name in problem.run.units}
    geometry = unit.purchase and unit.purchase.geometry
    return bool(geometry and geometry.tube_side == "cold" and unit.cold in crude)


def _fouled_over_run(periods: Sequence[Placed]) -> list[RatedUnit]:
    """A new unit is never taken as cleaner than it is designed for."""
    problem, unit = periods[0].problem, periods[0].exchanger
    points = [placed.problem.run for placed in periods if placed.problem.run]
    least = unit.purchase.fouling if unit.purchase and unit.name not in problem.existing else 0.0

    def rated_at(number: int, fouling: ByUnit) -> tuple[RatedUnit, ByUnit]:
        rated = _installed(periods[number], unit.purchase, fouling=max(fouling[unit.name], least))
        return rated, {unit.name: fouling_rate(points[number].model, rated)}

    return along_run([point.month for point in points], [unit.name], rated_at)


def _cost_of_growth(problem: Problem, unit: RatedUnit) -> float:
    area, shells = unit.growth
    return problem.retrofit.cost_of_growth(area, shells) if area else 0.0


def _new(placed: Placed) -> RatedUnit:
    problem, unit = placed.problem, placed.exchanger
    area = unit.duty * placed.profile.area
    # With no technology for the pair the first stands in, and the audit objects.
    allowed = problem.technologies_for(unit.hot, unit.cold) or problem.technologies[:1]
    offers = [problem.technology[unit.technology]] if unit.technology else allowed
    if problem.fit and (law := pair_law(problem, unit.hot, unit.cold)):
        estimates = (_to_be_designed(placed, offer, law) for offer in offers)
        return min(estimates, key=lambda own: problem.technology[own.technology].capital(own.area, own.shells))
    technology = min(offers, key=lambda offer: offer.capital(area / offer.correction))
    faults = ("has not been designed",) * problem.designs(unit.hot, unit.cold)
    return placed.rated(technology, size_new(technology, area), faults=faults)


def _to_be_designed(placed: Placed, technology: Technology, law: PairLaw) -> RatedUnit:
    _, unit, hot, cold, flow = placed
    ends, flows = (hot.t_in, hot.t_out, cold.t_in, cold.t_out), (hot.mass_flow, cold.mass_flow)
    needed = unit.duty * flow.area * law.area_factor
    area, shells, ft, beyond = new_shells(needed, ends, flows, law, technology.max_shell_area)
    drops = (law.hot_drop * area / flows[0], law.cold_drop * area / flows[1]) if ft else (0.0, 0.0)
    faults = ("would need too many shells or too much pressure",) if beyond > ENOUGH else ()
    return placed.rated(technology, Size(area, area, shells, ft), drops=drops, faults=faults)


def _installed(
    placed: Placed, purchase: Purchase | None, leeway: float = 0.0, fouling: float | None = None
) -> RatedUnit:
    problem, exchanger, hot, cold, flow = placed
    unit = problem.installed(exchanger, purchase)
    unit = unit if fouling is None else replace(unit, fouling=fouling)
    technology, relocated = problem.technology_of(unit), (exchanger.hot, exchanger.cold) != (unit.hot, unit.cold)
    if unit.geometry and problem.is_exact:
        return _from_data_sheet(placed, unit, technology, purchase)
    if (law := law_of(problem, unit, exchanger.hot, exchanger.cold)) is None:
        area = exchanger.duty * flow.area_in(unit, relocated=relocated)
        size = size_existing(unit, technology, problem.retrofit, hot, cold, area)
        return placed.rated(technology, size, purchase=purchase, installed=unit)
    flows = hot.mass_flow or 1.0, cold.mass_flow or 1.0
    means = hot.t_mean, cold.t_mean
    area = exchanger.duty * float(law.area_per_kw(flow.conductance, flow.area, flows, means, relocated))
    hot_drop, cold_drop = map(pressure_drop, (law.hot, law.cold), flows, means)
    size, excess = _sized(placed, unit, technology, area / (1 + leeway))
    faults = [*_short_of_area(size), *_flow_faults(law.hot, hot), *_flow_faults(law.cold, cold)]
    longer = size.area / unit.area if unit.area and math.isfinite(size.area) else 1.0
    return placed.rated(
        technology,
        size,
        purchase=purchase,
        installed=unit,
        u=exchanger.duty * flow.conductance / area if unit.area and math.isfinite(area) else None,
        drops=(longer * hot_drop, longer * cold_drop),
        faults=tuple(faults),
        excess=excess + sum(map(_beyond, (law.hot, law.cold), flows, means)),
    )


def _sized(placed: Placed, unit: ExistingUnit, technology: Technology, area: float) -> tuple[Size, float]:
    """From its counter-current area; and the share by which it lacks area, or gains more than it may."""
    problem, _, hot, cold, _ = placed
    if problem.grows_by_area(unit):
        size = size_existing(unit, technology, problem.retrofit, hot, cold, area)
        most = unit.area * (1 + (0.0 if unit.untouchable else problem.retrofit.max_added_area)) if unit.area else None
        return size, _lacking(most, size.area) if most else 0.0
    assert unit.area
    factor = correction(unit, technology, hot, cold, unit.shells_for_ft)
    size = Size(area / factor if factor else math.inf, unit.area, unit.shells, factor)
    return size, _lacking(unit.area, size.required_area)


def _lacking(area: float, needed: float) -> float:
    return 1 - area / needed if needed > area * (1 + ENOUGH) else 0.0


def _beyond(law: SideLaw, flow: float, t: float) -> float:
    return share if (share := outside_flows(law, flow, t)) > ENOUGH else 0.0


def _short_of_area(size: Size) -> Iterator[str]:
    if not size.correction and math.isfinite(size.area):
        yield "its shells cannot reach these temperatures"
    elif size.required_area > size.area * (1 + 10 * ENOUGH):
        yield f"has {size.area:,.1f} m², and needs {size.required_area:,.1f} m²"


def _flow_faults(law: SideLaw, side: Side) -> Iterator[str]:
    if outside_flows(law, flow := side.mass_flow or 1.0, side.t_mean) > 10 * ENOUGH:
        limit, why = (law.least_flow, "least") if flow < law.least_flow else (most_flow_at(law, side.t_mean), "most")
        yield f"gets {flow:.3g} kg/s of {side.curve.name}, and {limit:.3g} gives its {why} velocity"


def _from_data_sheet(placed: Placed, unit: ExistingUnit, kind: Technology, purchase: Purchase | None) -> RatedUnit:
    """A unit with area to spare is bypassed on its shell side, so that its tubes keep their velocity."""
    problem, exchanger, hot, cold, flow = placed
    assert unit.geometry and unit.area
    if not (hot.curve.properties and cold.curve.properties):
        fault = "has a geometry, and so needs the mass_flow and properties of both its streams"
        size = Size(0.0, unit.area, unit.shells, 1.0)
        return placed.rated(kind, size, purchase=purchase, installed=unit, faults=(fault,))
    rated = performance(unit, hot, cold)
    size, excess = _sized(placed, unit, kind, exchanger.duty * flow.conductance / rated.u)
    bypass, hot_in_shell = 0.0, unit.geometry.tube_side == "cold"
    if size.required_area < unit.area * (1 - SPARE_AREA):
        shell, tubes = (hot, cold) if hot_in_shell else (cold, hot)
        shell = shell.bypassed(bypass := bypass_share(unit, kind, shell, tubes, exchanger.duty))
        rated = performance(unit, *((shell, tubes) if hot_in_shell else (tubes, shell)))
    faults = list(_short_of_area(size))
    for limit in broken_limits(rated, problem.basis.rules):
        side = hot if limit.side == "hot" else cold
        today = flow_today(problem, unit, side.curve.name)
        if not today or (side.mass_flow / today - 1) * (-1 if limit.is_least else 1) > 2 * AS_TODAY:
            faults.append(str(limit))
    if unit.name not in problem.existing and (limit := ft_limit(rated, problem.basis.rules)).excess > 1e-9:
        faults.append(str(limit))
    drops = rated.hot.pressure_drop, rated.cold.pressure_drop
    return replace(
        placed.rated(kind, size, purchase=purchase, installed=unit, faults=tuple(faults), excess=excess),
        u=rated.u,
        drops=drops,
        performance=rated,
        bypass=bypass,
    )
