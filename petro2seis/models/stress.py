"""Laws that carry a dry frame from a reference effective pressure to another, in one step.

They are elastic and reversible, and their coefficients come from sandstone cores, which tend to
respond more than rock in place.
"""

from math import inf, nan
from typing import Any

import numpy as np

from petro2seis._base.flags import Flag
from petro2seis._engine import maths
from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import clip, exp, log, maximum, minimum
from petro2seis.models._declaration import (
    POSITIVE,
    KernelFlag,
    Number,
    Ranges,
    Trait,
    model,
)
from petro2seis.models._elasticity import Pair
from petro2seis.models._regressions import crack_closure

__all__ = [
    "bentley",
    "column_weight",
    "eberhart_phillips",
    "green",
    "hertz",
    "landro",
    "macbeth",
    "power",
]

_VELOCITIES, _MODULI = "vp_dry vs_dry", "k_dry mu_dry"
GRAVITY = 9.80665


def _pressures(low: float, high: float) -> Ranges:
    return {"effective_pressure": (low, high), "reference_pressure": (low, high)}


@kernel
def _positive(a: float, b: float) -> Pair:
    valid = (a >= 0) & (b >= 0)
    return (a if valid else nan), (b if valid else nan)


@model(
    "stress",
    _VELOCITIES,
    source="Green (2001)",
    ranges={**_pressures(10, 50), "vp_dry": (2300, 5600)},
    marks=(
        KernelFlag(Flag.model_limited, "the rock is too fast for the law, and does not respond"),
    ),
)
def green(
    vp_dry: float, vs_dry: float, reference_pressure: float, effective_pressure: float
) -> tuple[float, float, bool]:
    """Sensitivity from the velocity itself: slow rock responds more.

    V = V0 + 1.445705 B (exp(-5.70756542 p0) - exp(-5.70756542 p)), in km/s and kbar
    B = max((V0 - A) / (q - exp(-10.66 q) + 1), 0),  q = clip(p0, 0.05, 0.6)
    A = (Vp0 - 0.64 ln q - 2.53) / (0.54 - 0.12 ln q) for P
    A = (Vs0 - 0.35 ln q - 1.39) / (0.63 - 0.09 ln q) for S

    The equations are rebuilt from the report's description, and the S wave borrows the constants
    of the P wave in V and B. The report prefers this law below 4 km/s, and bentley above 5.
    """
    q = clip(0.01 * reference_pressure, 0.05, 0.6)
    ln_q = log(q)
    change = exp(-0.0570756542 * reference_pressure) - exp(-0.0570756542 * effective_pressure)
    gain = 1.445705 * change / (q - exp(-10.66 * q) + 1)
    p = vp_dry - (vp_dry - 640 * ln_q - 2530) / (0.54 - 0.12 * ln_q)
    s = vs_dry - (vs_dry - 350 * ln_q - 1390) / (0.63 - 0.09 * ln_q)
    vp, vs = _positive(vp_dry + gain * maximum(p, 0.0), vs_dry + gain * maximum(s, 0.0))
    return vp, vs, (p < 0) | (s < 0)


@model("stress", _MODULI, source="Bentley et al. (2000)", ranges=_pressures(10, 40))
def bentley(
    k_dry: float, mu_dry: float, reference_pressure: float, effective_pressure: float
) -> Pair:
    """The same change of modulus in every rock.

    Kd = Kd0 + (0.2437 / 0.0582) (exp(-0.0582 Pe0) - exp(-0.0582 Pe))
    Gd = Gd0 + (0.2794 / 0.0549) (exp(-0.0549 Pe0) - exp(-0.0549 Pe))

    Unloading can take a soft frame below zero, which is invalid.
    """
    p0, p = reference_pressure, effective_pressure
    k = k_dry + 0.2437 / 0.0582 * (exp(-0.0582 * p0) - exp(-0.0582 * p))
    mu = mu_dry + 0.2794 / 0.0549 * (exp(-0.0549 * p0) - exp(-0.0549 * p))
    valid = (mu >= 0) & (3 * k + 4 * mu >= 0)
    return (k if valid else nan), (mu if valid else nan)


@kernel
def _average_curve(pressure: float) -> float:
    x = minimum(pressure, 45.75)
    return x * (36.6 - 0.4 * x)


@model(
    "stress",
    _VELOCITIES,
    source="Landro (2001); the average curve is that of Green (2001)",
    parameters={
        "lp": Number("1", "linear coefficient of Vp, per MPa", typical=0.004),
        "mp": Number("1", "quadratic coefficient of Vp, per MPa squared", typical=-1e-4),
        "ls": Number("1", "linear coefficient of Vs, per MPa", typical=0.005),
        "ms": Number("1", "quadratic coefficient of Vs, per MPa squared", typical=-1e-4),
    },
    ranges=_pressures(5, 45),
    traits=(Trait.all_or_none,),
)
def landro(
    vp_dry: float,
    vs_dry: float,
    reference_pressure: float,
    effective_pressure: float,
    lp: Any = None,
    mp: Any = None,
    ls: Any = None,
    ms: Any = None,
) -> Pair:
    """A parabola in the change of pressure, from your cores or from an average curve.

    Vp = Vp0 (1 + lp d + mp d^2),  Vs = Vs0 (1 + ls d + ms d^2),  d = Pe - Pe0
    or Vp = Vp0 + c(Pe) - c(Pe0),  c(P) = 36.6 P - 0.4 P^2 m/s up to 45.75 MPa, at fixed Vp/Vs

    Give all four coefficients or none.
    """
    d = effective_pressure - reference_pressure
    change = _average_curve(effective_pressure) - _average_curve(reference_pressure)
    average = 0.0 if vp_dry == 0 else change / vp_dry
    stated = (lp == lp) | (mp == mp) | (ls == ls) | (ms == ms)
    p = d * (lp + mp * d) if stated else average
    s = d * (ls + ms * d) if stated else average
    return _positive(vp_dry * (1 + p), vs_dry * (1 + s))


@model("stress", _VELOCITIES, source="Eberhart-Phillips et al. (1989)", ranges=_pressures(2, 49))
def eberhart_phillips(
    vp_dry: float, vs_dry: float, reference_pressure: float, effective_pressure: float
) -> Pair:
    """The pressure term of the regression of that name.

    Vp = Vp0 + 446 d,  Vs = Vs0 + 361 d,  d = the change in p - exp(-16.7 p), with p in kbar

    It is fitted to wet rock, and understates the response of dry Vp.
    """
    d = crack_closure(effective_pressure) - crack_closure(reference_pressure)
    return _positive(vp_dry + 446 * d, vs_dry + 361 * d)


@model(
    "stress",
    _VELOCITIES,
    source="a fit to dry sandstones at 5 to 40 MPa, which gives 0.089 and 0.074",
    parameters={
        "np": Number("1", "exponent for Vp", (0, 1)),
        "ns": Number("1", "exponent for Vs", (0, 1)),
    },
)
def power(
    vp_dry: float,
    vs_dry: float,
    reference_pressure: float,
    effective_pressure: float,
    np: float = 0.08,
    ns: float = 0.08,
) -> Pair:
    """A power law in effective pressure.

    Vp = Vp0 (Pe / Pe0)^np,  Vs = Vs0 (Pe / Pe0)^ns
    """
    change = log(effective_pressure / reference_pressure)
    return vp_dry * exp(np * change), vs_dry * exp(ns * change)


@model("stress", _VELOCITIES, source="Duffy and Mindlin (1957)")
def hertz(
    vp_dry: float, vs_dry: float, reference_pressure: float, effective_pressure: float
) -> Pair:
    """A pack of spheres. It suits loose sand, and doubles the response of consolidated rock.

    V = V0 (Pe / Pe0)^(1/6)
    """
    factor = maths.power(effective_pressure / reference_pressure, 1 / 6)
    return vp_dry * factor, vs_dry * factor


@model(
    "stress",
    _MODULI,
    source="MacBeth (2004); the defaults are a fit to dry sandstones at 5 to 40 MPa",
    parameters={
        "e_k": Number("1", "size of the bulk response", (0, inf)),
        "p_k": Number("MPa", "pressure scale of the bulk response", POSITIVE),
        "e_g": Number("1", "size of the shear response", (0, inf)),
        "p_g": Number("MPa", "pressure scale of the shear response", POSITIVE),
    },
)
def macbeth(
    k_dry: float,
    mu_dry: float,
    reference_pressure: float,
    effective_pressure: float,
    e_k: float = 1.0,
    p_k: float = 10.0,
    e_g: float = 0.5,
    p_g: float = 12.7,
) -> Pair:
    """A sigmoid that levels off as cracks close. It is finite at zero, which suits injection.

    Kd = Kd0 (1 + e_k exp(-Pe0 / p_k)) / (1 + e_k exp(-Pe / p_k)), and Gd with e_g and p_g
    """
    p0, p = reference_pressure, effective_pressure
    bulk = (1 + e_k * exp(-p0 / p_k)) / (1 + e_k * exp(-p / p_k))
    shear = (1 + e_g * exp(-p0 / p_g)) / (1 + e_g * exp(-p / p_g))
    return k_dry * bulk, mu_dry * shear


@model(
    "stress",
    "confining_pressure",
    source="the weight of the rock above",
    parameters={
        "top_stress": Number(
            "MPa",
            "stress on the top of the column, unless a cube's background gives it",
            (0, 500),
            40,
        ),
        "fill_density": Number("kg/m3", "density of inactive and missing cells", (100, 8000), 2300),
    },
    traits=(Trait.column, Trait.step),
)
def column_weight(thickness: Any, rho: Any, top_stress: Any, fill_density: Any = None) -> Any:
    """The overburden at cell centres, as a value for the variable confining_pressure.

    sigma_k = top_stress + g (sum(rho_j dz_j, j < k) + rho_k dz_k / 2)

    In a config rho is the baseline's mass-balance density. As a ufunc it works down `axis` (a
    number, or an xarray dimension), top first. A gap with no fill_density gives NaN below it.
    """
    load = np.where(thickness == 0, 0, np.where(np.isnan(rho), fill_density, rho) * thickness)
    return top_stress + 1e-6 * GRAVITY * (np.cumsum(load, axis=-1) - load / 2)
