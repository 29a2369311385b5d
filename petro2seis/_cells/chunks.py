"""The dimensions and chunks of a result, and where in it a cell lies."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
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
from petro2seis._dask import chunk_sizes, lazy_array, recut, slab
from petro2seis._grid.axes import horizontal_axes
from petro2seis._grid.corner_point import CELL_DIMS
from petro2seis._xarray import chunks_of

Chunks = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class ChunkLayout:
    """How the converted cells are arranged, and cut into the blocks that tasks take."""

    dims: tuple[Hashable, ...]
    chunks: Chunks
    time: str | None
    dates: list[str]
    vertical: str | None  # set where the chunks hold whole columns

    @property
    def shape(self) -> tuple[int, ...]:
        """Of all the cells."""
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
        if variable.dims != tuple(own):
            variable = variable.transpose(*own)
        if chunks_of(variable) is not None:
            return recut(variable.data, chunks)
        return lazy_array(_Slices(variable).read, variable.shape, variable.dtype, chunks)


@dataclass(frozen=True)
class _Slices:
    """Reads blocks of an array in memory, or of one that xarray loads on demand."""

    variable: xr.Variable

    def read(self, block: tuple[slice, ...]) -> np.ndarray:
        return self.variable[block].values


class CellBlock(NamedTuple):
    """The cells of one task."""

    layout: ChunkLayout
    slices: tuple[slice, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        """Along the layout's dimensions."""
        return tuple(part.stop - part.start for part in self.slices)

    @property
    def is_all(self) -> bool:
        """Whether there is no other block."""
        return self.shape == self.layout.shape

    @property
    def vertical_axis(self) -> int:
        """The axis of the columns, in a layout that keeps them whole."""
        return self.layout.dims.index(self.layout.vertical)

    def expanded(self, array: Any, dims: tuple[Hashable, ...]) -> np.ndarray:
        """A block of an input, ready to broadcast against this one."""
        index = tuple(slice(None) if dim in dims else None for dim in self.layout.dims)
        return np.asarray(array)[index]

    def describe(self, flat_index: int) -> str:
        """'cell i,j,k = 5,7,2 on 2001-08-01', counted from 1 as `explain` takes it."""
        layout = self.layout
        offsets = np.unravel_index(flat_index, self.shape)
        within = zip(layout.dims, self.slices, offsets, strict=True)
        at = {dim: part.start + int(offset) for dim, part, offset in within}
        names = ",".join(map(str, layout.cell_dims))
        numbers = ",".join(str(at[dim] + 1) for dim in layout.cell_dims)
        cell = f"cell {numbers}" if names == "cell" else f"cell {names} = {numbers}"
        date = f" on {layout.dates[at[layout.time]]}" if layout.time in at else ""
        return (cell if names else "the only cell") + date


def lay_out(
    inputs: Inputs, fields: list[InputField], *, dated: bool, columns: bool, chunk_cells: int
) -> ChunkLayout:
    """The layout for a chain that reads these fields. With `columns`, blocks hold whole ones."""
    variables = [inputs.variable(field) for field in fields]
    dims = _dimensions(inputs, fields, variables, dated)
    shape = [inputs.grid.sizes[dim] for dim in dims]
    if 0 in shape:
        raise InputError(f"{inputs.title} has no cells: its {dims[shape.index(0)]} is empty")
    vertical = inputs.column_dim if columns else None
    stored: dict[Hashable, tuple[int, ...]] = {}  # the input's own chunks; the largest array leads
    for variable in sorted(variables, key=lambda variable: variable.size):
        stored.update(zip(variable.dims, chunks_of(variable) or (), strict=False))
    if vertical:
        unit = [size if dim == vertical else 1 for dim, size in zip(dims, shape, strict=True)]
        chunks = chunk_sizes(slab(shape, chunk_cells, unit), shape)
    else:
        whole = [stored.get(dim, (size,)) for dim, size in zip(dims, shape, strict=True)]
        chunks = _split(whole, 2 * chunk_cells if stored else chunk_cells, chunk_cells)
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
    _refuse_unrelated(inputs, fields, variables)
    time, of_grid = inputs.time, _grid_dimensions(inputs)
    widest_first = sorted(variables, key=lambda variable: -variable.ndim)
    dims = dict.fromkeys(dim for variable in widest_first for dim in variable.dims)
    if any(field.name in inputs.grid.data_vars for field in fields):
        kept = _standard_dimensions(inputs.grid, set(dims) - {time})
        dims |= dict.fromkeys(dim for dim in of_grid if dim in kept or dim in _axes(inputs))
    else:
        dims |= dict.fromkeys(of_grid)

    takes_grid_order = set(dims) - {time} <= set(of_grid)
    if takes_grid_order:
        dims = dict.fromkeys(dim for dim in (*of_grid, *dims) if dim in dims)
    in_space = tuple(dim for dim in dims if dim != time)
    if not (dated and time):
        return in_space
    if takes_grid_order and time in of_grid and time in dims:
        return tuple(dims)
    return time, *in_space


def _grid_dimensions(inputs: Inputs) -> tuple[Hashable, ...]:
    """Those of the largest array, unless that holds the cells' corners."""
    arrays = inputs.grid.data_vars.variables.values()
    largest = max(arrays, key=lambda array: array.size, default=None)
    if inputs.geometry.has_corners and (largest is None or "k_side" in largest.dims):
        return CELL_DIMS
    if inputs.geometry.is_mesh:
        return inputs.geometry.dims
    return tuple(inputs.grid.dims) if largest is None else largest.dims


def _standard_dimensions(grid: xr.Dataset, spanned: set[Hashable]) -> set[Hashable]:
    """Those of the standard variables, used or not, that span at least these."""
    names = {word.lower() for name, row in STANDARD.items() for word in (name, *row.aliases)}
    return {
        dim
        for name, array in grid.data_vars.variables.items()
        if str(name).lower() in names and spanned <= set(array.dims)
        for dim in array.dims
    }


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
    """The dimensions that are directions in space."""
    axes: set[Hashable] = {*CELL_DIMS, "x", "y", "z"}
    if inputs.geometry.is_mesh:
        return set(inputs.geometry.dims)
    with suppress(InputError):  # an ambiguous axis is a fault only for what needs it
        if horizontal := horizontal_axes(inputs.grid):
            axes |= {horizontal.x_dim, horizontal.y_dim}
        if inputs.vertical:
            axes.add(inputs.vertical.dim)
    return axes
