"""Solving a flowsheet at many points: a grid, a Latin hypercube or a central composite design."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from itertools import product
from time import monotonic
from typing import TYPE_CHECKING, Any

import numpy as np

from boilerflow.errors import InputError, suggest
from boilerflow.files import FilePath
from boilerflow.model.expressions import formula, listed
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.result import FORMAT, UnknownPathError
from boilerflow.model.terms import difference_unit
from boilerflow.notebook import Displayed
from boilerflow.quantities import ATMOSPHERE, Quantity
from boilerflow.solvers.steady.following import MANY
from boilerflow.studies.crew import check_crew
from boilerflow.studies.frames import Units, frame, gathered
from boilerflow.studies.inputs import headline, label, read_vary
from boilerflow.studies.operation import experiments
from boilerflow.studies.operation.checkpoint import fingerprint, resuming
from boilerflow.studies.operation.duty import at_same_duty
from boilerflow.studies.operation.workers import (
    NOT_REACHED,
    Job,
    Points,
    Row,
    keeping_so_far,
    solve_all,
)
from boilerflow.studies.steady import start_effort
from boilerflow.tables import write_table

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[int, int], None]


@dataclass(repr=False)
class Sweep(Displayed):
    """`sweep["efficiency"]` is a column in SI, and `sweep.table()` all of them as a DataFrame.

    `inputs` and `outputs` map names to a value for each point. Where a point failed, its outputs
    are None and `reasons` says why. `notes` holds each point's own warnings.
    """

    name: str
    design: str
    inputs: dict[str, list[Any]]
    outputs: dict[str, list[float | None]]
    units: dict[str, str]
    reasons: list[str]
    notes: list[list[str]]
    ambient_p: float = ATMOSPHERE
    status: str = "solved"
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.reasons)

    def __getitem__(self, name: str) -> Any:
        columns = self.inputs | self.outputs
        if name not in columns:
            raise UnknownPathError(
                f"{name} is not among this sweep's inputs and outputs. {suggest(name, columns)}"
            )
        return np.array(columns[name], dtype=float if name in self.units else object)

    def table(self, units: Units = None) -> pd.DataFrame:
        """A row for each point. `units` is "si", "us", or like `{"stack.T": "degF"}`."""
        status = ["failed" if reason else "solved" for reason in self.reasons]
        words = {
            "status": status,
            "reason": self.reasons,
            "warnings": list(map(" ".join, self.notes)),
        }
        ambient_p = (
            self["ambient.p"] if "ambient.p" in self.inputs | self.outputs else self.ambient_p
        )
        return frame(self.inputs | self.outputs | words, self.units, units, ambient_p).rename_axis(
            "point"
        )

    def fit(self) -> tuple[dict[str, dict[str, float]], dict[str, float]]:
        """For each output, its effects by term, and the share of its variance that they explain."""
        if (found := self._regression()) is None:
            return {}, {}
        explained = dict(zip(self.outputs, found.explained.tolist(), strict=True))
        return self._by_term(found, found.coefficients), explained

    def significance(self) -> pd.DataFrame:
        """Each effect in SI with its standard error, t and p, by output and term.

        The error is what the quadratic misses, since a model has no noise. All three are NaN
        unless there are more points than terms.
        """
        import pandas as pd

        found = self._regression()
        terms = found.terms[1:] if found else []
        index = pd.MultiIndex.from_product([list(self.outputs), terms], names=["output", "term"])
        arrays = (found.coefficients, found.errors, found.t, found.p) if found else ()
        figures = np.array([each[1:].T.ravel() for each in arrays]).reshape(4, -1).T
        return pd.DataFrame(figures, index, ["effect", "standard error", "t", "p"])

    def effects(self, units: Units = None) -> pd.DataFrame:
        """A quadratic fitted to each output, with each input running from -1 to 1.

        An input's own row is so the change from the centre of its range to the high end.
        """
        fitted = self.fit()[0]
        terms = list(next(iter(fitted.values()), {}))[1:]
        columns = {name: [effects[term] for term in terms] for name, effects in fitted.items()}
        changes = {name: difference_unit(self.units[name]) for name in columns}
        return frame(columns, changes, units, 0.0).set_axis(terms).rename_axis("term")

    def save(self, path: FilePath, units: Units = "si") -> None:
        """Write the points, the effects and their significance: as sheets, or as .csv files."""
        for_effects = units if isinstance(units, str) else None
        tables = {"points": self.table(units), "effects": self.effects(for_effects)}
        write_table(path, tables | {"significance": self.significance()})

    def to_dict(self) -> dict[str, Any]:
        """The content of the JSON form."""
        effects, explained = self.fit()
        found = self._regression()
        tests = {key: self._by_term(found, getattr(found, key)) if found else {} for key in "tp"}
        fitted = {"effects": effects, "t_values": tests["t"], "p_values": tests["p"]}
        return {"format": FORMAT, **vars(self), **fitted, "r_squared": explained}

    def _regression(self) -> experiments.Regression | None:
        inputs, outputs = (
            {
                name: [c for c, reason in zip(cells, self.reasons, strict=True) if not reason]
                for name, cells in columns.items()
            }
            for columns in (self.inputs, self.outputs)
        )
        return experiments.regress(inputs, outputs)

    def _by_term(self, found: experiments.Regression, figures: Any) -> dict[str, dict[str, Any]]:
        columns = [[None if math.isnan(x) else x for x in row] for row in figures.T.tolist()]
        return {
            output: dict(zip(found.terms, column, strict=True))
            for output, column in zip(self.outputs, columns, strict=True)
        }

    def __repr__(self) -> str:
        table = self.table("si").drop(columns=["reason", "warnings"])
        text = table.to_string(max_rows=30, float_format="{:.5g}".format)
        return "\n".join(
            [f"Sweep of {self.name!r}", text, *map("Warning: {}".format, self.warnings)]
        )


def sweep(
    flowsheet: Flowsheet,
    vary: Mapping[Any, Any],
    outputs: Any = None,
    *,
    design: str = "grid",
    points: int | None = None,
    seed: int = 0,
    whole_numbers: bool = True,
    workers: int | None = None,
    executor: Any = None,
    checkpoint: FilePath | None = None,
    progress: bool | Progress | None = None,
    time_limit: Quantity | None = None,
) -> Sweep:
    """Solve at many values of the inputs in `vary`, and keep the `outputs`: paths or expressions.

    `vary` is as for `optimize`. `design` is "grid" (`points` levels of each range, and every value
    of a list), "latin" (a hypercube of `points`, drawn from `seed`) or "composite" (face-centred).
    The points are shared among `workers` processes, or go to an `executor` or a Dask client; by
    default, among all cores once that pays.
    With a `checkpoint` file, a second call solves only what the first did not. `progress` is a
    bar, shown by default in a terminal, or a function of the points done and in all.
    Over fuels, the duty is held in place of a fixed fuel flow, and a warning says so.
    `time_limit` is for each point. The flowsheet is left as it was. Ctrl-C, or an error that ends
    the sweep part way, has the points until then as its `so_far`.
    """
    design = experiments.design_named(design)
    check_crew(workers, executor)
    factors, settings = read_vary(flowsheet, vary, whole_numbers)
    numbers = experiments.plan(design, factors, points, seed)
    experiments.require_size(total := len(numbers) * math.prod(map(len, settings.values())))
    chosen = [dict(zip(settings, each, strict=True)) for each in product(*settings.values())]
    formulas = [
        formula(flowsheet, text) for text in listed("outputs", outputs) or headline(flowsheet)
    ]
    paths, units = [f.path for f in factors], {each.text: each.unit for each in formulas}
    if total * (len(paths) + len(units)) > experiments.MAX_VALUES:
        raise InputError(
            f"{total:,} points of {len(paths) + len(units):,} inputs and outputs are more than the "
            f"limit of {experiments.MAX_VALUES:,} values. Keep fewer outputs."
        )
    burners = [path.removesuffix(".fuel") for path in settings if path.endswith(".fuel")]
    flowsheet, held = at_same_duty(flowsheet, burners, paths) if burners else (flowsheet, [])
    first = numbers[0] if len(numbers) >= MANY else None  # few begin there by themselves
    job = Job(flowsheet, paths, chosen, list(units), start_effort(time_limit).time_limit, first)
    job.follower(0)  # so that what is wrong with every point is an error, and no table of reasons

    def points_of(these: Any) -> Points:
        """They all have the same settings."""
        return Points(these, these[0] // len(numbers), numbers[these % len(numbers)])

    def solve(number: int) -> Row:
        return next(job.run(points_of(np.array([number]))))

    def result() -> Sweep:
        ordered = [rows.get(number) or Row(number, [], NOT_REACHED, []) for number in range(total)]
        inputs: dict[str, list[Any]] = {
            path: [label(each[path]) for each in chosen for _ in numbers] for path in settings
        }
        inputs |= {
            path: column.tolist() * len(chosen)
            for path, column in zip(paths, numbers.T, strict=True)
        }
        return Sweep(
            flowsheet.name,
            design,
            inputs,
            {
                name: [None if r.reason else r.outputs[i] for r in ordered]
                for i, name in enumerate(units)
                if name not in inputs
            },
            {f.path: f.unit for f in factors} | units,
            [row.reason for row in ordered],
            [row.warnings for row in ordered],
            flowsheet.ambient.pressure,
            *_verdict(ordered, held),
        )

    rows: dict[int, Row] = {}
    with keeping_so_far(lambda: result() if rows else None), ExitStack() as stack:
        file = None
        if checkpoint is not None:
            key = fingerprint(job, numbers)
            file = stack.enter_context(resuming(checkpoint, key, total, len(units), solve))
            rows, held = {row.number: row for row in file.rows}, held + file.notes
        left = np.setdiff1d(np.arange(total), np.array(list(rows), dtype=int))
        by_settings = np.split(left, np.flatnonzero(np.diff(left // len(numbers))) + 1)
        waiting = [points_of(each) for each in by_settings if len(each)]
        report = stack.enter_context(reporting(progress, len(rows), total))
        solved: Any = solve_all(job, waiting, workers, executor)
        for row in stack.enter_context(closing(solved)):
            rows[row.number] = row
            if file:
                file.add(row)
            report(len(rows), total)
    return result()


def _verdict(rows: Sequence[Row], held: list[str]) -> tuple[str, list[str]]:
    failed = [row for row in rows if row.reason]
    warnings = held + gathered([row.warnings for row in rows])
    if not failed:
        return "solved", warnings
    first = (
        f"{len(failed)} of {len(rows)} points failed. Point {failed[0].number}: {failed[0].reason}"
    )
    return "partial" if len(failed) < len(rows) else "no_solution", [first, *warnings]


@contextmanager
def reporting(progress: bool | Progress | None, done: int, total: int) -> Iterator[Progress]:
    if callable(progress):
        yield progress
    elif progress or (progress is None and sys.stderr and sys.stderr.isatty()):
        from rich import console
        from rich import progress as bars

        columns = (bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn())
        # No thread of its own to redraw it: worker processes may be forked from this one.
        with bars.Progress(
            *columns, console=console.Console(stderr=True), auto_refresh=False
        ) as bar:
            task, drawn = bar.add_task("", total=total, completed=done), 0.0

            def redraw(done: int, _: int) -> None:
                nonlocal drawn
                is_due = monotonic() > drawn + 0.2
                bar.update(task, completed=done, refresh=is_due)
                drawn = monotonic() if is_due else drawn

            yield redraw
    else:
        yield lambda *_: None
