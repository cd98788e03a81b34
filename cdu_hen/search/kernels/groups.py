"""A draft of one group of streams, which may take in others and let its own go."""

from __future__ import annotations

from cdu_hen.search.kernels.chance import any_unit, below
from cdu_hen.search.kernels.edits import add_duty, remove_unit, touch
from cdu_hen.search.kernels.jit import inlined, kernel
from cdu_hen.search.records import COLD, HOT, Draft, Record, Tables

DRAWS = 8  # of a substitute, before the move is given up
MULTIPLIER, MODULUS = 7919, 2**31 - 1  # primes


@inlined
def is_one_group(draft: Draft) -> bool:
    return draft.lanes[0].optional


@kernel
def signature(draft: Draft) -> int:
    """A number that seldom is the same for two groups."""
    number = 0
    for stream in range(len(draft.lanes)):
        if draft.lanes[stream].length:
            number = (number + stream + 1) * MULTIPLIER % MODULUS
    return number


@kernel
def any_member(draft: Draft) -> int:
    unit = draft.units[any_unit(draft)]
    stream = unit.stream[below(2)]
    return stream if stream < len(draft.lanes) else _process_stream(unit)


@kernel
def substitute(tables: Tables, draft: Draft) -> bool:
    """Give a member's whole path to a stream from outside the group."""
    old = any_member(draft)
    side = HOT if tables.streams[old].hot else COLD
    for _ in range(DRAWS):
        new = below(len(draft.lanes))
        leaving, joining = draft.lanes[old], draft.lanes[new]
        if joining.length or tables.streams[new].hot != tables.streams[old].hot:
            continue
        joining.length, joining.heat, leaving.length, leaving.heat = leaving.length, leaving.heat, 0, 0.0
        touch(leaving)
        for position in range(joining.length):
            draft.steps[new, position] = draft.steps[old, position]
            slot = draft.steps[new, position].token
            if slot >= 0:
                draft.units[slot].stream[side] = new
                add_duty(draft.lanes, draft.units[slot], 0.0)
        return True
    return False


@kernel
def keep_one(draft: Draft) -> bool:
    """Where the units have come apart, keep one of their groups. Says whether any unit is left."""
    units, lanes, working = draft.units[: draft.totals[0].slots], draft.lanes, False
    for unit in units:
        if unit.working:
            working = True
            for side in (HOT, COLD):
                if unit.stream[side] < len(lanes):
                    lanes[unit.stream[side]].reached = False
    if not working:
        return False
    lanes[any_member(draft)].reached = grown = True
    while grown:
        grown = False
        for unit in units:
            if unit.working and max(unit.stream[HOT], unit.stream[COLD]) < len(lanes):
                hot, cold = lanes[unit.stream[HOT]], lanes[unit.stream[COLD]]
                if hot.reached != cold.reached:
                    hot.reached = cold.reached = grown = True
    for slot in range(len(units)):
        if units[slot].working and not lanes[_process_stream(units[slot])].reached:
            remove_unit(draft, slot)
    return True


@kernel
def _process_stream(unit: Record) -> int:
    return min(unit.stream[HOT], unit.stream[COLD])
