"""Bulk density. The laws from velocity describe water-saturated rock."""

from math import nan
from typing import Any

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import or_default, power, times_or_zero
from petro2seis.models import _koesoemadinata  # noqa: F401
from petro2seis.models._declaration import POSITIVE, Choice, Number, Options, Trait, model, publish

# Each lithology's a, b and range of Vp.
_GARDNER = {
    "generic": (310 * 1000**0.25, 0.25, 1500, 6100),
    "shale": (1750.0, 0.265, 1500, 5000),
    "sandstone": (1660.0, 0.261, 1500, 6000),
    "limestone": (1359.0, 0.386, 3500, 6400),
    "dolomite": (1740.0, 0.252, 4500, 7100),
    "anhydrite": (2190.0, 0.160, 4600, 7400),
}
_GARDNER_FITS = tuple(row[:2] for row in _GARDNER.values())
# Sandstone, then limestone; from Vp, then from Vs.
_MILLER_FITS = (((19.0, 0.58), (49.0, 0.50)), ((26.0, 0.54), (12.0, 0.68)))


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
        "lithology": Choice(tuple(_GARDNER), "which fit"),
        "a": Number("kg/m3", "replaces the fit's density at 1 km/s", (100, 8000), 1743),
        "b": Number("1", "replaces the fit's exponent", (0, 2), 0.25),
    },
    ranges=lambda options: {"vp": _GARDNER[options["lithology"]][2:]},
)
def gardner(vp: float, lithology: Any = "generic", a: Any = None, b: Any = None) -> float:
    """Density from Vp.

    rho = a (Vp / 1000)^b
    generic 1743, 0.25;  shale 1750, 0.265;  sandstone 1660, 0.261
    limestone 1359, 0.386;  dolomite 1740, 0.252;  anhydrite 2190, 0.160

    The generic law, 310 Vp^0.25, overstates porous sandstone by up to 10%, and does not hold for
    evaporites or coal.
    """
    fit = _GARDNER_FITS[lithology]
    return _positive(or_default(a, fit[0]) * power(vp / 1000, or_default(b, fit[1])))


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
        "lithology": Choice(("sandstone", "limestone"), "which fit"),
        "source": Choice(("vp", "vs", "both"), "which velocity gives the density"),
        "a": Number("1", "replaces the fit's factor", POSITIVE, 19),
        "b": Number("1", "replaces the fit's exponent", (0, 2), 0.58),
        "c": Number("1", "required with source: both", typical=1.19),
        "d": Number("1", "required with source: both; in s/m", typical=-7.7e-5),
    },
    ranges=lambda options: {"vp": (3000, 5600)} if options["lithology"] == "sandstone" else {},
    unused=_miller_unused,
)
def miller_stewart(
    vp: float,
    vs: float = nan,
    lithology: Any = "sandstone",
    source: Any = "vp",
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
    fit = _MILLER_FITS[lithology][source % 2]
    rho = or_default(a, fit[0]) * power(vs if source == 1 else vp, or_default(b, fit[1]))
    return _positive(rho * (c + d * vs) if source == 2 else rho)


__all__ = publish("density", globals())
