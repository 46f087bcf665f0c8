"""The trade-off between two objectives, by epsilon constraints."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from boilerflow.errors import InputError, NoSolutionError
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.result import FORMAT
from boilerflow.model.values import Vector
from boilerflow.notebook import Displayed
from boilerflow.quantities import Quantity
from boilerflow.studies.crew import check_crew
from boilerflow.studies.design.gaps import trace
from boilerflow.studies.design.optimization import MAX_STARTS, failure_of
from boilerflow.studies.design.optimum import Optimum, optimum_of
from boilerflow.studies.design.variants import objectives_of, variants
from boilerflow.studies.frames import Units, frame, gathered
from boilerflow.studies.inputs import whole_number
from boilerflow.studies.steady import start_effort

if TYPE_CHECKING:
    import pandas as pd

MAX_POINTS = 1000


@dataclass(repr=False)
class Front(Displayed):
    """Solved designs of which none is better in both `objectives`, each "maximize" or "minimize".

    The `points` run from the best in the second objective to the best in the first.
    """

    name: str
    objectives: dict[str, str]
    points: list[Optimum]
    status: str = "solved"
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Optimum]:
        return iter(self.points)

    def __getitem__(self, key: int | str) -> Any:
        """A point by its number, or an objective or a path along the front, in SI."""
        if not isinstance(key, str):
            return self.points[key]
        return np.array([p.objectives[key] if key in p.objectives else p[key] for p in self])

    def table(self, *paths: str, units: Units = None) -> pd.DataFrame:
        """A row for each point: the objectives, the design, and any other paths."""
        first = self.points[0]
        columns = {name: self[name] for name in (*self.objectives, *first.design, *paths)}
        si_units = {name: first.unit_of(name) for name in columns}
        columns |= {path: [point.settings[path] for point in self] for path in first.settings}
        return frame(columns, si_units, units, self["ambient.p"]).rename_axis("point")

    def to_dict(self) -> dict[str, Any]:
        """The content of the JSON form."""
        first = self.points[0]
        return {
            "format": FORMAT,
            "name": self.name,
            "status": self.status,
            "warnings": self.warnings,
            "objectives": self.objectives,
            "varied": [*first.design, *first.settings],
            "units": first.units,
            "points": [point.values | point.objectives for point in self],
            "cases": [{name: case.values for name, case in p.cases.items()} for p in self],
            "settings": [point.settings for point in self],
        }

    def __repr__(self) -> str:
        table = self.table(units="si").to_string(float_format="{:.5g}".format)
        return "\n".join(
            [f"Front of {self.name!r}", table, *map("Warning: {}".format, self.warnings)]
        )


def pareto(
    flowsheet: Flowsheet,
    *,
    maximize: Any = None,
    minimize: Any = None,
    vary: Mapping[Any, Any] | None = None,
    subject_to: Sequence[str] | str = (),
    cases: Any = None,
    vary_each: Mapping[Any, Any] | None = None,
    points: int = 11,
    starts: int = 1,
    whole_numbers: bool = True,
    solver: str | os.PathLike[str] = "auto",
    workers: int | None = None,
    executor: Any = None,
    time_limit: Quantity | None = None,
) -> Front:
    """Find `points` designs on the front of two objectives; the rest is as for `optimize`.

    Give `maximize` and `minimize`, or a list of two for either. `starts` applies to the front's
    two ends. Each further point goes into the widest gap, and starts from its neighbours.
    `workers` and `executor` are as for `sweep`.
    """
    check_crew(workers, executor)
    effort, objectives = start_effort(time_limit), objectives_of(maximize, minimize)
    points, starts = (
        whole_number("points", points, 2, MAX_POINTS),
        whole_number("starts", starts, 1, MAX_STARTS),
    )
    if len(objectives) != 2 or str(objectives[0].text) == str(objectives[1].text):
        raise InputError(
            'Give two different objectives, like maximize="efficiency", minimize="tubes.area".'
        )
    found: list[Optimum] = []
    failures = []
    posed = (objectives, vary, subject_to, whole_numbers, solver, effort, cases, vary_each)
    for variant in variants(flowsheet, *posed):
        try:
            traced = variant.within_own_limits(trace, points, starts, workers, executor)
            found += [optimum_of(variant, each) for each in traced]
        except NoSolutionError as error:
            effort.remaining()
            failures.append(failure_of(variant, error))
    if not found:
        raise NoSolutionError(" ".join(failures[:3]))
    costs = np.array([list(p.objectives.values()) for p in found]) * [o.sign for o in objectives]
    kept = [found[number] for number in _thinned(costs, _undominated(costs), points)]
    return Front(flowsheet.name, kept[0].senses, kept, warnings=failures + _warnings(kept, points))


def _undominated(costs: Vector) -> list[int]:
    """The rows that no other equals or beats in both columns, in rising order of the second."""
    kept: list[int] = []
    slack = 1e-9 * np.abs(costs).max(axis=0)
    for row in np.lexsort((costs[:, 0], costs[:, 1])).tolist():
        if not kept or costs[row, 0] < costs[kept[-1], 0] - slack[0]:
            is_tie = bool(kept) and costs[row, 1] <= costs[kept[-1], 1] + slack[1]
            kept[len(kept) - is_tie :] = [row]
    return kept


def _thinned(costs: Vector, rows: list[int], points: int) -> list[int]:
    """Drop the most crowded rows, of which several settings together can give too many."""
    while len(rows) > points:
        spread = costs[rows] / np.ptp(costs[rows], axis=0)
        rows.pop(1 + int(np.linalg.norm(spread[2:] - spread[:-2], axis=1).argmin()))
    return rows


def _warnings(found: Sequence[Optimum], asked: int) -> list[str]:
    warnings = []
    if len(found) == 1:
        warnings.append("The objectives do not conflict: one design is best in both.")
    elif len(found) < asked:
        warnings.append(f"Only {len(found)} distinct designs were found on the front.")
    return warnings + gathered([point.warnings for point in found])
