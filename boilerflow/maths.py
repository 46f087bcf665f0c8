"""Smooth arithmetic that runs alike on floats, arrays and symbols.

Equations must be twice differentiable, so they use these in place of `if`, `abs`, `min` and
`max`. Each `width` is the distance over which a corner is rounded.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import Any, TypeAlias

import numpy as np

Real: TypeAlias = Any
"""A float, a NumPy array, or a symbol of the modelling or the differentiation library."""

_SYMBOL_LIBRARIES: dict[type, Any] = {}


def register_symbols(symbol_type: type, library: Any) -> None:
    """Take `exp`, `log`, `sqrt` and `atan` from `library` for symbols of this type."""
    _SYMBOL_LIBRARIES[symbol_type] = library


def _elementary(name: str, on_numbers: Callable[[Any], Any]) -> Callable[[Real], Real]:
    def function(x: Real) -> Real:
        if isinstance(x, float | int):
            return float(on_numbers(x))
        for symbol_type, library in _SYMBOL_LIBRARIES.items():
            if isinstance(x, symbol_type):
                return getattr(library, name)(x)
        return on_numbers(x)

    function.__name__ = name
    return function


exp = _elementary("exp", np.exp)
log = _elementary("log", np.log)
sqrt = _elementary("sqrt", np.sqrt)
atan = _elementary("atan", np.arctan)


def log10(x: Real) -> Real:
    return log(x) / math.log(10)


def tanh(x: Real) -> Real:
    """For x that is not far below zero."""
    return 2 / (1 + exp(-2 * x)) - 1


def smooth_abs(x: Real, width: Real) -> Real:
    """|x|, and `width` at zero, so that it is safe to divide by."""
    return sqrt(x**2 + width**2)


def smooth_max(a: Real, b: Real, width: Real) -> Real:
    """The larger of two values: `width / 2` too high where they meet, and exact far away."""
    return (a + b + smooth_abs(a - b, width)) / 2


def smooth_min(a: Real, b: Real, width: Real) -> Real:
    """The smaller of two values: `width / 2` too low where they meet, and exact far away."""
    return (a + b - smooth_abs(a - b, width)) / 2


def smooth_clip(x: Real, low: Real, high: Real, width: Real) -> Real:
    """x, held strictly between `low` and `high`."""
    return (low + high + smooth_abs(x - low, width) - smooth_abs(x - high, width)) / 2


def smooth_step(x: Real, width: Real) -> Real:
    """0 for negative x and 1 for positive x."""
    return (1 + x / smooth_abs(x, width)) / 2


def ratio(part: Real, whole: Real, least: float) -> Real:
    """part / whole, falling to 0 where `whole` is nearer to zero than `least`."""
    return part * whole / (whole**2 + least**2)


def is_negligible(x: Real, below: float) -> bool:
    """Whether a weight x, never negative, is `below` this everywhere, so its terms may be skipped.

    The compiler may presume so of a symbol. It then checks that at each evaluation.
    """
    if isinstance(x, float):
        return x < below
    if isinstance(x, np.ndarray):
        return not (x >= below).any()
    return hasattr(x, "is_below") and bool(x.is_below(below))


def polynomial(x: Real, coefficients: Sequence[Real]) -> Real:
    """c0 + c1 x + c2 x² + ..."""
    total = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = total * x + coefficient
    return total


def power_series(x: Real, y: Real, terms: Iterable[tuple[int, int, float]]) -> Real:
    """The sum of n xⁱ yʲ over terms (i, j, n), nested so that few powers are taken."""
    rows = groupby(sorted(terms), key=lambda term: term[0])
    return _horner(x, [(i, _horner(y, [(j, n) for _, j, n in row])) for i, row in rows])


def _horner(x: Real, terms: list[tuple[int, Real]]) -> Real:
    power, total = terms[-1]
    for lower, coefficient in reversed(terms[:-1]):
        total = total * _integer_power(x, power - lower) + coefficient
        power = lower
    return total * _integer_power(x, power) if power else total


def _integer_power(x: Real, n: int) -> Real:
    if n == 1:
        return x
    if not isinstance(x, np.ndarray) or n < 3:
        return x**n
    # NumPy's general power is many times slower than squaring.
    half = _integer_power(x, n // 2)
    return half * half * x if n % 2 else half * half
