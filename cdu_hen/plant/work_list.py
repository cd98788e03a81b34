"""A project in plain words: what to buy and re-pipe, then what to set."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from cdu_hen.equipment.geometry import Geometry
from cdu_hen.network.capacity import bypass_share
from cdu_hen.network.changes import PUMP_CHANGES, Change, ChangeKind
from cdu_hen.network.equipment import ExistingUnit
from cdu_hen.network.graph import INLET, OUTLET
from cdu_hen.network.hydraulics import RatedLine
from cdu_hen.network.paths import Path, links_along, splits_on, units_on
from cdu_hen.network.plant_rating import Bypass, PlantRating
from cdu_hen.network.rating import RatedUnit, Rating
from cdu_hen.plant.operation import as_installed, as_plant
from cdu_hen.plant.piping import Piping

LEAST_ADJUSTMENT = 0.005  # share of a flow
LEAST_SPARE_AREA = 5e-3  # share; less is lost in the error of any rating, and not worth a bypass
LEAST_THROTTLING = 0.02  # bar
_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


@dataclass(frozen=True)
class Formats:
    """How to write an area given in m², a duty given in kW and a pressure drop given in bar, each with its unit."""

    area: Callable[[float], str] = lambda area: f"{area:,.{0 if area >= 10 else 1}f} m²"
    duty: Callable[[float], str] = lambda duty: f"{duty:,.0f} kW"
    drop: Callable[[float], str] = lambda drop: f"{drop:.2f} bar"


@dataclass(frozen=True)
class WorkItem:
    subject: str  # a unit or a stream
    action: str
    cost: float = 0.0
    kind: ChangeKind | None = None  # None for a setting: a split fraction or a bypass

    @property
    def text(self) -> str:
        return f"{self.subject}: {self.action}"


def work_list(plant: PlantRating, project: Rating, formats: Formats | None = None) -> tuple[WorkItem, ...]:
    """One item for each change, so that the costs add up to the capital; then the settings, which cost nothing."""
    formats = formats or Formats()
    settings = (
        *_restarts(plant, project),
        *_split_settings(plant, project),
        *_balancing(plant.rating.lines, project, formats),
        *_bypass_settings(plant.bypassed, project),
    )
    return (*_bought(project, formats), *settings)


def work_of(plant: PlantRating, project: Rating, formats: Formats) -> tuple[WorkItem, ...]:
    """Over several periods it holds the hardware alone, since each period has settings of its own."""
    if not project.several:
        return work_list(plant, project, formats)
    units = tuple(replace(u, duty=max(own.unit[u.name].duty for own in project.periods)) for u in project.units)
    items = _bought(replace(project, units=units), formats)
    reset = "set its duty for each period"
    return tuple(replace(item, action=reset) if item.kind is ChangeKind.PUMPAROUND else item for item in items)


def period_settings(rating: Rating, formats: Formats) -> Iterator[WorkItem]:
    """How to run a common network in one period, from all bypasses closed."""
    piping = rating.piping or rating.network
    for change in rating.changes:
        if change.kind is ChangeKind.PUMPAROUND:
            yield WorkItem(change.subject, f"set its duty to {formats.duty(rating.network.heat_on(change.subject))}")
    for stream, path in piping.paths.items():
        yield from (_split_setting(stream, shares) for shares in _settings(path))
    yield from _balancing((), rating, formats)
    yield from (WorkItem(unit.name, "bypass it wholly") for unit in piping.exchangers if not unit.working)
    installed = replace(rating.problem, plant=as_plant(rating, piping))
    yield from _bypass_settings((), replace(rating, problem=installed))


def _bought(project: Rating, formats: Formats) -> list[WorkItem]:
    order = list(ChangeKind)
    return [
        WorkItem(change.subject, _action(change, project, formats), change.cost, change.kind)
        for change in sorted(project.changes, key=lambda change: order.index(change.kind))
    ]


def _action(change: Change, project: Rating, formats: Formats) -> str:
    if change.kind is ChangeKind.SPLIT:
        return f"add {_count(round(change.amount), 'branch', 'branches')} to the piping"
    if change.kind is ChangeKind.PUMPAROUND:
        duty = project.network.heat_on(change.subject)
        verb = "raise" if change.amount > 0 else "lower"
        return f"{verb} its duty from {formats.duty(duty - change.amount)} to {formats.duty(duty)}"
    if change.kind is ChangeKind.OUT_OF_SERVICE:
        return "take out of service"
    if change.kind in PUMP_CHANGES:
        return _pump_work(change, project, formats)
    unit = project.unit[change.subject]
    if change.kind in (ChangeKind.INSERTS, ChangeKind.TUBE_PASSES, ChangeKind.BUNDLE):
        return _revamp(change.kind, unit, project.problem.existing[unit.name])
    if change.kind is ChangeKind.ADDED_AREA:
        return _added_area(change, unit, formats)
    job = f"{formats.duty(unit.duty)} from {unit.hot} to {unit.cold}"
    if change.kind is ChangeKind.NEW_UNIT:
        shells = f" in {_count(unit.shells, 'shell', 'shells')}" if unit.shells > 1 else ""
        size = f"{formats.area(unit.area)}{shells} ({unit.technology})"
        if g := unit.geometry:
            inside = unit.hot if g.tube_side == "hot" else unit.cold
            size = f"{formats.area(unit.area)} in {_arrangement(g)}, with {inside} in the tubes,"
        return f"install a new exchanger of {size} to pass {job}; {_places(unit, project)}"
    if change.kind is ChangeKind.RELOCATED:
        old = project.problem.existing[unit.name]
        return f"take it off {old.hot} and {old.cold} and re-pipe it to pass {job}; {_places(unit, project)}"
    return f"move it along its streams; {_places(unit, project)}"


def _added_area(change: Change, unit: RatedUnit, formats: Formats) -> str:
    if not change.shells:
        return f"add {formats.area(change.amount)} within its present shells, to make {formats.area(unit.area)}"
    each = " each" if change.shells > 1 else ""
    added = f"add {_count(change.shells, 'shell', 'shells')} of {formats.area(change.amount / change.shells)}{each}"
    if not (unit.purchase and unit.purchase.added_shells):
        return added
    like = f", like those that it has, to make {_arrangement(unit.geometry)}" if unit.geometry else " in series"
    return added + like


def _arrangement(g: Geometry) -> str:
    series = _count(g.shells_in_series, "shell", "shells in series")
    return series if g.shells_in_parallel == 1 else f"{_count(g.shells_in_parallel, '', 'parallel trains')} of {series}"


def _revamp(kind: ChangeKind, unit: RatedUnit, old: ExistingUnit) -> str:
    if unit.geometry is None or old.geometry is None:
        return "fit the tube inserts that are quoted for it"
    new, was = unit.geometry, old.geometry
    if kind is ChangeKind.INSERTS:
        return f"fit twisted tapes in its tubes, with half a turn in {new.twist_ratio:g} bores"
    if kind is ChangeKind.TUBE_PASSES:
        plugged = f", and plug {was.tubes - new.tubes} tubes in each shell" if new.tubes < was.tubes else ""
        return f"change it from {was.tube_passes} tube passes to {new.tube_passes}{plugged}"
    return f"fit each shell with a new bundle of {new.tubes} tubes in {new.tube_passes} passes, as on its data sheet"


def _pump_work(change: Change, project: Rating, formats: Formats) -> str:
    lines = [own for period in project.periods for own in period.lines if own.line.name == change.subject]
    old, new, gain = lines[0].line.pump, lines[0].pumps[-1], formats.drop(change.amount)
    if old and change.kind is ChangeKind.IMPELLER:
        power = max(new.motor_needed(own.flow, own.density) for own in lines)
        motor = f", and a motor of {power:,.0f} kW" if power else ""
        return f"fit its pump with an impeller {new.rated_flow / old.rated_flow - 1:.1%} larger{motor}, for {gain} more"
    size = f"for {new.rated_flow:,.0f} m³/h at a head of {new.head(new.rated_flow):,.0f} m"
    size += f", with a motor of {new.motor_power:,.0f} kW"
    if len(lines[0].pumps) > 1:
        return f"install a booster pump after its own, {size}"
    return f"{'replace its pump by one' if old else 'install a pump'} {size}"


def _balancing(today: Sequence[RatedLine], project: Rating, formats: Formats) -> Iterator[WorkItem]:
    known = {(valve.stream, valve.units): valve.drop for own in today for valve in own.balancing}
    for valve in (valve for own in project.lines for valve in own.balancing):
        if abs(valve.drop - known.get((valve.stream, valve.units), 0.0)) >= LEAST_THROTTLING:
            action = (
                f"to hold the split, throttle the branch through {_listed(valve.units)} by {formats.drop(valve.drop)}"
            )
            yield WorkItem(valve.stream, action)


def _places(unit: RatedUnit, project: Rating) -> str:
    streams = [name for name in (unit.hot, unit.cold) if name in project.problem.stream]
    return "it goes " + ", and ".join(_place(unit.name, stream, project) for stream in streams)


def _place(unit: str, stream: str, project: Rating) -> str:
    links = list(links_along(stream, Piping.of(project.network.paths[stream]).path))  # a bypass is no place
    before = _listed(["the inlet" if link.source == INLET else link.source for link in links if link.target == unit])
    after = _listed(["the outlet" if link.target == OUTLET else link.target for link in links if link.source == unit])
    share = sum(link.fraction for link in links if link.target == unit)
    line = stream if share > 1 - 1e-9 else f"a branch of {stream}"
    return f"on {line} after {before} and before {after}"


def _restarts(plant: PlantRating, project: Rating) -> Iterator[WorkItem]:
    for unit in plant.rating.units:
        if not unit.duty and project.unit[unit.name].duty:
            yield WorkItem(unit.name, "put back into service")


def _split_settings(plant: PlantRating, project: Rating) -> Iterator[WorkItem]:
    for stream, path in project.network.paths.items():
        today, wanted = _settings(plant.rating.network.paths.get(stream, ())), _settings(path)
        for shares in wanted:
            if not any(_same(shares, old) for old in today):
                yield _split_setting(stream, shares)
        if today and not wanted:
            yield WorkItem(stream, "close its split, so that the whole flow takes one way")


def _split_setting(stream: str, shares: dict[tuple[str, ...], float]) -> WorkItem:
    parts = [f"{share:.1%} {_route(units)}" for units, share in shares.items()]
    return WorkItem(stream, f"set the split to {'; '.join(parts)}")


def _settings(path: Path) -> list[dict[tuple[str, ...], float]]:
    """For each split that holds a unit, the share of the flow by the units that it passes."""
    settings = []
    for split in splits_on(Piping.of(path).with_bypasses_from(LEAST_ADJUSTMENT).whole):
        shares: dict[tuple[str, ...], float] = {}
        for branch in split:
            units = tuple(units_on(branch.path))
            shares[units] = shares.get(units, 0.0) + branch.fraction
        settings += [shares] if len(shares) > 1 else []
    return settings


def _same(new: dict[tuple[str, ...], float], old: dict[tuple[str, ...], float]) -> bool:
    return new.keys() == old.keys() and all(abs(new[units] - old[units]) < LEAST_ADJUSTMENT / 10 for units in new)


def _route(units: tuple[str, ...]) -> str:
    return f"through {_listed(units)}" if units else "through the bypass"


def _bypass_settings(bypassed: Sequence[Bypass], project: Rating) -> Iterator[WorkItem]:
    """An exchanger with more area than its duty needs is held to that duty by a bypass."""
    problem, today = project.problem, {bypass.unit: bypass for bypass in bypassed if bypass.share < 1}
    for unit in project.units:
        old = unit.installed or problem.existing.get(unit.name)
        if old is None or unit.sides is None or unit.hot in problem.utility or unit.cold in problem.utility:
            continue
        was = today.get(unit.name)
        if was is None or was.stream not in (unit.hot, unit.cold):  # a moved unit leaves its bypass behind
            was = Bypass(unit.name, unit.hot, 0.0)
        held, other = unit.sides[::-1] if was.stream == unit.cold else unit.sides
        if held.t_in == held.t_out and other.t_in != other.t_out:
            held, other = other, held  # a bypass has no hold on a stream that condenses or boils
        if unit.geometry:
            held, share = unit.sides[unit.geometry.tube_side == "hot"], unit.bypass
            share *= unit.required_area < unit.area * (1 - LEAST_SPARE_AREA)
        else:
            share = bypass_share(as_installed(project, unit.name), problem.technology_of(old), held, other, unit.duty)
        if abs(share - was.share) < LEAST_ADJUSTMENT:
            continue
        if share < LEAST_ADJUSTMENT:
            yield WorkItem(unit.name, f"close the bypass of {was.stream}")
        elif held.t_in == held.t_out:
            yield WorkItem(unit.name, f"use only {unit.required_area / unit.area:.0%} of its area, as by level control")
        else:
            yield WorkItem(unit.name, f"bypass it with {share:.1%} of the {held.curve.name} that reaches it")


def _count(number: int, one: str, many: str) -> str:
    return f"{_COUNTS[number] if number < len(_COUNTS) else number} {one if number == 1 else many}"


def _listed(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
