"""The names of outputs, such as d_vp, and the attributes that a result stores with them."""

from typing import Any

from petro2seis._base.quantities import OUTPUTS
from petro2seis._base.units import CF_UNITS

_PREFIXES = {"d": "change in {}", "pct": "relative change in {}", "std": "standard error of {}"}


def split_output(name: str) -> tuple[str, str]:
    """'d_vp' as ('d', 'vp'), and 'vp' as ('', 'vp')."""
    prefix, _, base = name.partition("_")
    return (prefix, base) if prefix in _PREFIXES else ("", name)


def is_change(name: str) -> bool:
    """Whether a variable is a change since the baseline, or a statistic of one."""
    return split_output(name)[0] in ("d", "pct") or name.startswith("time_shift")


def is_bearing(name: str) -> bool:
    """Whether it is an angle that wraps round at 180 degrees, so that only directions average."""
    return name == "azimuth"


def output_attributes(name: str) -> dict[str, Any]:
    """The CF attributes of an output."""
    prefix, base = split_output(name)
    unit, text = OUTPUTS[base].unit, OUTPUTS[base].text
    if prefix == "pct":
        unit = "percent"
    elif prefix and unit == "degC":
        unit = "K"
    attributes = {
        "long_name": _PREFIXES.get(prefix, "{}").format(text),
        "units": CF_UNITS.get(unit, unit),
        "ancillary_variables": "flags",
    }
    if base == "temperature" and prefix != "pct":
        attributes["units_metadata"] = f"temperature: {'difference' if prefix else 'on_scale'}"
    return attributes
