"""What to buy for a given structure: a small MILP on the NLP's tangents, by outer approximation.

Sizes come in steps, and so do pumps. A smaller shell here may pay for a larger one there, or spare an impeller, and
no descent sees that.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from cdu_hen.deadline import Deadline
from cdu_hen.equipment.laws import most_flow_at, pump_limits
from cdu_hen.linear.choices import ChoiceSearch
from cdu_hen.linear.expressions import Linear, Row, total
from cdu_hen.linear.model import Answer, LinearModel
from cdu_hen.network.basis import PumpWork
from cdu_hen.network.changes import PUMP_CHANGES
from cdu_hen.network.design import Network, Proposal
from cdu_hen.network.equipment import AS_IT_IS, ExistingUnit, Purchase
from cdu_hen.network.hydraulics import budget
from cdu_hen.network.limits import Figure, design_limits
from cdu_hen.network.paths import Path
from cdu_hen.network.rating import Rating
from cdu_hen.network.unit_laws import law_of
from cdu_hen.network.units import with_purchase
from cdu_hen.polish.forms import heating_units
from cdu_hen.polish.hardware import AreaBounds, Hardware, hardware_in
from cdu_hen.polish.period import PeriodModel
from cdu_hen.polish.profiles import Array

STEP = 1e-6  # of the slopes
DUTY_REACH, FLOW_REACH = 0.3, 0.15  # how far the tangents are trusted: shares of a unit's duty, and of a stream
LEAST_DUTY_REACH = 0.1  # of the mean duty
CLOSE = 0.01  # share of its area that a unit may lack in an answer
MOST_PERIODS = 4  # that are in the model; the NLP then settles the others
FAR = 10.0  # stands in for no limit, on a ratio of flows or areas
NO_LIMIT = 1000.0  # bar
LEAST_GAIN = 5e-5  # of the objective
BREACH = 0.3  # of the objective, for lacking a whole area, a whole flow or a bar

Item = TypeVar("Item")
Offers = Mapping[str, Sequence[Purchase]]  # by unit


class Choice(NamedTuple):
    proposal: Proposal  # with its duties and flows near their best
    pump_work: dict[str, PumpWork]  # by line
    objective: float  # as the tangents have it


def best_purchases(start: Rating, offers: Offers, deadline: Deadline) -> Choice | None:
    """`start` is in cheap forms, and need not hold. Its units without offers keep their purchases."""
    with np.errstate(all="ignore"):
        model = _Model(start, offers)
        search = ChoiceSearch(model.linear, model.groups, model.missing_rows)
        relaxed = model.linear.solve(deadline)
        starts = [relaxed.values, model.as_rated()] if relaxed else []
        found = [search.descend(search.setting_of(own), LEAST_GAIN, deadline) for own in starts]
        best = min(filter(None, found), key=lambda answer: answer.objective, default=None)
    return model.choice(best) if best else None


class _Model:
    """A switch for each offer and each change to a pump. Costs are shares of the start's objective."""

    def __init__(self, start: Rating, offers: Offers) -> None:
        self.start, self.linear, problem = start, LinearModel(), start.stated
        self.groups: list[list[int]] = []  # of switches
        self.hardware = hardware_in(start, AreaBounds.AS_RATED)
        self.offers = {name: self._one_of(own) for name, own in offers.items() if name in self.hardware}
        self.pumps = {line.name: self._one_of(PumpWork) for line in problem.lines}
        self.added: dict[str, Linear] = {}  # bar, by line with a known pump, which then adds as much in every period
        self._capital = [total([start.capital_cost - sum(c.cost for c in start.changes if c.kind in PUMP_CHANGES)])]
        self._bought_area = [total([start.figures[Figure.BOUGHT_AREA]])]
        for name, switches in self.offers.items():
            now = start.unit[name].purchase
            self._capital.append(total(own.cost * on for own, on in switches) - (now.cost if now else 0.0))
            self._bought_area.append(
                total(own.bought_area * on for own, on in switches) - (now.bought_area if now else 0)
            )
        for line in problem.lines:
            own = budget(start.problem, line)
            costs = 0.0, own.impeller_cost, own.booster_cost
            self._capital.append(total(costs[work] * on for work, on in self.pumps[line.name]))
            if own.booster_cost:
                self.added[line.name] = added = self.variable()
                self.hold([added >= own.least_boost * self.pumps[line.name][PumpWork.PUMP][1]])
        self.areas = {name: self._area(name, own) for name, own in self.hardware.items() if name not in self.offers}
        self.periods = [_Period(self, number) for number in _spread(start.periods)]
        self._objective = self._costs()

    def variable(self, upper: float = math.inf) -> Linear:
        return Linear({self.linear.variable(0.0, upper): 1.0})

    def breach(self) -> Linear:
        """By which a row may be broken, so that every choice has a cost."""
        return Linear({self.linear.variable(BREACH): 1.0})

    def missing_rows(self, answer: Answer) -> list[Row]:
        return [row for period in self.periods for row in period.tangents_broken_by(answer)]

    def hold(self, rows: Iterable[Row]) -> None:
        self.linear.rows += rows

    def _one_of(self, items: Iterable[Item]) -> list[tuple[Item, Linear]]:
        switches = [(item, self.variable(1.0)) for item in items]
        self.hold([total(on for _, on in switches) == 1])
        self.groups.append([on.column for _, on in switches])
        return switches

    def as_rated(self) -> Array:
        """The values of the switches for the start's own purchases, with a new pump wherever it needs more head."""
        values = np.zeros(len(self.linear.costs))
        for name, switches in self.offers.items():
            for own, on in switches:
                values[on.column] = own == (self.start.unit[name].purchase or AS_IT_IS)
        for change in (change for change in self.start.changes if change.kind in PUMP_CHANGES):
            values[self.pumps[change.subject][PumpWork.PUMP][1].column] = 1.0
        return values

    def _area(self, name: str, own: Hardware) -> Linear | None:
        """Of a unit with no offers. What is bought by the m² costs as its tangent; None has enough."""
        area = self.start.unit[name].area
        if own.existing and not own.grows:
            return total([own.max_area]) if math.isfinite(own.max_area) else None
        least = (own.existing.area or 0.0) if own.existing else 0.0
        more = area * self.variable(min((own.max_area - least) / area, FAR)) + least - area
        if own.existing:
            price = self.start.stated.retrofit.cost_of_growth(1.0, 0, grows=0)
        else:
            price = (own.technology.capital(1.01 * area, own.shells) - own.technology.capital(area, own.shells)) / 0.01
            price /= area
        self._capital.append(price * more)
        self._bought_area.append(more)
        return more + area

    def _costs(self) -> Linear:
        problem, capital, scale = self.start.stated, total(self._capital), abs(self.start.objective) or 1.0
        whole = sum(own.rating.stated.weight for own in self.periods)
        shares = [(own.rating.stated.weight / whole, own) for own in self.periods]
        running = self.start.running_cost + total(
            share * (own.running - own.rating.running_cost) for share, own in shares
        )
        heating = total(share * own.heating for share, own in shares)
        figures = {Figure.BOUGHT_AREA: total(self._bought_area), Figure.CAPITAL: capital, Figure.RUNNING_COST: running}
        for limit in design_limits(problem):
            if limit.figure in figures and (self.start.capital_cost > 0 or not limit.years):
                self.hold([(figures[limit.figure] - limit.allowance(figures)) / (limit.most or scale) <= self.breach()])
        aims = problem.heat_penalty * heating + problem.unit_penalty * self.start.unit_count
        objective = running + problem.annualisation * capital + aims
        for column, cost in objective.terms.items():
            self.linear.costs[column] = cost / scale
        return objective

    def choice(self, answer: Answer) -> Choice:
        def chosen(switches: Sequence[tuple[Item, Linear]]) -> Item:
            return max(switches, key=lambda pair: pair[1].at(answer.values))[0]

        running = [period.network for period in self.start.periods]
        for period in self.periods:
            running[period.number] = period.network_at(answer)
        proposal = Proposal.on(self.start.network, running)
        purchases = {unit.name: unit.purchase for unit in proposal.design.units}
        purchases |= {name: chosen(switches) for name, switches in self.offers.items()}
        pump_work = {name: chosen(switches) for name, switches in self.pumps.items()}
        return Choice(proposal.with_purchases(purchases), pump_work, self._objective.at(answer.values))


class _Period:
    """Its unknowns move from the start's. A unit's need for area bends too much for one tangent, so it gets several."""

    def __init__(self, model: _Model, number: int) -> None:
        self.model, self.number, self.rating = model, number, model.start.periods[number]
        self.nlp = PeriodModel(self.rating, model.hardware, {})
        self._origin = self.nlp.start()
        self._columns = [model.variable().column for _ in self._origin]
        model.linear.free += self._columns
        running, heating, constraints, state = self.nlp.operation(self._around(self._origin))
        self.heating, self._flows = self._tangent(heating), state.flows
        model.hold(self._tangent(row) >= 0 for row in np.vstack(constraints))
        model.hold(self._trust_region(state.points))
        self._ft = state.hardware.ft
        self._drops: dict[str, list[Linear]] = {}
        self._room: dict[int, tuple[Linear, float]] = {}  # by unit, as shares of an area
        for n, unit in enumerate(self.nlp.units):
            self._drops[unit.name] = [self._tangent(side) for side in state.hardware.drops[:, n]]
            if unit.name in model.offers:
                model.hold(self._offered(n))
            elif area := model.areas[unit.name]:
                self._room[n] = area / unit.area + model.breach(), unit.area
                model.hold(self._flow_limits(n, [(unit.installed, total([1.0]))]))
        self.running = self._tangent(running) + total(self._pumping(state.points[: len(self.nlp.units)]))
        model.hold(need <= self._room[n][0] for n, need in self._needs(self._origin))

    def _trust_region(self, points: Array) -> Iterator[Row]:
        duties = points[: len(self.nlp.units), 0]
        reaches = np.full(len(points), FLOW_REACH)
        reaches[: len(duties)] = np.maximum(DUTY_REACH * duties, LEAST_DUTY_REACH * duties.mean())
        for values, reach in zip(points, reaches, strict=True):
            move = self._tangent((values - values[0]) / reach)
            yield Row(move.terms, -1 - move.constant, 1 - move.constant)

    def _around(self, point: Array) -> Array:
        return point[:, None] + STEP * np.eye(len(point), len(point) + 1, 1)

    def _tangent(self, values: Array, point: Array | None = None) -> Linear:
        """Through the values that a function has `_around` a point, which is the origin unless it is given."""
        slopes = (values[1:] - values[0]) / STEP
        moved = 0.0 if point is None else point - self._origin
        terms = {
            column: slope for column, slope in zip(self._columns, slopes.tolist(), strict=True) if abs(slope) > 1e-7
        }
        return Linear(terms, float(values[0] - (slopes * moved).sum()))

    def _offered(self, n: int) -> Iterator[Row]:
        """Each offer differs from what the unit has as it does at the start."""
        unit = self.nlp.units[n]
        rated = [(with_purchase(self.rating.stated, unit, own), on) for own, on in self.model.offers[unit.name]]
        needed = self.nlp.starting_areas[n]
        room = (min(own.area / own.required_area * needed / unit.area, FAR) * on for own, on in rated)
        self._room[n] = total(room) + self.model.breach(), unit.area
        for side, drops in enumerate(self._drops[unit.name]):
            self._drops[unit.name][side] = drops + total(own.drops[side] * on for own, on in rated) - unit.drops[side]
        yield from self._flow_limits(n, [(own.installed, on) for own, on in rated])

    def _flow_limits(self, n: int, hardware: Sequence[tuple[ExistingUnit | None, Linear]]) -> Iterator[Row]:
        unit = self.nlp.units[n]
        laws = [
            (law, on) for own, on in hardware if own and (law := law_of(self.rating.stated, own, unit.hot, unit.cold))
        ]
        for side, name in enumerate(("hot", "cold") if len(laws) == len(hardware) else ()):
            assert unit.sides
            now, t, breach = self._flows[side, n, 0], unit.sides[side].t_mean, self.model.breach()
            flow, sides = self._tangent(self._flows[side, n] / now), [(getattr(law, name), on) for law, on in laws]
            yield flow >= total(min(own.least_flow / now, FAR) * on for own, on in sides) - breach
            yield flow <= total(min(most_flow_at(own, t) / now, FAR) * on for own, on in sides) + breach

    def _pumping(self, duties: Array) -> Iterator[Linear]:
        """Each line's cost."""
        problem, model = self.rating.problem, self.model
        for line in problem.lines:
            own, beyond = budget(problem, line), model.added.get(line.name) or model.variable()
            paths = ((self.rating.network.paths.get(name, ()), problem.stream[name].hot) for name in line.streams)
            drop = total(self._along(path, int(not hot)) for path, hot in paths)
            if own.boiling_slope:
                heat, boiling = self._tangent(duties[heating_units(self.rating, line)].sum(axis=0)), model.variable()
                model.hold([boiling >= own.boiling_slope * (heat - own.boiling_heat)])
                drop += boiling
            limits = [pump_limits(own, capital) for capital in (0.0, own.impeller_cost, own.booster_cost)]
            heads = [min(head, NO_LIMIT) if flow >= 1 else -NO_LIMIT for head, flow in limits]
            most = total(heads[work] * on for work, on in model.pumps[line.name])
            model.hold([beyond >= drop - own.spare, drop <= most + model.breach()])
            yield own.running_cost + own.cost_per_bar * beyond

    def _along(self, path: Path, side: int) -> Linear:
        """A split loses what its worst branch does."""
        drops = []
        for step in path:
            if isinstance(step, str):
                drops.append(self._drops[step][side])
            else:
                drops.append(worst := self.model.variable())
                self.model.hold(worst >= self._along(branch.path, side) for branch in step)
        return total(drops)

    def _point(self, answer: Answer) -> Array:
        return self._origin + answer.values[self._columns]

    def network_at(self, answer: Answer) -> Network:
        return self.nlp.space.network_at(self.nlp.points(self._point(answer)[:, None])[:, 0])

    def tangents_broken_by(self, answer: Answer) -> Iterator[Row]:
        for n, need in self._needs(self._point(answer)):
            room, area = self._room[n]
            # The need is not convex everywhere, and no tangent may shut out the start.
            need -= max(need.constant - self.nlp.starting_areas[n] / area, 0.0)
            if CLOSE < (need - room).at(answer.values) < FAR:
                yield need <= room

    def _needs(self, point: Array) -> Iterator[tuple[int, Linear]]:
        """Each unit's tangent. Ft is taken as straight, since an offer with more shells does not share its fall."""
        state = self.nlp.operation(self._around(point))[-1]
        for n, (_, area) in self._room.items():
            ft = self._ft[n]
            counter_current = self._tangent(state.areas[n] * state.hardware.ft[n] / ft[0] / area, point)
            yield n, counter_current - self.nlp.starting_areas[n] / area * (self._tangent(ft / ft[0]) - 1)


def _spread(periods: Sequence[Rating]) -> list[int]:
    """The numbers of a few, from that which passes the least heat to that which passes the most."""
    working = (number for number, period in enumerate(periods) if period.unit_count)
    ranked = sorted(working, key=lambda number: sum(periods[number].network.duties.values()))
    places = np.linspace(0, len(ranked) - 1, min(len(ranked), MOST_PERIODS))
    return [ranked[round(place)] for place in places]
