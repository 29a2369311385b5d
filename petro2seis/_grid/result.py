"""What a result says of itself: its name, its files, its variables and its frequency."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.outputs import is_change
from petro2seis._base.quantities import OUTPUTS
from petro2seis._base.units import linear

_UNITS = {name: OUTPUTS[name].unit for name in ("vp", "vs", "rho")}


def name_of(result: xr.Dataset) -> str:
    """What to call a result in a message."""
    return str(result.attrs.get("result_file", "the cube"))


def files_behind(result: xr.Dataset) -> list[str]:
    """The result's own file and those that it was made from, which no output may replace."""
    listed = (str(result.attrs.get(key, "")) for key in ("result_file", "source_files"))
    return [line for text in listed for line in text.splitlines()]


def baseline_of(result: xr.Dataset, name: str) -> str | None:
    """What a stored change starts from; None for any other variable."""
    if not (is_change(name) and name in result.variables):
        return None
    return result.variables[name].attrs.get("baseline") or result.attrs.get("baseline")


def need(result: xr.Dataset, names: Sequence[str], purpose: str) -> None:
    """Refuse a result that lacks one of these variables, or has it in another unit."""
    if missing := [name for name in names if name not in result.data_vars]:
        raise InputError(
            f"{purpose} needs {', '.join(missing)}, and {name_of(result)} holds only "
            f"{', '.join(map(str, result.data_vars)) or 'coordinates'}. "
            "Give a result whose output.variables include it."
        )
    for name, unit in _UNITS.items():
        stated = str(result[name].attrs.get("units") or unit) if name in names else unit
        if linear(stated, unit)[0] != 1:
            raise InputError(f"{name_of(result)}: {name} is in {stated}. Convert it to {unit}.")


def frequency_of(result: xr.Dataset) -> float:
    """Scenarios that differ in it have it as a coordinate, so pick one first."""
    listed = "frequency" in result.coords
    frequency = result["frequency"].values[()] if listed else result.attrs.get("frequency")
    if not isinstance(frequency, int | float | np.number) or not 0 < frequency < np.inf:
        raise InputError(
            f"{name_of(result)} does not say at which frequency its velocities hold. "
            "Give it the attribute frequency: a number of Hz above zero."
        )
    return float(frequency)


def band_of(result: xr.Dataset) -> tuple[float, float] | None:
    """The configuration's `band` in Hz, if it had one. As for the frequency, pick a scenario."""
    low, high = (
        float(result[key] if key in result.coords else result.attrs.get(key, np.nan))
        for key in ("band_low", "band_high")
    )
    return None if np.isnan(low + high) else (low, high)
