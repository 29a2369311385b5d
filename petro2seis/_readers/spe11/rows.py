"""The rows of one map. Submissions word the header freely, so columns go by position."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from petro2seis._base.errors import InputError
from petro2seis._base.text import decode, read_plain
from petro2seis._readers.lazy import OpenedFile

_HEADER = re.compile(rb"(?:[ \t]*(?:[^-+.\d\s][^\n]*)?(?:\n|\Z))*+")
_GAPS = ["", "n/a", "N/A", "NA", "nan", "NaN", "NAN", "-nan"]
_TAIL_BYTES = 4096


def _check_end(lines: list[bytes], columns: int, path: Path) -> None:
    """`lines` are the last of a file, of which the very last has no line end."""
    widths = {len(line.rpartition(b",")[2]) for line in lines[1:-1]}
    fields = lines[-1].split(b",")
    value = decode(fields[-1]).strip()
    is_short = len(widths) == 1 and len(fields[-1]) < min(widths) and value not in _GAPS
    if lines[-1].strip() and (len(fields) < columns or value[-1:] in "eE+-" or is_short):
        raise InputError(f"{path} is truncated: it ends inside a row. Copy it again.")


def last_position(file: OpenedFile, columns: int, axes: int) -> list[bytes]:
    """The coordinates in a file's last row, as they are written. Only its end is read."""
    count = min(file.size, _TAIL_BYTES)
    tail = file.read(file.size - count, count).tobytes()
    if b"\0" not in tail:  # wide text is checked when it is read
        _check_end(re.split(rb"\r\n?|\n", tail), columns, file.path)
    return tail.rstrip().rpartition(b"\n")[2].split(b",")[:axes]


def _fault(text: bytes, start: int, columns: int, path: Path) -> InputError:
    """The first line that is not a row of numbers."""
    for number, line in enumerate(text[start:].split(b"\n"), text.count(b"\n", 0, start) + 1):
        words = [word.strip(' \t"') for word in decode(line).split(",")]
        if line.strip() and len(words) != columns:
            return InputError(
                f"{path}, line {number}: a row of this SPE11 case has {columns} values between "
                f"commas, but this one has {len(words)}"
            )
        for word in words:
            try:
                float("nan" if word in _GAPS else word)
            except ValueError:
                return InputError(f"{path}, line {number}: '{word[:40]}' is not a number or n/a")
    return InputError(f"{path} is damaged: it is not rows of {columns} numbers")


def read_rows(path: Path, columns: int) -> np.ndarray:
    """The values on (row, column), with NaN for gaps."""
    text = read_plain(path)
    start = header.end() if (header := _HEADER.match(text)) else 0
    if start == len(text):
        raise InputError(f"{path} is empty or truncated: it has no rows of numbers")
    _check_end(text[max(start, len(text) - _TAIL_BYTES) :].split(b"\n"), columns, path)
    stream = io.BytesIO(text)
    stream.seek(start)
    try:
        rows = pd.read_csv(
            stream, header=None, dtype=np.float64, skipinitialspace=True, na_values=_GAPS
        ).to_numpy()
    except ValueError:
        raise _fault(text, start, columns, path) from None
    # pandas fills a short row with gaps.
    if rows.shape[1] != columns or text.count(b",", start) != len(rows) * (columns - 1):
        raise _fault(text, start, columns, path)
    if (np.abs(rows) > np.finfo(np.float32).max).any():
        raise InputError(f"{path} is damaged: it holds a number of no physical size")
    return rows
