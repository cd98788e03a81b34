"""The best duties for given hardware, by one linear programme on the tangents of each period.

Installed area is free, so in a good retrofit nearly every unit uses all of its own, in every period. Random shifts of
heat take thousands of moves to get back to that after a change of structure or of size.
"""

from __future__ import annotations

import math

from cdu_hen.equipment.exchanger import log_mean
from cdu_hen.network.design import IDLE_DUTY
from cdu_hen.search.kernels.chance import below, either_sign, small_share, uniform
from cdu_hen.search.kernels.edits import add_duty, is_same, on_same_streams
from cdu_hen.search.kernels.jit import kernel
from cdu_hen.search.kernels.layers import in_period, tables_in
from cdu_hen.search.kernels.objective import with_option
from cdu_hen.search.kernels.simplex import minimise
from cdu_hen.search.kernels.sizing import ends_of
from cdu_hen.search.records import COLD, HOT, NONE, Programme, Record, Records, State, Tables

AS_IT_IS = 0.3  # the chance that a resized unit is tried with nothing bought
MOST_GROWTH = 0.7  # of the log of a new unit's area, in one resizing
KEPT_ON_UTILITY = 0.02  # of a heater's or cooler's duty, since the design is to stay as it is
LEAST_KEPT = 1e-5  # and of the typical duty
NEAR_APPROACH, INSIDE_APPROACH = 12.0, 0.05  # K above the least: within which it gets a row, and which that aims at
SHORT_OF_AREA = 0.03  # of the way to using all of it, since a tangent overshoots
NEW_AREA_PRICE = 3.0  # times a new unit's own, so that it is resizing that changes it
USUAL_FALL_OF_FT = 0.8  # share of a new unit's spare area that is left once Ft has fallen
DEAREST = 1e4  # typical units' costs, for lacking the area for a typical duty
SMALLEST_CHANGE = 1e-3  # K


@kernel
def keep_sizes(states: State, saved: State, sizes: Records) -> None:
    """Each unit that is still on its streams is to have its saved size, and any other the size that it now needs."""
    for slot in range(states.totals[0, 0].slots):
        unit, old, size = states.units[0, slot], saved.units[0, slot], sizes[slot]
        same = is_same(unit, in_period(saved, 0), slot) and old.hardware == unit.hardware
        units = saved.units if same and on_same_streams(old, unit) else states.units
        size.area, size.option = 0.0, NONE
        for period in range(len(states.totals)):
            size.area = max(size.area, units[period, slot].bought_area)
            size.option = max(size.option, units[period, slot].option)


@kernel
def resize(hardware: Records, state: State, slot: int, size: Record) -> bool:
    """Draw another option for an existing exchanger, or another area for a new one."""
    unit, old = state.units[slot], size.option
    if _utility_of(state, unit) != NONE:
        return False
    if unit.hardware == NONE:
        size.area *= math.exp(either_sign() * MOST_GROWTH * small_share(1.2))
        return True
    existing = hardware[unit.hardware]
    size.option = existing.first_option + (0 if uniform() < AS_IT_IS else below(existing.options))
    return existing.options > 1 and size.option != old


@kernel
def rerate(year: Tables, states: State, programme: Programme, only: int, reach: float) -> bool:
    """At the programme's sizes, in `only` one period or in all, with no duty moved by more than the share `reach`.

    Says whether any period had a solution.
    """
    for slot in range(states.totals[0, 0].slots):
        unit, option, differs = states.units[0, slot], programme.sizes[slot].option, False
        for period in range(len(states.totals) if unit.installed and unit.hardware != NONE and option != NONE else 0):
            differs |= states.units[period, slot].option != option and states.units[period, slot].duty > 0
        if differs:
            with_option(year, states, slot, option)
            for period in range(len(states.totals)):
                add_duty(states.streams[period], states.units[period, slot], 0.0)
    solved = False
    for period in range(len(states.totals)):
        if only in (NONE, period):
            solved |= _rerate(tables_in(year, period), in_period(states, period), programme, reach)
    return solved


@kernel
def _rerate(tables: Tables, state: State, programme: Programme, reach: float) -> bool:
    """The columns are each exchanger's change in duty, and then the duty for which each lacks area."""
    terms, count, used = tables.terms[0], 0, len(state.streams)
    for slot in range(state.totals[0].slots):
        unit, programme.sizes[slot].column = state.units[slot], NONE
        if unit.installed and unit.duty > IDLE_DUTY and _utility_of(state, unit) == NONE:
            programme.sizes[slot].column, most = count, reach * unit.duty / terms.typical_duty
            _bound(programme.columns[count], slot, -most, most + 0.02 * reach, 0.0)
            count += 1
    for row in range(used + 2 * count):
        for column in range(2 * count):
            programme.tableau[row, column] = 0.0
    for stream in range(len(state.streams)):
        _heat_balance(tables, state, programme, stream)
    for column in range(count):
        used = _limits(tables, state, programme, column, count + column, used, reach)
    rows, columns = programme.rows[:used], programme.columns[: 2 * count]
    if not minimise(programme.tableau, rows, columns):
        return False
    for variables in (rows, columns):
        for variable in variables:
            if variable.number != NONE and variable.value != 0:
                add_duty(state.streams, state.units[variable.number], variable.value * terms.typical_duty)
    for stream in range(len(state.streams)):
        own, slot = state.streams[stream], programme.utilities[stream]
        missing = min(max(own.heat, own.least), own.most) - own.heat
        if slot != NONE and abs(missing) > 1e-9 * own.heat and state.units[slot].duty + missing > IDLE_DUTY:
            add_duty(state.streams, state.units[slot], missing)
    return True


@kernel
def _heat_balance(tables: Tables, state: State, programme: Programme, stream: int) -> None:
    """A stream's largest heater or cooler takes up what the exchangers leave, and gives their heat its price."""
    own, steps, scale = state.streams[stream], state.steps[stream], tables.terms[0].typical_duty
    closing, duty, price = NONE, -1.0, 0.0
    for position in range(own.length):
        slot = steps[position].token
        if slot >= 0 and _utility_of(state, state.units[slot]) != NONE and state.units[slot].duty > duty:
            closing, duty, price = (
                slot,
                state.units[slot].duty,
                tables.streams[_utility_of(state, state.units[slot])].price,
            )
    for position in range(own.length):
        slot = steps[position].token
        if slot >= 0 and programme.sizes[slot].column != NONE:
            programme.tableau[stream, programme.sizes[slot].column] = 1.0
            programme.columns[programme.sizes[slot].column].cost -= price * scale
    least, most = own.least - own.heat, own.most - own.heat
    if closing != NONE:
        least, most = -math.inf, most + max(duty - max(KEPT_ON_UTILITY * duty, LEAST_KEPT * scale), 0.0)
    programme.utilities[stream] = closing
    _bound(programme.rows[stream], NONE, least / scale, most / scale, 0.0)


@kernel
def _limits(tables: Tables, state: State, programme: Programme, column: int, lack: int, row: int, reach: float) -> int:
    """An exchanger's rows, from `row` on: for its approach where that is near, and for its area. Returns the next."""
    terms, slot = tables.terms[0], programme.columns[column].number
    unit, duty = state.units[slot], state.units[slot].duty / terms.typical_duty
    hot_in, hot_out, cold_in, cold_out = ends_of(tables, unit)
    fall, rise, hot_end, cold_end = hot_in - hot_out, cold_out - cold_in, hot_in - cold_out, hot_out - cold_in
    approach, change = min(hot_end, cold_end), max(fall, rise, SMALLEST_CHANGE)
    _bound(programme.columns[lack], NONE, 0.0, 0.0, 0.0)
    if approach < terms.min_approach + NEAR_APPROACH:
        _add_upstream(state, programme, slot, row, fall / change, rise / change)
        programme.tableau[row, column] = (rise if hot_end < cold_end else fall) / change
        room = (approach - terms.min_approach - INSIDE_APPROACH) / change
        _bound(programme.rows[row], NONE, -math.inf, duty * max(room, -0.9 * reach), 0.0)
        row += 1
    if approach <= 0:
        return row
    spare, price, inlets = unit.spare_area, terms.price_of_area * unit.needed_area, max(hot_in - cold_in, change)
    if unit.hardware == NONE:
        area, price = programme.sizes[slot].area, NEW_AREA_PRICE * unit.capital
        spare = USUAL_FALL_OF_FT * 2 * (area - unit.bought_area) / (area + unit.bought_area)
    # Counter-current, dQ / d(ln UA); and heat that is passed upstream takes each side's effectiveness off it
    gain = duty * hot_end * cold_end / inlets / log_mean(hot_end, cold_end)
    _add_upstream(state, programme, slot, row, fall / inlets, rise / inlets)
    programme.tableau[row, column], programme.tableau[row, lack] = 1.0, -1.0
    _bound(programme.rows[row], NONE, -math.inf, gain * (spare - SHORT_OF_AREA * abs(spare)), 0.0)
    price = min(terms.annualisation * price / terms.weight / gain, DEAREST * terms.typical_cost)
    _bound(programme.columns[lack], NONE, 0.0, 10 * duty, price)
    return row + 1


@kernel
def _add_upstream(state: State, programme: Programme, slot: int, row: int, hot: float, cold: float) -> None:
    """These factors, for the exchangers that a unit's hot and cold streams pass on their way to it."""
    unit = state.units[slot]
    for side in (HOT, COLD):
        stream = unit.stream[side]
        for position in range(state.streams[stream].length):
            other = state.steps[stream, position].token
            if other == slot:
                break
            if other >= 0 and programme.sizes[other].column != NONE and state.units[other].q_in[side] < unit.q_in[side]:
                programme.tableau[row, programme.sizes[other].column] += hot if side == HOT else cold


@kernel
def _bound(variable: Record, slot: int, least: float, most: float, cost: float) -> None:
    variable.number, variable.least, variable.most, variable.cost = slot, least, most, cost


@kernel
def _utility_of(state: State, unit: Record) -> int:
    last = max(unit.stream[HOT], unit.stream[COLD])
    return last if last >= len(state.streams) else NONE
