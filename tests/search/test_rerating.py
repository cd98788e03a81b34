"""The linear programme that gives a structure its duties, and the simplex method under it."""

import math
import random
from dataclasses import replace

import numba
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from cdu_hen.deadline import Deadline
from cdu_hen.network.archive import Archive
from cdu_hen.network.audit import audit
from cdu_hen.network.design import Proposal
from cdu_hen.network.fits import cheap_year
from cdu_hen.network.pumparounds import PumpAround, PumpAroundChoice
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.year import Year
from cdu_hen.polish.fitting import scaled
from cdu_hen.polish.polish import polished
from cdu_hen.search.chain import Chain
from cdu_hen.search.cycles import Annealer
from cdu_hen.search.kernels.simplex import minimise
from cdu_hen.search.records import NONE, VARIABLE, blank
from cdu_hen.search.states import proposal_of
from cdu_hen.search.tables import tabulate
from tests.hardware.trains import posed, train


def test_the_simplex_agrees_with_highs():
    solve, outcomes = numba.njit(lambda tableau, rows, columns: minimise(tableau, rows, columns)), set()
    for seed in range(200):
        chance = np.random.default_rng(seed)
        m, n = chance.integers(1, 9, 2)
        matrix = chance.normal(size=(m, n)) * (chance.random((m, n)) < 0.6)
        rows, columns = blank(VARIABLE, m), blank(VARIABLE, n)
        columns.number, columns.cost = np.arange(n), chance.normal(size=n) * (chance.random(n) < 0.8)
        columns.least, columns.most = -chance.random(n), chance.random(n)
        rows.number, rows.most = NONE, chance.normal(0.15, 0.2, m)
        rows.least = rows.most - chance.choice([0.0, 0.5, 1e6], m, p=[0.15, 0.25, 0.6])
        costs, bounds = columns.cost.copy(), list(zip(columns.least, columns.most, strict=True))
        known = linprog(costs, np.vstack([matrix, -matrix]), np.concatenate([rows.most, -rows.least]), bounds=bounds)
        outcomes.add(solved := solve(matrix.copy(), rows, columns))
        assert solved == known.success
        if solved:
            cost = sum(costs[own.number] * own.value for own in (*rows, *columns) if own.number != NONE)
            assert cost == approx(known.fun, abs=1e-6)
    assert outcomes == {True, False}


def years(periods, with_options=True):
    """In cheap forms, with less residue in each further period; and the plant's network."""
    problem, plant = posed(train())
    if not with_options:
        units = tuple(replace(unit, options=()) for unit in problem.plant.units)
        problem = replace(problem, plant=replace(problem.plant, units=units))
    own = [
        replace(
            problem,
            streams=tuple(s.with_duty(s.duty * (1 - 0.1 * n)) if s.name == "residue" else s for s in problem.streams),
        )
        for n in range(periods)
    ]
    year = Year(tuple(own))
    start = scaled(year, plant.rating.network, problem)
    return cheap_year(year, [rate_proposal(year, start)]), start


@pytest.mark.parametrize("periods", [1, 3])
def test_fitting_the_duties_comes_to_the_optimum_of_the_nlp_from_a_start_that_does_not_balance(periods):
    year, start = years(periods, with_options=False)
    halved = Proposal.of(*(own.with_duties({"E2": 2000.0, "E3": 4000.0}) for own in start.networks))
    chain = Chain(year, tabulate(year), halved)
    chain.fit_duties(0)
    rating = rate_proposal(year, proposal_of(year, chain.best_states()[0]))
    assert audit(rating) == []
    assert rating.objective == approx(polished(year, start, Deadline()).objective, rel=1e-3)


def test_several_periods_are_explored_through_one_and_the_network_holds_in_all():
    year, start = years(3)
    annealer = Annealer(Archive(*year.periods))
    cycle = annealer.plan(random.Random(0), 20_000, math.inf, explore=True)
    result = annealer.run(cycle, Deadline())
    best = rate_proposal(year, proposal_of(year, result.chain.best_states()[0]))
    assert len(cycle.prelude[0].year) == 1
    assert result.moves == 20_000
    assert audit(best) == []
    assert best.objective < 0.97 * rate_proposal(year, start).running_cost


def test_a_network_is_scaled_to_other_periods_with_the_pumparound_duties_that_it_chose():
    problem, plant = posed(train())
    duty = problem.stream["reflux"].duty
    problem = replace(problem, pumparounds=PumpAroundChoice((PumpAround("reflux", 0.5 * duty, 2 * duty),)))
    smaller = replace(problem, streams=tuple(stream.with_duty(0.8 * stream.duty) for stream in problem.streams))
    network = plant.rating.network
    network = network.with_duties({"CE1": network.duties["CE1"] + 0.5 * duty})
    same, less = scaled(Year.of(problem, smaller), network, problem).networks
    assert (same.heat_on("reflux"), less.heat_on("reflux")) == approx((1.5 * duty, 1.2 * duty))
    assert less.heat_on("crude") == approx(smaller.stream["crude"].duty)
