"""Section 2.5.9: the yearly cost."""

from __future__ import annotations

from cdu_hen.linear.expressions import total
from cdu_hen.milp.variables import CostModel, Expression


def hot_utility(model: CostModel) -> Expression:
    return sum(model.duty_of(utility.name) for utility in model.problem.utilities if utility.hot)


def utility_cost(model: CostModel) -> Expression:
    return sum(utility.price * model.duty_of(utility.name) for utility in model.problem.utilities)


def yearly_cost(model: CostModel) -> Expression:
    """Utilities, stripping steam and annualised capital (2.113)."""
    return total(model.running) + model.problem.annualisation * total(model.capital)


def aims(model: CostModel) -> Expression:
    """What another aim than least cost adds to the objective."""
    return model.problem.heat_penalty * hot_utility(model) + model.problem.unit_penalty * total(model.exists.values())


def penalties(model: CostModel) -> Expression:
    """What steers a model away from a known network."""
    return total(match.penalty * model.exists[u] for u, match in enumerate(model.matches))
