"""Rules that mix brine, oil and gas. A phase whose saturation is 0 has no effect."""

from math import inf

from petro2seis._engine.maths import over_or_zero, power, times_or_zero
from petro2seis.models._declaration import Number, Trait, model
from petro2seis.models._elasticity import saturate

__all__ = ["brie", "patchy", "voigt", "wood"]


@model("mixing", "k_fluid", source="Wood (1955)", traits=(Trait.finely_mixed,))
def wood(
    water_saturation: float,
    oil_saturation: float,
    gas_saturation: float,
    k_brine: float,
    k_oil: float,
    k_gas: float,
) -> float:
    """Finely mixed fluids at one pressure: the lower bound.

    Kf = 1 / (Sw / Kw + So / Ko + Sg / Kg)
    """
    brine = 1.0 if water_saturation == 0 else k_brine
    oil = 1.0 if oil_saturation == 0 else k_oil
    gas = 1.0 if gas_saturation == 0 else k_gas
    liquid = water_saturation * oil + oil_saturation * brine
    return brine * oil * gas / (liquid * gas + gas_saturation * brine * oil)


@model("mixing", "k_fluid", source="Voigt (1910)")
def voigt(
    water_saturation: float,
    oil_saturation: float,
    gas_saturation: float,
    k_brine: float,
    k_oil: float,
    k_gas: float,
) -> float:
    """The upper bound.

    Kf = Sw Kw + So Ko + Sg Kg
    """
    liquid = times_or_zero(water_saturation, k_brine) + times_or_zero(oil_saturation, k_oil)
    return liquid + times_or_zero(gas_saturation, k_gas)


@model(
    "mixing",
    "k_fluid",
    source="Brie et al. (1995)",
    parameters={
        "exponent": Number(
            "1", "Brie's exponent: 1 is stiff, and large values approach wood", (1, inf)
        )
    },
)
def brie(
    water_saturation: float,
    oil_saturation: float,
    gas_saturation: float,
    k_brine: float,
    k_oil: float,
    k_gas: float,
    exponent: float = 3,
) -> float:
    """An empirical curve between the bounds.

    Kf = (Kl - Kg) Sl^e + Kg,  Sl = Sw + So,  Kl = Sl / (Sw / Kw + So / Ko)

    As published, it dips slightly below wood where there is little liquid.
    """
    liquid = water_saturation + oil_saturation
    k_liquid = liquid / (
        over_or_zero(water_saturation, k_brine) + over_or_zero(oil_saturation, k_oil)
    )
    share = 1.0 if gas_saturation == 0 else power(liquid, exponent)
    return times_or_zero(share, k_liquid) + times_or_zero(1 - share, k_gas)


@model("mixing", "k_saturated", source="Hill (1963)")
def patchy(
    water_saturation: float,
    oil_saturation: float,
    gas_saturation: float,
    k_brine: float,
    k_oil: float,
    k_gas: float,
    k_dry: float,
    mu_dry: float,
    k_mineral: float,
    porosity: float,
) -> float:
    """Patches too large to even out their pressure. Gives the modulus of the rock.

    Ksat = 1 / sum(S / (gassmann(Kd, K0, K, phi) + 4 Gd/3)) - 4 Gd/3, over the phases

    Where one fluid modulus is needed beside it, that is wood's.
    """
    shear = 4 / 3 * mu_dry
    total = over_or_zero(water_saturation, saturate(k_dry, k_mineral, k_brine, porosity) + shear)
    total += over_or_zero(oil_saturation, saturate(k_dry, k_mineral, k_oil, porosity) + shear)
    total += over_or_zero(gas_saturation, saturate(k_dry, k_mineral, k_gas, porosity) + shear)
    return 1 / total - shear
