"""The columns of a cube or a log, a tile at a time, and the time that a wave takes down each."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import dask
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._grid.result import name_of, need
from petro2seis._grid.states import baseline_index
from petro2seis._grid.upright import lateral_dims, upright
from petro2seis._seismic import gaps
from petro2seis._seismic.products import in_tiles
from petro2seis._seismic.result_file import ResultFile
from petro2seis.models._thomsen import is_unstable

TILE = 2**19  # values in a chunk of the input; one of the output may have four times as many


class TileLayers(NamedTuple):
    """The columns of one tile. Arrays are (column, layer), top down."""

    values: dict[str, np.ndarray]
    known: np.ndarray
    """Where a layer has every one of `values`."""
    delay: np.ndarray
    """Two-way seconds through each layer, gaps included."""
    baseline_delay: np.ndarray
    """The same at the baseline."""
    depth: np.ndarray
    """Of each layer's centre, which is the same in every column."""


class _ColumnFacts(NamedTuple):
    """An array each, with a value for every column."""

    time_to_last_value: Any
    has_gap: Any
    impossible_values: Any
    depth_of_last_value: Any


class TraceColumns:
    """The variables of a cube or a log that a trace needs, top down.

    `purpose` is what a message says needs them. `file` is where they are read from, if that must
    not stay open.
    """

    def __init__(
        self,
        result: xr.Dataset,
        names: Sequence[str],
        baseline: Any,
        purpose: str,
        file: ResultFile | None = None,
    ) -> None:
        need(result, names, purpose)
        data = upright(result, purpose)[list(names)]
        if "thickness" not in data.coords:
            raise InputError(f"{purpose} needs at least two depths, and {name_of(data)} has one")
        # Tiles leave scalars as they are, and these would open the file when they are used.
        scalars = {name: c.variable.compute() for name, c in data.coords.items() if not c.ndim}
        data = data.assign_coords(scalars)
        self._file = file
        self.lateral = lateral_dims(data["vp"], "z")
        self.data = data if self.lateral else _logged_part(data)
        self._is_trimmed = self.data.sizes["z"] < data.sizes["z"]
        is_dated = "time" in data.dims or baseline is not None
        self.baseline = {"time": baseline_index(data, baseline)} if is_dated else {}
        """The index of the baseline, for `isel`."""
        self.cover = self._mean_velocity()
        """The velocity above a column's first value."""

    def _mean_velocity(self) -> xr.DataArray:
        """The harmonic mean of the baseline's Vp in each scenario."""
        vp = self.tiles()["baseline"].astype(float)
        slowness = (1 / vp.where(vp > 0)).mean([dim for dim in vp.dims if dim != "scenario"])
        return (1 / slowness).round().compute()

    def tiles(self, output: int = 0) -> xr.Dataset:
        """The variables in chunks of whole columns, with the baseline's Vp as `baseline`.

        `output` is the number of values that each column will give.
        """
        columns = TILE // max(self.data.sizes["z"], output // 4)
        tiles = in_tiles(self.data, self.lateral, "z", columns, self._file)
        vp = tiles["vp"].isel(self.baseline, drop=True, missing_dims="ignore")
        return tiles.assign(baseline=vp)

    def apply(
        self,
        function: Callable[[TileLayers], np.ndarray],
        tiles: xr.Dataset,
        dtype: str,
        **sizes: int,
    ) -> xr.DataArray:
        """Lazily, `function` of each tile. It gives each column an array of these sizes."""
        names = [str(name) for name in tiles.data_vars]
        depth, thickness = self.data["z"].values, self.data["thickness"].values
        return xr.apply_ufunc(
            partial(_on_tile, function, names, depth, thickness),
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
        tiles = self.tiles().isel(self.baseline, drop=True, missing_dims="ignore")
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
        stacked = self.apply(_stacked_facts, self.tiles(), "f8", fact=len(_ColumnFacts._fields))
        facts = _ColumnFacts(*stacked.transpose("fact", ...).data)
        longest, with_gaps, impossible, ending_early, deepest = dask.compute(
            facts.time_to_last_value.max(),
            facts.has_gap.sum(),
            facts.impossible_values.sum(),
            (facts.depth_of_last_value < self.data["z"].values[-1]).sum(),
            facts.depth_of_last_value.max(),
        )
        source, traces = name_of(self.data), facts.has_gap.size
        if impossible:
            raise InputError(
                f"{source} has {impossible:,.0f} values that no rock has: Vp or density not "
                "above zero, Vs below zero or above Vp, Qp below 1, or an unstable anisotropy. "
                "Mark missing ones as NaN."
            )
        if not longest > 0:
            raise InputError(f"{source} has no column with values")
        if with_gaps:
            self._warn_of_gaps(int(with_gaps), traces)
        if self.lateral and ending_early:
            warn(
                f"in {ending_early:,} of {traces:,} traces of {source}, the values end above the "
                "base of the cube, or there are none. Nothing reflects from there down."
            )
        elif ending_early or self._is_trimmed:
            warn(
                f"{source} lacks values at its top or base, so the trace covers only "
                f"{self.data['z'].values[0]:g} to {deepest:g} m."
            )
        return float(longest)

    def _warn_of_gaps(self, with_gaps: int, traces: int) -> None:
        message = (
            f"{name_of(self.data)} has gaps in {with_gaps:,} of {traces:,} traces. They are "
            "bridged with no loss and no sharp reflection, and times below them are estimates."
        )
        if self.lateral:
            message += (
                f" Above a column's first value, Vp is {self.cover.mean():.0f} m/s, the mean."
                " A cube with a background has no gaps."
            )
        warn(message)


def time_to_top(result: xr.Dataset) -> float:
    """Two-way time in ms at the top face of a result, or of the cube behind synthetics."""
    return float(result.attrs.get("time_to_top", 0.0))


def top_face(data: xr.Dataset) -> float:
    """The depth at which an upright result starts."""
    return float(data["z"][0] - data["thickness"][0] / 2)


def _logged_part(log: xr.Dataset) -> xr.Dataset:
    """A log starts at its first value, whatever empty rows come before."""
    vp = log["vp"]
    rows = np.flatnonzero(vp.notnull().any([dim for dim in vp.dims if dim != "z"]))
    return log.isel(z=slice(rows[0], rows[-1] + 1)) if len(rows) else log


def _on_tile(
    function: Callable[[TileLayers], np.ndarray],
    names: list[str],
    depth: np.ndarray,
    thickness: np.ndarray,
    cover: np.ndarray,
    *arrays: np.ndarray,
) -> np.ndarray:
    """Lay the tile's columns in a row for `function`, and give its answer the tile's shape."""
    broadcast = np.broadcast_arrays(np.asarray(cover)[..., None], *arrays)
    tile_shape = broadcast[0].shape[:-1]
    cover, *columns = (array.reshape(-1, len(depth)) for array in broadcast)
    values = dict(zip(names, columns, strict=True))
    baseline = values.pop("baseline")
    known = np.logical_and.reduce([np.isfinite(array) for array in values.values()])
    with np.errstate(divide="ignore", invalid="ignore"):  # `longest_time` refuses the cause
        delay = 2 * thickness * gaps.slowness(values["vp"], known, baseline, cover, depth)
        before = gaps.slowness(baseline, np.isfinite(baseline), baseline, cover, depth)
        by_column = function(TileLayers(values, known, delay, 2 * thickness * before, depth))
    return by_column.reshape(*tile_shape, *by_column.shape[1:])


def _face_times(layers: TileLayers) -> np.ndarray:
    return 1e3 * np.pad(layers.delay, ((0, 0), (1, 0))).cumsum(axis=1)


def _stacked_facts(layers: TileLayers) -> np.ndarray:
    values, known = layers.values, layers.known
    down_to_last_value = np.logical_or.accumulate(known[:, ::-1], axis=1)[:, ::-1]
    vp, vs, rho, qp = values["vp"], values.get("vs", 0.0), values["rho"], values.get("qp", 1)
    impossible = (vp <= 0) | (rho <= 0) | (vs < 0) | (vs >= vp) | (qp < 1)
    if "epsilon" in values:  # the gamma that is most likely to be stable stands for the rock's own
        impossible |= is_unstable(vp, vs, values["epsilon"], values["delta"], -0.499)
    facts = _ColumnFacts(
        time_to_last_value=np.nansum(layers.delay * down_to_last_value, axis=1),
        has_gap=(down_to_last_value & ~known).any(axis=1),
        impossible_values=impossible.sum(axis=1),
        depth_of_last_value=np.where(known, layers.depth, -np.inf).max(axis=1),
    )
    return np.stack(facts, axis=1)
