"""The exact P-to-P reflection coefficient of a plane wave at a plane interface."""

import math

from petro2seis._engine.cache import kernel

Medium = tuple[float, float, float]  # Vp, Vs, density


@kernel
def _cosine(sine: float) -> complex:
    """Past the critical angle, the root that decays away from the interface for exp(i omega t)."""
    square = 1.0 - sine * sine
    return complex(math.sqrt(square), 0.0) if square >= 0 else complex(0.0, -math.sqrt(-square))


@kernel
def reflection(upper: Medium, lower: Medium, sine: float) -> complex:
    """The coefficient for a wave in the upper medium whose angle of incidence has this sine.

    The solution of Zoeppritz's equations in the notation of Aki and Richards, with F, G and H
    multiplied by the shear velocities so that either side may be a fluid.
    """
    vp1, vs1, rho1 = upper
    vp2, vs2, rho2 = lower
    p = sine / vp1
    slow1, slow2 = _cosine(sine) / vp1, _cosine(p * vp2) / vp2
    if sine == 0.0 or (vs1 == 0.0 and vs2 == 0.0):
        return (rho2 * slow1 - rho1 * slow2) / (rho2 * slow1 + rho1 * slow2)
    cos1, cos2 = _cosine(p * vs1), _cosine(p * vs2)
    d = 2.0 * (rho2 * vs2 * vs2 - rho1 * vs1 * vs1)
    a = rho2 - rho1 - d * p * p
    b = rho2 - d * p * p
    c = rho1 + d * p * p
    e = b * slow1 + c * slow2
    f = b * cos1 * vs2 + c * cos2 * vs1
    g = a * vs2 - d * slow1 * cos2
    h = a * vs1 - d * slow2 * cos1
    above = (b * slow1 - c * slow2) * f - (a * vs2 + d * slow1 * cos2) * h * p * p
    return above / (e * f + g * h * p * p)
