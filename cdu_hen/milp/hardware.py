"""Hardware in cheap forms, which the paper lacks: what may be bought for an existing unit, and the pumps' heads.

Films, drops and Ft are those at the flows and temperatures that a unit has in the known network.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from cdu_hen.equipment.exchanger import multipass_factor
from cdu_hen.equipment.laws import SideLaw, film_resistance, most_flow_at, outside_flows, pressure_drop
from cdu_hen.linear.expressions import total
from cdu_hen.milp.area import MULTIPASS_FT, area_needed, flows_of
from cdu_hen.milp.matches import HOT, Match
from cdu_hen.milp.variables import CostModel, Expression, Model
from cdu_hen.network.basis import Line
from cdu_hen.network.equipment import AS_IT_IS, ExistingUnit, Purchase, UnitLaw
from cdu_hen.network.hydraulics import budget
from cdu_hen.network.problem import Problem
from cdu_hen.network.rules import Range
from cdu_hen.network.unit_laws import law_of

MOST_BOOST = 30.0  # bar, where no design pressure limits it
WITHIN_REACH = 0.02  # share by which a flow may break a limit, since the polish can still move it

Means = tuple[float, float] | None  # °C, of the hot and the cold side's ends, where they are known


def has_options(problem: Problem, unit: ExistingUnit) -> bool:
    """Or else it gains area by the m²."""
    return problem.fit is not None and unit.area is not None and not problem.grows_by_area(unit)


def options_at(
    model: CostModel, match: Match, flows: tuple[float, float], means: Means
) -> Iterator[tuple[Purchase, ExistingUnit, UnitLaw | None]]:
    """Those of an existing unit that allow these flows, each with the unit as it then is, and its law."""
    problem = model.problem
    unit = problem.existing[match.name]
    for option in (AS_IT_IS, *unit.options):
        law = law_of(problem, after := option.applied(unit), *match.streams)
        sides = zip(match.streams, _sides(law, flows, means), strict=False)
        if all(outside_flows(*side) <= WITHIN_REACH for name, side in sides if name not in model.circuits):
            yield option, after, law


def one_option(model: Model) -> Iterator[Expression]:
    """A working unit is as it is, or has one purchase made. That must allow its flows, and give it the area."""
    for u, match in enumerate(model.matches):
        if (unit := model.problem.existing.get(match.name)) is None or not has_options(model.problem, unit):
            continue
        flows, areas, limits = flows_of(model, match), [], []
        means = (fmean(match.ends[:2]), fmean(match.ends[2:])) if match.ends else None
        for option, after, law in options_at(model, match, flows, means):
            model.buy(u, chosen := model.binary("purchase"), option.cost, option.added_area, option)
            sides = _sides(law, flows, means)
            resistance = law.fixed + sum(film_resistance(*side) for side in sides) if law else 1.0
            areas.append((after.area or 0.0) * _ft(model.problem, match, after) / resistance * chosen)
            limits.append((chosen, flow_range(law, means)))
            for name, share, side in zip(match.streams, match.shares, sides, strict=False):
                model.add_drop(name, share, pressure_drop(*side) * chosen)
        yield total(chosen for chosen, _ in limits) == model.exists[u]
        yield area_needed(model, u) <= total(areas)
        if match.hot in model.circuits:
            yield from circulation(model, match.hot, match.shares[HOT], limits)


def flow_range(law: UnitLaw | None, means: Means) -> Range:
    """kg/s, that a unit's hot side may have."""
    return (law.hot.least_flow, most_flow_at(law.hot, means[HOT] if means else law.hot.t)) if law else (0.0, math.inf)


def circulation(
    model: CostModel, name: str, share: float, limits: Sequence[tuple[Expression, Range]]
) -> Iterator[Expression]:
    """A pump-around's flow goes with its duty. A unit's `share` of it has to be in the range of the chosen size."""
    stream = model.problem.stream[name]
    per_flow = stream.duty / stream.flow / share / model.scale
    duty, largest = model.pumparound_duty[name], model.circuits[name].max_duty / model.scale
    yield duty >= total(min(least * per_flow, 2 * largest) * chosen for chosen, (least, _) in limits)
    yield duty <= largest - total(max(largest - most * per_flow, 0.0) * chosen for chosen, (_, most) in limits)


def _sides(law: UnitLaw | None, flows: tuple[float, float], means: Means) -> list[tuple[SideLaw, float, float]]:
    """Each one's law, flow and temperature. A textbook's unit has none."""
    return list(zip((law.hot, law.cold), flows, means or (law.hot.t, law.cold.t), strict=True)) if law else []


def _ft(problem: Problem, match: Match, unit: ExistingUnit) -> float:
    if fixed := unit.fixed_correction(problem.technology_of(unit)):
        return fixed
    if match.ends:
        return multipass_factor(*match.ends, unit.shells_for_ft)
    return 1 - (1 - MULTIPASS_FT) / unit.shells_for_ft


def pump_head(model: CostModel) -> Iterator[Expression]:
    """A line loses no more than its pump has to spare, or would with a larger impeller or a booster.

    A pump-around's pump has less at a higher duty, and its curve has an end. Hot crude needs more to stay liquid.
    """
    for line in model.problem.lines:
        own, beyond = budget(model.problem, line), model.variable("extra_head")
        flow, largest = total([1.0]), 1.0
        if circuit := model.circuits.get(line.name):
            stated = model.problem.stream[line.name].duty
            flow, largest = model.pumparound_duty[line.name] * (model.scale / stated), circuit.max_duty / stated
        head = total(part for name in line.streams for part in model.drops[name]) + 2 * own.droop * (flow - 1)
        if own.boiling_slope:
            boiling = model.variable("boiling_pressure")
            yield boiling >= own.boiling_slope * (_heat_ahead_of_furnace(model, line) - own.boiling_heat)
            head += boiling
        yield beyond >= head - own.spare
        model.running.append(own.running_cost + own.cost_per_flow * (flow - 1) + own.cost_per_bar * beyond)
        if math.isfinite(own.most):
            yield head <= own.most
        if own.booster_cost:
            impeller, booster = model.binary("impeller"), model.binary("booster")
            gains = (max(min(most - own.spare, MOST_BOOST), 0.0) for most in (own.with_impeller, own.most))
            yield beyond <= total(gain * switch for gain, switch in zip(gains, (impeller, booster), strict=True))
            yield beyond >= own.least_boost * booster
            model.capital.append(own.impeller_cost * impeller + own.booster_cost * booster)
            if largest > (end := own.end_of_curve):
                most = min(largest, own.most_flow)
                yield flow <= end + (min(own.end_with_impeller, most) - end) * impeller + (most - end) * booster


def _heat_ahead_of_furnace(model: CostModel, line: Line) -> Expression:
    units = zip(model.duty, model.matches, strict=True)
    return model.scale * total(q for q, m in units if m.cold in line.streams and not model.problem.is_fired(m.hot))
