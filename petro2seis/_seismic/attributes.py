"""Maps of attributes, each taken within a window of every column."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, suggest, warn
from petro2seis._grid.states import baseline_index, date_index, dates_of
from petro2seis._grid.upright import STATES
from petro2seis._seismic.products import derived, in_tiles
from petro2seis._seismic.samples import ColumnSamples
from petro2seis._seismic.statistics import SLIVER, pearson, resampled, statistic

TILE = 2**20  # values in a chunk
_NAMES = {
    "mean": "mean",
    "rms": "RMS",
    "min": "minimum",
    "max": "maximum",
    "variance": "variance",
    "nrms": "NRMS",
    "correlation": "correlation",
}


class HorizonWindow:
    """One variable between `start` and `end` in each column."""

    def __init__(
        self, samples: ColumnSamples, variable: str, start: xr.DataArray, end: xr.DataArray
    ):
        self.samples, self.variable, dim = samples, variable, samples.dim
        needed = {dim, *samples.lateral}
        usable = [name for name, each in samples.data.data_vars.items() if needed <= set(each.dims)]
        if variable not in usable:
            raise InputError(f"{samples.source} has no '{variable}'. {suggest(variable, usable)}")
        flat = xr.DataArray(
            np.zeros([samples.data.sizes[d] for d in samples.lateral]), dims=samples.lateral
        )
        self.start, self.end = start + flat, end + flat
        crossed = int((self.end < self.start - SLIVER).sum())
        if crossed and (self.end >= self.start).any():
            warn(f"the window's base is above its top in {crossed:,} columns, which stay empty.")
        elif crossed:
            raise InputError("the window's base is above its top in every column")
        # A window of no length takes the sample that it lies in.
        self.end = self.end.where(abs(self.end - self.start) > SLIVER, self.start + 3 * SLIVER)

        met = (samples.bases > self.start.min()) & (samples.tops < self.end.max())
        rows = np.flatnonzero(met.any([each for each in met.dims if each != dim]))
        if not len(rows):
            raise self._missed()
        data = samples.data[[variable]].reset_coords(drop=True)
        data = data.assign(tops=samples.tops, bases=samples.bases, start=self.start, end=self.end)
        data = data.isel({dim: slice(max(rows[0] - 1, 0), rows[-1] + 2)})
        self._tiles = in_tiles(data, samples.lateral, dim, TILE // data.sizes[dim])
        self.values = self._tiles[variable]

    def _missed(self) -> InputError:
        samples = self.samples
        if self.start.isnull().all() or self.end.isnull().all():
            return InputError(f"the horizon is undefined at every column of {samples.source}")
        return InputError(
            f"the window, from {self.start.min():g} to {self.end.max():g} {samples.unit}, meets no "
            f"{self.variable} in {samples.source}, which runs from {samples.tops.min():g} to "
            f"{samples.bases.max():g} {samples.unit}"
        )

    def _apply(self, function: Any, *values: xr.DataArray, **sizes: int) -> xr.DataArray:
        return xr.apply_ufunc(
            function,
            *(self._tiles[name] for name in ("start", "end", "tops", "bases")),
            *values,
            input_core_dims=[[], [], *[[self.samples.dim]] * (2 + len(values))],
            output_core_dims=[list(sizes)],
            dask="parallelized",
            output_dtypes=[float],
            dask_gufunc_kwargs={"output_sizes": sizes},
        )

    def statistic(self, name: str, *others: xr.DataArray) -> xr.DataArray:
        return self._apply(partial(statistic, name), self.values, *others)

    def coverage(self) -> xr.DataArray:
        return (self.statistic("length") / (self.end - self.start)).clip(0, 1).fillna(0)

    def correlation(self, east: float, north: float) -> xr.DataArray:
        """With the column nearest this map position, each through its own window."""
        nearest = self.samples.nearest(east, north)
        longest = (self.end - self.start).isel(nearest).max()
        step = (self._tiles["bases"] - self._tiles["tops"]).compute()
        count = np.round(float(longest / step.where(step > 0).median()))
        if not count >= 3:
            raise InputError("correlation needs a window of three samples or more at --trace")
        count = min(int(count), 4 * self._tiles.sizes[self.samples.dim])
        even = self._apply(partial(resampled, count), self.values, step=count)
        chosen = even.isel(nearest, drop=True).compute()
        if not (chosen.fillna(np.inf).min("step") < chosen.fillna(-np.inf).max("step")).any():
            raise InputError(f"{self.variable} is missing or constant in the window at --trace")
        core = [["step"], ["step"]]
        return xr.apply_ufunc(
            pearson, even, chosen, input_core_dims=core, dask="parallelized", output_dtypes=[float]
        )

    def maps(
        self,
        attributes: Sequence[str],
        *,
        dates: Sequence[Any] = (),
        baseline: Any = None,
        difference: bool = False,
        trace: tuple[float, float] | None = None,
    ) -> xr.Dataset:
        """`VARIABLE_ATTRIBUTE` for each, with the window and the share of it that has values."""
        data, base = self.samples.data, {}
        if difference or "nrms" in attributes or baseline is not None:
            if self.values.sizes.get("time", 0) < 2:
                raise InputError(
                    f"{self.samples.source} needs two dates of {self.variable} to compare"
                )
            base = {"time": baseline_index(data, baseline)}
        maps = xr.Dataset()
        for name in attributes:
            if name == "correlation" and trace:
                found = self.correlation(*trace)
            else:
                others = [self.values.isel(base, drop=True)] if name == "nrms" else []
                found = self.statistic(name, *others)
            changed = difference and name != "nrms"
            maps[f"{'d_' * changed}{self.variable}_{name}"] = _described(
                found - found.isel(base, drop=True) if changed else found,
                f"{'change in ' * changed}{_NAMES[name]} of {self.variable}",
                self._unit(name),
            )
        maps["coverage"] = _described(self.coverage(), "share of the window with values", "1")
        for name, ends in {"top": self.start, "base": self.end}.items():
            maps[f"window_{name}"] = _described(
                ends.round(3), f"window's {name}", self.samples.unit
            )
        picked = sorted({date_index(data, date) for date in dates})
        maps = maps.isel({"time": picked} if picked else {}, missing_dims="ignore")
        maps = maps.transpose(*STATES, "angle", ..., *self.samples.lateral, missing_dims="ignore")
        maps = maps.astype("f4").compute()
        self._check_coverage(maps["coverage"])
        maps.attrs = {"baseline": dates_of(data)[base["time"]]} if base else {}
        return derived(maps.assign_coords(self._map_coordinates()), data, "Horizon attributes")

    def _unit(self, name: str) -> str:
        own = str(self.values.attrs.get("units", "1"))
        squared = own if own == "1" else f"({own})^2"
        return {"variance": squared, "nrms": "percent", "correlation": "1"}.get(name, own)

    def _check_coverage(self, coverage: xr.DataArray) -> None:
        if not coverage.any():
            raise self._missed()
        others = [dim for dim in coverage.dims if dim not in self.samples.lateral]
        in_part = (coverage > 0) & (coverage < 0.99)
        if count := int(in_part.any(others).sum()):
            warn(
                f"{self.variable} fills only part of the window in {count:,} columns: "
                f"{np.median(coverage.values[in_part.values]):.0%} of it at the median. The "
                "attributes leave out the rest, which is inactive, NaN or outside the model."
            )

    def _map_coordinates(self) -> dict[str, Any]:
        data, samples = self.samples.data, self.samples
        found: dict[str, Any] = {"scenario": data["scenario"]} if "scenario" in data.coords else {}
        if samples.dim == "k" or data.attrs.get("rotation"):
            for name, values in zip(("easting", "northing"), samples.positions, strict=True):
                found[name] = (values.dims, values.values, {"long_name": name, "units": "m"})
        return found


def _described(values: xr.DataArray, long_name: str, units: str) -> xr.DataArray:
    return values.drop_attrs(deep=False).assign_attrs(long_name=long_name, units=units)
