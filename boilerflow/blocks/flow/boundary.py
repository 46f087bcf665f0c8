"""What the blocks at the ends of a stream share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from boilerflow.errors import InputError
from boilerflow.maths import Real
from boilerflow.model.block import Block, Exchange
from boilerflow.model.ports import (
    Equations,
)
from boilerflow.model.values import Values
from boilerflow.properties import water
from boilerflow.quantities import show

SOLIDS: dict[str, Any] = {"optional": True, "min": 0, "max": 0.1, "guess": 1e-4, "scale": 1e-5}


def water_lost(block: Block, name: str, flow: Real, p: Real, h: Real) -> Exchange:
    """Water or steam that leaves the plant unused, other than by a port."""
    exergy = water.exergy(p, h, block.ambient.T, block.ambient.p)
    return Exchange("loss", flow * h, flow * exergy, water=flow, name=name)


def throttling_remedy(vessel: Block, labels: Sequence[str]) -> str:
    """For a vessel whose one pressure is among too many equations."""
    if "pressure" not in labels:
        return ""
    return (
        f"All the ports of {vessel.name} are at its own pressure. Put a Valve or a Pump in each "
        "line that joins it to another pressure."
    )


def mirrored(block: Block, port: Any, *names: str) -> Equations:
    """A boundary's own variables are those of its port."""
    for name in names:
        yield name, getattr(block, name) == getattr(port, name)


def refuse_saturation(block: Any, values: Values) -> None:
    """Unless the enthalpy is known too, as in a solution whose pressure was solved for."""
    if values.fixed(block.p, block.T) and block.given("T") and not values.fixed(block.h):
        try:
            water.require_one_phase(values[block.p], values[block.T])
        except InputError as error:
            raise InputError(f"{block.name}: {error}") from None


def refuse_quality_without_boiling(block: Any, values: Values) -> None:
    if block.quality.fixed and values.fixed(block.p) and values[block.p] > water.P_BOILING_MAX:
        raise InputError(
            f"{values.show(block.quality)} means nothing at {values.show(block.p)}: water does not "
            f"boil above {show(water.P_BOILING_MAX, 'Pa')}. Give its temperature instead."
        )
