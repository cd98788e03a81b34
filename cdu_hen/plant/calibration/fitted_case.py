"""A fit's values, as they are reported and written into the case."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np

from cdu_hen.case.column_parts import ProductTable
from cdu_hen.network.exchanger import profile
from cdu_hen.plant.calibration.fit import Fit
from cdu_hen.plant.calibration.linear import SIGNIFICANT, UNDETERMINED
from cdu_hen.plant.calibration.model import Data, Model, table_at
from cdu_hen.plant.calibration.parameters import Parameter, values_at
from cdu_hen.plant.calibration.record import Status, Value
from cdu_hen.units import Dimension, from_internal, split_quantity

CORRELATED = 0.6
NEAR_THE_LEAST = 1.25  # times a stripper's least steam
DIGITS = 5


def fitted_case(model: Model, fit: Fit, widening: float) -> tuple[Data, list[Value]]:
    """`widening` is the factor on the uncertainties, for readings that scatter more than they should."""
    data, values = deepcopy(model.data), list[Value]()
    for k, parameter in enumerate(model.parameters):
        value, table = _value(model, fit, k, widening), table_at(data, parameter.key)
        if parameter.replaces_gap:
            values += _with_gap(fit, parameter, value, table)
            continue
        if parameter.is_fouling and value.fitted < 0:
            table.pop("fouling", None)
            value = _as_coefficient(fit, parameter, value)
            _write(table, "u", value)
        elif value.fitted != value.stated:
            _write(table, str(parameter.key[-1]), value)
        values.append(value)
    return data, values


def _value(model: Model, fit: Fit, k: int, widening: float) -> Value:
    parameter, linear = model.parameters[k], fit.linear
    x, deviation, (low, high) = float(fit.point.x[k]), float(linear.deviations[k]), fit.bounds[:, k]
    weak, spare = deviation > UNDETERMINED, model.spare(fit.point, k)
    fitted = values_at(model.parameters, fit.point.x.tolist())[k]
    if low == high and parameter.follows and fitted != parameter.stated:
        status = Status.FOLLOWS
    elif low == high:
        status = Status.UNDETERMINED if weak or not parameter.is_condition else Status.AGREES
    elif spare or (not weak and model.limit_within(fit.point, k, 2 * deviation) is not None):
        status = Status.OR_CLEANER
    else:
        status = Status.SHARED if weak else Status.AT_LIMIT if min(x - low, high - x) < 1e-9 else Status.FITTED
    correlations = np.abs(linear.covariance[k]) / (linear.deviations * deviation)
    partners = [
        model.parameters[other].name
        for other in np.argsort(-correlations)
        if weak and other != k and correlations[other] > CORRELATED and linear.deviations[other] > UNDETERMINED
    ]
    uncertainty = abs(parameter.value(x + deviation * widening) - parameter.value(x - deviation * widening)) / 2
    return Value(
        parameter.name,
        parameter.dimension,
        parameter.stated,
        round(fitted, 12) + 0.0 if x or status is Status.FOLLOWS else parameter.stated,
        None if spare or status in (Status.UNDETERMINED, Status.FOLLOWS) else uncertainty,
        status,
        tuple(partners),
        parameter.value(x + spare) if (spare or k in fit.hidden) and status is Status.UNDETERMINED else None,
    )


def _as_coefficient(fit: Fit, parameter: Parameter, value: Value) -> Value:
    """Of a unit that is cleaner than its streams' film coefficients allow."""
    assert parameter.unit and parameter.origin
    rated = fit.point.plant.rating.unit[parameter.unit]
    flow = profile(*rated.sides) if rated.sides else None
    films = flow.area / flow.conductance if flow else -parameter.origin
    whole = value.fitted - parameter.origin
    u, name = -parameter.origin / whole / films, f"{parameter.unit}.u"
    uncertainty = value.uncertainty and u * value.uncertainty / whole
    return Value(
        name, Dimension.FILM_COEFFICIENT, 1 / (films + value.stated), u, uncertainty, value.status, value.partners
    )


def _with_gap(fit: Fit, parameter: Parameter, value: Value, table: Data) -> Iterator[Value]:
    """The case gives a stripper a least steam and a least gap. A stripper that gets more than that steam is taken to
    need it for today's gap, which a project then has to keep.
    """
    key, product = str(parameter.key[-1]), ProductTable.model_validate(table)
    tower, number = parameter.key.count("vacuum"), int(parameter.key[-2])
    gap, least = fit.point.plant.column(tower).products[number].gap, getattr(product, key)
    assert gap is not None and product.gap is not None
    if value.fitted <= least + SIGNIFICANT * (value.uncertainty or 0.0) and value.fitted < NEAR_THE_LEAST * least:
        gap = min(gap, product.gap)
        _write(table, key, value)
    yield value
    followed = Value(f"{product.name}.gap", Dimension.TEMPERATURE_DIFFERENCE, product.gap, gap, None, Status.FOLLOWS)
    if gap != product.gap:
        _write(table, "gap", followed)
        yield followed


def _write(table: dict[str, Any], key: str, value: Value) -> None:
    """In the unit that the case has there."""
    table[key], before = float(f"{value.fitted:.{DIGITS}g}"), table.get(key)
    if isinstance(before, str) and value.dimension and (unit := split_quantity(before)[1]):
        with suppress(ValueError):
            table[key] = f"{from_internal(value.fitted, unit, value.dimension):.{DIGITS}g} {unit}"
