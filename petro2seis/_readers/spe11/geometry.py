"""The reporting grid, and where the benchmark puts it in the earth."""

from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._grid.corner_point import PillarGeometry
from petro2seis._readers.limits import size_text

# In m, along the coordinates that a case's rows start with.
EXTENTS = {"B": {"x": 8400.0, "z": 1200.0}, "C": {"x": 8400.0, "y": 5000.0, "z": 1200.0}}
_BASE = 3200.0  # m: the depth of z = 0
_WIDTH_OF_B = 1.0  # m
_ROUNDING = 1.0  # m: four digits leave a coordinate out by up to half of this


class ReportingGrid(NamedTuple):
    """Even cells in the benchmark's own coordinates, in which z counts up from the base."""

    case: str
    edges: dict[str, np.ndarray]
    """Rising, along each axis of `EXTENTS`."""

    @property
    def size(self) -> list[int]:
        """The cells along each of those axes."""
        return [len(edges) - 1 for edges in self.edges.values()]

    @property
    def shape(self) -> tuple[int, int, int]:
        """As (k, j, i)."""
        return self.size[-1], prod(self.size[1:-1]), self.size[0]

    def has_cells_of(self, other: "ReportingGrid") -> bool:
        """Whether the two agree, to the digits that maps have."""
        return self.size == other.size and all(
            np.allclose(edges, other.edges[axis], rtol=0, atol=2 * _ROUNDING)
            for axis, edges in self.edges.items()
        )

    def __str__(self) -> str:
        spans = (f"{axis} {edges[0]:g} to {edges[-1]:g}" for axis, edges in self.edges.items())
        return f"{size_text(self.size)} cells ({', '.join(spans)} m)"

    def in_the_earth(self) -> PillarGeometry:
        """At its depth. Case C is reported flat, and gets its arch back."""
        x, y = self.edges["x"], self.edges.get("y", np.array([0, _WIDTH_OF_B]))
        rise = 150 * (1 - (y / 2500 - 1) ** 2) + y / 500 if self.case == "C" else np.zeros(2)
        nz, ny, nx = self.shape
        pillars = np.stack(np.broadcast_arrays(x[:, None], y[:, None, None], [0, _BASE]), axis=-1)
        depths = _BASE - _sides(self.edges["z"][::-1])[:, :, None, None] - _sides(rise)
        return PillarGeometry((nz, ny, nx), pillars, _CornerDepths(depths, nx))


@dataclass(frozen=True)
class _CornerDepths:
    """ZCORN for depths on (k, k_side, j, j_side), which do not vary along x."""

    depths: np.ndarray
    nx: int

    def __call__(self, part: slice) -> np.ndarray:
        row = 2 * self.nx  # whole layers are asked for
        return self.depths.ravel()[part.start // row : part.stop // row].repeat(row)


def _sides(edges: np.ndarray) -> np.ndarray:
    return np.stack([edges[:-1], edges[1:]], axis=1)


def _axis(
    values: np.ndarray, axis: str, extent: float, path: Path
) -> tuple[np.ndarray, np.ndarray]:
    """The edges of the cells that have these centres, and the cell of each value."""
    found = np.unique(values)
    centres = found[np.diff(found, prepend=-np.inf) > 1e-3]  # full digits differ in the last
    count = len(centres)
    step = np.ptp(centres) / (count - 1) if count > 1 else 2 * centres[0]
    low, high = centres[0] - step / 2, centres[-1] + step / 2
    low = 0 if abs(low) <= 2 * _ROUNDING else low
    high = extent if abs(high - extent) <= 2 * _ROUNDING else high
    edges = np.linspace(low, high, count + 1)
    offsets = np.abs(_sides(edges).mean(axis=1) - centres)
    if not 0 <= low < high <= extent or offsets.max() > min(_ROUNDING, step / 4):
        raise InputError(
            f"{path}: its {axis}, from {centres[0]:g} to {centres[-1]:g}, is not that of the "
            f"centres of even cells between 0 and {extent:g} m, as SPE11 asks. Is the file "
            "truncated, or on the simulator's own grid?"
        )
    return edges, np.searchsorted(centres, values, side="right") - 1


def place_rows(positions: np.ndarray, case: str, path: Path) -> tuple[ReportingGrid, np.ndarray]:
    """The grid of rows in any order, and the row of each of its (k, j, i) cells, top first."""
    if (unplaced := np.isnan(positions).any(axis=1)).any():
        raise InputError(f"{path}: row {unplaced.argmax() + 1} has a gap among its coordinates")
    edges, cells = {}, []
    for values, (axis, extent) in zip(positions.T, EXTENTS[case].items(), strict=True):
        edges[axis], along = _axis(values, axis, extent, path)
        cells.append(along)
    grid = ReportingGrid(case, edges)
    if len(positions) != prod(grid.size):
        raise InputError(
            f"{path} is truncated or damaged: it has {len(positions):,} rows for a grid of {grid}"
        )
    rows = np.full(grid.size, -1)
    rows[tuple(cells)] = np.arange(len(positions))
    if rows.min() < 0:
        raise InputError(f"{path} is damaged: some cells have two rows, and others none")
    is_whole = [
        (edges[axis][0], edges[axis][-1]) == (0, end) for axis, end in EXTENTS[case].items()
    ]
    if all(is_whole[:-1]) and edges["z"][0] == 0 and not is_whole[-1]:
        raise InputError(
            f"{path} is truncated: its cells stop at z = {edges['z'][-1]:g} m, below the top at "
            f"{EXTENTS[case]['z']:g} m. Copy it again."
        )
    return grid, rows.T.reshape(grid.shape)[::-1]
