"""The part of a solved problem that moves with some of its fixed values, compiled for itself.

All else is as in that solution, and becomes plain numbers in the equations. What follows from
those alone, as the boiling point does from a drum's pressure, is then worked out only once.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from boilerflow.model.values import Mask, Vector
from boilerflow.solvers.compile.batches import Batch
from boilerflow.solvers.compile.partitions import Rearranged, downstream
from boilerflow.solvers.compile.problem import Problem

_MOST_KINDS = 4  # of equation, by their numbers, into which one batch is split
_ALIKE = 13  # digits to which such numbers must agree


class Narrowed(Problem):
    """It holds all that stays as in `solved`, whatever values the `sources` take."""

    def __init__(self, whole: Problem, solved: Vector, sources: Mask) -> None:
        system = whole.system
        rows, moved = downstream(system, system.used & ~whole.fixed, sources)
        self.solved, self._whole, self._stays = solved, whole.fixed, ~moved & ~sources & system.used
        parts = (
            part
            for batch in system.rows(rows).batches
            for part in _with_numbers(batch, solved, self._stays)
        )
        super().__init__(
            Rearranged(list(parts), system.size, system.row_count), whole.limits, ~moved
        )

    def serves(self, solved: Vector, held: Vector) -> bool:
        """Whether it does for rows of `held` values, round another solution."""
        is_same = np.abs(solved - self.solved) <= 1e-7 * self.limits.scales(solved)
        is_same = np.where(self._whole, (held == self.solved).all(axis=0), is_same)
        return bool(is_same[self._stays].all())

    def filled(self, held: Vector) -> Vector:
        """Rows of fixed values, with all else that stays."""
        return np.where(self._whole, held, self.solved)


def _with_numbers(batch: Batch, z: Vector, stays: Mask) -> Iterator[Batch]:
    """Only kernels cost enough to be worth that."""
    columns = np.flatnonzero(stays[batch.variables].all(axis=0))
    if not (batch.template.bindings and len(columns)):
        yield batch
        return
    mantissas, exponents = np.frexp(z[batch.variables[:, columns]])
    numbers = np.ldexp(mantissas.round(_ALIKE), exponents)
    if len(np.unique(numbers, axis=0)) > _MOST_KINDS:
        is_uniform = (numbers == numbers[0]).all(axis=0)
        columns, numbers = columns[is_uniform], numbers[:, is_uniform]
    for kind in dict.fromkeys(map(tuple, numbers.tolist())):
        part = batch.part((numbers == kind).all(axis=1))
        known = dict(zip(columns.tolist(), z[part.variables[0, columns]].tolist(), strict=True))
        yield part._replace(template=batch.template.with_numbers(known))
