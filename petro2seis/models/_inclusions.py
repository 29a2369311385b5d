"""Frames with spheroidal pores. With a pore modulus they give the unrelaxed saturated rock."""

from math import nan
from typing import Any

from petro2seis._base.flags import Flag
from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import exp, log, sqrt, times_or_zero
from petro2seis.models._declaration import KernelFlag, Number, model
from petro2seis.models._elasticity import Pair, p_modulus, wood_pair, zeta
from petro2seis.models._granular import FRAME
from petro2seis.models._spheroids import pore_factors, pore_terms, shape_factors, spheroid

_POSSIBLE, _USUAL = (1e-4, 1e4), (0.01, 10)
_ASPECT = {"aspect_ratio": Number("1", "pore's axis over its diameter", _POSSIBLE, 0.12)}
_APART = 1e-6  # a shear modulus below this share of the mineral's is no frame


@model(
    "elastic",
    FRAME,
    source="Kuster and Toksoz (1974); Berryman (1980)",
    parameters=_ASPECT,
    ranges={"aspect_ratio": _USUAL, "porosity": (0, "aspect_ratio")},
)
def kuster_toksoz(
    k_mineral: float, mu_mineral: float, porosity: float, aspect_ratio: float, k_pore: float = 0
) -> Pair:
    """Pores too few to feel one another.

    K = (K0 M0 + 4 G0 x / 3) / (M0 - x),  x = phi (Kp - K0) P
    G = (G0 (G0 + z) + z y) / (G0 + z - y),  y = -phi G0 Q,  z = (G0/6) (9 K0 + 8 G0) / (K0 + 2 G0)

    P and Q are Berryman's factors for the pores in the mineral. A modulus that is not positive is
    invalid; in quartz that begins near a porosity of three times the aspect ratio.
    """
    m, z = p_modulus(k_mineral, mu_mineral), zeta(k_mineral, mu_mineral)
    p, q = pore_factors(spheroid(aspect_ratio), mu_mineral / m, k_pore / k_mineral)
    x, y = (
        times_or_zero(porosity, (k_pore - k_mineral) * p),
        -times_or_zero(porosity, mu_mineral * q),
    )
    k = (k_mineral * m + 4 / 3 * mu_mineral * x) / (m - x)
    mu = (mu_mineral * (mu_mineral + z) + z * y) / (mu_mineral + z - y)
    valid = (k > 0) & (mu > 0)
    return (k if valid else nan), (mu if valid else nan)


@kernel
def _softening(shape: Pair, k_pore: float, ln_k: float, ln_mu: float) -> Pair:
    """The rates at which ln K and ln G fall as pores are added."""
    x = times_or_zero(k_pore, exp(-ln_k))
    p, q = pore_factors(shape, 1 / (exp(ln_k - ln_mu) + 4 / 3), x)
    return (1 - x) * p, q


@model(
    "elastic", FRAME, source="Berryman (1992)", parameters=_ASPECT, ranges={"aspect_ratio": _USUAL}
)
def dem(
    k_mineral: float, mu_mineral: float, porosity: float, aspect_ratio: float, k_pore: float = 0
) -> Pair:
    """The differential effective medium: pores added a little at a time.

    d(ln K)/ds = (Kp / K - 1) P,  d(ln G)/ds = -Q,  from the mineral to s = -ln(1 - phi)

    P and Q are Berryman's factors for the pores in the rock so far. The mineral stays connected at
    any porosity. Each cell is integrated by itself, to 2e-5.
    """
    shape = spheroid(aspect_ratio)
    ln_k, ln_mu, left = log(k_mineral), log(mu_mineral), -log(1 - porosity)
    if not (0 <= left < 40) & (_POSSIBLE[0] <= aspect_ratio <= _POSSIBLE[1]):
        return nan, nan
    while left > 0:
        # Runge-Kutta steps that follow the rates keep the result continuous in every input.
        k1, g1 = _softening(shape, k_pore, ln_k, ln_mu)
        h = 0.6 / (2 * abs(k1) + abs(g1) + 2)
        if not h > 1e-12:
            return nan, nan
        h = min(h, left)
        k2, g2 = _softening(shape, k_pore, ln_k - h / 2 * k1, ln_mu - h / 2 * g1)
        k3, g3 = _softening(shape, k_pore, ln_k - h / 2 * k2, ln_mu - h / 2 * g2)
        k4, g4 = _softening(shape, k_pore, ln_k - h * k3, ln_mu - h * g3)
        ln_k -= h * (k1 + 2 * (k2 + k3) + k4) * (1 / 6)
        ln_mu -= h * (g1 + 2 * (g2 + g3) + g4) * (1 / 6)
        left -= h
        if ln_mu < -200:  # no shear stiffness is left, so further pores mix as in a suspension
            return (wood_pair(exp(-left), exp(ln_k), k_pore) if k_pore > 0 else 0.0), 0.0
    return exp(ln_k), exp(ln_mu)


@kernel
def _balance(mineral: Pair, void: float, shape: Pair, k_pore: float, r: float) -> Any:
    """For round grains and a trial r = G / M: K, the G that r implies, and the G that balances.

    The bulk condition is then a quadratic in K, and the shear condition linear in G.
    """
    k0, mu0 = mineral
    dry, wet, q, q_dry, q_wet = pore_terms(shape, r)
    shear = 4 / 3 * r
    bulk, fluid = 1 - shear, wet * k_pore
    a = dry + void * shear
    b = (k0 * dry - fluid - void * (bulk * k0 - shear * k_pore)) / 2
    c = k0 * (fluid + void * bulk * k_pore)
    reach = sqrt(b * b + a * c)
    k = (b + reach) / a if b >= 0 else c / (reach - b)
    q += q_dry / dry if k_pore == 0 else (q_dry * k + q_wet * k_pore) / (dry * k + fluid)
    above, below = 9 - 4 * r, 6 + 4 * r  # zeta / G
    return k, k * (r / bulk), mu0 * (15 - below * void * q) / (15 + above * void * q)


@kernel
def _round_grains(mineral: Pair, porosity: float, shape: Pair, k_pore: float) -> Pair:
    """A bracketed secant search in r. The true G lies between the two of `_balance`."""
    void, least = porosity / (1 - porosity), _APART * mineral[1]
    r, low, high = mineral[1] / p_modulus(mineral[0], mineral[1]), 0.0, 0.75
    r_last = k_last = mu_last = gap_last = k = mu = nan
    for n in range(200):
        k, implied, mu = _balance(mineral, void, shape, k_pore, r)
        gap = implied - mu
        if not ((implied >= least) | (mu >= least)) or gap == 0:
            break
        low, high = (low, r) if gap > 0 else (r, high)
        share = gap / (gap - gap_last)
        if abs(gap) < 1e-5 * mu and abs(share) < 1:
            return k - share * (k - k_last), mu - share * (mu - mu_last)
        trial = r - share * (r - r_last) if n else r * (0.9 if gap > 0 else 1.1)
        r_last, k_last, mu_last, gap_last = r, k, mu, gap
        bisected = (low + high) / 2 if low > 0 else high / 16
        r = trial if low < trial < high else bisected
    return k, mu


@kernel
def _any_grains(mineral: Pair, porosity: float, pore: Pair, grain: Pair, k_pore: float) -> Pair:
    """Berryman's own iteration, from the Voigt average."""
    k0, mu0 = mineral
    solid = 1 - porosity
    k, mu = solid * k0 + porosity * k_pore, solid * mu0
    for _ in range(5000):
        r = mu / p_modulus(k, mu)
        p_grain, q_grain = shape_factors(grain, r, k0 / k, mu0 / mu)
        p, q = pore_factors(pore, r, k_pore / k)
        k_last, mu_last = k, mu
        k = (solid * k0 * p_grain + porosity * k_pore * p) / (solid * p_grain + porosity * p)
        mu = solid * mu0 * q_grain / (solid * q_grain + porosity * q)
        moving = (abs(k - k_last) > 1e-10 * k) | (abs(mu - mu_last) > 1e-10 * mu)
        if not (moving and mu >= _APART * mu0):
            break
    return k, mu


@model(
    "elastic",
    FRAME,
    source="Berryman (1980)",
    parameters={
        **_ASPECT,
        "grain_aspect": Number("1", "grain's axis over its diameter", _POSSIBLE),
    },
    ranges={"aspect_ratio": _USUAL, "grain_aspect": _USUAL},
    marks=(KernelFlag(Flag.porosity_out_of_range, "the frame falls apart at this porosity", True),),
)
def self_consistent(
    k_mineral: float,
    mu_mineral: float,
    porosity: float,
    aspect_ratio: float,
    k_pore: float = 0,
    grain_aspect: float = 1,
) -> tuple[float, float, bool]:
    """Grains and pores both sit in the unknown effective medium.

    (1 - phi) (K0 - K) Pm + phi (Kp - K) Pv = 0
    (1 - phi) (G0 - G) Qm - phi G Qv = 0

    Pm, Qm, Pv and Qv are Berryman's factors for grains and pores. In quartz the frame falls apart
    at a porosity of 0.5 with round pores, and just above 0.3 with an aspect ratio of 0.12; the
    rock is then a suspension. Grains that are not round take many times as long to solve.
    """
    mineral, pore = (k_mineral, mu_mineral), spheroid(aspect_ratio)
    if porosity == 0:
        return k_mineral, mu_mineral, False
    if grain_aspect == 1:
        k, mu = _round_grains(mineral, porosity, pore, k_pore)
    else:
        k, mu = _any_grains(mineral, porosity, pore, spheroid(grain_aspect), k_pore)
    if mu < _APART * mu_mineral:
        return wood_pair(porosity, k_pore, k_mineral), 0.0, True
    return k, mu, False


@model(
    "elastic",
    FRAME,
    source="Xu and White (1995), in the closed form of Keys and Xu (2002)",
    parameters={
        "sand_aspect": Number("1", "aspect ratio of the pores in sand", _POSSIBLE),
        "clay_aspect": Number("1", "aspect ratio of the pores in clay", _POSSIBLE),
    },
    ranges={"porosity": (0, 0.35)},
)
def xu_white(
    k_mineral: float,
    mu_mineral: float,
    porosity: float,
    clay_solid: float,
    sand_aspect: float = 0.12,
    clay_aspect: float = 0.035,
) -> Pair:
    """Shaly sand, with stiff pores in the sand and flat ones in the clay.

    Kd = K0 (1 - phi)^((1 - Cs) P_sand + Cs P_clay), and Gd likewise with Q

    P and Q are Berryman's factors for empty pores in the mineral, which is mixed by the facies'
    rule where the original takes a time average. The aspect ratios need local calibration.
    """
    r, ln_solid = mu_mineral / p_modulus(k_mineral, mu_mineral), log(1 - porosity)
    p_sand, q_sand = pore_factors(spheroid(sand_aspect), r, 0.0)
    p_clay, q_clay = pore_factors(spheroid(clay_aspect), r, 0.0)
    p, q = p_sand + clay_solid * (p_clay - p_sand), q_sand + clay_solid * (q_clay - q_sand)
    return k_mineral * exp(p * ln_solid), mu_mineral * exp(q * ln_solid)
