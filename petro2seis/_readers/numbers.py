"""Long runs of numbers in text, parsed a piece at a time."""

import re
from collections.abc import Iterator

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.text import decode

_PIECE = 1 << 18
_BLANK = re.compile(rb"\s")
_FORTRAN = bytes.maketrans(b"dD", b"eE")
_NO_EXPONENT_LETTER = re.compile(rb"(\.\d+)([-+]\d{3})$")  # Fortran writes 1e-100 as 0.1-099


def pieces(text: bytes) -> Iterator[bytes]:
    """The text in short pieces that end between words."""
    start = 0
    while start < len(text):
        blank = _BLANK.search(text, start + _PIECE)
        stop = blank.end() if blank else len(text)
        yield text[start:stop]
        start = stop


def _number(word: bytes, where: str) -> float:
    try:
        if b"_" not in word:  # float() would skip it
            return float(_NO_EXPONENT_LETTER.sub(rb"\1e\2", word.translate(_FORTRAN)))
    except ValueError:
        pass
    raise InputError(f"{where}: '{decode(word[:40])}' is not a number")


def words_to_numbers(words: list[bytes], where: str) -> np.ndarray:
    """Numbers from text, or an error that names the first bad word."""
    if b"_" not in b"".join(words):
        try:
            return np.array(words, dtype=np.float64)
        except ValueError:
            pass
    return np.array([_number(word, where) for word in words], dtype=np.float64)


def parse_numbers(text: bytes, where: str) -> np.ndarray:
    """Numbers between blanks, as float64. `where` starts the message for anything else."""
    return np.concatenate([[], *(words_to_numbers(piece.split(), where) for piece in pieces(text))])
