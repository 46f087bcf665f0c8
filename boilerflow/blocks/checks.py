"""Warnings that several kinds of equipment give."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from boilerflow.model.block import Block
from boilerflow.model.ports import GasInlet
from boilerflow.model.values import Values
from boilerflow.properties import gas
from boilerflow.properties.materials import Material
from boilerflow.quantities import show

_FLOWING = 1e-9  # kg/s
_LEVEL = 0.01  # K within which two streams count as equally warm


def too_hot(block: Block, part: str, T: float, material: Material) -> Iterator[str]:
    if material.max_T < T:
        yield (
            f"{block.name}: the {part} reaches {show(T, 'K')}, above the usual limit of "
            f"{show(material.max_T, 'K')} for {material.name}."
        )


def wet_wall(
    block: Block, values: Values, stream: GasInlet, T: float, part: str = "wall"
) -> Iterator[str]:
    """Warn if something at T, in a stream of gas, is below the water or the acid dew point."""
    if values[stream.flow] < _FLOWING:
        return
    p, w = values[stream.p], values[stream.w]

    def below(kind: str, dew_point: float) -> str:
        where = f"{block.name}: the {part} at {show(T, 'K')}"
        return f"{where} is below the {kind} dew point of {show(dew_point, 'K')}."

    if (dew_point := gas.dew_point(p, w)) > T:
        yield f"{below('water', dew_point)} Water would condense."
    if w[gas.SO2] > 1e-9 and (dew_point := gas.acid_dew_point(p, w)) > T:
        yield f"{below('acid', dew_point)} Sulphuric acid would corrode."


def backward_heat(
    block: Block, values: Values, stream: GasInlet, coolant_T: Any, duty: Any
) -> Iterator[str]:
    """Warn if gas that should give heat arrives colder than what it is to heat."""
    gas_T, T = values[stream.T, coolant_T]
    is_backwards = values[stream.flow] > _FLOWING and gas_T < T - _LEVEL and values[duty] < 0
    if is_backwards and not _is_draught(block, values, stream):
        yield (
            f"{block.name}: heat runs backwards, {show(-values[duty], 'W')} into the gas, which "
            f"arrives at {show(gas_T, 'K')} to heat what is at {show(T, 'K')}."
        )


def _is_draught(block: Block, values: Values, stream: GasInlet) -> bool:
    """Whether the gas is air from an idle fire, which is bound to cool the boiler."""
    variables = (v for each in block.upstream("gas") for v in each.variables.values())
    is_air = values[stream.w[gas.CO2]] < 2 * gas.DRY_AIR[gas.CO2]
    return is_air and any(variable.role == "fuel" for variable in variables)
