"""(k, j, i) cells with eight free corners: a corner-point grid where they allow it, else a mesh."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.wording import counted
from petro2seis._grid.corner_point import CELL_DIMS, PillarGeometry, along_pillars, cell_coordinates
from petro2seis._grid.mesh import CELL, CellType
from petro2seis._readers.mesh import ROUND_FACES, mesh_coordinates
from petro2seis._readers.values import beside_coordinates

_OFF_PILLAR = 0.002  # of a cell's narrower side: the rounding of a file, and no bend


def _edges(corners: np.ndarray, used: np.ndarray) -> Iterator[tuple[tuple[slice, ...], np.ndarray]]:
    """One corner of a layer's cells at a time: their pillars, and (j, i, xyz) or NaN if unused."""
    _, ny, nx = used.shape
    for layer, is_used in zip(corners, used, strict=True):
        for side, j, i in np.ndindex(2, 2, 2):
            points = np.where(is_used[..., None], layer[:, :, side, j, i], np.nan)
            yield (slice(j, j + ny), slice(i, i + nx)), points


def _pillar_ends(corners: np.ndarray, used: np.ndarray) -> np.ndarray:
    """The shallowest and the deepest corner on each pillar; NaN on one that no used cell has."""
    _, ny, nx = used.shape
    ends = np.full((ny + 1, nx + 1, 2, 3), np.nan)
    ends[..., 2] = np.inf, -np.inf
    for pillars, points in _edges(corners, used):
        for end, is_beyond in enumerate((np.less, np.greater)):
            known = ends[pillars][:, :, end]
            np.copyto(known, points, where=is_beyond(points[..., 2:], known[..., 2:]))
    return ends


def _lie_on(pillars: np.ndarray, corners: np.ndarray, active: np.ndarray) -> bool:
    """Whether the active cells are upright, with every corner on its pillar."""
    for layer, is_active in zip(corners, active, strict=True):
        cells = layer[is_active]
        if ((cells[:, 1, ..., 2] - cells[:, 0, ..., 2]).sum(axis=(1, 2)) < 0).any():
            return False
        sides = [np.diff(cells[..., :2], axis=axis).mean(axis=(1, 2, 3)) for axis in (2, 3)]
        tolerance = _OFF_PILLAR * np.linalg.norm(sides, axis=-1).min(axis=0)
        for where, points in _edges(layer[None], is_active[None]):
            for axis in (0, 1):
                off = along_pillars(pillars[where], axis, points[..., 2]) - points[..., axis]
                if (np.abs(off[is_active]) > tolerance).any():
                    return False
    return True


def _pillar_geometry(corners: np.ndarray, active: np.ndarray) -> PillarGeometry | None:
    pillars = _pillar_ends(corners, active)
    unused = np.isnan(pillars[..., 0, 0])
    placed = np.isfinite(corners).all(axis=(3, 4, 5, 6))
    if unused.any():
        pillars[unused] = _pillar_ends(corners, placed)[unused]
    if (unplaced := np.isnan(pillars[..., 0, 0])).any():
        from scipy.ndimage import distance_transform_edt

        nearest = distance_transform_edt(unplaced, return_distances=False, return_indices=True)
        pillars = pillars[tuple(nearest)]
    if not _lie_on(pillars, corners, active):
        return None
    depths = corners[..., 2].copy()
    depths[~placed] = pillars[..., 0, 2].min()
    zcorn = depths.transpose(0, 3, 1, 4, 2, 5).ravel()
    return PillarGeometry(active.shape, pillars, zcorn.__getitem__)


def _of_active(active: np.ndarray, block: np.ndarray, block_info: dict) -> np.ndarray:
    start, stop = block_info[0]["array-location"][-3]
    return block[..., active[start:stop]]


def _on_cells(variable: xr.Variable, active: np.ndarray, chunks: tuple[int, ...]) -> xr.Variable:
    """A variable's active cells in one row, still lazy, and with a chunk for the same layers."""
    values = variable.transpose(..., *CELL_DIMS).chunk(dict(zip(CELL_DIMS, chunks, strict=True)))
    starts = np.cumsum([0, *values.data.chunks[-3]])[:-1]
    counts = np.add.reduceat(active.sum(axis=(1, 2)), starts)
    cells = da.map_blocks(
        partial(_of_active, active),
        values.data,
        chunks=(*values.data.chunks[:-3], tuple(counts.tolist())),
        drop_axis=(values.ndim - 2, values.ndim - 1),
        meta=np.empty((0,) * (values.ndim - 2), values.dtype),
    )
    if not counts.all():  # no chunk may be empty
        cells = cells.blocks[(slice(None),) * (cells.ndim - 1) + (np.flatnonzero(counts).tolist(),)]
    return xr.Variable((*values.dims[:-3], CELL), cells, variable.attrs)


def _mesh_coordinates(
    corners: np.ndarray, active: np.ndarray, path: Path
) -> dict[str, xr.Variable]:
    nodes = corners[active].reshape(-1, 3)
    cell_nodes = np.arange(len(nodes)).reshape(-1, 8)[:, ROUND_FACES]
    return mesh_coordinates(
        nodes, cell_nodes, CellType.hexahedron, path, indices=np.argwhere(active)
    )


def hexahedral_grid(
    variables: Mapping[str, xr.Variable],
    corners: np.ndarray,
    active: np.ndarray,
    path: Path,
    chunks: tuple[int, ...],
) -> xr.Dataset:
    """A corner-point grid if the corners lie on straight pillars, and else a mesh of active cells.

    `variables` are on (k, j, i), perhaps after time, with k = 0 on top and NaN in inactive cells.
    `corners` is (k, j, i, k_side, j_side, i_side, xyz) in map metres, with depth positive down and
    k_side = 0 on top. Those of inactive cells may be NaN. `chunks` is a block of whole layers.
    The caller adds the dates and the attributes.
    """
    if not active.any():
        raise InputError(f"{path} has no active cell")
    corners = np.asarray(corners, np.float64)
    if (lost := active & ~np.isfinite(corners).all(axis=(3, 4, 5, 6))).any():
        cells = counted(int(lost.sum()), "active cell")
        raise InputError(f"{path} is damaged: the corners of {cells} are not finite")
    if geometry := _pillar_geometry(corners, active):
        coordinates = cell_coordinates(active, geometry, chunks)
    else:
        coordinates = _mesh_coordinates(corners, active, path)
        variables = {name: _on_cells(each, active, chunks) for name, each in variables.items()}
    taken = [*coordinates, *CELL_DIMS, CELL, "time"]
    return xr.Dataset(beside_coordinates(variables, taken), coordinates)
