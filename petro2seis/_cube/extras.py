"""Averages of the outputs that are no part of the medium, such as porosity and facies.

The background has none of them, so a voxel that holds no cell with a value is NaN.
"""

from collections.abc import Callable

import numpy as np

from petro2seis._base.quantities import OUTPUTS, Average
from petro2seis._cube.segments import NO_CELL, SLIVER, Segments, levels_between, overlap
from petro2seis._engine.cache import compiled

VoxelRule = Callable[[Segments, int, np.ndarray, np.ndarray, np.ndarray], None]
"""Takes the segments, the lines in a voxel, a value for each cell and the edges of the levels.
It fills those voxels of an array on (level, column) that have a value."""


def rule_for(output: str) -> VoxelRule:
    """The average that the table of quantities prescribes for an output."""
    average = OUTPUTS[output].average
    if average is Average.thickness:
        return _mean_by_thickness
    if average is Average.thickest:
        return _thickest_code
    raise TypeError(f"{output} cannot be averaged by itself, as its rule is {average}")


@compiled
def _mean_by_thickness(
    segments: Segments, samples: int, values: np.ndarray, edges: np.ndarray, out: np.ndarray
) -> None:
    starts, tops, bases, cells, _ = segments
    levels = len(edges) - 1
    sums, thicknesses = np.zeros(levels), np.zeros(levels)
    for column in range(out.shape[1]):
        rows = range(starts[column * samples], starts[(column + 1) * samples])
        if not len(rows):
            continue
        for row in rows:
            if cells[row] == NO_CELL or np.isnan(values[cells[row]]):
                continue
            first, last = levels_between(edges, tops[row], bases[row])
            for level in range(first, last):
                thickness = overlap(edges, level, tops[row], bases[row])
                if thickness > 0.0:
                    sums[level] += thickness * values[cells[row]]
                    thicknesses[level] += thickness
        for level in range(levels):
            if thicknesses[level] > 0.0:
                out[level, column] = sums[level] / thicknesses[level]
            sums[level], thicknesses[level] = 0.0, 0.0


def _thickest_code(
    segments: Segments, samples: int, values: np.ndarray, edges: np.ndarray, out: np.ndarray
) -> None:
    codes = np.unique(values[~np.isnan(values)])
    _fill_thickest(segments, samples, codes, np.searchsorted(codes, values), edges, out)


@compiled
def _fill_thickest(
    segments: Segments,
    samples: int,
    codes: np.ndarray,
    bins: np.ndarray,
    edges: np.ndarray,
    out: np.ndarray,
) -> None:
    """`bins` holds each cell's index in `codes`, or one beyond the last if it has no code."""
    starts, tops, bases, cells, _ = segments
    levels = len(edges) - 1
    thicknesses = np.zeros((levels, len(codes)))
    for column in range(out.shape[1]):
        rows = range(starts[column * samples], starts[(column + 1) * samples])
        if not len(rows):
            continue
        for row in rows:
            if cells[row] == NO_CELL or bins[cells[row]] == len(codes):
                continue
            first, last = levels_between(edges, tops[row], bases[row])
            for level in range(first, last):
                thicknesses[level, bins[cells[row]]] += overlap(edges, level, tops[row], bases[row])
        for level in range(levels):
            thickest = 0.0
            for n in range(len(codes)):
                # Of two that differ only by round-off, the lower code holds.
                if thicknesses[level, n] > thickest + SLIVER / 2:
                    thickest, out[level, column] = thicknesses[level, n], codes[n]
                thicknesses[level, n] = 0.0
