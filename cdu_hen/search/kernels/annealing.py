"""A run of moves at one temperature."""

from __future__ import annotations

import math
import random

from cdu_hen.search.kernels import moves, subnetworks
from cdu_hen.search.kernels.balance import settle
from cdu_hen.search.kernels.chance import any_unit, below, either_sign, small_share, uniform
from cdu_hen.search.kernels.edits import remove_unit
from cdu_hen.search.kernels.jit import entry_point, inlined, kernel
from cdu_hen.search.kernels.layers import copy_all, in_period, layer, restore, save, tables_in
from cdu_hen.search.kernels.objective import evaluate
from cdu_hen.search.kernels.paths import unit_position
from cdu_hen.search.kernels.periods import carry_over
from cdu_hen.search.kernels.pumparounds import hold, redistribute, release
from cdu_hen.search.kernels.rerating import keep_sizes, rerate, resize
from cdu_hen.search.records import (
    ACCEPTED,
    BEST_LAYERS,
    FIRST_BEST,
    LOOKED_AT,
    NONE,
    AnnealingSchedule,
    Move,
    Record,
    Scratch,
    State,
    Tables,
)

TOGETHER = 0.6  # the chance that all periods change their duties as the one that leads a move does
RELEASING = 0.6  # the chance that the pump-arounds' duties follow a move
REACH = 0.5  # share of its duty by which a first rerating may move a unit; each further one goes half as far
NARROWING, AFTER_RERATING = 0.4, 0.02  # of the look's window: after each rerating, and for the second look
RERATING_MOVES = 2  # that one counts for


@entry_point
def anneal(
    year: Tables, states: State, layers: State, scratch: Scratch, schedule: AnnealingSchedule, count: int, seed: int
) -> float:
    """Try `count` moves, keeping the best states that break no rule. Returns the share spent on such states.

    A move is made in one period, and carried over to the others.
    """
    random.seed(seed)
    accepted, looked_at, totals = layer(layers, ACCEPTED), layer(layers, LOOKED_AT), states.totals[0, 0]
    evaluate(year, states, scratch, math.inf)
    copy_all(states, accepted)
    copy_all(states, looked_at)
    _keep_best(year, states, layers)
    tried = rounds = feasible = lead = 0
    several, together = len(states.totals) > 1, True
    while tried < count:
        feasible += int(totals.violation == 0)
        tried, rounds = tried + 1, rounds + 1
        bar = _score(totals, schedule) - schedule.temperature * math.log(1 - uniform())
        move, draw = 0, uniform()
        while draw >= schedule.odds[move]:
            move += 1
        if several:
            lead, together = below(len(states.totals)), move != Move.PUMPAROUND and uniform() < TOGETHER
            states.totals[lead, 0].keeps_idle = not together
        if move >= Move.RERATE:
            made = _operate_anew(year, states, accepted, scratch, move, lead)
        else:
            column = NONE
            if year.circuits.shape[1] and move != Move.PUMPAROUND and uniform() < RELEASING:
                column = year.circuits[0, below(year.circuits.shape[1])].column
            for period in range(len(states.totals) if column != NONE else 0):
                release(tables_in(year, period), states.streams[period], column)
            made = _make(tables_in(year, lead), in_period(states, lead), scratch, move)
            if made and several:
                made = carry_over(year, states, accepted, ACCEPTED, lead, together, scratch.route)
            for period in range(len(states.totals) if column != NONE else 0):
                made &= hold(tables_in(year, period), in_period(states, period), column)
        if not made:
            restore(states, accepted, ACCEPTED)
            continue
        structural = move != Move.SHIFT and move != Move.CHANGE_SPLIT and move != Move.RERATE
        evaluate(year, states, scratch, _most_violation(totals, schedule, bar + structural * schedule.look_window))
        if structural and schedule.reratings and bar < _score(totals, schedule) < bar + schedule.look_window:
            if move != Move.RESIZE:
                keep_sizes(states, accepted, scratch.programme.sizes)
            tried += _rerated(year, states, scratch, schedule, lead if move == Move.PUMPAROUND else NONE, bar)
        if structural:
            tried += _second_look(year, states, looked_at, scratch, schedule, bar)
        if _score(totals, schedule) <= bar:
            save(states, accepted, ACCEPTED)
            _keep_best(year, states, layers)
        else:
            restore(states, accepted, ACCEPTED)
    return feasible / max(rounds, 1)


@inlined
def _score(totals: Record, schedule: AnnealingSchedule) -> float:
    if not schedule.fewest_served <= totals.served <= schedule.most_served:
        return math.inf
    return totals.objective + schedule.penalty * totals.violation


@inlined
def _most_violation(totals: Record, schedule: AnnealingSchedule, score: float) -> float:
    """With which a move could still reach this score. The totals are those from before it."""
    return (score - totals.objective + schedule.most_gain) / schedule.penalty


@inlined
def _make(tables: Tables, state: State, scratch: Scratch, move: int) -> bool:
    was_balanced = state.totals[0].imbalance == 0
    slot = any_unit(state) if state.totals[0].units else NONE
    if move == Move.ADD or slot == NONE:
        made = moves.add(tables, state, scratch.route)
    elif move == Move.SHIFT:
        return moves.shift(tables, state, scratch.route, slot, either_sign(), 3.0)
    elif move == Move.CHANGE_SPLIT:
        return moves.change_split(tables, state, slot)
    elif move == Move.REMOVE:
        remove_unit(state, slot)
        made = True
    elif move == Move.SLIDE:
        made = moves.slide(tables, state, slot)
    elif move == Move.REMATCH:
        made = moves.rematch(tables, state, slot)
    elif move == Move.SWAP:
        made = moves.swap(tables, state, slot)
    elif move == Move.CUT:
        made = moves.cut(tables, state, slot)
    elif move == Move.SUBSTITUTE:
        made = subnetworks.substitute(tables, state)
    elif move == Move.HARDWARE:
        made = moves.swap_hardware(tables, state, slot)
    else:
        made = redistribute(tables, state.streams)
    if subnetworks.is_subnetwork(state):
        # Both the move and the settling can part a sub-network.
        whole = made and subnetworks.keep_one(state)
        return whole and settle(tables, state, scratch.route) and subnetworks.keep_one(state)
    return made and (settle(tables, state, scratch.route) or not was_balanced)


@kernel
def _operate_anew(year: Tables, states: State, saved: State, scratch: Scratch, move: int, lead: int) -> bool:
    """One period at the sizes that the units have, or all with one unit resized."""
    sizes, state = scratch.programme.sizes, in_period(states, 0)
    if not state.totals[0].units:
        return False
    keep_sizes(states, saved, sizes)
    if move == Move.RERATE:
        return rerate(year, states, scratch.programme, lead, REACH * small_share(1.0))
    slot = any_unit(state)
    return resize(year.hardware[0], state, slot, sizes[slot]) and rerate(year, states, scratch.programme, NONE, REACH)


@kernel
def _rerated(year: Tables, states: State, scratch: Scratch, schedule: AnnealingSchedule, only: int, bar: float) -> int:
    """Give a new structure its best duties, for as long as it nears the bar. Returns the moves that it took."""
    totals, window, reach = states.totals[0, 0], schedule.look_window, REACH
    for turn in range(1, schedule.reratings + 1):
        if not rerate(year, states, scratch.programme, only, reach):
            totals.violation = math.inf
            break
        window, reach = NARROWING * window, reach / 2
        evaluate(year, states, scratch, _most_violation(totals, schedule, bar + window))
        if not bar < _score(totals, schedule) < bar + window:
            return turn * RERATING_MOVES
    return schedule.reratings * RERATING_MOVES


@inlined
def _second_look(
    year: Tables, states: State, looked_at: State, scratch: Scratch, schedule: AnnealingSchedule, bar: float
) -> int:
    """Fit duties and splits greedily to a new structure that just fails. Returns the moves that it took.

    The nearer the structure comes to the bar, the longer the look goes on.
    """
    totals, count = states.totals[0, 0], len(states.totals)
    score, most_steps, together = _score(totals, schedule), schedule.look_steps * count, True
    steps = lead = 0
    window = schedule.look_window * (AFTER_RERATING if schedule.reratings else 1.0)
    while bar < score < bar + window * (1 - steps / most_steps) ** 2 and totals.units:
        if steps == 0:
            save(states, looked_at, LOOKED_AT)
        steps += 1
        if count > 1:
            lead = _period_in_need(states)
            together = uniform() < (1 - TOGETHER if totals.violation else TOGETHER)
            states.totals[lead, 0].keeps_idle = not together
        tables, state = tables_in(year, lead), in_period(states, lead)
        slot, sign = state.totals[0].worst, -1.0
        if slot == NONE or uniform() < 0.5:
            slot, sign = _unit_nearby(state), either_sign()
        resplit = uniform() < 0.4 and moves.change_split(tables, state, slot)
        if resplit or moves.shift(tables, state, scratch.route, slot, sign, 2.0):
            carried = count == 1 or carry_over(year, states, looked_at, LOOKED_AT, lead, together, scratch.route)
            if carried:
                evaluate(year, states, scratch, _most_violation(totals, schedule, score))
            if carried and _score(totals, schedule) < score:
                score = _score(totals, schedule)
                save(states, looked_at, LOOKED_AT)
            else:
                restore(states, looked_at, LOOKED_AT)
    return steps


@inlined
def _period_in_need(states: State) -> int:
    """By choice, one that breaks a rule."""
    for _ in range(len(states.totals)):
        period = below(len(states.totals))
        if states.totals[period, 0].own_violation > 0:
            return period
    return below(len(states.totals))


@inlined
def _unit_nearby(state: State) -> int:
    """A unit on a stream that the move has changed."""
    chosen, count = NONE, 0
    for stream in range(len(state.streams)):
        if state.streams[stream].unsaved[ACCEPTED] and state.streams[stream].length:
            count += 1
            if below(count) == 0:
                chosen = stream
    if chosen == NONE:
        return any_unit(state)
    return state.steps[chosen, unit_position(state.streams[chosen], state.steps[chosen])].token


@inlined
def _keep_best(year: Tables, states: State, layers: State) -> None:
    """Keep a state that is the best with its number of units; in a retrofit, of changes; or for its sub-network."""
    state, totals = in_period(states, 0), states.totals[0, 0]
    if totals.violation > 0:
        return
    first = totals.units % BEST_LAYERS
    if subnetworks.is_subnetwork(state):
        first = subnetworks.signature(state) % (2 * BEST_LAYERS)
    second = BEST_LAYERS + totals.changes % BEST_LAYERS if year.hardware.shape[1] else first
    for level in (FIRST_BEST + first, FIRST_BEST + second):
        if totals.objective < layers.totals[level, 0, 0].objective:
            copy_all(states, layer(layers, level))
