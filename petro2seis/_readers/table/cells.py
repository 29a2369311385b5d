"""Numbers as spreadsheets write them: decimal commas, grouped thousands, words for gaps."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

_GAPS = {"", "na", "n/a", "n.a.", "nan", "null", "none", "-", "--", "#n/a", "\u2013", "\u2014"}
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_TAIL = r"(?:[eEdD][-+]?\d+)?"
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        + _TAIL,
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}


def tidy(cell: str) -> str:
    """A cell without its outer blanks, and with typographic signs made plain."""
    return (cell if cell.isascii() else cell.translate(_TYPOGRAPHY)).strip()


def is_gap(cell: str) -> bool:
    """Whether a cell is empty, or spells a missing value."""
    return cell.lower() in _GAPS


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves. 1,234 and 1.234 prove nothing."""
    marks = set()
    for cell in cells:
        if "," in cell or "." in cell:
            fitting = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def plain_numbers(cells: Sequence[str]) -> np.ndarray | None:
    """The quick way, for a column that has only numbers as programs write them, and blanks."""
    if re.search(r"[^-+.\deE]", "".join(cells), re.ASCII):
        return None
    try:
        return np.array([cell or "nan" for cell in cells], dtype=np.float64)
    except ValueError:
        return None


def to_number(cell: str, mark: str) -> float | None:
    """NaN for a gap, and None for text."""
    if is_gap(cell):
        return np.nan
    if not _NUMBER[mark].fullmatch(cell):
        return None
    digits = re.sub(f"[^-+0-9eEdD{mark}]", "", cell).replace(",", ".")
    return float(digits.lower().replace("d", "e"))
