"""Where a cell lies in its grid: its layer, its indices, and its place on the map."""

import numpy as np
import xarray as xr

from petro2seis._base.units import linear
from petro2seis._grid.axes import horizontal_coordinate, vertical_axis
from petro2seis._grid.kind import geometry_of

POSITIONS = ("layer", "i", "j", "k", "x", "y")
_AXES = {"i": "x", "j": "y"}


def position(grid: xr.Dataset, name: str) -> xr.Variable | None:
    """One of `POSITIONS`, if the grid has it. Indices count from 1, and layers from the top."""
    geometry = geometry_of(grid)
    if name in ("x", "y"):
        coordinate = horizontal_coordinate(grid, name)
        if coordinate is None:
            return None
        stored = grid.variables[coordinate]
        metres = linear(str(stored.attrs.get("units") or "m"), "m")[0]
        return xr.Variable(stored.dims, stored.values * metres, {"units": "m"})
    if geometry.is_corner_point:
        return _counted(grid, "k" if name == "layer" else name)
    if geometry.is_mesh:
        index = grid.variables.get("k" if name == "layer" else name)
        return None if index is None else xr.Variable(index.dims, index.values.astype(float))
    if geometry.has_rows:
        return None
    if name in _AXES:
        coordinate = horizontal_coordinate(grid, _AXES[name])
        return _counted(grid, str(grid[coordinate].dims[0])) if coordinate else None
    vertical = vertical_axis(grid)
    if vertical is None or vertical.dim is None:
        return None
    return _counted(grid, vertical.dim)[:: 1 if vertical.top_first else -1]


def _counted(grid: xr.Dataset, dim: str) -> xr.Variable:
    return xr.Variable(dim, np.arange(1.0, grid.sizes[dim] + 1))
