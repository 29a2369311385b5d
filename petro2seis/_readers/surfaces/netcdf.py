"""A surface in a NetCDF file."""

from pathlib import Path

import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._grid.axes import horizontal_axes
from petro2seis._grid.regular import MapFrame
from petro2seis._readers.open import read_grid
from petro2seis._readers.surfaces.heading import UPWARD
from petro2seis._readers.surfaces.shapes import StoredSurface, gridded


def stated_sense(surface: xr.DataArray) -> str | None:
    """Up or down, if the name or the attributes say."""
    labels = {str(surface.name).lower(), surface.attrs.get("standard_name")}
    return str(surface.attrs.get("positive", "up" if labels & UPWARD else "")).lower() or None


def read_netcdf_surface(path: Path) -> StoredSurface:
    """The one variable on x and y, or the one that is called depth."""
    ds = read_grid([path], None)
    axes = horizontal_axes(ds)
    if axes is None:
        raise InputError(f"{path}: a surface needs one-dimensional x and y, in a unit of length")
    dims = (axes.y_dim, axes.x_dim)
    ds = ds.squeeze([dim for dim, size in ds.sizes.items() if size == 1 and dim not in dims])
    maps = [str(name) for name in ds.data_vars if set(ds[name].dims) == set(dims)]
    named = [name for name in maps if name.lower() in {"z", "depth", *UPWARD}]
    if len(named or maps) != 1:
        raise InputError(
            f"{path}: a surface needs one variable on x and y, or one called depth. "
            f"It has {', '.join(maps) or 'none'}."
        )
    found = ds[(named or maps)[0]].transpose(*dims)
    values = found.compute(scheduler="synchronous").values
    surface = gridded(values, axes.x, axes.y, MapFrame.of(ds), path)
    return StoredSurface(surface, stated_sense(found), found.attrs.get("units"), str(found.name))
