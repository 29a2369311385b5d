"""A NetCDF-4 file with everything in it but the values of its large variables."""

import errno
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import dask
import h5py
import netCDF4
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._netcdf.deflate import LEVEL
from petro2seis._readers.netcdf_file import hdf5_variable
from petro2seis._xarray import store_all_but_lazy_values

# Variables start on a page, so that blocks of whole pages share none between nodes.
_PAGE = 4096
_SMALL = 2**18
# What xarray moves from the attributes to the encoding on reading.
_REFERENCES = ("grid_mapping", "bounds", "calendar")


def split(cubes: xr.Dataset) -> tuple[xr.Dataset, dict[str, Any]]:
    """The Dataset with its small variables in memory, and the arrays of the others."""
    for name in (*cubes.variables, *cubes.dims):
        if not isinstance(name, str) or not name.strip() or "/" in name:
            raise InputError(f"{name!r} cannot be a name in a NetCDF file. Rename it.")
    variables = {str(name): variable for name, variable in cubes.variables.items()}
    large = {
        name: (variable.data if variable.chunks else variable.chunk(_slabs(variable)).data)
        for name, variable in variables.items()
        if name not in cubes.indexes and _is_large(variable)
    }
    small = {
        name: variable.data
        for name, variable in variables.items()
        if name not in large and variable.chunks is not None
    }
    (loaded,) = dask.compute(small)
    header = cubes.copy()
    for name, data in {**loaded, **large}.items():
        header.variables[name].data = data
    for key, variable in header.variables.items():
        variable.attrs = _storable(variable.attrs, f"of {key}")
    header.attrs = _storable(header.attrs, "of the dataset")
    header.encoding = {}
    return header, large


def stored_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """NetCDF has no bool and no half precision."""
    widened = {"b1": "i1", "f2": "f4"}.get(dtype.str[1:], dtype.str[1:])
    return np.dtype("=" + widened)


def create(
    path: Path, header: xr.Dataset, chunks: Mapping[str, tuple[int, ...] | None], *, deflate: bool
) -> dict[str, int]:
    """Write the file. `chunks` names the large variables, with None for a contiguous one.

    Returns where the values of each contiguous one start, in bytes.
    """
    header = header.copy()
    for name, variable in header.variables.items():
        variable.encoding = _encoding(variable, is_axis=name in header.dims)
        if name in chunks:
            chunk = chunks[str(name)]
            variable.encoding |= {"chunksizes": chunk} if chunk else {"contiguous": True}
        if deflate and (name in chunks or (variable.size > _PAGE and variable.dtype.kind in "iuf")):
            variable.encoding |= {"zlib": True, "complevel": LEVEL, "shuffle": True}
    contiguous = [name for name, shape in chunks.items() if shape is None]
    try:
        _dump(path, header, contiguous)
    except RuntimeError as error:  # all that netCDF4 tells of a full disk
        raise OSError(errno.EIO, f"{error}; the disk may be full", str(path)) from error
    except (TypeError, ValueError) as error:
        raise InputError(f"this dataset cannot be stored as NetCDF: {error}") from error
    with h5py.File(path, "r", locking=False) as file:
        return {name: hdf5_variable(file, name).id.get_offset() for name in contiguous}


def annotate(path: Path, attributes: Mapping[str, str]) -> None:
    """Add global attributes to a file. Its values stay where they are."""
    try:
        with h5py.File(path, "r+", locking=False) as file:
            for name, text in attributes.items():
                file.attrs[name] = np.bytes_(text.encode())  # of fixed length, as NetCDF's text is
    except RuntimeError as error:
        raise OSError(errno.EIO, f"{error}; the disk may be full", str(path)) from error


def _dump(path: Path, header: xr.Dataset, contiguous: list[str]) -> None:
    usual = netCDF4.get_alignment()
    netCDF4.set_alignment(16 * _PAGE, _PAGE)
    try:
        with netCDF4.Dataset(path, "w", format="NETCDF4") as file:
            file.set_fill_off()
            store_all_but_lazy_values(header, file)
            for name in contiguous:
                # Writing one value makes HDF5 give the variable its place in the file.
                file[name][(-1,) * file[name].ndim] = 0
    finally:
        netCDF4.set_alignment(*(usual if all(usual) else (1, 1)))


def _is_large(variable: xr.Variable) -> bool:
    plain = variable.dtype.kind in "biuf" and variable.ndim > 0 and variable.size > 0
    return plain and (variable.chunks is not None or variable.size > _SMALL)


def _slabs(variable: xr.Variable, cells: int = 2**21) -> dict[Hashable, int]:
    chunks = {}
    for dim, size in reversed(list(variable.sizes.items())):
        chunks[dim] = max(1, min(size, cells))
        cells //= size
    return chunks


def _encoding(variable: xr.Variable, *, is_axis: bool) -> dict[str, Any]:
    """Values are stored as they are: the packing of the file that they came from is dropped."""
    encoding = {key: variable.encoding[key] for key in _REFERENCES if key in variable.encoding}
    if variable.dtype.kind in "iuf":  # xarray itself stores bool, so as to read it back as bool
        encoding["dtype"] = stored_type(variable.dtype)
    if is_axis or variable.ndim == 0 or "_FillValue" in variable.attrs:
        encoding["_FillValue"] = None
    if variable.dtype.kind == "M":
        variable.attrs = {k: v for k, v in variable.attrs.items() if k not in ("units", "calendar")}
        variable.attrs.setdefault("units_metadata", "leap_seconds: none")
        encoding |= {"calendar": "proleptic_gregorian", **_time_units(variable.values)}
    return encoding


def _time_units(times: np.ndarray) -> dict[str, str]:
    """The coarsest unit that holds the times exactly; xarray chooses below a second."""
    known = times[~np.isnat(times)]
    for code, unit in (("D", "days"), ("s", "seconds")):
        if known.size and (known.astype(f"M8[{code}]") == known).all():
            return {"units": f"{unit} since {known.min().astype('M8[D]')}", "dtype": "float64"}
    return {}


def _storable(attrs: Mapping[Any, Any], owner: str) -> dict[str, Any]:
    stored = {}
    for key, value in attrs.items():
        if isinstance(value, bool | np.bool_):
            value = np.int8(value)
        elif isinstance(value, Path):
            value = str(value)
        if not isinstance(key, str) or not key or np.asarray(value).dtype.kind not in "iufUS":
            raise InputError(
                f"NetCDF cannot store the attribute {key!r} {owner}, which is {value!r}. "
                "Make it text or numbers, or remove it."
            )
        stored[key] = value
    return stored
