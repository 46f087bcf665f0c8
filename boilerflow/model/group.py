"""What a flowsheet and a subsystem both do: hold blocks, join them, and say what is known."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from pyomo.core.expr.relational_expr import EqualityExpression
from pyomo.core.expr.visitor import identify_variables

from boilerflow.errors import InputError, require_choice, suggest
from boilerflow.model.accounts import Accounts
from boilerflow.model.assembly import Scope
from boilerflow.model.assignments import refuse_variable
from boilerflow.model.block import Block
from boilerflow.model.declarations import MAX_CELLS, Option
from boilerflow.model.expressions import requirements
from boilerflow.model.ports import Port, SignalInlet
from boilerflow.model.symbols import attach, is_variable
from boilerflow.model.variables import Variable, declared_as
from boilerflow.model.wiring import pair_up, splice
from boilerflow.quantities import ATMOSPHERE

MAX_BLOCKS = 5000
MAX_DEPTH = 20
"""Of subsystems within subsystems."""
AnyBlock = TypeVar("AnyBlock", bound=Block)
_CELL = re.compile(r"(.+)\[(-?\d{1,9})\]")
RESERVED = ("loss", "loss_hhv", "heat_loss", "exergy_loss")


class Group:
    """Blocks, some of which may be groups themselves. Paths count from here."""

    name: str
    _accounts: Accounts
    _members: dict[str, Block]
    _stated: dict[str, Any]
    _block_count = _cell_count = 0  # in here, however deep

    def add(self, block: AnyBlock) -> AnyBlock:
        """Add a block or a subsystem, and any that are already joined to it, and return it."""
        if not isinstance(block, Block):
            raise InputError(f"Only a block can be added to a flowsheet; got {block!r:.60}.")
        is_moved_in = isinstance(self, Block) and block._group in _ancestors(self)
        if is_moved_in and not block.ports and not isinstance(block, Group):
            block._group._remove(
                block
            )  # a controller, which joined the flowsheet of what it drives
        elif block._group is not None and self not in _ancestors(block):
            home = block._group
            raise InputError(f"{block.name} is already in the {home._kind} {home.name!r}.")
        self._gather(block)
        return block

    def connect(self, *chain: Any) -> None:
        """Join blocks, subsystems or ports in the order of flow, adding any that are new.

        A signal joins a variable, or its path, to a signal inlet, or a signal outlet to one.
        """
        if len(chain) == 2 and any(isinstance(end, str) or is_variable(end) for end in chain):
            self._connect_signal(*chain)
            return
        pairs = pair_up(chain)
        for item in chain:
            self._gather(item.block if isinstance(item, Port) else item)
        for outlet, inlet in pairs:
            if outlet.medium == "signal":
                self._connect_signal(outlet, inlet)
            outlet.peer, inlet.peer = inlet, outlet
        self._restructured()

    def insert(self, block: AnyBlock, before: Sequence[str | Block | Port] | str) -> AnyBlock:
        """Put a block into the streams that enter other blocks, and return it.

        `fs.insert(economizer, before=["stack", "drum"])` gives it the gas and the feed water.
        """
        targets = before if isinstance(before, list | tuple) else [before]
        ends = [self._block_named(end) if isinstance(end, str) else end for end in targets]
        links = splice(block, ends)
        self.add(block)
        for outlet, inlet in links:
            outlet.peer, inlet.peer = inlet, outlet
        self._restructured()
        return block

    def fix(self, path: Any, value: Any = None) -> None:
        """Hold a variable at a value such as "150 kg/h", or at its last solved one.

        Given another variable, or an expression of some, it is tied to that.
        """
        variable, cell = self.find(path)
        link = variable.link
        variable.specify(value, self._ambient_p(), cell)
        self._respecified(variable, link)

    def free(self, path: Any, near: Any = None) -> None:
        """Let the equations determine a variable. One that was tied to another is untied.

        The search for it starts from the value with which its block was made, or else `near`.
        """
        variable, cell = self.find(path)
        link, start = variable.link, None
        if near is not None:
            start = variable.number(near, self._ambient_p())
        if not variable.fixed:
            variable.link = None
        variable.free(cell, start)
        self._respecified(variable, link)

    def reset(self, path: Any) -> None:
        """Take back all that was said of a variable: it has its default again, if it has one."""
        variable = self.find(path)[0]
        link = variable.link
        variable.reset()
        variable.block._apply_defaults(self._ambient_p(), only_changing=False)
        self._respecified(variable, link)

    def equation(self, name: str, equality: Any) -> None:
        """Add an equation of your own, in exchange for which one input is free.

        It is `a == b` on variables, in SI, or such text with units. A second of the same name
        takes the first one's place, and None takes it away.
        """
        if not isinstance(name, str) or not name.strip():
            raise InputError('An equation has a name first, as fs.equation("return", a == b).')
        if equality is None:
            del self._stated[require_choice("The equation", name, self._stated)]
        else:
            self._stated[name] = self._equality(name, equality)
        self._restructured()

    def __getitem__(self, path: str) -> Any:
        """A block, a subsystem or a port by its path, or the Pyomo variable at one."""
        if isinstance(path, str):
            owner, rest = self._descend(path)
            if (found := owner._port(rest) if rest else owner) is not None:
                return found
        variable, cell = self.find(path)
        return variable.symbol if cell is None else variable.data[cell]

    def __setitem__(self, path: str, value: Any) -> None:
        refuse_variable(self.find(path)[0].path)

    def find(self, path: Any) -> tuple[Variable, int | None]:
        """The variable at a path, and the cell if the path ends in one, as "tubes.T[3]"."""
        if is_variable(path):
            path = self._path_of(path)
        if not isinstance(path, str):
            raise InputError(f'A path is text such as "stack.T"; got {path!r:.60}.')
        match = _CELL.fullmatch(path.strip())
        variable = self._lookup(match[1] if match else path.strip())
        if not match:
            return variable, None
        cells = len(variable.data)
        if not variable.spec.profile or not -cells <= int(match[2]) < cells:
            has = f"cells 0 to {cells - 1}" if variable.spec.profile else "no cells"
            raise InputError(f"There is no {path}: {variable.path} has {has}.")
        return variable, int(match[2]) % cells

    def setting(self, path: Any) -> tuple[Block, str] | None:
        """The block and the name of the setting at a path, if there is one."""
        owner, key = self._descend(path) if isinstance(path, str) else (self._accounts, "")
        return (owner, key) if isinstance(getattr(type(owner), key, None), Option) else None

    def everything(self) -> Iterator[Block]:
        """Each block and subsystem in here, however deep."""
        for member in self._members.values():
            yield member
            if isinstance(member, Group):
                yield from member.everything()

    def paths(self) -> dict[str, Variable]:
        """Every variable, by its path from here."""
        owners, skipped = (self._accounts, *self.everything()), len(self._prefix)
        return {v.path[skipped:]: v for b in owners for v in b.variables.values() if not v.hidden}

    def block_paths(self) -> list[str]:
        """Of each block and subsystem, from here."""
        return [block.name.removeprefix(self._prefix) for block in self.everything()]

    # What a flowsheet and a subsystem do differently

    _kind = "flowsheet"

    def _plant(self) -> Any:
        """The flowsheet that this is, or is in; or None."""
        raise NotImplementedError

    # Membership

    @property
    def _prefix(self) -> str:
        return self._accounts.name and f"{self._accounts.name}."

    def _scope(self) -> Scope:
        equipment = [block for block in self.everything() if not isinstance(block, Group)]
        return Scope(self._accounts, equipment, self._stated)

    def _gather(self, first: Block) -> None:
        """Take in what holds a block, unless it is in here, and all that is joined to it."""
        pending = [first]
        while pending:
            outermost = _outermost(block := pending.pop())
            if outermost is _outermost(self):
                continue
            if not isinstance(outermost, Block):
                raise InputError(f"{block.name} is already in the flowsheet {outermost.name!r}.")
            self._adopt(outermost)
            ports = [port for each in _family(outermost) for port in each.ports.values()]
            joined = [port.peer.block for port in ports[::-1] if isinstance(port.peer, Port)]
            # A subsystem takes in no block that has a home: it may yet join that home itself.
            pending += [each for each in joined if each._group is None or self is self._plant()]

    def _adopt(self, block: Block) -> None:
        name, own = block._own_name, self._accounts
        if name in self._members or name in (*RESERVED, *own.variables) or own._port(name):
            raise InputError(f"The name {name!r} is taken. Give the block another.")
        family = _family(block)
        cells, whole = sum(each.cells for each in family), _outermost(self)
        require_few_blocks(whole._block_count + len(family))
        if whole._cell_count + cells > 10 * MAX_CELLS:
            raise InputError(f"A flowsheet can have {10 * MAX_CELLS:,} cells in all.")
        groups = (each for each in family if isinstance(each, Group))
        if (
            self._prefix.count(".") + max((1 + g.name.count(".") for g in groups), default=0)
            > MAX_DEPTH
        ):
            raise InputError(f"Subsystems can nest {MAX_DEPTH} deep.")
        block._group, self._members[name] = self, block
        attach(own.component, name, block.component)
        self._count(len(family), cells)
        plant = self._plant()
        for each in family:  # a group comes before its members
            path = each._group._prefix + each._own_name
            vars(each).update(name=path, flowsheet=plant, ambient=plant and plant.ambient)
            for variable in each.variables.values():
                variable.path = f"{path}.{variable.name}"
        self._restructured()

    def _remove(self, block: Block) -> None:
        self._accounts.component.del_component(block.component)
        del self._members[block._own_name]
        block._group = None
        self._count(-1, -block.cells)

    def _count(self, blocks: int, cells: int) -> None:
        for group in (self, *(_ancestors(self) if isinstance(self, Block) else ())):
            group._block_count += blocks
            group._cell_count += cells

    def _restructured(self) -> None:
        if (plant := self._plant()) is not None:
            plant.forget_equations()

    def _respecified(self, variable: Variable, old_link: Any) -> None:
        variable.block._apply_defaults(self._ambient_p())
        if variable.link is not old_link:
            self._restructured()

    def _ambient_p(self) -> float:
        return ATMOSPHERE if (plant := self._plant()) is None else plant.ambient.pressure

    # Paths

    def _descend(self, path: str) -> tuple[Block, str]:
        """The innermost block that a path names, and the rest of the path."""
        name, _, rest = path.partition(".")
        if (member := self._members.get(name)) is None:
            return self._accounts, path or "."
        return member._descend(rest) if isinstance(member, Group) and rest else (member, rest)

    def _lookup(self, path: str) -> Variable:
        (owner, key), plant = self._descend(path), self._plant()
        if key not in owner.variables and plant is not None:
            if plant is not self and path.startswith("ambient."):
                return plant.find(path)[0]
            plant._declare_accounts()
        if key in owner.variables and not key.startswith("_"):
            return owner.variables[key]
        if self.setting(path):
            raise InputError(
                f"{path} is a setting, not a variable: give it when the block is made, or as an "
                "option of the flowsheet."
            )
        raise InputError(
            f"There is no {path:.80} in this {self._kind}. {suggest(path, self.paths())}"
        )

    def _block_named(self, path: str) -> Any:
        owner, rest = self._descend(path)
        return owner._port(rest) or self[require_choice("The block", path, self.block_paths())]

    def _path_of(self, item: Any) -> str:
        variable = declared_as(item)
        if variable is None or not (
            variable.block is self._accounts or self in _ancestors(variable.block)
        ):
            raise InputError(
                f"The variable {item.name} is not in this {self._kind}. Add its block first."
            )
        path = variable.path.removeprefix(self._prefix)
        return f"{path}[{item.index()}]" if variable.spec.profile else path

    def _equality(self, name: str, given: Any) -> EqualityExpression:
        if isinstance(given, str):
            (first, *more) = requirements(self, given)
            given = None if more or first.sense else first.formula.expression == first.bound
        if not isinstance(given, EqualityExpression):
            raise InputError(
                f'The equation {name!r} must be like fs["a.flow"] == 0.6 * fs["b.flow"], with one '
                "cell of any profile. For a limit, with <= or >=, use optimize."
            )
        if not all(declared_as(item) for item in identify_variables(given)):
            raise InputError(f"The equation {name!r} holds a variable that belongs to no block.")
        return given

    def _connect_signal(self, source: Any, target: Any) -> None:
        ends = []
        for end, is_outlet in ((source, True), (target, False)):
            if isinstance(end, Block):
                ports = [p for p in end.ports.values() if p.medium == "signal"]
                end = next((p for p in ports if p.is_outlet == is_outlet), end)
            if isinstance(end, Block | Port):
                if isinstance(end, Block) or (end.medium, end.is_outlet) != ("signal", is_outlet):
                    side = "outlet" if is_outlet else "inlet"
                    raise InputError(f"A variable connects to a signal {side}; {end.name} is none.")
                self._gather(end.block)
            ends.append(end)
        sent, received = (end.value if isinstance(end, SignalInlet) else end for end in ends)
        self.fix(received, self[sent] if isinstance(sent, str) else sent)
        for end, other in (ends, ends[::-1]):
            if isinstance(end, Port):
                end.peer = other


def require_few_blocks(count: int) -> None:
    if count > MAX_BLOCKS:
        raise InputError(f"A flowsheet can have {MAX_BLOCKS:,} blocks and subsystems in all.")


def _ancestors(block: Block) -> list[Any]:
    """The groups that hold a block, from the inside outwards."""
    found, group = [], block._group
    while group is not None:
        found.append(group)
        group = group._group if isinstance(group, Block) else None
    return found


def _outermost(item: Block | Group) -> Any:
    return [item, *_ancestors(item)][-1] if isinstance(item, Block) else item


def _family(block: Block) -> list[Block]:
    return [block, *(block.everything() if isinstance(block, Group) else ())]
