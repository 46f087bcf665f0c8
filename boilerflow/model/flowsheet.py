"""A plant: blocks, their connections, and the choice of what is fixed."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from copy import deepcopy
from typing import Any

from pyomo.core.expr.visitor import identify_variables

from boilerflow.errors import InputError, SpecificationError
from boilerflow.model.accounts import Plant
from boilerflow.model.ambient import Ambient
from boilerflow.model.assembly import Assembly
from boilerflow.model.assignments import (
    AssignmentError,
    is_by_own_method,
    refuse_unknown,
    refuse_variable,
)
from boilerflow.model.block import Block
from boilerflow.model.declarations import Input
from boilerflow.model.group import RESERVED, Group
from boilerflow.model.ports import Port
from boilerflow.model.scenario import Scenario
from boilerflow.model.variables import Variable, declared_as
from boilerflow.process import paused_collector
from boilerflow.pyomo_hooks import Exporter
from boilerflow.quantities import Quantity


class Flowsheet(Group):
    """Blocks joined into a plant. A path such as "furnace.length" names any of its variables."""

    def __init__(self, name: str = "flowsheet", ambient: Ambient | None = None) -> None:
        self.name = str(name)
        self._accounts, self._members, self._stated = Plant(), {}, {}
        self._assembly: Assembly | None = None
        self._said: dict[str, bool] | None = None  # what was fixed or freed when last assembled
        self.lapses_are_settled = False
        self.scenario: Scenario | None = None
        if ambient is not None and not isinstance(ambient, Ambient):
            raise InputError('ambient must be like bf.Ambient(T="20 degC", p="75 kPa").')
        self.ambient = ambient or Ambient()
        self.add(self.ambient)

    @property
    def blocks(self) -> dict[str, Block]:
        """All the equipment by its path, within subsystems too."""
        return {block.name: block for block in self._scope().equipment}

    def variables(self) -> dict[str, Variable]:
        """Every variable by its path."""
        return self.paths()

    def declare(self, name: str, declaration: Input) -> Any:
        """Give the plant an input of its own, whose path is `name`, for blocks to be tied to.

        `demand = fs.declare("demand", bf.Input("kg/s", "Steam used", default="5 t/h", min=0))`
        """
        if not isinstance(declaration, Input) or declaration.profile:
            raise InputError(f'declare takes a name and a bf.Input("kg/s", ...); got {name!r:.60}.')
        if not (isinstance(name, str) and name.isidentifier()) or name.startswith("_"):
            raise InputError(f"{name!r:.60} cannot name an input: use letters, digits and _.")
        if name in (*self._members, *RESERVED) or hasattr(self._accounts, name):
            raise InputError(f"The name {name!r} is taken. Give the input another.")
        symbol = self._accounts.declare(name, declaration)
        self.reset(name)
        self.forget_equations()
        return symbol

    def copy(self) -> Flowsheet:
        """An independent flowsheet of the same plant, specified in the same way."""
        try:
            with paused_collector():
                return deepcopy(self)
        except TypeError as error:
            raise InputError(
                f"A block of {self.name} holds something that cannot be copied ({error}). Keep "
                "open files and the like out of blocks."
            ) from None

    @paused_collector()
    def assemble(self) -> Assembly:
        """The equations, made anew only if something that shapes them has changed."""
        owners = [self._accounts, *self.everything()]
        variables = [variable for block in owners for variable in block.variables.values()]
        self._bring_up_to_date(owners, variables)
        answers = (
            (getattr(v, asked), answer) for v in variables for asked, answer in v.asked.items()
        )
        if self._assembly is None or any(now != then for now, then in answers):
            self._assembly = None
            self._require_connections()
            for variable in variables:
                variable.asked.clear()
            subsystems = [group._scope() for group in owners if isinstance(group, Group)]
            self._assembly = Assembly(self._scope(), subsystems)
        return self._assembly

    def forget_equations(self) -> None:
        """Have the equations made anew."""
        self._assembly = self._said = None

    def let_lapse(self, freed: Collection[Variable]) -> None:
        """Count these freed variables, and no others, as not given, until the next change."""
        for variable in self.paths().values():
            variable.lapsed = variable in freed
        self.lapses_are_settled = True

    def to_pyomo(
        self,
        duration: Quantity | None = None,
        *,
        start: Any = None,
        inputs: Any = None,
        shut_until: Mapping[str, str] | None = None,
    ) -> Any:
        """A copy as a scaled, algebraic Pyomo model, with the flowsheet's limits and fixings.

        With any argument, which are those of `simulate`, it is a model in time for `pyomo.dae`.
        Solve it with `SolverFactory("boilerflow_ipopt")`, and bring it back with `from_pyomo`.
        """
        return Exporter.export(self, duration, start, inputs, shut_until)

    def __repr__(self) -> str:
        return f"Flowsheet({self.name!r}: {', '.join(list(self._members)[1:])})"

    def __setattr__(self, key: str, value: Any) -> None:
        if key == "scenario":  # only what is fixed after it loses its schedule
            for variable in self.paths().values():
                variable.overrules_scenario = False
        elif key != "name" and not key.startswith("_") and not is_by_own_method(self):
            self._refuse_assignment(key)
        super().__setattr__(key, value)

    def __copy__(self) -> Flowsheet:
        """Two flowsheets cannot share blocks, so there is no shallow copy."""
        return self.copy()

    def __getstate__(self) -> dict[str, Any]:
        ports = (port for block in self.everything() for port in block.ports.values())
        joined = [(port, port.peer) for port in ports if isinstance(port.peer, Port)]
        return vars(self) | {"_assembly": None, "_joined": joined}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for port, peer in state.pop("_joined"):
            vars(port)["peer"] = peer
        vars(self).update(state)

    def _plant(self) -> Flowsheet:
        return self

    def _refuse_assignment(self, key: str) -> None:
        if key == "ambient":
            raise AssignmentError(
                "A flowsheet keeps the ambient with which it was made. Change its values with "
                'fs.fix, as fs.fix("ambient.T", "5 degC").'
            )
        if key in self._accounts.variables:
            refuse_variable(key)
        if key not in vars(self) or type(self) is Flowsheet:
            refuse_unknown("A flowsheet", key, self.paths(), ("name", "scenario"))

    def _declare_accounts(self) -> None:
        """The losses and balances are declared as they are drawn up."""
        if self._assembly is None and len(self._members) > 1 and not self._loose_ports():
            self.assemble()

    def _bring_up_to_date(self, owners: list[Block], variables: list[Variable]) -> None:
        """Work out all that follows from what the user has said, whatever was said before."""
        for variable in variables:
            variable.adopt_changes()
        if (said := {v.path: v.data[0].fixed for v in variables if v.touched}) != self._said:
            equations = (
                e for g in (self, *owners) if isinstance(g, Group) for e in g._stated.values()
            )
            mentioned = {
                declared_as(item) for each in equations for item in identify_variables(each)
            }
            for variable in variables:
                variable.lapsed, variable.in_equation = False, variable in mentioned
            self._said, self.lapses_are_settled = said, False
        self.ambient._apply_defaults()
        ambient_p = self.ambient.pressure
        for block in owners:
            block._apply_defaults(ambient_p)
            for variable in block.variables.values() if block is not self.ambient else ():
                variable.follow_ambient(ambient_p)
            if type(block).prepare is not Block.prepare:
                block.prepare()
                for variable in block.variables.values():
                    variable.note_state()

    def _loose_ports(self) -> list[Port]:
        ports = (port for block in self.everything() for port in block.ports.values())
        return [port for port in ports if not port.connected and not port.optional]

    def _require_connections(self) -> None:
        if len(self._members) == 1:
            raise SpecificationError("The flowsheet has no blocks. Add some with add or connect.")
        if loose := self._loose_ports():
            heat = " List a heating surface in its drum's heated_by."
            raise SpecificationError(
                f"Not connected: {', '.join(port.path for port in loose)}. Join each port to "
                f"another with connect.{heat if any(p.medium == 'heat' for p in loose) else ''}"
            )
        for block in self.everything():
            for port in block.ports.values():
                if isinstance(port.peer, Port) and port.peer.block.flowsheet is not self:
                    raise SpecificationError(
                        f"{port.path} is joined to {port.peer.block.name}, which is not in this "
                        "flowsheet. Add it, or the subsystem that holds it."
                    )
