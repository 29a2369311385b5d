"""The depths of a log: their unit, their sense, and which of them is vertical."""

import re
from collections.abc import Mapping

import numpy as np
import xarray as xr

from petro2seis._base.errors import warn
from petro2seis._base.units import is_length
from petro2seis._base.variables import find_standard, letters
from petro2seis._base.wording import counted
from petro2seis._grid.axes import TRUE_VERTICAL, depth_name
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.stated_units import UnitStatement

_ALONG_HOLE = ("depth", "dept", "md")
_INCLINATIONS = ("inc", "incl", "inclination", "devi", "hdev")
_STEEP = 10  # degrees, at which a metre along the hole is 1.5 % short of a vertical one


def is_depth(name: str) -> bool:
    """Whether a column is a depth, along the hole or vertical."""
    return letters(name) in (*_ALONG_HOLE, *TRUE_VERTICAL)


def without_datum(unit: str) -> str:
    """The unit in 'm MD' or 'ftTVDSS'. In logs, F is feet."""
    unit = re.sub(r"(?i)[\s,_]*(MD|TVD(SS)?|B?RKB|KB|MSL|BRT)", "", unit)
    return "ft" if unit.upper() == "F" else unit


def settle_depths(
    columns: Mapping[str, xr.Variable],
    title: UnitStatement | None,
    label: str,
    options: ReadOptions,
) -> set[str]:
    """Complete the attributes of the depth columns, and name those that go with the result.

    `title` is the unit of depth that the lines above the table state.
    """
    depths = {name: each for name, each in columns.items() if is_depth(name)}
    _share_unit(depths, title, options)
    usual, chosen = find_standard("depth", columns), depth_name(columns)
    hole = next((name for name in depths if letters(name) in _ALONG_HOLE), None)
    if chosen and hole and letters(chosen) in TRUE_VERTICAL:
        if not options.grid.z and _falls_along(columns[chosen].values, columns[hole].values):
            columns[chosen].attrs["positive"] = "up"
        if lacking := int((np.isnan(columns[chosen]) & ~np.isnan(columns[hole])).sum()):
            warn(f"{label}: {chosen} is absent in {counted(lacking, 'row')}, which have no depth")
        if usual != chosen:
            warn(
                f"{label}: the vertical depth {chosen} is used, and not {usual or hole}. "
                "To use another, set input.variables.depth."
            )
    elif chosen and chosen == hole:
        _warn_if_deviated(columns, chosen, label)
    vertical = {name for name in depths if letters(name) in TRUE_VERTICAL}
    return vertical | {name for name in depths if name == usual or name.lower() == "md"}


def _share_unit(
    depths: Mapping[str, xr.Variable], title: UnitStatement | None, options: ReadOptions
) -> None:
    """A depth with no unit has that of the others, if they agree, or else the title's."""
    stated = {}
    for name, column in depths.items():
        if unit := without_datum(column.attrs.pop("units", "")):
            column.attrs["units"] = unit
            if is_length(unit):
                stated[unit.lower()] = UnitStatement(unit, f"the column {name}")
    shared = next(iter(stated.values())) if len(stated) == 1 else title
    if shared and not options.grid.length_unit:
        for column in depths.values():
            if "units" not in column.attrs:
                column.attrs.update(units=shared.unit, units_from=shared.place)


def _falls_along(vertical: np.ndarray, hole: np.ndarray) -> bool:
    """Whether a vertical depth is negative, and the more so the longer the hole."""
    known = np.isfinite(vertical + hole)
    vertical, hole = vertical[known], hole[known]
    return bool(known.any() and vertical[hole.argmax()] < min(0, vertical[hole.argmin()]))


def _warn_if_deviated(columns: Mapping[str, xr.Variable], depth: str, label: str) -> None:
    for name, column in columns.items():
        if name.lower() not in _INCLINATIONS or column.dtype.kind != "f":
            continue
        if (steepest := np.fmax.reduce(column.values)) > _STEEP:
            warn(
                f"{label}: {name} reaches {steepest:.0f} degrees, but {depth} is taken for a "
                "vertical depth. Add a column TVDSS, or set input.variables.depth."
            )
