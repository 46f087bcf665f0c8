"""Tracing a front from its two ends, by splitting its widest gap again and again.

Where a gap is split follows from its own ends alone. So others can work ahead on the next widest,
and the front is the same whoever takes part.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from boilerflow.errors import NoSolutionError
from boilerflow.model.values import Vector
from boilerflow.solvers.optimize.joint import Design
from boilerflow.studies.copying import pack
from boilerflow.studies.crew import Crew
from boilerflow.studies.design.branching import best_allowed
from boilerflow.studies.design.search import Bound, Found
from boilerflow.studies.design.variants import Variant

_TIE_BREAK = 1e-4  # weight of the other objective, so that no point is beaten in it alone
_CLOSE = 1e-6  # of the front's extent: how near to the true front its inner points are
_SAME = 1e-4  # of the front's extent, within which two points count as one


class _Gap(NamedTuple):
    """The widest sorts first."""

    minus_length: float
    number: int
    left: Found
    right: Found


class _Splitter:
    """The job of splitting gaps. A design travels as its inputs and its states."""

    def __init__(self, variant: Variant, extent: Vector) -> None:
        self._variant, self._extent, self._search = variant, extent, variant.search
        self._search.is_tracing, self._search.tolerance = True, _CLOSE

    def split(self, left: Design, right: Design) -> Found | None:
        """Among whole numbers, the near half of a gap may be empty while the far half is not."""
        width = (_costs(self._variant, right) - _costs(self._variant, left))[1] / self._extent[1]
        if width <= 2 * _SAME:
            return None
        return self._between(left, right, 0.5) or self._between(left, right, 1 - _SAME / width)

    def run(self, task: tuple[int, Any, Any]) -> Iterator[tuple[Vector, Vector, Found]]:
        left, right = (self._search.joint.solved_as(*each) for each in task[1:])
        if found := self.split(left, right):
            inputs, z = _travelling(found)
            found.state = found.state._replace(cases=())  # their factors cannot travel
            yield inputs, z, found

    def arrived(self, inputs: Vector, z: Vector, found: Found) -> Found:
        found.state = self._search.joint.solved_as(inputs, z)
        return found

    def packed(self) -> bytes:
        return pack(*self._variant.recipe(), self._extent, _unpacked)

    def _between(self, left: Design, right: Design, share: float) -> Found | None:
        """The best in the first objective, with the second held at a share of the gap."""
        variant, search, extent = self._variant, self._search, self._extent
        limit = left.outputs[1] + share * (right.outputs[1] - left.outputs[1])
        goal = variant.goal([1, _TIE_BREAK] / extent, Bound(1, -variant.objectives[1].sign, limit))
        with suppress(NoSolutionError):
            new = best_allowed(search, goal, search.between(left, right, share))
            gain = _costs(variant, left) - _costs(variant, new.state)
            if new.is_feasible and gain[0] > _SAME * extent[0]:
                return new
        search.joint.effort.remaining()
        return None


def trace(
    variant: Variant, points: int, starts: int, workers: int | None, executor: Any
) -> list[Found]:
    """Points of one variant's front, in no order."""
    search = variant.search
    sizes = search.sizes(next(search.starts(1)))[:2]
    search.is_tracing = True
    leanings = ([_TIE_BREAK, 1], [1, _TIE_BREAK])
    found = [variant.optima(variant.goal(each / sizes), starts)[0] for each in leanings]
    extent = (_costs(variant, found[0].state) - _costs(variant, found[1].state)) * [1, -1]
    if (extent <= _SAME * _TIE_BREAK * sizes).any():
        return found
    splitter, numbers = _Splitter(variant, extent), count()

    def gap(left: Found, right: Found) -> _Gap:
        across = (_costs(variant, left.state) - _costs(variant, right.state)) / extent
        return _Gap(-np.hypot(*across), next(numbers), left, right)

    gaps, splits = [gap(*found)], dict[int, Found | None]()
    with Crew(splitter, workers, executor) as crew:
        while gaps and len(found) < points:
            if gaps[0].number not in splits:
                splits |= _work_on(gaps[: points - len(found)], splits, splitter, crew)
                continue
            _, number, left, right = gaps.pop(0)
            if new := splits.pop(number):
                found.append(new)
                gaps = sorted([*gaps, gap(left, new), gap(new, right)])
                crew.note_pace(len(found), points)
    return found


def _work_on(
    gaps: list[_Gap], splits: dict[int, Found | None], splitter: _Splitter, crew: Crew
) -> dict[int, Found | None]:
    """Split the widest that nobody has in hand, and hand out the next; or wait for the others."""
    in_hand = {task[0] for task in crew.tasks}
    left_open = [each for each in gaps if each.number not in splits and each.number not in in_hand]
    own = left_open[: crew.works_here]
    for each in left_open[len(own) :]:
        if not crew.has_room(1 + crew.works_here):
            break
        crew.submit((each.number, _travelling(each.left), _travelling(each.right)))
    news = {each.number: splitter.split(each.left.state, each.right.state) for each in own}
    for task, answers in crew.finished(wait=not own):
        news[task[0]] = splitter.arrived(*answers[0]) if answers else None
    return news


def _costs(variant: Variant, design: Design) -> Vector:
    return np.array([each.sign for each in variant.objectives]) * design.outputs[:2]


def _travelling(found: Found) -> tuple[Vector, Vector]:
    return found.state.inputs, found.state.z


def _unpacked(*arguments: Any) -> _Splitter:
    return _Splitter(Variant.from_recipe(*arguments[:-1]), arguments[-1])
