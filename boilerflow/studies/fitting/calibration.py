"""Fitting fouling, heat-transfer factors or any other inputs to measurements."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from boilerflow.errors import InputError, NoSolutionError, suggest
from boilerflow.model.expressions import listed, path_of
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.terms import difference_unit
from boilerflow.model.values import Vector
from boilerflow.quantities import Quantity, show, to_si
from boilerflow.solvers.compile.problem import Effort
from boilerflow.solvers.steady.response import Response, State
from boilerflow.studies.fitting.estimation import Calibration, Parameter, Reading, estimate
from boilerflow.studies.frames import gathered
from boilerflow.studies.inputs import holding, start_of, value_for
from boilerflow.studies.steady import engine_of, start_effort

MAX_OPERATING_POINTS = 1000


def calibrate(
    flowsheet: Flowsheet,
    fit: Any,
    data: Any,
    *,
    sigma: Mapping[str, Quantity] | None = None,
    confidence: float = 0.95,
    time: str | None = None,
    runs: str | None = None,
    time_limit: Quantity | None = None,
    **run: Any,
) -> Calibration:
    """Find the values of the inputs in `fit` that best explain `data`, with confidence intervals.

    `fit` is a path, a list of them, or a mapping of each to a start or to a range `(low, high)`.
    `data` is a CSV or XLSX file, a DataFrame, or a list of dicts, with a row for each operating
    point and a column for each path, as "stack.T [degC]". A column that the flowsheet fixes sets
    the conditions; any other is a measurement. `sigma` gives each measurement's standard deviation,
    and so its weight; without it, the errors are judged from the misfit.

    With `time`, the name of a column, the rows are a run in time, and `run` goes to `simulate`.
    Several runs are a list or a dict of tables, or one table with a column `runs` of their names.
    Each may have its own `start`, which is "measured" if its first readings give it.
    The flowsheet is left as it was; `Calibration.apply` gives it the fitted values.
    """
    from boilerflow.studies.measurements import read_measurements  # it loads pandas

    effort = start_effort(time_limit)
    engine_of(flowsheet)
    parameters, confidence = (
        parameters_of(flowsheet, fit),
        to_si(confidence, "fraction", "confidence"),
    )
    if time is None:
        if run or runs:
            raise InputError(
                f"calibrate takes {next(iter(run), 'runs')} only with time=, for a run in time."
            )
        if isinstance(data, list) and data and all(isinstance(each, str) for each in data):
            raise InputError("Several files are several runs in time: name their column of times.")
        tables = [read_measurements(flowsheet, data)]
    else:
        from boilerflow.studies.fitting.logged_runs import read_runs

        logged = read_runs(flowsheet, data, time, runs, run)
        tables = [each.data for each in logged]
    columns = {
        path: np.concatenate([each.columns.get(path, []) for each in tables])
        for table in tables
        for path in table.columns
    }
    for path in columns.keys() & {parameter.path for parameter in parameters}:
        raise InputError(f"{path} is both fitted and in the data. Take it out of one of them.")
    sigmas = sigmas_of(flowsheet, sigma or {}, columns)
    if time is None:
        calibration = _steady(flowsheet, parameters, columns, sigmas, confidence, effort)
    else:
        from boilerflow.studies.fitting.in_time import calibrate_runs

        copy = flowsheet.copy()
        for parameter in parameters:
            copy.fix(parameter.path, parameter.start)
        calibration = calibrate_runs(copy, parameters, logged, sigmas, confidence, effort)
    ignored = dict.fromkeys(name for each in tables for name in each.ignored)
    calibration.warnings += dict.fromkeys(text for each in tables for text in each.warnings)
    calibration.warnings += [f"The column {n!r:.60} is no path, and is not used." for n in ignored]
    return calibration


def _steady(
    flowsheet: Flowsheet,
    parameters: Sequence[Parameter],
    columns: Mapping[str, Vector],
    sigmas: Mapping[str, float],
    confidence: float,
    effort: Effort,
) -> Calibration:
    conditions = [path for path in columns if is_condition(flowsheet, path)]
    measured = [path for path in columns if path not in conditions]
    if not measured:
        raise InputError(
            f"The flowsheet fixes {', '.join(conditions)}, so the data hold no result to fit to. "
            "Add a measured result, such as stack.T."
        )
    has_reading = ~np.isnan([columns[path] for path in measured]).all(axis=0)
    held = np.column_stack([has_reading, *(columns[path] for path in conditions)])[has_reading]
    if len(np.unique(np.nan_to_num(held), axis=0)) > MAX_OPERATING_POINTS:
        raise InputError(
            f"The data have over {MAX_OPERATING_POINTS:,} operating points. Average them first."
        )
    points = [
        _conditions(flowsheet, conditions, columns, row) for row in range(len(columns[measured[0]]))
    ]
    readings = [
        Reading(path, flowsheet.find(path)[0].spec.unit, row, value, sigmas.get(path))
        for path in measured
        for row, value in enumerate(columns[path].tolist())
        if not math.isnan(value)
    ]
    for reading in readings:
        if reading.unit in ("K", "Pa", "fraction"):  # where a forgotten unit is far off the scale
            _checked(flowsheet, reading.path, reading.value, reading.point)
    distinct = {points[reading.point]: reading.point for reading in reversed(readings)}
    flowsheet, engine, indices = holding(flowsheet, [*(p.path for p in parameters), *conditions])
    response = Response(engine, indices, [flowsheet[path] for path in measured], effort)
    states: dict[tuple[float, ...], State] = {}

    def predict(values: Vector) -> tuple[Vector, Vector]:
        near = None
        for point in sorted(distinct):
            try:
                near = states[point] = response.at(np.r_[values, point], states.get(point, near))
            except NoSolutionError as error:
                raise NoSolutionError(f"At point {distinct[point]} of the data: {error}") from None
        found = [(states[points[r.point]], measured.index(r.path)) for r in readings]
        outputs = [state.outputs[row] for state, row in found]
        return np.array(outputs), np.array(
            [state.slopes[row, : len(values)] for state, row in found]
        )

    calibration = estimate(flowsheet.name, parameters, readings, predict, confidence)
    notes: list[list[str]] = [[] for _ in points]
    for point, row in distinct.items():
        try:
            notes[row] = response.verified(states[point]).warnings
        except NoSolutionError as error:
            raise NoSolutionError(
                f"The best fit is no true state at point {row}: {error}"
            ) from None
    calibration.warnings += gathered(notes)
    calibration.warnings += [
        f"{path} is a condition, so its sigma is not used." for path in sigmas if path in conditions
    ]
    if not conditions and len(points) > 1:
        calibration.warnings.append(
            f"No column is fixed in the flowsheet, so all {len(points)} rows are taken as repeats "
            "at one operating point. If one sets the load, fix it, and free an input in exchange."
        )
    if sigmas and (unstated := [path for path in measured if path not in sigmas]):
        calibration.warnings.append(
            f"{', '.join(unstated)} has no sigma, so all errors are judged from the misfit."
        )
    return calibration


def is_condition(flowsheet: Flowsheet, path: str) -> bool:
    """Whether it is fixed, or would take part or replace a default if it were given."""
    variable = flowsheet.find(path)[0]
    others = variable.block.variables.values()
    replaces = any(
        variable.name in getattr(v.spec, "unless", ()) and v.fixed and not v.given for v in others
    )
    is_unset = variable.is_input and variable.spec.optional and not variable.given
    engine = engine_of(flowsheet)
    return bool(
        flowsheet[path].fixed
        or replaces
        or (is_unset and not engine.system.used[engine.assembly.index[id(flowsheet[path])]])
    )


def _conditions(
    flowsheet: Flowsheet, paths: Sequence[str], columns: Mapping[str, Vector], row: int
) -> tuple[float, ...]:
    for path in paths:
        if math.isnan(columns[path][row]):
            raise InputError(
                f"{path} has no value at point {row}, counted from 0. It is a condition, so "
                "every row needs it."
            )
    return tuple(_checked(flowsheet, path, float(columns[path][row]), row) for path in paths)


def _checked(flowsheet: Flowsheet, path: str, value: float, row: int) -> float:
    try:
        return value_for(flowsheet, path, value)
    except InputError as error:
        raise InputError(
            f'At point {row} of the data: {error} A heading takes a unit, as "stack.T [degC]".'
        ) from None


def parameters_of(flowsheet: Flowsheet, fit: Any) -> list[Parameter]:
    asked = fit if isinstance(fit, Mapping) else dict.fromkeys(listed("fit", fit))
    if not asked:
        raise InputError('Give what to fit, like fit="pass2.fouling_gas".')
    parameters = {}
    for key, given in asked.items():
        path = path_of(flowsheet, key)
        spec, start = flowsheet.find(path)[0].spec, start_of(flowsheet, path)
        margin = 1e-3 * spec.scale
        low, high = (
            spec.lower + margin * (spec.above is not None),
            spec.upper - margin * (spec.below is not None),
        )
        if isinstance(given, tuple | list):
            ends = [value_for(flowsheet, path, end) for end in given]
            if len(ends) != 2 or ends[0] >= ends[1]:
                shown = ", ".join(show(end, spec.unit) for end in ends)
                raise InputError(
                    f"A range for {path} is (low, high), with low below high; got {shown}."
                )
            low, high = ends
        elif given is not None:
            start = value_for(flowsheet, path, given)
        start = min(max(start, low), high)
        parameters[path] = Parameter(path, spec.unit, start, low, high, max(abs(start), spec.scale))
    return list(parameters.values())


def sigmas_of(flowsheet: Flowsheet, given: Any, columns: Mapping[str, Vector]) -> dict[str, float]:
    """A percentage is in points for a fraction, and otherwise of the column's mean."""
    if not isinstance(given, Mapping):
        raise InputError(f'sigma is like {{"stack.T": "2 K"}}; got {given!r:.60}.')
    sigmas = {}
    for key, value in given.items():
        path, unit = path_of(flowsheet, key), flowsheet.find(key)[0].spec.unit
        if path not in columns:
            raise InputError(
                f"sigma names {path}, which is not in the data. {suggest(path, columns)}"
            )
        is_relative = str(value).strip().endswith("%") and unit not in ("fraction", "K")
        known = np.abs(columns[path][~np.isnan(columns[path])])
        size = float(known.mean()) if is_relative and known.size else 1.0
        sigmas[path] = size * to_si(
            value, "1" if is_relative else difference_unit(unit), f"The sigma of {path}"
        )
        if sigmas[path] <= 0:
            raise InputError(f"The sigma of {path} must be above 0; got {value}.")
    return sigmas
