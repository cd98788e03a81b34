"""Carrying a move that was made in one period over to the others, so that all keep one design."""

from __future__ import annotations

from cdu_hen.network.design import IDLE_DUTY
from cdu_hen.search.kernels.balance import settle
from cdu_hen.search.kernels.edits import add_duty, is_same, on_same_streams, remove_unit, touch
from cdu_hen.search.kernels.jit import inlined, kernel
from cdu_hen.search.kernels.layers import in_period, tables_in
from cdu_hen.search.records import COLD, HOT, Records, State, Tables

LARGEST_SCALE = 5.0


@kernel
def carry_over(
    year: Tables, states: State, saved: State, level: int, lead: int, together: bool, route: Records
) -> bool:
    """`saved` holds the states from before the move. Says whether every period could close its balances again.

    Moving `together`, the other periods make the lead's changes of duty and flow too, each at its own scale.
    """
    count, last = len(states.totals), lead
    after, before = in_period(states, lead), in_period(saved, lead)
    for turn in range(1, 2 * count - 1):
        period = (lead + turn) % count
        state, first_time = in_period(states, period), turn < count
        scale = _scale(after, before, state) if together and first_time else 0.0
        # The second time round, a period only takes in the heaters and coolers that later ones have added.
        _take_design(in_period(states, last), state, level)
        last = period
        if first_time:
            _take_changes(after, before, state, level, scale)
            state.totals[0].keeps_idle = True
            if not settle(tables_in(year, period), state, route) and state.totals[0].imbalance == 0:
                return False
    _drop_unused(states)
    return True


@inlined
def _scale(after: State, before: State, state: State) -> float:
    """This period's duty over the lead's, in the unit that was removed, else rematched, else raised."""
    scale, rank = 1.0, 0
    for slot in range(before.totals[0].slots):
        old, new = before.units[slot], after.units[slot]
        if old.installed and old.duty > 0:
            own = 3 if not is_same(old, after, slot) else 1 if new.duty > old.duty else 0
            own = 2 if own < 3 and not on_same_streams(old, new) else own
            if own > rank:
                scale, rank = state.units[slot].duty / old.duty, own
    return scale if rank > 1 else min(scale, LARGEST_SCALE)


@inlined
def _take_design(source: State, state: State, level: int) -> None:
    """The source's units and paths. A unit that is new here starts bypassed."""
    totals = state.totals[0]
    for slot in range(source.totals[0].slots):
        unit, own = source.units[slot], state.units[slot]
        had, kept = slot < totals.slots and own.installed, unit.installed and is_same(unit, state, slot)
        if kept and own.hardware == unit.hardware and on_same_streams(own, unit):
            continue
        if had:
            add_duty(state.streams, own, 0.0)
        own.installed, totals.repiped = unit.installed, totals.repiped or had or unit.installed
        if unit.installed:
            own.hardware, own.serial, own.duty = unit.hardware, unit.serial, own.duty if kept else 0.0
            for side in (HOT, COLD):
                own.stream[side], own.q_in[side], own.q_out[side] = unit.stream[side], 0.0, 1.0
            add_duty(state.streams, own, 0.0)
    totals.slots, totals.serial = source.totals[0].slots, source.totals[0].serial
    for stream in range(len(state.streams)):
        if source.streams[stream].unsaved[level] and not _same_path(source, state, stream):
            state.streams[stream].length, totals.repiped = source.streams[stream].length, True
            for position in range(source.streams[stream].length):
                state.steps[stream, position] = source.steps[stream, position]
            touch(state.streams[stream])


@kernel
def _same_path(one: State, other: State, stream: int) -> bool:
    same, position = one.streams[stream].length == other.streams[stream].length, 0
    while same and position < one.streams[stream].length:
        same = one.steps[stream, position].token == other.steps[stream, position].token
        position += 1
    return same


@inlined
def _take_changes(after: State, before: State, state: State, level: int, scale: float) -> None:
    for slot in range(after.totals[0].slots if scale else 0):
        unit = after.units[slot]
        change = unit.duty - (before.units[slot].duty if is_same(unit, before, slot) else 0.0)
        if unit.installed and change != 0:
            own = state.units[slot]
            emptied = own.duty + scale * change <= IDLE_DUTY + 1e-9 * own.duty
            add_duty(state.streams, own, -own.duty if emptied else scale * change)
    for stream in range(len(state.streams)):
        own, steps = state.streams[stream], state.steps[stream]
        resplit = scale > 0 and own.branches > 0 and after.streams[stream].unsaved[level]
        if resplit and _same_path(after, before, stream) and _same_path(after, state, stream):
            for position in range(own.length):
                steps[position].bias *= after.steps[stream, position].bias / before.steps[stream, position].bias
            touch(own)
        if own.stale:
            own.heat = 0.0
            for position in range(own.length):
                own.heat += state.units[steps[position].token].duty if steps[position].token >= 0 else 0.0


@inlined
def _drop_unused(states: State) -> None:
    for slot in range(states.totals[0, 0].slots):
        unused = states.units[0, slot].installed
        for period in range(len(states.totals)):
            unused = unused and states.units[period, slot].duty <= IDLE_DUTY
        for period in range(len(states.totals) if unused else 0):
            remove_unit(in_period(states, period), slot)
