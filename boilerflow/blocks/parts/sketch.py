"""The first guess of a gas-water surface, read from its temperature-heat diagram.

As an engineer would, it takes what is known (a size, an outlet temperature, a pinch), finds the
duty or the water flow that fits, and spreads the heat over the cells.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from boilerflow.blocks.parts.interfaces import GasSide
from boilerflow.model.block import Block
from boilerflow.model.values import Values, Vector
from boilerflow.properties import gas, water
from boilerflow.quantities import NO_FLOW, show

_POINTS = np.linspace(0, 1, 41)
_FIRST_SHARE = 0.7  # of the heat on offer, that a train of surfaces is first taken to recover
_CLOSEST = 0.01  # of the greatest difference: the least pinch that a guess is sized for
_HALVINGS = 18
_STEEPENS = 625.0  # K beyond which the liquid's heat capacity soars towards the boil


@dataclass
class Diagram:
    """Both streams as tables of temperature by enthalpy. A pool is water of one temperature."""

    gas_flow: float
    gas_T: float
    gas_table: tuple[Vector, Vector]
    water_h: float
    water_table: tuple[Vector, Vector]
    corners: tuple[float, float]
    counter_current: bool

    @cached_property
    def _gas_h(self) -> float:
        return float(np.interp(self.gas_T, *self.gas_table[::-1]))

    def duty_to(self, gas_T: float) -> float:
        """W that cool the gas to a temperature."""
        h, T = self.gas_table
        return float(self.gas_flow * (self._gas_h - np.interp(gas_T, T, h)))

    def most(self, flow: float) -> float:
        """W that bring either stream to the other's inlet temperature."""
        takes = flow * (np.interp(self.gas_T, *self.water_table[::-1]) - self.water_h)
        return min(self.duty_to(np.interp(self.water_h, *self.water_table)), takes, key=abs)

    def curves(self, duty: float, flow: float) -> tuple[Vector, Vector, Vector]:
        """Shares of the duty from the gas inlet, and the temperatures of gas and water there."""
        rise = duty / flow
        corners = [min(max((h - self.water_h) / (rise or 1.0), 0.0), 1.0) for h in self.corners]
        (taken := np.concatenate([_POINTS, corners])).sort()
        taken = taken[::-1] if self.counter_current else taken
        given = 1 - taken if self.counter_current else taken
        gas_h = self._gas_h - given * duty / self.gas_flow
        water_T = np.interp(self.water_h + taken * rise, *self.water_table)
        return given, np.interp(gas_h, *self.gas_table), water_T

    def pinch(self, duty: float, flow: float) -> float:
        _, gas_T, water_T = self.curves(duty, flow)
        return float((np.sign(duty) * (gas_T - water_T)).min())

    def conductances(self, duty: float, flow: float) -> Vector:
        """W/K that each step of the curves takes; huge where temperatures cross."""
        given, gas_T, water_T = self.curves(duty, flow)
        difference = np.maximum(np.sign(duty) * (gas_T - water_T), 1e-9)
        a, b = difference[:-1], difference[1:]
        mean = np.where(abs(a - b) > 1e-6 * a, (a - b) / np.log(a / b + 1e-15), a)
        return abs(duty) * (given[1:] - given[:-1]) / mean


def draw(side: GasSide, values: Values) -> Vector:
    """Guess a surface's free size or water flow, and its profiles. Returns the W of each cell."""
    stream = _water(side) if side.water.is_stream else None
    flow = max(best_known_end(stream, values, "flow")[1], NO_FLOW) if stream else 1.0
    diagram = _diagram(side, values)
    water_T = np.interp(diagram.water_h, *diagram.water_table)
    most = diagram.duty_to(water_T)
    ua = side.guess_conductance(values, (2 * diagram.gas_T + water_T) / 3, flow)
    wanted_h, duty = wanted_enthalpy(side, values), _wanted_duty(side, values, diagram)
    if wanted_h is None and _must_choose_flow(side, values):
        wanted_h = _usual_enthalpy(side, diagram)
    rise = None if wanted_h is None else wanted_h - diagram.water_h
    pinch = values[side.water.pinch] if values.fixed(side.water.pinch) else None
    if not side.guess_size(values, 1.0):  # then something outside the block must meet these
        duty = pinch = None

    def fits(duty: float, flow: float) -> bool:
        if pinch is not None:
            return diagram.pinch(duty, flow) > pinch
        return bool(diagram.conductances(duty, flow).sum() < ua)

    is_sized = pinch is not None or duty is not None
    before = _surfaces(side.block.upstream("water"))
    if rise is not None and before and not is_sized and flow_is_open(side, values):
        # What the surfaces before it gave the last flow, and what it adds, make the next flow.
        feed_h = values[before[-1].inlets("water")[0].h]
        given, needed = flow * (diagram.water_h - feed_h), diagram.water_h + rise - feed_h
        added = _largest(lambda q: fits(q, flow), diagram.most(flow))
        is_first = values.notes.setdefault((side, "first flow"), flow) == flow
        flow = max((_FIRST_SHARE * most if is_first else given + added) / max(needed, 1e3), NO_FLOW)
    elif rise is not None and rise * most > 0 and flow_is_open(side, values):
        duty = duty or _largest(lambda q: fits(q, q / rise), most)
        flow = max(duty / rise, NO_FLOW)
    elif rise is not None and duty is None:
        duty, is_sized = flow * rise, True
    elif duty is None and pinch is not None:
        duty = _largest(lambda q: fits(q, flow), most)
    if is_sized and duty and duty * most > 0:
        closest = _CLOSEST * abs(diagram.gas_T - water_T)
        possible = _largest(lambda q: diagram.pinch(q, flow) > closest, duty)
        needed = diagram.conductances(possible, flow).sum()
        if needed > 0 and side.guess_size(values, needed / ua):
            ua = needed
    most = diagram.most(flow) if stream else most
    duty = _largest(lambda q: diagram.conductances(q, flow).sum() < ua, most)
    return _spread(side, values, diagram, duty, flow, ua)


def crossing(side: GasSide, values: Values) -> Iterator[str]:
    """Say so if the fixed outlets imply a pinch below zero."""
    pinch = _pinch_asked_for(side, values)
    if pinch is not None and pinch < 0:
        yield (
            f"Temperatures would cross in {side.block.name}: the pinch would be "
            f"{show(pinch, 'delta_K')}. No surface, however large, can do that."
        )


def _pinch_asked_for(side: GasSide, values: Values) -> float | None:
    diagram = _diagram(side, values)
    wanted_h, duty = wanted_enthalpy(side, values), _wanted_duty(side, values, diagram)
    if not side.water.is_stream:
        return diagram.pinch(duty, 1.0) if duty and duty > 0 else None
    flow = values[_destination(side, values).flow]
    if wanted_h is not None and duty is not None:
        flow = duty / (wanted_h - diagram.water_h)
    elif wanted_h is not None and not flow_is_open(side, values):
        duty = flow * (wanted_h - diagram.water_h)
    elif wanted_h is not None:
        return diagram.gas_T - float(np.interp(wanted_h, *diagram.water_table))
    most = diagram.duty_to(np.interp(diagram.water_h, *diagram.water_table))
    return diagram.pinch(duty, flow) if duty and flow > 0 and 0 < duty < most else None


def best_known_end(stream: Any, values: Values, member: str) -> tuple[bool, float]:
    """The water's flow or p at the end where it is better known, and whether that is the outlet.

    An end that follows from fixed values wins. Otherwise the outlet wins only if the block after
    it has changed it since this block's last guess: news then travels against the flow.
    """
    ends = [getattr(port, member) for port in (stream.water_in, stream.water_out)]
    if firm := [bool(side) for side, end in enumerate(ends) if values.firm(end)]:
        at_outlet = values.notes.setdefault((stream, member, "source"), firm[0])
    else:
        at_outlet = values[ends[1]] != values.notes.get((stream, member), values[ends[1]])
    return bool(at_outlet), values[ends[bool(at_outlet)]]


def pass_on(stream: Any, values: Values, member: str, ends: tuple[float, float]) -> None:
    """Guess the water's flow or p at both ends, as firmly as `best_known_end` found it."""
    source = values.notes.get((stream, member, "source"))
    for side, port in enumerate((stream.water_in, stream.water_out)):
        if source is None:
            values[getattr(port, member)] = ends[side]
        elif side != source:
            values.settle(getattr(port, member), ends[side])
    values.notes[stream, member] = ends[1]


def _water(side: GasSide) -> Any:
    """Its water side, known to be a stream."""
    return side.water


def _diagram(side: GasSide, values: Values) -> Diagram:
    gas_T = values[side.gas_in.T]
    gas_table = _gas_table(gas_T, tuple(values[side.gas_in.w].tolist()))
    if not side.water.is_stream:
        h, corners = 0.0, (0.0, 0.0)
        water_table = np.zeros(1), np.full(1, values[side.water.coldest_T()])
    else:
        h = values[_water(side).water_in.h]
        water_table, corners = _water_table(values[_water(side).water_in.p])
    flow = max(values[side.gas_in.flow], NO_FLOW)
    is_counter = not side.water.is_stream or _water(side).counter_current
    return Diagram(flow, gas_T, gas_table, h, water_table, corners, is_counter)


@lru_cache(maxsize=64)
def _gas_table(gas_T: float, w: tuple[float, ...]) -> tuple[Vector, Vector]:
    T = np.clip(gas_T + np.linspace(-1, 1, 41) * max(gas_T - gas.T_MIN, 900), gas.T_MIN, gas.T_MAX)
    T = T[np.diff(T, prepend=0) > 0]
    h = gas.sensible_enthalpy(T, w)
    # A straight continuation keeps an impossible duty from looking possible.
    return np.concatenate([[h[0] - 1e10], h]), np.concatenate([[gas.T_MIN - 1e7], T])


@lru_cache(maxsize=64)
def _water_table(p: float) -> tuple[tuple[Vector, Vector], tuple[float, float]]:
    """With the enthalpies at which boiling starts and ends."""
    first, last = water.phase_ends(p)
    cold = np.linspace(water.T_MIN, first, 24)
    if first > _STEEPENS:
        cold = np.union1d(cold, first - np.geomspace(0.1, 10, 6))
    hot = last + (water.T_MAX - last) * np.linspace(0, 1, 24) ** 2
    liquid, vapour = water.liquid.enthalpy(p, cold), water.vapour.enthalpy(p, hot)
    table = np.concatenate([liquid, vapour, [1e10]]), np.concatenate([cold, hot, [4e6]])
    return table, (liquid[-1], vapour[0])


def _destination(side: GasSide, values: Values) -> Any:
    """The block's outlet, or a later port that the water reaches with its enthalpy unchanged."""
    port = _water(side).water_out
    while len(onward := port.peer.block.outlets("water")) == 1 and values.same(onward[0].h, port.h):
        port = onward[0]
    return port


def wanted_enthalpy(side: GasSide, values: Values) -> float | None:
    """J/kg that fixed values ask of the water leaving, if they do."""
    if not side.water.is_stream:
        return None
    port = _destination(side, values)
    p = values[port.p]
    boiling = water.saturation_temperature(p)
    if (stated := stated_enthalpy(port, values)) is not None:
        return stated
    if values.fixed(_water(side).approach):
        T = boiling - max(values[_water(side).approach], 0.1)
    elif _water(side).counter_current and values.fixed(_water(side).hot_approach):
        T = min(values[side.gas_in.T] - values[_water(side).hot_approach], water.T_MAX)
    else:
        return None
    return float(water.enthalpy_as(float(T > boiling), p, T))


def _wanted_duty(side: GasSide, values: Values, diagram: Diagram) -> float | None:
    if values.fixed(side.duty):
        return float(values[side.duty])
    return diagram.duty_to(values[side.gas_out.T]) if values.fixed(side.gas_out.T) else None


def _usual_enthalpy(side: GasSide, diagram: Diagram) -> float:
    """An outlet halfway to the gas's temperature, but short of boiling unless that is meant."""
    h, T = diagram.water_table
    halfway = (diagram.gas_T + np.interp(diagram.water_h, h, T)) / 2
    found = float(np.interp(min(halfway, water.T_MAX - 200), T, h))
    if _water(side).boils or diagram.water_h > diagram.corners[0]:
        return found
    return min(found, (diagram.water_h + diagram.corners[0]) / 2)


def _water_line(block: Block) -> list[Block]:
    line = [block, *block.upstream("water")]
    for known in line:
        line += [p.peer.block for p in known.outlets("water") if p.peer.block not in line]
    return line


def flow_is_open(side: GasSide, values: Values) -> bool:
    """Whether nothing else sets the water flow: no fixed value and no drum along its way."""
    ports = (port for known in _water_line(side.block) for port in known.outlets("water"))
    return not any(values.firm(port.flow) or port.block.inlets("heat") for port in ports)


def _surfaces(blocks: list[Block]) -> list[Any]:
    return [block for block in blocks if block.inlets("gas") and block.inlets("water")]


def _must_choose_flow(side: GasSide, values: Values) -> bool:
    """Whether it is the last surface on a flow that no outlet and no earlier value suggests."""
    line = _water_line(side.block)
    flows = (port.flow for block in line for port in block.outlets("water"))
    if not side.water.is_stream or any(map(values.has_start, flows)):
        return False
    others, before = _surfaces(line[1:]), side.block.upstream("water")
    is_left = all(b in before and not values.fixed(b.outlets("water")[0].T) for b in others)
    return is_left and flow_is_open(side, values)


def _largest(holds: Callable[[float], Any], most: float) -> float:
    """The largest share of `most` for which something holds, by bisection."""
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle * most) else (low, middle)
    return max(low, 1e-9) * most


def _spread(
    side: GasSide, values: Values, diagram: Diagram, duty: float, flow: float, ua: float
) -> Vector:
    given, gas_T, water_T = diagram.curves(duty, flow)
    steps = diagram.conductances(duty, flow) + 1e-12 * ua
    pinch = np.argmin(abs(gas_T - water_T))  # where any area to spare stands idle
    steps = np.insert(steps, pinch, max(ua - steps.sum(), 0))
    given, gas_T = (np.insert(curve, pinch, curve[pinch]) for curve in (given, gas_T))
    area = np.concatenate([[0], np.cumsum(steps)]) / steps.sum()
    share = np.interp(np.arange(side.cells + 1) / side.cells, area, given)
    values[side.T] = np.interp(share[1:], given, gas_T)
    if side.water.is_stream:
        stream = _water(side)
        taken = 1 - share[:-1] if stream.counter_current else share[1:]
        values[stream.water_h] = diagram.water_h + taken * duty / flow
        values[stream.water_flow] = flow
        pass_on(stream, values, "flow", (flow, flow))
    return duty * np.diff(share)


def stated_enthalpy(port: Any, values: Values) -> float | None:
    """J/kg that a fixed enthalpy, quality or temperature asks of water, if one is fixed."""
    p, T = values[port.p, port.T]
    if values.fixed(port.h):
        return float(values[port.h])
    if values.fixed(port.quality):
        return float(water.enthalpy_at_quality(p, values[port.quality]))
    if values.fixed(port.T):
        return float(water.enthalpy_as(float(T > water.saturation_temperature(p)), p, T))
    return None
