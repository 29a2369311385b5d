"""The variables that a result can hold."""

from typing import Any

from petro2seis._base.units import CF_UNITS
from petro2seis._base.variables import STANDARD

PROPERTIES = ("vp", "vs", "rho", "qp", "qs")

OUTPUTS = {
    "vp": ("m/s", "P-wave velocity"),
    "vs": ("m/s", "S-wave velocity"),
    "rho": ("kg/m3", "bulk density"),
    "qp": ("1", "P-wave quality factor"),
    "qs": ("1", "S-wave quality factor"),
    "ai": ("kg m-2 s-1", "acoustic impedance"),
    "si": ("kg m-2 s-1", "shear impedance"),
    "vp_vs": ("1", "Vp/Vs ratio"),
    "poisson": ("1", "Poisson's ratio"),
    "k_dry": ("GPa", "bulk modulus of the dry frame"),
    "mu_dry": ("GPa", "shear modulus of the dry frame"),
    "k_fluid": ("GPa", "bulk modulus of the pore fluid"),
    "rho_fluid": ("kg/m3", "density of the pore fluid"),
    "oil_saturation": ("fraction", "oil saturation"),
    "twt": ("ms", "two-way time to the base of the voxel"),
    "time_shift": ("ms", "two-way delay at the base of the voxel since the baseline"),
    **{name: (variable.unit, variable.long_name) for name, variable in STANDARD.items()},
}
_PREFIXES = {"d": "change in {}", "pct": "relative change in {}", "std": "standard error of {}"}


def split_output(name: str) -> tuple[str, str]:
    """'d_vp' as ('d', 'vp'), and 'vp' as ('', 'vp')."""
    prefix, _, base = name.partition("_")
    return (prefix, base) if prefix in _PREFIXES else ("", name)


def output_attributes(name: str) -> dict[str, Any]:
    prefix, base = split_output(name)
    unit, text = OUTPUTS[base]
    unit = "percent" if prefix == "pct" else "K" if prefix and unit == "degC" else unit
    attributes = {
        "long_name": _PREFIXES.get(prefix, "{}").format(text),
        "units": CF_UNITS.get(unit, unit),
        "ancillary_variables": "flags",
    }
    if base == "temperature" and prefix != "pct":
        attributes["units_metadata"] = f"temperature: {'difference' if prefix else 'on_scale'}"
    return attributes
