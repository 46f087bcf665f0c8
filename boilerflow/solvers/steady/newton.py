"""Damped Newton's method on a square problem, and continuation from one solution to another."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from boilerflow.model.values import Vector
from boilerflow.solvers.compile.problem import Attempt, Effort, Problem

Method = Callable[[Problem, Vector, Effort], Attempt]
TOLERANCE = 1e-9
"""On the change that another step would make, relative to each variable's scale."""
_NOISE = 1e-7  # a step this small that no longer helps is rounding error
_STALE = 1e3  # times its size now, beyond which a variable's scale is out of date
_LEAST_STRIDE = 1e-4  # of the whole way
_CONTRACTION = 0.05  # of a step: if the next is smaller than this, the old factors still serve
_TO_BOUNDARY = 0.1  # of the gap to a limit that may not be reached, which a step must leave


@np.errstate(all="ignore")
def newton(
    problem: Problem,
    z: Vector,
    effort: Effort,
    most: int = 50,
    least_damping: float = 1e-4,
    offset: Vector | float = 0.0,
) -> Attempt:
    """Solve from `z`, within the variables' bounds, for residuals equal to `offset`.

    A step is judged by the size of the next one (Deuflhard's natural monotonicity test), which
    does not depend on how the equations are scaled.
    While steps shrink fast, the factors of the Jacobian are kept.
    """
    free, damping, blocked = problem.free, 1.0, problem.free[:0]
    if not len(free):
        return Attempt(True, z)
    residual = problem.core.residual(z) - offset
    step: Any = None
    for _ in range(most):
        effort.remaining()
        effort.iterations[effort.newton_counts_as] += 1
        if is_fresh := step is None:
            if (factors := problem.factorised(z)).solve is None:
                break
            step, scales = factors.step(residual), factors.scales
        size = np.linalg.norm(step)
        if not np.isfinite(size):
            break
        damping = min(1.0, 4 * damping)
        while True:
            trial, blocked = _within_bounds(problem, z, damping * step * scales)
            trial_residual = problem.core.residual(trial) - offset
            next_step = factors.step(trial_residual)
            if np.abs(next_step).max() < TOLERANCE:
                z = _within_bounds(problem, trial, next_step * scales)[0]
                if (scales < _STALE * problem.limits.scales(z)[free]).all():
                    return Attempt(True, z)
                # A step that is small beside a wild earlier value proves nothing.
                return newton(problem, z, effort, most // 2, least_damping, offset)
            if accepted := np.linalg.norm(next_step) <= (1 - damping / 4) * size:
                break
            if is_fresh and np.abs(step).max() < _NOISE:
                return Attempt(True, z)
            if not is_fresh:
                break
            damping /= 3
            if damping < least_damping:
                return Attempt(False, z, blocked)
        if accepted:
            z, residual = trial, trial_residual
        step = (
            next_step if damping == 1 and np.linalg.norm(next_step) < _CONTRACTION * size else None
        )
    return Attempt(False, z, blocked)


def nearby(problem: Problem, z: Vector, effort: Effort) -> Attempt:
    """From a start that should be close. It gives up soon, for a closer one to be made."""
    return newton(problem, z, effort, most=20, least_damping=0.01)


@np.errstate(all="ignore")
def undamped(problem: Problem, z: Vector, steps: int = 5, moving: Any = True) -> Vector:
    """A few whole steps of Newton's method, which can cross a corner where damped ones stall.

    `moving` masks the free variables that take them.
    """
    free, limits = problem.free, problem.limits
    for _ in range(steps):
        if (factors := problem.factorised(z)).solve is None:
            break
        step = factors.step(problem.core.residual(z)) * factors.scales * moving
        z = z.copy()
        z[free] = (z[free] + step).clip(limits.lower[free], limits.upper[free])
    return z


def continuation(
    problem: Problem,
    solved: Vector,
    target: Vector,
    effort: Effort,
    patience: int = 14,
    correct: Method = nearby,
) -> Attempt:
    """Move the fixed values from those of a solution to those of `target`, solving on the way.

    This is natural-parameter continuation. After `patience` strides that were too long, the
    attempt holds the last solution reached.
    """
    fixed, first = problem.fixed, solved

    def solve_at(share: float, near: Vector) -> Attempt:
        return correct(
            problem, np.where(fixed, target - (1 - share) * (target - first), near), effort
        )

    return _follow(solve_at, solved, patience)._replace(is_nearest=True)


@np.errstate(all="ignore")
def homotopy(problem: Problem, z: Vector, effort: Effort, patience: int = 10) -> Attempt:
    """The Newton homotopy: any start solves the equations less its residuals, which then fade."""
    if not np.isfinite(first := problem.core.residual(z)).all():
        return Attempt(False, z)

    def solve_at(share: float, near: Vector) -> Attempt:
        return newton(problem, near, effort, 15, 0.01, (1 - share) * first)

    return _follow(solve_at, z, patience, stride=0.3)._replace(passed=())


def _follow(
    solve_at: Callable[[float, Vector], Attempt], solved: Vector, patience: int, stride: float = 1.0
) -> Attempt:
    """From a share of 0 to 1, in strides that grow with success and shrink with failure."""
    reached, failures, blocked, passed = 0.0, 0, np.zeros(0, dtype=np.intp), [solved]
    while stride >= _LEAST_STRIDE and failures < patience:
        share = min(1.0, reached + stride)
        attempt = solve_at(share, passed[-1])
        if attempt.converged and share == 1:
            return attempt._replace(passed=passed)
        if attempt.converged:
            passed.append(attempt.z)
            reached, stride = share, 1.5 * (share - reached)
        else:
            stride, failures = (share - reached) / 3, failures + 1
            blocked = attempt.blocked if len(attempt.blocked) else blocked
    return Attempt(False, passed[-1], blocked, passed=passed)


def _within_bounds(problem: Problem, z: Vector, change: Vector) -> tuple[Vector, Any]:
    """`z` after a change to its free variables, and the indices that their bounds held back."""
    free, limits = problem.free, problem.limits
    now, lower, upper = z[free], limits.lower[free], limits.upper[free]
    lower = np.where(limits.open_lower[free], lower + _TO_BOUNDARY * (now - lower), lower)
    upper = np.where(limits.open_upper[free], upper - _TO_BOUNDARY * (upper - now), upper)
    moved = z.copy()
    moved[free] = np.clip(now + change, lower, upper)
    return moved, free[np.abs(moved[free] - now - change) > 1e-6 * limits.least_scale[free]]
