"""CSV and its kin, as spreadsheets and log programs save them."""

import csv
import re
from pathlib import Path

import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.text import read_text
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.stated_units import UnitStatement, depth_unit_in
from petro2seis._readers.table.cells import decimal_marks, plain_numbers
from petro2seis._readers.table.columns import as_dataset
from petro2seis._readers.table.layout import Row, TableLayout, find_layout, is_comment, split_rows
from petro2seis._readers.table.text_columns import empty_columns, parse_column, sums_up


def read_delimited(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """A table in a text file, along the dimension `row`."""
    text = re.sub(r'\A"?sep=."?(?=\n)', "", read_text(path))  # Excel's hint
    layout = find_layout(text, path)
    rows = _data_rows(text, layout, path)
    marks = set()
    if layout.delimiter == "," and '"' not in text:
        marks = {"."}
    elif not options.decimal:
        marks = decimal_marks(cell for row in rows[:10_000] for cell in row.cells)
    has_decimal_points = options.decimal == "." if options.decimal else marks == {"."}

    headings = layout.header.cells
    empty = empty_columns(headings, layout.units.cells if layout.units else [])
    cells_by_column = zip(*(row.cells for row in rows), strict=True)
    lines = [row.line for row in rows]
    columns = []
    for column, heading, cells in zip(empty, headings, cells_by_column, strict=True):
        if not heading and not any(cells):
            continue
        if has_decimal_points and (values := plain_numbers(cells)) is not None:
            columns.append(column._replace(values=values))
            continue
        parsed = parse_column(
            column,
            cells,
            source=str(path),
            row_word="line",
            row_labels=lines,
            decimal=options.decimal,
            marks_in_table=marks,
        )
        columns.append(parsed)
    above = text.split("\n", layout.header.line - 1)[:-1]
    unit = depth_unit_in("\n".join(above))
    title = UnitStatement(unit, "the lines above the table") if unit else None
    return as_dataset(columns, str(path), options, chunk_cells, title).assign_attrs(
        source_format="table"
    )


def _data_rows(text: str, layout: TableLayout, path: Path) -> list[Row]:
    """The rows below the header, each as wide as it."""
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
    while rows and sums_up(rows[-1].cells):
        warn(f"{path.name}, line {rows.pop().line} sums up the table, and is left out")
    if not rows:
        raise InputError(f"{path} has a header but no rows")
    return rows
