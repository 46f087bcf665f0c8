"""How a plant's results follow some of its inputs: solved states, with exact derivatives."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from boilerflow.errors import InputError, NoSolutionError, SpecificationError
from boilerflow.model.values import Indices, Mask, Vector
from boilerflow.properties.combustion import pressure_at_altitude
from boilerflow.solvers.compile.engine import Engine
from boilerflow.solvers.compile.problem import Effort, Factors, Problem
from boilerflow.solvers.compile.system import Rows, System
from boilerflow.solvers.steady import diagnosis, verification
from boilerflow.solvers.steady.broyden import broyden
from boilerflow.solvers.steady.newton import TOLERANCE, continuation, newton
from boilerflow.solvers.steady.saturation import Regimes
from boilerflow.solvers.steady.solution import Solution, find_steady_state

_CHEAP_STEPS, _REMEMBERED = 6, 32


class State(NamedTuple):
    """A solution of the core. `slopes` has a row for each output and a column for each input.

    `tangent` is the same for the core's variables, and `factors` are its Jacobian's.
    """

    z: Vector
    inputs: Vector
    outputs: Vector
    slopes: Vector
    tangent: Vector
    factors: Factors


class Response:
    """The `expressions` as functions of the fixed values at `indices`. It changes no flowsheet.

    A pressure among them is absolute, unless they `stay_gauge`: that is for derivatives alone.
    """

    def __init__(
        self,
        engine: Engine,
        indices: Indices,
        expressions: Sequence[Any],
        effort: Effort,
        stay_gauge: bool = False,
    ) -> None:
        self.engine, self.effort = engine, effort
        self.indices, self.expressions = indices, expressions
        self._known = deque[Vector](maxlen=_REMEMBERED)
        assembly = engine.assembly
        self.base, self.fixed = assembly.read()
        self._regimes = Regimes(engine, self.fixed)
        self._problems: dict[bytes, Problem] = {}
        formulas = System(((each, 0.0) for each in expressions), assembly.index)
        self._formulas, self._order = formulas.all, np.argsort(formulas.all.numbers)
        self._needed: Mask = formulas.used
        for index in np.flatnonzero(self._needed & ~engine.system.used & ~self.fixed)[:1]:
            raise InputError(f"This plant has no {assembly.path(index)}.")
        pairs = zip(assembly.variables, assembly.starts, strict=True)
        gauges = {i: v.gauge for v, i in pairs if v.gauge is not None}
        self.gauges = {i: gauge for i, gauge in gauges.items() if stay_gauge or i not in indices}
        """The index of each pressure that was given as gauge, and so follows the ambient."""
        ambient = assembly.blocks[0].ambient
        self.ambient_p, self._altitude = (
            assembly.index[id(v)] for v in (ambient.p, ambient.altitude)
        )

    @property
    def problem(self) -> Problem:
        """A result that is in the core only to be followed may pass its limits until `verified`."""
        if (key := self.fixed.tobytes()) not in self._problems:
            engine = self.engine
            limits = engine.limits.without(engine.problem(self.fixed).column < 0)
            self._problems[key] = Problem(engine.system, limits, self.fixed, self._needed)
        return self._problems[key]

    def problem_of(self, z: Vector) -> Problem:
        """`fixed` follows the state at hand, in which a controller may rest at a limit."""
        self.fixed = self._regimes.held_in(z)
        return self.problem

    def solve(self, inputs: Vector) -> Solution:
        """The true state at these inputs, from the nearest known or by any other means."""
        near = None
        if self._known:
            spans = np.array([z[self.indices] for z in self._known]) - inputs
            spans /= np.maximum(np.ptp([*spans, 0 * inputs], axis=0), 1e-300)
            near = self._known[int(np.linalg.norm(spans, axis=1).argmin())]
        solution = find_steady_state(
            self.engine, self._held(inputs), self.fixed, self.effort, near=near
        )
        self._known.append(solution.z)
        return solution

    def outputs(self, z: Vector) -> Vector:
        return self._formulas.residual(z)[..., self._order]

    def at(self, inputs: Vector, near: State | None = None) -> State:
        """The state at these inputs, quickly if `near` is near; else NoSolutionError."""
        if near is not None:
            try:
                return self.step(inputs, near)
            except NoSolutionError:
                self.effort.remaining()
                self._known.append(self.problem_of(near.z).complete(near.z))
        try:
            return self.linearised(self.solve(inputs).z)
        except SpecificationError:
            raise
        except InputError as error:  # a block refuses values that a study chose, not the user
            raise NoSolutionError(str(error)) from None

    @np.errstate(all="ignore")
    def step(self, inputs: Vector, near: State, patient: bool = False) -> State:
        """The state reached from another, by continuation if `patient`; not yet `verified`."""
        if np.array_equal(inputs, near.inputs):
            return near
        return self.settle(inputs, near, near.z, near.tangent @ (inputs - near.inputs), patient)

    @np.errstate(all="ignore")
    def settle(
        self, inputs: Vector, near: State, guess: Vector, lead: Any = 0.0, patient: bool = False
    ) -> State:
        """As `step`, from a `guess` of `z`, to whose free variables a `lead` may be added."""
        problem, start = self.problem_of(near.z), self._held(inputs)
        free, limits, z = problem.free, problem.limits, start.copy()
        start[free] = guess[free]
        z[free] = np.clip(guess[free] + lead, limits.lower[free], limits.upper[free])
        # The other state's factors cost nothing, and serve while the steps shrink fast.
        found = broyden(problem, z, near.factors, self.effort, _CHEAP_STEPS, 10 * TOLERANCE)
        if found.converged:
            return self.linearised(found.z)
        is_far = found.steps < _CHEAP_STEPS
        if patient and is_far:
            attempt = continuation(problem, near.z, start, self.effort)
        else:
            attempt = newton(problem, start if is_far else found.before, self.effort, most=20)
        if not attempt.converged:
            raise NoSolutionError(diagnosis.not_converged(self.engine, problem, attempt))
        return self.linearised(attempt.z)

    def verified(self, state: State) -> Solution:
        """The whole solution, if it passes verification; else NoSolutionError."""
        z = self.problem_of(state.z).complete(state.z)
        violations, warnings = verification.review(self.engine, self.problem, z)
        if violations:
            raise NoSolutionError(violations[0])
        return Solution(z, self.fixed, warnings)

    @np.errstate(all="ignore")
    def linearised(self, z: Vector) -> State:
        """A solution with its derivatives, by the implicit function theorem."""
        problem, gauges = self.problem_of(z), list(self.gauges)
        entries = problem.core.entries(z)
        if (factors := problem.factorised(z, entries)).solve is None:
            raise NoSolutionError(
                "The plant's results do not follow smoothly from its inputs here."
            )
        moved = np.zeros((len(z), len(self.indices)))
        moved[self.indices, np.arange(len(self.indices))] = 1
        moved[gauges] += moved[self.ambient_p]
        if self._follows_altitude():
            rise = np.diff(pressure_at_altitude(z[self._altitude] + np.array([-0.5, 0.5])))
            moved[gauges] += rise * moved[self._altitude]
        pushed = _changes(problem.core, entries, moved)
        moved[problem.free] = tangent = (factors.scales * factors.step(pushed.T)).T
        slopes = _changes(self._formulas, self._formulas.entries(z), moved)[self._order]
        outputs = self.outputs(z)
        return State(z, z[self.indices], outputs, slopes, tangent, factors)

    def following_gauges(self) -> dict[int, float]:
        """The `gauges`, unless the ambient pressure is solved for: they then stay as they are."""
        return self.gauges if self.fixed[[self.ambient_p, self._altitude]].any() else {}

    def _follows_altitude(self) -> bool:
        return bool(self.fixed[self._altitude] and not self.fixed[self.ambient_p])

    def _held(self, inputs: Vector) -> Vector:
        """Of one set of inputs, or of each of their rows."""
        z = np.tile(self.base, (*inputs.shape[:-1], 1))
        z[..., self.indices] = inputs
        ambient_p = z[..., self.ambient_p]
        if self.gauges and self._follows_altitude():
            ambient_p = pressure_at_altitude(z[..., self._altitude])
        z[..., list(self.gauges)] = np.add.outer(ambient_p, list(self.gauges.values()))
        return z


def _changes(rows: Rows, entries: Vector, moved: Vector) -> Vector:
    """The Jacobian with these `entries`, times `moved`.

    What stays put is left out, since a derivative by it may be infinite: that of a root at zero.
    """
    kept = np.flatnonzero(np.count_nonzero(moved, axis=1)[rows.entry_columns])
    starts = np.searchsorted(rows.entry_rows[kept], np.arange(len(rows) + 1))
    matrix = (entries[kept], rows.entry_columns[kept], starts)
    changes: Vector = sparse.csr_array(matrix, (len(rows), len(moved))) @ moved
    return changes
