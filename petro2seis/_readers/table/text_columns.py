"""From a table's headings and cells of text to columns of numbers or named codes."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._base.units import our_unit, slowness_factor, split_quantity
from petro2seis._readers.table.cells import decimal_marks, is_gap, is_number, to_number
from petro2seis._readers.table.columns import TableColumn, is_standard, split_heading, unit_suffix
from petro2seis._readers.table.layout import is_unit
from petro2seis._readers.values import code_attributes

_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|mean|average|avg|min|max|median|std)\W*", re.IGNORECASE
)
# Fortran's stars for a number that does not fit, and the words of C libraries for NaN.
_NO_VALUE = re.compile(r"\*{2,}|-?1\.#(IND|QNAN)0*|\(null\)|-nan(\(ind\))?", re.IGNORECASE)
_CATEGORY = re.compile(r"facies|lith|rock|zone", re.IGNORECASE)


def sums_up(cells: Sequence[str]) -> bool:
    """Whether a row starts with a word such as Total or Mean."""
    return bool(_SUMMARY.fullmatch(next(filter(None, cells), "")))


def empty_columns(headings: Sequence[str], units: Sequence[str]) -> list[TableColumn]:
    """The name and unit of each column. `units` is the row below the headings, if there is one."""
    headings = [" ".join(heading.split()) for heading in headings]
    split = [split_heading(heading) for heading in headings]
    counts = Counter(name for name, _ in split)
    columns = []
    for at, (name, unit) in enumerate(split):
        if counts[name] > 1:  # as in "Vp (dry)" and "Vp (wet)"
            name = headings[at]
            unit = unit if is_unit(unit) else ""
        if at < len(units):
            unit = units[at].strip("()[] ").lstrip("-=") or unit
        attrs = {} if is_gap(unit) else {"units": unit}
        columns.append(TableColumn(name or f"column_{at + 1}", np.empty(0), attrs))
    return columns


def parse_column(
    column: TableColumn,
    cells: Sequence[str],
    *,
    source: str,
    row_word: str,
    row_labels: Sequence[object],
    decimal: str | None,
    marks_in_table: set[str],
) -> TableColumn:
    """The column with its cells as numbers, as named codes, or as text that nothing may use.

    A message places a cell by `source`, `row_word` and its label: "a.csv, line 7". The decimal
    mark is `decimal`, or the one that this column proves, or else the one that the table does.
    """
    name = column.name
    if failed := next((cell for cell in cells if _NO_VALUE.fullmatch(cell)), None):
        warn(f"{os.path.basename(source)}: '{failed}' in {name} is read as no data")
        cells = ["" if _NO_VALUE.fullmatch(cell) else cell for cell in cells]
    cells = _without_units(column, cells, source)
    mark = decimal or _decimal_mark(name, cells, marks_in_table, source)
    numbers = [to_number(cell, mark) for cell in cells]
    if None not in numbers:
        return column._replace(values=np.array(numbers, dtype=np.float64))
    if _CATEGORY.search(name) and not any(map(is_number, cells)):
        return _coded(name, cells)
    at = numbers.index(None)
    fault = f"{source}, {row_word} {row_labels[at]}: '{cells[at][:40]}' in {name} is not a number"
    unit = column.attrs.get("units") or unit_suffix(name)[1]
    is_measured = our_unit(unit) or slowness_factor(unit) or (unit and any(map(is_number, cells)))
    if is_standard(name) or is_measured:
        values = np.array([np.nan if number is None else number for number in numbers])
        return TableColumn(name, values, column.attrs | {"unreadable": fault})
    if any(map(split_quantity, cells)):  # dates, sample numbers, or numbers with remarks
        return TableColumn(name, np.array(cells, dtype=object), {"unreadable": fault})
    return _coded(name, cells)


def _decimal_mark(name: str, cells: Sequence[str], in_table: set[str], source: str) -> str:
    marks = decimal_marks(cells) or in_table
    doubtful = next((cell for cell in cells if "," in cell and is_number(cell)), None)
    if len(marks) == 1 or not doubtful:
        return "," if marks == {","} else "."
    raise InputError(
        f"{source}: the comma of '{doubtful}' in {name} could mark decimals or thousands. "
        "Set input.decimal to ',' or '.'."
    )


def _without_units(column: TableColumn, cells: Sequence[str], source: str) -> Sequence[str]:
    """Move a unit that is typed beside each number to the column."""
    parts = [re.fullmatch(r"(.*\d) ?([^-+\d\s.,].*)?", cell[:60]) for cell in cells]
    suffixes: set[str] = {part[2] or "" for part in parts if part and is_number(part[1])}
    unit = min(filter(is_unit, suffixes), default="")
    if not unit:
        return cells
    stated = column.attrs.get("units", unit)
    if len(suffixes) > 1 or (stated != unit and is_unit(stated)):
        raise InputError(f"{source}: the values of {column.name} are not all in {unit}")
    column.attrs["units"] = unit
    return [cell.removesuffix(unit).strip() for cell in cells]


def _coded(name: str, cells: Sequence[str]) -> TableColumn:
    """Words as named codes, so that a column of rock types can choose the facies."""
    keys = [
        None if is_gap(cell) else unicodedata.normalize("NFKC", cell).casefold() for cell in cells
    ]
    codes = {key: code for code, key in enumerate(dict.fromkeys(filter(None, keys)), 1)}
    names: dict[int, str] = {}
    for key, cell in zip(keys, cells, strict=True):
        if key:
            names.setdefault(codes[key], cell)
    values = np.array([codes[key] if key else np.nan for key in keys], dtype=np.float64)
    return TableColumn(name, values, code_attributes(names))
