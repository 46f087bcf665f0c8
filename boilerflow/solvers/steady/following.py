"""Solving many points of one plant, each from its neighbours."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from boilerflow.errors import BoilerflowError, NoSolutionError
from boilerflow.model.values import Indices, Mask, Vector
from boilerflow.solvers.compile.batches import TOGETHER
from boilerflow.solvers.compile.narrowing import Narrowed
from boilerflow.solvers.compile.problem import Effort
from boilerflow.solvers.steady import rating, redundancy, stopping, structure, verification
from boilerflow.solvers.steady.broyden import broyden
from boilerflow.solvers.steady.neighbours import solve_round
from boilerflow.solvers.steady.newton import TOLERANCE
from boilerflow.solvers.steady.response import Response, State
from boilerflow.solvers.steady.solution import Solution

MANY = 4 * TOGETHER
"""Points from which it pays to compile the equations for batches."""
_FEWEST = 4  # points that are worth a batch
_TRIES = 3  # batches round different states, before a point is solved alone
_MARGIN = 0.85  # of the reach of a state's factors, since sensitivities overlook curvature
_SPAN = 1.5  # reaches, within which a centre is sought that has the first point near its edge
# Reaches within which a centre's factors still converge, but verify nothing. At 2 / _MARGIN, a
# flow could stop or an input meet its limit.
_FAR = 2.25
_FRESH_STEPS = 5  # beyond which old factors are renewed
_MOST_VALUES = 4_000_000  # of the states of one neighbourhood, which are held together
_FIGURES = re.compile(r"-?\d[\d.,e+-]*")


class Followed(NamedTuple):
    """The point of a `number`: its solution and outputs, or else the `reason` why it has none."""

    number: int
    solution: Solution | None
    outputs: Vector = np.zeros(0)
    reason: str = ""


def neighbourhoods(points: Vector, most: int, numbers: Indices | None = None) -> Iterator[Indices]:
    """The numbers of some points, in compact groups of which each is near the one before."""
    if numbers is None:
        span = np.ptp(points, axis=0)
        points, numbers = points / np.where(span > 0, span, 1.0), np.arange(len(points))
    if len(numbers) <= most:
        yield numbers
        return
    if (spans := np.ptp(points[numbers], axis=0)).any():
        numbers = numbers[np.argsort(-points[numbers, spans.argmax()], kind="stable")]
    if np.count_nonzero(spans) <= 1:
        yield from np.array_split(numbers, -(-len(numbers) // most))
    else:
        for half in np.array_split(numbers, 2):
            yield from neighbourhoods(points, most, half)


def neighbourly(points: Vector) -> Indices:
    """The same, one by one."""
    return np.concatenate(list(neighbourhoods(points, 2)))


def _nearest(distances: Vector) -> Indices:
    """Those within reach; where they are few, some beyond it too."""
    count = max(int((distances < 1).sum()), min(int((distances < _FAR).sum()), MANY))
    return np.argsort(distances, kind="stable")[:count]


class Follower(Response):
    """Keeps the factors of one state for as long as they serve its neighbours."""

    _state: State | None = None
    _last: Vector
    _refusal, _has_begun = "", False

    def begin(self, typical: Vector, time_limit: float | None) -> None:
        """Start cold at a typical point, from which the hard ones are reached, unless begun."""
        if not self._has_begun:
            self._has_begun = True
            self._alone(0, typical, time_limit)

    def follow(self, inputs: Vector) -> Solution:
        """The verified state at these inputs; else NoSolutionError, or a block's InputError."""
        engine, fault = self.engine, ""
        structure.validate(engine, self._held(inputs), self._regimes.unlimited)
        if (z := self._nearby(inputs)) is not None:
            problem = self.problem
            violations, warnings = verification.review(engine, problem, z := problem.complete(z))
            if not violations and not self._is_doubtful(z):
                self._last = z
                return Solution(z, self.fixed, warnings)
            fault = _FIGURES.sub("", "".join(violations[:1]))
            # The whole search has just found no way round this, at the point next door.
            if fault and fault == self._refusal and rating.has_one_solution(engine, problem):
                raise NoSolutionError(violations[0])
        if self._state is not None and self._last is not self._known[-1]:
            self._known.append(self._last)
        try:
            solution = self.solve(inputs)
        except BoilerflowError as error:
            self._refusal = fault if fault and fault in _FIGURES.sub("", str(error)) else ""
            if self._refusal:
                raise NoSolutionError(violations[0]) from None
            raise
        self._start_from(solution.z)
        return solution

    def follow_each(
        self, points: Vector, time_limit: float | None, in_batches: bool, seconds: float = np.inf
    ) -> Iterator[Followed]:
        """Each row of `points` as it is solved: in their order, unless they go `in_batches`.

        One point is then solved alone, and those round it with its factors. Whatever does not
        converge or pass there waits for another centre, and in the end is searched for alone.
        After so many `seconds`, the rest are left.
        """
        tries = np.full(len(points), _TRIES * in_batches)  # left to each; -1 once it is done
        end = time.monotonic() + seconds
        for first in range(len(points)):
            while tries[first] > 0 and (centre := self._centre(points, tries > 0, first)) >= 0:
                tries[centre] = -1
                yield (found := self._alone(centre, points[centre], time_limit))
                numbers = self._round(found.solution, points, tries > 0)
                if found.solution is None or not len(numbers):
                    break
                tries[numbers] -= 1
                for each in self._together(found.solution.z, numbers, points[numbers], time_limit):
                    tries[each.number] = -1
                    yield each
            if tries[first] >= 0:
                tries[first] = -1
                yield self._alone(first, points[first], time_limit)
            if time.monotonic() > end:
                return

    def _alone(self, number: int, inputs: Vector, time_limit: float | None) -> Followed:
        self.effort = Effort(time_limit)
        try:
            solution = self.follow(inputs)
        except BoilerflowError as error:
            return Followed(number, None, reason=str(error))
        return Followed(number, solution, self.outputs(solution.z))

    def _centre(self, points: Vector, are_open: Mask, first: int) -> int:
        """The point amid those that could share factors with the `first`; -1 if few could."""
        numbers, state = np.flatnonzero(are_open), self._state
        if state is None or len(numbers) <= _FEWEST:
            return -1
        near = numbers[_nearest(self._distances(state, points[numbers] - points[first]) / _SPAN)]
        if len(near) <= _FEWEST:
            return -1
        middle = (points[near].min(axis=0) + points[near].max(axis=0)) / 2
        return int(near[self._distances(state, points[near] - middle).argmin()])

    def _round(self, centre: Solution | None, points: Vector, are_open: Mask) -> Indices:
        """Take a solution's own factors, and choose the points that are to share them."""
        numbers = np.flatnonzero(are_open)
        if centre and not (self._state and (self._state.inputs == centre.z[self.indices]).all()):
            self._start_from(centre.z)
        if centre is None or self._state is None or self._is_doubtful(centre.z):
            return numbers[:0]
        near = numbers[_nearest(self._distances(self._state, points[numbers] - self._state.inputs))]
        return near[: max(TOGETHER, _MOST_VALUES // len(centre.z)) * (len(near) >= _FEWEST)]

    def _distances(self, state: State, moves: Vector) -> Vector:
        """By the state's sensitivities: below 1 for a move that about keeps its Jacobian."""
        problem = self.problem_of(state.z)
        reach = np.maximum(_MARGIN * problem.reach(state.z), 1e-100)
        slopes = state.tangent / reach[problem.free, None]
        steepest = slopes[np.argsort(-(np.abs(slopes) * np.ptp(moves, axis=0)).sum(axis=1))[:50]]
        shares = np.hstack([np.einsum("ik,jk", moves, steepest), moves / reach[self.indices]])
        return np.abs(shares).max(axis=1)

    def _together(
        self, centre: Vector, numbers: Indices, points: Vector, time_limit: float | None
    ) -> Iterator[Followed]:
        """Those that converge round the state at hand, and pass verification."""
        assert self._state is not None
        engine, problem, state = self.engine, self.problem, self._state
        held, effort = self._held(points), Effort(time_limit and time_limit * len(numbers))
        narrowed = self._narrowed(centre, held)
        tangent = state.tangent[problem.column[narrowed.free]]
        try:
            states, errors, found = solve_round(narrowed, state, tangent, held, points, effort)
        except NoSolutionError:
            return
        found &= structure.are_valid(engine, held, self._regimes.unlimited)
        found &= [not self._passes_a_limit(z) for z in states]
        for row in np.flatnonzero(found & ~problem.is_close(states, state.z)):
            found[row] = not self._is_doubtful(states[row])
            errors[row] = verification.relative_residuals(problem, states[row]).max(initial=0)
        if not found.any():
            return
        if not found.all():
            numbers, states, errors = numbers[found], states[found], errors[found]
        reviews = verification.review_each(engine, problem, states, errors)
        for number, z, outputs, (violations, warnings) in zip(
            numbers.tolist(), states, self.outputs(states), reviews, strict=True
        ):
            if not violations:
                yield Followed(number, Solution(z, self.fixed, warnings), outputs)

    def _narrowed(self, centre: Vector, held: Vector) -> Narrowed:
        """It is kept with the compiled plant, for the next neighbourhood and the next study."""
        problem, kept = self.problem, self.engine.cache.get(key := (Narrowed, self.fixed.tobytes()))
        if kept is None or not kept.serves(centre, held):
            sources = problem.fixed & (held != centre).any(axis=0)
            sources[self.indices] = True
            kept = self.engine.cache[key] = Narrowed(problem, centre, sources)
        narrowed: Narrowed = kept
        return narrowed

    def _passes_a_limit(self, z: Vector) -> bool:
        """Whether a controller does, so that the state belongs to another regime."""
        return bool(self.engine.assembly.saturations and self._regimes.passed(z))

    def _is_doubtful(self, z: Vector) -> bool:
        return self._passes_a_limit(z) or any(redundancy.left_open(self.engine, self.problem, z))

    def _start_from(self, z: Vector) -> None:
        self._last = z
        try:
            self._state = self.linearised(z)
        except NoSolutionError:
            self._state = None

    @np.errstate(all="ignore")
    def _nearby(self, inputs: Vector) -> Vector | None:
        """By Broyden's method, or else by Newton's with continuation."""
        if (state := self._state) is None:
            return None
        problem, z = self.problem_of(state.z), self._held(inputs)
        trickling = stopping.with_trickles(self.engine, problem, z, self._last)
        if trickling is not None and self._last[trickling != z].any():
            return None
        free, limits = problem.free, problem.limits
        lead = state.tangent @ (inputs - self._last[self.indices])
        z[free] = np.clip(self._last[free] + lead, limits.lower[free], limits.upper[free])
        z, converged, steps, *_ = broyden(
            problem, z, state.factors, self.effort, 10, 10 * TOLERANCE
        )
        with suppress(NoSolutionError):
            if not converged:
                near = state._replace(z=self._last)
                self._state = self.settle(inputs, near, self._last, patient=True)
                return self._state.z
            if steps > _FRESH_STEPS or not problem.is_close(state.z, z):
                self._state = self.linearised(z)
        return z if converged else None
