"""The layout that simulator and geomodel grids share: (k, j, i) cells between pillars."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._dask import in_memory
from petro2seis._grid.corner_point import (
    CELL_DIMS,
    PillarGeometry,
    cell_coordinates,
)
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.stated_units import Statement, settle_length_unit
from petro2seis._readers.values import beside_coordinates


def metres_in(unit: str, path: Path) -> float:
    """The length in metres of a unit that a file names."""
    try:
        return linear(unit, "m")[0]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def length_unit(stated: str | None, path: Path, options: ReadOptions) -> str:
    """The file's own length unit, or else the user's, or else metres with a warning."""
    return settle_length_unit([Statement(stated, "its header")], path, options).unit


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


def cell_grid(
    arrays: Mapping[str, tuple[np.ndarray, dict[str, Any]]],
    active: np.ndarray | None,
    geometry: PillarGeometry | None,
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
