"""How far a mesh reaches, how large its cells are, and whether it is a section."""

from collections.abc import Mapping
from functools import cached_property
from math import atan2, degrees

import numpy as np
import xarray as xr

from petro2seis._base.wording import counted
from petro2seis._grid.line import MapLine
from petro2seis._grid.mesh import NO_NODE, CellType, MeshCells
from petro2seis._grid.regular import MapFrame

_SAMPLE = 5000  # cells that stand for all
_PLURALS = {"tetrahedron": "tetrahedra", "hexahedron": "hexahedra"}


class MeshExtent:
    """The measures of a mesh as a whole."""

    def __init__(self, mesh: xr.Dataset) -> None:
        self.cells = cells = MeshCells.of(mesh)
        is_used = np.zeros(len(cells.nodes), bool)
        is_used[cells.cell_nodes[cells.cell_nodes != NO_NODE]] = True
        self.nodes = cells.nodes[is_used]
        """Those that some cell has."""
        picks = np.random.default_rng(0).permutation(len(cells.types))[:_SAMPLE]
        some = cells.cell_nodes[picks]
        self._corners = cells.nodes[np.where(some == NO_NODE, some[:, :1], some)]

    def bounds(self, frame: MapFrame | None = None) -> np.ndarray:
        """The box around the nodes, on (x, y or depth; low or high)."""
        return np.array([[each.min(), each.max()] for each in _local(self.nodes, frame)])

    def cell_size(self, frame: MapFrame | None = None) -> np.ndarray:
        """How far the median cell reaches along x, y and depth."""
        return np.median(np.ptp(_local(self._corners, frame), axis=-1), axis=-1)

    @cached_property
    def section(self) -> MapLine | None:
        """From end to end, if the cells are flat, or each spans the whole width of the mesh."""
        if self.cells.is_section:
            return self._middle_line(_frame_along(*self.cells.section_plane()[1]))
        principal = np.linalg.eigh(np.cov(self.nodes[:, :2].T)).eigenvectors.T[::-1]
        for heading in (*np.eye(2), *principal * np.copysign(1, principal[:, :1])):
            frame = _frame_along(*heading)
            widths = np.ptp(_local(self._corners, frame)[1], axis=-1)
            if widths.min() > 0.99 * np.ptp(self.bounds(frame)[1]):
                return self._middle_line(frame)
        return None

    @property
    def frame(self) -> MapFrame:
        """Its x runs along a section, and east for any other mesh."""
        return _frame_along(*self.section.heading) if self.section else MapFrame()

    def _middle_line(self, frame: MapFrame) -> MapLine:
        ends, across, _ = self.bounds(frame)
        return MapLine(*(frame.to_map(float(end), float(across.mean())) for end in ends))


def cell_counts(cells: MeshCells) -> dict[str, int]:
    """How many cells have each shape, by its name."""
    codes, counts = np.unique(cells.types, return_counts=True)
    return {CellType(code).name: int(n) for code, n in zip(codes, counts, strict=True)}


def in_words(counts: Mapping[str, int]) -> list[str]:
    """['1,200 hexahedra', '1 wedge']"""
    return [counted(n, name, _PLURALS.get(name, "")) for name, n in counts.items()]


def _frame_along(east: float, north: float) -> MapFrame:
    return MapFrame(rotation=degrees(atan2(north, east)))


def _local(points: np.ndarray, frame: MapFrame | None) -> np.ndarray:
    """From (..., xyz) on the map to (xyz, ...) in a frame."""
    x, y, depth = np.moveaxis(points, -1, 0)
    return np.array([*(frame or MapFrame()).to_local(x, y), depth])
