"""Values from a NetCDF file that is open only while it is read.

xarray would keep the file open for as long as any lazy array of it lives, and the file could not
be written again. Here, as for every other format, a lazy array holds only the file's name.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._readers.lazy import OpenedFile
from petro2seis._readers.limits import MAX_ARRAY_VALUES
from petro2seis._xarray import OuterKey, netcdf_lock

if TYPE_CHECKING:
    import h5py

# An ensemble can have more files than a process may open.
_MOST_KEPT = 64


class _OpenFiles:
    """The files that this process has open. It is used only under `netcdf_lock`."""

    def __init__(self) -> None:
        self.keepers = 0  # how many `keeping_files_open` are under way
        self._handles: dict[OpenedFile, Any] = {}

    @contextmanager
    def open(self, file: OpenedFile) -> Iterator[Any]:
        import netCDF4

        try:
            if file not in self._handles:
                self._handles[file] = netCDF4.Dataset(file.path)
            yield self._handles[file]
        finally:
            self.close(keep=_MOST_KEPT if self.keepers else 0)

    def close(self, keep: int = 0) -> None:
        while len(self._handles) > keep:
            self._handles.pop(next(iter(self._handles))).close()


_open_files = _OpenFiles()


@contextmanager
def keeping_files_open() -> Iterator[None]:
    """Around many reads: they share one opening of each file, which is closed at the end."""
    with netcdf_lock():
        _open_files.keepers += 1
    try:
        yield
    finally:
        with netcdf_lock():
            _open_files.keepers -= 1
            _open_files.close()


def hdf5_variable(file: "h5py.File", name: str) -> "h5py.Dataset":
    """A NetCDF variable, as HDF5 holds it."""
    # netCDF-C renames a variable that has the name of a dimension but is not its axis.
    return file.get(f"_nc4_non_coord_{name}") or file[name]


def undecoded(store: xr.backends.NetCDF4DataStore, path: Path) -> xr.Dataset:
    """The variables of an open file, as stored. Text, such as the names of scenarios, is loaded.

    That is read with h5py. If the NetCDF library reads it while the caller has the file open too,
    it keeps a pointer to this opening, and the next one crashes the process.
    """
    variables = store.get_variables()
    texts = {
        name: variable
        for name, variable in variables.items()
        if variable.encoding.get("dtype") is str and variable.size <= MAX_ARRAY_VALUES
    }
    stored = xr.open_dataset(store, decode_cf=False, cache=False, drop_variables=list(texts))
    stored.encoding["source"] = str(path.absolute())
    if texts:
        import h5py

        with h5py.File(path, "r", locking=False) as file:
            for name, variable in texts.items():
                held = hdf5_variable(file, str(name))
                stored[name] = variable.copy(data=np.asarray(held.asstr()[()], object))
    return stored


def group_names(path: Path) -> list[str]:
    """The groups at the top of a NetCDF-4 file that hold something."""
    import h5py  # the NetCDF library reads megabytes each time that it opens a file

    with h5py.File(path, "r", locking=False) as file:
        own = [name for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink)]
        return [name for name in own if isinstance(file[name], h5py.Group) and len(file[name])]


def refuse_if_locked(path: Path | str) -> None:
    """For a file that did not open: HDF5 gives one error for a lock and for damage."""
    try:
        import fcntl

        with open(path, "rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"{path} is locked: another program, such as a notebook, has it open for writing. "
            "Close it there, and try again."
        ) from None
    except (ImportError, OSError):
        return  # this system has no such locks


@dataclass(frozen=True)
class NetcdfVariable:
    """Called with an index for each axis, it reads those values as stored, still packed."""

    file: OpenedFile
    name: str

    def __call__(self, key: OuterKey) -> np.ndarray:
        self.file.check_unchanged()
        try:
            with netcdf_lock(), _open_files.open(self.file) as handle:
                variable = handle.variables[self.name]
                variable.set_auto_maskandscale(False)
                return variable[key]
        except (OSError, RuntimeError, ValueError, LookupError) as error:
            refuse_if_locked(self.file.path)
            raise InputError(
                f"{self.file.path}: {self.name} cannot be read, and may be damaged ({error})"
            ) from None
