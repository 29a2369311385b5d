"""From named columns to a dataset along the dimension `row`."""

import os
import re
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import linear, our_unit
from petro2seis._base.variables import find_standard
from petro2seis._dask import in_memory
from petro2seis._readers.no_data import mask_usual_gaps
from petro2seis._readers.options import ReadOptions, apply_read_options

_DEPTHS = {"depth", "dept", "md", "tvd", "tvdss"}
_STANDARD_NAMES = {name.lower() for key, each in STANDARD.items() for name in (key, *each.aliases)}
_BRACKETED = re.compile(r"(.*\S)\s*[(\[{]([^()\[\]{}]*)[)\]}]")
_SUFFIXES = {
    "km_s": "km/s", "m_s": "m/s", "ft_s": "ft/s", "us_ft": "us/ft", "us_m": "us/m",
    "kg_m3": "kg/m3", "kgm3": "kg/m3", "g_cm3": "g/cm3", "g_cc": "g/cm3", "gcc": "g/cm3",
    "gpa": "GPa", "mpa": "MPa", "kpa": "kPa", "pa": "Pa", "bar": "bar", "psi": "psi",
    "degc": "degC", "degf": "degF", "pct": "%", "percent": "%", "frac": "fraction", "ppm": "ppm",
}  # fmt: skip
# Suffixes that are units only after certain words: DEPTH_MD is no permeability.
_SUFFIXES_AFTER = {
    r"perm.*|k[a-z]?": {"md": "mD"},
    r".*depth|dept|md|tvd(ss)?|z|thickness": {"m": "m", "ft": "ft"},
    r"temp.*": {"c": "degC", "f": "degF", "k": "K"},
}


class TableColumn(NamedTuple):
    """One column of a table, with its unit and codes as attributes."""

    name: str
    values: np.ndarray
    attrs: dict[str, Any]


def is_standard(name: str) -> bool:
    """Whether a heading is a standard variable's name or alias."""
    return name.lower() in _STANDARD_NAMES


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit in 'Vp (m/s)', 'Vp [m/s]' or 'Vp m/s'."""
    if match := _BRACKETED.fullmatch(heading[:200]):
        return match[1].rstrip("_, "), match[2].strip()
    name, _, unit = heading.rpartition(" ")
    return (name.rstrip(", "), unit) if name and unit != "1" and our_unit(unit) else (heading, "")


def _depth_unit(unit: str) -> str:
    """Without the datum in 'm MD' or 'ftTVDSS'. In logs, F is feet."""
    unit = re.sub(r"(?i)[\s,_]*(MD|TVD(SS)?|B?RKB|KB|MSL|BRT)", "", unit)
    return "ft" if unit.upper() == "F" else unit


def unit_suffix(name: str) -> tuple[str, str]:
    """The stem and the unit in 'vp_m_s'."""
    for stems, suffixes in {".+?": _SUFFIXES, **_SUFFIXES_AFTER}.items():
        if match := re.fullmatch(f"({stems})_({'|'.join(suffixes)})", name.lower()):
            return name[: len(match[1])], suffixes[match.groups()[-1]]
    return name, ""


def _doubt_percent(column: TableColumn, label: str) -> None:
    """Logs labelled in percent often hold fractions."""
    unit = column.attrs.get("units", "")
    if column.values.dtype.kind == "f" and our_unit(unit) == "fraction":
        values = column.values[~np.isnan(column.values)]
        if linear(unit, "fraction")[0] < 1 and values.size and 0 < np.quantile(values, 0.99) <= 1:
            column.attrs["doubtful_units"] = (
                f"{label} labels {column.name} as {unit}, but its values are 1 or less. Say "
                f"which is right: {{from: {column.name}, units: fraction}} or units: percent."
            )


def as_dataset(
    columns: list[TableColumn], source: str, options: ReadOptions, chunk_cells: int
) -> xr.Dataset:
    """The columns along `row`. The depth is a coordinate, so that it goes with the result.

    `source` is what messages call the table, such as its path.
    """
    label = os.path.basename(source)
    names = [column.name for column in columns]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"{source} has two columns called {repeated}. Rename one.")
    mask_usual_gaps({column.name: column.values for column in columns}, label, options)
    named = {}
    for column in columns:
        stem, unit = unit_suffix(column.name)
        if unit:
            column.attrs.setdefault("units", unit)
        _doubt_percent(column, label)
        named[column.name] = column
        if unit and is_standard(stem) and stem.lower() not in map(str.lower, names):
            named.setdefault(stem, column)  # so that depth_m is found as depth
    depth = find_standard("depth", named)
    variables, coordinates = {}, {}
    for name, (_, values, attrs) in named.items():
        if name.lower() in _DEPTHS and (unit := _depth_unit(attrs.pop("units", ""))):
            attrs["units"] = unit
        if name == depth or name.lower() == "md" or name == "row":
            coordinates[name] = xr.Variable("row", values, attrs)
        else:
            lazy = values if values.dtype == object else in_memory(values, chunk_cells)
            variables[name] = xr.Variable("row", lazy, attrs)
    return apply_read_options(xr.Dataset(variables, coordinates), options)
