"""The outlines of cells on a map or in a section."""

from typing import NamedTuple

import numpy as np

from petro2seis._plots.shape import Window

MAP_LABELS = ("Easting (km)", "Northing (km)")
SECTION_LABELS = ("Distance (m)", "Depth (m)")


class Outlines(NamedTuple):
    """Corners of n by m cells: n + 1 by m + 1 if neighbours share them, else 2n by 2m."""

    x: np.ndarray
    y: np.ndarray
    labels: tuple[str, str]
    shared: bool = True

    def corners(self, nodes: np.ndarray) -> np.ndarray:
        """Of `x` or `y`, as (4, n, m)."""
        ends = (
            (slice(-1), slice(1, None)) if self.shared else (slice(0, None, 2), slice(1, None, 2))
        )
        return np.stack([nodes[a, b] for a in ends for b in ends])

    def bounds(self, cells: np.ndarray) -> np.ndarray:
        """Of the chosen cells, or else of all, as (x or y, low or high)."""
        chosen = cells if cells.any() else ~cells
        return _bounds(np.array([self.corners(xy)[:, chosen].ravel() for xy in (self.x, self.y)]))

    def quads(self, values: np.ndarray) -> np.ndarray:
        """A value for each quadrilateral between the corners; NaN between separate cells."""
        if self.shared:
            return values
        spread = np.full(np.subtract(self.x.shape, 1), np.nan)
        placed = np.isfinite(self.corners(self.x + self.y)).all(axis=0)
        spread[::2, ::2] = np.where(placed, values, np.nan)
        return spread


class CutFaces(NamedTuple):
    """The polygons in which a plane cuts cells. One with fewer vertices repeats its last."""

    vertices: np.ndarray  # (cell, vertex, x or y)
    labels: tuple[str, str]

    def bounds(self, cells: np.ndarray) -> np.ndarray:
        """Of the chosen cells, as (x or y, low or high)."""
        return _bounds(self.vertices[cells].reshape(-1, 2).T)


CellShapes = Outlines | CutFaces


def _bounds(points: np.ndarray) -> np.ndarray:
    points = points[:, np.isfinite(points).all(axis=0)]
    if not points.size:
        return np.array([[0, 1], [0, 1]])
    return np.stack([points.min(axis=1), points.max(axis=1)], axis=1)


class Cut(NamedTuple):
    """A section: the cells that it shows, their outlines, and its trace on the map."""

    title: str
    window: Window
    mesh: CellShapes
    trace: np.ndarray  # (point, x or y)
    cells: np.ndarray | None = None
    """Of a mesh, those in the window that are cut."""

    def flat(self, values: np.ndarray) -> np.ndarray:
        """The values in the window, as (level, position along the line), or else in `cells`."""
        return values.reshape(len(values), -1) if self.cells is None else values.ravel()[self.cells]


def half_steps(values: np.ndarray, axis: int) -> np.ndarray:
    """Half the step to the neighbours that have values; the usual one where none has."""
    steps = np.diff(values, axis=axis)
    gap = np.full_like(np.take(values, [0], axis), np.nan)
    before, after = np.concatenate([gap, steps], axis), np.concatenate([steps, gap], axis)
    step = finite_mean(np.stack([before, after]), 0)
    usual = np.nanmedian(steps) if np.isfinite(steps).any() else 0.0
    return np.where(np.isnan(step), usual, step) / 2


def finite_mean(values: np.ndarray, axis: int | tuple[int, ...]) -> np.ndarray:
    """The mean of what is not NaN, with no warning where all is."""
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis) / np.isfinite(values).sum(axis)
