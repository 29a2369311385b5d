"""One variable within a window of every column, and its statistics there."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument, command
from petro2seis._base.errors import InputError, warn
from petro2seis._seismic.products import in_tiles
from petro2seis._seismic.samples import ColumnSamples, faces
from petro2seis._seismic.statistics import SLIVER, pearson, resampled, statistic
from petro2seis._seismic.variables import MappedVariable

TILE = 2**19  # values in a chunk


class HorizonWindow:
    """One variable between `start` and `end` in each column. Its statistics are lazy.

    `baseline` is the date that a change such as d_ai is from, where the result does not hold it.
    """

    def __init__(
        self,
        samples: ColumnSamples,
        variable: str,
        start: xr.DataArray,
        end: xr.DataArray,
        baseline: Any = None,
    ) -> None:
        self.samples = samples
        self.variable = MappedVariable(samples, variable, baseline)
        shape = [samples.data.sizes[dim] for dim in samples.lateral]
        every_column = xr.DataArray(np.zeros(shape), dims=samples.lateral)
        self.start, end = start + every_column, end + every_column
        _check_order(self.start, end)
        # A window of no length takes the sample that it lies in.
        self.end = end.where(abs(end - self.start) > SLIVER, self.start + 3 * SLIVER)

        noise = {"noise"} & set(samples.data) if samples.in_time else set()
        data = samples.data[sorted({*self.variable.sources, *noise})].reset_coords(drop=True)
        data = data.assign(samples.placing.variables).assign(start=self.start, end=self.end)
        data = data.isel({samples.dim: self._rows_reached()})
        tiles = in_tiles(data, samples.lateral, samples.dim, TILE // data.sizes[samples.dim])
        tops, bases = faces(tiles)
        self._tiles = tiles.assign(tops=tops, bases=bases)
        self.values = self.variable.values(self._tiles)

    def _rows_reached(self) -> slice:
        """The samples that any column's window meets, and one more each way to interpolate by."""
        rows = self.samples.rows_between(float(self.start.min()), float(self.end.max()))
        if not len(rows):
            raise self.missed()
        return slice(max(rows[0] - 1, 0), rows[-1] + 2)

    def missed(self) -> InputError:
        """The error for a window that holds no value in any column."""
        samples = self.samples
        if self.start.isnull().all() or self.end.isnull().all():
            return InputError(f"the horizon is undefined at every column of {samples.source}")
        top, base = samples.span()
        return InputError(
            f"the window, from {self.start.min():g} to {self.end.max():g} {samples.unit}, meets no "
            f"{self.variable.name} in {samples.source}, which runs from {top.min():g} to "
            f"{base.max():g} {samples.unit}"
        )

    def statistic(self, name: str, *others: xr.DataArray) -> xr.DataArray:
        """A map of one statistic. NRMS takes the baseline's values as well."""
        return self._apply(partial(statistic, name), self.values, *others)

    def detectability(self, baseline: int) -> xr.DataArray:
        """The RMS of the change without noise, over that of the noise in a difference."""
        if "noise" not in self._tiles or "noise_rms" not in self.samples.data:
            raise InputError(
                f"detectability needs synthetics with noise, and {self.samples.source} has none. "
                f"Make them with {command('synth')} and {argument('noise', 0.2)}."
            )
        if self.variable.name not in ("amplitude", "amplitude_aligned"):
            raise InputError(
                f"detectability is of amplitude or amplitude_aligned, not {self.variable.name}. "
                "It takes the difference itself."
            )
        signal = self.values - self._tiles["noise"]
        change = signal - signal.isel(time=baseline, drop=True)
        noise = self.samples.data["noise_rms"].reset_coords(drop=True).compute()
        return self._apply(partial(statistic, "rms"), change) / (math.sqrt(2) * noise)

    def coverage(self) -> xr.DataArray:
        """The share of each column's window that has values."""
        return (self.statistic("length") / (self.end - self.start)).clip(0, 1).fillna(0)

    def correlation(self, east: float, north: float) -> xr.DataArray:
        """With the column nearest this map position, each through its own window."""
        nearest = self.samples.nearest(east, north)
        trace = argument("trace", (east, north))
        length = (self.end - self.start).isel(nearest).max()
        thickness = (self._tiles["bases"] - self._tiles["tops"]).compute()
        count = np.round(float(length / thickness.where(thickness > 0).median()))
        if not count >= 3:
            raise InputError(f"correlation needs a window of three samples or more at {trace}")
        count = min(int(count), 4 * self._tiles.sizes[self.samples.dim])
        columns = self._apply(partial(resampled, count), self.values, step=count)
        reference = columns.isel(nearest, drop=True).compute()
        varies = reference.fillna(np.inf).min("step") < reference.fillna(-np.inf).max("step")
        if not varies.any():
            raise InputError(
                f"{self.variable.name} is missing or constant in the window at {trace}"
            )
        return xr.apply_ufunc(
            pearson,
            columns,
            reference,
            input_core_dims=[["step"], ["step"]],
            dask="parallelized",
            output_dtypes=[float],
        )

    def _apply(
        self, function: Callable[..., np.ndarray], *values: xr.DataArray, **sizes: int
    ) -> xr.DataArray:
        """`function(start, end, tops, bases, *values)` of each tile, with these new dimensions."""
        tiles = self._tiles
        columns = [tiles["tops"], tiles["bases"], *values]
        return xr.apply_ufunc(
            function,
            tiles["start"],
            tiles["end"],
            *columns,
            input_core_dims=[[], [], *[[self.samples.dim]] * len(columns)],
            output_core_dims=[list(sizes)],
            dask="parallelized",
            output_dtypes=[float],
            dask_gufunc_kwargs={"output_sizes": sizes},
        )


def _check_order(start: xr.DataArray, end: xr.DataArray) -> None:
    crossed = int((end < start - SLIVER).sum())
    if not crossed:
        return
    if not (end >= start).any():
        raise InputError("the window's base is above its top in every column")
    warn(f"the window's base is above its top in {crossed:,} columns, which stay empty.")
