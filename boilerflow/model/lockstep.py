"""Running a block's checks on many solutions at once, to learn whether all pass in silence.

A check is plain Python on floats. Here it gets numbers that hold a float for each solution, and
runs on for as long as they all take the same branches. Anything else that it does with them stops
it, and it must then see the solutions one by one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from boilerflow.model.values import Values, Vector


class _Parted(BaseException):
    """No `Exception`, so that a check cannot catch it and carry on."""


class _Each(NDArrayOperatorsMixin):
    """One number in each solution. It is no array, which `max` or `mean` would take across them."""

    def __init__(self, numbers: Any) -> None:
        self._numbers = numbers

    def __array_ufunc__(self, function: np.ufunc, method: str, *given: Any, **options: Any) -> Any:
        if method != "__call__" or options or function.nout > 1 or function.signature:
            raise _Parted
        if any(isinstance(each, np.ndarray | list | tuple) for each in given):
            raise _Parted
        found = function(*(x._numbers if type(x) is _Each else x for x in given))
        if found.dtype == bool and function in (np.add, np.invert):  # Python's truths are 0 and 1
            raise _Parted
        return _Each(found)

    def __bool__(self) -> bool:
        if 0 < (count := np.count_nonzero(self._numbers)) < len(self._numbers):
            raise _Parted
        return bool(count)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise _Parted

    def _anew(self, _: Any) -> Any:
        """`x += y` must leave other names for x alone, as it does with floats."""
        return NotImplemented

    __float__ = __int__ = __index__ = __round__ = __format__ = __repr__ = __hash__ = _refuse
    __array__ = __array_function__ = __getattr__ = _refuse
    __iadd__ = __isub__ = __imul__ = __itruediv__ = __ipow__ = __imod__ = __ifloordiv__ = _anew
    __iand__ = __ior__ = __ixor__ = _anew


class Lockstep(Values):
    """Several solutions, the rows of `states`, that have fixed what `like` has."""

    def __init__(self, like: Values, states: Vector) -> None:
        vars(self).update(vars(like.at(states[0])))
        self._states = states
        self._differs = (states != states[0]).any(axis=0)[self._source]

    def are_silent(self, check: Callable[[Values], Iterable[object]]) -> bool:
        """True only if the check would yield nothing and raise nothing in any of them."""
        try:
            with np.errstate(divide="raise", invalid="raise", over="raise", under="ignore"):
                return not list(check(self))
        except (_Parted, Exception):
            return False

    def __getitem__(self, key: Any) -> Any:
        found = self._find(key)
        if not self._differs[found].any():
            return super().__getitem__(key)
        if not isinstance(found, np.ndarray):
            return self._each(found)
        return np.fromiter(map(self._each, found), object, len(found))

    def vector(self) -> Vector:
        raise _Parted

    def _each(self, index: Any) -> Any:
        if not self._differs[index]:
            return self._z.item(index)
        return _Each(self._states[:, self._source[index]])
