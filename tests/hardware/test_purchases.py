"""Choosing sizes, options and pumps for one structure; and the cheap forms that the choice rests on."""

import math
import random
from dataclasses import replace
from itertools import product

import pytest
from pytest import approx

from cdu_hen.deadline import Deadline
from cdu_hen.equipment.laws import film_resistance
from cdu_hen.equipment.limits import broken_limits
from cdu_hen.equipment.rating import rate_exchanger
from cdu_hen.network.archive import Archive
from cdu_hen.network.audit import audit
from cdu_hen.network.changes import PUMP_CHANGES
from cdu_hen.network.equipment import AS_IT_IS
from cdu_hen.network.fits import cheap_year
from cdu_hen.network.new_units import standard_sizes
from cdu_hen.network.pumparounds import PumpAround, PumpAroundChoice
from cdu_hen.network.rating import rate
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.unit_laws import law_of
from cdu_hen.network.year import Year
from cdu_hen.polish.building import operated
from cdu_hen.polish.purchases import best_purchases
from cdu_hen.search.cycles import Annealer
from cdu_hen.search.states import proposal_of
from tests.hardware.trains import REFLUX_LINE, posed, train


@pytest.mark.parametrize("head", [185.0, 250.0])
def test_the_purchases_are_the_best_of_all_that_are_offered(head):
    problem, plant = posed(train(head, line={"design_pressure": 40}))
    year, proposal = Year.of(problem), plant.rating.proposal
    offers = {
        name: [AS_IT_IS, *[own for own in problem.existing[name].options if own.work == "shells in series"][:2]]
        for name in ("E2", "E3")
    }
    as_it_is = dict.fromkeys(problem.existing, AS_IT_IS)
    purchases = (as_it_is | dict(zip(offers, own, strict=True)) for own in product(*offers.values()))
    every = [operated(year, rate_proposal(year, proposal.with_purchases(own)), Deadline()) for own in purchases]
    best = min(rating.objective for rating in every if not audit(rating))
    assert best < 0.99 * plant.rating.objective

    rating = rate_proposal(year, proposal.with_purchases(as_it_is))
    for _ in range(4):  # each step is trusted only so far
        choice = best_purchases(rate_proposal(cheap_year(year, [rating]), rating.proposal), offers, Deadline())
        rating = operated(year, rate_proposal(year, choice.proposal), Deadline())
    assert audit(rating) == []
    assert rating.objective == approx(best, rel=1e-3)
    assert choice.objective == approx(rating.objective, rel=2e-3)


def test_a_new_unit_is_offered_in_sizes_on_both_sides_of_its_duty_and_all_keep_the_limits():
    problem, plant = posed(train())
    unit = replace(plant.rating.unit["E3"], installed=None)
    rated = [
        (own.geometry, rate_exchanger(own.geometry, *(side.passing() for side in unit.sides), own.fouling))
        for own in standard_sizes([(problem, unit)], {})
    ]
    shares = [own.ua / unit.conductance for _, own in rated]
    assert 1 <= shares[0] < 1.15
    assert min(shares) < 0.9 and max(shares) > 1.2
    assert not any(broken_limits(own, new_in_series=geometry.shells_in_series) for geometry, own in rated)


@pytest.mark.parametrize(("share", "needs_a_pump"), [(0.8, False), (1.05, False), (1.3, True)])
def test_cheap_forms_follow_a_pumparounds_pump_along_its_curve(share, needs_a_pump):
    data = train()
    problem, plant = posed(data | {"hydraulics": [*data["hydraulics"], REFLUX_LINE]})
    duty, network = problem.stream["reflux"].duty, plant.rating.network
    problem = replace(problem, pumparounds=PumpAroundChoice((PumpAround("reflux", 0.7 * duty, 1.4 * duty),)))
    network = network.with_duties({"CE1": share * duty - 7000.0, "E1": 7000.0})
    for rating in (rate(problem, network), rate(cheap_year(Year.of(problem), [plant.rating]).typical, network)):
        assert any(c.kind in PUMP_CHANGES and c.subject == "reflux" for c in rating.changes) == needs_a_pump
    if not needs_a_pump:
        assert rating.lines[1].cost == approx(rate(problem, network).lines[1].cost, rel=0.03)


@pytest.mark.parametrize("change", [-90.0, -40.0, 40.0])
def test_a_viscous_film_is_followed_far_from_where_it_was_fitted(change):
    problem, plant = posed(train())
    unit = plant.rating.unit["E3"]
    law = law_of(cheap_year(Year.of(problem), [plant.rating]).typical, unit.installed, unit.hot, unit.cold).hot
    flows = [
        own._replace(t_in=own.t_in + change, t_out=own.t_out + change) for own in (s.passing() for s in unit.sides)
    ]
    film = rate_exchanger(unit.geometry, *flows, unit.installed.fouling).hot.h
    ignored = law.resistance * film - 1
    assert abs(film_resistance(law, law.flow, law.t + change) * film - 1) < 0.4 * abs(ignored)


@pytest.mark.parametrize("max_changes", [1, 3])
def test_a_cycle_that_eases_its_steps_keeps_only_networks_that_hold_at_their_true_cost(max_changes):
    problem, plant = posed(train(retrofit=train()["retrofit"] | {"max_changes": max_changes}))
    year = cheap_year(Year.of(problem), [plant.rating])
    annealer = Annealer(Archive(*year.periods))
    assert annealer.has_steps
    cycle = annealer.plan(random.Random(0), 20_000, math.inf, explore=True)
    states = annealer.run(cycle, Deadline()).chain.best_states()
    ratings = [rate_proposal(year, proposal_of(year, state)) for state in states]
    assert ratings[0].objective < 0.97 * plant.rating.objective
    assert not any(map(audit, ratings))
    assert [state.totals[0, 0].objective for state in states] == approx([own.objective for own in ratings], rel=1e-6)
