"""What a block declares. One declaration gives unit, limits, scale, message and reference."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from pyomo.common.errors import PyomoException

from boilerflow.errors import InputError, require_choice
from boilerflow.quantities import ATMOSPHERE, HORSEPOWER_ADVICE, Unit, parse, show, to_si, unit_for

MAX_CELLS = 100_000

# For each unit, a first guess and the least size against which an error is judged.
_TYPICAL = {
    "K": (350.0, 100.0),
    "delta_K": (10.0, 1.0),
    "Pa": (2e5, 1e3),
    "delta_Pa": (0.0, 100.0),
    "J/kg": (4e5, 1e5),
    "kg/s": (0.1, 1e-4),
    "W": (0.0, 10.0),
    "W/m2": (0.0, 100.0),
    "m": (1.0, 1e-3),
    "m2": (1.0, 1e-3),
    "m2K/W": (1e-4, 1e-4),
    "fraction": (0.5, 1e-2),
}


ROLES = ("condition", "flow", "fuel", "setting")
_ROLE_OF_UNIT = {"kg/s": "flow"} | dict.fromkeys(
    ("Pa", "K", "J/kg", "delta_Pa", "delta_K"), "condition"
)
# Declaring one of these names declares its role, as it has since the first release.
_ROLE_OF_NAME = {"firing_rate": "flow", "fuel_flow": "fuel"}
_ROLE_OF_NAME |= dict.fromkeys(("fill", "level", "quality"), "condition")


class Declaration:
    """Stands on a block's class; each block has its own variable, port or setting by that name."""

    def __get__(self, block: Any, owner: type) -> Any:
        """A block comes here only for a profile whose cells it has not needed before."""
        own = {} if block is None else vars(block)
        for name, variable in own.get("variables", {}).items():
            if name not in own and getattr(owner, name, None) is self:
                return own.setdefault(name, variable.symbol)
        return self


@dataclass(eq=False)
class Output(Declaration):
    """A variable that the equations determine, unless the user fixes it in exchange for an input.

    `min` and `max` are limits that may be reached, `above` and `below` ones that may not; `hint`
    ends the message for a value beyond them. A `profile` has a value for each cell. An `optional`
    variable exists only where the equations use it. A `reversible` one cannot be set beyond
    its limits, but may be solved there, as a flow that turns round. One that `is_heat` refuses
    the ambiguous "hp".

    `role` tells solvers what the unit cannot. A "condition" says how full or how hot the block
    is, and gives way to its states in time; a "setting", such as a size, does not. A "flow" sets
    the plant's load, and so does a "fuel", which is also totalled and priced.
    """

    unit: str
    doc: str = ""
    _: KW_ONLY
    min: Any = None
    max: Any = None
    above: Any = None
    below: Any = None
    guess: Any = None
    scale: Any = None
    hint: str = ""
    profile: bool = False
    optional: bool = False
    reversible: bool = False
    is_heat: bool = False
    role: str | None = None

    def __post_init__(self) -> None:
        unit_for(self.unit, self.unit, "A declared unit")
        if self.role is not None:
            require_choice("A declared role", self.role, ROLES)
        for name in ("min", "max", "above", "below", "guess", "scale"):
            if isinstance(getattr(self, name), str):
                setattr(self, name, to_si(getattr(self, name), self.unit, name))
        self.lower = next((b for b in (self.above, self.min) if b is not None), -math.inf)
        self.upper = next((b for b in (self.below, self.max) if b is not None), math.inf)
        typical, least = _TYPICAL.get(self.unit, (1.0, 1.0))
        if self.guess is None:
            middle = (self.lower + self.upper) / 2
            inside = middle if math.isfinite(middle) else self.lower + 1
            inside = inside if math.isfinite(inside) else self.upper - 1
            self.guess = typical if self.allows(typical) else inside
        if self.scale is None:
            self.scale = least

    def role_as(self, name: str) -> tuple[str, bool]:
        """The role of a variable of this name, and whether that is declared, or only the unit's."""
        declared = self.role or _ROLE_OF_NAME.get(name)
        return declared or _ROLE_OF_UNIT.get(self.unit, "setting"), declared is not None

    def to_si(self, value: Any, what: str, ambient_p: float = ATMOSPHERE) -> float:
        """A quantity in this variable's unit."""
        number, unit = self.parse(value, what)
        return float(unit.to_si(number, ambient_p))

    def parse(self, value: Any, what: str) -> tuple[float, Unit]:
        number, unit = parse(value, self.unit, what)
        if self.is_heat and unit.is_shaft_horsepower:
            raise InputError(f"{what} = {value} is ambiguous. {HORSEPOWER_ADVICE}")
        return number, unit

    def allows(self, value: float) -> bool:
        return self.lower <= value <= self.upper and value not in (self.above, self.below)

    def limit_broken_by(self, value: float) -> str:
        """The nearer limit, in words such as "at least 0 %"."""
        if abs(value - self.lower) <= abs(value - self.upper):
            return f"{'at least' if self.above is None else 'above'} {show(self.lower, self.unit)}"
        return f"{'at most' if self.below is None else 'below'} {show(self.upper, self.unit)}"


@dataclass(eq=False, kw_only=True)
class Input(Output):
    """A dimension or an operating value: fixed if it is given or has a `default`, else solved for.

    The default may be a function of the block, which gives None for no default. It is dropped
    while any name in `unless` is given. An `optional` input takes part only once it is given:
    see `Block.given`.
    """

    default: Any = None
    unless: tuple[str, ...] = ()
    whole: bool = False


@dataclass(eq=False)
class State(Output):
    """Mass or heat that is held. `Block.rate` gives its derivative: 0 in a steady state."""


@dataclass(eq=False, kw_only=True)
class Discrete(Input):
    """A value that only an `Event` changes, such as whether a switch is on.

    It is `initial` when a run starts cold. A steady state holds it at its `default`; with none,
    it is solved for, as the mean over a cycle.
    """

    initial: float = 0.0
    optional: bool = True


@dataclass(eq=False, kw_only=True)
class Transient(Input):
    """A value that is 0 in a steady state, and is solved for in time."""

    default: Any = 0.0
    optional: bool = True


@dataclass(eq=False, kw_only=True)
class Slack(Output):
    """The gap in an equation that holds only in time: 0 then, and free in a steady state."""

    optional: bool = True


@dataclass(eq=False)
class Miss(Output):
    """By how much the user's own equation, named in `doc`, is off: 0, but on a search's way."""

    optional: bool = True


@dataclass(eq=False)
class Option(Declaration):
    """A setting that shapes the equations, such as a fuel or a correlation. It is no variable.

    A `structural` one decides which ports and variables there are, and so cannot change later.
    """

    default: Any
    doc: str = ""
    _: KW_ONLY
    choices: Iterable[str] | None = None
    convert: Callable[[Any], Any] | None = None
    structural: bool = False

    def accept(self, what: str, value: Any) -> Any:
        if self.choices is not None:
            return require_choice(what, value, self.choices)
        if isinstance(self.default, bool) and not isinstance(value, bool):
            raise InputError(f"{what} must be true or false; got {value!r}.")
        try:
            return self.convert(value) if self.convert and value is not None else value
        except InputError as error:
            raise InputError(f"{what}: {error}") from None


@dataclass(eq=False, kw_only=True)
class Count(Option):
    """A whole-number setting, such as the number of cells."""

    most: int = MAX_CELLS

    def accept(self, what: str, value: Any) -> int:
        number = to_si(value, "1", what)
        if not (1 <= number <= self.most and number.is_integer()):
            raise InputError(f"{what} must be a whole number from 1 to {self.most:,}; got {value}.")
        return int(number)


@dataclass(eq=False, kw_only=True)
class Correlation(Option):
    """A setting that takes one of the `named` formulas, or a function of the user's own.

    The function asks for what it needs by naming its arguments, from those that are `offered`.
    """

    offered: tuple[str, ...]
    named: Mapping[str, Callable[..., Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.choices = list(self.named) or None

    def accept(self, what: str, value: Any) -> Any:
        if value is None or (self.named and not callable(value)):
            return value and require_choice(what, value, self.named)
        if not callable(value):
            raise InputError(f"{what} takes a function; got {value!r:.60}.")
        for name in _arguments(value, self.offered):
            if name not in self.offered:
                raise InputError(
                    f"{what}: no argument {name} is on offer. Name the function's arguments "
                    f"from {', '.join(self.offered)}."
                )
        return value

    def formula(self, chosen: Any) -> Callable[..., Any]:
        """What was chosen, as a function of all that is offered, by keyword."""
        function = chosen if callable(chosen) else self.named[chosen]
        wanted = _arguments(function, self.offered)

        def call(**offered: Any) -> Any:
            try:
                return function(**{name: offered[name] for name in wanted})
            except (TypeError, PyomoException) as error:
                raise InputError(
                    f"The correlation {getattr(function, '__name__', function)} cannot run on "
                    "symbols. Write it with arithmetic and boilerflow.maths: no `math`, and no "
                    f"`if` on a variable. ({str(error).splitlines()[0]:.120})"
                ) from error

        return call


def _arguments(function: Callable[..., Any], offered: Sequence[str]) -> list[str]:
    """Those that it needs, and those with a default that are on offer."""
    return [
        name
        for name, each in inspect.signature(function).parameters.items()
        if name in offered or (each.default is each.empty and each.kind is not each.VAR_KEYWORD)
    ]
