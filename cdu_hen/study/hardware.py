"""What a study has to say of its hardware: what it assumed, what no price covers, and what shells could not do."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cdu_hen.case.case import Case
from cdu_hen.equipment.arrangement import LEAST_FT, MOST_SHELLS, least_shells
from cdu_hen.network.changes import ChangeKind
from cdu_hen.network.problem import Problem
from cdu_hen.network.rating import Rating

MOST_NAMED = 6
HOTTER = 25.0  # K: the usual margin of a design temperature
PRICED_BY = {
    ChangeKind.RELOCATED: ("relocation_cost", "relocating"),
    ChangeKind.RESEQUENCED: ("resequence_cost", "resequencing"),
    ChangeKind.SPLIT: ("split_cost", "splitting"),
    ChangeKind.OUT_OF_SERVICE: ("removal_cost", "taking out of service"),
    ChangeKind.PUMPAROUND: ("pumparound_cost", "another duty on"),
}


def hardware_assumptions(case: Case, problem: Problem, *, buying: bool) -> Iterator[str]:
    units = problem.existing.values()
    if names := [unit.name for unit in units if unit.follows_flow]:
        yield (
            f"No geometry is given for {_some(names)}. Their U follows their flows as in a usual unit, with the cold "
            "stream in the tubes at 1.5 m/s unless tube_side says otherwise."
        )
    if names := [unit.name for unit in units if any(unit.assumed_drops)]:
        yield f"The pressure drops of {_some(names)} are assumed from a typical geometry, and may be out twofold."
    stated = {table.name: table for table in case.existing.exchangers} if case.existing else {}
    if names := [u.name for u in units if u.tube_passes and not (u.geometry or stated[u.name].tube_passes)]:
        yield f"{_some(names)}: taken as two-pass shells of up to 600 m² in series, since no tube_passes are given."
    if not problem.is_exact:
        if case.exchangers.model_fields_set - {"changes"} and not any(unit.follows_flow for unit in units):
            yield "No stream has properties, so no exchanger is designed, and the rules of [exchangers] are not used."
        return
    if case.costs is None or case.costs.power_price is None:
        yield "costs.power_price is not given, so pumping is priced at 80 per MWh."
    if buying and not case.technologies:
        costs = problem.basis.costs
        yield (
            f"Installed costs are the defaults, in US dollars and good to about 40%: a cost index of "
            f"{costs.cost_index:g}, a location factor of {costs.location_factor:g} and a "
            f"contingency of {costs.contingency:.0%}."
        )
    elif buying and problem.basis.standard_sizes:
        yield "New units between streams are designed as shell-and-tube; a technology gives only their price."


def plant_warnings(case: Case, rating: Rating) -> Iterator[str]:
    tables = case.existing.exchangers if case.existing else ()
    if names := [table.name for table in tables if table.geometry and "fouling" not in table.model_fields_set]:
        yield f"{_some(names)}: no fouling is given with the geometry, so they are rated as clean."
    yield from _short_of_shells(rating, "As it is")


def project_warnings(case: Case, rating: Rating) -> Iterator[str]:
    problem = rating.problem
    yield from _short_of_shells(rating, "In the network proposed")
    if case.mixing_groups and (case.column or case.hydraulics or any(stream.mass_flow for stream in case.streams)):
        yield "With mixing groups every unit is sized by its streams' h. None is designed, and no pressure is checked."
    unpriced = [
        f"{words} {_some(names)} (retrofit.{key})"
        for kind, (key, words) in PRICED_BY.items()
        if getattr(case.retrofit, key) is None and (names := [c.subject for c in rating.changes if c.kind is kind])
    ]
    if unpriced:
        yield f"Nothing prices these parts of the project, so its capital is too low: {'; '.join(unpriced)}."
    yield from _in_hotter_service(rating)
    if not problem.is_exact:
        return
    bought = [rating.unit[change.subject] for change in rating.changes if change.kind is ChangeKind.NEW_UNIT]
    if names := [unit.name for unit in bought if not unit.geometry]:
        yield (
            f"{_some(names)}: sized from film coefficients and priced by area as shells, with no data sheet and no "
            "pressure drop. A fired heater or an air cooler costs far more."
        )
    grown = {change.subject for change in rating.changes if change.kind is ChangeKind.ADDED_AREA}
    if names := [unit.name for unit in rating.units if unit.name in grown and not unit.geometry]:
        yield f"The area added to {_some(names)} is taken to have the unit's present U, since it has no geometry."
    yield from _unchecked_head(rating, grown | {unit.name for unit in bought})


def _in_hotter_service(rating: Rating) -> Iterator[str]:
    """Existing units that would be much hotter than today, whether they move or those ahead of them do."""
    hotter = []
    for name, old in rating.problem.existing.items():
        inlets = [sides[0].t_in for period in rating.periods if (sides := period.unit[name].sides)]
        problems = [period.problem for period in rating.periods]
        today = [own.plant.hottest[name] for own in problems if own.plant and name in own.plant.hottest]
        # One that stands by has to be fit for its whole stream.
        before = max(today or [own.curve(old.hot).t_in for own in problems])
        if old.area and inlets and max(inlets) > before + HOTTER:
            hotter.append(f"{name} (from {before:.0f} °C to {max(inlets):.0f} °C)")
    if hotter:
        yield (
            f"The project puts {_some(hotter)} into hotter service. Design temperatures and metals are not checked; "
            "a unit whose own will not do has to be bought new."
        )


def _unchecked_head(rating: Rating, bought: set[str]) -> Iterator[str]:
    touched = {name for unit in rating.units if unit.name in bought for name in (unit.hot, unit.cold)}
    touched |= {change.subject for change in rating.changes if change.kind is ChangeKind.PUMPAROUND}
    drops: dict[str, float] = {}
    for own in (own for period in rating.periods for own in period.lines):
        if own.line not in rating.problem.basis.lines and own.line.name in touched and own.drop:
            drops[own.line.name] = max(own.drop, drops.get(own.line.name, 0.0))
    if drops:
        listed = _some([f"{name} ({drop:.1f} bar)" for name, drop in drops.items()])
        yield f"No pump is checked or priced for the exchangers' drops on {listed}. State them under [[hydraulics]]."


def _short_of_shells(rating: Rating, opening: str) -> Iterator[str]:
    """The units between streams that are rated at a fixed correction, which multi-pass shells would not reach."""
    needed: dict[str, int] = {}
    for period in rating.periods:
        for unit in period.units:
            posed = not (unit.installed and unit.installed.tube_passes)
            if unit.sides and posed and {unit.hot, unit.cold} <= period.problem.stream.keys():
                shells = least_shells(*(t for side in unit.sides for t in (side.t_in, side.t_out)))
                if shells > unit.shells:
                    needed[unit.name] = max(shells, needed.get(unit.name, 0))
    if needed:
        listed = _some(
            [f"{name} ({shells if shells < MOST_SHELLS else 'no number'})" for name, shells in needed.items()]
        )
        yield (
            f"{opening}, these are rated at a fixed correction, as the case poses them; multi-pass shells would need "
            f"more in series for an Ft of {LEAST_FT:g}: {listed}."
        )


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + (f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else "")
