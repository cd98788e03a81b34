"""The sequence model: a known network's piping is held, and units are put into it, taken out, moved and resized.

The paper's intervals do not see the order of the units on a stream, which in a retrofit is most of the problem. With
the order known, every temperature is linear in the duties, and an exchanger of a given size passes heat in proportion
to the difference between its inlets. So this model is nearly exact about the known network, and for large changes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cdu_hen.linear.expressions import total
from cdu_hen.milp import exchanger_count, hardware, limits, pumparounds, retrofit
from cdu_hen.milp.build import completed
from cdu_hen.milp.extraction import NOTHING
from cdu_hen.milp.intervals import span_of
from cdu_hen.milp.matches import COLD, HOT
from cdu_hen.milp.sizes import Size, sizes_of
from cdu_hen.milp.slots import Slots
from cdu_hen.milp.variables import CostModel, Expression
from cdu_hen.network.audit import APPROACH_TOLERANCE
from cdu_hen.network.changes import ChangeKind
from cdu_hen.network.design import Exchanger, Network
from cdu_hen.network.exchanger import Side
from cdu_hen.network.paths import Path, pruned, units_on, with_only
from cdu_hen.network.rating import Rating

FLOW_REACH = 0.3  # of a pump-around's known duty
ROUNDING = 1.001  # on what a size passes, so that the known network is a solution
MOST_DUTY = 3.0  # times the stated duty of the smaller stream, whose outlet or flow may be free
SECANT = 0.05  # of a stream's duty, to either side of a point, for the slope of its heat curve


class Passage(NamedTuple):
    """One side of a unit."""

    known: Side  # of no length, where the known network lacks the unit
    t_in: Expression
    t_out: Expression


class SequenceModel(CostModel):
    def __init__(self, known: Rating, slots: Slots) -> None:
        super().__init__(known.stated, slots.matches)
        self.known, self.paths, self.reach = known, slots.paths, slots.reach * span_of(known.stated)
        self.duty = [self.variable("duty") for _ in self.matches]
        self.first = [exists.column for exists in self.exists.values()]
        self.known_duty = [0.0 if match.free else known.unit[match.name].duty for match in self.matches]
        for change in (change for change in known.changes if change.kind is ChangeKind.SPLIT):  # the branches stay
            self.capital.append(change.cost)
            self.structural_changes.append(change.structural_count)
        self.passages: dict[tuple[int, int], Passage] = {}
        for u, match in enumerate(self.matches):
            for side, name in enumerate(match.streams):
                if utility := self.problem.utility.get(name):
                    self.passages[u, side] = Passage(Side(utility.curve, 0.0, 1.0), utility.t_in, utility.t_out)
        for name, path in self.paths.items():
            self._follow(name, path, 0.0, 0.0, 1.0)

    def _follow(self, stream: str, path: Path, q: Expression, known_q: float, flow: float) -> None:
        curve = self.known.problem.stream[stream]
        for step in path:
            numbers = [int(name) for name in units_on((step,))]
            after = q + self.scale / flow * total(self.duty[u] for u in numbers)
            known_after = known_q + sum(self.known_duty[u] for u in numbers) / flow
            if isinstance(step, str):
                ends = self._temperature(stream, q, known_q), self._temperature(stream, after, known_after)
                self.passages[numbers[0], HOT if curve.hot else COLD] = Passage(
                    Side(curve, known_q, known_after, flow), *ends
                )
            else:
                for branch in (branch for branch in step if branch.fraction):
                    self._follow(stream, branch.path, q, known_q, flow * branch.fraction)
            q, known_q = after, known_after

    def _temperature(self, stream: str, q: Expression, known_q: float) -> Expression:
        """To first order in the heat passed, in a pump-around's flow, and in the load that cools its draw."""
        curve = self.known.problem.stream[stream]
        t, width = curve.temperature_at(known_q), SECANT * curve.duty
        slope = (curve.temperature_at(known_q + width) - curve.temperature_at(known_q - width)) / (2 * width)
        moved = q - known_q * (1 + self.more_flow(stream))
        if (draw := self.problem.draws.get(stream)) is None:
            return t + slope * moved
        load = draw.load({name: self.known.network.heat_on(name) for name in draw.pumparounds})
        low, high = np.clip([(1 - SECANT) * load, (1 + SECANT) * load], draw.loads[0], draw.loads[-1])
        rises, (a, b) = np.interp([low, high], draw.loads, draw.rises), draw.shares(self.problem.stream[stream])
        per_kw = float((a + b * t) * (rises[1] - rises[0]) / max(high - low, 1.0))
        return t + slope * moved + per_kw * (self.scale * draw.load(self.pumparound_duty) - load)

    def more_flow(self, stream: str) -> Expression:
        """The share by which a pump-around's flow is above the known one."""
        if stream not in self.circuits:
            return 0.0
        return self.scale * self.pumparound_duty[stream] / self.known.problem.stream[stream].duty - 1

    def network(self) -> Network:
        """Of the solution that was loaded last."""
        duties = {str(u): self.value(duty) for u, duty in enumerate(self.duty)}
        working = {u: self.matches[int(u)] for u, duty in duties.items() if duty > NOTHING}
        units = [
            Exchanger(u, *m.streams, self.scale * duties[u], purchase=self.bought(int(u))) for u, m in working.items()
        ]
        paths = {name: pruned(with_only(path, working), working.__contains__) for name, path in self.paths.items()}
        return Network.along(units, paths).renamed({u: match.name for u, match in working.items()})


def stream_balance(model: SequenceModel) -> Iterator[Expression]:
    """Every stream passes its heat, and a pump-around stays near its known flow."""
    for stream in model.problem.streams:
        heat = model.duty_of(stream.name) / model.scale
        if stream.name in model.circuits:
            yield heat == model.pumparound_duty[stream.name]
            yield from (sign * model.more_flow(stream.name) <= FLOW_REACH for sign in (1, -1))
        else:
            yield heat >= stream.duty_range[0] / model.scale
            yield heat <= stream.duty_range[1] / model.scale


def approach(model: SequenceModel) -> Iterator[Expression]:
    """A unit that exists keeps the minimum approach at both ends. One that does not passes no heat."""
    least = model.problem.min_approach
    for u, match in enumerate(model.matches):
        hot, cold = model.passages[u, HOT], model.passages[u, COLD]
        ends = (hot.t_in - cold.t_out, hot.known.t_in - cold.known.t_out)
        other = (hot.t_out - cold.t_in, hot.known.t_out - cold.known.t_in)
        for gap, known in (ends, other):
            yield total([gap]) >= least - APPROACH_TOLERANCE - max(least - known + 2 * model.reach, 0.0) * (
                1 - model.exists[u]
            )
        yield model.duty[u] <= MOST_DUTY * model.problem.smaller_stream(*match.streams) / model.scale * model.exists[u]


def one_size(model: SequenceModel) -> Iterator[Expression]:
    """A unit that exists has one size. A heater or cooler with no stated area needs none."""
    for u, match in enumerate(model.matches):
        if (old := model.problem.existing.get(match.name)) and old.area is None:
            continue
        sides = model.passages[u, HOT].known, model.passages[u, COLD].known
        sizes = sizes_of(model, match, *sides)
        chosen = [(model.variable("size", 1, integer=size.standard), size) for size in sizes]
        in_use = [] if match.free else _in_use(model, u, sizes)
        model.start |= {switch.column: size in in_use for switch, size in chosen}
        yield total(switch for switch, _ in chosen) == model.exists[u]
        yield from _heat_passed(model, u, chosen)
        for switch, size in chosen:
            model.buy(u, switch, size.capital, size.bought_area, size.purchase)
            for side, drop in zip(sides, size.drops, strict=True):
                model.add_drop(side.curve.name, side.flow, drop * switch)
        if match.hot in model.circuits:
            limits = [(switch, size.hot_flows) for switch, size in chosen]
            yield from hardware.circulation(model, match.hot, sides[HOT].flow, limits)


def _in_use(model: SequenceModel, u: int, sizes: Sequence[Size]) -> list[Size]:
    """The cheapest that passes the known duty, if any does."""
    difference = model.passages[u, HOT].known.t_in - model.passages[u, COLD].known.t_in
    enough = (size for size in sizes if ROUNDING * size.per_kelvin * difference >= model.known_duty[u])
    return sorted(enough, key=lambda size: size.capital)[:1] or sorted(sizes, key=lambda size: -size.per_kelvin)[:1]


def _heat_passed(model: SequenceModel, u: int, chosen: Sequence[tuple[Expression, Size]]) -> Iterator[Expression]:
    """The whole difference between a unit's inlets goes to its chosen size, which passes heat in proportion."""
    hot, cold, absent = model.passages[u, HOT], model.passages[u, COLD], 1 - model.exists[u]
    known, parts = hot.known.t_in - cold.known.t_in, [model.variable("difference") for _ in chosen]
    for part, (switch, _) in zip(parts, chosen, strict=True):
        yield part <= max(known + model.reach, 0.0) * switch
    yield total(parts) <= hot.t_in - cold.t_in + (2 * model.reach - known) * absent
    heat = total(size.per_kelvin * part for part, (_, size) in zip(parts, chosen, strict=True))
    if (name := model.matches[u].hot) in model.circuits:
        for size in _in_use(model, u, [size for _, size in chosen]):
            heat += model.known_duty[u] * size.by_flow * (model.more_flow(name) + FLOW_REACH * absent)
    yield model.duty[u] <= ROUNDING * heat / model.scale


CONSTRAINTS = (
    stream_balance,
    approach,
    one_size,
    exchanger_count.smallest_exchanger,
    exchanger_count.unit_limit,
    pumparounds.pumparound_flow,
    pumparounds.total_load,
    pumparounds.stripping_steam,
    hardware.pump_head,
    retrofit.one_place,
    limits.design_limit,
    limits.heat_limit,
)


def build_sequence(known: Rating, slots: Slots) -> SequenceModel:
    return completed(SequenceModel(known, slots), CONSTRAINTS)
