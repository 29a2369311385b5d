"""Outputs that follow from others: impedances, ratios, times and changes since the baseline."""

from collections.abc import Iterable

import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.outputs import split_output
from petro2seis._base.quantities import OUTPUTS, PROPERTIES, ratio
from petro2seis._config.config import Config
from petro2seis._grid.axes import Vertical, vertical_axis
from petro2seis._grid.derived import derive
from petro2seis._seismic.travel_time import time_shift, two_way_time


def cell_variables(outputs: Iterable[str], *, resampled: bool) -> tuple[str, ...]:
    """What has to be computed in each cell to give these outputs."""
    bases = [split_output(name)[1] for name in outputs]
    names = [name for base in bases for name in OUTPUTS[base].derived_from or (base,)]
    if resampled:  # averaging takes the properties together
        names += PROPERTIES if {"qp", "qs"} & set(names) else PROPERTIES[:3]
    return tuple(dict.fromkeys(names))


def needs_baseline(output: str) -> bool:
    return split_output(output)[0] in ("d", "pct") or output == "time_shift"


def _divide(top: xr.DataArray, bottom: xr.DataArray) -> xr.DataArray:
    return xr.apply_ufunc(ratio, top, bottom, dask="parallelized", output_dtypes=[float])  # type: ignore[no-any-return]


def _vertical(state: xr.Dataset, name: str) -> Vertical:
    vertical = vertical_axis(state.drop_vars(list(state.data_vars)))
    if vertical is None or {"k", "j", "i"} <= set(state.dims):
        raise InputError(
            f"output {name} needs a regular cube, with a coordinate of depths. For simulator "
            "cells, add a `cube` section to the config."
        )
    return vertical


def value(name: str, state: xr.Dataset, config: Config) -> xr.DataArray:
    """An output without a prefix, in one state of the reservoir."""
    if name == "twt":
        return two_way_time(state["vp"], _vertical(state, name), config.time_to_top)
    if OUTPUTS[name].formula:
        return derive(name, state)
    return state[name]


def change(name: str, state: xr.Dataset, baseline: xr.Dataset, config: Config) -> xr.DataArray:
    """d_NAME, pct_NAME or time_shift."""
    prefix, base = split_output(name)
    if base == "time_shift":
        return time_shift(state["vp"], baseline["vp"], _vertical(state, name))
    before = value(base, baseline, config)
    difference = value(base, state, config) - before
    return difference if prefix == "d" else 100 * _divide(difference, before)
