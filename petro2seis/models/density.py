"""Bulk density. The laws from velocity describe water-saturated rock."""

from enum import IntEnum
from math import nan
from typing import Any, NamedTuple

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import or_default, power, times_or_zero
from petro2seis.models._declaration import POSITIVE, Choice, Number, Options, Trait, model
from petro2seis.models._koesoemadinata import density as koesoemadinata_mcmechan

__all__ = [
    "constant",
    "gardner",
    "koesoemadinata_mcmechan",
    "lindseth",
    "mass_balance",
    "miller_stewart",
]


class GardnerLithology(IntEnum):
    """The fits of `gardner`."""

    generic = 0
    shale = 1
    sandstone = 2
    limestone = 3
    dolomite = 4
    anhydrite = 5


class MillerLithology(IntEnum):
    """The fits of `miller_stewart`."""

    sandstone = 0
    limestone = 1


class MillerSource(IntEnum):
    """The velocity from which `miller_stewart` takes the density."""

    vp = 0
    vs = 1
    both = 2


class _Law(NamedTuple):
    """rho = factor velocity^exponent"""

    factor: float
    exponent: float


# In the order of GardnerLithology.
_GARDNER_LAWS = (
    _Law(310 * 1000**0.25, 0.25),
    _Law(1750.0, 0.265),
    _Law(1660.0, 0.261),
    _Law(1359.0, 0.386),
    _Law(1740.0, 0.252),
    _Law(2190.0, 0.160),
)
_GARDNER_RANGES = {
    "generic": (1500, 6100),
    "shale": (1500, 5000),
    "sandstone": (1500, 6000),
    "limestone": (3500, 6400),
    "dolomite": (4500, 7100),
    "anhydrite": (4600, 7400),
}
# In the order of MillerLithology.
_MILLER_FROM_VP = (_Law(19.0, 0.58), _Law(26.0, 0.54))
_MILLER_FROM_VS = (_Law(49.0, 0.50), _Law(12.0, 0.68))


@kernel
def _positive(rho: float) -> float:
    return rho if rho > 0 else nan


@model("density", "rho", source="conservation of mass", traits=(Trait.mass_balance,))
def mass_balance(porosity: float, rho_mineral: float, rho_fluid: float) -> float:
    """Exact, and the only general choice for time-lapse work.

    rho = (1 - phi) rho0 + phi rho_fluid
    """
    return (1 - porosity) * rho_mineral + times_or_zero(porosity, rho_fluid)


@model(
    "density",
    "rho",
    source="your own values",
    parameters={"rho": Number("kg/m3", "bulk density", (100, 8000), 2300)},
    traits=(Trait.constant,),
)
def constant(rho: float) -> float:
    """A density that you give. In a config, the bare value will do."""
    return rho


@model(
    "density",
    "rho",
    source="Gardner et al. (1974); lithology fits of Castagna et al. (1993)",
    parameters={
        "lithology": Choice.among(GardnerLithology, "which fit"),
        "a": Number("kg/m3", "replaces the fit's density at 1 km/s", (100, 8000), 1743),
        "b": Number("1", "replaces the fit's exponent", (0, 2), 0.25),
    },
    ranges=lambda options: {"vp": _GARDNER_RANGES[options["lithology"]]},
)
def gardner(
    vp: float, lithology: GardnerLithology = GardnerLithology.generic, a: Any = None, b: Any = None
) -> float:
    """Density from Vp.

    rho = a (Vp / 1000)^b
    generic 1743, 0.25;  shale 1750, 0.265;  sandstone 1660, 0.261
    limestone 1359, 0.386;  dolomite 1740, 0.252;  anhydrite 2190, 0.160

    The generic law, 310 Vp^0.25, overstates porous sandstone by up to 10%, and does not hold for
    evaporites or coal.
    """
    law = _GARDNER_LAWS[lithology.value]
    return _positive(or_default(a, law.factor) * power(vp / 1000, or_default(b, law.exponent)))


@model(
    "density",
    "rho",
    source="Lindseth (1979)",
    parameters={
        "a": Number("m/s", "velocity at zero density; the source's 3460 ft/s"),
        "b": Number("1", "slope, in cm3/g", POSITIVE),
    },
    ranges={"vp": (2000, 6100)},
)
def lindseth(vp: float, a: float = 1054.608, b: float = 0.308) -> float:
    """Density from a straight line between Vp and impedance.

    rho = 1000 (1 - a / Vp) / b
    """
    return _positive(1000 * (1 - a / vp) / b)


def _miller_unused(options: Options) -> set[str]:
    return {"vp": {"vs", "c", "d"}, "vs": {"c", "d"}, "both": set()}[options["source"]]


@model(
    "density",
    "rho",
    source="Miller and Stewart (1991)",
    parameters={
        "lithology": Choice.among(MillerLithology, "which fit"),
        "source": Choice.among(MillerSource, "which velocity gives the density"),
        "a": Number("1", "replaces the fit's factor", POSITIVE, 19),
        "b": Number("1", "replaces the fit's exponent", (0, 2), 0.58),
        "c": Number("1", "the constant c, which `source: both` requires", typical=1.19),
        "d": Number("1", "the constant d in s/m, which `source: both` requires", typical=-7.7e-5),
    },
    ranges=lambda options: {"vp": (3000, 5600)} if options["lithology"] == "sandstone" else {},
    unused=_miller_unused,
)
def miller_stewart(
    vp: float,
    vs: float = nan,
    lithology: MillerLithology = MillerLithology.sandstone,
    source: MillerSource = MillerSource.vp,
    a: Any = None,
    b: Any = None,
    c: float = nan,
    d: float = nan,
) -> float:
    """Density from Vp, from Vs, or from both.

    sandstone:  rho = 19 Vp^0.58  or  49 Vs^0.50
    limestone:  rho = 26 Vp^0.54  or  12 Vs^0.68
    both:       the Vp fit times (c + d Vs)

    The fits rest on 75 wet sandstones and 13 dry limestones, and their two digits alone are worth
    several percent. The paper gives no c or d; Han's sandstones give 1.19 and -7.7e-5.
    """
    if source == MillerSource.vs:
        law, velocity = _MILLER_FROM_VS[lithology.value], vs
    else:
        law, velocity = _MILLER_FROM_VP[lithology.value], vp
    rho = or_default(a, law.factor) * power(velocity, or_default(b, law.exponent))
    return _positive(rho * (c + d * vs) if source == MillerSource.both else rho)
