"""The path from compiled equations to a steady state: check, start, solve and verify."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from boilerflow.model.values import Mask, Vector
from boilerflow.solvers.compile.engine import Engine
from boilerflow.solvers.compile.problem import Effort, Problem
from boilerflow.solvers.steady import rating, redundancy, structure, verdict, verification
from boilerflow.solvers.steady.newton import nearby
from boilerflow.solvers.steady.saturation import UNSATURATED, Regime, Regimes
from boilerflow.solvers.steady.search import Method as Method
from boilerflow.solvers.steady.search import Search

_MOST_REGIMES = 12


class Solution(NamedTuple):
    z: Vector
    fixed: Mask
    warnings: list[str]


def find_steady_state(
    engine: Engine,
    z: Vector,
    fixed: Mask,
    effort: Effort,
    method: Method | None = None,
    near: Vector | None = None,
) -> Solution:
    """A state that passes verification, with the `fixed` indices of `z` held.

    The flowsheet is not touched. With a `method`, that alone solves the whole plant. `near` is a
    solution that a study has just found, from which to go on. Of several states, one in which
    every stream runs forwards is preferred, and a controller rests at a limit only if it must. The
    solution's own `fixed` then differs.
    """
    return _Finder(engine, z, Regimes(engine, fixed), effort, method, near).solution()


@dataclass
class _Trial:
    """The search in one regime, and why its states were turned down."""

    search: Search
    rejections: list[str] = field(default_factory=list)
    open_ones: list[str] = field(default_factory=list)


@dataclass
class _Finder:
    """Searches with nothing at a limit, and in each regime that this search points to."""

    engine: Engine
    z: Vector
    regimes: Regimes
    effort: Effort
    method: Method | None
    near: Vector | None
    trials: dict[Regime, _Trial] = field(default_factory=dict)

    def solution(self) -> Solution:
        engine, regimes = self.engine, self.regimes
        posed = (r for r in (UNSATURATED, *regimes.singly()) if self._is_posed(r))
        usual = next(posed, UNSATURATED)  # a check valve between two given pressures must be shut
        structure.check(engine, regimes.target(self.z, usual), regimes.pinned(usual))
        warm = [] if self.near is None else [regimes.of(self.near)]
        if solution := self._first_of([*warm, usual]):
            return solution
        first = self.trials[usual]
        if first.search.failures and (solution := self._first_of(regimes.singly())):
            return solution
        raise verdict.explain(engine, first.search, first.rejections, first.open_ones)

    def _is_posed(self, regime: Regime) -> bool:
        return self.engine.is_well_posed(self.regimes.pinned(regime))

    def _first_of(self, regimes: Iterable[Regime]) -> Solution | None:
        for regime in regimes:
            may_try = regime not in self.trials and (len(self.trials) < _MOST_REGIMES or not regime)
            if may_try and self._is_posed(regime) and (solution := self._in_regime(regime)):
                return solution
        return None

    def _in_regime(self, regime: Regime) -> Solution | None:
        engine, regimes, last_resort = self.engine, self.regimes, None
        target, fixed = regimes.target(self.z, regime), regimes.pinned(regime)
        search = Search(engine, target, fixed, self.effort, self.near, self.method)
        self.trials[regime] = trial = _Trial(search)
        for attempt in search.attempts(is_thorough=not regime):
            z = attempt.z
            if not attempt.converged:
                is_telling = len(search.failures) > 1  # the first may hardly have left its guess
                used_up = regimes.touched(search.problem, z, regime) if is_telling else ()
                if solution := self._first_of(_with_more(regime, used_up)):
                    return solution
                continue
            if solution := self._first_of(_with_more(regime, passed := regimes.passed(z))):
                return solution
            if regime and not passed:
                return self._at_limits(trial, regime, z)
            if (solution := self._verified(trial, search.problem, z)) is None:
                is_repeated = trial.rejections.count(trial.rejections[-1]) > 1
                if is_repeated and rating.has_one_solution(engine, search.problem):
                    break
            elif (
                self.near is None
                and verification.runs_backwards(engine, z)
                and not rating.has_one_solution(engine, search.problem)
            ):
                last_resort = last_resort or solution
            else:
                return solution
        return last_resort

    def _at_limits(self, trial: _Trial, regime: Regime, pinned: Vector) -> Solution | None:
        """The limiting equations hold near a pinned state only if each error pushes outwards."""
        problem = self.engine.problem(self.regimes.limited(regime))
        start = np.where(problem.fixed, self.regimes.target(pinned), pinned)
        if (attempt := nearby(problem, start, self.effort)).converged:
            return self._verified(trial, problem, problem.complete(attempt.z))
        return self._first_of(fewer for margin in regime if (fewer := regime - {margin}))

    def _verified(self, trial: _Trial, problem: Problem, z: Vector) -> Solution | None:
        violations, warnings = verification.review(self.engine, problem, z)
        if not violations:
            violations, notes = redundancy.left_open(self.engine, problem, z)
            warnings += notes
            trial.open_ones += violations
        trial.rejections += violations[:1]
        return None if violations else Solution(z, problem.fixed, warnings + trial.search.notes)


def _with_more(regime: Regime, margins: Collection[int]) -> list[Regime]:
    """With all of some more margins pinned, and then with each."""
    return [regime | set(margins), *(regime | {margin} for margin in margins)] if margins else []
