"""A map or a section before it is drawn, and the cells that it is taken from."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._grid.result import name_of
from petro2seis._plots.axes_space import AxesSpace
from petro2seis._plots.cell_space import NO_CORNERS, CellSpace, around_centres
from petro2seis._plots.outlines import CellShapes, Outlines
from petro2seis._plots.selection import Plotted
from petro2seis._plots.shape import Shape, Window, centres

Span = tuple[float, float]


class View(NamedTuple):
    """Outlines, and the way to a quantity's values in them."""

    title: str
    mesh: CellShapes
    values: Callable[[Plotted], np.ndarray]
    is_map: bool
    ends: Span | None = None
    """Of a section, where cells reach beyond its line."""
    note: str = ""


class Ground:
    """Where the cells of one state lie. `find_corners` is called only if cells need them."""

    def __init__(
        self, state: xr.Dataset, shape: Shape, find_corners: Callable[[], xr.Dataset | None]
    ) -> None:
        self.state, self.shape, self.name = state, shape, name_of(state)
        self._find_corners = find_corners

    @cached_property
    def cells(self) -> CellSpace | None:
        """If each cell has a position of its own."""
        if not centres(self.state, self.shape):
            return None
        return CellSpace(self.state, self.shape, self._find_corners())

    @cached_property
    def axes(self) -> AxesSpace:
        """For all other results."""
        return AxesSpace(self.state, self.shape)

    @cached_property
    def columns(self) -> Outlines | None:
        """The outlines in a horizon map of cells, from its eastings and northings."""
        east, north = (self.state.coords.variables.get(name) for name in ("easting", "northing"))
        if self.axes.on_map or east is None or north is None:
            return None
        top = (slice(0, 1), *self.shape.whole[1:])
        return around_centres(self.shape.read(east, top)[0], self.shape.read(north, top)[0])

    @property
    def note(self) -> str:
        """What the reader has to know about the outlines."""
        return NO_CORNERS if self.cells and self.cells.corners is None else ""

    def read(self, quantity: Plotted, window: Window) -> np.ndarray:
        """Its values in a window."""
        return quantity.values(lambda variable: self.shape.read(variable, window))

    def read_columns(
        self, quantity: Plotted, levels: slice, rows: np.ndarray, columns: np.ndarray
    ) -> np.ndarray:
        """Its values as (level, column)."""
        return quantity.values(lambda each: self.shape.read_columns(each, levels, rows, columns))

    def read_cells(self, quantity: Plotted, cells: np.ndarray) -> np.ndarray:
        """Its values in a list of cells, each a level, a row and a column."""
        k, top = cells[:, 0], int(cells[:, 0].min())
        columns, own = np.unique(cells[:, 1:], axis=0, return_inverse=True)
        values = self.read_columns(quantity, slice(top, int(k.max()) + 1), *columns.T)
        return values[k - top, own.ravel()]

    def slabs(self) -> list[Window]:
        """Windows of whole layers, few enough cells each to hold their corners."""
        layers, rows, columns = self.shape.sizes
        step = max(1, 2**17 // (rows * columns))
        starts = range(0, layers, step)
        return [(slice(k, min(k + step, layers)), *self.shape.whole[1:]) for k in starts]
