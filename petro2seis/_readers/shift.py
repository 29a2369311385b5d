"""Moving a grid of any kind east, north and down."""

from collections.abc import Hashable, Sequence

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._grid.axes import depth_sign, is_horizontal, is_vertical, vertical_axis
from petro2seis._grid.regular import MapFrame

_OTHER_DEPTHS = {"corner_depth", "tops", "bottoms"}
# Other data may look vertical and be no position, as a height above a contact or a flux is.
_POSITIONS = {"z", "depth", "dept", "tvd", "tvdss", "elevation"}


def _moved(ds: xr.Dataset, name: Hashable, metres: float) -> dict[Hashable, xr.Variable]:
    """A variable and its bounds, in their own unit."""
    attrs = ds[name].attrs
    try:
        step = metres / linear(str(attrs.get("units") or "m"), "m")[0]
    except InputError as error:
        raise InputError(f"input.grid.shift cannot move '{name}': {error}") from None
    moved = {}
    for each in (name, attrs.get("bounds")):
        if each in ds.variables:
            old = ds.variables[each]
            kept = {key: value for key, value in old.attrs.items() if not key.endswith("_range")}
            moved[each] = xr.Variable(old.dims, old.data.astype(np.float64) + step, kept)
    return moved


def _across(ds: xr.Dataset, axis: str, metres: float) -> xr.Dataset:
    names = [name for name in ds.variables if is_horizontal(ds[name], axis)]
    origin = f"origin_{axis}"
    if MapFrame.of(ds).rotation:  # its own axes count from the origin
        names = [name for name in names if ds[name].ndim > 1]
    elif not names:
        raise InputError(
            f"input.grid.shift moves the input along {axis}, but it has no {axis} positions "
            "in a unit of length. Set that item to 0."
        )
    for name in names:
        ds = ds.assign(_moved(ds, name, metres))
    return ds.assign_attrs({origin: ds.attrs[origin] + metres}) if origin in ds.attrs else ds


def _down(ds: xr.Dataset, metres: float) -> xr.Dataset:
    vertical = vertical_axis(ds)
    if vertical is None:
        raise InputError(
            "input.grid.shift moves the input down, but it has no depths. Set that item to 0."
        )
    for name in list(ds.variables):
        word = str(name).lower()
        may_be = name in ds.coords or word in _POSITIONS
        is_position = name == vertical.name or (may_be and is_vertical(ds[name]))
        if is_position or word in _OTHER_DEPTHS:
            sign = depth_sign(ds[name]) if is_position else 1
            moved = _moved(ds, name, sign * metres)
            if name == vertical.name:
                # The sense may have been told from the values, which can now change sign.
                moved[name].attrs["positive"] = "down" if sign > 0 else "up"
            ds = ds.assign(moved)
    return ds


def shifted(ds: xr.Dataset, shift: Sequence[float]) -> xr.Dataset:
    """The grid with every position moved by (east, north, down) metres. It stays lazy."""
    east, north, down = shift
    for axis, metres in (("x", east), ("y", north)):
        if metres:
            ds = _across(ds, axis, metres)
    if down:
        ds = _down(ds, down)
    for name in ("pillars", "nodes"):
        if name in ds.variables and "xyz" in ds[name].dims:
            points = ds.variables[name].transpose(..., "xyz")
            ds = ds.assign({name: points.copy(data=points.data + np.array(shift))})
    return ds
