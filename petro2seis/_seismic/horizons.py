"""Where a horizon lies in each column of a result: a level, a surface or a model's layer."""

import math
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, log
from petro2seis._base.target import AnyPath
from petro2seis._config.cube import layer_number
from petro2seis._grid.regular import MapFrame
from petro2seis._grid.result import name_of
from petro2seis._grid.states import pick_scenario
from petro2seis._readers.surfaces.arrays import surface_of
from petro2seis._readers.surfaces.open import positive_down, read_surface
from petro2seis._readers.surfaces.shapes import Surface
from petro2seis._seismic.columns import TraceColumns, time_to_top
from petro2seis._seismic.layers import ModelLayers
from petro2seis._seismic.samples import ColumnSamples


@dataclass(frozen=True)
class LevelHorizon:
    """The same depth or time in every column."""

    name: str
    level: float


@dataclass(frozen=True)
class LayerHorizon:
    """A layer of the reservoir model, counted from 1 at the top."""

    name: str
    layer: int


@dataclass(frozen=True)
class FileHorizon:
    """A surface in a file."""

    name: str
    path: Path


@dataclass(frozen=True)
class ArrayHorizon:
    """A surface in memory."""

    name: str
    values: xr.DataArray


Horizon = LevelHorizon | LayerHorizon | FileHorizon | ArrayHorizon


def horizon_of(keyword: str, source: Any) -> Horizon:
    """What the argument `keyword` means by a number, a text, a path or a DataArray."""
    if isinstance(source, xr.DataArray):
        return ArrayHorizon(str(source.name or keyword), source)
    if not isinstance(source, str | os.PathLike | int | float | np.number):
        raise InputError(
            f"{argument(keyword)} takes a number, 'layer:K', the path of a surface or a DataArray, "
            f"not a {type(source).__name__}"
        )
    text = os.fspath(source) if isinstance(source, os.PathLike) else str(source)
    if text.lower().startswith("layer:"):
        return LayerHorizon(text, layer_number(text))
    path = Path(text).expanduser()
    if isinstance(source, str | os.PathLike) and path.is_file():
        return FileHorizon(path.name, path)
    try:
        level = float(text)
    except ValueError:
        level = math.nan
    if not math.isfinite(level):
        raise InputError(f"the horizon '{text}' is not a file, a number or layer:K")
    return LevelHorizon(text, level)


@dataclass
class Horizons:
    """Gives horizons in the unit of the samples' vertical axis."""

    samples: ColumnSamples
    cube: xr.Dataset | None
    """What synthetics were made from. With it, horizons are depths, and are converted to time."""
    grid: AnyPath | xr.Dataset | None
    """The model whose layers are meant, if it is not where the result says."""
    z: str | None
    """Whether a surface's values point up or down."""

    def __post_init__(self) -> None:
        if self.cube is not None and not self.samples.in_time:
            raise InputError(
                f"{argument('cube')} is for synthetics, and {self.samples.source} is in depth"
            )

    def pair(self, top: Horizon, base: Horizon | None) -> tuple[xr.DataArray, xr.DataArray]:
        """The top of `top`, and the base of `base` or else the same again."""
        if self.cube is not None and self.samples.is_observed:
            return self._on_a_survey(self.cube, top, base)
        if isinstance(top, LayerHorizon) and isinstance(base, LayerHorizon):
            if base.layer < top.layer:
                raise InputError(
                    f"{argument('base', base.name)} lies above {argument('horizon', top.name)}"
                )
            # Together, since a column may lack some of the layers, as where they are eroded.
            upper, lower = self._layers.span(top.layer, base.layer)
        else:
            upper, _ = self._top_and_base(top)
            _, lower = (upper, upper) if base is None else self._top_and_base(base)
        if self.cube is None:
            return upper, lower
        times = self._in_time(self.cube, xr.concat(xr.broadcast(upper, lower), "end"))
        return times.isel(end=0), times.isel(end=1)

    def model(self, top: Horizon, base: Horizon | None) -> xr.Dataset | None:
        """The reservoir model that `pair` will find layers in, if it needs one."""
        if self.cube is not None and self.samples.is_observed:
            return self._in_cube.model(top, base)
        return self._layers.model if LayerHorizon in (type(top), type(base)) else None

    def describe(self, horizon: Horizon, offset: float) -> str:
        """One end of a window in words, such as 'top.irap + 20 m'."""
        text = horizon.name
        if isinstance(horizon, LevelHorizon):
            text += f" {self._unit}"
        if offset:
            sign = "+" if offset > 0 else "-"
            text += f" {sign} {abs(offset):g} {self.samples.unit}"
        return text

    @property
    def _unit(self) -> str:
        """Of the horizons as they are given."""
        return "ms" if self.samples.in_time and self.cube is None else "m"

    @cached_property
    def _in_cube(self) -> "Horizons":
        assert self.cube is not None
        return Horizons(ColumnSamples(self.cube), None, self.grid, self.z)

    @cached_property
    def _layers(self) -> ModelLayers:
        if self._unit == "ms":
            raise InputError(
                f"a layer lies in depth. Give {argument('cube')}, to convert it to two-way time."
            )
        return ModelLayers(self.samples, self.cube, self.grid)

    def _top_and_base(self, horizon: Horizon) -> tuple[xr.DataArray, xr.DataArray]:
        """They differ only for a layer."""
        if isinstance(horizon, LayerHorizon):
            return self._layers.span(horizon.layer, horizon.layer)
        if isinstance(horizon, LevelHorizon):
            values = xr.DataArray(horizon.level)
        elif isinstance(horizon, FileHorizon):
            values = self._from_file(horizon.path)
        else:
            values = self._from_array(horizon)
        return values, values

    def _from_file(self, path: Path) -> xr.DataArray:
        if self._unit == "ms":
            hint = f"If it is in depth, give {argument('cube')}."
            log.info("Reading %s as two-way time in ms. %s", path, hint)
        return self._sampled(read_surface(path, z=self.z, target=self._unit, ways=_ways_to_say_z()))

    def _from_array(self, horizon: ArrayHorizon) -> xr.DataArray:
        source = f"the horizon '{horizon.name}'"
        values = positive_down(
            horizon.values, source, z=self.z, target=self._unit, ways=_ways_to_say_z()
        )
        lone = [dim for dim, size in values.sizes.items() if size == 1]
        values = values.squeeze([dim for dim in lone if dim not in self.samples.lateral])
        if not values.ndim:
            return xr.DataArray(values.item())
        if (by_column := self._on_own_columns(values)) is not None:
            return by_column
        if self.samples.data.attrs.get("rotation") and "easting" in values.coords:
            # A part of the cube, or of its maps, whose x and y are the cube's own.
            values.attrs = self.samples.data.attrs | values.attrs
        return self._sampled(surface_of(values, source))

    def _on_own_columns(self, values: xr.DataArray) -> xr.DataArray | None:
        """The values in the order of the columns, if there is just one for each."""
        data, lateral = self.samples.data, self.samples.lateral
        if dict(values.sizes) != {dim: data.sizes[dim] for dim in lateral}:
            return None
        if "rotation" in values.attrs and MapFrame.of(values) != MapFrame.of(data):
            return None
        for dim in lateral:
            if dim in values.coords and dim in data.coords:
                if set(values[dim].values) != set(data[dim].values):
                    return None
                values = values.sel({dim: data[dim].values})
            elif dim in values.coords or dim in data.coords:
                return None
        return xr.DataArray(values.transpose(*lateral).values, dims=lateral)

    def _sampled(self, surface: Surface) -> xr.DataArray:
        east, north = self.samples.positions
        placed = np.isfinite(east.values + north.values)
        values = np.full(east.shape, np.nan)
        values[placed] = surface.sample(east.values[placed], north.values[placed])
        return xr.DataArray(values, dims=east.dims)

    def _on_a_survey(
        self, cube: xr.Dataset, top: Horizon, base: Horizon | None
    ) -> tuple[xr.DataArray, xr.DataArray]:
        """The times in the cube's own columns, as synthetics get them, at the survey's traces."""
        depths = self._in_cube.pair(top, base)
        columns = TraceColumns(cube, ["vp"], None, argument("cube"))
        times = columns.times_at(xr.concat(xr.broadcast(*depths), "end")) + time_to_top(cube)
        times = times.reset_coords(drop=True).transpose("end", ...)
        upper, lower = (surface_of(end.assign_attrs(cube.attrs), name_of(cube)) for end in times)
        return self._sampled(upper), self._sampled(lower)

    def _in_time(self, cube: xr.Dataset, depths: xr.DataArray) -> xr.DataArray:
        """With the baseline's velocities, so that every date has the same window."""
        traces = self.samples.data
        if "scenario" in cube.dims and "scenario" not in traces.dims:
            own = traces["scenario"].item() if "scenario" in traces.coords else None
            cube = pick_scenario(cube, own)
        columns = TraceColumns(cube, ["vp"], traces.attrs.get("baseline"), argument("cube"))
        shared_dims = {*columns.lateral, *self.samples.lateral}
        if "scenario" in cube.dims:
            shared_dims.add("scenario")
        for dim in shared_dims:
            if dim not in traces.dims or not np.array_equal(columns.data.get(dim, ()), traces[dim]):
                raise InputError(f"{self.samples.source} was not made from {name_of(cube)}")
        return columns.times_at(depths) + time_to_top(traces)


def _ways_to_say_z() -> str:
    return f"{argument('z', 'up')} or {argument('z', 'down')}"
