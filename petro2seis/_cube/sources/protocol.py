"""What a cube asks of the model that it is resampled from."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
import xarray as xr

from petro2seis._cube.intervals import Intervals, Tile
from petro2seis._grid.regular import CubeGeometry, MapFrame


class ModelWindow(NamedTuple):
    """The part of the model that a tile can meet."""

    cells: tuple[range, ...]
    """Along each of the source's dimensions."""
    top: float
    base: float

    def reaches(self, top: float, base: float) -> bool:
        """Whether any of it lies between these depths."""
        return self.top < base and self.base > top


class CellChunk(NamedTuple):
    """One chunk of cells, in one state."""

    start: tuple[int, ...]
    """The index of its first cell."""
    variables: Sequence[np.ndarray]
    """Each on the source's dimensions."""


class CubeSource(Protocol):
    """The geometry of a model's cells. It holds none of their values, and it must pickle."""

    @property
    def dims(self) -> tuple[str, ...]:
        """The dimensions of the cells."""

    @property
    def cells_a_line(self) -> int:
        """About how many cells a vertical line passes, which sets the size of a block."""

    @property
    def extruded_along(self) -> tuple[int, ...]:
        """The axes along which `extruded` has widened it: 0 for j, and 1 for i."""

    @property
    def dear_to_intersect(self) -> bool:
        """Whether intervals are worth keeping from one block to the next."""

    @property
    def nbytes(self) -> int:
        """The memory that it holds in each process."""

    def arrange(self, cells: xr.Dataset) -> xr.Dataset:
        """The cells in the order in which `window` and `gather` count them."""

    def direction(self) -> float:
        """The bearing of the model's own first axis, in degrees anticlockwise from east."""

    def has_level_top(self) -> bool:
        """Whether the model starts at one depth everywhere."""

    def cell_sides(self, frame: MapFrame) -> tuple[np.ndarray, np.ndarray]:
        """The two horizontal sides of typical cells, each on (cell, x or y) in a frame."""

    def bounds(self, frame: MapFrame) -> np.ndarray:
        """The box around the active cells in a frame, on (x, y or depth; low or high)."""

    def volume(self) -> float:
        """Of the active cells, in m3, from their own shapes."""

    def extruded(self, geometry: CubeGeometry) -> "CubeSource":
        """A section widened to reach across a cube; any other model as it is.

        A section is one cell wide along x or y, and narrower than a voxel.
        """

    def surely_meets(self, geometry: CubeGeometry) -> bool:
        """A quick test that the cube holds some cell. False means only that it cannot tell."""

    def window(self, geometry: CubeGeometry, tile: Tile) -> ModelWindow | None:
        """All the cells that a tile's lines may pass, or None if they pass none."""

    def intersect(self, geometry: CubeGeometry, tile: Tile) -> Intervals:
        """Where a tile's lines pass through the active cells."""

    def gather(self, intervals: Intervals, chunks: Sequence[CellChunk]) -> np.ndarray:
        """The values on (variable, cell), with the cells numbered as in `intervals.cells`.

        The chunks cover the tile's window.
        """
