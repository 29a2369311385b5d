"""What a grid holds, as plain data. This is the layout of `inspect --json`."""

import re
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import STANDARD
from petro2seis._base.variables import find_standard
from petro2seis._grid.axes import (
    date_text,
    horizontal_axes,
    missing_dates,
    time_dimension,
    vertical_axis,
)
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.mesh import CELL
from petro2seis._grid.mesh_extent import MeshExtent, cell_counts
from petro2seis._inspect.statistics import Statistics, statistics
from petro2seis._readers.align import space
from petro2seis._readers.storage import stored_gas
from petro2seis._readers.values import code_names

ROCK_TYPE = re.compile(r"facies|lith|rock.?type", re.IGNORECASE)
REGION = re.compile(r"NUM$|^FIP|zone|region", re.IGNORECASE)
_MEASURE = re.compile(r"MULT.*|MINPV.*|TRAN.*|D[XYZ]|.*KR.*|PC.*|I?S[WOG].*")


def standard_names(grid: xr.Dataset) -> dict[str, str]:
    """The variable of the file that each standard variable is found in."""
    found = {}
    for standard in STANDARD:
        try:
            if name := find_standard(standard, grid.variables):
                found[standard] = name
        except InputError as error:
            warn(str(error))
    return found


def depth_statistics(grid: xr.Dataset) -> Statistics | None:
    """The range of the cells' depths; None if the grid has none."""
    try:
        vertical = vertical_axis(grid)
    except InputError as error:
        warn(str(error))
        return None
    return statistics(grid, vertical.depth) if vertical else None


def extent(grid: xr.Dataset) -> dict[str, list[float]]:
    """Of the active cells' centres, in metres."""
    ranges = {}
    if "rotation" in grid.attrs and "easting" in grid.coords:
        ranges = {"x": statistics(grid, grid.easting), "y": statistics(grid, grid.northing)}
    elif axes := horizontal_axes(grid):
        ranges = {axis: statistics(grid, xr.DataArray(getattr(axes, axis))) for axis in "xy"}
    elif "x" in grid.coords and "y" in grid.coords and grid.x.attrs.get("units") == "m":
        ranges = {axis: statistics(grid, grid[axis]) for axis in "xy"}
    if depth := depth_statistics(grid):
        ranges["depth"] = depth
    return {axis: [found.low, found.high] for axis, found in ranges.items() if found.defined}


def _holds_codes(variable: xr.DataArray, found: Statistics, standard: str | None) -> bool:
    name = str(variable.name)
    if not found.codes or "flag_values" in variable.attrs:
        return bool(found.codes)
    measured = "units" in variable.attrs or standard or _MEASURE.fullmatch(name)
    unnamed = not measured and 1 < len(found.codes) <= 20
    return bool(ROCK_TYPE.search(name) or REGION.search(name) or unnamed)


def _variable(grid: xr.Dataset, name: str, standard: str | None) -> dict[str, Any]:
    variable = grid[name]
    entry: dict[str, Any] = {
        "standard": standard,
        "units": str(variable.attrs["units"]) if "units" in variable.attrs else None,
        "dimensions": list(variable.dims),
    }
    if absent := missing_dates(variable):
        entry["missing_dates"] = absent
    fault = variable.attrs.get("unreadable")
    if not fault and variable.dtype.kind in "biuf":
        try:
            found = statistics(grid, variable)
        except InputError as error:
            fault = str(error)
        else:
            entry["count"] = found.defined
            if found.defined:
                entry |= {"min": found.low, "max": found.high, "mean": found.mean}
            if found.codes and _holds_codes(variable, found, standard):
                names = code_names(variable.attrs)
                entry["codes"] = [
                    {"code": code, "name": names.get(code), "count": count}
                    for code, count in sorted(found.codes.items())
                ]
    if fault := fault or variable.attrs.get("doubtful_units"):
        entry["fault"] = fault
    return entry


def grid_size(grid: xr.Dataset) -> dict[str, int]:
    """The fastest dimension first, as simulators count."""
    if geometry_of(grid).is_mesh:
        return {CELL: grid.sizes[CELL]}
    return dict(reversed(space(grid).items())) or {str(dim): n for dim, n in grid.sizes.items()}


def _mesh(grid: xr.Dataset) -> dict[str, Any]:
    """Its cells by shape, the box around its nodes, and its line if it is a section."""
    own = MeshExtent(grid)
    return {
        "shapes": cell_counts(own.cells),
        "nodes": len(own.nodes),
        "bounds": dict(zip(("x", "y", "depth"), own.bounds().tolist(), strict=True)),
        "section": own.section and np.array(own.section).tolist(),
    }


def contents(grid: xr.Dataset) -> dict[str, Any]:
    """All that `inspect` finds in a grid, in the layout of its JSON."""
    time, size, standard = time_dimension(grid), grid_size(grid), standard_names(grid)
    roles = {name: role for role, name in standard.items()}
    names = [name for name in grid.variables if name in roles or name in grid.data_vars]
    cells = prod(size.values())
    return {
        "files": grid.attrs.get("source_files", "").splitlines(),
        "format": grid.attrs.get("source_format", "Dataset"),
        "size": size,
        "cells": cells,
        "active_cells": int(grid["active"].sum()) if "active" in grid.coords else cells,
        "extent": extent(grid),
        **({"mesh": _mesh(grid)} if geometry_of(grid).is_mesh else {}),
        "unit_system": grid.attrs.get("unit_system"),
        "length_unit": grid.attrs.get("length_unit"),
        "phases": str(grid.attrs.get("phases", "")).split(),
        "stored_gas": stored_gas(grid),
        "dates": [date_text(date) for date in grid[time].values] if time else [],
        "variables": {str(name): _variable(grid, str(name), roles.get(name)) for name in names},  # type: ignore[call-overload]
        "standard": standard,
    }


def surface_contents(surface: xr.Dataset) -> dict[str, Any]:
    """The same for a surface, whose nodes count as active where it is defined."""
    found = contents(surface)
    (values,) = (found["variables"][str(name)] for name in surface.data_vars)
    values.pop("codes", None)  # whole depths are no codes
    return found | {"active_cells": values["count"], "is_surface": True}
