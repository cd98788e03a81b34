"""The fewest matches, and the fewest units, that reach the utility targets."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from cdu_hen.deadline import Deadline
from cdu_hen.linear.model import Answer, LinearModel
from cdu_hen.network.problem import Problem
from cdu_hen.targets.cascade import Array
from cdu_hen.targets.transshipment import ModelTooLargeError, Part, Transshipment
from cdu_hen.targets.utilities import UtilityTargets

# Of the mean stream's duty. It sorts the data only: a row eased by about the solver's own tolerance misleads its
# presolve, which then cuts off feasible sets of matches and proves a false minimum.
ROUNDING = 1e-7

Pair = tuple[str, str]


@dataclass(frozen=True)
class Count:
    found: int | None  # None: no solution within the time
    bound: int
    too_large: bool = False

    @property
    def proven(self) -> bool:
        return self.found is not None and self.found <= self.bound

    def note(self, what: str) -> str:
        if self.too_large:
            return f"There are too many streams to find the fewest {what}; at least {self.bound} are needed."
        found = "none was found" if self.found is None else f"{self.found} were found"
        return f"The fewest {what} are not proven within the time: {found}, and at least {self.bound} are needed."


@dataclass
class Match:
    """The heat that one pair passes in one subnetwork."""

    flows: list[int] = field(default_factory=list)
    most: float = 0.0

    def only_with(self, model: LinearModel, units: Iterable[int]) -> None:
        """No heat passes unless one of these binaries is 1."""
        terms = [*((flow, 1.0) for flow in self.flows), *((unit, -self.most) for unit in units)]
        model.constrain(terms, -math.inf, 0.0)


def regions(utilities: UtilityTargets) -> Array:
    """A number for each interval that changes at every pinch, those made by a utility included."""
    if any(stream.outlet_range for stream in utilities.problem.streams):
        return np.zeros(len(utilities.levels) - 1)  # the pinches move with the outlets
    zero = ROUNDING * sum(stream.duty for stream in utilities.problem.streams) / len(utilities.problem.streams)
    return np.cumsum(utilities.heat_flow[:-1] <= zero).astype(float)


def euler_estimate(utilities: UtilityTargets) -> int:
    """One unit fewer than there are streams and utilities, between each two pinches."""
    region, names = regions(utilities), defaultdict(set)
    for part in Transshipment(utilities.problem, pooled=False).parts:
        for number in set(region[part.heat > 1e-9]) if utilities.duties.get(part.name, 1.0) else ():
            names[number].add(part.name)
    return sum(len(present) - 1 for present in names.values())


def fewest(utilities: UtilityTargets, *, divided: bool, deadline: Deadline) -> Count:
    """With `divided`, a pair counts once between each two pinches at which it passes heat."""
    model = LinearModel()
    try:
        cascade = at_target(utilities, model)
    except ModelTooLargeError:
        return Count(None, one_for_each_stream(utilities.problem), too_large=True)
    for possible in possible_matches(cascade, utilities, divided=divided).values():
        for match in possible:
            match.only_with(model, [model.variable(1.0, 1.0, integer=True)])
    return count_of(model.solve(deadline))


def one_for_each_stream(problem: Problem) -> int:
    """A unit serves one hot stream and one cold, so there are at least as many as of either kind."""
    return max(sum(s.hot == side and s.duty_range[0] > 0 for s in problem.streams) for side in (True, False))


def count_of(answer: Answer | None) -> Count:
    return Count(round(answer.objective), math.ceil(max(answer.bound, 0) - 1e-3)) if answer else Count(None, 0)


def at_target(utilities: UtilityTargets, model: LinearModel) -> Transshipment:
    """A period's heat flows, added to the model with its utilities held at their targets."""
    cascade = Transshipment(utilities.problem, pooled=False, model=model)
    for name, duty in utilities.duties.items():
        model.constrain([(cascade.duty[name], 1.0)], duty / cascade.scale, duty / cascade.scale)
    cascade.connect()
    return cascade


def possible_matches(cascade: Transshipment, utilities: UtilityTargets, *, divided: bool) -> dict[Pair, list[Match]]:
    """Of each pair, one for each subnetwork in which it can pass heat. The others' flows are closed."""
    region, duties = regions(utilities), {name: duty / cascade.scale for name, duty in utilities.duties.items()}
    found: dict[tuple[str, str, float], Match] = defaultdict(Match)
    for (hot, cold), by_interval in cascade.flows.items():
        for number in sorted(set(region[list(by_interval)])):
            match = found[hot.name, cold.name, number if divided else 0.0]
            match.flows += [flow for k, flow in by_interval.items() if region[k] == number]
            match.most += _most_heat(hot, cold, duties, region == number)
    possible: dict[Pair, list[Match]] = defaultdict(list)
    for (hot_name, cold_name, _), match in found.items():
        if match.most > ROUNDING:
            possible[hot_name, cold_name].append(match)
        else:
            match.only_with(cascade.model, [])
    return possible


def _most_heat(hot: Part, cold: Part, duties: dict[str, float], inside: Array) -> float:
    """What the two could pass if they were alone; the tighter this is, the sooner the MILP is solved."""
    given, wanted = (duties.get(part.name, 1.0) * (part.heat + part.optional) * inside for part in (hot, cold))
    return float(wanted.sum() - max(0.0, np.cumsum(wanted - given).max()))
