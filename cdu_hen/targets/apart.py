"""The fictitious streams of Chang, Chu and Hwang (1994): a mixing group cut into streams that meet at its outlets."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

from scipy.optimize import brentq

from cdu_hen.deadline import Deadline
from cdu_hen.linear.model import LinearModel
from cdu_hen.network.design import Network
from cdu_hen.network.graph import INLET, OUTLET, Link, joined
from cdu_hen.network.groups import MixingGroup, Port
from cdu_hen.network.paths import links_along
from cdu_hen.network.problem import Problem
from cdu_hen.network.streams import Stream

PAIRING_SECONDS = 2.0
NO_FLOW = 1e-7  # of a group's
NO_CHANGE = 1e-6  # K


@dataclass(frozen=True)
class Piece:
    """The flow from one inlet to one outlet."""

    inlet: str
    outlet: str
    share: float
    stream: Stream | None  # None where it exchanges no heat


class Apart:
    """A problem with its groups as separate streams, and the way back for a network on those."""

    def __init__(self, merged: Problem) -> None:
        self.pieces = {group.name: list(_pieces(group)) for group in merged.groups}
        self._streams = {name: [p.stream for p in pieces if p.stream] for name, pieces in self.pieces.items()}
        rules = merged.rules
        self.problem = replace(
            merged,
            groups=(),
            streams=tuple(own for stream in merged.streams for own in self._streams.get(stream.name, [stream])),
            technologies=tuple(
                replace(kind, matches=kind.matches and frozenset(self._pairs(kind.matches)))
                for kind in merged.technologies
            ),
            rules=replace(
                rules,
                forbidden=tuple(
                    replace(rule, hot=hot, cold=cold)
                    for rule in rules.forbidden
                    for hot, cold in self._pairs([(rule.hot, rule.cold)])
                ),
                required=tuple(
                    replace(rule, hot=self._names(rule.hot)[0], cold=self._names(rule.cold)[0])
                    for rule in rules.required
                ),
                zones=tuple(
                    replace(zone, streams=zone.streams and frozenset(n for s in zone.streams for n in self._names(s)))
                    for zone in rules.zones
                ),
            ),
        )

    def _names(self, name: str) -> list[str]:
        """A group's streams, the largest first."""
        return [s.name for s in sorted(self._streams[name], key=lambda s: -s.duty)] if name in self._streams else [name]

    def _pairs(self, pairs: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
        return [pair for hot, cold in pairs for pair in product(self._names(hot), self._names(cold))]

    def merged(self, network: Network) -> Network:
        """The same exchangers and pipes, as a network of the groups."""
        group_of = {stream.name: name for name, streams in self._streams.items() for stream in streams}
        units = tuple(
            replace(unit, hot=group_of.get(unit.hot, unit.hot), cold=group_of.get(unit.cold, unit.cold))
            for unit in network.exchangers
        )
        graph = {name: links for name, links in network.graph.items() if name not in group_of}
        for name, pieces in self.pieces.items():
            links = []
            for piece in pieces:
                ends = {INLET: piece.inlet, OUTLET: piece.outlet}
                for k in links_along(name, network.paths[piece.stream.name] if piece.stream else ()):
                    source, target = ends.get(k.source, k.source), ends.get(k.target, k.target)
                    links.append(Link(name, source, target, k.fraction * piece.share))
            graph[name] = joined(links)
        return Network(units, graph)


def _pieces(group: MixingGroup) -> Iterator[Piece]:
    if group.members:
        for port, member in zip(group.inlets, group.members, strict=True):
            yield Piece(port.name, group.outlets[0].name, group.share(port), member)
        return
    flows = _pairing(group, overshoot=False) or _pairing(group, overshoot=True)
    for outlet in group.outlets:
        feeds = {inlet: share for (inlet, to), share in flows.items() if to is outlet}
        end = _common_end(group, feeds, outlet)
        for inlet, share in feeds.items():
            assert inlet.curve
            stream = None
            if group.direction * (end - inlet.t) > NO_CHANGE:
                name = f"{group.name}: {inlet.name} to {outlet.name}"
                stream = Stream.linear(name, inlet.t, end, share * group.cp, *inlet.curve.h)
            yield Piece(inlet.name, outlet.name, share, stream)


def _pairing(group: MixingGroup, *, overshoot: bool) -> dict[tuple[Port, Port], float]:
    """Flows that meet equations 3 and 4 with the fewest pairs.

    With `overshoot` an inlet may feed an outlet that it is already past, and the outlet's other feeds make up for it.
    """
    model, flows = LinearModel(), {}
    for inlet, outlet in product(group.inlets, group.outlets):
        if overshoot or group.direction * (outlet.t - inlet.t) >= 0:
            flows[inlet, outlet] = flow = model.variable()
            most = min(group.share(inlet), group.share(outlet))
            model.constrain([(flow, 1.0), (model.variable(1.0, 1.0, integer=True), -most)], -math.inf, 0)
    for port in (*group.inlets, *group.outlets):
        own = [(flow, 1.0) for pair, flow in flows.items() if port in pair]
        model.constrain(own, group.share(port), group.share(port))
    for outlet in group.outlets:
        changes = [(flow, group.direction * (o.t - i.t)) for (i, o), flow in flows.items() if o is outlet]
        model.constrain(changes, 0, math.inf)
    if (answer := model.solve(Deadline.after(PAIRING_SECONDS))) is None:
        return {}
    return {pair: float(answer.values[flow]) for pair, flow in flows.items() if answer.values[flow] > NO_FLOW}


def _common_end(group: MixingGroup, feeds: dict[Port, float], outlet: Port) -> float:
    """The temperature to which the feeds are brought, apart from any that enter beyond it, to mix to the outlet's."""
    sign = group.direction
    if all(sign * (outlet.t - inlet.t) >= 0 for inlet in feeds):
        return outlet.t

    def excess(end: float) -> float:
        return sum(share * (max(end, sign * inlet.t) - sign * outlet.t) for inlet, share in feeds.items())

    first = min(sign * inlet.t for inlet in feeds)
    return sign * (first if excess(first) >= 0 else brentq(excess, first, sign * outlet.t))
