"""What petro2seis/_xarray.py relies on in xarray. A failure here means that xarray has changed."""

from importlib import import_module

import dask.array as da
import netCDF4
import numpy as np
import pytest
import xarray as xr

MEND = f"xarray {xr.__version__} has changed; mend petro2seis/_xarray.py"
NAMES = """
    xarray.backends:BackendArray xarray.backends:BackendEntrypoint xarray.backends:NetCDF4DataStore
    xarray.backends.netCDF4_:NETCDF4_PYTHON_LOCK xarray.core.indexing:IndexingSupport.OUTER
    xarray.core.indexing:LazilyIndexedArray xarray.core.indexing:explicit_indexing_adapter
    xarray:Dataset.dump_to_store xarray:Variable._in_memory xarray:Variable._data
    xarray:Dataset._construct_direct xarray:Dataset._coord_names xarray:Dataset._indexes
    xarray:Dataset._replace_with_new_dims
"""


@pytest.fixture
def ours():
    """Imported late, so that the missing name is still reported if the import fails."""
    return import_module("petro2seis._xarray")


@pytest.mark.parametrize("name", NAMES.split())
def test_the_private_name_exists(name):
    module, attributes = name.split(":")
    try:
        owner = import_module(module)
        for attribute in attributes.split("."):
            owner = getattr(owner, attribute)
    except (ImportError, AttributeError):
        pytest.fail(f"{name} is gone: {MEND}")


def test_only_the_values_in_use_are_read(ours):
    plain, sizes = xr.Variable(("y", "x"), np.arange(12.0).reshape(3, 4)), []

    def read(key):
        sizes.append(plain[key].size)
        return plain[key].values

    lazy = plain.copy()
    ours.read_on_demand(lazy, read)
    picked = xr.decode_cf(xr.Dataset({"v": lazy})).v.isel(y=[2, 0], x=slice(None, None, -2))
    assert not sizes, MEND
    assert picked.values.tolist() == [[11, 9], [3, 1]] and sizes == [4], MEND


def test_the_lock_is_the_one_that_xarray_reads_under(ours, tmp_path):
    xr.Dataset({"v": ("x", [1.0])}).to_netcdf(tmp_path / "a.nc")
    store = xr.backends.NetCDF4DataStore.open(tmp_path / "a.nc")
    assert store.lock is ours.netcdf_lock(), MEND
    store.close()


def test_lazy_values_are_declared_and_not_computed(ours, tmp_path):
    never = da.map_blocks(lambda: pytest.fail(MEND), chunks=((2,),), meta=np.empty(0))
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        ours.store_all_but_lazy_values(xr.Dataset({"v": ("x", never)}, {"x": [5, 7]}), file)
        assert file["x"][:].tolist() == [5, 7] and file["v"].shape == (2,), MEND


def test_the_short_cuts_give_what_xarray_gives(ours):
    lazy = xr.Variable(("t", "x"), da.arange(6, chunks=3).reshape(2, 3), {"units": "m"})
    coords = {"t": [5, 7], "mark": ("x", [1, 2, 3]), "other": ("y", [0])}
    ds = xr.Dataset({"a": lazy, "b": ("t", [1, 2])}, coords, {"title": "old"})
    assert ours.chunks_of(lazy) == lazy.chunks and ours.chunks_of(ds["b"].variable) is None, MEND
    replaced = ours.with_data_variables(ds, {"c": lazy}, {"title": "new"})
    xr.testing.assert_identical(replaced, xr.Dataset({"c": lazy}, coords, {"title": "new"}))
    assert replaced.sel(t=7).c.values.tolist() == [3, 4, 5], MEND
    selected = ours.with_selected(ds, {"t": [1]}, {"a": lazy[[1]]})
    xr.testing.assert_identical(selected, ds.isel(t=[1]))
    assert list(selected.variables) == list(ds.variables), MEND
