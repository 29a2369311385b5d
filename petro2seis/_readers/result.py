"""A file that petro2seis wrote: opening it, and picking a date and a scenario."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._errors import InputError, suggest
from petro2seis._outputs import OUTPUTS
from petro2seis._readers.axes import date_text, time_dimension
from petro2seis._readers.dates import matching
from petro2seis._text import parse_date, read_bytes
from petro2seis._units import linear
from petro2seis._version import FORMAT_VERSION

_UNITS = {name: OUTPUTS[name][0] for name in ("vp", "vs", "rho")}


def open_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """Values are read when they are used, and not kept. The caller closes the Dataset."""
    path = Path(path).expanduser()
    if not read_bytes(path, 4).startswith((b"\x89HDF", b"CDF")):
        raise InputError(f"{path} is not a NetCDF file. Give the output of `petro2seis run`.")
    try:
        result = xr.open_dataset(path, engine="netcdf4", cache=False, decode_timedelta=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is damaged or cut short ({error}). Write it again.") from None
    version = result.attrs.get("format_version", FORMAT_VERSION)
    if not isinstance(version, int | np.integer) or version > FORMAT_VERSION:
        result.close()
        raise InputError(
            f"{path} has format version {version}, and this petro2seis reads up to "
            f"{FORMAT_VERSION}. Upgrade petro2seis."
        )
    # On the attributes, unlike the encoding, the name survives every operation.
    result.attrs["result_file"] = str(path)
    return result


def name_of(result: xr.Dataset) -> str:
    """What to call a result in a message."""
    return str(result.attrs.get("result_file", "the cube"))


def files_behind(result: xr.Dataset) -> list[str]:
    """The result's own file and those that it was made from, which no output may replace."""
    listed = (str(result.attrs.get(key, "")) for key in ("result_file", "source_files"))
    return [line for text in listed for line in text.splitlines()]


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


def dates_of(result: xr.Dataset) -> list[str]:
    time = time_dimension(result)
    return [date_text(date) for date in result[time].values] if time else []


def date_index(result: xr.Dataset, date: Any) -> int:
    """`date` is a date in any usual spelling, first or last."""
    dates = dates_of(result)
    if not dates:
        raise InputError(f"{name_of(result)} has no dates, so {date} cannot be picked")
    time = result[time_dimension(result)]
    found = matching(time.values, date)
    if len(found) > 1:
        several = _listed([dates[n] for n in found])
        raise InputError(f"{name_of(result)} has several states on {date}. Give one of {several}.")
    if not found:
        raise InputError(f"{name_of(result)} has no date {date}. It has {_nearest(time, date)}.")
    return found[0]


def baseline_index(result: xr.Dataset, date: Any = None) -> int:
    """Of `date`, or else of the run's baseline if the file holds it, or else of the first date."""
    if date is None:
        stated = result.attrs.get("baseline")
        date = stated if stated in dates_of(result) else "first"
    return date_index(result, date)


def scenario_index(result: xr.Dataset, scenario: str | int) -> int:
    """`scenario` is a name, or else an index from 0."""
    names = [str(name) for name in result["scenario"].values]
    if isinstance(scenario, str) and scenario in names:
        return names.index(scenario)
    if str(scenario).isdecimal() and int(scenario) < len(names):
        return int(scenario)
    raise InputError(f"{name_of(result)} has no scenario '{scenario}'. {suggest(scenario, names)}")


def pick_scenario(result: xr.Dataset, scenario: str | int | None) -> xr.Dataset:
    """The result without its scenario dimension. None will do only where there is no choice."""
    if "scenario" not in result.dims:
        own = result["scenario"].item() if "scenario" in result else result.attrs.get("scenario")
        if scenario is not None and scenario != own:
            raise InputError(f"{name_of(result)} has no scenario '{scenario}' to pick")
        return result
    if scenario is None and result.sizes["scenario"] > 1:
        names = _listed([str(name) for name in result["scenario"].values])
        raise InputError(
            f"{name_of(result)} has several scenarios: {names}. Give --scenario (in Python, "
            "scenario=)."
        )
    return result.isel(scenario=0 if scenario is None else scenario_index(result, scenario))


def pick_date(result: xr.Dataset, date: Any) -> xr.Dataset:
    """The result without its time dimension. None will do only where there is no choice."""
    time, dates = time_dimension(result), dates_of(result)
    if date is None and len(dates) > 1:
        raise InputError(
            f"{name_of(result)} has several dates: {_listed(dates)}. "
            "Give --date (in Python, date=)."
        )
    if date is None and not dates:
        return result
    index = 0 if date is None else date_index(result, date)
    return result.isel({time: index}).assign_attrs(date=dates[index])


def pick(result: xr.Dataset, date: Any = None, scenario: str | int | None = None) -> xr.Dataset:
    """One state of the model. Its date, if it has one, is in `attrs["date"]`."""
    return pick_date(pick_scenario(result, scenario), date)


def _listed(words: list[str]) -> str:
    return ", ".join(words if len(words) <= 12 else [*words[:8], "...", *words[-3:]])


def _nearest(time: xr.DataArray, date: Any) -> str:
    values = time.values
    if values.dtype.kind != "M" or len(values) <= 12:
        return _listed([date_text(value) for value in values])
    apart = np.abs(values.astype("M8[s]") - np.datetime64(parse_date(date), "s"))
    near = np.sort(values[np.argsort(apart)[:4]])
    return f"{len(values)} dates, of which the nearest are {', '.join(map(date_text, near))}"
