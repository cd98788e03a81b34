"""From a network in cheap forms to one that can be built: standard sizes, and the best operation of that hardware."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping
from dataclasses import replace

from cdu_hen.deadline import Deadline
from cdu_hen.network.audit import audit
from cdu_hen.network.basis import Pair, PumpWork
from cdu_hen.network.changes import PUMP_CHANGES, ChangeKind
from cdu_hen.network.design import Proposal
from cdu_hen.network.equipment import AS_IT_IS, Purchase
from cdu_hen.network.exchanger import RatedUnit
from cdu_hen.network.fits import cheap_year
from cdu_hen.network.hydraulics import budget
from cdu_hen.network.new_units import NoStandardSizeError, standard_sizes
from cdu_hen.network.rating import Rating
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.year import Year
from cdu_hen.polish.fitting import with_trim
from cdu_hen.polish.hardware import AreaBounds
from cdu_hen.polish.polish import better, descend, polished
from cdu_hen.polish.purchases import Offers, best_purchases

log = logging.getLogger(__name__)

MARGIN = 3e-4  # on resistances and drops, for what the last fit misses
MOST_FITS, MOST_DESIGNS = 5, 3
SETTLED = 2e-4  # of the objective, between two fits
DEARER = 0.04  # for each design that has failed, on the area expected of the next
MARGINAL_HEAD = 0.3  # bar
PUMP_WORK = {ChangeKind.IMPELLER: PumpWork.IMPELLER, ChangeKind.PUMP: PumpWork.PUMP}
WITHIN_REACH = 0.002  # of the objective: what choosing the purchases again may gain


def realised(year: Year, proposal: Proposal, deadline: Deadline, *, buying: bool = True) -> Rating:
    """`polished`, for any year. An exact one keeps the proposal's hardware, or if that fails goes on `buying`."""
    problem = year.typical
    if not problem.is_exact:
        return polished(year, proposal, deadline)
    units = proposal.design.units
    if all(u.purchase or u.name in problem.existing or not problem.designs(u.hot, u.cold) for u in units):
        kept = {u.name: u.purchase or (AS_IT_IS if u.name in problem.existing else None) for u in units}
        rating = operated(year, rate_proposal(year, proposal.with_purchases(kept)), deadline)
        if not buying or deadline.passed or not audit(rating):
            return rating
    else:
        rating = rate_proposal(year, proposal)
    estimate = polished(cheap_year(year, [rating]), proposal.with_purchases({}), deadline)
    return rating if audit(estimate) else built(year, estimate, deadline) or rating


def built(
    year: Year, estimate: Rating, deadline: Deadline, failed: set[Pair] | None = None, to_beat: float = -math.inf
) -> Rating | None:
    """The exact rating of a network that was rated in cheap forms, which may yet fail the audit.

    It is designed again while it fails, each time on forms fitted to the last design; and once more if it comes near
    the objective `to_beat`. A new unit that has no standard size is left out, and its pair is added to `failed`. None
    if nothing can be built.
    """
    best = None
    for number in range(1, MOST_DESIGNS + 1):
        try:
            offers = _offers(year, estimate)
        except NoStandardSizeError as error:
            log.debug("A network cannot be built: %s", error)
            misfits = [error.unit]
        else:
            first = _equipped(year, estimate, offers)
            rating = _with_best_purchases(year, first, offers, deadline) or operated(year, first, deadline)
            best, faults = better(best or rating, rating), audit(rating)
            log.debug("Estimated at %.0f, and built at %.0f %s", estimate.objective, rating.objective, faults or "")
            if not faults:
                break
            misfits = _misfits(first, offers) if not deadline.passed else []
        if failed is not None:
            failed.update((unit.hot, unit.cold) for unit in misfits)
        if deadline.passed or number == MOST_DESIGNS:
            break
        if not misfits:
            cheap = cheap_year(year, [first], dearer=1 + number * DEARER)
            estimate = polished(cheap, estimate.proposal.with_purchases({}), deadline)
        elif audit(estimate := _without(estimate, misfits[0].name, deadline)):
            break
    if best and not audit(best) and best.objective - WITHIN_REACH * abs(best.objective) < to_beat:
        return chosen_again(year, best, deadline)
    return best


def chosen_again(year: Year, rating: Rating, deadline: Deadline) -> Rating:
    """An exact rating that holds, with better purchases if there are any near its own duties."""
    if deadline.passed:
        return rating
    other = _with_best_purchases(year, rating, _offers(year, rating), deadline, rating.objective)
    return better(rating, other) if other else rating


def _misfits(first: Rating, offers: Offers) -> list[RatedUnit]:
    """The new units whose first size is not fit for their duty."""
    new = (unit for unit in first.units if unit.name in offers and unit.name not in first.problem.existing)
    return [unit for unit in new if any(fault.startswith(f"{unit.name}: ") for fault in audit(first))]


def _without(estimate: Rating, name: str, deadline: Deadline) -> Rating:
    leaner = Proposal.of(*(network.with_duties({name: 0.0}) for network in estimate.proposal.networks))
    return polished(Year(tuple(period.stated for period in estimate.periods)), leaner.without_unused(), deadline)


def operated(year: Year, start: Rating, deadline: Deadline) -> Rating:
    """The best duties and flows for the hardware of an exact rating. Each descent is on forms fitted to the last.

    A descent cannot step over the price of a pump. So where one is bought for little head, it is tried without.
    """
    best = _refitted(year, start, deadline, {})
    marginal = {c.subject: PumpWork.NONE for c in best.changes if c.kind in PUMP_CHANGES and c.amount < MARGINAL_HEAD}
    return _refitted(year, best, deadline, marginal) if marginal and not audit(best) else best


def _refitted(year: Year, start: Rating, deadline: Deadline, most_pump_work: Mapping[str, PumpWork]) -> Rating:
    best = rating = start
    for number in range(MOST_FITS):
        if deadline.passed or not rating.unit_count:
            break
        cheap, before = cheap_year(year, [rating], MARGIN, most_pump_work=most_pump_work), rating.objective
        if number:
            estimate = descend(cheap, rate_proposal(cheap, rating.proposal), AreaBounds.AS_RATED, deadline)[0]
        else:
            estimate = polished(
                cheap, with_trim(cheap, rating.proposal) if audit(rating) else rating.proposal, deadline
            )
        rating = rate_proposal(year, estimate.proposal)
        best = better(best, rating)
        if audit(rating) or _spends_more(rating, most_pump_work):
            if number and audit(estimate):
                break
        elif number or abs(rating.objective - before) < SETTLED * abs(before):
            break
    return best


def _spends_more(rating: Rating, most: Mapping[str, PumpWork]) -> bool:
    done = ((change.subject, PUMP_WORK[change.kind]) for change in rating.changes if change.kind in PUMP_WORK)
    return any(work > most.get(line, PumpWork.PUMP) for line, work in done)


def _offers(year: Year, rating: Rating) -> Offers:
    """What may be bought for each unit that comes in sizes. A new one has first its own size, or the estimate's."""
    problem, offers = year.typical, dict[str, list[Purchase]]()
    lines = {stream: budget(problem, line) for line in problem.lines for stream in line.streams}
    for unit in rating.units[: rating.unit_count]:
        if old := problem.existing.get(unit.name):
            if old.options and not problem.grows_by_area(old):
                offers[unit.name] = [AS_IT_IS, *old.options]
        elif problem.designs(unit.hot, unit.cold):
            periods = [(own, period.unit[unit.name]) for own, period in zip(year.periods, rating.periods, strict=True)]
            offers[unit.name] = standard_sizes(periods, lines)
    return offers


def _equipped(year: Year, estimate: Rating, offers: Offers) -> Rating:
    """With the options of the estimate, and each new unit's first size."""
    proposal, units = estimate.proposal, []
    for unit in proposal.design.units:
        rated = estimate.unit[unit.name]
        if unit.name in year.typical.existing:
            unit = replace(unit, purchase=rated.purchase or AS_IT_IS)
        elif unit.name in offers:
            unit = replace(unit, technology=rated.technology, purchase=offers[unit.name][0])
        units.append(unit)
    return rate_proposal(year, replace(proposal, design=replace(proposal.design, units=tuple(units))))


def _with_best_purchases(
    year: Year, start: Rating, offers: Offers, deadline: Deadline, to_beat: float = math.inf
) -> Rating | None:
    """From an exact rating, which need not hold. None where no choice is found that holds, or that promises a gain."""
    if deadline.passed or not offers:
        return None
    cheap = cheap_year(year, [start], MARGIN)
    choice = best_purchases(rate_proposal(cheap, with_trim(cheap, start.proposal)), offers, deadline)
    if choice is None or choice.objective > to_beat - SETTLED * abs(start.objective):
        return None
    rating = _refitted(year, rate_proposal(year, choice.proposal), deadline, choice.pump_work)
    log.debug("Chosen at %.0f, and built at %.0f %s", choice.objective, rating.objective, audit(rating) or "")
    return None if audit(rating) else rating
