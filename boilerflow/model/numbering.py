"""A plant's variables, numbered: solvers hold their values, fixed or free, in one vector `z`."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boilerflow.model.variables import Variable

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


class Numbering:
    """`index` maps the id of each Pyomo variable to its index in `z`.

    Variables that equations simply set equal, as across a connection, are aliases. The first of
    them is the `representative` of all.
    """

    def __init__(self, variables: Sequence[Variable], aliases: Iterable[tuple[Any, Any]]) -> None:
        self.variables = list(variables)
        self.data = [item for variable in variables for item in variable.data]
        self.index = {id(item): i for i, item in enumerate(self.data)}
        self._items = np.fromiter(self.data, object, len(self.data))
        self._sizes = [len(variable.data) for variable in variables]
        self.starts = [0, *accumulate(self._sizes)][:-1]
        pairs = zip(variables, self.starts, strict=True)
        self.inputs = [(variable, start) for variable, start in pairs if variable.is_input]
        specs = [variable.spec for variable in variables]
        self.lower = self.spread([-np.inf if s.reversible else s.lower for s in specs])
        self.upper = self.spread([np.inf if s.reversible else s.upper for s in specs])
        self.open_lower = self.spread([s.above is not None for s in specs], bool)
        self.open_upper = self.spread([s.below is not None for s in specs], bool)
        self.least_scale = self.spread([s.scale for s in specs])
        margin = 1e-6 * self.least_scale  # from a limit that may not be reached
        self._lowest = self.lower + margin * self.open_lower
        self._highest = self.upper - margin * self.open_upper
        self._typical = self.spread([s.guess for s in specs])
        self.implied: list[int] = []
        """The numbers of the pairs of aliases that the earlier pairs had made equal already."""
        self.representative = self._representatives(aliases)

    def spread(self, each_variable: Any, dtype: type = float) -> Any:
        """An entry for each index of `z`, from one for each declared variable."""
        return np.repeat(np.asarray(each_variable, dtype=dtype), self._sizes)

    def in_unit(self, unit: str) -> Mask:
        is_in_it: Mask = self.spread([v.spec.unit == unit for v in self.variables], bool)
        return is_in_it

    def read(self) -> tuple[Vector, Mask]:
        """The plant as it is specified, and which values are fixed.

        The others are where a search starts, and owe nothing to an earlier solution.
        """
        # Pyomo's properties would take as long as a re-solve, here and in `write`.
        z, fixed = self._typical.copy(), self._fixed()
        for variable, start in zip(self.variables, self.starts, strict=True):
            if (value := variable.start) is not None:
                z[start : start + len(variable.data)] = value
        z[fixed] = [self.data[index]._value for index in np.flatnonzero(fixed).tolist()]
        return z, fixed

    def write(self, z: Vector, used: Mask) -> None:
        """Store a solution in the variables that are not fixed, for the user to read."""
        is_free = ~self._fixed()
        for item, value in zip(
            self._items[is_free & used], z[is_free & used].tolist(), strict=True
        ):
            item._value = value
        for item in self._items[is_free & ~used]:
            item._value = None
        for variable in self.variables:
            variable.note_state()

    def inside(self, numbers: Vector, indices: Indices) -> Vector:
        """Values for some indices, moved within their limits."""
        return np.minimum(np.maximum(numbers, self._lowest[indices]), self._highest[indices])

    def owner(self, index: int) -> Variable:
        return self.variables[bisect_right(self.starts, index) - 1]

    def aliases(self, symbol: Any) -> list[int]:
        """The indices of a Pyomo variable and of all that simply equal it."""
        representative = self.representative[self.index[id(symbol)]]
        return np.flatnonzero(self.representative == representative).tolist()

    def port_member(self, variable: Variable) -> Variable | None:
        """The member of one of its block's own ports that a variable simply equals, if any."""
        others = map(self.owner, self.aliases(variable.data[0]))
        return next(
            (v for v in others if v.block is variable.block and not (v.is_own or v.hidden)), None
        )

    def path(self, index: int) -> str:
        variable = self.owner(index)
        cell = index - self.index[id(variable.data[0])]
        return f"{variable.path}[{cell}]" if variable.spec.profile else variable.path

    def paths(self) -> list[str]:
        return [variable.path for variable in self.variables if not variable.hidden]

    def _fixed(self) -> Mask:
        return np.frombuffer(bytearray([item._fixed for item in self.data]), dtype=bool)

    def _representatives(self, aliases: Iterable[tuple[Any, Any]]) -> Indices:
        """By union and find, with the lowest index at the root of each set."""
        parent = list(range(len(self.data)))

        def root(index: int) -> int:
            while parent[index] != index:
                index = parent[index]
            return index

        members = []
        for number, (left, right) in enumerate(aliases):
            if id(left) in self.index and id(right) in self.index:
                first, second = sorted((root(self.index[id(left)]), root(self.index[id(right)])))
                parent[second] = first
                members += [first, second]
                self.implied += [number] * (first == second)
        for index in sorted(members):
            parent[index] = root(index)
        return np.array(parent, dtype=np.intp)
