"""Which points each cell of a piece has."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._grid.mesh import FLAT_TYPES, NO_NODE, NODE_COUNTS, CellType

MAX_NODES = 64  # of a cell, on average: those of a cubic hexahedron
_STRIP, _POLYGON, _PIXEL, _VOXEL, _CURVED_POLYGON = 6, 7, 8, 11, 36
_CORNERS = NODE_COUNTS | {_PIXEL: 4, _VOXEL: 8}
# Cells of a higher order list their corners first, so they count as the straight cell.
_CURVED: dict[int, tuple[int, ...]] = {
    CellType.triangle: (22, 34, 69, 76),
    CellType.quadrilateral: (23, 28, 30, 70, 77),
    CellType.tetrahedron: (24, 71, 78),
    CellType.hexahedron: (25, 29, 33, 72, 79),
    CellType.wedge: (26, 31, 32, 73, 80),
    CellType.pyramid: (27, 37, 74, 81),
}
_POINTS_AND_LINES = (0, 1, 2, 3, 4, 21, 35, 68, 75)
_SURFACES = (*FLAT_TYPES, _STRIP, _POLYGON, _PIXEL, _CURVED_POLYGON)


class Topology(NamedTuple):
    """The cells of a piece."""

    corners: np.ndarray
    """On (cell, 8), with `NO_NODE` after a cell's last."""
    types: np.ndarray

    @property
    def dimensions(self) -> np.ndarray:
        """3 for a solid, 2 for a surface, and 1 for a line or a point."""
        kinds = [np.isin(self.types, _POINTS_AND_LINES), np.isin(self.types, _SURFACES)]
        return np.select(kinds, [1, 2], 3)


def listed_cells(
    connectivity: np.ndarray, ends: np.ndarray, codes: np.ndarray, points: int, path: Path
) -> Topology:
    """Of an unstructured grid, in which each cell's points end at its item of `ends`."""
    counts = np.diff(ends, prepend=0)
    if (outside := np.flatnonzero((connectivity < 0) | (connectivity >= points))).size:
        cell = np.searchsorted(ends, outside[0], side="right") + 1
        raise InputError(
            f"{path} is damaged: cell {cell} has the point {connectivity[outside[0]]}, which is "
            f"out of range. Its piece has {points} points, numbered from 0."
        )
    types = codes.copy()
    for straight, curved in _CURVED.items():
        types[np.isin(codes, curved)] = straight
    for straight in FLAT_TYPES:
        types[(codes == _POLYGON) & (counts == _CORNERS[straight])] = straight
    corners = np.full((len(codes), 8), NO_NODE, np.int32)
    for code, count in _CORNERS.items():
        cells = np.flatnonzero(types == code)
        is_wrong = np.where(codes[cells] == code, counts[cells] != count, counts[cells] < count)
        if (wrong := cells[is_wrong]).size:
            raise InputError(
                f"{path} is damaged: cell {wrong[0] + 1} has {counts[wrong[0]]} points, which "
                f"does not suit its type, {codes[wrong[0]]}"
            )
        starts = ends[cells] - counts[cells]
        for corner in range(count):
            corners[cells, corner] = connectivity[starts + corner]
    return Topology(corners, types)


def structured_cells(shape: tuple[int, ...]) -> Topology:
    """Of a structured grid with this many points along (z, y, x)."""
    numbers = np.arange(np.prod(shape)).reshape(shape).squeeze()
    cells = int(np.prod([max(1, size - 1) for size in shape]))
    corners = np.full((cells, 8), NO_NODE, np.int32)
    for corner, sides in enumerate(np.ndindex((2,) * numbers.ndim)):
        window = tuple(slice(1, None) if side else slice(-1) for side in sides)
        corners[:, corner] = numbers[window].ravel()
    # Like a voxel's and a pixel's, these corners go row by row.
    return Topology(corners, np.full(cells, {3: _VOXEL, 2: _PIXEL}.get(numbers.ndim, 0)))


def corner_means(values: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """For each cell, the mean of the values on its corners."""
    total = np.zeros(len(corners))
    for points in corners.T:
        total += np.where(points == NO_NODE, 0, values[points])
    return np.asarray(total / np.maximum((corners != NO_NODE).sum(axis=1), 1))
