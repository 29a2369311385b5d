"""Cutting a mesh with lines about as close as its cells, to give it columns."""

from math import sqrt

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._cube.intervals import Intervals, Tile
from petro2seis._cube.sources.mesh import Mesh
from petro2seis._cube.volume import columns_over
from petro2seis._grid.mesh import CELL
from petro2seis._grid.mesh_columns import MeshColumns
from petro2seis._grid.regular import CubeGeometry

_FEWEST_ROWS = 2**19  # that the lines of any mesh may have
_CRACK = 0.01  # m; a narrower gap belongs to the cell above
_THINNEST = 1e-6  # m


def mesh_columns(grid: xr.Dataset) -> MeshColumns:
    """The lines through the active cells, and where each cell's centre lies on the nearest."""
    source = Mesh(grid)
    geometry = _lattice(source, grid.sizes[CELL])
    tile = Tile(range(geometry.shape[1]), range(geometry.shape[0]))
    intervals = source.intersect(geometry, tile)
    used, lines = np.unique(_nearest_lines(grid, geometry, intervals), return_inverse=True)

    line = np.repeat(np.arange(tile.size), np.diff(intervals.starts))
    kept = np.isin(line, used) & (intervals.bases > intervals.tops)
    line, tops, bases = (
        np.searchsorted(used, line[kept]),
        intervals.tops[kept],
        intervals.bases[kept],
    )
    cells = intervals.selection[intervals.cells[kept]]
    under_gaps = 1 + np.flatnonzero((line[1:] == line[:-1]) & (tops[1:] - bases[:-1] > _CRACK))
    is_gap = np.insert(np.zeros(len(line), bool), under_gaps, True)
    line, cells = (np.insert(each, under_gaps, each[under_gaps]) for each in (line, cells))
    starts = np.searchsorted(line, np.arange(len(used) + 1))
    last_bases = bases[np.cumsum(~is_gap)[starts[1:] - 1] - 1]
    tops = np.insert(tops, under_gaps, bases[under_gaps - 1])
    bases = np.roll(tops, -1)
    bases[starts[1:] - 1] = last_bases
    thickness = np.maximum(bases - tops, _THINNEST)

    # With each line moved below the one before it, one search finds every cell's row.
    depths, apart = grid["z"].values, 2 * (np.ptp(tops) + 1)
    wanted = lines * apart + depths.clip(tops[starts[lines]], tops.max())
    rows = np.searchsorted(line * apart + tops, wanted, side="right") - 1
    places = np.array(geometry.to_map(*tile.lines(geometry)))[:, used]
    shares = (depths - tops[rows]) / thickness[rows]
    return MeshColumns(starts, tops, thickness, cells, is_gap, places, lines, rows, shares)


def _lattice(source: Mesh, cells: int) -> CubeGeometry:
    """One line a cell along each axis, or three, so that a box of cells is cut at their centres."""
    cube = CubeGeometry((0.0, 0.0, 0.0), (1.0, 1.0, 1.0), (1, 1, 1), source.direction())
    box = source.bounds(cube.frame)[:2]
    side = np.median(np.maximum(*map(abs, source.cell_sides(cube.frame))), axis=0)
    counts = np.rint(np.ptp(box, axis=1) / np.maximum(side, _THINNEST)).clip(1)
    most = max(_FEWEST_ROWS, 2 * cells) / source.cells_a_line
    if 9 * counts.prod() <= most:
        counts = np.where(counts > 1, 3 * counts, 1)
    elif counts.prod() > most:
        counts = np.ceil(counts * sqrt(most / counts.prod()))
    return columns_over(cube, box, counts.astype(int).tolist())


def _nearest_lines(grid: xr.Dataset, geometry: CubeGeometry, intervals: Intervals) -> np.ndarray:
    """For each cell. A line that enters through a leaning side lacks the top of its column."""
    from scipy.ndimage import distance_transform_edt

    (nx, ny, _), (dx, dy, _) = geometry.shape, geometry.spacing
    meets = np.diff(intervals.starts) > 0
    if not meets.any():
        raise InputError("the mesh's cells are too scattered to have columns")
    is_whole = meets & ~intervals.steep_ends[:, 0]
    lacking = ~(is_whole if is_whole.any() else meets).reshape(ny, nx)
    j, i = distance_transform_edt(lacking, (dy, dx), return_distances=False, return_indices=True)
    x, y = geometry.to_local(grid["x"].values, grid["y"].values)
    own = np.rint(y / dy).clip(0, ny - 1).astype(int), np.rint(x / dx).clip(0, nx - 1).astype(int)
    return np.asarray((j * nx + i)[own])
