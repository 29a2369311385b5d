"""Opening a file that petro2seis wrote."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.caller import command
from petro2seis._base.errors import InputError
from petro2seis._base.text import read_bytes
from petro2seis._base.version import FORMAT_VERSION
from petro2seis._readers.lazy import OpenedFile
from petro2seis._readers.netcdf_file import NetcdfVariable, refuse_if_locked, undecoded
from petro2seis._xarray import read_on_demand


def open_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """Values are read when they are used, and not kept. The file is open only during a read.

    For many small reads, use it within `keeping_files_open`.
    """
    path = Path(path).expanduser()
    if not read_bytes(path, 4).startswith((b"\x89HDF", b"CDF")):
        raise InputError(f"{path} is not a NetCDF file. Give the output of `{command('run')}`.")
    try:
        result = xr.decode_cf(_open_undecoded(path), decode_timedelta=False)
    except (OSError, ValueError) as error:
        refuse_if_locked(path)
        raise InputError(f"{path} is damaged or cut short ({error}). Write it again.") from None
    version = result.attrs.get("format_version", FORMAT_VERSION)
    if not isinstance(version, int | np.integer) or version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this petro2seis reads up to "
            f"{FORMAT_VERSION}. Upgrade petro2seis."
        )
    # On the attributes, unlike the encoding, the name survives every operation.
    result.attrs["result_file"] = str(path)
    return result


def _open_undecoded(path: Path) -> xr.Dataset:
    file = OpenedFile.of(path)
    store = xr.backends.NetCDF4DataStore.open(str(path.absolute()))
    with store, undecoded(store, path) as stored:
        for name, variable in stored.variables.items():
            is_numbers = variable.dtype.kind in "iuf" and variable.ndim > 0 and variable.size > 0
            if is_numbers and name not in stored.indexes:
                read_on_demand(variable, NetcdfVariable(file, str(name)))
            else:
                variable.load()
    return stored
