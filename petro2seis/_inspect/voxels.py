"""The voxels of a first cube: for a field, for a small mesh, for a section or for a well."""

from collections.abc import Iterator
from math import ceil, prod

import numpy as np
import xarray as xr

from petro2seis._config.cube import CubeSection
from petro2seis._cube.placement import count_samples, place_cube, source_of
from petro2seis._cube.volume import volume_ratio
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.mesh_extent import MeshExtent
from petro2seis._grid.regular import MapFrame
from petro2seis._inspect.lines import Line

_STEPS = (1, 2, 5, 10, 25, 50, 100, 200, 500)  # m
_WIDTH, _HEIGHT = 25, 5  # m, of a voxel, unless the model is too large or too small for that
_WELL_STEP = 10  # m
_FEWEST_ACROSS = 10  # voxels, over a small model
_ENOUGH_ACROSS = 100  # voxels; half of one at each side is then 1% of the volume
_MOST_LINES, _VOLUME_ERROR = 16, 0.019  # along a voxel; and just within the check's limit
_MOST_VOXELS = 20e6
_ADVICE = "m; set what your solver needs"


class Voxels:
    """`centres` is the box around the cells' centres on the map, as (x or y, low or high)."""

    def __init__(self, grid: xr.Dataset, centres: np.ndarray) -> None:
        self._grid, self._lengths = grid, np.ptp(centres, axis=1)
        self._rotation, self._finest = 0.0, _WIDTH
        self.depths: list[float] = []
        """The top and base of a mesh, whose outer cells may reach far beyond their centres."""
        self._is_well = geometry_of(grid).has_rows
        if geometry_of(grid).is_mesh:
            extent = MeshExtent(grid)
            box = extent.bounds(extent.frame)
            self._is_section, self._rotation = bool(extent.section), extent.frame.rotation
            self._lengths, self.depths = np.ptp(box[:2], axis=1), box[2].tolist()
            self._finest = _step_within(self._lengths.min(), _WIDTH)
        else:
            self._is_section = bool(self._lengths.min() < 1e-4 * self._lengths.max())
            if self._is_section:
                self._rotation = 90.0 * int(self._lengths.argmax())
                frame = MapFrame(rotation=self._rotation)
                self._lengths = np.ptp(source_of(grid, (1, 1, 1)).bounds(frame)[:2], axis=1)

    def lines(self, base: int, margin: int) -> Iterator[Line]:
        """The keys that place a cube from the surface down to `base`."""
        if self._is_well:  # equal steps suit the 2-D solvers as well as the 3-D ones
            yield Line("spacing", [_WELL_STEP] * 3, _ADVICE)
            yield Line("depth", f"[0, {base}]")
            yield Line("margin", margin, "m of level layers on each side of the well")
            return
        if self._is_section:
            yield from self._of_section(base)
            return
        volume = prod(self._lengths + 2 * margin) * base
        width = _least_step(self._finest, np.sqrt(volume / _HEIGHT / _MOST_VOXELS))
        yield Line("spacing", f"[{width}, {width}, {_HEIGHT}]", _ADVICE)
        yield from self._columns((width, width, _HEIGHT), base)
        yield Line("depth", f"[0, {base}]")
        yield Line("margin", margin)
        yield Line("sides", "extend", "the layers go on beyond the model, filled with brine")

    def _of_section(self, base: int) -> Iterator[Line]:
        """One row of voxels, whose step is the same along it and down, as 2-D solvers need.

        A margin would make it a slab.
        """
        length, width = self._lengths
        step = _least_step(_step_within(length / 4, _HEIGHT), np.sqrt(length * base / _MOST_VOXELS))
        spacing = step, max(step, ceil(width - 1e-3)), step
        yield Line("spacing", list(spacing), _ADVICE)
        yield from self._columns(spacing, base)
        if rotation := round(self._rotation, 6):
            yield Line("rotation", f"{rotation:.10g}", "along the section")
        yield Line("depth", f"[0, {base}]")

    def _columns(self, spacing: tuple[int, int, int], base: int) -> Iterator[Line]:
        """More lines in a voxel, if the usual ones would miss the volume of a small model."""
        axes = 1 if self._is_section else 2
        if (self._lengths / spacing[:2])[:axes].min() > _ENOUGH_ACROSS:
            return
        rotation = self._rotation if self._is_section else 0
        section = CubeSection(spacing=spacing, depth=(0, base), rotation=rotation)
        source, geometry = place_cube(self._grid, section)
        usual = count_samples(source, geometry)
        for factor in range(1, _MOST_LINES // max(usual) + 1):
            lines = factor * usual[0], usual[1] if self._is_section else factor * usual[1]
            if abs(volume_ratio(source, geometry, lines) - 1) < _VOLUME_ERROR:
                if factor > 1:
                    yield Line("columns", list(lines), "lines a voxel, to keep the model's volume")
                return


def _step_within(length: float, usual: int) -> int:
    """The usual step, or a finer one if this length would hold too few."""
    return max((s for s in _STEPS if s <= min(usual, length / _FEWEST_ACROSS)), default=_STEPS[0])


def _least_step(*limits: float) -> int:
    return next((step for step in _STEPS if step >= max(limits)), _STEPS[-1])
