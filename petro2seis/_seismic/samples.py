"""Cubes, cells, meshes and synthetics alike, as columns of samples with a top and a base."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument, command
from petro2seis._base.errors import InputError
from petro2seis._cube.mesh_map import MeshMap, columns_for_a_map
from petro2seis._grid.corner_point import CELL_DIMS
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.mesh_extent import MeshExtent
from petro2seis._grid.result import name_of
from petro2seis._grid.upright import frame_of, lateral_dims, upright

_CELLS_AT_ONCE = 2**19


class ColumnSamples:
    """Samples lie along `dim`. `placing` is what `faces` needs of them, in `unit` and still unread.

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
        self.placing = self._placing()

    def _placing(self) -> xr.Dataset:
        data = self.data
        if self.in_time and data.sizes["twt"] > 1:
            centres = data["twt"].variable.to_base_variable()
            thickness = xr.Variable("twt", np.gradient(centres.values))
        elif "thickness" in data.coords:
            centres, thickness = data["z"].variable.to_base_variable(), data["thickness"].variable
        else:
            raise InputError(f"{self.source} does not say how thick its cells or samples are")
        placing = xr.Dataset({"sample_centre": centres, "sample_thickness": thickness})
        if self.on_cells and "active" in data.variables:
            placing["sample_is_active"] = data["active"].variable
        return placing

    def _slabs(self, rows: slice = slice(None)) -> Iterator[dict[str, slice]]:
        """These rows along `dim`, a few at a time."""
        count = self.placing.sizes[self.dim]
        start, stop, _ = rows.indices(count)
        step = max(1, _CELLS_AT_ONCE * count // self.placing["sample_centre"].size)
        return ({self.dim: slice(row, min(row + step, stop))} for row in range(start, stop, step))

    def _faces_at(self, slab: dict[str, slice]) -> tuple[xr.DataArray, xr.DataArray]:
        return faces(self.placing.isel(slab).compute())

    def span(self, rows: slice = slice(None)) -> tuple[xr.DataArray, xr.DataArray]:
        """The highest top and the deepest base in these rows, by column if columns differ."""
        top = base = xr.DataArray(np.nan)
        for tops, bases in map(self._faces_at, self._slabs(rows)):
            top = xr.apply_ufunc(np.fmin, top, tops.min(self.dim))
            base = xr.apply_ufunc(np.fmax, base, bases.max(self.dim))
        return top, base

    def rows_between(self, start: float, end: float) -> np.ndarray:
        """The rows along `dim` in which some sample reaches between these two levels."""
        met = []
        for tops, bases in map(self._faces_at, self._slabs()):
            is_met = (bases > start) & (tops < end)
            met.append(is_met.any([dim for dim in is_met.dims if dim != self.dim]).values)
        return np.flatnonzero(np.concatenate(met))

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
        if self.on_cells:
            return self._positions_of_cells()
        x, y = (xr.DataArray(self.data[axis].values, dims=self.data[axis].dims) for axis in "xy")
        if self.dim in (*x.dims, *y.dims):
            raise InputError(f"{self.source} is a well. Give the horizon as a depth.")
        y, x = xr.broadcast(y.astype(float), x.astype(float))
        east, north = frame_of(self.data).to_map(x, y)
        return east, north

    def _positions_of_cells(self) -> tuple[xr.DataArray, xr.DataArray]:
        """A column with no active cell has a place too, which is the mean of all its cells."""
        # On (x or y, active cells or all, j, i).
        totals, counts = np.zeros((2, 2, 2, *(self.data.sizes[dim] for dim in self.lateral)))
        for slab in self._slabs():
            is_active = self._faces_at(slab)[0].notnull().transpose(*CELL_DIMS)
            for axis, total, count in zip("xy", totals, counts, strict=True):
                part = self.data[axis].variable.isel(slab, missing_dims="ignore")
                values = part.to_base_variable().compute().set_dims(dict(is_active.sizes)).values
                counted = ~np.isnan(values) & np.stack(np.broadcast_arrays(is_active, True))
                total += np.where(counted, values, 0).sum(axis=1, dtype=float)
                count += counted.sum(axis=1)
        with np.errstate(invalid="ignore"):
            means = totals / counts
        east, north = np.where(counts[:, 0] > 0, means[:, 0], means[:, 1])
        return xr.DataArray(east, dims=self.lateral), xr.DataArray(north, dims=self.lateral)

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


def faces(placing: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """The tops and bases of a part of `placing`, as lazy as that is; NaN for an inactive cell."""
    centres, half = placing["sample_centre"].astype(float), placing["sample_thickness"] / 2
    if "sample_is_active" in placing:
        centres = centres.where(placing["sample_is_active"] != 0)
    return (centres - half).drop_attrs(deep=False), (centres + half).drop_attrs(deep=False)
