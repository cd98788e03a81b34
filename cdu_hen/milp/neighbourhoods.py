"""Which matches each model gets: the whole problem at first, then parts of a known network with the rest held."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import replace

from cdu_hen.equipment.laws import outside_flows
from cdu_hen.milp.intervals import span_of
from cdu_hen.milp.matches import Match, in_zones
from cdu_hen.network.changes import ChangeKind
from cdu_hen.network.equipment import ExistingUnit
from cdu_hen.network.problem import Problem
from cdu_hen.network.rating import RatedUnit, Rating
from cdu_hen.network.rules import EVERYWHERE
from cdu_hen.network.starts import fresh_names
from cdu_hen.network.unit_laws import law_of

Pair = tuple[str, str]

UNITS_ON_A_PAIR, MOST_ON_A_PAIR = 2, 3  # in the whole model, where the case states no limit; and at the most
FRESH_PAIRS = 7  # the most that one neighbourhood offers, or as many as there are streams
MOVABLE_UNITS, PLACES = 2, 5  # in a retrofit, about how many existing units may move, and to how many pairs
DETAILED = 0.25  # the share of neighbourhoods whose new matches have beginnings and ends
OPEN_UNITS = 8  # of the held units, how many may vanish


def pairs(problem: Problem) -> list[Pair]:
    """Those that can pass any heat at all."""
    curves = [*problem.streams, *(utility.curve for utility in problem.utilities)]
    return [
        (hot.name, cold.name)
        for hot in curves
        for cold in curves
        if hot.hot and not cold.hot and hot.t_in - cold.t_in >= problem.min_approach
        if problem.may_match(hot.name, cold.name) and problem.technologies_for(hot.name, cold.name)
    ]


def listed_pairs(problem: Problem, chosen: Iterable[Pair] | None = None) -> list[Pair]:
    """With each pair of process streams once for each exchanger that it may hold: the paper's set B."""
    stated = problem.rules.max_units_per_pair
    count = min(int(stated), MOST_ON_A_PAIR) if math.isfinite(stated) else UNITS_ON_A_PAIR
    listed = pairs(problem) if chosen is None else chosen
    return [pair for pair in listed for _ in range(count if _between_streams(problem, pair) else 1)]


def new_matches(problem: Problem, chosen: Iterable[Pair], taken: Iterable[str], *, relaxed: bool) -> list[Match]:
    """A heater or cooler is always a relaxed match: the model has no reason to scatter its heat."""
    names = fresh_names("M", {*problem.existing, *(name.partition(".")[0] for name in taken)})
    return [
        match
        for hot, cold in chosen
        for match in in_zones(
            problem, next(names), hot, cold, relaxed=relaxed or not _between_streams(problem, (hot, cold))
        )
    ]


def whole_problem(problem: Problem, plant: Rating | None, chosen: Iterable[Pair], *, relaxed: bool) -> list[Match]:
    existing = [_held(problem, unit, plant, span_of(problem) / 6) for unit in plant.units] if plant else []
    return [*existing, *new_matches(problem, chosen, [match.name for match in existing], relaxed=relaxed)]


def about(known: Rating, *, relaxed: bool = True) -> list[Match]:
    """Every pair of a design, with a known network's units among them, free to move, so that it can be the start."""
    problem = known.stated
    own = [_held(problem, unit, known, math.inf) for unit in known.units]
    own = [replace(match, relaxed=relaxed or not _between_streams(problem, match.streams)) for match in own]
    chosen = pairs(problem) if relaxed else listed_pairs(problem)
    for pair in (match.streams for match in own if match.ranges == (EVERYWHERE, EVERYWHERE)):
        if pair in chosen:
            chosen.remove(pair)
    return own + new_matches(problem, chosen, known.unit, relaxed=relaxed)


def exchanger_ends(incumbent: Rating, approach: float) -> Iterator[float]:
    """As levels, the largest units' first."""
    for unit in sorted(incumbent.units, key=lambda unit: -unit.duty):
        for side in (side for side in unit.sides or () if side.curve.name in incumbent.problem.stream):
            yield from (t + approach * (not side.curve.hot) for t in (side.t_in, side.t_out))


def neighbourhood(incumbent: Rating, dice: random.Random) -> list[Match]:
    """Offer new units about one or two streams, and often bar a present one, so that the answer must differ."""
    problem, everything = incumbent.stated, pairs(incumbent.stated)
    working = [unit for unit in incumbent.units if unit.duty]
    seed = dice.choice(working)
    others = dice.choices(problem.streams, k=1 + len(problem.streams) // 10)
    focus = {name for name in (seed.hot, seed.cold, *(s.name for s in others)) if name in problem.stream}
    near = [unit for unit in working if focus & {unit.hot, unit.cold}]
    movable = [unit for unit in near if not (old := problem.existing.get(unit.name)) or not old.stays_put]
    barred = dice.sample(movable, min(len(movable), dice.choice((0, 1, 1, 2))))
    closed = {(unit.hot, unit.cold) for unit in barred if dice.random() < 0.7}
    may_vanish = {unit.name for unit in dice.sample(near, min(len(near), OPEN_UNITS))}
    margin = span_of(problem) * dice.choice((0.02, 0.06, 0.15))
    held = [_held(problem, unit, incumbent, margin) for unit in incumbent.units if unit not in barred]
    many = len(working) > 3 * OPEN_UNITS
    held = [replace(match, kept=many and match.name in incumbent.network.duties.keys() - may_vanish) for match in held]

    offered = [pair for pair in everything if focus.intersection(pair) and pair not in closed]
    fresh = [pair for pair in offered if _between_streams(problem, pair)]
    fresh = dice.sample(fresh, min(len(fresh), dice.randint(2, max(FRESH_PAIRS, len(problem.streams)))))
    touched = focus.union(*fresh, *((unit.hot, unit.cold) for unit in barred)) & problem.stream.keys()
    served = {match.streams for match in held}
    services = [
        p
        for p in everything
        if touched.intersection(p) and not _between_streams(problem, p) and p not in served | closed
    ]
    hardware = [unit for unit in incumbent.units if (old := problem.existing.get(unit.name)) and not old.stays_put]
    spare = [
        unit for unit in hardware if unit in barred or not unit.duty or dice.random() < MOVABLE_UNITS / len(hardware)
    ]
    vacated = [pair for unit in spare if (pair := (unit.hot, unit.cold)) in everything and pair not in closed]
    chosen = list(dict.fromkeys(fresh + services + vacated))
    matches = held + new_matches(problem, chosen, incumbent.unit, relaxed=dice.random() > DETAILED or bool(problem.fit))
    # An existing unit that takes over from a new one frees that one's cost, and its place under a limit.
    places = chosen + 2 * [(unit.hot, unit.cold) for unit in working if unit.name not in problem.existing]
    return matches + [match for unit in spare for match in _moves(problem, problem.existing[unit.name], places, dice)]


def may_move(problem: Problem, unit: ExistingUnit, pair: Pair) -> bool:
    """Whether it is made for these streams, and their whole flows suit it. One with a geometry can be rebuilt."""
    law = law_of(problem, unit, *pair) if unit.law and pair != (unit.hot, unit.cold) else None
    sides = zip((law.hot, law.cold), pair, strict=True) if law else ()
    suits = not any(outside_flows(side, problem.curve(name).flow or 1.0, side.t) for side, name in sides)
    return suits and problem.technology_of(unit).serves(*pair)


def is_moved(known: Rating, unit: str) -> bool:
    return any(c.subject == unit and c.kind in (ChangeKind.RELOCATED, ChangeKind.RESEQUENCED) for c in known.changes)


def _held(problem: Problem, unit: RatedUnit, incumbent: Rating, margin: float) -> Match:
    """A unit as a relaxed match, within `margin` kelvins of where it is."""
    moved = is_moved(incumbent, unit.name)
    match = Match(unit.name, unit.hot, unit.cold, relaxed=True, free=not unit.sides, moved=moved)
    if not unit.sides:
        return match
    zones = [zone.ranges for zone in in_zones(problem, "", unit.hot, unit.cold, relaxed=True)] or [match.ranges]
    middles = [(side.t_in + side.t_out) / 2 for side in unit.sides]
    zone = max(zones, key=lambda ranges: all(low <= t <= high for t, (low, high) in zip(middles, ranges, strict=True)))
    hot, cold = (
        (max(low, min(side.t_in, side.t_out) - margin), min(high, max(side.t_in, side.t_out) + margin))
        for side, (low, high) in zip(unit.sides, zone, strict=True)
    )
    area = unit.required_area * unit.correction
    ends = unit.sides[0].t_in, unit.sides[0].t_out, unit.sides[1].t_in, unit.sides[1].t_out
    flows = unit.sides[0].mass_flow, unit.sides[1].mass_flow
    match = replace(match, ranges=(hot, cold), flows=flows, shares=(unit.sides[0].flow, unit.sides[1].flow))
    return replace(match, area=area, ends=ends) if math.isfinite(area) else match


def _moves(problem: Problem, unit: ExistingUnit, places: list[Pair], dice: random.Random) -> Iterator[Match]:
    """An existing unit elsewhere on its own streams, or between another pair."""
    allowed = [pair for pair in places if may_move(problem, unit, pair)]
    for pair in dict.fromkeys([(unit.hot, unit.cold), *dice.sample(allowed, min(len(allowed), PLACES))]):
        yield from (replace(match, name=unit.name, moved=True) for match in in_zones(problem, "", *pair, relaxed=True))


def _between_streams(problem: Problem, pair: Pair) -> bool:
    return all(name in problem.stream for name in pair)
