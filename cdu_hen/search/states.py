"""From a proposal to the kernels' records, and back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from cdu_hen.network.design import Exchanger, Network, Proposal
from cdu_hen.network.paths import Branch, Path, Split, units_on
from cdu_hen.network.problem import Problem
from cdu_hen.network.starts import fresh_names
from cdu_hen.network.year import Year
from cdu_hen.search import records
from cdu_hen.search.records import CLOSE, NEXT, NONE, OPEN, Programme, Scratch, State, blank
from cdu_hen.search.tables import stream_numbers

UNITS_PER_STREAM = 3  # the most that the search can add to its start, beside ...
EXTRA_UNITS = 20

Step = tuple[int, float]  # token, bias
Layout = tuple[tuple[Exchanger, ...], Mapping[str, Path]]  # a network as paths, which is how a state holds it


def plain(state: State) -> State:
    """The same memory, with fields taken by index, which is many times quicker from Python than by attribute."""
    return State(*(array.view(np.ndarray) for array in state))


def in_period(states: State, period: int) -> State:
    return State(*(array[period] for array in states))


def states_of(year: Year, proposal: Proposal) -> State:
    """The proposal, which need not balance, with its bypasses closed: they can only narrow an approach."""
    networks = proposal.without_unused().networks
    longest = max(map(len, _paths(year.typical, (networks[0].exchangers, networks[0].paths)).values()), default=0)
    count = len(year.typical.streams)
    room = UNITS_PER_STREAM * count + EXTRA_UNITS
    states = State(
        blank(records.UNIT, len(year), len(networks[0].exchangers) + room + records.SPARE_UNITS),
        blank(records.STREAM_STATE, len(year), count),
        blank(records.STEP, len(year), count, longest + room + records.SPARE_STEPS),
        blank(records.TOTALS, len(year), 1),
    )
    for period, (problem, network) in enumerate(zip(year.periods, networks, strict=True)):
        state, ranges = in_period(states, period), {stream.name: stream.duty_range for stream in problem.streams}
        for circuit in problem.pumparounds.circuits if problem.pumparounds else ():
            duty = min(max(network.heat_on(circuit.stream), circuit.min_duty), circuit.max_duty)
            duty = min(circuit.candidates, key=lambda listed: abs(listed - duty), default=duty)
            ranges[circuit.stream] = duty, duty
        state.streams.least, state.streams.most = zip(*ranges.values(), strict=True)
        write(problem, (network.exchangers, network.paths), state)
    return states


def write(problem: Problem, layout: Layout, state: State) -> bool:
    """Put a network in place of one period's own, and say whether there was room."""
    units, stream_states, steps, totals = plain(state)
    paths, count = _paths(problem, layout), len(layout[0])
    longest = max(map(len, paths.values()), default=0)
    if count > len(units) - records.SPARE_UNITS or longest > steps.shape[1] - records.SPARE_STEPS:
        return False
    numbers, hardware = stream_numbers(problem), {name: number for number, name in enumerate(problem.existing)}
    units["installed"], units["q_in"], units["q_out"], units["stale"] = False, 0.0, 1.0, True
    for unit, exchanger in zip(units, layout[0], strict=False):
        unit["stream"], unit["duty"] = (
            (numbers[exchanger.hot], numbers[exchanger.cold]),
            exchanger.duty * exchanger.working,
        )
        unit["hardware"], unit["installed"] = hardware.get(exchanger.name, NONE), True
    stream_states["length"], stream_states["stale"], stream_states["unsaved"] = 0, True, False
    for stream, path in paths.items():
        stream_states["length"][stream] = len(path)
        steps[stream, : len(path)] = [(token, bias, 0.0) for token, bias in path]
    totals["slots"], totals["repiped"] = count, True
    return True


def layers_for(state: State) -> State:
    count = int(records.FIRST_BEST) + 2 * records.BEST_LAYERS
    layers = State(*(blank(array.dtype, count, *array.shape) for array in state))
    layers.totals.objective = np.inf
    return layers


def scratch_for(problem: Problem, state: State) -> Scratch:
    existing = len(problem.existing)
    slots, streams = state.units.shape[-1] * bool(problem.fit), len(problem.streams)
    return Scratch(
        blank(records.LEG, 2 * records.LONGEST_ROUTE + 1),
        blank(records.FORK, state.steps.shape[-1]),
        np.zeros((existing**2, 2), np.int64),
        blank(records.MOVER, existing + 1),
        Programme(
            blank(records.SIZE, slots),
            np.zeros(streams, np.int64),
            np.zeros((2 * slots + streams, 2 * slots)),
            blank(records.VARIABLE, 2 * slots + streams),
            blank(records.VARIABLE, 2 * slots),
        ),
    )


def proposal_of(year: Year, states: State) -> Proposal:
    layouts = (layout_of(problem, in_period(states, n)) for n, problem in enumerate(year.periods))
    return Proposal.of(*(Network.along(*layout) for layout in layouts))


def layout_of(problem: Problem, state: State, streams: Iterable[int] | None = None) -> Layout:
    """One period's whole state, or only the paths of these streams with their units."""
    units, stream_states, steps, _ = plain(state)
    names, existing, lengths = list(stream_numbers(problem)), list(problem.existing), stream_states["length"].tolist()
    chosen = range(len(stream_states)) if streams is None else sorted(streams)
    rows = {names[n]: [(token, bias) for token, bias, _ in steps[n, : lengths[n]].tolist()] for n in chosen}
    slots = sorted({token for row in rows.values() for token, _ in row if token >= 0})
    fields = (units[field][slots].tolist() for field in ("stream", "duty", "hardware"))
    fresh = fresh_names("S", problem.existing)
    exchangers = {
        slot: Exchanger(next(fresh) if hardware == NONE else existing[hardware], names[hot], names[cold], duty)
        for slot, (hot, cold), duty, hardware in zip(slots, *fields, strict=True)
    }
    paths = {name: _read_branch(iter(row), exchangers)[0] for name, row in rows.items()}
    return tuple(exchangers.values()), paths


def _paths(problem: Problem, layout: Layout) -> dict[int, list[Step]]:
    exchangers, paths = layout
    numbers, slots = stream_numbers(problem), {unit.name: slot for slot, unit in enumerate(exchangers)}
    duties = {unit.name: unit.duty for unit in exchangers}
    return {numbers[name]: list(_steps(path, slots, duties)) for name, path in paths.items()}


def _steps(path: Path, slots: Mapping[str, int], duties: Mapping[str, float]) -> Iterator[Step]:
    for step in path:
        if isinstance(step, str):
            yield slots[step], 1.0
            continue
        heats = [(b, sum(duties[name] for name in names)) for b in step if (names := list(units_on(b.path)))]
        total, splits = sum(heat for _, heat in heats), len(heats) > 1
        for number, (branch, heat) in enumerate(heats):
            if splits:
                yield int(NEXT if number else OPEN), branch.fraction * total / heat if heat and branch.fraction else 1.0
            yield from _steps(branch.path, slots, duties)
        if splits:
            yield int(CLOSE), 1.0


def _read_branch(ahead: Iterator[Step], exchangers: Mapping[int, Exchanger]) -> tuple[Path, float, Step]:
    """The path up to the end of the present branch, its heat, and the step that ended it."""
    path: list[str | Split] = []
    heat = 0.0
    for token, bias in ahead:
        if token in (NEXT, CLOSE):
            return tuple(path), heat, (token, bias)
        if token == OPEN:
            split, split_heat = _read_split(ahead, exchangers, bias)
            path.append(split)
            heat += split_heat
        else:
            path.append(exchangers[token].name)
            heat += exchangers[token].duty
    return tuple(path), heat, (int(CLOSE), 1.0)


def _read_split(ahead: Iterator[Step], exchangers: Mapping[int, Exchanger], bias: float) -> tuple[Split, float]:
    branches, token, split_heat = [], int(OPEN), 0.0
    while token != CLOSE:
        path, heat, (token, next_bias) = _read_branch(ahead, exchangers)
        branches.append((bias * heat, path))
        bias, split_heat = next_bias, split_heat + heat
    total = sum(weight for weight, _ in branches)
    return tuple(Branch(weight / total if total else 1 / len(branches), path) for weight, path in branches), split_heat
