"""A round: an optimiser improves the best project on a simpler model, and its best networks are then made real.

The model has the hardware in cheap forms, and the pump-arounds free on curves fitted to the column. Making a network
real is to simulate the column at its duties, design its new units, and rate it in full.
"""

from __future__ import annotations

import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from cdu_hen.deadline import Deadline
from cdu_hen.milp.solve import MilpReport
from cdu_hen.network.archive import Archive, Candidate
from cdu_hen.network.audit import audit
from cdu_hen.network.basis import Pair, RoughLaws
from cdu_hen.network.fits import cheap_year, learn_moves
from cdu_hen.network.rating import Rating
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.starts import plain_start
from cdu_hen.network.year import Year
from cdu_hen.optimise.engines import MILP, Engines
from cdu_hen.optimise.operating_case import (
    STARTS,
    Limits,
    OperatingCase,
    adapt,
    distinct,
    limited,
    meets,
    pairs_of,
    share,
)
from cdu_hen.polish.building import MARGIN, built, realised
from cdu_hen.polish.fitting import with_trim
from cdu_hen.polish.hardware import AreaBounds
from cdu_hen.polish.polish import BRIEF_ITERATIONS, descend, polished

if TYPE_CHECKING:
    from cdu_hen.optimise.column_loop import ColumnLoop


Optimiser = Callable[[Engines, Archive], MilpReport | None]

FITTED_TO, CARRIED = 8, 3  # of the best real networks
RANKED, PATIENT_BUILDS = 5, 2  # of the model's
BUILDING_SHARES = 0.3, 0.45  # of a round's time, with one period and with several
BUILDING_SECONDS = 1.1  # for each period; a long round needs no more
NO_GAIN = 3e-4  # of the objective: an estimate that gains less on the same matches is not built again
NO_GAIN_WITH_PERIODS = 2e-3  # likewise, on an estimate of several periods that was built
NEAR = 0.003  # of the objective: one period's estimate this much above the best may be below it, once it is designed
MOST_WAITS, WAITING_ROOM = 2, 4.0  # for the other thread's building, where so many times a round's own is left


@dataclass
class Rounds:
    """Threads may share it."""

    today: OperatingCase
    loop: ColumnLoop | None = None  # where pump-around duties are free
    milp: MilpReport | None = None  # of the MILP's whole model, with the cost of its best real network
    _undesigned: Counter[Pair] = field(default_factory=Counter)  # the rounds in which a pair found no standard size
    _laws: dict[int, RoughLaws] = field(default_factory=lambda: defaultdict(RoughLaws))  # by period
    _tried: dict[Hashable, float] = field(default_factory=dict)  # the least estimate built, by limits and matches
    _quickest_build: float = math.inf  # seconds, of those that held

    @property
    def cases(self) -> list[OperatingCase]:
        return self.loop.cases if self.loop else [self.today]

    @property
    def is_modelled(self) -> bool:
        """Or else the optimisers work on the problem itself."""
        return self.loop is not None or self.today.archive.problem.is_exact

    @property
    def has_milp_network(self) -> bool:
        return self.milp is not None and self.milp.cost is not None

    def leader(self, limits: Limits | None = None) -> OperatingCase:
        """The case that holds the best network within these limits."""
        return min(self.cases, key=lambda case: _least(_known(case, limits or {})))

    def run(
        self,
        engines: Engines,
        optimiser: Optimiser,
        limits: Limits | None = None,
        *,
        holding: bool = False,
        alternatives: bool = False,
        afresh: bool = False,
    ) -> None:
        """`holding` keeps the pump-arounds at their duties. For `alternatives`, dearer networks are built too.

        A round on a model may start `afresh`, from the plant or from utilities alone.
        """
        limits, deadline = limits or {}, engines.deadline
        if deadline.passed:
            return
        case = self.today if afresh else self.leader(limits)
        if not self.is_modelled:
            archive = case.within(limits) if limits else case.archive
            report = optimiser(engines, archive)
            self.milp = self.milp if self.has_milp_network else report or self.milp
            share(archive.by_changes().values() if limits else (), case.archive)
            return
        model = self._model(case, limits, deadline, holding=holding, afresh=afresh)
        most = BUILDING_SHARES[len(model.year) > 1]
        building = min(most * deadline.remaining, BUILDING_SECONDS * len(model.year) * (1 + alternatives))
        report = optimiser(replace(engines, deadline=deadline.shifted(-building)), model)
        if report and (self.milp is None or self.milp.objective is None):
            self.milp = replace(report, cost=self.milp.cost if self.milp else None)
        # Two threads that build at once take twice as long, so while the other does, this one searches on.
        for _ in range(MOST_WAITS if report is None else 0):
            if engines.record.in_python and engines.latest and engines.latest.remaining > WAITING_ROOM * building:
                optimiser(replace(engines, deadline=engines.latest.within(BUILDING_SECONDS * len(model.year))), model)
        with engines.record.working_in_python():
            self._build_the_best(model, case, limits, engines, alternatives)
        engines.record.stands_for(model, case.archive)
        self.today.archive.nearest_faults = self.today.archive.nearest_faults or model.nearest_faults

    def tune(self, engines: Engines) -> None:
        """The best network's pump-around duties were chosen for an estimate. Its hardware may do better at others."""
        case = self.leader()
        if self.loop and (best := case.archive.best) and best.rating.problem.is_exact:
            with engines.record.working_in_python():
                self._at_its_own_duties(best.rating, best.source, case, {}, engines.latest or engines.deadline)

    def gather(self, engines: Engines) -> None:
        """Alternatives share the best network's streams. So those built at other pump-around duties are run at its."""
        archive, deadline = self.leader().archive, engines.deadline
        built_ones = (own for case in self.cases for own in distinct(case.archive, RANKED) if own.source not in STARTS)
        known = set(map(pairs_of, distinct(archive, RANKED)))
        for found in sorted(built_ones, key=lambda own: own.objective):
            if pairs_of(found) not in known and len(known) < RANKED and not deadline.passed:
                known.add(pairs_of(found))
                adapt(found.rating.proposal, found.source, archive, deadline)

    def _build_the_best(
        self, model: Archive, case: OperatingCase, limits: Limits, engines: Engines, alternatives: bool
    ) -> None:
        deadline, gained, failed = engines.deadline, False, set[Pair]()
        for number, estimate in enumerate(self._worth_building(model, case, limits, engines, alternatives)):
            # The round is lost unless a network is built, so the first ones may run on.
            patient = number < (PATIENT_BUILDS if len(model.year) == 1 or not gained else 1)
            patient |= not gained and estimate.source == MILP and not self.has_milp_network
            time_slice, started = engines.latest if patient and engines.latest else deadline, time.monotonic()
            if time_slice.passed or time_slice.remaining < self._quickest_build < math.inf:
                break
            self._tried[_key(estimate, limits)] = estimate.objective
            if self._build(estimate, case, limits, time_slice, failed):
                gained, self._quickest_build = True, min(self._quickest_build, time.monotonic() - started)
        self._undesigned.update(failed)

    def _model(
        self, case: OperatingCase, limits: Limits, deadline: Deadline, *, holding: bool, afresh: bool
    ) -> Archive:
        """Fitted to the best networks that are known, and started with them."""
        known = _known(case, limits)
        year = self.loop.pose(case.simulations, True) if self.loop and not holding else case.archive.year
        if year.typical.is_exact:
            others = sorted((best for own in self.cases if (best := own.archive.best)), key=lambda own: own.objective)
            near = [found.rating for found in (*known[:CARRIED], *others, *known[CARRIED:])[:FITTED_TO]]
            near = near or [rate_proposal(case.archive.year, plain_start(case.archive.year))]
            if len(year) == 1:  # trial designs are then quick, and better made at the flows of the best network
                self._laws[0].trials.clear()
            year = cheap_year(year, near, failures=dict(self._undesigned), laws=self._laws)
        model = Archive(*limited(year, limits).periods)
        for found in [own for own in known if own.source in STARTS] if afresh else known[:CARRIED]:
            proposal = found.rating.proposal.with_purchases({})
            if not model.offer(proposal, found.source) and not model.best:
                model.admit(polished(model.year, proposal, deadline.share(0.1)), found.source)
        return model

    def _worth_building(
        self, model: Archive, case: OperatingCase, limits: Limits, engines: Engines, alternatives: bool
    ) -> Iterator[Candidate]:
        others = model.by_changes() if model.problem.plant else model.by_units()
        listed = (*distinct(model, RANKED), *sorted(others.values(), key=lambda own: own.objective))
        estimates = [own for own in {id(own): own for own in listed}.values() if _may_gain(own, case.archive)]
        no_gain, near = (NO_GAIN, NEAR) if len(model.year) == 1 else (NO_GAIN_WITH_PERIODS, NO_GAIN)
        for estimate in estimates[: engines.most_built]:
            best = _least(_known(self.leader(limits), limits))
            owed = estimate.source == MILP and not self.has_milp_network
            tried = self._tried.get(_key(estimate, limits), math.inf)
            is_new = estimate.objective + no_gain * abs(estimate.objective) < tried
            wanted = alternatives and pairs_of(estimate) not in map(pairs_of, distinct(case.archive, RANKED))
            if owed or wanted or (is_new and estimate.objective < best + near * abs(best)):
                yield estimate

    def _build(
        self, estimate: Candidate, start: OperatingCase, limits: Limits, deadline: Deadline, failed: set[Pair]
    ) -> bool:
        """Says whether it holds."""
        case, rating = start, estimate.rating
        if self.loop and any(period.stated.pumparounds for period in rating.periods):
            case = self.loop.at_duties_of(rating, start, deadline)
            periods = zip(limited(case.archive.year, limits).periods, rating.periods, strict=True)
            cheap = Year(tuple(replace(own, fit=modelled.stated.fit) for own, modelled in periods))
            rating = _carried(rating, cheap, deadline)
        year = limited(case.archive.year, limits)
        to_beat = -math.inf if limits else _least(_known(self.leader(), {}))
        real = built(year, rating, deadline, failed, to_beat) if year.typical.is_exact else rating
        if real is None:
            return False
        holds = self._admitted(real, estimate.source, case, limits)
        if year.typical.is_exact:
            learn_moves(real, self._laws)
            if case is not start and audit(real) and not deadline.passed:  # a flow may be just past a limit
                return self._at_its_own_duties(real, estimate.source, case, limits, deadline)
        return holds

    def _at_its_own_duties(
        self, real: Rating, source: str, case: OperatingCase, limits: Limits, deadline: Deadline
    ) -> bool:
        """The same hardware, at the pump-around duties that suit it best. Says whether that gives a network."""
        assert self.loop
        free = cheap_year(limited(self.loop.pose(case.simulations, True), limits), [real], MARGIN)
        start = rate_proposal(free, with_trim(free, real.proposal))
        estimate = descend(free, start, AreaBounds.AS_RATED, deadline, BRIEF_ITERATIONS)[0]
        gains = estimate.objective < start.objective - NO_GAIN * abs(start.objective)
        if deadline.passed or audit(estimate) or not (gains or audit(real)):
            return False
        case = self.loop.at_duties_of(estimate, case, deadline)
        real = realised(limited(case.archive.year, limits), estimate.proposal, deadline, buying=False)
        return self._admitted(real, source, case, limits)

    def _admitted(self, real: Rating, source: str, case: OperatingCase, limits: Limits) -> bool:
        found = case.archive.offer(real.proposal, source) if limits else case.archive.admit(real, source)
        if found and source == MILP and self.milp:
            self.milp = replace(self.milp, cost=min(self.milp.cost or math.inf, found.rating.total_annual_cost))
        self.today.archive.nearest_faults = self.today.archive.nearest_faults or case.archive.nearest_faults
        return found is not None and meets(found.rating, limits)


def _carried(estimate: Rating, year: Year, deadline: Deadline) -> Rating:
    """To slightly other streams. Hardware that comes in sizes is kept, since it is chosen again when it is built."""
    proposal = with_trim(year, estimate.proposal)
    if year.typical.fit:
        kept = proposal.with_purchases({unit.name: unit.purchase for unit in estimate.units})
        rating = descend(year, rate_proposal(year, kept), AreaBounds.AS_RATED, deadline, BRIEF_ITERATIONS)[0]
        if not audit(rating):
            return rating
    return polished(year, proposal, deadline)


def _known(case: OperatingCase, limits: Limits) -> Sequence[Candidate]:
    """Cheapest first."""
    if not limits:
        return case.archive.ranked(FITTED_TO)
    allowed = (found for found in case.archive.by_changes().values() if meets(found.rating, limits))
    return sorted(allowed, key=lambda found: found.objective)


def _key(estimate: Candidate, limits: Limits) -> Hashable:
    return tuple(limits.items()), estimate.rating.network.matches


def _least(found: Sequence[Candidate]) -> float:
    return found[0].objective if found else math.inf


def _may_gain(estimate: Candidate, real: Archive) -> bool:
    held = real.with_matches(estimate.rating.network.matches)
    if held is None or estimate.rating.structural_changes < held.rating.structural_changes:
        return estimate.source not in STARTS or held is None
    return estimate.objective < held.objective - NO_GAIN * abs(held.objective)
