"""Whether the right quantities are fixed, judged from which variables each equation holds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np
from scipy import sparse

from boilerflow.errors import InputError, SpecificationError
from boilerflow.kernels import unchecked
from boilerflow.model.block import Block
from boilerflow.model.circuits import blocks_of, circuits, is_closed
from boilerflow.model.lockstep import Lockstep
from boilerflow.model.values import Indices, Mask, Values, Vector
from boilerflow.model.variables import Variable
from boilerflow.quantities import show
from boilerflow.solvers.compile.engine import Engine
from boilerflow.solvers.compile.matching import matching
from boilerflow.solvers.compile.partitions import mask_of

_MOST_NAMED = 8


def rank(incidence: sparse.csr_array, free: Mask) -> int:
    """How many equations can each be given a free variable of their own."""
    return int((matching(incidence[:, np.flatnonzero(free)]) >= 0).sum())


def check(engine: Engine, z: Vector, fixed: Mask) -> None:
    """Raise an error for anything that can be seen to be wrong without solving."""
    validate(engine, z, fixed)
    require_well_posed(engine, z, fixed)


def validate(engine: Engine, z: Vector, fixed: Mask) -> None:
    """Let the blocks refuse their inputs."""
    values = Values(engine.assembly, z, fixed)
    with unchecked():
        for block in engine.assembly.blocks:
            block.validate(values)


def are_valid(engine: Engine, states: Vector, fixed: Mask) -> Mask:
    """Which of some rows of values no block refuses."""
    values = Values(engine.assembly, states[0], fixed)
    together = Lockstep(values, states)
    with unchecked():
        checks = [partial(refusals, block) for block in engine.assembly.blocks]
        checks = [check for check in checks if not together.are_silent(check)]
        each = (values.at(z) for z in states) if checks else [values] * len(states)
        return np.array([not any(any(check(own)) for check in checks) for own in each])


def refusals(block: Block, values: Values) -> Iterator[str]:
    try:
        block.validate(values)
    except InputError as error:
        yield str(error) or f"{block.name} refuses its inputs."


def require_well_posed(engine: Engine, z: Vector, fixed: Mask) -> None:
    """Raise an error that names what is over- or under-specified, if anything is."""
    if fixed.tobytes() in engine.well_posed:
        return
    assembly, system = engine.assembly, engine.system
    for variable, start in zip(assembly.variables, assembly.starts, strict=True):
        if variable.given and fixed[start] and not system.used[start] and not variable.is_input:
            raise SpecificationError(
                f"{variable.path} is fixed, but this plant has no such result."
            )
    in_plant = system.incidence[~mask_of(assembly.stated, system.row_count)].sum(axis=0) > 0
    for index in np.flatnonzero(system.used & ~in_plant & ~fixed & engine.optional)[:1]:
        raise SpecificationError(
            f"An equation holds {assembly.path(index)}, which plays no part in this plant."
        )
    free = engine.unknowns(fixed)
    if not engine.is_well_posed(fixed):
        raise SpecificationError(" ".join(_explain(engine, z, fixed, np.flatnonzero(free))))
    engine.well_posed.add(fixed.tobytes())


def _explain(engine: Engine, z: Vector, fixed: Mask, free: Indices) -> Iterable[str]:
    # Slow to import and to run, so kept for explaining a failure.
    from pyomo.contrib.incidence_analysis.dulmage_mendelsohn import dulmage_mendelsohn

    assembly, incidence = engine.assembly, engine.system.incidence
    pattern = incidence[:, free]
    pairs = {row: column for row, column in enumerate(matching(pattern).tolist()) if column >= 0}
    rows, columns = dulmage_mendelsohn(sparse.coo_matrix(pattern), matching=pairs)
    if rows.unmatched:
        crowded = [*rows.unmatched, *rows.overconstrained]
        involved = np.unique(incidence[crowded].indices)
        causes = _owners(engine, involved[fixed[involved]])
        causes.sort(key=lambda v: (v.is_input, not v.given))
        names = [_with_value(v, z[assembly.index[id(v.data[0])]]) for v in causes]
        tied = [v for v in _owners(engine, involved) if v.link is not None]
        yield f"The flowsheet is over-specified: {_too_many(len(rows.unmatched), names, causes)}"
        if len(causes) <= _MOST_NAMED:
            yield from (f"({v.path} is tied to {v.link}.)" for v in tied)
        for row in set(assembly.stated) & set(crowded):
            yield f"The equation {assembly.equations[row].label!r} counts as one fixed value."
        equations = [assembly.equations[row] for row in crowded]
        for block in dict.fromkeys(each.block for each in equations):
            if remedy := block.remedy([each.label for each in equations if each.block is block]):
                yield remedy
        if not causes:
            labels = dict.fromkeys(f"{e.block.name}'s {e.label!r}" for e in equations)
            yield f"These equations say the same thing twice: {_listed(list(labels))}."
    if columns.unmatched:
        loose = _owners(engine, free[[*columns.unmatched, *columns.underconstrained]])
        inputs = [v for v in loose if v.is_input]
        inputs.sort(key=lambda v: (not v.is_freed, _is_seldom_given(v), len(v.block.ports) == 1))
        ends = [
            v
            for v in loose
            if len(v.block.ports) == 1 and v.is_own and assembly.port_member(v) is not None
        ]
        ends = [v for v in ends if not _is_seldom_given(v)]
        choices = [v.path for v in dict.fromkeys(inputs + ends) or loose]
        count = len(columns.unmatched)
        yield f"The flowsheet is under-specified: {_values(count)} missing."
        is_loose = mask_of(free[[*columns.unmatched, *columns.underconstrained]], len(fixed))
        yield from (plain := list(_missing_from_circuits(engine, fixed, is_loose)))
        if left := max(count - len(plain), 0):
            besides = "Besides, fix" if plain else "Fix"
            yield f"{besides} {'one' if left == 1 else left} of {_listed(choices, 'or')}."


def _missing_from_circuits(engine: Engine, fixed: Mask, is_loose: Mask) -> Iterator[str]:
    """Water that has no pressure anywhere, or that goes round and round at no given flow."""
    assembly = engine.assembly
    is_known = mask_of(assembly.representative[fixed], len(fixed))[assembly.representative]
    for circuit in circuits(assembly.equipment):
        blocks = blocks_of(circuit)
        own = [
            v for block in blocks for v in block.variables.values() if v.is_input and not v.hidden
        ]
        names = _listed([block.name for block in blocks])
        for member, unit in (("p", "Pa"), ("flow", "kg/s")):
            indices = [assembly.index[id(getattr(port, member))] for port in circuit]
            if not is_loose[indices].all() or is_known[indices].any():
                continue
            inputs = [v for v in own if v.spec.unit == unit and v.name == member]
            choices = _listed(
                [v.path for v in inputs] or [f"{port.path}.{member}" for port in circuit], "or"
            )
            if member == "p":
                yield f"The water of {names} has no pressure given anywhere. Fix {choices}."
            elif is_closed(circuit):
                yield f"Nothing sets the flow round the closed loop of {names}. Fix {choices}."


def _is_seldom_given(variable: Variable) -> bool:
    """An enthalpy or a quality, where an engineer would sooner give a temperature."""
    return variable.role == "condition" and variable.spec.unit in ("J/kg", "1")


def _too_many(count: int, names: list[str], causes: Sequence[Variable]) -> str:
    advice = f"Free {'one' if count == 1 else count} of them."
    if len(names) < 2:
        return (
            f"{names[0]} already follows from the equations. Free it."
            if names
            else "it has too many equations."
        )
    if len(names) == 2:
        return (
            f"{names[0]} and {names[1]} are both fixed, but each follows from the other. {advice}"
        )
    others = _listed([variable.path for variable in causes[1:]])
    return f"{_values(count)} too many. {names[0]} is fixed, but follows from {others}. {advice}"


def _owners(engine: Engine, indices: Iterable[int]) -> list[Variable]:
    found = dict.fromkeys(engine.assembly.owner(index) for index in sorted(indices))
    return sorted((v for v in found if not v.hidden), key=lambda v: v.is_ambient)


def _with_value(variable: Variable, value: float) -> str:
    return (
        variable.path
        if variable.spec.profile
        else f"{variable.path} = {show(value, variable.spec.unit)}"
    )


def _values(count: int) -> str:
    return "one value is" if count == 1 else f"{count} values are"


def _listed(names: Sequence[str], last: str = "and") -> str:
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[:_MOST_NAMED])} {last} {len(names) - _MOST_NAMED} more"
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
