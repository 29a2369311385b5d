"""Powers for the kernels that nearly every run spends its time in.

They are good to 1e-9, never divide, and leave out the cases that such a kernel cannot reach.
"""

from collections.abc import Callable
from math import nan

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.chebyshev import chebpts1

from petro2seis._engine.cache import kernel
from petro2seis._engine.llvm import bits, from_bits, polynomial
from petro2seis._engine.maths import ROUNDER

Coefficients = tuple[float, ...]


def _fit(function: Callable[..., np.ndarray], low: float, high: float, degree: int) -> Coefficients:
    """The polynomial of least relative error at Chebyshev points."""
    x = low + (high - low) * (1 + chebpts1(4 * degree)) / 2
    series = Polynomial.fit(x, function(x), degree, w=1 / function(x))
    return tuple(map(float, series.convert().coef))


def exponent(value: float) -> Coefficients:
    """A fixed exponent between 1 and 2, as `raised` takes it."""
    return value, *_fit(lambda m: m**value, 1, 2, 8)


_EXP2 = _fit(np.exp2, -0.5, 0.5, 7)
_HALF = _fit(lambda z: z ** (-1 / 2), 0.8379, 0.9468, 6)
_TWO_THIRDS = _fit(lambda z: z ** (-2 / 3), 0.7839, 0.9387, 6)
_FOUR_FIFTHS = _fit(lambda z: z ** (-4 / 5), 0.6999, 0.9413, 8)


@kernel
def exp2(x: float) -> float:
    """2 to the x, for |x| < 1000."""
    shifted = x + ROUNDER
    return polynomial(x - (shifted - ROUNDER), _EXP2) * from_bits(bits(shifted) << 52)


@kernel
def raised(x: float, power: Coefficients, doublings: float) -> float:
    """x to an `exponent`, times 2 to the `doublings`. NaN unless x > 0."""
    k = from_bits(((bits(x) >> 52) & 0xFFF) | 0x4330000000000000) - (2.0**52 + 1023)
    m = from_bits((bits(x) & 0x000FFFFFFFFFFFFF) | 0x3FF0000000000000)  # x = 2^k m
    result = polynomial(m, power[1:]) * exp2(power[0] * k + doublings)
    return result if x > 0.0 else nan


@kernel
def _guess(x: float, n: int, offset: int) -> float:
    """x^(-1/n) within 9%, as the bits of a float are nearly its logarithm.

    With y for this guess, z = x y^n has a narrow range, and x^(-1/n) = y z^(-1/n).
    """
    return from_bits((offset << 32) - ((bits(x) >> 32) & 0xFFFFFFFF) * (2**32 // n))


@kernel
def inverse_sqrt(x: float) -> float:
    """Good to 2e-11 for finite x > 0. It is large but finite at 0, and NaN below."""
    y = _guess(x, 2, 0x5FE56872)
    result = y * polynomial(x * y * y, _HALF)
    return result if x >= 0.0 else nan


@kernel
def cube_root(x: float) -> float:
    """For finite x > 0, and NaN for x <= 0."""
    y = _guess(x, 3, 0x553DB22D)
    root = x * (y * y)
    result = root * polynomial(root * y, _TWO_THIRDS)
    return result if x > 0.0 else nan


@kernel
def fifth_root(x: float) -> float:
    """For finite x > 0, and NaN for x <= 0."""
    y = _guess(x, 5, 0x4CB7AE14)
    root = x * ((y * y) * (y * y))
    result = root * polynomial(root * y, _FOUR_FIFTHS)
    return result if x > 0.0 else nan
