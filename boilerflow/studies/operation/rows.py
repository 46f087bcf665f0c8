"""What is kept of each operating point of a table: the paths asked for, and the plant's meters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.values import Vector
from boilerflow.solvers.steady.solution import Solution
from boilerflow.studies.economics.usage import Stream, usage
from boilerflow.studies.operation.workers import Job, Row

METERS = {
    "steam": "kg/s", "water": "kg/s", "electricity": "W", "delivered": "W",
    "co2": "kg/s", "co2_fossil": "kg/s", "co2_biogenic": "kg/s",
}  # fmt: skip
"""What is metered in any plant, before the flow of each fuel."""


class RowJob(Job):
    """Its `outputs` are paths. A row has their values, then the `METERS`, and then each fuel."""

    def _expressions(self, flowsheet: Flowsheet) -> list[Any]:
        index = flowsheet.assemble().index
        self._kept = np.array([index[id(flowsheet[path])] for path in self.outputs], dtype=np.intp)
        return _meters(flowsheet)[0]

    def _row(self, number: int, solution: Solution, outputs: Vector) -> Row:
        figures: Any = np.concatenate([solution.z[self._kept], outputs])
        return Row(number, figures, "", list(dict.fromkeys(solution.warnings)))


def fuels_of(flowsheet: Flowsheet) -> Sequence[Stream]:
    return _meters(flowsheet)[1]


def _meters(flowsheet: Flowsheet) -> tuple[list[Any], list[Stream]]:
    used = usage(list(flowsheet.blocks.values()), 0.0, "auto")
    fuels = [stream for stream in used.streams if stream.fuel]
    figures = [
        used.flow("product"),
        used.flow("feed"),
        used.fan_power + used.pump_power + used.other_power,
        sum(stream.energy for stream in used.streams if stream.kind == "product"),
        used.co2,
        used.fossil_co2,
        used.biogenic_co2,
    ]
    return [*figures, *(stream.flow for stream in fuels)], fuels
