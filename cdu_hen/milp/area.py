"""Sections 2.5.7 and 2.5.8: the area and shells of new exchangers, with Tran's choice of technologies."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from cdu_hen.equipment.arrangement import least_shells
from cdu_hen.equipment.laws import PairLaw, trains_for
from cdu_hen.linear.expressions import Linear, total
from cdu_hen.milp.matches import COLD, HOT, Match
from cdu_hen.milp.variables import Expression, Model
from cdu_hen.network.equipment import Technology
from cdu_hen.network.unit_laws import pair_law

MULTIPASS_FT = 0.88  # stands in for the Ft of a multi-pass unit, which the rating computes
USUAL_DUTY = 0.6  # of the most that a match can pass: where its cost line touches, until its area is known


@dataclass(frozen=True)
class Offer:
    """A straight-line cost for each shell."""

    technology: Technology
    fixed: float
    slope: float


def area_needed(model: Model, u: int) -> Expression:
    """Counter-current m², summed over the heat flows between intervals (2.104)."""
    return Linear({q: model.scale * route.area for q, route in zip(model.q[u], model.routes[u], strict=True)})


def most_heat(model: Model, u: int) -> float:
    sides = [side for side in (HOT, COLD) if (u, side) in model.heat]
    return model.scale * min(sum(model.most(model.stream_of(u, s), k) for k in model.heat[u, s]) for s in sides)


def most_area(model: Model, u: int) -> float:
    return most_heat(model, u) * max(route.area for route in model.routes[u])


def new_area(model: Model) -> Iterator[Expression]:
    """A new exchanger is of one technology, and buys its area in shells of limited size (2.111; Tran, 7 to 10)."""
    for u, match in enumerate(model.matches):
        if match.name in model.problem.existing:
            continue
        usual = match.area or _usual_area(model, u)
        kinds = model.problem.technologies_for(*match.streams)
        law = pair_law(model.problem, *match.streams) if model.problem.fit else None
        if law:
            kinds, usual = (
                [_as_designed(kind, law) for kind in kinds],
                match.area / law.area_factor if match.area else usual,
            )
        offers = [_offer(kind, usual) for kind in kinds]
        chosen = [model.exists[u]] if len(offers) == 1 else [model.binary("technology") for _ in offers]
        if len(offers) != 1:
            yield sum(chosen) == model.exists[u]
        if len(offers) == 1:
            areas = [area_needed(model, u) / offers[0].technology.correction]
        else:
            areas = [model.variable("area") for _ in offers]
            yield sum(o.technology.correction * a for o, a in zip(offers, areas, strict=True)) >= area_needed(model, u)
        for offer, switch, area in zip(offers, chosen, areas, strict=True):
            largest, shells = most_area(model, u) / offer.technology.correction, switch
            if len(offers) > 1:
                yield area <= largest * switch
            fewest = _fewest_shells(model, match, law) if law else 1
            if largest > offer.technology.max_shell_area or fewest > 1:
                shells = model.variable("shells", integer=not match.relaxed or bool(law))
                yield shells >= fewest * switch
                yield area <= offer.technology.max_shell_area * shells
            model.capital.append(offer.fixed * shells + offer.slope * area)
        model.bought_area += areas
        if law:
            sides = zip(match.streams, match.shares, (law.hot_drop, law.cold_drop), flows_of(model, match), strict=True)
            for name, share, drop, flow in sides:
                model.add_drop(name, share, drop / flow * total(areas))


def flows_of(model: Model, match: Match) -> tuple[float, float]:
    """kg/s: as in a known network, or else the whole of both streams. Any figure will do for a utility."""
    hot, cold = match.flows or (model.problem.curve(name).flow for name in match.streams)
    return hot or 1.0, cold or 1.0


def _as_designed(technology: Technology, law: PairLaw) -> Technology:
    """With the U, the Ft and the largest shell of a standard size."""
    largest = min(technology.max_shell_area, law.most_shell_area)
    return replace(technology, correction=MULTIPASS_FT / law.area_factor, max_shell_area=largest)


def _fewest_shells(model: Model, match: Match, law: PairLaw) -> int:
    in_series = least_shells(*match.ends, law.least_ft) if match.ends else 1
    return min(in_series, int(law.most_in_series)) * trains_for(law, flows_of(model, match)[0])


def _usual_area(model: Model, u: int) -> float:
    """Good matches lie close, so the usual route is among those that need more area."""
    areas = sorted(route.area for route in model.routes[u])
    return USUAL_DUTY * most_heat(model, u) * areas[round(0.6 * (len(areas) - 1))]


def _offer(technology: Technology, counter_current_area: float) -> Offer:
    """The line that touches a power-law cost at this area. It is set again as the match's area becomes known."""
    exponent, price = technology.area_exponent, technology.area_cost
    area = min(counter_current_area / technology.correction, technology.max_shell_area)
    slope = price * min(exponent, 1) * math.pow(area, exponent - 1)
    return Offer(technology, technology.fixed_cost + price * area**exponent - slope * area, slope)
