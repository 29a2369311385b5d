"""The compiled loops that average a medium's cells and background into the voxels of one block.

A voxel column holds `samples` vertical lines. `edges` are the depths that bound the block's levels.
The loops are compiled for each medium and method, so that its kernels are inlined in them.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.flags import Flag
from petro2seis._cube.segments import NO_CELL, Segments, levels_between, overlap
from petro2seis._engine.cache import compiled, kernel
from petro2seis.models._layering import Medium, Upscaling, shift_in

_Q_LIMITED = int(Flag.q_limited)
_ROCKS_AT_ONCE = 2**15  # that are widened to float64


class Layers(NamedTuple):
    """The background in a block.

    A layer's rock in a voxel is row `first_rows[layer] + column * strides[layer] + level` of
    `terms` and `flags`.
    """

    bases: np.ndarray
    """On (layer, line). There is one line for all where every base is level."""
    first_rows: np.ndarray
    strides: np.ndarray
    """0 for a layer that is the same in every column."""
    terms: np.ndarray
    flags: np.ndarray

    @property
    def is_level(self) -> bool:
        """Whether the background is the same in every column."""
        return self.bases.shape[1] == 1 and not self.strides.any()


def to_terms(rocks: np.ndarray, medium: Medium, upscaling: Upscaling) -> np.ndarray:
    """Rocks on (property, rock) as the terms that average linearly, on (rock, term)."""
    terms = np.empty((rocks.shape[1], medium.averaging(upscaling).terms))
    for start in range(0, len(terms), _ROCKS_AT_ONCE):
        part = slice(start, start + _ROCKS_AT_ONCE)
        _terms_loop(medium, upscaling)(np.ascontiguousarray(rocks[:, part], float), terms[part])
    return terms


@cache
def _terms_loop(medium: Medium, upscaling: Upscaling) -> Callable[..., None]:
    averaging = medium.averaging(upscaling)
    rock_to_terms, term_count = averaging.to_terms, averaging.terms
    blank_rock = (0.0,) * len(medium.properties)

    @compiled
    def fill_terms(rocks: np.ndarray, out: np.ndarray) -> None:
        for row in range(len(out)):
            rock = blank_rock
            for n in range(len(rock)):
                rock = shift_in(rock, rocks[n, row])
            terms = rock_to_terms(rock)
            for n in range(term_count):
                out[row, n] = terms[n]

    return fill_terms


@kernel
def _add_rock(
    sums: np.ndarray, level: int, thickness: float, terms: np.ndarray, row: int, term_count: int
) -> None:
    """`sums` holds, for each level, each term times its thickness and then the whole thickness."""
    for n in range(term_count):
        sums[level, n] += thickness * terms[row, n]
    sums[level, term_count] += thickness


@kernel
def _add_background(
    sums: np.ndarray,
    level_flags: np.ndarray,
    edges: np.ndarray,
    layers: Layers,
    column: int,
    line: int,
    top: float,
    base: float,
    term_count: int,
) -> None:
    """Add the background that lies between two depths on a line."""
    bases, first_rows, strides, terms, flags = layers
    for layer in range(len(first_rows)):
        end = min(base, bases[layer, min(line, bases.shape[1] - 1)])
        if end > top:
            first, last = levels_between(edges, top, end)
            for level in range(first, last):
                thickness = overlap(edges, level, top, end)
                if thickness > 0.0:
                    row = first_rows[layer] + column * strides[layer] + level
                    _add_rock(sums, level, thickness, terms, row, term_count)
                    level_flags[level] |= flags[row]
            top = end


@kernel
def _levels_met(segments: Segments, first: int, stop: int, edges: np.ndarray) -> tuple[int, int]:
    """The start and stop of the levels that the segments of these lines may reach."""
    top, base = edges[-1], edges[0]
    for row in range(segments.starts[first], segments.starts[stop]):
        top, base = min(top, segments.tops[row]), max(base, segments.bases[row])
    return levels_between(edges, top, base) if base > top else (0, 0)


@cache
def blend_loop(medium: Medium, upscaling: Upscaling) -> Callable[..., None]:
    """The loop that fills `out`, on (property, level, column), and `out_flags`.

    `terms` are those of the cells. With `skip_empty`, the voxels above and below a column's
    segments are left alone.
    """
    averaging = medium.averaging(upscaling)
    from_terms, within_limits = averaging.from_terms, medium.within_limits
    term_count, blank_terms = averaging.terms, (0.0,) * averaging.terms
    no_rock = (np.nan,) * len(medium.properties)

    @compiled
    def blend(
        segments: Segments,
        samples: int,
        terms: np.ndarray,
        layers: Layers,
        edges: np.ndarray,
        q_max: float,
        skip_empty: bool,
        out: np.ndarray,
        out_flags: np.ndarray,
        sums: np.ndarray,
        level_flags: np.ndarray,
    ) -> None:
        starts, tops, bases, cells, flags = segments
        levels = len(edges) - 1
        for column in range(out.shape[2]):
            lines = range(column * samples, (column + 1) * samples)
            upper, lower = 0, levels
            if skip_empty:
                upper, lower = _levels_met(segments, lines.start, lines.stop, edges)

            # Add up the cells on each line, and the background above, between and below them.
            for line in lines:
                end = edges[upper]
                for row in range(starts[line], starts[line + 1]):
                    top, base, cell = tops[row], bases[row], cells[row]
                    first, last = levels_between(edges, top, base)
                    for level in range(first, last):
                        thickness = overlap(edges, level, top, base)
                        if thickness > 0.0:
                            level_flags[level] |= flags[row]
                            if cell != NO_CELL:
                                _add_rock(sums, level, thickness, terms, cell, term_count)
                    if cell != NO_CELL:
                        if top > end:
                            _add_background(
                                sums, level_flags, edges, layers, column, line, end, top, term_count
                            )
                        end = base
                _add_background(
                    sums, level_flags, edges, layers, column, line, end, edges[lower], term_count
                )

            # Turn each level's sums into a rock, and clear them for the next column.
            for level in range(upper, lower):
                rock, is_limited = no_rock, False
                if sums[level, term_count] != 0.0:
                    per_metre, means = 1.0 / sums[level, term_count], blank_terms
                    for n in range(term_count):
                        means = shift_in(means, per_metre * sums[level, n])
                    rock, is_limited = within_limits(from_terms(means), q_max)
                for n in range(len(rock)):
                    out[n, level, column] = rock[n]
                out_flags[level, column] = level_flags[level] | (_Q_LIMITED if is_limited else 0)
                level_flags[level] = 0
                for n in range(term_count + 1):
                    sums[level, n] = 0.0

    def with_scratch(*args: Any) -> None:
        """Made here, since code that allocates takes much longer to compile."""
        levels = len(args[-1])
        blend(*args, np.zeros((levels, term_count + 1)), np.zeros(levels, np.int64))

    return with_scratch
