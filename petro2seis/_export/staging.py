"""Computing a lazy result once, though an export reads it several times and in another order."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import xarray as xr

from petro2seis._netcdf.write import write
from petro2seis._readers.netcdf_file import keeping_files_open
from petro2seis._readers.result import open_result

MEMORY = 2**27  # bytes; more than this goes by way of a temporary file


@contextmanager
def computed_once(state: xr.Dataset, names: Iterable[str], folder: Path) -> Iterator[xr.Dataset]:
    """The state, with those of `names` that are dask arrays computed in one pass.

    The temporary file lies on the disk of `folder`, which need not exist yet.
    """
    lazy = xr.Dataset(
        {
            name: (state[name].dims, state[name].data, state[name].attrs)
            for name in names
            if name in state.data_vars and state[name].chunks is not None
        }
    )
    if lazy.nbytes <= MEMORY:
        yield state.assign(lazy.compute().variables)
        return

    # NetCDF does not allow every name or attribute, so the file holds bare, numbered arrays.
    numbered = {name: f"v{n}" for n, name in enumerate(lazy.data_vars)}
    existing = next(place for place in (folder, *folder.absolute().parents) if place.is_dir())
    with tempfile.TemporaryDirectory(".partial", ".export.", existing) as scratch:
        path = write(lazy.rename(numbered).drop_attrs(), Path(scratch) / "values.nc")
        # The file is closed at this block's end, since Windows cannot delete an open one.
        with keeping_files_open(), open_result(path) as stored:
            for name, number in numbered.items():
                stored.variables[number].attrs = lazy[name].attrs
            yield state.assign({name: stored.variables[numbered[name]] for name in numbered})
