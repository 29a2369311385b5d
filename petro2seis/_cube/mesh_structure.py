"""The maps of a mesh's layers. It has no stacks, so they come from the lines at the maps' nodes."""

from collections.abc import Sequence

import numpy as np

from petro2seis._cube.intervals import Intervals
from petro2seis._cube.sources.mesh import Mesh
from petro2seis._cube.sources.protocol import CellChunk, CubeSource
from petro2seis._cube.structure import StackStructure, Structure
from petro2seis._grid.regular import CubeGeometry

_MOST_SLICES = 128


def structure_of(source: CubeSource, geometry: CubeGeometry) -> Structure:
    """The maps of any model's layers."""
    kind = MeshStructure if isinstance(source, Mesh) else StackStructure
    return kind(source, geometry)


class MeshStructure(Structure):
    """A side is a steep face near the mesh's outline.

    A mesh with no `k` is one layer to the user. It is carried on in slices that divide its
    thickness everywhere as the cells do on its fullest line.
    """

    source: Mesh

    def _layer_faces(self, intervals: Intervals) -> tuple[np.ndarray, np.ndarray]:
        self._leave_out_sides(intervals)
        layers = self.source.layers
        self.layers = 1 if layers is None else int(layers.max()) + 1
        tops, bases, rows = self._slices(intervals) if layers is None else self._layers(intervals)
        numbers = intervals.selection[intervals.cells[rows]]
        self._numbers, places = np.unique(numbers, return_inverse=True)
        self._places = places.reshape(numbers.shape)
        return tops, bases

    def _leave_out_sides(self, intervals: Intervals) -> None:
        """A line that a leaning side cuts short would give the maps a false top or base."""
        from scipy.ndimage import binary_dilation, binary_propagation

        shape, around = self.nodes.shape[1::-1], np.ones((3, 3))
        is_cut = ~self._is_inside | intervals.steep_ends.any(axis=1)
        outside = ~self._is_inside.reshape(shape)
        beyond = binary_propagation(outside, around, is_cut.reshape(shape), border_value=1)
        if not beyond.all():
            self._is_inside = ~beyond.ravel()
        self._rim = binary_dilation(beyond, around, iterations=2, border_value=1).ravel()

    def _layers(self, intervals: Intervals) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The top, the base and the thickest row of each layer, on (node inside, layer)."""
        node = np.repeat(np.arange(len(self._is_inside)), np.diff(intervals.starts))
        lengths = intervals.bases - intervals.tops
        # Under a reverse fault the layers start again. The maps follow the upper block.
        rising = node * self.layers + intervals.ranks
        rows = np.flatnonzero(self._is_inside[node] & (rising == np.maximum.accumulate(rising)))
        rows = rows[np.argsort(lengths[rows])]
        at = (np.cumsum(self._is_inside) - 1)[node[rows]], intervals.ranks[rows]
        shape = np.count_nonzero(self._is_inside), self.layers
        tops, bases, thickest = np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape, int)
        np.fmin.at(tops, at, intervals.tops[rows])
        np.fmax.at(bases, at, intervals.bases[rows])
        thickest[at] = rows
        return tops, bases, thickest

    def _slices(self, intervals: Intervals) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Likewise, with the row at the middle of each slice."""
        first, stop = intervals.starts[:-1][self._is_inside], intervals.starts[1:][self._is_inside]
        top, base = intervals.tops[first, None], intervals.bases[stop - 1, None]
        fullest = (stop - first).argmax()
        faces = intervals.tops[first[fullest] : stop[fullest]]
        faces = np.append(faces[:: -(-len(faces) // _MOST_SLICES)], base[fullest])
        faces = top + (base - top) * (faces - faces[0]) / np.ptp(faces)
        tops, bases = faces[:, :-1], faces[:, 1:]
        rows = [
            start + np.searchsorted(intervals.bases[start : end - 1], middles)
            for start, end, middles in zip(first, stop, (tops + bases) / 2, strict=True)
        ]
        return tops, bases, np.array(rows)

    def gather(self, chunks: Sequence[CellChunk]) -> np.ndarray:
        """The values on (variable, node inside the model, layer)."""
        return self.source.gather_cells(self._numbers, chunks)[:, self._places]

    def _through_sides(self, intervals: Intervals, rows: np.ndarray) -> np.ndarray:
        (nx, ny, _), (dx, dy, _) = self.nodes.shape, self.nodes.spacing
        x, y = self.nodes.to_local(*self.source.centres(intervals.selection[intervals.cells[rows]]))
        i, j = np.rint(x / dx).clip(0, nx - 1), np.rint(y / dy).clip(0, ny - 1)
        steep = intervals.steep_ends[np.diff(intervals.starts) > 0].T
        return np.asarray(steep & self._rim[(j * nx + i).astype(int)])
