"""Everything about a cube that does not depend on the cells' values."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.wording import box_in_words
from petro2seis._config.cube import CubeSection, HoleFill
from petro2seis._cube.background import Background, Profiles, Recipes, trend
from petro2seis._cube.intervals import Intervals, IntervalStore, Tile, no_intervals
from petro2seis._cube.mesh_structure import structure_of
from petro2seis._cube.placement import count_samples, place_cube
from petro2seis._cube.sources.protocol import CubeSource, ModelWindow
from petro2seis._cube.structure import Structure
from petro2seis._cube.volume import columns_over, shared_box, volume_ratio
from petro2seis._grid.regular import CubeGeometry, MapFrame
from petro2seis.models._layering import VISCOELASTIC, Medium, Upscaling

# A block with fewer levels has longer runs in the file, but visits each column more often.
_LEVELS = 32
# A block goes through all the intervals of its columns, whichever levels it has. So it takes
# fewer columns and more levels where those are many, as long as its runs stay long.
_USUAL_INTERVALS_A_VOXEL, _MOST_INTERVALS_A_VOXEL = 0.5, 2
_LONG_RUN = 4096  # columns
_MOST_VOXELS = 1e13
_BYTES_A_VOXEL = 22  # five properties and the flags


@dataclass(eq=False)
class CubePlan:
    """Serves every date and scenario on one grid. Each process intersects a tile once."""

    source: CubeSource
    geometry: CubeGeometry
    background: Background
    samples: tuple[int, int]
    """The vertical lines in a voxel, along x and y."""
    block_shape: tuple[int, int, int]
    """Levels, rows and columns."""
    upscaling: Upscaling
    holes: str | HoleFill
    structure: Structure | None = None
    """The maps of the model's layers, if the sides or the background need them."""
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __post_init__(self) -> None:
        self._store = IntervalStore()

    def __reduce__(self) -> Any:
        return _revive, ({item.name: getattr(self, item.name) for item in fields(self)},)

    def __dask_tokenize__(self) -> str:
        return self.token

    @property
    def sizes(self) -> dict[str, int]:
        """The number of voxels along z, y and x."""
        return dict(zip("zyx", self.geometry.shape[::-1], strict=True))

    @property
    def intervals_a_column(self) -> int:
        """About how many cells the lines of one column of voxels pass."""
        return prod(self.samples) * self.source.cells_a_line

    @property
    def columns_over_model(self) -> int:
        """Those of the cube that lie in the box around the model."""
        sides = np.ptp(shared_box(self.source, self.geometry), axis=1)
        return int(np.ceil(sides / self.geometry.spacing[:2]).prod())

    def describe(self) -> str:
        """The cube's size and position in words."""
        geometry = self.geometry
        shape = " x ".join(f"{count:.8g}" for count in geometry.shape)
        steps = " x ".join(f"{step:.8g}" for step in geometry.spacing)
        turned = f", rotated {geometry.rotation:g} degrees" if geometry.rotation else ""
        first = ", ".join(f"{value:.10g}" for value in np.round(geometry.origin, 2))
        return f"{shape} voxels of {steps} m, the first at ({first}){turned}"

    def check_background(self, background: Recipes, medium: Medium = VISCOELASTIC) -> None:
        """Raise what `resample` would raise about the background of a cube of this medium."""
        self.profiles(background, medium)

    def profiles(self, recipes: Recipes, medium: Medium) -> Profiles:
        """The rock of the background, and of the facies that fills holes."""
        profiles = self.background.profiles(recipes, medium, self.upscaling)
        if not isinstance(self.holes, HoleFill):
            return profiles
        depths = self.geometry.z.clip(*self.source.bounds(self.geometry.frame)[2])
        try:
            return replace(profiles, hole=trend(self.holes.facies, depths, recipes, medium))
        except InputError as error:
            raise InputError(f"cube.holes: {error}") from None

    @cached_property
    def volume_ratio(self) -> float:
        """The model's rock volume in the cube, over that of its cells inside the cube's bounds."""
        tiles = (tile for tile in self.tiles() if self.source.window(self.geometry, tile))
        return volume_ratio(self.source, self.geometry, self.samples, map(self.intervals, tiles))

    def thinned(self, section: CubeSection, most: int) -> "CubePlan":
        """The plan of a few whole columns, spread over the model: at `most` so many an axis."""
        counts = [min(count, most) for count in self.geometry.shape[:2]]
        # The background's files need reach no further than the cube's outermost nodes.
        last = [[self.geometry.x[-1]], [self.geometry.y[-1]]]
        box = shared_box(self.source, self.geometry).clip(0, last) + np.array([-1e-6, 1e-6])
        geometry = columns_over(self.geometry, box, counts)
        return replace(
            self,
            geometry=geometry,
            background=Background(section.background, section.input, geometry, self.structure),
            samples=(1, 1),
            block_shape=geometry.shape[::-1],
            token=uuid.uuid4().hex,
        )

    def ranges(self, axis: str) -> list[range]:
        """The blocks along z, y or x."""
        size, step = self.sizes[axis], self.block_shape["zyx".index(axis)]
        return [range(start, min(start + step, size)) for start in range(0, size, step)]

    @cached_property
    def windows(self) -> dict[Tile, ModelWindow | None]:
        """Every tile, with the part of the model that it can meet."""
        return {tile: self.source.window(self.geometry, tile) for tile in self.tiles()}

    def tiles(self) -> Iterator[Tile]:
        """The tiles, one at a time: a mistyped spacing can make millions."""
        rows, columns = self.ranges("y"), self.ranges("x")
        return (Tile(y, x, self.samples) for y in rows for x in columns)

    def intervals(self, tile: Tile) -> Intervals:
        """Where a tile's lines pass through the cells."""
        if self.structure and not self.source.window(self.geometry, tile):
            return no_intervals(tile)
        intersect = partial(self.source.intersect, self.geometry, tile)
        return self._store.get(tile, intersect) if self.source.dear_to_intersect else intersect()


_revived: dict[str, CubePlan] = {}


def _revive(state: dict[str, Any]) -> CubePlan:
    """A worker keeps the plans that it last saw, so that their intervals outlive one graph."""
    plan = _revived.setdefault(state["token"], CubePlan(**state))
    for token in list(_revived)[:-2]:
        _revived.pop(token, None)
    return plan


def plan_cube(grid: xr.Dataset, section: CubeSection, *, chunk_cells: int) -> CubePlan:
    """Place the cube and check it. This reads the grid's geometry, and none of its variables."""
    source, geometry = place_cube(grid, section)
    if (voxels := prod(geometry.shape)) > _MOST_VOXELS or max(geometry.shape) > 1e7:
        terabytes = voxels * _BYTES_A_VOXEL / 1e12
        raise InputError(
            f"cube: {' x '.join(map(str, geometry.shape))} voxels take {terabytes:.3g} TB a "
            "date, and will not fit on a disk or in a solver. Are 'spacing' and 'depth' in metres?"
        )
    samples = section.columns or count_samples(source, geometry)
    blocks = block_shape(geometry, prod(samples) * source.cells_a_line, chunk_cells)
    # A misplaced cube would also miss the background's files, so that fault is looked for first.
    bare = Background([], section.input, geometry)
    plan = CubePlan(source, geometry, bare, samples, blocks, section.upscaling, section.holes)
    if not _meets_model(plan):
        raise InputError(
            f"cube: it misses the model. The cube spans {box_in_words(_map_bounds(geometry))}; "
            f"the model spans {box_in_words(source.bounds(MapFrame()))}. Correct the cube, or "
            "leave out 'origin', 'shape', 'depth' and 'like' to fit it to the model."
        )
    if section.sides == "extend" or any(isinstance(each.base, str) for each in section.background):
        plan.structure = structure_of(source, geometry)
    plan.background = Background(section.background, section.input, geometry, plan.structure)
    return plan


def block_shape(geometry: CubeGeometry, intervals: int, chunk_cells: int) -> tuple[int, int, int]:
    """About `chunk_cells` voxels, in whole rows, if a column with that many intervals allows."""
    nx, ny, nz = geometry.shape
    by_voxels = chunk_cells // min(nz, _LEVELS)
    usual = max(_LONG_RUN, int(_USUAL_INTERVALS_A_VOXEL * chunk_cells / intervals))
    tile_size = max(1, min(by_voxels, usual, _MOST_INTERVALS_A_VOXEL * chunk_cells // intervals))
    rows, columns = min(ny, max(1, tile_size // nx)), min(nx, tile_size)
    levels = min(nz, max(1, chunk_cells // (rows * columns)))
    return levels, rows, columns


def _meets_model(plan: CubePlan) -> bool:
    cube, model = plan.geometry.bounds, plan.source.bounds(plan.geometry.frame)
    if (cube[:, 0] >= model[:, 1]).any() or (cube[:, 1] <= model[:, 0]).any():
        return False
    if plan.source.surely_meets(plan.geometry):
        return True
    top, base = cube[2]
    for tile in plan.tiles():
        window = plan.source.window(plan.geometry, tile)
        if window and window.reaches(top, base):
            intervals = plan.intervals(tile)
            if ((intervals.tops < base) & (intervals.bases > top)).any():
                return True
    return False


def _map_bounds(geometry: CubeGeometry) -> np.ndarray:
    x, y, z = geometry.bounds
    east, north = geometry.to_map(x, y[:, None])
    return np.array([[east.min(), east.max()], [north.min(), north.max()], z])
