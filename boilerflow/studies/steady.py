"""Solving a flowsheet for its steady state."""

from __future__ import annotations

import os
from itertools import compress

import numpy as np

from boilerflow.errors import InputError
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.result import Result
from boilerflow.process import paused_collector
from boilerflow.quantities import Quantity, to_si
from boilerflow.solvers.compile.engine import Engine
from boilerflow.solvers.compile.problem import Effort
from boilerflow.solvers.steady import external
from boilerflow.solvers.steady.ipopt import solve_square
from boilerflow.solvers.steady.solution import Method, Solution, find_steady_state


@paused_collector()
def solve(
    flowsheet: Flowsheet,
    solver: str | os.PathLike[str] = "auto",
    *,
    time_limit: Quantity | None = None,
) -> Result:
    """Find the steady state, with no guesses from you.

    `solver` is "auto" (Newton's method, with IPOPT behind it), "ipopt" (the built-in IPOPT
    alone), "idaes", or the name or path of any program that speaks the AMPL protocol.

    Raises InputError if the plant is described wrongly, and NoSolutionError if it has no such
    state; the flowsheet then keeps the last state that it had.
    """
    effort = start_effort(time_limit)
    engine = engine_of(flowsheet)
    method = _method(os.fspath(solver or "auto"))
    solution = find_steady_state(engine, *engine.assembly.read(), effort, method)
    engine.last = solution.z
    engine.assembly.write(solution.z, engine.system.used)
    return result_of(flowsheet, engine, solution, effort)


def engine_of(flowsheet: Flowsheet) -> Engine:
    """The compiled form of what a user passed as a flowsheet."""
    if not isinstance(flowsheet, Flowsheet):
        raise InputError(f"Expected a Flowsheet; got {flowsheet!r:.60}.")
    return Engine.of(flowsheet)


def start_effort(time_limit: Quantity | None) -> Effort:
    """Start the clock of a study."""
    seconds = None if time_limit is None else to_si(time_limit, "s", "time_limit")
    if seconds is not None and seconds <= 0:
        raise InputError(f"time_limit must be above 0; got {time_limit}.")
    return Effort(seconds)


def result_of(flowsheet: Flowsheet, engine: Engine, solution: Solution, effort: Effort) -> Result:
    """A solution's figures by their paths."""
    if _Outline not in engine.cache:
        engine.cache[_Outline] = _Outline(engine)
    outline, z = engine.cache[_Outline], solution.z
    values = dict(zip(outline.units, z[outline.starts].tolist(), strict=True))
    values.update((path, z[cells].tolist()) for path, cells in outline.profiles)
    return Result(
        flowsheet.name,
        values,
        dict(outline.units),
        warnings=list(dict.fromkeys(solution.warnings)),
        fixed=list(compress(outline.units, solution.fixed[outline.starts].tolist())),
        blocks=dict(outline.blocks),
        connections=list(map(dict, outline.connections)),
        correlations=list(outline.correlations),
        solver={
            "iterations": dict(effort.iterations),
            "seconds": effort.seconds,
            "equations": engine.system.row_count,
        },
    )


class _Outline:
    """What all the results of one compiled plant share."""

    def __init__(self, engine: Engine) -> None:
        assembly = engine.assembly
        pairs = zip(assembly.variables, assembly.starts, strict=True)
        shown = [(v, start) for v, start in pairs if engine.system.used[start] and not v.hidden]
        self.units = {v.path: v.spec.unit for v, _ in shown}
        self.starts = np.array([start for _, start in shown], dtype=np.intp)
        self.profiles = [(v.path, slice(i, i + len(v.data))) for v, i in shown if v.spec.profile]
        self.blocks = {block.name: type(block).__name__ for block in assembly.equipment}
        self.connections = [
            {"from": port.path, "to": port.peer.path, "medium": port.medium}
            for block in assembly.equipment
            for port in block.outlets()
        ]
        cited = (kernel for kernel in engine.system.kernels() if kernel.source)
        self.correlations = sorted({f"{kernel.title} ({kernel.source})" for kernel in cited})


def _method(solver: str) -> Method | None:
    if solver in ("auto", "ipopt"):
        return solve_square if solver == "ipopt" else None
    return external.minimiser(solver).solve_square
