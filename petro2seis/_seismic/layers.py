"""Where the layers of a reservoir model lie in the columns of its result."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from ruamel.yaml import YAML, YAMLError

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.target import AnyPath
from petro2seis._cube.intervals import Tile
from petro2seis._cube.mesh_map import MeshMap
from petro2seis._cube.sources.corner_point import CornerPoint
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.mesh import CELL
from petro2seis._grid.regular import CubeGeometry
from petro2seis._grid.result import name_of
from petro2seis._grid.upright import upright
from petro2seis._readers.open import as_paths, checked_options, open_grid, read_grid
from petro2seis._seismic.samples import ColumnSamples

_CROSSINGS_AT_ONCE = 2**19  # of a line and a cell
_CHUNK_CELLS = 2**18  # each has eight depths to read
_READ_OPTIONS = ("grid", "missing_value", "decimal", "segy")


class ModelLayers:
    """The layers of the model behind some samples: the result's own, unless it was resampled.

    `cube` is the result behind synthetics. `grid` is the model, if the caller gives it.
    """

    def __init__(
        self, samples: ColumnSamples, cube: xr.Dataset | None, grid: AnyPath | xr.Dataset | None
    ) -> None:
        self._samples = samples
        result = samples.result if cube is None else cube
        if grid is None:
            self.model = _model_behind(result)
        elif geometry_of(result).has_centres or geometry_of(result).is_mesh:
            raise InputError(
                f"{name_of(result)} has its own layers, so leave {argument('grid')} out"
            )
        else:
            self.model = open_as_run(grid, result)
        self._name = "the model" if isinstance(grid, xr.Dataset | None) else str(grid)

    def span(self, first: int, last: int) -> tuple[xr.DataArray, xr.DataArray]:
        """The top and base of the active cells in these layers, which count from 1."""
        model = self.model
        if geometry_of(model).is_mesh:
            return self._in_mesh(first, last)
        if model is not self._samples.result:
            if geometry_of(model).has_corners:
                _check_layer(last, model.sizes["k"])
                return _cut(model, self._samples, first, last)
            if geometry_of(model).has_centres:
                raise InputError(f"{self._name} has no corner points to find layers by")
        layered = ColumnSamples(model)
        _check_layer(last, layered.data.sizes[layered.dim])
        return layered.span(slice(first - 1, last))

    def _in_mesh(self, first: int, last: int) -> tuple[xr.DataArray, xr.DataArray]:
        """A mesh that came from no IJK grid is one layer, as for a cube's background."""
        model = self.model
        layers = model["k"].values if "k" in model.coords else np.ones(model.sizes[CELL], int)
        _check_layer(last, layers.max())
        columns = self._samples.mesh or MeshMap(model, _columns_of(self._samples))
        top, base = columns.span((first <= layers) & (layers <= last))
        return xr.DataArray(top, dims=("y", "x")), xr.DataArray(base, dims=("y", "x"))


def _stored_section(result: xr.Dataset, name: str) -> dict[str, Any]:
    try:
        return dict(YAML(typ="safe").load(str(result.attrs.get("config", "{}"))).get(name) or {})
    except (YAMLError, AttributeError, TypeError, ValueError):
        return {}


def open_as_run(grid: AnyPath | xr.Dataset, result: xr.Dataset) -> xr.Dataset:
    """A result's model, read with the options of its run, so that it lies where it lay then."""
    section = _stored_section(result, "input")
    options = {key: section[key] for key in _READ_OPTIONS if key in section}
    if isinstance(grid, xr.Dataset):
        return open_grid(grid, **options)
    return read_grid(as_paths(grid), checked_options(options), _CHUNK_CELLS)


def _model_behind(result: xr.Dataset) -> xr.Dataset:
    """The input that a result's configuration names, or the result itself if it has no cube."""
    if not _stored_section(result, "cube"):
        return result
    section = _stored_section(result, "input")
    try:
        if not section.get("path"):
            raise InputError("its configuration names no input file")
        model = open_as_run(section["path"], result)
        # `convert` takes any grid, whatever the configuration names.
        if not _file_names(model) & _file_names(result):
            raise InputError("it was not the input that its configuration names")
        return model
    except InputError as error:
        raise InputError(
            f"layers need the model that {name_of(result)} was made from ({error}). "
            f"Give it with {argument('grid')}."
        ) from None


def _file_names(ds: xr.Dataset) -> set[str]:
    return {Path(file).name for file in str(ds.attrs.get("source_files", "")).splitlines()}


def _check_layer(layer: int, count: int) -> None:
    if layer > count:
        raise InputError(f"there is no layer {layer}: the model has {count}")


def _columns_of(samples: ColumnSamples) -> CubeGeometry:
    if samples.lateral != ["y", "x"]:
        raise InputError(f"{samples.source} has no x and y axes to find a grid's layers by")
    axes = {"x": samples.data["x"], "y": samples.data["y"], "z": [0.0]}
    flat = upright(xr.Dataset(coords=axes, attrs=samples.data.attrs), "a layer")
    return CubeGeometry.from_dataset(flat, samples.source)


def _cut(
    grid: xr.Dataset, samples: ColumnSamples, first: int, last: int
) -> tuple[xr.DataArray, xr.DataArray]:
    """Where the centre line of each column enters and leaves the layers."""
    geometry = _columns_of(samples)
    cells = CornerPoint(grid).extruded(geometry)
    nx, ny, _ = geometry.shape
    top, base = np.full((2, ny * nx), np.nan)
    step = max(1, _CROSSINGS_AT_ONCE // (nx * grid.sizes["k"]))
    for row in range(0, ny, step):
        intervals = cells.intersect(geometry, Tile(range(row, min(row + step, ny)), range(nx)))
        per_column = np.diff(intervals.starts)
        column = row * nx + np.repeat(np.arange(len(per_column)), per_column)
        layer = intervals.cells % grid.sizes["k"] + 1
        wanted = (layer >= first) & (layer <= last)
        np.fmin.at(top, column[wanted], intervals.tops[wanted])
        np.fmax.at(base, column[wanted], intervals.bases[wanted])
    dims = ("y", "x")
    return xr.DataArray(top.reshape(ny, nx), dims=dims), xr.DataArray(
        base.reshape(ny, nx), dims=dims
    )
