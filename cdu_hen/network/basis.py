"""What a study knows of hardware beyond its streams: rules for exchangers, prices, and the lines that are pumped."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from cdu_hen.equipment.costs import DEFAULT_COSTS, Costs
from cdu_hen.equipment.geometry import Geometry
from cdu_hen.equipment.laws import PairLaw, SideLaw
from cdu_hen.equipment.limits import DEFAULT_RULES, DesignRules
from cdu_hen.equipment.properties import Flow
from cdu_hen.equipment.pumps import Pump
from cdu_hen.equipment.threshold_fouling import ThresholdModel
from cdu_hen.network.streams import Stream

Pair = tuple[str, str]  # hot, cold
Laws = dict[tuple[str, Geometry, str], SideLaw]  # by unit, its geometry and a stream


@dataclass(frozen=True)
class Line:
    """Streams that one pump pushes in turn, through their exchangers and then a control valve. Pressures are in bar.

    Without an `inlet_pressure` no head is known, and only `max_drop` can limit it.
    """

    streams: tuple[str, ...]
    inlet_pressure: float | None = None  # at the pump's suction
    pump: Pump | None = None
    outlet_pressure: float = 0.0  # needed after the valve
    valve_drop: float = 0.7  # the least at which the valve controls
    other_drop: float = 0.0  # piping, vessels and height
    boiling_margin: float = 0.5  # above the vapour pressure
    design_pressure: float = math.inf
    max_drop: float = math.inf  # of the exchangers and `other_drop`

    @property
    def name(self) -> str:
        return self.streams[0]


@dataclass(frozen=True)
class DesignBasis:
    rules: DesignRules = DEFAULT_RULES
    costs: Costs = DEFAULT_COSTS
    lines: tuple[Line, ...] = ()
    power_price: float = 0.0  # per kW and year
    standard_sizes: bool = True  # or new units are bought by the m², as in a textbook

    @property
    def design_pressure(self) -> float | None:
        """Of a new unit: that of the rules, or else the highest that a line states."""
        stated = [line.design_pressure for line in self.lines if math.isfinite(line.design_pressure)]
        return self.rules.design_pressure or max(stated, default=None)


@dataclass(frozen=True)
class RunPoint:
    """A period's place in a run over which units foul by the threshold model."""

    month: float
    model: ThresholdModel
    units: frozenset[str]  # the existing ones that it covers. It also covers new units with their crude in the tubes


class PumpWork(IntEnum):
    NONE = 0
    IMPELLER = 1
    PUMP = 2  # a booster, or another in its place


class Passing(NamedTuple):
    """A stream on one side of a unit."""

    stream: str
    flow: Flow


class LineEnd(NamedTuple):
    pressure: float  # bar, needed ahead of its valve
    heat: float  # kW, that it has been passed ahead of any furnace


@dataclass(frozen=True, eq=False)
class RoughLaws:
    """Those that no rated network has shown, as far as they have been worked out. Fits of one period may share them."""

    elsewhere: Laws = field(default_factory=dict)  # of units on other streams than theirs
    trials: dict[Pair, PairLaw] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Fit:
    """Where the cheap forms of a problem are exact: at the flows and temperatures of one network."""

    sides: Mapping[str, tuple[Passing, Passing]] = field(default_factory=dict)  # by unit: hot, cold
    pairs: Mapping[Pair, Sequence[PairLaw]] = field(default_factory=dict)  # those that designs have shown
    ends: Mapping[str, LineEnd] = field(default_factory=dict)  # by line
    margin: float = 0.0  # share by which resistances and drops are overstated
    failures: Mapping[Pair, int] = field(default_factory=dict)  # how often no standard size was found
    fouling: Mapping[str, float] = field(default_factory=dict)  # by unit, where it follows how the unit is run
    most_pump_work: Mapping[str, PumpWork] = field(default_factory=dict)  # by line, where it is limited
    dearer: float = 1.0  # factor on the area of the pairs that have been designed
    fitted: Laws = field(default_factory=dict)  # as far as they have been worked out, for the streams in `sides`
    rough: RoughLaws = field(default_factory=RoughLaws)
    year: Sequence[Mapping[str, Stream]] = ()  # the streams of every period that a new unit has to suit
    period: int = 0  # this one's place among them
