"""A mesh as the columns of a map: the cells that the line down the middle of each one passes."""

from functools import partial
from math import floor, log10, sqrt

import numpy as np
import xarray as xr

from petro2seis._cube.intervals import Tile
from petro2seis._grid.mesh import CELL
from petro2seis._grid.mesh_extent import MeshExtent
from petro2seis._grid.regular import CubeGeometry

_PICTURE_SIDE = 400  # columns
_MOST_CROSSINGS = 4e6  # of a line and a cell, about; a mesh with more cells gets one for each


def columns_for_a_picture(extent: MeshExtent) -> CubeGeometry:
    """So narrow that the outlines of cells show."""
    lengths = np.ptp(extent.bounds(extent.frame), axis=1)[:2]
    step = max(lengths.max() / _PICTURE_SIDE, _cell_side(extent) / 20, _least_step(extent))
    counts = np.maximum(np.round(lengths / step), 1)
    return _columns(extent, np.where(lengths > 0, lengths / counts, step))


def columns_for_a_map(extent: MeshExtent) -> CubeGeometry:
    """Square ones of a round width, two or more to the median cell."""
    wanted = max(_cell_side(extent) / 2, _least_step(extent))
    decade = 10.0 ** floor(log10(wanted))
    step = max(n * decade for n in (1, 2, 2.5, 5, 10) if n * decade <= 1.001 * wanted)
    return _columns(extent, np.array([step, step]))


def _cell_side(extent: MeshExtent) -> float:
    return float(extent.cell_size(extent.frame)[: 1 if extent.section else 2].min())


def _least_step(extent: MeshExtent) -> float:
    """A bound on the memory that the crossings take."""
    count = len(extent.cells.types)
    share = count / max(count, _MOST_CROSSINGS)
    (length, width, _), box = extent.cell_size(extent.frame), extent.bounds(extent.frame)
    if extent.section:
        return float(length * share)
    # Small cells may fill a small part of a wide mesh.
    return float(max(sqrt(length * width * share), sqrt(np.ptp(box[:2], axis=1).prod()) / 1000))


def _columns(extent: MeshExtent, steps: np.ndarray) -> CubeGeometry:
    """Their middles lie within the mesh's box. A section gets one row, along its middle."""
    frame = extent.frame
    (west, east), (south, north), (top, base) = extent.bounds(frame)
    nx, ny = (max(1, round(n)) for n in np.array([east - west, north - south]) / steps)
    first = west + steps[0] / 2, south + steps[1] / 2
    if extent.section:
        ny, first = 1, (first[0], (south + north) / 2)
    origin = (*frame.to_map(*first), (top + base) / 2)
    return CubeGeometry(origin, (steps[0], steps[1], base - top), (nx, ny, 1), frame.rotation)


class MeshMap:
    """Each crossing of a line and a cell has a `column`, a `cell`, a `top` and a `base`.

    They are in the order of the columns, row by row, and top down in each.
    """

    def __init__(self, mesh: xr.Dataset, geometry: CubeGeometry) -> None:
        from petro2seis._cube.sources.mesh import Mesh  # compiled, so it is slow to import

        self.geometry, self._mesh = geometry, mesh
        nx, ny, _ = geometry.shape
        self.shape = ny, nx
        cut = Mesh(mesh).extruded(geometry).intersect(geometry, Tile(range(ny), range(nx)))
        self.column = np.repeat(np.arange(ny * nx), np.diff(cut.starts))
        self.cell, self.top, self.base = cut.selection[cut.cells], cut.tops, cut.bases

    def total(self, values: np.ndarray, start: int = 0) -> np.ndarray:
        """A map of the sum of values times their lengths. They are of the cells from `start` on."""
        own: np.ndarray | slice = slice(None)
        if len(values) < self._mesh.sizes[CELL]:
            own = np.flatnonzero((start <= self.cell) & (self.cell < start + len(values)))
        terms = values[self.cell[own] - start] * (self.base[own] - self.top[own])
        return self._summed(self.column[own], terms)

    def _summed(self, columns: np.ndarray, terms: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(columns, terms, self.shape[0] * self.shape[1]).reshape(self.shape)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """A map of the mean of those values that are not NaN, each by its length."""
        if np.iscomplexobj(values):
            return self.mean(values.real) + 1j * self.mean(values.imag)
        is_known = ~np.isnan(values)
        with np.errstate(invalid="ignore"):
            return self.total(np.where(is_known, values, 0)) / self.total(is_known)

    def count(self, cells: np.ndarray) -> np.ndarray:
        """A map of how many of these cells each line passes; one that none does, by its centre."""
        is_passed = np.isin(self.cell, cells)
        missed = np.setdiff1d(cells, self.cell[is_passed])
        x, y = self.geometry.to_local(*(self._mesh[axis].values[missed] for axis in "xy"))
        dx, dy, _ = self.geometry.spacing
        nearest = np.ravel_multi_index(np.rint([y / dy, x / dx]).astype(int), self.shape, "clip")
        return self._summed(np.concatenate([self.column[is_passed], nearest]))

    def uppermost(self, is_chosen: np.ndarray) -> np.ndarray:
        """A map of the first chosen cell down each column, or -1."""
        own = np.flatnonzero(is_chosen[self.cell])
        columns, first = np.unique(self.column[own], return_index=True)
        cells = np.full(self.shape, -1)
        cells.flat[columns] = self.cell[own[first]]
        return cells

    def span(self, is_chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Maps of the top and the base of the chosen cells; NaN where there are none."""
        own, (top, base) = is_chosen[self.cell], np.full((2, *self.shape), np.nan)
        np.fmin.at(top.ravel(), self.column[own], self.top[own])
        np.fmax.at(base.ravel(), self.column[own], self.base[own])
        return top, base

    def stacked(self) -> xr.Dataset:
        """The mesh's variables, lazily, on (level, y, x), with `z` and `thickness` likewise.

        A level is a place in the order down a column. All is NaN below a column's last cell.
        """
        level = np.arange(len(self.column)) - np.searchsorted(self.column, self.column)
        dims, levels = ("level", "y", "x"), level.max(initial=0) + 1

        def laid_out(values: np.ndarray, empty: float) -> xr.Variable:
            stack = np.full((levels, *self.shape), empty)
            stack.reshape(levels, -1)[level, self.column] = values
            return xr.Variable(dims, stack)

        cells, mesh = laid_out(self.cell, -1), self._mesh
        stacks = mesh.drop_dims([CELL, "node", "xyz", "corner"], errors="ignore")
        for name, values in mesh.data_vars.items():
            if CELL in values.dims and values.dtype.kind in "iuf":
                stacks[name] = xr.apply_ufunc(
                    partial(_taken, cells.values),
                    values.variable.chunk(dict.fromkeys(values.dims, 1) | {CELL: -1}),
                    input_core_dims=[[CELL]],
                    output_core_dims=[dims],
                    dask="parallelized",
                    keep_attrs=True,
                    output_dtypes=[np.float32],
                    dask_gufunc_kwargs={"output_sizes": dict(cells.sizes)},
                )
        placing = self.geometry.coordinates()
        return stacks.assign_coords(
            x=placing["x"],
            y=placing["y"],
            z=laid_out((self.top + self.base) / 2, np.nan),
            thickness=laid_out(self.base - self.top, np.nan),
        ).assign_attrs(self.geometry.attributes())


def _taken(cells: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.where(cells >= 0, values[..., cells], np.nan).astype(np.float32)
