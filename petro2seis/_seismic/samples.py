"""Cubes, cells, meshes and synthetics alike, as columns of samples with a top and a base."""

from functools import cached_property

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument, command
from petro2seis._base.errors import InputError
from petro2seis._cube.mesh_map import MeshMap, columns_for_a_map
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.mesh_extent import MeshExtent
from petro2seis._grid.result import name_of
from petro2seis._grid.upright import frame_of, lateral_dims, upright


class ColumnSamples:
    """`tops` and `bases` lie along `dim`, in `unit`; they are NaN for an inactive cell.

    `result` is the Dataset as it was given, and `data` is that with a cube's axes turned upright,
    or with the cells of a mesh stacked in the columns of `mesh`.
    """

    def __init__(self, result: xr.Dataset) -> None:
        self.result, self.source = result, name_of(result)
        self.in_time = "twt" in result.dims
        self.is_observed = self.in_time and result.attrs.get("source_format") == "SEG-Y"
        self.on_cells = not self.in_time and geometry_of(result).has_centres
        self.mesh: MeshMap | None = None
        if self.in_time:
            self.data, self.dim, self.unit = result, "twt", "ms"
            if "result_file" not in result.attrs:
                self.source = "the synthetic seismic"
        elif self.on_cells:
            self.data, self.dim, self.unit = result, "k", "m"
        elif geometry_of(result).is_mesh:
            self.mesh = MeshMap(result, columns_for_a_map(MeshExtent(result)))
            self.data, self.dim, self.unit = self.mesh.stacked(), "level", "m"
        else:
            self.data, self.dim, self.unit = upright(result, command("map")), "z", "m"
        self.centres, thickness = self._centres_and_thickness()
        self.tops, self.bases = self.centres - thickness / 2, self.centres + thickness / 2

    def _centres_and_thickness(self) -> tuple[xr.DataArray, np.ndarray]:
        data = self.data
        if self.in_time and data.sizes["twt"] > 1:
            centres = data["twt"].variable.to_base_variable()
            thickness = np.gradient(centres.values)
        elif "thickness" in data.coords:
            centres, thickness = data["z"].variable.to_base_variable(), data["thickness"].values
        else:
            raise InputError(f"{self.source} does not say how thick its cells or samples are")
        if self.on_cells and "active" in data.variables:
            centres = centres.where(data["active"].variable != 0)
        return xr.DataArray(centres.values.astype(float), dims=centres.dims), thickness

    @cached_property
    def lateral(self) -> list[str]:
        """The dimensions that tell one column from another."""
        if self.on_cells:
            return ["j", "i"]
        widest = max(self.data.data_vars.values(), key=lambda values: values.ndim)
        return lateral_dims(widest, self.dim)

    @cached_property
    def positions(self) -> tuple[xr.DataArray, xr.DataArray]:
        """The easting and northing of each column; for cells, the mean of the active ones."""
        if "x" not in self.data.coords or "y" not in self.data.coords:
            raise InputError(f"{self.source} has no x and y, so its columns have no map position")
        x, y = (xr.DataArray(self.data[axis].values, dims=self.data[axis].dims) for axis in "xy")
        if self.on_cells:
            counted = self.centres.notnull()
            counted = counted | ~counted.any("k")  # a column with no active cell has a place too
            return x.where(counted).mean("k"), y.where(counted).mean("k")
        if self.dim in (*x.dims, *y.dims):
            raise InputError(f"{self.source} is a well. Give the horizon as a depth.")
        y, x = xr.broadcast(y.astype(float), x.astype(float))
        east, north = frame_of(self.data).to_map(x, y)
        return east, north

    def nearest(self, east: float, north: float) -> dict[str, int]:
        """The index of the column at a map position."""
        x, y = (position.values for position in self.positions)
        distance = np.nan_to_num(np.hypot(x - east, y - north), nan=np.inf)
        steps = [np.hypot(np.diff(x, axis=n), np.diff(y, axis=n)).ravel() for n in range(x.ndim)]
        widest_step = np.nanmax(np.concatenate([[1.0], *steps]))
        if distance.min() > widest_step:
            raise InputError(
                f"{argument('trace', (east, north))} is off the map, which spans "
                f"{np.nanmin(x):.0f} to {np.nanmax(x):.0f} m east and {np.nanmin(y):.0f} to "
                f"{np.nanmax(y):.0f} m north"
            )
        index = np.unravel_index(distance.argmin(), distance.shape)
        return {str(dim): int(n) for dim, n in zip(self.positions[0].dims, index, strict=True)}
