"""A mesh's cells in an order that keeps neighbours together, and the boxes that find them."""

from typing import NamedTuple

import numpy as np

from petro2seis._cube.sources.cut_mesh import GROUP, group_boxes
from petro2seis._engine.cache import compiled, kernel
from petro2seis._grid.mesh import CellType, MeshCells
from petro2seis._grid.regular import MapFrame

# The corner of a solid that serves as each of a hexahedron's. A flat cell's serve for both sides.
_AS_HEXAHEDRON = {
    CellType.triangle: [0, 1, 2, 2, 0, 1, 2, 2],
    CellType.quadrilateral: [0, 1, 2, 3, 0, 1, 2, 3],
    CellType.tetrahedron: [0, 1, 2, 2, 3, 3, 3, 3],
    CellType.wedge: [0, 1, 2, 2, 3, 4, 5, 5],
    CellType.pyramid: [0, 1, 2, 3, 4, 4, 4, 4],
}
_WIDTH = 1e-6  # m, of a section until it is extruded


class SortedMesh(NamedTuple):
    """The active cells as hexahedra: along a Z curve on the map, and then downwards."""

    nodes: np.ndarray
    corners: np.ndarray
    """The eight nodes of each cell."""
    numbers: np.ndarray
    """Each cell's place in the mesh itself."""

    @classmethod
    def of(cls, cells: MeshCells, centres: list[np.ndarray], active: np.ndarray) -> "SortedMesh":
        """`centres` are the x, y and z of every cell."""
        x, y, z = (np.require(axis, float, ["C", "W"]) for axis in centres)
        keys = np.empty(len(x), np.int64)
        _fill_keys(x - x.min(), y - y.min(), z - z.min(), keys)
        numbers = np.argsort(keys).astype(np.int32)
        if not active.all():
            numbers = numbers[active[numbers]]
        nodes, corners = (
            cells.nodes,
            cells.cell_nodes.take(numbers, axis=0).astype(np.int32, copy=False),
        )
        if corners.shape[1] != 8:
            corners = corners.take(range(8), axis=1, mode="clip")
        types = cells.types[numbers]
        for code, order in _AS_HEXAHEDRON.items():
            rows = np.flatnonzero(types == code)
            corners[rows] = corners[rows][:, order]
        if cells.is_section:
            corners[:, 4:] += len(nodes)
            nodes = _on_both_sides(cells)
        return cls(np.require(nodes, float, ["C", "W"]), corners, numbers)

    def turned(self, rotation: float) -> "TurnedMesh":
        """As seen in the axes of a cube."""
        nodes = self.nodes
        if rotation:
            x, y = MapFrame(0, 0, rotation).to_local(nodes[:, 0], nodes[:, 1])
            nodes = np.column_stack([x, y, nodes[:, 2]])
        starts = np.arange(0, len(self.numbers), GROUP)
        boxes = np.empty((len(starts), 3, 2))
        group_boxes(nodes, self.corners, boxes)
        spans = [end.reduceat(self.numbers, starts) for end in (np.minimum, np.maximum)]
        return TurnedMesh(rotation, nodes, boxes, np.stack(spans, axis=1))


def _on_both_sides(section: MeshCells) -> np.ndarray:
    """The nodes put exactly into the section's plane, and moved to one side and then the other."""
    start, (east, north) = section.section_plane()
    across = np.array([-north, east, 0])
    offsets = (section.nodes[:, :2] - start) @ across[:2]
    sides = [np.outer(side * _WIDTH / 2 - offsets, across) for side in (-1, 1)]
    return np.concatenate([section.nodes + moves for moves in sides])


class TurnedMesh(NamedTuple):
    """A sorted mesh in axes that are turned about the map's origin."""

    rotation: float
    nodes: np.ndarray
    boxes: np.ndarray
    """Around each group of cells, on (group, xyz, low or high)."""
    spans: np.ndarray
    """The least and the greatest of each group's `numbers`."""

    def groups_in(self, box: np.ndarray, among: np.ndarray | None = None) -> np.ndarray:
        """The groups that reach into a box on (axis, low or high), with two axes or three."""
        for axis, (low, high) in reversed(list(enumerate(box))):
            sides = self.boxes[:, axis] if among is None else self.boxes[among, axis]
            found = np.flatnonzero((sides[:, 0] <= high) & (sides[:, 1] >= low))
            among = found if among is None else among[found]
        assert among is not None
        return among


@kernel
def _spread(bits: int) -> int:
    """Sixteen bits, with a zero before each."""
    bits = (bits | bits << 8) & 0x00FF00FF
    bits = (bits | bits << 4) & 0x0F0F0F0F
    bits = (bits | bits << 2) & 0x33333333
    return (bits | bits << 1) & 0x55555555


@compiled
def _fill_keys(x: np.ndarray, y: np.ndarray, z: np.ndarray, keys: np.ndarray) -> None:
    """Numbers that sort the cells. The positions start from 0."""
    across = (2**16 - 1) / max(x.max(), y.max(), _WIDTH)
    down = (2**30 - 1) / max(z.max(), _WIDTH)
    for n in range(len(keys)):
        on_map = _spread(int(y[n] * across + 0.3)) << 1 | _spread(int(x[n] * across + 0.3))
        keys[n] = on_map << 30 | int(z[n] * down)
