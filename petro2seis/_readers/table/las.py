"""LAS well logs: versions 1.2 and 2.0, wrapped or not, and the log section of 3.0."""

import csv
import re
from math import isclose, nan
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.text import read_text
from petro2seis._base.units import is_length, linear
from petro2seis._base.wording import joined
from petro2seis._grid.well import WellHead
from petro2seis._readers.limits import MAX_COLUMNS
from petro2seis._readers.numbers import parse_numbers
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.stated_units import UnitStatement, settle_length_unit, unit_in_label
from petro2seis._readers.table.cells import to_number
from petro2seis._readers.table.columns import TableColumn, as_dataset, numbered
from petro2seis._readers.table.depths import is_depth, without_datum
from petro2seis._readers.table.text_columns import parse_column

_TITLE = re.compile(r"[ \t]*~(\w*(?:\[\d+\])?)[^|]*(?:\|\s*(\S+))?")
_ITEM = re.compile(r"([^.]*)\.(0?\.1 ?(?i:in)\b|[^\s:]*)(.*)")
# The height of the log's zero above sea level, by what LMF or DREF says that zero is.
_DATUMS = {"": "EREF ELZ EKB KB EDF DF", "DF": "EREF ELZ EDF DF", "GL": "EREF ELZ EGL GL"}
_EASTINGS, _NORTHINGS = "X XCOORD XWELL EASTING UTMX", "Y YCOORD YWELL NORTHING UTMY"
_Lines = list[tuple[int, str]]


class _Item(NamedTuple):
    name: str
    unit: str
    value: str
    description: str


class _Section(NamedTuple):
    title: str
    definition: str
    """The title after the bar, in version 3."""
    lines: _Lines

    @property
    def kind(self) -> str:
        """The letter of version 2: C for curves, A for data, W for the well, and so on."""
        for word, letter in (("_DEFINITION", "C"), ("_DATA", "A"), ("_PARAMETER", "P")):
            if word in self.title.upper():
                return letter
        return self.title[:1].upper()

    @property
    def is_log(self) -> bool:
        """Unlike the cores, tops and tests that version 3 may hold too."""
        return not re.match(r"(?i)(?!log_|ascii_).*_(data|definition)", self.title)


def is_las(head: bytes) -> bool:
    """Whether a file's first line, comments aside, opens a LAS section."""
    return bool(re.match(rb"(?:\s+|#.*)*+~[A-Za-z]", head))


def _sections(text: str) -> list[_Section]:
    sections = [_Section("", "", [])]
    for number, line in enumerate(text.split("\n"), 1):
        if match := _TITLE.match(line):
            sections.append(_Section(match[1], match[2] or "", []))
        elif line.strip() and not line.lstrip().startswith("#"):
            sections[-1].lines.append((number, line))
    return [section for section in sections if section.lines]


def _definition_of(data: _Section, sections: list[_Section], path: Path) -> _Section:
    """The section that the data point to, or else the nearest that can define them."""
    at = sections.index(data)
    nearest = [each for each in sections[at::-1] + sections[at:] if each.kind == "C"]
    wanted = data.definition.upper() or data.title.upper().replace("_DATA", "_DEFINITION")
    named = [each for each in nearest if each.title.upper() == wanted]
    if found := named or [each for each in nearest if each.is_log == data.is_log]:
        return found[0]
    raise InputError(f"{path} has no curves (~C) for its section ~{data.title}")


def _log(sections: list[_Section], path: Path) -> tuple[_Lines, _Lines]:
    """The lines that define the curves, and those of their values."""
    data = [section for section in sections if section.kind == "A"]
    if not data:
        raise InputError(f"{path} has no data (~A). Is it truncated, or only a header?")
    data = [section for section in data if section.is_log] or data
    first, *others = (_definition_of(section, sections, path) for section in data)
    if any(other is not first for other in others):
        listed = joined(f"~{each.title} from line {each.lines[0][0]}" for each in data[:6])
        raise InputError(
            f"{path} holds {len(data)} logs, such as {listed}. Save the one that you want, with "
            "its curves, as a file of its own."
        )
    return first.lines, [line for section in data for line in section.lines]


def _item(line: str) -> _Item | None:
    if not (match := _ITEM.match(line)):
        return None
    value, _, description = match[3].partition(":")
    unit = re.sub(r"^\.+(?!\d)|\.+$", "", match[2])  # .1IN keeps its point
    return _Item(match[1].strip(), unit, value.strip(), description.strip())


def _header(sections: list[_Section], kinds: tuple[str, ...]) -> dict[str, _Item]:
    lines = (line for each in sections if each.kind in kinds for _, line in each.lines)
    return {item.name.upper(): item for item in map(_item, lines) if item}


def _curves(lines: _Lines, path: Path) -> list[TableColumn]:
    """Each curve's name, unit and description, as yet without values."""
    if len(lines) > MAX_COLUMNS:
        raise InputError(f"{path} is beyond the limit of {MAX_COLUMNS} curves")
    curves: list[TableColumn] = []
    for number, line in lines:
        if not (item := _item(line)):
            raise InputError(f"{path}, line {number}: expected a curve, as NAME.UNIT : description")
        # A blank after the point puts the unit where the value belongs.
        unit = item.unit or unit_in_label(f"({item.value}) {item.description}")
        name = item.name or f"column_{len(curves) + 1}"
        attrs = {"units": unit, "long_name": item.description}
        curves.append(TableColumn(name, np.empty(0), {k: v for k, v in attrs.items() if v}))
    return numbered(curves, path.name)


def _words(line: str, width: int, delimiter: str | None) -> list[str]:
    if delimiter:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        if len(cells) == width:
            return [cell.strip() for cell in cells]
    line = line.replace(",", " " if delimiter == "," else ".")
    if '"' in line:
        return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]
    # Fixed-width writers let a negative number, or the stars of an overflow, touch a neighbour.
    if "*" in line:
        line = re.sub(r"\*{2,}", r" \g<0> ", line)
    return re.sub(r"(?<=\d)-(?=\d*\.)", " -", line).split()


def _cells(
    lines: _Lines, width: int, header: dict[str, _Item], path: Path
) -> tuple[list[str], list[int]]:
    """All values as text, row after row, and the line on which each row starts."""
    delimiter = {"COMMA": ",", "TAB": "\t"}.get(_setting(header, "DLM"))
    is_wrapped = _setting(header, "WRAP") == "YES"
    cells: list[str] = []
    starts: list[int] = []
    for number, line in lines:
        try:
            words = _words(line, width, delimiter)
        except csv.Error as error:
            raise InputError(f"{path}, line {number} is damaged: {error}") from None
        if not is_wrapped and len(words) != width:
            raise InputError(f"{path}, line {number} has {len(words)} values for {width} curves")
        cells += words
        while len(starts) * width < len(cells):
            starts.append(number)
    if len(cells) % width or not cells:
        raise InputError(f"{path} is truncated: {len(cells)} values do not fill rows of {width}")
    return cells, starts


def _setting(header: dict[str, _Item], name: str) -> str:
    return (header[name].value or header[name].unit).upper() if name in header else ""


def _number(header: dict[str, _Item], name: str) -> float | None:
    return to_number(_setting(header, name).replace(",", "."), ".")


def _filled(
    curve: TableColumn, cells: list[str], starts: list[int], null: float | None, path: Path
) -> TableColumn:
    try:
        values = parse_numbers(" ".join(cell or "nan" for cell in cells).encode(), str(path))
    except InputError:
        values = np.empty(0)
    if len(values) == len(cells):
        return curve._replace(values=np.where(values == null, np.nan, values))
    cells = ["" if null is not None and to_number(cell, ".") == null else cell for cell in cells]
    return parse_column(
        curve,
        cells,
        source=str(path),
        row_word="line",
        row_labels=starts,
        decimal=None,
        marks_in_table={"."},
    )


def _settle_depth_unit(
    index: TableColumn, header: dict[str, _Item], path: Path, options: ReadOptions
) -> None:
    """STRT, STOP and STEP state the unit of the first curve too."""
    own = without_datum(index.attrs.get("units", ""))
    if own and not is_length(own):
        return  # a time, or a unit that is refused if the depth is used
    stated = [
        UnitStatement(unit, name)
        for name in ("STRT", "STOP", "STEP")
        if name in header and is_length(unit := without_datum(header[name].unit))
    ]
    start = _number(header, "STRT")
    if own and stated and start:
        in_own = start * linear(str(stated[0].unit), "m")[0] / linear(own, "m")[0]
        if isclose(in_own, index.values[0], rel_tol=1e-3):
            stated = []  # the header gives the same depth, in whatever unit
    statements = [UnitStatement(own, f"the curve {index.name}"), *stated]
    index.attrs.update(settle_length_unit(statements, path, options).attrs)


def _warn_if_short(index: np.ndarray, header: dict[str, _Item], path: Path) -> None:
    stop, (first, last) = _number(header, "STOP"), index[[0, -1]].tolist()
    if not stop or stop == _number(header, "NULL"):
        return
    if (stop - last) * (last - first) > 0.01 * (last - first) * (last - first):
        warn(f"{path.name} ends at {last:g}, though its header says {stop:g}. Is it truncated?")


def _length(header: dict[str, _Item], names: str, usual_unit: str) -> float:
    """The first of these items that is a length, in metres. Writers put 0 for one not known."""
    for name in names.split():
        if name not in header:
            continue
        value, unit = to_number(header[name].value, "."), header[name].unit or usual_unit
        if value and value != _number(header, "NULL") and is_length(unit):
            return value * linear(unit, "m")[0]
    return nan


def _well_attributes(sections: list[_Section], depth_unit: str) -> dict[str, str | float]:
    """The well's head, as far as the header states it."""
    header = _header(sections, ("W", "P"))
    zero = _setting(header, "LMF") or _setting(header, "DREF")
    datum = _length(header, _DATUMS.get(zero, _DATUMS[""]), depth_unit)
    # Beside depths in feet, a position with no unit could be in either.
    map_unit = "m" if is_length(depth_unit) and linear(depth_unit, "m")[0] == 1 else ""
    x, y = (_length(header, names, map_unit) for names in (_EASTINGS, _NORTHINGS))
    return {**WellHead(x, y, 0.0 if zero == "MSL" else datum).attrs}


def read_las(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """A LAS log as a grid of one dimension."""
    sections = _sections(read_text(path))
    definitions, rows = _log(sections, path)
    header = _header(sections, ("V", "W"))
    curves = _curves(definitions, path)
    cells, starts = _cells(rows, len(curves), header, path)
    columns = [
        _filled(curve, cells[at :: len(curves)], starts, _number(header, "NULL"), path)
        for at, curve in enumerate(curves)
    ]
    if columns[0].values.dtype.kind == "f":
        _warn_if_short(columns[0].values, header, path)
        if is_depth(columns[0].name):
            _settle_depth_unit(columns[0], header, path, options)
    well = _well_attributes(sections, without_datum(columns[0].attrs.get("units", "")))
    log = as_dataset(columns, str(path), options, chunk_cells)
    return log.assign_attrs(well, source_format="LAS")
