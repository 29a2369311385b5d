"""Any result as three dimensions: down, rows and columns. Those that it lacks have length 1."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._dask import slab
from petro2seis._grid.axes import Vertical, horizontal_axes, horizontal_coordinate, vertical_axis
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.mesh import CELL

Window = tuple[slice, ...]

BLOCK_CELLS = 2**20
_DOWN = ("z", "k", "nz", "layer", "level", "depth", "twt")
_ABSENT = ("(down)", "(rows)", "(columns)")


@dataclass(frozen=True)
class Shape:
    """The names and sizes of the three dimensions, and the depths along the first."""

    dims: tuple[str, ...]
    sizes: tuple[int, ...]
    vertical: Vertical | None
    stored_chunks: Mapping[str, int]
    is_mesh: bool = False
    """If so, its cells lie along the first dimension, in no order."""

    @property
    def whole(self) -> Window:
        """The window of all cells."""
        return tuple(slice(0, size) for size in self.sizes)

    @property
    def is_log(self) -> bool:
        """Whether there is only one column."""
        return self.sizes[1:] == (1, 1) and not self.is_mesh

    def has(self, axis: int) -> bool:
        """Whether the result has this dimension itself."""
        return self.dims[axis] != _ABSENT[axis]

    def extent(self, window: Window) -> tuple[int, ...]:
        """The size of a window along each dimension."""
        return tuple(len(range(size)[part]) for size, part in zip(self.sizes, window, strict=True))

    def read(self, variable: xr.Variable, window: Window) -> np.ndarray:
        """A window of a variable, spread over the dimensions that it lacks."""
        wanted = dict(zip(self.dims, window, strict=True))
        part = variable.isel({dim: wanted.get(str(dim), 0) for dim in variable.dims})
        part = part.to_base_variable().compute(scheduler="synchronous")
        return np.broadcast_to(part.set_dims(self.dims).values, self.extent(window))

    def windows(self, chunks: Mapping[Any, int] | None = None) -> Iterator[Window]:
        """Blocks that cover the result, each within one of `chunks` or of the file's own."""
        chunks = chunks or self.stored_chunks
        steps = [chunks.get(dim, size) for dim, size in zip(self.dims, self.sizes, strict=True)]
        if prod(steps) > 2 * BLOCK_CELLS or prod(steps) < BLOCK_CELLS // 64:
            steps = list(slab(self.sizes, BLOCK_CELLS))
        spans = [
            [slice(start, min(start + step, size)) for start in range(0, size, step)]
            for size, step in zip(self.sizes, steps, strict=True)
        ]
        return product(*spans)

    def read_columns(
        self, variable: xr.Variable, levels: slice, rows: np.ndarray, columns: np.ndarray
    ) -> np.ndarray:
        """As (level, column). Only the blocks that hold some of these columns are read."""
        values = np.full((levels.stop - levels.start, len(rows)), np.nan)
        for down, across, along in self.windows_of(variable, levels):
            held = (across.start <= rows) & (rows < across.stop)
            held &= (along.start <= columns) & (columns < along.stop)
            if held.any():
                j, i = rows[held], columns[held]
                box = self.read(variable, (down, span_of(j), span_of(i)))
                own_levels = slice(down.start - levels.start, down.stop - levels.start)
                values[own_levels, held] = box[:, j - j.min(), i - i.min()]
        return values

    def windows_of(self, variable: xr.Variable, levels: slice) -> Iterator[Window]:
        """Blocks that cover these levels, each within a chunk of the variable."""
        chunks = {dim: sizes[0] for dim, sizes in variable.chunksizes.items()}
        for down, *sideways in self.windows(chunks):
            top, base = max(down.start, levels.start), min(down.stop, levels.stop)
            if top < base:
                yield (slice(top, base), *sideways)

    def describe(self, cell: np.ndarray) -> str:
        """'i,j,k = 5,7,2', counted from 1 as `explain` takes it."""
        axes = [axis for axis in (2, 1, 0) if self.has(axis)]
        names, at = (",".join(str(each[n]) for n in axes) for each in (self.dims, np.add(cell, 1)))
        return f"{names} = {at}" if axes else "the only cell"


def span_of(indices: np.ndarray) -> slice:
    """From the least of these indices to the greatest."""
    return slice(int(indices.min()), int(indices.max()) + 1)


def shape_of(
    result: xr.Dataset, dims: list[str], stored_chunks: Mapping[str, int]
) -> tuple[Shape, list[str]]:
    """Also gives the dimensions beyond three, of which only the first position is read."""
    vertical, is_mesh = _vertical(result), CELL in dims and geometry_of(result).is_mesh
    roles: list[str | None] = [None, None, None]
    if {"k", "j", "i"} <= set(dims):
        roles = ["k", "j", "i"]
    elif is_mesh:
        roles[0] = CELL
    elif len(dims) == 1:
        roles[0] = dims[0]
    else:
        by_name = next((dim for dim in dims if dim.lower() in _DOWN), None)
        down = vertical.dim if vertical and vertical.dim else by_name
        for axis, dim in enumerate([down, _along(result, "y"), _along(result, "x")]):
            if dim in dims and dim not in roles:
                roles[axis] = dim
    spare = [dim for dim in dims if dim not in roles]
    for axis in (2, 1, 0):
        # Beside two known axes of a map, a further dimension is depth only if depth runs along it.
        is_depth = vertical and spare and spare[-1] in vertical.depth.dims
        named = _along(result, "x") and _along(result, "y")
        if roles[axis] is None and spare and not is_mesh and (axis or is_depth or not named):
            roles[axis] = spare.pop()
    names = tuple(dim or absent for dim, absent in zip(roles, _ABSENT, strict=True))
    sizes = tuple(result.sizes.get(dim, 1) for dim in names)
    if vertical and names[0] not in vertical.depth.dims:
        vertical = None
    shape = Shape(names, sizes, vertical, stored_chunks, is_mesh)
    return shape, [dim for dim in spare if result.sizes[dim] > 1]


def centres(result: xr.Dataset, shape: Shape) -> dict[str, xr.Variable]:
    """x, y and depth of each cell in metres, where three axes alone do not place the cells."""
    axes = horizontal(result, "x") and horizontal(result, "y") and horizontal_axes(result)
    if shape.vertical is None or not all(map(shape.has, range(3))):
        return {}
    depth = shape.vertical.depth.variable
    if axes and depth.ndim > 1:
        x, y = xr.Variable(axes.x_dim, axes.x), xr.Variable(axes.y_dim, axes.y)
        return {"x": x, "y": y, "depth": depth}
    positions = {name: result.coords.variables.get(name) for name in "xy"}
    in_metres = {
        n: v for n, v in positions.items() if v is not None and v.attrs.get("units") == "m"
    }
    if axes or len(in_metres) < 2 or any(each.ndim < 2 for each in in_metres.values()):
        return {}
    return in_metres | {"depth": depth}


def horizontal(result: xr.Dataset, axis: str) -> str | None:
    """The one-dimensional coordinate along x or y, unless that is ambiguous."""
    try:
        return horizontal_coordinate(result, axis)
    except InputError:
        return None


def _along(result: xr.Dataset, axis: str) -> str | None:
    name = horizontal(result, axis)
    if name:
        return str(result[name].dims[0])
    return axis if axis in result.dims else None


def _vertical(result: xr.Dataset) -> Vertical | None:
    """The depths of cells, left unread where they are many."""
    large = {
        name: values.chunk(dict(zip(values.dims, slab(values.shape, BLOCK_CELLS), strict=True)))
        for name, values in result.coords.variables.items()
        if values.ndim > 1 and values.size > BLOCK_CELLS
    }
    try:
        return vertical_axis(result.coords.to_dataset().assign_coords(large))
    except InputError:  # such an axis is drawn with its own name and values
        return None
