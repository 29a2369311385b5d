"""A result's file, for a lazy product that outlives the call that made it."""

import os
from pathlib import Path

import xarray as xr
from dask.utils import SerializableLock

from petro2seis._base.errors import InputError
from petro2seis._base.target import AnyPath
from petro2seis._readers.netcdf_file import undecoded


class ResultFile:
    """Open only while a block is being read, and refused once it has been written again.

    It is the `lock` for `Dataset.chunk`, which dask acquires and releases around each read.
    """

    def __init__(self, path: AnyPath) -> None:
        self._path = Path(path).expanduser().absolute()
        self._stamp_at_first = self._stamp()
        # A Dataset closes its file only once. A store does so after each reopening.
        self._store = xr.backends.NetCDF4DataStore.open(str(self._path))
        self._turn = SerializableLock()

    def dataset(self) -> xr.Dataset:
        """The result. Values are read when they are used, and not kept."""
        return xr.decode_cf(undecoded(self._store, self._path), decode_timedelta=False)

    def close(self) -> None:
        """Close the file, until the next read."""
        self._store.close()

    def acquire(self) -> None:
        """Wait for other reads to end."""
        if self._stamp() != self._stamp_at_first:
            raise InputError(
                f"{self._path} has been replaced or removed since the synthetics were set up, and "
                "they are computed only when they are used. Make them again, and call .compute() "
                "on any that must outlast the file."
            )
        self._turn.acquire()

    def release(self) -> None:
        """End a read."""
        try:
            self.close()
        finally:
            self._turn.release()

    def _stamp(self) -> tuple[int, ...] | None:
        try:
            status = os.stat(self._path)
        except FileNotFoundError:
            return None
        # Whole seconds, as the nodes of a cluster may disagree about the rest.
        return status.st_ino, status.st_size, int(status.st_mtime)
