"""What each vertical line of a block passes through, once cells without a value are left out."""

from typing import NamedTuple

import numpy as np

from petro2seis._base.flags import Flag
from petro2seis._engine.cache import compiled, kernel

# A thinner overlap is round-off, and must neither flag a voxel nor turn it into a fluid.
SLIVER = 1e-6  # m

NO_CELL = -1
_HOLE_FILLED = int(Flag.hole_filled)


class Segments(NamedTuple):
    """Stretches of each line, top down. Line n has the rows starts[n]:starts[n + 1].

    The lines of one voxel column follow one another.
    """

    starts: np.ndarray
    tops: np.ndarray
    bases: np.ndarray
    cells: np.ndarray
    """The cell that fills the stretch, or `NO_CELL` where it only carries flags."""
    flags: np.ndarray


@kernel
def levels_between(edges: np.ndarray, top: float, base: float) -> tuple[int, int]:
    """The start and stop of the levels that a stretch may reach. `edges` bound the levels."""
    step = edges[1] - edges[0]
    return int((top - edges[0]) / step), min(int((base - edges[0]) / step) + 1, len(edges) - 1)


@kernel
def overlap(edges: np.ndarray, level: int, top: float, base: float) -> float:
    """The thickness of a stretch within one level."""
    thickness = min(base, edges[level + 1]) - max(top, edges[level])
    return thickness if thickness > SLIVER else 0.0


@kernel
def _level_of(edges: np.ndarray, depth: float) -> int:
    """By bisection; the nearest for a depth beyond the edges. numpy's is slow to compile."""
    low, high = 0, len(edges) - 2
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if edges[middle + 1] < depth else (low, middle)
    return low


@kernel
def _append(
    out: Segments, edges: np.ndarray, count: int, top: float, base: float, cell: int, flags: int
) -> int:
    """Add the part of a stretch that is in the block, and return the new number of rows."""
    top, base = max(top, edges[0]), min(base, edges[-1])
    if base - top <= SLIVER:
        return count
    out.tops[count], out.bases[count], out.cells[count], out.flags[count] = top, base, cell, flags
    return count + 1


@compiled
def find_segments(
    starts: np.ndarray,
    tops: np.ndarray,
    bases: np.ndarray,
    cells: np.ndarray,
    ranks: np.ndarray,
    has_value: np.ndarray,
    flags: np.ndarray,
    fill_with_nearest: bool,
    hole_flag: int,
    hole_edges: np.ndarray,
    edges: np.ndarray,
    out: Segments,
) -> None:
    """Cut the intervals to the block, drop cells with no value, and mark or fill the holes.

    The first five arrays are those of `Intervals`, and the next two have an item for each cell.
    If a facies fills holes, the last cells are its rock between each two of `hole_edges`.
    `out` needs room for two rows an interval, or three to fill with the nearest.
    """
    count, first_filling = 0, len(flags) - (len(hole_edges) - 1)
    for line in range(len(starts) - 1):
        above, rank_above, end = NO_CELL, 0, 0.0
        for row in range(starts[line], starts[line + 1]):
            cell, top, base = cells[row], tops[row], bases[row]
            own_flags = flags[cell]
            if not has_value[cell]:
                if own_flags:
                    count = _append(out, edges, count, top, base, NO_CELL, own_flags)
                continue
            is_under_hole = above != NO_CELL and top > end and ranks[row] > rank_above
            if is_under_hole and fill_with_nearest:
                middle = 0.5 * (end + top)
                count = _append(out, edges, count, end, middle, above, flags[above] | _HOLE_FILLED)
                count = _append(out, edges, count, middle, top, cell, own_flags | _HOLE_FILLED)
            elif is_under_hole and len(hole_edges):
                filling = first_filling + _level_of(hole_edges, 0.5 * (end + top))
                count = _append(out, edges, count, end, top, filling, flags[filling] | _HOLE_FILLED)
            elif is_under_hole:
                count = _append(out, edges, count, end, top, NO_CELL, hole_flag)
            count = _append(out, edges, count, top, base, cell, own_flags)
            above, rank_above, end = cell, ranks[row], base
        out.starts[line + 1] = count
