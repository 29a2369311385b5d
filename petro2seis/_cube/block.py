"""The task that makes every variable of one block of a cube."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._cube.background import Profiles
from petro2seis._cube.blend import blend_loop, to_terms
from petro2seis._cube.extras import rule_for
from petro2seis._cube.intervals import Intervals, Tile, no_intervals
from petro2seis._cube.plan import CubePlan
from petro2seis._cube.segments import Segments, find_segments
from petro2seis._cube.sides import added_angles, added_cells, with_added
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
    recipe: CubeRecipe,
    block: VoxelBlock,
    chunks: list[list[np.ndarray]],
    sides: np.ndarray | None = None,
) -> list[np.ndarray]:
    """The block's part of each of the recipe's names.

    `chunks` holds, for each of the block's `chunk_starts`, that chunk of each of those names.
    `sides` are the maps of the rock beyond the model's edge, if its layers reach the block.
    """
    plan, tile = recipe.plan, block.tile
    intervals, values = _cells_in(recipe, block, chunks)
    if sides is not None:
        intervals, values = _with_sides(
            recipe, tile, sides[(0,) * block.leading_dims], intervals, values
        )
    if hole := recipe.profiles.hole:
        values = _with_cells(recipe, values, dict.fromkeys(recipe.angles, 0.0) | hole)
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
        rule_for(name)(segments, tile.lines_a_voxel, cells[name].astype(float), edges, voxels)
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


def _with_sides(
    recipe: CubeRecipe, tile: Tile, maps: np.ndarray, intervals: Intervals, values: np.ndarray
) -> tuple[Intervals, np.ndarray]:
    """With cells that carry the layers on, where the tile's lines are beyond the model's edge."""
    structure, geometry = recipe.plan.structure, recipe.plan.geometry
    assert structure
    own = recipe.plan.intervals(tile)  # `intervals` are empty above and below the model
    valued = np.append(0, np.cumsum(~np.isnan(values[0, intervals.cells])))[intervals.starts]
    blank = (np.diff(intervals.starts) > 0) & (np.diff(valued) == 0)
    added = added_cells(structure, maps, recipe.medium.properties, geometry, tile, own, blank)
    if not len(added.lines):
        return intervals, values
    angles = added_angles(structure, geometry, tile, added) if recipe.angles else {}
    all_values = _with_cells(recipe, values, added.values | angles)
    return with_added(intervals, added, values.shape[1]), all_values


def _with_cells(recipe: CubeRecipe, values: np.ndarray, more: Mapping[str, Any]) -> np.ndarray:
    """Further cells after the model's. What they lack, such as porosity, is NaN."""
    rows = np.broadcast_arrays(*(more.get(name, np.nan) for name in recipe.names))
    return np.hstack([values, rows])


def _model_lines(plan: CubePlan, tile: Tile) -> Intervals | None:
    """Where a tile's lines meet the cells, if the background may have to know."""
    return plan.intervals(tile) if plan.structure else None


def _segments(
    plan: CubePlan,
    intervals: Intervals,
    has_value: np.ndarray,
    flags: np.ndarray,
    edges: np.ndarray,
) -> Segments:
    room = (3 if plan.holes == "nearest" else 2) * len(intervals.cells)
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
        np.empty(0) if isinstance(plan.holes, str) else plan.geometry.edges(range(plan.sizes["z"])),
        edges,
        segments,
    )
    return segments


def _properties_and_flags(
    recipe: CubeRecipe, block: VoxelBlock, segments: Segments, terms: np.ndarray, edges: np.ndarray
) -> list[np.ndarray]:
    """Each on (level, column)."""
    plan, tile, q_max = recipe.plan, block.tile, recipe.q_max
    lines = _model_lines(plan, tile)
    layers = plan.background.for_block(recipe.profiles, tile, block.levels, plan.upscaling, lines)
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
    in_cube = np.stack([cells["tilt"], cells["azimuth"].astype(float) - plan.geometry.rotation])
    slopes = to_terms(in_cube, BEDDING, "backus")
    layers = plan.background.slopes_for_block(tile, block.levels, _model_lines(plan, tile))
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
