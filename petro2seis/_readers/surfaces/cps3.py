"""CPS-3 grids, as text."""

import re
from pathlib import Path

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.text import decode, read_plain
from petro2seis._readers.numbers import parse_numbers, words_to_numbers
from petro2seis._readers.surfaces.heading import read_comments
from petro2seis._readers.surfaces.shapes import StoredSurface, from_north_west

_NO_VALUES = re.compile(rb"(?m)^[ \t]*(?:FS[A-Z]{4}|->|!).*")


def read_cps3(path: Path) -> StoredSurface:
    """Each line of the header starts with a keyword."""
    text = read_plain(path)
    header = _NO_VALUES.findall(text)
    items = {keyword: rest for keyword, *rest in map(bytes.split, header)}

    def numbers(keyword: str, count: int, start: int = 0) -> np.ndarray:
        words = items.get(keyword.encode(), [])[start:][:count]
        if len(words) < count:
            raise InputError(f"{path} is truncated or damaged: its CPS-3 header lacks {keyword}")
        return words_to_numbers(words, str(path))

    heading = read_comments([decode(line) for line in header])
    (null,), (rows, columns) = numbers("FSASCI", 1, start=-1), numbers("FSNROW", 2)
    west, east, south, north = numbers("FSLIMI", 4)
    steps = numbers("FSXINC", 2)
    spans = steps * [columns - 1, rows - 1]
    if (abs(spans - [east - west, north - south]) > 0.1 * steps).any():
        raise InputError(
            f"{path}: the limits in FSLIMI do not fit the counts in FSNROW and the steps in "
            "FSXINC, so its nodes have no sure position. Export it again, unrotated."
        )
    limits = np.array([west, east, south, north]) * heading.position_scale
    values = parse_numbers(_NO_VALUES.sub(b"", text), str(path))
    return heading.describing(from_north_west(values, null, rows, columns, limits, path))
