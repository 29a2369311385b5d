"""`sides: extend`: cells that carry the model's layers on where a line does not meet them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from petro2seis._base.flags import Flag
from petro2seis._cube.intervals import Intervals, Tile
from petro2seis._cube.segments import SLIVER
from petro2seis._cube.sources.protocol import CellChunk
from petro2seis._cube.structure import Structure
from petro2seis._grid.regular import CubeGeometry


class AddedCells(NamedTuple):
    """One cell for each layer on each line beyond the model."""

    lines: np.ndarray
    layers: np.ndarray
    tops: np.ndarray
    bases: np.ndarray
    values: dict[str, np.ndarray]


def rock_maps(
    structure: Structure, starts: Sequence[tuple[int, ...]], chunks: Sequence[Sequence[np.ndarray]]
) -> np.ndarray:
    """The cells' properties on (node, layer, property). A thick cell counts for more.

    `chunks` holds each property of each chunk, whose first cell is at `starts`.
    """
    dims = len(structure.source.dims)
    cell_chunks = [
        CellChunk(start, [values.reshape(values.shape[-dims:]) for values in properties])
        for start, properties in zip(starts, chunks, strict=True)
    ]
    rocks = np.moveaxis(structure.gather(cell_chunks), 0, -1)
    weight = (structure.thickness * ~np.isnan(rocks).any(axis=-1))[..., None]
    weighted = np.concatenate([np.nan_to_num(rocks) * weight, weight], axis=-1)
    sums = structure.filled(weighted, weight.any(axis=(1, 2)))
    return sums[..., :-1] / np.where(sums[..., -1:] > 0, sums[..., -1:], np.nan)


def added_cells(
    structure: Structure,
    rocks: np.ndarray,
    properties: Sequence[str],
    geometry: CubeGeometry,
    tile: Tile,
    intervals: Intervals,
    blank_lines: np.ndarray,
) -> AddedCells:
    """The cells for a tile whose lines meet the model in `intervals`. `rocks` are the maps.

    `blank_lines` pass only cells with no value, as beyond the outline of a field in a regular grid.
    """
    entry, leaving = structure.line_ends(intervals)
    entry[blank_lines], leaving[blank_lines] = np.inf, np.nan
    lines = np.flatnonzero(~np.isnan(entry) | ~np.isnan(leaving))
    x, y = (axis[lines] for axis in tile.lines(geometry))
    east, north = geometry.to_map(x, y)
    tops, bases = np.moveaxis(structure.sample(structure.depths, east, north), -1, 0)
    # What lies above a line's entry and below its exit, on (part, line, layer). NaN leaves none.
    tops = np.stack([tops, np.maximum(tops, leaving[lines, None])])
    bases = np.stack([np.minimum(bases, entry[lines, None]), bases])
    kept = bases - tops > SLIVER
    _, line, layer = np.nonzero(kept)

    sampled = structure.sample(rocks, east, north)[line, layer]
    values = dict(zip(properties, sampled.T, strict=True))
    values["flags"] = np.full(len(line), Flag.background | Flag.extended)
    return AddedCells(lines[line], layer, tops[kept], bases[kept], values)


def added_angles(
    structure: Structure, geometry: CubeGeometry, tile: Tile, added: AddedCells
) -> dict[str, np.ndarray]:
    """The tilt of the added cells, and their azimuth from east."""
    lines, line = np.unique(added.lines, return_inverse=True)
    east, north = geometry.to_map(*(axis[lines] for axis in tile.lines(geometry)))
    middles, step = structure.depths.mean(axis=-1), min(structure.nodes.spacing[:2]) / 2

    def rise(to_east: float, to_north: float) -> np.ndarray:
        ahead = structure.sample(middles, east + to_east, north + to_north)
        behind = structure.sample(middles, east - to_east, north - to_north)
        return np.asarray((behind - ahead)[line, added.layers] / (2 * step))

    x, y = rise(step, 0), rise(0, step)
    return {"tilt": np.degrees(np.arctan(np.hypot(x, y))), "azimuth": np.degrees(np.arctan2(y, x))}


def with_added(intervals: Intervals, added: AddedCells, first_cell: int) -> Intervals:
    """The intervals of both kinds of cell, with the added ones numbered from `first_cell`."""
    own_lines = np.repeat(np.arange(len(intervals.starts) - 1), np.diff(intervals.starts))
    lines, tops = np.append(own_lines, added.lines), np.append(intervals.tops, added.tops)
    order = np.lexsort((tops, lines))
    cells = np.append(intervals.cells, first_cell + np.arange(len(added.lines)))
    return intervals._replace(
        starts=np.searchsorted(lines[order], np.arange(len(intervals.starts))),
        tops=tops[order],
        bases=np.append(intervals.bases, added.bases)[order],
        cells=cells[order].astype(np.int32),
        ranks=np.append(intervals.ranks, added.layers)[order].astype(np.int32),
    )
