"""A state's objective, as `network.sizing` has it, and how far it is from passing `network.audit`."""

from __future__ import annotations

import math

from cdu_hen.equipment.exchanger import new_unit_cost
from cdu_hen.equipment.laws import pumping_cost
from cdu_hen.network.limits import Figure
from cdu_hen.search.kernels.balance import excess, left_out
from cdu_hen.search.kernels.edits import stands_in_place, touch
from cdu_hen.search.kernels.hardware import pump_line
from cdu_hen.search.kernels.jit import inlined, kernel
from cdu_hen.search.kernels.layers import in_period, tables_in
from cdu_hen.search.kernels.pumparounds import changed_pumparounds, follow_draws, steam_cost
from cdu_hen.search.kernels.resequencing import count_resequenced
from cdu_hen.search.kernels.sizing import BREACH, size
from cdu_hen.search.kernels.tracing import trace
from cdu_hen.search.records import COLD, HOT, NONE, SPARE_UNITS, Record, Scratch, State, Tables

TYPICAL_SPAN = 50.0  # K; missing a typical unit's whole duty weighs as this much broken approach
ROUNDING = 1e-7  # relative


@kernel
def evaluate(year: Tables, states: State, scratch: Scratch, most_violation: float) -> None:
    """Bring the totals up to date. Only the streams and units that have changed are worked out again.

    Most moves break some rule by far. So it stops once `most_violation` is passed, and the state has to be restored.
    """
    totals, terms = states.totals[0, 0], year.terms[0, 0]
    violation = running = heating = capital = area = repiping = counted = 0.0
    for attempt in range(2):
        violation = running = heating = 0.0
        for period in range(len(states.totals)):
            _follow_streams(tables_in(year, period), in_period(states, period), scratch)
        if attempt == 0:
            repiping, counted = _review_design(tables_in(year, 0), in_period(states, 0), scratch)
        for period in range(len(states.totals)):
            own_running, own_heating, capital, area = _operate(
                tables_in(year, period), in_period(states, period), most_violation - counted - violation
            )
            violation += states.totals[period, 0].own_violation
            if counted + violation > most_violation:
                totals.violation = math.inf
                return
            running += year.terms[period, 0].weight * own_running
            heating += year.terms[period, 0].weight * own_heating
        if len(states.totals) == 1 or not year.options.shape[1] or not _agree_on_options(year, states):
            break
    totals.violation = counted + violation
    if len(states.totals) > 1:
        capital, area = _size_for_all(year, states)
    if year.lines.shape[1]:
        pumping, pumps = _pump(year, states, scratch)
        running, capital = running + pumping, capital + pumps
    if year.hardware.shape[1]:
        capital += repiping + terms.pumparound_cost * changed_pumparounds(year, states)
    for limit in year.limits[0]:
        figure = area if limit.figure == Figure.BOUGHT_AREA else capital if limit.figure == Figure.CAPITAL else 0.0
        if figure:
            allowance = limit.most + limit.years * (limit.running_cost_today - running)
            totals.violation += BREACH * _over(figure, allowance) / limit.typical
    aims = terms.heat_penalty * heating + terms.unit_penalty * totals.units
    totals.objective = running + terms.annualisation * capital + aims - totals.dual


@inlined
def _follow_streams(tables: Tables, state: State, scratch: Scratch) -> None:
    terms, totals = tables.terms[0], state.totals[0]
    violation = imbalance = dual = 0.0
    served = 0
    if len(tables.draws):
        follow_draws(tables, state.streams)
    for stream in range(len(state.streams)):
        stream_state = state.streams[stream]
        if stream_state.stale:
            trace(tables, state, scratch.forks, stream)
        if left_out(stream_state):
            continue
        served, dual, violation = served + 1, dual + stream_state.dual, violation + stream_state.violation
        if excess(stream_state) != 0:
            imbalance += abs(excess(stream_state)) / min(tables.streams[stream].duty, terms.typical_duty)
    totals.served, totals.dual, totals.imbalance = served, dual, TYPICAL_SPAN * imbalance
    totals.own_violation = violation + totals.imbalance


@inlined
def _operate(tables: Tables, state: State, most_violation: float) -> tuple[float, float, float, float]:
    """One period's running cost and hot utility; and the capital and area that it alone would need."""
    terms, totals = tables.terms[0], state.totals[0]
    running, heating, capital, area = _sum_units(tables, state, most_violation - totals.own_violation)
    if totals.own_violation > most_violation:
        return running, heating, capital, area
    broken_heat = 0.0
    for limit in range(len(tables.heat_limits)):
        broken_heat += _over(_heat_within(tables, state, limit), tables.heat_limits[limit])
    for rule in tables.match_rules:
        heat = _heat_under(rule, state)
        broken_heat += _over(heat, rule.most)
        totals.own_violation += BREACH * _over(rule.least, heat) / max(rule.least, ROUNDING)
    if len(tables.circuits):
        steam, broken = steam_cost(tables, state.streams)
        running, broken_heat = running + steam, broken_heat + broken
    totals.own_violation += TYPICAL_SPAN * broken_heat / terms.typical_duty
    return running, heating, capital, area


@kernel
def _over(value: float, limit: float) -> float:
    return value - limit if value > limit + ROUNDING * max(abs(limit), 1.0) else 0.0


@inlined
def _sum_units(tables: Tables, state: State, most_violation: float) -> tuple[float, float, float, float]:
    totals, running = state.totals[0], tables.terms[0].fixed_costs
    capital = area = heating = violation = worst = 0.0
    count, totals.worst = 0, NONE
    for slot in range(totals.slots - 1, -1, -1):  # the newest are the likeliest to break a rule
        unit = state.units[slot]
        if violation > most_violation:
            break
        if not unit.installed:
            continue
        if unit.stale:
            size(tables, unit, most_violation - violation)
        hot, cold = tables.streams[unit.stream[HOT]], tables.streams[unit.stream[COLD]]
        capital, area, violation = capital + unit.capital, area + unit.bought_area, violation + unit.violation
        running += unit.duty * (hot.price + cold.price)
        heating += unit.duty if hot.utility else 0.0
        count += 1
        if unit.violation > worst:
            totals.worst, worst = slot, unit.violation
    totals.units = count
    totals.own_violation += violation
    return running, heating, capital, area


@kernel
def _agree_on_options(year: Tables, states: State) -> bool:
    """Where the periods chose differently for a unit, give it the cheapest option that serves in all.

    Says whether there was such a unit.
    """
    changed = False
    for slot in range(states.totals[0, 0].slots):
        unit = states.units[0, slot]
        if not unit.installed or unit.hardware == NONE or not year.hardware[0, unit.hardware].options:
            continue
        existing, agreed = year.hardware[0, unit.hardware], True
        for period in range(len(states.totals)):
            agreed = agreed and states.units[period, slot].option == unit.option
        if agreed:
            continue
        best, least, changed = existing.first_option, (math.inf, math.inf), True
        for option in range(existing.first_option, existing.first_option + existing.options):
            if least[0] == 0 and least[1] <= year.options[0, option].cost:
                break
            rank = with_option(year, states, slot, option)
            if rank < least:
                best, least = option, rank
        with_option(year, states, slot, best)
    return changed


@kernel
def with_option(year: Tables, states: State, slot: int, option: int) -> tuple[float, float]:
    """Size a unit so in every period. Returns its violation, and its capital apart from moving it."""
    violation = capital = 0.0
    for period in range(len(states.totals)):
        tables, unit = tables_in(year, period), states.units[period, slot]
        touch(states.streams[period, min(unit.stream[HOT], unit.stream[COLD])])
        unit.option, unit.held = option, True
        size(tables, unit, math.inf)
        unit.held = False
        moving = 0.0 if stands_in_place(tables.hardware[unit.hardware], unit) else tables.terms[0].relocation_cost
        violation, capital = violation + unit.violation, max(capital, unit.capital - moving)
    return violation, capital


@kernel
def _pump(year: Tables, states: State, scratch: Scratch) -> tuple[float, float]:
    """The yearly cost of all the lines, and the capital of the pumps that any period needs."""
    running = capital = 0.0
    for line in range(year.lines.shape[1]):
        dearest = most_added = per_bar = 0.0
        for period in range(len(states.totals)):
            tables, weight = tables_in(year, period), year.terms[period, 0].weight
            flow, added, pump, violation = pump_line(tables, in_period(states, period), scratch.forks, line)
            budget, dearest, most_added = tables.lines[line], max(dearest, pump), max(most_added, added)
            running += weight * pumping_cost(budget, 0.0 if budget.booster_cost else added, flow)
            per_bar += weight * budget.cost_per_bar * flow if budget.booster_cost else 0.0
            states.totals[0, 0].violation += violation
        running, capital = running + per_bar * most_added, capital + dearest
    return running, capital


@inlined
def _size_for_all(year: Tables, states: State) -> tuple[float, float]:
    """The capital and the area bought, with each unit as large as any period needs it."""
    capital = area = 0.0
    for slot in range(states.totals[0, 0].slots):
        unit = states.units[0, slot]
        if not unit.installed:
            continue
        dearest = largest = shell_cost = 0.0
        shells, technology = 0, NONE
        earns = unit.hardware != NONE or max(unit.stream[HOT], unit.stream[COLD]) >= states.streams.shape[1]
        for period in range(len(states.totals)):
            own = states.units[period, slot]
            dearest, largest = max(dearest, own.capital - own.shell_cost), max(largest, own.bought_area)
            shell_cost = max(shell_cost, own.shell_cost)  # one period may need the area, and another the shells
            earns = earns or (own.duty > 0 and not year.terms[period, 0].short)
            if own.hardware == NONE and own.option != NONE:
                shells, technology = max(shells, own.shells), own.option
        if shells:
            offer = year.technologies[0, technology]
            dearest = new_unit_cost(largest, shells, offer.fixed_cost, offer.area_cost, offer.area_exponent)
        capital, area = capital + dearest + shell_cost, area + largest
        states.totals[0, 0].violation += 0.0 if earns else BREACH
    return capital, area


@inlined
def _heat_within(tables: Tables, state: State, limit: int) -> float:
    heat = 0.0
    for unit in state.units[: state.totals[0].slots]:
        if unit.installed and tables.limited[limit, max(unit.stream[HOT], unit.stream[COLD])]:
            heat += unit.duty
    return heat


@kernel
def _heat_under(rule: Record, state: State) -> float:
    heat, stream = 0.0, min(rule.stream[HOT], rule.stream[COLD])
    for position in range(state.streams[stream].length):
        slot = state.steps[stream, position].token
        if slot < 0:
            continue
        unit = state.units[slot]
        if unit.duty > 0 and unit.stream[HOT] == rule.stream[HOT] and unit.stream[COLD] == rule.stream[COLD]:
            q_in, q_out = unit.q_in[rule.side], unit.q_out[rule.side]
            heat += unit.duty * max(0.0, min(rule.q_last, q_out) - max(rule.q_first, q_in)) / (q_out - q_in)
    return heat


@inlined
def _review_design(tables: Tables, state: State, scratch: Scratch) -> tuple[float, float]:
    """Count the units, and a retrofit's changes. Returns the capital that no one unit bears, and their violation."""
    terms, totals = tables.terms[0], state.totals[0]
    count = new = relocated = branches = 0
    removed, missed = terms.working_today, terms.must_work
    for slot in range(totals.slots):
        unit = state.units[slot]
        if not unit.installed:
            continue
        count += 1
        if unit.hardware == NONE:
            new += 1
        else:
            existing = tables.hardware[unit.hardware]
            relocated += int(not stands_in_place(existing, unit))
            removed -= int(existing.works_today)
            missed -= int(existing.must_work)
    if len(tables.hardware):
        if totals.repiped:
            count_resequenced(tables, state, scratch)
        for stream in range(len(state.streams)):
            branches += max(0, state.streams[stream].branches - tables.branches_today[stream])
        totals.changes = new + relocated + totals.resequenced + branches
    violation = math.inf if count > len(state.units) - SPARE_UNITS else BREACH * (missed + totals.unmovable)
    counts = (count, new, totals.changes)  # by Figure
    for limit in tables.limits:
        if limit.figure < len(counts):
            violation += BREACH * _over(float(counts[limit.figure]), limit.most) / limit.typical
    capital = terms.removal_cost * removed + terms.resequence_cost * totals.resequenced + terms.split_cost * branches
    return capital, violation
