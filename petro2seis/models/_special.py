"""Special functions and complex arithmetic that neither call libm nor raise."""

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import sqrt


@kernel
def arctan(x: float) -> float:
    """For x >= 0. Three halvings of the angle leave a series that is good to 1e-13."""
    # Halving atan2(x, c) adds the hypotenuse to c, so one division serves all three.
    c = 1 + sqrt(1 + x * x)
    c += sqrt(c * c + x * x)
    x /= c + sqrt(c * c + x * x)
    s = x * x
    tail = 1 / 9 - s * (1 / 11 - s * (1 / 13 - s * (1 / 15 - s * (1 / 17))))
    return 8 * x * (1 - s * (1 / 3 - s * (1 / 5 - s * (1 / 7 - s * tail))))


@kernel
def magnitude(z: complex) -> float:
    """|z|"""
    return sqrt(z.real * z.real + z.imag * z.imag)


@kernel
def inverse(z: complex) -> complex:
    """1 / z. numba's own complex division raises at 0, which a compiled loop cannot report."""
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@kernel
def root(z: complex) -> complex:
    """The principal square root."""
    large = sqrt((magnitude(z) + abs(z.real)) / 2)
    small = z.imag / (2 * large) if large > 0 else large
    if z.real >= 0:
        return complex(large, small)
    return complex(abs(small), large if z.imag >= 0 else -large)


@kernel
def bessel_ratio(order: float, y: float) -> complex:
    """s I(order - 1, s) / I(order, s) at s = sqrt(i y), for y >= 0 and an order of 1.5 or 2.

    It is 2 order at y = 0, and tends to s. The relative error is below 1e-9.
    """
    size = sqrt(y)
    if size < 40:
        # The continued fraction T(n) = 2 n + s^2 / T(n + 1) from its tail, as above / below.
        above, below = 1 + 0j, 0j
        for n in range(int(0.6 * size) + 12, -1, -1):
            step = 2 * (order + n)
            real, imag = step * above.real - y * below.imag, step * above.imag + y * below.real
            above, below = complex(real, imag), above
        return above * inverse(below)
    # Hankel's expansion; the terms follow from the Riccati equation of s I'(s) / I(s).
    c1 = (order * order - 0.25) / 2
    c3 = (3 - c1) * c1 / 2
    c4 = 2 * c3 - c1 * c1
    c5 = (5 * c4 - 2 * c1 * c3 - c1 * c1) / 2
    s = complex(size * 0.5**0.5, size * 0.5**0.5)
    w = inverse(s)
    return s + (order - 0.5) + w * (c1 + w * (c1 + w * (c3 + w * (c4 + w * c5))))
