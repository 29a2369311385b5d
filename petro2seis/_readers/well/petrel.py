"""Petrel's well traces: the head and the datum in comments, and then the stations."""

import re
from math import nan
from pathlib import Path

import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.text import read_text
from petro2seis._base.units import linear
from petro2seis._grid.well import WellHead
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.stated_units import UnitStatement, settle_length_unit
from petro2seis._readers.table.columns import TableColumn, as_dataset
from petro2seis._readers.well.text_rows import number_rows

_HEAD = ("WELL HEAD X", "WELL HEAD Y", "WELL (?:DATUM|KB)")


def is_petrel_trace(text: bytes) -> bool:
    """Whether a file's first line says that it is one."""
    return bool(re.match(rb"(?i)\s*#\s*WELL TRACE FROM PETREL", text))


def read_petrel_trace(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """The stations as a table. It gains TVDSS, as Z is an elevation and TVD counts from the rig."""
    lines = read_text(path).split("\n")
    first = next((n for n, line in enumerate(lines) if line.strip()[:1] not in ("", "#")), 0)
    header, names = "\n".join(lines[:first]), lines[first].upper().split()
    if not {"MD", "X", "Y", "Z"} <= set(names):
        raise InputError(f"{path}, line {first + 1}: expected the headings MD, X, Y and Z")
    stations = dict(zip(names, number_rows(lines, first + 1, len(names), path).T, strict=True))
    stations["TVDSS"] = 0 - stations["Z"]

    (x, x_unit), (y, y_unit), (datum, datum_unit) = (_stated(label, header) for label in _HEAD)
    on_map = settle_length_unit([x_unit, y_unit], path, options)
    down = settle_length_unit([_given_in("DEPTH", header) or datum_unit], path, options)
    offset = settle_length_unit([_given_in("DX DY", header) or x_unit], path, options)
    units = {
        **dict.fromkeys(("X", "Y"), on_map),
        **dict.fromkeys(("DX", "DY"), offset),
        **dict.fromkeys(("MD", "Z", "TVD", "TVDSS"), down),
    }
    angle = "rad" if re.search(r"(?i)ANGLES ARE GIVEN IN RAD", header) else "degree"
    columns = []
    for name, values in stations.items():
        attrs = units[name].attrs if name in units else {}
        if name.startswith(("INCL", "AZIM")):
            attrs["units"] = angle
        if name in ("Z", "TVDSS"):
            attrs["positive"] = "up" if name == "Z" else "down"
        columns.append(TableColumn(name, values, attrs))

    head = WellHead(
        x * linear(on_map.unit, "m")[0],
        y * linear(on_map.unit, "m")[0],
        datum * linear(datum_unit.unit or down.unit, "m")[0],
    )
    named = re.search(r"(?i)WELL NAME:[ \t]*(\S.*)", header)
    return as_dataset(columns, str(path), options, chunk_cells).assign_attrs(
        head.attrs, source_format="Petrel well trace", well=named[1].strip() if named else path.stem
    )


def _stated(label: str, header: str) -> tuple[float, UnitStatement]:
    """The number and the unit in '# WELL DATUM (KB, from MSL): 54.9 (m)'."""
    match = re.search(rf"(?i)({label}).*:[ \t]*([-+]?\d+\.?\d*)[ \t]*(?:\((.+?)\))?", header)
    if not match:
        return nan, UnitStatement(None, label)
    return float(match[2]), UnitStatement(match[3], match[1])


def _given_in(subject: str, header: str) -> UnitStatement | None:
    """The unit in '# DEPTH (Z, TVD) GIVEN IN m-UNITS'."""
    match = re.search(rf"(?i)#\s*{subject}.* IN (\S+)-UNITS", header)
    return UnitStatement(match[1], f"the line on {subject}") if match else None
