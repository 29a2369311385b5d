"""Quantities such as ai and d_ai, worked out from the properties that a result holds."""

from collections.abc import Iterable

import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.outputs import output_attributes, split_output
from petro2seis._base.quantities import OUTPUTS, Average, ratio
from petro2seis._dask import CHUNK_CELLS, slab
from petro2seis._grid.result import name_of, need
from petro2seis._grid.states import baseline_index, dates_of, pick_date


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
    added, possible = {}, derivable(result)
    for name in names:
        if name in possible:
            added[name] = _as_output(name, _lazy_values(name, result))
    return result.assign(added)


def with_changes(state: xr.Dataset, dated: xr.Dataset, names: Iterable[str]) -> xr.Dataset:
    """One date of `dated`, with those d_NAME and pct_NAME among `names` that it lacks.

    Each names its baseline in its attributes. Nothing is read.
    """
    added, available = {}, {*map(str, state.data_vars), *derivable(state)}
    for name in names:
        prefix, base = split_output(name)
        is_quantity = base in OUTPUTS and OUTPUTS[base].average is not Average.thickest
        if prefix in ("d", "pct") and is_quantity and base in available and name not in available:
            start = _baseline(dated, name)
            before = _lazy_values(base, start)
            change = _lazy_values(base, state) - before
            if prefix == "pct":
                change = 100 * xr.apply_ufunc(
                    ratio, change, before, dask="parallelized", output_dtypes=[float]
                )
            added[name] = _as_output(name, change)
            added[name].attrs["baseline"] = start.attrs["date"]
    return state.assign(added)


def _baseline(dated: xr.Dataset, output: str) -> xr.Dataset:
    """The state that a change starts from."""
    dates = dates_of(dated)
    date = dated.attrs.get("baseline", "first")
    if not dates or (len(dates) == 1 and date not in (*dates, "first")):
        lacking = "a baseline date" if date == "first" else f"its baseline, {date}"
        raise InputError(
            f"{name_of(dated)} holds neither {output} nor {lacking}. Add {output} to "
            "output.variables, and run it again."
        )
    return pick_date(dated, dates[baseline_index(dated)])


def _lazy_values(name: str, result: xr.Dataset) -> xr.DataArray:
    """A stored or derivable output in float64, as a dask array."""
    is_stored = name in result.data_vars
    names = [name] if is_stored else list(OUTPUTS[name].derived_from)
    need(result, names, name)
    sources = xr.Dataset({source: result.variables[source] for source in names})
    first = sources[names[0]]
    if first.chunks is None:
        sources = sources.chunk(dict(zip(first.dims, slab(first.shape, CHUNK_CELLS), strict=True)))
    return sources[name].astype(float) if is_stored else derive(name, sources)


def _as_output(name: str, values: xr.DataArray) -> xr.Variable:
    return xr.Variable(values.dims, values.data.astype("float32"), output_attributes(name))
