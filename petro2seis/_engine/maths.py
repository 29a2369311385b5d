"""Elementary functions that vectorise, because they never call libm.

They keep IEEE behaviour for NaN, zero and infinity, and are accurate to about 1e-13.
"""

from math import inf, nan

from petro2seis._engine.cache import kernel
from petro2seis._engine.llvm import bits, from_bits, multiply_add, polynomial
from petro2seis._engine.llvm import sqrt as sqrt  # kernels take all their functions from here

_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
ROUNDER = 1.5 * 2.0**52 + 1023  # adding it leaves the nearest integer, as an exponent's bits
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS = 0x3FF0000000000000
_TWO_52_BITS = 0x4330000000000000
# fmt: off
_EXP = (  # 1, 1, and a Chebyshev fit of (exp(r) - 1 - r) / r^2 for |r| <= ln(2) / 2
    1.0, 1.0, 0.4999999999995514, 0.1666666666664825, 0.04166666678628045, 0.008333333353772012,
    0.0013888839105438218, 0.00019841208644213044, 2.4867873649691275e-05, 2.7625165197362666e-06,
)
_LOG = (  # 2, and a Chebyshev fit of (2 artanh(r) / r - 2) / r^2 in r^2 for |r| <= 3 - sqrt(8)
    2.0, 0.6666666666666233, 0.40000000011059184, 0.28571424168859505, 0.22222859627599095,
    0.18140294920379102, 0.1662042273519228,
)
# fmt: on


@kernel
def exp(x: float) -> float:
    """e to the x, as 2^k exp(r) with k the integer nearest to x / ln 2."""
    shifted = multiply_add(x, 1.4426950408889634, ROUNDER)
    k = shifted - ROUNDER
    r = multiply_add(k, -_LN2_LOW, multiply_add(k, -_LN2_HIGH, x))
    y = polynomial(r, _EXP) * from_bits(bits(shifted) << 52)
    y = 0.0 if x < -708.0 else y
    return inf if x > 709.0 else y


@kernel
def _split(x: float) -> tuple[float, float]:
    """k and m in x = 2^k m, with m between sqrt(1/2) and sqrt(2)."""
    moved = bits(x) + (_ONE_BITS - _SQRT_HALF_BITS)
    k = from_bits(((moved >> 52) & 0x7FF) | _TWO_52_BITS) - (2.0**52 + 1023)
    return k, from_bits((moved & 0x000FFFFFFFFFFFFF) + _SQRT_HALF_BITS)


@kernel
def log(x: float) -> float:
    """The natural logarithm, as k ln 2 + 2 artanh((m - 1) / (m + 1)) for x = 2^k m."""
    k, m = _split(x)
    r = (m - 1.0) / (m + 1.0)
    y = multiply_add(k, 0.6931471805599453, r * polynomial(r * r, _LOG))
    y = y if x < inf else x
    y = nan if x < 0.0 else y
    return -inf if x == 0.0 else y


@kernel
def power(x: float, y: float) -> float:
    """x to the y, for x >= 0; anything to the 0 is 1."""
    result = exp(y * log(x))
    return 1.0 if y == 0.0 else result


@kernel
def maximum(a: float, b: float) -> float:
    """The larger; NaN if either is."""
    return b if (a < b) | (b != b) else a


@kernel
def minimum(a: float, b: float) -> float:
    """The smaller; NaN if either is."""
    return b if (a > b) | (b != b) else a


@kernel
def clip(x: float, low: float, high: float) -> float:
    """x held between two bounds; NaN if any of the three is."""
    return minimum(maximum(x, low), high)


@kernel
def times_or_zero(weight: float, value: float) -> float:
    """weight * value, and 0 for a constituent that is absent, whatever its value."""
    product = weight * value
    return 0.0 if weight == 0.0 else product


@kernel
def weighted_sum(weights: tuple[float, ...], values: tuple[float, ...]) -> float:
    """The sum of weight * value over the constituents that are present."""
    total = times_or_zero(weights[0], values[0])
    for n in range(1, len(weights)):
        more = multiply_add(weights[n], values[n], total)
        total = total if weights[n] == 0.0 else more
    return total


@kernel
def over_or_zero(a: float, b: float) -> float:
    """a / b, and 0 where a is, whatever b."""
    result = a / b
    return 0.0 if a == 0.0 else result


@kernel
def or_default(value: float, otherwise: float) -> float:
    """An optional parameter, which is NaN when left out."""
    return value if value == value else otherwise
