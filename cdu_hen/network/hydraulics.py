"""Pressures along each liquid line: the exchangers' drops, the valves, the margin to boiling, and the pumps' work."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from cdu_hen.equipment.laws import PressureBudget, head_added, head_taken, pump_capital, pumping_cost
from cdu_hen.equipment.pumps import (
    BOOSTER_MARGIN,
    SHUT_OFF_HEAD,
    Pump,
    booster,
    head_of,
    pumping_power,
    usual_efficiency,
)
from cdu_hen.errors import NoSolutionError
from cdu_hen.network.basis import Line, LineEnd, PumpWork
from cdu_hen.network.changes import Change, ChangeKind
from cdu_hen.network.design import Network
from cdu_hen.network.exchanger import RatedUnit
from cdu_hen.network.paths import Path, units_on
from cdu_hen.network.problem import Problem
from cdu_hen.network.streams import Stream

TOLERANCE = 1e-4  # bar
USUAL_BOOST = 3.0  # bar, for which the cheap forms price a booster
NEAR_BOILING = 10.0  # K, over which they take the slope of the vapour pressure
NEARBY = 0.1  # share of the flow, on each side of it, through which they follow a pump's curve


@dataclass(frozen=True)
class Point:
    """Where a stream leaves a unit; or where it reaches the furnace's pass valves."""

    unit: str
    stream: str
    t: float
    drop: float  # bar, since the pump
    vapour_pressure: float  # bar; 0 where it is not known
    at_inlet: bool


@dataclass(frozen=True)
class BalancingValve:
    """On a branch whose units lose less pressure than those of the branch beside it."""

    stream: str
    units: tuple[str, ...]
    drop: float  # bar


@dataclass(frozen=True)
class RatedLine:
    line: Line
    drop: float  # bar, of its exchangers
    points: tuple[Point, ...]
    balancing: tuple[BalancingValve, ...]
    heat: float = 0.0  # kW, passed ahead of any furnace
    flow: float = 0.0  # m³/h at its inlet
    density: float = 0.0
    pumps: tuple[Pump, ...] = ()  # in series, as they are after the project
    cost: float = 0.0  # a year, of pumping
    most_drop: float = math.inf  # that its exchangers may have, with those pumps
    least_added: float = 0.0  # bar; in cheap forms, the head that those add for other periods' sake, or at the least

    @property
    def needed(self) -> float:
        """bar at the pump's discharge, for the outlet and the valve, and to stay liquid."""
        line = self.line
        liquid = (p.drop + p.vapour_pressure + line.boiling_margin for p in self.points if p.vapour_pressure)
        return max(line.other_drop + self.drop + line.valve_drop + line.outlet_pressure, *liquid, 0.0)

    @property
    def end(self) -> LineEnd:
        return LineEnd(self.needed - self.line.other_drop - self.drop, self.heat)

    @property
    def discharge(self) -> float:
        return self._raised(self.flow)

    @property
    def shut_off(self) -> float:
        """bar on the exchangers when the valve closes."""
        return self._raised(0.0)

    @property
    def valve_drop(self) -> float:
        """bar that the control valve takes."""
        return self.discharge - self.line.other_drop - self.drop - self.line.outlet_pressure

    @property
    def power(self) -> float:
        """kW of electricity. Where no head is known, a pump makes up just the exchangers' drop."""
        if self.line.inlet_pressure is None:
            return pumping_power(self.flow, self.drop, usual_efficiency(self.flow)) if self.flow else 0.0
        return sum(pump.power(self.flow, self.density) for pump in self.pumps)

    @property
    def runs_out(self) -> bool:
        """Whether its flow is past the end of a pump's curve."""
        return any(self.flow > pump.most_flow * (1 + 1e-9) for pump in self.pumps)

    @property
    def lacks_head(self) -> bool:
        return self.line.inlet_pressure is not None and (self.runs_out or self.discharge < self.needed - TOLERANCE)

    @property
    def has_larger_impeller(self) -> bool:
        old = self.line.pump
        return bool(
            old and len(self.pumps) == 1 and self.pumps[0] != old and self.pumps[0].efficiency == old.efficiency
        )

    def _raised(self, flow: float) -> float:
        return (self.line.inlet_pressure or 0.0) + sum(pump.pressure_rise(flow, self.density) for pump in self.pumps)


def traced(problem: Problem, line: Line, network: Network, units: Mapping[str, RatedUnit]) -> RatedLine:
    """With the pump as it is. Branches lose what the worst of them does, the others in their balancing valves."""
    points, valves = list[Point](), list[BalancingValve]()

    def along(stream: str, path: Path, drop: float) -> float:
        for step in path:
            if isinstance(step, str):
                point = _point(problem, stream, units[step], drop)
                points.append(point)
                drop += units[step].drops[not problem.stream[stream].hot]
                continue
            ends = [along(stream, branch.path, drop) for branch in step]
            drop = max(ends)
            for branch, end in zip(step, ends, strict=True):
                if branch.path and drop - end > TOLERANCE:
                    valves.append(BalancingValve(stream, tuple(units_on(branch.path)), drop - end))
        return drop

    drop = line.other_drop
    for stream in line.streams:
        drop = along(stream, network.paths.get(stream, ()), drop)
    pumps = (line.pump,) if line.pump else ()
    heat = sum(units[point.unit].duty for point in points if not point.at_inlet)
    return RatedLine(
        line, drop - line.other_drop, tuple(points), tuple(valves), heat, *_suction(problem.stream[line.name]), pumps
    )


def _point(problem: Problem, stream: str, unit: RatedUnit, before: float) -> Point:
    assert unit.sides
    curve = problem.stream[stream]
    side = unit.sides[not curve.hot]
    if fired := problem.is_fired(unit.hot):
        t, drop = side.t_in, before
    else:
        t, drop = unit.through(side).t_out, before + unit.drops[not curve.hot]
    return Point(unit.name, stream, t, drop, curve.properties.vapour_pressure(t) if curve.properties else 0.0, fired)


def _suction(stream: Stream) -> tuple[float, float]:
    """m³/h and kg/m³; zeros for a stream that has no properties."""
    density = stream.properties.density(stream.t_in) if stream.properties else 0.0
    return (3600 * stream.flow / density if density else 0.0), density


def cost_of_a_bar(stream: Stream, power_price: float) -> float:
    """A year, in a pump of the usual efficiency."""
    flow, _ = _suction(stream)
    return power_price * pumping_power(flow, 1.0, usual_efficiency(flow)) if flow else 0.0


def design_pressure(problem: Problem, line: Line) -> float:
    """The line's own, or that of the weakest unit on it today."""
    own = (unit.geometry for unit in problem.existing.values() if {unit.hot, unit.cold} & set(line.streams))
    return min([line.design_pressure, *(g.design_pressure for g in own if g and g.design_pressure)])


def budget(problem: Problem, line: Line) -> PressureBudget:
    """The cheap form of a line. It is exact where no head is known."""
    basis, most = problem.basis, line.max_drop - line.other_drop
    bare = RatedLine(line, 0.0, (), (), 0.0, *_suction(problem.stream[line.name]), (line.pump,) if line.pump else ())
    per_bar = cost_of_a_bar(problem.stream[line.name], basis.power_price)
    if line.inlet_pressure is None:
        return PressureBudget(0.0, math.inf, most, 0.0, 0.0, 0.0, per_bar)
    end = problem.fit.ends.get(line.name, bare.end) if problem.fit else bare.end
    boiling_heat, boiling_slope = _boiling(problem, line, end)
    needed = bare.needed if boiling_slope else max(bare.needed, line.other_drop + end.pressure)
    spare = with_impeller = bare.discharge - needed
    room = max(design_pressure(problem, line) - bare.shut_off, 0.0) / (SHUT_OFF_HEAD * BOOSTER_MARGIN)
    impeller_cost, end_of_curve, end_with_impeller = 0.0, math.inf, math.inf
    if line.pump:
        largest = replace(bare, pumps=(line.pump.with_impeller(line.pump.impeller_room),))
        with_impeller = min(largest.discharge - needed, spare + room)
        impeller_cost = _impeller_cost(problem, [largest])
        end_of_curve, end_with_impeller = (own.pumps[0].most_flow / bare.flow for own in (bare, largest))
    new = booster(bare.flow, max(-spare, 0.0) + USUAL_BOOST, bare.density)
    work = problem.fit.most_pump_work.get(line.name, PumpWork.PUMP) if problem.fit else PumpWork.PUMP
    work = work if problem.retrofit.changes_pumps else PumpWork.NONE
    droop, cost_per_flow = _along_the_curve(bare, basis.power_price) if problem.pumparounds else (0.0, 0.0)
    return PressureBudget(
        spare,
        with_impeller,
        min(most, (spare, with_impeller, spare + room if room >= line.valve_drop else with_impeller)[work]),
        impeller_cost,
        booster_cost=basis.costs.pump(new.rated_flow, new.motor_power or 0.0),
        running_cost=basis.power_price * bare.power,
        cost_per_bar=BOOSTER_MARGIN * per_bar,
        droop=droop,
        cost_per_flow=cost_per_flow,
        end_of_curve=end_of_curve,
        end_with_impeller=end_with_impeller,
        most_flow=(end_of_curve, end_with_impeller, math.inf)[work],
        least_boost=line.valve_drop,
        boiling_heat=boiling_heat,
        boiling_slope=boiling_slope,
    )


def _boiling(problem: Problem, line: Line, end: LineEnd) -> tuple[float, float]:
    """`PressureBudget.boiling_heat` and `boiling_slope`, exact at this end. Zeros where its pressure has to stand.

    The more heat a train recovers, the higher is the crude's vapour pressure at the furnace's valves.
    """
    last, usual = problem.stream[line.streams[-1]], line.valve_drop + line.outlet_pressure
    if last.hot or not last.properties or math.isfinite(line.max_drop):
        return 0.0, 0.0
    before, pressure = sum(problem.stream[name].duty for name in line.streams[:-1]), last.properties.vapour_pressure
    if end.pressure > usual + TOLERANCE:
        t, beyond = last.temperature_at(end.heat - before), end.pressure - usual
    else:
        t, beyond = last.properties.boiling_point(usual - line.boiling_margin), 0.0
    if not last.t_in < t < last.t_out:
        return 0.0, 0.0
    low, high = t - NEAR_BOILING / 2 * bool(beyond), t + NEAR_BOILING / 2
    slope = (pressure(high) - pressure(low)) / (last.heat_at(high) - last.heat_at(low))
    if not slope > 0:
        return 0.0, 0.0
    return end.heat - beyond / slope if beyond else max(before + last.heat_at(t), end.heat), slope


def _along_the_curve(bare: RatedLine, power_price: float) -> tuple[float, float]:
    """`PressureBudget.droop` and `cost_per_flow`."""
    less, more = (replace(bare, flow=bare.flow * (1 + change)) for change in (-NEARBY, NEARBY))
    return (less.discharge - more.discharge) / (4 * NEARBY), power_price * (more.power - less.power) / (2 * NEARBY)


def pumped(
    problems: Sequence[Problem], periods: Sequence[RatedLine], flows: Sequence[float]
) -> tuple[list[RatedLine], list[Change]]:
    """One line in every period, with the cheapest change to its pump that gives the head in all, and its costs.

    `flows` are shares of those that the problems state.
    """
    problem, line = problems[0], periods[0].line
    if line.inlet_pressure is None or not problem.is_exact:
        return _by_budgets([budget(own, line) for own in problems], periods, flows)
    changes = []
    if problem.retrofit.changes_pumps and any(own.lacks_head for own in periods):
        periods, change = _with_more_head(problem, periods)
        changes.append(change)
    most = line.max_drop - line.other_drop
    return [replace(own, cost=problem.basis.power_price * own.power, most_drop=most) for own in periods], changes


def _by_budgets(
    budgets: list[PressureBudget], periods: Sequence[RatedLine], flows: Sequence[float]
) -> tuple[list[RatedLine], list[Change]]:
    heads = [
        head_taken(own, line.drop, flow, line.heat) for own, line, flow in zip(budgets, periods, flows, strict=True)
    ]
    capitals = [
        pump_capital(own, head - TOLERANCE, flow) for own, head, flow in zip(budgets, heads, flows, strict=True)
    ]
    added, capital, rated = list(map(head_added, budgets, heads, capitals)), max(capitals), []
    for number, (own, line, flow) in enumerate(zip(budgets, periods, flows, strict=True)):
        others = added[:number] + added[number + 1 :] if own.booster_cost else []
        least = max([head_added(own, own.spare, capitals[number]), *others])
        most_drop = own.most - heads[number] + line.drop if flow <= own.most_flow else -line.line.other_drop
        cost = pumping_cost(own, max(added[number], least), flow)
        rated.append(replace(line, cost=cost, most_drop=most_drop, least_added=least))
    return rated, [Change(ChangeKind.PUMP, periods[0].line.name, capital)] * bool(capital)


def _with_more_head(problem: Problem, periods: Sequence[RatedLine]) -> tuple[list[RatedLine], Change]:
    """A larger impeller; else a booster in series; else, past the end of the curve, another pump in its place."""
    line, flow = periods[0].line, max(own.flow for own in periods)

    def with_pumps(*pumps: Pump) -> list[RatedLine]:
        return [replace(own, pumps=pumps) for own in periods]

    def change(kind: ChangeKind, cost: float, after: list[RatedLine]) -> tuple[list[RatedLine], Change]:
        gain = max(new.discharge - old.discharge for new, old in zip(after, periods, strict=True))
        return after, Change(kind, line.name, cost, gain)

    if line.pump:
        heads = [(own.flow, head_of(own.needed - (line.inlet_pressure or 0.0), own.density)) for own in periods]
        with suppress(NoSolutionError):
            after = with_pumps(line.pump.with_impeller(max(line.pump.impeller_for(*point) for point in heads)))
            return change(ChangeKind.IMPELLER, _impeller_cost(problem, after), after)
    kept = with_pumps() if any(own.runs_out for own in periods) else periods
    worst = max(kept, key=lambda own: (own.needed - own.discharge) / own.density)
    new = booster(flow, max(worst.needed - worst.discharge, line.valve_drop, TOLERANCE), worst.density)
    return change(
        ChangeKind.PUMP, problem.basis.costs.pump(flow, new.motor_power or 0.0), with_pumps(*worst.pumps, new)
    )


def _impeller_cost(problem: Problem, periods: Sequence[RatedLine]) -> float:
    motor = max(own.pumps[0].motor_needed(own.flow, own.density) for own in periods)
    return problem.basis.costs.impeller(periods[0].pumps[0].rated_flow, motor)


def line_faults(problem: Problem, rated: RatedLine) -> Iterator[str]:
    """The design pressure binds only a pump that the project changes."""
    line = rated.line
    if rated.drop > rated.most_drop + TOLERANCE:
        drop, most = (own + line.other_drop for own in (rated.drop, rated.most_drop))
        yield f"{line.name} loses {drop:.2f} bar, and may lose {most:.2f} bar"
    if not problem.is_exact or line.inlet_pressure is None:
        return
    if rated.runs_out:
        yield f"{line.name} flows at {rated.flow:,.0f} m³/h, which is past the end of its pump's curve"
    elif rated.lacks_head:
        yield f"{line.name} needs {rated.needed:.1f} bar at its pump's discharge, and has {rated.discharge:.1f} bar"
    if rated.pumps != (line.pump,) and rated.shut_off > (most := design_pressure(problem, line)) + TOLERANCE:
        yield f"{line.name} reaches {rated.shut_off:.1f} bar at shut-off, above its design pressure of {most:.1f} bar"
