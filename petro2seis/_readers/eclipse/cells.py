"""From arrays of active cells to layers of the whole grid."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._dask import Slices
from petro2seis._readers.eclipse.records import Record
from petro2seis._readers.no_data import mask_huge

NOT_SET = -1e19  # simulators write -1e20 for what the deck leaves to the tables


class CellArray(NamedTuple):
    """An array of INIT or of the restart, still unread."""

    read: Callable[[Slices], np.ndarray]
    """Whole layers of (k, j, i), after one date if it has dates."""
    dtype: type
    attrs: dict[str, Any]
    dates: Collection[int] | None = None
    """The positions of the steps that hold it; None for an array of INIT."""


class ActiveCells:
    """The cells that have values. With dual porosity: all matrix layers, then all fractures."""

    def __init__(
        self,
        stored: np.ndarray,
        dual_porosity: bool,
        porv: Record | None,
        holders: np.ndarray | None = None,
    ) -> None:
        self.stored = stored
        self.holders = holders  # in a coarsened grid, the cell that has each cell's values
        self.rock = stored if holders is None else stored.ravel()[holders]
        self.dual_porosity = dual_porosity
        self.porv = porv
        self.starts = np.append(0, np.cumsum(stored.sum(axis=(1, 2))))
        self.count = int(self.starts[-1])

    @property
    def active(self) -> np.ndarray:
        return np.logical_or(*np.split(self.rock, 2)) if self.dual_porosity else self.rock

    def leave_out_aquifers(self, marks: Record) -> int:
        """Numerical aquifers borrow cells, in which AQUIFERN is negative. Returns how many."""
        borrowed = self._expand(marks, 0, len(self.stored)) < 0
        self.rock = self.rock & ~borrowed
        return int(borrowed.sum())

    def _expand(self, record: Record, start: int, stop: int) -> np.ndarray:
        if self.holders is None:
            values = self._as_stored(record, start, stop)
        else:
            layer, holders = self.stored[0].size, self.holders[start:stop]
            first, last = int(holders.min()) // layer, int(holders.max()) // layer
            values = self._as_stored(record, first, last + 1).ravel()[holders - first * layer]
            if record.name in ("PORV", "RPORV"):
                values /= np.bincount(self.holders.ravel())[holders]
        if self.rock is not self.stored:
            values[~self.rock[start:stop]] = np.nan
        return values

    def _as_stored(self, record: Record, start: int, stop: int) -> np.ndarray:
        stored = self.stored[start:stop]
        if record.length == self.count:
            numbers = record.numbers(slice(self.starts[start], self.starts[stop]))
        else:
            whole = record.numbers(slice(start * stored[0].size, stop * stored[0].size))
            numbers = whole[stored.ravel()]
        numbers = numbers.astype(value_type(record), copy=False)
        numbers[numbers < NOT_SET] = np.nan
        values: np.ndarray = np.full(stored.shape, np.nan, numbers.dtype)
        values[stored] = mask_huge(numbers, f"{record.file.path.name}: {record.name}")
        return values

    def _halves(self, record: Record, layers: slice) -> np.ndarray:
        shifts = (0, len(self.stored) // 2)
        return np.stack([self._expand(record, layers.start + k, layers.stop + k) for k in shifts])

    def read(self, record: Record, is_state: bool, block: Slices) -> np.ndarray:
        if not self.dual_porosity:
            return self._expand(record, block[0].start, block[0].stop)
        halves = self._halves(record, block[0])
        if record.name in ("PORO", "PORV", "RPORV"):
            return np.where(np.isnan(halves).all(axis=0), np.nan, np.nansum(halves, axis=0))
        if is_state and record.kind != "INTE" and self.porv:
            weights = self._halves(self.porv, block[0]).astype(np.float64)
            with np.errstate(invalid="ignore"):
                weighted = np.where(np.isnan(weights), 0, weights * halves)
                return weighted.sum(axis=0) / np.nansum(weights, axis=0)
        return np.where(np.isnan(halves[0]), halves[1], halves[0])

    def read_end_point(
        self, record: Record, regions: Record, defaults: np.ndarray, block: Slices
    ) -> np.ndarray:
        """An end point that, where it is not set, is the default of the cell's region."""
        values, region = self.read(record, True, block), self.read(regions, False, block)
        unset = np.isnan(values) & (region >= 1) & (region <= len(defaults))
        values[unset] = defaults[region[unset].astype(int) - 1]
        return values

    def read_date(self, records: Sequence[Record | str | None], block: Slices) -> np.ndarray:
        """`records` has one entry a date: the array, a message to raise, or None for NaN."""
        record = records[block[0].start]
        if isinstance(record, str):
            raise InputError(record)
        if record is None:
            return np.full([part.stop - part.start for part in block], np.nan)
        return self.read(record, True, block[1:])[None]


def is_unset(record: Record) -> bool:
    """Whether an array has no value in any cell. One that has is seldom read past its start."""
    parts = (slice(0, 1), slice(None))
    return record.kind != "INTE" and all((record.numbers(part) < NOT_SET).all() for part in parts)


def value_type(record: Record) -> type:
    """Codes become floats too, so that an inactive cell can be NaN."""
    return np.float64 if record.kind == "DOUB" else np.float32
