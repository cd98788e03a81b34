"""The elementary changes to a state, of which moves are made. They leave balances open."""

from __future__ import annotations

from cdu_hen.search.kernels.jit import inlined, kernel
from cdu_hen.search.kernels.paths import insert, insert_beside, take_out
from cdu_hen.search.records import ACCEPTED, COLD, HOT, LOOKED_AT, NONE, Record, Records, State


@kernel
def touch(stream_state: Record) -> None:
    stream_state.stale = stream_state.unsaved[ACCEPTED] = stream_state.unsaved[LOOKED_AT] = True


@inlined
def add_duty(stream_states: Records, unit: Record, heat: float) -> None:
    unit.duty += heat
    unit.stale = True
    for side in (HOT, COLD):
        if unit.stream[side] < len(stream_states):
            stream_states[unit.stream[side]].heat += heat
            touch(stream_states[unit.stream[side]])


@kernel
def attach(state: State, slot: int, side: int, stream: int, position: int, beside: bool) -> None:
    """Pipe one side of a unit into a stream: ahead of the step at `position`, or beside the unit there."""
    unit = state.units[slot]
    unit.stream[side], unit.q_in[side], unit.q_out[side] = stream, 0.0, 1.0
    state.totals[0].repiped = True
    if stream < len(state.streams):
        stream_state = state.streams[stream]
        stream_state.heat += unit.duty
        if beside:
            insert_beside(stream_state, state.steps[stream], position, slot)
        else:
            insert(stream_state, state.steps[stream], position, slot)


@kernel
def detach(state: State, slot: int, side: int) -> None:
    unit = state.units[slot]
    add_duty(state.streams, unit, 0.0)
    state.totals[0].repiped = True
    stream = unit.stream[side]
    if stream < len(state.streams):
        state.streams[stream].heat -= unit.duty
        take_out(state.streams[stream], state.steps[stream], slot)


@kernel
def remove_unit(state: State, slot: int) -> None:
    for side in (HOT, COLD):
        detach(state, slot, side)
    state.units[slot].installed = False


@kernel
def new_unit(hardware: Records, state: State, hot: int, cold: int) -> int:
    """A unit with no duty, still to be attached. It is an idle existing unit where one stands on this pair."""
    totals, slot = state.totals[0], 0
    while slot < totals.slots and state.units[slot].installed:
        slot += 1
    unit = state.units[slot]
    unit.stream[HOT], unit.stream[COLD], unit.duty, unit.hardware, unit.installed = hot, cold, 0.0, NONE, True
    unit.serial = totals.serial = totals.serial + 1
    totals.slots = max(totals.slots, slot + 1)
    add_duty(state.streams, unit, 0.0)
    for number in range(len(hardware)):
        if stands_in_place(hardware[number], unit) and user_of(state, number) == NONE:
            unit.hardware = number
            break
    return slot


@kernel
def stands_in_place(existing: Record, unit: Record) -> bool:
    return existing.stream[HOT] == unit.stream[HOT] and existing.stream[COLD] == unit.stream[COLD]


@kernel
def user_of(state: State, hardware: int) -> int:
    for slot in range(state.totals[0].slots):
        if state.units[slot].installed and state.units[slot].hardware == hardware:
            return slot
    return NONE


@inlined
def is_same(unit: Record, state: State, slot: int) -> bool:
    """Whether the state has this very unit in the slot, on whatever streams."""
    return slot < state.totals[0].slots and state.units[slot].installed and state.units[slot].serial == unit.serial


@inlined
def on_same_streams(unit: Record, other: Record) -> bool:
    return unit.stream[HOT] == other.stream[HOT] and unit.stream[COLD] == other.stream[COLD]
