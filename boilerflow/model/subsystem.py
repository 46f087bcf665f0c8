"""A part of a plant that is built, named and accounted for as one."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from contextvars import ContextVar
from copy import copy
from itertools import count
from typing import Any

from boilerflow.errors import InputError, suggest
from boilerflow.model.accounts import Accounts
from boilerflow.model.group import MAX_DEPTH, Group, require_few_blocks
from boilerflow.model.ports import Equations, Port

_building: ContextVar[tuple[int, Iterator[int]] | None] = ContextVar("subsystems", default=None)
"""The depth of the subsystem being built, and a count of all that its outermost one has made."""


class Subsystem(Group, Accounts):
    """Blocks under one name, with an efficiency, losses and exergy of their own.

    Join the blocks in `build`, with `self.connect` as in a flowsheet, and name the ports that are
    left open, as `self.steam_out = drum.steam_out`. Paths nest: "boiler1.drum.p". The keywords of
    `build` are given when the subsystem is made. It may also declare inputs, as a block does.
    """

    _kind = "subsystem"

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for key, item in cls.declarations().items():
            if isinstance(item, Port):
                raise InputError(
                    f"{cls.__name__} cannot declare the port {key}: a subsystem's ports are those "
                    f"of its blocks. Name one in build, as self.{key} = drum.steam_out."
                )

    def __init__(self, name: str, **values: Any) -> None:
        self._accounts, self._members, self._stated = self, {}, {}
        self._named_ports: dict[str, Port] = {}
        declared, takes = self.declarations(), inspect.signature(self.build).parameters
        takes_any = any(each.kind is each.VAR_KEYWORD for each in takes.values())
        options = {k: v for k, v in values.items() if k in takes or k not in declared}
        for key in (key for key in options if key not in takes and not takes_any):
            hint = suggest(key, [*takes, *(k for k in declared if not hasattr(Accounts, k))])
            raise InputError(f"{type(self).__name__}({name!r}) has no input {key!r}. {hint}")
        super().__init__(name, **{k: v for k, v in values.items() if k not in options})
        try:
            inspect.signature(self.build).bind(**options)
        except TypeError as error:
            raise InputError(f"{self!r} is {error}.") from None
        # One that builds its like, or very many others, would never come to be added.
        depth, made = _building.get() or (0, count(1))
        if depth >= MAX_DEPTH:
            raise InputError(f"Subsystems can nest {MAX_DEPTH} deep.")
        require_few_blocks(next(made))
        outside = _building.set((depth + 1, made))
        try:
            self.build(**options)
        finally:
            _building.reset(outside)

    def build(self) -> None:
        """Make the blocks, and join them."""

    def totals(self, blocks: Any, booked: Any) -> Equations:
        yield from super().totals(blocks, booked)
        for name, port in self._named_ports.items():
            for member in port.members:
                yield name, self.variables[f"{name}.{member}"].symbol == getattr(port, member)

    def __getattr__(self, name: str) -> Any:
        """Its blocks are its attributes."""
        members = vars(self).get("_members", {})
        if name not in members:
            known = [*members, *vars(self).get("_named_ports", ())]
            raise AttributeError(f"This subsystem has no {name}. {suggest(name, known)}")
        return members[name]

    def __setattr__(self, key: str, value: Any) -> None:
        if isinstance(value, Port) and not key.startswith("_"):
            self._name_port(key, value)
        else:
            super().__setattr__(key, value)

    def _plant(self) -> Any:
        return self.flowsheet

    def _terminals(self) -> list[Port]:
        """The ports that were named; with none, each open one that has no rival."""
        if self._named_ports:
            return list(self._named_ports.values())
        ports = [p for block in self.everything() for p in block.ports.values() if not p.optional]
        kinds = [(p.medium, p.is_outlet) for p in ports if not p.connected]
        return [p for p in ports if not p.connected and kinds.count((p.medium, p.is_outlet)) == 1]

    def _accepted(self, key: str, choice: Any) -> Any:
        raise InputError(
            f"{self.name} is built already, so its {key} cannot change. Change that of a block "
            "in it, or build it again."
        )

    def _name_port(self, name: str, port: Port) -> None:
        if name in (*self._named_ports, *self._members, *self.variables) or hasattr(
            type(self), name
        ):
            raise InputError(f"{self.name} has a {name} already. Give the port another name.")
        if port.block is None:
            raise InputError(f"{self.name}.{name} must be a port of one of its blocks.")
        self.add(port.block)
        vars(self)[name] = self._named_ports[name] = port
        for member, spec in port.members.items():
            self.declare(f"{name}.{member}", copy(spec))
        self._restructured()
