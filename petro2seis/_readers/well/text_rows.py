"""The rows of numbers below the header of a well's file."""

from pathlib import Path

import numpy as np

from petro2seis._base.errors import InputError


def number_rows(lines: list[str], first: int, width: int, path: Path) -> np.ndarray:
    """On (row, column), from the line with the index `first`. Blanks and comments are skipped."""
    rows = []
    for number, line in enumerate(lines[first:], first + 1):
        words = line.split()
        if not words or words[0].startswith("#"):
            continue
        if len(words) != width:
            raise InputError(f"{path}, line {number} has {len(words)} values for {width} columns")
        try:
            rows.append([float(word) for word in words])
        except ValueError:
            raise InputError(
                f"{path}, line {number}: expected numbers, found '{line.strip()[:60]}'"
            ) from None
    if not rows:
        raise InputError(f"{path} has a header but no rows")
    return np.array(rows)
