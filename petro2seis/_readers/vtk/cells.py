"""VTK's kinds of cell, as the corners that a mesh takes."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError

TRIANGLE, QUADRILATERAL, TETRAHEDRON, HEXAHEDRON, WEDGE, PYRAMID = 5, 9, 10, 12, 13, 14
MAX_NODES = 64  # of a cell, on average: those of a cubic hexahedron
_POLYGON = 7
_CORNERS = {TRIANGLE: 3, QUADRILATERAL: 4, TETRAHEDRON: 4, HEXAHEDRON: 8, WEDGE: 6, PYRAMID: 5}
# Cells of a higher order list their corners first, so they count as the straight cell.
_CURVED = {
    TRIANGLE: (22, 34, 69, 76),
    QUADRILATERAL: (23, 28, 30, 70, 77),
    TETRAHEDRON: (24, 71, 78),
    HEXAHEDRON: (25, 29, 33, 72, 79),
    WEDGE: (26, 31, 32, 73, 80),
    PYRAMID: (27, 37, 74, 81),
}
# A pixel and a voxel count their corners row by row, and not round a face.
_IN_ROWS = {8: QUADRILATERAL, 11: HEXAHEDRON}
_ROUND_A_FACE = [0, 1, 3, 2, 4, 5, 7, 6]
_POINTS_AND_LINES = (0, 1, 2, 3, 4, 21, 35, 68, 75)
_SURFACES = (TRIANGLE, 6, _POLYGON, 8, QUADRILATERAL, 36, *_CURVED[5], *_CURVED[9])
_NAMES = {
    6: "a strip of triangles",
    _POLYGON: "a polygon of more than four corners",
    15: "a pentagonal prism",
    16: "a hexagonal prism",
    41: "a convex point set",
    42: "a polyhedron",
}


class Topology(NamedTuple):
    """Which points each cell has."""

    corners: np.ndarray
    """On (cell, 8), with -1 after a cell's last."""
    types: np.ndarray
    """One of the six straight kinds, or else the file's own code."""
    dimensions: np.ndarray
    """3 for a solid, 2 for a surface, and 1 for a line or a point."""


def listed_cells(
    connectivity: np.ndarray, ends: np.ndarray, codes: np.ndarray, points: int, path: Path
) -> Topology:
    """Of an unstructured grid, in which each cell's points end at its item of `ends`."""
    counts = np.diff(ends, prepend=0)
    if (outside := np.flatnonzero((connectivity < 0) | (connectivity >= points))).size:
        cell = np.searchsorted(ends, outside[0], side="right")
        raise InputError(
            f"{path}: cell {cell} names the point {connectivity[outside[0]]}, which is out of "
            f"range, as the points are 0 to {points - 1}. The file is damaged."
        )
    types = codes.copy()
    for straight, curved in _CURVED.items():
        types[np.isin(codes, curved)] = straight
    for code, straight in _IN_ROWS.items():
        types[codes == code] = straight
    for straight in (TRIANGLE, QUADRILATERAL):
        types[(codes == _POLYGON) & (counts == _CORNERS[straight])] = straight
    corners = np.full((len(codes), 8), -1)
    for straight, count in _CORNERS.items():
        cells = np.flatnonzero(types == straight)
        is_curved = np.isin(codes[cells], _CURVED[straight])
        if (wrong := cells[np.where(is_curved, counts[cells] < count, counts[cells] != count)]).size:
            raise InputError(
                f"{path}: cell {wrong[0]} has {counts[wrong[0]]} points, which does not suit its "
                f"type, {codes[wrong[0]]}. The file is damaged."
            )
        starts = ends[cells] - counts[cells]
        for corner in range(count):
            corners[cells, corner] = connectivity[starts + corner]
    in_rows = np.isin(codes, list(_IN_ROWS))
    corners[in_rows] = corners[in_rows][:, _ROUND_A_FACE]
    dimensions = np.select([np.isin(codes, _POINTS_AND_LINES), np.isin(codes, _SURFACES)], [1, 2], 3)
    return Topology(corners, types, dimensions)


def structured_cells(shape: tuple[int, ...]) -> Topology:
    """Of a structured grid with this many points along (z, y, x)."""
    numbers = np.arange(np.prod(shape)).reshape(shape).squeeze()
    cells = np.prod([max(1, size - 1) for size in shape])
    corners = np.full((cells, 8), -1)
    for corner, in_rows in enumerate(_ROUND_A_FACE[: 2**numbers.ndim]):
        sides = np.unravel_index(in_rows, (2,) * numbers.ndim)
        window = tuple(slice(1, None) if side else slice(-1) for side in sides)
        corners[:, corner] = numbers[window].ravel()
    code = {3: HEXAHEDRON, 2: QUADRILATERAL}.get(numbers.ndim, 0)
    return Topology(corners, np.full(cells, code), np.full(cells, numbers.ndim))


def refuse_other_kinds(types: np.ndarray, kept: np.ndarray, path: Path) -> None:
    """Raise if one of the `kept` cells is of a kind that a mesh cannot hold."""
    if (others := np.flatnonzero(kept & ~np.isin(types, list(_CORNERS)))).size:
        code = int(types[others[0]])
        raise InputError(
            f"{path}: cell {others[0]} is {_NAMES.get(code, 'of an unknown kind')} (type {code}), "
            "which is not supported. Split the cells first, as ParaView's Tetrahedralize does."
        )
