"""From a log, and perhaps a survey and a head, to a well whose rows lie below sea level."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._base.caller import argument, for_caller
from petro2seis._base.errors import InputError, InputWarning, warn
from petro2seis._base.units import linear
from petro2seis._base.variables import letters
from petro2seis._base.wording import counted
from petro2seis._grid.well import BELOW_SEA, FROM_HEAD, RowLayers, WellHead
from petro2seis._readers.in_memory import as_if_read
from petro2seis._readers.open import read_grid
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.table.depths import is_depth
from petro2seis._readers.well.path import WellPath, own_path, surveyed_path
from petro2seis._readers.well.path_columns import PathColumns

if TYPE_CHECKING:
    from petro2seis._config.input_options import InputOptions

WellSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame | xr.Dataset

_ATTRS = {
    "md": {"long_name": "measured depth"},
    "x": {"long_name": "easting"},
    "y": {"long_name": "northing"},
    "depth": {"long_name": "vertical depth", "positive": "down"},
}


class Placing(NamedTuple):
    """What the user gives to place one well."""

    survey: WellSource | None = None
    head: WellHead | None = None


def read_well(
    source: WellSource,
    survey: WellSource | None = None,
    head: WellHead | None = None,
    options: "InputOptions | None" = None,
    head_key: str = "",
) -> xr.Dataset:
    """A well as `_grid/well.py` describes it, in memory. Its logs keep their names and units.

    `head_key` is how a configuration would give the head, if that is where the well is named.
    """
    title = title_of(source, "the well")
    return placed(read_rows(source, title, options), title, survey, head, options, head_key)


def title_of(source: object, otherwise: str) -> str:
    """What messages call a well or a survey."""
    if isinstance(source, xr.Dataset):
        return str(source.attrs.get("well", otherwise))
    return Path(source).name if isinstance(source, str | os.PathLike) else otherwise


def read_rows(source: WellSource, title: str, options: "InputOptions | None") -> xr.Dataset:
    """A table in memory, along `row`, whose depths are yet to be settled by `placed`."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r".*input\.variables\.depth", InputWarning)
        if isinstance(source, pd.DataFrame | xr.Dataset):
            table = as_if_read(source, options)
        elif isinstance(source, str | os.PathLike):
            table = read_grid([Path(source)], options, shared_options=True)
        else:
            raise InputError(
                f"{title} must be a path, a pandas DataFrame or an xarray Dataset, not a "
                f"{type(source).__name__}"
            )
    if len(table.dims) != 1:
        raise InputError(
            f"{title} is not a well log or a table, as it has {len(table.dims)} dimensions. Give "
            "a LAS or CSV file, a Petrel trace or an RMS well."
        )
    (dim,) = table.dims
    if dim != "row":
        table = table.drop_indexes(dim, errors="ignore").rename_dims({dim: "row"})
    return table.compute(scheduler="synchronous")


def placed(
    table: xr.Dataset,
    title: str,
    survey: WellSource | None,
    head: WellHead | None,
    options: "InputOptions | None",
    head_key: str = "",
) -> xr.Dataset:
    """The table with md, x, y and depth in place of its own columns of positions."""
    log = PathColumns(table, title, ReadOptions.of(options))
    md = log.length("md") if log.has("md") else None
    stated = WellHead.of(table)
    if survey is None:
        path = own_path(log)
    else:
        path, of_survey = _along_survey(log, survey, options)
        stated = _overruled(stated, of_survey, title, "the survey")
    if head is not None:
        stated = _with_head(stated, head, path, title)
    positions = {} if md is None else {"md": md}
    positions |= _sideways(path, stated, md) | {"depth": _below_sea(path, stated, title, head_key)}

    coordinates = {
        name: xr.Variable("row", values, _ATTRS[name] | {"units": "m"})
        for name, values in positions.items()
    }
    if path.is_below_sea or not np.isnan(stated.datum):  # or else a later head may still move it
        coordinates["depth"].attrs.update(
            long_name="depth below sea level", standard_name=BELOW_SEA
        )
    if "x" in positions and not path.is_on_map and np.isnan(stated.x + stated.y):
        for name, way in (("x", "east"), ("y", "north")):
            coordinates[name].attrs.update(long_name=f"distance {way}", origin=FROM_HEAD)
    angles = {log.names.get("inclination"), log.names.get("azimuth")}
    replaced = (log.used - angles) | {name for name in table.variables if is_depth(str(name))}
    well = table.drop_vars([*replaced, *coordinates], errors="ignore").assign_coords(coordinates)
    name = Path(title).stem if table.attrs.get("source_files") else title
    defaults = {"well": name, "depth_from": path.source}
    attrs = defaults | table.attrs | stated.attrs
    return well.assign_attrs(attrs if survey is None else attrs | {"depth_from": path.source})


def head_argument() -> str:
    """How the caller gives a well's head."""
    return for_caller(python="head=(x, y, datum)", command_line="--head X,Y,DATUM")


def _along_survey(
    log: PathColumns, source: WellSource, options: "InputOptions | None"
) -> tuple[WellPath, WellHead]:
    title = title_of(source, "the survey")
    survey = PathColumns(read_rows(source, title, options), title, ReadOptions.of(options))
    if log.has("md"):
        md = log.length("md")
    elif letters(log.names.get("below_rig")) in ("depth", "dept"):
        raise InputError(
            f"{log.title} has its own x and y, so its depth may be vertical. Leave out "
            f"{argument('survey')}, or call that column MD if it is along the hole."
        )
    else:
        raise InputError(
            f"{log.title} has no measured depth by which to place it on {title}. Add a column MD, "
            f"or leave out {argument('survey')}."
        )
    for stating, silent in ((log, survey), (survey, log)):
        is_metric = linear(stating.depth_unit or "m", "m")[0] == 1
        if not (is_metric or silent.depth_unit or ReadOptions.of(options).grid.length_unit):
            raise InputError(
                f"{stating.title} has its depths in {stating.depth_unit}, and {silent.title} "
                "states no unit. Put one in its heading, as in 'MD (ft)' or 'MD (m)'."
            )
    path = surveyed_path(survey, md)
    beyond = np.isfinite(md) & np.isnan(path.points[:, 2])
    stations = survey.length("md")
    covered = f"{title}, which runs from {np.nanmin(stations):g} to {np.nanmax(stations):g} m"
    if beyond.sum() == np.isfinite(md).sum():
        raise InputError(
            f"{log.title} runs from {np.nanmin(md):g} to {np.nanmax(md):g} m, wholly outside "
            f"{covered}. Check that they are of one well, and the units of both."
        )
    if beyond.any():
        warn(f"{log.title}: no position for {counted(int(beyond.sum()), 'row')} outside {covered}")
    return path, WellHead.of(survey.table)


def _overruled(own: WellHead, other: WellHead, title: str, source: str) -> WellHead:
    """`other`, completed from `own`."""
    for name, old, new in zip(own._fields, own, other, strict=True):
        if abs(new - old) > (0.1 if name == "datum" else 2):
            warn(
                f"{title} states the {name} of its head as {old:.10g} m, but {new:.10g} m from "
                f"{source} is used"
            )
    return WellHead(*np.where(np.isnan(other), own, other).tolist())


def _with_head(stated: WellHead, head: WellHead, path: WellPath, title: str) -> WellHead:
    """The user's head holds over a file's header, and positions in the rows hold over both."""
    if path.is_on_map and path.is_below_sea:
        warn(f"{argument('head')} has no effect, as the path of {title} has x, y and TVDSS")
        return stated
    if path.is_below_sea and abs(head.datum - stated.datum) > 0.1:
        warn(f"the datum in {argument('head')} has no effect, as the path of {title} has TVDSS")
        head = head._replace(datum=stated.datum)
    return _overruled(stated, head, title, argument("head"))


def _sideways(path: WellPath, head: WellHead, md: np.ndarray | None) -> dict[str, np.ndarray]:
    """x and y; nothing if the well may be anywhere, or is deviated in an unknown direction."""
    east, north, down = path.points.T
    has_head = not np.isnan(head.x + head.y)
    if path.has_sideways:
        is_moved = has_head and not path.is_on_map
        return {"x": east + head.x, "y": north + head.y} if is_moved else {"x": east, "y": north}
    if not has_head or (md is not None and _is_deviated(md, down)):
        return {}
    return {"x": np.full(down.shape, head.x), "y": np.full(down.shape, head.y)}


def _is_deviated(md: np.ndarray, depth: np.ndarray) -> bool:
    """Whether the hole is over 0.4 % longer than its descent, as it is at 5 degrees."""
    rows = RowLayers.of(md, depth).rows
    return bool(rows.size and np.ptp(md[rows]) > 1.004 * np.ptp(depth[rows]) + 0.1)


def _below_sea(path: WellPath, head: WellHead, title: str, head_key: str) -> np.ndarray:
    depth = path.points[:, 2]
    if path.is_below_sea:
        return depth
    if not np.isnan(head.datum):
        return depth - head.datum
    # A column that is just called depth does not say that it counts from a rig.
    if letters(path.source.partition(",")[0]) != "depth":
        warn(
            f"{title} has no datum, so the rig is taken to be at sea level. Give its height with "
            f"{head_key or head_argument()}, or add a column TVDSS."
        )
    return depth
