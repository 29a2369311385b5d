"""Lazy cells to a lazy cube."""

import itertools
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import DTypeLike

from petro2seis._base.errors import InputError
from petro2seis._base.flags import FLAG_TYPE, flag_attributes
from petro2seis._cube.background import Recipes
from petro2seis._cube.block import CubeRecipe, VoxelBlock, make_block
from petro2seis._cube.intervals import ModelWindow
from petro2seis._cube.placement import grid_mapping
from petro2seis._cube.plan import CubePlan
from petro2seis._dask import SharedTasks
from petro2seis._grid.regular import DIMS

_TIME_ATTRIBUTES = {"standard_name": "time", "long_name": "date", "axis": "T"}
_GRID_ATTRIBUTES = ("origin_x", "origin_y", "rotation", "rotation_comment", "spacing", "crs_wkt")


def resample(
    cells: xr.Dataset,
    plan: CubePlan,
    background: Recipes,
    *,
    q_max: float,
    dtype: DTypeLike = np.float32,
) -> xr.Dataset:
    """Every variable of `cells` on (..., z, y, x). One task makes all of them for a block.

    `cells` has vp, vs, rho, flags and perhaps qp and qs. Of its other variables, `facies` takes
    the thickest code in a voxel and the rest a mean by thickness; all are NaN where no cell is.
    """
    profiles = plan.background.profiles(background, with_q="qp" in cells)
    extras = tuple(str(name) for name in cells.data_vars if name not in (*profiles.names, "flags"))
    recipe = CubeRecipe(plan, profiles, extras, np.dtype(dtype), float(q_max))
    found = dict.fromkeys(dim for name in recipe.names for dim in cells[name].dims)
    lead = [dim for dim in found if dim not in plan.source.dims]
    if clash := set(lead) & set(DIMS):
        raise InputError(
            f"cube: the input's dimension '{clash.pop()}' is not a position. Rename it."
        )
    arrays = _resample(_alike(plan.source.arrange(cells), recipe, lead), recipe)
    cube = xr.Dataset(
        {
            name: ((*lead, *DIMS), arrays[str(name)], _own_attributes(cells[name]))
            for name in cells.data_vars
        },
        {name: each.variable for name, each in cells.coords.items() if _is_kept(each, lead)},
        {key: value for key, value in cells.attrs.items() if key not in _GRID_ATTRIBUTES},
    )
    cube["flags"].attrs = flag_attributes() | cube["flags"].attrs
    for name, dates in cube.coords.items():
        if dates.dtype.kind == "M" and (name in lead or name == "time"):
            dates.attrs = _TIME_ATTRIBUTES | dates.attrs
    return _locate(cube, plan)


def _is_kept(coordinate: xr.DataArray, lead: list[Any]) -> bool:
    is_mapping = "grid_mapping_name" in coordinate.attrs or "crs_wkt" in coordinate.attrs
    return set(coordinate.dims) <= set(lead) and not is_mapping


def _own_attributes(variable: xr.DataArray) -> dict[str, Any]:
    return {k: v for k, v in variable.attrs.items() if k not in ("grid_mapping", "coordinates")}


def _locate(cube: xr.Dataset, plan: CubePlan) -> xr.Dataset:
    geometry = plan.geometry
    cube = cube.assign_coords(geometry.coordinates()).assign_attrs(geometry.attributes())
    # On a rotated cube, a grid mapping would declare local distances to be map coordinates.
    if geometry.crs and not geometry.rotation and (mapping := grid_mapping(geometry.crs)):
        cube = cube.assign_coords(crs=((), np.int32(0), mapping))
        for name in cube.data_vars:
            cube.variables[name].encoding["grid_mapping"] = "crs"
    return cube


def _alike(cells: xr.Dataset, recipe: CubeRecipe, lead: list[Any]) -> list[da.Array]:
    """The variables with the same dimensions and chunks, one state a chunk."""
    sizes = {dim: cells.sizes[dim] for dim in (*lead, *recipe.plan.source.dims)}
    arrays = [da.asarray(cells.variables[name].set_dims(sizes).data) for name in recipe.names]
    chunks = (*[1] * len(lead), *arrays[0].chunks[-3:])
    return [array.rechunk(chunks) for array in arrays]


def _resample(cells: list[Any], recipe: CubeRecipe) -> dict[str, da.Array]:
    plan, lead = recipe.plan, cells[0].shape[:-3]
    arguments = {}
    for position, block, needed in _blocks(plan, cells[0]):
        for state in np.ndindex(*lead):
            keys = [[(array.name, *state, *index) for index in needed] for array in cells]
            arguments[(*state, *position)] = (block, keys)
    tasks = SharedTasks("resample", make_block, recipe, arguments, cells)
    chunks = (*((1,) * n for n in lead), *(tuple(map(len, plan.ranges(axis))) for axis in DIMS))
    return {
        name: tasks.array(f"cube_{name}", n, FLAG_TYPE if name == "flags" else recipe.dtype, chunks)
        for n, name in enumerate(recipe.names)
    }


def _blocks(plan: CubePlan, cells: da.Array) -> Any:
    """Each block's position, its description, and the chunks of cells that it needs."""
    starts = [np.cumsum([0, *sizes]).tolist() for sizes in cells.chunks[-3:]]
    _, rows, columns = plan.block_shape
    for tile, window in plan.windows.items():
        needed = _chunks_in(window, starts) if window else []
        corners = tuple((starts[0][k], starts[1][j], starts[2][i]) for k, j, i in needed)
        for n, levels in enumerate(plan.ranges("z")):
            edges = plan.geometry.edges(levels)
            meets = window and window.top < edges[-1] and window.base > edges[0]
            block = VoxelBlock(tile, levels, cells.ndim - 3, corners if meets else ())
            position = n, tile.rows.start // rows, tile.columns.start // columns
            yield position, block, needed if meets else []


def _chunks_in(window: ModelWindow, starts: list[list[int]]) -> list[tuple[int, ...]]:
    wanted = range(starts[0][-1]), window.j, window.i
    along = (
        [n for n, (a, b) in enumerate(itertools.pairwise(at)) if max(a, w.start) < min(b, w.stop)]
        for at, w in zip(starts, wanted, strict=True)
    )
    return list(itertools.product(*along))
