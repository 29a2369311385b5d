"""Picking a date and a scenario from a result."""

from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, suggest, warn
from petro2seis._base.text import parse_date
from petro2seis._grid.axes import date_text, time_dimension
from petro2seis._grid.dates import matching
from petro2seis._grid.result import name_of


def dates_of(result: xr.Dataset) -> list[str]:
    """A result's dates as text; none if it has no time."""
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
    """Of `date`, or else of the run's baseline if the file holds it, or else of the first date.

    Every command that works out a change asks here, so that all take the same baseline.
    """
    if date is not None:
        return date_index(result, date)
    stated, dates = result.attrs.get("baseline"), dates_of(result)
    if stated in dates:
        return date_index(result, stated)
    first = date_index(result, "first")
    if stated and len(dates) > 1:
        warn(
            f"{name_of(result)} does not hold its run's baseline, {stated}, so changes that are "
            f"worked out from it start from {dates[first]}. Those that it stores start from "
            f"{stated}. For one baseline, run again with input.baseline among input.dates."
        )
    return first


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


def pick_angle(traces: xr.Dataset, angle: float) -> xr.Dataset:
    """Synthetics, or their maps, at one of their angles. The dimension stays."""
    angles = traces["angle"].values.tolist() if "angle" in traces.dims else []
    if angle not in angles:
        listed = ", ".join(f"{degrees:g}" for degrees in angles) or "none"
        raise InputError(
            f"{argument('angle', angle)} is not in {name_of(traces)}, which has these angles: "
            f"{listed}"
        )
    return traces.isel(angle=[angles.index(angle)])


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
