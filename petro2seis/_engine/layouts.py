"""The tables that a program hands to the driver.

Each class is one entry of a table. Python builds the entries and packs them into records, and the
driver reads the same fields in place. A field that names a row holds the address of its `RowEntry`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np

from petro2seis._engine.llvm import record_reader, record_type

NO_ROW = 0


@dataclass
class RowEntry:
    """Where one value of the graph lies, for the cells of the current block."""

    values: int  # its own room, or another's where that spares a copy
    room: int  # in scratch memory


@dataclass
class ArrayEntry:
    """An input or an output of the whole chunk, and the row that holds a block of it."""

    address: int
    item_size: int  # 4 or 8 bytes
    per_cell: bool  # or else one value serves all cells
    row: int


@dataclass
class StepEntry:
    """One loop. A clip is skipped in a block whose input lies within `low` to `high`."""

    loop: int
    rows: int  # the address of a list: the row of the first result, then that of each argument
    row_count: int
    is_clip: bool
    low: float
    high: float


@dataclass
class ScreenEntry:
    """The narrowest range that any check or result sets on a row.

    A block that passes every screen needs no check cell by cell. If the row is the input or the
    result of a clip that was skipped, it has passed already.
    """

    row: int
    clip_result: int  # or NO_ROW
    clip_input: int
    low: float
    high: float


@dataclass
class CheckEntry:
    """A `Check` of the program, with rows in place of its terms."""

    tested: int
    reported: int
    when: int  # or NO_ROW
    flag: int
    masks: bool
    required: bool
    low: float
    high: float


@dataclass
class FoundEntry:
    """What one check has found so far."""

    cells: int = 0
    first: int = 0
    least: float = inf
    greatest: float = -inf


class Entries(NamedTuple):
    """A table, as the driver takes it."""

    address: int
    size: int


def pack(layout: type, entries: Sequence[Any]) -> np.ndarray:
    """The entries as an array of records."""
    return np.array([tuple(vars(entry).values()) for entry in entries], record_type(layout))


# Each takes the address of a table and an index.
row_at = record_reader(RowEntry)
array_at = record_reader(ArrayEntry)
step_at = record_reader(StepEntry)
screen_at = record_reader(ScreenEntry)
check_at = record_reader(CheckEntry)
found_at = record_reader(FoundEntry)
