"""Simulator cells, as a source for a cube."""

import copy
import threading
from typing import Any, NamedTuple, Self

import dask
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._cube.intervals import Intervals, Tile
from petro2seis._cube.sources.corner_depths import CORNERS, CornerDepths, share_edges
from petro2seis._cube.sources.extrusion import is_narrower_than_voxel, reach_across
from petro2seis._cube.sources.intersect import cut_corner_point, scratch
from petro2seis._cube.sources.protocol import ModelWindow
from petro2seis._cube.sources.stacks import StackedSource
from petro2seis._dask import THIS_THREAD
from petro2seis._grid.corner_point import CELL_DIMS, CORNER_DIMS, PILLAR_DIMS
from petro2seis._grid.regular import CubeGeometry, MapFrame

_LAYOUT = {"pillars": PILLAR_DIMS, "corner_depth": CORNER_DIMS, "active": CELL_DIMS}
_POINTS_AT_ONCE = 256
_CELLS_AT_ONCE = 2**14  # whose corners fit in the processor's cache


class _LoadedGrid(NamedTuple):
    lines: np.ndarray
    """Each pillar as (x at depth 0, y at depth 0, dx/dz, dy/dz), on the map."""
    depths: CornerDepths
    active: np.ndarray
    stacks: np.ndarray
    """The (j, i) of each stack that has an active cell."""
    reach: np.ndarray
    """The least and greatest depth of each stack's active cells."""
    volume: float


class _PlacedGrid(NamedTuple):
    """A grid as seen in a cube's own frame."""

    frame: MapFrame
    lines: np.ndarray
    boxes: np.ndarray
    """Around each stack, on (stack, x or y, low or high)."""


class CornerPoint(StackedSource):
    """A `CubeSource` of cells between pillars.

    It holds the geometry in memory; a copy sent to another process reads it again.
    """

    dims = CELL_DIMS
    dear_to_intersect = True

    def __init__(self, grid: xr.Dataset) -> None:
        _check_layout(grid)
        everywhere = xr.Variable(self.dims, np.broadcast_to(True, _cell_shape(grid)))
        self._arrays = [
            grid.variables.get(name, everywhere).transpose(*dims).data
            for name, dims in _LAYOUT.items()
        ]
        self.shape = _cell_shape(grid)
        self._forget()

    def _forget(self) -> None:
        self._lock = threading.RLock()
        self._loaded: _LoadedGrid | None = None
        self._placed: _PlacedGrid | None = None

    def __getstate__(self) -> Any:
        return self._arrays, self.shape, self.extruded_along

    def __setstate__(self, state: Any) -> None:
        self._arrays, self.shape, self.extruded_along = state
        self._forget()

    @property
    def _grid(self) -> _LoadedGrid:
        with self._lock:
            if self._loaded is None:
                self._loaded = _prepare(*self._arrays)
            return self._loaded

    def _place(self, frame: MapFrame) -> _PlacedGrid:
        with self._lock:
            if self._placed is None or self._placed.frame != frame:
                x, y, dx, dy = np.moveaxis(self._grid.lines, -1, 0)
                slopes = MapFrame(0, 0, frame.rotation).to_local(dx, dy)
                lines = np.stack([*frame.to_local(x, y), *slopes], axis=-1)
                points = np.concatenate([self._corners(lines, z) for z in self._grid.reach.T])
                boxes = np.stack([points.min(axis=0), points.max(axis=0)], axis=-1)
                self._placed = _PlacedGrid(frame, lines, boxes)
            return self._placed

    def _corners(self, lines: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """Where the pillars of each stack are at its `depth`, as (corner, stack, x or y)."""
        j, i = self._grid.stacks.T
        around = np.stack([lines[j + dj, i + di] for dj, di in CORNERS])
        return around[..., :2] + around[..., 2:] * depth[:, None]

    def _sides(self, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean side of each stack along i and along j, halfway down it."""
        a, b, c, d = self._corners(lines, self._grid.reach.mean(axis=1))
        return (b - a + d - c) / 2, (c - a + d - b) / 2

    @property
    def nbytes(self) -> int:
        """Of the corners' depths, and of the pillars and stacks both on the map and in a cube."""
        grid = self._grid
        maps = grid.lines, grid.stacks, grid.reach
        return sum(array.nbytes for array in (*grid.depths, grid.active, *maps, *maps))

    def arrange(self, cells: xr.Dataset) -> xr.Dataset:
        """The cells as they are."""
        return cells

    def direction(self) -> float:
        """The bearing of the i axis, in degrees anticlockwise from east."""
        east, north = self._sides(self._grid.lines)[0].sum(axis=0)
        return float(np.degrees(np.arctan2(north, east)))

    def has_level_top(self) -> bool:
        """Whether every stack starts at the same depth."""
        return bool(np.ptp(self._grid.reach[:, 0]) < 1e-3)

    def cell_sides(self, frame: MapFrame) -> tuple[np.ndarray, np.ndarray]:
        """The sides of every stack."""
        return self._sides(self._place(frame).lines)

    def bounds(self, frame: MapFrame) -> np.ndarray:
        """The box around the active cells."""
        boxes, reach = self._place(frame).boxes, self._grid.reach
        sideways = np.stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)], axis=-1)
        return np.vstack([sideways, [reach.min(), reach.max()]])

    def has_rock(self) -> np.ndarray:
        """Whether each stack has an active cell."""
        return np.asarray(self._grid.active.any(axis=0))

    def layer_corners(self, stacks: np.ndarray) -> np.ndarray:
        """Four a face."""
        j, i = stacks.T
        depths = self._grid.depths.of_stacks(stacks).transpose(1, 3, 0, 2)
        return np.where(self._grid.active[:, j, i].T, depths, np.nan)

    def volume(self) -> float:
        """Each cell's mean thickness, times the area between its pillars at its mean depth."""
        return self._grid.volume

    def extruded(self, geometry: CubeGeometry) -> Self:
        """With the two rows of a section's pillars moved beyond the cube."""
        wide, reach = self, reach_across(self.bounds(geometry.frame), geometry)
        along_i, along_j = self.cell_sides(geometry.frame)
        for axis, sides in enumerate((along_j, along_i)):
            width = sides.mean(axis=0)
            if self.shape[1 + axis] == 1 and is_narrower_than_voxel(width, geometry):
                east, north = MapFrame(0, 0, geometry.rotation).to_map(*width / np.hypot(*width))
                wide = wide._widened(axis, reach * np.array([east, north, 0]))
        return wide

    def _widened(self, axis: int, outward: np.ndarray) -> Self:
        """Along j (axis 0) or i (axis 1). The depths are those halfway across the section."""
        pillars, depths, active = self._arrays
        middle = pillars.astype(float).mean(axis=axis)
        level = depths.astype(float).mean(axis=3 + 2 * axis)
        wide = copy.copy(self)
        wide.extruded_along += (axis,)
        wide._arrays = [
            np.stack([middle - outward, middle + outward], axis=axis),
            np.stack([level, level], axis=3 + 2 * axis),
            active,
        ]
        return wide

    def surely_meets(self, geometry: CubeGeometry) -> bool:
        """A quick test: whether the cube holds the whole of some stack."""
        sideways = self._place(geometry.frame).boxes
        boxes = np.concatenate([sideways, self._grid.reach[:, None]], axis=1)
        low, high = geometry.bounds.T
        return bool(((boxes[..., 0] >= low) & (boxes[..., 1] <= high)).all(axis=1).any())

    def _near(self, geometry: CubeGeometry, tile: Tile) -> tuple[np.ndarray, np.ndarray]:
        """The stacks whose boxes hold lines of the tile, and the ranges of those lines."""
        boxes, positions = self._place(geometry.frame).boxes, tile.positions(geometry)
        y = positions[1]
        near = np.flatnonzero((boxes[:, 1, 0] <= y[-1] + 1e-6) & (boxes[:, 1, 1] >= y[0] - 1e-6))
        padded = boxes[near] + [-1e-6, 1e-6]
        ranges = np.stack([np.searchsorted(positions[n], padded[:, n]) for n in (0, 1)], axis=1)
        holds = (ranges[..., 1] > ranges[..., 0]).all(axis=1)
        return near[holds], ranges[holds]

    def window(self, geometry: CubeGeometry, tile: Tile) -> ModelWindow | None:
        """The rectangle of stacks around those that a tile may meet."""
        near, _ = self._near(geometry, tile)
        if not len(near):
            return None
        j, i = (range(index.min(), index.max() + 1) for index in self._grid.stacks[near].T)
        reach = self._grid.reach[near]
        return self._whole_stacks(j, i, reach.min(), reach.max())

    def intersect(self, geometry: CubeGeometry, tile: Tile) -> Intervals:
        """Where a tile's lines pass through the active cells."""
        grid, layers = self._grid, self.cells_a_line
        x, y = tile.lines(geometry)
        near, ranges = self._near(geometry, tile)
        stacks = grid.stacks[near]
        lines = x, y, *_candidates(tile, ranges)
        pillars = self._place(geometry.frame).lines
        model = stacks, grid.reach[near], pillars, *grid.depths, grid.active
        starts, tops, bases, cells = _cut(lines, model, layers, room=len(x) * (layers + 2))
        return Intervals(starts, tops, bases, cells, ranks=cells % layers, selection=stacks)

    def locate(self, points: np.ndarray) -> np.ndarray:
        """The (k, j, i) of the active cell that holds each (east, north, depth), or -1."""
        grid, placed, layers = self._grid, self._place(MapFrame()), self.cells_a_line
        boxes = np.concatenate([placed.boxes, grid.reach[:, None]], axis=1)
        boxes += [-1e-6, 1e-6]
        model = grid.stacks, grid.reach, placed.lines, *grid.depths, grid.active
        found = np.full((len(points), 3), -1)
        known = np.flatnonzero(np.isfinite(points).all(axis=1))
        for rows in np.split(known, range(_POINTS_AT_ONCE, len(known), _POINTS_AT_ONCE)):
            own = points[rows]
            low, high = own.min(axis=0, initial=np.inf), own.max(axis=0, initial=-np.inf)
            near = np.flatnonzero(((boxes[..., 0] <= high) & (boxes[..., 1] >= low)).all(axis=1))
            holds = (boxes[near, :, 0] <= own[:, None]) & (boxes[near, :, 1] >= own[:, None])
            point, stack = np.nonzero(holds.all(axis=2))
            x, y, depth = own.T.copy()
            lines = x, y, np.searchsorted(point, np.arange(len(own) + 1)), near[stack]
            starts, tops, bases, cells = _cut(lines, model, layers, room=len(stack) * layers + 1)
            line = np.repeat(np.arange(len(own)), np.diff(starts))
            hit = (tops <= depth[line]) & (depth[line] <= bases)
            stack, layer = np.divmod(cells[hit], layers)
            found[rows[line[hit]]] = np.column_stack([layer, grid.stacks[stack]])
        return found


def _cut(
    lines: tuple[np.ndarray, ...], model: tuple[np.ndarray, ...], layers: int, room: int
) -> tuple[np.ndarray, ...]:
    """The starts, tops, bases and cells from `cut_corner_point`, in about `room` rows."""
    starts = np.empty(len(lines[0]) + 1, np.int64)
    while True:
        rows = np.empty(room), np.empty(room), np.empty(room, np.int32)
        if cut_corner_point(*lines, *model, *scratch(layers), starts, *rows):
            return starts, *(array[: starts[-1]].copy() for array in rows)
        room *= 2  # leaning pillars can take a line through a layer more than once


def _cell_shape(grid: xr.Dataset) -> tuple[int, int, int]:
    return grid.sizes["k"], grid.sizes["j"], grid.sizes["i"]


def _check_layout(grid: xr.Dataset) -> None:
    for name, dims in _LAYOUT.items():
        if name in grid.variables and set(grid[name].dims) != set(dims):
            raise InputError(
                f"cube: the input's '{name}' has the dimensions {grid[name].dims}, not {dims}. "
                "To take part of a grid, slice it rather than picking one index."
            )
    for axis in "ji":
        if grid.sizes[f"{axis}_pillar"] != grid.sizes[axis] + 1:
            raise InputError(
                f"cube: the input has {grid.sizes[axis]} cells but {grid.sizes[f'{axis}_pillar']} "
                f"pillars along {axis}. When you slice {axis}, slice {axis}_pillar to one more."
            )


def _prepare(pillars: Any, corner_depth: Any, active: Any) -> _LoadedGrid:
    pillars, active = dask.compute(pillars, active, scheduler=THIS_THREAD)
    active = np.require(active, bool, ["C", "W"])
    first, second = np.moveaxis(np.asarray(pillars, float), 2, 0)
    rise = (second - first)[..., 2:]
    # Two points at one depth give no direction; simulators take such a pillar as vertical.
    slope = (second - first)[..., :2] / np.where(abs(rise) < 1e-6, np.inf, rise)
    lines = np.concatenate([first[..., :2] - slope * first[..., 2:], slope], axis=-1)
    stacks = np.ascontiguousarray(np.argwhere(active.any(axis=0)))
    if not len(stacks):
        raise InputError("cube: the input has no active cell")
    j, i = stacks.T
    depths = share_edges(corner_depth, active)
    around = np.stack([lines[j + dj, i + di] for dj, di in CORNERS], axis=1)
    step = max(1, _CELLS_AT_ONCE // len(active))
    parts = (slice(start, start + step) for start in range(0, len(stacks), step))
    measures = [
        _measure(depths.of_stacks(stacks[part]), active[:, j[part], i[part]].T, around[part])
        for part in parts
    ]
    top, base, thickness, volume = np.hstack(measures)
    reach = np.stack([top, base], axis=-1)
    if (bad := ~np.isfinite(np.hstack([reach, around.sum(axis=1)])).all(axis=1)).any():
        raise InputError(
            f"cube: the active cells at I={i[bad][0] + 1}, J={j[bad][0] + 1} have a corner or a "
            "pillar with no position. Repair the grid, or make those cells inactive."
        )
    # No line passes through a cell whose base is above its top, which would leave a bare cube.
    if thickness.sum() < 0:
        raise InputError(
            "cube: the input's cells are upside down, with their bases above their tops. If a "
            "GRDECL file's elevations were taken for depths, or the reverse, set input.grid.z. "
            "Otherwise export the grid with its first layer on top."
        )
    return _LoadedGrid(lines, depths, active, stacks, reach, float(volume.sum()))


@np.errstate(invalid="ignore")  # a corner with no position is refused afterwards
def _measure(depths: np.ndarray, active: np.ndarray, pillars: np.ndarray) -> np.ndarray:
    """The top, base, thickness and volume of the active cells in each stack.

    `depths` are on (stack, corner, layer, top or base), and `pillars` are each stack's four lines.
    """
    faces, is_used = depths.reshape(len(depths), len(CORNERS), -1), active.repeat(2, axis=1)
    highest = np.where(is_used, faces.min(axis=1), np.inf).min(axis=1)
    deepest = np.where(is_used, faces.max(axis=1), -np.inf).max(axis=1)
    means = np.where(is_used, faces.mean(axis=1), 0)
    top, base = means[:, ::2], means[:, 1::2]
    middle, thickness = (top + base) / 2, base - top
    a, b, c, d = pillars.transpose(1, 2, 0)[..., None]
    (px, py), (qx, qy) = (line[:2] + line[2:] * middle for line in (d - a, c - b))
    volume = abs(px * qy - py * qx) / 2 * np.maximum(thickness, 0)
    return np.stack([highest, deepest, thickness.sum(axis=1), volume.sum(axis=1)])


def _candidates(tile: Tile, ranges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each line, the stacks whose boxes hold it: where each list starts, and the lists."""
    width, height = (ranges[..., 1] - ranges[..., 0]).T
    counts = width * height
    stack = np.repeat(np.arange(len(ranges)), counts)
    within = np.arange(len(stack)) - (np.cumsum(counts) - counts)[stack]
    down, along = np.divmod(within, width[stack])
    row, sub_row = np.divmod(ranges[stack, 1, 0] + down, tile.samples[1])
    column, sub_column = np.divmod(ranges[stack, 0, 0] + along, tile.samples[0])
    voxel = row * len(tile.columns) + column
    line = (voxel * tile.samples[1] + sub_row) * tile.samples[0] + sub_column
    order = np.argsort(line, kind="stable")
    lines = tile.size * tile.lines_a_voxel
    return np.searchsorted(line[order], np.arange(lines + 1)), stack[order]
