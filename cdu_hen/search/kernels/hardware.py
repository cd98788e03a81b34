"""Hardware in cheap forms, as `network.units` and `network.hydraulics` have it: options, new shells and pressures."""

from __future__ import annotations

import math

from cdu_hen.equipment.arrangement import least_shells
from cdu_hen.equipment.exchanger import (
    Ends,
    added_area_cost,
    enlarged,
    installed_area_per_kw,
    multipass_factor,
    new_unit_cost,
)
from cdu_hen.equipment.laws import (
    film_resistance,
    head_added,
    head_taken,
    in_series,
    least_area,
    most_flow_at,
    new_shells,
    outside_flows,
    pressure_drop,
    pump_capital,
    pumping_cost,
    thinning,
    trains_for,
    warming,
)
from cdu_hen.search.kernels.edits import stands_in_place
from cdu_hen.search.kernels.jit import inlined, kernel, shared
from cdu_hen.search.records import CLOSE, COLD, HOT, NEXT, OPEN, Record, Records, State, Tables

SHORTFALL = 10.0  # K of broken approach that weigh as much as lacking a unit's whole area, or its whole flow
BAR = 3.0  # K for each bar that a line loses beyond its limit
MOST_LACK = 0.3  # share of the area that it needs, which a unit may lack at a price
KEPT_SPARE = 1e-3  # share of its area that a rerating leaves unused
FALL_OF_FT = 2.5  # times 1 / Ft - 1: the area that a lower Ft takes, beside what a higher duty does
ENOUGH = 1e-6  # relative
ROUNDING = 1e-4  # bar

shared(least_shells, in_series, least_area, trains_for, new_shells, warming, thinning, film_resistance, pressure_drop)
shared(most_flow_at, outside_flows, head_taken, head_added, pump_capital, pumping_cost)


@inlined
def _flow(streams: Records, unit: Record, side: int) -> float:
    """kg/s. Any figure will do for a utility."""
    return streams[unit.stream[side]].flow * unit.duty / max(unit.q_out[side] - unit.q_in[side], 1e-200)


@kernel
def buy_shells(tables: Tables, unit: Record, film_area: float, ends: Ends) -> None:
    """A new unit that is to be a standard size, of the cheapest technology that serves its pair."""
    hot, cold = unit.stream[HOT], unit.stream[COLD]
    law, flows = tables.pair_laws[hot, cold], (_flow(tables.streams, unit, HOT), _flow(tables.streams, unit, COLD))
    needed, violation = unit.duty * film_area * law.area_factor, unit.violation
    for number in range(len(tables.technologies)):
        if tables.serves[hot, cold, number]:
            offer = tables.technologies[number]
            area, shells, _, beyond = new_shells(needed, ends, flows, law, offer.max_shell_area)
            capital = new_unit_cost(area, shells, offer.fixed_cost, offer.area_cost, offer.area_exponent)
            if capital < unit.capital:
                unit.capital, unit.bought_area, unit.shells, unit.option = capital, area, shells, number
                unit.violation = violation + SHORTFALL * beyond
                unit.drop[HOT], unit.drop[COLD] = law.hot_drop * area / flows[0], law.cold_drop * area / flows[1]


@kernel
def equip(tables: Tables, unit: Record, conductance: float, film_area: float, ends: Ends) -> None:
    """An existing unit with the cheapest of its options that serves; or with its own `option`, if that is `held`."""
    existing, terms = tables.hardware[unit.hardware], tables.terms[0]
    first = unit.option if unit.held else existing.first_option
    flows = _flow(tables.streams, unit, HOT), _flow(tables.streams, unit, COLD)
    relocated, least_excess, least_cost = not stands_in_place(existing, unit), math.inf, math.inf
    t_hot, t_cold = (ends[0] + ends[1]) / 2, (ends[2] + ends[3]) / 2
    ft_shells, multipass_ft = 0, 0.0  # most options share their shells
    for number in range(first, first + (1 if unit.held else existing.options)):
        option = tables.options[number]
        if least_excess == 0 and least_cost <= option.cost:
            break
        hot, cold = tables.side_laws[number, unit.stream[HOT]], tables.side_laws[number, unit.stream[COLD]]
        scale = option.fixed + film_resistance(hot, flows[0], t_hot) + film_resistance(cold, flows[1], t_cold)
        area = unit.duty * installed_area_per_kw(
            conductance, film_area, option.u, option.fouling, relocated and option.measured, scale
        )
        cost, bought, shell_cost, most, ft = option.cost, option.added_area, 0.0, option.area, 1.0
        if option.grows:
            shell_area, most = tables.technologies[existing.technology].max_shell_area, most + existing.most_growth
            _, area, shells, ft = enlarged(
                area, option.area, option.shells, option.correction, ends, terms.max_retube, shell_area
            )
            if ft and area > option.area:
                bought, shell_cost = area - option.area, terms.added_shell_cost * (shells - option.shells)
                cost += shell_cost + added_area_cost(
                    bought, 0, 1.0, terms.added_area_fixed_cost, terms.added_area_cost, 0.0
                )
        else:
            if not option.correction and option.shells != ft_shells:
                ft_shells = option.shells
                multipass_ft = multipass_factor(ends[0], ends[1], ends[2], ends[3], ft_shells)
            ft = 1.0 if option.correction else multipass_ft
            area /= option.correction if option.correction else multipass_ft
        excess = 1.0 if area == math.inf else _beyond(1 - most / area)
        if 0 < excess < MOST_LACK and terms.price_of_area < math.inf:
            cost, excess = cost + terms.price_of_area * (area - most), 0.0
        excess += _beyond(outside_flows(hot, flows[0], t_hot)) + _beyond(outside_flows(cold, flows[1], t_cold))
        if number == first or excess < least_excess or (excess == least_excess and cost < least_cost):
            least_excess, least_cost = excess, cost
            unit.option, unit.bought_area, unit.shell_cost = number, bought, shell_cost
            unit.needed_area = min(area, most)
            unit.spare_area = _spare(option.area + (bought if option.grows else 0.0), area, ft)
    unit.capital += least_cost
    unit.violation += SHORTFALL * least_excess
    option = tables.options[unit.option]
    longer = 1 + unit.bought_area / option.area if option.grows else 1.0
    for side in (HOT, COLD):
        law = tables.side_laws[unit.option, unit.stream[side]]
        unit.drop[side] = longer * pressure_drop(law, flows[side], t_hot if side == HOT else t_cold)


@inlined
def _spare(area: float, needed: float, ft: float) -> float:
    if area == math.inf or needed == math.inf or ft == 0:
        return 0.0 if area == math.inf else -MOST_LACK
    return (2 * (area - needed) / (area + needed) - KEPT_SPARE) / (1 + FALL_OF_FT * (1 / ft - 1))


@inlined
def _beyond(share: float) -> float:
    return share if share > ENOUGH else 0.0


@kernel
def pump_line(tables: Tables, state: State, splits: Records, number: int) -> tuple[float, float, float, float]:
    """One line's flow, the head that is added, its capital and its violation. `splits` has a row for each depth."""
    drop, heat, flow = 0.0, 0.0, 1.0
    for stream in range(len(state.streams)):
        if tables.streams[stream].line != number:
            continue
        if tables.streams[stream].pumparound:
            flow = state.streams[stream].heat / tables.streams[stream].duty
        side, depth = HOT if tables.streams[stream].hot else COLD, 0
        for position in range(state.streams[stream].length):
            token = state.steps[stream, position].token
            if token == OPEN:
                splits[depth].drop_before = splits[depth].drop_after = drop
                depth += 1
            elif token == NEXT:
                splits[depth - 1].drop_after = max(splits[depth - 1].drop_after, drop)
                drop = splits[depth - 1].drop_before
            elif token == CLOSE:
                depth -= 1
                drop = max(splits[depth].drop_after, drop)
            else:
                unit = state.units[token]
                drop, heat = (
                    drop + unit.drop[side],
                    heat + (0.0 if tables.streams[unit.stream[HOT]].fired else unit.duty),
                )
    budget = tables.lines[number]
    head = head_taken(budget, drop, flow, heat)
    capital = pump_capital(budget, head - ROUNDING, flow)
    if capital and flow <= budget.end_of_curve:
        price = tables.terms[0].price_of_head
        capital = min(capital, price * (head - budget.spare))
        if head > budget.with_impeller:
            capital = min(capital, budget.impeller_cost + price * (head - budget.with_impeller))
    violation = BAR * max(0.0, head - ROUNDING - budget.most) + SHORTFALL * max(0.0, flow - budget.most_flow)
    return flow, head_added(budget, head, capital), capital, violation
