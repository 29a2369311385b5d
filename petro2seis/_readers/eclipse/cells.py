"""From arrays of active cells to layers of the whole grid."""

from collections.abc import Sequence

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._dask import Slices
from petro2seis._readers.eclipse.records import Record


class ActiveCells:
    """The cells that have values. With dual porosity: all matrix layers, then all fractures."""

    def __init__(self, stored: np.ndarray, dual_porosity: bool, porv: Record | None) -> None:
        self.stored = stored
        self.dual_porosity = dual_porosity
        self.porv = porv
        self.starts = np.append(0, np.cumsum(stored.sum(axis=(1, 2))))
        self.count = int(self.starts[-1])

    @property
    def active(self) -> np.ndarray:
        return np.logical_or(*np.split(self.stored, 2)) if self.dual_porosity else self.stored

    def _expand(self, record: Record, start: int, stop: int) -> np.ndarray:
        stored = self.stored[start:stop]
        values: np.ndarray = np.full(stored.shape, np.nan, value_type(record))
        if record.length == self.count:
            values[stored] = record.numbers(slice(self.starts[start], self.starts[stop]))
        else:
            whole = record.numbers(slice(start * stored[0].size, stop * stored[0].size))
            np.copyto(values, whole.reshape(stored.shape), where=stored, casting="unsafe")
        values[values < -1e19] = np.nan  # simulators write -1e20 for "not set"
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

    def read_date(self, records: Sequence[Record | str | None], block: Slices) -> np.ndarray:
        """`records` has one entry a date: the array, a message to raise, or None for NaN."""
        record = records[block[0].start]
        if isinstance(record, str):
            raise InputError(record)
        if record is None:
            return np.full([part.stop - part.start for part in block], np.nan)
        return self.read(record, True, block[1:])[None]


def value_type(record: Record) -> type:
    """Codes become floats too, so that an inactive cell can be NaN."""
    return np.float64 if record.kind == "DOUB" else np.float32
