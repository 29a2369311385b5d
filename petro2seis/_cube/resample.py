"""Lazy cells to a lazy cube."""

import itertools
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import DTypeLike

from petro2seis._base.errors import InputError
from petro2seis._base.flags import FLAG_TYPE, flag_attributes
from petro2seis._base.quantities import ANGLES
from petro2seis._cube.background import Recipes
from petro2seis._cube.block import CubeRecipe, VoxelBlock, make_block
from petro2seis._cube.extras import rule_for
from petro2seis._cube.placement import grid_mapping
from petro2seis._cube.plan import CubePlan
from petro2seis._cube.sides import rock_maps
from petro2seis._cube.sources.protocol import ModelWindow
from petro2seis._cube.structure import Structure
from petro2seis._dask import SharedTasks
from petro2seis._grid.regular import DIMS
from petro2seis.models._layering import medium_for

_TIME_ATTRIBUTES = {"standard_name": "time", "long_name": "date", "axis": "T"}
_GRID_ATTRIBUTES = ("origin_x", "origin_y", "rotation", "rotation_comment", "spacing", "crs_wkt")


def resample(
    cells: xr.Dataset,
    plan: CubePlan,
    background: Recipes,
    *,
    q_max: float,
    dtype: DTypeLike = np.float32,
    wet: xr.Dataset | None = None,
) -> xr.Dataset:
    """Every variable of `cells` on (..., z, y, x). One task makes all of them for a block.

    `cells` has `flags` and the properties of a medium, which are averaged together. Any other
    output in it is averaged by its rule in the table of quantities, and is NaN where no cell is.
    `wet` has the medium's properties in the cells whose layers are carried on beyond the edge.
    """
    outputs = [str(name) for name in cells.data_vars if name != "flags"]
    medium = medium_for(outputs)
    angles = ANGLES if set(ANGLES) & set(outputs) else ()
    extras = tuple(name for name in outputs if name not in (*medium.properties, *angles))
    for name in extras:
        rule_for(name)  # one that has none fails here, and not in a worker
    profiles = plan.profiles(background, medium)
    recipe = CubeRecipe(plan, medium, profiles, angles, extras, np.dtype(dtype), float(q_max))
    dims = dict.fromkeys(dim for name in recipe.names for dim in cells[name].dims)
    lead = [dim for dim in dims if dim not in plan.source.dims]
    if clash := set(lead) & set(DIMS):
        raise InputError(
            f"cube: the input's dimension '{clash.pop()}' is not a position. Rename it."
        )
    sides = None if wet is None else _rock_maps(plan.source.arrange(wet), recipe, lead)
    arrays = _resample(alike(plan.source.arrange(cells), recipe.names, plan, lead), recipe, sides)
    cube = xr.Dataset(
        {
            name: ((*lead, *DIMS), arrays[str(name)], _own_attributes(cells[name]))
            for name in cells.data_vars
        },
        {name: coord.variable for name, coord in cells.coords.items() if _is_kept(coord, lead)},
        {key: value for key, value in cells.attrs.items() if key not in _GRID_ATTRIBUTES},
    )
    if plan.upscaling != "backus":  # for exports, which average voxels in the same way
        cube.attrs["upscaling"] = plan.upscaling
    cube["flags"].attrs = flag_attributes() | cube["flags"].attrs
    for dim, dates in cube.coords.items():
        if dates.dtype.kind == "M" and (dim in lead or dim == "time"):
            dates.attrs = _TIME_ATTRIBUTES | dates.attrs
    return _locate(cube, plan)


def _is_kept(coordinate: xr.DataArray, lead: list[Hashable]) -> bool:
    is_mapping = "grid_mapping_name" in coordinate.attrs or "crs_wkt" in coordinate.attrs
    return set(coordinate.dims) <= set(lead) and not is_mapping and coordinate.name not in DIMS


def _own_attributes(variable: xr.DataArray) -> dict[str, Any]:
    of_the_grid = ("grid_mapping", "coordinates")
    return {key: value for key, value in variable.attrs.items() if key not in of_the_grid}


def _locate(cube: xr.Dataset, plan: CubePlan) -> xr.Dataset:
    """With the coordinates and attributes that place it on the map."""
    geometry = plan.geometry
    cube = cube.assign_coords(geometry.coordinates()).assign_attrs(geometry.attributes())
    # On a rotated cube, a grid mapping would declare local distances to be map coordinates.
    if geometry.crs and not geometry.rotation and (mapping := grid_mapping(geometry.crs)):
        cube = cube.assign_coords(crs=((), np.int32(0), mapping))
        for name in cube.data_vars:
            cube.variables[name].encoding["grid_mapping"] = "crs"
    return cube


def alike(
    cells: xr.Dataset, names: tuple[str, ...], plan: CubePlan, lead: list[Hashable]
) -> list[da.Array]:
    """The variables with the same dimensions and chunks, one state a chunk."""
    sizes = {dim: cells.sizes.get(dim, 1) for dim in (*lead, *plan.source.dims)}
    arrays = [da.asarray(cells.variables[name].set_dims(sizes).data) for name in names]
    chunks = (*[1] * len(lead), *arrays[0].chunks[len(lead) :])
    return [array.rechunk(chunks) for array in arrays]


def _rock_maps(wet: xr.Dataset, recipe: CubeRecipe, lead: list[Hashable]) -> da.Array:
    """On (*lead, node, layer, property). One task serves all the states that `wet` lacks."""
    plan, structure = recipe.plan, recipe.plan.structure
    assert structure
    cells = alike(wet, recipe.medium.properties, plan, lead)
    states, cell_chunks = cells[0].shape[: len(lead)], cells[0].chunks[len(lead) :]
    positions = list(np.ndindex(*map(len, cell_chunks)))
    starts = list(itertools.product(*(np.cumsum([0, *n[:-1]]).tolist() for n in cell_chunks)))
    arguments = {
        (*state, 0, 0, 0): ([[(array.name, *state, *at) for array in cells] for at in positions],)
        for state in np.ndindex(*states)
    }
    tasks = SharedTasks("extend", _rock_maps_task, (structure, starts), arguments, cells)
    sizes = (*structure.depths.shape[:2], len(cells))
    return tasks.array("sides", 0, float, (*((1,) * n for n in states), *((n,) for n in sizes)))


def _rock_maps_task(
    shared: tuple[Structure, list[tuple[int, ...]]], chunks: list[list[np.ndarray]]
) -> list[np.ndarray]:
    leading_dims = chunks[0][0].ndim - len(shared[0].source.dims)
    return [rock_maps(*shared, chunks)[(None,) * leading_dims]]


def _resample(
    cells: list[da.Array], recipe: CubeRecipe, sides: da.Array | None
) -> dict[str, da.Array]:
    plan, cell_dims = recipe.plan, len(recipe.plan.source.dims)
    states, cell_chunks = cells[0].shape[:-cell_dims], cells[0].chunks[-cell_dims:]
    arguments: dict[tuple[int, ...], tuple[Any, ...]] = {}
    depths = plan.structure.depths if plan.structure else np.zeros(1)
    highest, deepest = depths.min(), depths.max()
    for position, block, needed in _blocks(plan, cell_chunks, len(states)):
        top, *_, base = plan.geometry.edges(block.levels)
        for state in np.ndindex(*states):
            keys = [[(array.name, *state, *index) for array in cells] for index in needed]
            arguments[(*state, *position)] = (block, keys)
            if sides is not None and top < deepest and base > highest:
                own_state = (n % size for n, size in zip(state, sides.shape, strict=False))
                arguments[(*state, *position)] += ((sides.name, *own_state, 0, 0, 0),)
    needs = cells if sides is None else [*cells, sides]
    holds = {array.name: int(array.nbytes) for array in cells}
    tasks = SharedTasks("resample", make_block, recipe, arguments, needs, holds)
    chunks = (*((1,) * n for n in states), *(tuple(map(len, plan.ranges(axis))) for axis in DIMS))
    return {
        name: tasks.array(f"cube_{name}", n, FLAG_TYPE if name == "flags" else recipe.dtype, chunks)
        for n, name in enumerate(recipe.names)
    }


class _BlockTask(NamedTuple):
    position: tuple[int, int, int]
    """Among the blocks, along z, y and x."""
    block: VoxelBlock
    needed: list[tuple[int, ...]]
    """The positions of the chunks of cells that it takes."""


def _blocks(
    plan: CubePlan, cell_chunks: tuple[tuple[int, ...], ...], leading_dims: int
) -> Iterator[_BlockTask]:
    starts = [np.cumsum([0, *sizes]).tolist() for sizes in cell_chunks]
    _, rows, columns = plan.block_shape
    for tile, window in plan.windows.items():
        needed = chunks_in(window, starts) if window else []
        chunk_starts = tuple(
            tuple(along[n] for along, n in zip(starts, index, strict=True)) for index in needed
        )
        for n, levels in enumerate(plan.ranges("z")):
            position = n, tile.rows.start // rows, tile.columns.start // columns
            edges = plan.geometry.edges(levels)
            if window and window.reaches(edges[0], edges[-1]):
                block = VoxelBlock(tile, levels, leading_dims, chunk_starts)
                yield _BlockTask(position, block, needed)
            else:
                yield _BlockTask(position, VoxelBlock(tile, levels, leading_dims, ()), [])


def chunks_in(window: ModelWindow, starts: list[list[int]]) -> list[tuple[int, ...]]:
    """The positions of the chunks that overlap a window, given where they start on each axis."""
    overlapping = [
        [
            n
            for n, (start, stop) in enumerate(itertools.pairwise(along))
            if max(start, wanted.start) < min(stop, wanted.stop)
        ]
        for along, wanted in zip(starts, window.cells, strict=True)
    ]
    return list(itertools.product(*overlapping))
