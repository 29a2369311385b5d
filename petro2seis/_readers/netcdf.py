"""NetCDF, classic or on HDF5."""

from contextlib import ExitStack
from dataclasses import dataclass
from math import prod
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.text import read_bytes
from petro2seis._dask import Slices
from petro2seis._readers.arrays import Reader, lazy_dataset, note_groups
from petro2seis._readers.lazy import OpenedFile
from petro2seis._readers.netcdf_classic import declared_length
from petro2seis._readers.netcdf_file import NetcdfVariable, group_names, refuse_if_locked, undecoded
from petro2seis._readers.options import ReadOptions, apply_read_options


@dataclass(frozen=True)
class _Contiguous:
    """A variable that lies whole in the file, read without the library and its global lock."""

    file: OpenedFile
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype

    def __call__(self, block: Slices) -> np.ndarray:
        sizes = [part.stop - part.start for part in block]
        # The axes after `last` are whole, so each run along `last` is one stretch of the file.
        last = max((axis for axis, size in enumerate(sizes) if size < self.shape[axis]), default=0)
        runs = []
        for outer in np.ndindex(*sizes[:last]):
            corner = np.add([part.start for part in block], [*outer, *[0] * (len(sizes) - last)])
            start = int(np.ravel_multi_index(tuple(corner), self.shape)) * self.dtype.itemsize
            runs.append(
                self.file.read(self.offset + start, prod(sizes[last:]) * self.dtype.itemsize)
            )
        return (runs[0] if len(runs) == 1 else np.concatenate(runs)).view(self.dtype).reshape(sizes)


def _direct_readers(path: Path, stored: xr.Dataset) -> dict[str, Reader]:
    """Only where every large variable is contiguous, so that all blocks are whole slabs."""
    large = {str(name): value for name, value in stored.variables.items() if value.ndim > 1}
    if not large or not all(value.encoding.get("contiguous") for value in large.values()):
        return {}
    import h5py

    readers: dict[str, Reader] = {}
    with h5py.File(path, "r", locking=False) as file:
        for name, variable in large.items():
            held = file.get(name)
            if isinstance(held, h5py.Dataset) and held.shape == variable.shape:
                offset = held.id.get_offset()
                if offset and held.dtype.kind in "iuf" and held.file == file:
                    readers[name] = _Contiguous(OpenedFile.of(path), offset, held.shape, held.dtype)
    return readers


def read_netcdf(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """A NetCDF file as a lazy grid."""
    try:
        with ExitStack() as if_it_fails:
            store = xr.backends.NetCDF4DataStore.open(str(path.absolute()))
            if_it_fails.callback(store.close)
            stored = undecoded(store, path)
            if_it_fails.pop_all()
    except (OSError, RuntimeError, ValueError, AttributeError) as error:
        refuse_if_locked(path)
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} is truncated or damaged, or is not NetCDF ({cause})") from None
    with store, stored:
        is_classic = read_bytes(path, 3) == b"CDF"
        if not is_classic:
            note_groups(group_names(path), stored, path)
        if not stored.variables:
            raise InputError(f"{path} has no variables")
        if is_classic and path.stat().st_size < declared_length(path):
            raise InputError(f"{path} is truncated: it ends inside its variables. Copy it again.")
        file = OpenedFile.of(path)
        readers: dict[str, Reader] = {
            name: NetcdfVariable(file, name) for name in map(str, stored.variables)
        }
        if not is_classic:
            readers |= _direct_readers(path, stored)
        ds = lazy_dataset(stored, path, options, chunk_cells, readers)
    return apply_read_options(ds, options).assign_attrs(source_format="NetCDF")
