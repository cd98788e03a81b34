"""One period: what the plant is given, with the rules and prices under which it is studied."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from cdu_hen.network.basis import DesignBasis, Fit, Line, RunPoint
from cdu_hen.network.design import Exchanger
from cdu_hen.network.equipment import ExistingUnit, Plant, Purchase, Technology
from cdu_hen.network.groups import MixingGroup
from cdu_hen.network.pumparounds import DrawCurve, PumpAroundChoice
from cdu_hen.network.rules import RetrofitRules, Rules
from cdu_hen.network.streams import Stream, Utility

SLIVER_SHARE = 1e-3  # of the smaller process stream of a pair
FIRED = 400.0  # °C; a utility this hot is a furnace, whose pass valves end a line


@dataclass(frozen=True)
class Problem:
    """With a `plant` it is a retrofit; without, a grassroots design."""

    streams: tuple[Stream, ...]
    utilities: tuple[Utility, ...] = ()
    technologies: tuple[Technology, ...] = ()
    min_approach: float = 10.0
    annualisation: float = 1.0
    name: str = ""
    weight: float = 1.0  # its duration, beside the other periods of its year
    short: bool = False  # no exchanger between two streams is bought for it alone
    rules: Rules = field(default_factory=Rules)
    plant: Plant | None = None
    retrofit: RetrofitRules = field(default_factory=RetrofitRules)
    pumparounds: PumpAroundChoice | None = None
    fixed_steam_cost: float = 0.0  # yearly stripping steam, beside that on the pump-arounds' curves
    other_costs: Mapping[str, float] = field(default_factory=dict)  # yearly, by name, whatever the network
    added_steam_co2: float = 0.0  # tonnes a year, for the stripping steam over today's
    groups: tuple[MixingGroup, ...] = ()  # each is also among the streams, as its composite curve
    basis: DesignBasis = field(default_factory=DesignBasis)
    run: RunPoint | None = None
    fit: Fit | None = None  # with it, cheap forms stand in for geometries, standard sizes and pumps
    # Aims other than least cost: optimisers add these to the cost, and reports leave them out.
    heat_penalty: float = 0.0  # per kW of hot utility
    unit_penalty: float = 0.0  # per working unit

    @cached_property
    def stream(self) -> dict[str, Stream]:
        return {stream.name: stream for stream in self.streams}

    @cached_property
    def group(self) -> dict[str, MixingGroup]:
        return {group.name: group for group in self.groups}

    @cached_property
    def utility(self) -> dict[str, Utility]:
        return {utility.name: utility for utility in self.utilities}

    @cached_property
    def technology(self) -> dict[str, Technology]:
        return {technology.name: technology for technology in self.technologies}

    @cached_property
    def existing(self) -> dict[str, ExistingUnit]:
        return self.plant.unit if self.plant else {}

    @cached_property
    def draws(self) -> dict[str, DrawCurve]:
        curves = self.pumparounds.draws if self.pumparounds else ()
        return {curve.stream: curve for curve in curves if curve.stream in self.stream}

    @cached_property
    def furnace(self) -> Utility | None:
        """The hottest hot utility."""
        return max((u for u in self.utilities if u.hot), key=lambda utility: utility.t_in, default=None)

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """Those stated, and one for each other stream that enters as a liquid with known properties."""
        stated = {name for line in self.basis.lines for name in line.streams}
        liquids = (s for s in self.streams if s.properties and not s.properties.vapour_fraction(s.t_in))
        return (*self.basis.lines, *(Line((s.name,)) for s in liquids if s.name not in stated))

    @cached_property
    def is_exact(self) -> bool:
        """Whether it has hardware that is rated in full. Optimisers then work on a copy with a `fit`."""
        return self.fit is None and any(stream.properties for stream in self.streams)

    def designs(self, hot: str, cold: str) -> bool:
        """Whether a new unit on this pair is a standard size."""
        return self.basis.standard_sizes and bool(self.curve(hot).properties and self.curve(cold).properties)

    def grows_by_area(self, unit: ExistingUnit) -> bool:
        """Whether it can gain any area that it needs, and not only the shells among its options."""
        return not (unit.geometry or self.designs(unit.hot, unit.cold))

    def installed(self, unit: Exchanger, purchase: Purchase | None) -> ExistingUnit:
        """An existing unit, or a designed one, with its purchase made. An existing one keeps today's streams."""
        if old := self.existing.get(unit.name):
            return purchase.applied(old) if purchase else old
        assert purchase
        offers = self.technologies_for(unit.hot, unit.cold) or self.technologies[:1]
        technology = unit.technology or offers[0].name
        return purchase.applied(
            ExistingUnit(unit.name, unit.hot, unit.cold, None, technology, fouling=purchase.fouling)
        )

    @property
    def fixed_costs(self) -> float:
        """The yearly costs that no choice of network changes."""
        return self.fixed_steam_cost + sum(self.other_costs.values())

    def curve(self, name: str) -> Stream:
        """A process stream, or a utility as a stream of 1 kW."""
        return self.stream[name] if name in self.stream else self.utility[name].curve

    def is_fired(self, name: str) -> bool:
        return name in self.utility and self.utility[name].t_in >= FIRED

    def may_match(self, hot: str, cold: str) -> bool:
        """Whether the rules let this pair exchange heat anywhere at all."""
        if hot in self.utility and cold in self.utility:
            return False
        if any(rule.whole and (rule.hot, rule.cold) == (hot, cold) for rule in self.rules.forbidden):
            return False
        zoned = self.rules.zones and hot in self.stream and cold in self.stream
        return not zoned or any(zone.holds(hot, cold) for zone in self.rules.zones)

    def technologies_for(self, hot: str, cold: str) -> list[Technology]:
        return [technology for technology in self.technologies if technology.serves(hot, cold)]

    def technology_of(self, unit: ExistingUnit) -> Technology:
        if unit.technology is not None:
            return self.technology[unit.technology]
        return self.technologies[0] if self.technologies else Technology("existing", 0.0, 0.0)

    def smaller_stream(self, hot: str, cold: str) -> float:
        """The duty of the smaller process stream of a pair."""
        return min(self.stream[name].duty for name in (hot, cold) if name in self.stream)

    def smallest_duty(self, hot: str, cold: str) -> float:
        """The least that a new exchanger on this pair may pass: the case's limit, and never a sliver."""
        return max(self.rules.min_duty, SLIVER_SHARE * self.smaller_stream(hot, cold))

    def at_duties(self, duties: Mapping[str, float]) -> Problem:
        """The problem with its pump-arounds held at these duties, its streams as hot as they are then drawn, and the
        steam a fixed cost."""
        if self.pumparounds is None:
            return self
        drawn = {name: curve.at(self.stream[name], curve.load(duties)) for name, curve in self.draws.items()}
        curves = (drawn.get(stream.name, stream) for stream in self.streams)
        streams = tuple(s.with_duty(duties[s.name]) if duties.get(s.name, 0) > 0 else s for s in curves)
        steam_cost = self.fixed_steam_cost + self.pumparounds.steam_cost(duties)
        return replace(self, streams=streams, pumparounds=None, fixed_steam_cost=steam_cost)
