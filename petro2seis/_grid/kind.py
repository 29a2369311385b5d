"""What kind of grid a Dataset is. It is decided here, and everything else asks."""

from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._grid.axes import HORIZONTAL_NAMES, Vertical, time_dimension, vertical_axis
from petro2seis._grid.corner_point import CELL_DIMS, has_cell_centres
from petro2seis._grid.mesh import CELL, has_mesh

# A well may bend, but a list of cells crosses the same ground again for each row and layer.
_MOST_WINDING = 4.0
# The rows of a well follow one another, so their thicknesses add up to about its depth range.
_MOST_OVERLAP = 1.5
_STATE_DIMS = ("scenario", "angle")


class Kind(Enum):
    """The value is what a message calls it."""

    corner_point = "simulator cells"
    mesh = "a mesh"
    regular = "a regular grid"
    well = "a well"
    cell_list = "a list of cells"
    table = "a table"


class Decision(NamedTuple):
    """A kind, and why: a clause that completes 'it is a table, as ...'."""

    kind: Kind
    reason: str


class Geometry:
    """The kind of a grid, a result or a product of one.

    Only telling a well from a list of cells reads anything: the positions of the rows.
    """

    def __init__(self, ds: xr.Dataset) -> None:
        self._ds = ds

    @property
    def is_corner_point(self) -> bool:
        """Whether the cells are counted by (k, j, i). Properties with no grid file are too."""
        return set(CELL_DIMS) <= set(self._ds.dims)

    @property
    def is_mesh(self) -> bool:
        """Whether the cells have free corners. A result on a mesh keeps them."""
        return has_mesh(self._ds)

    @property
    def has_centres(self) -> bool:
        """Whether (k, j, i) cells have their positions, as a result on them does."""
        return has_cell_centres(self._ds)

    @property
    def has_corners(self) -> bool:
        """Whether (k, j, i) cells have their pillars and corner depths, as an input does."""
        return "pillars" in self._ds.variables and "corner_depth" in self._ds.variables

    @cached_property
    def dims(self) -> tuple[str, ...]:
        """The dimensions that tell one cell from another."""
        if self.is_corner_point:
            return CELL_DIMS
        if self.is_mesh:
            return (CELL,)
        ds = self._ds
        others: set[object] = {time_dimension(ds), *_STATE_DIMS}
        for variable in ds.variables.values():
            if (bounds := variable.attrs.get("bounds")) in ds.variables:
                others |= set(ds[bounds].dims) - set(variable.dims)
        return tuple(str(dim) for dim in ds.dims if dim not in others)

    @property
    def has_rows(self) -> bool:
        """Whether it is a well, a list of cells or a table. Nothing is read to tell."""
        return len(self.dims) <= 1 and not self.is_mesh

    @cached_property
    def decision(self) -> Decision:
        """The kind, with the reason for it."""
        if self.is_corner_point:
            return Decision(Kind.corner_point, "it has the dimensions k, j and i")
        if self.is_mesh:
            return Decision(Kind.mesh, "its cells have nodes")
        if not self.has_rows:
            return Decision(Kind.regular, f"it has the dimensions {', '.join(self.dims)}")
        return _kind_of_rows(self._first_date())

    @property
    def kind(self) -> Kind:
        """Corner-point cells, a mesh, a regular grid, a well, a list of cells or a table."""
        return self.decision.kind

    @property
    def title(self) -> str:
        """The kind in words, with the reason where that is not plain to see."""
        if self.kind in (Kind.cell_list, Kind.table):
            return f"{self.kind.value} ({self.decision.reason})"
        return self.kind.value

    @property
    def has_columns(self) -> bool:
        """Whether cells lie one under another along a dimension, wherever depths are known."""
        return self.kind in (Kind.corner_point, Kind.regular, Kind.well)

    def _first_date(self) -> xr.Dataset:
        time = time_dimension(self._ds)
        return self._ds.isel({time: 0}) if time else self._ds


def geometry_of(ds: xr.Dataset) -> Geometry:
    """The kind of grid that a Dataset is, and what it knows of its cells' shapes."""
    return Geometry(ds)


def _kind_of_rows(ds: xr.Dataset) -> Decision:
    if "twt" in ds.dims:
        return Decision(Kind.well, "it is one trace")
    try:
        vertical = vertical_axis(ds)
    except InputError as error:
        return Decision(Kind.table, str(error).rstrip("."))
    if vertical is None or vertical.depth.ndim != 1:
        return Decision(Kind.table, "its rows have no depths")
    across = _map_positions(ds, vertical)
    if across.size and _winds(np.vstack([across, vertical.depth.values])):
        return Decision(Kind.cell_list, "its rows jump about the map, and follow no path")
    if vertical.dim is None:
        return Decision(Kind.table, "its depths are not in order")
    if _overlaps(vertical):
        return Decision(Kind.cell_list, "its rows are too thick to lie one under another")
    return Decision(Kind.well, "its rows go down one path")


def _map_positions(ds: xr.Dataset, vertical: Vertical) -> np.ndarray:
    """A line for each of x and y that the rows have."""
    names = [name for name in ds.variables if str(name).lower() in HORIZONTAL_NAMES]
    along = [ds[name] for name in names if ds[name].dims == vertical.depth.dims]
    return np.array([each.values for each in along if each.dtype.kind in "iuf"], float)


def _winds(positions: np.ndarray) -> bool:
    known = positions[:, np.isfinite(positions).all(axis=0)]
    if known.shape[1] < 3:
        return False
    length = np.linalg.norm(np.diff(known), axis=0).sum()
    return bool(length > _MOST_WINDING * np.linalg.norm(np.ptp(known, axis=1)))


def _overlaps(vertical: Vertical) -> bool:
    if vertical.thickness is None:
        return False
    depth, thickness = vertical.depth.values, vertical.thickness.values
    known = np.isfinite(depth + thickness)
    if not known.any():
        return False
    extent = np.ptp(depth[known]) + thickness[known].max()
    return bool(thickness[known].sum() > _MOST_OVERLAP * extent)
