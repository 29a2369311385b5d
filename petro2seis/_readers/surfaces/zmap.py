"""ZMAP+ grids."""

import re
from pathlib import Path

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.text import decode, read_plain
from petro2seis._readers.numbers import parse_numbers, words_to_numbers
from petro2seis._readers.surfaces.heading import read_comments
from petro2seis._readers.surfaces.shapes import StoredSurface, from_north_west

_HEADER = re.compile(rb"(?ms)^@[^\n]*\n(.*?)^@[^\n]*\n(?:\+ *[A-Za-z][^\n]*\n)?")
_COMMENT = re.compile(rb"(?m)^!.*\n?")
_TOUCHING = re.compile(rb"\d[-+]|\.\d*\.")


def read_zmap(path: Path) -> StoredSurface:
    """The header lies between two lines that start with @."""
    text = read_plain(path)
    header = _HEADER.search(text)
    lines = _COMMENT.sub(b"", header[1]).strip().splitlines() if header else []
    items = [[item.strip() for item in line.split(b",")] for line in lines]
    if not header or len(items) < 2 or len(items[0]) < 5 or len(items[1]) < 6:
        raise InputError(f"{path} is truncated or damaged: its ZMAP+ header is not whole")
    width, null, null_text, decimals, first_column = items[0][:5]
    layout = [width or b"0", null or null_text or b"nan", decimals or b"0", first_column or b"1"]
    width, null, decimals, first_column = words_to_numbers(layout, str(path))
    rows, columns, *limits = words_to_numbers(items[1][:6], str(path))

    body = _COMMENT.sub(b"", text[header.end() :])
    if decimals and body.strip() and b"." not in body:
        raise InputError(
            f"{path} has no decimal points, and its header implies {decimals:g} decimals, which "
            "programs read in different ways. Export it with decimal points."
        )
    if width >= 1 and _TOUCHING.search(body):
        body = _spaced(body, int(width), int(first_column) - 1)
    heading = read_comments(decode(text[: header.start()]).splitlines())
    in_metres = np.multiply(limits, heading.position_scale)
    values = parse_numbers(body, str(path))
    return heading.describing(from_north_west(values, null, rows, columns, in_metres, path))


def _spaced(body: bytes, width: int, start: int) -> bytes:
    """With a blank between fields of a fixed width."""
    lines = body.splitlines()
    return b" ".join(line[n : n + width] for line in lines for n in range(start, len(line), width))
