"""Water and steam in any phase, by pressure and enthalpy.

A state is split into a liquid part, whose enthalpy is held below saturation, and a vapour part,
whose enthalpy is held above it. Each property is then one smooth formula for all phases.
`liquid` and `vapour` give the properties of one phase by pressure and temperature.

Above `P_BOILING_MAX` water is taken not to boil. The two parts then end about 50 kJ/kg on either
side of the pseudo-critical line. Across that band, temperature and volume rise evenly with
enthalpy, and `quality` counts the way across it.
"""

from __future__ import annotations

import numpy as np

from boilerflow.errors import InputError
from boilerflow.kernels import Range, kernel, unchecked
from boilerflow.maths import Real, power_series, smooth_abs, smooth_clip, smooth_max, smooth_min
from boilerflow.properties import if97, region3
from boilerflow.properties.fits import FITS, superheat_coordinates
from boilerflow.properties.iapws_tables import REGION_1_BACKWARD
from boilerflow.properties.if97 import (
    CRITICAL_P,
    P_MAX,
    P_MIN,
    T_MAX,
    T_MIN,
    Phase,
    liquid,
    saturation_pressure,
    surface_tension,
    vapour,
)
from boilerflow.properties.region3 import P_BOILING_MAX, ramp
from boilerflow.quantities import show

__all__ = [
    "CRITICAL_P", "H_MAX", "H_MIN", "P_BOILING_MAX", "P_MAX", "P_MIN", "T_MAX", "T_MIN", "Phase",
    "density", "density_of_parts", "enthalpy", "enthalpy_at_quality", "entropy", "exergy", "liquid",
    "liquid_temperature", "phase", "quality", "saturation_pressure", "saturation_temperature",
    "surface_tension", "temperature", "vapour", "vapour_temperature",
]  # fmt: skip

H_MIN, H_MAX = -50.0, 4.161e6
ROUNDING = 10.0
"""J/kg over which the corners at saturation are rounded. It moves T by 3 mK at the most."""

_QUALITY_ROUNDING = 5e-6  # about the same, as a share of the latent heat
_ON_THE_LINE = 1e-3  # K: nearer to saturation than this, p and T do not tell the phase
_BAND_END = 1e-9  # K over which the ends of the band are rounded, where its slope hardly changes
_TITLE, _SOURCE, _PRESSURES = "the water properties", "IAPWS-IF97", Range(P_MIN, P_MAX, "Pa")
_TEMPERATURES = Range(T_MIN, T_MAX, "K")
_any_phase = kernel(
    _TITLE, source=_SOURCE, strict=True, p=_PRESSURES, h=Range(H_MIN, H_MAX, "J/kg")
)


@kernel(_TITLE, source=_SOURCE, strict=True, p=_PRESSURES)
def saturation_temperature(p: Real) -> Real:
    """K at which water boils; above the critical pressure, at which its heat capacity peaks."""
    beyond = region3.past_boiling(p)
    return if97.saturation_temperature(p - beyond) + region3.pseudo_critical_rise(beyond)


@kernel("boiling water", source=_SOURCE, strict=True, p=Range(P_MIN, P_BOILING_MAX, "Pa"))
def enthalpy_at_quality(p: Real, x: Real) -> Real:
    """J/kg of saturated water with a mass fraction x of vapour."""
    h_liquid, h_vapour = _end_enthalpies(p)
    return h_liquid + x * (h_vapour - h_liquid)


@_any_phase
def quality(p: Real, h: Real) -> Real:
    """Mass fraction of vapour, continued below 0 for cold water and above 1 for hot steam."""
    h_liquid, h_vapour = _end_enthalpies(p)
    return (h - h_liquid) / (h_vapour - h_liquid)


@_any_phase
def liquid_temperature(p: Real, h: Real) -> Real:
    """K of the liquid part: the water's own temperature, or saturation once it boils."""
    h_part = smooth_min(h, liquid.enthalpy(p, phase_ends(p)[0]), ROUNDING)
    depth = region3.past_backward_liquid(h_part)
    start = power_series(p / 1e6, (h_part - depth) / 2.5e6 + 1, REGION_1_BACKWARD)
    if not region3.is_outside(depth):
        start = start + depth * region3.liquid_start(p, h_part)
    return _refine(liquid, p, h_part, start)


@_any_phase
def vapour_temperature(p: Real, h: Real) -> Real:
    """K of the vapour part: saturation, until the steam is superheated."""
    coldest = phase_ends(p)[1]
    h_vapour = vapour.enthalpy(p, coldest)
    excess = smooth_max(h - h_vapour, 0, ROUNDING)
    depth = region3.past_backward_vapour(p)
    slope = power_series(*superheat_coordinates(p - depth, excess), FITS["superheat"])
    if not region3.is_outside(depth):
        slope = slope + depth * region3.vapour_start(p, h_vapour, excess)
    return _refine(vapour, p, h_vapour + excess, coldest + excess * slope)


@_any_phase
def temperature(p: Real, h: Real) -> Real:
    """K.

    >>> round(temperature(1e6, 2e6) - 273.15, 2)
    179.89
    """
    parts = liquid_temperature(p, h), vapour_temperature(p, h)
    return temperature_of_parts(p, quality(p, h), *parts)


@kernel()
def temperature_of_parts(p: Real, quality: Real, liquid_T: Real, vapour_T: Real) -> Real:
    """`temperature`, for a state that has been split into its parts already."""
    first, last = phase_ends(p)
    return liquid_T + vapour_T - last + (last - first) * _across_band(quality)


@_any_phase
def entropy(p: Real, h: Real) -> Real:
    """J/kg/K."""
    first, last = phase_ends(p)
    T_liquid, T_vapour = liquid_temperature(p, h), vapour_temperature(p, h)
    superheat = vapour.enthalpy(p, T_vapour) - vapour.enthalpy(p, last)
    # Taking the latent part as the remainder keeps ds = dh / T true through the rounded corners.
    latent = h - liquid.enthalpy(p, T_liquid) - superheat
    boiling_T = first + (last - first) * _across_band(quality(p, h)) / 2
    of_superheat = vapour.entropy(p, T_vapour) - vapour.entropy(p, last)
    return liquid.entropy(p, T_liquid) + latent / boiling_T + of_superheat


@_any_phase
def density(p: Real, h: Real) -> Real:
    """kg/m3, with both phases moving at one speed."""
    return density_of_parts(p, quality(p, h), liquid_temperature(p, h), vapour_temperature(p, h))


@kernel()
def density_of_parts(p: Real, quality: Real, liquid_T: Real, vapour_T: Real) -> Real:
    """`density`, for a state that has been split into its parts already."""
    # Vapour is so bulky that the usual long-tailed rounding would show in cold water.
    side = quality / smooth_abs(quality, _QUALITY_ROUNDING)
    x = smooth_min(quality * (0.5 + 0.75 * side - 0.25 * side**3), 1, _QUALITY_ROUNDING)
    return 1 / ((1 - x) / liquid.density(p, liquid_T) + x / vapour.density(p, vapour_T))


@_any_phase
def exergy(p: Real, h: Real, ambient_T: Real, ambient_p: Real) -> Real:
    """J/kg of work that the water could give, against liquid water at ambient conditions."""
    dead_T = smooth_max(ambient_T, T_MIN, 1e-3)  # in a frost, the coldest liquid
    dead_h, dead_s = liquid.enthalpy(ambient_p, dead_T), liquid.entropy(ambient_p, dead_T)
    return h - dead_h - ambient_T * (entropy(p, h) - dead_s)


def enthalpy(p: Real, T: Real) -> Real:
    """J/kg of liquid or steam, whichever exists at p and T. For floats and arrays."""
    p, T = np.broadcast_arrays(np.asarray(p, float), np.asarray(T, float))
    T_sat = _boiling_point(p, T)
    is_near = np.abs(T - T_sat) < _ON_THE_LINE
    for pair in zip(p[is_near].tolist(), T[is_near].tolist(), strict=True):
        require_one_phase(*pair)
    with unchecked():
        h: Real = enthalpy_as(1.0 * (T_sat < T), p, T)
    return h if h.ndim else float(h)


def require_one_phase(p: float, T: float) -> None:
    if p < CRITICAL_P and abs(T - saturation_temperature(p)) < _ON_THE_LINE:
        raise InputError(
            f"Water boils at {show(T, 'K')} and {show(p, 'Pa')}, so these do not say how much of "
            "it is steam. Give the quality in place of one."
        )


@kernel(_TITLE, source=_SOURCE, strict=True, p=_PRESSURES, T=_TEMPERATURES)
def enthalpy_as(steam: Real, p: Real, T: Real) -> Real:
    """J/kg as liquid if `steam` is 0, and as steam if it is 1.

    Above the critical pressure there is one fluid, and `steam` has no effect.
    """
    first, last = phase_ends(p)
    choice = 1 - region3.supercritical_share(p)
    liquid_T = T - (1 - choice * (1 - steam)) * ramp(T - first, _BAND_END)
    vapour_T = T + (1 - choice * steam) * ramp(last - T, _BAND_END)
    across = (ramp(T - first, _BAND_END) - ramp(T - last, _BAND_END)) / (last - first + _BAND_END)
    x = choice * steam + (1 - choice) * across
    return (1 - x) * liquid.enthalpy(p, liquid_T) + x * vapour.enthalpy(p, vapour_T)


def phase(p: float, h: float) -> str:
    """One of "liquid", "two-phase", "vapour" and "supercritical", with no rounding."""
    x = quality(p, h)
    if p >= CRITICAL_P:
        return "supercritical" if temperature(p, h) > if97.CRITICAL_T else "liquid"
    return "liquid" if x < 0 else "vapour" if x > 1 else "two-phase"


def phase_ends(p: Real) -> tuple[Real, Real]:
    """K of the hottest liquid and of the coldest vapour. Where water boils, they are the same."""
    middle, half = saturation_temperature(p), region3.half_band(p)
    return middle - half, middle + half


@kernel(_TITLE, source=_SOURCE, strict=True, p=_PRESSURES, T=_TEMPERATURES)
def _boiling_point(p: Real, T: Real) -> Real:
    return saturation_temperature(p)


def _end_enthalpies(p: Real) -> tuple[Real, Real]:
    first, last = phase_ends(p)
    return liquid.enthalpy(p, first), vapour.enthalpy(p, last)


def _across_band(quality: Real) -> Real:
    return smooth_clip(quality, 0, 1, 1e-4)  # `ROUNDING`, as a share of the band


def _refine(of: Phase, p: Real, h: Real, T: Real) -> Real:
    """One Newton step, which makes a close estimate agree with the forward equation."""
    return T + (h - of.enthalpy(p, T)) / of.heat_capacity(p, T)
