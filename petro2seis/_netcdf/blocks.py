"""How a dataset is cut into blocks: the pieces that are computed, written and resumed as one."""

import itertools
import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from petro2seis._netcdf.header import stored_type

# Writes shorter than this are so slow that it pays to store the file in chunks.
_SHORTEST_WRITE = 2048
_CHUNK_CELLS = 2**18
_DATES = ("scenario", "time")


class Region(NamedTuple):
    """Where a block lies in a variable."""

    start: tuple[int, ...]
    shape: tuple[int, ...]
    whole: tuple[int, ...]

    def runs(self) -> tuple[list[int], int]:
        """The flat index of each unbroken run of the block's cells, and the length of one."""
        cut = [axis for axis, size in enumerate(self.shape) if size != self.whole[axis]]
        axis = cut[-1] if cut else 0
        first = np.zeros(1, np.int64)
        for n, (start, size) in enumerate(zip(self.start, self.shape, strict=True)):
            steps = np.arange(start, start + (size if n < axis else 1))
            first = np.add.outer(first * self.whole[n], steps).ravel()
        return first.tolist(), math.prod(self.shape[axis:])

    def slab(self) -> "Region":
        """The least unbroken region that holds this one and the blocks between its runs."""
        kept = next((n + 1 for n, size in enumerate(self.shape) if size > 1), len(self.shape))
        start = self.start[:kept] + (0,) * len(self.start[kept:])
        return Region(start, self.shape[:kept] + self.whole[kept:], self.whole)

    def corners(self, chunk: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """Where each chunk of the file starts within the block."""
        return itertools.product(*(range(0, n, c) for n, c in zip(self.shape, chunk, strict=True)))


@dataclass(frozen=True)
class VariableGroup:
    """Variables that are cut alike, and perhaps the cell counts that come from the same tasks."""

    dims: tuple[Hashable, ...]
    chunks: tuple[tuple[int, ...], ...]
    arrays: dict[str, Any]
    block_counts: Any = None

    @property
    def lazy_arrays(self) -> list[Any]:
        """The variables' arrays, and then that of the cell counts if there is one."""
        if self.block_counts is None:
            return list(self.arrays.values())
        return [*self.arrays.values(), self.block_counts]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """Of each variable."""
        return tuple(map(sum, self.chunks))

    @cached_property
    def numblocks(self) -> tuple[int, ...]:
        """The blocks along each axis."""
        return tuple(map(len, self.chunks))

    @cached_property
    def types(self) -> dict[str, np.dtype[Any]]:
        """The type in which each variable is stored."""
        return {name: stored_type(array.dtype) for name, array in self.arrays.items()}

    @cached_property
    def file_chunk(self) -> tuple[int, ...]:
        """A chunk shape for the file, of about a megabyte, that no block's edge cuts through."""
        chunk = list(_common_step(self.chunks))
        for axis, sizes in enumerate(self.chunks):
            wanted = max(1, _CHUNK_CELLS // math.prod(chunk[axis + 1 :]))
            if chunk[axis] > wanted and len(sizes) == 1:
                chunk[axis] = math.ceil(chunk[axis] / math.ceil(chunk[axis] / wanted))
            elif chunk[axis] > wanted:
                fitting = (n for n in range(wanted, wanted // 16, -1) if chunk[axis] % n == 0)
                chunk[axis] = next(fitting, chunk[axis])
        return tuple(chunk)

    @cached_property
    def _starts(self) -> list[list[int]]:
        return [[0, *itertools.accumulate(sizes)] for sizes in self.chunks]

    def region(self, index: tuple[int, ...]) -> Region:
        """Where the block at this position lies."""
        start = tuple(starts[n] for starts, n in zip(self._starts, index, strict=True))
        shape = tuple(sizes[n] for sizes, n in zip(self.chunks, index, strict=True))
        return Region(start, shape, self.shape)

    def is_scattered(self) -> bool:
        """Whether a block would reach a contiguous variable in very many short writes."""
        firsts, length = self.region((0,) * len(self.chunks)).runs()
        return bool(self.arrays) and len(firsts) > 1000 and 4 * length < _SHORTEST_WRITE


class OutputBlock(NamedTuple):
    """One block of all the variables of a group. The journal knows it by `name`."""

    name: str
    group: VariableGroup
    position: tuple[int, ...]
    state: tuple[float, ...]
    """Blocks of one state share their cells. See `list_blocks`."""

    @property
    def region(self) -> Region:
        """Where it lies in its variables."""
        return self.group.region(self.position)

    @property
    def size(self) -> int:
        """Bytes before compression."""
        cell = sum(dtype.itemsize for dtype in self.group.types.values())
        return cell * math.prod(self.region.shape)


def group_alike(
    arrays: Mapping[str, Any], dims: Mapping[str, tuple[Hashable, ...]], block_counts: Any
) -> list[VariableGroup]:
    """The groups of the large variables, the largest first."""
    alike: dict[tuple[Any, Any], dict[str, Any]] = {}
    for name, array in arrays.items():
        array = _regular(array)
        alike.setdefault((dims[name], array.chunks), {})[name] = array
    groups = [VariableGroup(*cut, members) for cut, members in alike.items()]
    groups.sort(key=lambda group: -sum(array.nbytes for array in group.arrays.values()))
    if block_counts is None:
        return groups
    for n, group in enumerate(groups):
        if group.numblocks == block_counts.numblocks:
            groups[n] = VariableGroup(group.dims, group.chunks, group.arrays, block_counts)
            return groups
    # Counts of cells that were then resampled still have the result's dates and scenarios.
    result_dims = groups[0].dims if groups else ()
    dates = [dim for dim in result_dims if dim in _DATES]
    counts_dims = (*dates, *range(block_counts.ndim))[: block_counts.ndim]
    return [*groups, VariableGroup(counts_dims, block_counts.chunks, {}, block_counts)]


def list_blocks(
    groups: list[VariableGroup], *, by_date: bool, by_place: bool = False
) -> list[OutputBlock]:
    """Every block, in an order that keeps together those that use the same input.

    The dates and scenarios of one place share its porosity, so they follow one another. In a
    resampled cube it is the blocks of one date that share, and those go `by_date`: a date and a
    scenario are a state. With statistics of cells, `by_place`, a place and a date are one.
    """
    shared = _state_dims(groups) if by_date else []
    if by_place:
        shared = ["time"]
    blocks = []
    for n, group in enumerate(groups):
        axes = [group.dims.index(dim) for dim in shared if dim in group.dims]
        for position in itertools.product(*map(range, group.numblocks)):
            name, state = "-".join(map(str, (n, *position))), tuple(position[axis] for axis in axes)
            blocks.append(OutputBlock(name, group, position, state))

    def place(block: OutputBlock) -> list[float]:
        along = zip(block.group.dims, block.position, block.group.numblocks, strict=True)
        return [n / count for dim, n, count in along if dim not in _DATES]

    if by_place:
        blocks = [block._replace(state=(*place(block), *block.state)) for block in blocks]
    return sorted(blocks, key=attrgetter("state") if by_date or by_place else place)


def _state_dims(groups: list[VariableGroup]) -> list[Hashable]:
    """Those that all the cubes have: statistics need every scenario of a date at once."""
    cubes = [group.dims for group in groups if "z" in group.dims] or [()]
    return [dim for dim in cubes[0] if dim in _DATES and all(dim in dims for dims in cubes)]


def _common_step(chunks: tuple[tuple[int, ...], ...]) -> tuple[int, ...]:
    return tuple(math.gcd(*sizes[:-1]) or sizes[0] for sizes in chunks)


def _regular(array: Any) -> Any:
    """Cut an array anew if its blocks are empty, or so uneven that only tiny chunks fit them."""
    empty = any(0 in sizes for sizes in array.chunks)
    if empty or math.prod(_common_step(array.chunks)) < min(1024, math.prod(array.chunksize) / 64):
        return array.rechunk(array.chunksize)
    return array
