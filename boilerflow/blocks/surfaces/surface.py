"""A heat surface: a gas side, a wall and a water side, and the balances that join them."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from functools import partial
from typing import Any, ClassVar

from boilerflow.blocks.parts import composition
from boilerflow.blocks.parts.interfaces import GasSide, Part, Wall, WaterSide
from boilerflow.errors import InputError
from boilerflow.model.block import Block, Check
from boilerflow.model.declarations import Count
from boilerflow.model.events import Events
from boilerflow.model.exchanges import Exchanges
from boilerflow.model.ports import Equations, Flame, Immersed, Risers
from boilerflow.model.values import Values


class Surface(Block):
    """Equipment made of a `gas_side`, a `wall` and a `water_side`, from `bf.parts`.

    Their ports, inputs and results become its own, unless it declares one of the same name. Of
    several water sides, the one whose ports are connected is used.
    """

    gas_side: ClassVar[GasSide]
    wall: ClassVar[Wall]
    water_side: ClassVar[WaterSide | tuple[WaterSide, ...]]
    cells = Count(20, "Cells along the gas path")

    def equations(self) -> Equations:
        gas, wall, water = self._parts = self._bound()
        self._idle_settings = list(composition.idle_settings(self, self._parts))
        cells = range(self.cells)
        yield from gas.balances()
        for i in cells if wall.stores_heat else ():
            yield "metal_energy", wall.stored(i) == gas.heat(i) - wall.heat(i)
        yield from water.balances([wall.heat(i) for i in cells])
        for part in (gas, wall, water):  # sizes, films, conduction and friction
            yield from part.equations()

    def guess(self, values: Values) -> None:
        gas, wall, water = self._parts
        gas.guess_passage(values)
        wall.guess_geometry(values)
        water.guess_film(values, wall.guess_flux(values, gas.guess_heat(values)))
        wall.guess_surface(values)

    # The other hooks are those of the parts

    def exchanges(self) -> Exchanges:
        return (each for part in self._parts for each in part.exchanges())

    def events(self) -> Events:
        return (each for part in self._parts for each in part.events())

    def validate(self, values: Values) -> None:
        for part in self._parts:
            part.validate(values)

    def warnings(self, values: Values) -> Iterator[str]:
        return (each for warner in self._parts_warners() for each in warner(values))

    def violations(self, values: Values) -> Iterator[str]:
        return (each for part in self._parts for each in part.violations(values))

    def obstacles(self, values: Values) -> Iterator[str]:
        return (each for part in self._parts[::-1] for each in part.obstacles(values))

    def flame_leaving(self, outlet: Any) -> Flame | None:
        return self.gas_side.flame_leaving(partial(super().flame_leaving, outlet))

    def immersed(self) -> Immersed | None:
        # A drum may ask before this block's own equations are made.
        return (vars(self).get("_parts") or self._bound())[1].immersed()

    def risers(self) -> Risers | None:
        return (vars(self).get("_parts") or self._bound())[1].risers()

    def water_side_in_use(self) -> WaterSide:
        return composition.connected_side(self)

    def __init_subclass__(cls) -> None:
        composition.take_declarations(cls)
        super().__init_subclass__()

    def declare_more(self) -> None:
        if missing := [name for name in composition.SLOTS if not hasattr(self, name)]:
            raise InputError(f"{type(self).__name__} needs a {' and a '.join(missing)}.")

    def __getstate__(self) -> dict[str, Any]:
        """A copy binds its parts again, when its equations are made."""
        return {key: item for key, item in vars(self).items() if key != "_parts"}

    def _warners(self) -> list[Check]:
        is_overridden = type(self).warnings is not Surface.warnings
        return super()._warners() if is_overridden else self._parts_warners()

    def _parts_warners(self) -> list[Check]:
        gas, wall, water = self._parts
        warners: list[Check] = [water.warnings, wall.warnings, gas.warnings]
        return [*[gas.backward_heat] * water.is_wet, *warners, lambda _: self._idle_settings]

    def _bound(self) -> tuple[GasSide, Wall, WaterSide]:
        """This block's own copies of the parts, which know its variables and one another."""
        gas, wall, water = copy(self.gas_side), copy(self.wall), copy(self.water_side_in_use())
        parts: tuple[Part, ...] = (gas, wall, water)
        for part in parts:
            vars(part).update({own: getattr(self, name) for own, name in part.names.items()})
            part.block, part.cells, part.gas, part.wall, part.water = (
                self,
                self.cells,
                gas,
                wall,
                water,
            )
        return gas, wall, water
