"""Equations of one template, evaluated together."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from boilerflow.model.values import Indices, Mask, Vector
from boilerflow.solvers.compile import tracing
from boilerflow.solvers.compile.templates import Template, Which

_LANES = 128  # doing each operation for this many numbers at once is several times faster
TOGETHER = 16
"""States that are evaluated at once, as the rows of one array."""
_ROUNDED_TO = 4  # states, so that few counts of them are compiled
_FILLS_LANES = 6000  # variables, from which a plant gains nothing by that


class Batch(NamedTuple):
    """Equations of one template: each one's row, variable indices and constants."""

    template: Template
    rows: Indices
    variables: Indices
    constants: Vector

    def part(self, keep: Mask) -> Batch:
        if keep.all():
            return self
        return Batch(self.template, self.rows[keep], self.variables[keep], self.constants[keep])


class Evaluator:
    """The `residual`, `gradient` or `ranged` of batches, as a function of `z`, row after row.

    Given several states as the rows of `z`, it gives a row for each. The first few calls for
    one state may be left `uncompiled`, as compiling takes as long as ten of them.
    """

    def __init__(self, which: str, batches: Sequence[Batch], uncompiled: int = 0) -> None:
        self._which, self._batches, self._uncompiled = which, batches, uncompiled
        self._together: dict[int, _Compiled] = {}

    def __call__(self, z: Vector) -> Vector:
        if z.ndim > 1:
            return self._in_groups(z)
        if not self._uncompiled:
            return self._compiled(z)
        self._uncompiled -= 1
        return np.concatenate([[], *(self._directly(batch, z) for batch in self._batches)])

    @cached_property
    def _compiled(self) -> _Compiled:
        return _Compiled([(batch, self._which) for batch in self._batches])

    def _in_groups(self, z: Vector) -> Vector:
        count, size = z.shape
        if count == 1 or size > _FILLS_LANES:
            return np.array([self(each) for each in z])
        if count > (most := _LANES // 2 if count >= _LANES / 2 else TOGETHER):
            return np.vstack([self(z[n : n + most]) for n in range(0, count, most)])
        states = _filled_up(count, _ROUNDED_TO).ravel()
        if len(states) not in self._together:
            parts = [(batch, self._which) for batch in self._batches]
            self._together[len(states)] = _Compiled(parts, size * np.arange(len(states)))
        return self._together[len(states)](z if len(states) == count else z[states])[:count]

    @np.errstate(all="ignore")
    def _directly(self, batch: Batch, z: Vector) -> Vector:
        # One row more, since an array of one would let a kernel branch, as symbols will not.
        rows = np.r_[: len(batch.rows), 0]
        arguments = z[batch.variables[rows].T], batch.constants[rows].T
        residual, *ranged = batch.template.run(*arguments, tracing.evaluate)
        outputs = ranged if self._which == "ranged" else [residual]
        return np.column_stack(np.broadcast_arrays(rows, *outputs)[1:])[:-1].ravel()


class Hessian:
    """The upper triangle of a weighted sum of the second derivatives of batches.

    `column` numbers the indices in `z` that vary, and is -1 for the rest. The entries are at `rows`
    and `columns` in that numbering, in the order of columns. An equation in more than the `widest`
    number of them is taken as straight.
    """

    def __init__(self, batches: Sequence[Batch], column: Indices, widest: float = np.inf) -> None:
        parts, places, first = [], [np.zeros((3, 0), np.intp)], 0
        for batch in batches:
            columns, equations = column[batch.variables], first + np.arange(len(batch.rows))
            first += len(batch.rows)
            varying = tuple(np.flatnonzero((columns >= 0).any(axis=0)).tolist())
            left, right = batch.template.curved(varying) if len(varying) <= widest else ([], [])
            if left:
                parts.append((batch, varying))
                pairs = np.sort([columns[:, left].ravel(), columns[:, right].ravel()], axis=0)
                places.append(np.vstack([pairs, np.repeat(equations, len(left))]))
        rows, columns, equations = np.hstack(places)
        self._kept = np.flatnonzero(rows >= 0)
        self._equations, self._compiled = equations[self._kept], _Compiled(parts)
        keys = (columns * len(column) + rows)[self._kept]
        unique, self._slots = np.unique(keys, return_inverse=True)
        self.columns, self.rows = np.divmod(unique, len(column))

    def __call__(self, z: Vector, weights: Vector) -> Vector:
        terms = self._compiled(z)[self._kept] * weights[self._equations]
        return np.bincount(self._slots, terms, len(self.rows)).astype(float, copy=False)


class _Compiled:
    """Each batch's function points at its slices of three arrays, so that calls copy nothing.

    If there are several states, each begins at one of the `offsets` in `z`, flattened.
    """

    def __init__(self, parts: Sequence[tuple[Batch, Which]], offsets: Indices | int = 0) -> None:
        calls = [_Call(batch, which, np.asarray(offsets)) for batch, which in parts]
        self._indices = np.concatenate([np.zeros(0, np.intp), *(call.indices for call in calls)])
        self._arguments = np.empty(len(self._indices))
        self._results = np.empty(sum(call.result_count for call in calls))
        self._guards = np.zeros(sum(call.guard_count for call in calls))
        order, read, written, guarded = [np.zeros((*np.shape(offsets), 0), np.intp)], 0, 0, 0
        for call in calls:
            order.append(written + call.order)
            call.point_at(
                self._arguments[read : (read := read + len(call.indices))],
                self._results[written : (written := written + call.result_count)],
                self._guards[guarded : (guarded := guarded + call.guard_count)],
            )
        self._calls, self._order, self._all_are_lean = calls, np.hstack(order), True

    def __call__(self, z: Vector) -> Vector:
        z.take(self._indices, out=self._arguments, mode="clip")
        for call in self._calls:
            call.run()
        if len(self._guards) and not (self._all_are_lean and self._guards.max() < 1):
            self._all_are_lean = all([call.heed_guard() for call in self._calls])  # noqa: C419
        return self._results.take(self._order, mode="clip")


class _Call:
    """One batch in each state: in its lean form, for as long as the guards allow."""

    def __init__(self, batch: Batch, which: Which, offsets: Indices) -> None:
        count = len(batch.rows) * offsets.size
        lanes = _LANES if count >= _LANES / 2 and isinstance(which, str) else 1
        states, rows = np.divmod(_filled_up(count, lanes), len(batch.rows))
        self._form = partial(batch.template.mapped, which, len(rows), lanes)
        self._is_lean = True if which in ("residual", "gradient") else None
        function = self._form(self._is_lean)
        variables = batch.variables[rows] + offsets.ravel()[states, None]
        self.indices = variables.transpose(0, 2, 1).ravel()
        self._constants = batch.constants[rows].transpose(0, 2, 1).ravel()
        self.result_count = function.nnz_out(0)
        self.guard_count = len(rows) * (function.n_out() - 1)
        slots = np.arange(self.result_count).reshape(len(rows), -1, lanes).transpose(0, 2, 1)
        self.order = slots.reshape(rows.size, -1)[:count].reshape(*offsets.shape, -1)

    def point_at(self, arguments: Vector, results: Vector, guards: Vector) -> None:
        self._arguments, self._results, self._guards = arguments, results, guards
        self._bind()

    def heed_guard(self) -> bool:
        """Change to the form that the last state calls for. True if there is nothing to watch."""
        if not self.guard_count:
            return True
        if (may_be_lean := not (self._guards >= 1).any()) != self._is_lean:
            self._is_lean = may_be_lean
            self._bind()
            self.run()
        return may_be_lean

    def _bind(self) -> None:
        self._buffer, self.run = self._form(self._is_lean).buffer()
        self._buffer.set_arg(0, self._arguments.data)
        if len(self._constants):
            self._buffer.set_arg(1, self._constants.data)
        self._buffer.set_res(0, self._results.data)
        if self.guard_count:
            self._buffer.set_res(1, self._guards.data)


def _filled_up(count: int, size: int) -> Indices:
    """The numbers below `count` in rows of `size`, with copies of the last to fill the last row."""
    return np.minimum(np.arange(count + -count % size), count - 1).reshape(-1, size)
