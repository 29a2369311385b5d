"""Empirical velocities of water-saturated rock. The equations are in km/s."""

from enum import IntEnum
from math import nan
from typing import Any

from petro2seis._base.quantities import WATER_DENSITY, WATER_MODULUS
from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import clip, exp, or_default, over_or_zero, power, sqrt, times_or_zero
from petro2seis.models._declaration import Choice, Number, Options, Terms, model
from petro2seis.models._elasticity import Pair, p_modulus, solid
from petro2seis.models._koesoemadinata import coefficients

_SANDSTONES = {"porosity": (0.02, 0.30), "clay": (0, 0.5)}
_WATER_SPEED = 1500.0
_HAN_AT_20_MPA = (5.49, -6.94, -2.17, 3.39, -4.73, -1.81)


@kernel
def _han_table(p: float, at: tuple[float, float, float, float, float]) -> float:
    """Interpolate between the values at 5, 10, 20, 30 and 40 MPa."""
    low = (at[1] - at[0]) * clip((p - 5) / 5, 0.0, 1.0)
    low += (at[2] - at[1]) * clip((p - 10) / 10, 0.0, 1.0)
    high = (at[3] - at[2]) * clip((p - 20) / 10, 0.0, 1.0)
    return at[0] + low + high + (at[4] - at[3]) * clip((p - 30) / 10, 0.0, 1.0)


@model(
    "elastic",
    "vp vs",
    source="Han et al. (1986)",
    parameters={
        name: number._replace(typical=typical)
        for (name, number), typical in zip(
            coefficients("intercept", "porosity", "clay").items(), _HAN_AT_20_MPA, strict=True
        )
    },
    ranges={**_SANDSTONES, "effective_pressure": (5, 40)},
    standard_error={"vp": 90, "vs": 90},
)
def han(
    porosity: float,
    clay: float,
    effective_pressure: float,
    vp_intercept: Any = None,
    vp_porosity: Any = None,
    vp_clay: Any = None,
    vs_intercept: Any = None,
    vs_porosity: Any = None,
    vs_clay: Any = None,
) -> Pair:
    """Shaly sandstone at ultrasonic frequency.

    Vp = 5.59 - 6.93 phi - 2.18 C,  Vs = 3.52 - 4.91 phi - 1.89 C, in km/s at 40 MPa

    The coefficients are interpolated between 5, 10, 20, 30 and 40 MPa and held beyond. One that
    you give holds at every pressure. Clay-free sandstone is several percent faster.
    """
    p = effective_pressure
    vp = or_default(vp_intercept, _han_table(p, (5.26, 5.39, 5.49, 5.55, 5.59)))
    vp += porosity * or_default(vp_porosity, _han_table(p, (-7.08, -7.08, -6.94, -6.96, -6.93)))
    vp += clay * or_default(vp_clay, _han_table(p, (-2.02, -2.13, -2.17, -2.18, -2.18)))
    vs = or_default(vs_intercept, _han_table(p, (3.16, 3.29, 3.39, 3.47, 3.52)))
    vs += porosity * or_default(vs_porosity, _han_table(p, (-4.77, -4.73, -4.73, -4.84, -4.91)))
    vs += clay * or_default(vs_clay, _han_table(p, (-1.64, -1.74, -1.81, -1.87, -1.89)))
    return solid(1000 * vp, 1000 * vs)


@kernel
def crack_closure(effective_pressure: float) -> float:
    """The pressure term of Eberhart-Phillips et al., which is written in kbar."""
    return 0.01 * effective_pressure - exp(-0.167 * effective_pressure)


@model(
    "elastic",
    "vp vs",
    source="Eberhart-Phillips et al. (1989)",
    parameters=coefficients("intercept", "porosity", "clay", "pressure"),
    ranges={**_SANDSTONES, "effective_pressure": (2, 49)},
    standard_error={"vp": 100, "vs": 100},
)
def eberhart_phillips(
    porosity: float,
    clay: float,
    effective_pressure: float,
    vp_intercept: float = 5.77,
    vp_porosity: float = -6.94,
    vp_clay: float = -1.73,
    vp_pressure: float = 0.446,
    vs_intercept: float = 3.70,
    vs_porosity: float = -4.94,
    vs_clay: float = -1.57,
    vs_pressure: float = 0.361,
) -> Pair:
    """The rocks of han, with a smooth pressure term.

    Vp = 5.77 - 6.94 phi - 1.73 sqrt(C) + 0.446 (p - exp(-16.7 p)), in km/s with p in kbar
    Vs = 3.70 - 4.94 phi - 1.57 sqrt(C) + 0.361 (p - exp(-16.7 p))
    """
    root, closure = sqrt(clay), crack_closure(effective_pressure)
    vp = vp_intercept + vp_porosity * porosity + vp_clay * root + vp_pressure * closure
    vs = vs_intercept + vs_porosity * porosity + vs_clay * root + vs_pressure * closure
    return solid(1000 * vp, 1000 * vs)


@model("elastic", "vp", source="Wyllie et al. (1956)", ranges={"porosity": (0, 0.3)})
def wyllie(k_mineral: float, mu_mineral: float, rho_mineral: float, porosity: float) -> float:
    """The time average, for consolidated rock at high effective pressure.

    1 / Vp = phi / 1500 + (1 - phi) / V0, with V0 the mineral's P velocity
    """
    mineral = sqrt(1e9 * p_modulus(k_mineral, mu_mineral) / rho_mineral)
    return 1 / (porosity / _WATER_SPEED + (1 - porosity) / mineral)


@model("elastic", "vp", source="Raymer et al. (1980)", ranges={"porosity": (0, 0.37)})
def raymer(k_mineral: float, mu_mineral: float, rho_mineral: float, porosity: float) -> float:
    """An improved time average for consolidated rock.

    Vp = (1 - phi)^2 V0 + 1500 phi, with V0 the mineral's P velocity

    From a porosity of 0.47 the rock is a suspension; from 0.37 to there slowness is interpolated.
    """
    modulus = p_modulus(k_mineral, mu_mineral)
    low, high = clip(porosity, 0.0, 0.37), clip(porosity, 0.47, 1.0)
    rock = (1 - low) ** 2 * sqrt(1e9 * modulus / rho_mineral) + low * _WATER_SPEED
    compliance = high / WATER_MODULUS + (1 - high) / modulus
    suspension = sqrt(1e-9 * compliance * ((1 - high) * rho_mineral + high * WATER_DENSITY))
    w = clip((porosity - 0.37) / 0.1, 0.0, 1.0)
    return 1 / ((1 - w) / rock + w * suspension)


_WET_VP = {"vp": Number("m/s", "P velocity of the water-saturated rock", (100, 15000), 3500)}
LITHOLOGIES = ("sandstone", "limestone", "dolomite", "shale")


@model(
    "elastic",
    "vs",
    source="Greenberg and Castagna (1992)",
    parameters={
        **_WET_VP,
        **{
            f"{lithology}_{term}": Number("1", f"{term} of the {lithology} line, in km/s")
            for lithology in LITHOLOGIES
            for term in ("slope", "intercept")
        },
    },
    ranges={"vp": (1500, 6500)},
)
def greenberg_castagna(
    vp: float,
    lithologies: tuple[float, float, float, float] = (1, 0, 0, 0),
    sandstone_slope: float = 0.80416,
    sandstone_intercept: float = -0.85588,
    limestone_slope: float = 1.01677,
    limestone_intercept: float = -1.03049,
    dolomite_slope: float = 0.58321,
    dolomite_intercept: float = -0.07775,
    shale_slope: float = 0.76969,
    shale_intercept: float = -0.86735,
) -> float:
    """Vs from the Vp of water-saturated rock; for rock with hydrocarbons use measured.

    Vs = (sum(x v) + 1 / sum(x / v)) / 2,  v = slope Vp + intercept for each lithology, in km/s

    Limestone has the further term -0.05508 Vp^2. In a config, clays count as shale, calcite as
    limestone, dolomite as dolomite, and other minerals as sandstone unless they set `lithology`.
    """
    v = vp / 1000
    lines = (
        sandstone_slope * v + sandstone_intercept,
        (limestone_slope - 0.05508 * v) * v + limestone_intercept,
        dolomite_slope * v + dolomite_intercept,
        shale_slope * v + shale_intercept,
    )
    mean = slowness = 0.0
    for n in range(4):
        line = lines[n] if lines[n] > 0 else nan
        mean += times_or_zero(lithologies[n], line)
        slowness += over_or_zero(lithologies[n], line)
    return solid(vp, 500 * (mean + 1 / slowness))[1]


@model(
    "elastic",
    "vs",
    source="Castagna et al. (1985)",
    parameters={
        **_WET_VP,
        "slope": Number("1", "slope of Vp against Vs", (0.1, 10)),
        "intercept": Number("m/s", "Vp at which Vs is 0"),
    },
)
def mudrock(vp: float, slope: float = 1.16, intercept: float = 1360) -> float:
    """Vs from the Vp of water-saturated clastic rock.

    Vs = (Vp - 1360) / 1.16, in m/s
    """
    return solid(vp, (vp - intercept) / slope)[1]


class PolynomialFluid(IntEnum):
    """The fluid in the rock that `polynomial` describes."""

    water = 0
    in_situ = 1


_POWERS = ("porosity", "clay", "effective_pressure", "water_saturation")


@kernel
def _sum_terms(terms: Any, phi: float, clay: float, pressure: float, water: float) -> float:
    total = 0.0
    for coefficient, of_phi, of_clay, of_pressure, of_water in terms:
        rock = power(phi, of_phi) * power(clay, of_clay)
        total += coefficient * rock * power(pressure, of_pressure) * power(water, of_water)
    return total


def _without_power(options: Options) -> set[str]:
    terms = [*options["vp"], *options["vs"]]
    used = {name for term in terms for name, n in zip(_POWERS, term[1:], strict=True) if _any(n)}
    return set(_POWERS) - used | ({"water_saturation"} if options["fluid"] == "water" else set())


def _any(exponent: Any) -> bool:
    return bool(exponent.any() if hasattr(exponent, "any") else exponent)


@model(
    "elastic",
    "vp vs",
    source="your own calibration",
    parameters={
        "vp": Terms(_POWERS, "terms of Vp in m/s"),
        "vs": Terms(_POWERS, "terms of Vs in m/s"),
        "fluid": Choice.among(PolynomialFluid, "wet rock for Gassmann, or final velocities"),
    },
    unused=_without_power,
    final=lambda options: options["fluid"] == "in_situ",
)
def polynomial(
    vp: Any,
    vs: Any,
    porosity: float = 0,
    clay: float = 0,
    effective_pressure: float = 1,
    water_saturation: float = 1,
    fluid: PolynomialFluid = PolynomialFluid.water,
) -> Pair:
    """A local calibration.

    V = sum(c phi^j C^k Pe^l Sw^m), in m/s

    A term is [c, j, k, l, m], with trailing zeros left out, or in a config a mapping such as
    {coefficient: -1800, clay: 0.5}. With `fluid: water` it is evaluated at Sw = 1.
    """
    water = water_saturation if fluid == PolynomialFluid.in_situ else 1.0
    return solid(
        _sum_terms(vp, porosity, clay, effective_pressure, water),
        _sum_terms(vs, porosity, clay, effective_pressure, water),
    )
