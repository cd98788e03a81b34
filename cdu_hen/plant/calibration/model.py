"""What the instruments would show at any values of the parameters, and the slopes of that.

The whole loop of train and column gives the readings. Their slopes come from single passes, with the controls that
fall short held where they are: the train alone for a fouling, and one solution of the column for anything else. The
controls' own response then follows from the balances that they have to keep, by the implicit function theorem.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cdu_hen.case.case import Case, parse_case
from cdu_hen.case.existing import UnitTable
from cdu_hen.deadline import Deadline
from cdu_hen.errors import CduHenError
from cdu_hen.flowsheet.controls import PumpAround, TopPumpAround, controls_of
from cdu_hen.flowsheet.loop import RatedFlowsheet, continued, rate_flowsheet
from cdu_hen.flowsheet.problem import problem_on
from cdu_hen.flowsheet.tables import Tables
from cdu_hen.network.plant_rating import rate_plant
from cdu_hen.plant.calibration.meters import Gauge, Snapshot
from cdu_hen.plant.calibration.parameters import Key, Parameter, values_at

Array = NDArray[np.float64]
Data = dict[str, Any]

# Heat curves are cut into segments afresh for each column, so small steps would measure the jumps that this makes.
COLUMN_STEP, FOULING_STEP = 0.1, 0.01  # in x
CONTROL_STEP = 0.03  # of its stream's duty


class OutOfTimeError(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Point:
    x: Array
    case: Case
    plant: Snapshot
    flowsheet: RatedFlowsheet | None
    shown: Array  # by each gauge

    @property
    def short(self) -> Mapping[str, float]:
        return self.flowsheet.values if self.flowsheet else {}


def table_at(data: Data, key: Key) -> Data:
    """The table that holds this key."""
    table: Any = data
    for step in key[:-1]:
        table = table[step]
    return table


class Model:
    def __init__(
        self, case: Case, data: Data, parameters: Sequence[Parameter], gauges: Sequence[Gauge], deadline: Deadline
    ) -> None:
        """`data` is `case` as plain data."""
        self.case, self.data, self.parameters, self.gauges, self.deadline = case, data, parameters, gauges, deadline
        self.bounds = np.array([parameter.bounds for parameter in parameters]).T
        self._origin: Point | None = None  # at which the slopes that need the column were found
        self._by_column: dict[int, Array] = {}
        self._by_control: list[Array] = []
        self._last: tuple[Point, Array] | None = None  # the slopes that were asked for last

    def at(self, x: Array, near: RatedFlowsheet | None) -> Point:
        """Raises CduHenError where the unit cannot run."""
        self._check_time()
        case, flowsheet = self._case_at(x), None
        if near:
            assert case.crude and case.column
            flowsheet = rate_flowsheet(case, Tables(case.crude, case.column).simulated(near.stated), near=near)
            plant = Snapshot(flowsheet.plant.rating, flowsheet.simulation)
        else:
            plant = Snapshot(rate_plant(problem_on(case, None)).rating)
        return Point(x, case, plant, flowsheet, self.shown(plant))

    def shown(self, plant: Snapshot) -> Array:
        return np.array([gauge(plant) for gauge in self.gauges])

    def staleness(self, point: Point) -> float:
        """How far, in x, the point is from where the column's slopes were found."""
        if self._origin is None or self._origin.short.keys() != point.short.keys():
            return np.inf
        return float(np.abs(self._as_run(point) - self._as_run(self._origin)).max()) if point.flowsheet else 0.0

    def _as_run(self, point: Point) -> Array:
        """Its x, with each bypass counted as the fouling that would do the same."""
        return point.x + [point.plant.spare_area(parameter.unit) for parameter in self.parameters]

    def spare(self, point: Point, k: int) -> float:
        """How much further, in x, a unit may foul before any reading shows it."""
        return point.plant.spare_area(self.parameters[k].unit) if self.parameters[k].may_hide else 0.0

    def slopes(self, point: Point, most_staleness: float) -> Array:
        """Of each gauge, by each x. Those that need the column are kept from an earlier point, if that is near."""
        if self._last is None or self._last[0] is not point or self.staleness(point) > most_staleness:
            self._last = point, self._slopes(point, most_staleness)
        return self._last[1]

    def _slopes(self, point: Point, most_staleness: float) -> Array:
        base = self._one_pass(point, point.x, point.short)
        if self.staleness(point) > most_staleness:
            self._refresh(point, base)
        columns = [
            self._by_parameter(point, base, k, FOULING_STEP) if parameter.unit else self._by_column[k]
            for k, parameter in enumerate(self.parameters)
        ]
        direct, count = np.array(columns).T, len(self.gauges)
        if not point.short:
            return direct
        controls = np.array(self._by_control).T
        return direct[:count] - controls[:count] @ np.linalg.lstsq(controls[count:], direct[count:], rcond=1e-9)[0]

    def _refresh(self, point: Point, base: Array) -> None:
        def moved(name: str, per_step: float, step: float) -> Array:
            return self._one_pass(point, point.x, {**point.short, name: point.short[name] + per_step * step})

        self._origin, self._by_control = point, []
        for k, parameter in enumerate(self.parameters):
            if not parameter.unit:
                self._by_column[k] = self._by_parameter(point, base, k, COLUMN_STEP)
        if unit := point.flowsheet:
            for control in unit.short:
                per_step = control.curve(unit.simulation).duty / control.slope(unit.simulation)
                self._by_control.append(
                    _slope(partial(moved, control.stream, per_step), base, -CONTROL_STEP, CONTROL_STEP)
                )

    def _by_parameter(self, point: Point, base: Array, k: int, step: float) -> Array:
        def moved(step: float) -> Array:
            return self._one_pass(point, point.x + step * (np.arange(len(point.x)) == k), point.short)

        low, high = self.bounds[:, k] - point.x[k]
        return _slope(moved, base, *(own for own in (step, -step) if low <= own <= high))

    def _one_pass(self, point: Point, x: Array, short: Mapping[str, float]) -> Array:
        self._check_time()
        plant, spare = self._passed(point, x, short)
        return np.concatenate([self.shown(plant), spare])

    def limit_within(self, point: Point, k: int, reach: float) -> float | None:
        """The x at which a unit's bypass would open, if that is at most `reach` cleaner than it is."""
        if not self.parameters[k].may_hide:
            return None
        x = np.maximum(point.x - reach * (np.arange(len(point.x)) == k), self.bounds[0])
        spare = self._passed(point, x, point.short)[0].spare_area(self.parameters[k].unit)
        return min(x[k] + spare, point.x[k]) if spare else None

    def _passed(self, point: Point, x: Array, short: Mapping[str, float]) -> tuple[Snapshot, list[float]]:
        """With, for each control that falls short, the share of its duty that the train has to spare."""
        case, unit = self._case_at(x), point.flowsheet
        if unit is None:
            return Snapshot(rate_plant(problem_on(case, None)).rating), []
        assert case.crude and case.column
        tables, controls = Tables(case.crude, case.column), unit.short
        if any(isinstance(control, PumpAround | TopPumpAround) for control in controls):
            # These run at the flow or the temperatures that the column has at its set points.
            controls = tuple(own for own in controls_of(tables.simulated(unit.stated)) if own.stream in short)
        for control in controls:
            tables = control.applied(tables, short[control.stream])
        as_before = short is point.short and self._same_column(x, point.x)
        simulation = unit.simulation if as_before else tables.simulated(unit.simulation)
        problem, room = problem_on(case, simulation), {own.stream: own.room(simulation) for own in controls}
        streams = tuple(continued(stream, room.get(stream.name, 0.0)) for stream in problem.streams)
        rating = rate_plant(replace(problem, streams=streams)).rating
        spare = [rating.network.heat_on(own.stream) / own.curve(simulation).duty - 1 for own in controls]
        return Snapshot(rating, simulation), spare

    def _same_column(self, one: Array, other: Array) -> bool:
        return all(own.unit or a == b for own, a, b in zip(self.parameters, one, other, strict=True))

    def _case_at(self, x: Array) -> Case:
        case, pairs = self.case, list(zip(self.parameters, x.tolist(), strict=True))
        if case.column:
            data = self.data | deepcopy({key: self.data[key] for key in ("crude", "column")})
            for parameter, value in zip(self.parameters, values_at(self.parameters, x.tolist()), strict=True):
                table = table_at(data, parameter.key)
                if not parameter.unit and (value != parameter.stated or parameter.replaces_gap):
                    table[str(parameter.key[-1])] = value
                if parameter.replaces_gap:
                    del table["gap"]
            case = parse_case(data, case.source, case.folder)
        assert case.existing
        foulings = {parameter.unit: (parameter, own) for parameter, own in pairs}
        units = tuple(_fouled(u, *foulings[u.name]) if u.name in foulings else u for u in case.existing.exchangers)
        return case.model_copy(update={"existing": case.existing.model_copy(update={"exchangers": units})})

    def _check_time(self) -> None:
        if self.deadline.passed:
            raise OutOfTimeError


def _fouled(unit: UnitTable, parameter: Parameter, x: float) -> UnitTable:
    """A fouling below zero is rated as that much more area."""
    if (value := parameter.value(x)) < 0 and unit.area and parameter.origin and parameter.least < 0:
        return unit.model_copy(update={"fouling": 0.0, "area": unit.area / (1 - value / parameter.origin)})
    return unit.model_copy(update={str(parameter.key[-1]): max(value, 0.0)})


def _slope(moved: Callable[[float], Array], base: Array, *steps: float) -> Array:
    """By the first of the steps at which the unit can run. With none, the readings say nothing of that value."""
    for step in steps:
        with suppress(CduHenError):
            return (moved(step) - base) / step
    return np.zeros_like(base)
