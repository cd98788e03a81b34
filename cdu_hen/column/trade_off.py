"""The pump-around duties that a unit's columns allow, and what moving heat down them costs in stripping steam."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from cdu_hen.case.column import OVERHEAD
from cdu_hen.column.hydraulics import TrayLimits
from cdu_hen.column.simulation import Simulation
from cdu_hen.column.solved import Column
from cdu_hen.column.sweep import LEAST_DUTY, Sweep, Sweeper, duty_bounds
from cdu_hen.column.tray_limits import tray_limits
from cdu_hen.deadline import Deadline
from cdu_hen.network.pumparounds import DrawCurve, PumpAround, PumpAroundChoice, SteamCurve

SAME_TOTAL = 1e-5  # relative


@dataclass(frozen=True)
class TradeOff:
    base: Simulation
    sweeps: tuple[Sweep, ...]  # of the atmospheric column and then the vacuum column, each from the top
    limits: TrayLimits

    def allows(self, duties: Mapping[str, float]) -> bool:
        """Whether the duties are within the case's bounds and the range that the runs covered."""
        loads = [(sum(duties[name] for name in s.pumparounds), s.fit[0].load, s.fit[-1].load) for s in self.sweeps]
        own = [(duties[s.pumparounds[0]], *s.duty_range) for s in self.sweeps]
        return all(least * (1 - 1e-6) <= value <= most * (1 + 1e-6) for value, least, most in loads + own)

    def admits(self, simulation: Simulation) -> bool:
        """Whether every tray is within its limits. The runs move one duty at a time, so only this is the proof."""
        tightest = self.limits.tightest(simulation.tray_loads)
        return tightest is None or tightest.use <= 1

    def choice(
        self, around: Simulation, yearly_price: float, coldest: float = math.inf
    ) -> tuple[PumpAroundChoice, float]:
        """The duties open to an optimiser; and the fixed cost that makes the curves' sum the true cost of steam at
        those of `around`. `yearly_price` is for 1 kg/s. `coldest` is how far a stream can be cooled, in °C.
        """
        duties = {each.name: each.duty for column in around.columns for each in column.pumparounds}
        duties[OVERHEAD] = around.condenser_duty
        spare = {stream.name: max(stream.t_out - coldest, 0.0) for stream in around.streams}
        circuits, curves, draws = list[PumpAround](), list[SteamCurve](), list[DrawCurve]()
        for number, column in enumerate(around.columns):
            if not (sweeps := [sweep for sweep in self.sweeps if sweep.pumparounds[0] in column.pumparound_duties]):
                continue
            own = [replace(each, column=number) for each in _choices(column, sweeps, duties)]
            draws += _draw_curves(column, sweeps, duties, spare)
            curves += [curve for sweep in sweeps if (curve := _steam_curve(sweep, duties, yearly_price))]
            curves += tray_limits(sweeps, duties, self.limits.uses(column.tray_loads))
            if circuits:  # heat cannot move from one column to the other, so the second keeps its own total
                names, total = tuple(each.stream for each in own), sum(duties[each.stream] for each in own)
                curves.append(SteamCurve(names, (total * (1 - SAME_TOTAL), total * (1 + SAME_TOTAL)), (0.0, 0.0)))
            circuits += own
        total = sum(duties[each.stream] for each in circuits)
        choice = PumpAroundChoice(tuple(circuits), total, tuple(curves), tuple(draws))
        return choice, yearly_price * around.stripping_steam - choice.steam_cost(duties)


def trade_off(base: Simulation, deadline: Deadline, *, built: bool = True, today: Simulation | None = None) -> TradeOff:
    """Pump-arounds that the case holds are left out, and so is one whose duty cannot move.

    If the columns are `built`, trays with no diameter are limited to a rise over their loads `today`, or in `base`.
    """
    limits, sweeps = TrayLimits(base.table.limits, (today or base).tray_loads, built=built), []
    for column in base.columns:
        time = deadline.share(0.85) if base.vacuum and column is not base.vacuum else deadline
        sweeps += Sweeper(column, limits, base.stripping_steam - column.stripping_steam).sweeps(time)
    return TradeOff(base, tuple(sweeps), limits)


def _choices(column: Column, sweeps: list[Sweep], duties: Mapping[str, float]) -> Iterator[PumpAround]:
    """A column's free pump-arounds, and last what takes the rest of its heat."""
    for sweep in sweeps:
        name, (least, most) = sweep.pumparounds[0], sweep.duty_range
        yield PumpAround(name, min(least, duties[name]), max(most, duties[name]))
    if top := column.table.balancing_pumparound:
        yield PumpAround(top.name, *duty_bounds(top, column))
    else:
        total = duties[OVERHEAD] + sum(duties[sweep.pumparounds[0]] for sweep in sweeps)
        yield PumpAround(OVERHEAD, min(duties[OVERHEAD], LEAST_DUTY * total), total)


def _draw_curves(
    column: Column, sweeps: list[Sweep], duties: Mapping[str, float], spare: Mapping[str, float]
) -> Iterator[DrawCurve]:
    """A pump-around's draw follows its own sweep, and a product the sweep that moves it most.

    A product that is drawn cooler has less heat. It keeps its duty here, and so that heat is put where it is of no use:
    below its rundown temperature, as far as the K that are `spare` there allow.
    """

    def curve(name: str, sweep: Sweep, temperatures: list[float], outlet_share: float = 0.0) -> DrawCurve:
        loads, now = [run.load for run in sweep.runs], sum(duties[own] for own in sweep.pumparounds)
        rises = np.array(temperatures) - np.interp(now, loads, temperatures)
        loads[0], loads[-1] = min(loads[0], now), max(loads[-1], now)
        return DrawCurve(name, sweep.pumparounds, tuple(loads), tuple(rises.tolist()), outlet_share)

    held_return = {each.name for each in column.table.pumparounds if each.return_temperature is not None}
    for sweep in sweeps:
        name = sweep.pumparounds[0]
        yield curve(name, sweep, [run.t_draw for run in sweep.runs], float(name not in held_return))
    for name, _ in sweeps[0].runs[0].t_products:
        offered = (curve(name, sweep, [dict(run.t_products)[name] for run in sweep.runs]) for sweep in sweeps)
        if np.ptp((most := max(offered, key=lambda own: np.ptp(own.rises))).rises) > 0.5:
            yield replace(most, outlet_share=min(spare.get(name, 0.0) / max(-min(most.rises), 1e-6), 1.0))


def _steam_curve(sweep: Sweep, duties: Mapping[str, float], yearly_price: float) -> SteamCurve | None:
    load, first, last = sum(duties[name] for name in sweep.pumparounds), sweep.fit[0].load, sweep.fit[-1].load
    low, high = min(load, first), max(load, last)
    if high <= low:
        return None
    loads = (low, *(run.load for run in sweep.fit if low < run.load < high), high)
    steam = np.array([sweep.steam(point) for point in loads])
    return SteamCurve(sweep.pumparounds, loads, tuple((yearly_price * (steam - steam.min())).tolist()))
