"""Observed values from a surface, a map or a table of points, with their errors."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._base.text import read_bytes
from petro2seis._base.units import linear
from petro2seis._base.wording import counted
from petro2seis._compare.maps import MapChoice, placed, values_at
from petro2seis._dask import CHUNK_CELLS
from petro2seis._grid.regular import MapFrame
from petro2seis._grid.states import dates_of
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.result import open_result
from petro2seis._readers.surfaces.arrays import as_array
from petro2seis._readers.surfaces.formats import read_stored, surface_format
from petro2seis._readers.surfaces.heading import role_of
from petro2seis._readers.surfaces.points import untitled_rows
from petro2seis._readers.table.data_frame import read_data_frame
from petro2seis._readers.table.delimited import read_delimited

_ROLES = {
    "error": r"(.*[_ ])?(error|err|std|stdev|sigma|uncertainty)",
    "region": r"region",
    "value": r"obs|observed|observation|value",
}


def name_of_source(source: Any, otherwise: str) -> str:
    """What a message calls a file, or something in memory."""
    return os.fspath(source) if isinstance(source, str | os.PathLike) else otherwise


def read_observations(source: Any, name: str, like: MapChoice) -> xr.Dataset:
    """`observed`, placed as a map is, and `error` and `region` if a table has them.

    Among several maps, the one that is `like` the modelled one is taken. Values keep their sign.
    """
    if isinstance(source, pd.DataFrame):
        return _from_table(read_data_frame(source, ReadOptions(), CHUNK_CELLS), name, like)
    if isinstance(source, xr.DataArray):
        source = source.to_dataset(name="observed").assign_attrs(source.attrs)
    if isinstance(source, xr.Dataset):
        return _from_maps(source, name, like)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{name} must be a file, a DataFrame, a DataArray or a Dataset of maps, not a "
            f"{type(source).__name__}"
        )
    path = Path(source).expanduser()
    is_netcdf = read_bytes(path, 4).startswith((b"\x89HDF", b"CDF"))
    if is_netcdf and "window" in (maps := open_result(path)).attrs:
        return _from_maps(maps, name, like)
    if is_netcdf or surface_format(path) not in (None, "points"):
        stored = read_stored(path)
        values = as_array(stored.surface, "observed")
        frame = MapFrame.of(values)
        values.attrs = {"units": stored.units} if stored.units else {}
        return placed(values, frame, name).to_dataset()
    if (rows := untitled_rows(path)) is not None:
        return read_observations(_titled(rows, name), name, like)
    return _from_table(read_delimited(path, ReadOptions(), CHUNK_CELLS), name, like)


def with_error(observations: xr.Dataset, error: Any, name: str, like: MapChoice) -> xr.Dataset:
    """With `error`, a number or a source as for the observations, in place of their own."""
    observed = observations["observed"]
    if isinstance(error, float):
        name = argument("error", error)
        observations = observations.assign(error=xr.full_like(observed, error))
    elif error is not None:
        name = name_of_source(error, argument("error"))
        stated = read_observations(error, name, replace(like, variable="error"))
        errors = stated["error" if "error" in stated else "observed"]
        _check_error_unit(errors, observed, name)
        observations = observations.assign(error=observed.copy(data=values_at(errors, observed)))
    if count := int(((observations.get("error", np.nan) <= 0) & observed.notnull()).sum()):
        raise InputError(
            f"{name} gives an error of zero or less at {counted(count, 'point')}, which would have "
            f"infinite weight. Give errors above zero, with {argument('error')} or in the table."
        )
    return observations


def _from_maps(maps: xr.Dataset, name: str, like: MapChoice) -> xr.Dataset:
    choice = MapChoice(
        like.variable if like.variable in maps.data_vars else None,
        like.date if dates_of(maps) else None,
        like.angle if "angle" in maps.dims else None,
    )
    values = choice.of(maps, name)
    if values.sizes.get("scenario", 1) > 1:
        raise InputError(f"{name} has several scenarios. Observations are a single map.")
    return values.isel(scenario=0, drop=True, missing_dims="ignore").to_dataset(name="observed")


def _titled(rows: np.ndarray, name: str) -> pd.DataFrame:
    if rows.shape[1] > 4:
        raise InputError(
            f"{name} has {rows.shape[1]} columns without titles. Name x, y, value and error among "
            "them, in a first line."
        )
    if rows.shape[1] == 4:
        warn(f"the columns of {name} have no titles, and are read as x, y, value and error.")
    return pd.DataFrame(rows, columns=["x", "y", "value", "error"][: rows.shape[1]])


def _check_error_unit(errors: xr.DataArray, values: xr.DataArray, name: str) -> None:
    unit = errors.attrs.get("units")
    if unit and unit != values.attrs.get("units", unit):
        raise InputError(f"{name} has errors in {unit}. Give them in the values' own unit.")


def _role(title: str) -> str:
    named = (role for role, titles in _ROLES.items() if re.fullmatch(titles, title.lower()))
    return role_of(title) or next(named, "")


def _from_table(table: xr.Dataset, name: str, like: MapChoice) -> xr.Dataset:
    """Every row is kept, in its order."""
    titles: dict[str, list[str]] = {role: [] for role in ("x", "y", "index", "", *_ROLES)}
    for title in map(str, table.variables):
        titles[_role(title)].append(title)
    if like.variable is not None and like.variable in table.variables:
        titles["value"] = [like.variable]
    titles["value"] = titles["value"] or [
        title for title in titles[""] if _is_numbers(table[title])
    ]
    if any(len(titles[role]) != 1 for role in ("x", "y", "value")) or len(titles["error"]) > 1:
        raise InputError(
            f"{name} has the columns {', '.join(map(str, table.variables))}. Observations need one "
            "each of x and y on the map, one called value or OBS, and at most one of errors."
        )
    columns = {}
    for role in ("x", "y", "value", "error"):
        for title in titles[role]:
            if not _is_numbers(table[title]):
                fault = f"{name}: the column {title} holds text, where numbers are needed"
                raise InputError(table[title].attrs.get("unreadable", fault))
            columns[role] = table[title]
    positions = {
        axis: (
            "point",
            columns[axis].values * linear(columns[axis].attrs.get("units", "m"), "m")[0],
        )
        for axis in "xy"
    }
    value = columns["value"]
    observed = xr.DataArray(value.values, positions, "point", attrs=value.attrs)
    observations = placed(observed, MapFrame(), name).to_dataset(name="observed")
    if "error" in columns:
        _check_error_unit(columns["error"], value, name)
        observations["error"] = ("point", columns["error"].values.astype(float))
    for title in titles["region"][:1]:
        observations["region"] = ("point", table[title].values, table[title].attrs)
    return observations


def _is_numbers(column: xr.DataArray) -> bool:
    return column.dtype.kind in "iuf" and not {"flag_values", "unreadable"} & set(column.attrs)
