"""Maps of attributes, each taken within a window of every column."""

from collections.abc import Iterable, Sequence
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, suggest, warn
from petro2seis._base.outputs import is_bearing, is_change
from petro2seis._grid.result import baseline_of
from petro2seis._grid.states import baseline_index, date_index, dates_of
from petro2seis._grid.upright import STATES
from petro2seis._seismic.products import with_provenance
from petro2seis._seismic.samples import ColumnSamples
from petro2seis._seismic.window import HorizonWindow

_TITLES = {
    "mean": "mean",
    "rms": "RMS",
    "min": "minimum",
    "max": "maximum",
    "variance": "variance",
    "nrms": "NRMS",
    "correlation": "correlation",
    "detectability": "detectability",
}
BETWEEN_DATES = {"nrms", "detectability"}
"""The attributes that compare each date with the baseline."""
WINDOW_VARIABLES = ("coverage", "window_top", "window_base", "crs")
"""What a Dataset of maps holds besides its attributes."""
_ALIASES = {"minimum": "min", "maximum": "max"}
# Bytes: for a column's window and position, a value of a map, and the median thickness of samples.
_A_COLUMN, _A_VALUE, _A_SAMPLE = 160, 12, 32


def attribute_names(texts: Iterable[str]) -> list[str]:
    """The attributes in texts such as 'mean,RMS', each once."""
    words = " ".join(map(str, texts)).lower().replace(",", " ").split()
    names = list(dict.fromkeys(_ALIASES.get(word, word) for word in words))
    for name in names:
        if name not in _TITLES:
            raise InputError(f"there is no attribute '{name}'. {suggest(name, _TITLES)}")
    return names


def maps_bytes(samples: ColumnSamples, attributes: Sequence[str]) -> int:
    """The most that `attribute_maps` holds at once, its tiles aside."""
    sizes = samples.data.sizes
    columns = prod(sizes[dim] for dim in samples.lateral)
    states = prod(sizes.get(dim, 1) for dim in (*STATES, "angle"))
    size = columns * (_A_COLUMN + states * (len(attributes) + 1) * _A_VALUE)
    if "correlation" in attributes:
        size += _A_SAMPLE * samples.placing["sample_thickness"].size
    return size


def attribute_maps(
    window: HorizonWindow,
    attributes: Sequence[str],
    *,
    dates: Sequence[Any],
    baseline: Any,
    difference: bool,
    trace: tuple[float, float] | None,
) -> xr.Dataset:
    """`VARIABLE_ATTRIBUTE` for each, with the window and the share of it that has values.

    The maps are computed, as their checks need their values. No `dates` means all.
    """
    samples, variable = window.samples, window.variable.name
    baseline_at = window.variable.baseline_index
    if difference or BETWEEN_DATES & set(attributes):
        if window.values.sizes.get("time", 0) < 2:
            raise InputError(f"{samples.source} needs two dates of {variable} to compare")
        baseline_at = baseline_index(samples.data, baseline)
    stored_start = baseline_of(samples.data, variable)
    start = stored_start if baseline_at is None else dates_of(samples.data)[baseline_at]
    if baseline is not None and baseline_at is None:
        _ignore_baseline(samples, variable, baseline, stored_start)

    maps = xr.Dataset()
    for attribute in attributes:
        values = _attribute(window, attribute, baseline_at, trace)
        name, title = f"{variable}_{attribute}", f"{_TITLES[attribute]} of {variable}"
        if difference and attribute not in BETWEEN_DATES:
            values = values - values.isel(time=baseline_at, drop=True)
            name, title = f"d_{name}", f"change in {title}"
        maps[name] = _described(values, title, _unit(attribute, window.values))
        if start and (is_change(name) or attribute in BETWEEN_DATES):
            maps[name].attrs["baseline"] = start
    maps["coverage"] = _described(window.coverage(), "share of the window with values", "1")
    maps["window_top"] = _described(window.start.round(3), "window's top", samples.unit)
    maps["window_base"] = _described(window.end.round(3), "window's base", samples.unit)

    if picked := sorted({date_index(samples.data, date) for date in dates}):
        maps = maps.isel(time=picked, missing_dims="ignore")
    maps = maps.transpose(*STATES, "angle", ..., *samples.lateral, missing_dims="ignore")
    maps = maps.astype("f4").compute()
    _check_coverage(window, maps["coverage"])
    maps.attrs = {"baseline": start} if start else {}
    maps = maps.assign_coords(_map_coordinates(samples))
    return with_provenance(maps, samples.data, "Horizon attributes")


def _ignore_baseline(
    samples: ColumnSamples, variable: str, baseline: Any, stored_start: str | None
) -> None:
    """Say that no change is worked out. A stored one must not pass for one from `baseline`."""
    given, asked = argument("baseline", baseline), date_index(samples.data, baseline)
    difference = argument("difference", True)
    if stored_start not in (None, dates_of(samples.data)[asked]):
        raise InputError(
            f"{variable} is stored as the change since {stored_start}, so it cannot start from "
            f"{given}. Leave that out, or add {difference}."
        )
    warn(f"{given} has no effect, as no change is worked out. For one, add {difference}.")


def _attribute(
    window: HorizonWindow, name: str, baseline_at: int | None, trace: tuple[float, float] | None
) -> xr.DataArray:
    if is_bearing(window.variable.name):
        if name != "mean":
            raise InputError(
                f"{window.variable.name} is a direction, which has a mean but no {name}"
            )
        return window.statistic("direction")
    if name == "correlation":
        assert trace is not None
        return window.correlation(*trace)
    if name == "detectability":
        assert baseline_at is not None
        return window.detectability(baseline_at)
    if name == "nrms":
        return window.statistic(name, window.values.isel(time=baseline_at, drop=True))
    return window.statistic(name)


def _unit(attribute: str, values: xr.DataArray) -> str:
    own = str(values.attrs.get("units", "1"))
    squared = own if own == "1" else f"({own})^2"
    units = {"variance": squared, "nrms": "percent", "correlation": "1", "detectability": "1"}
    return units.get(attribute, own)


def _described(values: xr.DataArray, long_name: str, units: str) -> xr.DataArray:
    return values.drop_attrs(deep=False).assign_attrs(long_name=long_name, units=units)


def _check_coverage(window: HorizonWindow, coverage: xr.DataArray) -> None:
    if not coverage.any():
        raise window.missed()
    states = [dim for dim in coverage.dims if dim not in window.samples.lateral]
    in_part = (coverage > 0) & (coverage < 0.99)
    if count := int(in_part.any(states).sum()):
        warn(
            f"{window.variable.name} fills only part of the window in {count:,} columns: "
            f"{np.median(coverage.values[in_part.values]):.0%} of it at the median. The "
            "attributes leave out the rest, which is inactive, NaN or outside the model."
        )


def _map_coordinates(samples: ColumnSamples) -> dict[str, Any]:
    """The scenario, and the position of each column where x and y do not give it."""
    coordinates: dict[str, Any] = {}
    if "scenario" in samples.data.coords:
        coordinates["scenario"] = samples.data["scenario"].compute()
    if samples.on_cells or samples.data.attrs.get("rotation"):
        for name, values in zip(("easting", "northing"), samples.positions, strict=True):
            coordinates[name] = (values.dims, values.values, {"long_name": name, "units": "m"})
    return coordinates
