"""A run with local grid refinements, as a mesh of the cells that are not refined further."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import log, warn
from petro2seis._base.units import linear
from petro2seis._base.wording import joined
from petro2seis._dask import Slices, lazy_array
from petro2seis._grid.corner_point import PillarGeometry, along_pillars
from petro2seis._grid.mesh import CELL, CellType
from petro2seis._readers.eclipse import keywords
from petro2seis._readers.eclipse.cells import CellArray
from petro2seis._readers.mesh import mesh_coordinates

# The sides along (k, j, i) of a hexahedron's corners, in VTK's order.
_CORNERS = [(k, j, i) for k in (0, 1) for j, i in ((0, 0), (0, 1), (1, 1), (1, 0))]
# Arrays that measure a cell, so that a host's value is not its children's.
_MEASURES = {"DEPTH", "TOPS", "BOTTOMS", "DX", "DY", "DZ", "DZNET"}


class Level(NamedTuple):
    """The global grid, or one refinement."""

    name: str
    geometry: PillarGeometry
    active: np.ndarray
    arrays: Mapping[str, CellArray]
    parent: "Level | None" = None
    hosts: np.ndarray = np.empty(0, int)
    """The flat index in the parent of each cell's host."""

    def has(self, name: str, date: int | None) -> bool:
        """Whether the run wrote an array for this level, at a date if the array has dates."""
        array = self.arrays.get(name)
        return array is not None and (date is None or date in (array.dates or ()))

    def values(self, name: str, date: int | None, cells: np.ndarray) -> np.ndarray:
        """Of cells by flat index. What a refinement lacks is measured, or else the hosts'."""
        if self.parent and not self.has(name, date):
            if name in _MEASURES:
                return self._measured(name, cells)
            if keywords.is_amount(name):
                return np.full(len(cells), np.nan)
            return self.parent.values(name, date, self.hosts[cells])
        _, ny, nx = self.active.shape
        first, last = int(cells.min()) // (ny * nx), int(cells.max()) // (ny * nx)
        block: Slices = (slice(first, last + 1), slice(0, ny), slice(0, nx))
        if date is not None:
            block = (slice(date, date + 1), *block)
        return self.arrays[name].read(block).ravel()[cells - first * ny * nx]

    def _measured(self, name: str, cells: np.ndarray) -> np.ndarray:
        """As simulators do: between the middles of opposite faces, with DX and DY on the map."""
        corners, sides = self.corners(cells), np.array(_CORNERS)

        def middles(axis: int) -> list[np.ndarray]:
            return [corners[:, sides[:, axis] == side].mean(axis=1) for side in (0, 1)]

        if name in ("DX", "DY"):
            near, far = middles(2 if name == "DX" else 1)
            metres = np.hypot(*(far - near).T[:2])
        else:
            top, base = (middle[:, 2] for middle in middles(0))
            depths = {"TOPS": top, "BOTTOMS": base, "DEPTH": (top + base) / 2}
            metres = depths.get(name, abs(base - top))
        if name == "DZNET" and self._whole.has("NTG", None):
            metres = metres * self.values("NTG", None, cells)
        return metres / linear(self._whole.arrays[name].attrs["units"], "m")[0]

    @property
    def _whole(self) -> "Level":
        return self.parent._whole if self.parent else self

    def corners(self, cells: np.ndarray) -> np.ndarray:
        """Of cells by flat index, on (cell, corner, xyz)."""
        geometry = self.geometry
        k, j, i = np.unravel_index(cells, geometry.shape)
        depths = geometry.corner_depth((slice(0, geometry.shape[0]),))
        corners = np.empty((len(cells), len(_CORNERS), 3))
        for at, (k_side, j_side, i_side) in enumerate(_CORNERS):
            corners[:, at, 2] = depth = depths[k, k_side, j, j_side, i, i_side]
            pillars = geometry.pillars[j + j_side, i + i_side]
            for axis in (0, 1):
                corners[:, at, axis] = along_pillars(pillars, axis, depth)
        return corners

    def global_indices(self, cells: np.ndarray) -> np.ndarray:
        """The (k, j, i) of the cells of the global grid that hold these."""
        if self.parent:
            return self.parent.global_indices(self.hosts[cells])
        return np.transpose(np.unravel_index(cells, self.active.shape))


class _Leaves(NamedTuple):
    """The cells of one level that host no others, and their place in the mesh."""

    level: Level
    cells: np.ndarray
    start: int


def _leaves(levels: Sequence[Level]) -> Iterator[_Leaves]:
    start = 0
    for level in levels:
        is_leaf = np.ones(level.active.size, bool)
        for child in levels:
            if child.parent is level:
                is_leaf[child.hosts] = False
        if (cells := np.flatnonzero(is_leaf)).size:
            yield _Leaves(level, cells, start)
            start += len(cells)


def _read(parts: Sequence[_Leaves], name: str, dtype: type, block: Slices) -> np.ndarray:
    date, wanted = block[0].start if len(block) > 1 else None, block[-1]
    pieces = []
    for level, cells, start in parts:
        if (own := cells[max(0, wanted.start - start) : max(0, wanted.stop - start)]).size:
            pieces.append(np.where(level.active.flat[own], level.values(name, date, own), np.nan))
    values: np.ndarray = np.concatenate(pieces, dtype=dtype)
    return values if date is None else values[None]


def _tell_of_lacks(levels: Sequence[Level], path: Path) -> None:
    """A warning for the arrays that a conversion rests on, and a note for the others."""
    whole, *refinements = levels
    lacks = [
        (level.name, name)
        for level in refinements
        for name, array in whole.arrays.items()
        if name not in _MEASURES and not keywords.is_amount(name)
        if not all(level.has(name, date) for date in array.dates or (None,))
    ]
    essential = [(owner, name) for owner, name in lacks if name in keywords.ESSENTIAL]
    others = [lack for lack in lacks if lack not in essential]
    for own, tell in ((essential, warn), (others, log.info)):
        if own:
            owners, names = (joined(dict.fromkeys(words)) for words in zip(*own, strict=True))
            tell(
                f"{path.stem} lacks {names} in {owners} at some or all dates. "
                "There the local cells take the values of their hosts."
            )


def leaf_mesh(levels: Sequence[Level], dates: int, path: Path, chunk_cells: int) -> xr.Dataset:
    """The arrays of the global grid, which is the first level, on the leaves of all levels."""
    _tell_of_lacks(levels, path)
    parts = list(_leaves(levels))
    nodes = np.concatenate([part.level.corners(part.cells) for part in parts]).reshape(-1, 3)
    coordinates = mesh_coordinates(
        nodes,
        np.arange(len(nodes)).reshape(-1, len(_CORNERS)),
        CellType.hexahedron,
        path,
        indices=np.concatenate([part.level.global_indices(part.cells) for part in parts]),
    )
    active = np.concatenate([part.level.active.flat[part.cells] for part in parts])
    coordinates["active"] = xr.Variable(CELL, active, {"long_name": "cell is active"})
    variables = {}
    for name, array in levels[0].arrays.items():
        sizes = ({"time": dates} if array.dates else {}) | {CELL: len(active)}
        chunks = (1, chunk_cells) if array.dates else chunk_cells
        read = partial(_read, parts, name, array.dtype)
        values = lazy_array(read, list(sizes.values()), array.dtype, chunks)
        variables[name] = xr.Variable(list(sizes), values, array.attrs)
    return xr.Dataset(variables, coordinates)
