"""The depths of a corner-point grid's corners, with those that neighbours share held once."""

from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, chain
from typing import Any, NamedTuple

import dask
import dask.array as da
import numpy as np

from petro2seis._dask import THIS_THREAD, thread_count

CORNERS = ((0, 0), (0, 1), (1, 0), (1, 1))  # of a stack, along j and i
CHUNKS_AT_ONCE = 2  # that are read side by side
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


class _OwnDepths(NamedTuple):
    """Corners that differ from their pillar's edge in some layers."""

    corners: tuple[np.ndarray, np.ndarray, int]
    """Their j, i and corner."""
    layers: slice
    depths: np.ndarray


def share_edges(corner_depth: Any, active: np.ndarray) -> CornerDepths:
    """From a grid's `corner_depth`. A lazy one is read a chunk at a time."""
    nz, ny, nx = active.shape
    edges, step = np.empty(((ny + 1) * (nx + 1), nz, 2)), max(1, _CELLS_AT_ONCE // (ny * nx))

    def take_in(first: int, chunk: Any) -> list[_OwnDepths]:
        (depths,) = dask.compute(chunk, scheduler=THIS_THREAD)
        found, at_pillars = [], edges.reshape(ny + 1, nx + 1, nz, 2)
        for start in range(0, len(depths), step):
            part = slice(first + start, first + min(start + step, len(depths)))
            found += _sort_out(depths[start : start + step], part, active, at_pillars)
        return found

    starts, chunks = [0], [corner_depth]
    if isinstance(corner_depth, da.Array):
        whole_layers = corner_depth.rechunk(dict.fromkeys(range(1, corner_depth.ndim), -1))
        starts, chunks = [0, *accumulate(whole_layers.chunks[0])], whole_layers.to_delayed().flat
    with ThreadPoolExecutor(min(CHUNKS_AT_ONCE, thread_count())) as pool:
        apart = list(chain.from_iterable(pool.map(take_in, starts, chunks)))

    is_apart = np.zeros((ny, nx, len(CORNERS)), bool)
    for own in apart:
        is_apart[own.corners] = True
    pillars = np.arange((ny + 1) * (nx + 1)).reshape(ny + 1, nx + 1)
    edges_of = np.stack([pillars[dj : dj + ny, di : di + nx] for dj, di in CORNERS], axis=-1)
    if is_apart.any():
        # In place, as a copy would double the peak. No view of it is left by now.
        edges.resize((pillars.size + np.count_nonzero(is_apart), nz, 2), refcheck=False)
        edges[pillars.size :] = edges[edges_of[is_apart]]
        edges_of[is_apart] = np.arange(pillars.size, len(edges))
        for own in apart:
            edges[edges_of[own.corners], own.layers] = own.depths
    return CornerDepths(edges, edges_of)


def _sort_out(
    depths: np.ndarray, layers: slice, active: np.ndarray, at_pillars: np.ndarray
) -> list[_OwnDepths]:
    """Fill these layers of `at_pillars`, and give the corners that differ from them."""
    _, ny, nx = active.shape
    shared = np.empty((len(depths), 2, ny + 1, nx + 1))
    shared[..., :ny, :nx] = depths[:, :, :, 0, :, 0]
    shared[..., :ny, nx] = depths[:, :, :, 0, -1, 1]
    shared[..., ny, :nx] = depths[:, :, -1, 1, :, 0]
    shared[..., ny, nx] = depths[:, :, -1, 1, -1, 1]
    at_pillars[:, :, layers] = shared.transpose(2, 3, 0, 1)
    found = []
    for corner, (dj, di) in enumerate(CORNERS[1:], start=1):
        own = depths[:, :, :, dj, :, di]
        differs = (own != shared[..., dj : dj + ny, di : di + nx]) & active[layers, None]
        j, i = np.nonzero(differs.any(axis=(0, 1)))
        found.append(_OwnDepths((j, i, corner), layers, own[..., j, i].transpose(2, 0, 1)))
    return found
