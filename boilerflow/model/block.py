"""The base of all equipment."""

from __future__ import annotations

import copyreg
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from functools import cached_property
from typing import Any

import pyomo.core as pyo

from boilerflow.errors import InputError, suggest
from boilerflow.maths import smooth_max
from boilerflow.model.assignments import (
    AssignmentError,
    is_by_own_method,
    refuse_unknown,
    refuse_variable,
)
from boilerflow.model.declarations import Declaration, Option, Output, State
from boilerflow.model.events import Events
from boilerflow.model.exchanges import Exchange as Exchange
from boilerflow.model.exchanges import Exchanges as Exchanges
from boilerflow.model.ports import Equations, Flame, Port
from boilerflow.model.saturation import Saturations
from boilerflow.model.values import Values
from boilerflow.model.variables import Variable
from boilerflow.properties.water import liquid
from boilerflow.quantities import ATMOSPHERE, NO_FLOW, ZERO_CELSIUS

_NAME = re.compile(r"[^\s.=\[\]_][^.=\[\]\x00-\x1f]{0,79}")
_TAKEN = ("name", "component", "variables", "ports", "flowsheet", "ambient", "rates")
_THAWED = ZERO_CELSIUS + 1
_SPENT = 1e-3  # J/kg over which the end of a flame is rounded: a millionth of a kelvin

Conditions = Iterator[tuple[Any, Any]]
"""Variables or profiles, each with a value in SI."""
Check = Callable[[Values], Iterable[str]]


class Block:
    """A piece of equipment: declarations on the class, and `equations` that relate them.

    Any declared variable may be given to the constructor, as a quantity, which fixes it, or as
    another block's variable, to which it is then tied. The other hooks are optional.
    """

    cells: Any = 1

    def __init_subclass__(cls) -> None:
        for key in cls.declarations():
            if key in _TAKEN or callable(vars(Block).get(key)):
                raise InputError(f"{cls.__name__} cannot declare {key!r}: every block uses it.")

    def __init__(self, name: str, **values: Any) -> None:
        self.name = self._own_name = self._checked_name(name)  # in a subsystem, `name` is a path
        self._group: Any = None
        self.component = pyo.Block(concrete=True) if name else pyo.ConcreteModel()
        self.variables: dict[str, Variable] = {}
        self.ports: dict[str, Port] = {}
        self.flowsheet: Any = None
        self.ambient: Any = None
        declared = self.declarations()
        for key, item in declared.items():
            if isinstance(item, Option):
                given = values.pop(key, None)
                chosen = item.default if given is None else given
                vars(self)[key] = item.accept(f"{name}.{key}", chosen)
        for key, item in declared.items():
            if getattr(item, "profile", False) and list(declared.values()).count(item) == 1:
                self._declare_variable(key, item)  # the declaration gives its cells on first use
            elif not isinstance(item, Option):
                self.declare(key, item)
        self.declare_more()
        self._specify({key: value for key, value in values.items() if value is not None}, declared)

    # Hooks

    def equations(self) -> Equations:
        """Yield (label, equation). The form `variable == expression` needs no first guess."""
        raise InputError(f"{type(self).__name__} must define equations().")

    def exchanges(self) -> Exchanges:
        """Yield what enters or leaves the plant here, so that its balances can be drawn up."""
        yield from ()

    def declare_more(self) -> None:
        """Call `declare` for ports and variables whose number depends on an option."""

    def prepare(self) -> None:
        """Adjust defaults to the rest of the flowsheet, just before it is solved."""

    def validate(self, values: Values) -> None:
        """Raise InputError for values that cannot go together; ask `values.fixed` first."""

    def guess(self, values: Values) -> None:
        """Set rough values from the inlets'. By default, each outlet is like the first inlet."""
        for outlet in self.outlets():
            for inlet in self.inlets(outlet.medium)[:1]:
                for member in outlet.state:
                    values[getattr(outlet, member)] = values[getattr(inlet, member)]

    def warnings(self, values: Values) -> Iterator[str]:
        """Yield what the user should know of this solution."""
        yield from ()

    def violations(self, values: Values) -> Iterator[str]:
        """Yield reasons why this solution of the equations is not physical."""
        yield from ()

    def obstacles(self, values: Values) -> Iterator[str]:
        """Yield why no state was found, if this block can tell from the nearest one."""
        yield from ()

    def remedy(self, labels: Sequence[str]) -> str:
        """What else the user could do, if the equations of these `labels` are among too many."""
        return ""

    def events(self) -> Events:
        """Yield each `Event` that can happen to this block as time runs."""
        yield from ()

    def saturations(self) -> Saturations:
        """Yield each `Saturation`: a duty that a steady state may give up at a limit."""
        yield from ()

    def cold_start(self, values: Values) -> Conditions:
        """Yield what is known at a cold start, in place of as many of this block's states.

        `values.fixed` tells what the user has said of the start. By default, temperatures and
        enthalpies are those of the water that the block stands in, or else of the ambient.
        """
        pools = self.outlets("heat")
        T = values[pools[0].T] if pools else self.cold_T(values)
        own = [v for v in self.variables.values() if v.is_own]
        states = [v for v in self.variables.values() if isinstance(v.spec, State)]
        for state in states:
            if state.spec.unit in ("K", "J/kg"):
                yield state.symbol, T if state.spec.unit == "K" else liquid.enthalpy(2e5, T)
        if any(state.spec.unit == "J" for state in states):
            temperatures = [v for v in own if v.spec.unit == "K" and v.role == "condition"]
            temperatures.sort(key=lambda v: (not v.has_declared_role, v.is_input))
            yield from ((variable.symbol, T) for variable in temperatures[:1])

    def flame_leaving(self, outlet: Any) -> Flame | None:
        """The flame that a gas outlet carries on.

        By default it passes ducts and junctions, less any heat that they lose, and ends in a
        block that heats water or another gas.
        """
        inlets = outlet.sources()
        flames = [inlet.flame() for inlet in inlets]
        burning = [(a, f) for a, f in zip(inlets, flames, strict=True) if f and not f.ended_in]
        if not burning:
            return next(filter(None, flames), None)
        fuels = tuple(dict.fromkeys(fuel for _, flame in burning for fuel in flame.fuels))
        if self.outlets("heat") or self.outlets("water") or len(inlets) < len(self.inlets("gas")):
            return Flame(0.0, fuels, ended_in=self.name)
        total = sum(inlet.flow + NO_FLOW for inlet in inlets)
        heat = sum((inlet.flow + NO_FLOW) * flame.heat for inlet, flame in burning) / total
        lost = sum((inlet.flow + NO_FLOW) * inlet.h for inlet in inlets) / total - outlet.h
        return Flame(smooth_max(heat - smooth_max(lost, 0, _SPENT), 0, _SPENT), fuels)

    def air_leaving(self, outlet: Any) -> Any:
        """The share of a water outlet's pressure that is air's, or None if it has none.

        By default it passes along a line, and ends where streams join and in a vessel.
        """
        inlets = outlet.sources()
        is_vessel = any(variable.spec.unit == "J" for variable in self.variables.values())
        return None if len(inlets) != 1 or is_vessel else inlets[0].air()

    def heat_is_settled(self, values: Values) -> bool:
        """Whether fixed values say how much heat this block brings to its gas."""
        return False

    # Services

    def cold_T(self, values: Values) -> float:
        """K of a plant that has stood idle: the ambient, unless its water would freeze."""
        return max(values[self.ambient.T], _THAWED)

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        merged = {key: item for base in cls.__mro__[::-1] for key, item in vars(base).items()}
        return {key: item for key, item in merged.items() if isinstance(item, Declaration)}

    def declare(self, name: str, item: Any) -> Any:
        """Create a variable or a port, and return what equations use for it."""
        if isinstance(item, Port):
            made = self.ports[name] = item.on(self, name)
        else:
            made = self._declare_variable(name, item).symbol
        if "." not in name:
            vars(self)[name] = made
        return made

    @cached_property
    def rates(self) -> dict[int, tuple[Any, Any]]:
        """Each cell of each `State`, and its derivative, by the cell's id."""
        states = (v for v in self.variables.values() if isinstance(v.spec, State))
        pairs = (
            zip(v.data, self.variables[f"_rate_of_{v.name}"].data, strict=True) for v in states
        )
        return {id(pair[0]): pair for cells in pairs for pair in cells}

    def rate(self, state: Any) -> Any:
        """The derivative by time of a `State`, or of one cell of it."""
        return self.rates[id(state)][1]

    def given(self, name: str) -> bool:
        """Whether the user has fixed this variable, or freed it to be solved for."""
        return self._ask(name, "given")

    def inlets(self, medium: str | None = None) -> list[Any]:
        """Connected inlets, of one medium or of all but signals."""
        return [port for port in self._connected(medium) if not port.is_outlet]

    def outlets(self, medium: str | None = None) -> list[Any]:
        """Connected outlets, of one medium or of all but signals."""
        return [port for port in self._connected(medium) if port.is_outlet]

    def upstream(self, medium: str) -> list[Block]:
        """Every block whose gas or water reaches this one, nearest first."""
        found = [self]
        for block in found:
            peers = dict.fromkeys(port.peer.block for port in block.inlets(medium))
            found += [peer for peer in peers if peer not in found]
        return found[1:]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    def __setattr__(self, key: str, value: Any) -> None:
        """A setting takes effect. What would do nothing is refused, but for a block's own notes."""
        own = vars(self)
        if key in own and own[key] is value:
            return
        if key in own.get("variables", ()):
            refuse_variable(own["variables"][key].path)
        is_setting = isinstance(getattr(type(self), key, None), Option)
        if is_by_own_method(self) or key.startswith("_"):
            super().__setattr__(key, value)
        elif is_setting:
            own[key] = self._accepted(key, value)
            self._apply_defaults()
        elif key in (*_TAKEN, *self.ports, "cells"):
            raise AssignmentError(f"{self.name}.{key} cannot change once the block is made.")
        elif key in own or hasattr(type(self), key):
            super().__setattr__(key, value)
            is_setting = True
        else:
            settings = (k for k, item in self.declarations().items() if isinstance(item, Option))
            paths = (v.path for v in self.variables.values() if v.is_own)
            refuse_unknown(self.name, key, paths, settings)
        if is_setting and own.get("flowsheet") is not None:
            self.flowsheet.forget_equations()

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        """A class that cannot be imported, as one from a flowsheet file, travels with its block."""
        kind: Any = type(self)
        if getattr(sys.modules.get(kind.__module__), kind.__qualname__, None) is not kind:
            import cloudpickle

            return _blank_of, (cloudpickle.dumps(kind),), self.__getstate__()
        return copyreg.__newobj__, (kind,), self.__getstate__()  # type: ignore[attr-defined]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        vars(self).pop("rates", None)

    def __deepcopy__(self, memo: dict[int, Any]) -> Block:
        twin = memo[id(self)] = object.__new__(type(self))
        twin.__setstate__(deepcopy(self.__getstate__(), memo))
        return twin

    def _warners(self) -> list[Check]:
        """`warnings` in pieces, of which those that have nothing to say can be left out."""
        return [self.warnings]

    def _ask(self, name: str, question: str) -> bool:
        """Whether a variable is "given" or "fixed". If that changes, equations are made anew."""
        variable = self.variables[name]
        answer: bool = getattr(variable, question)
        variable.asked.setdefault(question, answer)
        return answer

    def _accepted(self, key: str, choice: Any) -> Any:
        """A setting's new value as the block holds it, unless it would change the variables."""
        option: Option = getattr(type(self), key)
        accepted = option.accept(f"{self.name}.{key}", option.default if choice is None else choice)
        if (
            option.structural
            or key == "cells"
            or self._made_with(key, choice) != self._made_with(key, getattr(self, key))
        ):
            raise AssignmentError(
                f"{self.name}.{key} changes how the block is built, so it cannot change later. "
                "Build a flowsheet for each value."
            )
        return accepted

    def _made_with(self, key: str, choice: Any) -> list[tuple[str, int]] | None:
        if type(self).declare_more is Block.declare_more and type(self).__init__ is Block.__init__:
            return None
        try:
            made = type(self)(self._own_name, **{key: choice})
        except (InputError, TypeError):  # it cannot be made alone, so there is nothing to compare
            return None
        return [(name, len(variable.data)) for name, variable in made.variables.items()]

    def _apply_defaults(self, ambient_p: float = ATMOSPHERE, only_changing: bool = True) -> None:
        """Hold each input of which nothing is said at its default, unless that has given way."""
        for variable in self.variables.values():
            spec: Any = variable.spec
            if not variable.is_input or spec.default is None:
                continue
            if spec.unless or callable(spec.default) or not only_changing:
                variable.adopt_changes()
                if not variable.touched:
                    rivals = (
                        self.variables[name] for name in spec.unless if name in self.variables
                    )
                    default = spec.default(self) if callable(spec.default) else spec.default
                    variable.hold_default(
                        None if any(v.given for v in rivals) else default, ambient_p
                    )

    def _terminals(self) -> list[Port]:
        """The ports by which `connect` may join it."""
        return list(self.ports.values())

    def _port(self, name: str) -> Port | None:
        return found if isinstance(found := vars(self).get(name), Port) else None

    def _connected(self, medium: str | None) -> list[Port]:
        media = (medium,) if medium else ("gas", "water", "heat")
        return [port for port in self.ports.values() if port.connected and port.medium in media]

    def _checked_name(self, name: str) -> str:
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise InputError(
                f"{name!r:.90} cannot name a block: use up to 80 characters, without . = [ or ], "
                "and start with neither a space nor an underscore."
            )
        return name

    def _declare_variable(self, name: str, spec: Any) -> Variable:
        self.variables[name] = Variable(self, name, spec, self.cells)
        if isinstance(spec, State):
            unit, scale = spec.unit.removeprefix("delta_") + "/s", spec.scale / 1000
            rate = Output(unit, guess=0, scale=scale, profile=spec.profile, optional=True)
            key = f"_rate_of_{name}"
            self.variables[key] = Variable(self, key, rate, self.cells, held_at=0.0)
            vars(self).pop("rates", None)
        return self.variables[name]

    def _specify(self, values: dict[str, Any], declared: dict[str, Declaration]) -> None:
        for key, value in values.items():
            if key not in self.variables:
                known = [k for k in (*self.variables, *declared) if k not in self.ports]
                hint = suggest(key, dict.fromkeys(k for k in known if "." not in k and k[0] != "_"))
                raise InputError(f"{self!r} has no input {key!r}. {hint}")
            self.variables[key].specify(value)
        self._apply_defaults(only_changing=False)
        for variable in self.variables.values():
            if variable.is_input and variable.fixed:
                variable.as_built = [item.value for item in variable.data]


def _blank_of(packed_class: bytes) -> Any:
    import pickle

    return object.__new__(pickle.loads(packed_class))
