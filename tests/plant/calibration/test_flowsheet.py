"""The bundled test run, against the changed copy that it was simulated on."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import cdu_hen
from benchmarks.calibration import BUNDLED, DRIFTED, EXAMPLE_SEED, example, project_saving
from benchmarks.simulated_run import changed, rated
from cdu_hen.deadline import Deadline
from cdu_hen.plant.calibration.meters import Snapshot, meters_of
from cdu_hen.plant.calibration.model import Model
from cdu_hen.plant.calibration.parameters import parameters_of, values_at
from tests.flowsheet.plants import untrimmed

TRUTH = changed(example(BUNDLED), EXAMPLE_SEED)


@cache
def found():
    return cdu_hen.calibrate(BUNDLED).data["calibration"]


def test_the_furnace_and_a_project_s_saving_are_those_of_the_true_plant():
    true, fitted = rated(TRUTH), rated(found()["case"])
    assert fitted.plant.rating.furnace_duty == pytest.approx(true.plant.rating.furnace_duty, rel=0.01)
    assert found()["furnace_duty"]["stated"] < 0.95 * true.plant.rating.furnace_duty
    assert project_saving(found()["case"], fitted) == pytest.approx(project_saving(TRUTH, true), rel=0.05)


def test_the_values_are_within_their_uncertainties_of_the_truth():
    true = {f"{unit['name']}.fouling": unit["fouling"] for unit in TRUTH["existing"]["exchangers"] if "area" in unit}
    true |= {f"{product['name']}.d86_95": product["d86_95"] for product in TRUTH["column"]["products"][:-1]}
    true["column.tray_efficiency"] = TRUTH["column"]["tray_efficiency"]
    values = {value["name"]: value for value in found()["values"]}
    assert true.pop("E-112.fouling") < values["E-112.fouling"]["hidden_up_to"] + 0.2  # which cools all of PA3
    assert max(abs(values[name]["fitted"] - true[name]) / values[name]["uncertainty"] for name in true) < 3
    assert values["column.tray_efficiency"]["uncertainty"] < 0.1
    assert values["crude.rate"]["status"] == "as stated"


def test_the_thermocouple_that_drifted_is_found():
    assert [reading["name"] for reading in found()["readings"] if reading["verdict"] == "gross error"] == [DRIFTED]


def test_no_fit_can_put_the_columns_pressures_in_the_wrong_order():
    unit = untrimmed()
    plant = Snapshot(unit.plant.rating, unit.simulation)
    readings = [SimpleNamespace(meter=meters_of(plant)["column.top_pressure"])]
    named = {own.name: own for own in parameters_of(unit.case, plant, readings)}
    pressures = [named[f"column.{key}"] for key in ("condenser.pressure", "top_pressure", "bottom_pressure")]
    for x in np.random.default_rng(0).normal(0, 4, (50, 3)).tolist():
        drum, top, bottom = values_at(pressures, x)
        assert 0 < drum <= top <= bottom
    stated = np.array([own.stated for own in pressures])
    assert values_at(pressures, [0, pressures[1].x_at(1.5 * stated[1]), 0]) == pytest.approx(1.5 * stated)


def test_the_slopes_from_single_passes_are_those_of_the_whole_loop():
    unit = untrimmed()  # whose pump-arounds fall short
    plant = Snapshot(unit.plant.rating, unit.simulation)
    parameters = [p for p in parameters_of(unit.case, plant, ()) if p.name in ("E-110.fouling", "PA2.duty_share")]
    gauges = [meters_of(plant)[name].read for name in ("E-113.cold_out", "PA2.t_in", "PA2.t_out", "PA3.t_out")]
    model = Model(unit.case, dict(unit.case.stated), parameters, gauges, Deadline())
    point = model.at(np.zeros(2), unit)
    whole = np.array([(model.at(0.05 * step, unit).shown - point.shown) / 0.05 for step in np.eye(2)]).T
    assert np.abs(whole).max(axis=0).min() > 5
    assert model.slopes(point, 0.0) == pytest.approx(whole, rel=0.15, abs=1.0)
