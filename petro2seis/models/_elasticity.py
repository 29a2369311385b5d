"""Relations between moduli and velocities that many models share."""

from math import nan

from petro2seis._engine.approximate import inverse_sqrt
from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import clip, maximum, over_or_zero, sqrt, times_or_zero

Pair = tuple[float, float]


@kernel
def p_modulus(k: float, mu: float) -> float:
    """The P-wave modulus."""
    return k + 4 / 3 * mu


@kernel
def poisson(k: float, mu: float) -> float:
    """Poisson's ratio."""
    return (3 * k - 2 * mu) / (6 * k + 2 * mu)


@kernel
def zeta(k: float, mu: float) -> float:
    """The shift in the Hashin-Shtrikman bound on G: (G/6) (9 K + 8 G) / (K + 2 G)."""
    return over_or_zero(mu * (9 * k + 8 * mu), 6 * (k + 2 * mu))


@kernel
def velocities(k: float, mu: float, rho: float) -> Pair:
    """Vp = sqrt((K + 4 G/3) / rho) and Vs = sqrt(G / rho), in m/s from GPa and kg/m3."""
    # One root by the divider and one by the multipliers, which work side by side.
    modulus, mass = p_modulus(k, mu), 1e-9 * rho
    return modulus * inverse_sqrt(modulus * mass), sqrt(mu / mass)


@kernel
def moduli(vp: float, vs: float, rho: float) -> Pair:
    """K and G in GPa, from velocities in m/s and a density in kg/m3."""
    mu = 1e-9 * rho * vs * vs
    return 1e-9 * rho * vp * vp - 4 / 3 * mu, mu


@kernel
def solid(vp: float, vs: float) -> Pair:
    """The velocities, or NaN in both unless a solid can have them."""
    valid = (vp > 0) & (vs > 0) & (3 * vp * vp > 4 * vs * vs)
    return (vp if valid else nan), (vs if valid else nan)


@kernel
def hashin_shtrikman_pair(x: float, first: Pair, second: Pair, reference: Pair) -> Pair:
    """A fraction x of `first` and the rest `second`, around a reference material.

    Each is 1 / (x / (a + shift) + (1 - x) / (b + shift)) - shift, multiplied out so that nothing
    cancels and one division serves both.
    """
    (k1, mu1), (k2, mu2), (k, mu), y = first, second, reference, 1 - x
    shift, above, below = 4 / 3 * mu, mu * (1.5 * k + 4 / 3 * mu), k + 2 * mu
    k_top, k_bottom = k1 * k2 + shift * (x * k1 + y * k2), x * k2 + y * k1 + shift
    mu_top = mu1 * mu2 * below + above * (x * mu1 + y * mu2)
    mu_bottom = (x * mu2 + y * mu1) * below + above
    inverse = 1 / (k_bottom * mu_bottom)
    return times_or_zero(k_top, mu_bottom * inverse), times_or_zero(mu_top, k_bottom * inverse)


@kernel
def saturate(k_dry: float, k_mineral: float, k_fluid: float, porosity: float) -> float:
    """Gassmann's equation, over one denominator.

    Ksat = Kd + b^2 / (phi / Kf + (b - phi) / K0),  b = 1 - Kd / K0
    """
    gap = k_mineral - k_dry
    below = porosity * k_mineral * (k_mineral - k_fluid) + gap * k_fluid
    return k_dry + over_or_zero(times_or_zero(gap * gap, k_fluid), below)


@kernel
def drain(k_saturated: float, k_mineral: float, k_fluid: float, porosity: float) -> Pair:
    """The dry modulus, and the factor by which the saturated one lay outside its bounds."""
    solid_part = 1 - porosity
    reuss = 1 / (over_or_zero(porosity, k_fluid) + solid_part / k_mineral)
    k = clip(k_saturated, reuss, times_or_zero(porosity, k_fluid) + solid_part * k_mineral)
    x = porosity * k_mineral / k_fluid
    k_dry = (k * (x + solid_part) - k_mineral) / (x + k / k_mineral - 1 - porosity)
    k_dry = k_mineral if porosity == 0 else clip(k_dry, 0.0, solid_part * k_mineral)
    valid = k_saturated > 0
    return (k_dry if valid else nan), (k_saturated / k if valid else nan)


@kernel
def peak(m_low: float, m_high: float) -> float:
    """The largest loss of a standard linear solid with these two moduli."""
    return maximum(m_high - m_low, 0.0) / (2 * sqrt(m_high * m_low))


@kernel
def wood_pair(saturation: float, k_first: float, k_second: float) -> float:
    """The modulus of a fine mix of two fluids, the first of which has this saturation."""
    return 1 / (over_or_zero(saturation, k_first) + over_or_zero(1 - saturation, k_second))
