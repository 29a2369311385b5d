"""Where a vertical plane cuts cells of any shape."""

from itertools import product
from typing import NamedTuple

import numpy as np

from petro2seis._grid.line import MapLine

# The twelve edges of a cell, whose corners are numbered by the bits (base, far in j, far in i).
_EDGES = np.array([(n, n | bit) for n, bit in product(range(8), (1, 2, 4)) if not n & bit])


class CutCells(NamedTuple):
    """The cells that a line cuts, and the polygons that it cuts from them."""

    cells: np.ndarray
    """As (cell, k or j or i)."""
    vertices: np.ndarray
    """As (cell, vertex, distance or depth). A polygon with fewer vertices repeats its last."""


def cut_cells(line: MapLine, x: np.ndarray, y: np.ndarray, depth: np.ndarray) -> CutCells:
    """The corners are given as (k, top or base, j, side, i, side)."""
    along, left = line.project(x, y)
    sides = (1, 3, 5)
    is_cut = (left.min(sides) <= 0) & (left.max(sides) > 0) & np.isfinite(depth).all(sides)
    k, j, i = np.nonzero(is_cut)
    along, left, depth = (each[k, :, j, :, i, :].reshape(-1, 8) for each in (along, left, depth))

    first, second = _EDGES.T
    is_crossed = (left[:, first] > 0) != (left[:, second] > 0)
    share = left[:, first] / np.where(is_crossed, left[:, first] - left[:, second], np.nan)
    corners = np.stack([along, depth], axis=-1)
    points = corners[:, first] + share[..., None] * (corners[:, second] - corners[:, first])

    # In order around their middle; the edges that are not crossed are NaN, and sort last.
    about = points - np.nanmean(points, axis=1, keepdims=True)
    order = np.argsort(np.arctan2(about[..., 1], about[..., 0]), axis=1)
    kept = np.minimum(np.arange(len(_EDGES)), is_crossed.sum(axis=1, keepdims=True) - 1)
    order = np.take_along_axis(order, kept, axis=1)
    vertices = np.take_along_axis(points, order[..., None], axis=1)

    distance = vertices[..., 0]
    is_between_ends = (distance.max(axis=1) > 0) & (distance.min(axis=1) < line.length)
    return CutCells(np.stack([k, j, i], axis=-1)[is_between_ends], vertices[is_between_ends])
