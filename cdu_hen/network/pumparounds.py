"""Pump-arounds as decisions: hot streams whose flow is chosen, at a price in stripping steam."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cdu_hen.network.streams import Stream

LEAST_FALL = 0.1  # of a stream's stated fall in temperature


@dataclass(frozen=True)
class PumpAround:
    """A hot stream whose flow, and so its duty, is chosen. It keeps its temperatures unless it has a draw curve."""

    stream: str
    min_duty: float  # above zero
    max_duty: float
    candidates: tuple[float, ...] = ()  # kW; where given, the duty is one of these
    column: int = 0  # heat moves only between the circuits of one


@dataclass(frozen=True)
class SteamCurve:
    """Yearly cost against the summed duty of some pump-arounds: straight between its points, and not left.

    At no cost it is a limit, such as a tray's, on a sum in which each duty has its weight.
    """

    pumparounds: tuple[str, ...]
    duties: tuple[float, ...]  # kW, rising
    costs: tuple[float, ...]
    weights: tuple[float, ...] = ()  # 1 for each, if none are given

    @property
    def terms(self) -> dict[str, float]:
        return dict(zip(self.pumparounds, self.weights or [1.0] * len(self.pumparounds), strict=True))

    def load(self, duties: Mapping[str, Any]) -> Any:
        """For numbers, arrays or a model's expressions."""
        return sum(weight * duties[name] for name, weight in self.terms.items())

    def cost(self, duties: Mapping[str, float]) -> float:
        return float(np.interp(self.load(duties), self.duties, self.costs))


@dataclass(frozen=True)
class DrawCurve:
    """How much hotter than stated a stream is drawn, against the summed duty of some pump-arounds.

    As heat is moved down the column a pump-around's own draw cools, and so do the products beside it.
    """

    stream: str
    pumparounds: tuple[str, ...]
    loads: tuple[float, ...]  # kW, rising
    rises: tuple[float, ...]  # K
    outlet_share: float = 1.0  # of the rise, that the outlet takes too

    def load(self, duties: Mapping[str, float]) -> float:
        return sum(duties[name] for name in self.pumparounds)

    def shares(self, stream: Stream) -> tuple[float, float]:
        """a and b, where a point of the stream at t °C takes the share a + b t of the draw's rise."""
        fall = stream.t_in - stream.t_out
        slope = (1 - self.outlet_share) / fall if fall else 0.0
        return 1 - slope * stream.t_in, slope

    def rises_of(self, stream: Stream) -> np.ndarray:
        """K, at each of the loads. A stream keeps some of its fall however far its draw cools."""
        slope = self.shares(stream)[1]
        return np.maximum(self.rises, (LEAST_FALL - 1) / slope if slope else -np.inf)

    def at(self, stream: Stream, load: float) -> Stream:
        """With the same duty and flow."""
        rise, (a, b) = float(np.interp(load, self.loads, self.rises_of(stream))), self.shares(stream)
        return replace(stream, t=tuple(t + rise * (a + b * t) for t in stream.t), mass_flow=stream.flow)


@dataclass(frozen=True)
class PumpAroundChoice:
    """The duties that may be chosen. A condenser that takes the rest is one more circuit, inside the total."""

    circuits: tuple[PumpAround, ...]
    total_duty: float | None = None  # of all circuits; None leaves each on its own
    steam: tuple[SteamCurve, ...] = ()
    draws: tuple[DrawCurve, ...] = ()

    def steam_cost(self, duties: Mapping[str, float]) -> float:
        return sum(curve.cost(duties) for curve in self.steam)
