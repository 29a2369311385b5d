"""The sandstone regressions of Koesoemadinata and McMechan, for four stages."""

from enum import IntEnum
from math import inf
from math import log as ln
from typing import Any

from petro2seis._base.flags import Flag
from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import clip, exp, log, maximum, minimum, power
from petro2seis.models._declaration import Choice, KernelFlag, Number, Options, Ranges, Trait, model
from petro2seis.models._elasticity import solid

_SHARED: dict[str, Any] = {
    "name": "koesoemadinata_mcmechan",
    "source": "Koesoemadinata and McMechan (2001)",
}
_LN10 = ln(10)
_FACTORS = {
    "intercept": "constant term",
    "porosity": "coefficient of porosity",
    "clay": "coefficient of clay",
    "pressure": "coefficient of the pressure term",
    "frequency": "coefficient of frequency in MHz",
}


def coefficients(*factors: str) -> dict[str, Number]:
    """The overridable coefficients of a regression for wet Vp and Vs, in km/s."""
    return {
        f"{wave}_{factor}": Number("1", f"wet {wave.title()} in km/s: {_FACTORS[factor]}")
        for wave in ("vp", "vs")
        for factor in factors
    }


@kernel
def _megahertz(frequency: float) -> float:
    return clip(frequency, 460.0, 1e6) * 1e-6


@kernel
def _between(liquid: float, dry: float, partial: float, slope: float, wet: float) -> float:
    """The row for this saturation, with straight lines across the gaps between the rows."""
    middle = partial + slope * clip(liquid, 0.02, 0.98)
    to_dry, to_wet = maximum(1 - liquid / 0.02, 0.0), maximum(1 - (1 - liquid) / 0.02, 0.0)
    return middle + to_dry * (dry - middle) + to_wet * (wet - middle)


class SaturationRows(IntEnum):
    """How the velocities come to depend on the saturation."""

    gassmann = 0
    published = 1


class ShearFit(IntEnum):
    """The regression that gives Vs."""

    vs = 0
    ratio = 1


def _velocity_ranges(options: Options) -> Ranges:
    if options["shear"] == "ratio":
        return {"porosity": (0.04, 0.27), "clay": (0, 0.44), "effective_pressure": (0.1, 60)}
    return {"porosity": (0.02, 0.30), "clay": (0, 0.48), "effective_pressure": (0.1, 68.9)}


def _published(options: Options) -> bool:
    return bool(options["saturation"] == "published")


@model(
    "elastic",
    "vp vs",
    **_SHARED,
    parameters={
        "saturation": Choice.among(
            SaturationRows, "the wet rows and Gassmann, or the paper's own rows"
        ),
        "shear": Choice.among(ShearFit, "the fit for Vs, or that for Vp/Vs"),
        **coefficients(*_FACTORS),
    },
    ranges=_velocity_ranges,
    standard_error={"vp": 240, "vs": 210, "vp_vs": 0.093},
    marks=(KernelFlag(Flag.fluid_out_of_range, "the published rows have no data with oil", True),),
    unused=lambda options: set() if _published(options) else {"water_saturation", "oil_saturation"},
    final=_published,
)
def velocity(
    porosity: float,
    clay: float,
    effective_pressure: float,
    water_saturation: float = 1,
    oil_saturation: float = 0,
    frequency: float = 30,
    saturation: SaturationRows = SaturationRows.gassmann,
    shear: ShearFit = ShearFit.vs,
    vp_intercept: float = 4.705,
    vp_porosity: float = -7.155,
    vp_clay: float = -2.140,
    vp_pressure: float = 0.164,
    vp_frequency: float = 0.338,
    vs_intercept: float = 2.664,
    vs_porosity: float = -5.039,
    vs_clay: float = -1.691,
    vs_pressure: float = 0.169,
    vs_frequency: float = 0.368,
) -> tuple[float, float, bool]:
    """Consolidated sandstone, fitted to 18 laboratory sets and two wells.

    V = a1 + a2 phi + a3 C + a4 ln(Pe) + a5 Sw + a6 F, in km/s

    F is the frequency in MHz, held between 460 Hz and 1 MHz. The published rows for dry, partly
    and fully saturated rock come from different rocks and do not join: the last 2% of water raises
    Vs by a fifth or more. They are no use for time-lapse work, and their standard errors over all
    saturations are 298 and 220 m/s. The signs of the partly saturated rows are untested.
    """
    phi, p, f = porosity, log(effective_pressure), _megahertz(frequency)
    vp = vp_intercept + vp_porosity * phi + vp_clay * clay + vp_pressure * p + vp_frequency * f
    vs = vs_intercept + vs_porosity * phi + vs_clay * clay + vs_pressure * p + vs_frequency * f
    ratio = 1.778 + 1.193 * phi + 0.394 * clay - 0.073 * p - 0.093 * f
    if saturation == SaturationRows.published:
        liquid = water_saturation + oil_saturation
        dry = 3.661 - 5.552 * phi - 0.689 * clay + 0.364 * p
        partial = 4.492 - 10.994 * phi - 1.138 * clay + 0.211 * p + 0.423 * f
        vp = _between(liquid, dry, partial, 15.2 * f - 15.0 * power(f, 1.1) - 0.02, vp)
        dry = 2.422 - 3.718 * phi - 0.781 * clay + 0.235 * p
        partial = 3.128 - 7.341 * phi - 1.472 * clay + 0.121 * p + 0.263 * f
        vs = _between(liquid, dry, partial, -0.230, vs)
        dry = 1.480 + 0.044 * p - 0.071 * f
        ratio = _between(liquid, dry, dry, 0.118, ratio)
    vp, vs = solid(1000 * vp, 1000 * (vp / ratio if shear == ShearFit.ratio else vs))
    return vp, vs, (saturation == SaturationRows.published) & (oil_saturation > 0)


@model(
    "density",
    "rho",
    **_SHARED,
    parameters={
        "rho_water": Number("kg/m3", "density of the water", (100, 3000)),
        "rho_oil": Number("kg/m3", "density of the oil", (100, 3000)),
        "rho_gas": Number("kg/m3", "density of the gas", (0, 3000)),
    },
    ranges={"porosity": (0.03, 0.306), "clay": (0, 0.44)},
    standard_error={"rho": 57},
)
def density(
    porosity: float,
    clay: float,
    water_saturation: float,
    oil_saturation: float = 0,
    rho_water: float = 1000,
    rho_oil: float = 854,
    rho_gas: float = 1.29,
) -> float:
    """Mass balance with laboratory constants, fitted at 3.6 to 40 MPa.

    rho = 2650 (1 - phi - C) + 2600 C + phi (Sw rho_water + So rho_oil + Sg rho_gas)

    The fluid densities are surface values. For a reservoir, use mass_balance.
    """
    gas = 1 - water_saturation - oil_saturation
    fluid = water_saturation * rho_water + oil_saturation * rho_oil + gas * rho_gas
    return 2650 * (1 - porosity - clay) + 2600 * clay + porosity * fluid


@model(
    "qp",
    "inverse_qp",
    **_SHARED,
    parameters={
        "offset": Number("1", "the terms in saturation, pressure and frequency", (-inf, inf), 4),
        "loss_porosity": Number("1", "coefficient of porosity in 100/Qp"),
        "loss_clay": Number("1", "coefficient of clay in 100/Qp"),
        "loss_permeability": Number("1", "coefficient of ln(permeability) in 100/Qp"),
    },
    ranges={"porosity": (0.027, 0.36), "clay": (0, 0.29), "permeability": (0, 1170)},
    standard_error={"inverse_qp": 0.01012},
    marks=(KernelFlag(Flag.q_limited, "the loss is on its floor"),),
)
def p_loss(
    porosity: float,
    clay: float,
    permeability: float,
    vp: float,
    offset: float,
    frequency: float = 30,
    loss_porosity: float = 18.497,
    loss_clay: float = 3.715,
    loss_permeability: float = -0.157,
) -> tuple[float, bool]:
    """A regression for the loss in sandstone, fitted at up to 60 MPa.

    100/Qp = max(-2.540 + 18.497 phi + 3.715 C - 0.157 ln(max(perm, 0.001)) + offset, floor)
    floor = (6.819 + 247.4 F) exp(-1.4 Vp), with F in MHz and Vp in km/s

    The paper gives the terms behind the offset only as plots, so you have to supply it, and 0 is
    not neutral. `9.0 - 1.6 * ln(effective_pressure)` fits brine-filled cores at ultrasonic
    frequency; it says nothing of gas or of seismic frequencies. The standard error is that of the
    complete published model.
    """
    flow = loss_permeability * log(maximum(permeability, 0.001))
    loss = -2.540 + loss_porosity * porosity + loss_clay * clay + flow + offset
    floor = (6.819 + 247.4 * _megahertz(frequency)) * exp(-1.4e-3 * vp)
    return maximum(loss, floor) / 100, loss < floor


@model(
    "qs",
    "qs_over_qp",
    **_SHARED,
    parameters={"sw_peak": Number("fraction", "saturation of greatest P loss", (0.1, 1), 0.9)},
    ranges={"porosity": (0.085, 0.259), "clay": (0.01, 0.29), "effective_pressure": (0.1, 60)},
    standard_error={"qs_over_qp": 0.259},
    marks=(KernelFlag(Flag.q_limited, "Qs/Qp is on its floor of 0.1"),),
    traits=(Trait.total,),
)
def q_ratio(
    porosity: float,
    clay: float,
    effective_pressure: float,
    water_saturation: float,
    oil_saturation: float = 0,
    frequency: float = 30,
    sw_peak: Any = None,
) -> tuple[float, bool]:
    """A regression for Qs/Qp in sandstone, applied to the total P-wave loss.

    nearly full:  R = 5.382 + 2.104 phi - 4.979 S,  S = Sw + So
    partial:      R = -0.868 + 2.104 phi + 0.533 S + 0.494 log10(f)
    dry:          R = 0.772 - 0.150 ln(Pe) below 12.5 kHz, and
                  R = 2.752 - 0.364 ln(100 C) - 0.275 ln(Pe) above 550 kHz

    The first two join over the 0.1 of saturation below sw_peak; without it, the smaller holds. The
    ratio jumps at S = 0.001, as published, and is kept above 0.1.
    """
    s, f, p = water_saturation + oil_saturation, _megahertz(frequency), log(effective_pressure)
    full = 5.382 + 2.104 * porosity
    partial = -0.868 + 2.104 * porosity + 0.494 / _LN10 * log(1e6 * f)
    w = clip((s - sw_peak + 0.1) / 0.1, 0.0, 1.0)
    joined = w * (full - 4.979 * maximum(s, sw_peak))
    joined += (1 - w) * (partial + 0.533 * minimum(s, sw_peak - 0.1))
    wet = joined if sw_peak == sw_peak else minimum(full - 4.979 * s, partial + 0.533 * s)
    w = clip((f - 0.0125) / (0.55 - 0.0125), 0.0, 1.0)
    ultrasonic = 2.752 - 0.364 * log(100 * maximum(clay, 0.01)) - 0.275 * p
    ratio = (1 - w) * (0.772 - 0.150 * p) + w * ultrasonic if s <= 0.001 else wet
    return maximum(ratio, 0.1), ratio < 0.1
