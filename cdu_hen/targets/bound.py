"""A total annual cost that no network can be below."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from cdu_hen.deadline import Deadline
from cdu_hen.linear.model import LinearModel
from cdu_hen.network.audit import APPROACH_TOLERANCE, TOLERANCE
from cdu_hen.network.equipment import Technology
from cdu_hen.network.limits import heat_limits
from cdu_hen.network.problem import Problem
from cdu_hen.network.rating import Rating
from cdu_hen.network.streams import Stream
from cdu_hen.targets.cascade import Array, cuts, energy_targets, heat_above
from cdu_hen.targets.relaxation import heat_flows, hold_to, relaxed
from cdu_hen.targets.transshipment import ModelTooLargeError

FLOWS = 12_000  # about as many as the transportation models of all periods have between them
LEAST_LEVELS, MOST_LEVELS = 8, 120


@dataclass(frozen=True)
class CostBound:
    cost: float
    gap: float | None  # the share of the network's cost that lies above the bound; None unless both are positive
    with_capital: bool  # or it is of running costs alone


def bound_on(rating: Rating) -> CostBound | None:
    """For every network on this one's streams, so at its pump-around duties.

    One design has at least the capital that any of its periods needs, so the periods' mean bound holds for it.
    """
    problems = [period.problem for period in rating.periods]
    bounds = [least_cost(problem, FLOWS / len(problems)) for problem in problems]
    if not (found := [bound for bound in bounds if bound]) or len(found) < len(bounds):
        return None
    cost = float(np.average([bound.cost for bound in found], weights=[problem.weight for problem in problems]))
    if cost > rating.total_annual_cost:
        return None  # only exchangers that do better than the streams' film coefficients can come to this
    gap = 1 - cost / rating.total_annual_cost if cost >= 0 and rating.total_annual_cost else None
    return CostBound(cost, gap, all(bound.with_capital for bound in found))


def least_cost(problem: Problem, flows: float = FLOWS) -> CostBound | None:
    """Of one period with fixed flows. The bound is the least running cost in a retrofit, which may need no capital,
    and where units are designed, since they may beat the streams' film coefficients.
    """
    problem = relaxed(replace(problem, min_approach=problem.min_approach - APPROACH_TOLERANCE))
    if (utilities := _least_utility_bill(problem)) is None:
        return None
    with_capital = None if problem.plant or problem.is_exact else _with_least_capital(problem, flows)
    # The audit lets each balance and limit miss by a little.
    dearest = max((abs(utility.price) for utility in problem.utilities), default=0.0)
    cost = utilities if with_capital is None else max(utilities, with_capital)
    cost -= 2 * TOLERANCE * (dearest * sum(stream.duty for stream in problem.streams) + abs(cost))
    return CostBound(cost + problem.fixed_costs, None, with_capital is not None)


def _least_utility_bill(problem: Problem) -> float | None:
    with contextlib.suppress(ModelTooLargeError):
        cascade = heat_flows(problem, pooled=True)
        for utility in problem.utilities:
            cascade.model.costs[cascade.duty[utility.name]] = utility.price
        for limit in heat_limits(problem):
            hold_to(cascade, limit, limit.most * (1 + TOLERANCE))
        if answer := cascade.model.solve(Deadline()):
            return cascade.scale * answer.objective
    return None


@dataclass(frozen=True, eq=False)
class _Side:
    """A stream or utility by interval, at its most favourable in each."""

    name: str
    intervals: NDArray[np.intp]
    least: Array  # kW; for a utility, shares of its duty
    most: Array
    t: Array  # °C: the hottest of a hot side, the coldest of a cold one
    resistance: Array


def _with_least_capital(problem: Problem, flows: float) -> float | None:
    """A transportation LP: each kW between two intervals pays the least capital that it could need there."""
    curves = [*problem.streams, *(utility.curve for utility in problem.utilities)]
    pairs = [(h, c) for h, c in product(curves, curves) if h.hot and not c.hot and problem.may_match(h.name, c.name)]
    if (count := min(MOST_LEVELS, round(3 * math.sqrt(flows / max(len(pairs), 1))))) < LEAST_LEVELS:
        return None
    levels, model = _levels(problem, count), LinearModel()
    sides = {curve.name: _side(problem, curve, levels) for curve in curves}
    passed: dict[str, list[list[int]]] = {name: [[] for _ in side.intervals] for name, side in sides.items()}
    for hot, cold in ((sides[h.name], sides[c.name]) for h, c in pairs):
        if not (technologies := problem.technologies_for(hot.name, cold.name)):
            continue
        m, n = np.nonzero(hot.intervals[:, None] <= cold.intervals)
        areas = (hot.resistance[m] + cold.resistance[n]) / np.maximum(hot.t[m] - cold.t[n], APPROACH_TOLERANCE)
        largest = min(problem.stream[s.name].duty_range[1] for s in (hot, cold) if s.name in problem.stream)
        capital = np.min([_capital_per_kw(technology, areas, largest) for technology in technologies], axis=0)
        for source, sink, cost in zip(m.tolist(), n.tolist(), (problem.annualisation * capital).tolist(), strict=True):
            passed[hot.name][source].append(flow := model.variable(cost))
            passed[cold.name][sink].append(flow)
    scale = sum(stream.duty for stream in problem.streams) / len(problem.streams)
    duties = {utility.name: model.variable(utility.price) for utility in problem.utilities}
    for name, side in sides.items():
        for own, least, most in zip(passed[name], side.least, side.most, strict=True):
            if name in duties:
                model.constrain([*((flow, 1.0) for flow in own), (duties[name], -most)], 0, 0)
            else:
                model.constrain(((flow, 1.0) for flow in own), least / scale, most / scale)
    for limit in heat_limits(problem):
        model.constrain(((duties[name], 1.0) for name in limit.utilities), 0, limit.most * (1 + TOLERANCE) / scale)
    answer = model.solve(Deadline(), options={"presolve": "off"})
    return scale * answer.objective if answer else None


def _capital_per_kw(technology: Technology, areas: Array, largest: float) -> Array:
    """What no unit of at most `largest` kW can undercut, for heat that needs these counter-current m² for each kW.

    A unit of duty Q and mean area a per kW costs at least F + c (Q a)^e in any number of shells. For e up to 1 the
    cost per kW falls as Q grows, and the mean of a^e is at most the mean's power (Jensen's inequality).
    """
    exponent = technology.area_exponent
    area_cost = technology.area_cost * (largest * areas / technology.correction) ** exponent * (exponent <= 1)
    return (technology.fixed_cost + area_cost) / largest


def _levels(problem: Problem, count: int) -> Array:
    """On the hot streams' scale. Any levels give a true bound; these give a close one."""
    ends = [t + problem.min_approach * (not s.hot) for s in problem.streams for t in (*s.t, *(s.outlet_range or ()))]
    utilities = [t + problem.min_approach * (not u.hot) for u in problem.utilities for t in (u.t_in, u.t_out)]
    pinches = [pinch.hot for pinch in energy_targets(problem.streams, problem.min_approach).pinches[:3]]
    return cuts([*np.linspace(min(ends), max(ends), count).tolist(), *utilities, *pinches])


def _side(problem: Problem, curve: Stream, levels: Array) -> _Side:
    offset = problem.min_approach * (not curve.hot)
    least, most = (np.diff(heat_above(curve, levels, offset, duty)) for duty in curve.duty_range)
    k = np.flatnonzero(most > 1e-12 * curve.duty)
    t = np.minimum(levels[k], curve.t_in) if curve.hot else np.maximum(levels[k + 1] - offset, curve.t_in)
    # A branch that overshoots passes an interval's heat further along the curve, so the best film from there on counts.
    best = np.maximum.accumulate(curve.h[::-1])[::-1]
    resistance = 1 / best[[curve.segment_at(curve.heat_at(own)) for own in t.tolist()]]
    # A mixing group's film is that of whichever mixture reaches a unit.
    return _Side(curve.name, k, least[k], most[k], t, resistance * (curve.name not in problem.group))
