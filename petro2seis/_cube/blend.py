"""The compiled loops that average cells and background into the voxels of one block.

A voxel column holds `samples` vertical lines, stored one after another. `edges` are the depths
that bound the block's levels. Results are (level, column).
"""

import numpy as np

from petro2seis._base.flags import Flag
from petro2seis._engine.cache import compiled, kernel
from petro2seis.models._layering import (
    backus_result,
    backus_terms,
    time_average_result,
    time_average_terms,
)

# A thinner overlap is round-off, and must neither flag a voxel nor turn it into a fluid.
SLIVER = 1e-6  # m

# For each line, where its rows start; for each row a top, a base, a cell and flags.
Segments = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]
# Each layer's base on each line; the row of `terms` and `flags` at its first level in column 0;
# how far that row moves from one column to the next; `terms`; `flags`.
Layers = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]

_FLAGS_ONLY = -1
_HOLE, _Q_LIMITED = int(Flag.hole_filled), int(Flag.q_limited)


@compiled
def to_terms(rocks: np.ndarray, backus: bool) -> None:
    """Turn rows of (vp, vs, rho, qp, qs) into the terms that average linearly, in place."""
    for n in range(len(rocks)):
        vp, vs, rho = rocks[n, 0], rocks[n, 1], rocks[n, 2]
        if backus:
            terms = backus_terms(vp, vs, rho, 1.0 / rocks[n, 3], 1.0 / rocks[n, 4])
        else:
            terms = time_average_terms(vp, vs, rho, 1.0 / rocks[n, 3], 1.0 / rocks[n, 4])
        for term in range(5):
            rocks[n, term] = terms[term]


@kernel
def _append(
    out: Segments, edges: np.ndarray, count: int, top: float, base: float, cell: int, flags: int
) -> int:
    top, base = max(top, edges[0]), min(base, edges[-1])
    if base - top <= SLIVER:
        return count
    out[1][count], out[2][count], out[3][count], out[4][count] = top, base, cell, flags
    return count + 1


@compiled
def find_segments(
    starts: np.ndarray,
    tops: np.ndarray,
    bases: np.ndarray,
    cells: np.ndarray,
    valid: np.ndarray,
    flags: np.ndarray,
    layers: int,
    nearest: bool,
    hole_flag: int,
    edges: np.ndarray,
    out: Segments,
) -> None:
    """Cut the intervals to the block, drop cells with no value, and mark or fill the holes.

    `out` needs room for three rows an interval.
    """
    count = 0
    for line in range(len(starts) - 1):
        above, end = -1, 0.0
        for p in range(starts[line], starts[line + 1]):
            cell, top, base = int(cells[p]), tops[p], bases[p]
            why = int(flags[cell])
            if not valid[cell]:
                if why:
                    count = _append(out, edges, count, top, base, _FLAGS_ONLY, why)
                continue
            # A gap under which the layers start again is a reverse fault's throw, not a hole.
            if above >= 0 and top > end and cell % layers > above % layers:
                if nearest:
                    middle = 0.5 * (end + top)
                    count = _append(out, edges, count, end, middle, above, flags[above] | _HOLE)
                    count = _append(out, edges, count, middle, top, cell, why | _HOLE)
                else:
                    count = _append(out, edges, count, end, top, _FLAGS_ONLY, hole_flag)
            count = _append(out, edges, count, top, base, cell, why)
            above, end = cell, base
        out[0][line + 1] = count


@kernel
def _levels(edges: np.ndarray, top: float, base: float) -> tuple[int, int]:
    step = edges[1] - edges[0]
    return int((top - edges[0]) / step), min(int((base - edges[0]) / step) + 1, len(edges) - 1)


@kernel
def _overlap(edges: np.ndarray, level: int, top: float, base: float) -> float:
    thickness = min(base, edges[level + 1]) - max(top, edges[level])
    return thickness if thickness > SLIVER else 0.0


@kernel
def _add_row(sums: np.ndarray, level: int, weight: float, terms: np.ndarray, row: int) -> None:
    for term in range(5):
        sums[level, term] += weight * terms[row, term]
    sums[level, 5] += weight


@kernel
def _add_background(
    sums: np.ndarray,
    marks: np.ndarray,
    edges: np.ndarray,
    layers: Layers,
    column: int,
    line: int,
    top: float,
    base: float,
) -> None:
    bases, offsets, strides, terms, flags = layers
    for layer in range(len(offsets)):
        end = min(base, bases[layer, min(line, bases.shape[1] - 1)])
        if end > top:
            first, last = _levels(edges, top, end)
            for level in range(first, last):
                weight = _overlap(edges, level, top, end)
                if weight > 0.0:
                    row = offsets[layer] + column * strides[layer] + level
                    _add_row(sums, level, weight, terms, row)
                    marks[level] |= flags[row]
            top = end


@kernel
def _store(
    sums: np.ndarray, level: int, backus: bool, q_max: float, out: np.ndarray, column: int
) -> int:
    """Write one voxel's properties, and return the flags that doing so raises."""
    if sums[level, 5] == 0.0:
        for name in range(len(out)):
            out[name, level, column] = np.nan
        return 0
    w = 1.0 / sums[level, 5]
    rho, p, p_loss = w * sums[level, 0], w * sums[level, 1], w * sums[level, 2]
    s, s_loss = w * sums[level, 3], w * sums[level, 4]
    if backus:
        vp, vs, rho, loss_p, loss_s = backus_result(rho, p, p_loss, s, s_loss)
    else:
        vp, vs, rho, loss_p, loss_s = time_average_result(rho, p, p_loss, s, s_loss)
    out[0, level, column], out[1, level, column], out[2, level, column] = vp, vs, rho
    if len(out) == 3:
        return 0
    qp, qs = min(1.0 / loss_p, q_max), min(1.0 / loss_s, q_max)
    # Layers that each lose energy under compression can average to one that would gain it.
    least = 4.0 / 3.0 * (vs / vp) ** 2 * qp
    out[3, level, column], out[4, level, column] = qp, max(qs, least)
    return _Q_LIMITED if least > qs * (1.0 + 1e-9) else 0


@compiled
def blend(
    segments: Segments,
    samples: int,
    terms: np.ndarray,
    layers: Layers,
    edges: np.ndarray,
    backus: bool,
    q_max: float,
    skip_empty: bool,
    out: np.ndarray,
    out_flags: np.ndarray,
) -> None:
    """Fill `out` with vp, vs, rho and, if it has room, qp and qs."""
    starts, tops, bases, cells, flags = segments
    levels = len(edges) - 1
    sums, marks = np.zeros((levels, 6)), np.zeros(levels, np.int64)
    for column in range(out.shape[2]):
        if skip_empty and starts[column * samples] == starts[(column + 1) * samples]:
            continue
        for line in range(column * samples, (column + 1) * samples):
            end = edges[0]
            for p in range(starts[line], starts[line + 1]):
                first, last = _levels(edges, tops[p], bases[p])
                for level in range(first, last):
                    weight = _overlap(edges, level, tops[p], bases[p])
                    if weight > 0.0:
                        marks[level] |= flags[p]
                        if cells[p] != _FLAGS_ONLY:
                            _add_row(sums, level, weight, terms, cells[p])
                if cells[p] != _FLAGS_ONLY:
                    if tops[p] > end:
                        _add_background(sums, marks, edges, layers, column, line, end, tops[p])
                    end = bases[p]
            _add_background(sums, marks, edges, layers, column, line, end, edges[-1])
        for level in range(levels):
            raised = _store(sums, level, backus, q_max, out, column)
            out_flags[level, column] = marks[level] | raised
            marks[level] = 0
            for term in range(6):
                sums[level, term] = 0.0


@compiled
def summarise(
    segments: Segments,
    samples: int,
    bins: np.ndarray,
    values: np.ndarray,
    codes: np.ndarray,
    edges: np.ndarray,
    out: np.ndarray,
) -> None:
    """The mean of the cells' `values` by thickness or, given `codes`, the thickest of those.

    `bins` holds each cell's index in `codes`. Voxels that hold no value are left as they are.
    """
    starts, tops, bases, cells, _ = segments
    levels = len(edges) - 1
    sums = np.zeros((levels, max(len(codes), 2)))
    for column in range(out.shape[1]):
        rows = range(starts[column * samples], starts[(column + 1) * samples])
        for p in rows:
            if cells[p] == _FLAGS_ONLY or np.isnan(values[cells[p]]):
                continue
            first, last = _levels(edges, tops[p], bases[p])
            for level in range(first, last):
                weight = _overlap(edges, level, tops[p], bases[p])
                if len(codes):
                    sums[level, bins[cells[p]]] += weight
                elif weight:
                    sums[level, 0] += weight
                    sums[level, 1] += weight * values[cells[p]]
        for level in range(levels if len(rows) else 0):
            if not len(codes) and sums[level, 0]:
                out[level, column] = sums[level, 1] / sums[level, 0]
            thickest = 0.0
            for code in range(sums.shape[1]):
                if code < len(codes) and sums[level, code] > thickest + SLIVER / 2:
                    thickest, out[level, column] = sums[level, code], codes[code]
                sums[level, code] = 0.0
