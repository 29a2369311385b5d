"""The intersection of a cube's columns with the cells, kept for every date and scenario."""

import io
import tempfile
import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, NamedTuple

import numpy as np

from petro2seis._grid.regular import CubeGeometry

MEMORY = 256 * 2**20  # bytes of intervals held by a process; the rest go to a temporary file


@dataclass(frozen=True)
class Tile:
    """A rectangle of voxel columns, each sampled by `samples` (along x, y) vertical lines."""

    rows: range
    columns: range
    samples: tuple[int, int] = (1, 1)

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def positions(self, geometry: CubeGeometry) -> tuple[np.ndarray, np.ndarray]:
        """The distinct local x and y of the lines, ascending."""
        x, y = (
            ((np.arange(voxels.start * n, voxels.stop * n) + 0.5) / n - 0.5) * step
            for voxels, n, step in zip(
                (self.columns, self.rows), self.samples, geometry.spacing, strict=False
            )
        )
        return x, y

    def per_line(self, values: np.ndarray) -> np.ndarray:
        """A (y, x) array over `positions`, flattened so that a voxel's lines follow each other."""
        across, along = self.samples
        full = np.broadcast_to(values, (len(self.rows) * along, len(self.columns) * across))
        return full.reshape(len(self.rows), along, -1, across).swapaxes(1, 2).flatten()

    def lines(self, geometry: CubeGeometry) -> tuple[np.ndarray, np.ndarray]:
        """The local x and y of every line."""
        x, y = self.positions(geometry)
        return self.per_line(x), self.per_line(y[:, None])


class ModelWindow(NamedTuple):
    """The part of the model that a tile can meet."""

    j: range
    i: range
    top: float
    base: float


class Intervals(NamedTuple):
    """The cells along each line of a tile, top down. Line n has rows starts[n]:starts[n + 1]."""

    starts: np.ndarray
    tops: np.ndarray
    bases: np.ndarray
    cells: np.ndarray
    """Layer k of row s of `stacks` is cell s * layers + k."""
    stacks: np.ndarray
    """The (j, i) of each stack of cells in use."""


def no_intervals(lines: int) -> Intervals:
    depths, cells = np.empty(0), np.empty(0, np.int32)
    return Intervals(np.zeros(lines + 1, np.int64), depths, depths, cells, np.empty((0, 2), int))


class IntervalStore:
    """Computes each tile's intervals once. Safe to share between threads."""

    def __init__(self) -> None:
        self._kept: dict[Tile, Intervals | tuple[int, int]] = {}
        self._tile_locks: dict[Tile, threading.Lock] = {}
        self._lock = threading.Lock()
        self._bytes = 0
        self._file: IO[bytes] | None = None

    def get(self, tile: Tile, intersect: Callable[[], Intervals]) -> Intervals:
        with self._tile_locks.setdefault(tile, threading.Lock()):
            if tile not in self._kept:
                intervals = intersect()
                self._keep(tile, intervals)
                return intervals
        kept = self._kept[tile]
        return kept if isinstance(kept, Intervals) else self._load(*kept)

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

    def _spill(self, intervals: Intervals) -> tuple[int, int]:
        if self._file is None:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        buffer = io.BytesIO()
        np.savez(buffer, *intervals)
        offset, size = self._file.seek(0, io.SEEK_END), buffer.tell()
        if self._file.write(buffer.getbuffer()) != size:
            raise OSError("short write")
        return offset, size

    def _load(self, offset: int, size: int) -> Intervals:
        assert self._file is not None
        with self._lock:
            self._file.seek(offset)
            saved = self._file.read(size)
        with np.load(io.BytesIO(saved)) as arrays:
            return Intervals(*arrays.values())
