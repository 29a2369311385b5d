"""The columns of a cube or a log, a tile at a time, and the time that a wave takes down each."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import dask
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._grid.result import name_of, need
from petro2seis._grid.states import baseline_index
from petro2seis._grid.upright import lateral_dims, upright
from petro2seis._seismic import gaps
from petro2seis._seismic.products import in_tiles

TILE = 2**19  # values in a chunk of the input; one of the output may have four times as many


class TraceColumns:
    """The variables of a cube or a log that a trace needs, top down."""

    def __init__(self, result: xr.Dataset, names: Sequence[str], baseline: Any, purpose: str):
        need(result, names, purpose)
        data = upright(result, purpose)[list(names)]
        if "thickness" not in data.coords:
            raise InputError(f"{purpose} needs at least two depths, and {name_of(data)} has one")
        self.lateral = lateral_dims(data["vp"], "z")
        self.data = data if self.lateral else _logged_part(data)
        self._is_trimmed = self.data.sizes["z"] < data.sizes["z"]
        dated = "time" in data.dims or baseline is not None
        self.baseline = {"time": baseline_index(data, baseline)} if dated else {}
        vp = self.tiles()["baseline"].astype(float)
        mean = (1 / vp.where(vp > 0)).mean([dim for dim in vp.dims if dim != "scenario"])
        self.cover = (1 / mean).round().compute()
        """The velocity above a column's first value."""

    def tiles(self, output: int = 0) -> xr.Dataset:
        """`output` is the number of values that each column will give."""
        columns = TILE // max(self.data.sizes["z"], output // 4)
        tiles = in_tiles(self.data, self.lateral, "z", columns)
        vp = tiles["vp"].isel(self.baseline, drop=True, missing_dims="ignore")
        return tiles.assign(baseline=vp)

    def apply(
        self, function: Callable[..., np.ndarray], tiles: xr.Dataset, dtype: str, **sizes: int
    ) -> xr.DataArray:
        """`function` takes the layers of some columns, and gives each an array of these sizes."""
        names = [str(name) for name in tiles.data_vars]
        axis = self.data["z"].values, self.data["thickness"].values
        return xr.apply_ufunc(
            partial(_on_tile, function, names, *axis),
            self.cover.sel(scenario=tiles["scenario"]) if self.cover.ndim else self.cover,
            *(tiles[name] for name in names),
            input_core_dims=[[], *[["z"]] * len(names)],
            output_core_dims=[list(sizes)],
            exclude_dims={"z"},
            dask="parallelized",
            keep_attrs="drop_conflicts",
            output_dtypes=[dtype],
            dask_gufunc_kwargs={"output_sizes": sizes},
        ).drop_attrs(deep=False)

    def times_at(self, depths: xr.DataArray) -> xr.DataArray:
        """The baseline's two-way time in ms from the top face; NaN outside the column."""
        tiles = self.tiles()
        tiles = tiles.isel(self.baseline, drop=True, missing_dims="ignore")
        faces = top_face(self.data) + np.append(0, np.cumsum(self.data["thickness"].values))
        times = self.apply(_face_times, tiles, "f8", face=len(faces))
        return xr.apply_ufunc(
            lambda depth, time: np.interp(depth, faces, time, np.nan, np.nan),
            depths,
            times,
            input_core_dims=[[], ["face"]],
            vectorize=True,
            dask="parallelized",
            output_dtypes=[float],
        ).compute()

    def longest_time(self) -> float:
        """Two-way, in seconds. Reads every value, refuses bad ones and warns of gaps."""
        facts = self.apply(_facts, self.tiles(), "f8", fact=4)
        time, gapped, bad, end = (facts.isel(fact=n).data for n in range(4))
        short = (end < self.data["z"].values[-1]).sum()
        longest, gapped, bad, short, end = dask.compute(
            time.max(), gapped.sum(), bad.sum(), short, end.max()
        )
        if bad:
            raise InputError(
                f"{name_of(self.data)} has {bad:,.0f} values that no rock has: Vp or density not "
                "above zero, Vs below zero or above Vp, or Qp below 1. Mark missing ones as NaN."
            )
        if not longest > 0:
            raise InputError(f"{name_of(self.data)} has no column with values")
        if gapped:
            cover = f" Above a column's first value, Vp is {self.cover.mean():.0f} m/s, the mean."
            warn(
                f"{name_of(self.data)} has gaps in {gapped:,.0f} of {time.size:,} traces. They are "
                "bridged with no loss and no sharp reflection, and times below them are estimates."
                + f"{cover} A cube with a background has no gaps."
                * bool(self.lateral)
            )
        if self.lateral and short:
            warn(
                f"in {short:,} of {time.size:,} traces of {name_of(self.data)}, the values end "
                "above the base of the cube, or there are none. Nothing reflects from there down."
            )
        elif short or self._is_trimmed:
            warn(
                f"{name_of(self.data)} lacks values at its top or base, so the trace covers only "
                f"{self.data['z'].values[0]:g} to {end:g} m."
            )
        return float(longest)


def time_to_top(result: xr.Dataset) -> float:
    return float(result.attrs.get("time_to_top", 0.0))


def top_face(data: xr.Dataset) -> float:
    return float(data["z"][0] - data["thickness"][0] / 2)


def _logged_part(log: xr.Dataset) -> xr.Dataset:
    """A log starts at its first value, whatever empty rows come before."""
    vp = log["vp"]
    rows = np.flatnonzero(vp.notnull().any([dim for dim in vp.dims if dim != "z"]))
    return log.isel(z=slice(rows[0], rows[-1] + 1)) if len(rows) else log


def _on_tile(
    function: Callable[..., np.ndarray],
    names: list[str],
    depth: np.ndarray,
    thickness: np.ndarray,
    cover: np.ndarray,
    *arrays: np.ndarray,
) -> np.ndarray:
    whole = np.broadcast_arrays(np.asarray(cover)[..., None], *arrays)
    cover, *columns = (array.reshape(-1, len(depth)) for array in whole)
    layers = dict(zip(names, columns, strict=True))
    baseline = layers.pop("baseline")
    known = np.logical_and.reduce([np.isfinite(values) for values in layers.values()])
    with np.errstate(divide="ignore", invalid="ignore"):  # `longest_time` refuses the cause
        delay = 2 * thickness * gaps.slowness(layers["vp"], known, baseline, cover, depth)
        found = function(layers, known, delay, depth)
    return found.reshape(*whole[0].shape[:-1], *found.shape[1:])


def _face_times(
    layers: dict[str, np.ndarray], known: np.ndarray, delay: np.ndarray, depth: np.ndarray
) -> np.ndarray:
    return 1e3 * np.pad(delay, ((0, 0), (1, 0))).cumsum(axis=1)


def _facts(
    layers: dict[str, np.ndarray], known: np.ndarray, delay: np.ndarray, depth: np.ndarray
) -> np.ndarray:
    """The time to the last value, whether a gap lies above, the bad values' count, its depth."""
    above_last = np.logical_or.accumulate(known[:, ::-1], axis=1)[:, ::-1]
    vp, vs = layers["vp"], layers.get("vs", 0.0)
    bad = (vp <= 0) | (layers["rho"] <= 0) | (vs < 0) | (vs >= vp) | (layers.get("qp", 1) < 1)
    gapped = (above_last & ~known).any(axis=1)
    end = np.where(known, depth, -np.inf).max(axis=1)
    return np.stack([np.nansum(delay * above_last, axis=1), gapped, bad.sum(axis=1), end], axis=1)
