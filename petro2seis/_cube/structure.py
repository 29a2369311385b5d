"""The model's layers as smooth maps, which carry on beyond its edge.

Inside the model a node takes the cells that lie there. Outside, every map solves
Laplace's equation, so it joins the edge without a step and levels off with distance.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._cube.intervals import Intervals, Tile
from petro2seis._cube.sources.protocol import CellChunk, CubeSource
from petro2seis._cube.sources.stacks import StackedSource
from petro2seis._cube.volume import columns_over
from petro2seis._grid.regular import CubeGeometry
from petro2seis._readers.surfaces.shapes import Gridded

_MOST_NODES = 160  # along an axis
_MOST_VALUES = 2**21  # of nodes times layers
_ROUND_OFF = 1e-3  # m
_FAULT_WIDTH = 250.0  # m; the standard deviation of the smoothing that takes faults out of a map


class LineEnds(NamedTuple):
    """Where each line of a tile enters and leaves the model through a side, or else NaN.

    A line that misses the model has an `entry` of infinity.
    """

    entry: np.ndarray
    exit: np.ndarray


class Structure(ABC):
    """Maps of the layers on nodes that cover the model and the cube, in the cube's frame."""

    layers: int
    """How many of them the user can name."""

    def __init__(self, source: CubeSource, geometry: CubeGeometry) -> None:
        self.source = source
        self.nodes = _nodes_over(source, geometry)
        nx, ny, _ = self.nodes.shape
        intervals = source.intersect(self.nodes, Tile(range(ny), range(nx)))
        self._is_inside = np.diff(intervals.starts) > 0
        if not self._is_inside.any():
            raise InputError(
                "cube: the model is too small beside the cube for its layers to be carried across "
                "it. Make the cube narrower, or do without 'layer:K' and 'sides: extend'."
            )
        tops, bases = self._layer_faces(intervals)
        self.thickness = np.nan_to_num(np.maximum(bases - tops, 0))
        """Of the active cells, on (node inside the model, layer)."""
        # An inactive layer is pinched out against the one above, or else against the first below.
        first = np.nanmin(tops, axis=1, keepdims=True)
        ends = np.fmax.accumulate(np.hstack([first, bases]), axis=1)[:, 1:]
        tops = np.where(np.isnan(tops), ends, tops)
        self.depths = self.filled(np.stack([tops, tops + self.thickness], axis=-1))
        """On (node, layer, top or base)."""

    def filled(self, inside: np.ndarray, is_known: np.ndarray | None = None) -> np.ndarray:
        """Values on (node, ...) from those at the nodes inside the model, or at some of those."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        (nx, ny, _), (dx, dy, _) = self.nodes.shape, self.nodes.spacing
        known = self._is_inside.copy()
        if is_known is not None and is_known.any():
            known[self._is_inside], inside = is_known, inside[is_known]
        values = np.empty((known.size, *inside.shape[1:]))
        values[known] = inside
        if not known.all():
            along_x, along_y = (sparse.eye(n - 1, n, 1) - sparse.eye(n - 1, n) for n in (nx, ny))
            laplacian = sparse.kronsum(along_x.T @ along_x / dx**2, along_y.T @ along_y / dy**2)
            outside = laplacian.tocsr()[~known]
            pull = -(outside[:, known] @ inside.reshape(len(inside), -1))
            solved = splu(outside[:, ~known].tocsc()).solve(pull)
            values[~known] = solved.reshape(-1, *inside.shape[1:])
        return values

    def sample(self, maps: np.ndarray, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        """Maps on (node, ...) at places, bilinearly."""
        from scipy import sparse

        (nx, ny, _), (dx, dy, _) = self.nodes.shape, self.nodes.spacing
        x, y = self.nodes.to_local(east, north)
        x, y = (x / dx).clip(0, nx - 1), (y / dy).clip(0, ny - 1)
        i, j = x.astype(int).clip(0, nx - 2), y.astype(int).clip(0, ny - 2)
        x, y = x - i, y - j
        weights = np.stack([(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y], axis=1)
        corners = np.add.outer(j * nx + i, [0, 1, nx, nx + 1])
        matrix = (weights.ravel(), corners.ravel(), 4 * np.arange(len(x) + 1))
        found = sparse.csr_array(matrix, shape=(len(x), nx * ny)) @ maps.reshape(nx * ny, -1)
        return np.asarray(found).reshape(len(x), *maps.shape[1:])

    def as_surface(self, values: np.ndarray) -> Gridded:
        """One map on (node)."""
        nodes = self.nodes
        return Gridded(values.reshape(nodes.shape[1::-1]), nodes.x, nodes.y, nodes.frame)

    def line_ends(self, intervals: Intervals) -> LineEnds:
        """A leaning side cuts lines short, so that they lack the top or the base of the model."""
        meets = np.diff(intervals.starts) > 0
        ends = LineEnds(np.where(meets, np.nan, np.inf), np.full(len(meets), np.nan))
        if not meets.any():
            return ends
        first, last = intervals.starts[:-1][meets], intervals.starts[1:][meets] - 1
        enters, leaves = self._through_sides(intervals, np.stack([first, last]))
        ends.entry[meets] = np.where(enters, intervals.tops[first], np.nan)
        ends.exit[meets] = np.where(leaves, intervals.bases[last], np.nan)
        return ends

    @abstractmethod
    def _layer_faces(self, intervals: Intervals) -> tuple[np.ndarray, np.ndarray]:
        """Tops and bases on (node inside, layer), or NaN, from the lines at the nodes."""

    @abstractmethod
    def gather(self, chunks: Sequence[CellChunk]) -> np.ndarray:
        """The values on (variable, node inside the model, layer)."""

    @abstractmethod
    def _through_sides(self, intervals: Intervals, rows: np.ndarray) -> np.ndarray:
        """Whether the first and the last `rows` of the lines that have any end in a side."""


class StackStructure(Structure):
    """Inside the model, a node takes the stack of cells that lies there."""

    source: StackedSource  # type: ignore[assignment]

    def _layer_faces(self, intervals: Intervals) -> tuple[np.ndarray, np.ndarray]:
        self.layers = self.source.cells_a_line
        middle_rows = (intervals.starts[:-1] + intervals.starts[1:])[self._is_inside] // 2
        self.stacks = intervals.selection[intervals.cells[middle_rows] // self.layers]
        """The (j, i) at each node inside the model."""
        tops, bases = self.source.layer_corners(self.stacks).mean(axis=0)
        return tops, bases

    def gather(self, chunks: Sequence[CellChunk]) -> np.ndarray:
        """The values on (variable, node inside the model, layer)."""
        return self.source.gather_stacks(self.stacks, chunks)

    @cached_property
    def _rim(self) -> np.ndarray:
        """On (j, i): the stacks that have no active neighbour on some side."""
        from scipy.ndimage import binary_erosion

        return ~binary_erosion(self.source.has_rock(), np.ones((3, 3)))

    def _through_sides(self, intervals: Intervals, rows: np.ndarray) -> np.ndarray:
        stacks = intervals.selection
        on_rim = self._rim[tuple(stacks.T)]
        tops, bases = np.moveaxis(self.source.layer_corners(stacks[on_rim]), 1, 0)
        # A line that passes through a stack's top does so above that face's deepest corner.
        ceiling, floor = np.full(len(stacks), np.inf), np.full(len(stacks), -np.inf)
        ceiling[on_rim] = np.fmin.reduce(tops.max(axis=0), axis=1) + _ROUND_OFF
        floor[on_rim] = np.fmax.reduce(bases.min(axis=0), axis=1) - _ROUND_OFF
        (first, last), (upper, lower) = rows, intervals.cells[rows] // self.layers
        return np.stack(
            [intervals.tops[first] > ceiling[upper], intervals.bases[last] < floor[lower]]
        )


@dataclass(frozen=True)
class LayerTop:
    """The top of one of the model's layers, counted from 0, as a surface."""

    structure: Structure
    layer: int

    @cached_property
    def _surface(self) -> Gridded:
        return self.structure.as_surface(self.structure.depths[:, self.layer, 0])

    @cached_property
    def unfaulted(self) -> Gridded:
        """Smoothed in a way that leaves a plane as it is."""
        from scipy.ndimage import gaussian_filter

        values = self._surface.values
        widths = np.minimum(_FAULT_WIDTH / np.array(self.structure.nodes.spacing[1::-1]), 20)
        rows, columns = np.ceil(4 * widths).astype(int) + 1
        padded = np.pad(values, [(rows, rows), (columns, columns)], "reflect", reflect_type="odd")
        smooth = gaussian_filter(padded, widths)[rows:-rows, columns:-columns]
        return self.structure.as_surface(smooth)

    def sample(self, east: Any, north: Any) -> np.ndarray:
        """Between the nodes of the maps."""
        return self._surface.sample(east, north)

    def on_lines(self, sampled: np.ndarray, intervals: Intervals) -> np.ndarray:
        """Samples moved onto the cells' own faces, so that no sliver of rock comes between."""
        meets = np.flatnonzero(np.diff(intervals.starts))
        if not len(meets):
            return sampled
        starts, is_under = intervals.starts[meets], intervals.ranks >= self.layer
        below = np.minimum.reduceat(np.where(is_under, intervals.tops, np.inf), starts)
        above = np.maximum.reduceat(intervals.bases, starts)
        entry, leaving = (end[meets] for end in self.structure.line_ends(intervals))
        exact = np.where(np.isinf(below), above, below)
        exact = np.where(exact == entry, np.minimum(exact, sampled[meets]), exact)
        exact = np.where(exact == leaving, np.maximum(exact, sampled[meets]), exact)
        depths = sampled.copy()
        depths[meets] = exact
        return depths


def _nodes_over(source: CubeSource, geometry: CubeGeometry) -> CubeGeometry:
    """About two a cell, where that is not too many."""
    both = np.hstack([source.bounds(geometry.frame), geometry.bounds])[:2]
    box = np.stack([both.min(axis=1), both.max(axis=1)], axis=1)
    side = np.median(np.maximum(*map(abs, source.cell_sides(geometry.frame))), axis=0)
    most = min(_MOST_NODES, isqrt(_MOST_VALUES // source.cells_a_line))
    counts = np.ceil(2 * np.ptp(box, axis=1) / np.maximum(side, 1e-6) - 1e-6).clip(2, most)
    return columns_over(geometry, box, counts.astype(int).tolist())
