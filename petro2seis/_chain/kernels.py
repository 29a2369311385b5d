"""The small kernels that join the models of a chain."""

from math import nan

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import clip, maximum, over_or_zero, times_or_zero
from petro2seis.models._elasticity import Pair, moduli, velocities

_LEAST_VP_VS = (4 / 3) ** 0.5  # where the bulk modulus is 0
_ROUNDER = 2.0**52 + 2.0**51  # a float64 this large has no fraction, so adding it rounds
_TRACE = 1e-6  # less oil than this is the rounding of two float32 saturations


@kernel
def saturations(water: float, gas: float) -> tuple[float, float, float]:
    """Water and oil that fill what the gas leaves; then water plus gas as given."""
    total = water + gas
    no_oil = total > 1 - _TRACE
    return (1 - gas if no_oil else water), (0.0 if no_oil else 1 - total), total


@kernel
def has_code(code: float, low: float, high: float) -> float:
    """1 for a whole number in the range. A code that was interpolated matches nothing."""
    is_whole = (code + _ROUNDER) - _ROUNDER == code
    match = 1.0 if is_whole & (code >= low) & (code <= high) else 0.0
    return match if code == code else nan


@kernel
def two_fluids(
    first: float,
    second: float,
    k_first: float,
    k_second: float,
    eta_first: float,
    eta_second: float,
) -> Pair:
    """The modulus and viscosity of two phases, finely mixed in their proportions."""
    total = first + second
    k = total / (over_or_zero(first, k_first) + over_or_zero(second, k_second))
    eta = (times_or_zero(first, eta_first) + times_or_zero(second, eta_second)) / total
    return (1.0 if total == 0 else k), (1.0 if total == 0 else eta)


@kernel
def limited_frame(
    k: float, mu: float, k_mineral: float, porosity: float
) -> tuple[float, float, bool]:
    """k and mu, and whether k was moved. No frame is stiffer than its Voigt bound."""
    most = (1 - porosity) * k_mineral
    limited = (k < -1e-9) | (k > most * (1 + 1e-9))
    return clip(k, 0.0, most), (maximum(mu, 0.0) if mu > -1e-9 else nan), limited


@kernel
def to_velocities(k: float, mu: float, rho: float) -> Pair:
    """Vp and Vs in m/s, from moduli in GPa."""
    return velocities(k, mu, rho)


@kernel
def to_moduli(vp: float, vs: float, rho: float) -> Pair:
    """The bulk and shear moduli in GPa, from velocities in m/s."""
    return moduli(vp, vs, rho)


@kernel
def physical(vp: float, vs: float, rho: float) -> float:
    """NaN for a rock that cannot exist, and else a number no less than any of the three."""
    size = vp + rho if rho > 0 else nan
    return size if vp > _LEAST_VP_VS * (vs if vs >= 0 else nan) else nan
