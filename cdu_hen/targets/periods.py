"""The fewest units that reach the utility targets of several periods: P3 of Floudas and Grossmann (1984)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from cdu_hen.deadline import Deadline
from cdu_hen.linear.model import Answer, LinearModel
from cdu_hen.targets.transshipment import Transshipment
from cdu_hen.targets.units import ROUNDING, Count, Match, Pair, at_target, count_of, possible_matches, regions
from cdu_hen.targets.utilities import UtilityTargets, price_utilities


@dataclass(frozen=True)
class SharedUnits:
    count: Count
    units: Mapping[Pair, int]
    conditions: Mapping[Pair, str]  # "A", "B", or "" for neither
    duties: tuple[Mapping[Pair, Mapping[float, float]], ...]  # kW, by period, pair and subnetwork


class SharedModel:
    """Without `divided`, a pair counts once however many subnetworks it passes heat in."""

    def __init__(self, periods: Sequence[UtilityTargets], *, divided: bool = True) -> None:
        self._model = LinearModel()
        self._periods = [(at_target(utilities, self._model), utilities) for utilities in periods]
        by_pair: dict[Pair, list[list[Match]]] = defaultdict(list)
        for cascade, utilities in self._periods:
            for pair, matches in possible_matches(cascade, utilities, divided=divided).items():
                by_pair[pair].append(matches)
        dominant = {pair: sum(len(matches) > 1 for matches in own) for pair, own in by_pair.items()}
        self.conditions = {pair: {0: "A", 1: "B"}.get(count, "") for pair, count in dominant.items()}
        self._units = {pair: _units_of(self._model, own, self.conditions[pair]) for pair, own in by_pair.items()}

    def solve(self, deadline: Deadline, liking: Mapping[Pair, float] | None = None) -> SharedUnits | None:
        """A `liking` from 0 to 1 for each pair decides between sets of equally few units."""
        costs, binaries = list(self._model.costs), sum(map(len, self._units.values()))
        for pair, own in self._units.items():
            for unit in own:
                costs[unit] += 0.4 * (1 - liking.get(pair, 0.0)) / binaries if liking else 0.0
        if (answer := replace(self._model, costs=costs).solve(deadline)) is None:
            return None
        chosen = {pair: round(answer.values[own].sum()) for pair, own in self._units.items()}
        count = Count(sum(chosen.values()), 0) if liking else count_of(answer)
        duties = tuple(_heats(*period, answer) for period in self._periods)
        return SharedUnits(count, {pair: units for pair, units in chosen.items() if units}, self.conditions, duties)


def _heats(cascade: Transshipment, utilities: UtilityTargets, answer: Answer) -> dict[Pair, dict[float, float]]:
    heats: dict[Pair, dict[float, float]] = defaultdict(lambda: defaultdict(float))
    region = regions(utilities)
    for (hot, cold), by_interval in cascade.flows.items():
        for k, flow in by_interval.items():
            if answer.values[flow] > 10 * ROUNDING:
                heats[hot.name, cold.name][region[k]] += cascade.scale * float(answer.values[flow])
    return heats


def _units_of(model: LinearModel, by_period: list[list[Match]], condition: str) -> list[int]:
    """A pair's binaries, whose sum is u of equation 1: the most matches that it makes in any one period."""
    dominant = max(by_period, key=len)
    units = [model.variable(1.0, 1.0, integer=True) for _ in dominant]
    for matches in by_period:
        if len(matches) == 1:  # equation 4; or equation 5, in a period that is not the dominant one
            matches[0].only_with(model, units)
            continue
        own = units if condition == "B" else [model.variable(0.0, 1.0, integer=True) for _ in matches]
        for match, unit in zip(matches, own, strict=True):
            match.only_with(model, [unit])
        if own is not units:  # equation 3
            model.constrain([*((unit, 1.0) for unit in own), *((unit, -1.0) for unit in units)], -math.inf, 0)
    return units


def within_units(free: UtilityTargets, units: Mapping[Pair, int], deadline: Deadline) -> dict[str, float] | None:
    """The cheapest utility duties of a short period that has only these units between its process streams."""
    problem, region = free.problem, regions(free)
    cascade = Transshipment(problem, pooled=False)
    price_utilities(cascade)
    cascade.connect()
    matches: dict[Pair, dict[float, Match]] = defaultdict(dict)
    for (hot, cold), by_interval in cascade.flows.items():
        if hot.name in problem.stream and cold.name in problem.stream:
            most = problem.stream[hot.name].duty_range[1] / cascade.scale
            for k, flow in by_interval.items():
                matches[hot.name, cold.name].setdefault(region[k], Match(most=most)).flows.append(flow)
    for pair, by_region in matches.items():
        made = [cascade.model.variable(0.0, 1.0, integer=True) for _ in by_region]
        for match, unit in zip(by_region.values(), made, strict=True):
            match.only_with(cascade.model, [unit])
        cascade.model.constrain(((unit, 1.0) for unit in made), 0, units.get(pair, 0))
    if (answer := cascade.model.solve(deadline)) is None:
        return None
    return {name: cascade.scale * float(answer.values[duty]) for name, duty in cascade.duty.items()}
