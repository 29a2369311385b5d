"""Where the cells of a mesh lie: what a plane cuts from them, and the columns of their map."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._cube.mesh_map import MeshMap, columns_for_a_picture
from petro2seis._grid.line import MapLine
from petro2seis._grid.mesh import FACES
from petro2seis._grid.mesh_extent import MeshExtent
from petro2seis._plots.outlines import MAP_LABELS, Outlines
from petro2seis._plots.slicing import polygons

_EDGES = {
    code: np.unique(
        [sorted((face[n - 1], face[n])) for face in faces for n in range(len(face))], axis=0
    )
    for code, faces in FACES.items()
}
_MOST_VERTICES = max(map(len, _EDGES.values()))
_ALONG_A_SECTION = 2e-3  # of its length: how far a line may stray from it

# From corners on (cell, corner, xyz) to their two positions in a plane, and their distance from it.
_Projection = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray, np.ndarray]]


class MeshCut(NamedTuple):
    """The cells that a plane cuts, and the polygons that it cuts from them."""

    cells: np.ndarray
    vertices: np.ndarray
    """As (cell, vertex, position in the plane). One with fewer vertices repeats its last."""


class MeshSpace:
    """The map and the sections of a mesh."""

    def __init__(self, result: xr.Dataset) -> None:
        self._result, self.extent = result, MeshExtent(result)

    @cached_property
    def columns(self) -> MeshMap:
        """The vertical lines that a map shows."""
        return MeshMap(self._result, columns_for_a_picture(self.extent))

    def map(self) -> Outlines:
        """The outlines of those columns."""
        geometry = self.columns.geometry
        sides = zip(geometry.bounds[:2], geometry.shape, strict=False)
        edges = [np.linspace(low, high, count + 1) for (low, high), count in sides]
        x, y = geometry.to_map(*np.meshgrid(*edges))
        return Outlines(x / 1000, y / 1000, MAP_LABELS)

    def runs_along(self, line: MapLine) -> bool:
        """Whether the mesh is a section, and the line follows it."""
        if not (own := self.extent.section):
            return False
        return bool(abs(line.project(*np.transpose(own))[1]).max() <= _ALONG_A_SECTION * own.length)

    def along(self, line: MapLine) -> MeshCut:
        """In distance and depth. Flat cells are given whole, so the line has to follow them."""

        def project(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            distance, left = line.project(corners[..., 0], corners[..., 1])
            return distance, corners[..., 2], left

        cells, vertices = self._cut(project)
        distance = vertices[..., 0]
        is_between_ends = (distance.max(axis=1) > 0) & (distance.min(axis=1) < line.length)
        return MeshCut(cells[is_between_ends], vertices[is_between_ends])

    def at_depth(self, depth: float) -> MeshCut:
        """Of solid cells, in easting and northing."""
        return self._cut(lambda at: (at[..., 0], at[..., 1], at[..., 2] - depth))

    def _cut(self, project: _Projection) -> MeshCut:
        cuts = []
        for code, cells, corners in self.extent.cells.batches():
            *in_plane, beside = project(corners)
            vertices = np.stack(in_plane, axis=-1)
            if not self.extent.cells.is_section:
                is_cut = (beside.min(axis=1) <= 0) & (beside.max(axis=1) > 0)
                cells = cells[is_cut]
                vertices = polygons(vertices[is_cut], beside[is_cut], _EDGES[code])
            padded = np.minimum(np.arange(_MOST_VERTICES), vertices.shape[1] - 1)
            cuts.append(MeshCut(cells, vertices[:, padded]))
        return MeshCut(*map(np.concatenate, zip(*cuts, strict=True)))
