"""Cubes, simulator cells and synthetics alike, as columns of samples with a top and a base."""

from functools import cached_property

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._grid.result import name_of
from petro2seis._grid.upright import frame_of, has_cells, lateral_dims, upright


class ColumnSamples:
    """`tops` and `bases` lie along `dim`, in `unit`; they are NaN for an inactive cell."""

    def __init__(self, result: xr.Dataset) -> None:
        self.result, self.source = result, name_of(result)
        self.in_time = "twt" in result.dims
        self.unit = "ms" if self.in_time else "m"
        self.dim = "twt" if self.in_time else "k" if has_cells(result) else "z"
        self.data = data = upright(result, "map") if self.dim == "z" else result
        if self.in_time and data.sizes["twt"] > 1:
            centres = data["twt"].variable.to_base_variable()
            thickness = centres.copy(data=np.gradient(centres.values))
        elif "thickness" in data.coords:
            centres, thickness = data["z"].variable.to_base_variable(), data["thickness"].variable
        else:
            raise InputError(f"{self.source} does not say how thick its cells or samples are")
        if self.dim == "k" and "active" in data.variables:
            centres = centres.where(data["active"].variable != 0)
        self.centres = xr.DataArray(centres.compute().astype(float).drop_encoding()).drop_attrs()
        self.tops, self.bases = (self.centres + side * thickness.values / 2 for side in (-1, 1))

    @cached_property
    def lateral(self) -> list[str]:
        if self.dim == "k":
            return ["j", "i"]
        widest = max(self.data.data_vars.values(), key=lambda values: values.ndim)
        return lateral_dims(widest, self.dim)

    @cached_property
    def positions(self) -> tuple[xr.DataArray, xr.DataArray]:
        """The easting and northing of each column; for cells, the mean of the active ones."""
        if self.dim == "k":
            active = self.centres.notnull()
            active = active | ~active.any("k")
            east, north = (xr.DataArray(self.data[a].values, dims=self.data[a].dims) for a in "xy")
            return east.where(active).mean("k"), north.where(active).mean("k")
        if "x" not in self.data.coords or "y" not in self.data.coords:
            raise InputError(f"{self.source} has no x and y, so its columns have no map position")
        x, y = (
            xr.DataArray(self.data[a].values.astype(float), dims=self.data[a].dims) for a in "xy"
        )
        if self.dim in (*x.dims, *y.dims):
            raise InputError(f"{self.source} is a well. Give the horizon as a depth.")
        y, x = xr.broadcast(y, x)
        east, north = frame_of(self.data).to_map(x, y)
        return east, north

    def nearest(self, east: float, north: float) -> dict[str, int]:
        """The index of the column at a map position."""
        x, y = (each.values for each in self.positions)
        distance = np.nan_to_num(np.hypot(x - east, y - north), nan=np.inf)
        steps = [np.hypot(np.diff(x, axis=n), np.diff(y, axis=n)).ravel() for n in range(x.ndim)]
        if distance.min() > np.nanmax(np.concatenate([[1.0], *steps])):
            raise InputError(
                f"--trace {east:.12g},{north:.12g} is off the map, which spans {np.nanmin(x):.0f} "
                f"to {np.nanmax(x):.0f} m east and {np.nanmin(y):.0f} to {np.nanmax(y):.0f} m north"
            )
        index = np.unravel_index(distance.argmin(), distance.shape)
        return {str(dim): int(n) for dim, n in zip(self.positions[0].dims, index, strict=True)}
