"""A surface on a grid or through scattered points, and its value at any place."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._grid.regular import MapFrame, is_monotonic
from petro2seis._readers.no_data import is_usual_gap

_UNDEFINED = 9999900.0  # Irap text; most others have 1e30
_TRIANGLES_A_GAP = 4


@dataclass(frozen=True)
class Gridded:
    """`values` on (y, x) at ascending local positions; bilinear between them."""

    values: np.ndarray
    x: np.ndarray
    y: np.ndarray
    frame: MapFrame

    def sample(self, east: Any, north: Any) -> np.ndarray:
        """NaN where a node is undefined, or over half a step outside the grid."""
        x, y = self.frame.to_local(*np.broadcast_arrays(east, north))
        i, j = fractional_index(self.x, x), fractional_index(self.y, y)
        total = np.where(np.isnan(i + j), np.nan, 0.0)
        for row, row_weight in _neighbours(j, len(self.y)):
            for column, column_weight in _neighbours(i, len(self.x)):
                weight = row_weight * column_weight
                total += np.where(weight > 0, weight * self.values[row, column], 0.0)
        return total


@dataclass(frozen=True)
class Scattered:
    """`values` at map `points`; linear on the triangles between them."""

    values: np.ndarray
    points: np.ndarray
    max_gap: float | None = None
    """The width in m of the widest gap to bridge, if not the default."""

    @cached_property
    def widest_gap(self) -> float:
        """A place is in a gap if no point lies within half of this distance.

        The default follows the triangles, not the nearest neighbours, since picks on 2-D lines
        are close along a line and are meant to be joined from line to line.
        """
        if self.max_gap is not None:
            return self.max_gap
        mesh = self._tools[0]
        corners = mesh.points[mesh.simplices[:: 1 + len(mesh.simplices) // 10_000]]
        sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1)
        return _TRIANGLES_A_GAP * float(np.median(sides.max(axis=1)))

    @cached_property
    def _tools(self) -> tuple[Any, Any, float]:
        from scipy.spatial import Delaunay, KDTree

        points = self.points - self.points[0]
        tree = KDTree(points)
        spacing = np.median(tree.query(points[:: 1 + len(points) // 1000], k=2)[0][:, 1])
        return Delaunay(points), tree, float(spacing)

    def sample(self, east: Any, north: Any) -> np.ndarray:
        """NaN by an undefined point, in a gap, or outside the points by half their spacing."""
        mesh, tree, spacing = self._tools
        wanted = np.stack(np.broadcast_arrays(east, north), axis=-1) - self.points[0]
        places = wanted.reshape(-1, 2)
        distance, nearest = tree.query(places)
        found = self._walk(mesh, places, mesh.vertex_to_simplex[nearest])
        found = np.where(np.isnan(found) & (distance < 0.51 * spacing), self.values[nearest], found)
        found[distance > self.widest_gap / 2] = np.nan
        return found.reshape(wanted.shape[:-1])

    def _walk(self, mesh: Any, places: np.ndarray, triangle: np.ndarray) -> np.ndarray:
        """Step from triangle to triangle towards each place, and interpolate there.

        scipy's own search calls LAPACK for every triangle, which takes minutes on a busy machine.
        """
        found, left = np.full(len(places), np.nan), np.arange(len(places))
        for _step in range(len(mesh.simplices)):
            corners = mesh.simplices[triangle]
            x, y = np.moveaxis(mesh.points[corners] - places[left, None], -1, 0)
            areas = np.roll(x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1), -1, axis=1)
            inside = (areas >= 0).all(axis=1) & areas.any(axis=1)
            found[left[inside]] = np.average(self.values[corners[inside]], 1, areas[inside])
            triangle = mesh.neighbors[triangle, areas.argmin(axis=1)]
            going = ~inside & (triangle >= 0)
            left, triangle = left[going], triangle[going]
            if not len(left):
                break
        return found


Surface = Gridded | Scattered


class StoredSurface(NamedTuple):
    """A surface with the values of its file, and what the file says of them."""

    surface: Surface
    positive: str | None = None
    units: str | None = None
    name: str = ""


def fractional_index(axis: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Where positions lie on an ascending axis; NaN over half a step beyond its ends."""
    if len(axis) == 1:
        return np.where(abs(at - axis[0]) < 1.0, 0.0, np.nan)
    low, high = axis[0] - 0.501 * (axis[1] - axis[0]), axis[-1] + 0.501 * (axis[-1] - axis[-2])
    index = np.interp(at, axis, np.arange(len(axis)))
    # On a node but for round-off, so that an undefined neighbour has no say.
    index = np.where(abs(index - np.round(index)) < 1e-6, np.round(index), index)
    return np.where((at >= low) & (at <= high), index, np.nan)


def _neighbours(index: np.ndarray, size: int) -> list[tuple[np.ndarray, np.ndarray]]:
    below = np.nan_to_num(index).astype(int)
    return [(below, 1 - (index - below)), (np.minimum(below + 1, size - 1), index - below)]


def gridded(
    values: np.ndarray, x: np.ndarray, y: np.ndarray, frame: MapFrame, path: Path | str
) -> Gridded:
    """From values on (y, x), whose axes may rise or fall."""
    if not (is_monotonic(x) and is_monotonic(y)):
        raise InputError(f"{path}: the x and y of a surface must only rise or only fall")
    columns, rows = np.argsort(x), np.argsort(y)
    return Gridded(defined(values, path)[np.ix_(rows, columns)], x[columns], y[rows], frame)


def defined(values: np.ndarray, source: Path | str) -> np.ndarray:
    """With NaN for the usual marks of no data."""
    values = np.where(abs(values) < _UNDEFINED, values.astype(float), np.nan)
    null = is_usual_gap(values)
    # Among elevations, -999 could be a true value.
    null &= (values < -1000) | (values[~null] > 0).any()
    if null.any():
        warn(f"{Path(source).name}: {values[null][0]:.7g} is read as no data")
    return np.where(null, np.nan, values)


def from_north_west(
    values: np.ndarray, null: float, rows: float, columns: float, limits: np.ndarray, path: Path
) -> Gridded:
    """From values that go down each column, north to south. `limits` are x, x, y and y."""
    check_count(values, columns, rows, path)
    values = np.where(np.isclose(values, null, rtol=1e-7, atol=0), np.nan, values)
    west, east, south, north = limits
    x, y = np.linspace(west, east, int(columns)), np.linspace(north, south, int(rows))
    return gridded(values.reshape(len(x), len(y)).T, x, y, MapFrame(), path)


def check_count(values: np.ndarray, nx: float, ny: float, path: Path) -> None:
    """Refuse a grid that does not hold what its header promises."""
    if not np.isfinite(nx + ny) or min(nx, ny) < 1 or len(values) != int(nx) * int(ny):
        raise InputError(
            f"{path} is truncated or damaged: its header promises {nx:g} x {ny:g} values, "
            f"and it holds {len(values)}"
        )


def through(rows: np.ndarray, path: Path | str, max_gap: float | None = None) -> Surface:
    """The surface through rows of x, y and a value."""
    rows = rows[np.isfinite(rows[:, :2]).all(axis=1)]
    (x, i), (y, j) = (np.unique(rows[:, n], return_inverse=True) for n in (0, 1))
    if len(x) * len(y) == len(rows) == len(np.unique(j * len(x) + i)) and min(len(x), len(y)) > 1:
        values = np.empty((len(y), len(x)))
        values[j, i] = rows[:, 2]
        return gridded(values, x, y, MapFrame(), path)
    if len(rows) < 3 or np.linalg.matrix_rank(rows[:, :2] - rows[0, :2], tol=1e-6) < 2:
        raise InputError(f"{path}: a surface needs three points or more, not all on one line")
    return Scattered(defined(rows[:, 2], path), rows[:, :2], max_gap)
