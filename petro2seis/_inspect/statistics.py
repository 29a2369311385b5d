"""The range and the codes of a variable, in one pass over its chunks."""

from collections import Counter
from math import inf
from typing import NamedTuple

import dask
import numpy as np
import xarray as xr

from petro2seis._grid.axes import date_text, missing_dates, time_dimension

_MOST_CODES = 100
_SAMPLE_SIZE = 2000


class Statistics(NamedTuple):
    """A summary of the defined values of one array."""

    defined: int
    low: float
    high: float
    total: float
    codes: Counter[int] | None
    """How often each value occurs, if there are few and all are whole."""
    sample: np.ndarray
    """Some of the values, evenly spread by rank, in order."""

    @property
    def mean(self) -> float:
        return self.total / max(1, self.defined)

    @property
    def typical(self) -> float:
        """The median of the values that are not 0. Unlike the mean, no stray value moves it."""
        values = self.sample[self.sample != 0]
        return float(values[(len(values) - 1) // 2]) if len(values) else 0.0

    def high_up_to(self, limit: float) -> float:
        """About the greatest value that does not pass `limit`; the least, if all do."""
        return float(self.sample[self.sample <= limit].max(initial=self.low))


def _by_rank(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A sample of values that each stand for `weights` cells."""
    order = np.argsort(values)
    if weights.sum() <= _SAMPLE_SIZE:
        return values[order]
    reached = np.cumsum(weights[order])
    return values[order][np.searchsorted(reached, np.linspace(0, reached[-1], _SAMPLE_SIZE))]


def _of_block(values: np.ndarray, active: np.ndarray | bool) -> Statistics:
    values = values[np.isfinite(values) & active].astype(np.float64)
    if not values.size:
        return Statistics(0, inf, -inf, 0.0, Counter(), values)
    codes = None
    if np.array_equal(values, np.rint(values)):
        found, counts = np.unique(values, return_counts=True)
        if len(found) <= _MOST_CODES:
            codes = Counter(dict(zip(map(int, found), counts.tolist(), strict=True)))
    total = float(values.sum())
    values.sort()
    ranks = np.linspace(0, values.size - 1, min(values.size, _SAMPLE_SIZE)).round().astype(int)
    return Statistics(values.size, float(values[0]), float(values[-1]), total, codes, values[ranks])


def statistics(grid: xr.Dataset, variable: xr.DataArray) -> Statistics:
    """Over the active cells, at all the dates that have the variable."""
    time, absent = time_dimension(grid), missing_dates(variable)
    if absent and time in variable.dims:
        variable = variable.isel({time: [date_text(d) not in absent for d in grid[time].values]})
    values = variable.variable if variable.chunks else variable.variable.to_base_variable().chunk()
    blocks = values.data.to_delayed().ravel()
    masks = [True] * len(blocks)
    if "active" in grid.coords and set(grid["active"].dims) <= set(values.dims):
        active = grid["active"].variable.astype(bool).set_dims(dict(values.sizes))
        masks = active.chunk(dict(values.chunksizes)).data.to_delayed().ravel()
    parts = dask.compute(*map(dask.delayed(_of_block), blocks, masks))
    defined, low, high, total, codes, samples = zip(*parts, strict=True)
    merged: Counter[int] | None = None if None in codes else sum(codes, Counter())
    few = merged if merged and len(merged) <= _MOST_CODES else None
    weights = [np.full(len(part.sample), part.defined / max(1, len(part.sample))) for part in parts]
    sample = _by_rank(np.concatenate(samples), np.concatenate(weights))
    return Statistics(sum(defined), min(low), max(high), sum(total), few, sample)
