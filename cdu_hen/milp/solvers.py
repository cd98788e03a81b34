"""Handing a model to HiGHS directly, or through Pyomo to another solver or a file."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from cdu_hen.deadline import Deadline
from cdu_hen.linear.model import Answer
from cdu_hen.milp.branching import branch_and_bound
from cdu_hen.milp.variables import CostModel

HIGHS = ("appsi_highs", "highs")
# On these small models, the sub-MIP heuristics and strong branching cost more than the nodes that they save.
QUICK: dict[str, bool | float | str] = {
    "parallel": "off",
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}


@dataclass(frozen=True)
class Solver:
    name: str
    gap: float
    nodes: int | None = None  # HiGHS stops after so many
    cuts: bool = True  # or plain branch and bound, whose nodes are weaker and far quicker

    @property
    def available(self) -> bool:
        if self.name in HIGHS:
            return True
        import pyomo.environ as pyo

        return bool(pyo.SolverFactory(self.name).available(exception_flag=False))

    def solve(self, model: CostModel, deadline: Deadline, start: Collection[int] = ()) -> float | None:
        """Load the best solution into the model and return the bound; None where there is no solution.

        `start` has the numbers of a known network's matches, from which HiGHS completes its first solution.
        """
        answer = self._by_highs(model, deadline, start) if self.name in HIGHS else self._by_pyomo(model, deadline)
        if answer is None:
            return None
        model.values = answer.values
        return answer.bound + model.cost.constant

    def _by_highs(self, model: CostModel, deadline: Deadline, start: Collection[int]) -> Answer | None:
        values = np.full(len(model.linear.costs), np.nan)
        for u, exists in model.exists.items():
            values[exists.column] = u in start
        values[list(model.start)] = list(model.start.values())
        if self.nodes and not self.cuts:
            return branch_and_bound(
                model.linear, self.gap, self.nodes, deadline, values if start else None, model.first
            )
        options = QUICK | {"mip_rel_gap": self.gap} | ({"mip_max_nodes": self.nodes} if self.nodes else {})
        return model.linear.solve(deadline, values if start else None, options)

    def _by_pyomo(self, model: CostModel, deadline: Deadline) -> Answer | None:
        import pyomo.environ as pyo

        if any(not terms and not least <= 0 <= most for terms, least, most in model.linear.rows):
            return None
        stated, variables = in_pyomo(model)
        seconds = deadline.remaining if math.isfinite(deadline.remaining) else None
        results = pyo.SolverFactory(self.name).solve(stated, load_solutions=False, timelimit=seconds)
        if not len(results.solution):
            return None
        stated.solutions.load_from(results)
        values, bound = np.array([variable.value or 0.0 for variable in variables]), results.problem.lower_bound
        bound = -math.inf if bound is None else float(bound) - model.cost.constant
        return Answer(values, float(values @ model.linear.costs), bound)


def in_pyomo(model: CostModel) -> tuple[Any, list[Any]]:
    """The model with its families of variables and constraints named; and its variables by number."""
    import pyomo.environ as pyo

    stated, variables, integers = pyo.ConcreteModel(), list[Any](), set(model.linear.integers)

    def family(name: str, kind: Any) -> Any:
        if stated.component(name) is None:
            stated.add_component(name, kind())
        return stated.component(name)

    def linear(terms: dict[int, float]) -> Any:
        return pyo.quicksum(float(value) * variables[column] for column, value in terms.items())

    for column, (name, upper) in enumerate(zip(model.variable_names, model.linear.uppers, strict=True)):
        variables.append(variable := family(name, pyo.VarList).add())
        variable.domain = pyo.NonNegativeIntegers if column in integers else pyo.NonNegativeReals
        variable.setub(upper)
    for name, (terms, least, most) in zip(model.row_names, model.linear.rows, strict=True):
        if terms:
            family(name, pyo.ConstraintList).add((least, linear(terms), most))
    stated.yearly_cost = pyo.Objective(expr=linear(model.cost.terms) + model.cost.constant)
    return stated, variables
