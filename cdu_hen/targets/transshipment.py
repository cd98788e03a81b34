"""The transshipment model of Papoulias and Grossmann: heat from each source cascades down until a sink takes it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cdu_hen.errors import NoSolutionError
from cdu_hen.linear.model import LinearModel
from cdu_hen.network.problem import Problem
from cdu_hen.network.rules import MatchRule, Range, Zone
from cdu_hen.network.streams import Stream
from cdu_hen.targets.cascade import Array, cuts, heat_above, shift, shifted_points

MOST_FLOWS = 500_000  # about 0.5 GB


class ModelTooLargeError(NoSolutionError):
    """The model would take more memory than a target is worth."""


@dataclass(frozen=True, eq=False)
class Part:
    """A stretch of a stream to which the same rules apply throughout, or a utility. Heat is by interval."""

    name: str
    hot: bool
    t: float  # a temperature inside it
    heat: Array  # must be passed; for a utility, the shares of its duty
    optional: Array  # may be passed, where the outlet is free
    pooled: tuple[Part, ...] = ()  # the parts that it stands for, if several; it has the first one's name


class Transshipment:
    """Heat is in units of the mean stream's duty.

    With `pooled`, streams that no rule tells apart are one. A `free` stream's flow is a variable, as a utility's is.
    """

    def __init__(
        self, problem: Problem, *, pooled: bool, model: LinearModel | None = None, free: Collection[str] = ()
    ) -> None:
        self.problem = problem
        self.scale = sum(stream.duty for stream in problem.streams) / len(problem.streams)
        utilities = [replace(u.curve, dt_contribution=u.dt_contribution) for u in problem.utilities]
        curves, approach = (*problem.streams, *utilities), problem.min_approach
        points = [t for curve in curves for t in shifted_points(curve, approach)]
        self.levels = cuts([*points, *(t + shift(c, approach) for c in curves for t in self._rule_limits(c))])
        parts = [part for curve in curves for part in self._parts(curve)]
        self.model = model or LinearModel()
        self.duty = {name: self.model.variable() for name in (*problem.utility, *free)}  # free: over its stated duty
        self.parts = self._pool(parts) if pooled else parts
        self.flows: dict[tuple[Part, Part], dict[int, int]] = {}  # by interval

    def connect(self, unserved: Callable[[Part, int], int | None] = lambda part, interval: None) -> None:
        """Add the flows and their balances. `unserved` may give a variable for heat that nothing passes."""
        model, present = self.model, {part: np.flatnonzero(part.heat + part.optional > 1e-12) for part in self.parts}
        sources, sinks = ([own for part, own in present.items() if part.hot == side] for side in (True, False))
        wanted = np.sort(np.concatenate([[], *sinks]))
        if sum(len(wanted) - np.searchsorted(wanted, own[0]) for own in sources if len(own)) > MOST_FLOWS:
            raise ModelTooLargeError(
                f"{len(sources)} hot and {len(sinks)} cold streams have to be told apart, which is too many for the "
                "transshipment model; target a part of the plant, or drop rules on matches"
            )
        terms: dict[tuple[Part, int], list[tuple[int, float]]] = defaultdict(list)
        for hot in (part for part in self.parts if part.hot and len(present[part])):
            for cold in (part for part in self.parts if not part.hot and self._allowed(hot, part)):
                self.flows[hot, cold] = {int(k): model.variable() for k in present[cold] if k >= present[hot][0]}
                for k, flow in self.flows[hot, cold].items():
                    terms[hot, k].append((flow, 1.0))
                    terms[cold, k].append((flow, 1.0))
            for k in range(present[hot][0], len(hot.heat) - 1):
                residual = model.variable()
                terms[hot, k].append((residual, 1.0))
                terms[hot, k + 1].append((residual, -1.0))
        for part in self.parts:
            for k in range(len(part.heat)):
                if part.name in self.duty:
                    model.constrain([*terms[part, k], (self.duty[part.name], -part.heat[k])], 0, 0)
                else:
                    slack = unserved(part, k) if part.heat[k] > 1e-12 else None
                    row = terms[part, k] + ([] if slack is None else [(slack, 1.0)])
                    model.constrain(row, part.heat[k], part.heat[k] + part.optional[k])
        for rule in self.problem.rules.required:
            flows = [
                flow for pair, by_interval in self.flows.items() if _under(rule, *pair) for flow in by_interval.values()
            ]
            least = max(rule.min_duty, self.problem.smallest_duty(rule.hot, rule.cold))
            model.constrain(((flow, 1.0) for flow in flows), least / self.scale, math.inf)

    def _rule_limits(self, curve: Stream) -> list[float]:
        rules = self.problem.rules
        matches = [rule for rule in (*rules.forbidden, *rules.required) if curve.name in (rule.hot, rule.cold)]
        ranges = [rule.hot_range if curve.hot else rule.cold_range for rule in (*matches, *rules.zones)]  # type: ignore[attr-defined]
        reached = (*curve.t, *(curve.outlet_range or ()))
        inside = {t for limits in ranges for t in limits or () if min(reached) < t < max(reached)}
        return sorted(inside) if curve.name in self.problem.stream else []

    def _parts(self, curve: Stream) -> Iterator[Part]:
        offset, scale = (
            shift(curve, self.problem.min_approach),
            1.0 if curve.name in self.problem.utility else self.scale,
        )
        least, most = (np.diff(heat_above(curve, self.levels, offset, duty)) / scale for duty in curve.duty_range)
        middles = (self.levels[1:] + self.levels[:-1]) / 2 - offset
        for low, high in pairwise([-math.inf, *self._rule_limits(curve), math.inf]):
            inside = (middles > low) & (middles <= high) & (most > 0)
            if inside.any():
                yield Part(
                    curve.name, curve.hot, middles[inside].mean(), least * inside, np.maximum(most - least, 0) * inside
                )

    def _pool(self, parts: list[Part]) -> list[Part]:
        alike = defaultdict(list)
        for part in parts:
            alike[self._rules_on(part)].append(part)
        return [
            replace(
                own[0],
                heat=np.sum([part.heat for part in own], 0),
                optional=np.sum([part.optional for part in own], 0),
                pooled=tuple(own),
            )
            for own in alike.values()
        ]

    def _rules_on(self, part: Part) -> Hashable:
        """The same for two parts that may meet the same partners."""
        rules = self.problem.rules
        if part.name in self.duty or any(part.name in (rule.hot, rule.cold) for rule in rules.required):
            return part

        def reaches(rule: MatchRule | Zone) -> bool:
            return _within(part, rule.hot_range if part.hot else rule.cold_range)

        barred = (rule for rule in rules.forbidden if part.name in (rule.hot, rule.cold) and reaches(rule))
        partners = frozenset((r.cold, r.cold_range) if part.hot else (r.hot, r.hot_range) for r in barred)
        return part.hot, partners, tuple(zone.holds(part.name, part.name) and reaches(zone) for zone in rules.zones)

    def _allowed(self, hot: Part, cold: Part) -> bool:
        problem = self.problem
        if not problem.may_match(hot.name, cold.name) or any(_under(r, hot, cold) for r in problem.rules.forbidden):
            return False
        if not problem.rules.zones or hot.name in problem.utility or cold.name in problem.utility:
            return True
        zones = (zone for zone in problem.rules.zones if zone.holds(hot.name, cold.name))
        return any(_within(hot, zone.hot_range) and _within(cold, zone.cold_range) for zone in zones)


def _within(part: Part, limits: Range | None) -> bool:
    return limits is None or limits[0] <= part.t <= limits[1]


def _under(rule: MatchRule, hot: Part, cold: Part) -> bool:
    named = (rule.hot, rule.cold) == (hot.name, cold.name)
    return named and _within(hot, rule.hot_range) and _within(cold, rule.cold_range)
