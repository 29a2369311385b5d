"""Maps written as NetCDF, as an Irap surface or as a picture."""

import math
from pathlib import Path

import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.target import replacing
from petro2seis._export.irap import write_irap
from petro2seis._netcdf.write import write
from petro2seis._plots.maps import draw_map

_KINDS = {".nc": "netcdf", ".irap": "irap", ".fgr": "irap", ".png": "picture"}
_MOST_PANELS = 24


def kind_of(path: Path) -> str:
    if path.suffix.lower() not in _KINDS:
        raise InputError(f"the output {path} must end in .nc, .irap (or .fgr) or .png")
    return _KINDS[path.suffix.lower()]


def write_maps(maps: xr.Dataset, path: Path, *, overwrite: bool) -> None:
    """A surface or a picture shows the first variable."""
    if (kind := kind_of(path)) == "netcdf":
        write(maps, path, overwrite=overwrite)
        return
    values = maps[next(iter(maps.data_vars))]
    if values.dims[-2:] not in (("y", "x"), ("j", "i")) or min(values.shape[-2:]) < 2:
        raise InputError(f"{path} needs a map with at least two nodes each way. Write NetCDF.")
    states = {"date" if d == "time" else d: n for d, n in list(values.sizes.items())[:-2] if n > 1}
    if math.prod(states.values()) > (_MOST_PANELS if kind == "picture" else 1):
        counts = " by ".join(f"{size} {option}s" for option, size in states.items())
        options = (" or " if kind == "picture" else " and ").join(f"--{each}" for each in states)
        raise InputError(f"{path} cannot hold {counts}. Give {options}, or write .nc")
    if kind == "irap" and values.dims[-1] == "i":
        raise InputError("an Irap surface needs a regular cube, not cells. Write .nc or .png")
    with replacing(path) as draft:
        (write_irap if kind == "irap" else draw_map)(maps, values, draft)
