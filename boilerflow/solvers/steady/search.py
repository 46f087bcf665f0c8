"""Starting and solving: the order in which starts and methods are tried, cheapest first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import islice

import numpy as np

from boilerflow.model.values import Mask, Values, Vector
from boilerflow.solvers.compile.engine import Engine
from boilerflow.solvers.compile.partitions import mask_of
from boilerflow.solvers.compile.problem import Attempt, Effort, Problem
from boilerflow.solvers.steady import obstacles, rating, stopping
from boilerflow.solvers.steady.broyden import broyden
from boilerflow.solvers.steady.guess import first_guess
from boilerflow.solvers.steady.ipopt import solve_square
from boilerflow.solvers.steady.newton import Method as Method
from boilerflow.solvers.steady.newton import continuation, homotopy, nearby, newton, undamped
from boilerflow.solvers.steady.proportions import SIZE_TURNS, other_starts
from boilerflow.solvers.steady.scan import scan
from boilerflow.solvers.steady.sequential import Sequence
from boilerflow.solvers.steady.steering import Steering

_MOST_SWAPS = 5  # pairs of a free input and a fixed result that are scanned
_MOST_SWEEPS = 6
_BALANCINGS = 2  # the second has the heating steam and the flash that follow from the first


class Search:
    """For states that meet the equations, with the `fixed` values of `target`.

    `failures` gathers the attempts that found none, `witnesses` some states unlike one another,
    and `notes` what the user should know. With a `method`, that alone solves the whole plant.
    """

    def __init__(
        self,
        engine: Engine,
        target: Vector,
        fixed: Mask,
        effort: Effort,
        near: Vector | None = None,
        method: Method | None = None,
    ) -> None:
        self.problem = engine.problem(fixed)
        self.failures: list[Attempt] = []
        self.witnesses: list[Vector] = []
        self.notes: list[str] = []
        self.backwards = ""
        """A flow that would have to turn round, if the sweeps of a rating met one."""
        self._engine, self._target, self._effort, self._near = engine, target, effort, near
        self._method, self._correct = method, method or nearby

    def attempts(self, is_thorough: bool = True) -> Iterator[Attempt]:
        """A solution has all its results. The next is made only if this one is turned down."""
        for attempt in self._attempts(is_thorough):
            if attempt.converged:
                yield attempt._replace(z=self.problem.complete(attempt.z))
            else:
                states = map(self.problem.complete, (attempt.z, *attempt.passed))
                z, *passed = states if attempt.is_nearest else [attempt.z]
                self.failures.append(attempt._replace(z=z, passed=passed))
                yield attempt

    @cached_property
    def guess(self) -> Vector:
        """The cold start, which follows from the specification alone."""
        values = Values(self._engine.assembly, self._target, self.problem.fixed)
        return np.where(
            self.problem.fixed, self._target, first_guess(self._engine, self.problem, values)
        )

    @cached_property
    def rating(self) -> Problem:
        return rating.rating_of(self._engine, self.problem)

    @cached_property
    def steering(self) -> Steering:
        return Steering(self._engine, self.problem, self.rating, self._target)

    def obstacle(self, nearest: Vector | None = None) -> str:
        """A block's reason why there is no solution, if it holds whatever the free inputs are."""
        states = self.witnesses + [each.z for each in self.failures if each.is_nearest]
        if self.rating is not self.problem and not self.steering.are_unlike(states):
            return ""
        states += [] if nearest is None else [nearest]
        return obstacles.confirmed(self._engine, states, self._target, self.problem.fixed)

    def _attempts(self, is_thorough: bool) -> Iterator[Attempt]:
        """An earlier solution comes first only if it cannot decide which solution is found."""
        last = self._engine.last
        goes_first = last is not None and rating.has_one_solution(self._engine, self.problem)
        if (warm := last if self._near is None and goes_first else self._near) is not None:
            yield from self._from(warm)
        yield from self._from_cold(is_thorough)
        if last is not None and warm is None:
            self.notes.append(
                "This state was reached only from the solution before it, and a new flowsheet may "
                "not find it. Free the input `near` its value."
            )
            yield from self._from(last)

    def _from(self, solved: Vector) -> Iterator[Attempt]:
        """Its failure is left out, so that a message too owes nothing to an earlier solve."""
        trickling = stopping.with_trickles(self._engine, self.problem, self._target, solved)
        if trickling is not None and solved[trickling != self._target].any():
            yield from self._stopped([self._continued(self.problem, solved, trickling)])
        if self._method is None and (z := self._with_kept_factors(solved)) is not None:
            yield Attempt(True, z)
        if (attempt := self._continued(self.problem, solved, self._target)).converged:
            yield attempt

    def _with_kept_factors(self, solved: Vector) -> Vector | None:
        """Those of the last solve serve a small change, for a fraction of the cost of new ones."""
        problem, factors = self.problem, self.problem.last_factors
        start = np.where(problem.fixed, self._target, solved)
        if factors is None or factors.solve is None or not problem.is_close(factors.z, start):
            return None
        found = broyden(problem, start, factors, self._effort)
        return found.z if found.converged else None

    def _balanced_guess(self) -> Vector:
        """Guesses travel with the streams, but a demand sets flows and pressures against them.

        So the blocks guess again, with the flows and pressures of water that balance as known.
        """
        engine, problem, guess = self._engine, self.problem, self.guess
        assembly = engine.assembly
        ports = [port for block in assembly.equipment for port in block.outlets("water")]
        known = mask_of([assembly.index[id(v)] for p in ports for v in (p.flow, p.p)], len(guess))
        for _ in range(_BALANCINGS):
            z = Sequence.of(engine, problem).balanced(guess, self._effort)
            values = Values(assembly, np.where(known, z, self._target), problem.fixed | known)
            guess = np.where(problem.fixed, self._target, first_guess(engine, problem, values))
        return guess

    def _by_trickles(self) -> Iterator[Attempt]:
        engine, fixed = self._engine, self.problem.fixed
        trickling = stopping.with_trickles(engine, self.problem, self._target, self.guess)
        if trickling is not None:
            search = Search(engine, trickling, fixed, self._effort, method=self._method)
            yield from self._stopped(search._from_cold(is_thorough=False))

    def _stopped(self, trickling: Iterable[Attempt]) -> Iterator[Attempt]:
        """From the first of some attempts that converged. A failure here says nothing."""
        for z in islice((each.z for each in trickling if each.converged), 1):
            attempt = stopping.stopped(
                self._engine, self.problem, z, self._target, self._effort, self._correct
            )
            if attempt.converged:
                yield attempt

    def _from_cold(self, is_thorough: bool = True) -> Iterator[Attempt]:
        problem, effort = self.problem, self._effort
        yield (self._method or partial(newton, most=25, least_damping=0.02))(
            problem, self.guess, effort
        )
        if rating.has_one_solution(self._engine, problem):
            yield self._correct(problem, balanced := self._balanced_guess(), effort)
            if self._method is None:
                yield nearby(problem, undamped(problem, balanced, 3), effort)
        yield from self._by_trickles()
        if self.rating is not problem:
            yield from self._by_rating(is_thorough)
        if is_thorough or self.rating is problem:
            yield from self._by_sweeps(problem, self.guess)
        if is_thorough and not self.obstacle():
            yield from self._by_force()

    def _by_sweeps(
        self, problem: Problem, start: Vector, most: int = _MOST_SWEEPS
    ) -> Iterator[Attempt]:
        if self.obstacle():
            return
        sequence = Sequence.of(self._engine, problem)
        for swept in islice(sequence.sweeps(start, self._effort), most):
            yield self._correct(problem, swept, self._effort)
        if self._method is None:
            yield homotopy(problem, swept, self._effort)
        if self.rating is self.problem:
            self.witnesses += [self.guess, swept]
            self.backwards = sequence.backwards(swept, self._effort)

    def _by_force(self) -> Iterator[Attempt]:
        if self._method is None:
            yield newton(self.problem, self.guess, self._effort)
            yield solve_square(self.problem, self.guess, self._effort)

    def _by_rating(self, is_thorough: bool) -> Iterator[Attempt]:
        """Continuation keeps to the branch of the plant as built, so it comes before the rest."""
        starts = self._rated_states()
        if (first := next(starts, None)) is None:
            return
        yield self._continued(self.problem, first, self._target)
        if obstacles.confirmed(self._engine, [first, first], self._target, self.problem.fixed):
            for turn in SIZE_TURNS:  # to learn soon whether that holds
                self._witnessed(
                    self._continued(self.rating, first, self.steering.turned(first, turn), 3).z
                )
        has_one_swap = len(self.steering.inputs) == 1
        if is_thorough and has_one_swap:
            yield from self._scans(first)
        else:
            yield self.steering.steer(first, self._effort, self._correct)
        if not is_thorough or self.obstacle():
            return
        for start in starts:
            yield self.steering.steer(start, self._effort, self._correct)
            if self.obstacle():
                return
        if not has_one_swap:
            yield from self._scans()

    def _rated_states(self) -> Iterator[Vector]:
        """At the inputs that the blocks have guessed, and then at others."""
        guessed = self.steering.turned(self.guess, 0.0)
        if (attempt := self._correct(self.rating, guessed, self._effort)).converged:
            yield self._witnessed(attempt.z)
        for start in other_starts(
            self._engine, self.rating, self.steering, self.guess, self._effort
        ):
            if self._was_tried(start):
                continue
            attempts = self._by_sweeps(self.rating, start, _MOST_SWEEPS // 2)
            if found := next((each for each in attempts if each.converged), None):
                yield self._witnessed(found.z)

    def _was_tried(self, start: Vector) -> bool:
        """Whether the plant was rated near these inputs, or the one input turned past them."""
        if any(self.steering.are_alike(start, z) for z in self.witnesses):
            return True
        scans = (each for each in self.failures if each.is_exhaustive)
        spans = ((start[i], [z[i] for z in each.passed]) for each in scans for i in each.turned)
        return any(min(values) <= value <= max(values) for value, values in spans)

    def _witnessed(self, rated: Vector) -> Vector:
        self.witnesses.append(self.rating.complete(rated))
        return self.witnesses[-1]

    def _scans(self, rated: Vector | None = None) -> Iterator[Attempt]:
        """Along each free input in turn, with every other fixed value met."""
        engine, problem, scanned = self._engine, self.problem, set()
        for swap in islice(rating.swaps(engine, problem.fixed, self.rating.fixed), _MOST_SWAPS):
            if swap[0] in scanned:
                continue
            if (start := self._swapped_back(*swap) if rated is None else rated) is not None:
                scanned.add(swap[0])
                yield from scan(
                    engine, problem, start, swap, self._target, self._effort, self._correct
                )
                if self.obstacle():
                    return

    def _swapped_back(self, index: int, result: int) -> Vector | None:
        """A state with a free input held, at its start or its guess, and a result let go."""
        fixed, target = self.problem.fixed.copy(), self._target.copy()
        fixed[index], fixed[result] = True, False
        if self._engine.assembly.owner(index).start is None:
            target[index] = self.guess[index]
        search = Search(self._engine, target, fixed, self._effort, method=self._method)
        found = next(
            (each for each in search._from_cold(is_thorough=False) if each.converged), None
        )
        return None if found is None else search.problem.complete(found.z)

    def _continued(
        self, problem: Problem, solved: Vector, target: Vector, patience: int = 14
    ) -> Attempt:
        return continuation(problem, solved, target, self._effort, patience, self._correct)
