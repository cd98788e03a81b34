"""Fitting a network to periods that it was not made for: which units are bypassed in each, and their duties."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cdu_hen.deadline import Deadline
from cdu_hen.network.audit import period_faults
from cdu_hen.network.design import Exchanger, Network, Proposal
from cdu_hen.network.paths import Branch, Path, units_on
from cdu_hen.network.problem import Problem
from cdu_hen.network.rating import Rating, rate
from cdu_hen.network.starts import fresh_names, utilities_alone
from cdu_hen.network.year import Year
from cdu_hen.polish.hardware import AreaBounds, hardware_in
from cdu_hen.polish.polish import emptied_units, solve, with_least_areas
from cdu_hen.polish.space import LEAST_FRACTION, Space, least_duty

ITERATIONS = 40
MOST_BYPASSED = 4  # rounds of bypassing in one period
WAKING_DUTY = 0.03  # of the smaller stream
OPENING = 0.15  # share of the flow for a branch that was closed


def fitted(year: Year, design: Rating, starts: Sequence[int], deadline: Deadline) -> Proposal | None:
    """A design rated on other periods, with an operation for each of this year's; None where one has none.

    `starts` says which of the design's own operations each period begins from. Its areas count as bought.
    Where it must, it takes in more heaters and coolers: the plant's own, and then new ones.
    """
    tried: list[Network] = []
    for buying in (False, True):
        piping = completed(year.typical, design.network, buying=buying)
        if piping in tried:
            continue
        tried.append(piping)
        running = []
        for period, weight, start in zip(year.periods, year.weights, starts, strict=True):
            network = _scaled(period, piping.run_as(design.periods[start].network), design.periods[start].stated)
            if (found := _workable(period, weight, network, design, deadline)) is None:
                break
            running.append(found)
        else:
            return Proposal.on(piping, running)
    return None


def with_trim(year: Year, proposal: Proposal) -> Proposal:
    """With the plant's idle heaters and coolers just at work, so that a polish can close any balance on them."""
    networks = []
    for problem, network in zip(year.periods, proposal.networks, strict=True):
        network = completed(problem, network, buying=False)
        trim = (u for u in network.exchangers if not u.working and {u.hot, u.cold} & problem.utility.keys())
        networks.append(
            network.with_duties({u.name: least_duty(problem, u) for u in trim if u.name in problem.existing})
        )
    return Proposal.of(*networks)


def completed(problem: Problem, network: Network, *, buying: bool = True) -> Network:
    """With an idle heater or cooler at the end of each stream that has none there: the plant's own, if it has one."""
    units, paths = list(network.exchangers), dict(network.paths)
    names, offers = fresh_names("U", {*problem.existing, *network.duties}), utilities_alone(problem)
    served = {unit.name: {unit.hot, unit.cold} for unit in units}
    for stream in problem.streams:
        path = paths[stream.name]
        spare = [
            Exchanger(unit.name, unit.hot, unit.cold, 0.0)
            for unit in problem.existing.values()
            if unit.name not in served and {unit.hot, unit.cold} - problem.utility.keys() == {stream.name}
        ]
        ends_on_utility = path and isinstance(path[-1], str) and served[path[-1]] & problem.utility.keys()
        if buying and not spare and not ends_on_utility:
            last = [unit for unit in offers.exchangers if stream.name in (unit.hot, unit.cold)][-1:]
            spare = [replace(unit, name=next(names), duty=0.0) for unit in last]
        units += spare
        paths[stream.name] = (*path, *(unit.name for unit in spare))
    return Network.along(units, paths)


def scaled(year: Year, network: Network, source: Problem) -> Proposal:
    """A network that was made for one period, with duties for each of this year's that need not balance."""
    piping = completed(year.typical, network, buying=False)
    return Proposal.of(*(_scaled(period, piping, source) for period in year.periods))


def _scaled(problem: Problem, network: Network, source: Problem) -> Network:
    """With each duty in proportion to what its hot stream carries; a heater's, to its cold one."""
    ratios = {name: stream.duty / (network.heat_on(name) or stream.duty) for name, stream in problem.stream.items()}
    if (choice := problem.pumparounds) and source.pumparounds:  # the duties that it chose stay in their proportions
        names = [circuit.stream for circuit in choice.circuits]
        now, then = (sum(own.stream[name].duty for name in names) for own in (problem, source))
        ratios |= dict.fromkeys(names, now / then if then else 1.0)
    return network.with_duties(
        {u.name: u.duty * ratios[u.hot if u.hot in ratios else u.cold] for u in network.exchangers}
    )


def _workable(problem: Problem, weight: float, piping: Network, design: Rating, deadline: Deadline) -> Network | None:
    """The best operation that passes the audit in one period, with the units that stand in the way bypassed."""
    everything = _woken(problem, piping)
    for network in (piping, everything)[: 1 + (everything.duties != piping.duties)]:
        for _ in range(MOST_BYPASSED):
            start = rate(problem, network)
            if deadline.passed or not start.unit_count or Space(start).imbalance > 1e-6:
                break
            for bounds in (AreaBounds.AS_RATED, AreaBounds.OPEN):
                bought = with_least_areas(hardware_in(design, bounds), design.periods)
                hardware = {**hardware_in(start, AreaBounds.OPEN), **bought}
                held_cost = (1 - weight) * design.running_cost
                rating = rate(
                    problem, solve(design, hardware, [(start, weight)], held_cost, deadline, ITERATIONS)[0][0]
                )
                if not period_faults(rating):
                    return rating.network
            network = rating.network.with_duties(dict.fromkeys(_in_the_way(rating), 0.0))
    return None


def _in_the_way(rating: Rating) -> list[str]:
    close = [unit for unit in rating.units if unit.approach < rating.problem.min_approach - 0.01]
    emptied = emptied_units(rating)
    worst = [min(close, key=lambda unit: unit.duty).name] if close else []
    return [unit.name for unit in close if unit.name in emptied] or emptied or worst


def _woken(problem: Problem, network: Network) -> Network:
    """With every unit at work, and its branch open."""
    network = network.with_duties(
        {u.name: WAKING_DUTY * problem.smaller_stream(u.hot, u.cold) for u in network.exchangers if not u.working}
    )
    return network.with_paths({stream: _opened(path, network.duties) for stream, path in network.paths.items()})


def _opened(path: Path, duties: Mapping[str, float]) -> Path:
    steps = []
    for step in path:
        if not isinstance(step, str):
            shut = [b.fraction < LEAST_FRACTION / 10 and any(duties[name] for name in units_on(b.path)) for b in step]
            shares = [OPENING if needed else b.fraction for needed, b in zip(shut, step, strict=True)]
            step = tuple(Branch(f / sum(shares), _opened(b.path, duties)) for f, b in zip(shares, step, strict=True))
        steps.append(step)
    return tuple(steps)
