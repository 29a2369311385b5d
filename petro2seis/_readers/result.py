"""Opening a file that petro2seis wrote."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.text import read_bytes
from petro2seis._base.version import FORMAT_VERSION


def open_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """Values are read when they are used, and not kept. The caller closes the Dataset."""
    path = Path(path).expanduser()
    if not read_bytes(path, 4).startswith((b"\x89HDF", b"CDF")):
        raise InputError(f"{path} is not a NetCDF file. Give the output of `petro2seis run`.")
    try:
        result = xr.open_dataset(path, engine="netcdf4", cache=False, decode_timedelta=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is damaged or cut short ({error}). Write it again.") from None
    version = result.attrs.get("format_version", FORMAT_VERSION)
    if not isinstance(version, int | np.integer) or version > FORMAT_VERSION:
        result.close()
        raise InputError(
            f"{path} has format version {version}, and this petro2seis reads up to "
            f"{FORMAT_VERSION}. Upgrade petro2seis."
        )
    # On the attributes, unlike the encoding, the name survives every operation.
    result.attrs["result_file"] = str(path)
    return result
