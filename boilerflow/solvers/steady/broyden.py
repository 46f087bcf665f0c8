"""Broyden's method: solving with the factors of a Jacobian from another state, close by."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from boilerflow.model.values import Vector
from boilerflow.solvers.compile.problem import Effort, Factors, Problem
from boilerflow.solvers.steady.newton import TOLERANCE

_LONGEST = 0.5  # of a scale: a first step beyond this needs damping, and so Newton's method
_GRACE, _CONTRACTION = 4.0, 0.4  # steps must stay within the first's times these, as 4 * 0.4**n


class Corrected(NamedTuple):
    """`before` is where the last step began, and has the `residuals`."""

    z: Vector
    converged: Any
    steps: int
    before: Vector
    residuals: Vector


@np.errstate(all="ignore")
def broyden(
    problem: Problem,
    start: Vector,
    factors: Factors,
    effort: Effort,
    most: int = 12,
    tolerance: float = TOLERANCE,
) -> Corrected:
    """From a state, or from several as rows. Each gives up as soon as its steps shrink too slowly.

    The updates of the inverse follow from the steps alone, so the factors are left as they are.
    """
    free, z = problem.free, np.array(start, ndmin=2)
    lower, upper = problem.limits.lower[free], problem.limits.upper[free]
    ends, before, converged = z.copy(), z.copy(), np.zeros(len(z), dtype=bool)
    residuals = np.full((len(z), len(problem.core)), np.nan)
    going, now, allowed = np.arange(len(z)), z[:, free], np.full(len(z), _LONGEST)
    taken: list[tuple[Vector, Vector]] = []  # each step, and its length squared
    while len(going):
        effort.remaining()
        effort.iterations[effort.newton_counts_as] += 1
        step = factors.step(found := problem.core.residual(z))
        size = _largest(step)
        for (earlier, square), (later, _) in pairwise(taken):
            step += later * (_dot(earlier, step) / square)
        for last, square in taken[-1:]:
            step /= 1 - _dot(last, step) / square
            size = np.maximum(size, _largest(step))
        now = np.minimum(np.maximum(now + step * factors.scales, lower), upper)
        goes_on = (size >= tolerance) & (size < allowed) & (len(taken) + 1 < most)
        allowed = _CONTRACTION * (allowed if taken else _GRACE * size)
        taken.append((step, _dot(step, step)))
        if not goes_on.all():
            done = going[stops := ~goes_on]
            converged[done], residuals[done] = size[stops] < tolerance, found[stops]
            ends[done] = before[done] = z[stops]
            ends[done[:, None], free] = now[stops]
            going, z, now, allowed = going[goes_on], z[goes_on], now[goes_on], allowed[goes_on]
            taken = [(step[goes_on], square[goes_on]) for step, square in taken]
        z[:, free] = now
    pick = slice(None) if start.ndim > 1 else 0
    return Corrected(ends[pick], converged[pick], len(taken), before[pick], residuals[pick])


def _largest(steps: Vector) -> Vector:
    return np.abs(steps).max(axis=1, initial=0)


def _dot(first: Vector, second: Vector) -> Vector:
    """Of each pair of rows. BLAS would wake its threads for this."""
    return np.einsum("ij,ij->i", first, second)[:, None]
