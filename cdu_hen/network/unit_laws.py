"""The cheap forms of one problem's exchangers: of those installed, and of those that are yet to be designed.

For a unit with no data sheet they are the rating itself. For one with a geometry they are fitted to it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from cdu_hen.equipment.design import Service, design_exchanger
from cdu_hen.equipment.estimates import SHELL_VELOCITY, TUBE_VELOCITY
from cdu_hen.equipment.geometry import Geometry, Kind
from cdu_hen.equipment.laws import PairLaw, SideLaw, warming
from cdu_hen.equipment.limits import DesignRules, limits_of, other
from cdu_hen.equipment.properties import Flow
from cdu_hen.equipment.rating import Performance, rate_exchanger, wall_resistance
from cdu_hen.errors import NoSolutionError
from cdu_hen.network.basis import Fit
from cdu_hen.network.equipment import KINDS, ExistingUnit, UnitLaw
from cdu_hen.network.exchanger import Side, profile
from cdu_hen.network.hydraulics import cost_of_a_bar
from cdu_hen.network.problem import Problem
from cdu_hen.network.streams import Stream

LESS_FLOW = 0.8  # of the reference: the second point of a fit
COOLER = 25.0  # K below it: the third
USUAL_DIFFERENCE = 40.0  # K, across a unit
TWO_PHASE = 1e-3  # vapour, by mass
AS_TODAY = 1e-3  # share by which a flow may differ from today's and be forgiven as today's is
INSIDE_LIMITS = 3e-3  # share by which a fitted limit on flow is drawn in, since densities move with the duties
FURTHER_INSIDE = 0.04  # and this much of its distance from the reference flow
IMPOSSIBLE = SideLaw(least_flow=math.inf)

# Of a unit that is yet to be designed
FT_MARGIN = 0.03  # since rounding up to a standard size lowers Ft
LEAST_SHELL_AREA, MOST_SHELL_AREA = 1.0, 750.0  # m² for each kg/s, and m²; from the standard sizes
DROP_LATITUDE = 1.5  # a design can shed this much drop for a little more area
UNDESIGNABLE = 1.5, 0.2, 0.2  # area factor and drops of a pair for which no trial design is found
DEARER_AFTER_FAILURE, MOST_FAILURES = 1.3, 6
MOST_VAPOUR = 0.4  # m³/s of a liquid with the same ρv², that the widest shell takes within its limit on drop
VAPOUR_SHELL = 4.0  # times the least area of a shell for liquids
USUAL_SPARE, CONDENSING_SPARE = 1.04, 1.35  # its area over the need; few sizes keep the small drop of a vapour
TRIAL_SHARE = 0.5  # of the heat that the pair could pass at the usual difference


def law_of(problem: Problem, unit: ExistingUnit, hot: str, cold: str) -> UnitLaw | None:
    """With its limits on flow, on these streams. None for a textbook unit."""
    if unit.geometry is None and unit.law is None:
        return None
    sides = side_law(problem, unit, hot), side_law(problem, unit, cold)
    if unit.geometry:
        fixed = (_fouling(problem, unit) + wall_resistance(unit.geometry)) * (1 + _fit(problem).margin)
        return UnitLaw(1.0, 0.0, fixed, *sides, measured=False)
    assert unit.law
    return unit.law._replace(hot=sides[0], cold=sides[1])


def side_law(problem: Problem, unit: ExistingUnit, stream: str) -> SideLaw:
    curve = problem.curve(stream)
    kind: Kind = "hot" if curve.hot else "cold"
    if unit.geometry:
        fit, key = _fit(problem), (unit.name, unit.geometry, stream)
        cache = fit.fitted if any(own.stream == stream for own in fit.sides.get(unit.name, ())) else fit.rough.elsewhere
        if key not in cache:
            cache[key] = _fitted(problem, unit, unit.geometry, curve, kind) if curve.properties else IMPOSSIBLE
        law = cache[key]
    else:
        assert unit.law
        law = unit.law.hot if curve.hot else unit.law.cold
        if not curve.flow:  # a utility
            return SideLaw(resistance=law.resistance)
        if law.film_power and unit.hot in problem.stream and unit.cold in problem.stream:
            law = _at_usual_velocity(law, problem.basis.rules, kind, in_tubes=unit.tube_side == kind)
    if today := flow_today(problem, unit, stream):
        return law._replace(least_flow=min(law.least_flow, today * (1 - AS_TODAY)), flow_today=today * (1 + AS_TODAY))
    return law


def flow_today(problem: Problem, unit: ExistingUnit, stream: str) -> float | None:
    """kg/s, where the unit is unchanged and has this stream today. No project is blamed for that flow."""
    old = problem.existing.get(unit.name)
    if old is None or problem.plant is None or unit.geometry != old.geometry or stream not in (old.hot, old.cold):
        return None
    flows = problem.plant.flows.get(unit.name)
    return flows and flows[stream == old.cold]


def _fit(problem: Problem) -> Fit:
    if problem.fit is None:
        raise ValueError("a geometry has cheap forms only in a fitted problem")
    return problem.fit


def _fouling(problem: Problem, unit: ExistingUnit) -> float:
    return _fit(problem).fouling.get(unit.name, unit.fouling)


def _at_usual_velocity(law: SideLaw, rules: DesignRules, kind: Kind, *, in_tubes: bool) -> SideLaw:
    """With no data sheet, the reference flow is taken to have the usual velocity."""
    limits = rules.of(kind)
    if not in_tubes:
        return law._replace(most_flow=law.flow * max(limits.most_shell_velocity / SHELL_VELOCITY, 1.0))
    least, most = limits.least_running_velocity / TUBE_VELOCITY, limits.most_tube_velocity / TUBE_VELOCITY
    return law._replace(least_flow=law.flow * least, most_flow=law.flow * most)


def _fitted(problem: Problem, unit: ExistingUnit, geometry: Geometry, curve: Stream, kind: Kind) -> SideLaw:
    """Exact where the fit has this stream in the unit."""
    fit, rules = _fit(problem), problem.basis.rules
    flows = _reference_flows(problem, unit, curve, kind)
    flow = flows[kind].mass_flow
    whole, slower, cooler = _three_ratings(geometry, flows["hot"], flows["cold"], _fouling(problem, unit))
    now, then, span = whole.of(kind), slower.of(kind), -math.log(LESS_FLOW)
    drop_power = math.log(now.pressure_drop / then.pressure_drop) / span

    limits = limits_of(whole, rules, geometry.shells_in_series if unit.name not in problem.existing else 0)
    if any(limit.excess > 0 for limit in limits):  # a new unit keeps a design's limits in one period only
        limits = limits_of(whole, rules)
    least, most = 0.0, {"bar": math.inf, "m/s": math.inf}
    for limit in (limit for limit in limits if limit.side == kind):
        share = (limit.bound / limit.value) ** (1 / max(drop_power, 1.0) if limit.unit == "bar" else 1)
        inside = INSIDE_LIMITS + FURTHER_INSIDE * abs(math.log(share or 1.0))
        if limit.is_least:
            least = max(least, flow * (min(share * (1 + inside), 1.0) if share <= 1 else share * 1.01))
        else:
            allowed = flow * (max(share * math.exp(-inside), 1.0) if share >= 1 else share * 0.99)
            most[limit.unit] = min(most[limit.unit], allowed)
    resistance = (geometry.tube_diameter / geometry.bore if geometry.tube_side == kind else 1.0) / now.h
    over, film_power = 1 + fit.margin, math.log(now.h / then.h) / span
    ends = flows[kind].t_in, flows[kind].t_out
    cold = cooler.of(kind)
    gains = now.h / cold.h, cold.pressure_drop / now.pressure_drop, now.liquid_velocity / cold.liquid_velocity
    # With vapour they follow the vapour fraction, and a slope would not hold.
    slopes = ((gain - 1 / gain) / 2 * (now.vapour_fraction <= TWO_PHASE) for gain in gains)
    film_slope, drop_slope, expansion = (slope / -warming(-COOLER) for slope in slopes)
    return SideLaw(
        flow=flow,
        resistance=over * resistance,
        film_power=film_power,
        drop=over * now.pressure_drop,
        drop_power=drop_power,
        least_flow=least,
        most_flow=most["m/s"],
        t=sum(ends) / 2,
        film_slope=film_slope,
        drop_slope=drop_slope,
        expansion=expansion,
        flow_at_most_drop=most["bar"],
    )


def _reference_flows(problem: Problem, unit: ExistingUnit, curve: Stream, kind: Kind) -> dict[Kind, Flow]:
    """Those of the fit; else the whole stream about the middle of its course, at a usual difference from the other.

    That difference sets the wall's temperature, on which the film of a viscous stream depends.
    """
    known, facing = dict(zip(KINDS, _fit(problem).sides.get(unit.name, ()), strict=False)), other(kind)
    if kind in known and known[kind].stream == curve.name:
        return {side: own.flow for side, own in known.items()}
    own = middling_flow(curve)
    partner = known[facing].flow if known else middling_flow(problem.curve(unit.cold if curve.hot else unit.hot))
    t = (own.t_in + own.t_out) / 2 + (-USUAL_DIFFERENCE if curve.hot else USUAL_DIFFERENCE)
    shift = t - (partner.t_in + partner.t_out) / 2
    return {kind: own, facing: partner._replace(t_in=partner.t_in + shift, t_out=partner.t_out + shift)}


@lru_cache(maxsize=64)  # a unit's two sides mostly ask for the same
def _three_ratings(geometry: Geometry, hot: Flow, cold: Flow, fouling: float) -> tuple[Performance, ...]:
    """At these flows, at less, and cooler. Both sides move together, as they do along a train."""
    slower = (own._replace(mass_flow=LESS_FLOW * own.mass_flow) for own in (hot, cold))
    cooler = (own._replace(t_in=own.t_in - COOLER, t_out=own.t_out - COOLER) for own in (hot, cold))
    return tuple(rate_exchanger(geometry, hot, cold, fouling) for hot, cold in ((hot, cold), slower, cooler))


def middling_flow(stream: Stream) -> Flow:
    """The whole stream, over the middle third of its course."""
    first, last = (stream.heat_at(stream.t_in + share * (stream.t_out - stream.t_in)) for share in (1 / 3, 2 / 3))
    return Side(stream, first, last if last > first else stream.duty).passing()


def pair_law(problem: Problem, hot: str, cold: str) -> PairLaw | None:
    """None where a new unit on this pair is bought by the m².

    It is the mean of a trial design and of those made since. One alone is too much a matter of chance in the sizes.
    """
    if not problem.designs(hot, cold):
        return None
    fit, measured = _fit(problem), problem.plant.service_fouling.get((hot, cold)) if problem.plant else None
    if (trial := fit.rough.trials.get((hot, cold))) is None:
        year = fit.year or (problem.stream,)
        streams = tuple((own[hot], own[cold]) for own in year)
        rules = problem.basis.rules.with_drop_costs(*(_worth_of_a_bar(problem, stream) for stream in streams[0]))
        trial = fit.rough.trials[hot, cold] = _trials(streams, measured, rules)[fit.period]
    designs = fit.pairs.get((hot, cold), ())
    laws = designs if designs and trial[:3] == UNDESIGNABLE else (trial, *designs)
    area_factor, hot_drop, cold_drop = (math.prod(law[k] for law in laws) ** (1 / len(laws)) for k in range(3))
    # What finds no size is mostly too small for its flows.
    dearer = DEARER_AFTER_FAILURE ** min(fit.failures.get((hot, cold), 0), MOST_FAILURES)
    return trial._replace(
        area_factor=area_factor * dearer**0.5 * (fit.dearer if designs else 1.0),
        hot_drop=hot_drop,
        cold_drop=cold_drop,
        least_shell_area=trial.least_shell_area * dearer,
    )


def _worth_of_a_bar(problem: Problem, stream: Stream) -> float:
    """The capital that its power is worth, where it is pumped."""
    is_pumped = any(stream.name in line.streams for line in problem.lines)
    return cost_of_a_bar(stream, problem.basis.power_price) / problem.annualisation if is_pumped else 0.0


def fouling_of_new(hot: Side, cold: Side, measured: float | None) -> float:
    """m²K/kW: what the plant shows on this service, or else the sum of the two streams' own."""
    if measured is not None:
        return measured
    return sum(side.passing().properties.fouling((side.t_in + side.t_out) / 2) for side in (hot, cold))


def law_through(rated: Performance, hot: Side, cold: Side, rules: DesignRules, spare: float = 1.0) -> PairLaw:
    """Through a design between these sides, which has `spare` times the area that it needs."""
    flow = profile(hot, cold)
    drops = (own.pressure_drop * side.mass_flow / rated.area for own, side in ((rated.hot, hot), (rated.cold, cold)))
    return _pair_law(hot.curve, rules, spare * flow.conductance / flow.area / rated.u, *drops)


def _pair_law(hot: Stream, rules: DesignRules, area_factor: float, hot_drop: float, cold_drop: float) -> PairLaw:
    assert hot.properties
    condensing, most_flow = hot.properties.has_vapour, math.inf
    if condensing:
        density = hot.properties.density(hot.t_in) / math.sqrt(hot.properties.expansion(hot.t_in))
        most_flow = max(MOST_VAPOUR * density, 1.001 * hot.flow / rules.most_in_parallel)
    most_drops = rules.most_drop("hot", condensing=condensing), rules.most_drop("cold", condensing=False)
    return PairLaw(
        area_factor,
        hot_drop,
        cold_drop,
        (1.0 if condensing else DROP_LATITUDE) * most_drops[0],
        DROP_LATITUDE * most_drops[1],
        LEAST_SHELL_AREA * (VAPOUR_SHELL if condensing else 1.0),
        MOST_SHELL_AREA,
        most_flow,
        min(rules.least_ft + FT_MARGIN, (1 + rules.least_ft) / 2),
        rules.most_in_series,
    )


@lru_cache(maxsize=1024)
def _trials(periods: Sequence[tuple[Stream, Stream]], measured: float | None, rules: DesignRules) -> list[PairLaw]:
    """In each period, from one design for them all: the window of velocities that suits every crude is a narrow one."""
    properties = periods[0][0].properties
    spare = CONDENSING_SPARE if properties and properties.has_vapour else USUAL_SPARE
    for share in (1.0, 0.5, 0.25):
        duties = [_trial_duty(hot, cold, share) for hot, cold in periods]
        if not (working := list(filter(None, duties))):
            continue
        fouling = max(fouling_of_new(*sides, measured) for sides, _ in working)
        with suppress(NoSolutionError):
            geometry = design_exchanger([service for _, service in working], fouling, rules)
            return [
                law_through(rate_exchanger(geometry, *service[:2], fouling), *sides, rules, spare)
                for sides, service in (own or working[0] for own in duties)
            ]
    return [_pair_law(hot, rules, *UNDESIGNABLE) for hot, _ in periods]


def _trial_duty(hot: Stream, cold: Stream, share: float) -> tuple[tuple[Side, Side], Service] | None:
    """At the hot end of the range in which the streams are a usual difference apart, with a share of the cold one."""
    top = min(hot.t_in, cold.t_out + USUAL_DIFFERENCE)
    q_hot, q_cold = max(hot.heat_at(top), 0.0), min(cold.heat_at(top - USUAL_DIFFERENCE, after_level=True), cold.duty)
    left = min(hot.heat_at(cold.t_in + USUAL_DIFFERENCE, after_level=True), hot.duty) - q_hot
    if not (math.isfinite(duty := TRIAL_SHARE * min(left, q_cold)) and duty > 0):
        return None
    sides = Side(hot, q_hot, q_hot + duty), Side(cold, q_cold - duty / share, q_cold, share)
    ua = duty * profile(*sides).conductance
    return (sides, Service(sides[0].passing(), sides[1].passing(), ua)) if ua < math.inf else None
