"""Maps written as NetCDF, as an Irap surface, as points or as a picture."""

import math
from enum import Enum, auto
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.target import replacing
from petro2seis._export.irap import write_irap, write_irap_binary
from petro2seis._grid.regular import map_positions
from petro2seis._netcdf.write import write
from petro2seis._plots.maps import draw_map

_MOST_PANELS = 24


class MapFormat(Enum):
    """What a map is written as."""

    netcdf = auto()
    irap = auto()
    irap_binary = auto()
    points = auto()
    picture = auto()


_BY_SUFFIX = {
    ".nc": MapFormat.netcdf,
    ".irap": MapFormat.irap,
    ".fgr": MapFormat.irap,
    ".gri": MapFormat.irap_binary,
    ".csv": MapFormat.points,
    ".png": MapFormat.picture,
}


def format_of(path: Path) -> MapFormat:
    """The format that an output's name asks for."""
    if path.suffix.lower() not in _BY_SUFFIX:
        raise InputError(f"the output {path} must end in .nc, .irap (or .fgr), .gri, .csv or .png")
    return _BY_SUFFIX[path.suffix.lower()]


def write_maps(maps: xr.Dataset, path: Path, *, overwrite: bool) -> None:
    """Write horizon maps to a path that is checked. All but NetCDF hold only the first."""
    if format_of(path) is MapFormat.netcdf:
        write(maps, path, overwrite=overwrite)
        return
    values = maps[next(iter(maps.data_vars))]
    if values.dims[-2:] not in (("y", "x"), ("j", "i")) or min(values.shape[-2:]) < 2:
        raise InputError(f"{path} needs a map with at least two nodes each way. Write NetCDF.")
    if format_of(path) is MapFormat.picture:
        _check_states(values, path, most=_MOST_PANELS, conjunction="or")
        writer = draw_map
    elif format_of(path) is MapFormat.points:
        _check_states(values, path, most=1, conjunction="and")
        writer = _write_points
    else:
        _check_states(values, path, most=1, conjunction="and")
        if "i" in values.dims:
            raise InputError(
                "an Irap surface needs a regular cube, not cells. Write .nc, .csv or .png"
            )
        writer = write_irap if format_of(path) is MapFormat.irap else write_irap_binary
    with replacing(path) as draft:
        writer(maps, values, draft)


def _write_points(maps: xr.Dataset, values: xr.DataArray, path: Path) -> None:
    """A row for each node that has a value, placed so exactly that it reads back as that node."""
    rows = np.column_stack([each.ravel() for each in (*map_positions(maps), values.values)])
    defined = rows[np.isfinite(rows).all(axis=1)]
    header = f"x,y,{values.name}"
    np.savetxt(path, defined, "%.6f,%.6f,%.8g", header=header, comments="", encoding="utf-8")


def _check_states(values: xr.DataArray, path: Path, *, most: int, conjunction: str) -> None:
    """Refuse more scenarios, dates and angles than a file holds, and name what picks among them."""
    sizes = {}
    for dim in values.dims[:-2]:
        if values.sizes[dim] > 1:
            keyword = "date" if dim == "time" else str(dim)
            sizes[keyword] = values.sizes[dim]
    if math.prod(sizes.values()) > most:
        counts = " by ".join(f"{size} {keyword}s" for keyword, size in sizes.items())
        arguments = f" {conjunction} ".join(map(argument, sizes))
        raise InputError(f"{path} cannot hold {counts}. Give {arguments}, or write .nc")
