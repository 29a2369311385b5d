"""Where a table has its header, its units and its rows, and what parts its columns."""

import csv
import io
import re
import shlex
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.errors import InputError
from petro2seis._base.units import our_unit, slowness_factor
from petro2seis._readers.limits import MAX_COLUMNS
from petro2seis._readers.table.cells import (
    is_gap,
    is_number,
    tidy,
)

_BLANKS, _ONE_COLUMN = " ", "\0"
_DELIMITERS = ("\t", ";", "|", ",", _BLANKS, _ONE_COLUMN)
_SAMPLE = 300  # rows from which the layout is worked out
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")  # such as #DIV/0!
_OTHER_UNITS = re.compile(r"[(\[].*[)\]]|g?api|ohm.?m|in(ch(es)?)?|mv|b/e|m?s|hz", re.IGNORECASE)


class Row(NamedTuple):
    """The cells of one row, with its line number for messages."""

    line: int
    cells: list[str]


class TableLayout(NamedTuple):
    """How a text table is delimited, and where its headings and units are."""

    delimiter: str
    header: Row
    units: Row | None


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold something."""
    lines = io.StringIO(text)
    if delimiter == _BLANKS:
        split = (shlex.split(line) if '"' in line else line.split() for line in lines)
        numbered = enumerate(split, 1)
    else:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        numbered = ((reader.line_num, cells) for cells in reader)  # type: ignore[assignment]
    for line, raw in numbered:
        cells = [tidy(cell) for cell in raw]
        if any(cells):
            yield Row(line, cells)


def is_comment(row: Row) -> bool:
    """Whether a row is a comment, and does not just start with a cell such as #N/A."""
    first = row.cells[0]
    is_cell = is_gap(first) or _SPREADSHEET_ERROR.fullmatch(first)
    return first.startswith(("#", "//")) and not is_cell


def _uncommented(row: Row, delimiter: str) -> Row:
    """numpy writes the header as a comment."""
    first = row.cells[0].lstrip("# ") or ("" if delimiter == _BLANKS else row.cells[0])
    kept = [first] if first or delimiter != _BLANKS else []
    return Row(row.line, [*kept, *row.cells[1:]])


def is_unit(cell: str) -> bool:
    """Whether a cell names a unit."""
    known = our_unit(cell) or slowness_factor(cell) or _OTHER_UNITS.fullmatch(cell)
    return bool(known) and not is_number(cell) and not is_gap(cell)


def _is_value(cell: str) -> bool:
    return is_number(cell.removesuffix("%").rstrip())


def _layout(rows: list[Row], delimiter: str) -> TableLayout | None:
    """The header is the last row of words above the numbers, or above their units."""
    data = [row.cells for row in rows if not is_comment(row) and any(map(_is_value, row.cells))]
    if not data:
        return None
    data = data[len(data) // 2 :]  # titles may hold numbers too
    width = Counter(map(len, data)).most_common(1)[0][0]
    if width == 1 and delimiter != _ONE_COLUMN:
        return None
    columns = zip(*(cells for cells in data if len(cells) == width), strict=True)
    numeric = [at for at, cells in enumerate(columns) if any(map(_is_value, cells))]

    def above_numbers(row: Row) -> list[str]:
        return [row.cells[at] if at < len(row.cells) else "" for at in numeric]

    def is_header(row: Row) -> bool:
        cells = above_numbers(row)
        words = sum(not _is_value(cell) and not is_gap(cell) for cell in cells)
        unnamed_index = len(cells) > 1 and row.cells[:1] == [""]
        fits = not any(row.cells[width:]) and sum(map(bool, row.cells)) >= min(
            2, width - unnamed_index
        )
        return fits and words >= 0.7 * (len(cells) - unnamed_index)

    def is_units(row: Row) -> bool:
        cells = above_numbers(row)
        if any(cells) and not "".join(row.cells).strip("-="):
            return True
        return any(map(is_unit, cells)) and all(cell == "1" for cell in filter(is_number, cells))

    header, is_commented = None, False
    for row in rows:
        if is_comment(row):
            bare = _uncommented(row, delimiter)
            if is_header(bare) and (header is None or is_commented):
                header, is_commented = bare, True
        elif (
            header
            and is_units(row)
            and not (is_commented and not all(map(is_unit, filter(None, row.cells))))
        ):
            return TableLayout(delimiter, header, row)
        elif is_header(row):
            header, is_commented = row, False
        elif header and any(map(_is_value, above_numbers(row))):
            return TableLayout(delimiter, header, None)
    return None


def find_layout(text: str, path: Path) -> TableLayout:
    """Work out a table's layout from its first rows."""
    for delimiter in _DELIMITERS:
        try:
            rows = list(islice(split_rows(text[: 1 << 20], delimiter), _SAMPLE))
        except (csv.Error, ValueError):
            continue
        if rows and max(len(row.cells) for row in rows) > MAX_COLUMNS:
            raise InputError(f"{path} is beyond the limit of {MAX_COLUMNS} columns")
        if layout := _layout(rows, delimiter):
            return layout
    raise InputError(
        f"{path} is in no format that is supported. As a table it would need a row of column "
        "names above rows of numbers, with as many names as numbers."
    )
