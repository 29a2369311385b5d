"""The cube of a first configuration: the sea, the overburden, and the rock beside and below."""

from collections.abc import Iterator, Sequence
from math import ceil, isnan
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._cube.placement import with_both_map_axes
from petro2seis._grid.axes import horizontal_axes
from petro2seis._grid.kind import Kind, geometry_of
from petro2seis._inspect.contents import extent
from petro2seis._inspect.guesses import Guesses
from petro2seis._inspect.lines import Line, seen_from, under
from petro2seis._inspect.rock import SEA_BED, ShaleTrend
from petro2seis._inspect.voxels import Voxels
from petro2seis._inspect.wells import FEWEST_ROWS, GivenWell
from petro2seis._readers.surfaces.open import read_surface

_MARGIN, _BELOW = 500, 300  # m of rock beside and under the model
_PROBES = 40  # of a sea bed, along x and y
_SLOPES = (0.1, 1.5)  # m/s per m, that a trend is kept within


def has_shapes(grid: xr.Dataset) -> bool:
    """Whether the grid has cells that a cube could cut."""
    geometry = geometry_of(grid)
    return bool(geometry.has_corners or geometry.is_mesh or horizontal_axes(_on_the_map(grid)))


def _on_the_map(grid: xr.Dataset) -> xr.Dataset:
    return with_both_map_axes(grid) if len(geometry_of(grid).dims) == 2 else grid


class Earth:
    """What lies around a model, as far as a water depth and wells tell."""

    def __init__(
        self, guesses: Guesses, sea_bed: float | Path | None, wells: Sequence[GivenWell]
    ) -> None:
        grid, depth = guesses.grid, guesses.real_depth
        self._is_well = sea_bed is not None and geometry_of(grid).kind is Kind.well
        has_cells = self._is_well or has_shapes(grid)
        self.can_have_cube = bool(depth) and has_cells
        self.has_cube = self.can_have_cube and (sea_bed is not None or bool(wells))
        self.water_depth = 0.0
        """What burial counts from: the shallowest point of the sea bed."""
        self.overburden_wells: list[GivenWell] = []
        """Those with logs above the model, the longest first."""
        if sea_bed is not None and not self.can_have_cube:
            lack = "no depth that fits its pressure" if has_cells else "no cells to cut"
            raise InputError(
                f"{argument('water_depth')} asks for a cube, but the input has {lack}. "
                "Leave it out."
            )
        if not (depth and self.has_cube):
            return
        self._sea_bed, self._margin, self._top = sea_bed, _MARGIN, depth.low
        grid = _on_the_map(grid)
        spans = {} if self._is_well else extent(grid)
        self._box = np.array([spans.get(axis, [0, 0]) for axis in "xy"])
        self._voxels = Voxels(grid, self._box)
        top, deepest = self._voxels.depths or (self._top, depth.high_up_to(3 * depth.typical))
        self._base = 100 * ceil((deepest + _BELOW) / 100)
        depths = self._probe(sea_bed) if isinstance(sea_bed, Path) else np.array([sea_bed or 0.0])
        if depths.min() >= self._top or depths.min() > top:
            raise InputError(
                f"{argument('water_depth', sea_bed)} puts the sea bed at {depths.min():.0f} m, "
                f"below the model's top at {top:.0f} m. Check the units and datum of both."
            )
        self.water_depth = max(0.0, float(depths.min()))
        covered = {well: well.depth[self._above_model(well, "vp")] for well in wells}
        self.overburden_wells = sorted(
            (well for well, rows in covered.items() if len(rows) >= FEWEST_ROWS),
            key=lambda well: -np.ptp(covered[well]),
        )
        if wells and not self.overburden_wells:
            warn(f"no well has logs above the model's top at {self._top:.0f} m: a trend stands in")

    def _probe(self, path: Path) -> np.ndarray:
        """Depths of the sea bed over the cube, which does without a margin if it has to."""
        ways = "a file of depths, or a number here and then {file: ..., z: up} as the sea's base"
        surface = read_surface(path, ways=ways)
        # The cells, and then the voxels, reach beyond the centres that the box holds.
        for margin in (_MARGIN, 0):
            reach = 2 * margin
            axes = (np.linspace(low - reach, high + reach, _PROBES) for low, high in self._box)
            depths = surface.sample(*(axis.ravel() for axis in np.meshgrid(*axes)))
            if np.isfinite(depths).all():
                self._margin = margin
                return depths
        (west, east), (south, north) = self._box
        raise InputError(
            f"{path.name} does not cover the model, which spans x {west:.0f} to {east:.0f} and y "
            f"{south:.0f} to {north:.0f} m. Give a wider surface, or one depth."
        )

    def _above_model(self, well: GivenWell, name: str) -> np.ndarray:
        is_between = (well.depth > self.water_depth) & (well.depth < self._top)
        return np.asarray(is_between & np.isfinite(well.logs.get(name, np.nan)))

    def trend(self) -> ShaleTrend:
        """From the sea bed through the logs above the model, if there are any.

        They count by the share of the overburden that they span, so a hard cap rock cannot set it.
        """
        usual, slopes = ShaleTrend(), {}
        if not self.overburden_wells:
            return usual
        longest = self.overburden_wells[0]
        span = np.ptp(longest.depth[self._above_model(longest, "vp")])
        trust = span / (self._top - self.water_depth)
        for name, start in SEA_BED.items():
            gain = spread = 0.0
            for well in self.overburden_wells:
                if (rows := self._above_model(well, name)).any():
                    burial = well.depth[rows] - self.water_depth
                    gain += burial @ (well.logs[name][rows] - start)
                    spread += burial @ burial
            if spread:
                fitted = np.clip(gain / spread, *_SLOPES)
                slopes[name] = float(trust * fitted + (1 - trust) * getattr(usual, name))
        vp, in_proportion = slopes["vp"], slopes["vp"] * usual.vs / usual.vp
        # A steeper Vs would give no possible rock at depth.
        return ShaleTrend(
            vp, min(slopes.get("vs", in_proportion), 0.9 * vp), "drawn towards the logs"
        )

    def rock_gradient(self) -> float:
        """About what a metre of the cube's overburden weighs, in MPa."""
        from petro2seis.models import density, stress

        depths = np.linspace(self.water_depth, self._top, _PROBES)
        vp = SEA_BED["vp"] + self.trend().vp * (depths - self.water_depth)
        densities = np.array(density.gardner(vp, lithology="shale"))
        for well in self.overburden_wells[:1]:
            if (rows := self._above_model(well, "rho")).any():
                is_logged = (depths >= well.depth[rows].min()) & (depths <= well.depth[rows].max())
                densities[is_logged] = well.logs["rho"][rows].mean()
        return stress.GRAVITY * float(densities.mean()) / 1e6

    def cube(self, config: Path | None) -> Iterator[Line]:
        """What stands under `cube`."""
        if not self.has_cube:
            return
        yield from self._voxels.lines(self._base, self._margin)
        if self._is_well:
            yield Line("holes", "nearest", "GUESS: a gap in the logs is like the rock beside it")
        else:
            yield Line("holes", "{facies: overburden}", "GUESS: inactive cells are shale")
        land = "GUESS: on land, as no water depth was given" if self._sea_bed is None else ""
        yield from under("background", self._layers(config), land)

    def _layers(self, config: Path | None) -> Iterator[Line]:
        if sea_bed := self._sea_bed:
            base = seen_from(config, sea_bed) if isinstance(sea_bed, Path) else f"{sea_bed:g}"
            yield Line(f"- {{facies: sea, base: {base}}}", None)
        for well in self.overburden_wells[:1]:
            yield Line(
                "- well", seen_from(config, well.path), "stretched to follow the model's top"
            )
            if well.survey:
                yield Line("  survey", seen_from(config, well.survey))
            if well.head:
                yield Line("  head", well.head.datum if isnan(well.head.x) else list(well.head))
            if well.units:
                units = ", ".join(f"{name}: {unit}" for name, unit in well.units.items())
                yield Line("  units", f"{{{units}}}", "GUESS: from the values")
            yield Line("  facies", "overburden", "gives what the log lacks")
            yield Line("  base", '"layer:1"')
        yield Line("- {facies: overburden}", None)
