"""Bounds on what a file may claim, checked before any memory is taken."""

from collections.abc import Sequence
from math import prod
from pathlib import Path

from petro2seis._base.errors import InputError

MAX_CELLS = 2**31 - 1  # Eclipse and ROFF files count cells in 32 bits
MAX_ARRAY_VALUES = 10**13  # of one NetCDF or Zarr variable
MAX_DECK_CELLS = 200_000_000  # a few bytes of a deck can ask for a whole array
MAX_DECK_VALUES = 2_000_000_000
MAX_SR3_CELLS = 50_000_000  # the corners of all are read at once
MAX_SR3_TABLE_BYTES = 100_000_000
MAX_RESQML_CELLS = 50_000_000  # the corners of all are held in memory
MAX_REPEATED_INCLUDES = 1_000
MAX_INCLUDE_DEPTH = 50
MAX_INCLUDES = 10_000
MAX_COLUMNS = 10_000


def size_text(size: Sequence[int]) -> str:
    """A grid's size, as in 46 x 112 x 22."""
    return " x ".join(str(count) for count in size)


def checked_shape(size: Sequence[int], path: Path, limit: int = MAX_CELLS) -> tuple[int, int, int]:
    """(nz, ny, nx) from a file's (nx, ny, nz)."""
    counts = [int(count) for count in size]
    if len(counts) != 3 or min(counts) < 1:
        raise InputError(f"{path}: {size_text(counts) or 'nothing'} is not a grid size")
    if prod(counts) > limit:
        raise InputError(
            f"{path}: a grid of {size_text(counts)} cells is beyond the limit of {limit:,} "
            "for this format. Is the file damaged?"
        )
    return counts[2], counts[1], counts[0]


def wrong_count(where: object, name: str, found: int, expected: int, why: str = "") -> InputError:
    """The error for an array of the wrong length."""
    return InputError(f"{where}: {name} has {found} values, but {expected} are expected{why}")


class ShapeNeeded(InputError):
    """The file has values but no grid size."""

    def __init__(self, path: Path, count: int) -> None:
        super().__init__(path, count)
        self.path, self.count = path, count

    def __str__(self) -> str:
        return (
            f"{self.path} has {self.count} values but does not state the grid's size. Set "
            "input.grid.shape to [nx, ny, nz], or list the file together with its grid."
        )
