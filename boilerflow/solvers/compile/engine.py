"""A flowsheet, compiled: kept with it for as long as its structure stays the same."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from boilerflow.errors import InputError
from boilerflow.model.assembly import Assembly
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.values import Mask, Vector
from boilerflow.model.variables import Variable
from boilerflow.process import paused_collector
from boilerflow.solvers.compile.matching import matching
from boilerflow.solvers.compile.partitions import underdetermined
from boilerflow.solvers.compile.problem import Limits, Problem
from boilerflow.solvers.compile.system import System

_SIZED_BY_PLANT = ("kg/s", "W")  # zero in one index and huge in another, so scaled together


class Engine:
    """The compiled equations of an assembly, and its `last` solution if there is one."""

    @paused_collector()
    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.system = System(((e.left, e.right) for e in assembly.equations), assembly.index)
        families = [
            _SIZED_BY_PLANT.index(v.spec.unit)
            if v.spec.unit in _SIZED_BY_PLANT and not v.spec.profile
            else len(_SIZED_BY_PLANT) + number
            for number, v in enumerate(assembly.variables)
        ]
        self.limits = Limits(
            assembly.lower,
            assembly.upper,
            assembly.open_lower,
            assembly.open_upper,
            assembly.least_scale,
            np.where(self.system.used, assembly.spread(families, int), -1),
        )
        numbers = {block: number for number, block in enumerate(assembly.blocks)}
        self.row_blocks = np.array([numbers.get(e.block, -1) for e in assembly.equations])
        self.is_alias = np.zeros(self.system.row_count, dtype=bool)
        """For each row, whether it simply sets two variables equal."""
        for batch in self.system.batches:
            self.is_alias[batch.rows] = batch.template.program == (0, 1)
        self.optional: Mask = assembly.spread([v.spec.optional for v in assembly.variables], bool)
        self._replacing = {
            (v.block, name) for v, _ in assembly.inputs for name in getattr(v.spec, "unless", ())
        }
        self.last: Vector | None = None
        self.well_posed: set[bytes] = set()
        self.cache: dict[Any, Any] = {}
        self._matches = lru_cache(maxsize=32)(self._match)
        self._problem = lru_cache(maxsize=8)(self._make_problem)

    @classmethod
    def of(cls, flowsheet: Flowsheet) -> Engine:
        """An input that was freed with nothing fixed in exchange lapses, if the plant allows."""
        engine = cls._compiled(flowsheet)
        if not flowsheet.lapses_are_settled and (idle := engine._freed_to_no_end()):
            flowsheet.let_lapse(idle)
            with suppress(InputError):
                if (engine := cls._compiled(flowsheet)).is_well_posed(engine.assembly.read()[1]):
                    return engine
            flowsheet.let_lapse(())
            return cls._compiled(flowsheet)
        return engine

    def unknowns(self, fixed: Mask) -> Mask:
        return ~fixed & (self.system.used | ~self.optional)

    def is_well_posed(self, fixed: Mask) -> bool:
        """Whether equations and unknowns can be matched one to one."""
        return self._matches(fixed.tobytes())

    def _match(self, fixed: bytes) -> bool:
        free = np.flatnonzero(self.unknowns(np.frombuffer(fixed, dtype=bool)))
        is_square = self.system.row_count == len(free)
        return is_square and bool((matching(self.system.incidence[:, free]) >= 0).all())

    def _freed_to_no_end(self) -> list[Variable]:
        """Those that nothing determines, and that the plant can do without or has a default for."""
        assembly = self.assembly
        freed = [
            (v, start)
            for v, start in zip(assembly.variables, assembly.starts, strict=True)
            if v.is_freed and ("given" in v.asked or (v.block, v.name) in self._replacing)
        ]
        if not freed or (free := self.unknowns(assembly.read()[1])).sum() <= self.system.row_count:
            return []
        loose = underdetermined(self.system, free)
        return [variable for variable, start in freed if loose[start]]

    @classmethod
    def _compiled(cls, flowsheet: Flowsheet) -> Engine:
        assembly = flowsheet.assemble()
        if assembly.compiled is None:
            assembly.compiled = cls(assembly)
        engine: Engine = assembly.compiled
        return engine

    def problem(self, fixed: Mask) -> Problem:
        return self._problem(fixed.tobytes())

    def _make_problem(self, fixed: bytes) -> Problem:
        return Problem(self.system, self.limits, np.frombuffer(fixed, dtype=bool))
