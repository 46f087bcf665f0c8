"""Numbers for a flowsheet's variables, as blocks read and write them in their hooks."""

from __future__ import annotations

from typing import Any

import numpy as np

from boilerflow.model.numbering import Indices as Indices
from boilerflow.model.numbering import Mask as Mask
from boilerflow.model.numbering import Numbering
from boilerflow.model.numbering import Vector as Vector
from boilerflow.quantities import show

_MANY = (list, tuple)


class Values:
    """`values[variable]` is a float, and `values[profile]` an array.

    Variables that equations simply set equal, as across a connection, share one value. Writing
    to a fixed variable does nothing, so a first guess need not ask what the user has fixed.
    """

    def __init__(self, numbering: Numbering, z: Vector, fixed: Mask) -> None:
        self._numbering, self._representative = numbering, numbering.representative
        self._source = np.arange(len(z))
        # Of aliases, an input's declared guess is the best, and its own start better still.
        started = [
            i for _, i in sorted(numbering.inputs, key=lambda pair: pair[0].start is not None)
        ]
        self._source[self._representative[started]] = started
        self._source[self._representative[fixed]] = np.flatnonzero(fixed)
        self._z = z[self._source]
        self._fixed = np.zeros_like(fixed)
        self._fixed[self._representative[fixed]] = True
        self._written = self._fixed.copy()
        self._firm = self._fixed.copy()
        self.notes: dict[Any, Any] = {}  # what blocks keep from one round of guesses to the next

    def at(self, z: Vector) -> Values:
        """Of another state in which the same is fixed."""
        other = object.__new__(Values)
        vars(other).update(vars(self), _z=z[self._source], notes={})
        other._written, other._firm = self._fixed.copy(), self._fixed.copy()
        return other

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, _MANY):
            return self._z[self._find(key)]
        return self._z.item(self._representative.item(self._numbering.index[id(key)]))

    def __setitem__(self, key: Any, value: Any) -> None:
        found = self._find(key)
        if isinstance(key, _MANY) or not self._firm[found]:
            self.put(np.atleast_1d(found), value)

    def fixed(self, *keys: Any) -> bool:
        """Whether all these are known: fixed by the user, or solved."""
        return all(self._fixed[self._find(key)].all() for key in keys)

    def firm(self, variable: Any) -> bool:
        """Whether this is fixed, or has been guessed by `settle`."""
        return bool(self._firm[self._find(variable)])

    def settle(self, variable: Any, value: float) -> None:
        """Guess a value that follows from fixed ones, so that rougher guesses leave it alone."""
        index = self._find(variable)
        self._firm[index] = self._fixed[index]
        self[variable] = value
        self._firm[index] = True

    def same(self, variable: Any, other: Any) -> bool:
        """Whether equations simply set these two equal."""
        return bool(self._find(variable) == self._find(other))

    def has_start(self, variable: Any) -> bool:
        """Whether the user has given this, or an alias, a value: to hold, or to start from."""
        owners = map(self._numbering.owner, self._numbering.aliases(variable))
        return any(owner.start is not None or owner.data[0].fixed for owner in owners)

    def is_tied(self, variable: Any) -> bool:
        return self._numbering.owner(self._numbering.index[id(variable)]).link is not None

    def stated(self, variable: Any) -> Any:
        """The alias of a variable that the user has fixed, or None."""
        aliases = (self._numbering.data[index] for index in self._numbering.aliases(variable))
        return next((alias for alias in aliases if alias.fixed), None)

    def show(self, variable: Any) -> str:
        """Such as "drum.p = 10 bar"."""
        index = self._numbering.index[id(variable)]
        unit = self._numbering.owner(index).spec.unit
        return f"{self._numbering.path(index)} = {show(self[variable], unit)}"

    def put(self, indices: Indices, value: Any) -> None:
        """Write by index, within each variable's limits."""
        numbers = self._numbering.inside(np.asarray(value, dtype=float), indices)
        representatives = self._representative[indices]
        take = ~self._firm[representatives] & np.isfinite(numbers)
        self._z[representatives[take]] = numbers[take]
        self._written[representatives[take]] = True

    def vector(self) -> Vector:
        return self._z[self._representative]

    def written(self) -> Mask:
        return self._written[self._representative]

    def _find(self, key: Any) -> Any:
        index = self._numbering.index
        if isinstance(key, _MANY):
            return self._representative[[index[id(item)] for item in key]]
        return self._representative[index[id(key)]]
