"""The quantities that flow between stages. A kernel asks for one by naming an argument so."""

from math import inf
from typing import NamedTuple

from petro2seis._base.variables import STANDARD

LEAST_PRESSURE = 0.1  # MPa; no model sees a lower effective pressure
WATER_MODULUS, WATER_DENSITY = 2.25, 1000.0  # the water in which the regressions were measured


class Quantity(NamedTuple):
    unit: str
    text: str
    possible: tuple[float, float] = (-inf, inf)
    of_constituent: bool = False  # may be NaN where that mineral or fluid is absent
    several: bool = False  # a sequence, one item a constituent


def _fraction(text: str, several: bool = False) -> Quantity:
    return Quantity("fraction", text, (0, 1), several=several)


def _positive(unit: str, text: str) -> Quantity:
    return Quantity(unit, text, (0, inf))


def _fluid(name: str, text: str) -> dict[str, Quantity]:
    return {
        f"k_{name}": Quantity("GPa", f"bulk modulus of {text}", (0, inf), True),
        f"rho_{name}": Quantity("kg/m3", f"density of {text}", (0, inf), True),
        f"viscosity_{name}": Quantity("cP", f"viscosity of {text}", (0, inf), True),
    }


QUANTITIES: dict[str, Quantity] = {
    **{name: Quantity(v.unit, v.long_name, v.possible) for name, v in STANDARD.items()},
    "clay_solid": _fraction("clay fraction of the solid"),
    "oil_saturation": _fraction("oil saturation"),
    "reference_pressure": Quantity("MPa", "effective pressure at which the frame is known"),
    "frequency": _positive("Hz", "frequency"),
    "thickness": Quantity("m", "vertical thickness of each cell", (0, inf)),
    "fractions": _fraction("each mineral's fraction of the solid", several=True),
    "lithologies": _fraction("sandstone, limestone, dolomite and shale in the solid", several=True),
    "bulk_modulus": Quantity("GPa", "bulk modulus", (0, inf), True, True),
    "shear_modulus": Quantity("GPa", "shear modulus", (0, inf), True, True),
    "density": Quantity("kg/m3", "density", (0, inf), True, True),
    "viscosity": _positive("cP", "viscosity"),
    "k_mineral": _positive("GPa", "bulk modulus of the mixed mineral"),
    "mu_mineral": _positive("GPa", "shear modulus of the mixed mineral"),
    "rho_mineral": _positive("kg/m3", "density of the mixed mineral"),
    "k_cement": _positive("GPa", "bulk modulus of the cement"),
    "mu_cement": _positive("GPa", "shear modulus of the cement"),
    **_fluid("brine", "the brine"),
    **_fluid("oil", "the oil"),
    **_fluid("gas", "the gas"),
    **_fluid("fluid", "the mixed pore fluid"),
    **_fluid("stiff", "the stiff patch fluid"),
    **_fluid("soft", "the soft patch fluid"),
    "stiff_saturation": _fraction("saturation of the stiff patch fluid"),
    "k_pore": _positive("GPa", "bulk modulus of what fills the pores; 0 for a dry frame"),
    "k_dry": _positive("GPa", "bulk modulus of the dry frame"),
    "mu_dry": _positive("GPa", "shear modulus of the dry frame"),
    "vp_dry": _positive("m/s", "P velocity of the dry rock"),
    "vs_dry": _positive("m/s", "S velocity of the dry rock"),
    "rho_dry": _positive("kg/m3", "density of the dry rock"),
    "k_saturated": Quantity("GPa", "bulk modulus of the saturated rock"),
    "scale": _positive("1", "saturated modulus over the nearest that a dry frame can give"),
    "vp_wet": _positive("m/s", "P velocity of the brine-filled rock"),
    "vs_wet": _positive("m/s", "S velocity of the brine-filled rock"),
    "vp": _positive("m/s", "P-wave velocity"),
    "vs": _positive("m/s", "S-wave velocity"),
    "rho": _positive("kg/m3", "bulk density"),
    "inverse_qp": Quantity("1", "P-wave loss, 1/Qp"),
    "inverse_qs": Quantity("1", "S-wave loss, 1/Qs"),
    "peak_loss": _positive("1", "sum of the peak P-wave losses"),
    "shear_losses": Quantity("1", "each mechanism's own 1/Qs", several=True),
    "qs_over_qp": _positive("1", "Qs/Qp"),
    "qp": _positive("1", "P-wave quality factor"),
    "qs": _positive("1", "S-wave quality factor"),
    "vp_ratio": _positive("1", "P phase velocity over its low-frequency limit"),
    "vs_ratio": _positive("1", "S phase velocity over its low-frequency limit"),
}
