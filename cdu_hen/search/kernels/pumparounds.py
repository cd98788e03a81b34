"""Pump-around duties: the move that changes them, what they cost, and how their draws follow."""

from __future__ import annotations

import math

from cdu_hen.network.changes import SAME_PUMPAROUND_DUTY
from cdu_hen.network.design import IDLE_DUTY
from cdu_hen.search.kernels.balance import excess
from cdu_hen.search.kernels.chance import below, either_sign, small_share, uniform
from cdu_hen.search.kernels.edits import add_duty, touch
from cdu_hen.search.kernels.jit import inlined, kernel
from cdu_hen.search.records import COLD, NONE, Records, State, Tables

SAME_HEAT = 1e-6  # relative


@kernel
def redistribute(tables: Tables, stream_states: Records) -> bool:
    """Give a circuit another duty. Where their total is fixed, the others of its column make up for it."""
    count, total = len(tables.circuits), tables.terms[0].pumparound_total
    number = below(count)
    circuit = tables.circuits[number]
    duty = stream_states[circuit.stream].least + either_sign() * small_share(3.0) * (circuit.most - circuit.least)
    if circuit.candidates:
        duty = tables.candidates[number, below(circuit.candidates)]
    elif uniform() < 0.1 and not math.isnan(circuit.today):
        duty = circuit.today
    _set_duty(tables, stream_states, number, duty)
    first = below(count)
    for turn in range(first, first + count + 1):
        other, missing = turn % count, total - _total(tables, stream_states)
        if turn == first + count:  # it goes only as far as they can follow
            other = number
        elif other == number or tables.circuits[other].column != circuit.column:
            continue
        if abs(missing) > SAME_HEAT * total:
            _set_duty(tables, stream_states, other, stream_states[tables.circuits[other].stream].least + missing)
    return True


@kernel
def release(tables: Tables, stream_states: Records, column: int) -> None:
    """Let the duties of one column's circuits follow a move: a new exchanger pays only with more duty to take."""
    for circuit in tables.circuits:
        own = stream_states[circuit.stream]
        if circuit.column == column and not circuit.candidates and excess(own) == 0:
            own.least, own.most = min(circuit.least, own.least), max(circuit.most, own.most)


@kernel
def hold(tables: Tables, state: State, column: int) -> bool:
    """Each at the duty that it has come to. Says whether the column's largest cooler can make up their total."""
    for circuit in tables.circuits:
        own = state.streams[circuit.stream]
        own.least = own.most = min(max(own.heat, own.least), own.most)
    total, chosen, cooler = tables.terms[0].pumparound_total, NONE, NONE
    missing = total - _total(tables, state.streams)
    if not abs(missing) > SAME_HEAT * total:
        return True
    for number in range(len(tables.circuits)):
        circuit, own = tables.circuits[number], state.streams[tables.circuits[number].stream]
        has_room = circuit.column == column and circuit.least <= own.least + missing <= circuit.most
        for position in range(own.length if has_room and not circuit.candidates else 0):
            slot = state.steps[circuit.stream, position].token
            is_cooler = slot >= 0 and state.units[slot].stream[COLD] >= len(state.streams)
            if is_cooler and state.units[slot].duty > (
                IDLE_DUTY - missing if cooler == NONE else state.units[cooler].duty
            ):
                chosen, cooler = number, slot
    if cooler != NONE:
        add_duty(state.streams, state.units[cooler], missing)
        _set_duty(tables, state.streams, chosen, state.streams[tables.circuits[chosen].stream].least + missing)
    return cooler != NONE


@inlined
def changed_pumparounds(year: Tables, states: State) -> int:
    """Those whose duty is not today's in some period."""
    count = 0
    for number in range(year.circuits.shape[1]):
        changed = False
        for period in range(len(year.circuits)):
            circuit = year.circuits[period, number]
            change = abs(states.streams[period, circuit.stream].heat - circuit.today)
            changed = changed or change > SAME_PUMPAROUND_DUTY * circuit.today
        count += int(changed)
    return count


@kernel
def steam_cost(tables: Tables, stream_states: Records) -> tuple[float, float]:
    """The yearly stripping steam, and the kW by which the pump-arounds' rules are broken."""
    terms = tables.terms[0]
    steam = broken = 0.0
    missing = abs(terms.pumparound_total - _total(tables, stream_states))
    if missing > SAME_HEAT * terms.pumparound_total:
        broken += missing
    for curve in range(len(tables.steam)):
        points, load = tables.steam[curve], _load(tables, stream_states, tables.steam_weights[curve])
        broken += max(0.0, max(points[0].load - load, load - points[-1].load) - SAME_HEAT * abs(load))
        steam += _interpolate(points, load)
    return steam, broken


@kernel
def follow_draws(tables: Tables, stream_states: Records) -> None:
    """Give each stream the rise of its draw at the circuits' duties."""
    for stream in range(len(stream_states)):
        curve = tables.streams[stream].draw
        if curve != NONE:
            rise = _interpolate(tables.draws[curve], _load(tables, stream_states, tables.draw_weights[curve]))
            if rise != stream_states[stream].rise:
                stream_states[stream].rise = rise
                touch(stream_states[stream])


@inlined
def _load(tables: Tables, stream_states: Records, weights: Records) -> float:
    load = 0.0
    for number in range(len(tables.circuits)):
        load += weights[number] * stream_states[tables.circuits[number].stream].least
    return load


@kernel
def _total(tables: Tables, stream_states: Records) -> float:
    total = 0.0
    for circuit in tables.circuits:
        total += stream_states[circuit.stream].least
    return total


@kernel
def _set_duty(tables: Tables, stream_states: Records, number: int, wanted: float) -> None:
    """Hold a circuit at the nearest duty that it may have."""
    circuit = tables.circuits[number]
    duty = min(max(wanted, circuit.least), circuit.most)
    for listed in range(circuit.candidates):
        if listed == 0 or abs(tables.candidates[number, listed] - wanted) < abs(duty - wanted):
            duty = tables.candidates[number, listed]
    stream_state = stream_states[circuit.stream]
    stream_state.least = stream_state.most = duty
    touch(stream_state)


@kernel
def _interpolate(points: Records, load: float) -> float:
    value = points[0].value
    for k in range(1, len(points)):
        low, high = points[k - 1], points[k]
        if high.load > low.load and load > low.load:
            value = low.value + (high.value - low.value) * min(1.0, (load - low.load) / (high.load - low.load))
    return value
