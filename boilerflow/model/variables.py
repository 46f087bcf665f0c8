"""A declared variable of one block: its Pyomo data, and what the user has said of it."""

from __future__ import annotations

import re
from functools import cached_property
from operator import attrgetter
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.numeric_expr import NumericValue

from boilerflow.errors import InputError
from boilerflow.model.curve import Curve
from boilerflow.model.declarations import Input, Output
from boilerflow.model.symbols import attach, is_variable
from boilerflow.quantities import ATMOSPHERE, show

_BARE = re.compile(r"[\s\d.eE+-]+")
# Pyomo's properties would take as long as a re-solve.
_STATE_OF = attrgetter("_fixed", "_value", "_lb", "_ub")
_BY_COMPONENT: WeakValueDictionary[int, Variable] = WeakValueDictionary()


def declared_as(symbol: Any) -> Variable | None:
    """The variable of a block that a Pyomo variable, or one cell, belongs to."""
    return _BY_COMPONENT.get(id(symbol.parent_component())) if is_variable(symbol) else None


class Variable:
    """One path of a flowsheet. `data` holds one Pyomo variable, or one for each cell.

    Only what is said of it now may bear on a result: whether it is fixed and at what, its `link`,
    whether it is `touched`, and its `start`. The value of one that is not fixed is the last
    solution's, or None, and is there only to be read.
    """

    def __init__(
        self, block: Any, name: str, spec: Output, cells: int = 1, held_at: float | None = None
    ) -> None:
        self.block, self.name, self.spec = block, name, spec
        self.path = f"{block.name}.{name}" if block.name else name
        self.is_input, self.hidden = isinstance(spec, Input), name.startswith("_")
        self.role, self.has_declared_role = spec.role_as(name)
        self._cells, self._held_at = cells, held_at

        self.link: Any = None  # the expression or the Curve to which it is tied
        self.gauge: float | None = None  # Pa above ambient, if it was given so
        self.touched = False  # whether the user has fixed, tied or freed it
        self.in_equation = False  # whether one of the user's own equations holds it
        self.lapsed = False  # whether it was freed to no end, so that it counts as not given
        self.overrules_scenario = False
        self.as_built: Any = None  # the value with which its block was made
        self.near: Any = None
        self.asked: dict[str, bool] = {}  # what the equations were told of it when they were made
        # A solver reads which cells of a profile of results are fixed for itself.
        self._watched = self.data if self.is_input or not spec.profile else []
        self.note_state()

    @cached_property
    def data(self) -> list[Any]:
        """Cells are made on first use, so that a plant of too many is refused before that."""
        var = pyo.Var(range(self._cells)) if self.spec.profile else pyo.Var()
        self._component = attach(self.block.component, self.name, var)
        _BY_COMPONENT[id(var)] = self
        if self._held_at is not None:
            var.fix(self._held_at)
        return list(var.values()) if self.spec.profile else [var]

    @property
    def symbol(self) -> Any:
        """What equations use: a Pyomo variable, or a list of them."""
        return self.data if self.spec.profile else self.data[0]

    @property
    def fixed(self) -> bool:
        return all(item.fixed for item in self.data)

    @property
    def given(self) -> bool:
        """Whether the user has brought it into play, as a known or as an unknown."""
        return (self.touched or self.in_equation) and not self.lapsed

    @property
    def is_freed(self) -> bool:
        return self.given and self.link is None and not self.data[0].fixed

    @property
    def is_own(self) -> bool:
        """Whether it is one of its block's declared variables, and no member of a port."""
        return "." not in self.name and not self.hidden

    @property
    def is_ambient(self) -> bool:
        return bool(self.block is self.block.ambient)

    @property
    def start(self) -> Any:
        """Where a search for its value begins, if the user has said."""
        return self.as_built if self.near is None else self.near

    def specify(self, value: Any, ambient_p: float = ATMOSPHERE, cell: int | None = None) -> None:
        """Fix at a quantity (None: the present value), or tie to an expression or a Curve."""
        if isinstance(value, NumericValue | Curve):
            if self.spec.profile:
                raise InputError(f"{self.path} is a profile, and cannot be tied to one value.")
            if isinstance(value, Curve):
                value.check(self, ambient_p)
            self.link = value
            self.free()
        else:
            self._fix(value, ambient_p, self._items(cell))
            if isinstance(self.link, Curve):  # one value takes the place of many
                self.link = None
            self._said()

    def number(self, value: Any, ambient_p: float) -> float:
        """A quantity in SI, if this variable may take it."""
        return self._allowed(self.spec.to_si(value, self.path, ambient_p), value)

    def free(self, cell: int | None = None, near: Any = None) -> None:
        for item in self._items(cell):
            item.unfix()
        self.gauge = None
        self._said(near)

    def reset(self) -> None:
        """Take back all that was said of it."""
        self.free()
        self.link, self.touched = None, False

    def hold_default(self, default: Any, ambient_p: float = ATMOSPHERE) -> None:
        """Fix at a default, or let go if it is None. The user has then still said nothing."""
        if isinstance(default, float) and self._known == ((True, default, None, None),):
            return
        for item in self.data:
            item.unfix()
        self.gauge = None
        if default is not None:
            self._fix(default, ambient_p, self.data)
        self.note_state()

    def follow_ambient(self, ambient_p: float) -> None:
        """Keep a pressure given as gauge at the same gauge value."""
        if self.gauge is not None:
            self.data[0].fix(self._allowed(self.gauge + ambient_p))
            self.note_state()

    def note_state(self) -> None:
        """Take the Pyomo data as it stands for boilerflow's own doing."""
        self._known = tuple(map(_STATE_OF, self._watched))

    def adopt_changes(self) -> bool:
        """Take what was done straight to the Pyomo variable as said. True if anything was."""
        if (state := tuple(map(_STATE_OF, self._watched))) == self._known:
            return False
        items = self.data
        if any(item.has_lb() or item.has_ub() for item in items):
            raise InputError(
                f"{self.path} was given bounds in Pyomo, which solvers do not read. Take them "
                "off, and give the limit to optimize."
            )
        held = [item for item in items if item.fixed]
        self._fix(None, ATMOSPHERE, held)
        for item in held:
            self._allowed(item.value, item.value)
        self.gauge = None
        if held or any(fixed for fixed, *_ in self._known):
            self._said()
        else:  # in Pyomo, the value of a free variable is where a solver starts
            self.near, self._known = items[0].value, state
        return True

    def __getstate__(self) -> dict[str, Any]:
        """A declaration on the class may hold a lambda, and the class brings it along anyway."""
        on_class = type(self.spec) is type(getattr(type(self.block), self.name, None))
        is_own = on_class and callable(getattr(self.spec, "default", None))
        return vars(self) | ({"spec": None} if is_own else {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.spec = state["spec"] or getattr(type(self.block), self.name)
        if "_component" in state:
            _BY_COMPONENT[id(self._component)] = self

    def _said(self, near: Any = None) -> None:
        self.touched, self.overrules_scenario, self.near = True, True, near
        self.lapsed &= self.link is None and not self.data[0].fixed
        self.note_state()

    def _items(self, cell: int | None) -> list[Any]:
        return self.data if cell is None else [self.data[cell]]

    def _fix(self, value: Any, ambient_p: float, items: list[Any]) -> None:
        if value is None:
            if any(item.value is None for item in items):
                raise InputError(
                    f"{self.path} has no value yet to be held at. Give it one, or solve the "
                    "flowsheet first."
                )
            numbers = [item.value for item in items]
        else:
            many = self.spec.profile and isinstance(value, list | tuple | np.ndarray)
            if many and len(value) != len(items):
                raise InputError(f"{self.path} takes {len(items)} values; got {len(value)}.")
            parsed = [self.spec.parse(each, self.path) for each in (value if many else [value])]
            numbers = [self._allowed(unit.to_si(n, ambient_p), value) for n, unit in parsed]
            is_gauge = parsed[0][1].gauge and not self.spec.profile
            self.gauge = numbers[0] - ambient_p if is_gauge else None
        for item, number in zip(items, np.broadcast_to(numbers, len(items)), strict=True):
            item.fix(float(number))

    def _allowed(self, number: float, written: Any = None) -> float:
        spec = self.spec
        if spec.allows(number):
            return number
        message = (
            f"{self.path} must be {spec.limit_broken_by(number)}; got {show(number, spec.unit)}."
        )
        if number > 0 and spec.unit != "1" and _BARE.fullmatch(str(written)):
            si_unit = "a fraction of 1" if spec.unit == "fraction" else spec.unit
            raise InputError(
                f"{message} A bare number is taken as {si_unit.replace('delta_', '')}."
            )
        raise InputError(f"{message} {spec.hint}".strip())
