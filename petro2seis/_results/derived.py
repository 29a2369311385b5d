"""Outputs that follow from others: impedances, ratios, times and changes since the baseline."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.outputs import PROPERTIES, split_output
from petro2seis._config.config import Config
from petro2seis._grid.axes import Vertical, vertical_axis
from petro2seis._seismic.travel_time import time_shift, two_way_time

_FROM = {
    "ai": ("vp", "rho"),
    "si": ("vs", "rho"),
    "vp_vs": ("vp", "vs"),
    "poisson": ("vp", "vs"),
    "twt": ("vp",),
    "time_shift": ("vp",),
}


def cell_variables(outputs: Iterable[str], *, resampled: bool) -> tuple[str, ...]:
    """What has to be computed in each cell to give these outputs."""
    bases = [split_output(name)[1] for name in outputs]
    names = [name for base in bases for name in _FROM.get(base, (base,))]
    if resampled:  # averaging takes the properties together
        names += PROPERTIES if {"qp", "qs"} & set(names) else PROPERTIES[:3]
    return tuple(dict.fromkeys(names))


def needs_baseline(output: str) -> bool:
    return split_output(output)[0] in ("d", "pct") or output == "time_shift"


def _ratio(top: Any, bottom: Any) -> Any:
    """NaN, not infinity, where the bottom is 0; and 0 / 0 is 0."""
    with np.errstate(all="ignore"):
        return np.where(bottom == 0, np.where(top == 0, 0.0, np.nan), top / bottom)


def _divide(top: xr.DataArray, bottom: xr.DataArray) -> xr.DataArray:
    return xr.apply_ufunc(_ratio, top, bottom, dask="parallelized", output_dtypes=[float])  # type: ignore[no-any-return]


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
    match name:
        case "ai" | "si":
            return state[_FROM[name][0]] * state["rho"]
        case "vp_vs":
            return _divide(state["vp"], state["vs"])
        case "poisson":
            p, s = state["vp"] ** 2, state["vs"] ** 2
            return (p - 2 * s) / (2 * (p - s))
        case "twt":
            return two_way_time(state["vp"], _vertical(state, name), config.time_to_top)
    return state[name]


def change(name: str, state: xr.Dataset, baseline: xr.Dataset, config: Config) -> xr.DataArray:
    """d_NAME, pct_NAME or time_shift."""
    prefix, base = split_output(name)
    if base == "time_shift":
        return time_shift(state["vp"], baseline["vp"], _vertical(state, name))
    before = value(base, baseline, config)
    difference = value(base, state, config) - before
    return difference if prefix == "d" else 100 * _divide(difference, before)
