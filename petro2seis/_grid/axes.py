"""Which dimensions of any dataset are time, depth, x and y. No lazy array is computed."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, raise_all
from petro2seis._base.units import linear
from petro2seis._base.variables import find_standard, letters
from petro2seis._grid.corner_point import has_cell_centres
from petro2seis._grid.mesh import CELL, has_mesh

# Without blanks or underscores. Those below the sea come before those below the rig.
TRUE_VERTICAL = ("tvdss", "tvdmsl", "sstvd", "tvd", "trueverticaldepth", "tvdkb", "tvdrkb", "tvdrt")
_DOWN = {"depth", "dept", "depth_below_geoid", *TRUE_VERTICAL}
_UP = {"elevation", "elev", "altitude", "height", "height_above_mean_sea_level"}
_LAYERS = {"z", "k", "layer", "nz", "zc"}
_HORIZONTAL = {
    "x": {"x", "easting", "east", "xc", "utmx", "utm_x", "projection_x_coordinate"},
    "y": {"y", "northing", "north", "yc", "utmy", "utm_y", "projection_y_coordinate"},
}
HORIZONTAL_NAMES = _HORIZONTAL["x"] | _HORIZONTAL["y"]
_TIME_UNITS = {"ms", "msec", "s", "sec", "second", "seconds", "millisecond", "milliseconds"}


class Vertical(NamedTuple):
    """The depths of a grid's cells, and the dimension that runs down them."""

    dim: str | None
    """None if only an array of depths is known."""
    depth: xr.DataArray
    """Of cell centres, in metres, positive down."""
    thickness: xr.DataArray | None
    top_first: bool
    name: str
    """The variable that the depths come from."""


class Horizontal(NamedTuple):
    """A regular grid's two map dimensions, and their coordinates in metres."""

    x_dim: str
    y_dim: str
    x: np.ndarray
    y: np.ndarray


def date_text(date: Any) -> str:
    """A date in ISO form, with its time of day unless that is midnight."""
    if not isinstance(date, np.datetime64):
        return str(date).removesuffix(" 00:00:00").replace(" ", "T")
    text = np.datetime_as_string(date, unit="us").removesuffix(".000000")
    return text.removesuffix("T00:00:00")


def absent_at(source: object, name: Hashable, date: str) -> str:
    """The message for an array that one date lacks."""
    return f"{source} has no {name} at {date}. Leave that date out with input.dates."


def missing_dates(values: xr.DataArray | xr.Variable) -> list[str]:
    """The dates at which the input lacks a variable, as `date_text` spells them."""
    return str(values.attrs.get("missing_dates", "")).split()


def check_dates(ds: xr.Dataset, names: Iterable[Hashable]) -> None:
    """Refuse if one of these variables is unreadable, or absent at a date that `ds` still has."""
    variables = {name: ds.variables[name] for name in names}
    raise_all(each.attrs["unreadable"] for each in variables.values() if "unreadable" in each.attrs)
    time = time_dimension(ds) if any(map(missing_dates, variables.values())) else None
    dates = [date_text(date) for date in ds[time].values] if time else []
    raise_all(
        absent_at("the input", name, date)
        for name, variable in variables.items()
        for date in missing_dates(variable)
        if date in dates
    )


def holds_dates(values: xr.DataArray | xr.Variable) -> bool:
    """Whether the values are dates, of numpy or of another calendar."""
    if values.dtype == object and values.size and values.chunks is None:
        return hasattr(values.values.flat[0], "calendar")
    return values.dtype.kind == "M"


def _one(names: list[Hashable], role: str) -> str | None:
    if len(names) > 1:
        listed = " and ".join(str(name) for name in names)
        raise InputError(f"{listed} could each be {role}. Drop or rename all but one.")
    return str(names[0]) if names else None


def time_dimension(ds: xr.Dataset) -> str | None:
    """The dimension of the dates; failing that, one called time, whatever it counts."""
    labels = {dim: ds.variables[dim] for dim in ds.dims if dim in ds.variables}
    dated = [dim for dim in labels if dim in ds.coords and holds_dates(labels[dim])]
    named = [
        dim
        for dim in ds.dims
        if str(dim).lower() in ("time", "date", "dates")
        or (dim in labels and labels[dim].attrs.get("axis") == "T")
    ]
    return _one([dim for dim in dated if dim in named] or dated or named, "the time axis")


def _labels(values: xr.DataArray) -> set[str]:
    labels = {str(values.name).lower(), str(values.attrs.get("standard_name")).lower()}
    return labels | ({letters(values.name)} & set(TRUE_VERTICAL))


def is_vertical(values: xr.DataArray) -> bool:
    """Whether a variable's name or attributes make it a depth or an elevation."""
    if values.dtype.kind not in "iuf" or str(values.attrs.get("units")).lower() in _TIME_UNITS:
        return False
    marked = "positive" in values.attrs or str(values.attrs.get("axis")).upper() == "Z"
    return marked or bool(_labels(values) & (_DOWN | _UP | {"z", "zc"}))


def depth_sign(values: xr.DataArray) -> int:
    """1 for depth and -1 for elevation."""
    positive = str(values.attrs.get("positive")).strip().lower()
    if positive in ("up", "down"):
        return 1 if positive == "down" else -1
    labels = _labels(values)
    if labels & _UP and not labels & _DOWN:
        return -1
    if values.chunks is not None and labels & _DOWN:
        return 1
    if values.chunks is None and not labels & _UP:
        above, below = bool((values < 0).any()), bool((values > 0).any())
        if not above or (below and labels & _DOWN):
            return 1
        if not below and not labels & _DOWN:
            return -1
    raise InputError(
        f"'{values.name}' could be a depth or an elevation. Set input.grid.z to down or up, "
        "or give the variable the attribute positive."
    )


def _in_metres(values: xr.DataArray) -> xr.DataArray:
    try:
        scale = linear(str(values.attrs.get("units") or "m"), "m")[0]
    except InputError as error:
        raise InputError(f"the coordinate '{values.name}': {error}") from None
    return values.astype(np.float64, copy=False) * scale


def depth_name(variables: Mapping[Any, xr.Variable]) -> str | None:
    """The variable that is named as a depth. In a log, a vertical depth comes before the index."""
    named = find_standard("depth", variables)
    for wanted in TRUE_VERTICAL:
        for name, values in variables.items():
            if letters(name) != wanted or values.ndim != 1 or values.dtype.kind not in "iuf":
                continue
            is_empty = values.chunks is None and np.isnan(values.values).all()
            if not is_empty and (named is None or variables[named].dims == values.dims):
                return str(name)
    return named


def _depth_source(ds: xr.Dataset) -> str | None:
    if has_cell_centres(ds) or (has_mesh(ds) and "z" in ds.coords):
        return "z"
    named = depth_name(ds.variables)
    marked = [name for name in ds.coords if ds[name].ndim and is_vertical(ds[name])]
    axes = [name for name in marked if name in ds.dims]
    # A map of depths beside a vertical axis is a horizon, not the depth of the cells.
    if named and is_vertical(ds[named]) and set(axes[:1]) <= set(ds[named].dims):
        return named
    arrays = [name for name in marked if name not in ds.dims and set(axes) <= set(ds[name].dims)]
    for names in (arrays, axes):
        stated = [name for name in names if "positive" in ds[name].attrs]
        if names:
            return _one(stated or names, "the vertical coordinate")
    others = [name for name in ds.data_vars if _labels(ds[name]) & (_UP - {"height"})]
    return _one(others, "the elevation")


def _thickness(ds: xr.Dataset, name: str, depth: xr.DataArray, dim: str) -> xr.DataArray | None:
    if "thickness" in ds.variables and dim in ds["thickness"].dims:
        return _in_metres(ds["thickness"])
    bounds = ds[name].attrs.get("bounds")
    if bounds in ds.variables and ds[bounds].shape == (*depth.shape, 2):
        edges = _in_metres(ds[bounds].assign_attrs(units=ds[name].attrs.get("units")))
        return depth.copy(data=abs(edges.data[..., 1] - edges.data[..., 0]))
    if depth.sizes[dim] < 2 or depth.chunks is not None:
        return None
    return depth.copy(data=np.abs(np.gradient(depth.values, axis=depth.get_axis_num(dim))))


def vertical_axis(ds: xr.Dataset) -> Vertical | None:
    """The depth of every cell, and the dimension along which it changes."""
    name = _depth_source(ds)
    if name is None:
        return None
    depth = _in_metres(ds[name])
    depth = (depth if depth_sign(ds[name]) > 0 else 0 - depth).rename("depth")
    depth.attrs = {"units": "m", "positive": "down"}
    if has_cell_centres(ds):
        return Vertical("k", depth, _thickness(ds, name, depth, "k"), True, name)
    if has_mesh(ds):
        return Vertical(None, depth, _thickness(ds, name, depth, CELL), True, name)
    dims = [dim for dim in depth.dims if depth.ndim == 1 or str(dim).lower() in _LAYERS]
    if len(dims) != 1 or depth.chunks is not None:
        return Vertical(None, depth, None, True, name)
    dim = str(dims[0])
    steps = np.diff(depth.values, axis=depth.get_axis_num(dim))
    if (steps > 0).any() and (steps < 0).any():
        return Vertical(None, depth, None, True, name)
    return Vertical(dim, depth, _thickness(ds, name, depth, dim), not (steps < 0).any(), name)


def is_horizontal(values: xr.DataArray, axis: str) -> bool:
    """Whether a variable's name or attributes make it a position along x or y, as a length."""
    if values.dtype.kind not in "iuf" or str(values.attrs.get("units")).startswith("degree"):
        return False
    return bool(_labels(values) & _HORIZONTAL[axis]) or values.attrs.get("axis") == axis.upper()


def horizontal_coordinate(ds: xr.Dataset, axis: str) -> str | None:
    """The one-dimensional coordinate that runs along x or y."""
    found = [
        name
        for name, values in ds.coords.items()
        if values.ndim == 1 and is_horizontal(values, axis)
    ]
    return _one([name for name in found if name in ds.dims] or found, f"the {axis} axis")


def horizontal_axes(ds: xr.Dataset) -> Horizontal | None:
    """The x and y dimensions of a rectilinear grid, and their values in metres, as stored."""
    x, y = horizontal_coordinate(ds, "x"), horizontal_coordinate(ds, "y")
    if x is None or y is None or ds[x].dims == ds[y].dims:
        return None
    return Horizontal(
        str(ds[x].dims[0]), str(ds[y].dims[0]), _in_metres(ds[x]).values, _in_metres(ds[y]).values
    )
