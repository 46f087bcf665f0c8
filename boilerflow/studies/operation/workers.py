"""Solving the points of a sweep or of a table: here, or by a crew."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from boilerflow.errors import BoilerflowError
from boilerflow.model.expressions import formula
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.values import Indices, Vector
from boilerflow.solvers.compile.problem import Effort
from boilerflow.solvers.steady.following import MANY, Follower, neighbourhoods, neighbourly
from boilerflow.solvers.steady.solution import Solution
from boilerflow.studies.copying import pack
from boilerflow.studies.crew import Crew
from boilerflow.studies.inputs import holding

NOT_REACHED = "The study was stopped before it came to this."
_MOST_IN_TASK, _FEWEST_IN_BATCHES = 512, 32  # points
_REPORT_AFTER = 3.0  # s: a worker then gives back what it has, so that a stop loses little
_TASKS_EACH = 8  # for a worker, so that all finish at about the same time


class Points(NamedTuple):
    """A row of `inputs` for each of the `numbers`. `settings` is a number in the job's list."""

    numbers: Indices
    settings: int
    inputs: Vector
    in_batches: bool = False
    seconds: float = np.inf

    def without(self, rows: Sequence[Row]) -> Points:
        are_left = ~np.isin(self.numbers, [row.number for row in rows])
        return Points(self.numbers[are_left], self.settings, self.inputs[are_left], self.in_batches)


class Row(NamedTuple):
    """A point's outputs, or else the reason why it has none."""

    number: int
    outputs: list[float]
    reason: str
    warnings: list[str]


class Job:
    """What every point of a sweep shares. All are reached from the `first`, if one is given."""

    def __init__(
        self,
        flowsheet: Flowsheet,
        paths: Sequence[str],
        settings: Sequence[dict[str, Any]],
        outputs: Sequence[str],
        time_limit: float | None,
        first: Vector | None,
    ) -> None:
        self.flowsheet, self.paths, self.settings = flowsheet, paths, settings
        self.outputs, self.time_limit, self._first = outputs, time_limit, first
        self.follower = lru_cache(maxsize=4)(self._follower)

    def run(self, points: Points) -> Iterator[Row]:
        follower = self.follower(points.settings)
        if self._first is not None:
            follower.begin(self._first, self.time_limit)
        for each in follower.follow_each(
            points.inputs, self.time_limit, points.in_batches, points.seconds
        ):
            number = int(points.numbers[each.number])
            if each.solution is None:
                yield Row(number, [], each.reason, [])
            else:
                yield self._row(number, each.solution, each.outputs)

    def packed(self) -> bytes:
        rest = (self.paths, self.settings, self.outputs, self.time_limit, self._first)
        return pack(self.flowsheet, *rest, type(self))

    def _row(self, number: int, solution: Solution, outputs: Vector) -> Row:
        if not (is_finite := np.isfinite(outputs)).all():
            name = self.outputs[int(is_finite.argmin())]
            return Row(number, [], f"{name} has no finite value.", [])
        return Row(number, outputs.tolist(), "", list(dict.fromkeys(solution.warnings)))

    def _follower(self, settings: int) -> Follower:
        flowsheet, engine, indices = holding(self.flowsheet, self.paths, self.settings[settings])
        return Follower(engine, indices, self._expressions(flowsheet), Effort())

    def _expressions(self, flowsheet: Flowsheet) -> list[Any]:
        return [formula(flowsheet, text).expression for text in self.outputs]


def solve_all(
    job: Job, groups: Sequence[Points], workers: int | None, executor: Any
) -> Iterator[Row]:
    """The row of each point, as it is ready. A few are solved in their order."""
    total, done = sum(len(points.numbers) for points in groups), 0
    with Crew(job, workers, executor) as crew:
        most = total // (_TASKS_EACH * crew.size) if crew.size > 1 else total
        tasks = deque(task for points in groups for task in _tasks(points, most))

        def from_others(wait: bool) -> Iterator[Row]:
            for task, rows in crew.finished(wait):
                yield from rows
                if len(rows) < len(task.numbers):
                    tasks.append(task.without(rows))
            while tasks and crew.has_room(2 if len(tasks) > 2 * crew.size else 1):
                crew.submit(tasks.pop()._replace(seconds=_REPORT_AFTER))

        if not crew.works_here:
            tasks.reverse()  # others take theirs from the end
        try:
            while tasks or crew.tasks:
                if not (tasks and crew.works_here):
                    yield from from_others(wait=bool(crew.tasks))
                    continue
                for row in job.run(tasks.popleft()):
                    yield row
                    crew.note_pace(done := done + 1, total)
                    yield from from_others(wait=False)
        except (KeyboardInterrupt, Exception):
            for rows in crew.salvaged():
                yield from rows
            raise


def _tasks(points: Points, most: int) -> Iterator[Points]:
    numbers, settings, inputs, *_ = points
    most = min(max(most, 1), _MOST_IN_TASK)
    if len(numbers) < MANY:
        for first in range(0, len(numbers), most):
            yield Points(numbers[first : first + most], settings, inputs[first : first + most])
        return
    for near in neighbourhoods(inputs, max(most, _FEWEST_IN_BATCHES)):
        near = near[neighbourly(inputs[near])]
        yield Points(numbers[near], settings, inputs[near], in_batches=True)


@contextmanager
def keeping_so_far(result: Callable[[], Any]) -> Iterator[None]:
    """Ctrl-C, or an error that ends a study part way, carries its `result` until then."""
    try:
        yield
    except (KeyboardInterrupt, BoilerflowError) as error:
        vars(error)["so_far"] = result()
        raise
