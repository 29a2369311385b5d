"""The layout of a mesh: cells with free corners, in any order, along one dimension."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import xarray as xr

CELL = "cell"
NO_NODE = -1
MESH_LAYOUT = {"nodes": ("node", "xyz"), "cell_nodes": (CELL, "corner"), "cell_type": (CELL,)}
_CELLS_AT_ONCE = 2**13


class CellType(IntEnum):
    """The shapes of cells, by VTK's codes."""

    triangle = 5
    quadrilateral = 9
    tetrahedron = 10
    hexahedron = 12
    wedge = 13
    pyramid = 14


FLAT_TYPES = (CellType.triangle, CellType.quadrilateral)
# The corners of each face, all going the same way round as seen from outside. A face of four
# corners need not be plane: it is the bilinear surface between its edges.
FACES: dict[int, tuple[tuple[int, ...], ...]] = {
    CellType.triangle: ((0, 1, 2),),
    CellType.quadrilateral: ((0, 1, 2, 3),),
    CellType.tetrahedron: ((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)),
    CellType.hexahedron: (
        (0, 3, 2, 1),
        (4, 5, 6, 7),
        (0, 1, 5, 4),
        (1, 2, 6, 5),
        (2, 3, 7, 6),
        (3, 0, 4, 7),
    ),
    CellType.wedge: ((0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)),
    CellType.pyramid: ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
}
NODE_COUNTS = {code: max(map(max, faces)) + 1 for code, faces in FACES.items()}


class CellMeasures(NamedTuple):
    """The place and size of each cell."""

    centres: np.ndarray
    """The mean of its nodes, on (cell, xyz)."""
    thickness: np.ndarray
    """The mean length of the vertical lines through it."""
    volumes: np.ndarray
    """In m3. Those of a section are for a width of 1 m."""


class MeshCells(NamedTuple):
    """The shapes of a mesh's cells, in memory."""

    nodes: np.ndarray
    """On (node, xyz), in map metres, with depth positive down."""
    cell_nodes: np.ndarray
    """On (cell, corner), from 0 and in VTK's order, with `NO_NODE` after a cell's last."""
    types: np.ndarray

    @classmethod
    def of(cls, ds: xr.Dataset) -> "MeshCells":
        """Those of a mesh, or of a result on one."""
        return cls(
            *(ds.variables[name].transpose(*dims).values for name, dims in MESH_LAYOUT.items())
        )

    @property
    def is_section(self) -> bool:
        """Whether the cells are triangles and quadrilaterals, which lie in one vertical plane."""
        return bool(self.types[0] in FLAT_TYPES)

    def batches(self) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """A type, some cells that have it, and their corners on (cell, corner, xyz), in turn."""
        for start in range(0, len(self.types), _CELLS_AT_ONCE):
            types = self.types[start : start + _CELLS_AT_ONCE]
            for code in np.unique(types).tolist():
                cells = start + np.flatnonzero(types == code)
                yield code, cells, self.nodes[self.cell_nodes[cells, : NODE_COUNTS[code]]]

    def measure(self) -> CellMeasures:
        """The centres, thicknesses and volumes, for either handedness."""
        count = len(self.types)
        measures = CellMeasures(np.empty((count, 3)), np.zeros(count), np.empty(count))
        for code, cells, corners in self.batches():
            points = np.ascontiguousarray(corners.T)
            centres = points.mean(axis=1)
            points -= centres[:, None]
            volumes, plan = _flat_size(points) if code in FLAT_TYPES else _solid_size(points, code)
            measures.centres[cells], measures.volumes[cells] = centres.T, volumes
            measures.thickness[cells] = volumes / np.where(plan > 0, plan, np.inf)
        return measures

    def section_plane(self) -> tuple[np.ndarray, np.ndarray]:
        """A map point on a section, and the unit vector along it, which does not point west."""
        points = self.nodes[self.cell_nodes[self.cell_nodes != NO_NODE], :2]
        axis = np.ptp(points, axis=0).argmax()
        first, last = points[points[:, axis].argmin()], points[points[:, axis].argmax()]
        along = (last - first) / (np.hypot(*(last - first)) or 1.0)
        return first, -along if along[0] < 0 else along


def _vector_area(face: np.ndarray) -> np.ndarray:
    """From points on (xyz, corner, cell). A triangle's last corner serves as its fourth too."""
    (ax, ay, az), (bx, by, bz) = face[:, 2] - face[:, 0], face[:, -1] - face[:, 1]
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx]) / 2


def _solid_size(points: np.ndarray, code: int) -> tuple[np.ndarray, np.ndarray]:
    """The volume by the divergence theorem, and the area seen from above."""
    volume, plan = np.zeros((2, points.shape[-1]))
    for corners in FACES[code]:
        face = points[:, corners]
        area = _vector_area(face)
        volume += (face.mean(axis=1) * area).sum(axis=0) / 3
        plan += np.abs(area[2]) / 2
    return np.abs(volume), plan


def _flat_size(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The area, and the length seen from above."""
    return np.linalg.norm(_vector_area(points), axis=0), np.hypot(*np.ptp(points[:2], axis=1))


def has_mesh(ds: xr.Dataset) -> bool:
    """Whether a Dataset has cells along `cell`, with their nodes."""
    return CELL in ds.dims and all(name in ds.variables for name in MESH_LAYOUT)
