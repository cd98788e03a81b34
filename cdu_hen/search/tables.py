"""A year, restated as the arrays that the kernels read."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from cdu_hen.equipment.elementwise import Values
from cdu_hen.network.changes import added_branches
from cdu_hen.network.limits import Figure, design_limits, heat_limits
from cdu_hen.network.paths import ordered_pairs
from cdu_hen.network.problem import Problem
from cdu_hen.network.pumparounds import PumpAroundChoice
from cdu_hen.network.year import Year
from cdu_hen.search import records
from cdu_hen.search.hardware_tables import hardware_tables, options_of
from cdu_hen.search.records import COLD, HOT, NONE, Record, Records, Tables, blank

LEAST_APPROACH = 0.01  # K, where a case allows none at all
TYPICAL_DIFFERENCE = 30.0  # K, across a typical unit
TYPICAL_SHELL = 400.0  # m²
ENERGY_SHARE = 0.02  # of the price of a typical unit's heat; sets the scale where hardware is cheap beside energy


def stream_numbers(problem: Problem) -> dict[str, int]:
    return {name: number for number, name in enumerate([*problem.stream, *problem.utility])}


def tabulate(year: Year) -> Tables:
    """With an axis for the periods in front of every array."""
    periods = [
        _period(problem, weight, year.typical) for problem, weight in zip(year.periods, year.weights, strict=True)
    ]
    return Tables(*(_stacked(arrays) for arrays in zip(*periods, strict=True)))


def _stacked(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """A shorter array repeats its last entries, which changes no curve and no limit."""
    shape = np.max([array.shape for array in arrays], axis=0)
    whole = np.zeros((len(arrays), *shape), arrays[0].dtype)
    for row, array in zip(whole, arrays, strict=True):
        if array.size:
            row[...] = array[
                np.ix_(*(np.minimum(range(n), own - 1) for n, own in zip(shape, array.shape, strict=True)))
            ]
    return whole.view(type(arrays[0]))


def _period(problem: Problem, weight: float, typical: Problem) -> Tables:
    """What concerns the design as a whole is taken from the `typical` period."""
    numbers, paths_today = stream_numbers(problem), problem.plant.paths if problem.plant else {}
    hardware = _hardware(problem, numbers, typical.plant.idle if typical.plant else frozenset())
    choice = problem.pumparounds or PumpAroundChoice(())
    draws = [
        (dict.fromkeys(own.pumparounds, 1.0), own.loads, own.rises_of(problem.stream[name]))
        for name, own in problem.draws.items()
    ]
    return Tables(
        _terms(problem, weight, typical, hardware),
        _streams(problem),
        _segments(problem),
        *_matches(problem, numbers),
        _match_rules(problem, numbers),
        _zones(problem),
        hardware,
        _feeds_today(problem),
        np.array([added_branches((), paths_today.get(name, ())) for name in problem.stream], np.int64),
        *_circuits(problem, numbers),
        *_by_load(problem, [(own.terms, own.duties, own.costs) for own in choice.steam]),
        *_by_load(problem, draws),
        _limits(typical),
        *_heat_limits(problem, numbers),
        *hardware_tables(problem, list(numbers)),
    )


def _fill(row: Record, **values: object) -> None:
    for name, value in values.items():
        row[name] = value


def _terms(problem: Problem, weight: float, typical: Problem, hardware: Records) -> Records:
    terms, choice = blank(records.TERMS, 1), problem.pumparounds
    _fill(terms, **{name: value for name, value in vars(problem.retrofit).items() if name in terms.dtype.names})
    _fill(
        terms,
        weight=weight,
        short=problem.short,
        price_of_area=math.inf,
        price_of_head=math.inf,
        min_approach=max(problem.min_approach, LEAST_APPROACH),
        annualisation=problem.annualisation,
        heat_penalty=typical.heat_penalty,
        unit_penalty=typical.unit_penalty,
        fixed_costs=problem.fixed_costs,
        max_units_per_pair=problem.rules.max_units_per_pair,
        pumparound_total=choice.total_duty if choice and choice.total_duty is not None else math.nan,
        working_today=hardware.works_today.sum(),
        must_work=hardware.must_work.sum(),
        **_typical_unit(typical),
    )
    return terms


def _limits(problem: Problem) -> Records:
    unit, listed = _typical_unit(problem), design_limits(problem)
    typical = {Figure.BOUGHT_AREA: unit["typical_area"], Figure.CAPITAL: unit["typical_capital"]}
    limits = blank(records.LIMIT, len(listed))
    limits[:] = [(k.figure, k.most, k.years, k.running_cost_today, typical.get(k.figure, 1.0)) for k in listed]
    return limits


def _heat_limits(problem: Problem, numbers: dict[str, int]) -> tuple[np.ndarray, np.ndarray]:
    listed = heat_limits(problem)
    limited = np.array([[name in limit.utilities for name in numbers] for limit in listed], bool)
    return np.array([limit.most for limit in listed], float), limited.reshape(len(listed), len(numbers))


def _typical_unit(problem: Problem) -> dict[str, float]:
    """The scales by which temperatures and penalties are set, so that no setting depends on the case's units."""
    duty = fmean(stream.duty for stream in problem.streams) / 2
    area = duty * 2 * fmean(1 / fmean(stream.h) for stream in problem.streams) / TYPICAL_DIFFERENCE
    capital = min((offer.capital(area / offer.correction) for offer in problem.technologies), default=0.0)
    price = problem.heat_penalty + max((abs(utility.price) for utility in problem.utilities), default=0.0)
    # Hardware in cheap forms comes in shells, and one of those is the step that a move takes.
    shell = min(area, TYPICAL_SHELL)
    step = min((offer.capital(shell) for offer in problem.technologies), default=0.0) if problem.fit else capital
    cost = max(problem.annualisation * step + problem.unit_penalty, ENERGY_SHARE * price * duty)
    sizes = {"typical_duty": duty, "typical_area": area, "typical_shell": shell}
    return sizes | {"typical_capital": capital or 1.0, "typical_shell_capital": step, "typical_cost": cost or 1.0}


def _streams(problem: Problem) -> Records:
    circuits = {circuit.stream for circuit in problem.pumparounds.circuits} if problem.pumparounds else set()
    streams = blank(records.STREAM, len(problem.streams) + len(problem.utilities))
    for row, name in zip(streams, stream_numbers(problem), strict=True):
        curve, utility = problem.curve(name), problem.utility.get(name)
        _fill(
            row,
            hot=curve.hot,
            utility=utility is not None,
            fired=problem.is_fired(name),
            pumparound=name in circuits,
            isothermal_mixing=curve.isothermal_mixing,
            max_branches=curve.max_branches or math.inf,
            duty=curve.duty,
            t_in=curve.t_in,
            price=utility.price if utility else 0.0,
            flow=curve.flow or 1.0,
            line=next((number for number, line in enumerate(problem.lines) if name in line.streams), NONE),
            draw=list(problem.draws).index(name) if name in problem.draws else NONE,
            shares=problem.draws[name].shares(curve) if name in problem.draws else (0.0, 0.0),
        )
    return streams


def _segments(problem: Problem) -> Records:
    curves = [problem.curve(name) for name in stream_numbers(problem)]
    segments = blank(records.SEGMENT, len(curves), max(len(curve.q) for curve in curves) - 1)
    for row, curve in zip(segments, curves, strict=True):
        row[: len(curve.segments)] = list(curve.segments)
    return segments


def _matches(problem: Problem, numbers: dict[str, int]) -> tuple[Records, Records, np.ndarray]:
    """The pairs, the technologies, and which serves which."""
    offers = problem.technologies
    # An existing unit in a case that offers nothing has a technology all the same.
    listed = offers or tuple(problem.technology_of(unit) for unit in problem.existing.values())[:1]
    technologies = blank(records.TECHNOLOGY, len(listed))
    for row, technology in zip(technologies, listed, strict=True):
        _fill(row, **{name: getattr(technology, name) for name in technologies.dtype.names})
    pairs = blank(records.PAIR, len(numbers), len(numbers))
    serves = np.zeros((*pairs.shape, len(listed)), bool)
    hots, colds = ([name for name in numbers if problem.curve(name).hot == hot] for hot in (True, False))
    for hot, cold in ((hot, cold) for hot in hots for cold in colds if problem.may_match(hot, cold)):
        pairs[numbers[hot], numbers[cold]] = True, problem.smallest_duty(hot, cold)
        serves[numbers[hot], numbers[cold], : len(offers)] = [offer.serves(hot, cold) for offer in offers]
    return pairs, technologies, serves


def _match_rules(problem: Problem, numbers: dict[str, int]) -> Records:
    limited = [(rule, 0.0, 0.0) for rule in problem.rules.forbidden if not rule.whole]
    for rule in problem.rules.required:
        limited.append((rule, max(rule.min_duty, problem.smallest_duty(rule.hot, rule.cold)), math.inf))
    rows = blank(records.MATCH_RULE, len(limited))
    for row, (rule, least, most) in zip(rows, limited, strict=True):
        side, name, limits = (HOT, rule.hot, rule.hot_range) if rule.hot_range else (COLD, rule.cold, rule.cold_range)
        first, last = problem.curve(name).heat_span(limits) if limits else (-math.inf, math.inf)
        pair = numbers[rule.hot], numbers[rule.cold]
        _fill(row, stream=pair, side=side, q_first=first, q_last=last, least=least, most=most)
    return rows


def _zones(problem: Problem) -> Records:
    zones = blank(records.ZONE, len(problem.rules.zones), len(problem.streams))
    for row, zone in zip(zones, problem.rules.zones, strict=True):
        for number, stream in enumerate(problem.streams):
            row[number] = zone.holds(stream.name, stream.name), *(zone.hot_range if stream.hot else zone.cold_range)
    return zones


def _hardware(problem: Problem, numbers: dict[str, int], idle: frozenset[str]) -> Records:
    hardware = blank(records.HARDWARE, len(problem.existing))
    for row, unit in zip(hardware, problem.existing.values(), strict=True):
        technology = problem.technology_of(unit)
        _fill(
            row,
            stream=(numbers[unit.hot], numbers[unit.cold]),
            area=math.inf if unit.area is None else unit.area,
            u=unit.u or 0.0,
            fouling=unit.fouling,
            shells=unit.shells,
            technology=problem.technologies.index(technology) if problem.technologies else 0,
            correction=unit.fixed_correction(technology),
            most_growth=0.0
            if unit.untouchable
            else (unit.area or math.inf) * (problem.retrofit.max_added_area or 1e-12),
            stays_put=unit.stays_put,
            must_work=unit.untouchable and unit.name not in idle,
            works_today=unit.name not in idle,
            options=len(options_of(unit)),
        )
    hardware.first_option = np.cumsum(hardware.options) - hardware.options
    return hardware


def _feeds_today(problem: Problem) -> np.ndarray:
    numbers = {name: number for number, name in enumerate(problem.existing)}
    feeds = np.zeros((2, len(numbers), len(numbers)), bool)
    for name, path in problem.plant.paths.items() if problem.plant else ():
        for upstream, downstream in ordered_pairs(path):
            feeds[HOT if problem.stream[name].hot else COLD, numbers[upstream], numbers[downstream]] = True
    return feeds


def _circuits(problem: Problem, numbers: dict[str, int]) -> tuple[Records, np.ndarray]:
    listed = problem.pumparounds.circuits if problem.pumparounds else ()
    today = problem.plant.pumparound_duties if problem.plant else {}
    circuits = blank(records.PUMPAROUND, len(listed))
    candidates = np.zeros((len(listed), max((len(circuit.candidates) for circuit in listed), default=0)))
    for number, circuit in enumerate(listed):
        duties = [duty for duty in circuit.candidates if circuit.min_duty <= duty <= circuit.max_duty]
        duty_today = today.get(circuit.stream, math.nan)
        bounds = circuit.min_duty, circuit.max_duty
        circuits[number] = numbers[circuit.stream], *bounds, duty_today, len(duties), circuit.column
        candidates[number, : len(duties)] = duties
    return circuits, candidates


def _by_load(problem: Problem, curves: Sequence[tuple[dict[str, float], Values, Values]]) -> tuple[Records, np.ndarray]:
    """Each curve is the weights of the duties in its load, its loads, and its values at those."""
    circuits = problem.pumparounds.circuits if problem.pumparounds else ()
    points = blank(records.LOAD_POINT, len(curves), max((len(loads) for _, loads, _ in curves), default=0))
    table = np.zeros((len(curves), len(circuits)))
    for number, (weights, loads, values) in enumerate(curves):
        padding = (0, points.shape[1] - len(loads))
        _fill(points[number], load=np.pad(loads, padding, "edge"), value=np.pad(values, padding, "edge"))
        table[number] = [weights.get(circuit.stream, 0.0) for circuit in circuits]
    return points, table
