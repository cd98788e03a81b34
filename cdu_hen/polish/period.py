"""One period of a fixed structure: its running cost, areas and constraints, at many trial points at once."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cdu_hen.network.audit import MIXING_TOLERANCE, OUTLET_TOLERANCE
from cdu_hen.network.graph import INLET, follow
from cdu_hen.network.paths import arrivals
from cdu_hen.network.pumparounds import DrawCurve, SteamCurve
from cdu_hen.network.rating import Rating
from cdu_hen.network.rules import MatchRule, Range
from cdu_hen.network.streams import Stream
from cdu_hen.polish.forms import Assessed, HardwareModel
from cdu_hen.polish.hardware import Hardware
from cdu_hen.polish.profiles import Array, CurveBank, Profiles
from cdu_hen.polish.space import Space

HOT, COLD = 0, 1
KELVIN = 0.1  # weight of 1 K among constraints that are otherwise relative


@dataclass(frozen=True)
class State:
    points: Array
    ends: Array  # [side, in or out, exchanger, point], as shares of each stream's duty
    mixers: list[tuple[int, int, list[Array]]]  # a side and an exchanger of the stream, and where its branches arrive
    profiles: Profiles
    areas: Array
    misses: list[Array]  # K, at the outlets of mixing groups
    flows: Array  # kg/s, by side and exchanger, where the hardware needs them
    hardware: Assessed


class PeriodModel:
    """Unknowns: the free directions of the space, then a bound on the cost of each steam curve, which has corners."""

    def __init__(self, rating: Rating, hardware: Mapping[str, Hardware], pumps: Mapping[str, float]) -> None:
        """`pumps` is the capital that is spent on the pump of each line."""
        self.problem, self.space = rating.stated, Space(rating)
        self.units = rating.units[: rating.unit_count]
        self._number = {unit.name: n for n, unit in enumerate(self.units)}
        self._hardware = [hardware[unit.name] for unit in self.units]
        self._corrections = np.array([[own.technology.correction] for own in self._hardware])
        self._curves = hot, cold = [[self._curve(n, side) for n in range(len(self.units))] for side in (HOT, COLD)]
        self._bank = CurveBank(hot, cold, self.problem.min_approach)
        self._kinked = [len(a.q) + len(b.q) > 4 for a, b in zip(hot, cold, strict=True)]
        choice = self.problem.pumparounds
        self._variable_flow = {c.stream: self.space.on(c.stream) for c in choice.circuits} if choice else {}
        self._steam = [(self.space.load_of(own), own) for own in choice.steam if any(own.costs)] if choice else []
        self._draws = [
            (self.space.on(*own.pumparounds), own.loads, own.rises_of(self.problem.stream[name]), self._shares_of(own))
            for name, own in self.problem.draws.items()
        ]
        self._prices = sum(u.price * self.space.on(u.name) for u in self.problem.utilities) + np.zeros(self.space.size)
        self._hot_utility = self.space.on(*(utility.name for utility in self.problem.utilities if utility.hot))
        self._forms = HardwareModel(rating, self._hardware, pumps, {*self.space.divided, *self._variable_flow})
        self._whole_flows = np.array([[(c.flow or 1.0) / c.duty for c in side] for side in self._curves])[..., None]
        self._lay_out_series()
        self.free = self.space.basis.shape[1]
        self._origin = self._state(self.space.origin[:, None])
        self.money = max(1.0, 0.1 * abs(self._prices) @ self.space.origin)
        self._steam_rows = np.array(list(self._steam_bounds())).reshape(-1, self.space.size + len(self._steam) + 1)

    def _shares_of(self, curve: DrawCurve) -> Array:
        """`DrawCurve.shares` in each exchanger, with an axis for the trial points."""
        shares = curve.shares(self.problem.stream[curve.stream])
        return np.outer(shares, [unit.hot == curve.stream for unit in self.units])[..., None]

    def _lay_out_series(self) -> None:
        """On a stream that does not divide, the heat up to a unit's ends is linear in the duties."""
        count, network = len(self.units), self.space.network
        self._heat_before = np.zeros((2, 2, count, self.space.size))  # [side, in or out, exchanger, place in a point]
        for name in network.graph.keys() - self.space.divided:
            along = [self._number[unit] for unit in network.units_along(name)]
            own = self._heat_before[HOT if self.problem.stream[name].hot else COLD]
            for place, n in enumerate(along):
                own[0, n, along[:place]] = own[1, n, along[: place + 1]] = 1.0
        self._on_utility = np.array([[c.name in self.problem.utility for c in side] for side in self._curves])
        self._lengths = np.array([[curve.duty for curve in side] for side in self._curves])[:, None, :, None]

    def _curve(self, n: int, side: int) -> Stream:
        """A mixture keeps the heat curve that it has at the start."""
        unit = self.units[n]
        name = unit.cold if side else unit.hot
        if unit.sides and name in self.problem.group:
            return replace(unit.sides[side].curve, name=f"{name} in {unit.name}")
        return self.problem.curve(name)

    def start(self) -> Array:
        steam = [np.interp(row @ self.space.origin, c.duties, c.costs) / self.money for row, c in self._steam]
        return np.concatenate([np.zeros(self.free), steam])

    @property
    def starting_areas(self) -> Array:
        return self._origin.areas[:, 0]

    def points(self, unknowns: Array) -> Array:
        return self.space.origin[:, None] + self.space.basis @ unknowns[: self.free]

    def assess(self, unknowns: Array) -> tuple[Array, Array, Array, Array]:
        """For each column of unknowns: the running cost, the hot utility, the constraints, and each unit's area."""
        running, heating, constraints, state = self.operation(unknowns)
        hardware = state.hardware
        return running + hardware.pumping, heating, np.vstack([*constraints, *hardware.constraints]), state.areas

    def operation(self, unknowns: Array) -> tuple[Array, Array, list[Array], State]:
        """The first three of those, without the pumping and the hardware's limits."""
        state, steam = self._state(self.points(unknowns)), unknowns[self.free :]
        running = self._prices @ state.points + self.problem.fixed_costs + self.money * steam.sum(axis=0)
        constraints = [
            self.space.rows @ state.points - self.space.bounds[:, None],
            *self._approaches(state),
            self._steam_rows @ np.vstack([state.points, steam, np.ones(unknowns.shape[1])]),
            *self._ranges(state),
            *self._mixing(state),
            *(KELVIN * (OUTLET_TOLERANCE / 5 + sign * miss) for miss in state.misses for sign in (1, -1)),
        ]
        return running, self._hot_utility @ state.points, constraints, state

    def _state(self, points: Array) -> State:
        sound, number, problem = self.space.sound(points), self._number, self.problem
        ends = self._heat_before @ sound / self._lengths
        ends[:, 1][self._on_utility] = 1.0  # a utility runs its whole course in each unit
        # A pump-around at another duty is the same curve at another flow.
        stretch = {name: problem.stream[name].duty / (row @ sound) for name, row in self._variable_flow.items()}
        duties = {name: sound[n] for name, n in number.items()} if self.space.divided else {}
        mixers: list[tuple[int, int, list[Any]]] = []
        misses = []
        for name in self.space.divided:
            stream, group, feeds = problem.stream[name], problem.group.get(name), self.space.feeds(name, sound)
            side, along = HOT if stream.hot else COLD, [number[node] for node in feeds if node in number]
            entries = group.entries if group else {INLET: 0.0}
            spans = follow(
                feeds, duties, {inlet: np.full(sound.shape[1], q) for inlet, q in entries.items()}, np.maximum
            )
            for n in along:
                q_in, q_out, _ = spans[self.units[n].name]
                ends[side, 0, n], ends[side, 1, n] = (
                    q_in / self._curves[side][n].duty,
                    q_out / self._curves[side][n].duty,
                )
            if stream.isothermal_mixing and along:
                scale = stretch.get(name, 1.0) / stream.duty
                mixers += [(side, along[0], [q * scale for q in mixer]) for mixer in arrivals(feeds, spans)]
            # A group's heat balance fixes a lone outlet.
            if group and len(group.outlets) > 1:
                misses += [(spans[port.name][0] - group.whole.heat_at(port.t)) / group.cp for port in group.outlets]
        for name, factor in stretch.items():
            ends[HOT][:, self._variable_flow[name][: len(number)] > 0] *= factor
        lifts = [shares * np.interp(row @ sound, loads, rises) for row, loads, rises, shares in self._draws]
        profiles = self._bank.profiles(*ends[HOT], *ends[COLD], lift=sum(lifts[1:], lifts[0]) if lifts else None)
        own = sound[: len(number)]
        areas = own * (profiles.area / self._corrections)
        flows = (
            self._whole_flows * own / np.maximum(ends[:, 1] - ends[:, 0], 1e-30) if self._forms.needs_flows else ends
        )
        hardware = self._forms.assess(areas, own, flows, profiles, {name: 1 / by for name, by in stretch.items()})
        return State(points, ends, mixers, profiles, areas, misses, flows, hardware)

    def _approaches(self, state: State) -> Iterator[Array]:
        profiles = state.profiles
        gaps = (profiles.hot_in - profiles.cold_out, profiles.hot_out - profiles.cold_in)
        return (KELVIN * (gap - self.problem.min_approach) for gap in (*gaps, profiles.inner_approach[self._kinked]))

    def _steam_bounds(self) -> Iterator[Array]:
        """Each row is on the point, the bounds on the curves' costs, and 1."""
        for (row, curve), bound in zip(self._steam, np.eye(len(self._steam)), strict=True):
            slopes, pieces = np.diff(curve.costs) / np.diff(curve.duties), _convex_run(curve, row @ self.space.origin)
            for k in pieces:
                intercept = curve.costs[k] - slopes[k] * curve.duties[k]
                yield np.hstack([-slopes[k] * row / self.money, bound, -intercept / self.money])
            yield np.hstack([row, 0 * bound, -curve.duties[pieces[0]]]) / curve.duties[-1]
            yield np.hstack([-row, 0 * bound, curve.duties[pieces[-1] + 1]]) / curve.duties[-1]

    def _ranges(self, state: State) -> Iterator[Array]:
        """Each unit stays in the zone, and on the side of a forbidden range, that it is nearest to at the start."""
        rules = self.problem.rules
        for n, unit in enumerate(self.units if rules.zones or rules.forbidden else ()):
            between_streams = unit.hot in self.problem.stream and unit.cold in self.problem.stream
            zones = [zone for zone in rules.zones if between_streams and zone.holds(unit.hot, unit.cold)]
            if zones:
                margins = [
                    [self._inside(s, n, HOT, z.hot_range) + self._inside(s, n, COLD, z.cold_range) for z in zones]
                    for s in (self._origin, state)
                ]
                yield from margins[1][int(np.argmax([np.min(margin, initial=1.0) for margin in margins[0]]))]
            for rule in rules.forbidden:
                if not rule.whole and (rule.hot, rule.cold) == (unit.hot, unit.cold):
                    side, (first, last) = self._span_of(rule, n)
                    before = self._origin.ends[side, :, n].mean() < (first + last) / 2
                    yield first - state.ends[side, 1, n] if before else state.ends[side, 0, n] - last
        for rule in rules.required:
            heat = np.zeros(state.points.shape[1])
            for n in (n for n, unit in enumerate(self.units) if (unit.hot, unit.cold) == (rule.hot, rule.cold)):
                side, (first, last) = self._span_of(rule, n)
                begin, end = state.ends[side, :, n]
                heat += state.points[n] * (np.clip(end, first, last) - np.clip(begin, first, last)) / (end - begin)
            yield heat / max(rule.min_duty, self.problem.smallest_duty(rule.hot, rule.cold)) - 1

    def _inside(self, state: State, n: int, side: int, limits: Range) -> list[Array]:
        first, last = self._span(n, side, limits)
        return [state.ends[side, 0, n] - first, last - state.ends[side, 1, n]]

    def _span_of(self, rule: MatchRule, n: int) -> tuple[int, Range]:
        side, limits = (HOT, rule.hot_range) if rule.hot_range else (COLD, rule.cold_range)
        return side, self._span(n, side, limits or (-math.inf, math.inf))

    def _span(self, n: int, side: int, limits: Range) -> Range:
        curve = self._curves[side][n]
        first, last = np.clip(np.array(curve.heat_span(limits)) / curve.duty, -1e3, 1e3)
        return first, last

    def _mixing(self, state: State) -> Iterator[Array]:
        for side, exchanger, shares in state.mixers:
            first, *others = (self._bank.temperature(side, exchanger, share) for share in shares)
            yield from (KELVIN * (MIXING_TOLERANCE / 4 + sign * (first - t)) for t in others for sign in (1, -1))


def _convex_run(curve: SteamCurve, load: float) -> list[int]:
    """The pieces about `load` over which the curve is convex, so that their lines bound it from below."""
    slopes = np.diff(curve.costs) / np.diff(curve.duties)
    run = np.concatenate([[0], np.cumsum(np.diff(slopes) < -1e-9 * np.abs(slopes).max())])
    here = min(max(int(np.searchsorted(curve.duties, load)) - 1, 0), len(slopes) - 1)
    return np.flatnonzero(run == run[here]).tolist()
