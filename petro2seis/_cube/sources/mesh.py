"""Cells with free corners, as a source for a cube."""

import copy
import threading
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._cube.intervals import Intervals, Tile
from petro2seis._cube.sources.cut_mesh import GROUP, LineLattice, Passages, cut_cells, sort_passages
from petro2seis._cube.sources.extrusion import is_narrower_than_voxel, reach_across
from petro2seis._cube.sources.mesh_index import SortedMesh, TurnedMesh
from petro2seis._cube.sources.protocol import CellChunk, ModelWindow
from petro2seis._dask import THIS_THREAD
from petro2seis._grid.mesh import CELL, MESH_LAYOUT, CellType, MeshCells
from petro2seis._grid.regular import CubeGeometry, MapFrame
from petro2seis._readers.mesh import checked_cells

# A line in a vertical face has no depth at which it crosses it, so lines stand this far aside.
_ASIDE = np.array([1e-7, 0.618e-7])  # m
_HAIRLINE = 3e-7  # of the depth: what float32 leaves between cells that share no nodes
_SAMPLE = 2048  # cells that stand for all
_POINTS_AT_ONCE = 256
_ACROSS_MAP = 1e5  # m
# The corners that lie ahead along each of a hexahedron's three directions.
_AHEAD = np.array([[0, 1, 1, 0, 0, 1, 1, 0], [0, 0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 0, 1, 1, 1, 1]])


class Mesh:
    """A `CubeSource` of cells in any order.

    The `selection` of its intervals is the rising numbers of the cells in use. A cell's rank is
    its layer, if the mesh has a `k`. Otherwise every gap between two cells of a line is a hole.
    """

    dims = (CELL,)
    dear_to_intersect = True
    extruded_along: tuple[int, ...] = ()

    def __init__(self, grid: xr.Dataset) -> None:
        if lacking := [name for name in "xyz" if name not in grid.variables]:
            raise InputError(f"cube: the mesh lacks the centres of its cells, {lacking[0]}")
        names = (*MESH_LAYOUT, *"xyz", *(name for name in ("k", "active") if name in grid.coords))
        self._grid = xr.Dataset(coords={name: grid.variables[name] for name in names})
        self._outward: dict[int, np.ndarray] = {}
        """For each axis of an extruded section, how far its faces are moved on the map."""
        self._forget()

    def _forget(self) -> None:
        self._lock = threading.RLock()
        self._loaded: SortedMesh | None = None
        self._last_turned: TurnedMesh | None = None

    def __getstate__(self) -> Any:
        return self._grid, self._outward

    def __setstate__(self, state: Any) -> None:
        self._grid, self._outward = state
        self.extruded_along = tuple(self._outward)
        self._forget()

    @property
    def _cells(self) -> MeshCells:
        with self._lock:
            self._grid.load(scheduler=THIS_THREAD)
        return MeshCells.of(self._grid)

    @cached_property
    def _active(self) -> np.ndarray:
        if "active" not in self._grid.coords:
            return np.ones(self._grid.sizes[CELL], bool)
        return np.asarray(self._grid["active"].values > 0)

    @cached_property
    def layers(self) -> np.ndarray | None:
        """The layer of each cell, from 0 at the top, if the mesh has any."""
        return self._grid["k"].values.astype(np.int32) - 1 if "k" in self._grid.coords else None

    def centres(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The map positions of some cells."""
        return self._grid["x"].values[numbers], self._grid["y"].values[numbers]

    @property
    def _mesh(self) -> SortedMesh:
        with self._lock:
            if self._loaded is None:
                cells = _sound(self._cells)
                centres = [self._grid[axis].values for axis in "xyz"]
                if not self._active.any():
                    raise InputError("cube: the input has no active cell")
                if not all(np.isfinite(axis).all() for axis in centres):
                    raise InputError("cube: some of the mesh's cells have no centre in x, y and z")
                mesh = SortedMesh.of(cells, centres, self._active)
                for outward in self._outward.values():
                    mesh = _widened(mesh, outward)
                self._loaded = mesh
            return self._loaded

    def _turned(self, rotation: float) -> TurnedMesh:
        with self._lock:
            if self._last_turned is None or self._last_turned.rotation != rotation:
                self._last_turned = self._mesh.turned(rotation)
            return self._last_turned

    @cached_property
    def _sample(self) -> np.ndarray:
        """Some cells, by their places in the sorted mesh."""
        count = len(self._mesh.numbers)
        return np.random.default_rng(0).choice(count, min(count, _SAMPLE), replace=False)

    @cached_property
    def _sample_corners(self) -> np.ndarray:
        return np.asarray(self._mesh.nodes[self._mesh.corners[self._sample]])

    @cached_property
    def _sample_extent(self) -> np.ndarray:
        """The width and the length of the sample on the map."""
        points = self._sample_corners[..., :2].reshape(-1, 2)
        points = points - points.mean(axis=0)
        return np.asarray(np.ptp(points @ np.linalg.eigh(points.T @ points).eigenvectors, axis=0))

    @cached_property
    def cells_a_line(self) -> int:
        """The area of all the cells as seen from above, over that of the model."""
        corners = self._sample_corners
        numbers = np.arange(corners.size // 3).reshape(-1, 8)
        types = np.full(len(numbers), CellType.hexahedron)
        _, thickness, volumes = MeshCells(corners.reshape(-1, 3), numbers, types).measure()
        area = np.mean(volumes / np.where(thickness > 0, thickness, np.inf))
        count = len(self._mesh.numbers)
        return int(np.clip(round(count * area / (self._sample_extent.prod() or 1.0)), 1, count))

    @property
    def nbytes(self) -> int:
        """Of the cells as they are stored, and as they are sorted and turned."""
        return self._grid.nbytes + sum(array.nbytes for array in self._mesh)

    def arrange(self, cells: xr.Dataset) -> xr.Dataset:
        """The cells as they are. Sorting their values would cost more than picking from them."""
        return cells

    def direction(self) -> float:
        """Along a section; else that side of the least rectangle around it that is nearer east."""
        from scipy.spatial import ConvexHull, QhullError

        if self._cells.is_section:
            east, north = self._cells.section_plane()[1]
            return float(np.degrees(np.arctan2(north, east)))
        points = self._mesh.nodes[_used_nodes(self._mesh), :2]
        try:
            hull = points[ConvexHull(points - points[0]).vertices] @ [1, 1j]
        except QhullError:
            raise InputError("cube: the mesh's cells cover no area on the map") from None
        angles = (np.angle(hull - np.roll(hull, 1)) + np.pi / 4) % (np.pi / 2) - np.pi / 4
        turned = (hull * np.exp(-1j * angle) for angle in angles)
        areas = [np.ptp(each.real) * np.ptp(each.imag) for each in turned]
        return float(np.degrees(angles[np.argmin(areas)]))

    def has_level_top(self) -> bool:
        """Whether the lines through some of the cells all enter the mesh at one depth."""
        rotation = self._last_turned.rotation if self._last_turned else 0.0
        top = self._turned(rotation).boxes[:, 2, 0].min()
        for x, y, _ in self._sample_corners[:32].mean(axis=1):
            if (self._on_line(rotation, x, y).tops[:1] > top + 1e-3).any():
                return False
        return True

    def cell_sides(self, frame: MapFrame) -> tuple[np.ndarray, np.ndarray]:
        """Of a sample. Where cells are not hexahedra, those of their boxes."""
        turn = MapFrame(0, 0, frame.rotation)
        points = np.stack(turn.to_local(*self._sample_corners[..., :2].T), axis=-1).swapaxes(0, 1)
        axes = np.eye(2)
        for axis, outward in self._outward.items():
            x, y = turn.to_local(*outward / np.hypot(*outward))
            axes[1 - axis], axes[axis] = (x, y), (y, -x)
        sides = np.ptp(points @ axes.T, axis=1)[..., None] * axes
        types = self._cells.types[self._mesh.numbers[self._sample]]
        if not self._outward and (whole := types == CellType.hexahedron).any():
            edges = (2 * _AHEAD - 1) @ points[whole] / 4
            pairs = np.stack([edges, np.roll(edges, -1, axis=1)], axis=2)
            widest = np.abs(np.linalg.det(pairs)).argmax(axis=1)
            sides[whole] = pairs[np.arange(len(pairs)), widest]
        return sides[:, 0], sides[:, 1]

    def bounds(self, frame: MapFrame) -> np.ndarray:
        """The box around the active cells."""
        boxes = self._turned(frame.rotation).boxes
        box = np.stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)], axis=-1)
        return np.asarray(box - np.append(_origin(frame), 0)[:, None])

    def volume(self) -> float:
        """Between the cells' own faces."""
        mesh = self._mesh
        types = np.full(len(mesh.corners), CellType.hexahedron, np.uint8)
        return float(MeshCells(mesh.nodes, mesh.corners, types).measure().volumes.sum())

    def extruded(self, geometry: CubeGeometry) -> Self:
        """With the two faces of a section moved beyond the cube."""
        if self._sample_extent[0] > 2 * max(geometry.spacing[:2]):
            return self
        wide, reach = self, reach_across(self.bounds(geometry.frame), geometry)
        for axis, across in enumerate(self._axes_across()):
            offsets = (self._mesh.nodes[:, :2] @ across)[self._mesh.corners]
            low, high = offsets.min(axis=1), offsets.max(axis=1)
            middle, width = (low.min() + high.max()) / 2, (high.max() - low.min()) * across
            in_cube = np.array(MapFrame(0, 0, geometry.rotation).to_local(*width))
            is_one_cell_wide = low.max() < middle < high.min()
            is_narrow = is_one_cell_wide and is_narrower_than_voxel(in_cube, geometry)
            if is_narrow or (axis == 0 and self._cells.is_section):
                wide = wide._with_faces_moved(axis, reach * across)
        return wide

    def _axes_across(self) -> np.ndarray:
        """Unit vectors on the map, along the mesh's j and i."""
        angle = np.radians(self.direction())
        return np.array([[-np.sin(angle), np.cos(angle)], [np.cos(angle), np.sin(angle)]])

    def _with_faces_moved(self, axis: int, outward: np.ndarray) -> Self:
        wide = copy.copy(self)
        wide._outward = self._outward | {axis: outward}
        wide.extruded_along = tuple(wide._outward)
        return wide

    def surely_meets(self, geometry: CubeGeometry) -> bool:
        """A quick test: whether the cube holds the whole of some group of cells."""
        boxes = self._turned(geometry.rotation).boxes
        low, high = geometry.bounds.T + np.append(_origin(geometry.frame), 0)
        return bool(((boxes[..., 0] >= low) & (boxes[..., 1] <= high)).all(axis=1).any())

    def _near(self, geometry: CubeGeometry, tile: Tile) -> tuple[LineLattice, np.ndarray]:
        """A tile's lines, and the groups of cells whose boxes hold some of them."""
        turned, (along_x, along_y) = self._turned(geometry.rotation), tile.samples
        x, y = tile.positions(geometry)
        box = np.array([x[[0, -1]], y[[0, -1]]]) + (_origin(geometry.frame) + _ASIDE)[:, None]
        steps = np.divide(geometry.spacing[:2], tile.samples)
        groups = turned.groups_in(box)
        at = (turned.boxes[groups, :2] - box[:, :1]) / steps[:, None]
        groups = groups[(np.ceil(at[..., 0] - 1e-9) <= at[..., 1] + 1e-9).all(axis=1)]
        column, sub_column = np.divmod(np.arange(len(x)), along_x)
        row, sub_row = np.divmod(np.arange(len(y)), along_y)
        lattice = LineLattice(
            x=float(box[0, 0]),
            y=float(box[1, 0]),
            dx=float(steps[0]),
            dy=float(steps[1]),
            along_x=column * tile.lines_a_voxel + sub_column,
            along_y=row * len(tile.columns) * tile.lines_a_voxel + sub_row * along_x,
        )
        return lattice, groups

    def window(self, geometry: CubeGeometry, tile: Tile) -> ModelWindow | None:
        """From the first to the last of the cells that a tile may meet."""
        turned, (_, groups) = self._turned(geometry.rotation), self._near(geometry, tile)
        if not len(groups):
            return None
        spans, reach = turned.spans[groups], turned.boxes[groups, 2]
        return ModelWindow((range(spans.min(), spans.max() + 1),), reach.min(), reach.max())

    def intersect(self, geometry: CubeGeometry, tile: Tile) -> Intervals:
        """Where a tile's lines pass through the active cells."""
        return self._cut(self._turned(geometry.rotation), *self._near(geometry, tile))

    def _cut(self, turned: TurnedMesh, lattice: LineLattice, groups: np.ndarray) -> Intervals:
        lines, mesh = len(lattice.along_x) * len(lattice.along_y), self._mesh
        met, room = np.empty(len(groups) * GROUP, np.int32), lines * (2 * self.cells_a_line + 12)
        while True:
            passages = Passages.empty(room)
            count, used = cut_cells(lattice, groups, turned.nodes, mesh.corners, met, passages)
            if count >= 0:
                break
            room *= 4
        starts, rows = np.zeros(lines + 1, np.int64), np.empty(count, np.int32)
        tops, bases = np.empty(count), np.empty(count)
        sort_passages(passages, _HAIRLINE, starts, rows, tops, bases)

        # With its place in the low bits, one plain sort orders the cells and says where each went.
        keys = np.sort(mesh.numbers[met[:used]].astype(np.int64) << 32 | np.arange(used))
        selection, places = (keys >> 32).astype(np.int32), np.empty(used, np.int32)
        places[keys & 0xFFFFFFFF] = np.arange(used, dtype=np.int32)
        cells = places.take(passages.cells.take(rows))
        if self.layers is None:
            ranks = np.arange(count, dtype=np.int32)
        else:
            ranks = self.layers.take(selection).take(cells)
        steep, meets = np.zeros((lines, 2), bool), np.diff(starts) > 0
        steep[meets, 0] = passages.is_steep[rows[starts[:-1][meets]], 0]
        steep[meets, 1] = passages.is_steep[rows[starts[1:][meets] - 1], 1]
        return Intervals(starts, tops, bases, cells, ranks, selection, steep)

    def _on_line(
        self, rotation: float, east: float, north: float, among: np.ndarray | None = None
    ) -> Intervals:
        """The cells on one line. `among` are the groups to look in, if not all."""
        turned, first = self._turned(rotation), np.zeros(1, np.int64)
        x, y = (MapFrame(0, 0, rotation).to_local(east, north) + _ASIDE).tolist()
        groups = turned.groups_in(np.array([[x, x], [y, y]]), among)
        return self._cut(turned, LineLattice(x, y, 1.0, 1.0, first, first), groups)

    def gather(self, intervals: Intervals, chunks: Sequence[CellChunk]) -> np.ndarray:
        """The values of the cells in use, on (variable, cell)."""
        return self.gather_cells(intervals.selection, chunks)

    def gather_cells(self, numbers: np.ndarray, chunks: Sequence[CellChunk]) -> np.ndarray:
        """The values of the cells with these rising numbers, on (variable, cell)."""
        dtype = np.result_type(np.float32, *chunks[0].variables)
        gathered = np.empty((len(chunks[0].variables), len(numbers)), dtype)
        for (start,), variables in chunks:
            ends = np.array([start, start + len(variables[0])], numbers.dtype)
            first, stop = np.searchsorted(numbers, ends)
            within = numbers[first:stop].astype(np.intp) - start
            for out, variable in zip(gathered, variables, strict=True):
                out[first:stop] = variable[within]
        return gathered

    def locate(self, points: np.ndarray) -> np.ndarray:
        """The active cell that holds each (east, north, depth), or -1, on (point, 1).

        A section of flat cells reaches across the map.
        """
        if self._cells.is_section and not self._outward:
            return self._with_faces_moved(0, _ACROSS_MAP * self._axes_across()[0]).locate(points)
        found, turned = np.full((len(points), 1), -1), self._turned(0.0)
        known = np.flatnonzero(np.isfinite(points).all(axis=1))
        for start in range(0, len(known), _POINTS_AT_ONCE):
            rows = known[start : start + _POINTS_AT_ONCE]
            box = np.stack([points[rows].min(axis=0) - 1e-6, points[rows].max(axis=0) + 1e-6], 1)
            near, place = turned.groups_in(box), None
            if not len(near):
                continue
            for row, (east, north, depth) in zip(rows, points[rows], strict=True):
                if place != (east, north):
                    place, line = (east, north), self._on_line(0.0, east, north, near)
                holds = (line.tops - 1e-9 <= depth) & (depth <= line.bases + 1e-9)
                if holds.any():
                    found[row] = line.selection[line.cells[holds][-1]]
        return found


def _sound(cells: MeshCells) -> MeshCells:
    """Compiled code trusts the indices, and a Dataset in memory has passed no reader."""
    return checked_cells(*cells, "cube: the input")


def _origin(frame: MapFrame) -> np.ndarray:
    """A frame's origin, in its own axes about the map's origin."""
    return np.array(MapFrame(0, 0, frame.rotation).to_local(*frame.to_map(0.0, 0.0)))


def _used_nodes(mesh: SortedMesh) -> np.ndarray:
    is_used = np.zeros(len(mesh.nodes), bool)
    is_used[mesh.corners] = True
    return is_used


def _widened(mesh: SortedMesh, outward: np.ndarray) -> SortedMesh:
    """With the nodes on either side of a section's middle moved this far from it."""
    across = outward / np.hypot(*outward)
    offsets = mesh.nodes[:, :2] @ across
    used = offsets[_used_nodes(mesh)]
    offsets -= (used.min() + used.max()) / 2
    nodes = mesh.nodes.copy()
    nodes[:, :2] += np.outer(np.sign(offsets), outward) - np.outer(offsets, across)
    return mesh._replace(nodes=nodes)
