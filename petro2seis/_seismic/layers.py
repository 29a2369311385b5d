"""Where the layers of a reservoir model lie in the columns of its result."""

import numpy as np
import xarray as xr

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
from petro2seis._seismic.model_behind import model_behind, open_as_run
from petro2seis._seismic.samples import ColumnSamples

_CROSSINGS_AT_ONCE = 2**19  # of a line and a cell


class ModelLayers:
    """The layers of the model behind some samples: the result's own, unless it was resampled.

    `cube` is the result behind synthetics. `grid` is the model, if the caller gives it.
    """

    def __init__(
        self, samples: ColumnSamples, cube: xr.Dataset | None, grid: AnyPath | xr.Dataset | None
    ) -> None:
        self._samples = samples
        result = samples.result if cube is None else cube
        if cube is not None and "scenario" in cube.dims and "scenario" in samples.result.coords:
            mapped = np.isin(cube["scenario"], samples.result["scenario"])
            result = cube.isel(scenario=mapped)
        if grid is None:
            self.model = model_behind(result)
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
