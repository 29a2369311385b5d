"""The layout that simulator and geomodel grids share: (k, j, i) cells between pillars."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.units import linear
from petro2seis._dask import in_memory
from petro2seis._grid.corner_point import (
    CELL_DIMS,
    PillarGeometry,
    cell_coordinates,
)
from petro2seis._readers.no_data import mask_usual_gaps
from petro2seis._readers.options import ReadOptions, assume, note_setting
from petro2seis._readers.stated_units import UnitStatement, settle_length_unit
from petro2seis._readers.values import beside_coordinates


def metres_in(unit: str, path: Path) -> float:
    """The length in metres of a unit that a file names."""
    try:
        return linear(unit, "m")[0]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def length_unit(stated: str | None, path: Path, options: ReadOptions) -> str:
    """The file's own length unit, or else the user's, or else metres with a warning."""
    return settle_length_unit([UnitStatement(stated, "its header")], path, options).unit


def _origin_unit(stated: str, grid_unit: str, path: Path, options: ReadOptions) -> str:
    if options.grid.map_unit and not stated:
        note_setting("grid.map_unit", options.grid.map_unit)
        return options.grid.map_unit
    if unit := stated or options.grid.length_unit:
        return unit
    if metres_in(grid_unit, path) != 1:
        assume(
            "grid.map_unit",
            "m",
            f"{path.name} has no MAPUNITS, so the origin of MAPAXES is read in metres, as OPM Flow "
            f"reads it, though the grid is in {grid_unit}. Set input.grid.map_unit to m or "
            f"{grid_unit}.",
        )
    return "m"


def to_map(
    pillars: np.ndarray,
    mapaxes: np.ndarray,
    path: Path,
    options: ReadOptions,
    *,
    map_unit: str,
    grid_unit: str,
) -> np.ndarray:
    """Apply MAPAXES to pillars in metres: a point on the y axis, the origin, one on the x axis."""
    if not np.any(mapaxes):  # some exporters write zeros for "none"
        return pillars
    on_y, origin, on_x = np.asarray(mapaxes, dtype=np.float64).reshape(3, 2)
    axes = np.array([on_x - origin, on_y - origin])
    if not np.isfinite(axes).all():
        raise InputError(f"{path} is damaged: MAPAXES is not finite")
    if abs(np.linalg.det(axes)) <= 1e-9 * np.hypot(*axes.T).prod():
        if options.grid.shift is None:
            warn(
                f"{path.name}: the three points of MAPAXES do not span two axes, so it is not "
                "applied. Move the grid with input.grid.shift, or set that to [0, 0, 0] if it is "
                "in its place."
            )
        return pillars
    if origin.any():
        origin = origin * metres_in(_origin_unit(map_unit, grid_unit, path, options), path)
    mapped = pillars.copy()
    mapped[..., :2] = origin + pillars[..., :2] @ (axes / np.hypot(*axes.T)[:, None])
    return mapped


def mask_gaps(
    arrays: Mapping[str, np.ndarray], active: np.ndarray | None, label: str, options: ReadOptions
) -> None:
    """NaN, in place, for inactive cells and then for the marks of no data that active ones hold."""
    if active is not None:
        for values in arrays.values():
            values[~active] = np.nan
    mask_usual_gaps(arrays, label, options)


def cell_grid(
    arrays: Mapping[str, tuple[np.ndarray, dict[str, Any]]],
    active: np.ndarray | None,
    geometry: PillarGeometry | None,
    chunks: tuple[int, ...],
) -> xr.Dataset:
    """A grid from full-size float arrays and their attributes, after `mask_gaps`."""
    if active is None and geometry:
        active = np.ones(geometry.shape, bool)
    coordinates = cell_coordinates(active, geometry, chunks)
    variables = {}
    for name, (values, attrs) in arrays.items():
        variables[name] = xr.Variable(CELL_DIMS, in_memory(values, chunks), attrs)
    return xr.Dataset(beside_coordinates(variables, [*coordinates, *CELL_DIMS]), coordinates)
