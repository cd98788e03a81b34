"""The standard sizes that may serve one new unit of a network, in every period."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cdu_hen.equipment.arrangement import duty_per_kelvin
from cdu_hen.equipment.design import Service, Shortlist
from cdu_hen.equipment.elementwise import Values
from cdu_hen.equipment.exchanger import multipass_factor
from cdu_hen.equipment.geometry import Geometry
from cdu_hen.equipment.laws import PressureBudget
from cdu_hen.equipment.limits import DesignRules, SideLimits, broken_limits
from cdu_hen.equipment.rating import rate_exchanger
from cdu_hen.errors import NoSolutionError
from cdu_hen.network.design import Exchanger
from cdu_hen.network.equipment import Purchase
from cdu_hen.network.exchanger import RatedUnit
from cdu_hen.network.problem import Problem
from cdu_hen.network.unit_laws import fouling_of_new
from cdu_hen.network.units import Placed, rate_unit

# A design keeps this far inside its limits, since its duty and flows are polished afterwards.
LEEWAY, FT_LEEWAY = 0.02, 0.015
SHARES = (0.93, 1.0, 1.07, 0.85, 1.16, 0.75, 1.3)  # of the estimate's UA, for which sizes are offered; nearest first
DEAR_BAR = 0.25, 1.5  # where a pump may be short, in the price of the unit's estimate


class NoStandardSizeError(NoSolutionError):
    def __init__(self, unit: RatedUnit, reason: object) -> None:
        super().__init__(f"{unit.hot} to {unit.cold}: {reason}")
        self.unit = unit


def standard_sizes(periods: Sequence[tuple[Problem, RatedUnit]], lines: Mapping[str, PressureBudget]) -> list[Purchase]:
    """From the unit as it is estimated in each exact period, and the line of each stream that has one.

    The first is its own, or else the cheapest that does its duty, if any does. The others are smaller or larger,
    or lose less pressure. Raises NoStandardSizeError, with the reason, where there is none.
    """
    working = sorted(((own, unit) for own, unit in periods if unit.sides), key=lambda pair: -pair[1].conductance)
    (problem, lead), sides = working[0], [unit.sides for _, unit in working if unit.sides]
    if not math.isfinite(lead.conductance):
        raise NoStandardSizeError(lead, "its temperatures cross")
    technology, rules = problem.technology[lead.technology], problem.basis.rules
    measured = problem.plant.service_fouling.get((lead.hot, lead.cold)) if problem.plant else None
    fouling = max(fouling_of_new(hot, cold, measured) for hot, cold in sides)
    services = [
        Service(hot.passing(), cold.passing(), unit.conductance)
        for (hot, cold), (_, unit) in zip(sides, working, strict=True)
    ]

    def price(area: Values) -> Values:
        return np.where(area <= technology.max_shell_area, technology.capital(area, 1), math.inf)

    def purchase(geometry: Geometry) -> Purchase:
        return Purchase("new", technology.capital(geometry.area, geometry.shells), geometry, fouling=fouling)

    def crosses(geometry: Geometry) -> str | None:
        ft = _ft_without_bypass(geometry, services[0], fouling)
        return f"with no bypass its Ft would be {ft:.2f}" if ft < rules.least_ft + FT_LEEWAY / 3 else None

    def objection(geometry: Geometry) -> str | None:
        """As it would run, with a bypass where it has area to spare."""
        if fault := crosses(geometry):
            return fault
        placed = [
            Placed.of(own, Exchanger(u.name, u.hot, u.cold, u.duty, u.technology, purchase(geometry)), *own_sides)
            for (own, u), own_sides in zip(working, sides, strict=True)
        ]
        rated = rate_unit(placed)
        assert rated[0].performance
        broken = map(str, broken_limits(rated[0].performance, rules, geometry.shells_in_series))
        return next(iter([*(fault for unit in rated for fault in unit.faults), *broken]), None)

    budgets = lines.get(lead.hot), lines.get(lead.cold)
    prices = _drop_prices(budgets, technology.capital(lead.area, lead.shells), problem.annualisation)
    found = [lead.geometry] if lead.geometry else []
    try:
        shortlist = Shortlist(services, fouling, _drawn_in(rules).with_drop_costs(*prices[0]), price)
        found += [geometry for geometry in shortlist.around(SHARES, prices) if not crosses(geometry)]
        if not lead.geometry:
            found.insert(0, shortlist.cheapest(objection))
    except NoSolutionError as reason:
        if not found:
            raise NoStandardSizeError(lead, reason) from None
    return [purchase(geometry) for geometry in dict.fromkeys(found)]


def _drop_prices(
    lines: tuple[PressureBudget | None, PressureBudget | None], capital: float, annualisation: float
) -> list[tuple[float, float]]:
    """The capital that a bar may be worth, hot and cold: that of its power alone, and then of sparing a pump."""
    hot, cold = (line.cost_per_bar / annualisation if line else 0.0 for line in lines)
    hot_dear, cold_dear = (capital * bool(line and math.isfinite(line.most)) for line in lines)
    some, much = DEAR_BAR
    weights = (0.0, 0.0), (some, 0.0), (0.0, some), (much, much)
    return list(dict.fromkeys((hot + a * hot_dear, cold + b * cold_dear) for a, b in weights))


def _ft_without_bypass(geometry: Geometry, service: Service, fouling: float) -> float:
    hot, cold, _ = service
    if not (shells := geometry.multipass_shells) or hot.t_in == hot.t_out or cold.t_in == cold.t_out:
        return 1.0
    rated, rates = rate_exchanger(geometry, hot, cold, fouling), (hot.mass_flow * hot.cp, cold.mass_flow * cold.cp)
    duty = duty_per_kelvin(rated.u * rated.area, *rates, shells) * (hot.t_in - cold.t_in)
    return multipass_factor(hot.t_in, hot.t_in - duty / rates[0], cold.t_in, cold.t_in + duty / rates[1], shells)


def _drawn_in(rules: DesignRules) -> DesignRules:
    def side(limits: SideLimits) -> SideLimits:
        factors = {name: 1 + LEEWAY if name.startswith("least") else 1 - LEEWAY for name in vars(limits)}
        return SideLimits(**{name: value and value * factors[name] for name, value in vars(limits).items()})

    least_ft = min(rules.least_ft + FT_LEEWAY, (1 + rules.least_ft) / 2)
    return replace(rules, hot=side(rules.hot), cold=side(rules.cold), least_ft=least_ft)
