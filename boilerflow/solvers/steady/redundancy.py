"""Fixed values that say one thing twice, which only the numbers can show.

Counting passes a duty and a stack temperature as two facts. With the gas given they are one, and
something else is then left open.
"""

from __future__ import annotations

import numpy as np

from boilerflow.model.values import Vector
from boilerflow.solvers.compile.engine import Engine
from boilerflow.solvers.compile.linear import Solver, factorise
from boilerflow.solvers.compile.partitions import mask_of
from boilerflow.solvers.compile.problem import Problem
from boilerflow.solvers.steady import diagnosis
from boilerflow.solvers.steady.rating import is_size
from boilerflow.solvers.steady.search import Search

_DEPENDENT = 1e-9  # the least singular value of slopes in rows of length 1, below which they are so
_EFFECT = 1e-4
_NUDGE = 1e-14
_OPEN = 1e11  # what a residual of 1 would move an unknown by, in its scales, if nothing holds it


def among_results(engine: Engine, search: Search) -> str:
    """Say so if some fixed results move as one, whatever the free inputs do."""
    if search.rating is search.problem or len(search.witnesses) < 2:
        return ""
    steering, found = search.steering, set()
    for z in search.witnesses:
        if (slopes := steering.slopes(z)) is None or not np.isfinite(slopes).all():
            continue
        lengths = np.linalg.norm(slopes, axis=1)
        moving = lengths > _DEPENDENT
        # Where an input has no effect, as on a surface far too large, any results move as one.
        if moving.sum() < 2 or (np.abs(slopes).max(axis=0) < _EFFECT).any():
            continue
        left, values, _ = np.linalg.svd(slopes[moving] / lengths[moving, None])
        tied = (
            np.abs(left[:, -1]) > 1e-4 if values[-1] < _DEPENDENT else np.zeros(moving.sum(), bool)
        )
        found.add(tuple(steering.results[moving][tied].tolist()))
    if len(found) != 1 or not (results := found.pop()):
        return ""
    assembly = engine.assembly
    named = [diagnosis.named(engine, search.guess, index) for index in results]
    inputs = " and ".join(map(assembly.path, steering.inputs.tolist()))
    both, other = ("both", "other") if len(named) == 2 else ("all", "others")
    return (
        f"The flowsheet is over-specified: {' and '.join(named)} are {both} fixed, but each "
        f"follows from the {other}. That leaves {inputs} open. Free one of the results, and fix "
        "another value in its place."
    )


def left_open(engine: Engine, problem: Problem, z: Vector) -> tuple[list[str], list[str]]:
    """A violation or a warning, if the equations would hold as well at other values than `z`'s.

    A flow, a pressure or a size that is open makes the state worthless. The share of no flow does
    no harm.
    """
    if not len(problem.free):
        return [], []
    if "probe" not in problem.cache:
        problem.cache["probe"] = np.random.default_rng(0).uniform(0.5, 1, len(problem.free))
    solve = problem.factors_near(z).solve or _nudged_solver(problem, z)
    if solve is None or not (moved := np.abs(solve(problem.cache["probe"]))).max() > _OPEN:
        return [], []
    is_loose = mask_of(problem.free[moved > 1e-3 * moved.max()], len(z))
    alias_of = engine.assembly.representative
    loose = map(
        engine.assembly.owner, np.flatnonzero(np.isin(alias_of, alias_of[is_loose])).tolist()
    )
    named = sorted(
        (v for v in loose if not v.hidden and v.link is None),
        key=lambda v: (not v.is_input, not v.is_freed),
    )
    for variable in (
        v for v in named if v.spec.unit in ("kg/s", "Pa") or (v.is_input and is_size(v))
    ):
        return [
            f"Nothing settles {variable.path}: the equations hold as well at other values of it. "
            "Some fixed value or equation follows from the rest. Put another in its place."
        ], []
    return [], [
        f"Any other {v.path} would do as well in this state." for v in named[:1] if v.is_freed
    ]


def _nudged_solver(problem: Problem, z: Vector) -> Solver | None:
    """For a Jacobian that is singular to the last digit."""
    jacobian = problem.scaled_jacobian(z, problem.limits.scales(z))[0]
    jacobian.data += np.random.default_rng(0).normal(0, _NUDGE, jacobian.nnz)
    return factorise(jacobian)
