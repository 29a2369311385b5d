"""The layout that simulator and geomodel grids share: (k, j, i) cells between pillars."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._errors import InputError, warn
from petro2seis._readers.assumptions import assume
from petro2seis._readers.lazy import Block, in_memory, lazy_array
from petro2seis._readers.unsaid import Unsaid
from petro2seis._readers.values import beside_coordinates
from petro2seis._units import linear

CELL_DIMS = ("k", "j", "i")
CORNER_DIMS = ("k", "k_side", "j", "j_side", "i", "i_side")
PILLAR_DIMS = ("j_pillar", "i_pillar", "pillar_end", "xyz")
_MEASURES = {
    "x": {"long_name": "easting of the cell centre"},
    "y": {"long_name": "northing of the cell centre"},
    "z": {"long_name": "depth of the cell centre", "positive": "down"},
    "thickness": {"long_name": "mean vertical thickness of the cell"},
}


def metres_in(unit: str, path: Path) -> float:
    try:
        return linear(unit, "m")[0]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def length_unit(stated: str | None, path: Path, options: Unsaid) -> str:
    """The file's own length unit, or else the user's, or else metres with a warning."""
    given = options.grid.length_unit
    if stated and given and metres_in(stated, path) != metres_in(given, path):
        warn(f"{path.name} states its lengths in {stated}, so input.grid.length_unit is not used")
    if not stated and not given:
        assume(
            "grid.length_unit",
            "m",
            f"{path.name} states no length unit, so metres are assumed. "
            "Set input.grid.length_unit to m or ft.",
        )
    return stated or given or "m"


def to_map(pillars: np.ndarray, mapaxes: Sequence[float] | np.ndarray, path: Path) -> np.ndarray:
    """Apply MAPAXES: a point on the y axis, the origin, a point on the x axis, all in metres."""
    on_y, origin, on_x = np.asarray(mapaxes, dtype=np.float64).reshape(3, 2)
    axes = np.array([on_x - origin, on_y - origin])
    if not np.any(mapaxes):  # some exporters write zeros for "none"
        return pillars
    if not np.isfinite(axes).all() or np.linalg.det(axes) == 0:
        raise InputError(f"{path}: the three points of MAPAXES do not span two axes")
    mapped = pillars.copy()
    mapped[..., :2] = origin + pillars[..., :2] @ (axes / np.hypot(*axes.T)[:, None])
    return mapped


@dataclass(frozen=True)
class Geometry:
    shape: tuple[int, int, int]
    pillars: np.ndarray
    """(ny + 1, nx + 1, 2, 3), in map metres."""
    read_zcorn: Callable[[slice], np.ndarray]
    """A range of the corner depths, in the order of ZCORN."""
    metres: float = 1.0
    """What one unit of those depths measures."""

    def corner_depth(self, block: Block) -> np.ndarray:
        _, ny, nx = self.shape
        layer = 8 * ny * nx
        stored = self.read_zcorn(slice(block[0].start * layer, block[0].stop * layer))
        return np.multiply(stored, self.metres, dtype=np.float64).reshape(-1, 2, ny, 2, nx, 2)

    def measure(self, name: str, block: Block) -> np.ndarray:
        """One of `_MEASURES`, as the mean over the four edges of each cell."""
        depth = self.corner_depth(block)
        _, ny, nx = self.shape
        total = np.zeros((len(depth), ny, nx))
        for j, i in np.ndindex(2, 2):
            top, base = depth[:, 0, :, j, :, i], depth[:, 1, :, j, :, i]
            if name == "thickness":
                total += base - top
            elif name == "z":
                total += (top + base) / 2
            else:
                pillars = self.pillars[j : j + ny, i : i + nx]
                total += _along(pillars, "xy".index(name), (top + base) / 2)
        return np.abs(total / 4) if name == "thickness" else total / 4


def _along(pillars: np.ndarray, axis: int, depth: np.ndarray) -> np.ndarray:
    start, step = pillars[..., 0, :], pillars[..., 1, :] - pillars[..., 0, :]
    slope = np.divide(
        step[..., axis], step[..., 2], out=np.zeros(step.shape[:-1]), where=step[..., 2] != 0
    )
    return start[..., axis] + slope * (depth - start[..., 2])


def cell_coordinates(
    active: np.ndarray | None, geometry: Geometry | None, chunks: tuple[int, ...]
) -> dict[str, xr.Variable]:
    """The coordinates of a grid whose chunks are whole layers."""
    coordinates = {}
    if active is not None:
        coordinates["active"] = xr.Variable(CELL_DIMS, active, {"long_name": "cell is active"})
    if geometry is None:
        return coordinates
    for name, attrs in _MEASURES.items():
        values = lazy_array(partial(geometry.measure, name), geometry.shape, np.float64, chunks)
        coordinates[name] = xr.Variable(CELL_DIMS, values, attrs | {"units": "m"})
    nz, ny, nx = geometry.shape
    corners = lazy_array(
        geometry.corner_depth, (nz, 2, ny, 2, nx, 2), np.float64, (chunks[0], *[-1] * 5)
    )
    coordinates["corner_depth"] = xr.Variable(CORNER_DIMS, corners, {"units": "m"})
    coordinates["pillars"] = xr.Variable(PILLAR_DIMS, geometry.pillars, {"units": "m"})
    return coordinates


def cell_grid(
    arrays: Mapping[str, tuple[np.ndarray, dict[str, Any]]],
    active: np.ndarray | None,
    geometry: Geometry | None,
    chunks: tuple[int, ...],
) -> xr.Dataset:
    """A grid from full-size float arrays and their attributes. Inactive cells are overwritten."""
    if active is None and geometry:
        active = np.ones(geometry.shape, bool)
    coordinates = cell_coordinates(active, geometry, chunks)
    variables = {}
    for name, (values, attrs) in arrays.items():
        if active is not None:
            values[~active] = np.nan
        variables[name] = xr.Variable(CELL_DIMS, in_memory(values, chunks), attrs)
    return xr.Dataset(beside_coordinates(variables, [*coordinates, *CELL_DIMS]), coordinates)
