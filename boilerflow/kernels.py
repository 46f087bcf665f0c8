"""Kernels: properties and correlations as pure functions of plain arithmetic.

Called on floats or arrays, a kernel checks its range and computes. Called on model variables,
it stands in the equation as a single node, so that it is differentiated only once however many
cells use it, and its range is checked at the solution.
"""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, wraps
from itertools import islice
from typing import Any, NamedTuple, ParamSpec

import numpy as np

from boilerflow.errors import InputError, RangeWarning
from boilerflow.maths import Real, smooth_max
from boilerflow.quantities import show

P = ParamSpec("P")
_checking = ContextVar("checking", default=True)
_node_makers: dict[type, Callable[[Kernel, Sequence[Any]], Real]] = {}


class Range(NamedTuple):
    """The span of one argument, in SI, over which a kernel holds."""

    low: float
    high: float
    unit: str = "1"


@dataclass(frozen=True, eq=False)
class Kernel:
    """A kernel's plain function, and what is known of it."""

    function: Callable[..., Real]
    title: str
    source: str = ""
    valid: dict[str, Range] = field(default_factory=dict)
    strict: bool = False
    declared: list[Callable[..., Real]] = field(default_factory=list, repr=False)
    """The decorated function, under whose name the kernel can be imported."""

    @cached_property
    def signature(self) -> inspect.Signature:
        return inspect.signature(self.function)

    @property
    def parameters(self) -> tuple[str, ...]:
        code = self.function.__code__
        return code.co_varnames[: code.co_argcount]

    def complaint(self, name: str, values: Any) -> str | None:
        """A sentence on the value of argument `name` that lies furthest out of range, if any."""
        low, high, unit = self.valid[name]
        values = np.asarray(values, dtype=float)
        slack = 1e-9 * np.abs(values)
        outside = values[(values < low - slack) | (values > high + slack)]
        if not outside.size:
            return None
        worst = outside.min() if outside.min() < low else outside.max()
        span = f"{show(low, unit)} to {show(high, unit)}"
        return f"{name} = {show(worst, unit)} is outside the range of {self.title} ({span})"


KERNELS: list[Kernel] = []
"""The built-in ones. A flowsheet file makes its own anew each time that it is loaded."""


@dataclass(frozen=True, eq=False)
class Binding:
    """A kernel with its settings chosen, as a function of a flat list of numbers.

    `layout` has an entry for each argument: None for a number, a length for a sequence, or a
    tuple that holds a setting.
    """

    kernel: Kernel
    layout: tuple[Any, ...]

    def arguments(self, numbers: Sequence[Real]) -> list[Any]:
        rest = iter(numbers)
        return [
            next(rest)
            if kind is None
            else list(islice(rest, kind))
            if type(kind) is int
            else kind[0]
            for kind in self.layout
        ]

    def evaluate(self, numbers: Sequence[Real]) -> Real:
        with unchecked():
            return self.kernel.function(*self.arguments(numbers))

    def getname(self, *_: object, **__: object) -> str:
        return self.kernel.function.__name__

    def __deepcopy__(self, _: object) -> Binding:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _binding_of, (self.kernel.declared[0], self.layout)


_binding = lru_cache(maxsize=4096)(Binding)


def _binding_of(declared: Any, layout: tuple[Any, ...]) -> Binding:
    return _binding(declared.kernel, layout)


def bind(this: Kernel, arguments: Sequence[Any], symbol_type: type) -> tuple[Binding, list[Real]]:
    """Separate a call's numbers and symbols from its settings."""
    layout: list[Any] = []
    numbers: list[Real] = []
    kinds = (symbol_type, float, int, np.number)
    for argument in arguments:
        if isinstance(argument, kinds) and type(argument) is not bool:
            layout.append(None)
            numbers.append(argument)
        elif type(argument) in (list, tuple):
            layout.append(len(argument))
            numbers.extend(argument)
        else:
            layout.append((argument,))
    return _binding(this, tuple(layout)), numbers


def kernel(
    title: str = "", *, source: str = "", strict: bool = False, **valid: Range
) -> Callable[[Callable[P, Real]], Callable[P, Real]]:
    """Declare a function of one result as a kernel, with a `Range` for any of its arguments.

    Out of range, a `strict` kernel is an error and any other a warning. Arguments are numbers,
    sequences of numbers, or hashable settings such as a name or a fuel.
    """

    def decorate(function: Callable[P, Real]) -> Callable[P, Real]:
        this = Kernel(function, title or function.__name__, source, valid, strict)
        if (function.__module__ or "").startswith("boilerflow."):
            KERNELS.append(this)
        count = len(this.parameters)

        # This holds no state of the module, so that a script's own kernel can be pickled.
        @wraps(function)
        def call(*args: P.args, **kwargs: P.kwargs) -> Real:
            return _call(
                this, _by_position(this, args, kwargs) if kwargs or len(args) != count else args
            )

        this.declared.append(call)
        vars(call)["kernel"] = this
        return call

    return decorate


def register_node_maker(symbol_type: type, make: Callable[[Kernel, Sequence[Any]], Real]) -> None:
    """Have kernels return `make(kernel, arguments)` when an argument is of `symbol_type`."""
    _node_makers[symbol_type] = make


@contextmanager
def unchecked() -> Iterator[None]:
    """Suspend range checks, for first guesses and for kernels called by kernels."""
    token = _checking.set(False)
    try:
        yield
    finally:
        _checking.reset(token)


def _by_position(this: Kernel, args: Sequence[Any], kwargs: dict[str, Any]) -> Sequence[Any]:
    if not args and len(kwargs) == len(this.parameters) and kwargs.keys() >= {*this.parameters}:
        return [kwargs[name] for name in this.parameters]
    bound = this.signature.bind(*args, **kwargs)
    bound.apply_defaults()
    return bound.args


def _call(this: Kernel, arguments: Sequence[Any]) -> Real:
    for symbol_type, make_node in _node_makers.items():
        if _any_is(arguments, symbol_type):
            return make_node(this, arguments)
    if not _checking.get():
        return this.function(*arguments)
    _check(this, arguments)
    with unchecked():
        return this.function(*arguments)


def _any_is(arguments: Sequence[Any], symbol_type: type) -> bool:
    for argument in arguments:
        if isinstance(argument, symbol_type):
            return True
        if type(argument) in (list, tuple) and _any_is(argument, symbol_type):
            return True
    return False


def _check(this: Kernel, arguments: Sequence[Any]) -> None:
    for name in this.valid:
        if complaint := this.complaint(name, arguments[this.parameters.index(name)]):
            if this.strict:
                raise InputError(f"{complaint}.")
            warnings.warn(complaint, RangeWarning, stacklevel=4)


@kernel()
def largest(values: Sequence[Real], width: float) -> Real:
    """The largest of many values, smoothly. Pairing them keeps the rounding from adding up."""
    while len(values) > 1:
        pairs = zip(values[::2], values[1::2], strict=False)
        values = [smooth_max(a, b, width) for a, b in pairs] + list(values[len(values) // 2 * 2 :])
    return values[0]


def smallest(values: Sequence[Real], width: float) -> Real:
    """The smallest of many values, smoothly."""
    return -largest([-value for value in values], width)
