"""Running a plant through a table of hours or cases."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from boilerflow.errors import InputError
from boilerflow.model.accounts import Accounts
from boilerflow.model.expressions import listed, path_of
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.variables import Variable
from boilerflow.quantities import Quantity
from boilerflow.solvers.steady.following import MANY, neighbourly
from boilerflow.studies.crew import check_crew
from boilerflow.studies.economics.costs import Economics
from boilerflow.studies.inputs import holding, whole_number
from boilerflow.studies.operation import rows
from boilerflow.studies.operation.cases import Cases, in_bins, read_cases
from boilerflow.studies.operation.duty import deliveries, following_demand
from boilerflow.studies.operation.hardware import as_built
from boilerflow.studies.operation.operation import Burnt, Operation
from boilerflow.studies.operation.sweep import Progress, reporting
from boilerflow.studies.operation.workers import (
    NOT_REACHED,
    Points,
    keeping_so_far,
    solve_all,
)
from boilerflow.studies.steady import engine_of, start_effort

MAX_BINS, MAX_VALUES = 1_000_000, 50_000_000
_FEW_CASES = 100  # of which the streams are kept too, for data sheets
_OF_THE_PLANT = ("heat_input", "heat_input_hhv", "heat_recovered", "efficiency", "efficiency_hhv")
_OF_A_BOILER = ("efficiency", "load", "starts")


@dataclass(frozen=True)
class Method:
    """How the rows of a table are to be solved."""

    outputs: Sequence[Any] = ()
    bins: int | None = None
    workers: int | None = None
    executor: Any = None
    progress: bool | Progress | None = None
    time_limit: Quantity | None = None

    def __post_init__(self) -> None:
        check_crew(self.workers, self.executor)
        whole_number("bins", 1 if self.bins is None else self.bins, 1, MAX_BINS)
        start_effort(self.time_limit)

    def binned(self, tables: list[Cases]) -> tuple[list[Cases], list[str]]:
        """The tables as they are to be solved, and a note on that."""
        if self.bins is None or not any(cases.columns for cases in tables):
            return tables, []
        note = (
            f"Each column's range is cut into {self.bins:,} bins, which are solved at their means."
        )
        return in_bins(tables, self.bins), [note]


def operate(
    flowsheet: Flowsheet,
    table: Any,
    outputs: Any = None,
    *,
    bins: int | None = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool | Progress | None = None,
    time_limit: Quantity | None = None,
) -> Operation:
    """Solve the plant for each row of a table, and sum up its fuel, steam, CO2 and costs.

    The table is a file, a DataFrame or a mapping of columns. Its titles are paths with units, as
    "steam.flow [t/h]", and any of `case`, `hours` and a time. A row that fails is named, and
    costs no other. Sizes that the flowsheet solves for are held, as by `off_design`.

    `outputs` are paths to show beside the chief ones. With `bins`, each column's range is cut into
    so many, and the rows of one bin are solved once, at their mean. The rest is as for `sweep`.
    """
    engine_of(flowsheet)
    method = Method(listed("outputs", outputs), bins, workers, executor, progress, time_limit)
    cases = read_cases(flowsheet, table)
    flowsheet, notes = ready_for(flowsheet, list(cases.columns))
    (cases,), of_bins = method.binned([cases])
    return run(flowsheet, cases, method, notes + of_bins)


def ready_for(flowsheet: Flowsheet, paths: Sequence[str]) -> tuple[Flowsheet, list[str]]:
    """With its hardware held, and its fire free if the paths set its load; and notes on that."""
    flowsheet, of_sizes = as_built(flowsheet, paths)
    flowsheet, of_fire = following_demand(flowsheet, paths)
    return flowsheet, of_sizes + of_fire


def run(flowsheet: Flowsheet, cases: Cases, method: Method, notes: list[str]) -> Operation:
    """Of a flowsheet that is `ready_for` the cases."""
    flowsheet, engine, _ = holding(flowsheet, list(cases.columns))
    asked = [path_of(flowsheet, path) for path in method.outputs]
    variables = {
        v.path: v
        for v, start in zip(engine.assembly.variables, engine.assembly.starts, strict=True)
        if engine.system.used[start] and not v.hidden
    }
    for path in asked:
        variable, cell = flowsheet.find(path)
        if variable.path not in variables or (variable.spec.profile and cell is None):
            raise InputError(f"This plant has no single value {path}. Of a profile, name a cell.")
    shown = list(dict.fromkeys([*cases.columns, *asked, *_chief(flowsheet, variables)]))
    points, which = _distinct(cases)
    is_few = len(cases.names) <= _FEW_CASES
    kept = list(dict.fromkeys([*shown, *(p for p, v in variables.items() if _is_kept(v, is_few))]))
    if len(kept) * len(points) > MAX_VALUES:
        kept = [p for p in kept if p in shown or isinstance(flowsheet.find(p)[0].block, _SUMMED)]
    if len(kept) * len(points) > MAX_VALUES:
        raise InputError(f"That is more than the limit of {MAX_VALUES:,} values. Use bins.")
    paths, time_limit = list(cases.columns), start_effort(method.time_limit).time_limit
    typical = points[len(points) // 2] if len(points) else None
    job = rows.RowJob(flowsheet, paths, [{}], kept, time_limit, typical)
    fuels = rows.fuels_of(flowsheet)
    costs, count = economics_of(flowsheet), len(points)
    # These are for each point, and then for none.
    found = np.full((count + 1, len(kept) + len(rows.METERS) + len(fuels)), np.nan)
    reasons, warnings = [NOT_REACHED] * count + [""], [list[str]() for _ in range(count + 1)]

    def result() -> Operation:
        return Operation(
            flowsheet.name,
            cases,
            {path: flowsheet.find(path)[0].spec.unit for path in kept},
            shown,
            len({*cases.columns, *asked}),
            found,
            which,
            [fault or reasons[point] for fault, point in zip(cases.faults, which, strict=True)],
            [warnings[point] for point in which],
            [Burnt.at(stream, costs) for stream in fuels],
            costs.name if costs else "",
            flowsheet.ambient.pressure,
            notes,
        )

    with keeping_so_far(lambda: None if all(reasons[:-1]) else result()), ExitStack() as stack:
        report = stack.enter_context(reporting(method.progress, 0, count))
        order = neighbourly(points) if 1 < count < MANY else np.arange(count)
        waiting = [Points(order, 0, points[order])]
        solved: Any = solve_all(job, waiting, method.workers, method.executor)
        for done, row in enumerate(stack.enter_context(closing(solved)), 1):
            if not row.reason:
                found[row.number] = row.outputs
            reasons[row.number], warnings[row.number] = row.reason, row.warnings
            report(done, count)
    return result()


_SUMMED = (Accounts, Economics)


def economics_of(flowsheet: Flowsheet) -> Economics | None:
    return next((b for b in flowsheet.blocks.values() if isinstance(b, Economics)), None)


def _distinct(cases: Cases) -> tuple[Any, Any]:
    """The points to solve, and which is each row's; -1 for a row with a fault."""
    is_sound = np.array([not fault for fault in cases.faults])
    which = np.where(is_sound, 0, -1)
    if not cases.columns or not is_sound.any():
        return np.zeros((int(is_sound.any()), len(cases.columns))), which
    table = np.column_stack(list(cases.columns.values()))[is_sound]
    points, inverse = np.unique(table, axis=0, return_inverse=True)
    which[is_sound] = inverse.ravel()
    return points, which


def _is_kept(variable: Variable, with_streams: bool) -> bool:
    """All but profiles and ports, of which the flow that a boiler raises is always kept."""
    port, _, member = variable.name.partition(".")
    is_wanted = variable.name == "steam_out.flow" or (with_streams and member in ("flow", "T", "p"))
    return not variable.spec.profile and (port not in variable.block.ports or is_wanted)


def _chief(flowsheet: Flowsheet, variables: dict[str, Variable]) -> list[str]:
    """What a plant delivers and burns, how well, and how each of its boilers runs."""
    paths = [*deliveries(flowsheet), *_OF_THE_PLANT]
    paths += [path for path, variable in variables.items() if variable.role == "fuel"]
    for name in flowsheet.block_paths():
        block = flowsheet[name]
        if isinstance(block, Accounts) or "starts" in block.variables:
            paths += [f"{name}.{key}" for key in ("steam_out.flow", *_OF_A_BOILER)]
        elif block.inlets("gas") and not block.outlets("gas"):
            paths.append(f"{name}.T")
    return [path for path in paths if path in variables]
