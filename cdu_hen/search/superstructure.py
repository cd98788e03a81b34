"""The generalised structure of a mixing group (Chang, Chu and Hwang, 1994), and starting flows for it.

Every inlet and exchanger may feed every later exchanger and every outlet. The paper also lets an exchanger feed an
earlier one, which would need a pump; here the order of the exchangers is part of a start.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import replace

from cdu_hen.deadline import Deadline
from cdu_hen.linear.model import LinearModel
from cdu_hen.network.design import Network
from cdu_hen.network.graph import Link, in_flow_order
from cdu_hen.network.groups import MixingGroup
from cdu_hen.network.problem import Problem
from cdu_hen.network.rating import Rating
from cdu_hen.polish.space import LEAST_FRACTION

FURTHEST = 40.0  # K that a start may move an exchanger's outlet
PIPE_CHARGE = 1e-3  # K; among equally good starts, the one with the least flow through exchangers


def opened(problem: Problem, rating: Rating) -> Network:
    """The network with every other connection of the structure added, at no flow."""
    network, graph = rating.network, dict(rating.network.graph)
    for group in problem.groups:
        links = network.graph[group.name]
        t, feeds = group.temperatures(links, network.duties), in_flow_order(links)
        order: list[str] = []
        waiting = sorted((node for node in feeds if node in network.duties), key=lambda n: group.direction * t[n])
        while waiting:
            order.append(next(n for n in waiting if all(link.source not in waiting for link in feeds[n])))
            waiting.remove(order[-1])
        flows = {(link.source, link.target): link.fraction for link in links}
        graph[group.name] = tuple(Link(group.name, *pair, flows.get(pair, 0.0)) for pair in _pairs(group, order))
    return replace(network, graph=graph)


def piped(problem: Problem, rating: Rating, chance: random.Random | None = None) -> Network:
    """New flows for the exchangers of a rated network, in which a group may still be one composite stream.

    With each exchanger's outlet temperature held, the structure's balances are linear in the flows. An LP finds those
    that miss the duties, approaches and outlets by least. With `chance`, the outlets are first moved at random.
    """
    graph = {**rating.network.graph, **{group.name: _flows(group, rating, chance) for group in problem.groups}}
    return replace(rating.network, graph=graph)


def _pairs(group: MixingGroup, order: Sequence[str]) -> list[tuple[str, str]]:
    inlets, outlets = ([port.name for port in ports] for ports in (group.inlets, group.outlets))
    return [(source, target) for n, target in enumerate([*order, *outlets]) for source in (*inlets, *order[:n])]


def _flows(group: MixingGroup, rating: Rating, chance: random.Random | None) -> tuple[Link, ...]:
    sign, approach = group.direction, rating.problem.min_approach
    level = {port.name: sign * port.t for port in (*group.inlets, *group.outlets)}  # rises along the flow
    first, latest_entry = min(level.values()), {}
    for unit in rating.units:
        if unit.sides and group.name in (unit.hot, unit.cold):
            own, other = unit.sides if group.hot else unit.sides[::-1]
            limit, now = sign * other.t_in - approach, sign * own.t_out
            if chance:
                now += chance.choice((0.0, FURTHEST, chance.uniform(-FURTHEST, FURTHEST)))
            level[unit.name] = max(min(now, limit), first + 1)
            latest_entry[unit.name] = sign * other.t_out - approach
    model = LinearModel()
    pairs = _pairs(group, sorted(latest_entry, key=level.__getitem__))
    flow = {pair: model.variable(PIPE_CHARGE) for pair in pairs}
    shares = {name: abs(share) for name, share in group.supplies.items()}
    for node in level:
        entering = [(flow[pair], level[pair[0]]) for pair in pairs if pair[1] == node]
        leaving = [flow[pair] for pair in pairs if pair[0] == node]
        if node in shares:
            model.constrain(((f, 1.0) for f in leaving or dict(entering)), shares[node], shares[node])
        else:
            model.constrain([*((f, 1.0) for f, _ in entering), *((f, -1.0) for f in leaving)], 0, 0)
            model.constrain(((f, 1.0) for f in leaving), LEAST_FRACTION, math.inf)
            late = [(f, source - latest_entry[node]) for f, source in entering]
            model.constrain([*late, (model.variable(1.0), -1.0)], -math.inf, 0)
        if entering:
            heat = rating.network.duties.get(node, 0.0) / group.cp
            misses = [(model.variable(1.0), 1.0), (model.variable(1.0), -1.0)]
            model.constrain([*((f, level[node] - source) for f, source in entering), *misses], heat, heat)
    answer = model.solve(Deadline())
    assert answer, "every miss has a slack"
    return tuple(Link(group.name, *pair, max(float(answer.values[flow[pair]]), 0.0)) for pair in pairs)
