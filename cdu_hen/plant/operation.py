"""The best that given hardware can do with its splits and bypasses, and how much more it could take."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, replace

from cdu_hen.deadline import Deadline
from cdu_hen.equipment.pumps import in_series
from cdu_hen.network.audit import audit
from cdu_hen.network.design import Exchanger, Network, Proposal
from cdu_hen.network.equipment import ExistingUnit, Plant
from cdu_hen.network.plant_duties import CLOSEST_APPROACH
from cdu_hen.network.plant_rating import Miss, PlantRating, missed_targets, rate_plant
from cdu_hen.network.problem import Problem
from cdu_hen.network.rating import Rating, rate
from cdu_hen.network.rules import RetrofitRules, Rules
from cdu_hen.network.starts import fresh_names
from cdu_hen.network.streams import Utility
from cdu_hen.network.year import Year
from cdu_hen.polish.building import realised

MISS_PENALTY = 3.0  # times the dearest utility, so that a target is missed only where it has to be
FAR = 2000.0  # °C, of a stand-in for heating that the plant lacks
THROUGHPUT_TOLERANCE = 1e-3  # of the furnace's limit
MOST_STEPS = 8


@dataclass(frozen=True)
class Operation:
    """Heat that a stream misses is not free: it is counted on the hottest or the coldest utility."""

    rating: Rating
    misses: tuple[Miss, ...]

    def missed(self, *, heating: bool) -> float:
        return sum(miss.duty for miss in self.misses if self.rating.problem.stream[miss.stream].hot != heating)

    @property
    def utility_duties(self) -> dict[str, float]:
        problem, duties = self.rating.problem, dict(self.rating.utility_duties)
        for heating in (True, False):
            own = [utility for utility in problem.utilities if utility.hot == heating]
            if own:
                duties[(max if heating else min)(own, key=lambda utility: utility.t_in).name] += self.missed(
                    heating=heating
                )
        return duties

    @property
    def furnace_duty(self) -> float:
        furnace = self.rating.problem.furnace
        return self.utility_duties[furnace.name] if furnace else self.missed(heating=True)

    @property
    def running_cost(self) -> float:
        prices = (duty * self.rating.problem.utility[name].price for name, duty in self.utility_duties.items())
        return sum(prices) + self.rating.stripping_steam_cost + self.rating.pumping_cost

    @property
    def penalised_cost(self) -> float:
        """What settings are chosen by."""
        return self.rating.running_cost + _miss_price(self.rating.problem) * sum(miss.duty for miss in self.misses)


def as_plant(rating: Rating, piping: Network) -> Plant:
    """What a design or a retrofit leaves installed."""
    return Plant(tuple(as_installed(rating, unit.name) for unit in piping.exchangers), piping.paths)


def as_installed(rating: Rating, name: str) -> ExistingUnit:
    unit = rating.unit[name]
    old = unit.installed or ExistingUnit(name, unit.hot, unit.cold, unit.area, unit.technology)
    if unit.sides and not old.geometry and (unit.hot, unit.cold) != (old.hot, old.cold):
        flows = unit.sides[0].mass_flow, unit.sides[1].mass_flow
        if old.u:  # what it has on its new streams, at their flows
            old = replace(old, u=unit.conductance / unit.required_area / unit.correction, insert=None)
            old = replace(old, flows=flows, drops=unit.drops) if old.flows else old
        elif old.flows:
            old = replace(old, flows=(flows[0] and old.flows[0], flows[1] and old.flows[1]))
    elif old.area and any(old.drops):
        old = replace(old, drops=(old.drops[0] * unit.area / old.area, old.drops[1] * unit.area / old.area))
    return replace(old, hot=unit.hot, cold=unit.cold, area=old.area and unit.area, shells=unit.shells, options=())


def with_new_pumps(problem: Problem, rating: Rating) -> Problem:
    """With the pumps that a design or a retrofit leaves installed."""
    after = {own.line.name: own for own in rating.periods[0].lines if own.pumps}
    lines = tuple(
        replace(line, pump=in_series(after[line.name].pumps)) if line.name in after else line
        for line in problem.basis.lines
    )
    return replace(problem, basis=replace(problem.basis, lines=lines))


def operate(problem: Problem, deadline: Deadline, *, hold_approach: bool) -> Operation:
    """Unless `hold_approach`, a unit may run as close as its area takes it."""
    return best_settings(rate_plant(problem), deadline, hold_approach=hold_approach)


def best_settings(plant: PlantRating, deadline: Deadline, *, hold_approach: bool) -> Operation:
    """The same for a plant that is rated already."""
    problem = plant.rating.problem
    problem = replace(
        problem,
        streams=tuple(replace(s, max_branches=None, isothermal_mixing=False) for s in problem.streams),
        rules=Rules(),
        retrofit=RetrofitRules(max_added_area=0.0, changes_pumps=False),
        heat_penalty=0.0,
        unit_penalty=0.0,
    )
    today = Operation(plant.rating, plant.misses)
    approach = problem.min_approach if hold_approach else min(problem.min_approach, CLOSEST_APPROACH)
    # A plant that lacks head is rated at its stated flows all the same, and not with its exchangers taken out.
    rules = replace(problem.retrofit, changes_pumps=any(line.lacks_head for line in plant.rating.lines))
    padded, start = _with_stand_ins(replace(problem, min_approach=approach, retrofit=rules), plant.rating.network)
    network = realised(Year.of(padded), Proposal.of(start), deadline, buying=False).network
    if audit(rate(padded, network)):
        return today
    rating = rate(problem, network.with_duties(dict.fromkeys(padded.existing.keys() - problem.existing.keys(), 0.0)))
    best = Operation(rating, tuple(missed_targets(rating)))
    return best if (hold_approach and plant.below_approach) or best.penalised_cost < today.penalised_cost else today


def _miss_price(problem: Problem) -> float:
    return MISS_PENALTY * max([1.0, *(utility.price for utility in problem.utilities)])


def _with_stand_ins(problem: Problem, network: Network) -> tuple[Problem, Network]:
    """A heater or cooler of any size at the end of each stream that has none, so that every setting can be priced."""
    assert problem.plant
    names = fresh_names("stand-in ", {*problem.existing, *problem.stream, *problem.utility})
    heating, cooling = (Utility(next(names), t > 0, t, t, _miss_price(problem), 1.0) for t in (FAR, -FAR))
    units, paths = [], dict(network.paths)
    for stream in problem.streams:
        last = paths[stream.name][-1:]
        short = stream.duty_range[0] - network.heat_on(stream.name)
        if short > 1e-5 * stream.duty or not any(problem.existing[n].area is None for n in last if isinstance(n, str)):
            pair = (stream.name, cooling.name) if stream.hot else (heating.name, stream.name)
            units.append(Exchanger(next(names), *pair, max(short, 1e-3 * stream.duty)))
            paths[stream.name] += (units[-1].name,)
    plant = replace(problem.plant, units=(*problem.plant.units, *(ExistingUnit(u.name, u.hot, u.cold) for u in units)))
    padded = replace(problem, utilities=(*problem.utilities, heating, cooling), plant=plant)
    return padded, Network.along((*network.exchangers, *units), paths)


def most_throughput(
    problem: Problem, scaled: Container[str], today: Operation, limit: float, deadline: Deadline
) -> float | None:
    """The factor on the `scaled` streams at which the furnace absorbs `limit`; None if it is not found."""
    factor, duty, slope = 1.0, today.furnace_duty, 1.2 * today.furnace_duty  # fixed areas recover a falling share
    for _ in range(MOST_STEPS):
        if abs(duty - limit) <= THROUGHPUT_TOLERANCE * limit:
            return factor
        if slope <= 0 or deadline.passed:
            return None
        new = min(max(factor + (limit - duty) / slope, factor / 3), factor * 3)
        streams = tuple(s.with_duty(new * s.duty) if s.name in scaled else s for s in problem.streams)
        reached = operate(
            replace(problem, streams=streams, pumparounds=None), deadline, hold_approach=False
        ).furnace_duty
        factor, duty, slope = new, reached, (reached - duty) / (new - factor)
    return None
