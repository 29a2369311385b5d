"""Outputs that follow from others: impedances, ratios, times and changes since the baseline."""

from collections.abc import Iterable

import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.outputs import split_output
from petro2seis._base.quantities import ANGLES, OUTPUTS, ratio
from petro2seis._chain.inputs import Inputs
from petro2seis._config.config import Config
from petro2seis._grid.axes import Vertical, vertical_axis
from petro2seis._grid.derived import derive
from petro2seis._seismic.travel_time import time_shift, two_way_time
from petro2seis.models._layering import medium_for

_TRAVEL_TIMES = ("twt", "time_shift")


def cell_variables(outputs: Iterable[str], *, resampled: bool) -> tuple[str, ...]:
    """What has to be computed in each cell to give these outputs."""
    bases = [base for _, base in map(split_output, outputs)]
    names = [name for base in bases for name in OUTPUTS[base].derived_from or (base,)]
    if resampled:  # averaging takes the properties together
        names += medium_for(names).properties
        if set(names) & set(ANGLES):
            names += ANGLES
    return tuple(name for name in dict.fromkeys(names) if name != "displacement")


def needs_baseline(output: str) -> bool:
    """Whether an output is a change since the baseline."""
    prefix, _ = split_output(output)
    return prefix in ("d", "pct") or output == "time_shift"


def is_standard_error(output: str) -> bool:
    """Whether an output is a std_NAME."""
    prefix, _ = split_output(output)
    return prefix == "std"


def is_of_one_state(output: str) -> bool:
    """Whether an output follows from others in the same state, as ai and twt do."""
    return output in OUTPUTS and bool(OUTPUTS[output].derived_from) and not needs_baseline(output)


def is_travel_time(output: str) -> bool:
    """Whether an output is summed down columns."""
    _, base = split_output(output)
    return base in _TRAVEL_TIMES


def travel_time_faults(outputs: Iterable[str], inputs: Inputs) -> list[str]:
    """The fault of asking for a travel time on a grid's own cells, if they cannot give one."""
    name, geometry = next(filter(is_travel_time, outputs), None), inputs.geometry
    if name is None:
        return []
    if geometry.is_corner_point or geometry.is_mesh:
        return [_needs_cube(name)]
    if not geometry.has_columns:
        return [
            f"output {name} needs a regular cube or a well, with columns to sum down, and "
            f"{inputs.title} is {geometry.title}. Leave it out of output.variables."
        ]
    return []


def _needs_cube(output: str) -> str:
    return (
        f"output {output} needs a regular cube, with a coordinate of depths. For simulator "
        "cells or a mesh, add a `cube` section to the config."
    )


def _divide(top: xr.DataArray, bottom: xr.DataArray) -> xr.DataArray:
    quotient: xr.DataArray = xr.apply_ufunc(
        ratio, top, bottom, dask="parallelized", output_dtypes=[float]
    )
    return quotient


def _vertical(state: xr.Dataset, name: str) -> Vertical:
    vertical = vertical_axis(state.drop_vars(list(state.data_vars)))
    if vertical is None:
        raise InputError(_needs_cube(name))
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
