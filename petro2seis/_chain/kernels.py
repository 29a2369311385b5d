"""The small kernels that join the models of a chain."""

from math import nan

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import clip, maximum, over_or_zero, sqrt, times_or_zero
from petro2seis.models._elasticity import Pair, moduli, velocities

_LEAST_VP_VS = (4 / 3) ** 0.5  # where the bulk modulus is 0
_ROUNDER = 2.0**52 + 2.0**51  # a float64 this large has no fraction, so adding it rounds
_MOST_OVER_MINERAL = 1.2  # tight rock may be stiffer than the minerals assumed for it
_TRACE = 1e-6  # less oil than this is the rounding of two float32 saturations


@kernel
def saturations(yielding: float, kept: float) -> tuple[float, float, float]:
    """Of water and gas, the first and the oil that fill what the second leaves; then their sum."""
    total = yielding + kept
    no_oil = total > 1 - _TRACE
    return (1 - kept if no_oil else yielding), (0.0 if no_oil else 1 - total), total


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
def net_layer(
    share: float,
    cell: tuple[float, float, float],
    other: tuple[float, float, float],
    m_mineral: float,
) -> tuple[float, float, float, bool]:
    """Vp, Vs and density of the layers that fill `share` of a Backus average with `other`.

    Where no rock of this mineral would do, they are the cell's own, and the last result is true.
    """
    (vp, vs, rho), (vp_other, vs_other, rho_other), rest = cell, other, 1 - share
    density = (rho - rest * rho_other) / share
    m = share / (1 / (rho * vp * vp) - rest / (rho_other * vp_other * vp_other))
    mu = share / (1 / (rho * vs * vs) - rest / (rho_other * vs_other * vs_other))
    is_solid = (mu >= 0) & (3 * m > 4 * mu) & (1e-9 * m < _MOST_OVER_MINERAL * m_mineral)
    found = is_solid & (density > rho / 2) & (density < 1.5 * rho) & (share > 0) & (share < 1)
    return (
        sqrt(m / density) if found else vp,
        sqrt(mu / density) if found else vs,
        density if found else rho,
        (share < 1) & (not found),
    )


@kernel
def vs_errors(vp: float, vs: float, of_vp: float, of_vs: float, of_ratio: float) -> Pair:
    """The part of Vs's standard error that goes with Vp's, and the part that is its own.

    They are such that Vp/Vs has the standard error `of_ratio`.
    """
    ratio = vp / vs
    covariance = (of_vp**2 + (ratio * of_vs) ** 2 - (of_ratio * vs) ** 2) / (2 * ratio)
    shared = clip(covariance / of_vp, 0.0, of_vs)
    return shared, sqrt(maximum(of_vs * of_vs - shared * shared, 0.0))


@kernel
def physical(vp: float, vs: float, rho: float) -> float:
    """NaN for a rock that cannot exist, and else a number no less than any of the three."""
    size = vp + rho if rho > 0 else nan
    return size if vp > _LEAST_VP_VS * (vs if vs >= 0 else nan) else nan
