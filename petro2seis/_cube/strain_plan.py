"""Where a cube's strain is worked out: its own voxels, carried on until they hold every cell."""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor, prod

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._config.cube import StrainSection
from petro2seis._cube.half_space import HalfSpace, LatticeAxis
from petro2seis._cube.intervals import Tile
from petro2seis._cube.plan import CubePlan
from petro2seis._cube.volume import shared_box
from petro2seis._grid.regular import CubeGeometry

_SLAB = 32  # levels
_SPECTRUM = 11  # bytes a column, once a map is padded
_OTHER_SPECTRA = 16  # that a task holds besides those of its levels
_MOST_COLUMNS = 4e6  # for a lattice that is far wider than its cube
_PROBES = 64  # along each axis, for the mean depth of the sea floor
_SLACK = 1e-3  # of a voxel


@dataclass(eq=False)
class StrainPlan:
    """The lattice. Its rows, columns and levels are numbered as the cube's, so may be negative."""

    cube: CubePlan
    section: StrainSection
    has_sea: bool
    """Whether the background's first layer is water."""
    surface: float
    """The depth of the free surface."""
    rows: list[range]
    columns: list[range]
    slabs: list[range]
    """The levels that reach below the free surface, in pieces that no block's edge cuts."""
    levels_above: range
    """The others, in which nothing may compact."""
    half_space: HalfSpace

    @property
    def tiles(self) -> list[Tile]:
        """The cube's own, whose intervals are kept, and those around them."""
        return [Tile(y, x, self.cube.samples) for y in self.rows for x in self.columns]

    @property
    def state_bytes(self) -> int:
        """What the tasks of one state hand on: the cells' strain, the slabs' sums and the field."""
        top, base = self.cube.source.bounds(self.cube.geometry.frame)[2]
        levels = ceil((base - top) / self.half_space.dz) + 1
        sums = 2 * _SPECTRUM * (levels // _SLAB + 2)
        return self._columns * (4 * levels + sums) + 4 * prod(self.cube.geometry.shape)

    @property
    def slab_bytes(self) -> int:
        """What one task needs to work out a slab: two maps and two spectra a level."""
        return self._columns * (_SLAB * (8 + 2 * _SPECTRUM) + _OTHER_SPECTRA * _SPECTRUM)

    @property
    def _columns(self) -> int:
        return self.half_space.y.size * self.half_space.x.size

    def depth_of(self, levels: range) -> float:
        """Of their top, below the free surface."""
        return float(self.cube.geometry.edges(levels)[0]) - self.surface

    def within(self, tile: Tile) -> tuple[slice, slice]:
        """A tile's place in a map of the lattice."""
        y, x = self.rows[0].start, self.columns[0].start
        rows, columns = tile.rows, tile.columns
        return slice(rows.start - y, rows.stop - y), slice(columns.start - x, columns.stop - x)

    @property
    def of_cube(self) -> tuple[slice, slice]:
        """The cube's place in a map of the lattice."""
        return self.within(Tile(range(self.cube.sizes["y"]), range(self.cube.sizes["x"])))

    def sea_floor(self, tile: Tile) -> np.ndarray:
        """Its depth on (y, x). Without a layer of sea, that of the free surface."""
        shape = len(tile.rows), len(tile.columns)
        if not self.has_sea:
            return np.full(shape, self.surface)
        centres = Tile(tile.rows, tile.columns).lines(self.cube.geometry)
        return self.cube.background.first_base(*centres).reshape(shape)


def plan_strain(cube: CubePlan, section: StrainSection, *, has_sea: bool) -> StrainPlan:
    """Lay out the lattice, and find the free surface."""
    geometry, endless = cube.geometry, _endless_axes(cube)
    x, y, z = (_span(geometry, n, cube.source.bounds(geometry.frame)[n]) for n in range(3))
    surface = section.surface
    if surface is None:
        surface = _mean_sea_floor(cube) if has_sea else 0.0
    _, height, width = cube.block_shape
    rows = [range(1)] if "y" in endless else _pieces(y, cube.ranges("y"), height)
    columns = [range(1)] if "x" in endless else _pieces(x, cube.ranges("x"), width)
    ny, nx = (sum(map(len, pieces)) for pieces in (rows, columns))
    dx, dy, dz = geometry.spacing
    if nx * ny > max(_MOST_COLUMNS, 2 * cube.sizes["x"] * cube.sizes["y"]):
        raise InputError(
            f"cube.strain: every cell acts on the cube, and at this spacing the model spans {nx} x "
            f"{ny} columns, which is too many. Choose a wider cube.spacing along x and y."
        )
    first = floor((surface - geometry.bounds[2, 0]) / dz + _SLACK)
    slabs = [
        range(start, min(start + _SLAB, piece.stop))
        for piece in _pieces(z, cube.ranges("z"), _SLAB)
        for start in range(max(piece.start, first), piece.stop, _SLAB)
    ]
    axes = LatticeAxis(ny, dy, "y" in endless), LatticeAxis(nx, dx, "x" in endless)
    half_space = HalfSpace(*axes, dz, section.poisson)
    above = range(z.start, min(first, z.stop))
    return StrainPlan(cube, section, has_sea, surface, rows, columns, slabs, above, half_space)


def _span(geometry: CubeGeometry, axis: int, model: np.ndarray) -> range:
    """The voxels along an axis that hold both the cube and the model."""
    low, high = (model - geometry.bounds[axis, 0]) / geometry.spacing[axis]
    return range(min(floor(low + _SLACK), 0), max(ceil(high - _SLACK), geometry.shape[axis]))


def _pieces(span: range, own: list[range], step: int) -> list[range]:
    """The cube's own blocks along an axis, and pieces of about their size on either side."""
    step = max(step, _SLAB)
    before, after = range(span.start, 0, step), range(own[-1].stop, span.stop, step)
    starts = [*before, *(block.start for block in own), *after, span.stop]
    return [range(*ends) for ends in pairwise(starts)]


def _endless_axes(cube: CubePlan) -> set[str]:
    """The axes along which a section was extruded. It then strains as an endless one."""
    axes = set()
    for n in cube.source.extruded_along:
        across = abs(cube.source.cell_sides(cube.geometry.frame)[1 - n].mean(axis=0))
        if across.min() > 0.02 * across.max():
            raise InputError(
                "cube.strain: the model is a section, which must lie along an axis of the cube. "
                "Set `cube.rotation: auto`."
            )
        axes.add("xy"[across.argmax()])
    return axes


def _mean_sea_floor(cube: CubePlan) -> float:
    """Over the model, as far as the cube covers it."""
    x, y = (np.linspace(low, high, _PROBES) for low, high in shared_box(cube.source, cube.geometry))
    return float(cube.background.first_base(*map(np.ravel, np.meshgrid(x, y))).mean())
