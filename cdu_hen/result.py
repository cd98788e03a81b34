"""All that a study found. Each command fills the fields that it has computed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cdu_hen.case.case import Case
    from cdu_hen.cleaning.plan import CleaningPlan
    from cdu_hen.column.simulation import Simulation
    from cdu_hen.column.trade_off import TradeOff
    from cdu_hen.crude.components import Crude
    from cdu_hen.flowsheet.loop import RatedFlowsheet
    from cdu_hen.flowsheet.throughput import Throughput
    from cdu_hen.milp.solve import MilpReport
    from cdu_hen.network.plant_rating import PlantRating
    from cdu_hen.network.problem import Problem
    from cdu_hen.optimise.ladder import Rung
    from cdu_hen.optimise.operating_case import Solution
    from cdu_hen.plant.calibration.record import Calibration
    from cdu_hen.plant.diagnosis import Diagnosis
    from cdu_hen.plant.economics import Economics
    from cdu_hen.plant.measured.record import Reconciliation
    from cdu_hen.plant.monitoring.record import Monitoring
    from cdu_hen.targets.bound import CostBound
    from cdu_hen.targets.periods import SharedUnits
    from cdu_hen.targets.summary import Targets
    from cdu_hen.targets.units import Count


@dataclass(frozen=True)
class SolverRecord:
    status: str
    seconds: float
    seed: int
    method: str
    milp: MilpReport | None = None  # of the main round; its objective and bound hold for its own grid only
    moves: int = 0
    bound: CostBound | None = None


@dataclass(frozen=True)
class Alone:
    """The best network for one period alone, run in every period at its best splits and bypasses."""

    capital_cost: float
    running_costs: tuple[float, ...]  # a year, if that period filled it; missed heat is counted as bought
    missed_duties: tuple[float, ...]  # kW by which streams miss their targets
    total_annual_cost: float
    short_lines: tuple[str, ...] = ()  # whose pumps lack head in some period; the cost leaves that out


@dataclass(frozen=True)
class Period:
    name: str
    weight: float
    short: bool
    result: Result
    within_matches: dict[str, float] | None = None  # a short period's utility duties with the long ones' units
    alone: Alone | None = None


@dataclass(frozen=True)
class Finding:
    """One scenario of a sweep, in the units of a case. One that failed has its `reason`, and no figures."""

    name: str
    settings: dict[str, Any]
    reason: str = ""
    api: float | None = None
    throughput: float | None = None
    yields: dict[str, float] = field(default_factory=dict)  # shares of the crude's volume
    hot_utility_target: float | None = None
    cold_utility_target: float | None = None
    furnace_inlet_temperature: float | None = None
    furnace_duty: float | None = None
    fuel: float | None = None
    co2: float | None = None
    missed_duty: float | None = None
    running_cost: float | None = None
    running_cost_as_installed: float | None = None
    capital_cost: float | None = None
    total_annual_cost: float | None = None
    cost_per_volume: float | None = None  # for each m³ of crude
    limiting_exchanger: str | None = None
    limiting_approach: float | None = None
    most_throughput_factor: float | None = None
    limited_by: str | None = None  # at the most throughput
    margin: float | None = None  # a year: products less crude, less the total annual cost where that is known
    margin_at_most: float | None = None  # likewise at the most throughput, where that is the aim
    operation: tuple[str, ...] = ()  # the best splits and bypasses, in words
    warnings: tuple[str, ...] = ()

    @property
    def merit(self) -> float:
        """Less is better. Throughputs are compared for each m³, unless they have a margin."""
        if self.margin is not None:
            return -(self.margin if self.margin_at_most is None else self.margin_at_most)
        costs = (self.cost_per_volume, self.total_annual_cost)
        heat = (self.hot_utility_target or self.furnace_duty or 0.0) / (self.throughput or 1.0)
        return next((cost for cost in costs if cost is not None), heat)


@dataclass(frozen=True)
class Result:
    """With `periods`, the networks here are the year's means, and all else is in the periods' own results."""

    command: str
    name: str
    case: Case | None = None
    crude: Crude | None = None
    simulation: Simulation | None = None  # as stated, as rated, or a retrofit's basis; a solution holds its own
    flowsheet: RatedFlowsheet | None = None  # the whole unit with `existing`
    throughput: Throughput | None = None  # with that aim; a retrofit's `existing` is then the plant at its most
    trade_off: TradeOff | None = None
    problem: Problem | None = None  # the streams of `best` where there is one, else the case's
    targets: Targets | None = None  # of `problem`
    reconciliation: Reconciliation | None = None
    existing: PlantRating | None = None
    diagnosis: Diagnosis | None = None
    monitoring: Monitoring | None = None
    best: Solution | None = None  # a retrofit where there is `existing`
    alternatives: tuple[Solution, ...] = ()  # other structures, next best first
    by_units: tuple[Solution, ...] = ()  # the best seen with each number of units, fewest first
    without_capital: Solution | None = None
    ladder: tuple[Rung, ...] = ()
    economics: Economics | None = None
    solver: SolverRecord | None = None
    apart: Solution | None = None  # the best network without merging, where there are mixing groups
    periods: tuple[Period, ...] = ()
    fewest: tuple[Count, Count] | None = None  # units and matches, over the periods
    shared: SharedUnits | None = None
    cleaning_plan: CleaningPlan | None = None
    calibration: Calibration | None = None  # all else is then of the fitted case
    scenarios: tuple[Finding, ...] = ()  # of a sweep, best first
    warnings: tuple[str, ...] = ()  # all of them, those of the parts included
    assumptions: tuple[str, ...] = ()  # likewise
