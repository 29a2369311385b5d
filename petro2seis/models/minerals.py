"""Rules that mix minerals. Each argument is a sequence with one item a mineral."""

from enum import IntEnum
from math import inf
from typing import Any

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import times_or_zero, weighted_sum
from petro2seis.models._declaration import Choice, model
from petro2seis.models._elasticity import zeta

__all__ = ["hashin_shtrikman", "reuss", "voigt", "voigt_reuss_hill"]

Each = tuple[float, ...]
_MINERAL = "k_mineral mu_mineral rho_mineral"


@kernel
def _harmonic(fractions: Each, values: Each, shift: float) -> float:
    total = times_or_zero(fractions[0], 1 / (values[0] + shift))
    for n in range(1, len(fractions)):
        more = total + fractions[n] * (1 / (values[n] + shift))
        total = total if fractions[n] == 0 else more
    return 1 / total - shift


@model("minerals", _MINERAL, source="Voigt (1910)")
def voigt(fractions: Each, bulk_modulus: Each, shear_modulus: Each, density: Each) -> Any:
    """The upper bound: equal strain in all grains.

    K = sum(x K), and G likewise
    """
    return (
        weighted_sum(fractions, bulk_modulus),
        weighted_sum(fractions, shear_modulus),
        weighted_sum(fractions, density),
    )


@model("minerals", _MINERAL, source="Reuss (1929)")
def reuss(fractions: Each, bulk_modulus: Each, shear_modulus: Each, density: Each) -> Any:
    """The lower bound: equal stress in all grains.

    K = 1 / sum(x / K), and G likewise
    """
    k, mu = _harmonic(fractions, bulk_modulus, 0.0), _harmonic(fractions, shear_modulus, 0.0)
    return k, mu, weighted_sum(fractions, density)


@model("minerals", _MINERAL, source="Hill (1952)")
def voigt_reuss_hill(
    fractions: Each, bulk_modulus: Each, shear_modulus: Each, density: Each
) -> Any:
    """The mean of the Voigt and Reuss bounds.

    K = (sum(x K) + 1 / sum(x / K)) / 2, and G likewise
    """
    k = weighted_sum(fractions, bulk_modulus) + _harmonic(fractions, bulk_modulus, 0.0)
    mu = weighted_sum(fractions, shear_modulus) + _harmonic(fractions, shear_modulus, 0.0)
    return k / 2, mu / 2, weighted_sum(fractions, density)


@kernel
def _extremes(values: Each) -> tuple[float, float]:
    least, greatest = inf, -inf
    for value in values:
        least = value if value < least else least
        greatest = value if value > greatest else greatest
    return least, greatest


class HashinShtrikmanBound(IntEnum):
    """Which bound `hashin_shtrikman` gives."""

    mean = 0
    upper = 1
    lower = 2


@model(
    "minerals",
    _MINERAL,
    source="Hashin and Shtrikman (1963), in the form of Berryman (1995)",
    parameters={"bound": Choice.among(HashinShtrikmanBound, "which bound, or their mean")},
)
def hashin_shtrikman(
    fractions: Each,
    bulk_modulus: Each,
    shear_modulus: Each,
    density: Each,
    bound: HashinShtrikmanBound = HashinShtrikmanBound.mean,
) -> Any:
    """The narrowest bounds for an isotropic mix.

    K = 1 / sum(x / (K + 4 Gr/3)) - 4 Gr/3
    G = 1 / sum(x / (G + z)) - z,  z = (Gr/6) (9 Kr + 8 Gr) / (Kr + 2 Gr)

    Kr and Gr are the greatest (upper) or least (lower) moduli among all the listed minerals,
    present in a cell or not, so that the result is continuous in the fractions.
    """
    k_low, k_high = _extremes(bulk_modulus)
    mu_low, mu_high = _extremes(shear_modulus)
    upper = 0.5  # the weight of the upper bound
    if bound == HashinShtrikmanBound.upper:
        upper = 1.0
    elif bound == HashinShtrikmanBound.lower:
        upper = 0.0
    k = upper * _harmonic(fractions, bulk_modulus, 4 / 3 * mu_high)
    k += (1 - upper) * _harmonic(fractions, bulk_modulus, 4 / 3 * mu_low)
    mu = upper * _harmonic(fractions, shear_modulus, zeta(k_high, mu_high))
    mu += (1 - upper) * _harmonic(fractions, shear_modulus, zeta(k_low, mu_low))
    return k, mu, weighted_sum(fractions, density)
