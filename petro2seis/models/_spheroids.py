"""Berryman's (1980) factors P and Q for randomly oriented spheroids."""

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import log, sqrt
from petro2seis.models._elasticity import Pair
from petro2seis.models._special import arctan


@kernel
def spheroid(aspect: float) -> Pair:
    """The two integrals t and u, which depend on the shape alone."""
    flatness = (1 - aspect) * (1 + aspect)
    side = sqrt(abs(flatness))
    angle = arctan(side / aspect) if aspect < 1 else log(aspect + side)
    t = aspect * (angle - aspect * side) / (flatness * side)
    u = aspect * aspect * (3 * t - 2) / flatness
    sphere = abs(aspect - 1) < 1e-3
    return (2 / 3 if sphere else t), (-0.4 if sphere else u)


@kernel
def shape_factors(shape: Pair, r: float, k_ratio: float, mu_ratio: float) -> Pair:
    """P and Q, from the host's r = G / M and the inclusion's moduli over the host's."""
    t, u = shape
    a, bs = mu_ratio - 1, (k_ratio - mu_ratio) * (1 - 4 / 3 * r)
    common = 1.5 * (u + t) - r * (1.5 * u + 2.5 * t)
    f1 = 1 + a * (common + 4 / 3 * r)
    cross = a / 2 * (k_ratio - 1) * (3 - 4 * r) * (u + t - r * (u - t + 2 * t * t))
    f2 = 1 + a * (1 + common) + bs + cross
    f3 = 1 + a * (1 - u - 1.5 * t + r * (u + t))
    f4 = 1 + a / 4 * (u + 3 * t - r * (u - t))
    f5 = a * (r * (u + t - 4 / 3) - u) + bs * t
    f6 = 1 + a * (1 + u - r * (u + t)) + bs * (1 - t)
    f7 = 2 + a / 4 * (3 * u + 9 * t - r * (3 * u + 5 * t)) + bs * t
    f8 = a * (1 - 2 * r + u / 2 * (r - 1) + t / 2 * (5 * r - 3)) + bs * (1 - t)
    f9 = a * ((r - 1) * u - r * t) + bs * t
    return f1 / f2, (2 / f3 + 1 / f4 + (f4 * f5 + f6 * f7 - f8 * f9) / (f2 * f4)) / 5


@kernel
def pore_terms(shape: Pair, r: float) -> tuple[float, float, float, float, float]:
    """The factors of a pore with no shear modulus, as functions of x = Kp / K.

    P = 1 / (dry + wet x) and Q = q + P (q_dry + q_wet x). This form has no cancellation as r goes
    to 0, which the general one has.
    """
    t, u = shape
    s = 1 - 4 / 3 * r
    f1 = 1 - 1.5 * (u + t) + r * (1.5 * u + 2.5 * t - 4 / 3)
    f3 = u + 1.5 * t - r * (u + t)
    f4 = 1 - (u + 3 * t - r * (u - t)) / 4
    dry = r * (2 * (t - u) - 3 * t * t + 2 * r * (u - t + 2 * t * t))
    wet = s * (1 - 1.5 * (u + t - r * (u - t + 2 * t * t)))
    # F4 F5 + F6 F7 - F8 F9, in which the terms in x squared cancel.
    q_dry = r * (4 + 3 * t - 7 * u - 9 * t * t + r * (7 * (u - t) + 12 * t * t)) * (1 / 3)
    q_wet = s * (2 - 1.75 * u - 2.25 * t + r * (1.75 * (u - t) + 3 * t * t))
    over_f1, over_f4 = 1 / f1, 0.2 / f4
    both = over_f1 * over_f4
    return dry * over_f1, wet * over_f1, 0.4 / f3 + over_f4, q_dry * both, q_wet * both


@kernel
def pore_factors(shape: Pair, r: float, k_ratio: float) -> Pair:
    """P and Q of `shape_factors` for a pore, which has no shear modulus."""
    dry, wet, q, q_dry, q_wet = pore_terms(shape, r)
    p = 1 / (dry + wet * k_ratio)
    return p, q + p * (q_dry + q_wet * k_ratio)
