"""The dimensions and chunks of a result, and where in it a cell lies."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise, product
from math import prod
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import STANDARD
from petro2seis._chain.inputs import InputField, Inputs
from petro2seis._dask import chunk_sizes, lazy_array, slab
from petro2seis._grid.axes import horizontal_axes

Chunks = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class ChunkLayout:
    dims: tuple[Hashable, ...]
    chunks: Chunks
    time: str | None
    dates: list[str]
    vertical: str | None  # set where the chunks hold whole columns

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(sum, self.chunks))

    @property
    def cell_dims(self) -> list[Hashable]:
        """In the order in which a user names a cell: i, j, k, or x, y, z."""
        dims = [dim for dim in self.dims if dim != self.time]
        for usual in (["i", "j", "k"], ["x", "y", "z"]):
            if set(dims) == set(usual):
                return list(usual)
        return dims[::-1]

    def blocks(self) -> Iterator[tuple[tuple[int, ...], tuple[slice, ...]]]:
        """Each block's position among the blocks, and its slices."""
        spans = [[slice(*p) for p in pairwise([0, *accumulate(sizes)])] for sizes in self.chunks]
        yield from zip(np.ndindex(*map(len, spans)), product(*spans), strict=True)

    def aligned(self, variable: xr.Variable) -> da.Array:
        """A variable in the result's order and chunks, along the dimensions that it has."""
        own = [dim for dim in self.dims if dim in variable.dims]
        chunks = tuple(self.chunks[self.dims.index(dim)] for dim in own)
        variable = variable.transpose(*own)
        if variable.chunks is not None:
            return variable.data.rechunk(chunks)  # type: ignore[no-any-return]
        return lazy_array(_Slices(variable).read, variable.shape, variable.dtype, chunks)


@dataclass(frozen=True)
class _Slices:
    """Reads blocks of an array in memory, or of one that xarray loads on demand."""

    variable: xr.Variable

    def read(self, block: tuple[slice, ...]) -> np.ndarray:
        return self.variable[block].values


class CellBlock(NamedTuple):
    layout: ChunkLayout
    slices: tuple[slice, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(part.stop - part.start for part in self.slices)

    @property
    def is_all(self) -> bool:
        return self.shape == self.layout.shape

    @property
    def vertical_axis(self) -> int:
        return self.layout.dims.index(self.layout.vertical)

    def expanded(self, array: Any, dims: tuple[Hashable, ...]) -> np.ndarray:
        """A block of an input, ready to broadcast against this one."""
        index = tuple(slice(None) if dim in dims else None for dim in self.layout.dims)
        return np.asarray(array)[index]

    def describe(self, flat_index: int) -> str:
        """'cell i,j,k = 5,7,2 on 2001-08-01', counted from 1 as `explain` takes it."""
        inside, layout = np.unravel_index(flat_index, self.shape), self.layout
        at = {d: s.start + int(n) for d, s, n in zip(layout.dims, self.slices, inside, strict=True)}
        names = ",".join(map(str, layout.cell_dims))
        cell = f"cell {names} = {','.join(str(at[dim] + 1) for dim in layout.cell_dims)}"
        date = f" on {layout.dates[at[layout.time]]}" if layout.time in at else ""
        return (cell if names else "the only cell") + date


def lay_out(
    inputs: Inputs, fields: list[InputField], *, dated: bool, columns: bool, chunk_cells: int
) -> ChunkLayout:
    variables = [inputs.variable(field) for field in fields]
    dims = _dimensions(inputs, fields, variables, dated)
    shape = [inputs.grid.sizes[dim] for dim in dims]
    if 0 in shape:
        raise InputError(f"{inputs.title} has no cells: its {dims[shape.index(0)]} is empty")
    vertical = inputs.vertical.dim if columns and inputs.vertical else None
    own: dict[Hashable, tuple[int, ...]] = {}
    for variable in sorted(variables, key=lambda each: each.size):
        own |= variable.chunksizes
    if vertical:
        unit = [size if dim == vertical else 1 for dim, size in zip(dims, shape, strict=True)]
        chunks = chunk_sizes(slab(shape, chunk_cells, unit), shape)
    else:
        whole = [own.get(dim, (size,)) for dim, size in zip(dims, shape, strict=True)]
        chunks = _split(whole, chunk_cells if not own else 2 * chunk_cells, chunk_cells)
    return ChunkLayout(dims, chunks, inputs.time, inputs.dates, vertical)


def _split(chunks: list[tuple[int, ...]], most: int, wanted: int) -> Chunks:
    """The input's own chunks, cut up if they hold more than `most` cells."""
    largest = [max(sizes) for sizes in chunks]
    if prod(largest) <= most:
        return tuple(chunks)
    return tuple(
        tuple(min(step, size - start) for size in sizes for start in range(0, size, step))
        for sizes, step in zip(chunks, slab(largest, wanted), strict=True)
    )


def _dimensions(
    inputs: Inputs, fields: list[InputField], variables: list[xr.Variable], dated: bool
) -> tuple[Hashable, ...]:
    """Those of the variables in use, and the grid's axes even where nothing varies along them."""
    grid = inputs.grid
    arrays = sorted(grid.data_vars.variables.values(), key=lambda each: -each.size)
    largest = arrays[0].dims if arrays else tuple(grid.dims)
    if "corner_depth" in grid.variables and (not arrays or "k_side" in largest):
        largest = ("k", "j", "i")
    dims = dict.fromkeys(d for v in sorted(variables, key=lambda v: -v.ndim) for d in v.dims)
    _refuse_unrelated(inputs, fields, variables)
    in_use = any(field.name in grid.data_vars for field in fields)
    standard = {word.lower() for name, each in STANDARD.items() for word in (name, *each.aliases)}
    cells = [
        each.dims
        for name, each in grid.data_vars.variables.items()
        if str(name).lower() in standard
    ]
    wider = {dim for each in cells if set(dims) - {inputs.time} <= set(each) for dim in each}
    dims |= dict.fromkeys(d for d in largest if not in_use or d in wider or d in _axes(inputs))
    ordered = set(dims) - {inputs.time} <= set(largest)
    if ordered:
        dims = dict.fromkeys(dim for dim in (*largest, *dims) if dim in dims)
    if not (dated and inputs.time):
        return tuple(dim for dim in dims if dim != inputs.time)
    if ordered and inputs.time in largest and inputs.time in dims:
        return tuple(dims)
    return inputs.time, *(dim for dim in dims if dim != inputs.time)


def _refuse_unrelated(
    inputs: Inputs, fields: list[InputField], variables: list[xr.Variable]
) -> None:
    """Two maps or cubes with no dimension in common would give every pair of their cells."""
    spans = {f.name: set(v.dims) - {inputs.time} for f, v in zip(fields, variables, strict=True)}
    for first, second in combinations([name for name in spans if len(spans[name]) > 1], 2):
        if not spans[first] & spans[second]:
            a, b = (", ".join(sorted(map(str, spans[name]))) for name in (first, second))
            raise InputError(
                f"{first} is on ({a}) and {second} on ({b}), so they are not on one grid. "
                "Give their dimensions the same names."
            )


def _axes(inputs: Inputs) -> set[Hashable]:
    found: set[Hashable] = {"i", "j", "k", "x", "y", "z"}
    try:
        found |= set((horizontal_axes(inputs.grid) or ())[:2])
        return found | {inputs.vertical.dim} if inputs.vertical else found
    except InputError:  # an ambiguous axis is a fault only for what needs it
        return found
