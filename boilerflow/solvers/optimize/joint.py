"""One plant in several cases at once: they share some inputs, and each has others of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from boilerflow.errors import NoSolutionError
from boilerflow.model.values import Indices, Vector
from boilerflow.solvers.steady.response import Response, State
from boilerflow.solvers.steady.solution import Solution

Answer = TypeVar("Answer")


class Design(NamedTuple):
    """A state of each case. `slopes` has a row for each output and a column for each input."""

    cases: Sequence[State]
    inputs: Vector
    outputs: Vector
    slopes: Vector

    @property
    def z(self) -> Vector:
        """A row for each case."""
        return np.array([case.z for case in self.cases])


class Joint:
    """A `response` in each of the cases of these `names`, as one function of the joint inputs.

    Its first inputs are varied: `sources` has a row for each case, of the joint inputs that they
    take. The rest take the case's row of `given`. Each joint output is a row of `weights` times the
    outputs of all the cases, laid end to end.
    """

    def __init__(
        self,
        response: Response,
        names: Sequence[str],
        sources: Indices,
        given: Vector,
        weights: sparse.csr_array,
    ) -> None:
        self.response, self.effort, self.names = response, response.effort, names
        self.sources, self.weights, self._given = sources, weights, given
        self.varied: Indices = response.indices[: sources.shape[1]]
        self.present = np.zeros(sources.max(initial=-1) + 1)
        """The joint inputs as the flowsheet has them."""
        self.present[sources] = response.base[self.varied]

    def at(self, inputs: Vector, near: Design | None = None) -> Design:
        """As a `Response` does, and so for `step` and `settle`."""
        nears = [None] * len(self.names) if near is None else near.cases
        return self._design(inputs, self.response.at, nears)

    def step(self, inputs: Vector, near: Design, patient: bool = False) -> Design:
        if np.array_equal(inputs, near.inputs):
            return near
        return self._design(inputs, partial(self.response.step, patient=patient), near.cases)

    def settle(self, inputs: Vector, near: Design, guess: Vector) -> Design:
        return self._design(inputs, self.response.settle, near.cases, guess)

    def solved_as(self, inputs: Vector, z: Vector) -> Design:
        """The design whose states are known, as when another process has found them."""
        return self._design(inputs, lambda _, each: self.response.linearised(each), z)

    def verified(self, design: Design) -> list[Solution]:
        return self._in_each_case(self.response.verified, design.cases)

    def _design(
        self, inputs: Vector, solve: Callable[..., State], *more: Iterable[object]
    ) -> Design:
        cases = self._in_each_case(solve, np.hstack([inputs[self.sources], self._given]), *more)
        count, varied = len(cases[0].outputs), len(self.varied)
        # Each case's slopes go to the columns of its own inputs.
        entries = np.concatenate([case.slopes[:, :varied].ravel() for case in cases])
        columns = np.repeat(self.sources, count, axis=0).ravel()
        shape = (len(cases) * count, len(inputs))
        slopes = sparse.csr_array((entries, columns, varied * np.arange(shape[0] + 1)), shape)
        outputs = self.weights @ np.concatenate([case.outputs for case in cases])
        return Design(cases, inputs.copy(), outputs, (self.weights @ slopes).toarray())

    def _in_each_case(self, action: Callable[..., Answer], *each: Iterable[object]) -> list[Answer]:
        answers = []
        for name, *arguments in zip(self.names, *each, strict=True):
            try:
                answers.append(action(*arguments))
            except NoSolutionError as error:
                self.effort.remaining()
                raise (type(error)(f"In the case {name}: {error}") if name else error) from None
        return answers
