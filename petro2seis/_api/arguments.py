"""Arguments that several public functions share: a result, or a list."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._readers.netcdf_file import keeping_files_open
from petro2seis._readers.result import open_result

PathLike = str | os.PathLike[str]
ResultSource = PathLike | xr.Dataset


def warn_of_idle_overwrite(overwrite: bool, output: object) -> None:
    """`overwrite` has no effect where nothing is written."""
    if overwrite and output is None:
        warn(f"{argument('overwrite', True)} has no effect without {argument('output')}.")


def as_list(value: Any) -> list[Any]:
    """The items of a flag that may be repeated. One item may stand alone, and None is no item."""
    if value is None:
        return []
    is_one = isinstance(value, str | bytes | Mapping) or hasattr(value, "columns")
    if is_one or not isinstance(value, Iterable) or getattr(value, "ndim", None) == 0:
        return [value]
    return list(value)


@contextmanager
def as_result(result: ResultSource) -> Iterator[xr.Dataset]:
    """A result from its path or from memory. The caller's own Dataset is left as it is."""
    if isinstance(result, xr.Dataset):
        yield result.copy()
    elif isinstance(result, str | os.PathLike):
        with keeping_files_open():
            yield open_result(result)
    else:
        raise InputError(
            f"a result is the path of a NetCDF file or an xarray Dataset, not a "
            f"{type(result).__name__}"
        )
