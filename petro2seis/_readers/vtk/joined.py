"""The pieces of a snapshot as one set of cells, without ghosts, wells and faults."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, log
from petro2seis._base.wording import counted
from petro2seis._grid.mesh import NO_NODE
from petro2seis._readers.mesh import checked_cells
from petro2seis._readers.vtk.cells import corner_means
from petro2seis._readers.vtk.links import Snapshot
from petro2seis._readers.vtk.piece import Piece, PieceColumn

_ABSENT_CELL, _HIDDEN_POINT = 1 | 8 | 32, 2  # bits of vtkGhostType: duplicate, refined and hidden


class KeptCells(NamedTuple):
    """Those of one piece that the grid has."""

    cells: np.ndarray
    corners: np.ndarray

    def values(self, column: PieceColumn | None) -> np.ndarray:
        """On these cells. They are NaN if the piece lacks the array."""
        if column is None or not self.cells.size:
            return np.full(self.cells.size, np.nan)
        stored = column.read()
        if not column.on_points:
            return np.asarray(stored[self.cells])
        if stored.dtype.kind != "f":  # codes have no mean
            return np.asarray(stored[self.corners[:, 0]])
        return corner_means(stored, self.corners)


class JoinedCells:
    """The rock's cells, in the order of the files. `alike` have the same mesh, and may mask it."""

    def __init__(self, snapshot: Snapshot, alike: Sequence[Snapshot]) -> None:
        self._pieces = snapshot.pieces
        topologies = [piece.topology() for piece in self._pieces]
        dimension = max(2, *(each.dimensions.max() for each in topologies))
        self.kept: list[KeptCells] = []
        points, corners, types, thin, nodes = [], [], [], 0, 0
        for number, (piece, topology) in enumerate(zip(self._pieces, topologies, strict=True)):
            is_kept = topology.dimensions == dimension
            thin += int((~is_kept).sum())
            for other in alike:
                is_kept &= _is_present(other.pieces[number], topology.corners)
            own = topology.corners[is_kept]
            self.kept.append(KeptCells(np.flatnonzero(is_kept), own))
            is_used = np.zeros(piece.point_count, bool)
            is_used[own[own != NO_NODE]] = True
            renumbered = np.append(nodes + np.cumsum(is_used) - 1, NO_NODE).astype(np.int32)
            points.append(piece.points()[is_used])
            corners.append(renumbered[own])
            types.append(topology.types[is_kept])
            nodes += len(points[-1])
        self.points, self.corners, self.types = map(np.concatenate, (points, corners, types))
        if not self.types.size:
            raise InputError(f"{snapshot.path} has no active cells with an area or a volume")
        if (self.corners[:, 0] == NO_NODE).any():  # of a kind that this refuses by name
            checked_cells(self.points, self.corners, self.types, snapshot.path)
        if thin:
            log.info(f"{counted(thin, 'cell')} of wells, faults or boundaries are left out")

    def indices(self, nodes: np.ndarray) -> np.ndarray | None:
        """On (cell, kji) with k = 0 on top, if the pieces are parts of one structured grid."""
        if not all(piece.shape for piece in self._pieces):
            return None
        parts = [
            np.transpose(np.unravel_index(kept.cells, piece.cell_shape)) + piece.first[::-1]
            for piece, kept in zip(self._pieces, self.kept, strict=True)
        ]
        indices = np.concatenate(parts) - np.min(
            [each.first[::-1] for each in self._pieces], axis=0
        )
        sizes = (indices.max(axis=0) + 1).tolist()
        if prod(sizes) >= 2**31 or _has_repeats(np.ravel_multi_index(indices.T, sizes)):
            return None
        centres = np.transpose([corner_means(along, self.corners) for along in nodes.T])
        steps = np.linalg.lstsq(indices - indices.mean(axis=0), centres - centres.mean(axis=0))[0]
        lengths = np.linalg.norm(steps, axis=1)
        # An axis of one cell counts the layers unless another is steep.
        steepness = np.where(np.ptp(indices, axis=0), abs(steps[:, 2]) / (lengths + 1e-30), 0.5)
        down = int(steepness.argmax())
        if np.ptp(indices[:, down]) and steps[down, 2] < 0:
            indices[:, down] = sizes[down] - 1 - indices[:, down]
        return np.asarray(indices[:, [down, *(axis for axis in range(3) if axis != down)]])


def _has_repeats(numbers: np.ndarray) -> bool:
    return not np.diff(np.sort(numbers)).all()


def _is_present(piece: Piece, corners: np.ndarray) -> np.ndarray:
    """False for cells that are inactive or hidden, or belong to another piece."""
    is_present = np.ones(piece.cell_count, bool)
    for name, column in piece.columns_on("CellData").items():
        if name == "ghostRank":
            is_present &= column.read() < 0
        elif name == "vtkGhostLevels":
            is_present &= column.read() == 0
        elif name == "vtkGhostType" and column.array.dtype.kind != "f":
            is_present &= column.read() & _ABSENT_CELL == 0
        elif name.lower() == "actnum":
            is_present &= column.read() > 0
    marks = piece.columns_on("PointData").get("vtkGhostType")
    if marks and marks.array.dtype.kind != "f":
        is_present &= corner_means(marks.read() & _HIDDEN_POINT, corners) == 0
    return is_present
