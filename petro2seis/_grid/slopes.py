"""The slope of each simulator cell, from its own corners, so that a fault's throw is no slope."""

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._grid.corner_point import CELL_DIMS, CORNER_DIMS, PILLAR_DIMS, along_pillars


def cell_slopes(grid: xr.Dataset) -> tuple[xr.Variable, xr.Variable]:
    """The depth gradient of each cell's mid-surface, eastward and northward. Both are lazy."""
    corners = da.asarray(grid.variables["corner_depth"].transpose(*CORNER_DIMS).data)
    slopes = da.map_blocks(
        _slopes,
        corners.rechunk(dict.fromkeys(range(1, 6), -1)),
        pillars=np.asarray(grid.variables["pillars"].transpose(*PILLAR_DIMS).values, float),
        drop_axis=(1, 3, 5),
        meta=np.empty((0, 0, 0), complex),
    )
    return xr.Variable(CELL_DIMS, slopes.real), xr.Variable(CELL_DIMS, slopes.imag)


def _slopes(corners: np.ndarray, pillars: np.ndarray) -> np.ndarray:
    """As east + i north, so that one task gives both. A cell with no area has NaN."""
    middle = corners.mean(axis=1, dtype=float)
    layers, rows, _, columns, _ = middle.shape
    along_i, along_j = np.zeros((2, 3, layers, rows, columns))
    for j, i in np.ndindex(2, 2):
        depth, own = middle[:, :, j, :, i], pillars[j : j + rows, i : i + columns]
        corner = np.stack([along_pillars(own, 0, depth), along_pillars(own, 1, depth), depth])
        along_i += (2 * i - 1) * corner
        along_j += (2 * j - 1) * corner
    east, north, down = np.cross(along_i, along_j, axis=0)
    with np.errstate(invalid="ignore"):
        return -(east + 1j * north) / np.where(down == 0, np.nan, down)
