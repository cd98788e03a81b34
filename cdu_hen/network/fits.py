"""The copy of an exact year on which optimisers work, with its cheap forms fitted to networks already rated."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cdu_hen.equipment.laws import PairLaw
from cdu_hen.network.basis import Fit, Pair, Passing, PumpWork, RoughLaws
from cdu_hen.network.equipment import AS_IT_IS
from cdu_hen.network.exchanger import performance
from cdu_hen.network.rating import Rating
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.unit_laws import law_of, law_through
from cdu_hen.network.year import Year

MOST_SPARE = 1.15  # of a design's area over what it needs, that is expected of the next one too


def cheap_year(
    year: Year,
    near: Sequence[Rating],
    margin: float = 0.0,
    dearer: float = 1.0,
    failures: Mapping[Pair, int] | None = None,
    most_pump_work: Mapping[str, PumpWork] | None = None,
    laws: Mapping[int, RoughLaws] | None = None,
) -> Year:
    """Exact at the first of these ratings, which are of as many periods. The others add what their designs show.

    `margin` overstates installed units' resistances and drops, and `dearer` the area of the pairs designed. `laws`
    holds each period's `Fit.rough`.
    """
    periods, streams = [], [problem.stream for problem in year.periods]
    for number, problem in enumerate(year.periods):
        ratings = [rating.periods[number] for rating in near]
        sides = {
            unit.name: (Passing(unit.hot, unit.sides[0].passing()), Passing(unit.cold, unit.sides[1].passing()))
            for rating in reversed(ratings)
            for unit in rating.units
            if unit.sides and all(side.curve.properties for side in unit.sides)
        }
        ends = {own.line.name: own.end for rating in ratings[:1] for own in rating.lines}
        first = (unit for rating in ratings[:1] for unit in rating.units if problem.run and unit.duty)
        fouling = {unit.name: unit.installed.fouling for unit in first if unit.installed and unit.geometry}
        rough = RoughLaws() if laws is None else laws[number]
        fit = Fit(
            sides=sides,
            pairs=_pairs(near, number),
            ends=ends,
            margin=margin,
            failures=failures or {},
            fouling=fouling,
            most_pump_work=most_pump_work or {},
            dearer=dearer,
            rough=rough,
            year=streams,
            period=number,
        )
        periods.append(replace(problem, fit=fit))
    return Year(tuple(periods))


def learn_moves(rating: Rating, laws: Mapping[int, RoughLaws]) -> None:
    """Put into each period's `Fit.rough` what an exact rating shows of the units that it has on other streams."""
    year = cheap_year(Year(tuple(period.stated for period in rating.periods)), [rating])
    for number, problem in enumerate(year.periods):
        assert problem.fit
        for unit in rating.units:
            if (
                (old := problem.existing.get(unit.name))
                and old.geometry
                and (old.hot, old.cold) != (unit.hot, unit.cold)
            ):
                for option in (AS_IT_IS, *old.options):
                    law_of(problem, option.applied(old), unit.hot, unit.cold)
        laws[number].elsewhere.update(problem.fit.fitted)


def _pairs(ratings: Sequence[Rating], period: int) -> dict[Pair, list[PairLaw]]:
    """Through each of their new units. Its area is spare only beyond what every period needs."""
    laws = dict[Pair, list[PairLaw]]()
    for rating in ratings:
        problem = rating.periods[period].problem
        for unit in rating.periods[period].units:
            if unit.sides and unit.installed and unit.performance and unit.name not in problem.existing:
                needed = max(own.unit[unit.name].required_area for own in rating.periods)
                spare = min(max(unit.area / needed, 1.0), MOST_SPARE)
                law = law_through(performance(unit.installed, *unit.sides), *unit.sides, problem.basis.rules, spare)
                laws.setdefault((unit.hot, unit.cold), []).append(law)
    return laws


def as_estimate(rating: Rating) -> Rating:
    """An exact rating's duties and flows in cheap forms, with what is bought left open again."""
    year = cheap_year(Year(tuple(period.stated for period in rating.periods)), [rating])
    return rate_proposal(year, rating.proposal.with_purchases({}))
