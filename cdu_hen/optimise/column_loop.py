"""Choosing pump-around duties: optimisers propose them on a fitted model, and the column, simulated again, decides."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from cdu_hen.column.simulation import Simulation, resimulate
from cdu_hen.column.trade_off import TradeOff
from cdu_hen.deadline import Deadline
from cdu_hen.errors import NoSolutionError
from cdu_hen.network.archive import Archive
from cdu_hen.network.rating import Rating
from cdu_hen.network.year import Year
from cdu_hen.optimise.operating_case import OperatingCase

PARTS = (1.0, 0.95, 0.8, 0.4)  # of the way to the chosen duties, tried in turn until the trays hold
SAME_DUTY = 2e-3  # relative: so small a change is not worth a run of the column

Duties = Mapping[str, float]


@dataclass
class ColumnLoop:
    """Each period has its own column, and its own duties. Threads may share it."""

    today: OperatingCase
    trade_offs: Sequence[TradeOff | None]  # None where a period's duties are held
    pose: Callable[[Sequence[Simulation], bool], Year]  # on these streams, with the duties free or held
    _simulations: dict[tuple[int, ...], Simulation | None] = field(default_factory=dict)
    _cases: dict[tuple[Simulation, ...], OperatingCase] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._cases[self.today.simulations] = self.today
        for period, simulation in enumerate(self.today.simulations):
            self._simulations[_key(period, simulation.pumparound_duties)] = simulation

    @property
    def cases(self) -> list[OperatingCase]:
        return list(self._cases.values())

    def at_duties_of(self, estimate: Rating, start: OperatingCase, deadline: Deadline) -> OperatingCase:
        """The columns simulated at a network's duties, or as near to them as they allow."""
        simulations = []
        for period, (near, rating) in enumerate(zip(start.simulations, estimate.periods, strict=True)):
            duties = near.pumparound_duties
            wanted = {name: rating.network.heat_on(name) - duty for name, duty in duties.items()}
            parts = PARTS if any(abs(wanted[name]) > SAME_DUTY * duty for name, duty in duties.items()) else ()
            tried = (self._moved(period, near, wanted, part) for part in parts if not deadline.passed)
            simulations.append(next(filter(None, tried), None))
        return self._case_of(simulations, start)

    def _moved(self, period: int, near: Simulation, change: Duties, part: float) -> Simulation | None:
        if (trade_off := self.trade_offs[period]) is None:
            return None
        # A held pump-around keeps its duty in kW, even where the case states it as a share.
        free, duties = {sweep.pumparounds[0] for sweep in trade_off.sweeps}, _after(near, change, part)
        duties |= {name: duty for name, duty in trade_off.base.pumparound_duties.items() if name not in free}
        if (key := _key(period, duties)) not in self._simulations:
            try:
                self._simulations[key] = found if trade_off.admits(found := resimulate(near, duties)) else None
            except NoSolutionError:
                self._simulations[key] = None
        return self._simulations[key]

    def _case_of(self, moved: Sequence[Simulation | None], near: OperatingCase) -> OperatingCase:
        """A period whose column could not move stays as it was."""
        simulations = tuple(new or old for new, old in zip(moved, near.simulations, strict=True))
        if simulations not in self._cases:
            archive = Archive(*self.pose(simulations, False).periods, on_best=self.today.archive.on_best)
            self._cases.setdefault(simulations, OperatingCase(archive, simulations))
        return self._cases[simulations]


def _after(simulation: Simulation, change: Duties, part: float) -> dict[str, float]:
    return {name: duty + part * change.get(name, 0.0) for name, duty in simulation.pumparound_duties.items()}


def _key(period: int, duties: Duties) -> tuple[int, ...]:
    return period, *(round(duty) for duty in duties.values())
