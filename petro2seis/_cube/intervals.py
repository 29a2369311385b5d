"""The intersection of a cube's columns with the cells, kept for every date and scenario."""

import io
import tempfile
import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from petro2seis._grid.regular import CubeGeometry

MEMORY = 32 * 2**20  # bytes of intervals held by a process; the rest go to a temporary file
BYTES_EACH = 24  # of an interval that is kept


@dataclass(frozen=True)
class Tile:
    """A rectangle of voxel columns, each sampled by `samples` (along x, y) vertical lines."""

    rows: range
    columns: range
    samples: tuple[int, int] = (1, 1)

    @property
    def size(self) -> int:
        """The number of voxel columns."""
        return len(self.rows) * len(self.columns)

    @property
    def lines_a_voxel(self) -> int:
        """The number of vertical lines in each voxel column."""
        return self.samples[0] * self.samples[1]

    def positions(self, geometry: CubeGeometry) -> tuple[np.ndarray, np.ndarray]:
        """The distinct local x and y of the lines, ascending."""
        (along_x, along_y), (dx, dy, _) = self.samples, geometry.spacing
        return _line_positions(self.columns, along_x, dx), _line_positions(self.rows, along_y, dy)

    def per_line(self, values: np.ndarray) -> np.ndarray:
        """A (y, x) array over `positions`, flattened so that a voxel's lines follow each other."""
        along_x, along_y = self.samples
        full = np.broadcast_to(values, (len(self.rows) * along_y, len(self.columns) * along_x))
        return full.reshape(len(self.rows), along_y, -1, along_x).swapaxes(1, 2).flatten()

    def lines(self, geometry: CubeGeometry) -> tuple[np.ndarray, np.ndarray]:
        """The local x and y of every line."""
        x, y = self.positions(geometry)
        return self.per_line(x), self.per_line(y[:, None])


def _line_positions(voxels: range, samples: int, step: float) -> np.ndarray:
    lines = np.arange(voxels.start * samples, voxels.stop * samples)
    return ((lines + 0.5) / samples - 0.5) * step


class Intervals(NamedTuple):
    """The cells along each line of a tile, top down. Line n has rows starts[n]:starts[n + 1]."""

    starts: np.ndarray
    tops: np.ndarray
    bases: np.ndarray
    cells: np.ndarray
    """Flat numbers, as int32. They count only the cells of `selection`, so that a block works on
    no others."""
    ranks: np.ndarray
    """Which gaps are holes, as int32. The gap between two rows of a line is a hole in the model if
    the lower row has the higher rank, and lies outside the model if not. Ranks compare any two
    rows, since the cells between them may have no value."""
    selection: np.ndarray
    """The cells in use, in whatever form the source's `gather` takes them."""
    steep_ends: np.ndarray = np.empty((0, 2), bool)
    """Of a mesh alone, on (line, first or last face): whether that is steep enough for a side."""


def no_intervals(tile: Tile) -> Intervals:
    """Of a tile that meets no cell."""
    starts = np.zeros(tile.size * tile.lines_a_voxel + 1, np.int64)
    depths, numbers = np.empty(0), np.empty(0, np.int32)
    return Intervals(starts, depths, depths, numbers, numbers, numbers)


class _Spilled(NamedTuple):
    """Where a tile's intervals start in the temporary file, and the form of each array."""

    offset: int
    arrays: list[tuple[tuple[int, ...], np.dtype]]


class IntervalStore:
    """Computes each tile's intervals once. Safe to share between threads."""

    def __init__(self) -> None:
        self._kept: dict[Tile, Intervals | _Spilled] = {}
        self._tile_locks: dict[Tile, threading.Lock] = {}
        self._lock = threading.Lock()
        self._bytes = 0
        self._file: io.FileIO | None = None

    def get(self, tile: Tile, intersect: Callable[[], Intervals]) -> Intervals:
        """A tile's intervals. `intersect` is called only if they have not been kept."""
        with self._tile_locks.setdefault(tile, threading.Lock()):
            if tile not in self._kept:
                intervals = intersect()
                self._keep(tile, intervals)
                return intervals
        kept = self._kept[tile]
        return kept if isinstance(kept, Intervals) else self._load(kept)

    def _keep(self, tile: Tile, intervals: Intervals) -> None:
        size = sum(array.nbytes for array in intervals)
        with self._lock:
            if self._bytes + size <= MEMORY:
                self._bytes += size
                self._kept[tile] = intervals
                return
            try:
                self._kept[tile] = self._spill(intervals)
            except OSError:  # with no room for a temporary file, intersecting again still works
                return

    def _spill(self, intervals: Intervals) -> _Spilled:
        if self._file is None:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        offset = self._file.seek(0, io.SEEK_END)
        for array in intervals:
            if self._file.write(np.ascontiguousarray(array).data) != array.nbytes:
                raise OSError("short write")
        return _Spilled(offset, [(array.shape, array.dtype) for array in intervals])

    def _load(self, place: _Spilled) -> Intervals:
        assert self._file is not None
        intervals = Intervals(*(np.empty(shape, dtype) for shape, dtype in place.arrays))
        with self._lock:
            self._file.seek(place.offset)
            for array in intervals:
                if self._file.readinto(array.data) != array.nbytes:
                    raise OSError("the temporary file of a cube's intervals is cut short")
        return intervals
