"""The depths of a corner-point grid's corners, with those that neighbours share held once."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import dask.array as da
import numpy as np

CORNERS = ((0, 0), (0, 1), (1, 0), (1, 1))  # of a stack, along j and i
_CELLS_AT_ONCE = 2**18


class CornerDepths(NamedTuple):
    """The four stacks at a pillar share one edge, unless a fault parts them.

    That takes a quarter of the memory of eight depths a cell, and keeps a stack's depths together.
    An inactive cell may be given the depths of a neighbour.
    """

    edges: np.ndarray
    """On (edge, layer, top or base)."""
    edges_of: np.ndarray
    """On (j, i, corner): the edge at each corner of a stack."""

    def of_stacks(self, stacks: np.ndarray) -> np.ndarray:
        """For these (j, i), on (stack, corner, layer, top or base)."""
        return self.edges[self.edges_of[tuple(stacks.T)]]


def share_edges(corner_depth: Any, active: np.ndarray) -> CornerDepths:
    """From a grid's `corner_depth`, which is read a few layers at a time."""
    nz, ny, nx = active.shape
    at_pillars = np.empty((ny + 1, nx + 1, nz, 2))
    is_apart = np.zeros((ny, nx, len(CORNERS)), bool)
    own_depths = []
    for part, depths in _slabs(corner_depth, max(1, _CELLS_AT_ONCE // (ny * nx))):
        shared = np.empty((len(depths), 2, ny + 1, nx + 1))
        for dj, di in reversed(CORNERS):
            shared[..., dj : dj + ny, di : di + nx] = depths[:, :, :, dj, :, di]
        at_pillars[:, :, part] = shared.transpose(2, 3, 0, 1)
        for corner, (dj, di) in enumerate(CORNERS):
            own = depths[:, :, :, dj, :, di]
            differs = (own != shared[..., dj : dj + ny, di : di + nx]) & active[part, None]
            j, i = np.nonzero(differs.any(axis=(0, 1)))
            is_apart[j, i, corner] = True
            own_depths.append((part, (j, i, corner), own[..., j, i].transpose(2, 0, 1)))

    pillars = np.arange((ny + 1) * (nx + 1)).reshape(ny + 1, nx + 1)
    edges_of = np.stack([pillars[dj : dj + ny, di : di + nx] for dj, di in CORNERS], axis=-1)
    edges = at_pillars.reshape(pillars.size, nz, 2)
    if is_apart.any():
        edges = edges[np.append(pillars, edges_of[is_apart])]
        edges_of[is_apart] = np.arange(pillars.size, len(edges))
        for part, corners, depths in own_depths:
            edges[edges_of[corners], part] = depths
    return CornerDepths(edges, edges_of)


def _slabs(corner_depth: Any, step: int) -> Iterator[tuple[slice, np.ndarray]]:
    """At most `step` layers at a time. Each chunk of a lazy array is read once."""
    chunks: Iterable[np.ndarray] = [corner_depth]
    if isinstance(corner_depth, da.Array):
        whole_layers = corner_depth.rechunk(dict.fromkeys(range(1, corner_depth.ndim), -1))
        chunks = (each.compute(scheduler="synchronous") for each in whole_layers.to_delayed().flat)
    start = 0
    for chunk in chunks:
        for depths in np.split(chunk, range(step, len(chunk), step)):
            yield slice(start, start + len(depths)), depths
            start += len(depths)
