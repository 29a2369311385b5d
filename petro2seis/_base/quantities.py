"""Every quantity that has a name: what inputs hold, what models exchange, and what results store.

A kernel asks for a quantity by giving an argument its name.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from math import inf
from typing import Any

import numpy as np

LEAST_PRESSURE = 0.1  # MPa; no model sees a lower effective pressure
HOTTEST = 370.0  # degC; more is impossible, unless a fluid has a model that reaches it
WATER_MODULUS, WATER_DENSITY = 2.25, 1000.0  # the water in which the regressions were measured


class Average(Enum):
    """How the cells in a voxel give it one value of an output."""

    medium = "together with the other properties, as a stack of thin layers"
    thickness = "the mean by thickness"
    slope = "as the angles of the mean slope by thickness"
    thickest = "the code that fills most of the voxel"
    derived = "worked out from other outputs, after those are averaged"


@dataclass(frozen=True)
class Quantity:
    """One row of the table."""

    unit: str
    text: str
    possible: tuple[float, float] = (-inf, inf)
    is_standard: bool = False
    """It is looked for in the input, under its own name and then under each alias."""
    aliases: tuple[str, ...] = ()
    is_state: bool = False
    """Production changes it, so the baseline of a what-if scenario keeps it as it was."""
    of_constituent: bool = False
    """It may be NaN where that mineral or fluid is absent."""
    several: bool = False
    """It is a sequence, with one item for each constituent."""
    is_output: bool = False
    average: Average | None = None
    derived_from: tuple[str, ...] = ()
    formula: Callable[..., Any] | None = None
    """Of arrays of `derived_from`, cell by cell. Travel times need whole columns, and have none."""

    def __post_init__(self) -> None:
        if self.is_output and not isinstance(self.average, Average):
            rules = ", ".join(f"Average.{rule.name}" for rule in Average)
            raise TypeError(f"the output '{self.text}' has no rule for averaging. Give {rules}.")
        if (self.average is Average.derived) != bool(self.derived_from):
            raise TypeError(f"the output '{self.text}': Average.derived goes with derived_from")


def ratio(top: Any, bottom: Any) -> Any:
    """top / bottom for arrays. It is NaN, not infinity, where the bottom is 0; and 0 / 0 is 0."""
    with np.errstate(all="ignore"):
        quotient = top / bottom
    undefined = np.where(top == 0, 0.0, np.nan)
    return np.where(bottom == 0, undefined, quotient)


def _poisson(vp: Any, vs: Any) -> Any:
    return (vp**2 - 2 * vs**2) / (2 * (vp**2 - vs**2))


def _output(quantity: Quantity, average: Average) -> Quantity:
    return replace(quantity, is_output=True, average=average)


def _standard(
    unit: str,
    text: str,
    aliases: str = "",
    possible: tuple[float, float] = (-inf, inf),
    *,
    is_state: bool = False,
    average: Average = Average.thickness,
) -> Quantity:
    quantity = Quantity(
        unit, text, possible, is_standard=True, aliases=tuple(aliases.split()), is_state=is_state
    )
    return _output(quantity, average)


def _derived(unit: str, text: str, sources: str, formula: Any = None) -> Quantity:
    return Quantity(
        unit,
        text,
        is_output=True,
        average=Average.derived,
        derived_from=tuple(sources.split()),
        formula=formula,
    )


def _fraction(text: str, several: bool = False) -> Quantity:
    return Quantity("fraction", text, (0, 1), several=several)


def _positive(unit: str, text: str) -> Quantity:
    return Quantity(unit, text, (0, inf))


def _thomsen(text: str) -> Quantity:
    return _output(Quantity("1", text, (-0.5, inf)), Average.medium)


def _constituent(unit: str, text: str, several: bool = False) -> Quantity:
    return Quantity(unit, text, (0, inf), of_constituent=True, several=several)


def _fluid(name: str, text: str) -> dict[str, Quantity]:
    return {
        f"k_{name}": _constituent("GPa", f"bulk modulus of {text}"),
        f"rho_{name}": _constituent("kg/m3", f"density of {text}"),
        f"viscosity_{name}": _constituent("cP", f"viscosity of {text}"),
    }


QUANTITIES: dict[str, Quantity] = {
    # The properties that a wave solver needs.
    "vp": _output(_positive("m/s", "P-wave velocity"), Average.medium),
    "vs": _output(_positive("m/s", "S-wave velocity"), Average.medium),
    "rho": _output(_positive("kg/m3", "bulk density"), Average.medium),
    "qp": _output(_positive("1", "P-wave quality factor"), Average.medium),
    "qs": _output(_positive("1", "S-wave quality factor"), Average.medium),
    # Their anisotropy, and its axis.
    "epsilon": _thomsen("Thomsen's epsilon"),
    "delta": _thomsen("Thomsen's delta"),
    "gamma": _thomsen("Thomsen's gamma"),
    "tilt": _output(Quantity("degree", "tilt of the symmetry axis", (0, 90)), Average.slope),
    "azimuth": _output(
        Quantity("degree", "azimuth of the symmetry axis, from x towards y", (-180, 180)),
        Average.slope,
    ),
    # What follows from the properties.
    "ai": _derived("kg m-2 s-1", "acoustic impedance", "vp rho", np.multiply),
    "si": _derived("kg m-2 s-1", "shear impedance", "vs rho", np.multiply),
    "vp_vs": _derived("1", "Vp/Vs ratio", "vp vs", ratio),
    "poisson": _derived("1", "Poisson's ratio", "vp vs", _poisson),
    "twt": _derived("ms", "two-way time to the base of the voxel", "vp"),
    "time_shift": _derived("ms", "two-way delay at the base of the voxel since the baseline", "vp"),
    # Deformation since the baseline.
    "strain": _output(Quantity("1", "vertical strain since the baseline"), Average.thickness),
    "displacement": _output(
        Quantity("m", "downward displacement of the voxel's top since the baseline"),
        Average.thickness,
    ),
    "stress_share": _output(
        _fraction("share of the rock that has its own response to stress"), Average.thickness
    ),
    # Steps of the chain that a result may hold.
    "k_dry": _output(_positive("GPa", "bulk modulus of the dry frame"), Average.thickness),
    "mu_dry": _output(_positive("GPa", "shear modulus of the dry frame"), Average.thickness),
    "k_fluid": _output(_constituent("GPa", "bulk modulus of the pore fluid"), Average.thickness),
    "rho_fluid": _output(_constituent("kg/m3", "density of the pore fluid"), Average.thickness),
    "oil_saturation": _output(_fraction("oil saturation"), Average.thickness),
    # The standard variables of a reservoir model.
    "porosity": _standard("fraction", "total porosity", "PORO PHIT PHI POR PHIE", (0.0, 1.0)),
    "clay": _standard("fraction", "clay fraction of the bulk rock", "VCL VCLAY", (0.0, 1.0)),
    "water_saturation": _standard(
        "fraction", "water saturation", "SWAT SW", (0.0, 1.0), is_state=True
    ),
    "gas_saturation": _standard("fraction", "gas saturation", "SGAS SG", (0.0, 1.0), is_state=True),
    "irreducible_water_saturation": _standard(
        "fraction", "irreducible water saturation", "SWL SWIRR SWCR BSWCON", (0.0, 1.0)
    ),
    "pore_pressure": _standard(
        "MPa", "pore pressure", "PRESSURE PORE_PRESS PRES", (0, 300), is_state=True
    ),
    "confining_pressure": _standard(
        "MPa", "overburden stress", "OVERBURDEN", (0, 500), is_state=True
    ),
    "effective_pressure": _standard("MPa", "effective pressure", "", (-inf, 500), is_state=True),
    "temperature": _standard("degC", "temperature", "TEMP", (-30, 800), is_state=True),
    "permeability": _standard("mD", "permeability", "PERMX PERM PERMI", (0, inf)),
    "gas_oil_ratio": _standard(
        "Sm3/Sm3", "dissolved gas-oil ratio", "RS GOR", (0, inf), is_state=True
    ),
    "dissolved_co2": _standard(
        "fraction", "mass fraction of dissolved CO2 in the brine", "", (0.0, 1.0), is_state=True
    ),
    "net_to_gross": _standard("fraction", "net-to-gross ratio", "NTG", (0.0, 1.0)),
    "facies": _standard("1", "facies code", average=Average.thickest),
    "depth": _standard("m", "depth", "TVDSS TVD DEPT"),
    # What only passes between models.
    "clay_solid": _fraction("clay fraction of the solid"),
    "reference_pressure": Quantity("MPa", "effective pressure at which the frame is known"),
    "frequency": _positive("Hz", "frequency"),
    "thickness": _positive("m", "vertical thickness of each cell"),
    "fractions": _fraction("each mineral's fraction of the solid", several=True),
    "lithologies": _fraction("sandstone, limestone, dolomite and shale in the solid", several=True),
    "bulk_modulus": _constituent("GPa", "bulk modulus", several=True),
    "shear_modulus": _constituent("GPa", "shear modulus", several=True),
    "density": _constituent("kg/m3", "density", several=True),
    "viscosity": _positive("cP", "viscosity"),
    "k_mineral": _positive("GPa", "bulk modulus of the mixed mineral"),
    "mu_mineral": _positive("GPa", "shear modulus of the mixed mineral"),
    "rho_mineral": _positive("kg/m3", "density of the mixed mineral"),
    "k_cement": _positive("GPa", "bulk modulus of the cement"),
    "mu_cement": _positive("GPa", "shear modulus of the cement"),
    **_fluid("brine", "the brine"),
    **_fluid("oil", "the oil"),
    **_fluid("gas", "the gas"),
    "viscosity_fluid": _constituent("cP", "viscosity of the pore fluid"),
    **_fluid("stiff", "the stiff patch fluid"),
    **_fluid("soft", "the soft patch fluid"),
    "stiff_saturation": _fraction("saturation of the stiff patch fluid"),
    "k_pore": _positive("GPa", "bulk modulus of what fills the pores; 0 for a dry frame"),
    "vp_dry": _positive("m/s", "P velocity of the dry rock"),
    "vs_dry": _positive("m/s", "S velocity of the dry rock"),
    "rho_dry": _positive("kg/m3", "density of the dry rock"),
    "k_saturated": Quantity("GPa", "bulk modulus of the saturated rock"),
    "scale": _positive("1", "saturated modulus over the nearest that a dry frame can give"),
    "vp_wet": _positive("m/s", "P velocity of the brine-filled rock"),
    "vs_wet": _positive("m/s", "S velocity of the brine-filled rock"),
    "pressure_change": Quantity("MPa", "pore pressure less that at the baseline"),
    "temperature_change": Quantity("K", "temperature less that at the baseline"),
    "baseline_pore_volume": _positive("1", "pore volume at the baseline, in any unit"),
    "biot_coefficient": Quantity("1", "Biot's coefficient", (0, 1)),
    "uniaxial_strain": Quantity("1", "vertical strain of rock whose sides cannot move"),
    "pore_strain": Quantity("1", "change in pore volume, over the rock's volume at the baseline"),
    "vertical_stress_path": Quantity("1", "change in vertical stress over that in pore pressure"),
    "horizontal_stress_path": Quantity("1", "the same for the horizontal stress"),
    "inverse_qp": Quantity("1", "P-wave loss, 1/Qp"),
    "inverse_qs": Quantity("1", "S-wave loss, 1/Qs"),
    "peak_loss": _positive("1", "sum of the peak P-wave losses"),
    "shear_losses": Quantity("1", "each mechanism's own 1/Qs", several=True),
    "qs_over_qp": _positive("1", "Qs/Qp"),
    "vp_ratio": _positive("1", "P phase velocity over its low-frequency limit"),
    "vs_ratio": _positive("1", "S phase velocity over its low-frequency limit"),
}

STANDARD = {name: each for name, each in QUANTITIES.items() if each.is_standard}
STATE = tuple(name for name, each in QUANTITIES.items() if each.is_state)
OUTPUTS = {name: each for name, each in QUANTITIES.items() if each.is_output}
PROPERTIES = ("vp", "vs", "rho", "qp", "qs")
THOMSEN = ("epsilon", "delta", "gamma")
ANGLES = ("tilt", "azimuth")
DEFORMATION = ("strain", "displacement")
# What a model may take or give. Derived outputs exist only after the chain has run, and the names
# of anisotropy and deformation stay free for the parameters of users' models.
CHAIN_QUANTITIES = {
    name: each
    for name, each in QUANTITIES.items()
    if not each.derived_from and name not in (*THOMSEN, *ANGLES, *DEFORMATION, "stress_share")
}
