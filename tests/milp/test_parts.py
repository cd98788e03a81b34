"""The solvers, the decomposition and the combining of periods, each against a plainer way to the same answer."""

import random
from dataclasses import replace

import pytest

from cdu_hen.case.milp import MilpTable
from cdu_hen.deadline import Deadline
from cdu_hen.milp.build import build
from cdu_hen.milp.jobs import Jobs
from cdu_hen.milp.periods import combined, offer_combined
from cdu_hen.milp.solve import MilpReport
from cdu_hen.milp.solvers import Solver
from cdu_hen.milp.subnetworks import chosen_units, cut_out
from cdu_hen.milp.worker import work
from cdu_hen.network.archive import Archive
from cdu_hen.network.audit import audit
from cdu_hen.network.rating import rate
from cdu_hen.network.rules import MatchRule, Rules
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.streams import Stream
from tests.generated import generated_problem
from tests.milp.solving import own_network
from tests.problems import one_match, one_match_network


def whole_job(problem):
    return Jobs(problem, MilpTable(min_intervals=6, max_interval=60)).whole(None, random.Random(0))


@pytest.mark.parametrize(("seed", "units_first"), [(0, False), (1, False), (2, False), (0, True)])
def test_plain_branch_and_bound_finds_the_optimum_of_highs_and_bounds_it_when_stopped_early(seed, units_first):
    job = whole_job(generated_problem(seed, 6))
    model = build(job.problem, job.grid, job.matches)
    model.first = [exists.column for exists in model.exists.values() if units_first]

    def solved(solver):
        return solver.solve(model, Deadline()), model.value(model.cost)

    optimum = solved(Solver("highs", 1e-7))[1]
    assert solved(Solver("highs", 1e-7, 10**6, cuts=False)) == pytest.approx((optimum, optimum), rel=1e-5)
    bound, cost = solved(Solver("highs", 1e-7, 1, cuts=False))
    assert bound <= optimum <= cost * (1 + 1e-9)


def test_a_solver_reached_through_pyomo_gives_the_same_cost(monkeypatch):
    job = whole_job(generated_problem(0))
    direct = work(replace(job, solver=Solver("highs", 1e-6)))
    monkeypatch.setattr("cdu_hen.milp.solvers.HIGHS", ())
    other = work(replace(job, solver=Solver("appsi_highs", 1e-6)))
    assert (other.objective, other.bound) == pytest.approx((direct.objective, direct.objective), rel=2e-4)


def test_only_a_solution_that_serves_all_heat_has_a_cost_and_an_aims_penalty_is_not_in_it():
    assert work(whole_job(one_match(rules=Rules(max_hot_utility=50)))).objective is None
    assert work(replace(whole_job(one_match()), elastic=True)).objective is None
    aimed = work(whole_job(one_match(heat_penalty=1e6)))
    assert aimed.objective == pytest.approx(rate(one_match(), aimed.network).total_annual_cost, rel=0.01)
    assert aimed.bound is None


def test_the_models_bound_is_withheld_once_a_network_is_below_it():
    best = rate(one_match(), one_match_network(1400))
    below, above = (MilpReport("finished", 1e9, k * best.total_annual_cost, 9, 1.0, 1, None) for k in (0.9, 1.1))
    assert (below.beside(best), above.beside(best).bound) == (below, None)


@pytest.mark.parametrize("seed", range(3))
def test_a_subnetwork_has_the_wholes_areas_and_goes_back_unchanged(seed):
    whole, dice = own_network(generated_problem(seed, 8)), random.Random(seed)
    for count in (1, 2, 3, 5, 8):
        part = cut_out(whole, chosen_units(whole.network, count, dice))
        own = rate(part.problem, part.network)
        assert audit(own) == []
        assert [unit.area for unit in own.units] == pytest.approx(
            [whole.unit[u.name].area for u in own.units], rel=1e-4
        )
        back = rate(whole.stated, part.put_back(part.network)[0])
        assert (audit(back), back.total_annual_cost) == ([], pytest.approx(whole.total_annual_cost))


@pytest.mark.parametrize("seed", range(2))
def test_a_combined_design_runs_each_period_as_its_own_network_did_and_then_gets_cheaper(seed):
    usual = generated_problem(seed)
    other = replace(usual, streams=tuple(s.with_duty(s.duty * (0.6 if s.hot else 1.3)) for s in usual.streams))
    archive, alone = Archive(usual, other), [own_network(period) for period in (usual, other)]
    both = rate_proposal(archive.year, combined([own.network for own in alone]))
    assert audit(both) == []
    assert [period.hot_utility for period in both.periods] == pytest.approx([own.hot_utility for own in alone])
    assert both.unit_count < sum(own.unit_count for own in alone)
    offer_combined(archive, [own.network for own in alone], Deadline())
    assert archive.best.objective < both.objective


def test_a_match_is_divided_at_the_pinch_where_one_unit_cannot_reach_the_energy_target():
    """Period 1 of example 1 of Floudas and Grossmann (1984)."""
    rows = (("H1", 249, 100, 10.55), ("H2", 259, 128, 12.66), ("C1", 96, 170, 9.144), ("C2", 106, 270, 15))
    problem = one_match(streams=tuple(Stream.linear(*row, 1.0) for row in rows), rules=Rules(max_hot_utility=338.41))
    found = own_network(problem)
    assert (audit(found), found.network.matches.count(("H2", "C2"))) == ([], 2)


def test_a_pair_gets_a_unit_on_each_side_of_a_forbidden_range():
    found = own_network(one_match(rules=Rules(forbidden=(MatchRule("H", "C", cold_range=(100, 120)),))))
    assert (audit(found), found.hot_utility < 700) == ([], True)  # one unit can pass 800 of the 1,500 kW at most
