"""Solving many points round one state, with that state's factors and a batch at a time.

The first batch is spread over the points, and starts along the sensitivities. Each later point
also takes the curvature from the nearest of those solved, and so starts nearer to its answer.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from boilerflow.model.values import Indices, Mask, Vector
from boilerflow.solvers.compile.batches import TOGETHER
from boilerflow.solvers.compile.narrowing import Narrowed
from boilerflow.solvers.compile.problem import Effort
from boilerflow.solvers.steady.broyden import broyden
from boilerflow.solvers.steady.newton import TOLERANCE
from boilerflow.solvers.steady.response import State

_FIRST = 4  # points that start along the sensitivities alone
_MOST_NODES = 32  # solved points from which one is interpolated
_FLATNESS = 0.5  # by which each higher power of the offsets is expected to matter less
_NUGGET = 1e-13  # which keeps the interpolation's matrix regular


class Round(NamedTuple):
    """Completed states, and the residuals of all that moved in them, scaled by the centre's."""

    states: Vector
    errors: Vector
    converged: Mask


@np.errstate(all="ignore")
def solve_round(
    problem: Narrowed, centre: State, tangent: Vector, held: Vector, inputs: Vector, effort: Effort
) -> Round:
    """For rows of `inputs`, and of all the `held` values. The `tangent` is of what is free."""
    free, limits, held = problem.free, problem.limits, problem.filled(held)
    factors = problem.factorised(centre.z)
    moves = np.vstack([inputs - centre.inputs, 0 * centre.inputs])
    offsets = moves / np.maximum(np.abs(moves).max(axis=0), 1e-300)
    distances: Any = sum((each[:, None] - each) ** 2 for each in offsets.T)
    states, residuals = held.copy(), np.zeros((len(held), len(problem.core)))
    bends = np.zeros((len(moves), len(free)))  # of each solution, away from the tangent
    is_solved, order = np.arange(len(moves)) == len(held), _spread(distances)
    count = min(math.comb(np.count_nonzero(moves.any(axis=0)) + 4, 4) + 1, _MOST_NODES)
    firsts = [n for n in (_FIRST, *range(TOGETHER, len(order), TOGETHER)) if n < len(order)]
    for batch in np.split(order, firsts) if factors.solve else ():
        solved = np.flatnonzero(is_solved)
        nodes = solved[np.argsort(distances[batch][:, solved], axis=1)[:, :count]]
        weights = _weights(offsets[nodes] - offsets[batch, None])
        along = centre.z[free] + np.einsum("ij,kj->ik", moves[batch], tangent)
        start, z = along + np.einsum("ij,ijk->ik", weights, bends[nodes]), held[batch]
        z[:, free] = start.clip(limits.lower[free], limits.upper[free])
        found = broyden(problem, z, factors, effort, tolerance=10 * TOLERANCE)
        states[batch], bends[batch] = found.before, found.z[:, free] - along
        residuals[batch], is_solved[batch] = found.residuals, found.converged
        if not found.converged.any():
            break
    return Round(problem.complete(states), residuals * factors.rows, is_solved[:-1])


def _spread(distances: Vector) -> Indices:
    """All but the last point, each the farthest from that and from those before it."""
    gaps, order = distances[-1, :-1].copy(), []
    for _ in range(len(gaps)):
        order.append(farthest := gaps.argmax())
        np.minimum(gaps, distances[farthest, :-1], out=gaps)
        gaps[farthest] = -1.0
    return np.array(order)


def _weights(offsets: Vector) -> Vector:
    """For each point, those of its nodes at these offsets: by kernel interpolation.

    The kernel is a power series, so the result is near to the polynomial of least degree.
    """
    products = np.einsum("ijd,ikd->ijk", offsets, offsets)
    radii = np.maximum(products.max(axis=(1, 2), keepdims=True), 1e-300)
    kernel = np.exp(_FLATNESS * products / radii) + _NUGGET * np.eye(offsets.shape[1])
    try:
        return np.linalg.solve(kernel, np.ones((*offsets.shape[:2], 1)))[..., 0]
    except np.linalg.LinAlgError:  # nodes that coincide; the sensitivities alone will do
        return np.zeros(offsets.shape[:2])
