"""The arrays of a series as lazy variables, each read a date at a time."""

from collections.abc import Sequence
from functools import partial
from math import prod
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._dask import Slices, lazy_array, slab
from petro2seis._grid.axes import absent_at, date_text
from petro2seis._readers.vtk.joined import KeptCells
from petro2seis._readers.vtk.links import Snapshot
from petro2seis._readers.vtk.piece import PieceColumn
from petro2seis._readers.vtk.series import SnapshotSeries

Columns = list[PieceColumn | None]
"""An array in each piece of a snapshot."""


class ValueLayout(NamedTuple):
    """How the pieces' arrays become the grid's."""

    sizes: dict[str, int]
    kept: list[KeptCells] | None
    """None for an image whose points are the voxels."""

    def values(self, columns: Columns, dtype: type = float) -> np.ndarray:
        if self.kept is None:
            parts = [column.read() for column in columns if column]
        else:
            parts = [kept.values(column) for kept, column in zip(self.kept, columns, strict=True)]
        return np.concatenate(parts, dtype=dtype).reshape(list(self.sizes.values()))


def _read_fixed(layout: ValueLayout, columns: Columns, dtype: type, block: Slices) -> np.ndarray:
    return layout.values(columns, dtype)[block]


def _read_dated(
    layout: ValueLayout, steps: list[Columns | str], dtype: type, block: Slices
) -> np.ndarray:
    dates = []
    for columns in steps[block[0]]:
        if isinstance(columns, str):
            raise InputError(columns)
        dates.append(layout.values(columns, dtype)[block[1:]])
    return np.stack(dates)


def _columns(snapshot: Snapshot, names: Sequence[str]) -> Columns:
    """Each piece's array of the first of these names that it has."""
    return [next(filter(None, map(piece.columns.get, names)), None) for piece in snapshot.pieces]


class SeriesArrays:
    """Every array that a series holds, by its name."""

    def __init__(self, series: SnapshotSeries, layout: ValueLayout) -> None:
        self._series, self._layout = series, layout
        self._fixed: dict[str, Columns] = {}
        dated = dict.fromkeys(name for step in series.steps for name in step.names)
        self._dated = {name: [_columns(step, [name]) for step in series.steps] for name in dated}
        owners: dict[str, Snapshot] = {}
        for snapshot in series.fixed:
            for name in snapshot.names:
                columns = _columns(snapshot, [name])
                if name in self._dated:
                    warn(f"{snapshot.path.name} has no time, so the steps' {name} is used instead")
                elif name not in self._fixed:
                    self._fixed[name], owners[name] = columns, snapshot
                elif not np.array_equal(self.first(name), layout.values(columns), equal_nan=True):
                    raise InputError(
                        f"{name} differs between {owners[name].path} and {snapshot.path}, and "
                        "neither has a time. Number the files, as in state_0 and state_1, or list "
                        "them in a .pvd file with their times."
                    )

    @property
    def names(self) -> list[str]:
        return [*self._fixed, *self._dated]

    def _held(self, name: str) -> list[Columns]:
        return [self._fixed[name]] if name in self._fixed else list(filter(any, self._dated[name]))

    def first(self, name: str) -> np.ndarray:
        """The values at the first date that has them."""
        return self._layout.values(self._held(name)[0])

    def last(self, name: str) -> np.ndarray:
        return self._layout.values(self._held(name)[-1])

    def take(self, name: str) -> np.ndarray:
        """The values of an array that is then no longer among the variables."""
        values = self.first(name)
        del (self._fixed if name in self._fixed else self._dated)[name]
        return values

    def unit(self, name: str) -> str:
        """As the file labels it, if it does."""
        return next(filter(None, self._held(name)[0])).unit

    def join(self, names: Sequence[str], joint: str) -> bool:
        """Add an array made of others that lie in different pieces. False if they do not."""
        series = self._series
        holders = [each for each in (*series.steps, *series.fixed) if set(names) & set(each.names)]
        if any(len(piece.columns.keys() & set(names)) > 1 for piece in holders[0].pieces):
            return False
        if names[0] in self._dated:
            self._dated[joint] = [_columns(step, names) for step in series.steps]
        else:
            self._fixed[joint] = _columns(holders[0], names)
        return True

    def hold_fixed(self, name: str) -> None:
        """An array that only one step of several has serves them all."""
        if len(self._dated.get(name, ())) > 1 and len(held := self._held(name)) == 1:
            self._fixed[name] = held[0]
            del self._dated[name]

    def variable(self, name: str, dates: np.ndarray, chunk_cells: int) -> xr.Variable:
        """Lazy, in float32 if the file has it so, and else in float64."""
        layout, shape = self._layout, tuple(self._layout.sizes.values())
        stored = {each.array.dtype.str[1:] for step in self._held(name) for each in step if each}
        dtype = np.float32 if stored == {"f4"} else np.float64
        # An array is stored whole, so it is decoded once and then cut into chunks.
        chunks = slab(shape, chunk_cells) if prod(shape) > chunk_cells else shape
        if name in self._fixed:
            read = partial(_read_fixed, layout, self._fixed[name], dtype)
            values = lazy_array(read, shape, dtype, shape).rechunk(chunks)
            return xr.Variable(tuple(layout.sizes), values)
        steps: list[Columns | str] = list(self._dated[name])
        absent = {at: date_text(dates[at]) for at, columns in enumerate(steps) if not any(columns)}
        for at, date in absent.items():
            steps[at] = absent_at(self._series.steps[at].path, name, date)
        read = partial(_read_dated, layout, steps, dtype)
        values = lazy_array(read, (len(steps), *shape), dtype, (1, *shape)).rechunk((1, *chunks))
        attrs = {"missing_dates": " ".join(absent.values())} if absent else {}
        return xr.Variable(("time", *layout.sizes), values, attrs)
