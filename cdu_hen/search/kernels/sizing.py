"""One unit's area, capital and broken rules in one period, by the rating's own functions."""

from __future__ import annotations

import math

from cdu_hen.equipment.exchanger import (
    Ends,
    added_area_cost,
    counter_current,
    enlarged,
    installed_area_per_kw,
    lifted,
    log_mean,
    multipass_factor,
    new_unit_cost,
    segment_at,
    shells_for,
    temperature_on,
)
from cdu_hen.search.kernels.edits import stands_in_place
from cdu_hen.search.kernels.hardware import buy_shells, equip
from cdu_hen.search.kernels.jit import inlined, kernel, shared
from cdu_hen.search.records import COLD, HOT, NONE, Record, Records, Tables

BREACH = 3.0  # K of broken approach that weigh as much as one broken yes-or-no rule
SLACK = 1e-5  # K of rounding
NARROWEST = 0.3  # of the minimum approach; a smaller difference is sized as this

shared(segment_at, temperature_on, log_mean, counter_current, multipass_factor, installed_area_per_kw, enlarged)
shared(lifted, shells_for, new_unit_cost, added_area_cost)


@kernel
def temperature_at(segments: Records, q: float) -> float:
    return temperature_on(segments[segment_at(segments, q)], q)


@inlined
def size(tables: Tables, unit: Record, most_violation: float) -> None:
    """It is left unsized where its approach alone passes `most_violation`."""
    unit.stale, unit.shell_cost, unit.spare_area, unit.needed_area = False, 0.0, 0.0, math.inf
    unit.drop[HOT] = unit.drop[COLD] = 0.0
    if not unit.held:
        unit.option = NONE
    if unit.duty == 0:  # bypassed in this period
        unit.capital = unit.bought_area = unit.violation = 0.0
        return
    terms, hot, cold = tables.terms[0], unit.stream[HOT], unit.stream[COLD]
    hot_ends, cold_ends = (unit.q_in[HOT], unit.q_out[HOT]), (unit.q_in[COLD], unit.q_out[COLD])
    narrowest = NARROWEST * terms.min_approach
    approach, _, conductance, area = counter_current(
        tables.segments[hot], tables.segments[cold], hot_ends, cold_ends, narrowest, _lift(tables, unit)
    )
    unit.violation = max(0.0, terms.min_approach - SLACK - approach)
    if unit.violation > most_violation:
        return
    if not tables.pairs[hot, cold].allowed:
        unit.violation += BREACH
    elif len(tables.zones) and not (tables.streams[hot].utility or tables.streams[cold].utility):
        unit.violation += _outside_zones(tables.zones, unit, ends_of(tables, unit))
    if unit.hardware == NONE:
        _buy(tables, unit, area)
        return
    existing = tables.hardware[unit.hardware]
    unit.capital = unit.bought_area = 0.0
    relocated = not stands_in_place(existing, unit)
    if relocated:
        unit.capital = terms.relocation_cost
        if existing.stays_put or not tables.serves[hot, cold, existing.technology]:
            unit.violation += BREACH
    if existing.options:
        equip(tables, unit, conductance, area, ends_of(tables, unit))
    else:
        area = installed_area_per_kw(conductance, area, existing.u, existing.fouling, relocated)
        _reuse(tables, unit, existing, unit.duty * area)


@inlined
def _lift(tables: Tables, unit: Record) -> tuple[float, float]:
    shares = tables.streams[unit.stream[HOT]].shares
    return unit.rise * shares[0], unit.rise * shares[1]


@kernel
def ends_of(tables: Tables, unit: Record) -> Ends:
    hot, cold, lift = tables.segments[unit.stream[HOT]], tables.segments[unit.stream[COLD]], _lift(tables, unit)
    return (
        lifted(temperature_at(hot, unit.q_in[HOT]), lift),
        lifted(temperature_at(hot, unit.q_out[HOT]), lift),
        temperature_at(cold, unit.q_in[COLD]),
        temperature_at(cold, unit.q_out[COLD]),
    )


@kernel
def _outside_zones(zones: Records, unit: Record, ends: Ends) -> float:
    """The kelvins by which a unit overhangs the zone that fits it best."""
    hot_in, hot_out, cold_in, cold_out = ends
    least = math.inf
    for zone in range(len(zones)):
        hot, cold = zones[zone, unit.stream[HOT]], zones[zone, unit.stream[COLD]]
        if hot.member and cold.member:
            overhang = max(hot_in - hot.t_high, hot.t_low - hot_out, cold_out - cold.t_high, cold.t_low - cold_in)
            least = min(least, max(0.0, overhang - SLACK))
    return least


@inlined
def _buy(tables: Tables, unit: Record, film_area: float) -> None:
    """A new unit, of the cheapest technology that serves its pair."""
    hot, cold = unit.stream[HOT], unit.stream[COLD]
    unit.capital, counter_current_area = math.inf, unit.duty * film_area
    designed = len(tables.pair_laws) > 0 and tables.pair_laws[hot, cold].area_factor > 0
    if designed:
        buy_shells(tables, unit, film_area, ends_of(tables, unit))
    for number in range(0 if designed else len(tables.technologies)):
        if tables.serves[hot, cold, number]:
            offer = tables.technologies[number]
            area = counter_current_area / offer.correction
            shells = shells_for(area, offer.max_shell_area)
            capital = new_unit_cost(area, shells, offer.fixed_cost, offer.area_cost, offer.area_exponent)
            if capital < unit.capital:
                unit.capital, unit.bought_area = capital, area
    if unit.capital == math.inf:
        unit.capital, unit.bought_area = tables.terms[0].typical_capital, counter_current_area
        unit.violation += BREACH
    if unit.duty < tables.pairs[hot, cold].smallest:
        unit.violation += BREACH * (1 - unit.duty / tables.pairs[hot, cold].smallest)


@inlined
def _reuse(tables: Tables, unit: Record, existing: Record, counter_current_area: float) -> None:
    terms = tables.terms[0]
    ends = (0.0, 0.0, 0.0, 0.0) if existing.correction else ends_of(tables, unit)
    shell_area = tables.technologies[existing.technology].max_shell_area
    _, area, shells, factor = enlarged(
        counter_current_area, existing.area, existing.shells, existing.correction, ends, terms.max_retube, shell_area
    )
    if factor == 0:
        unit.violation += BREACH
    elif area > existing.area:
        unit.bought_area, added = area - existing.area, shells - existing.shells
        unit.shell_cost = added_area_cost(0.0, added, 0.0, 0.0, 0.0, terms.added_shell_cost)
        unit.capital += added_area_cost(
            unit.bought_area, added, 1.0, terms.added_area_fixed_cost, terms.added_area_cost, terms.added_shell_cost
        )
        unit.violation += BREACH * max(0.0, unit.bought_area - existing.most_growth) / terms.typical_area
