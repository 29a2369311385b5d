"""The weight of a cube's sea and overburden on the top of the model, for `column_weight`."""

from dataclasses import replace
from math import ceil

import numpy as np
import xarray as xr

from petro2seis._chain.inputs import ColumnLoad, Inputs
from petro2seis._config.cube import CubeSection
from petro2seis._cube.background import Background, Recipes
from petro2seis._cube.placement import with_both_map_axes
from petro2seis._cube.plan import CubePlan
from petro2seis._cube.volume import columns_over, shared_box
from petro2seis._dask import THIS_THREAD
from petro2seis._grid.axes import horizontal_axes
from petro2seis._grid.mesh import CELL
from petro2seis._grid.regular import CubeGeometry, MapFrame
from petro2seis.models.stress import GRAVITY

_MOST_COLUMNS = 64  # along x and y, that are weighed
_STEP = 10.0  # m


def column_load(
    inputs: Inputs, plan: CubePlan, section: CubeSection, recipes: Recipes
) -> ColumnLoad:
    """The background is weighed from depth 0, or from the top of a cube that starts higher."""
    from scipy.ndimage import map_coordinates

    top, east, north, thickness = _column_tops(inputs)
    geometry = _weighed_columns(plan, float(top.max()))
    background = Background(section.background, section.input, geometry, plan.structure)
    density = background.densities(recipes)
    weight = GRAVITY * _STEP / 1e6 * np.cumsum(np.pad(density, [(0, 0), (0, 0), (1, 0)]), axis=-1)

    x, y = geometry.to_local(east, north)
    level = (top - geometry.bounds[2, 0]) / _STEP
    zero = 0 * (x + y + level)
    j, i, k = (zero + at for at in (y / geometry.spacing[1], x / geometry.spacing[0], level))

    def at_top(values: np.ndarray, level: xr.Variable) -> xr.Variable:
        places = np.reshape([j.values, i.values, level.values], (3, -1))
        found = map_coordinates(values, places, order=1, mode="nearest")
        return xr.Variable(zero.dims, found.reshape(zero.shape))

    return ColumnLoad(at_top(weight, k), at_top(density, k - 1.5), thickness)


def _column_tops(inputs: Inputs) -> tuple[xr.Variable, xr.Variable, xr.Variable, xr.Variable]:
    """The depth, x and y of each column's top, and the thickness of the cells from there down."""
    vertical = inputs.vertical
    assert vertical and vertical.thickness is not None
    if columns := inputs.mesh_columns:
        of_lines = columns.tops[columns.starts[:-1]], *columns.places
        top, east, north = (xr.Variable(CELL, each[columns.lines]) for each in of_lines)
        return top, east, north, vertical.thickness.variable
    assert vertical.dim
    tops = vertical.depth.variable - vertical.thickness.variable / 2
    if inputs.active:
        tops = tops.where(inputs.variable_at_baseline(inputs.active) > 0)
    tops = tops.compute(scheduler=THIS_THREAD)
    downward = {vertical.dim: slice(None, None, 1 if vertical.top_first else -1)}
    is_under_top = tops.notnull().isel(downward).cumsum(vertical.dim).isel(downward) > 0
    top = tops.fillna(np.inf).min(vertical.dim)
    top = top.where(np.isfinite(top), 0.0)  # a column with no cell needs no load
    east, north = _positions(inputs, tops == top, vertical.dim)
    return top, east, north, vertical.thickness.variable.where(is_under_top, 0.0)


def _weighed_columns(plan: CubePlan, deepest: float) -> CubeGeometry:
    """Over the part of the cube that holds the model, from the surface down to `deepest`."""
    cube = plan.geometry
    box = shared_box(plan.source, cube).clip(0, [[cube.x[-1]], [cube.y[-1]]])
    counts = [min(count, _MOST_COLUMNS) for count in cube.shape[:2]]
    columns = columns_over(cube, box + np.array([-1e-6, 1e-6]), counts)
    surface = min(0.0, float(cube.bounds[2, 0]))
    return replace(
        columns,
        origin=(*columns.origin[:2], surface + _STEP / 2),
        spacing=(*columns.spacing[:2], _STEP),
        shape=(*columns.shape[:2], max(1, ceil((deepest - surface) / _STEP))),
    )


def _positions(inputs: Inputs, is_top: xr.Variable, down: str) -> tuple[xr.Variable, xr.Variable]:
    """The map position of each column's top. A section lies at 0 on the axis that it lacks."""
    grid = inputs.baseline
    if inputs.geometry.has_rows:  # a well's level layers are centred on 0
        return xr.Variable((), 0.0), xr.Variable((), 0.0)
    if inputs.geometry.has_centres:
        count = is_top.sum(down).clip(1)
        east, north = (grid.variables[axis].where(is_top, 0.0).sum(down) / count for axis in "xy")
        return east.compute(scheduler=THIS_THREAD), north.compute(scheduler=THIS_THREAD)
    axes = horizontal_axes(with_both_map_axes(grid))
    assert axes
    x, y = (
        xr.Variable(dim, at) if dim in grid.dims else xr.Variable((), at[0])
        for dim, at in ((axes.x_dim, axes.x), (axes.y_dim, axes.y))
    )
    return MapFrame.of(grid).to_map(x, y)
