"""`cube.strain`: from the cells' compaction to a strained cube, lazily.

Each state takes four kinds of task. Blocks put the cells' strain on the lattice. Slabs of whole
levels sum it up for each other, and then work out their own deformation. Blocks apply that.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._cube.block import VoxelBlock
from petro2seis._cube.half_space import SlabField, SlabSums
from petro2seis._cube.intervals import Tile
from petro2seis._cube.plan import CubePlan
from petro2seis._cube.resample import alike, chunks_in
from petro2seis._cube.segments import levels_between, overlap
from petro2seis._cube.sources.protocol import CellChunk, ModelWindow
from petro2seis._cube.strain_plan import StrainPlan
from petro2seis._dask import SharedTasks
from petro2seis._engine.cache import compiled
from petro2seis._grid.regular import DIMS

OF_CELLS = ("strain", "stress_share")  # what the cube needs to know of each cell
_CHANGED = ("vp", "vs", "rho")

Chunks = list[list[np.ndarray]]  # for each chunk of cells, each of some variables
Pieces = list[np.ndarray | None]  # a slab's uniaxial strain in each tile; None where it has none


@dataclass(frozen=True)
class _Work:
    """What all the tasks share."""

    plan: StrainPlan
    names: tuple[str, ...]  # of the results of a block


def strained(
    plan: StrainPlan,
    outputs: Sequence[str],
    to_cube: Callable[[xr.Dataset], xr.Dataset],
    cells: xr.Dataset,
) -> xr.Dataset:
    """The cube of these cells after the strain, with `strain` and `displacement` if they are asked.

    The cells hold `OF_CELLS`, and `to_cube` resamples them.
    """
    cube = to_cube(cells.drop_vars([n for n in OF_CELLS if n == "strain" or n not in outputs]))
    like = cube.variables["vp"]
    lead: list[Hashable] = [dim for dim in like.dims if dim not in DIMS]
    work = _Work(plan, (*_CHANGED, *(n for n in ("strain", "displacement") if n in outputs)))
    arrays = alike(plan.cube.source.arrange(cells), OF_CELLS, plan.cube, lead)
    tasks = _Graph(work, arrays, len(lead)).strained([cube[name].data for name in _CHANGED])
    for n, name in enumerate(work.names):
        data: Any = tasks.array(f"strained_{name}", n, like.dtype, like.chunks)
        cube[name] = cube.variables.get(name, like).copy(data=data)
    return cube.assign_attrs(free_surface=plan.surface)


class _Graph:
    """Lays out the tasks of every state."""

    def __init__(self, work: _Work, cells: list[da.Array], leading_dims: int) -> None:
        self._work, self._plan, self._cells = work, work.plan, cells
        self._leading_dims, self._state_shape = leading_dims, cells[0].shape[:leading_dims]
        self._states = list(np.ndindex(*self._state_shape))
        chunks = cells[0].chunks[leading_dims:]
        self._starts = [np.cumsum([0, *sizes]).tolist() for sizes in chunks]

    def _block(
        self, tile: Tile, levels: range, window: ModelWindow | None
    ) -> tuple[VoxelBlock, list[tuple[int, ...]]]:
        """A block, and the positions of the chunks of cells that it takes."""
        top, *_, base = self._plan.cube.geometry.edges(levels)
        needed = chunks_in(window, self._starts) if window and window.reaches(top, base) else []
        starts = tuple(
            tuple(along[n] for along, n in zip(self._starts, at, strict=True)) for at in needed
        )
        return VoxelBlock(tile, levels, self._leading_dims, starts), needed

    def _objects(
        self, name: str, function: Any, arguments: dict[Any, Any], needs: list[da.Array], *more: int
    ) -> da.Array:
        """An array on (*state, *more), each of whose blocks is the result of one task."""
        chunks = tuple((1,) * n for n in (*self._state_shape, *more))
        return SharedTasks(name, function, self._plan, arguments, needs).array(
            f"{name}_part", 0, object, chunks
        )

    def _sources(self) -> tuple[da.Array, list[list[int]]]:
        """On (*state, slab, tile); and for each slab, the tiles that have a task."""
        plan, cells, tiles = self._plan, self._cells[0], self._plan.tiles
        slabs, arguments = [*plan.slabs, plan.levels_above], {}
        held: list[list[int]] = [[] for _ in slabs]
        for m, tile in enumerate(tiles):
            window = plan.cube.source.window(plan.cube.geometry, tile)
            for n, levels in enumerate(slabs):
                block, needed = self._block(tile, levels, window) if levels else (None, [])
                if needed:
                    held[n].append(m)
                    for state in self._states:
                        keys = [[(cells.name, *state, *at)] for at in needed]
                        arguments[(*state, n, m)] = (block, keys)
        return self._objects("source", _source, arguments, [cells], len(slabs), len(tiles)), held

    def _fields(self) -> tuple[da.Array, da.Array]:
        """The deformation on (*state, slab), and the subsidence on (*state, 1)."""
        plan, (sources, held) = self._plan, self._sources()
        of_sums: dict[tuple[int, ...], Any] = {}
        of_fields: dict[tuple[int, ...], Any] = {}
        of_surface = {}

        def slab(state: tuple[int, ...], n: int) -> tuple[Any, ...]:
            return n, held[n], [(sources.name, *state, n, m) for m in held[n]]

        strained = [n for n, tiles in enumerate(held) if tiles]
        for state in self._states:
            of_sums |= {(*state, n): slab(state, n) for n in strained}
        sums = self._objects("sums", _sums, of_sums, [sources], len(held))
        for state in self._states:
            every = [(sums.name, *state, n) for n in strained]
            of_surface[(*state, 0)] = (every,)
            of_fields |= {(*state, n): (*slab(state, n), every) for n in range(len(plan.slabs))}
        fields = self._objects("field", _field, of_fields, [sources, sums], len(held))
        return fields, self._objects("subsidence", _subsidence, of_surface, [sums], 1)

    def strained(self, properties: list[da.Array]) -> SharedTasks:
        """A task for each block of the cube, whose Vp, Vs and density are `properties`."""
        cube, (fields, subsidence) = self._plan.cube, self._fields()
        _, rows, columns = cube.block_shape
        arguments = {}
        for n, levels in enumerate(cube.ranges("z")):
            slabs = [m for m, slab in enumerate(self._plan.slabs) if slab.start in levels]
            for tile, window in cube.windows.items():
                block, needed = self._block(tile, levels, window)
                position = n, tile.rows.start // rows, tile.columns.start // columns
                for state in self._states:
                    arguments[(*state, *position)] = (
                        block,
                        [[(array.name, *state, *at) for array in self._cells] for at in needed],
                        [(array.name, *state, *position) for array in properties],
                        [(fields.name, *state, m) for m in slabs],
                        (subsidence.name, *state, 0),
                    )
        needs = [*self._cells, *properties, fields, subsidence]
        holds = {array.name: int(array.nbytes) for array in self._cells}
        holds[fields.name] = self._plan.state_bytes * len(self._states)
        return SharedTasks("strain", _strained_block, self._work, arguments, needs, holds)


# The cells on the lattice.


@compiled
def _add_cells(
    starts: np.ndarray,
    tops: np.ndarray,
    bases: np.ndarray,
    cells: np.ndarray,
    samples: int,
    values: np.ndarray,
    edges: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill `out`, on (level, column), with means over whole voxels. What is no cell counts as 0."""
    per_metre = 1.0 / (samples * (edges[1] - edges[0]))
    for line in range(len(starts) - 1):
        for row in range(starts[line], starts[line + 1]):
            top, base = max(tops[row], edges[0]), min(bases[row], edges[-1])
            if base > top and abs(values[cells[row]]) > 0.0:
                first, last = levels_between(edges, top, base)
                for level in range(first, last):
                    share = per_metre * overlap(edges, level, top, base)
                    out[level, line // samples] += share * values[cells[row]]


def _voxel_means(cube: CubePlan, block: VoxelBlock, chunks: Chunks) -> list[np.ndarray]:
    """Of each variable in the chunks, on (level, y, x)."""
    tile, one_state = block.tile, (0,) * block.leading_dims
    intervals, edges = cube.intervals(tile), cube.geometry.edges(block.levels)
    cell_chunks = [
        CellChunk(start, [variable[one_state] for variable in variables])
        for start, variables in zip(block.chunk_starts, chunks, strict=True)
    ]
    lines = intervals.starts, intervals.tops, intervals.bases, intervals.cells, tile.lines_a_voxel
    means = []
    for values in cube.source.gather(intervals, cell_chunks):
        voxels = np.zeros((len(block.levels), tile.size), np.float32)
        _add_cells(*lines, values, edges, voxels)
        means.append(voxels.reshape(-1, len(tile.rows), len(tile.columns)))
    return means


def _source(plan: StrainPlan, block: VoxelBlock, chunks: Chunks) -> Pieces:
    (strain,) = _voxel_means(plan.cube, block, chunks)
    if not strain.any():
        return [None]
    if block.levels == plan.levels_above:
        raise InputError(
            f"cube.strain: cells compact above the free surface, which is at {plan.surface:g} m. "
            "State the depth of the sea floor or the ground with cube.strain.surface."
        )
    return [strain]


# The slabs.


def _maps(plan: StrainPlan, slab: int, tiles: list[int], pieces: Pieces) -> Pieces:
    """The uniaxial strain of each level."""
    half_space, every = plan.half_space, plan.tiles
    shape = len(plan.slabs[slab]), half_space.y.size, half_space.x.size
    strain = np.zeros(shape, np.float32)
    for tile, piece in zip(tiles, pieces, strict=True):
        if piece is not None:
            strain[:, *plan.within(every[tile])] = piece
    return [level if level.any() else None for level in strain]


def _sums(plan: StrainPlan, slab: int, tiles: list[int], pieces: Pieces) -> list[SlabSums | None]:
    if all(piece is None for piece in pieces):
        return [None]
    top = plan.depth_of(plan.slabs[slab])
    return [plan.half_space.sums(top, _maps(plan, slab, tiles, pieces))]


def _field(
    plan: StrainPlan, slab: int, tiles: list[int], pieces: Pieces, sums: list[SlabSums | None]
) -> list[SlabField | None]:
    if not any(sums):
        return [None]
    top, maps = plan.depth_of(plan.slabs[slab]), _maps(plan, slab, tiles, pieces)
    return [plan.half_space.field(top, maps, list(filter(None, sums)), *plan.of_cube)]


def _subsidence(plan: StrainPlan, sums: list[SlabSums | None]) -> Pieces:
    """None in a state where nothing has moved."""
    slabs = list(filter(None, sums))
    return [plan.half_space.subsidence(slabs, *plan.of_cube) if slabs else None]


# The cube's blocks.


def on_fixed_grid(
    strain: Any, imposed: Any, share: Any, r_extension: float, r_compression: float
) -> tuple[Any, Any]:
    """The factors on velocity and on density that stand in for moving a voxel's faces.

    They give the vertical times and the impedances of the deformed column. `share` of the voxel
    also changes its speed by -R times the strain that is `imposed` by its surroundings.
    """
    slowing = r_extension * np.maximum(imposed, 0) + r_compression * np.minimum(imposed, 0)
    thickness = 1 + strain
    return (1 - share * slowing) / thickness, thickness


def _in_tile(maps: np.ndarray, tile: Tile) -> np.ndarray:
    """The maps of a section have one row or column, which stands for all."""
    rows, columns = (
        slice(None) if size == 1 else slice(part.start, part.stop)
        for size, part in zip(maps.shape[-2:], (tile.rows, tile.columns), strict=True)
    )
    return maps[..., rows, columns]


def _strained_block(
    work: _Work,
    block: VoxelBlock,
    chunks: Chunks,
    properties: list[np.ndarray],
    fields: list[SlabField],
    subsidence: np.ndarray | None,
) -> list[np.ndarray]:
    vp, vs, rho = properties
    if subsidence is None:
        return [*properties, *(np.zeros_like(vp) for _ in work.names[len(_CHANGED) :])]
    plan, tile, subsidence = work.plan, block.tile, _in_tile(subsidence, block.tile)
    faces = plan.cube.geometry.edges(block.levels)[:-1, None, None]
    dz, strain = plan.half_space.dz, np.zeros(vp.shape[-3:], vp.dtype)
    first = level = len(strain) - sum(len(field.strain) for field in fields)
    for field in fields:
        strain[level : level + len(field.strain)] = _in_tile(field.strain, tile)
        level += len(field.strain)

    results = {}
    if "displacement" in work.names:
        displacement = dz * (strain.cumsum(axis=0) - strain)
        if fields:
            displacement[first:] += _in_tile(fields[0].top_displacement, tile)
        np.copyto(displacement, subsidence, where=faces < plan.surface + 1e-3 * dz)
        results["displacement"] = displacement

    own, stress_share = _voxel_means(plan.cube, block, chunks) if chunks else (0.0, 0.0)
    imposed, share = strain - own, 1 - stress_share
    floor, is_fluid = plan.sea_floor(tile), vs.reshape(strain.shape) == 0
    if block.levels.start == 0 and not plan.has_sea and is_fluid[0][floor <= faces[0]].any():
        raise InputError(
            "cube.strain: the cube starts in water, but no layer `sea` in cube.background says "
            "where that ends. State the depth of the sea floor with cube.strain.surface."
        )
    if faces[0] < floor.max():  # the sea's surface stays, so its water stretches evenly
        is_sea = is_fluid | plan.has_sea
        water = (((floor - faces) / dz).clip(0, 1) * is_sea).astype(vp.dtype)
        stretch = subsidence / np.where(floor > 0, floor, np.inf)
        strain += water * (stretch - strain)
        share = np.maximum(share - water, 0)
        if "displacement" in results:
            np.copyto(results["displacement"], stretch * faces.clip(0), where=water > 0)

    section = plan.section
    speed, thickness = on_fixed_grid(
        strain, imposed, share, section.r_extension, section.r_compression
    )
    if speed.min() <= 0 or thickness.min() <= 0:
        raise InputError(
            f"cube.strain: a strain of {abs(imposed).max():.2g} leaves no velocity. Check the "
            "units of the facies' compaction, and cube.strain.r_extension."
        )
    results |= {"vp": vp * speed, "vs": vs * speed, "rho": rho * thickness, "strain": strain}
    return [results[name].reshape(vp.shape).astype(vp.dtype, copy=False) for name in work.names]
