"""A design problem as the user posed it: a search for each combination of settings."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeVar

import numpy as np

from boilerflow.errors import InputError, NoSolutionError
from boilerflow.model.expressions import Formula, Requirement, formula, listed, requirements
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.values import Vector
from boilerflow.quantities import show
from boilerflow.solvers.compile.problem import Effort
from boilerflow.solvers.optimize.full_space import Minimiser
from boilerflow.solvers.optimize.joint import Design
from boilerflow.solvers.steady import external
from boilerflow.solvers.steady.response import Response
from boilerflow.studies.design.branching import best_allowed
from boilerflow.studies.design.duties import Duties, read_duties
from boilerflow.studies.design.own_limits import LimitMet
from boilerflow.studies.design.search import Bound, Found, Goal, Search
from boilerflow.studies.inputs import Factor, holding, read_vary
from boilerflow.studies.steady import engine_of

Answer = TypeVar("Answer")
MAX_COMBINATIONS = 200
_FEW_LIMITS = 6
_SECOND_OPINIONS = 4  # starts that must all fail before constraints are said to conflict
_HAIR = 1e-4  # of an output's size: a miss by less proves no conflict, as a sliver may be feasible


class Objective(NamedTuple):
    """`sign` is 1 to minimise, and -1 to maximise."""

    text: Any
    sign: int


def objectives_of(maximize: Any, minimize: Any) -> list[Objective]:
    highest = [Objective(text, -1) for text in listed("maximize", maximize)]
    return highest + [Objective(text, 1) for text in listed("minimize", minimize)]


class Limit(NamedTuple):
    """A requirement as it holds in one `case`; or with no name, in all alike."""

    requirement: Requirement
    case: str

    @property
    def text(self) -> str:
        return self.named(self.requirement.text)

    def named(self, text: str) -> str:
        return f"{self.case}: {text}" if self.case else text


class Variant:
    """One combination of settings. Its outputs are the objectives, and then the `limits`."""

    def __init__(
        self,
        flowsheet: Flowsheet,
        settings: Mapping[str, Any],
        shared: Sequence[Factor],
        duties: Duties,
        objectives: Sequence[Objective],
        constraints: Sequence[Any],
        effort: Effort,
        program: Minimiser | None,
    ) -> None:
        self.settings, self.objectives, self.duties = settings, objectives, duties
        paths = [*(factor.path for factor in shared), *duties.paths]
        for path in (path for path in paths if paths.count(path) > 1):
            raise InputError(f"{path} is in more than one of vary, vary_each and the cases.")
        self.flowsheet, self.engine, self._indices = holding(flowsheet, paths, settings)
        self._factors, self._effort, self._program = duties.factors(shared), effort, program
        self._aims = [
            (cases, formula(self.flowsheet, text))
            for cases, text in (duties.scope(objective.text) for objective in objectives)
        ]
        self._required = [
            (cases, requirement)
            for cases, text in map(duties.scope, constraints)
            for requirement in requirements(self.flowsheet, text)
        ]
        self._posed, self._met = (shared, duties, objectives, constraints), list[LimitMet]()
        self._guarded: list[Any] = []
        self._compile()

    def recipe(self) -> tuple[Any, ...]:
        """The arguments from which `from_recipe` makes it again, with its flowsheet first."""
        met = [(each.index, each.sense, each.value) for each in self._met]
        limit = self._effort.time_limit and self._effort.remaining()
        return self.flowsheet, self._posed, limit, self._program, met

    @classmethod
    def from_recipe(
        cls, flowsheet: Flowsheet, posed: Any, limit: float | None, program: Any, met: Any
    ) -> Variant:
        shared, duties, objectives, constraints = posed
        variant = cls(
            flowsheet, {}, shared, duties, objectives, constraints, Effort(limit), program
        )
        for each in met:
            variant._take_up(LimitMet(*each))
        return variant

    @property
    def constraints(self) -> list[str]:
        """As they were stated, and any limits of the plant that the search has met."""
        return list(dict.fromkeys(self._for(cases, each.text) for cases, each in self._required))

    def within_own_limits(self, action: Callable[..., Answer], *arguments: Any) -> Answer:
        """Run `action(self, ...)`, and again with each limit that it meets as a constraint."""
        while True:
            try:
                return action(self, *arguments)
            except LimitMet as met:
                self._take_up(met)

    def _take_up(self, met: LimitMet) -> None:
        assembly = self.engine.assembly
        path, spec = assembly.path(met.index), assembly.owner(met.index).spec
        text = f"{path} {spec.limit_broken_by(met.value)} (a limit of the plant)"
        own = Formula(path, assembly.data[met.index], spec.unit, spec.scale)
        self._required.append((None, Requirement(text, own, met.sense, met.value)))
        self._guarded.append(own.expression)
        self._met.append(met)
        self._compile()

    def _compile(self) -> None:
        duties, first = self.duties, len(self._aims)
        stated = [each for _, each in self._aims] + [each.formula for _, each in self._required]
        expressions = [each.expression for each in stated]
        response = Response(self.engine, self._indices, expressions, self._effort)
        rows = [(number, duties.mean_of(cases)) for number, (cases, _) in enumerate(self._aims)]
        formulas = [each._replace(text=self._for(cases, each.text)) for cases, each in self._aims]
        self.limits: list[Limit] = []
        differs = duties.differ_in(response)
        for number, (cases, required) in enumerate(self._required, first):
            # A limit on the hardware alone is posed once, or its price would be split at random.
            for case in (cases or range(len(duties.names))) if differs[number] else [0]:
                self.limits.append(Limit(required, duties.names[case] * bool(differs[number])))
                rows.append((number, duties.mean_of([case])))
                formulas.append(required.formula)
        posed = (limit.requirement for limit in self.limits)
        self.bounds = [Bound(row, r.sense, r.bound) for row, r in enumerate(posed, first)]
        joint = duties.joined(response, rows)
        self.search = Search(joint, self._factors, formulas, self._program, self._guarded)

    def _for(self, cases: Sequence[int] | None, text: str) -> str:
        return f"{', '.join(self.duties.names[n] for n in cases)}: {text}" if cases else text

    def goal(self, weights: Sequence[float] | Vector, *more: Bound) -> Goal:
        """To minimise the objectives, each with its sign and a weight."""
        costs = np.zeros(len(self.search.formulas))
        costs[: len(weights)] = np.multiply(weights, [each.sign for each in self.objectives])
        return Goal(costs, [*self.bounds, *more], self.search.low, self.search.high)

    def optima(self, goal: Goal, starts: int) -> list[Found]:
        """The optimum from each start that reaches one, best first; an error if none does."""
        ends: list[Found] = []
        for start in self.search.starts(max(starts, _SECOND_OPINIONS)):
            try:
                ends.append(best_allowed(self.search, goal, start))
            except NoSolutionError as error:
                self.search.joint.effort.remaining()
                failure = error
            if len(ends) >= starts and any(end.is_feasible for end in ends):
                break
        if not ends:
            raise failure
        if not any(end.solution for end in ends):  # seek any design at all, before giving up
            inside = self.search.nearest(goal, self._nearest(goal, ends).state)
            ends.append(
                best_allowed(self.search, goal, inside.state) if inside.is_feasible else inside
            )
        if not (feasible := [end for end in ends if end.is_feasible]):
            raise NoSolutionError(self._conflict(goal, ends))
        return sorted(feasible, key=lambda end: end.cost)

    def _conflict(self, goal: Goal, ends: Sequence[Found]) -> str:
        """Name constraints that cannot hold together, although any fewer of them can."""
        search = self.search
        if relaxed := next((end for end in ends if end.solution), None):
            pairs = zip(self.limits, self.bounds, strict=True)
            texts = [r.text for r, b in pairs if relaxed.prices[b.row]]
            discrete = " and ".join(f.name for f in search.factors if f.is_discrete)
            return (
                f"No allowed value of {discrete} meets {' and '.join(texts) or 'the constraints'}, "
                f"although {self._inputs(relaxed.state)} would. Vary something continuous too."
            )
        nearest, kept = self._nearest(goal, ends), list(range(len(self.bounds)))
        if len(kept) > _FEW_LIMITS:  # most of many cases' limits have room to spare
            tight = search.tight(goal, nearest.state)
            end = search.nearest(
                goal._replace(bounds=[self.bounds[n] for n in tight]), nearest.state
            )
            nearest, kept = (nearest, kept) if end.is_feasible else (end, tight)
        for number in kept[::-1]:
            fewer = [self.bounds[other] for other in kept if other != number]
            end = search.nearest(goal._replace(bounds=fewer), nearest.state)
            if not end.is_feasible:
                kept.remove(number)
                nearest = end
        named, state = [self.limits[number] for number in kept], nearest.state
        reached = {
            limit.named(own.text): show(state.outputs[self.bounds[number].row], own.unit)
            for number, limit in zip(kept, named, strict=True)
            for own in [limit.requirement.formula]
        }
        verdict = "cannot be met" if len(named) == 1 else "conflict: they cannot be met together"
        if search.shortfall(goal._replace(bounds=[self.bounds[n] for n in kept]), state) < _HAIR:
            verdict = "could not quite be met" + " together" * (len(named) > 1)
        inputs = self._inputs(state, [limit.case for limit in named])
        message = (
            f"{' and '.join(r.text for r in named)} {verdict} in these ranges. The nearest design "
            f"found has {' and '.join(f'{text} = {value}' for text, value in reached.items())}"
            f"{', with ' * bool(inputs)}{inputs}"
            f"{'; ' * bool(nearest.doubt)}{nearest.doubt}. Ease a constraint, or widen a range."
        )
        is_bare = any(r.is_bare and r.formula.unit != "1" for r, _ in named)
        return message + " A bare number is SI: a fraction, K or Pa." * is_bare

    def _nearest(self, goal: Goal, ends: Sequence[Found]) -> Found:
        return min(ends, key=lambda end: self.search.shortfall(goal, end.state, ends[0].state))

    def _inputs(self, state: Design, cases: Sequence[str] = ()) -> str:
        return ", ".join(
            f"{f.name} = {show(x, f.unit)}"
            + (" (its lowest)" if x == f.low else " (its highest)" if x == f.high else "")
            for f, x in zip(self.search.factors, state.inputs, strict=True)
            if not f.case or f.case in cases
        )


def variants(
    flowsheet: Flowsheet,
    objectives: Sequence[Objective],
    vary: Any,
    subject_to: Any,
    whole_numbers: bool,
    solver: str | os.PathLike[str],
    effort: Effort,
    cases: Any = None,
    vary_each: Any = None,
) -> Iterator[Variant]:
    """The problem for each combination of the settings in `vary`; just one if it has none."""
    program = _program(solver)
    engine_of(flowsheet)
    flowsheet, duties = read_duties(flowsheet, cases, vary_each, whole_numbers)
    is_operation_alone = duties.each and not vary
    factors, settings = (
        ([], {}) if is_operation_alone else read_vary(flowsheet, vary, whole_numbers)
    )
    if (count := math.prod(map(len, settings.values()))) > MAX_COMBINATIONS:
        raise InputError(
            f"The settings make {count:,} combinations; the limit is {MAX_COMBINATIONS}."
        )
    constraints = listed("subject_to", subject_to)
    for choices in product(*settings.values()):
        chosen = dict(zip(settings, choices, strict=True))
        yield Variant(flowsheet, chosen, factors, duties, objectives, constraints, effort, program)


def _program(solver: Any) -> Minimiser | None:
    """None for the built-in IPOPT."""
    if not isinstance(solver := solver or "auto", str | os.PathLike):
        raise InputError(f"The solver must be a name or a path; got {solver!r:.60}.")
    return None if solver in ("auto", "ipopt") else external.minimiser(os.fspath(solver))
