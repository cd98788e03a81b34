"""The whole model, section by section."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from cdu_hen.linear.expressions import Row
from cdu_hen.milp import (
    area,
    exchanger_count,
    flow_consistency,
    hardware,
    heat_balances,
    limits,
    objective,
    pumparounds,
    retrofit,
    temperature_differences,
)
from cdu_hen.milp.intervals import Grid
from cdu_hen.milp.matches import Match
from cdu_hen.milp.variables import CostModel, Expression, Model
from cdu_hen.network.problem import Problem

AnyModel = TypeVar("AnyModel", bound=CostModel)
Family = Callable[[Model], Iterator[Expression]]

# In this order, because a later family uses the variables and costs of earlier ones.
CONSTRAINTS = (
    heat_balances.heat_balance,
    heat_balances.required_match,
    exchanger_count.heat_needs_exchanger,
    exchanger_count.exchanger_needs_heat,
    exchanger_count.one_stretch,
    exchanger_count.smallest_exchanger,
    exchanger_count.unit_limit,
    exchanger_count.in_turn,
    flow_consistency.constant_flow,
    flow_consistency.whole_flow,
    temperature_differences.approach_at_ends,
    temperature_differences.approach_at_split_ends,
    temperature_differences.utility_outlet,
    area.new_area,
    pumparounds.pumparound_flow,
    pumparounds.draw_temperatures,
    pumparounds.total_load,
    pumparounds.stripping_steam,
    retrofit.existing_area,
    hardware.one_option,
    hardware.pump_head,
    retrofit.one_place,
    limits.design_limit,
    limits.heat_limit,
)


def build(
    problem: Problem,
    grid: Grid,
    matches: Sequence[Match],
    *,
    elastic: bool = False,
    families: Sequence[Family] = CONSTRAINTS,
) -> Model:
    return completed(Model(problem, grid, matches, elastic=elastic), families)


def completed(model: AnyModel, families: Sequence[Callable[[AnyModel], Iterator[Expression]]]) -> AnyModel:
    """With its constraints and its objective."""
    model.running.append(objective.utility_cost(model))
    for family in families:
        # What is no row is a limit on something that this model does not have.
        rows = [row for row in family(model) if isinstance(row, Row)]
        model.linear.rows += rows
        model.row_names += [family.__name__] * len(rows)
    model.cost = objective.yearly_cost(model) + objective.aims(model) + objective.penalties(model)
    for column, cost in model.cost.terms.items():
        model.linear.costs[column] = cost
    return model
