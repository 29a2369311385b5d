"""Wells in the text format of RMS: x, y and the depth below sea level, and then the logs."""

import re
import shlex
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.text import read_text
from petro2seis._base.units import linear, our_unit, slowness_factor
from petro2seis._grid.well import WellHead
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.stated_units import settle_length_unit
from petro2seis._readers.table.columns import TableColumn, as_dataset
from petro2seis._readers.values import code_attributes
from petro2seis._readers.well.text_rows import number_rows

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_HEAD = rf"[ \t]*(\S.*?)((?:[ \t]+{_NUMBER}){{2,3}})[ \t]*"
_HEADER = re.compile(rf"\s*1\.0[ \t]*\n[ \t]*[A-Za-z].*\n{_HEAD}\n[ \t]*(\d{{1,5}})[ \t]*\n")
_POSITIONS = ("x", "y", "TVDSS")
_NO_VALUE = -999


def is_rms_well(text: bytes) -> bool:
    """Whether a file starts with the version, the well's type, its head and the count of logs."""
    return bool(_HEADER.match(text[:1000].decode("latin-1")))


def read_rms_well(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """The well as a table, whose first columns are called x, y and TVDSS."""
    text = read_text(path)
    if not (header := _HEADER.match(text)):
        raise InputError(f"{path} has a damaged header. Export the well again.")
    lines, first = text.split("\n"), header[0].count("\n")
    last = first + int(header[3])
    logs = [_log(line, n, path) for n, line in enumerate(lines[first:last], first + 1)]
    values = number_rows(lines, last, 3 + len(logs), path)
    values[values == _NO_VALUE] = np.nan

    length = settle_length_unit([], path, options)
    columns = [TableColumn(name, np.empty(0), length.attrs) for name in _POSITIONS] + logs
    columns[2].attrs["positive"] = "down"
    filled = [column._replace(values=own) for column, own in zip(columns, values.T, strict=True)]
    metres = linear(length.unit, "m")[0]
    stated = [float(word) for word in header[2].split()]
    head = WellHead(*(np.nan if value == _NO_VALUE else metres * value for value in stated))
    return as_dataset(filled, str(path), options, chunk_cells).assign_attrs(
        head.attrs, source_format="RMS well", well=header[1].strip('"')
    )


def _log(line: str, number: int, path: Path) -> TableColumn:
    """From 'NAME UNIT SCALE', or from 'NAME DISC' and the pairs of a code and its name."""
    try:
        name, kind, *rest = shlex.split(line.replace("'", "_"))
        if re.fullmatch(_NUMBER, name):
            raise ValueError(name)
    except ValueError:
        raise InputError(
            f"{path}, line {number}: expected a log, as NAME UNIT SCALE, found '{line[:60]}'"
        ) from None
    if name.lower() in map(str.lower, _POSITIONS):
        name = f"{name}_log"
    if kind.upper() == "DISC":
        pairs = re.findall(r"(?:^| )(-?\d+) (\S.*?)(?= -?\d+ \S|$)", " ".join(rest))
        names = {int(code): word for code, word in pairs}
        return TableColumn(name, np.empty(0), code_attributes(names) if names else {})
    # RMS writes 1 or UNK where a log has no unit.
    has_unit = kind != "1" and (our_unit(kind) or slowness_factor(kind))
    return TableColumn(name, np.empty(0), {"units": kind} if has_unit else {})
