"""A Dataset or DataFrame in memory, brought to the form that a reader would have given it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._dask import CHUNK_CELLS
from petro2seis._grid.axes import holds_dates, time_dimension
from petro2seis._readers.align import space
from petro2seis._readers.attributes import with_stated_units, without_no_data
from petro2seis._readers.no_data import without_missing
from petro2seis._readers.options import (
    ReadOptions,
    apply_read_options,
    noting_assumptions,
    settings_read_with,
    with_length_unit,
    with_settings_noted,
)
from petro2seis._readers.shift import shifted
from petro2seis._readers.unused import warn_of_unused

if TYPE_CHECKING:
    from petro2seis._config.input_options import InputOptions

_SOURCE = "the Dataset"
_PACKING = {"scale_factor", "add_offset", "_FillValue", "missing_value"}


def as_if_read(
    source: xr.Dataset | pd.DataFrame,
    options: "InputOptions | None",
    chunk_cells: int = CHUNK_CELLS,
) -> xr.Dataset:
    """The grid, with the options applied. Nothing lazy is computed, and `source` is unchanged."""
    read_options = ReadOptions.of(options)
    if isinstance(source, pd.DataFrame):
        grid = _from_data_frame(source, read_options, chunk_cells)
        so_far = [0.0, 0.0, 0.0]
    else:
        grid = _from_dataset(source, read_options)
        so_far = settings_read_with(grid).get("grid.shift", [0.0, 0.0, 0.0])
    warn_of_unused(grid, read_options)
    if not (shift := read_options.grid.shift):
        return grid
    # A grid that was moved when it was opened is not moved twice.
    grid = shifted(grid, np.subtract(shift, so_far).tolist())
    return with_settings_noted(grid, settings_read_with(grid) | {"grid.shift": list(shift)})


def _from_data_frame(frame: pd.DataFrame, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    from petro2seis._readers.table.data_frame import read_data_frame

    with noting_assumptions() as assumed:
        grid = read_data_frame(frame, options, chunk_cells)
    if options.missing_value is not None:
        grid = without_missing(grid, options.missing_value)
    return with_settings_noted(grid, assumed | options.stated())


def _from_dataset(grid: xr.Dataset, options: ReadOptions) -> xr.Dataset:
    grid = grid.copy()
    for name, variable in list(grid.variables.items()):
        if "bounds" in variable.encoding:  # where xarray's decode_coords="all" puts it
            variable.attrs["bounds"] = variable.encoding.pop("bounds")
        if name not in grid.indexes and (numbers := _as_numbers(variable)) is not None:
            grid[name] = numbers
    if any(_PACKING & set(variable.attrs) for variable in grid.variables.values()):
        grid = xr.decode_cf(grid, decode_times=False, decode_timedelta=False, decode_coords=False)
    if "source_format" not in grid.attrs:  # else a reader has done this
        grid = with_stated_units(without_no_data(grid, _SOURCE, options), _SOURCE, options)
    if options.missing_value is not None:
        grid = without_missing(grid, options.missing_value)
    return _placed(_with_time_axis(grid), options)


def _as_numbers(variable: xr.Variable) -> xr.Variable | None:
    """Floats, for a column of pandas' nullable numbers or of Python's; None for anything else."""
    if isinstance(variable.dtype, np.dtype) and (variable.dtype != object or variable.chunks):
        return None
    values = variable.to_numpy()
    if any(isinstance(value, str) for value in values.flat):
        return xr.Variable(variable.dims, values, variable.attrs)
    try:
        return xr.Variable(variable.dims, values.astype(float), variable.attrs)
    except (TypeError, ValueError):
        return None


def _with_time_axis(grid: xr.Dataset) -> xr.Dataset:
    """Dates that label a dimension of another name become the dimension."""
    time = grid.coords.get("time")
    if time is None or time.ndim != 1 or time_dimension(grid) or not holds_dates(time):
        return grid
    # In a log or a table, every variable is along that dimension, and the dates are only a column.
    is_table = all(each.ndim <= 1 for each in grid.variables.values()) and len(grid.dims) == 1
    return grid if is_table else grid.swap_dims({time.dims[0]: "time"})


def _had_effect(key: str, value: object, grid: xr.Dataset) -> bool:
    """Whether reading may have gone otherwise with a setting that no reader had to assume."""
    formats = str(grid.attrs.get("source_format", "")).split(", ")
    if key == "grid.shape":
        size = list(space(grid).values())[::-1]
        return bool({"GRDECL", "GSLIB", "SEG-Y"} & set(formats)) and value != size
    if key == "grid.length_unit":
        return (len(formats) > 1 or "VTK" in formats) and linear(str(value), "m")[0] != 1
    if key == "grid.z" and "VTK" in formats:
        return bool(value != grid.attrs.get("stored_z"))
    if key == "grid.z":
        return len(formats) > 1 or "GSLIB" in formats
    if key == "grid.map_unit":  # only `length_unit` spares a reader that assumption
        return "grid.length_unit" in settings_read_with(grid)
    if key == "grid.refinements":
        return bool(value) and grid.attrs.get("refinements") == "left out"
    if key == "spe11":
        return ("table" if value else "SPE11") in formats
    if key == "start":  # a reader that needs one has noted it
        return False
    if key in ("grid.vertical", "time_unit"):
        return "VTK" in formats and value not in ("z", "s")
    if key == "grid.name" and "RESQML" in formats:
        return str(value).lower() not in (grid.attrs["grid_title"].lower(), grid.attrs["grid_uuid"])
    if key == "grid.realisation":
        return "RESQML" in formats and value != grid.attrs.get("realisation")
    users = {"decimal": {"table"}, "segy": {"SEG-Y"}}.get(key, {"GSLIB", "SEG-Y"})
    return bool(users & set(formats))


def _agree(key: str, first: object, second: object) -> bool:
    if key in ("grid.length_unit", "grid.map_unit"):
        return linear(str(first), "m") == linear(str(second), "m")
    return first == second


def _placed(grid: xr.Dataset, read_options: ReadOptions) -> xr.Dataset:
    """Apply what the configuration says in a file's stead, or refuse if it comes too late."""
    used = settings_read_with(grid)
    late = [
        f"input.{key}"
        for key, value in read_options.stated().items()
        if key != "grid.shift"
        and (not _agree(key, value, used[key]) if key in used else _had_effect(key, value, grid))
    ]
    if late:
        raise InputError(
            f"the configuration sets {' and '.join(late)}, but the grid was opened otherwise. Give "
            "open_grid the same, as in open_grid(path, grid={...}), or use petro2seis.run."
        )
    own_axes = grid.attrs.get("source_format", "NetCDF") in ("NetCDF", "Zarr", "table", "LAS")
    return (apply_read_options if own_axes else with_length_unit)(grid, read_options)
