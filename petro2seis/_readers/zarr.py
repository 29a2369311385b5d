"""A Zarr store as xarray writes it."""

from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, require
from petro2seis._dask import Slices
from petro2seis._readers.arrays import lazy_dataset, note_groups
from petro2seis._readers.options import ReadOptions, apply_read_options


def is_zarr(path: Path) -> bool:
    """Whether a folder is a Zarr group."""
    return any((path / name).is_file() for name in ("zarr.json", ".zgroup"))


def _read_block(path: Path, name: str, stored: xr.Variable, block: Slices) -> np.ndarray:
    try:
        return stored[block].values
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path}: {name} cannot be read, and may be damaged ({error})") from None


def read_zarr(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """A Zarr group as a lazy grid."""
    require("zarr", "zarr", "Reading Zarr")
    try:
        stored = xr.open_dataset(
            path.absolute(), engine="zarr", decode_cf=False, cache=False, consolidated=False
        )
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"{path} is damaged, or is not a Zarr group with named dimensions ({error})"
        ) from None
    folders = [each.name for each in sorted(path.iterdir()) if is_zarr(each)]
    note_groups([name for name in folders if name not in stored.variables], stored, path)
    readers = {
        str(name): partial(_read_block, path, str(name), variable)
        for name, variable in stored.variables.items()
    }
    ds = lazy_dataset(stored, path, options, chunk_cells, readers)
    return apply_read_options(ds, options).assign_attrs(source_format="Zarr")
