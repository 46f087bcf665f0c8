"""Running kernels on CasADi's symbols, each distinct operation once.

CasADi's own operators and its search for common terms take ten times as long as this does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca
import numpy as np

from boilerflow import kernels, maths
from boilerflow.errors import InputError


def _unary(name: str) -> Callable[[Any], Any]:
    code = getattr(ca, f"OP_{'FABS' if name == 'abs' else name.upper()}")
    on_arrays = getattr(np, f"arc{name[1:]}" if name in ("asin", "acos", "atan") else name)
    return lambda x: x.apply(code) if type(x) is Term else on_arrays(x)


UNARY = {
    name: _unary(name)
    for name in "abs exp log sqrt sin cos tan asin acos atan sinh cosh tanh".split()  # noqa: SIM905
} | {"log10": maths.log10}
"""Pyomo's functions of one argument, for terms and for arrays."""


def _operators(code: int) -> tuple[Callable[..., Term], Callable[..., Term]]:
    def forward(self: Term, other: Any) -> Term:
        known = self.known
        if (found := known.get(key := (code, self, other))) is None:
            value = other.value if type(other) is Term else float(other)
            found = known[key] = Term(self.value.binary(code, self.value, value), known)
        return found

    def reflected(self: Term, other: Any) -> Term:
        known = self.known
        if (found := known.get(key := (code, other, self))) is None:
            found = known[key] = Term(self.value.binary(code, float(other), self.value), known)
        return found

    return forward, reflected


class Known(dict[Any, "Term"]):
    """The terms of one equation so far, by their operations.

    A `lean` trace skips what `is_negligible` in most plants. Where the `guards` add up to less
    than 1, that is so.
    """

    def __init__(self, lean: bool = False) -> None:
        self.lean = lean
        self.guards: dict[Term, None] = {}


class Term:
    """A symbolic `value`. The terms of one equation share `known`, their results so far."""

    __slots__ = ("known", "value")

    def __init__(self, value: ca.SX | ca.MX, known: Known) -> None:
        self.value, self.known = value, known

    __add__, __radd__ = _operators(ca.OP_ADD)
    __sub__, __rsub__ = _operators(ca.OP_SUB)
    __mul__, __rmul__ = _operators(ca.OP_MUL)
    __truediv__, __rtruediv__ = _operators(ca.OP_DIV)
    _power, __rpow__ = _operators(ca.OP_POW)

    def __pow__(self, n: Any) -> Any:
        """Whole powers by squaring, so that a polynomial's terms share their factors."""
        if type(n) is not int or n == 0:
            return self.sqrt() if n == 0.5 else self._power(n)
        if n < 0:
            return (1 / self) ** -n
        return (
            self
            if n == 1
            else self ** (n - 1) * self
            if n % 2
            else (self ** (n // 2)).apply(ca.OP_SQ)
        )

    def apply(self, code: int) -> Term:
        if (found := self.known.get((code, self))) is None:
            found = self.known[code, self] = Term(self.value.unary(code, self.value), self.known)
        return found

    def __neg__(self) -> Term:
        return self.apply(ca.OP_NEG)

    def __bool__(self) -> bool:
        raise TypeError("a symbol is neither true nor false")

    def is_below(self, bound: float) -> bool:
        self.known.guards[self * (1 / bound)] = None
        return self.known.lean

    def exp(self) -> Term:
        return self.apply(ca.OP_EXP)

    def log(self) -> Term:
        return self.apply(ca.OP_LOG)

    def sqrt(self) -> Term:
        return self.apply(ca.OP_SQRT)

    def atan(self) -> Term:
        return self.apply(ca.OP_ATAN)


def symbols(name: str, count: int, lanes: int, known: Known) -> tuple[Any, list[Term]]:
    """A vector of symbols and a term for each; or, with many `lanes`, a column for each."""
    if lanes == 1:
        whole, split = ca.SX.sym(name, count), ca.vertsplit
    else:
        whole, split = ca.MX.sym(name, lanes, count), ca.horzsplit
    return whole, [Term(each, known) for each in split(whole)] if count else []


def value_of(term: Any, lanes: int) -> Any:
    """A term or a float as a column with every entry present."""
    value = term.value if type(term) is Term else (ca.SX if lanes == 1 else ca.MX)(term)
    return value if value.nnz() == lanes else ca.densify(value + ca.DM.zeros(lanes))


def call(binding: kernels.Binding, numbers: Sequence[Any]) -> Any:
    """A kernel's result for terms and floats."""
    known: Any = next((number.known for number in numbers if type(number) is Term), {})
    if (found := known.get(key := (binding, *numbers))) is None:
        found = known[key] = evaluate(binding, numbers)
    return found


def evaluate(binding: kernels.Binding, numbers: Sequence[Any]) -> Any:
    """A kernel's result for terms or arrays, neither of which can be tested with `if`."""
    try:
        return binding.evaluate(numbers)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The kernel {binding.getname()} cannot run on symbols ({error}). Write it with "
            "arithmetic and boilerflow.maths: no `math`, and no `if` on a variable."
        ) from error


maths.register_symbols(Term, Term)
kernels.register_node_maker(Term, lambda kernel, args: call(*kernels.bind(kernel, args, Term)))
