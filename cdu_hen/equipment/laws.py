"""The cheap forms of the hardware, which the rating, the annealer and the NLP share.

The search compiles these functions, and hands them records with the same fields. So they keep to what numba knows.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from cdu_hen.equipment.arrangement import MOST_SHELLS, least_shells
from cdu_hen.equipment.exchanger import Ends, multipass_factor

DROP_POWER = 1.8
FILM_BEND = 0.0035  # 1/K: an oil thins ever more slowly as it warms, and so a kelvin counts for this much less


class SideLaw(NamedTuple):
    """One side of an installed unit on one stream: its film and its pressure drop as powers of its flow, in kg/s."""

    flow: float = 1.0  # the reference
    resistance: float = 0.0  # the film's part of the unit's resistance at that flow
    film_power: float = 0.0
    drop: float = 0.0  # bar at that flow
    drop_power: float = DROP_POWER
    least_flow: float = 0.0  # for the least velocity
    most_flow: float = math.inf  # for the most velocity
    t: float = 0.0  # °C: the reference for the mean of its ends
    film_slope: float = 0.0  # share by which the film coefficient rises for each K above that
    drop_slope: float = 0.0  # and by which the drop falls
    expansion: float = 0.0  # and by which the velocity rises
    flow_at_most_drop: float = math.inf  # at the reference temperature
    flow_today: float = 0.0  # for which no project is blamed


class PairLaw(NamedTuple):
    """A unit that is yet to be designed for a pair of streams."""

    area_factor: float  # its resistance over that of the streams' film coefficients
    hot_drop: float  # bar for each m² and kg/s: the drop is this × the area / the flow
    cold_drop: float
    most_hot_drop: float  # bar
    most_cold_drop: float
    least_shell_area: float  # m² for each kg/s of the larger flow; a smaller shell could not carry it
    most_shell_area: float  # m²
    most_hot_flow: float  # kg/s in one train of shells; more takes trains in parallel
    least_ft: float
    most_in_series: int


class PressureBudget(NamedTuple):
    """What the exchangers of one line may lose, in bar, and what that costs.

    A flow is a share of the stated one. Only a pump-around's is other than 1.
    """

    spare: float  # with the pump as it is
    with_impeller: float  # with its largest impeller
    most: float  # with a booster too
    impeller_cost: float
    booster_cost: float
    running_cost: float  # a year, of the pump as it is
    cost_per_bar: float  # a year, beyond `spare`
    droop: float = 0.0  # bar of head that the pump loses as the square of the flow rises by 1
    cost_per_flow: float = 0.0  # a year
    end_of_curve: float = math.inf  # the most flow of the pump as it is
    end_with_impeller: float = math.inf
    most_flow: float = math.inf
    least_boost: float = 0.0  # bar, that a booster adds however little is lacking
    boiling_heat: float = 0.0  # kW ahead of the furnace, beyond which it takes more pressure to stay liquid
    boiling_slope: float = 0.0  # bar for each kW beyond that


def warming(change: Any) -> Any:
    """A change in temperature, in K, as a film coefficient feels it."""
    bent = 1 + FILM_BEND * change
    return 2 * change / (bent + 0.3 + abs(bent - 0.3))  # over the larger of the two


def thinning(law: SideLaw, slope: Any, t: Any) -> Any:
    """1 + the slope times the warming, for a small one; and never below 0. `t` is the mean of the side's ends."""
    rise = slope * warming(t - law.t)
    return rise + (1 + rise * rise) ** 0.5


def film_resistance(law: SideLaw, flow: Any, t: Any) -> Any:
    return law.resistance * (law.flow / flow) ** law.film_power / thinning(law, law.film_slope, t)


def pressure_drop(law: SideLaw, flow: Any, t: Any) -> Any:
    return law.drop * (flow / law.flow) ** law.drop_power / thinning(law, law.drop_slope, t)


def most_flow_at(law: SideLaw, t: Any) -> Any:
    """A hotter oil runs faster, and a colder one is thicker and reaches the most drop sooner."""
    for_drop = law.flow_at_most_drop * thinning(law, law.drop_slope / law.drop_power, t)
    return np.maximum(np.minimum(law.most_flow / (1 + law.expansion * (t - law.t)), for_drop), law.flow_today)


def outside_flows(law: SideLaw, flow: float, t: float) -> float:
    """The share by which a flow is too small or too large; 0 within the limits."""
    return max(0.0, 1 - flow / max(law.least_flow, 1e-300), 1 - most_flow_at(law, t) / flow)


def trains_for(law: PairLaw, hot_flow: float) -> int:
    return max(1, math.ceil(hot_flow / law.most_hot_flow - 1e-6))


def new_shells(
    area: float, ends: Ends, flows: tuple[float, float], law: PairLaw, max_shell_area: float
) -> tuple[float, int, float, float]:
    """The area, the shells and the Ft of a new unit with this counter-current `area`, and these hot and cold flows.

    Last comes the share by which it has too many shells in series or too large a drop to be designed; else 0.
    """
    trains = trains_for(law, flows[0])
    each, series, ft = in_series(area / trains, ends, max(flows) / trains, law, max_shell_area)
    hot_drop, cold_drop = law.hot_drop * trains * each / flows[0], law.cold_drop * trains * each / flows[1]
    worst = max(series / law.most_in_series, hot_drop / law.most_hot_drop, cold_drop / law.most_cold_drop)
    return trains * each, trains * series, ft, max(0.0, 1 - 1 / worst)


def in_series(area: float, ends: Ends, flow: float, law: PairLaw, max_shell_area: float) -> tuple[float, int, float]:
    """The area, the shells in series and the Ft of one train with this counter-current `area` and larger `flow`.

    Where no number of shells will do, Ft is 0 and the area is the counter-current one.
    """
    largest = min(max_shell_area, law.most_shell_area)
    fewest = least_shells(ends[0], ends[1], ends[2], ends[3], law.least_ft)
    if fewest < MOST_SHELLS and area < MOST_SHELLS * largest:
        for shells in range(max(fewest, math.ceil(area / largest - 1e-6)), 2 * MOST_SHELLS):
            ft = multipass_factor(ends[0], ends[1], ends[2], ends[3], shells)
            if area <= shells * largest * ft * (1 + 1e-6):
                return max(area / ft, least_area(law, shells, flow, max_shell_area)), shells, ft
    return area, int(law.most_in_series) + 1, 0.0


def least_area(law: PairLaw, shells: int, flow: Any, max_shell_area: float) -> Any:
    """Of new shells in series that carry this flow, for a number or an array."""
    return shells * np.minimum(law.least_shell_area * flow, 0.9 * min(max_shell_area, law.most_shell_area))


def head_taken(budget: PressureBudget, drop: Any, flow: Any, heat: Any) -> Any:
    """bar, of those that are to spare at the stated flow. `heat` is passed ahead of the furnace. Arrays will do."""
    boiling = budget.boiling_slope * (heat - budget.boiling_heat) * (heat > budget.boiling_heat)
    return drop + budget.droop * (flow * flow - 1) + boiling


def head_added(budget: PressureBudget, head: float, capital: float) -> float:
    """bar, with this much spent on the pump. Where the pump is known, it adds in every period what the worst needs."""
    return max(head - budget.spare, budget.least_boost if capital >= budget.booster_cost else 0.0)


def pump_capital(budget: PressureBudget, head: float, flow: float) -> float:
    if head <= budget.spare and flow <= budget.end_of_curve:
        return 0.0
    if head <= budget.with_impeller and flow <= budget.end_with_impeller:
        return budget.impeller_cost
    return budget.booster_cost


def pump_limits(budget: PressureBudget, capital: float) -> tuple[float, float]:
    """The most head taken and the most flow, with this much spent on the pump."""
    if capital >= budget.booster_cost:
        return budget.most, budget.most_flow
    if capital >= budget.impeller_cost:
        return min(budget.most, budget.with_impeller), min(budget.most_flow, budget.end_with_impeller)
    return min(budget.most, budget.spare), min(budget.most_flow, budget.end_of_curve)


def pumping_cost(budget: PressureBudget, added: Any, flow: Any) -> Any:
    """A year, with so much head added. For numbers or arrays."""
    return budget.running_cost + budget.cost_per_flow * (flow - 1) + budget.cost_per_bar * flow * added
