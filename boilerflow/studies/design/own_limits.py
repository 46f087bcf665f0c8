"""Limits of a plant's own, such as fins that touch, which a search takes up once it meets them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from boilerflow.model.values import Vector
from boilerflow.solvers.optimize.reduced_space import FEASIBLE
from boilerflow.solvers.steady.response import Response, State


class LimitMet(Exception):
    """A search ran into a limit of the plant's own, which it must take as a constraint."""

    def __init__(self, index: int, sense: int, value: float) -> None:
        super().__init__(index, sense, value)  # so that it can come back from a worker
        self.index, self.sense, self.value = index, sense, value


def look_for_limit(
    response: Response,
    start: State,
    end: Vector,
    spans: Vector,
    guarded: Sequence[Any],
    is_final: bool,
) -> None:
    """Raise LimitMet if a result has passed a limit of its own, or all but reached it.

    `spans` are the ranges of the varied inputs, and the `guarded` variables have their constraints
    already. Until the end `is_final`, a limit that is met together with theirs may be its twin.
    """
    engine, problem = response.engine, response.problem_of(start.z)
    limits, assembly = engine.limits, engine.assembly
    known = {assembly.index[id(variable)] for variable in guarded}
    first, last = problem.complete(start.z), problem.complete(end)
    scales = limits.scales(first)
    lower = assembly.spread([v.spec.lower for v in assembly.variables])  # also if reversible
    before, after = (np.array([z - lower, limits.upper - z]) / scales for z in (first, last))
    reach = np.zeros(len(first))  # for one that is at its limit from the start
    reach[problem.free] = np.abs(start.tangent[:, : len(spans)]) @ spans
    is_stuck = (after < FEASIBLE) & (reach > 1e-3 * scales)
    is_met = ((after < 1e-3) & (after < before / 10 - 1e-12)) | is_stuck
    is_met &= engine.system.used & ~problem.fixed
    met = np.argwhere(is_met)[np.argsort(after[is_met])].tolist()
    if not is_final and any(index in known for _, index in met):
        return
    for side, index in sorted(met, key=lambda each: assembly.owner(each[1]).hidden):
        is_shown = not assembly.owner(index).hidden
        if index not in known and (is_shown or after[side, index] < -FEASIBLE):
            sense, limit = (-1, limits.upper) if side else (1, lower)
            raise LimitMet(index, sense, limit[index] + sense * 1e-5 * scales[index])
