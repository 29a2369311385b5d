"""The task that makes every variable of one block of a cube."""

from dataclasses import dataclass

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._cube.background import Profiles
from petro2seis._cube.blend import blend_loop, to_terms
from petro2seis._cube.extras import rule_for
from petro2seis._cube.intervals import Intervals, Tile, no_intervals
from petro2seis._cube.plan import CubePlan
from petro2seis._cube.segments import Segments, find_segments
from petro2seis._cube.sources.protocol import CellChunk
from petro2seis.models._bedding import BEDDING
from petro2seis.models._layering import Medium


@dataclass(frozen=True)
class CubeRecipe:
    """What all the blocks of one result share."""

    plan: CubePlan
    medium: Medium
    profiles: Profiles
    angles: tuple[str, ...]
    """Both tilt and azimuth, or neither."""
    extras: tuple[str, ...]
    """The outputs that are averaged one by one."""
    dtype: np.dtype
    q_max: float

    @property
    def names(self) -> tuple[str, ...]:
        """The variables, in the order in which a block takes and gives them."""
        return (*self.medium.properties, "flags", *self.angles, *self.extras)


@dataclass(frozen=True)
class VoxelBlock:
    """The voxels that one task makes."""

    tile: Tile
    levels: range
    leading_dims: int
    """How many dimensions, such as time, come before z. Each has length 1."""
    chunk_starts: tuple[tuple[int, ...], ...]
    """The index of the first cell in each chunk that the block is given."""


def make_block(
    recipe: CubeRecipe, block: VoxelBlock, chunks: list[list[np.ndarray]]
) -> list[np.ndarray]:
    """The block's part of each of the recipe's names.

    `chunks` holds, for each of the block's `chunk_starts`, that chunk of each of those names.
    """
    plan, tile = recipe.plan, block.tile
    intervals, values = _cells_in(recipe, block, chunks)
    cells = dict(zip(recipe.names, values, strict=True))
    rocks = values[: len(recipe.medium.properties)]
    edges = plan.geometry.edges(block.levels)
    has_value = ~np.isnan(rocks).any(axis=0)
    segments = _segments(plan, intervals, has_value, cells["flags"].astype(FLAG_TYPE), edges)

    terms = to_terms(rocks, recipe.medium, plan.upscaling)
    results = _properties_and_flags(recipe, block, segments, terms, edges)
    if recipe.angles:
        is_fluid = results[recipe.names.index("vs")] == 0
        results.extend(np.where(is_fluid, 0, _angles(recipe, block, segments, cells, edges)))
    for name in recipe.extras:
        voxels = np.full((len(block.levels), tile.size), np.nan, recipe.dtype)
        rule_for(name)(segments, tile.lines_a_voxel, cells[name], edges, voxels)
        results.append(voxels)
    shape = (*[1] * block.leading_dims, len(block.levels), len(tile.rows), len(tile.columns))
    return [result.reshape(shape) for result in results]


def _cells_in(
    recipe: CubeRecipe, block: VoxelBlock, chunks: list[list[np.ndarray]]
) -> tuple[Intervals, np.ndarray]:
    """The block's intervals, and the values of their cells on (variable, cell)."""
    if not chunks:
        return no_intervals(block.tile), np.empty((len(recipe.names), 0))
    one_state = (0,) * block.leading_dims
    cell_chunks = [
        CellChunk(start, [variable[one_state] for variable in variables])
        for start, variables in zip(block.chunk_starts, chunks, strict=True)
    ]
    intervals = recipe.plan.intervals(block.tile)
    return intervals, recipe.plan.source.gather(intervals, cell_chunks)


def _segments(
    plan: CubePlan,
    intervals: Intervals,
    has_value: np.ndarray,
    flags: np.ndarray,
    edges: np.ndarray,
) -> Segments:
    room = 3 * len(intervals.cells)
    segments = Segments(
        starts=np.zeros_like(intervals.starts),
        tops=np.empty(room),
        bases=np.empty(room),
        cells=np.empty(room, np.int32),
        flags=np.empty(room, FLAG_TYPE),
    )
    find_segments(
        intervals.starts,
        intervals.tops,
        intervals.bases,
        intervals.cells,
        intervals.ranks,
        has_value,
        flags,
        plan.holes == "nearest",
        int(Flag.hole_filled) if plan.background else 0,
        edges,
        segments,
    )
    return segments


def _properties_and_flags(
    recipe: CubeRecipe, block: VoxelBlock, segments: Segments, terms: np.ndarray, edges: np.ndarray
) -> list[np.ndarray]:
    """Each on (level, column)."""
    plan, tile, q_max = recipe.plan, block.tile, recipe.q_max
    layers = plan.background.for_block(recipe.profiles, tile, block.levels, plan.upscaling)
    blend = blend_loop(recipe.medium, plan.upscaling)
    rocks, flags = _empty(recipe, len(block.levels), tile.size)
    if layers.is_level:  # then all columns without cells are alike, and one stands for them
        bare_line = segments._replace(starts=np.zeros(2, np.int64))
        bare_rocks, bare_flags = _empty(recipe, len(block.levels), 1)
        blend(bare_line, 1, terms, layers, edges, q_max, False, bare_rocks, bare_flags)
        rocks[...], flags[...] = bare_rocks, bare_flags
    blend(segments, tile.lines_a_voxel, terms, layers, edges, q_max, layers.is_level, rocks, flags)
    if not layers.is_level:
        _refuse_gaps(recipe, block, rocks, flags)
    return [*rocks, flags]


def _angles(
    recipe: CubeRecipe,
    block: VoxelBlock,
    segments: Segments,
    cells: dict[str, np.ndarray],
    edges: np.ndarray,
) -> np.ndarray:
    """Tilt and azimuth on (angle, level, column). The cells' azimuths are from east."""
    plan, tile = recipe.plan, block.tile
    in_cube = np.stack([cells["tilt"], cells["azimuth"] - plan.geometry.rotation])
    slopes = to_terms(in_cube, BEDDING, "backus")
    layers = plan.background.slopes_for_block(tile, block.levels)
    angles = np.empty((2, len(block.levels), tile.size), recipe.dtype)
    no_flags = np.empty(angles.shape[1:], FLAG_TYPE)
    blend = blend_loop(BEDDING, "backus")
    blend(segments, tile.lines_a_voxel, slopes, layers, edges, np.inf, False, angles, no_flags)
    return angles


def _refuse_gaps(
    recipe: CubeRecipe, block: VoxelBlock, rocks: np.ndarray, flags: np.ndarray
) -> None:
    """A regional model may lack values, but not where a voxel needs them."""
    has_no_rock = np.isnan(rocks[0])  # a voxel lacks all of its properties, or none
    gaps = has_no_rock & (flags & Flag.background.value > 0)
    if gaps.any():
        level, column = np.argwhere(gaps)[0]
        background = recipe.plan.background
        raise InputError(
            background.explain_gap(recipe.profiles, block.tile, block.levels[level], column)
        )


def _empty(recipe: CubeRecipe, levels: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    rocks = np.empty((len(recipe.medium.properties), levels, columns), recipe.dtype)
    return rocks, np.empty((levels, columns), FLAG_TYPE)
