"""Every use of dask's task graphs and of its private names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil, prod
from operator import getitem
from typing import Any
from uuid import uuid4

import dask.array as da
import numpy as np
from dask.array.core import normalize_chunks
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import DTypeLike

CHUNK_CELLS = 1_500_000


Slices = tuple[slice, ...]


@dataclass(frozen=True)
class _Source:
    read: Callable[[Slices], np.ndarray]
    shape: tuple[int, ...]
    dtype: np.dtype

    @property
    def ndim(self) -> int:
        return len(self.shape)


def _read_block(source: _Source, block: Slices, *_: Any, **__: Any) -> np.ndarray:
    return source.read(block).astype(source.dtype, copy=False)


def lazy_array(
    read: Callable[[Slices], np.ndarray], shape: Sequence[int], dtype: DTypeLike, chunks: Any
) -> da.Array:
    """`read` takes one slice an axis, with start and stop set. It must pickle."""
    return da.from_array(
        _Source(read, tuple(shape), np.dtype(dtype)),
        chunks=chunks,
        name=f"read-{uuid4().hex}",
        getitem=_read_block,
        asarray=False,
        meta=np.empty((0,) * len(shape), dtype),
    )


def in_memory(values: np.ndarray, chunks: Any) -> da.Array:
    """Wrap values that had to be parsed at once, without the copy that dask would make."""
    return lazy_array(values.__getitem__, values.shape, values.dtype, chunks)


def slab(shape: Sequence[int], cells: int, unit: Sequence[int] | None = None) -> tuple[int, ...]:
    """A block of about `cells`, whole along the fastest axes, in multiples of `unit`."""
    block = [max(1, min(pair)) for pair in zip(unit or [1] * len(shape), shape, strict=True)]
    for axis in reversed(range(len(shape))):
        units = max(1, ceil(shape[axis] / block[axis]))
        pieces = ceil(units / max(1, cells // prod(block)))
        block[axis] = max(1, min(shape[axis], block[axis] * ceil(units / pieces)))
        if pieces > 1:
            break
    return tuple(block)


def layers(shape: Sequence[int], cells: int) -> tuple[int, ...]:
    """A block of whole layers of a (k, j, i) grid."""
    return slab(shape, cells, (1, *shape[1:]))


class SharedTasks:
    """One task a block, each of which gives that block of several arrays at once.

    Every task calls `function(shared, *arguments)`. `shared` stands in the graph once, so a
    scheduler sends it to each worker once. An argument that is the key of a block of one of
    `needs`, or a list of such keys, arrives as that block.
    """

    def __init__(
        self,
        name: str,
        function: Callable[..., Any],
        shared: object,
        arguments: dict[tuple[int, ...], tuple[Any, ...]],
        needs: Sequence[Any],
    ) -> None:
        self._token = uuid4().hex
        self._name = f"{name}-{self._token}"
        self._positions = list(arguments)
        shared_key = f"{name}_setup-{self._token}"
        tasks: dict[Any, Any] = {shared_key: shared}
        for position, own in arguments.items():
            tasks[(self._name, *position)] = (function, shared_key, *own)
        self._graph = HighLevelGraph.from_collections(self._name, tasks, needs)

    def array(self, name: str, item: Any, dtype: DTypeLike, chunks: Any) -> da.Array:
        """The array whose blocks are `result[item]` of each task's result."""
        own = f"{name}-{self._token}"
        picks: dict[Any, Any] = {
            (own, *position): (getitem, (self._name, *position), item)
            for position in self._positions
        }
        graph = HighLevelGraph(
            {**self._graph.layers, own: picks}, {**self._graph.dependencies, own: {self._name}}
        )
        return da.Array(graph, own, chunks, meta=np.empty((0,) * len(chunks), dtype))


def empty_like(array: da.Array) -> np.ndarray:
    """The `meta` for a `map_blocks` that keeps the array's type and dimensions."""
    return np.empty((0,) * array.ndim, array.dtype)


def chunk_sizes(block: Sequence[int], shape: Sequence[int]) -> tuple[tuple[int, ...], ...]:
    """The length of every chunk along each axis, for blocks of this shape."""
    return normalize_chunks(tuple(block), tuple(shape))
