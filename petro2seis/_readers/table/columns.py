"""From named columns to a dataset along the dimension `row`."""

import os
import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import linear, our_unit
from petro2seis._base.variables import find_standard, spells
from petro2seis._dask import in_memory
from petro2seis._readers.no_data import mask_usual_gaps
from petro2seis._readers.options import ReadOptions, apply_read_options
from petro2seis._readers.stated_units import UnitStatement
from petro2seis._readers.table.depths import is_depth, settle_depths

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
    r".*depth|dept|md|tvd\w*|z|thickness": {"m": "m", "ft": "ft", "feet": "ft"},
    r"temp.*": {"c": "degC", "f": "degF", "k": "K"},
}


class TableColumn(NamedTuple):
    """One column of a table, with its unit and codes as attributes."""

    name: str
    values: np.ndarray
    attrs: dict[str, Any]


def is_standard(name: str) -> bool:
    """Whether a heading is a standard variable's name or alias."""
    return name.lower() in _STANDARD_NAMES or any(spells(name, key) for key in STANDARD)


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit in 'Vp (m/s)', 'Vp [m/s]' or 'Vp m/s'."""
    if match := _BRACKETED.fullmatch(heading[:200]):
        return match[1].rstrip("_, "), match[2].strip()
    name, _, unit = heading.rpartition(" ")
    return (name.rstrip(", "), unit) if name and unit != "1" and our_unit(unit) else (heading, "")


def numbered(columns: list[TableColumn], label: str) -> list[TableColumn]:
    """The columns, with _1, _2 and so on after a name that several have."""
    counts, seen = Counter(column.name for column in columns), Counter[str]()
    distinct = []
    for column in columns:
        if counts[column.name] > 1:
            seen[column.name] += 1
            warn(f"{label} has several columns {column.name}; they are numbered, from _1")
            column = column._replace(name=f"{column.name}_{seen[column.name]}")
        distinct.append(column)
    return distinct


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


def _refuse_if_useless(columns: list[TableColumn]) -> None:
    """Text among a column's numbers matters only once it is used, unless nothing else is left."""
    others = [column for column in columns if not is_depth(column.name)]
    for column in columns:
        if (fault := column.attrs.get("unreadable")) and column.values.dtype != object:
            is_vital = is_depth(column.name) or find_standard("porosity", [column.name])
            if is_vital or all("unreadable" in other.attrs for other in others):
                raise InputError(fault)
            warn(f"{fault}, so that column cannot be used")


def as_dataset(
    columns: list[TableColumn],
    source: str,
    options: ReadOptions,
    chunk_cells: int,
    title: UnitStatement | None = None,
) -> xr.Dataset:
    """The columns along `row`. The depth is a coordinate, so that it goes with the result.

    `source` is what messages call the table, such as its path. `title` is the unit of depth that
    the lines above the table state.
    """
    label = os.path.basename(source)
    names = [column.name for column in columns]
    for name, _, attrs in columns:
        is_remark = not is_standard(name) and {"flag_values", "unreadable"} & set(attrs)
        if names.count(name) > 1 and not is_remark:
            raise InputError(f"{source} has two columns called {name}. Rename one.")
    columns = numbered(columns, label)
    _refuse_if_useless(columns)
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
    table = {name: xr.Variable("row", each.values, each.attrs) for name, each in named.items()}
    depths = settle_depths(table, title, label, options)
    variables, coordinates = {}, {}
    for name, variable in table.items():
        if name in depths or name == "row":
            coordinates[name] = variable
        elif variable.dtype == object:
            variables[name] = variable
        else:
            variables[name] = xr.Variable(
                "row", in_memory(variable.values, chunk_cells), variable.attrs
            )
    return apply_read_options(xr.Dataset(variables, coordinates), options)
