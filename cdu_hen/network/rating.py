"""The exact rating of a network from its duties: every temperature, area and cost that is ever reported."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from cdu_hen.network.changes import Change, ChangeKind, list_changes
from cdu_hen.network.design import Network, Proposal
from cdu_hen.network.equipment import ExistingUnit
from cdu_hen.network.exchanger import RatedUnit, Side
from cdu_hen.network.graph import INLET, follow
from cdu_hen.network.hydraulics import RatedLine, pumped, traced
from cdu_hen.network.limits import Figure
from cdu_hen.network.paths import Path, trace
from cdu_hen.network.problem import Problem
from cdu_hen.network.streams import Stream
from cdu_hen.network.units import Placed, rate_unit

UNDERSIZED_SHARE = 0.005  # of the smaller process stream of a pair


@dataclass(frozen=True)
class Rating:
    """Of one period; or of a year of several, with its mean duties and costs on the largest areas.

    Such a mean has the temperatures of whichever period sizes a unit, so read those from its `periods`.
    """

    stated: Problem  # as it was posed
    problem: Problem  # the same, with its pump-arounds at this network's duties
    network: Network  # working exchangers only
    units: tuple[RatedUnit, ...]  # those, and then the existing units left idle
    changes: tuple[Change, ...]
    several: tuple[Rating, ...] = ()  # the periods of which this is the mean; each has the whole capital
    piping: Network | None = None  # in one of several periods: the whole design, with what is bypassed or shut then
    lines: tuple[RatedLine, ...] = ()  # none in a mean
    pumping_cost: float = 0.0  # a year

    @property
    def periods(self) -> tuple[Rating, ...]:
        return self.several or (self,)

    @cached_property
    def proposal(self) -> Proposal:
        return Proposal.of(*(period.piping or period.network for period in self.periods))

    @cached_property
    def unit(self) -> dict[str, RatedUnit]:
        return {unit.name: unit for unit in self.units}

    @property
    def unit_count(self) -> int:
        return len(self.network.exchangers)

    @cached_property
    def undersized_units(self) -> tuple[str, ...]:
        """New units so small that they have to earn their place. None with mixing groups, whose flows may be parted."""
        problem = self.problem
        bought = [u for u in self.network.exchangers if u.name not in problem.existing and not problem.groups]
        return tuple(u.name for u in bought if u.duty < UNDERSIZED_SHARE * problem.smaller_stream(u.hot, u.cold))

    @cached_property
    def utility_duties(self) -> dict[str, float]:
        return {utility.name: self.network.heat_on(utility.name) for utility in self.problem.utilities}

    @property
    def hot_utility(self) -> float:
        return sum(duty for name, duty in self.utility_duties.items() if self.problem.utility[name].hot)

    @property
    def cold_utility(self) -> float:
        return sum(duty for name, duty in self.utility_duties.items() if not self.problem.utility[name].hot)

    @property
    def furnace_duty(self) -> float:
        return self.utility_duties[self.problem.furnace.name] if self.problem.furnace else 0.0

    @property
    def operating_cost(self) -> float:
        """Utilities per year, without stripping steam."""
        return sum(duty * self.problem.utility[name].price for name, duty in self.utility_duties.items())

    @property
    def stripping_steam_cost(self) -> float:
        return self.problem.fixed_steam_cost

    @property
    def other_costs(self) -> dict[str, float]:
        """A year, by name."""
        return {**self.problem.other_costs, **({"pumping": self.pumping_cost} if self.pumping_cost else {})}

    @property
    def running_cost(self) -> float:
        return self.operating_cost + self.problem.fixed_costs + self.pumping_cost

    @property
    def capital_cost(self) -> float:
        return sum(change.cost for change in self.changes)

    @property
    def structural_changes(self) -> int:
        return sum(change.structural_count for change in self.changes)

    @cached_property
    def total_annual_cost(self) -> float:
        return self.running_cost + self.problem.annualisation * self.capital_cost

    @cached_property
    def objective(self) -> float:
        """What the optimisers minimise: the total annual cost, unless the case has another aim."""
        penalties = self.problem.heat_penalty * self.hot_utility + self.problem.unit_penalty * self.unit_count
        return self.total_annual_cost + penalties

    @cached_property
    def figures(self) -> dict[Figure, float]:
        bought = [change for change in self.changes if change.kind in (ChangeKind.NEW_UNIT, ChangeKind.ADDED_AREA)]
        return {
            Figure.UNITS: self.unit_count,
            Figure.NEW_UNITS: sum(change.kind is ChangeKind.NEW_UNIT for change in bought),
            Figure.CHANGES: self.structural_changes,
            Figure.BOUGHT_AREA: sum(change.amount for change in bought),
            Figure.CAPITAL: self.capital_cost,
            Figure.RUNNING_COST: self.running_cost,
        }

    def outlet_temperature(self, stream: str) -> float:
        return self.problem.stream[stream].temperature_at(self.network.heat_on(stream))


def rate(problem: Problem, network: Network) -> Rating:
    """Rate any well-formed network, feasible or not; `audit` says which. A temperature cross has infinite area."""
    return rate_together([problem], [network])[0]


def rate_together(problems: Sequence[Problem], networks: Sequence[Network]) -> list[Rating]:
    """One design in each of its periods. Options and pumps are chosen for all at once, and areas for each."""
    networks = [network.without_idle() for network in networks]
    settled = [_settled(problem, network) for problem, network in zip(problems, networks, strict=True)]
    placed = list(map(_placed, problems, settled, networks))
    units: list[dict[str, RatedUnit]] = [dict.fromkeys(own) for own in placed]  # type: ignore[misc]
    for name in dict.fromkeys(name for own in placed for name in own):
        working = [number for number, own in enumerate(placed) if name in own]
        in_periods = rate_unit([placed[number][name] for number in working], over_run=len(problems) > 1)
        for number, rated in zip(working, in_periods, strict=True):
            units[number][name] = rated
    lines, pumps = list[list[RatedLine]](), list[Change]()
    for line in problems[0].lines:
        # Cheap forms start from the stated flows of the pump-arounds.
        posed = problems if problems[0].fit else settled
        periods = [
            traced(problem, line, network, own) for problem, network, own in zip(posed, networks, units, strict=True)
        ]
        flows = [own.stream[line.name].duty / at.stream[line.name].duty for own, at in zip(settled, posed, strict=True)]
        periods, changes = pumped(posed, periods, flows)
        lines.append(periods)
        pumps += changes
    ratings = []
    for number, (stated, problem, network) in enumerate(zip(problems, settled, networks, strict=True)):
        idle = (_idle(problem, unit) for name, unit in problem.existing.items() if name not in network.duties)
        all_units, own = (*units[number].values(), *idle), tuple(periods[number] for periods in lines)
        bought, pumping = (*list_changes(problem, network, all_units), *pumps), sum(line.cost for line in own)
        ratings.append(Rating(stated, problem, network, all_units, bought, lines=own, pumping_cost=pumping))
    return ratings


def _settled(problem: Problem, network: Network) -> Problem:
    circuits = problem.pumparounds.circuits if problem.pumparounds else ()
    return problem.at_duties({circuit.stream: network.heat_on(circuit.stream) for circuit in circuits})


def _placed(stated: Problem, settled: Problem, network: Network) -> dict[str, Placed]:
    sides = {stream.name: _sides(settled, stream, network) for stream in settled.streams}

    def side(stream: str, unit: str) -> Side:
        return sides[stream][unit] if stream in sides else Side(settled.curve(stream), 0.0, 1.0)

    return {u.name: Placed.of(stated, u, side(u.hot, u.name), side(u.cold, u.name)) for u in network.exchangers}


def sides_along(stream: Stream, path: Path, duties: Mapping[str, float]) -> dict[str, Side]:
    """Where on its heat curve a stream enters and leaves each exchanger."""
    return {name: Side(stream, *span) for name, span in trace(path, duties)[0].items()}


def _sides(problem: Problem, stream: Stream, network: Network) -> dict[str, Side]:
    """In a mixing group, each exchanger has the heat curve of the mixture that reaches it."""
    group = problem.group.get(stream.name)
    spans = follow(network.feeds.get(stream.name, {}), network.duties, group.entries if group else {INLET: 0.0})
    curves = group.mixtures(network.graph[group.name]) if group else {}
    return {node: Side(curves.get(node, stream), *span) for node, span in spans.items() if node in network.duties}


def _idle(problem: Problem, unit: ExistingUnit) -> RatedUnit:
    technology = problem.technology_of(unit).name
    return RatedUnit(unit.name, unit.hot, unit.cold, 0.0, technology, unit.area or 0.0, unit.shells, installed=unit)
