"""A result of any regular input, turned to one layout. Nothing is read or transposed."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.units import linear
from petro2seis._grid.axes import Vertical, horizontal_coordinate, time_dimension, vertical_axis
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.regular import MapFrame, axis_coordinate
from petro2seis._grid.result import name_of

STATES = ("scenario", "time")
_RESAMPLE = "Add a cube section to the config, and run it again."


class _Axis(NamedTuple):
    dim: str
    metres: np.ndarray


def upright(result: xr.Dataset, purpose: str) -> xr.Dataset:
    """With `z` as depth and `thickness` along it; with `time`, `x` and `y` if it has such axes.

    Lengths are in metres, and x, y and z increase. What has no columns is refused, and `purpose`
    is what the message says needs them.
    """
    vertical = _vertical(result, purpose)
    axes = {"z": _Axis(str(vertical.dim), vertical.depth.values)}
    axes |= _horizontal(result, str(vertical.dim))

    new_names = {axis.dim: name for name, axis in axes.items()}
    turned = result.drop_vars([*new_names, *axes, "thickness"], errors="ignore")
    turned = turned.rename_dims({dim: name for dim, name in new_names.items() if dim != name})
    turned = turned.assign_coords({name: axis_coordinate(name, axes[name].metres) for name in axes})
    if vertical.thickness is not None:
        turned = turned.assign_coords(thickness=("z", vertical.thickness.values))
    if (time := time_dimension(turned)) not in (None, "time"):
        turned = turned.rename({time: "time"})
    return turned.isel({name: _rising(turned, name) for name in axes})


def _vertical(result: xr.Dataset, purpose: str) -> Vertical:
    """The axis of depths down the columns."""
    geometry, source = geometry_of(result), name_of(result)
    if geometry.has_centres or geometry.is_mesh:
        cells = "is a mesh" if geometry.is_mesh else "has simulator cells"
        raise InputError(f"{purpose} needs a regular cube, and {source} {cells}. {_RESAMPLE}")
    if not geometry.has_columns:
        raise InputError(
            f"{purpose} needs columns, as in a cube or a well, and {source} is {geometry.title}. "
            "Run the config on the model's own grid file, with a cube section, or on the log of "
            "one well, with its depths in order."
        )
    # A cube may hold a variable called depth or thickness; its axis comes first.
    variables = result.variables
    bounds = {variable.attrs.get("bounds") for variable in variables.values()}
    wide = [name for name in variables if variables[name].ndim > 1 and name not in bounds]
    vertical = vertical_axis(result.drop_vars(wide))
    if vertical is None or vertical.dim is None:
        raise InputError(
            f"{purpose} needs a regular cube, and {source} has no axis of depths in order. "
            f"{_RESAMPLE}"
        )
    return vertical


def _horizontal(result: xr.Dataset, vertical_dim: str) -> dict[str, _Axis]:
    """Those of y and x that have a dimension to themselves, unlike along a well or a bent line."""
    coordinates = {}
    for axis in "yx":
        if name := horizontal_coordinate(result, axis):
            coordinates[axis] = result[name]
    dims = [vertical_dim, *(values.dims[0] for values in coordinates.values())]
    axes = {}
    for axis, values in coordinates.items():
        if dims.count(values.dims[0]) == 1:
            scale = linear(str(values.attrs.get("units") or "m"), "m")[0]
            axes[axis] = _Axis(str(values.dims[0]), values.values.astype(float) * scale)
    return axes


def _rising(result: xr.Dataset, axis: str) -> slice:
    """The slice that makes an axis increase."""
    values = result[axis].values.astype(float)
    steps = np.diff(values)
    if not np.isfinite(values).all() or ((steps > 0).any() and (steps < 0).any()):
        raise InputError(f"{name_of(result)}: the {axis} coordinate has gaps, or is out of order")
    return slice(None, None, -1 if (steps < 0).any() else 1)


def lateral_dims(values: xr.DataArray, vertical: str) -> list[str]:
    """The dimensions that tell one column from another, with y and x last."""
    dims = [str(dim) for dim in values.dims if dim not in (*STATES, "angle", vertical)]
    return sorted(dims, key=lambda dim: {"y": 1, "x": 2}.get(dim, 0))


def frame_of(result: xr.Dataset) -> MapFrame:
    """Where the result's own x and y lie on the map."""
    if "rotation" not in result.attrs and "easting" in result.coords and result["easting"].ndim > 1:
        warn(
            f"{name_of(result)} has an easting for each column, but not the attributes origin_x, "
            "origin_y and rotation. Its own x and y are taken as map coordinates."
        )
    return MapFrame.of(result)
