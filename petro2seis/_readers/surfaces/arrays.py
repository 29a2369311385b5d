"""Surfaces as xarray objects, and back."""

from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._grid.axes import horizontal_axes
from petro2seis._grid.regular import MapFrame
from petro2seis._readers.surfaces.formats import read_stored, surface_format
from petro2seis._readers.surfaces.shapes import Gridded, Scattered, Surface, gridded, through

_PIXELS = 400  # along the longer side of a map of scattered points


def as_array(surface: Surface, name: str) -> xr.DataArray:
    """On (y, x), placed as a cube is, or along `point` with the coordinates x and y."""
    metres = {"units": "m"}
    if isinstance(surface, Scattered):
        x, y = (("point", along, metres) for along in surface.points.T)
        attrs = {} if surface.max_gap is None else {"max_gap": surface.max_gap}
        return xr.DataArray(surface.values, {"x": x, "y": y}, "point", name, attrs)
    frame = surface.frame
    x0, y0 = (0, 0) if frame.rotation else (frame.x, frame.y)
    axes = {"y": ("y", y0 + surface.y, metres), "x": ("x", x0 + surface.x, metres)}
    array = xr.DataArray(surface.values, axes, ("y", "x"), name)
    if not frame.rotation:
        return array
    east, north = ((array.dims, at, metres) for at in frame.to_map(surface.x, surface.y[:, None]))
    placed = array.assign_coords(easting=east, northing=north)
    return placed.assign_attrs(origin_x=frame.x, origin_y=frame.y, rotation=frame.rotation)


def is_scattered(array: xr.DataArray) -> bool:
    """Whether it is laid out as `as_array` lays out points."""
    return array.dims == ("point",) and {"x", "y"} <= set(array.coords)


def surface_of(array: xr.DataArray, source: str) -> Surface:
    """A DataArray on x and y or along `point`, with its values as they are."""
    if is_scattered(array):
        rows = np.column_stack([array["x"], array["y"], array])
        return through(rows, source, array.attrs.get("max_gap"))
    ds = array.to_dataset(name="values").assign_attrs(array.attrs)
    axes = horizontal_axes(ds)
    if axes is None or set(array.dims) != {axes.y_dim, axes.x_dim}:
        raise InputError(
            f"{source} has the dimensions ({', '.join(map(str, array.dims))}). A surface needs "
            "just two, with the coordinates x and y."
        )
    values = array.transpose(axes.y_dim, axes.x_dim).values
    return gridded(values, axes.x, axes.y, MapFrame.of(ds), source)


def as_stored(path: Path) -> xr.Dataset | None:
    """A surface with its file's own values and labels; None if the file is not plainly one."""
    if (name := surface_format(path)) is None:
        return None
    stored = read_stored(path)
    array = as_array(stored.surface, stored.name or "surface")
    ds = array.to_dataset().assign_attrs(array.attrs, source_files=str(path.absolute()))
    ds[array.name].attrs = {"units": stored.units} if stored.units else {}
    return ds.assign_attrs(source_format=f"surface ({name})")


def on_a_grid(array: xr.DataArray) -> xr.DataArray:
    """Scattered points as a map of what their triangles give, gaps included."""
    surface = surface_of(array, f"the surface '{array.name}'")
    if isinstance(surface, Scattered):
        low, high = surface.points.min(axis=0), surface.points.max(axis=0)
        step = (high - low).max() / _PIXELS
        x, y = (np.arange(start, stop + step, step) for start, stop in zip(low, high, strict=True))
        surface = Gridded(surface.sample(x, y[:, None]), x, y, MapFrame())
    return as_array(surface, str(array.name)).assign_attrs(array.attrs)
