"""Transverse isotropy in Thomsen's (1986) parameters. Vp, Vs and Q are those along the axis.

    c11 = c33 (1 + 2 epsilon)      c66 = c44 (1 + 2 gamma)
    c13 = (c33 - c44) sqrt(1 + 2 delta c33 / (c33 - c44)) - c44

With losses, c33 and c44 are complex and the three parameters stay real. A fluid is isotropic.
"""

from math import sqrt
from typing import Any

import numpy as np

from petro2seis._engine.cache import kernel

Thomsen = tuple[float, float, float]  # epsilon, delta, gamma

_ROUND_OFF = 1e-12
_BISECTIONS = 40


@kernel
def inverse(z: complex) -> complex:
    """1 / z. numba's own complex division raises where this gives NaN."""
    size = np.float64(z.real * z.real + z.imag * z.imag)
    return complex(z.real / size, -z.imag / size)


@kernel
def root(z: complex) -> complex:
    """The square root whose real part is not negative."""
    larger = sqrt((sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)) / 2)
    smaller = z.imag / (2 * larger) if larger > 0.0 else 0.0
    if z.real >= 0.0:
        return complex(larger, smaller)
    return complex(abs(smaller), larger if z.imag >= 0.0 else -larger)


@kernel
def _c13(c33: complex, c44: complex, delta: float) -> complex:
    return root((c33 - c44) * (c33 - c44 + 2 * delta * c33)) - c44


@kernel
def layer_terms(c33: complex, c44: complex, thomsen: Thomsen) -> tuple[complex, complex, complex]:
    """Backus (1962): c66, c13 / c33 and c11 - c13^2 / c33 average, beside the two compliances."""
    epsilon, delta, gamma = thomsen
    c13 = _c13(c33, c44, delta)
    coupling = c13 * inverse(c33)
    return c44 * (1 + 2 * gamma), coupling, c33 * (1 + 2 * epsilon) - c13 * coupling


@kernel
def _without_round_off(value: float) -> float:
    return 0.0 if abs(value) < _ROUND_OFF else value


@kernel
def stack_parameters(
    p_compliance: complex, s_compliance: complex, c66: complex, coupling: complex, plate: complex
) -> Thomsen:
    """Of a stack of solid layers, from the means of 1 / c33, 1 / c44 and `layer_terms`."""
    shear = p_compliance * inverse(s_compliance)  # c44 / c33, as `coupling` is c13 / c33
    epsilon = plate * p_compliance + coupling * coupling - 1
    delta = (coupling + 2 * shear - 1) * (coupling + 1) * inverse(1 - shear)
    gamma = c66 * s_compliance - 1
    return (
        _without_round_off(epsilon.real / 2),
        _without_round_off(delta.real / 2),
        _without_round_off(gamma.real / 2),
    )


@kernel
def is_unstable(vp: Any, vs: Any, epsilon: Any, delta: Any, gamma: Any) -> Any:
    """Where a solid has no real c13, or a strain that would release energy. NaN gives False.

    A stable one has delta >= -(1 - c44 / c33) / 2, c66 > 0 and (c11 - c66) c33 > c13^2. This takes
    numbers or arrays.
    """
    c44 = (vs / vp) ** 2  # all in units of c33
    square = (1 - c44) * (1 - c44 + 2 * delta)
    c13, c66 = np.sqrt(np.abs(square)) - c44, c44 * (1 + 2 * gamma)
    return (vs > 0) & ((square < 0) | (c66 <= 0) | (1 + 2 * epsilon - c66 <= c13 * c13))


@kernel
def _modulus(velocity: float, loss: float) -> complex:
    """Over the density: v^2 cos^2(t/2) exp(i t), where tan t is the loss."""
    square = 1.0 + loss * loss
    real = velocity * velocity * (1.0 + sqrt(square)) / (2 * square)
    return complex(real, real * loss)


@kernel
def _gains_energy(c33: complex, c44: complex, thomsen: Thomsen) -> bool:
    """The last test of `is_unstable`, on the imaginary parts."""
    epsilon, delta, gamma = thomsen
    in_plane = c33.imag * (1 + 2 * epsilon) - c44.imag * (1 + 2 * gamma)
    return _c13(c33, c44, delta).imag ** 2 > in_plane * c33.imag + 1e-9 * c33.imag**2


@kernel
def passive_qs(vp: float, vs: float, qp: float, qs: float, thomsen: Thomsen) -> tuple[float, bool]:
    """The nearest Qs with which no wave gains energy, and whether that is another than `qs`.

    It lies towards Qp, where all stiffnesses have one phase, so that a stable rock is passive.
    """
    c33, gaining, passive = _modulus(vp, 1.0 / qp), 1.0 / qs, 1.0 / qp
    if vs == 0.0 or not _gains_energy(c33, _modulus(vs, gaining), thomsen):
        return qs, False
    for _ in range(_BISECTIONS):
        middle = (gaining + passive) / 2
        if _gains_energy(c33, _modulus(vs, middle), thomsen):
            gaining = middle
        else:
            passive = middle
    return 1.0 / passive, True
