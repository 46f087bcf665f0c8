"""Equations reduced to templates, each of which is differentiated once.

Two equations have one template if they differ only in their variables and constants, as the same
balance does from cell to cell.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache, reduce
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from pyomo.core.base.var import ScalarVar, VarData
from pyomo.core.expr import numeric_expr as nodes

from boilerflow import kernels
from boilerflow.errors import InputError
from boilerflow.model.symbols import KernelCall
from boilerflow.process import interrupts_held
from boilerflow.solvers.compile import tracing

Which = str | tuple[int, ...]
"""The "residual", its "gradient", the "ranged" arguments of kernels, or else the numbers of the
variables by which to take second derivatives."""
_CONSTANT, _VARIABLES = "constant", (VarData, ScalarVar)
_OPERATIONS: tuple[tuple[type, Callable[..., Any]], ...] = (
    (nodes.SumExpression, lambda *terms: reduce(operator.add, terms)),
    (nodes.ProductExpression, operator.mul),
    (nodes.DivisionExpression, operator.truediv),
    (nodes.PowExpression, operator.pow),
    (nodes.NegationExpression, operator.neg),
)


_STEPS: dict[type, Any] = {KernelCall: None}
"""Each kind of operation met so far, and its function."""


def describe(left: Any, right: Any) -> tuple[Template, list[int], list[float]]:
    """An equation's template, the ids of its variables, and its constants."""
    if type(left) in _VARIABLES and type(right) in _VARIABLES and left is not right:
        return _template((0, 1), 2, 0), [id(left), id(right)], []  # a third of all equations
    program: list[Any] = []  # in postfix order
    variables: list[int] = []
    constants: list[float] = []
    _write((left, right), program, {}, variables, constants)
    return _template(tuple(program), len(variables), len(constants)), variables, constants


def _write(
    terms: Any,
    program: list[Any],
    met: dict[int, int],
    variables: list[int],
    constants: list[float],
) -> None:
    """Add terms to a program. `met` has each variable's number, and ~ the step of other nodes."""
    for node in terms:
        if (kind := type(node)) is float or kind is int:
            program.append(_CONSTANT)
            constants.append(node)
        elif (key := id(node)) in met:
            number = met[key]
            program.append(number if number >= 0 else ("again", ~number))
        elif kind is ScalarVar or kind is VarData:
            met[key] = number = len(variables)
            program.append(number)
            variables.append(key)
        elif kind in _STEPS or _learn(kind):
            step, arguments = _STEPS[kind] or node._fcn, node.args
            if step is operator.pow and type(arguments[1]) in (int, float):
                _write(arguments[:1], program, met, variables, constants)
                step = "power", arguments[1]
            else:
                _write(arguments, program, met, variables, constants)
                step = step, len(arguments)
            met[key] = ~len(program)
            program.append(step)
        elif not isinstance(node, nodes.NumericValue) or not node.is_potentially_variable():
            program.append(_CONSTANT)
            constants.append(float(node() if callable(node) else node))
        elif node.is_named_expression_type():
            _write([node.expr], program, met, variables, constants)
        elif node.getname() in tracing.UNARY:
            _write(node.args, program, met, variables, constants)
            program.append((tracing.UNARY[node.getname()], 1))
        else:
            raise InputError(f"Equations must be smooth, and cannot hold {node.getname()}.")


def _learn(kind: type) -> bool:
    for base, step in _OPERATIONS:
        if issubclass(kind, base):
            _STEPS.setdefault(kind, step)
    return kind in _STEPS


class _Trace(NamedTuple):
    variables: Any
    constants: Any
    residual: Any
    ranged: list[Any]
    guard: Any  # None if there is nothing to skip


class Template:
    """`left - right` as a function of a vector of variables and a vector of constants."""

    def __init__(self, program: tuple[Any, ...], variables: int, constants: int) -> None:
        self.program, self.width, self.constant_count = program, variables, constants
        self.is_explicit = type(program[0]) is int and program[0] == 0 and self._left_is_alone()
        calls = [s[0] for s in program if type(s) is tuple and isinstance(s[0], kernels.Binding)]
        self.bindings = dict.fromkeys(calls)
        self.ranges = [(call.kernel, name) for call in calls for name in call.kernel.valid]
        """The kernel and the argument for each output of `ranged`."""
        self._traces: dict[tuple[int, bool], _Trace] = {}
        self._hessians: dict[tuple[int, ...], ca.SX] = {}
        self._functions: dict[tuple[Which, int, int, bool | None], ca.Function] = {}

    def mapped(
        self, which: Which, count: int, lanes: int = 1, lean: bool | None = None
    ) -> ca.Function:
        """A function of the variables and the constants, `count` times over.

        Each time serves `lanes` equations, whose variables and outputs stand in columns. If `lean`
        is given and there are terms to skip, a second output is below 1 where the lean form holds.
        """
        if (key := (which, count, lanes, lean)) not in self._functions:
            with interrupts_held():
                self._functions.setdefault(
                    key,
                    self._function(which, lanes, lean)
                    if count == 1
                    else self.mapped(which, 1, lanes, lean).map(count),
                )
        return self._functions[key]

    @cached_property
    def ranged_variables(self) -> list[int] | None:
        """The number of the variable that each ranged argument is, if all are simply that."""
        stack: list[int | None] = []
        found = []
        for step in self.program:
            if type(step) is tuple and step[0] != "again":
                first = len(stack) - (1 if step[0] == "power" else step[1])
                if isinstance(step[0], kernels.Binding):
                    found += _ranged(step[0], stack[first:])
                del stack[first:]
            stack.append(step if type(step) is int else None)
        return found if all(type(each) is int for each in found) else None

    def with_numbers(self, known: Mapping[int, float]) -> Template:
        """With these in place of some of its variables, unless Python's floats cannot take them."""
        if not known:
            return self
        program = tuple(
            known.get(step, step) if type(step) is int else step for step in self.program
        )
        template = Template(program, self.width, self.constant_count)
        try:
            with np.errstate(all="ignore"):
                ones = np.ones((self.width, 2)), np.ones((self.constant_count, 2))
                template.run(*ones, tracing.evaluate)
        except (ArithmeticError, InputError, TypeError):
            return self
        return template

    def curved(self, varying: tuple[int, ...]) -> tuple[list[int], list[int]]:
        """The two variables of each second derivative that `mapped(varying, ...)` gives."""
        rows, columns = self._hessian(varying).sparsity().get_triplet()
        return [varying[i] for i in rows], [varying[i] for i in columns]

    def _hessian(self, varying: tuple[int, ...]) -> ca.SX:
        """One triangle of it."""
        if varying not in self._hessians:
            with interrupts_held():
                x, _, residual, *_ = self._trace(1)
                whole = ca.hessian(residual, x[list(varying)])[0] if varying else ca.SX(0, 0)
                self._hessians.setdefault(varying, ca.triu(whole))
        return self._hessians[varying]

    def _function(self, which: Which, lanes: int, lean: bool | None) -> ca.Function:
        x, constants, output, ranged, guard = self._trace(lanes, bool(lean))
        if which == "gradient":
            output = ca.densify(ca.gradient(output if lanes == 1 else ca.sum1(output), x))
        elif which == "ranged":
            output = ca.vcat(ranged)
        elif isinstance(which, tuple):
            output = self._hessian(which).nz[:]
        guards = [] if lean is None or guard is None else [guard]
        return ca.Function("template", [x, constants], [output, *guards])

    def _left_is_alone(self) -> bool:
        """Whether the equation is `first variable == terms of the others`."""
        depth = 1
        for step in self.program[1:]:
            if type(step) is int and step == 0:
                return False
            if type(step) is not tuple or step[0] == "again":
                depth += 1
            else:
                depth -= 0 if step[0] == "power" else step[1] - 1
                if depth == 1:
                    return False
        return True

    def _trace(self, lanes: int, lean: bool = False) -> _Trace:
        if (lanes, lean) not in self._traces:
            known = tracing.Known(lean)
            x, each_x = tracing.symbols("x", self.width, lanes, known)
            constants, each_constant = tracing.symbols("c", self.constant_count, lanes, known)
            residual, *ranged = (
                tracing.value_of(term, lanes)
                for term in self.run(each_x, each_constant, tracing.call)
            )
            guards = [term.value for term in known.guards]
            guard = ca.sum1(reduce(operator.add, guards)) if guards else None
            known.clear()  # its terms refer back to it
            known.guards.clear()
            # Threads share templates. The first trace must stay, as derivatives hold its symbols.
            for each in [lean] if guards else [False, True]:
                self._traces.setdefault(
                    (lanes, each), _Trace(x, constants, residual, ranged, guard)
                )
        return self._traces[lanes, lean]

    def run(self, variables: Any, constants: Any, call: Callable[..., Any]) -> list[Any]:
        """The residual and then the ranged arguments, of symbols or of arrays."""
        each_constant = iter(constants)
        stack: list[Any] = []
        results: list[Any] = []
        ranged = []
        for step in self.program:
            if type(step) is int:
                value = variables[step]
            elif type(step) is float:
                value = step
            elif step is _CONSTANT:
                value = next(each_constant)
            elif step[0] == "again":
                value = results[step[1]]
            elif step[0] == "power":
                value = stack.pop() ** step[1]
            else:
                operation, arguments = step[0], stack[len(stack) - step[1] :]
                del stack[len(stack) - step[1] :]
                if isinstance(operation, kernels.Binding):
                    value = call(operation, arguments)
                    ranged += _ranged(operation, arguments)
                else:
                    value = operation(*arguments)
            stack.append(value)
            results.append(value)
        return [stack[0] - stack[1], *ranged]


def _ranged(binding: kernels.Binding, numbers: list[Any]) -> list[Any]:
    given, kernel = binding.arguments(numbers), binding.kernel
    return [given[kernel.parameters.index(name)] for name in kernel.valid]


_template = lru_cache(maxsize=4096)(Template)
