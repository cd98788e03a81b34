import json
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from pytest import approx

from cdu_hen.case.case import parse_case
from cdu_hen.case.from_problem import case_data, plant_data
from cdu_hen.deadline import Deadline
from cdu_hen.equipment.limits import broken_limits
from cdu_hen.network.audit import audit
from cdu_hen.network.changes import ChangeKind
from cdu_hen.network.design import Exchanger, Network, Proposal
from cdu_hen.network.equipment import Purchase
from cdu_hen.network.exchanger import Side
from cdu_hen.network.paths import Branch
from cdu_hen.network.plant_rating import rate_plant
from cdu_hen.network.rating import rate
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.units import Placed, rate_unit
from cdu_hen.network.year import Year
from cdu_hen.plant.operation import as_plant, with_new_pumps
from cdu_hen.polish.building import realised
from cdu_hen.report.contents import build_tables
from cdu_hen.result_data import result_data
from cdu_hen.study.hardware import project_warnings
from tests.hardware.trains import geometries, posed, problem_of, studied, train

AKPOMIEMIE_SMITH = Path(__file__).parents[2] / "benchmarks" / "cases" / "akpomiemie_smith_6.toml"


@cache
def retrofit():
    return studied("retrofit", train())


def without_plant(data):
    return {key: value for key, value in data.items() if key not in ("existing", "retrofit")}


def built_and_set(period):
    """The plant that the result lists, through its case data, with each bypass at its stated share."""
    plant, through = as_plant(period, period.network), {}
    for unit in (unit for unit in period.units if unit.bypass):
        through[unit.name, unit.hot if unit.geometry.tube_side == "cold" else unit.cold] = 1 - unit.bypass

    def set_up(stream, step):
        if not isinstance(step, str):
            return tuple(Branch(b.fraction, tuple(set_up(stream, own) for own in b.path)) for b in step)
        share = through.get((step, stream))
        return (Branch(share, (step,)), Branch(1 - share, ())) if share else step

    paths = {stream: tuple(set_up(stream, step) for step in path) for stream, path in plant.paths.items()}
    data = case_data(with_new_pumps(period.problem, period)) | {"existing": plant_data(type(plant)(plant.units, paths))}
    return rate_plant(problem_of(json.loads(json.dumps(data))))


def assert_buildable(rating):
    assert audit(rating) == []
    for period in rating.periods:
        plant = built_and_set(period)
        assert plant.rating.network.duties == approx(period.network.duties, rel=2e-3, abs=2)
        assert not any(line.lacks_head for line in plant.rating.lines)
        for unit in (unit for unit in period.units if unit.duty and unit.cold == "crude" and unit.hot != "furnace"):
            assert not broken_limits(unit.performance)


def test_a_retrofit_built_and_set_does_what_the_result_says():
    result = retrofit()
    rating = result.best.rating
    assert rating.hot_utility < 0.9 * result.existing.rating.hot_utility
    assert_buildable(rating)
    assert sum(item["cost"] for item in result_data(result)["work_list"]) == approx(rating.capital_cost)


def test_the_report_has_a_data_sheet_for_each_unit_bought_and_the_pressures():
    result = retrofit()
    tables, rating = build_tables(result), result.best.rating
    bought = {unit.name for unit in rating.units if unit.purchase and unit.purchase.work != "none"}
    assert bought and bought <= {row[0] for row in tables["data_sheets"].rows}
    assert {row[0] for row in tables["pressure_profile"].rows} == {"crude, existing", "crude, retrofit"}


def test_a_tighter_pump_changes_the_project():
    loose = retrofit().best.rating
    today = retrofit().existing.rating.lines[0]
    assert loose.lines[0].drop > today.drop + 0.6
    line = {"outlet_pressure": 14 + today.discharge - today.needed - 0.3, "design_pressure": today.shut_off}
    tight = studied("retrofit", train(line=line)).best.rating
    assert tight.lines[0].drop <= today.drop + 0.3 + 1e-4
    assert tight.total_annual_cost > loose.total_annual_cost
    assert_buildable(tight)


def test_no_pump_is_bought_for_a_sliver_of_head_that_another_split_saves():
    halves = [{"fraction": 0.5, "path": ["E1"]}, {"fraction": 0.5, "path": ["E2"]}]

    def split_train(**line):
        data = train(line=line, exchangers={"cold": {"least_running_velocity": 0.3}})
        data["existing"]["paths"]["crude"] = [halves, "E3", "F"]
        problem, plant = posed(data)
        return Year.of(problem), Proposal.of(plant.rating.network)

    best = realised(*split_train(), Deadline(), buying=False)
    line = best.lines[0]
    year, _ = split_train(outlet_pressure=14 + line.discharge - line.needed + 0.01)
    assert rate_proposal(year, best.proposal).capital_cost > 0
    settled = realised(year, best.proposal, Deadline(), buying=False)
    assert audit(settled) == []
    assert settled.capital_cost == 0


def test_a_new_network_is_made_of_standard_sizes_and_buys_its_pump():
    data = train(hydraulics=[{"streams": ["crude"], "inlet_pressure": 2, "outlet_pressure": 14}])
    result = studied("design", without_plant(data))
    rating = result.best.rating
    designed = [unit for unit in rating.units if unit.geometry]
    assert len(designed) >= 3
    assert not any(broken_limits(unit.performance, new_in_series=unit.geometry.shells_in_series) for unit in designed)
    assert ChangeKind.PUMP in {change.kind for change in rating.changes}
    assert any("A fired heater" in warning for warning in result.warnings)
    assert_buildable(rating)


def test_one_set_of_hardware_serves_two_periods():
    lean = [{"name": s["name"], "cp": 0.8 * s["cp"]} for s in train()["streams"]]
    result = studied("retrofit", train(periods=[{"name": "full"}, {"name": "lean", "streams": lean}]))
    assert result.best.rating.total_annual_cost < 0.97 * result.existing.rating.running_cost
    assert_buildable(result.best.rating)


def test_the_milp_alone_gives_a_network_that_can_be_built():
    result = studied("design", without_plant(train()), method="milp")
    assert result.best.source == "MILP"
    assert_buildable(result.best.rating)


def test_what_nothing_prices_is_named():
    result = studied("retrofit", train(geometry=False, hydraulics=[], retrofit={"ladder": 0}))
    free = [c for c in result.best.rating.changes if not c.cost]
    warning = next(warning for warning in result.warnings if warning.startswith("Nothing prices"))
    assert free and all(change.subject in warning for change in free)
    assert any(warning.startswith("No pump is checked") for warning in result.warnings)


@pytest.mark.parametrize(("limit", "chosen"), [(7.0, {"E5", "E1"}), (8.0, {"E5", "E1", "E2"})])
def test_the_inserts_of_akpomiemie_and_smith(limit, chosen):
    """Energy (2018), section 5.1: each unit's U and tube drop in kPa, plain and with twisted tapes."""
    quoted = {
        "E5": (0.325, 0.448, 15.73, 37.67),
        "E1": (0.517, 0.669, 167.29, 169.25),
        "E2": (0.475, 0.597, 131.4, 163.31),
    }
    data = tomllib.loads(AKPOMIEMIE_SMITH.read_text("utf-8"))
    for unit in (unit for unit in data["existing"]["exchangers"] if unit["name"] in quoted):
        u, taped_u, drop, taped_drop = quoted[unit["name"]]
        unit |= {"cold_drop": drop / 100, "insert": {"u_factor": taped_u / u, "added_drop": (taped_drop - drop) / 100}}
    others = 6.6851 - sum(row[2] for row in quoted.values()) / 100
    data["hydraulics"] = [{"streams": [unit["cold"]], "other_drop": others, "max_drop": limit}]
    data["retrofit"] |= {"max_added_area": 0, "max_changes": 0, "ladder": 0}
    rating = studied("retrofit", data | {"milp": {"effort": 1}, "search": {"moves": 20_000}}).best.rating
    assert {(change.kind, change.subject) for change in rating.changes if change.cost} == {
        (ChangeKind.INSERTS, n) for n in chosen
    }
    if limit == 7.0:
        assert rating.hot_utility == approx(13_661.52, rel=0.005)
        assert others + rating.lines[0].drop == approx(6.9241)


def test_a_unit_that_would_be_much_hotter_than_today_is_named():
    def warnings(data, change):
        problem, plant = posed(data)
        rating = rate(problem, change(plant.rating.network))
        return [own for own in project_warnings(parse_case(data), rating) if "hotter" in own]

    def moved(network):
        units = tuple(replace(unit, hot="residue") if unit.name == "E1" else unit for unit in network.exchangers)
        return Network.along(units, network.paths | {"reflux": ("CE1",), "residue": ("E1", "E3", "CE3")})

    assert warnings(train(), lambda network: network) == []
    assert "E1 (from 215 °C to 335 °C)" in warnings(train(), moved)[0]

    behind = train()  # E2 stays on its stream, but no longer has E3 ahead of it
    behind["existing"]["exchangers"][1]["hot"] = "residue"
    behind["existing"]["paths"] |= {"gas oil": ["CE2"], "residue": ["E3", "E2", "CE3"]}
    inlet = posed(behind)[1].rating.unit["E2"].sides[0].t_in
    assert inlet < 260
    assert f"E2 (from {inlet:.0f} °C to 335 °C)" in warnings(behind, lambda own: own.with_duties({"E3": 0.0}))[0]


def test_a_new_unit_keeps_its_ft_in_a_period_in_which_it_is_mostly_bypassed():
    problem = problem_of(without_plant(train()))
    problem = replace(problem, basis=replace(problem.basis, rules=replace(problem.basis.rules, least_ft=0.895)))
    purchase = Purchase("new", 0.0, replace(geometries()["E1"], shells_in_series=1), fouling=0.2)

    def unit_passing(duty):
        hot, cold = (Side(problem.stream[name], q, q + duty) for name, q in (("reflux", 0.0), ("crude", 7500.0)))
        return rate_unit([Placed.of(problem, Exchanger("N", "reflux", "crude", duty, None, purchase), hot, cold)])[0]

    assert unit_passing(8000.0).faults == ()
    assert unit_passing(2000.0).faults == ("Ft is 0.88, below the limit of 0.895",)
