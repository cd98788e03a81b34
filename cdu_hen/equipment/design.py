"""The cheapest standard exchanger for a duty: every size is rated at once, and one limit at a time discards some."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from heapq import merge
from itertools import islice
from typing import NamedTuple

import numpy as np

from cdu_hen.equipment import sizes
from cdu_hen.equipment.arrangement import least_shells
from cdu_hen.equipment.costs import DEFAULT_COSTS
from cdu_hen.equipment.elementwise import Values
from cdu_hen.equipment.exchanger import multipass_factor
from cdu_hen.equipment.geometry import Geometry, Kind
from cdu_hen.equipment.limits import (
    DEFAULT_RULES,
    Bound,
    DesignRules,
    drop_limit,
    other,
    shell_drop_limit,
    velocity_limits,
)
from cdu_hen.equipment.properties import Flow
from cdu_hen.equipment.rating import SideRating, rate_bundle
from cdu_hen.errors import NoSolutionError

MOST_TRIED = 30  # sizes that `objection` may turn down


class Service(NamedTuple):
    """What a unit has to do in one period."""

    hot: Flow
    cold: Flow
    ua: float  # kW/K, counter-current

    def inside_and_outside(self, tube_side: Kind) -> tuple[Flow, Flow]:
        return (self.hot, self.cold) if tube_side == "hot" else (self.cold, self.hot)


Price = Callable[[Values], Values]  # of one shell, by its area


def design_exchanger(
    services: Sequence[Service],
    fouling: float,
    rules: DesignRules = DEFAULT_RULES,
    price: Price = DEFAULT_COSTS.shell,
    objection: Callable[[Geometry], str | None] = lambda _: None,
) -> Geometry:
    """The cheapest unit whose U A Ft is enough in every service, and to which there is no `objection`.

    The service that needs most has a new unit's least velocities, and the others those of a running one. Raises
    NoSolutionError, naming the limit that the last sizes broke.
    """
    return Shortlist(services, fouling, rules, price).cheapest(objection)


class Shortlist:
    """The standard sizes that keep the limits at these services' flows, each rated in all of them."""

    def __init__(self, services: Sequence[Service], fouling: float, rules: DesignRules, price: Price) -> None:
        services = sorted(services, key=lambda service: -service.ua)
        needed = max(least_shells(h.t_in, h.t_out, c.t_in, c.t_out, rules.least_ft) for h, c, _ in services)
        if needed > rules.most_in_series and 1 not in rules.tube_passes:
            raise NoSolutionError(
                f"an Ft of {rules.least_ft:g} needs {needed} shells in series, and the limit is {rules.most_in_series}"
            )
        self._rules, self._sizes, self._reasons = rules, list[_Sizes](), dict[Kind, NoSolutionError]()
        sides: tuple[Kind, ...] = (rules.tube_side,) if rules.tube_side else ("cold", "hot")
        for side in sides:
            try:
                self._sizes.append(_Sizes(side, services, fouling, rules, price))
            except NoSolutionError as reason:
                self._reasons[side] = reason

    def cheapest(self, objection: Callable[[Geometry], str | None]) -> Geometry:
        """As `design_exchanger`."""
        objections, reasons = [], dict(self._reasons)
        drop_costs = self._rules.hot.drop_cost, self._rules.cold.drop_cost
        for geometry in islice(self._by_cost(1.0, drop_costs, reasons), MOST_TRIED):
            if (fault := objection(geometry)) is None:
                return geometry
            objections.append(fault)
        said = [f"with the {side} stream in the tubes, {reason}" for side, reason in sorted(reasons.items())]
        raise NoSolutionError(f"no standard size does this duty: {'; '.join(objections[:1] or said)}")

    def around(self, shares: Iterable[float], drop_costs: Sequence[tuple[float, float]]) -> list[Geometry]:
        """The cheapest for each share of the UA that is asked, at each worth of a bar on the hot and the cold side."""
        found = (next(self._by_cost(share, costs, {}), None) for share in shares for costs in drop_costs)
        return list(dict.fromkeys(filter(None, found)))

    def _by_cost(
        self, share: float, drop_costs: tuple[float, float], reasons: dict[Kind, NoSolutionError]
    ) -> Iterator[Geometry]:
        found = []
        for own in self._sizes:
            try:
                found.append(own.by_cost(share, drop_costs))
            except NoSolutionError as reason:
                reasons[own.side] = reason
        return (geometry for _, geometry in merge(*found, key=lambda pair: pair[0]))


class _Sizes:
    """Those with one stream in the tubes."""

    def __init__(
        self, side: Kind, services: Sequence[Service], fouling: float, rules: DesignRules, price: Price
    ) -> None:
        self.side, self._rules = side, rules
        self._catalogue = sizes.catalogue(rules.tube_passes, rules.tube_layout, rules.head, rules.material)
        self._rows, self._parallel, *nozzles = _that_carry_the_flows(self._catalogue, side, services, rules)
        self._bundles = self._catalogue.take(self._rows)._replace(tube_nozzle=nozzles[0], shell_nozzle=nozzles[1])
        self._rated: list[tuple[Kind, SideRating]] = []  # of one shell; the two of the first service come first
        self._needs: list[tuple[Values, Values]] = []  # by service: the shells at an Ft of 1, and `_worth_in_series`
        for service in services:
            inside, outside = service.inside_and_outside(side)
            u, _, tube, shell = rate_bundle(
                self._bundles, rules.tube_layout, inside, outside, fouling, 1, self._parallel
            )
            at_ft_of_one = service.ua / (u * self._bundles.area * self._parallel)
            self._needs.append((at_ft_of_one, _worth_in_series(*service[:2], rules)))
            self._rated += [(side, tube), (other(side), shell)]
        self._price = self._parallel * price(self._bundles.area)
        self._in_series: dict[float, tuple[Values, Values]] = {}

    def by_cost(self, share: float, drop_costs: tuple[float, float]) -> Iterator[tuple[float, Geometry]]:
        """For this share of the UA, with what their pressure drops are worth in the cost."""
        if share not in self._in_series:
            self._in_series[share] = self._enough(share)
        series, kept = self._in_series[share]
        worth = sum(drop_costs[kind == "cold"] * own.pressure_drop for kind, own in self._rated[:2])
        cost = series * (self._price + worth)
        places = np.flatnonzero(kept & np.isfinite(cost))
        if not len(places):
            raise NoSolutionError("none has shells as small as the technology's max_shell_area")
        drops = series * sum(own.pressure_drop for _, own in self._rated)  # which settle a tie between baffle spacings
        ranked = places[np.lexsort((drops[places], cost[places]))]
        return ((float(cost[i]), self._geometry(i, int(series[i]))) for i in ranked)

    def _enough(self, share: float) -> tuple[Values, Values]:
        """The fewest shells in series of each size, and whether it then keeps the limits."""
        rules, series = self._rules, np.ones(len(self._rows))
        for at_ft_of_one, worth in self._needs:
            counter_current, needed = self._bundles.tube_passes == 1, share * at_ft_of_one
            series = np.maximum(series, np.where(counter_current, np.ceil(needed), np.searchsorted(worth, needed) + 1))
        return series, _keeping(
            [
                *(shell_drop_limit(rules, kind, own.pressure_drop) for kind, own in self._rated),
                Bound("the number of shells in series", series, rules.most_in_series, ""),
                *(drop_limit(rules, kind, own, series) for kind, own in self._rated),
            ]
        )

    def _geometry(self, i: int, in_series: int) -> Geometry:
        return replace(
            self._catalogue.geometries[self._rows[i]],
            tube_side=self.side,
            shells_in_series=in_series,
            shells_in_parallel=int(self._parallel[i]),
            tube_nozzle=float(self._bundles.tube_nozzle[i]),
            shell_nozzle=float(self._bundles.shell_nozzle[i]),
            design_pressure=self._rules.design_pressure,
        )


def _that_carry_the_flows(
    catalogue: sizes.Catalogue, side: Kind, services: Sequence[Service], rules: DesignRules
) -> tuple[Values, Values, Values, Values]:
    """The catalogue's rows, the shells in parallel and the two nozzles that keep the limits on size and velocity."""
    bundles, parallel = catalogue.bundles, np.arange(1, rules.most_in_parallel + 1)[:, None]
    limits = [
        Bound("the shell's diameter", catalogue.shell_diameter - 1e-6, rules.most_shell_diameter, "m"),
        Bound("the tubes' length", bundles.tube_length - 1e-6, rules.most_tube_length, "m"),
    ]
    tube_nozzle = shell_nozzle = np.zeros(parallel.shape)
    for service in services:
        inside, outside = service.inside_and_outside(side)
        tube, shell, new = inside.bulk(), outside.bulk(), service is services[0]
        tube_flow, shell_flow = inside.mass_flow / parallel, outside.mass_flow / parallel
        tube_nozzle = np.maximum(tube_nozzle, sizes.nozzle_for(tube_flow, tube.density, sizes.TUBE_NOZZLE_MOMENTUM))
        shell_nozzle = np.maximum(
            shell_nozzle, sizes.nozzle_for(shell_flow, shell.density, sizes.SHELL_NOZZLE_MOMENTUM)
        )
        tube_velocity = tube_flow / (tube.density * math.sqrt(tube.expansion)) / bundles.tube_section
        shell_velocity = shell_flow / (shell.density * math.sqrt(shell.expansion)) / bundles.crossflow_area
        limits += velocity_limits(rules, side, True, tube_velocity, new)
        limits += velocity_limits(rules, other(side), False, shell_velocity, new)[::-1]
    widest = np.maximum(tube_nozzle, shell_nozzle) / catalogue.shell_diameter
    limits.append(Bound("the wider nozzle", widest, sizes.WIDEST_NOZZLE, "of the shell's diameter"))
    branches, rows = np.nonzero(_keeping(limits))
    return rows, branches + 1, tube_nozzle[branches, 0], shell_nozzle[branches, 0]


def _worth_in_series(hot: Flow, cold: Flow, rules: DesignRules) -> Values:
    """N Ft(N) of 1, 2 and more shells; below 0 where Ft is too low."""
    counts = np.arange(1, 10 * rules.most_in_series + 1)
    ft = np.array([multipass_factor(hot.t_in, hot.t_out, cold.t_in, cold.t_out, count) for count in counts.tolist()])
    return np.where(ft >= rules.least_ft, counts * ft, -1.0)


def _keeping(limits: Iterable[Bound]) -> Values:
    """Which sizes keep all the limits. Raises NoSolutionError at the limit that leaves none."""
    kept: Values = True
    for limit in limits:
        left = kept & (limit.excess <= 0)
        if not left.any():
            values = np.broadcast_to(limit.value, left.shape)[np.broadcast_to(kept, left.shape)]
            nearest = values.max() if limit.is_least else values.min()
            raise NoSolutionError(f"none has {limit.demand} (the nearest has {nearest:.3g})")
        kept = left
    return kept
