"""A flowsheet as a Pyomo model, with a block for each of its blocks and subsystems."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.network import Arc, Port

from boilerflow.errors import InputError
from boilerflow.model.block import Block
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.symbols import attach, is_variable
from boilerflow.model.values import Vector
from boilerflow.model.variables import Variable
from boilerflow.process import paused_collector
from boilerflow.quantities import Quantity
from boilerflow.solvers.bridge.rows import Compiled
from boilerflow.solvers.bridge.translation import RESERVE
from boilerflow.solvers.compile.engine import Engine
from boilerflow.solvers.compile.system import System
from boilerflow.studies.export.link import LINK, Link
from boilerflow.studies.export.origin import Origin
from boilerflow.studies.export.replay import timed_origin
from boilerflow.studies.export.start import steady_origin

_OVERSHOOT = 1e-4  # of its scale, by which a result in time may pass a limit, as in `simulate`


@paused_collector()
def to_pyomo(
    flowsheet: Flowsheet, duration: Quantity | None, start: Any, inputs: Any, shut_until: Any
) -> Any:
    """See `Flowsheet.to_pyomo`."""
    flowsheet.assemble()
    given = [_by_paths(flowsheet, each) for each in (start, inputs, shut_until)]
    with suppress(InputError):  # only `from_pyomo` cannot do without a copy, and will say so
        flowsheet = flowsheet.copy()
    if duration is None and all(each is None for each in given):
        return _Writer(steady_origin(flowsheet), Engine.of(flowsheet).system).model
    return _Writer(*timed_origin(flowsheet, duration, *given)).model


def _by_paths(flowsheet: Flowsheet, given: Any) -> Any:
    """The copy would not know the flowsheet's own variables."""
    if not isinstance(given, Mapping):
        return given
    assembly = flowsheet.assemble()

    def path(key: Any) -> Any:
        is_own = is_variable(key) and id(key) in assembly.index
        return assembly.path(assembly.index[id(key)]) if is_own else key

    return {path(key): value for key, value in given.items()}


class _Writer:
    def __init__(self, origin: Origin, system: System) -> None:
        self._origin, self._system, self._run = origin, system, origin.run
        self._engine = Engine.of(origin.flowsheet)
        self._assembly = self._engine.assembly
        self._scales = self._engine.limits.scales(np.abs(origin.rows).max(axis=0))
        self.model = model = pyo.ConcreteModel(name=origin.flowsheet.name)
        self._time: list[Any] = []
        if self._run is not None:
            self._time = [attach(model, "time", ContinuousSet(initialize=self._run.corners))]
        self._factors = attach(model, "scaling_factor", pyo.Suffix(direction=pyo.Suffix.EXPORT))
        self._reserve = attach(model, RESERVE, pyo.Suffix())
        self._link = Link(origin, system)
        setattr(model, LINK, self._link)
        self._blocks: dict[str, Any] = {"": model}
        self._holders: dict[tuple[str, str], Any] = {}
        self._ports: dict[str, Any] = {}
        for block in origin.flowsheet.everything():
            parent, _, name = block.name.rpartition(".")
            made = pyo.Block(concrete=True, doc=type(block).__name__)
            self._blocks[block.name] = attach(self._blocks[parent], name, made)
        self._add_variables()
        self._add_equations()
        if self._run is not None:
            self._add_schedules()
            for index in np.flatnonzero(self._run.at_start).tolist():
                self._link.symbol(index, 0.0).fix()

    def _holder(self, block: Block, name: str) -> Any:
        """A block within a block, made on first use."""
        if (key := (block.name, name)) not in self._holders:
            outer, _, last = name.rpartition(".")
            parent = self._holder(block, outer) if outer else self._blocks[block.name]
            self._holders[key] = attach(parent, last, pyo.Block(concrete=True))
        return self._holders[key]

    # Variables and ports

    def _add_variables(self) -> None:
        """One that plays no part is left out, lest a user's constraint on it seem to be met."""
        assembly, run, made = self._assembly, self._run, dict[int, Any]()
        states = (
            {} if run is None else dict(zip(run.rates.tolist(), run.states.tolist(), strict=True))
        )
        members: dict[tuple[Block, str], dict[str, Any]] = defaultdict(dict)
        for variable, start in zip(assembly.variables, assembly.starts, strict=True):
            own = slice(start, start + len(variable.data))
            if not (self._system.used[own] | self._origin.fixed[own]).any():
                continue
            block, (group, _, name) = variable.block, variable.name.rpartition(".")
            parent = self._blocks[block.name]
            if is_member := bool(group) and block._port(group) is not None:
                parent = self._holder(block, f"ports.{group}")
            elif group:
                parent = self._holder(block, group)
            is_timed = run is not None and not self._origin.fixed[own].all()
            settings = self._settings(variable, start, is_timed)
            if state := [states[i] - i + start for i in range(own.start, own.stop) if i in states]:
                name = f"d{assembly.owner(state[0]).name}_dt"
                component = DerivativeVar(made[state[0]], wrt=self._time[0], **settings)
            else:
                cells = [range(len(variable.data))] if variable.spec.profile else []
                component = pyo.Var(*cells, *self._time[:is_timed], **settings)
            made[start] = attach(parent, name, component)
            self._link.place(start, len(variable.data), component, variable.spec.profile, is_timed)
            self._fix_and_scale(component, own, is_timed)
            if is_member:
                members[block, group][name] = component
        for (block, name), variables in members.items():
            port = Port(initialize=variables, doc=getattr(block, name).doc or None)
            self._ports[f"{block.name}.{name}"] = attach(self._blocks[block.name], name, port)

    def _settings(self, variable: Variable, start: int, is_timed: bool) -> dict[str, Any]:
        limits, spec = self._engine.limits, variable.spec
        cells = np.arange(start, start + len(variable.data))
        lower, upper = (
            self._assembly.inside(np.array(end), cells[:1])[0] for end in (-np.inf, np.inf)
        )
        if is_timed and self._run is not None and not self._run.prescribed[start]:
            slack = _OVERSHOOT * self._scales[cells].max()
            lower -= slack * (not limits.open_lower[start])
            upper += slack * (not limits.open_upper[start])
        given = self._origin.rows[:, cells]  # so that no start is outside its bounds
        bounds = float(given.min(initial=lower)), float(given.max(initial=upper))
        initialize = partial(_start, self._origin, start, spec.profile, is_timed)
        doc = f"{spec.doc} [{spec.unit}]".strip()
        return {"bounds": bounds, "initialize": initialize, "doc": doc}

    def _fix_and_scale(self, component: Any, own: slice, is_timed: bool) -> None:
        if is_timed:  # on the whole component, so that it serves the times that are yet to come
            self._factors.set_value(component, float(1 / self._scales[own].max()), expand=False)
            return
        each = zip(component.values(), self._origin.fixed[own], self._scales[own], strict=True)
        for item, is_fixed, scale in each:
            item.fixed = bool(is_fixed)
            (self._reserve if is_fixed else self._factors)[item] = float(1 / scale)

    # Constraints and arcs

    def _add_equations(self) -> None:
        link, factors = self._link, self._row_factors()
        kernels = attach(self.model, "kernels", pyo.Block(concrete=True))
        kernels.terms = pyo.Expression(pyo.Any)
        kernels.lifted = pyo.Var(range(link.lifted_count), *self._time)
        link.lifted, link.shared = kernels.lifted, kernels.terms
        kernels.definitions = Compiled(range(link.lifted_count), *self._time, rule=link.definition)
        for holder, name, rows in self._lists():
            rule = partial(link.equation, rows)
            made = attach(holder, name, Compiled(range(len(rows)), *self._time, rule=rule))
            if self._time:
                self._factors.set_value(made, float(factors[rows].min()), expand=False)
            else:
                self._factors.update(zip(made.values(), factors[rows].tolist(), strict=True))

    def _lists(self) -> Iterator[tuple[Any, str, Sequence[int]]]:
        """Where each list of constraints goes, its name, and its rows."""
        lists: dict[tuple[Block, str], list[int]] = defaultdict(list)
        for row in np.sort(self._system.all.numbers).tolist():
            equation = self._assembly.equations[row]
            lists[equation.block, str(equation.label)].append(row)
        for (block, label), rows in lists.items():
            inlet = block.ports.get(label.removesuffix("_connection"))
            if label.endswith("_connection") and inlet in block.inlets():
                yield self._arc(block, inlet), "equality", rows
            else:
                yield self._holder(block, "equations"), label.replace(".", "_"), rows

    def _arc(self, block: Block, inlet: Any) -> Any:
        """An arc as `network.expand_arcs` leaves it. Gives the block for its equations.

        That transformation's own rules would tie a clone's later times to the original model.
        """
        ends = {"source": self._ports[inlet.peer.path], "destination": self._ports[inlet.path]}
        arc = attach(self._blocks[block.name], f"{inlet.name}_arc", Arc(**ends))
        arc._expanded_block = self._holder(block, f"{arc.local_name}_expanded")
        arc.deactivate()
        return arc.expanded_block

    @np.errstate(all="ignore")
    def _row_factors(self) -> Vector:
        """What brings each row's largest term to 1."""
        rows, sizes = self._system.all, np.zeros(self._system.row_count)
        free = ~self._origin.fixed[rows.entry_columns]
        for z in self._origin.rows[[0, len(self._origin.rows) // 2, -1] if self._time else [0]]:
            terms = (
                np.nan_to_num(np.abs(rows.entries(z)), posinf=0.0)
                * self._scales[rows.entry_columns]
            )
            np.maximum.at(sizes, rows.numbers[rows.entry_rows[free]], terms[free])
        return 1 / np.where(sizes > 0, sizes, 1.0)

    def _add_schedules(self) -> None:
        """Pyomo cannot fix a variable at times that are yet to come, so these are constraints."""
        assert self._run is not None
        assembly, known = self._assembly, self._run.prescribed | self._origin.fixed
        for variable, start in zip(assembly.variables, assembly.starts, strict=True):
            own = slice(start, start + len(variable.data))
            is_timed = start in self._link.places and not self._origin.fixed[own].all()
            if is_timed and known[own].any():
                cells = [np.flatnonzero(known[own]).tolist()] if variable.spec.profile else []
                made = pyo.Constraint(*cells, *self._time, rule=partial(self._link.schedule, start))
                attach(
                    self._holder(variable.block, "schedules"), variable.name.replace(".", "_"), made
                )
                self._factors.set_value(made, float(1 / self._scales[own].max()), expand=False)


def _start(
    origin: Origin, start: int, is_profile: bool, is_timed: bool, _: Any, *index: Any
) -> float:
    time, cell = index[-1] if is_timed else None, index[0] if is_profile else 0
    return float(origin.at(time, start + cell))
