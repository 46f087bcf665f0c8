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
_MOST_IN_TASK = 512  # points
_REPORT_AFTER = 3.0  # s: a worker then gives back what it has, so that a stop loses little


class Points(NamedTuple):
    """A row of `inputs` for each of the `numbers`. `settings` is a number in the job's list."""

    numbers: Indices
    settings: int
    inputs: Vector
    in_batches: bool = False
    seconds: float = np.inf

    def part(self, which: Any) -> Points:
        return Points(self.numbers[which], self.settings, self.inputs[which], self.in_batches)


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
        tasks = _Tasks(groups, crew.size)

        def from_others(wait: bool) -> Iterator[Row]:
            for task, rows in crew.finished(wait):
                yield from rows
                if len(rows) < len(task.numbers):
                    tasks.put_back(task.part(~np.isin(task.numbers, [row.number for row in rows])))
            while tasks and crew.has_room():
                crew.submit(tasks.take(last=crew.works_here)._replace(seconds=_REPORT_AFTER))

        try:
            while tasks or crew.tasks:
                if not (tasks and crew.works_here):
                    yield from from_others(wait=bool(crew.tasks))
                    continue
                for row in job.run(tasks.take()):
                    yield row
                    crew.note_pace(done := done + 1, total)
                    yield from from_others(wait=False)
        except (KeyboardInterrupt, Exception):
            for rows in crew.salvaged():
                yield from rows
            raise


class _Tasks:
    """The points that wait. Large tasks cost least for each point, and small ones end together.

    So they are halved as the work runs out, which is guided self-scheduling.
    """

    def __init__(self, groups: Sequence[Points], workers: int) -> None:
        self._waiting = deque(task for points in groups for task in _neighbouring(points))
        self._count, self._workers = sum(len(points.numbers) for points in groups), workers

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def take(self, last: bool = False) -> Points:
        waiting = self._waiting
        task = waiting.pop() if last else waiting.popleft()
        share = self._count / (1.5 * self._workers - 0.5)  # all, for one worker
        while len(task.numbers) > max(share, MANY if task.in_batches else 1):
            middle = len(task.numbers) // 2
            first, second = task.part(slice(middle)), task.part(slice(middle, None))
            task = second if last else first
            waiting.insert(len(waiting) * last, first if last else second)
        self._count -= len(task.numbers)
        return task

    def put_back(self, task: Points) -> None:
        self._waiting.append(task)
        self._count += len(task.numbers)


def _neighbouring(points: Points) -> Iterator[Points]:
    if len(points.numbers) < MANY:
        yield from [points] * bool(len(points.numbers))
        return
    for near in neighbourhoods(points.inputs, _MOST_IN_TASK):
        yield points._replace(in_batches=True).part(near[neighbourly(points.inputs[near])])


@contextmanager
def keeping_so_far(result: Callable[[], Any]) -> Iterator[None]:
    """Ctrl-C, or an error that ends a study part way, carries its `result` until then."""
    try:
        yield
    except (KeyboardInterrupt, BoilerflowError) as error:
        vars(error)["so_far"] = result()
        raise
