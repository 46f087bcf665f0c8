"""Compiled equations: residuals and exact sparse derivatives, as functions of one vector `z`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from boilerflow.errors import InputError
from boilerflow.kernels import Kernel
from boilerflow.model.values import Indices, Mask, Vector
from boilerflow.solvers.compile.batches import Batch, Evaluator
from boilerflow.solvers.compile.templates import Template, describe

_Members = tuple[list[int], list[int], list[float]]  # rows, and their variables and constants
_FEW = 2  # evaluations, after which more are likely to follow


class System:
    """Equations `left == right` over numbered variables, whichever of them are fixed.

    `index` maps the id of each Pyomo variable to its index in `z`.
    """

    def __init__(self, equations: Iterable[tuple[Any, Any]], index: Mapping[int, int]) -> None:
        grouped: dict[Template, _Members] = defaultdict(lambda: ([], [], []))
        for row, (left, right) in enumerate(equations):
            template, ids, own = describe(left, right)
            rows, variables, constants = grouped[template]
            try:
                variables += map(index.__getitem__, ids)
            except KeyError:
                raise InputError(
                    f"The equation {left!s:.60} == {right!s:.60} uses a variable of a block that "
                    "is not in this flowsheet. Add that block."
                ) from None
            rows.append(row)
            constants += own
        self.batches = [
            Batch(
                template,
                np.array(rows),
                np.array(variables, np.intp).reshape(len(rows), -1),
                np.array(constants, float).reshape(len(rows), -1),
            )
            for template, (rows, variables, constants) in grouped.items()
        ]
        self.size, self.row_count = len(index), sum(len(batch.rows) for batch in self.batches)
        self.defined = np.full(self.row_count, -1)
        """For each row of the form `variable == others`, that variable; otherwise -1."""
        for batch in self.batches:
            if batch.template.is_explicit:
                self.defined[batch.rows] = batch.variables[:, 0]
        self.all = Rows(self.batches, self.size)
        entries = (self.all.numbers[self.all.entry_rows], self.all.entry_columns)
        self.incidence = sparse.csr_array(
            (np.ones(len(entries[0]), dtype=np.int32), entries), shape=(self.row_count, self.size)
        )
        self.used: Mask = self.incidence.sum(axis=0) > 0

    def rows(self, keep: Mask, seldom: bool = False) -> Rows:
        """Some of the equations, ready to evaluate. Those used `seldom` are compiled late."""
        chosen = ((batch, keep[batch.rows]) for batch in self.batches)
        return Rows([batch.part(mask) for batch, mask in chosen if mask.any()], self.size, seldom)

    def kernels(self) -> list[Kernel]:
        found = (binding.kernel for batch in self.batches for binding in batch.template.bindings)
        return list(dict.fromkeys(found))


class Rows:
    """A set of equations, in an order of its own: `numbers` gives their rows in the system.

    The Jacobian has one entry for each variable of each equation, at (`entry_rows`,
    `entry_columns`), where rows count within this set and columns are indices in `z`.
    """

    def __init__(self, batches: Sequence[Batch], size: int, seldom: bool = False) -> None:
        self.batches, self.size, self._seldom = batches, size, seldom
        self.numbers = _joined([batch.rows for batch in batches])
        self.entry_columns = _joined([batch.variables.ravel() for batch in batches])
        widths = _joined([np.full(len(batch.rows), batch.template.width) for batch in batches])
        self.entry_rows = np.repeat(np.arange(len(widths)), widths)

    def __len__(self) -> int:
        return len(self.numbers)

    def residual(self, z: Vector) -> Vector:
        return self._residuals(z)

    def entries(self, z: Vector) -> Vector:
        """The Jacobian's entries."""
        return self._gradients(z)

    def jacobian(self, z: Vector) -> sparse.csr_array:
        """Derivatives by every variable, fixed or free."""
        indices = (self.entry_rows, self.entry_columns)
        return sparse.csr_array((self.entries(z), indices), shape=(len(self), self.size))

    def out_of_range(
        self, z: Vector, groups: Indices | None = None
    ) -> list[tuple[int, Kernel, str]]:
        """The row, the kernel and a sentence for each range that a kernel's argument leaves.

        The worst come first. Of like rows with one number in `groups`, only the worst is given.
        """
        return self._complaints(self._ranges[0](z), groups)

    def each_out_of_range(
        self, states: Vector, groups: Indices
    ) -> list[list[tuple[int, Kernel, str]]]:
        evaluate, low, high, *_ = self._ranges
        values = evaluate(states)
        pairs = zip(values, ((values < low) | (values > high)).any(axis=1), strict=True)
        return [self._complaints(each, groups) if is_out else [] for each, is_out in pairs]

    def _complaints(self, values: Vector, groups: Indices | None) -> list[tuple[int, Kernel, str]]:
        _, low, high, rows, which, ranges = self._ranges
        excess = np.maximum(low - values, values - high)
        outside = np.flatnonzero(excess > 0)
        outside = outside[excess[outside] > 1e-9 * np.abs(values[outside]) + 1e-15]
        outside = outside[np.lexsort((rows[outside], -excess[outside]))]
        if groups is not None and len(outside) > 1:
            kinds = groups[rows[outside]] * len(ranges) + which[outside]
            outside = outside[np.sort(np.unique(kinds, return_index=True)[1])]
        found = []
        for position in outside:
            kernel, name = ranges[which[position]]
            found.append((rows[position], kernel, kernel.complaint(name, values[position]) or ""))
        return found

    @cached_property
    def _residuals(self) -> Evaluator:
        return Evaluator("residual", self.batches, _FEW * self._seldom)

    @cached_property
    def _gradients(self) -> Evaluator:
        return Evaluator("gradient", self.batches)

    @cached_property
    def _ranges(self) -> tuple[Any, Vector, Vector, Indices, Indices, list[tuple[Kernel, str]]]:
        """For each argument that has a range: its limits, its row, and its index in the list."""
        ranges: list[tuple[Kernel, str]] = []
        rows, which = [], []
        ranged = [batch for batch in self.batches if batch.template.ranges]
        plain = [batch for batch in ranged if batch.template.ranged_variables]
        derived = [batch for batch in ranged if not batch.template.ranged_variables]
        for batch in plain + derived:
            count = len(batch.template.ranges)
            rows.append(np.repeat(batch.rows, count))
            which.append(np.tile(len(ranges) + np.arange(count), len(batch.rows)))
            ranges += batch.template.ranges
        limits = np.array([k.valid[name][:2] for k, name in ranges], dtype=float).reshape(-1, 2)
        indices = _joined([b.variables[:, b.template.ranged_variables].ravel() for b in plain])
        of_derived = Evaluator("ranged", derived, _FEW)

        def evaluate(z: Vector) -> Vector:
            return np.concatenate([z.take(indices, axis=-1), of_derived(z)], axis=-1)

        low, high = limits[_joined(which)].T.copy()
        return evaluate, low, high, _joined(rows), _joined(which), ranges


def _joined(parts: Sequence[Indices]) -> Indices:
    return np.concatenate(parts) if parts else np.zeros(0, dtype=np.intp)
