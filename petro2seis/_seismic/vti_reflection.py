"""The exact P-to-P reflection coefficient between two solids with a vertical axis of symmetry.

Displacement and traction are continuous (Graebner, 1992). Their four components fall into two
pairs, one that a reflection leaves as it is and one whose sign it turns, so 2 x 2 matrices do
(Schoenberg and Protazio, 1992).
"""

import math

from petro2seis._engine.cache import kernel
from petro2seis._seismic.zoeppritz import Medium, reflection
from petro2seis.models._thomsen import inverse, root

Anisotropy = tuple[float, float]  # epsilon, delta
Stiffnesses = tuple[float, float, float, float]  # c11, c13, c33 and c44, over the density
Matrix = tuple[complex, complex, complex, complex]  # row by row


@kernel
def _stiffnesses(rock: Medium, anisotropy: Anisotropy) -> Stiffnesses:
    (vp, vs, _), (epsilon, delta) = rock, anisotropy
    a33, a44 = vp * vp, vs * vs
    a13 = math.sqrt(max((a33 - a44) * (a33 - a44 + 2 * delta * a33), 0.0)) - a44
    return a33 * (1 + 2 * epsilon), a13, a33, a44


@kernel
def _horizontal_slowness(stiffnesses: Stiffnesses, sine: float) -> float:
    """Of the P wave whose phase angle has this sine."""
    a11, a13, a33, a44 = stiffnesses
    across, down = sine * sine, 1 - sine * sine
    split = ((a11 - a44) * across - (a33 - a44) * down) ** 2 + 4 * (a13 + a44) ** 2 * across * down
    return sine / math.sqrt((a11 * across + a33 * down + a44 + math.sqrt(split)) / 2)


@kernel
def _wave(stiffnesses: Stiffnesses, rho: float, p: float, q_squared: complex) -> Matrix:
    """The x displacement, normal traction, z displacement and shear traction of a wave going down.

    Past the critical angle it decays downward for exp(i omega t).
    """
    a11, a13, a33, a44 = stiffnesses
    q = root(q_squared)
    if q.imag > 0.0:
        q = -q
    # Either row of Christoffel's matrix gives the polarisation, but one of them may vanish.
    xx, zz = a11 * p * p + a44 * q_squared - 1, a44 * p * p + a33 * q_squared - 1
    xz = (a13 + a44) * p * q
    x, z = (xz, -xx) if abs(xx) > abs(zz) else (zz, -xz)
    return x, rho * (a13 * p * x + a33 * q * z), z, rho * a44 * (q * x + p * z)


@kernel
def _waves(stiffnesses: Stiffnesses, rho: float, p: float) -> tuple[Matrix, Matrix]:
    """The pair that a reflection keeps and the pair that it turns, with a column for P and SV."""
    a11, a13, a33, a44 = stiffnesses
    f, g = a11 * p * p - 1, a44 * p * p - 1
    b = a33 * f + a44 * g - ((a13 + a44) * p) ** 2
    split, scale = root(complex(b * b - 4 * a33 * a44 * f * g, 0.0)), 0.5 / (a33 * a44)
    fast = _wave(stiffnesses, rho, p, (-b - split) * scale)
    slow = _wave(stiffnesses, rho, p, (-b + split) * scale)
    return (fast[0], slow[0], fast[1], slow[1]), (fast[2], slow[2], fast[3], slow[3])


@kernel
def _solve(left: Matrix, right: Matrix) -> Matrix:
    """The inverse of `left`, times `right`."""
    (a, b, c, d), (e, f, g, h) = left, right
    scale = inverse(a * d - b * c)
    return (
        (d * e - b * g) * scale,
        (d * f - b * h) * scale,
        (a * g - c * e) * scale,
        (a * h - c * f) * scale,
    )


@kernel
def vti_reflection(
    upper: Medium, lower: Medium, of_upper: Anisotropy, of_lower: Anisotropy, sine: float
) -> complex:
    """The coefficient for a wave in the upper medium whose phase angle has this sine.

    Where either side is a fluid, it is the isotropic one.
    """
    is_isotropic = of_upper == (0.0, 0.0) and of_lower == (0.0, 0.0)
    if is_isotropic or sine == 0.0 or upper[1] == 0.0 or lower[1] == 0.0:
        return reflection(upper, lower, sine)
    above, below = _stiffnesses(upper, of_upper), _stiffnesses(lower, of_lower)
    p = _horizontal_slowness(above, sine)
    kept_above, turned_above = _waves(above, upper[2], p)
    kept_below, turned_below = _waves(below, lower[2], p)
    # The coefficients are (X - Y) (X + Y)^-1, and P to P is the first.
    x, y = _solve(kept_above, kept_below), _solve(turned_above, turned_below)
    a, b, c, d = x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]
    return ((x[0] - y[0]) * d - (x[1] - y[1]) * c) * inverse(a * d - b * c)
