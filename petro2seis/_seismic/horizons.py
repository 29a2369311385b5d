"""Where a horizon lies in each column of a result: a level, a surface file or a model's layer."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr
from ruamel.yaml import YAML, YAMLError

from petro2seis._base.errors import InputError, log
from petro2seis._cube.intervals import Tile
from petro2seis._cube.sources.corner_point import CornerPoint
from petro2seis._grid.regular import CubeGeometry
from petro2seis._grid.result import name_of
from petro2seis._grid.states import pick_scenario
from petro2seis._grid.upright import has_cells, upright
from petro2seis._readers.open import open_grid
from petro2seis._readers.surfaces import read_surface
from petro2seis._seismic.columns import TraceColumns, time_to_top
from petro2seis._seismic.samples import ColumnSamples

_COLUMNS_AT_ONCE = 2**14


@dataclass
class Horizons:
    """Gives horizons in the unit of the samples' vertical axis."""

    samples: ColumnSamples
    cube: xr.Dataset | None = None
    """What synthetics were made from. With it, horizons are depths, and are converted to time."""
    grid: Path | None = None
    """The model whose layers are meant, if it is no longer where the result says."""
    z: str | None = None
    """Whether a surface file's values point up or down."""

    def __post_init__(self) -> None:
        if self.cube is not None and not self.samples.in_time:
            raise InputError(f"--cube is for synthetics, and {self.samples.source} is in depth")

    def pair(self, top: str, base: str | None) -> tuple[xr.DataArray, xr.DataArray]:
        """The top of `top`, and the base of `base` or else the same again."""
        first, last = _layer(top), _layer(base) if base else None
        if first and last:  # a column may lack some of the layers, as where they are eroded
            if last < first:
                raise InputError(f"--base {base} lies above --horizon {top}")
            upper, lower = self._layers(first, last)
        else:
            upper = self._layers(first, first)[0] if first else self._surface(top)
            lower = self._layers(last, last)[1] if last else self._surface(base) if base else upper
        if self.cube is None:
            return upper, lower
        times = self._in_time(self.cube, xr.concat(xr.broadcast(upper, lower), "end"))
        return times.isel(end=0), times.isel(end=1)

    @property
    def _unit(self) -> str:
        """Of the horizons as they are given."""
        return "ms" if self.samples.in_time and self.cube is None else "m"

    def describe(self, horizon: str, offset: float) -> str:
        level = not _layer(horizon) and not Path(horizon).expanduser().is_file()
        moved = f" {'-+'[offset > 0]} {abs(offset):g} {self.samples.unit}" * bool(offset)
        return Path(horizon).name + f" {self._unit}" * level + moved

    def _surface(self, text: str) -> xr.DataArray:
        if not Path(text).expanduser().is_file():
            try:
                level = float(text)
            except ValueError:
                level = math.nan
            if not math.isfinite(level):
                raise InputError(f"the horizon '{text}' is not a file, a number or layer:K")
            return xr.DataArray(level)
        if self._unit == "ms":
            log.info("Reading %s as two-way time in ms. If it is in depth, give --cube.", text)
        east, north = self.samples.positions
        try:
            surface = read_surface(Path(text).expanduser(), z=self.z, target=self._unit)
        except InputError as error:
            message = re.sub(r"with z: up or z: down.*", "with --z up or --z down.", str(error))
            raise InputError(message) from None
        placed = np.isfinite(east.values + north.values)
        values = np.full(east.shape, np.nan)
        values[placed] = surface.sample(east.values[placed], north.values[placed])
        return xr.DataArray(values, dims=east.dims)

    def _layers(self, first: int, last: int) -> tuple[xr.DataArray, xr.DataArray]:
        """The top and base of the active cells in these layers, which count from 1."""
        if self._unit == "ms":
            raise InputError("a layer lies in depth. Give --cube, to convert it to two-way time.")
        model = self._model
        if "pillars" in model and model is not self.samples.result:
            _check_layer(last, model.sizes["k"])
            return _cut(model, self.samples, first, last)
        if has_cells(model) and model is not self.samples.result:
            raise InputError(f"{self.grid or 'the model'} has no corner points to find layers by")
        layered = ColumnSamples(model)
        _check_layer(last, layered.data.sizes[layered.dim])
        tops, bases = (
            a.isel({layered.dim: slice(first - 1, last)}) for a in (layered.tops, layered.bases)
        )
        return tops.min(layered.dim), bases.max(layered.dim)

    @cached_property
    def _model(self) -> xr.Dataset:
        result = self.samples.result if self.cube is None else self.cube
        if self.grid is not None:
            if has_cells(result):
                raise InputError(f"{name_of(result)} has its own layers, so leave --grid out")
            return open_grid(self.grid)
        try:
            config = YAML(typ="safe").load(str(result.attrs.get("config", "{}")))
            resampled, given = config.get("cube"), dict(config.get("input") or {})
        except (YAMLError, AttributeError, TypeError, ValueError):
            resampled, given = None, {}
        if not resampled:
            return result
        options = {k: given[k] for k in ("grid", "missing_value", "decimal", "segy") if k in given}
        try:
            return open_grid(given.get("path") or [], **options)
        except InputError as error:
            raise InputError(
                f"layers need the model that {name_of(result)} was made from ({error}). "
                "Say where it is with --grid."
            ) from None

    def _in_time(self, cube: xr.Dataset, depths: xr.DataArray) -> xr.DataArray:
        """With the baseline's velocities, so that every date has the same window."""
        traces = self.samples.data
        if "scenario" in cube.dims and "scenario" not in traces.dims:
            own = traces["scenario"].item() if "scenario" in traces.coords else None
            cube = pick_scenario(cube, own)
        columns = TraceColumns(cube, ["vp"], traces.attrs.get("baseline"), "--cube")
        for dim in {*columns.lateral, *self.samples.lateral, *({"scenario"} & set(cube.dims))}:
            if dim not in traces.dims or not np.array_equal(columns.data.get(dim, ()), traces[dim]):
                raise InputError(f"{self.samples.source} was not made from {name_of(cube)}")
        return columns.times_at(depths) + time_to_top(traces)


def _layer(text: str) -> int | None:
    if not text.lower().startswith("layer:"):
        return None
    if not text[6:].strip().isdecimal() or int(text[6:]) < 1:
        raise InputError(f"the horizon '{text}' must name one layer, counted from 1, as in layer:5")
    return int(text[6:])


def _check_layer(layer: int, count: int) -> None:
    if layer > count:
        raise InputError(f"there is no layer {layer}: the model has {count}")


def _cut(
    grid: xr.Dataset, samples: ColumnSamples, first: int, last: int
) -> tuple[xr.DataArray, xr.DataArray]:
    """Where the centre line of each column enters and leaves the layers."""
    if samples.lateral != ["y", "x"]:
        raise InputError(f"{samples.source} has no x and y axes to find a grid's layers by")
    axes = {"x": samples.data["x"], "y": samples.data["y"], "z": [0.0]}
    flat = upright(xr.Dataset(coords=axes, attrs=samples.data.attrs), "a layer")
    geometry, cells = CubeGeometry.from_dataset(flat, samples.source), CornerPoint(grid)
    nx, ny, _ = geometry.shape
    top, base = np.full((2, ny * nx), np.nan)
    step = max(1, _COLUMNS_AT_ONCE // nx)
    for row in range(0, ny, step):
        found = cells.intersect(geometry, Tile(range(row, min(row + step, ny)), range(nx)))
        column = row * nx + np.repeat(np.arange(len(found.starts) - 1), np.diff(found.starts))
        layer = found.cells % grid.sizes["k"] + 1
        wanted = (layer >= first) & (layer <= last)
        np.fmin.at(top, column[wanted], found.tops[wanted])
        np.fmax.at(base, column[wanted], found.bases[wanted])
    upper, lower = (xr.DataArray(each.reshape(ny, nx), dims=("y", "x")) for each in (top, base))
    return upper, lower
