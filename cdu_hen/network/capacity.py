"""What one installed exchanger can pass from given inlets, and the bypass that holds it to less."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq

from cdu_hen.network.equipment import ExistingUnit, Technology
from cdu_hen.network.exchanger import Side, area_per_kw, correction

LEAST_THROUGH_FLOW = 1e-6  # share of a bypassed stream
PRECISION = 1e-13  # of a root, as a share of its limit


def duty_of_area(unit: ExistingUnit, technology: Technology, hot: Side, cold: Side) -> float:
    """U A Ft times the mean temperature difference between these sides, kW; 0 at a temperature cross."""
    per_kw = area_per_kw(unit, hot, cold)
    if unit.area is None or math.isinf(per_kw):
        return 0.0
    return unit.area * correction(unit, technology, hot, cold, unit.shells_for_ft) / per_kw


def largest_within(margin: Callable[[float], float], limit: float) -> float:
    """The largest value from 0 to `limit` at which a falling `margin` is not negative; 0 if there is none."""
    if limit <= 0:
        return 0.0
    if (margin := cache(margin))(limit) >= 0:
        return limit
    least = 1e-12 * limit
    return brentq(margin, least, limit, xtol=PRECISION * limit, maxiter=500) if margin(least) > 0 else 0.0


def largest_near(margin: Callable[[float], float], limit: float, guess: float) -> float:
    """As `largest_within`, in fewer steps from a good `guess`, for a margin that falls at least as fast as its value
    rises: the root then lies within that margin of the guess."""
    margin = cache(margin)
    if 0 < guess < limit:
        if abs(spare := margin(guess)) <= PRECISION * limit:
            return guess
        low, high = sorted((guess, guess + spare))
        if low > 0 and high < limit and margin(low) > 0 > margin(high):
            return brentq(margin, low, high, xtol=PRECISION * limit, maxiter=500)
    return largest_within(margin, limit)


def bypass_share(unit: ExistingUnit, technology: Technology, held: Side, other: Side, duty: float) -> float:
    """The share of the `held` side's flow that must go round the unit for its whole area to pass only `duty`."""

    def spare(share: float) -> float:
        through = held.bypassed(share)
        hot, cold = (through, other) if held.curve.hot else (other, through)
        return duty_of_area(unit, technology, hot, cold) - duty

    return largest_within(spare, 1 - LEAST_THROUGH_FLOW)
