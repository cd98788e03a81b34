"""One period's hardware in its cheap forms, at many trial points at once: areas, limits on flow, and pressures.

Units are taken together, with an array in each field of their laws, since NumPy's time goes by the call.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from cdu_hen.equipment.exchanger import installed_area_per_kw, multipass_factor
from cdu_hen.equipment.laws import (
    PairLaw,
    SideLaw,
    film_resistance,
    head_taken,
    least_area,
    most_flow_at,
    pressure_drop,
    pump_limits,
    pumping_cost,
    trains_for,
)
from cdu_hen.network.basis import Line
from cdu_hen.network.equipment import ExistingUnit, UnitLaw
from cdu_hen.network.hydraulics import budget
from cdu_hen.network.paths import Path
from cdu_hen.network.rating import Rating
from cdu_hen.network.unit_laws import law_of, pair_law
from cdu_hen.polish.hardware import Hardware
from cdu_hen.polish.profiles import Array, Profiles

LEAST_FT = 0.05
INSIDE = 2e-5  # keeps a unit at a limit on the right side of it
FT_INSIDE = 0.004  # of a unit that is designed already, whose bypass lowers its Ft
NEAR_MOST_FLOW = 0.8  # of it; a unit with more may reach it as its temperatures move
BAR = 0.2  # weight of 1 bar among constraints that are otherwise relative

Law = TypeVar("Law", bound=tuple)


class _Alike(NamedTuple):
    """Installed units for which `installed_area_per_kw` takes the same branch."""

    has_u: bool
    fouling: float
    relocated: bool


class Assessed(NamedTuple):
    """The last axis is that of the trial points."""

    pumping: Any  # a year
    constraints: list[Array]
    ft: Array  # by unit
    drops: Array  # bar, by side and unit


class HardwareModel:
    """The units that are not simply new and bought by the m², and the lines."""

    def __init__(
        self, rating: Rating, hardware: Sequence[Hardware], pumps: Mapping[str, float], varying: Container[str]
    ) -> None:
        """`pumps` is the capital spent on each line. `varying` are the streams whose flow through a unit can change."""
        self.problem = problem = rating.stated
        self._hardware, units = hardware, rating.network.exchangers
        self._corrections = np.ones((len(units), 1))
        self._multipass: dict[int, int] = {}  # the shells in series, where Ft follows the temperatures
        self._least_ft: dict[int, float] = {}
        self._alike: dict[_Alike, list[int]] = defaultdict(list)
        self._pairs: dict[int, tuple[PairLaw, int]] = {}  # with the trains in parallel
        self._longer: dict[int, float] = {}  # the installed area, where the drops grow with what is added
        laws = [UnitLaw(1.0, 0.0, 1.0, SideLaw(), SideLaw(), measured=True)] * len(units)
        self.needs_flows = False
        for n, (unit, own) in enumerate(zip(units, hardware, strict=True)):
            if own.existing:
                laws[n] = self._install(n, problem.installed(unit, own.purchase), (unit.hot, unit.cold))
            elif problem.fit and (pair := pair_law(problem, unit.hot, unit.cold)):
                sides = rating.unit[unit.name].sides
                trains = trains_for(pair, sides[0].mass_flow) if sides else 1
                self._pairs[n], self.needs_flows = (pair, trains), True
                self._multipass[n], self._least_ft[n] = max(own.shells // trains, 1), pair.least_ft + INSIDE
                laws[n] = laws[n]._replace(hot=SideLaw(most_flow=trains * pair.most_hot_flow))
        self._u, self._fixed = _column(law.u or 1.0 for law in laws), _column(law.fixed for law in laws)
        self._sides = _stacked([[law.hot for law in laws], [law.cold for law in laws]])
        varies = np.array([[unit.hot in varying for unit in units], [unit.cold in varying for unit in units]])
        self._floored = varies & (self._sides.least_flow[..., 0] > 0)  # type: ignore[index]
        flows = np.array([[side.mass_flow or 0.0 for side in rating.unit[u.name].sides or ()] for u in units]).T
        most, today = most_flow_at(self._sides, self._sides.t)[..., 0], self._sides.flow_today[..., 0]  # type: ignore[index]
        self._capped = np.isfinite(most) & (varies | (flows > np.maximum(NEAR_MOST_FLOW * most, today)))
        self._lines = _Lines(rating, pumps) if problem.lines else None

    def _install(self, n: int, installed: ExistingUnit, streams: tuple[str, str]) -> UnitLaw:
        own, law = self._hardware[n], law_of(self.problem, installed, *streams)
        if correction := installed.fixed_correction(own.technology):
            self._corrections[n] = correction
        else:
            self._multipass[n] = own.shells
        if law and installed.name not in self.problem.existing and installed.shells_for_ft:
            self._least_ft[n] = self.problem.basis.rules.least_ft + FT_INSIDE
        if law and own.grows and installed.area:
            self._longer[n] = installed.area
        self.needs_flows |= law is not None
        law = law or UnitLaw(installed.u or 0.0, installed.fouling, 1.0, SideLaw(), SideLaw(), measured=True)
        relocated = law.measured and streams != (installed.hot, installed.cold)
        self._alike[_Alike(bool(law.u), 0.0 if law.u else law.fouling, relocated)].append(n)
        return law

    def assess(
        self, areas: Array, duties: Array, flows: Array, profiles: Profiles, circulation: Mapping[str, Array]
    ) -> Assessed:
        """Puts its units' `areas` right. `flows` are in kg/s, by side.

        `circulation` is each free pump-around's flow, as a share of the stated one.
        """
        if not (self._alike or self._pairs or self._lines):
            return Assessed(0.0, [], np.ones(duties.shape), np.zeros((2, *duties.shape)))
        ft, sides = self._ft(profiles), self._sides
        flows = flows if self.needs_flows else np.ones((2, *duties.shape))
        means = np.array([profiles.hot_in + profiles.hot_out, profiles.cold_in + profiles.cold_out]) / 2
        scale, conductance = (
            self._fixed + film_resistance(sides, flows, means).sum(axis=0),
            profiles.conductance / self._u,
        )
        for (has_u, fouling, relocated), rows in self._alike.items():
            films = conductance[rows], profiles.area[rows]
            per_kw = installed_area_per_kw(*films, float(has_u), fouling, relocated, scale[rows])
            areas[rows] = duties[rows] * per_kw / ft[rows]
        drops = pressure_drop(sides, flows, means)
        for n, installed in self._longer.items():
            drops[:, n] *= np.maximum(areas[n] / installed, 1.0)
        constraints = [
            flows[self._floored] / sides.least_flow[self._floored] - 1 - INSIDE,  # type: ignore[index]
            (1 - INSIDE - flows / most_flow_at(sides, means))[self._capped],
            ft[list(self._least_ft)] - _column(self._least_ft.values()),
        ]
        for n, (pair, trains) in self._pairs.items():
            own = self._hardware[n]
            least = least_area(pair, own.shells, flows[:, n].max(axis=0) / trains, own.technology.max_shell_area)
            areas[n] = np.maximum(duties[n] * profiles.area[n] * pair.area_factor / ft[n], least)
            drops[:, n] = _column((pair.hot_drop, pair.cold_drop)) * areas[n] / flows[:, n]
            constraints.append(1 - INSIDE - drops[:, n] / _column((pair.most_hot_drop, pair.most_cold_drop)))
        cost, spare = self._lines.assess(drops, duties, circulation) if self._lines else (0.0, [])
        return Assessed(cost, [*constraints, *spare], ft, drops)

    def _ft(self, profiles: Profiles) -> Array:
        ft, rows = np.repeat(self._corrections, profiles.area.shape[1], axis=1), list(self._multipass)
        ends = np.stack([profiles.hot_in, profiles.hot_out, profiles.cold_in, profiles.cold_out], axis=-1)
        for n, points, shells in zip(rows, ends[rows].tolist(), self._multipass.values(), strict=True):
            ft[n] = [multipass_factor(a, b, c, d, shells) for a, b, c, d in points]
        return np.maximum(ft, LEAST_FT)


class _Lines:
    def __init__(self, rating: Rating, pumps: Mapping[str, float]) -> None:
        problem, network = rating.stated, rating.network
        self._number = {unit.name: n for n, unit in enumerate(network.exchangers)}
        budgets = [budget(problem, line) for line in problem.lines]
        self._budgets = _stacked(budgets)
        lines = zip(problem.lines, budgets, strict=True)
        limits = {line.name: pump_limits(own, pumps.get(line.name, 0.0)) for line, own in lines}
        self._most = _column(head for head, _ in limits.values())
        self._limited = np.isfinite(self._most[:, 0])
        self._most_flows = {name: (row, flow) for row, (name, (_, flow)) in enumerate(limits.items())}
        self._least_added = _column(own.least_added for own in rating.lines)
        self._heated_by = np.array([heating_units(rating, line) for line in problem.lines], float)
        self._in_series = np.zeros((len(budgets), 2, len(self._number)))
        self._splits: list[tuple[int, int, Path]] = []
        for number, side, path in _paths_of_lines(rating):
            self._in_series[number, side, [self._number[step] for step in path if isinstance(step, str)]] = 1.0
            self._splits += [(number, side, (step,)) for step in path if not isinstance(step, str)]

    def assess(self, drops: Array, duties: Array, circulation: Mapping[str, Array]) -> tuple[Array, list[Array]]:
        """From the units' drops by side: the yearly cost of pumping, and the pressure and flow that are to spare."""
        total = self._in_series.reshape(len(self._most), -1) @ drops.reshape(-1, drops.shape[-1])
        for number, side, split in self._splits:
            total[number] += self._along(split, drops[side])
        flows, spare = np.ones(total.shape), []
        for name in (name for name in circulation if name in self._most_flows):
            row, most = self._most_flows[name]
            flows[row] = circulation[name]
            spare += [most - INSIDE - flows[row]] if most < np.inf else []
        heads = head_taken(self._budgets, total, flows, self._heated_by @ duties)
        added = np.maximum(heads - self._budgets.spare, self._least_added)
        cost = pumping_cost(self._budgets, added, flows).sum(axis=0)
        return cost, [BAR * (self._most - heads)[self._limited], *spare]

    def _along(self, path: Path, drops: Array) -> Array:
        """A split loses what its worst branch does."""
        total = np.zeros(drops.shape[-1])
        for step in path:
            if isinstance(step, str):
                total += drops[self._number[step]]
            else:
                total += np.max([self._along(branch.path, drops) for branch in step], axis=0)
        return total


def heating_units(rating: Rating, line: Line) -> list[bool]:
    """For each working unit, whether it heats the line ahead of any furnace."""
    return [unit.cold in line.streams and not rating.stated.is_fired(unit.hot) for unit in rating.network.exchangers]


def _paths_of_lines(rating: Rating) -> Iterator[tuple[int, int, Path]]:
    """With the line's number, and the side of the units that it passes."""
    problem = rating.stated
    for number, line in enumerate(problem.lines):
        for name in line.streams:
            yield number, int(not problem.stream[name].hot), rating.network.paths.get(name, ())


def _column(values: Iterable[float]) -> Array:
    return np.array(list(values), float)[:, None]


def _stacked(laws: Sequence[Law] | Sequence[Sequence[Law]]) -> Law:
    """One law whose fields are arrays, with an axis for the trial points."""
    first: Any = laws[0][0] if isinstance(laws[0], list) else laws[0]
    return type(first)(*np.moveaxis(np.array(laws, float)[..., None], -2, 0))
