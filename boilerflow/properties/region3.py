"""Water round its critical point, as explicit fits to IF97's region 3.

That region is a function of density, which would take an iteration in every equation. Here a
property is its value at the boundary of region 1 or 2, plus the depth beyond it times a fitted
slope. The depth is nil outside region 3, so nothing changes there.
"""

from __future__ import annotations

from collections.abc import Sequence

from boilerflow.maths import Real, is_negligible, polynomial, smooth_abs
from boilerflow.properties.fits import FITS, superheat_coordinates
from boilerflow.properties.iapws_tables import BOUNDARY_23

CRITICAL_T, CRITICAL_P = 647.096, 22.064e6
LIQUID_EDGE_T, LOWEST_P = 623.15, 16.529e6
P_BOILING_MAX = 21.9e6
"""Pa up to which water boils. Beyond it, the latent heat falls too steeply for a solver."""

DIVERGING = ("heat_capacity", "expansivity", "compressibility")
"""These grow without limit at the critical point, as 1 / stiffness."""

_BACKWARD_H = 1.6e6  # J/kg up to which region 1's backward equation holds at any pressure
_HALF_BAND = 0.22e-6  # K/Pa, which keeps the band about 100 kJ/kg wide up to 35 MPa
_NEGLIGIBLE = 1e-9  # of a depth, whose tail outside region 3 falls as the cube of the distance


def ramp(x: Real, width: float) -> Real:
    """`smooth_max(x, 0, width)`, but with a tail that is soon too small for a float to show."""
    size = smooth_abs(x, width)
    return (x + size) ** 2 / (4 * size)


def is_outside(depth: Real) -> bool:
    """Whether no state is in region 3, so that work can be saved."""
    return is_negligible(depth, _NEGLIGIBLE)


# Properties by pressure and temperature


def boundary(phase: str, p: Real, T: Real) -> tuple[Real, Real, Real]:
    """The nearest p and T in the phase's own region, and the depth beyond them in K or MPa."""
    if phase == "liquid":
        depth = ramp(T - LIQUID_EDGE_T, 1e-2)
        return p, T - depth, depth
    depth = ramp(p / 1e6 - polynomial(T, BOUNDARY_23), 1e-3)
    return p - 1e6 * depth, T, depth


def slope(phase: str, quantity: str, p: Real, T: Real) -> Real:
    """A property's change from the boundary, for each unit of depth."""
    order, stiffness = cusp(phase, p, T, FITS["region3"][phase]["cusp"])
    total = _surface(order, pressure_coordinate(p), FITS["region3"][phase][quantity])
    return total / stiffness if quantity in DIVERGING else total


def pressure_coordinate(p: Real) -> Real:
    return (p - CRITICAL_P) / 1e7


def cusp(phase: str, p: Real, T: Real, shape: Sequence[float]) -> tuple[Real, Real]:
    """Landau's order parameter y, which solves y³ + a y = t, and the stiffness dt/dy.

    t is the distance from the boiling line, and a grows with the pressure above the critical.
    Properties are singular in p and T at the critical point, but nearly polynomials in p and y.
    """
    x = pressure_coordinate(p)
    line = CRITICAL_T + x * polynomial(x, shape[:3])
    a = x * polynomial(x, shape[3:])
    t = (line - T if phase == "liquid" else T - line) / 30  # K that make y about 1 at most
    overrun = 0.15 * a**2  # a phase may go this far past the line, which is short of its spinodal
    t = ramp(t + overrun, 1e-5) - overrun
    y = (t**4 + a**6 + 1e-30) ** (1 / 12)  # exact where either is nil
    for _ in range(3):  # Newton's method; the fits take up what it leaves
        y = (2 * y**3 + t) / (3 * y**2 + a)
    return y, 3 * y**2 + a


# The line between the phases


def past_boiling(p: Real) -> Real:
    """Pa above `P_BOILING_MAX`."""
    return ramp(p - P_BOILING_MAX, 1e4)


def pseudo_critical_rise(beyond: Real) -> Real:
    """K by which the line of greatest heat capacity climbs in so many Pa `past_boiling`."""
    return beyond * polynomial(beyond / 1e7, FITS["region3"]["pseudo_critical"])


def half_band(p: Real) -> Real:
    """K from that line to where either phase ends."""
    return _HALF_BAND * past_boiling(p)


def supercritical_share(p: Real) -> Real:
    """0 where water boils, and 1 from the critical pressure on."""
    return (past_boiling(p) - ramp(p - CRITICAL_P, 1e4)) / (CRITICAL_P - P_BOILING_MAX)


# Starts for the temperature by pressure and enthalpy


def past_backward_liquid(h: Real) -> Real:
    return ramp(h - _BACKWARD_H, 10.0)


def past_backward_vapour(p: Real) -> Real:
    return ramp(p - LOWEST_P, 100.0)


def liquid_coordinates(p: Real, h: Real) -> tuple[Real, Real]:
    return (h - 2e6) / 4e5, pressure_coordinate(p)


def vapour_coordinates(p: Real, h_vapour: Real, excess: Real) -> tuple[Real, Real, Real]:
    """The last is for the saturated vapour, whose enthalpy is no polynomial in the pressure."""
    return superheat_coordinates(p, excess)[1], pressure_coordinate(p), (h_vapour - 2.3e6) / 2e5


def liquid_start(p: Real, h: Real) -> Real:
    """K for each J/kg `past_backward_liquid`."""
    return _surface(*liquid_coordinates(p, h), FITS["region3"]["liquid"]["start"])


def vapour_start(p: Real, h_vapour: Real, excess: Real) -> Real:
    """K for each J/kg of superheat, and for each Pa `past_backward_vapour`."""
    x, y, z = vapour_coordinates(p, h_vapour, excess)
    return polynomial(z, [_surface(x, y, rows) for rows in FITS["region3"]["vapour"]["start"]])


def _surface(x: Real, y: Real, rows: Sequence[Sequence[float]]) -> Real:
    """A polynomial in x whose coefficients are polynomials in y."""
    return polynomial(x, [polynomial(y, row) for row in rows])
