"""GSLIB and SGeMS text: a title, the variables' names, and a row for each cell."""

import re
from math import prod
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.text import decode, read_plain
from petro2seis._base.units import our_unit
from petro2seis._dask import in_memory, layers
from petro2seis._grid.regular import axis_coordinate, horizontal_coordinates
from petro2seis._readers.corner_point import length_unit, metres_in
from petro2seis._readers.limits import MAX_COLUMNS, ShapeNeeded, checked_shape, size_text
from petro2seis._readers.no_data import mask_usual_gaps
from petro2seis._readers.numbers import parse_numbers
from petro2seis._readers.options import ReadOptions, assume
from petro2seis._readers.table.columns import split_heading

_HEADER = re.compile(
    rb"\s*?(?P<title>.*)\n(?:\s*(?i:grid)[ \t]*\n(?P<grid>(?:.*\n){3}))?"
    rb"\s*+(?P<count>\d{1,9})(?P<rest>[ \t][-+.\deE \t]*)?\n"
)
_LINE = re.compile(rb"\s*+(.*)\n?")
_NUMBERS = re.compile(rb"\s*[-+]?\.?\d(?:[-+.\deE\s]|(?i:nan))*")
_SIZE_IN_TITLE = re.compile(
    rb"\b(\d{1,18}) ?x ?(\d{1,18}) ?x ?(\d{1,18})\b(?! ?(?:m|ft)\b)"
    rb"|^\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})(?:\s[-+.\deE\s]*)?$"
)


class _GslibHeader(NamedTuple):
    names: list[str]
    geometry: list[float]
    """Size, and perhaps origin and spacing, three numbers each."""
    title_size: list[int]
    end: int


def is_gslib(head: bytes) -> bool:
    """Whether a file starts with a title, a count of variables and a name."""
    match = _HEADER.match(head[:2000])
    name = _LINE.match(head, match.end()) if match else None
    return bool(name and name[1] and not _NUMBERS.fullmatch(name[1]) and b"/" not in name[1][-2:])


def _header(text: bytes, path: Path) -> _GslibHeader:
    match = _HEADER.match(text[:2000])
    if not match or not 1 <= int(match["count"]) <= MAX_COLUMNS:
        raise InputError(f"{path}: line 2 must give the number of variables, up to {MAX_COLUMNS}")
    names, end = [], match.end()
    for _ in range(int(match["count"])):
        line = _LINE.match(text, end)
        if not line or not line[1] or _NUMBERS.fullmatch(line[1]):
            raise InputError(f"{path} announces {int(match['count'])} variables but names fewer")
        names.append(decode(line[1]).strip())
        end = line.end()
    if len(set(names)) < len(names) or set(names) & set("xyz"):
        names = [
            f"{name}_{at + 1}" if names.count(name) > 1 or name in ("x", "y", "z") else name
            for at, name in enumerate(names)
        ]
    geometry = parse_numbers(match["grid"] or match["rest"] or b"", f"{path}: the header")
    if not np.isfinite(geometry).all():
        raise InputError(f"{path}: the grid in the header is not finite")
    size = _SIZE_IN_TITLE.search(match["title"])
    title_size = [int(count) for count in size.groups() if count] if size else []
    return _GslibHeader(names, geometry.tolist(), title_size, end)


def _size(
    header: _GslibHeader, path: Path, options: ReadOptions, others: tuple[int, ...] | None
) -> list[int]:
    stated = [int(count) for count in header.geometry[:3]] if len(header.geometry) > 2 else []
    given = list(options.grid.shape or [])
    if stated and given and stated != given:
        raise InputError(
            f"{path} has {size_text(stated)} cells, but input.grid.shape is {size_text(given)}"
        )
    return stated or given or header.title_size or list(others or [])[::-1]


def _place(ds: xr.Dataset, header: _GslibHeader, path: Path, options: ReadOptions) -> xr.Dataset:
    grid = options.grid
    origin, spacing = grid.origin, grid.spacing
    if len(header.geometry) >= 9 and not (origin and spacing):
        metres = metres_in(length_unit(None, path, options), path)
        stored = np.array(header.geometry[3:9]) * metres
        origin, spacing = origin or tuple(stored[:3]), spacing or tuple(stored[3:])
    if not spacing:
        if origin:
            raise InputError(f"{path} has no cell size: input.grid.origin needs spacing with it")
        return ds
    if min(spacing) <= 0:
        raise InputError(f"{path}: the cell size in the header is not positive")
    ds = horizontal_coordinates(ds, origin or (0, 0), spacing)
    if not origin:
        return ds
    steps = spacing[2] * np.arange(ds.sizes["z"])
    if grid.z == "down":
        return ds.assign_coords(z=axis_coordinate("z", origin[2] + steps))
    # Going up from a positive z would put the reservoir in the air, so that z is a depth.
    depths = abs(origin[2]) - steps if grid.origin else -origin[2] - steps
    if not grid.z and len(steps) > 1:
        assume(
            "grid.z",
            "up",
            f"{path.name} is read from the bottom layer up, as is GSLIB's custom: from depth "
            f"{depths[0] + 0:g} to {depths[-1]:g} m. Set input.grid.z to up or down.",
        )
    return ds.assign_coords(z=axis_coordinate("z", depths + 0.0))


def _stated_unit(name: str) -> dict[str, str]:
    """From a name such as 'Pressure [bar]'."""
    unit = split_heading(name)[1]
    return {"units": unit} if unit and our_unit(unit) else {}


def read_gslib(
    path: Path, options: ReadOptions, chunk_cells: int, shape: tuple[int, ...] | None = None
) -> xr.Dataset:
    """`shape` is that of a grid which the file is merged with."""
    text = read_plain(path)
    header = _header(text, path)
    size = _size(header, path, options, shape)
    shape = checked_shape(size, path) if size else None
    values = parse_numbers(text[header.end :], str(path))
    rows, spare = divmod(len(values), len(header.names))
    if spare or not rows:
        raise InputError(
            f"{path} has {len(values)} values, which do not fill rows of {len(header.names)}. "
            "Is it truncated?"
        )
    if shape is None:
        raise ShapeNeeded(path, rows)
    if rows != prod(shape):
        raise InputError(
            f"{path}: {', '.join(header.names[:5])} has {rows} values, but {prod(shape)} are "
            f"expected for {size_text(size)} cells"
        )
    columns = dict(zip(header.names, values.reshape(rows, -1).T, strict=True))
    mask_usual_gaps(columns, path.name, options)
    chunks = layers(shape, chunk_cells)
    ds = xr.Dataset(
        {
            name: (("z", "y", "x"), in_memory(column.reshape(shape), chunks), _stated_unit(name))
            for name, column in columns.items()
        },
        attrs={"source_format": "GSLIB"},
    )
    return _place(ds, header, path, options)
