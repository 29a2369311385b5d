"""From arrays of active blocks to layers of the main grid."""

from collections.abc import Callable, Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._dask import Slices
from petro2seis._readers.hdf5 import Hdf5Array
from petro2seis._readers.no_data import mask_huge
from petro2seis._readers.sr3.keywords import Unit
from petro2seis._readers.sr3.layout import Sr3Layout


class PackedArray(NamedTuple):
    """One value for each active block, still unread."""

    stored: Hdf5Array
    unit: Unit
    saturation: Hdf5Array | None = None
    """Of the phase that the values describe."""

    @property
    def dtype(self) -> np.dtype:
        return np.result_type(self.stored.dtype, np.float32)


def _take(array: Hdf5Array, slots: np.ndarray) -> np.ndarray:
    first = int(slots.min())
    values = array.read(first, int(slots.max()) + 1)[slots - first].astype(np.float64)
    return mask_huge(values, f"{array.file.path.name}: {array.name}")


class Sr3Cells:
    """A cell's parts are its matrix and fracture, or the blocks that refine it, or it alone."""

    def __init__(self, layout: Sr3Layout, is_upward: bool) -> None:
        self.shape = layout.shape
        used = np.flatnonzero(layout.is_used)
        k, column = np.divmod(layout.hosts[used], prod(self.shape[1:]))
        hosts = (self.shape[0] - 1 - k if is_upward else k) * prod(self.shape[1:]) + column
        order = np.lexsort((layout.blocks[used], hosts))  # the matrix comes first
        self.slots = used[order].astype(np.int32)
        """Where each part's value is stored."""
        self.hosts = hosts[order].astype(np.int32)
        self.pore_volume: np.ndarray | None = None
        """Of each part, where a cell can have several."""

    @property
    def active(self) -> np.ndarray:
        return ~np.isnan(self.over_parts(np.add, np.zeros(len(self.slots), np.float32)))

    def over_parts(self, combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        """The sum or the like of a value for each part, on the whole grid."""
        return self._on_layers(
            slice(0, self.shape[0]), lambda _, starts: combine.reduceat(values, starts)
        )

    def _on_layers(
        self, layers: slice, of_cells: Callable[[slice, np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """`of_cells` takes the range of the layers' parts, and where in it each cell starts."""
        first, last = (k * prod(self.shape[1:]) for k in (layers.start, layers.stop))
        parts = slice(*np.searchsorted(self.hosts, np.array([first, last], np.int32)))
        values = np.full(last - first, np.nan)
        if (hosts := self.hosts[parts]).size:
            starts = np.flatnonzero(np.diff(hosts, prepend=-1))
            values[hosts[starts] - first] = of_cells(parts, starts)
        return values.reshape(-1, *self.shape[1:])

    def read(self, array: PackedArray, is_state: bool, block: Slices) -> np.ndarray:
        """A state is the mean of a cell's parts by pore volume. Else the first part's is taken."""

        def of_cells(parts: slice, starts: np.ndarray) -> np.ndarray:
            values = _take(array.stored, self.slots[parts]) * array.unit.gain + array.unit.offset
            if self.pore_volume is None or not is_state or array.stored.dtype.kind != "f":
                return values[starts]
            weights = self.pore_volume[parts]
            if array.saturation:
                weights = weights * np.maximum(_take(array.saturation, self.slots[parts]), 0)
            total = np.add.reduceat(weights, starts)
            weighted = np.add.reduceat(np.where(weights > 0, weights * values, 0), starts)
            return np.divide(weighted, total, out=values[starts], where=total > 0)

        return self._on_layers(block[0], of_cells).astype(array.dtype)

    def read_date(
        self, arrays: Sequence[PackedArray | str | None], dtype: np.dtype, block: Slices
    ) -> np.ndarray:
        """`arrays` has one entry a date: the array, a message to raise, or None for NaN."""
        array = arrays[block[0].start]
        if isinstance(array, str):
            raise InputError(array)
        if array is None:
            return np.full([part.stop - part.start for part in block], np.nan, dtype)
        return self.read(array, True, block[1:])[None].astype(dtype, copy=False)
