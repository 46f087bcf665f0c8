"""A compiled system with a choice of what is fixed, reduced to what must be iterated on."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from boilerflow.errors import NoSolutionError
from boilerflow.model.values import Indices, Mask, Vector
from boilerflow.process import check_interrupt
from boilerflow.solvers.compile.linear import Solver, chain_order, factorise
from boilerflow.solvers.compile.system import Rows, System

_CLOSE = 0.2  # of each scale, within which two states have about the same Jacobian


class Limits(NamedTuple):
    """For each index in `z`: its bounds, whether they may not be reached, and its least scale.

    Indices that share a number in `family`, if it is not negative, are scaled alike.
    """

    lower: Vector
    upper: Vector
    open_lower: Mask
    open_upper: Mask
    least_scale: Vector
    family: Indices

    def scales(self, z: Vector) -> Vector:
        """The size against which each variable's error is judged."""
        size = np.maximum(np.abs(z), self.least_scale)
        largest = np.zeros(self.family.max(initial=0) + 2)
        np.maximum.at(largest, self.family, size)
        largest[-1] = 0.0
        return np.maximum(size, 1e-2 * largest[self.family])

    def without(self, lifted: Mask) -> Limits:
        """These limits, with none on the `lifted` variables."""
        return self._replace(
            lower=np.where(lifted, -np.inf, self.lower),
            upper=np.where(lifted, np.inf, self.upper),
            open_lower=self.open_lower & ~lifted,
            open_upper=self.open_upper & ~lifted,
        )


class Attempt(NamedTuple):
    """Where a method ended. `blocked` lists the indices in `z` that their bounds held back.

    One that failed `is_nearest` if its `z` is a solution for other fixed values, on the way.
    `passed` has all such solutions that it went through. If it `turned` one input, it
    `is_exhaustive` where only limits ended that, both ways.
    """

    converged: bool
    z: Vector
    blocked: Indices = np.zeros(0, dtype=np.intp)
    is_nearest: bool = False
    passed: Sequence[Vector] = ()
    turned: Sequence[int] = ()
    is_exhaustive: bool = False


@dataclass
class Effort:
    """The iterations spent by each method, and the time that is left."""

    time_limit: float | None = None
    iterations: Counter[str] = field(default_factory=Counter)
    started: float = field(default_factory=time.perf_counter)
    newton_counts_as: str = "Newton"

    def spent_on(self, name: str) -> Effort:
        """The same clock and counts, with Newton's iterations under another name."""
        return replace(self, newton_counts_as=name)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def remaining(self) -> float:
        """Seconds left; an error if there are none."""
        check_interrupt()
        if self.time_limit is None:
            return 1e9
        if self.seconds >= self.time_limit:
            raise NoSolutionError(f"No solution within the time limit of {self.time_limit:g} s.")
        return self.time_limit - self.seconds


class Factors(NamedTuple):
    """The core's Jacobian at `z`, in the `scales` of the free variables and with `rows` of size 1.

    `solve` is None if it is singular.
    """

    z: Vector
    scales: Vector
    rows: Vector
    solve: Solver | None

    def step(self, residuals: Vector) -> Vector:
        """Newton's, in those scales. Several sets of residuals are rows."""
        assert self.solve is not None
        return -self.solve((self.rows * residuals).T).T


class Problem:
    """The `core` equations and the `free` variables that must be solved together.

    A result defined as `variable == expression`, on which nothing else depends, is left out and
    computed afterwards by `complete`. Indices in `keep` stay in the core regardless.
    """

    def __init__(
        self, system: System, limits: Limits, fixed: Mask, keep: Mask | None = None
    ) -> None:
        self.system, self.limits, self.fixed = system, limits, fixed
        self.in_core = np.ones(system.row_count, dtype=bool)
        removable = ~fixed if keep is None else ~fixed & ~keep
        explicit = (system.defined >= 0) & removable[system.defined]
        self._levels: list[Mask] = []
        while True:
            uses = system.incidence.T @ self.in_core.astype(np.int32)
            level = self.in_core & explicit & (uses[system.defined] == 1)
            if not level.any():
                break
            self._levels.insert(0, level)
            self.in_core &= ~level
        self.core = system.rows(self.in_core)
        free = np.flatnonzero((uses > 0) & ~fixed)
        self.free: Indices = free[chain_order(system.incidence[self.in_core][:, free])]
        self.column = np.full(system.size, -1)
        """For each index in `z`, its position in `free`, or -1."""
        self.column[self.free] = np.arange(len(self.free))
        self._held = np.flatnonzero(fixed)
        self.cache: dict[Any, Any] = {}
        self._last_rows: tuple[Vector, Vector] | None = None
        self.last_factors: Factors | None = None

    def complete(self, z: Vector) -> Vector:
        """`z` with the results that follow from the core. Several states are rows."""
        z = z.copy()
        for rows in self._results:
            indices = self.system.defined[rows.numbers]
            first, *more = rows.batches
            if not more and first.template.program == (0, 1):  # copies, as from cell to cell
                z[..., indices] = z[..., first.variables[:, 1]]
            else:
                z[..., indices] = 0.0
                z[..., indices] = 0.0 - rows.residual(z)
        return z

    def scaled_jacobian(
        self, z: Vector, scales: Vector, entries: Vector | None = None
    ) -> tuple[sparse.csc_array, Vector]:
        """The core's Jacobian by the free variables, with rows of size 1, and the rows' factors."""
        order, rows, pointers = self.pattern
        entries = self.core.entries(z) if entries is None else entries
        entries = entries[order] * scales[self.core.entry_columns[order]]
        sizes = np.zeros(len(self.core))
        np.maximum.at(sizes, rows, np.abs(entries))
        factors = 1 / np.where(sizes > 0, sizes, 1.0)
        self._last_rows = z, factors
        shape = (len(self.core), len(self.free))
        return sparse.csc_array((entries * factors[rows], rows, pointers), shape=shape), factors

    def factorised(self, z: Vector, entries: Vector | None = None) -> Factors:
        """The Jacobian's `entries` may be at hand."""
        scales = self.limits.scales(z)
        jacobian, rows = self.scaled_jacobian(z, scales, entries)
        solve = factorise(jacobian) if len(self.free) else np.asarray
        self.last_factors = Factors(z, scales[self.free], rows, solve)
        return self.last_factors

    def row_factors(self, z: Vector) -> Vector:
        """What makes the core's residuals relative at `z`; those of a state close by will do."""
        if (last := self._last_rows) is not None and self.is_close(last[0], z):
            return last[1]
        return self.scaled_jacobian(z, self.limits.scales(z))[1]

    def factors_near(self, z: Vector) -> Factors:
        """The same for the Jacobian's factors."""
        if (last := self.last_factors) is not None and self.is_close(last.z, z):
            return last
        return self.factorised(z)

    def tangent(self, z: Vector, moved: Indices) -> Vector | None:
        """dz by each of some fixed values at a solution, by the implicit function theorem."""
        if (factors := self.factorised(z)).solve is None:
            return None
        slopes = np.zeros((len(z), len(moved)))
        slopes[moved, np.arange(len(moved))] = 1
        pushed = self.core.jacobian(z)[:, moved].toarray()
        slopes[self.free] = (factors.scales * factors.step(pushed.T)).T
        return slopes

    def is_close(self, states: Vector, z: Vector) -> Any:
        """Whether a state, or each of several, has about the Jacobian that `z` has."""
        is_result = ~self.fixed & (self.column < 0)
        return ((np.abs(states - z) <= self.reach(z)) | is_result).all(axis=-1)

    def reach(self, z: Vector) -> Vector:
        """How far each value may be from `z`'s in a state that is close.

        A fixed one goes at most halfway to 0 or to a limit, where the Jacobian may be singular.
        """
        reach, held, limits = _CLOSE * self.limits.scales(z), self._held, self.limits
        room = np.abs([z[held], z[held] - limits.lower[held], z[held] - limits.upper[held]])
        reach[held] = np.minimum(reach[held], room.min(axis=0) / 2)
        return reach

    @cached_property
    def pattern(self) -> tuple[Indices, Any, Any]:
        """The core's entries for free variables in column order, their rows, and column starts."""
        columns = self.column[self.core.entry_columns]
        kept = np.flatnonzero(columns >= 0)
        order = kept[np.argsort(columns[kept], kind="stable")]
        pointers = np.searchsorted(columns[order], np.arange(len(self.free) + 1))
        return order, self.core.entry_rows[order].astype(np.int32), pointers.astype(np.int32)

    @cached_property
    def _results(self) -> list[Rows]:
        return [self.system.rows(level, seldom=True) for level in self._levels]
