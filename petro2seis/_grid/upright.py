"""A result of any regular input, turned to one layout. Nothing is read or transposed."""

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.units import linear
from petro2seis._grid.axes import Vertical, horizontal_coordinate, time_dimension, vertical_axis
from petro2seis._grid.regular import MapFrame
from petro2seis._grid.result import name_of

STATES = ("scenario", "time")
_ATTRIBUTES = {
    "x": {"standard_name": "projection_x_coordinate", "long_name": "x"},
    "y": {"standard_name": "projection_y_coordinate", "long_name": "y"},
    "z": {"standard_name": "depth", "long_name": "depth", "positive": "down"},
}


def has_cells(result: xr.Dataset) -> bool:
    """Whether the result is on simulator or geomodel cells."""
    return "z" in result.coords and set(result["z"].dims) == {"k", "j", "i"}


def upright(result: xr.Dataset, purpose: str) -> xr.Dataset:
    """With `z` as depth and `thickness` along it; with `time`, `x` and `y` if it has such axes.

    Lengths are in metres, and x, y and z increase.
    """
    vertical = None if has_cells(result) else _vertical(result)
    if vertical is None or vertical.dim is None:
        what = "simulator cells" if has_cells(result) else "no axis of depths in order"
        raise InputError(
            f"{purpose} needs a regular cube, and {name_of(result)} has {what}. "
            "Add a cube section to the config, and run it again."
        )
    axes = {"z": (vertical.dim, vertical.depth.values)}
    found = {axis: name for axis in "yx" if (name := horizontal_coordinate(result, axis))}
    taken = [vertical.dim, *(result[name].dims[0] for name in found.values())]
    for axis, name in found.items():
        # Along a well or a crooked line, x and y share a dimension, and are not axes.
        if taken.count(dim := str(result[name].dims[0])) == 1:
            scale = linear(str(result[name].attrs.get("units") or "m"), "m")[0]
            axes[axis] = (dim, result[name].values.astype(float) * scale)

    names = {dim: axis for axis, (dim, _) in axes.items()}
    in_the_way = [*names, *axes, "thickness"]
    turned = result.drop_vars(in_the_way, errors="ignore")
    turned = turned.rename_dims({dim: axis for dim, axis in names.items() if dim != axis})
    turned = turned.assign_coords({axis: values for axis, (_, values) in axes.items()})
    for axis in axes:
        turned[axis].attrs = _ATTRIBUTES[axis] | {"units": "m", "axis": axis.upper()}
    if vertical.thickness is not None:
        turned = turned.assign_coords(thickness=("z", vertical.thickness.values))
    if (time := time_dimension(turned)) not in (None, "time"):
        turned = turned.rename({time: "time"})
    return turned.isel({axis: _rising(turned, axis) for axis in axes})


def _vertical(result: xr.Dataset) -> Vertical | None:
    """A cube may hold a variable called depth or thickness; its axis comes first."""
    bounds = {each.attrs.get("bounds") for each in result.variables.values()}
    wide = [name for name, each in result.variables.items() if each.ndim > 1 and name not in bounds]
    return vertical_axis(result.drop_vars(wide))


def _rising(result: xr.Dataset, axis: str) -> slice:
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
