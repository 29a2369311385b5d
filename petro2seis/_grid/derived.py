"""Quantities such as ai, worked out from the properties that a result holds."""

from collections.abc import Iterable

import xarray as xr

from petro2seis._base.outputs import output_attributes
from petro2seis._base.quantities import OUTPUTS
from petro2seis._dask import CHUNK_CELLS, slab


def derive(name: str, state: xr.Dataset) -> xr.DataArray:
    """A derived output that has a formula, in float64. It is lazy if its sources are."""
    quantity = OUTPUTS[name]
    assert quantity.formula is not None
    sources = [state[source].astype(float) for source in quantity.derived_from]
    return xr.apply_ufunc(quantity.formula, *sources, dask="parallelized", output_dtypes=[float])


def derivable(result: xr.Dataset) -> list[str]:
    """The outputs that a result lacks, but that follow from what it holds."""
    return [
        name
        for name, quantity in OUTPUTS.items()
        if quantity.formula
        and name not in result.variables
        and all(source in result.data_vars for source in quantity.derived_from)
    ]


def with_derived(result: xr.Dataset, names: Iterable[str]) -> xr.Dataset:
    """The result with those of `names` that are `derivable` added. Nothing is read."""
    added = {}
    for name in set(names) & set(derivable(result)):
        sources = result[list(OUTPUTS[name].derived_from)].reset_coords(drop=True)
        first = next(iter(sources.data_vars.values()))
        if first.chunks is None:
            block = slab(first.shape, CHUNK_CELLS)
            sources = sources.chunk(dict(zip(first.dims, block, strict=True)))
        values = derive(name, sources).astype("float32")
        added[name] = xr.Variable(values.dims, values.data, output_attributes(name))
    return result.assign(added)
