"""Everything about a cube that does not depend on the cells' values."""

import uuid
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._config.cube import CubeSection
from petro2seis._cube.background import Background, Recipes
from petro2seis._cube.intervals import Intervals, IntervalStore, ModelWindow, Tile
from petro2seis._cube.placement import Source, count_samples, place_cube
from petro2seis._grid.regular import CubeGeometry, MapFrame

# A block with fewer levels has longer runs in the file, but visits each column more often.
_LEVELS = 32
_INTERVALS_A_VOXEL = 2
_MOST_VOXELS = 1e13


@dataclass(eq=False)
class CubePlan:
    """Serves every date and scenario on one grid. Each process intersects a tile once."""

    source: Source
    geometry: CubeGeometry
    background: Background
    samples: tuple[int, int]
    block_shape: tuple[int, int, int]
    """Levels, rows and columns."""
    backus: bool
    nearest: bool
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __post_init__(self) -> None:
        self._store = IntervalStore()

    def __reduce__(self) -> Any:
        return _revive, ({each.name: getattr(self, each.name) for each in fields(self)},)

    def __dask_tokenize__(self) -> str:
        return self.token

    @property
    def sizes(self) -> dict[str, int]:
        return dict(zip("zyx", self.geometry.shape[::-1], strict=True))

    def describe(self) -> str:
        geometry = self.geometry
        shape, steps = (
            " x ".join(f"{n:.8g}" for n in v) for v in (geometry.shape, geometry.spacing)
        )
        turned = f", rotated {geometry.rotation:g} degrees" if geometry.rotation else ""
        first = ", ".join(f"{value:.10g}" for value in np.round(geometry.origin, 2))
        return f"{shape} voxels of {steps} m, the first at ({first}){turned}"

    def check_background(self, background: Recipes, *, with_q: bool = True) -> None:
        """Raise what `resample` would raise about the background."""
        self.background.profiles(background, with_q)

    def ranges(self, axis: str) -> list[range]:
        """The blocks along z, y or x."""
        size, step = self.sizes[axis], self.block_shape["zyx".index(axis)]
        return [range(start, min(start + step, size)) for start in range(0, size, step)]

    @cached_property
    def windows(self) -> dict[Tile, ModelWindow | None]:
        tiles = (Tile(y, x, self.samples) for y in self.ranges("y") for x in self.ranges("x"))
        return {tile: self.source.window(self.geometry, tile) for tile in tiles}

    def intervals(self, tile: Tile) -> Intervals:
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
        raise InputError(
            f"cube: {' x '.join(map(str, geometry.shape))} voxels take {voxels * 22e-12:.3g} TB a "
            "date, and will not fit on a disk or in a solver. Are 'spacing' and 'depth' in metres?"
        )
    samples = section.columns or count_samples(source, geometry)
    blocks = _block_shape(geometry, prod(samples) * source.shape[0], chunk_cells)
    choices = section.upscaling == "backus", section.holes == "nearest"
    # A misplaced cube would also miss the background's files, so that fault is looked for first.
    bare = Background([], section.input, geometry)
    plan = CubePlan(source, geometry, bare, samples, blocks, *choices)
    if not _meets_model(plan):
        raise InputError(
            f"cube: it misses the model. The cube spans {_span(_map_bounds(geometry))}; the model "
            f"spans {_span(source.bounds(MapFrame()))}. Correct the cube, or leave out 'origin', "
            "'shape', 'depth' and 'like' to fit it to the model."
        )
    plan.background = Background(section.background, section.input, geometry)
    return plan


def _block_shape(geometry: CubeGeometry, intervals: int, chunk_cells: int) -> tuple[int, int, int]:
    """About `chunk_cells` voxels, in whole rows, if a column with that many intervals allows."""
    nx, ny, nz = geometry.shape
    tile = max(
        1, min(chunk_cells // min(nz, _LEVELS), _INTERVALS_A_VOXEL * chunk_cells // intervals)
    )
    rows, columns = min(ny, max(1, tile // nx)), min(nx, tile)
    return min(nz, max(1, chunk_cells // (rows * columns))), rows, columns


def _meets_model(plan: CubePlan) -> bool:
    cube, model = plan.geometry.bounds, plan.source.bounds(plan.geometry.frame)
    if (cube[:, 0] >= model[:, 1]).any() or (cube[:, 1] <= model[:, 0]).any():
        return False
    if plan.source.surely_meets(plan.geometry):
        return True
    top, base = cube[2]
    for tile, window in plan.windows.items():
        if window and window.top < base and window.base > top:
            found = plan.intervals(tile)
            if ((found.tops < base) & (found.bases > top)).any():
                return True
    return False


def _map_bounds(geometry: CubeGeometry) -> np.ndarray:
    x, y, z = geometry.bounds
    east, north = geometry.to_map(x, y[:, None])
    return np.array([[east.min(), east.max()], [north.min(), north.max()], z])


def _span(bounds: np.ndarray) -> str:
    axes = zip(("x", "y", "depth"), bounds, strict=True)
    return ", ".join(f"{name} {low:.0f} to {high:.0f}" for name, (low, high) in axes) + " m"
