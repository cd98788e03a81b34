"""A run of moves at one temperature."""

from __future__ import annotations

import math
import random

from cdu_hen.search.kernels import groups, moves
from cdu_hen.search.kernels.balance import settle
from cdu_hen.search.kernels.chance import any_unit, below, either_sign, uniform
from cdu_hen.search.kernels.edits import remove_unit
from cdu_hen.search.kernels.jit import entry_point, inlined
from cdu_hen.search.kernels.layers import copy_all, layer, restore, save
from cdu_hen.search.kernels.objective import evaluate
from cdu_hen.search.kernels.paths import unit_position
from cdu_hen.search.kernels.pumparounds import redistribute
from cdu_hen.search.records import (
    ACCEPTED,
    FIRST_SHELF,
    LOOKED_AT,
    NONE,
    SHELVES,
    Climate,
    Draft,
    Move,
    Scratch,
    Tables,
)


@entry_point
def anneal(
    tables: Tables, draft: Draft, layers: Draft, scratch: Scratch, climate: Climate, count: int, seed: int
) -> float:
    """Try `count` moves, shelving the best drafts that break no rule. Returns the share spent on such drafts."""
    random.seed(seed)
    accepted, looked_at, totals = layer(layers, ACCEPTED), layer(layers, LOOKED_AT), draft.totals[0]
    evaluate(tables, draft, scratch)
    copy_all(draft, accepted)
    copy_all(draft, looked_at)
    _shelve(tables, draft, layers)
    tried = rounds = feasible = 0
    while tried < count:
        feasible += int(totals.violation == 0)
        tried, rounds = tried + 1, rounds + 1
        bar = _score(draft, climate) - climate.temperature * math.log(1 - uniform())
        move, draw = 0, uniform()
        while draw >= climate.odds[move]:
            move += 1
        if not _make(tables, draft, scratch, move):
            restore(draft, accepted, ACCEPTED)
            continue
        evaluate(tables, draft, scratch)
        if move != Move.SHIFT and move != Move.LEAN:
            tried += _second_look(tables, draft, looked_at, scratch, climate, bar)
        if _score(draft, climate) <= bar:
            save(draft, accepted, ACCEPTED)
            _shelve(tables, draft, layers)
        else:
            restore(draft, accepted, ACCEPTED)
    return feasible / max(rounds, 1)


@inlined
def _score(draft: Draft, climate: Climate) -> float:
    totals = draft.totals[0]
    if not climate.fewest_served <= totals.served <= climate.most_served:
        return math.inf
    return totals.objective + climate.penalty * totals.violation


@inlined
def _make(tables: Tables, draft: Draft, scratch: Scratch, move: int) -> bool:
    was_balanced = draft.totals[0].imbalance == 0
    slot = any_unit(draft) if draft.totals[0].units else NONE
    if move == Move.ADD or slot == NONE:
        made = moves.add(tables, draft, scratch.route)
    elif move == Move.SHIFT:
        return moves.shift(tables, draft, scratch.route, slot, either_sign(), 3.0)
    elif move == Move.LEAN:
        return moves.lean(tables, draft, slot)
    elif move == Move.REMOVE:
        remove_unit(draft, slot)
        made = True
    elif move == Move.SLIDE:
        made = moves.slide(tables, draft, slot)
    elif move == Move.REPAIR:
        made = moves.repair(tables, draft, slot)
    elif move == Move.SWAP:
        made = moves.swap(tables, draft, slot)
    elif move == Move.CUT:
        made = moves.cut(tables, draft, slot)
    elif move == Move.SUBSTITUTE:
        made = groups.substitute(tables, draft)
    elif move == Move.HARDWARE:
        made = moves.swap_hardware(tables, draft, slot)
    else:
        made = redistribute(tables, draft.lanes)
    if groups.is_one_group(draft):
        # Both the move and the settling can part a group.
        return made and groups.keep_one(draft) and settle(tables, draft, scratch.route) and groups.keep_one(draft)
    return made and (settle(tables, draft, scratch.route) or not was_balanced)


@inlined
def _second_look(tables: Tables, draft: Draft, looked_at: Draft, scratch: Scratch, climate: Climate, bar: float) -> int:
    """Fit duties and splits greedily to a new structure that just fails. Returns the moves that it took.

    The nearer the structure comes to the bar, the longer the look goes on.
    """
    score, steps = _score(draft, climate), 0
    while bar < score < bar + climate.look_window * (1 - steps / climate.look_steps) ** 2 and draft.totals[0].units:
        if steps == 0:
            save(draft, looked_at, LOOKED_AT)
        steps += 1
        slot, sign = draft.totals[0].worst, -1.0
        if slot == NONE or uniform() < 0.5:
            slot, sign = _unit_nearby(draft), either_sign()
        leaned = uniform() < 0.4 and moves.lean(tables, draft, slot)
        if leaned or moves.shift(tables, draft, scratch.route, slot, sign, 2.0):
            evaluate(tables, draft, scratch)
            if _score(draft, climate) < score:
                score = _score(draft, climate)
                save(draft, looked_at, LOOKED_AT)
            else:
                restore(draft, looked_at, LOOKED_AT)
    return steps


@inlined
def _unit_nearby(draft: Draft) -> int:
    """A unit on a stream that the move has changed."""
    chosen, count = NONE, 0
    for stream in range(len(draft.lanes)):
        if draft.lanes[stream].unsaved[ACCEPTED] and draft.lanes[stream].length:
            count += 1
            if below(count) == 0:
                chosen = stream
    if chosen == NONE:
        return any_unit(draft)
    return draft.steps[chosen, unit_position(draft.lanes[chosen], draft.steps[chosen])].token


@inlined
def _shelve(tables: Tables, draft: Draft, layers: Draft) -> None:
    """Keep a draft that is the best with its number of units; in a retrofit, of changes; or for its group."""
    totals = draft.totals[0]
    if totals.violation > 0:
        return
    first = groups.signature(draft) % (2 * SHELVES) if groups.is_one_group(draft) else totals.units % SHELVES
    second = SHELVES + totals.changes % SHELVES if len(tables.hardware) else first
    for shelf in (FIRST_SHELF + first, FIRST_SHELF + second):
        if totals.objective < layers.totals[shelf, 0].objective:
            copy_all(draft, layer(layers, shelf))
