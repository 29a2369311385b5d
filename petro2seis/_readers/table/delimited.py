"""CSV and its kin, as spreadsheets and log programs save them."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.text import read_text
from petro2seis._base.units import split_quantity
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.table.cells import (
    decimal_marks,
    is_gap,
    is_number,
    plain_numbers,
    to_number,
)
from petro2seis._readers.table.columns import (
    TableColumn,
    as_dataset,
    is_standard,
    split_heading,
    unit_suffix,
)
from petro2seis._readers.table.layout import (
    Row,
    TableLayout,
    find_layout,
    is_comment,
    is_unit,
    split_rows,
)
from petro2seis._readers.values import code_attributes

_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|mean|average|avg|min|max|median|std)\W*", re.IGNORECASE
)
_CATEGORY = re.compile(r"facies|lith|rock|zone", re.IGNORECASE)


def _data_rows(text: str, layout: TableLayout, path: Path) -> list[Row]:
    names = layout.header.cells
    least = max(at for at, name in enumerate(names) if name) + 1
    repeated = (names, layout.units.cells if layout.units else None)
    rows = []
    try:
        for row in split_rows(text, layout.delimiter):
            below = row.line > (layout.units or layout.header).line
            if not below or is_comment(row) or row.cells in repeated:
                continue
            if len(row.cells) < least or any(row.cells[len(names) :]):
                raise InputError(
                    f"{path}, line {row.line} has {len(row.cells)} values, but the header on line "
                    f"{layout.header.line} has {least}"
                )
            rows.append(Row(row.line, (row.cells + [""] * len(names))[: len(names)]))
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    while rows and _SUMMARY.fullmatch(next(filter(None, rows[-1].cells))):
        warn(f"{path.name}, line {rows.pop().line} sums up the table, and is left out")
    if not rows:
        raise InputError(f"{path} has a header but no rows")
    return rows


def _mark(name: str, cells: Sequence[str], in_file: set[str], path: Path) -> str:
    marks = decimal_marks(cells) or in_file
    doubtful = next((cell for cell in cells if "," in cell and is_number(cell)), None)
    if len(marks) == 1 or not doubtful:
        return "," if marks == {","} else "."
    raise InputError(
        f"{path}: the comma of '{doubtful}' in {name} could mark decimals or thousands. "
        "Set input.decimal to ',' or '.'."
    )


def _without_units(column: TableColumn, cells: Sequence[str], path: Path) -> Sequence[str]:
    """Move a unit that is typed beside each number to the column."""
    parts = [re.fullmatch(r"(.*\d) ?([^-+\d\s.,].*)?", cell[:60]) for cell in cells]
    units: set[str] = {part[2] or "" for part in parts if part and is_number(part[1])}
    unit = min((each for each in units if is_unit(each)), default="")
    if not unit:
        return cells
    stated = column.attrs.get("units", unit)
    if len(units) > 1 or (stated != unit and is_unit(stated)):
        raise InputError(f"{path}: the values of {column.name} are not all in {unit}")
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


def _column(
    column: TableColumn, cells: Sequence[str], rows: list[Row], mark: str, path: Path
) -> TableColumn:
    numbers = [to_number(cell, mark) for cell in cells]
    if None not in numbers:
        return column._replace(values=np.array(numbers, dtype=np.float64))
    name, at = column.name, numbers.index(None)
    if _CATEGORY.search(name) and not any(map(is_number, cells)):
        return _coded(name, cells)
    fault = f"{path}, line {rows[at].line}: '{cells[at][:40]}' in {name} is not a number"
    unit = column.attrs.get("units") or unit_suffix(name)[1]
    if is_standard(name) or (unit and any(map(is_number, cells))):
        raise InputError(fault)
    if any(map(split_quantity, cells)):  # dates, sample numbers, or numbers with remarks
        return TableColumn(name, np.array(cells, dtype=object), {"unreadable": fault})
    return _coded(name, cells)


def _headings(layout: TableLayout) -> list[TableColumn]:
    headings = [" ".join(heading.split()) for heading in layout.header.cells]
    split = [split_heading(heading) for heading in headings]
    counts = Counter(name for name, _ in split)
    units = [*(layout.units.cells if layout.units else []), *[""] * len(headings)]
    columns = []
    for at, (name, unit) in enumerate(split):
        if counts[name] > 1:  # as in "Vp (dry)" and "Vp (wet)"
            name, unit = headings[at], unit if is_unit(unit) else ""
        unit = units[at].strip("()[] ").lstrip("-=") or unit
        attrs = {"units": unit} if not is_gap(unit) else {}
        columns.append(TableColumn(name or f"column_{at + 1}", np.empty(0), attrs))
    return columns


def read_delimited(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    text = re.sub(r'\A"?sep=."?(?=\n)', "", read_text(path))  # Excel's hint
    layout = find_layout(text, path)
    rows = _data_rows(text, layout, path)
    table = list(zip(*(row.cells for row in rows), strict=True))
    marks = set()
    if layout.delimiter == "," and '"' not in text:
        marks = {"."}
    elif not options.decimal:
        marks = decimal_marks(cell for row in rows[:10_000] for cell in row.cells)
    cells: Sequence[str]
    columns = []
    for column, heading, cells in zip(_headings(layout), layout.header.cells, table, strict=True):
        if not heading and not any(cells):
            continue
        points = (options.decimal or ",".join(marks)) == "."
        values = plain_numbers(cells) if points else None
        if values is None:
            cells = _without_units(column, cells, path)
            mark = options.decimal or _mark(column.name, cells, marks, path)
            columns.append(_column(column, cells, rows, mark, path))
        else:
            columns.append(column._replace(values=values))
    return as_dataset(columns, path, options, chunk_cells).assign_attrs(source_format="table")
