"""LAS well logs: versions 1.2 and 2.0, wrapped or not, and the log section of 3.0."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.text import read_text
from petro2seis._readers.limits import MAX_COLUMNS
from petro2seis._readers.numbers import parse_numbers
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.table.cells import to_number
from petro2seis._readers.table.columns import TableColumn, as_dataset

_SECTION = re.compile(r"^[ \t]*~(\w*).*$", re.MULTILINE)
_ITEM = re.compile(r"([^.]*)\.([^\s:]*)(.*)")
_VERSION_3 = {"LOG_DEFINITION": "C", "LOG_DATA": "A"}


class _Item(NamedTuple):
    name: str
    unit: str
    value: str
    description: str


def is_las(head: bytes) -> bool:
    """Whether a file's first line, comments aside, opens a LAS section."""
    return bool(re.match(rb"(?:\s+|#.*)*+~[A-Za-z]", head))


def _sections(text: str) -> dict[str, list[tuple[int, str]]]:
    """The numbered lines of each section, by its letter."""
    sections: dict[str, list[tuple[int, str]]] = {}
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := _SECTION.match(line):
            title = match[1].upper()
            other = re.search("_(DATA|DEFINITION|PARAMETER)", title)
            key = _VERSION_3.get(title, title if other else title[:1])
            lines = sections.setdefault(key, [])
        elif line.strip() and not line.lstrip().startswith("#"):
            lines.append((number, line))
    return sections


def _item(line: str) -> _Item | None:
    if not (match := _ITEM.match(line)):
        return None
    value, _, description = match[3].partition(":")
    return _Item(match[1].strip(), match[2].strip("."), value.strip(), description.strip())


def _curves(lines: list[tuple[int, str]], path: Path) -> list[_Item]:
    if len(lines) > MAX_COLUMNS:
        raise InputError(f"{path} is beyond the limit of {MAX_COLUMNS} curves")
    curves = []
    for number, line in lines:
        if not (item := _item(line)) or not item.name:
            raise InputError(f"{path}, line {number}: expected a curve, as NAME.UNIT : description")
        curves.append(item)
    counts, seen = Counter(curve.name for curve in curves), Counter[str]()
    for at, curve in enumerate(curves):
        if counts[curve.name] > 1:
            seen[curve.name] += 1
            curves[at] = curve._replace(name=f"{curve.name}_{seen[curve.name]}")
            warn(f"{path.name} has several curves {curve.name}; they are numbered, from _1")
    return curves


def _table(
    lines: list[tuple[int, str]], width: int, settings: dict[str, str], path: Path
) -> np.ndarray:
    comma = " " if settings.get("DLM") == "COMMA" else "."
    # Fixed-width writers let a negative number touch the one before it.
    rows = [re.sub(r"(?<=\d)-(?=\d*\.)", " -", line.replace(",", comma)) for _, line in lines]
    if settings.get("WRAP") != "YES":
        for (number, _), row in zip(lines, rows, strict=True):
            if (count := len(row.split())) != width:
                raise InputError(f"{path}, line {number} has {count} values for {width} curves")
    values = parse_numbers("\n".join(rows).encode(), str(path))
    if len(values) % width:
        raise InputError(f"{path} is truncated: {len(values)} values do not fill rows of {width}")
    return values.reshape(-1, width).T.copy()


def read_las(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """A LAS log as a grid of one dimension."""
    sections = _sections(read_text(path))
    for letter, what in (("C", "curves (~C)"), ("A", "data (~A)")):
        if not sections.get(letter):
            raise InputError(f"{path} has no {what}. Is it truncated?")
    items = (_item(line) for letter in "VW" for _, line in sections.get(letter, []))
    settings = {item.name.upper(): (item.value or item.unit).upper() for item in items if item}
    null, stop = (
        to_number(settings.get(key, "").replace(",", "."), ".") for key in ("NULL", "STOP")
    )
    curves = _curves(sections["C"], path)
    table = _table(sections["A"], len(curves), settings, path)
    first, last = table[0, [0, -1]].tolist()
    if (
        stop
        and stop != null
        and (stop - last) * (last - first) > 0.01 * (last - first) * (last - first)
    ):
        warn(f"{path.name} ends at {last:g}, though its header says {stop:g}. Is it truncated?")
    table[table == null] = np.nan
    columns = []
    for curve, values in zip(curves, table, strict=True):
        attrs = {"units": curve.unit, "long_name": curve.description}
        columns.append(
            TableColumn(curve.name, values, {key: text for key, text in attrs.items() if text})
        )
    return as_dataset(columns, str(path), options, chunk_cells).assign_attrs(source_format="LAS")
