"""The sizes that a unit of the sequence model may have, each with the heat that it passes for each kelvin."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from cdu_hen.equipment.arrangement import duty_per_kelvin
from cdu_hen.equipment.exchanger import installed_area_per_kw, log_mean
from cdu_hen.equipment.laws import pressure_drop
from cdu_hen.milp.hardware import flow_range, has_options, options_at
from cdu_hen.milp.matches import Match
from cdu_hen.milp.variables import CostModel
from cdu_hen.network.design import Exchanger
from cdu_hen.network.equipment import AS_IT_IS, ExistingUnit, Purchase
from cdu_hen.network.exchanger import Side, profile
from cdu_hen.network.problem import Problem
from cdu_hen.network.rules import Range
from cdu_hen.network.units import Placed, rate_unit

EFFECTIVENESS = (0.12, 0.3, 0.5, 0.68, 0.82, 0.93)  # of the most heat that the approach allows
ABOUT_THE_KNOWN = (0.4, 0.7, 0.88, 1.0, 1.08, 1.2, 1.5)  # times the duty of a known unit
LARGEST_RATE = 1e9  # kW/K, of a stream that condenses or boils


class Size(NamedTuple):
    per_kelvin: float  # kW for each K between the inlets
    capital: float = 0.0
    bought_area: float = 0.0
    drops: tuple[float, float] = (0.0, 0.0)  # bar, hot and cold
    purchase: Purchase | None = None
    hot_flows: Range = (0.0, math.inf)  # kg/s, the least and the most
    standard: bool = True  # or bought by the m², so that any size between two such can be had
    by_flow: float = 0.0  # the power of the hot stream's flow with which `per_kelvin` grows


def sizes_of(model: CostModel, match: Match, hot: Side, cold: Side) -> list[Size]:
    """Between these sides, which have no length where the known network lacks the unit."""
    problem = model.problem
    if (most := _most_duty(problem, hot, cold)) <= 0:
        return []
    unit, known = problem.existing.get(match.name), _duty(hot, cold, problem)
    sizes = (
        list(_as_installed(model, match, unit, *_passing(problem, hot, cold, min(known, most) or most / 2)))
        if unit
        else []
    )
    if unit is None or not (has_options(problem, unit) or unit.untouchable or not problem.retrofit.max_added_area):
        duties = [share * known for share in ABOUT_THE_KNOWN] if known else [share * most for share in EFFECTIVENESS]
        tried = (_bought(problem, match, hot, cold, duty) for duty in sorted({min(own, most) for own in duties}))
        sizes += [size for size in tried if size and size.capital]
    return sizes


def _duty(hot: Side, cold: Side, problem: Problem) -> float:
    side = hot if hot.curve.name in problem.stream else cold
    return side.flow * (side.q_out - side.q_in)


def _most_duty(problem: Problem, hot: Side, cold: Side) -> float:
    """As far as the approach at either end allows, and no more than a stream has in all."""
    limits = []
    for side, other in ((hot, cold), (cold, hot)):
        if side.curve.name in problem.stream:
            reach = side.curve.heat_at(other.t_in - side.curve.direction * problem.min_approach, after_level=True)
            limits.append(min(side.flow * (reach - side.q_in), side.curve.duty))
    return min(limits)


def _passing(problem: Problem, hot: Side, cold: Side, duty: float) -> tuple[Side, Side]:
    def side(own: Side) -> Side:
        return replace(own, q_out=own.q_in + duty / own.flow) if own.curve.name in problem.stream else own

    return side(hot), side(cold)


def _rates(problem: Problem, hot: Side, cold: Side) -> tuple[float, float]:
    duty = _duty(hot, cold, problem)
    first, second = (duty / max(abs(side.t_out - side.t_in), duty / LARGEST_RATE) for side in (hot, cold))
    return first, second


def _bought(problem: Problem, match: Match, hot: Side, cold: Side, duty: float) -> Size | None:
    """The new unit, or the existing one grown by the m², that passes this duty."""
    hot, cold = _passing(problem, hot, cold, duty)
    (rated,) = rate_unit([Placed.of(problem, Exchanger(match.name, *match.streams, duty), hot, cold)])
    if rated.faults or not math.isfinite(rated.area):
        return None
    if old := problem.existing.get(match.name):
        area, shells = rated.growth
        if area > problem.retrofit.max_added_area * (old.area or 0.0):
            return None
        capital = problem.retrofit.cost_of_growth(area, shells) if area else 0.0
        capital += rated.purchase.cost if rated.purchase and area else 0.0
    else:
        area, capital = rated.area, problem.technology[rated.technology].capital(rated.area, rated.shells)
    by_flow = _by_flow(rated.conductance, *_rates(problem, hot, cold), 0)
    return Size(
        duty / (hot.t_in - cold.t_in),
        capital,
        area,
        rated.drops,
        standard=not old and problem.designs(*match.streams),
        by_flow=by_flow,
    )


def _as_installed(model: CostModel, match: Match, unit: ExistingUnit, hot: Side, cold: Side) -> Iterator[Size]:
    """As it is and with each option, by its effectiveness, which at given flows does not depend on temperatures."""
    problem, flow = model.problem, profile(hot, cold)
    if not math.isfinite(flow.conductance):
        return
    flows, relocated = (hot.mass_flow or 1.0, cold.mass_flow or 1.0), match.streams != (unit.hot, unit.cold)
    means = hot.t_mean, cold.t_mean
    # With bent heat curves a unit needs more or less area than its ends suggest.
    mean_difference, rates = log_mean(hot.t_in - cold.t_out, hot.t_out - cold.t_in), _rates(problem, hot, cold)
    for option, after, law in options_at(model, match, flows, means):
        if law:
            per_kw = law.area_per_kw(flow.conductance, flow.area, flows, means, relocated)
        else:
            per_kw = installed_area_per_kw(flow.conductance, flow.area, after.u or 0.0, after.fouling, relocated)
        correction = after.fixed_correction(problem.technology_of(after))
        ua, shells = (after.area or 0.0) * (correction or 1.0) / per_kw / mean_difference, after.shells_for_ft
        arrangement = ua, *rates, 0 if correction else shells
        hot_drop, cold_drop = map(pressure_drop, (law.hot, law.cold), flows, means) if law else (0.0, 0.0)
        purchase = option if has_options(problem, unit) or option is not AS_IT_IS else None
        yield Size(
            duty_per_kelvin(*arrangement),
            option.cost,
            option.added_area,
            (hot_drop, cold_drop),
            purchase,
            flow_range(law, means),
            by_flow=_by_flow(*arrangement),
        )


def _by_flow(ua: float, hot_rate: float, cold_rate: float, shells: int) -> float:
    more, now = (duty_per_kelvin(ua, factor * hot_rate, cold_rate, shells) for factor in (1.01, 1.0))
    return (more / now - 1) / 0.01 if now else 0.0
