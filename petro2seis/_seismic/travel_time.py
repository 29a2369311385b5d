"""Vertical two-way times in ms. Each value holds at the base of its voxel."""

import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._grid.axes import Vertical

# Multiples of this add up exactly to 32 s, so that a sum does not depend on the chunking.
_TICK = 2.0**-38


def two_way_time(
    vp: xr.DataArray, vertical: Vertical, time_to_top: float | xr.DataArray = 0.0
) -> xr.DataArray:
    """Counted from `time_to_top` at the top face. Unknown, so NaN, from a missing Vp down."""
    delay = 2000 * _thickness(vertical) / vp.astype("float64")
    return _in_order_of(vp, _sum_down(delay, vertical) + time_to_top)


def time_shift(vp: xr.DataArray, baseline_vp: xr.DataArray, vertical: Vertical) -> xr.DataArray:
    """Positive where `vp` is the slower. A voxel without Vp adds nothing, and shows the sum."""
    change = 1 / vp.astype("float64") - 1 / baseline_vp.astype("float64")
    return _in_order_of(vp, _sum_down((2000 * _thickness(vertical) * change).fillna(0), vertical))


def _thickness(vertical: Vertical) -> xr.DataArray:
    if vertical.dim is None or vertical.thickness is None:
        raise InputError(
            "travel time needs a vertical axis of at least two depths, in order. "
            "Add a cube section to resample the model."
        )
    return vertical.thickness


def _sum_down(delay: xr.DataArray, vertical: Vertical) -> xr.DataArray:
    down = {vertical.dim: slice(None, None, 1 if vertical.top_first else -1)}
    ticks = (delay / _TICK).round() * _TICK
    return ticks.isel(down).cumsum(vertical.dim, skipna=False).isel(down)


def _in_order_of(vp: xr.DataArray, times: xr.DataArray) -> xr.DataArray:
    return times.transpose(..., *vp.dims).drop_attrs(deep=False).assign_attrs(units="ms")
