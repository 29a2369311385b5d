"""The task that makes every variable of one block of a cube."""

from dataclasses import dataclass

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._cube.background import Profiles
from petro2seis._cube.blend import Layers, Segments, blend, find_segments, summarise, to_terms
from petro2seis._cube.intervals import Intervals, Tile, no_intervals
from petro2seis._cube.plan import CubePlan


@dataclass(frozen=True)
class CubeRecipe:
    """What all the blocks of one result share."""

    plan: CubePlan
    profiles: Profiles
    extras: tuple[str, ...]
    dtype: np.dtype
    q_max: float

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.profiles.names, "flags", *self.extras)


@dataclass(frozen=True)
class VoxelBlock:
    tile: Tile
    levels: range
    lead: int
    """The number of leading dimensions, each of length 1."""
    corners: tuple[tuple[int, int, int], ...]
    """The first (k, j, i) of each chunk of cells that the block is given."""


def make_block(
    recipe: CubeRecipe, block: VoxelBlock, chunks: list[list[np.ndarray]]
) -> list[np.ndarray]:
    """`chunks` holds, for each of the recipe's names, the chunks at the block's `corners`."""
    plan, tile = recipe.plan, block.tile
    samples = tile.samples[0] * tile.samples[1]
    intervals = plan.intervals(tile) if block.corners else no_intervals(tile.size * samples)
    gathered = _gather(chunks, block.corners, intervals.stacks, plan.source.shape[0])
    cells = dict(zip(recipe.names, gathered, strict=True))
    terms = np.full((len(cells["vp"]), 5), np.inf)
    for index, name in enumerate(recipe.profiles.names):
        terms[:, index] = cells[name]
    valid = ~np.isnan(terms).any(axis=1)
    to_terms(terms, plan.backus)
    edges = plan.geometry.edges(block.levels)
    segments = _segments(plan, intervals, valid, cells["flags"].astype(FLAG_TYPE), edges)
    results = _properties(recipe, block, segments, terms, edges)
    for name in recipe.extras:
        results.append(np.full((len(block.levels), tile.size), np.nan, recipe.dtype))
        values = cells[name]
        codes = np.unique(values[~np.isnan(values)]) if name == "facies" else np.empty(0)
        bins = np.searchsorted(codes, values)
        summarise(segments, samples, bins, values, codes, edges, results[-1])
    shape = (*[1] * block.lead, len(block.levels), len(tile.rows), len(tile.columns))
    return [result.reshape(shape) for result in results]


def _gather(
    chunks: list[list[np.ndarray]],
    corners: tuple[tuple[int, int, int], ...],
    stacks: np.ndarray,
    layers: int,
) -> np.ndarray:
    """Each variable's values for the cells of `stacks`, in the order that `Intervals` counts."""
    out = np.empty((len(chunks), len(stacks), layers))
    for n, (k, *start) in enumerate(corners):
        shape = chunks[0][n].shape[-3:]
        within = stacks - start
        held = np.flatnonzero(((within >= 0) & (within < shape[1:])).all(axis=1))
        j, i = within[held].T
        for values, variable in zip(out, chunks, strict=True):
            values[held, k : k + shape[0]] = variable[n].reshape(shape)[:, j, i].T
    return out.reshape(len(chunks), len(stacks) * layers)


def _segments(
    plan: CubePlan, intervals: Intervals, valid: np.ndarray, flags: np.ndarray, edges: np.ndarray
) -> Segments:
    starts, room = np.zeros_like(intervals.starts), 3 * len(intervals.cells)
    out = (
        starts,
        np.empty(room),
        np.empty(room),
        np.empty(room, np.int32),
        np.empty(room, FLAG_TYPE),
    )
    hole_flag = int(Flag.hole_filled) if plan.background else 0
    layers = plan.source.shape[0]
    find_segments(*intervals[:4], valid, flags, layers, plan.nearest, hole_flag, edges, out)
    return out


def _properties(
    recipe: CubeRecipe, block: VoxelBlock, segments: Segments, terms: np.ndarray, edges: np.ndarray
) -> list[np.ndarray]:
    plan, tile = recipe.plan, block.tile
    layers = plan.background.for_block(recipe.profiles, tile, block.levels, plan.backus)
    out, flags = _empty(recipe, len(block.levels), tile.size)
    settings = terms, layers, edges, plan.backus, recipe.q_max
    if level := _is_level(layers):  # then all columns without cells are alike
        column = _empty(recipe, len(block.levels), 1)
        blend((np.zeros(2, np.int64), *segments[1:]), 1, *settings, False, *column)
        out[...], flags[...] = column
    blend(segments, tile.samples[0] * tile.samples[1], *settings, level, out, flags)
    if not level and (gaps := np.isnan(out[0]) & (flags & Flag.background.value > 0)).any():
        down, across = np.argwhere(gaps)[0]
        at = block.levels[down], across
        raise InputError(plan.background.explain_gap(recipe.profiles, tile, *at))
    return [*out, flags]


def _is_level(layers: Layers) -> bool:
    bases, _, strides, *_ = layers
    return bases.shape[1] == 1 and not strides.any()


def _empty(recipe: CubeRecipe, levels: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    properties = np.empty((len(recipe.profiles.names), levels, columns), recipe.dtype)
    return properties, np.empty((levels, columns), FLAG_TYPE)
