"""A grid with one-dimensional x, y and depth axes, as a source for a cube."""

import copy
from collections.abc import Hashable
from typing import Self

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._cube.intervals import Intervals, Tile
from petro2seis._cube.sources.extrusion import is_narrower_than_voxel, reach_across
from petro2seis._cube.sources.protocol import ModelWindow
from petro2seis._cube.sources.stacks import StackedSource
from petro2seis._dask import THIS_THREAD
from petro2seis._grid.axes import Horizontal, Vertical, horizontal_coordinate
from petro2seis._grid.regular import CubeGeometry, MapFrame, is_monotonic


class Rectilinear(StackedSource):
    """A `CubeSource` whose axes hold the centres of its cells.

    Cells meet halfway between their centres, unless the axis has CF bounds.
    """

    dear_to_intersect = False
    nbytes = 0  # but for its three axes

    def __init__(
        self, grid: xr.Dataset, across: Horizontal, down: Vertical, spacing: tuple[float, ...]
    ) -> None:
        self.dims = (str(down.depth.dims[0]), across.y_dim, across.x_dim)
        self._frame = MapFrame.of(grid)
        centres = (down.depth.values, across.y, across.x)
        names = (down.name, *(horizontal_coordinate(grid, axis) for axis in "yx"))
        self._falling = [d for d, at in zip(self.dims, centres, strict=True) if at[0] > at[-1]]
        self._z, self._y, self._x = (
            _edges(at, _stated_edges(grid, name, at), name, step)
            for at, name, step in zip(centres, names, spacing[::-1], strict=True)
        )
        # A lone position with no bounds gives a section no width of its own.
        self._widthless = [
            len(at) == 1 and _stated_edges(grid, name, at) is None
            for at, name in zip(centres[1:], names[1:], strict=True)
        ]
        self.shape = len(self._z) - 1, len(self._y) - 1, len(self._x) - 1

    def arrange(self, cells: xr.Dataset) -> xr.Dataset:
        """The cells with every axis rising, and with the axis that a section lacks."""
        sizes = zip(self.dims, self.shape, strict=True)
        lacking = {dim: size for dim, size in sizes if dim not in cells.dims}
        cells = cells.drop_vars(list(lacking), errors="ignore").expand_dims(lacking)
        return cells.isel(dict.fromkeys(self._falling, slice(None, None, -1)))

    def direction(self) -> float:
        """The bearing of the x axis."""
        return self._frame.rotation

    def has_level_top(self) -> bool:
        """It always has."""
        return True

    def cell_sides(self, frame: MapFrame) -> tuple[np.ndarray, np.ndarray]:
        """The sides of the median cell."""
        turn = MapFrame(0, 0, self._frame.rotation - frame.rotation)
        dx, dy = np.median(np.diff(self._x)), np.median(np.diff(self._y))
        return np.array([turn.to_map(dx, 0)]), np.array([turn.to_map(0, dy)])

    def bounds(self, frame: MapFrame) -> np.ndarray:
        """The box around the grid."""
        x, y = frame.to_local(*self._frame.to_map(self._x[[0, -1]], self._y[[0, -1], None]))
        return np.array([[x.min(), x.max()], [y.min(), y.max()], self._z[[0, -1]]])

    def has_rock(self) -> np.ndarray:
        """Every stack has."""
        return np.ones(self.shape[1:], bool)

    def layer_corners(self, stacks: np.ndarray) -> np.ndarray:
        """Faces are level, so one corner stands for all."""
        return np.repeat([[self._z[:-1]], [self._z[1:]]], len(stacks), axis=1)[None]

    def volume(self) -> float:
        """Of the whole grid."""
        return float(np.ptp(self._x) * np.ptp(self._y) * np.ptp(self._z))

    def extruded(self, geometry: CubeGeometry) -> Self:
        """With the faces of a section moved beyond the cube."""
        turn = MapFrame(0, 0, self._frame.rotation - geometry.rotation)
        widths = turn.to_map(0, np.ptp(self._y)), turn.to_map(np.ptp(self._x), 0)
        outward = reach_across(self.bounds(geometry.frame), geometry) * np.array([-1, 1])
        faces, wide = [self._y, self._x], copy.copy(self)
        for axis, width in enumerate(widths):
            is_narrow = is_narrower_than_voxel(np.array(width), geometry)
            if len(faces[axis]) == 2 and (is_narrow or self._widthless[axis]):
                faces[axis] = faces[axis] + outward
                wide.extruded_along += (axis,)
        wide._y, wide._x = faces
        return wide

    def surely_meets(self, geometry: CubeGeometry) -> bool:
        """There is no quicker test than to intersect."""
        return False

    def _locate(self, geometry: CubeGeometry, x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
        """The j and i at the cube's local positions; a point on a face takes the next cell."""
        x, y = self._frame.to_local(*geometry.to_map(x, y))
        return [np.searchsorted(e, at + 1e-6) - 1 for e, at in ((self._y, y), (self._x, x))]

    def window(self, geometry: CubeGeometry, tile: Tile) -> ModelWindow | None:
        """The rectangle of stacks around a tile's corners."""
        x, y = tile.positions(geometry)
        corners = self._locate(geometry, x[[0, -1]], y[[0, -1], None])
        j, i = (
            range(max(index.min(), 0), min(index.max() + 1, size))
            for index, size in zip(corners, self.shape[1:], strict=True)
        )
        return self._whole_stacks(j, i, self._z[0], self._z[-1]) if j and i else None

    def intersect(self, geometry: CubeGeometry, tile: Tile) -> Intervals:
        """Every layer of the stack that each line is in."""
        layers, ny, nx = self.shape
        j, i = self._locate(geometry, *tile.lines(geometry))
        inside = (j >= 0) & (j < ny) & (i >= 0) & (i < nx)
        used, stack = np.unique((j * nx + i)[inside], return_inverse=True)
        return Intervals(
            starts=np.concatenate([[0], np.cumsum(inside) * layers]),
            tops=np.tile(self._z[:-1], len(stack)),
            bases=np.tile(self._z[1:], len(stack)),
            cells=np.add.outer(stack * layers, np.arange(layers), dtype=np.int32).ravel(),
            ranks=np.tile(np.arange(layers, dtype=np.int32), len(stack)),
            selection=np.stack(np.divmod(used, nx), axis=-1),
        )


def _stated_edges(grid: xr.Dataset, name: Hashable, centres: np.ndarray) -> np.ndarray | None:
    """Each cell's two faces, from the axis's CF bounds or from a variable `thickness`."""
    axis = grid[name]
    bounds = axis.attrs.get("bounds")
    if bounds in grid.variables and grid[bounds].shape == (len(centres), 2):
        scale = linear(str(axis.attrs.get("units") or "m"), "m")[0]
        sign = -1 if np.dot(axis.values, centres) < 0 else 1
        return grid[bounds].compute(scheduler=THIS_THREAD).values.astype(float) * scale * sign
    if "thickness" in grid.variables and grid["thickness"].dims == axis.dims:
        scale = linear(str(grid["thickness"].attrs.get("units") or "m"), "m")[0]
        half = grid["thickness"].compute(scheduler=THIS_THREAD).values * scale / 2
        return np.stack([centres - half, centres + half], axis=-1)
    return None


def _edges(
    centres: np.ndarray, stated: np.ndarray | None, name: Hashable, voxel: float
) -> np.ndarray:
    """The faces of the cells along one axis, rising."""
    if not is_monotonic(centres):
        raise InputError(f"cube: the input's axis '{name}' must only rise or only fall")
    if stated is not None:
        low, high = np.sort(stated.min(axis=1)), np.sort(stated.max(axis=1))
        if not (abs(low[1:] - high[:-1]) <= 0.01 * np.mean(high - low)).all():
            raise InputError(
                f"cube: the bounds or thicknesses on the input's axis '{name}' leave gaps or "
                "overlaps between its cells. Correct them, or remove them."
            )
        return np.append(low, high[-1])
    centres = np.sort(centres)
    if len(centres) == 1:  # a section has no width of its own
        return centres + np.array([-voxel, voxel]) / 2
    between = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - between[0]], between, [2 * centres[-1] - between[-1]]])
