"""Irap classic grids, as text and in binary."""

import struct
from pathlib import Path

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.text import read_bytes, read_plain
from petro2seis._grid.regular import MapFrame
from petro2seis._readers.numbers import parse_numbers
from petro2seis._readers.surfaces.shapes import StoredSurface, check_count, gridded


def _irap(header: np.ndarray, values: np.ndarray, path: Path) -> StoredSurface:
    ny, dx, dy, x0, _, y0, _, nx, rotation, pivot_x, pivot_y = header
    check_count(values, nx, ny, path)
    if not np.isfinite(header).all():
        raise InputError(f"{path} is damaged: its header holds something that is no number")
    if rotation and max(abs(pivot_x - x0), abs(pivot_y - y0)) > 1:
        raise InputError(
            f"{path} is rotated about a point other than its origin, which programs read in "
            "different ways. Export it unrotated, or as x y z points."
        )
    x, y = dx * np.arange(int(nx)), dy * np.arange(int(ny))
    frame = MapFrame(x0, y0, rotation)
    return StoredSurface(gridded(values.reshape(len(y), len(x)), x, y, frame, path))


def read_irap_text(path: Path) -> StoredSurface:
    """Irap classic, as text."""
    numbers = parse_numbers(read_plain(path), str(path))
    if len(numbers) < 20:
        raise InputError(f"{path} is truncated: it ends in its header")
    return _irap(numbers[1:12], numbers[19:], path)


def read_irap_binary(path: Path) -> StoredSurface:
    """Irap classic, in Fortran records."""
    content = read_bytes(path)
    records, start = [], 0
    while start + 4 <= len(content):
        size = int.from_bytes(content[start : start + 4], "big")
        if size % 4 or content[start + 4 + size : start + 8 + size] != content[start : start + 4]:
            raise InputError(f"{path} is truncated or damaged, at byte {start}")
        records.append(content[start + 4 : start + 4 + size])
        start += size + 8
    if len(records) < 4 or len(records[1]) != 16:
        raise InputError(f"{path} is truncated or damaged: it ends in its header")
    ny, x0, x1, y0, y1, dx, dy, *rest = struct.unpack(">4xi6fi3f", records[0] + records[1])
    values = np.frombuffer(b"".join(records[3:]), ">f4")
    return _irap(np.array([ny, dx, dy, x0, x1, y0, y1, *rest]), values, path)
