"""Horizons as columns of text, one point a line."""

import re
from itertools import takewhile
from pathlib import Path

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.text import decode, read_plain
from petro2seis._readers.numbers import parse_numbers
from petro2seis._readers.surfaces.heading import Order, read_heading, role_of
from petro2seis._readers.surfaces.shapes import StoredSurface, through

_CHARISMA = re.compile(rb"(?mi)^[ \t]*INLINE\s*:\s*\S+?\s*XLINE\s*:\s*\S+")
_FORMATS = "Irap, ZMAP+, CPS-3, GeoTIFF, NetCDF or columns of x, y and z"
_LARGEST_LINE_NUMBER = 1e5


def read_points(path: Path) -> StoredSurface:
    """The heading tells which columns are x, y and the value, or else the numbers do."""
    lines = [line for line in _CHARISMA.sub(b"", read_plain(path)).splitlines() if line.strip()]
    first = next((at for at, line in enumerate(lines) if _is_row(line)), len(lines))
    rows = _rows([line for line in lines[first:] if not _is_comment(line)], path)
    above = [decode(line[:300]) for line in lines[:first][-100:]]
    heading = read_heading(above, rows.shape[1], path)
    order = heading.order or _order_by_values(rows)
    if order is None:
        line = decode(lines[first][:80].strip())
        raise InputError(
            f"{path} has {rows.shape[1]} columns, and the line '{line}' does not show which are "
            "x, y and z. Name them all in a first line, such as 'inline crossline x y z'."
        )
    points = rows[:, order] * [heading.position_scale, heading.position_scale, 1]
    return heading.describing(through(points, path))


def untitled_rows(path: Path) -> np.ndarray | None:
    """The numbers of a file whose columns have no titles, in its order. None for any other."""
    lines = [line for line in read_plain(path).splitlines() if line.strip()]
    above = list(takewhile(lambda line: not _is_row(line), lines))
    roles = {role_of(word.decode()) for word in re.findall(rb"\w+", b" ".join(above))}
    if not all(map(_is_comment, above)) or {"x", "y"} <= roles:
        return None
    return _rows([line for line in lines if not _is_comment(line)], path)


def _is_row(line: bytes) -> bool:
    """Whether a line is meant as a point, even with a slip in its first number."""
    words = re.split(rb"[\s;]+" if re.search(rb"\S[\s;]+\S+[\s;]", line) else rb",", line.strip())
    numeric = [bool(re.match(rb'\s*"?[-+]?\.?\d', word)) for word in words]
    return not _is_comment(line) and (numeric[0] or numeric == [False, True, True])


def _is_comment(line: bytes) -> bool:
    return line.lstrip()[:1] in b"#!@" or line.strip() in (b"EOD", b"EOB")


def _rows(lines: list[bytes], path: Path) -> np.ndarray:
    words = re.split(rb"[\s;]+", lines[0].strip()) if lines else []
    if len(words) >= 3 and any(re.search(rb"\d,\d", word) for word in words):
        lines = [re.sub(rb"(?<=\d),(?=\d)", b".", line) for line in lines]  # decimal commas
    lines = [line.translate(bytes.maketrans(b',;"', b"   ")) for line in lines]
    width = max(3, len(lines[0].split())) if lines else 3
    odd = next((line for line in lines if len(line.split()) not in (0, width)), None)
    if odd or not lines:
        found = f": it has the line '{decode(odd[:60].strip())}'" if odd else ""
        raise InputError(f"{path} is not {_FORMATS}{found}")
    rows = parse_numbers(b" ".join(lines), str(path)).reshape(-1, width)
    return rows[(rows != 999).any(axis=1)]  # 999s end a set


def _order_by_values(rows: np.ndarray) -> Order | None:
    """Line numbers may stand before x and y, after them or after z. None if that is in doubt."""
    if rows.shape[1] == 3:
        return Order(0, 1, 2)
    sample = rows[:: 1 + len(rows) // 2000, :5]
    sample = sample[np.isfinite(sample[:, :4]).all(axis=1)]
    is_whole = ((sample == sample.round()) | ~np.isfinite(sample)).all(axis=0)
    is_count = is_whole & (abs(sample[:, :5]) < _LARGEST_LINE_NUMBER).all(axis=0)
    is_position = ~is_count
    if is_position[:2].all() and not is_whole[2]:
        return Order(0, 1, 2)
    if rows.shape[1] == 4:
        return None

    def line_numbers(x: int) -> list[int]:
        counts = np.flatnonzero(is_count).tolist()
        return [n for n in counts if _is_linear(sample[:, n], sample[:, x : x + 2])]

    if is_position[:2].all():
        numbered = line_numbers(0)
        if numbered == [2, 3]:
            return Order(0, 1, 4)
        return Order(0, 1, 2) if numbered == [3, 4] else None
    if is_position[2:4].all() and line_numbers(2)[:2] == [0, 1]:
        return Order(2, 3, 4)
    return None


def _is_linear(numbers: np.ndarray, positions: np.ndarray) -> bool:
    """Whether they are a plane over the map, as the line numbers of a 3-D survey are."""
    if len(numbers) < 4:
        return False
    offsets, steps = positions - positions.mean(axis=0), numbers - numbers.mean()
    return bool(abs(offsets @ np.linalg.lstsq(offsets, steps, rcond=None)[0] - steps).max() < 0.25)
