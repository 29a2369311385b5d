"""Every use of xarray's backends and of its private names. tests/test_xarray.py guards each.

xarray imports our backend, and so this module, whenever it opens any file. Keep it light.
"""

from collections.abc import Callable, Hashable, Mapping
from contextlib import AbstractContextManager
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd
import xarray as xr
from xarray.backends import BackendArray, BackendEntrypoint, NetCDF4DataStore
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK
from xarray.core import indexing

__all__ = [
    "BackendEntrypoint",
    "axis_of",
    "chunks_of",
    "is_loaded",
    "netcdf_lock",
    "read_on_demand",
    "store_all_but_lazy_values",
    "with_data_variables",
    "with_selected",
]

OuterKey = tuple[int | slice | np.ndarray, ...]


def netcdf_lock() -> AbstractContextManager[Any]:
    """The lock that xarray holds around the NetCDF library, which is not safe for threads."""
    return NETCDF4_PYTHON_LOCK


def axis_of(dim: str, values: Any, attrs: dict[str, Any] | None = None) -> xr.Variable:
    """The coordinate of a dimension. To make an index of an array, xarray would import pint."""
    return xr.Variable(dim, pd.Index(values), attrs)


class _OnDemand(BackendArray):
    def __init__(self, read: Callable[[OuterKey], np.ndarray], variable: xr.Variable) -> None:
        self.read, self.shape, self.dtype = read, variable.shape, variable.dtype
        # dask names an array after its pickle, and a file may be written again between two opens.
        self.token = uuid4().hex

    def __getitem__(self, key: Any) -> np.ndarray:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: OuterKey) -> np.ndarray:
        return np.asarray(self.read(key), self.dtype)


def read_on_demand(variable: xr.Variable, read: Callable[[OuterKey], np.ndarray]) -> None:
    """Have `variable` call `read` for just the values that are used, without dask.

    `read` gets an integer, a slice or ascending indices for each axis. It must pickle.
    """
    variable.data = indexing.LazilyIndexedArray(_OnDemand(read, variable))


def is_loaded(variable: xr.Variable) -> bool:
    """Whether its values are in memory, rather than on dask or read on demand."""
    return bool(variable._in_memory)


def chunks_of(variable: xr.Variable) -> tuple[tuple[int, ...], ...] | None:
    """`variable.chunks`, without its check against a protocol, which takes far longer."""
    return getattr(variable._data, "chunks", None)


def with_data_variables(
    ds: xr.Dataset, variables: Mapping[Any, xr.Variable], attrs: dict[Any, Any] | None = None
) -> xr.Dataset:
    """These variables on the coordinates of `ds`, none of which has their names.

    Nothing is aligned or copied, as a sweep would do that for each of its points.
    """
    names = ds._coord_names
    every: dict[Hashable, xr.Variable] = {**variables}
    every |= {name: variable for name, variable in ds.variables.items() if name in names}
    return xr.Dataset._construct_direct(every, set(names), attrs=attrs, indexes=dict(ds._indexes))


def with_selected(
    ds: xr.Dataset, indexers: Mapping[str, Any], selected: Mapping[Hashable, xr.Variable]
) -> xr.Dataset:
    """`ds.isel(indexers)`, where the caller has `selected` from some data variables already."""
    rest = ds.drop_vars(list(selected)).isel(indexers)
    variables = {**rest.variables, **selected}
    return rest._replace_with_new_dims({name: variables[name] for name in ds.variables})


class _SkipLazyValues:
    """Stands in for xarray's array writer."""

    def add(self, source: Any, target: Any, region: Any = None) -> None:
        if not hasattr(source, "chunks"):
            target[...] = source


def store_all_but_lazy_values(ds: xr.Dataset, file: Any) -> None:
    """Encode a Dataset into an open `netCDF4.Dataset`. Variables on dask are only declared."""
    ds.dump_to_store(NetCDF4DataStore(file, mode="w"), writer=_SkipLazyValues())
