"""One set of streams for each period, and the best networks found on them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from cdu_hen.deadline import Deadline
from cdu_hen.network.archive import KEPT, Archive, Candidate
from cdu_hen.network.basis import Pair
from cdu_hen.network.design import Proposal
from cdu_hen.network.fits import as_estimate, cheap_year
from cdu_hen.network.problem import Problem
from cdu_hen.network.rating import Rating
from cdu_hen.network.starts import utilities_alone_in
from cdu_hen.network.year import Year
from cdu_hen.polish.building import realised
from cdu_hen.polish.fitting import fitted

if TYPE_CHECKING:
    from cdu_hen.column.simulation import Simulation

Limits = Mapping[str, Any]  # max_capital and max_changes, as in RetrofitRules
NO_CAPITAL: Limits = {"max_capital": 0.0, "max_changes": 0}
EXISTING_PLANT, UTILITIES_ALONE = STARTS = "existing plant", "utilities alone"


@dataclass(frozen=True)
class Solution:
    """An audited network, on the streams that the column itself gives at its pump-around duties."""

    rating: Rating
    source: str  # the step that found it
    simulations: tuple[Simulation, ...] = ()  # in a flowsheet, one for each period

    @property
    def simulation(self) -> Simulation | None:
        """Of a single operating point."""
        return self.simulations[0] if len(self.simulations) == 1 else None

    def in_period(self, number: int) -> Solution:
        return Solution(self.rating.periods[number], self.source, self.simulations[number : number + 1])


@dataclass(frozen=True)
class OperatingCase:
    """In a flowsheet study there is one for each set of pump-around duties at which the columns were simulated."""

    archive: Archive
    simulations: tuple[Simulation, ...] = ()

    def solution(self, found: Candidate) -> Solution:
        return Solution(found.rating, found.source, self.simulations)

    def within(self, limits: Limits) -> Archive:
        """An archive for the same streams under tighter limits, started with what is known to meet them."""
        archive = Archive(*limited(self.archive.year, limits).periods)
        share(self.archive.by_changes().values(), archive)
        return archive


def limited(year: Year, limits: Limits) -> Year:
    def within(period: Problem) -> Problem:
        tighter = {key: min(limit, getattr(period.retrofit, key)) for key, limit in limits.items()}
        return replace(period, retrofit=replace(period.retrofit, **tighter))

    return year.each(within) if limits else year


def meets(rating: Rating, limits: Limits) -> bool:
    figures = {"max_capital": rating.capital_cost, "max_changes": rating.structural_changes}
    return all(figures[key] <= limit for key, limit in limits.items())


def pairs_of(found: Candidate) -> tuple[Pair, ...]:
    """Its matches, whichever of the plant's heaters and coolers are at work."""
    problem, units = found.rating.problem, found.rating.network.exchangers
    own = (u for u in units if not (u.name in problem.existing and {u.hot, u.cold} & {*problem.utility}))
    return tuple(sorted((unit.hot, unit.cold) for unit in own))


def distinct(archive: Archive, count: int) -> list[Candidate]:
    """The best networks that differ in those."""
    found = dict[tuple[Pair, ...], Candidate]()
    for own in archive.ranked(KEPT):
        found.setdefault(pairs_of(own), own)
    return list(found.values())[:count]


def share(networks: Iterable[Candidate], archive: Archive) -> None:
    for found in networks:
        archive.offer(found.rating.proposal, found.source)


def adapt(proposal: Proposal, source: str, archive: Archive, deadline: Deadline) -> Candidate | None:
    """Fit a proposal from other streams or limits to this archive's, and offer it."""
    return archive.admit(realised(archive.year, proposal, deadline), source)


def extend(
    found: Candidate | Solution, archive: Archive, deadline: Deadline, starts: Sequence[int] = ()
) -> Candidate | None:
    """Likewise, one that was made for other periods. `starts` says which of its own each period is most like."""
    year, rating = archive.year, found.rating
    if archive.problem.is_exact:
        year, rating = cheap_year(year, [best.rating] if (best := archive.best) else []), as_estimate(rating)
    proposal = fitted(year, rating, starts or [0] * len(year), deadline)
    return adapt(proposal, found.source, archive, deadline) if proposal else None


def start(archive: Archive, plant: Proposal | None, deadline: Deadline) -> None:
    """Hold a feasible network before any optimiser runs, where a plain one exists."""
    if plant is not None:
        archive.offer(plant, EXISTING_PLANT)
        adapt(plant, EXISTING_PLANT, archive, deadline)
    elif not archive.problem.groups:
        archive.offer(utilities_alone_in(archive.year), UTILITIES_ALONE)
