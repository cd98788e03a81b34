"""The case's limits, as `network.limits` states them."""

from __future__ import annotations

from collections.abc import Iterator

from cdu_hen.linear.expressions import total
from cdu_hen.milp.variables import CostModel, Expression
from cdu_hen.network.limits import Figure, design_limits, heat_limits


def design_limit(model: CostModel) -> Iterator[Expression]:
    """Units (2.42), changes, area bought, capital and payback stay within the case's limits."""
    new = (model.exists[u] for u, match in enumerate(model.matches) if match.name not in model.problem.existing)
    figures = {
        Figure.UNITS: sum(model.exists.values()),
        Figure.NEW_UNITS: sum(new),
        Figure.CHANGES: sum(model.structural_changes),
        Figure.BOUGHT_AREA: total(model.bought_area),
        Figure.CAPITAL: total(model.capital),
        Figure.RUNNING_COST: total(model.running),
    }
    for limit in design_limits(model.problem):
        scale = limit.years or 1.0  # keeps a payback's row at the size of the objective's
        yield figures[limit.figure] / scale <= limit.allowance(figures) / scale


def heat_limit(model: CostModel) -> Iterator[Expression]:
    """The hot utility, the furnace and each utility stay within their limits. A recovery approach (HRAT) is one."""
    for limit in heat_limits(model.problem):
        yield sum(model.duty_of(name) for name in limit.utilities) <= limit.most
