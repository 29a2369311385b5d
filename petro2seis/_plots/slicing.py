"""Where a plane cuts cells of any shape."""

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

    vertices = polygons(np.stack([along, depth], axis=-1), left, _EDGES)
    distance = vertices[..., 0]
    is_between_ends = (distance.max(axis=1) > 0) & (distance.min(axis=1) < line.length)
    return CutCells(np.stack([k, j, i], axis=-1)[is_between_ends], vertices[is_between_ends])


def polygons(corners: np.ndarray, beside: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """What a plane cuts from cells of one shape, as (cell, vertex, position in the plane).

    `corners` are projected on the plane, and `beside` is their signed distance from it. Each cell
    has corners on both sides. A polygon with fewer vertices than `edges` repeats its last.
    """
    first, second = edges.T
    is_crossed = (beside[:, first] > 0) != (beside[:, second] > 0)
    share = beside[:, first] / np.where(is_crossed, beside[:, first] - beside[:, second], np.nan)
    points = corners[:, first] + share[..., None] * (corners[:, second] - corners[:, first])

    # In order around their middle; the edges that are not crossed are NaN, and sort last.
    about = points - np.nanmean(points, axis=1, keepdims=True)
    order = np.argsort(np.arctan2(about[..., 1], about[..., 0]), axis=1)
    kept = np.minimum(np.arange(len(edges)), is_crossed.sum(axis=1, keepdims=True) - 1)
    order = np.take_along_axis(order, kept, axis=1)
    return np.take_along_axis(points, order[..., None], axis=1)
