"""Reading what a user says of inputs in time: values, lists of points, and tables."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from pyomo.core.expr.visitor import identify_variables

from boilerflow.errors import InputError
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.scenario import MAX_POINTS
from boilerflow.quantities import show, to_si
from boilerflow.solvers.dynamic.integration import duration
from boilerflow.solvers.dynamic.timeline import Schedule
from boilerflow.studies.inputs import value_for

MAX_DURATION = 366 * 86_400.0
_TIME_HEADINGS = ("time", "Time", "TIME", "t")
_FORMS = 'a value, or times and values such as [(0, "20 %"), ("10 min", "80 %")]'


def span_of(what: str, value: Any) -> float:
    """A length of time in seconds, checked."""
    seconds = to_si(value, "s", what)
    if not 1e-6 <= seconds <= MAX_DURATION:
        raise InputError(f"{what} must be from a microsecond to 366 days; got {value}.")
    return seconds


def indices_of(flowsheet: Flowsheet, path: Any) -> list[int]:
    """Where a path is in `z`: one index, or one for each cell of a profile."""
    variable, cell = flowsheet.find(path)
    index = flowsheet.assemble().index
    return [index[id(item)] for item in (variable.data if cell is None else [variable.data[cell]])]


def index_of(flowsheet: Flowsheet, path: Any) -> int:
    """Where one value that the equations use is in `z`."""
    variable, indices = flowsheet.find(path)[0], indices_of(flowsheet, path)
    if len(indices) > 1:
        raise InputError(f"{variable.path} is a profile. Take one cell, as {variable.path}[-1].")
    if not flowsheet.assemble().compiled.system.used[indices[0]]:
        hint = " Give it a value in the flowsheet first." if variable.is_input else ""
        raise InputError(f"{variable.path} plays no part in this plant.{hint}")
    return indices[0]


def require_used(flowsheet: Flowsheet, expression: Any) -> None:
    """Refuse an expression that holds a result which this plant does not have."""
    for variable in identify_variables(expression):
        index_of(flowsheet, variable)


def by_path(flowsheet: Flowsheet, inputs: Any) -> tuple[dict[Any, Any], list[str]]:
    """Schedules by path, from such a mapping, a DataFrame or a file; and the reader's warnings."""
    if isinstance(inputs, str | os.PathLike) or hasattr(inputs, "columns"):
        return _from_table(flowsheet, inputs)
    if not isinstance(inputs, Mapping):
        raise InputError(f"inputs takes a schedule for each path, or a table; got {inputs!r:.60}.")
    return dict(inputs), []


def schedule_of(flowsheet: Flowsheet, path: Any, schedule: Any) -> Schedule:
    index = index_of(flowsheet, path)
    name = flowsheet.assemble().path(index)
    points = _points(name, schedule)
    times = np.array([to_si(time, "s", f"A time in the schedule of {name}") for time, _ in points])
    values = np.empty(len(points))
    for number, (_, value) in enumerate(points):
        try:
            values[number] = value_for(flowsheet, path, value)
        except InputError as error:
            raise InputError(f"In the schedule, at {duration(times[number])}: {error}") from None
    if times[0] < 0:
        raise InputError(f"The schedule of {name} begins at {show(times[0], 's')}, before the run.")
    for number in np.flatnonzero(np.diff(times) < 0)[:1]:
        raise InputError(
            f"The schedule of {name} is out of order: {duration(times[number + 1])} comes after "
            f"{duration(times[number])}. List the times in rising order; give one twice for a jump."
        )
    return Schedule(index, times, values)


def _points(name: str, schedule: Any) -> list[tuple[Any, Any]]:
    if hasattr(schedule, "items"):  # a mapping, or a pandas Series
        schedule = list(schedule.items())
    elif (
        isinstance(schedule, str)
        or hasattr(schedule, "magnitude")
        or not isinstance(schedule, Iterable)
    ):
        schedule = [(0.0, schedule)]
    points: list[tuple[Any, Any]] = []
    for point in schedule:
        if not isinstance(point, list | tuple | np.ndarray) or len(point) != 2:
            raise InputError(f"The schedule of {name} must be {_FORMS}; got {point!r:.60} in it.")
        if len(points) == MAX_POINTS:
            raise InputError(f"The schedule of {name} can have {MAX_POINTS:,} points.")
        time = point[0].total_seconds() if hasattr(point[0], "total_seconds") else point[0]
        points.append((time, point[1]))
    if not points:
        raise InputError(f"The schedule of {name} is empty. Give {_FORMS}.")
    return points


def _from_table(flowsheet: Flowsheet, table: Any) -> tuple[dict[str, Any], list[str]]:
    """Headings are "time [min]" and paths, as "feed.T [degC]". A gap is bridged by a line."""
    from boilerflow.studies.measurements import NoTimesError, read_measurements  # it loads pandas

    try:
        columns, times, warnings, ignored = read_measurements(flowsheet, table, _TIME_HEADINGS)
    except InputError as error:
        advice = ' Head the times "time [min]".' if isinstance(error, NoTimesError) else ""
        raise InputError(f"In the table of inputs: {error}{advice}") from None
    for name in ignored[:1]:
        raise InputError(
            f"In the table of inputs: The column {name!r:.60} is no path. Take it out."
        )
    assert times is not None
    return {
        path: np.column_stack([times, cells])[~np.isnan(cells)].tolist()
        for path, cells in columns.items()
    }, warnings
