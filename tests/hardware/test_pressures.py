"""Pressures in cheap forms, against the full rating: thick oil, boiling crude, and a booster's power."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from cdu_hen.deadline import Deadline
from cdu_hen.equipment.laws import most_flow_at, pressure_drop
from cdu_hen.equipment.rating import rate_exchanger
from cdu_hen.network.changes import PUMP_CHANGES
from cdu_hen.network.design import Proposal
from cdu_hen.network.fits import cheap_year
from cdu_hen.network.hydraulics import budget
from cdu_hen.network.rating import rate
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.unit_laws import law_of, pair_law
from cdu_hen.network.year import Year
from cdu_hen.plant.operation import operate
from tests.hardware.trains import posed, problem_of, studied, train


def shifted(unit, change):
    flows = (side.passing() for side in unit.sides)
    return [own._replace(t_in=own.t_in + change, t_out=own.t_out + change) for own in flows]


@pytest.mark.parametrize("change", [-60.0, -30.0, 30.0])
def test_a_viscous_drop_is_followed_away_from_where_it_was_fitted(change):
    problem, plant = posed(train())
    unit = plant.rating.unit["E3"]
    law = law_of(cheap_year(Year.of(problem), [plant.rating]).typical, unit.installed, unit.hot, unit.cold).hot
    drop = rate_exchanger(unit.geometry, *shifted(unit, change), unit.installed.fouling).hot.pressure_drop
    assert abs(pressure_drop(law, law.flow, law.t + change) - drop) < 0.5 * abs(law.drop - drop)


def test_a_hotter_oil_reaches_its_most_velocity_at_a_smaller_flow():
    problem, plant = posed(train())
    unit = plant.rating.unit["E1"]
    law = law_of(cheap_year(Year.of(problem), [plant.rating]).typical, unit.installed, unit.hot, unit.cold).hot
    now, hotter = (rate_exchanger(unit.geometry, *shifted(unit, change)).hot.liquid_velocity for change in (0, 30))
    law = law._replace(flow_at_most_drop=math.inf)
    assert hotter / now > 1.02
    assert most_flow_at(law, law.t) / most_flow_at(law, law.t + 30) == approx(hotter / now, rel=0.005)


def boiling_train():
    """Its crude needs the outlet's and the valve's 14.7 bar to stay liquid at about 140 °C."""
    data = train(line={"design_pressure": 60})
    for row in data["streams"][0]["properties"]:
        row["vapour_pressure"] = 14.2 * math.exp(2500 * (1 / 413.15 - 1 / (row["t"] + 273.15)))
    return data


def with_more_heat(network, heat):
    return network.with_duties(
        {name: network.duties[name] + sign * heat for name, sign in (("E3", 1), ("CE3", -1), ("F", -1))}
    )


@pytest.mark.parametrize("fitted_at", [-4000.0, 0.0])
@pytest.mark.parametrize("heat", [-5000.0, -1000.0, 0.0, 1000.0])
def test_cheap_forms_see_the_pressure_that_keeps_hotter_crude_liquid(fitted_at, heat):
    problem, plant = posed(boiling_train())
    near = rate(problem, with_more_heat(plant.rating.network, fitted_at))
    (line, *_) = rate(problem, with_more_heat(plant.rating.network, heat)).lines
    own = budget(cheap_year(Year.of(problem), [near]).typical, line.line)
    boiling = own.boiling_slope * max(line.heat - own.boiling_heat, 0.0)
    assert (boiling > 0) == (heat > -2000)
    assert 14.7 + boiling == approx(line.end.pressure, rel=1e-9 if heat == fitted_at else 0.025)


def test_a_booster_draws_in_every_period_what_the_worst_needs():
    problem, plant = posed(train(155.0, line={"design_pressure": 60, "valve_drop": 1.5}))
    slower = replace(problem, streams=tuple(stream.with_duty(0.8 * stream.duty) for stream in problem.streams))
    network = plant.rating.network
    proposal = Proposal.of(network, network.with_duties({name: 0.8 * duty for name, duty in network.duties.items()}))
    exact = rate_proposal(year := Year.of(problem, slower), proposal)
    cheap = rate_proposal(cheap_year(year, [exact]), proposal)
    assert [change.kind.value for change in exact.changes if change.kind in PUMP_CHANGES] == ["pump"]
    for estimate, real in zip(cheap.periods, exact.periods, strict=True):
        bare = budget(real.problem, real.lines[0].line).running_cost
        assert estimate.lines[0].cost - bare == approx(real.lines[0].cost - bare, rel=0.25)


def test_a_new_unit_is_estimated_from_one_design_for_all_periods():
    problem, _ = posed(train())
    slower = replace(problem, streams=tuple(stream.with_duty(0.8 * stream.duty) for stream in problem.streams))
    full, less = (pair_law(own, "residue", "crude") for own in cheap_year(Year.of(problem, slower), []).periods)
    # On one geometry the drop goes as the flow to about 1.8, and the law's figure is that times the flow.
    assert less.cold_drop / full.cold_drop == approx(0.8**2.8, rel=0.06)


def test_a_plant_that_lacks_head_keeps_its_exchangers_when_its_approach_is_held():
    data = train(150.0, line={"design_pressure": 60}, min_approach=140.0)
    short, ample = (
        operate(problem_of(own), Deadline(), hold_approach=True) for own in (data, train(min_approach=140.0))
    )
    assert short.rating.lines[0].lacks_head
    assert short.furnace_duty == approx(ample.furnace_duty, rel=1e-3)


def test_a_periods_own_network_that_lacks_head_in_another_is_named():
    data = train(190.0, line={"design_pressure": 60})
    crude = data["streams"][0]
    more = {"name": "crude", "cp": 1.15 * crude["cp"], "mass_flow": 1.15 * crude["mass_flow"]}
    result = studied("retrofit", data | {"periods": [{"name": "usual"}, {"name": "full", "streams": [more]}]})
    assert result.periods[0].alone.short_lines == ("crude",)
    assert any(text.startswith("Period usual:") and "lacks pump head on crude" in text for text in result.warnings)


def test_a_unit_at_its_most_drop_may_run_hotter_but_not_colder():
    problem, plant = posed(train())
    unit, rules = plant.rating.unit["E3"], problem.basis.rules
    rules = replace(rules, hot=replace(rules.hot, most_drop=unit.drops[0]))
    problem = replace(problem, basis=replace(problem.basis, rules=rules), plant=replace(problem.plant, flows={}))
    law = law_of(cheap_year(Year.of(problem), [plant.rating]).typical, unit.installed, unit.hot, unit.cold).hot
    assert most_flow_at(law, law.t - 10) < law.flow < most_flow_at(law, law.t + 10)
