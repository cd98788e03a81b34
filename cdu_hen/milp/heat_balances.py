"""Section 2.5.2: every interval of every stream gives or takes its heat."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from cdu_hen.linear.expressions import total
from cdu_hen.milp.flow_consistency import is_split
from cdu_hen.milp.matches import COLD, HOT
from cdu_hen.milp.variables import Expression, Model

UNSERVED_PRICE = 30  # times the dearest way of serving a kW


def heat_balance(model: Model) -> Iterator[Expression]:
    """The matches of an interval take all its heat (2.3, 2.4), but for what non-isothermal mixing moves (2.7, 2.8).

    A utility's flow is free, so 2.1 and 2.2 only define it. In an elastic model heat may go unserved at a high price,
    so that one with most of its network held never lacks a solution; the rating decides whether that one is real.
    """
    passed: dict[tuple[str, int], list[Expression]] = defaultdict(list)
    for (u, side), heats in model.heat.items():
        for k, heat in heats.items():
            passed[model.stream_of(u, side), k].append(heat)
    price = _unserved_price(model)
    for stream in model.problem.streams:
        intervals, mixed = model.grid[stream.name], _mixing(model, stream.name)
        for k, interval in enumerate(intervals):
            taken, left = total(passed[stream.name, k]), 0.0
            if interval.optional or model.elastic:
                left = model.variable("unserved", model.most(stream.name, k))
                model.running.append(0.0 if interval.optional else price * model.scale * left)
            # Mixing carries heat from an interval to the next colder one.
            carried = mixed.get(k, 0.0) - mixed.get(k - 1, 0.0)
            yield taken + left - stream.direction * carried == model.available(stream.name, k)
            if (overshoot := mixed.get(k - 1 if stream.hot else k)) is not None:
                yield overshoot <= taken  # only a branch that passes heat can overshoot (2.9, 2.10)
        if mixed:  # in a retrofit there are branches to mix only once they are bought
            whole = sum(model.most(stream.name, k) for k in range(len(intervals)))
            yield from (heat <= whole * is_split(model, stream.name) for heat in mixed.values())


def _mixing(model: Model, name: str) -> dict[int, Expression]:
    """The paper's q-bar, between neighbouring intervals. A relaxed match has no branches to mix."""
    stream = model.problem.stream[name]
    detailed = any(name in match.streams and not match.relaxed for match in model.matches)
    if not detailed or stream.isothermal_mixing or stream.max_branches == 1:
        return {}
    return {k: model.variable("mixed") for k in range(len(model.grid[name]) - 1)}


def _unserved_price(model: Model) -> float:
    problem = model.problem
    area = 2 / min(min(stream.h) for stream in problem.streams) / problem.min_approach
    duty = model.scale / 10
    capital = max(technology.capital(duty * area) for technology in problem.technologies)
    utility = max((abs(utility.price) for utility in problem.utilities), default=0.0) + problem.heat_penalty
    return UNSERVED_PRICE * (utility + (problem.annualisation * capital + problem.unit_penalty) / duty)


def required_match(model: Model) -> Iterator[Expression]:
    """A required pair passes its least duty, within its range if it has one."""
    for rule in model.problem.rules.required:
        side, limits = (HOT, rule.hot_range) if rule.hot_range else (COLD, rule.cold_range)
        heats = []
        for u in (u for u, match in enumerate(model.matches) if match.streams == (rule.hot, rule.cold)):
            if limits is None or (u, side) not in model.heat:
                heats.append(model.duty[u])
            else:
                intervals = model.grid[model.stream_of(u, side)]
                heats += [heat for k, heat in model.heat[u, side].items() if intervals[k].overlaps(limits)]
        if heats:
            yield sum(heats) >= max(rule.min_duty, model.problem.smallest_duty(rule.hot, rule.cold)) / model.scale
