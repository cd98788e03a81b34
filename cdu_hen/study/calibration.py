"""The study that fits a case to its test run. What it reports comes from rating the fitted case afresh."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from cdu_hen.case.case import Case, parse_case
from cdu_hen.case.plausibility import plausibility_warnings
from cdu_hen.case.references import require_network_data
from cdu_hen.deadline import Deadline
from cdu_hen.errors import InputError, NoSolutionError
from cdu_hen.network.plant_rating import rate_plant
from cdu_hen.plant.calibration.fit import Fit, Fitter
from cdu_hen.plant.calibration.fitted_case import fitted_case
from cdu_hen.plant.calibration.linear import FALSE_ALARM
from cdu_hen.plant.calibration.meters import Snapshot
from cdu_hen.plant.calibration.model import Model, OutOfTimeError
from cdu_hen.plant.calibration.parameters import Parameter, parameters_of
from cdu_hen.plant.calibration.readings import Names, Reading, readings_of
from cdu_hen.plant.calibration.record import Calibration, Comparison, Status, Value, Verdict
from cdu_hen.readers.workbook.stated import stated_data, with_paths_moved
from cdu_hen.result import Result
from cdu_hen.study.steps import Settings, case_of, problem_of, warned, with_flowsheet, with_streams
from cdu_hen.units import Dimension

UNCHECKED = 0.05  # redundancy
SAME_PLANT = 1.0  # the most, in its uncertainties, by which a reading of the written case may differ from the fit's
OTHER_GAP = 0.1  # K
DOUBTFUL_DUTY = 0.03


def calibration_study(case: Case, settings: Settings) -> Result:
    _require(case)
    started, deadline = time.monotonic(), settings.deadline
    before = _rated(case, deadline)
    assert case.existing
    case = case if case.existing.exchangers else case_of(before)  # which has the units of its exchanger table
    stated = _snapshot(before)
    readings, notes = readings_of(case, stated)
    parameters, held = _without_held(case, parameters_of(case, stated, readings))
    gauges = [*(reading.meter.read for reading in readings), _furnace_duty]
    for_the_last_rating = time.monotonic() - started
    model = Model(case, stated_data(case), parameters, gauges, deadline.shifted(-for_the_last_rating))
    fitter = Fitter(model, readings)
    try:
        fit = fitter.fit(model.at(np.zeros(len(parameters)), before.flowsheet))
    except OutOfTimeError:
        raise NoSolutionError(
            f"the fit to the test run was stopped after {fitter.steps} step(s), before it had converged, so there is "
            "no fitted case; allow more time"
        ) from None
    kept = np.array([k not in fit.gross_errors for k in range(len(readings))])
    freedom = float(fit.linear.redundancies[kept].sum())
    chi_square = float(fit.linear.misses @ fit.linear.misses)
    widening = math.sqrt(max(chi_square / max(freedom, 1.0), 1.0))
    data, values = fitted_case(model, fit, widening)
    deadline.announce("Rating the fitted case")
    after = _rated(parse_case(data, case.source, case.folder, case.notes), Deadline())
    first, last = model.shown(stated), model.shown(_snapshot(after))
    _check_written(readings, fitter.misses(last) - fitter.misses(fit.point.shown))
    doubt = widening * math.sqrt(fit.slopes[-1] @ fit.linear.covariance @ fit.slopes[-1])
    duty = Value("furnace duty", Dimension.DUTY, float(first[-1]), float(last[-1]), doubt, Status.FOLLOWS)
    found = Calibration(
        readings=tuple(_comparisons(readings, fit, first.tolist(), last.tolist())),
        values=(*values, *held),
        furnace_duty=duty if problem_of(after).furnace else None,
        chi_square=float((fitter.misses(last)[kept] ** 2).sum()),
        degrees_of_freedom=freedom,
        steps=fit.steps,
        case=with_paths_moved(data, case.folder, None),
    )
    result = replace(after, command="calibrate", calibration=found, warnings=())
    result = replace(result, assumptions=(*result.assumptions, *_assumptions(case)))
    reconciled = before.reconciliation.warnings if before.reconciliation else ()
    return warned(result, *notes, *_warnings(case, found, widening), *reconciled, *after.warnings)


def _require(case: Case) -> None:
    if case.existing is None:
        raise InputError("existing: is missing; calibrate needs the plant's exchangers")
    if case.test_run is None:
        raise InputError('test_run: is missing; add [test_run] with its readings, or with file = "test_run.csv"')
    if case.periods or case.mixing_groups:
        key = "periods" if case.periods else "mixing_groups"
        raise InputError(f"{key}: a test run is of the plant at one set of conditions; drop them to calibrate")


def _rated(case: Case, deadline: Deadline) -> Result:
    """As `rate` does it, without the targets and the diagnosis."""
    result = with_streams(Result("rate", case.name, case, warnings=tuple(plausibility_warnings(case))), case, deadline)
    require_network_data(case_of(result), problem_of(result), to_buy=False)
    result = with_flowsheet(result) if result.simulation else result
    existing = result.flowsheet.plant if result.flowsheet else rate_plant(problem_of(result))
    return warned(replace(result, existing=existing, problem=existing.rating.problem), *existing.warnings)


def _snapshot(result: Result) -> Snapshot:
    assert result.existing
    return Snapshot(result.existing.rating, result.simulation)


def _furnace_duty(plant: Snapshot) -> float:
    return plant.rating.furnace_duty


def _without_held(case: Case, parameters: Sequence[Parameter]) -> tuple[list[Parameter], list[Value]]:
    assert case.test_run
    try:
        held = set(map(Names(own.name for own in parameters).find, case.test_run.hold))
    except ValueError as error:
        raise InputError(f"test_run.hold: {str(error).replace('known in this plant', 'fitted to this run')}") from None
    if not (free := [own for own in parameters if own.name not in held]):
        raise InputError(
            "there is nothing to fit; give the exchangers their areas, and leave them out of test_run.hold"
        )
    return free, [
        Value(p.name, p.dimension, p.stated, p.stated, None, Status.HELD) for p in parameters if p.name in held
    ]


def _check_written(readings: Sequence[Reading], differences: np.ndarray) -> None:
    if abs(differences[worst := int(np.abs(differences).argmax())]) > SAME_PLANT:
        raise NoSolutionError(
            f"the fitted case, rated afresh, settles elsewhere than the fit did, most of all in "
            f"{readings[worst].label}; state each stripper's steam in place of its gap, and try again"
        )


def _comparisons(readings: Sequence[Reading], fit: Fit, first: list[float], last: list[float]) -> Iterator[Comparison]:
    for k, (own, redundancy) in enumerate(zip(readings, fit.linear.redundancies, strict=True)):
        verdict = Verdict.UNCHECKED if redundancy < UNCHECKED else Verdict.USED
        verdict = Verdict.GROSS_ERROR if k in fit.gross_errors else verdict
        rivals = tuple(readings[other].label for other in fit.gross_errors.get(k, ()) if other not in fit.gross_errors)
        yield Comparison(
            own.name, own.tag, own.dimension, own.value, own.uncertainty, first[k], last[k], verdict, rivals
        )


def _assumptions(case: Case) -> Iterator[str]:
    yield "The test run is taken as steady, and its errors as independent. The areas and the splits are as stated."
    if case.column:
        yield "The assay is taken as right. The uncertainties leave out its errors, and those of the model itself."
    if case.streams:
        yield "The flows and temperatures under [[streams]] are taken as those of the test run, and are not fitted."


def _warnings(case: Case, found: Calibration, widening: float) -> Iterator[str]:
    for reading in found.gross_errors:
        rivals = f" The error could as well be in {' or '.join(reading.rivals)}." if reading.rivals else ""
        times = abs(reading.plant - reading.fitted) / reading.uncertainty
        yield (
            f"{reading.label} is left out as a gross error: it is {times:,.0f} times its uncertainty "
            f"{'above' if reading.plant > reading.fitted else 'below'} what the other readings give.{rivals} Check the "
            "instrument, and the case at that place."
        )
    if found.chi_square > chdtri(max(found.degrees_of_freedom, 1.0), FALSE_ALARM):
        yield (
            f"The readings scatter {widening:.1f} times as much as their uncertainties allow, and the fitted values' "
            f"uncertainties are widened by as much. Check the {'assay' if case.column else 'streams'} and the splits."
        )
    undetermined = found.with_status(Status.UNDETERMINED)
    if names := [value.name for value in undetermined if value.fitted == value.stated]:
        yield f"The test run cannot determine these, which stay as stated: {', '.join(names)}."
    if names := [value.name for value in undetermined if value.fitted != value.stated]:
        yield (
            f"The test run cannot determine these, which are taken to have changed as the other units have, as far as "
            f"their bypasses allow: {', '.join(names)}."
        )
    if names := [value.name for value in found.values if value.hidden_up_to is not None]:
        yield (
            f"A bypass hides {', '.join(names)}, and a project's saving may depend on it. Work the saving out again "
            "at the worst value that the table gives, or add a reading of the outlet before the bypass rejoins it, as "
            "hot_out_before_mixing or cold_out_before_mixing."
        )
    if names := [value.name for value in found.with_status(Status.SHARED)]:
        yield (
            f"These had to change, but the readings fix them loosely, or only together: {', '.join(names)}. Measure "
            "next to each before deciding on it."
        )
    gaps = (value for value in found.with_status(Status.FOLLOWS) if value.name.endswith(".gap"))
    if names := [value.name for value in gaps if abs(value.fitted - value.stated) > OTHER_GAP]:
        yield (
            f"The fitted case has the gaps of the test run in place of those stated, and a project has to keep them: "
            f"{', '.join(names)}. If a product may have a smaller one, state that, and a retrofit can save more."
        )
    stated = {unit.name for unit in (case.existing.exchangers if case.existing else ()) if not unit.u}
    if names := [value.name[:-2] for value in found.values if value.name.endswith(".u") and value.name[:-2] in stated]:
        yield (
            f"{', '.join(names)}: more heat passes than the streams' film coefficients allow, so the fitted case gives "
            "u in place of fouling. Check the area."
        )
    if (duty := found.furnace_duty) and duty.uncertainty and duty.uncertainty > DOUBTFUL_DUTY * duty.fitted > 0:
        yield f"The run fixes the furnace's duty only to ±{duty.uncertainty / duty.fitted:.0%}; add readings near it."
