"""Fluid substitution, and rock whose velocities are given."""

from math import nan
from typing import Any

from petro2seis._base.flags import Flag
from petro2seis._base.quantities import WATER_DENSITY, WATER_MODULUS
from petro2seis._engine.maths import times_or_zero
from petro2seis.models._declaration import KernelFlag, Number, Trait, model
from petro2seis.models._elasticity import Pair, drain, moduli, saturate, velocities

_SOURCE = "Gassmann (1951)"
_OUTSIDE = KernelFlag(
    Flag.model_limited, "no dry frame gives this saturated modulus, so it is scaled"
)
_VP = Number("m/s", "P velocity", (100, 15000), 3000)
_VS = Number("m/s", "S velocity", (0, 10000), 1500)


@model("elastic", "k_saturated", source=_SOURCE, traits=(Trait.step,))
def gassmann(k_dry: float, k_mineral: float, k_fluid: float, porosity: float) -> float:
    """The bulk modulus of a dry frame filled with fluid; the shear modulus does not change.

    Ksat = Kd + b^2 / (phi / Kf + (b - phi) / K0),  b = 1 - Kd / K0

    It assumes low frequency, connected pores and isotropy, so it is doubtful in shale and tight
    rock. With P-wave moduli for Kd and K0 it is the Vp-only form of Mavko et al. (1995).
    """
    return saturate(k_dry, k_mineral, k_fluid, porosity)


@model("elastic", "k_dry scale", source=_SOURCE, marks=(_OUTSIDE,), traits=(Trait.step,))
def gassmann_inverse(k_saturated: float, k_mineral: float, k_fluid: float, porosity: float) -> Any:
    """The dry frame behind a saturated modulus.

    Kd = (Kb (x + 1 - phi) - K0) / (x + Kb / K0 - 1 - phi),  x = phi K0 / Kf
    scale = Ksat / Kb

    Kb is Ksat held between the Reuss and Voigt bounds, so scale is 1 in ordinary rock. Saturated
    moduli from this frame are multiplied by scale, and the same fluid then gives Ksat back.
    """
    k_dry, scale = drain(k_saturated, k_mineral, k_fluid, porosity)
    return k_dry, scale, abs(scale - 1) > 1e-9


@model("elastic", "vp vs rho", source=_SOURCE, traits=(Trait.step,))
def fluid_substitution(
    vp_wet: float,
    vs_wet: float,
    porosity: float,
    k_mineral: float,
    rho_mineral: float,
    k_fluid: float,
    rho_fluid: float,
) -> tuple[float, float, float]:
    """From laboratory water (2.25 GPa, 1000 kg/m3) to another fluid.

    K = scale gassmann(Kd, K0, Kf, phi), with Kd and scale from gassmann_inverse
    """
    dry = (1 - porosity) * rho_mineral
    k_wet, mu = moduli(vp_wet, vs_wet, dry + porosity * WATER_DENSITY)
    k_dry, scale = drain(k_wet, k_mineral, WATER_MODULUS, porosity)
    rho = dry + times_or_zero(porosity, rho_fluid)
    vp, vs = velocities(scale * saturate(k_dry, k_mineral, k_fluid, porosity), mu, rho)
    return vp, (vs if vp == vp else nan), rho


@model(
    "elastic",
    "vp vs",
    source="your own values",
    parameters={"vp": _VP, "vs": _VS},
    final=True,
    traits=(Trait.constant,),
)
def constant(vp: float, vs: float) -> Pair:
    """Final velocities, with no response to fluid or pressure.

    They may vary by cell, so this also gives Q to an existing velocity cube. Vs may be 0, and
    Vp/Vs must exceed sqrt(4/3).
    """
    valid = 3 * vp * vp > 4 * vs * vs
    return (vp if valid else nan), (vs if valid else nan)


@model(
    "elastic",
    "k_saturated mu_dry",
    source=f"your own logs or cubes; {_SOURCE}; Mavko et al. (1995)",
    parameters={"vp": _VP, "vs": _VS, "rho": Number("kg/m3", "bulk density", (100, 8000), 2300)},
    traits=(Trait.measured,),
)
def measured(vp: float, vs: float, rho: float) -> Pair:
    """Velocities that hold at the baseline's fluid and pressure, carried to every other state.

    G = rho Vs^2,  Ksat = rho Vp^2 - 4 G/3, then gassmann_inverse with the baseline's fluid

    The baseline gets the measurements back. They are those of the whole cell, and only its net
    rock responds. In a config, vs and rho are optional. Without vs, the model under `shear` gives
    it from the brine-filled Vp. Without rho the mass-balance density stands in.
    """
    return moduli(vp, vs, rho)
