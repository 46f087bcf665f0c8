"""The checks that a solution must pass to be called solved, and what to warn of if it does."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from boilerflow.kernels import Kernel, unchecked
from boilerflow.model import reversal
from boilerflow.model.block import Block, Check
from boilerflow.model.circuits import blocks_of
from boilerflow.model.curve import Curve
from boilerflow.model.lockstep import Lockstep
from boilerflow.model.saturation import Saturation
from boilerflow.model.values import Mask, Values, Vector
from boilerflow.quantities import show
from boilerflow.solvers.compile.engine import Engine
from boilerflow.solvers.compile.problem import Problem
from boilerflow.solvers.steady.structure import refusals

TOLERANCE = 1e-6
"""On residuals, on the balances of mass and energy, and on negative exergy, all relative."""
_MET = TOLERANCE / 10
_MISPLACED = 1e-4  # of the greatest flow of heat, which a reversed flow may get wrong
_LEAST_POWER = 1e3  # W: what stands in for no flow carries up to a millionth of this


Review = tuple[list[str], list[str]]
"""The reasons why a state is not a true one of the plant, and its warnings."""


@np.errstate(all="ignore")
def review(engine: Engine, problem: Problem, z: Vector) -> Review:
    """Of a completed `z`."""
    if violations := [
        *_unmet_equations(engine, problem, z),
        *_beyond_limits(engine, z),
        *_leaks(engine, z),
    ]:
        return violations, []
    checks = _checks(engine, problem, bool(runs_backwards(engine, z)))
    out_of_range = engine.system.all.out_of_range(z, engine.row_blocks)
    return _findings(engine, _values(engine, problem, z), out_of_range, checks)


@np.errstate(all="ignore")
def review_each(engine: Engine, problem: Problem, states: Vector, errors: Vector) -> list[Review]:
    """The same of many, whose relative residuals are known. A check that all pass is run once."""
    is_plain: Any = (np.abs(errors) <= _MET).all(axis=1) & _is_inside(engine, states).all(axis=1)
    is_plain &= [not any(_leaks(engine, z)) for z in states]
    reviews: dict[int, Review] = {}
    if len(numbers := np.flatnonzero(is_plain).tolist()):
        plain = states if is_plain.all() else states[numbers]
        together = Lockstep(values := _values(engine, problem, plain[0]), plain)
        checks = _checks(engine, problem, runs_backwards(engine, plain).any())
        with unchecked():
            checks = [each for each in checks if not together.are_silent(each[1])]
        ranges = engine.system.all.each_out_of_range(plain, engine.row_blocks)
        for number, z, out_of_range in zip(numbers, plain, ranges, strict=True):
            reviews[number] = _findings(engine, values.at(z), out_of_range, checks)
    return [reviews.get(number) or review(engine, problem, z) for number, z in enumerate(states)]


def runs_backwards(engine: Engine, z: Vector) -> Any:
    """Whether any water does, in a state or in each of several."""
    flows = z[..., engine.assembly.water_flows]
    return (flows < -TOLERANCE * flows.max(axis=-1, initial=1e-3, keepdims=True)).any(axis=-1)


def _values(engine: Engine, problem: Problem, z: Vector) -> Values:
    if _values not in problem.cache:
        problem.cache[_values] = Values(engine.assembly, z, engine.system.used | problem.fixed)
    values: Values = problem.cache[_values].at(z)
    return values


def _findings(
    engine: Engine,
    values: Values,
    out_of_range: Iterable[tuple[int, Kernel, str]],
    checks: Iterable[tuple[bool, Check]],
) -> Review:
    violations: list[str] = []
    warnings: list[str] = []
    seen = set()
    for row, kernel, complaint in out_of_range:
        block = engine.assembly.equations[row].block
        key = (block, kernel.title, complaint.partition(" ")[0])
        if key not in seen:
            seen.add(key)
            (violations if kernel.strict else warnings).append(f"{block.name}: {complaint}.")
    with unchecked():
        for is_fatal, check in checks:
            (violations if is_fatal else warnings).extend(check(values))
    return violations, warnings


def _checks(engine: Engine, problem: Problem, may_reverse: bool) -> list[tuple[bool, Check]]:
    """Each, with whether what it yields is a violation or a warning."""
    assembly = engine.assembly
    fatal: list[Check] = []
    for block in assembly.blocks:
        fatal += [partial(refusals, block), block.violations]
    fatal += [partial(_misplaced_heat, engine)] * bool(may_reverse)
    fatal += [partial(_unbalanced, block) for block in assembly.blocks]
    fatal.append(assembly.accounts.violations)
    mild: list[Check] = [warner for block in assembly.blocks for warner in block._warners()]
    mild += [partial(_at_limit, saturation) for saturation in assembly.saturations]
    mild += [partial(v.link.warnings, v) for v in assembly.variables if isinstance(v.link, Curve)]
    mild.append(partial(_notes_on_inputs, engine, problem.fixed))
    return [*((True, check) for check in fatal), *((False, check) for check in mild)]


def _misplaced_heat(engine: Engine, values: Values) -> Iterator[str]:
    equipment = engine.assembly.equipment
    if runs_backwards(engine, values.vector()):
        least = _MISPLACED * reversal.largest_heat(equipment, values)
        yield from (each.refusal for each in reversal.reversals(equipment, values, least))


def _at_limit(saturation: Saturation, values: Values) -> Iterable[str]:
    return saturation.warnings(values) if values[saturation.excess] else ()


@np.errstate(all="ignore")
def relative_residuals(problem: Problem, z: Vector) -> Vector:
    errors = np.abs(problem.row_factors(z) * problem.core.residual(z))
    return np.where(np.isnan(errors), np.inf, errors)


def _unmet_equations(engine: Engine, problem: Problem, z: Vector) -> Iterator[str]:
    errors = relative_residuals(problem, z)
    if errors.max(initial=0) > _MET:
        equation = engine.assembly.equations[problem.core.numbers[errors.argmax()]]
        yield f"The {equation.label!r} equation of {equation.block.name or 'the plant'} is not met."


def _is_inside(engine: Engine, z: Vector) -> Mask:
    limits = engine.limits
    slack = 1e-7 * limits.least_scale
    inside = (z >= limits.lower - slack) & (z <= limits.upper + slack) & np.isfinite(z)
    return inside | ~engine.system.used


def _beyond_limits(engine: Engine, z: Vector) -> Iterator[str]:
    assembly = engine.assembly
    for index in np.flatnonzero(~_is_inside(engine, z))[:1]:
        spec, path = assembly.owner(index).spec, assembly.path(index)
        if not np.isfinite(z[index]):
            yield f"{path} has no value in this state."
        else:
            limit, value = spec.limit_broken_by(z[index]), show(z[index], spec.unit)
            yield f"{path} would be {value}, but must be {limit}. {spec.hint}".strip()


def _leaks(engine: Engine, z: Vector) -> Iterator[str]:
    assembly = engine.assembly
    for inlet, gap in assembly.loop_gaps.items():
        lost, flow = (z[assembly.index[id(each)]] for each in (gap, inlet.flow))
        if abs(lost) > TOLERANCE * abs(flow) + 1e-12:
            names = ", ".join(block.name for block in blocks_of(assembly.loops[inlet]))
            yield (
                f"The closed loop of {names} loses {show(lost, 'kg/s')} of water, and nothing "
                "makes that up. Add a feed, or stop the loss."
            )


def _unbalanced(block: Block, values: Values) -> Iterator[str]:
    ports = block.inlets() + block.outlets()
    if not ports:
        return

    mass, energy, destroyed = (
        values[block.variables[name].symbol]
        for name in ("_mass_gap", "_energy_gap", "exergy_destroyed")
    )
    flow = sum(abs(values[port.flow]) for port in ports if port.medium != "heat")
    power = sum(abs(values[port.energy]) + abs(values[port.exergy]) for port in ports) + 1e3 * flow
    advice = "What enters or leaves other than by a port must be declared in its exchanges()."
    if abs(mass) > TOLERANCE * flow + 1e-12:
        yield f"Mass does not close in {block.name}, by {show(mass, 'kg/s')}. {advice}"
    if abs(energy) > TOLERANCE * (power + _LEAST_POWER):
        yield f"Energy does not close in {block.name}, by {show(energy, 'W')}. {advice}"
    elif destroyed < -TOLERANCE * (power + _LEAST_POWER):
        for port in (p for p in ports if p.medium != "heat" and values[p.flow] < -TOLERANCE * flow):
            yield (
                f"The flow between {block.name} and {port.peer.block.name} would run backwards: "
                f"{values.show(port.flow)}."
            )
        created = show(-destroyed, "W")
        yield f"{block.name} would create {created} of exergy, against the second law."


def _notes_on_inputs(engine: Engine, fixed: Mask, values: Values) -> Iterator[str]:
    assembly = engine.assembly
    ambient = assembly.blocks[0].ambient
    ambient_is_known = fixed[[assembly.index[id(v)] for v in (ambient.p, ambient.altitude)]].any()
    for variable, index in zip(assembly.variables, assembly.starts, strict=True):
        if not (variable.is_input or variable.touched):
            continue
        symbol = variable.data[0]
        if variable.given and fixed[index] and not engine.system.used[index]:
            yield f"{variable.path} is given, but has no effect on this plant."
        elif getattr(variable.spec, "whole", False) and 1e-4 < values[symbol] % 1 < 1 - 1e-4:
            yield f"{variable.path} = {values[symbol]:.2f} is not whole: round it, and solve again."
        elif variable.gauge is not None and not ambient_is_known:
            yield (
                f"{variable.path} was given as gauge, but the ambient pressure is solved for. It "
                f"is taken as {show(values[symbol], 'Pa')}, absolute."
            )
