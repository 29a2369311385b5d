"""The layers around the model: their bounds, and their rock at each level of the cube."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, raise_all, warn
from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._base.quantities import THOMSEN
from petro2seis._config.cube import BackgroundLayer, SurfaceFile, layer_number
from petro2seis._config.input_options import InputOptions
from petro2seis._cube.blend import Layers, to_terms
from petro2seis._cube.intervals import Intervals, Tile
from petro2seis._cube.logs import KNEE, LayerLog, LogProfile
from petro2seis._cube.regional import RegionalProperty, describe_fault, is_impossible, open_regional
from petro2seis._cube.segments import SLIVER
from petro2seis._cube.structure import LayerTop, Structure
from petro2seis._grid.regular import CubeGeometry
from petro2seis._readers.surfaces.open import read_surface
from petro2seis._readers.surfaces.shapes import Scattered, Surface
from petro2seis._xarray import axis_of
from petro2seis.models._layering import ELASTIC, Medium, Upscaling

# Given a facies and a Dataset with the coordinate `depth`: its properties and flags there.
Recipes = Callable[[str, xr.Dataset], xr.Dataset]

_MOST_PROBES = 1500  # along each axis, to find the depths that a surface spans


@dataclass(frozen=True)
class Profiles:
    """The recipes' part of the background. What regional models supply is NaN in it."""

    medium: Medium
    rocks: np.ndarray
    """On (layer, property, level)."""
    flags: np.ndarray
    """On (layer, level)."""
    logs: dict[int, LogProfile] = field(default_factory=dict)
    """Of the layers that have a well."""
    hole: dict[str, np.ndarray] = field(default_factory=dict)
    """The properties and flags at each level of the facies that fills holes, if one does."""

    def by_name(self, rocks: np.ndarray) -> dict[str, np.ndarray]:
        """Views of an array whose first axis is the medium's properties."""
        return dict(zip(self.medium.properties, rocks, strict=True))


@dataclass
class _OpenLayer:
    facies: str | None
    base: float | Surface | LayerTop
    base_file: Path | None
    regional: dict[str, RegionalProperty]
    """The properties that come from files."""
    log: LayerLog | None = None
    levels: range = range(0)
    """The levels that it reaches, somewhere in the cube."""
    depths: np.ndarray | None = None
    """For every level, the depth at which its rock is taken."""


class Background:
    """The layers of `cube.background`, with their files open. It is false if there are none."""

    def __init__(
        self,
        layers: list[BackgroundLayer],
        options: InputOptions,
        geometry: CubeGeometry,
        structure: Structure | None = None,
    ) -> None:
        self._geometry = geometry
        self._layers, faults = [], []
        for n, layer in enumerate(layers):
            try:
                self._layers.append(_open(layer, options, structure))
            except InputError as error:
                faults.append(f"cube.background.{n}: {error}")
        raise_all(faults)
        if layers:
            self._find_extents()

    def __bool__(self) -> bool:
        return bool(self._layers)

    def notes(self) -> list[str]:
        """Where each well's logs end, and its facies takes over."""
        return [layer.log.describe(layer.facies) for layer in self._layers if layer.log]

    @property
    def _has_level_bases(self) -> bool:
        return all(isinstance(layer.base, float) for layer in self._layers)

    def _find_extents(self) -> None:
        """Find the depths that each layer covers, and that its files cover it."""
        geometry = self._geometry
        x, y = (_spread(axis, _MOST_PROBES) for axis in (geometry.x, geometry.y))
        if self._has_level_bases:
            x, y = x[:1], y[:1]
        x, y = (axis.ravel() for axis in np.meshgrid(x, y))
        bases = self._bases(x, y)
        edges = geometry.edges(range(geometry.shape[2]))
        for n, layer in enumerate(self._layers):
            above = bases[n - 1] if n else np.full_like(bases[0], -np.inf)
            present = np.minimum(bases[n], edges[-1]) - np.maximum(above, edges[0]) > SLIVER
            if present.any():
                tops = np.maximum(edges[:-1], above[present].min())
                ends = np.minimum(edges[1:], bases[n][present].max())
                first, last = np.flatnonzero(ends > tops)[[0, -1]]
                layer.levels = range(first, last + 1)
                layer.depths = ((tops + ends) / 2)[np.clip(np.arange(len(tops)), first, last)]
                for regional in layer.regional.values():
                    regional.locate(*self._corner_columns(), layer.depths)
                if layer.log:
                    self._hang(n, layer.log, self._pins(n, *geometry.to_map(x, y), bases))
        if bases[-1].min() < edges[-1] - SLIVER:
            warn(
                f"the last background layer ends at {bases[-1].min():g} m, above the cube's base "
                f"at {edges[-1]:g} m. Voxels below it that hold no cell are NaN."
            )

    def _hang(self, n: int, well: LayerLog, pins: np.ndarray) -> None:
        """Tie a layer's log to its top and base, given those all over the cube."""
        try:
            well.hang(partial(self._pins, n), pins.mean(axis=1), not np.ptp(pins, axis=1).any())
        except InputError as error:
            raise InputError(f"cube.background.{n}: {error}") from None

    def _pins(
        self, n: int, east: np.ndarray, north: np.ndarray, bases: np.ndarray | None = None
    ) -> np.ndarray:
        """The top, knee and base that a layer's log is stretched between, on (those, place).

        The first layer starts at the surface, and one with no base is only shifted.
        """
        if bases is None:
            bases = np.maximum.accumulate(self._sampled(east, north))
        cube_top, cube_base = self._geometry.bounds[2]
        surface, own_base = min(0.0, cube_top), self._layers[n].base
        top = bases[n - 1] if n else np.full(len(east), surface)
        base = np.where(np.isinf(bases[n]), top + cube_base - surface, bases[n])
        smooth = own_base.unfaulted.sample(east, north) if isinstance(own_base, LayerTop) else base
        knee = top + np.clip(KNEE * (smooth - top), 0.5 * (base - top), 0.97 * (base - top))
        return np.stack([top, knee, base])

    def _sampled(self, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        """Each layer's own base at map positions; NaN where its surface has none."""
        bases = np.empty((len(self._layers), len(east)))
        for n, layer in enumerate(self._layers):
            base = layer.base
            bases[n] = base if isinstance(base, float) else base.sample(east, north)
        return bases

    def first_base(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The base of the first layer, such as the sea floor, at local positions."""
        return np.asarray(self._bases(x, y)[0])

    def _corner_columns(self) -> tuple[np.ndarray, np.ndarray]:
        """The map positions of the cube's corner columns."""
        geometry = self._geometry
        return geometry.to_map(geometry.x[[0, -1, 0, -1]], geometry.y[[0, 0, -1, -1]])

    def _bases(self, x: np.ndarray, y: np.ndarray, model: Intervals | None = None) -> np.ndarray:
        """Each layer's base at local positions. Where bases cross, the upper layer holds."""
        geometry = self._geometry
        east, north = geometry.to_map(x.clip(0, geometry.x[-1]), y.clip(0, geometry.y[-1]))
        bases = self._sampled(east, north)
        for n, layer in enumerate(self._layers):
            if model and isinstance(layer.base, LayerTop):
                bases[n] = layer.base.on_lines(bases[n], model)
            if (gap := np.isnan(bases[n])).any():
                raise InputError(
                    f"cube.background.{n}: {layer.base_file} has no depth at x={east[gap][0]:.0f}, "
                    f"y={north[gap][0]:.0f}. Extend or fill the surface, or make the cube smaller."
                    + _about_gaps(layer.base)
                )
        return np.maximum.accumulate(bases)

    def profiles(self, recipes: Recipes, medium: Medium, upscaling: Upscaling) -> Profiles:
        """Evaluate every layer's recipe, and raise all the faults that show before any block."""
        layers, levels = len(self._layers), self._geometry.shape[2]
        rocks = np.full((layers, len(medium.properties), levels), np.nan)
        flags = np.full((layers, levels), Flag.background, FLAG_TYPE)
        profiles, faults = Profiles(medium, rocks, flags), []
        for n, layer in enumerate(self._layers):
            try:
                if layer.levels and layer.log and layer.facies:
                    edges = layer.log.slabs()
                    rock = trend(layer.facies, (edges[1:] + edges[:-1]) / 2, recipes, medium)
                    profiles.logs[n] = layer.log.profile(rock, medium, upscaling)
                elif layer.levels:
                    _evaluate(layer, recipes, profiles.by_name(rocks[n]), flags[n])
                    self._try_regional(n, profiles)
            except InputError as error:
                faults.append(f"cube.background.{n}: {error}")
        raise_all(faults)
        return profiles

    def _try_regional(self, n: int, profiles: Profiles) -> None:
        """Find a wrong unit before the long work starts. Local gaps show up as they are met."""
        layer, geometry = self._layers[n], self._geometry
        if not layer.regional:
            return
        east, north = geometry.to_map(geometry.x.mean(keepdims=True), geometry.y.mean())
        middle_column = self._rocks(n, profiles, east, north, layer.levels)[:, 0]
        if is_impossible(profiles.by_name(middle_column)).all():
            deepest = profiles.by_name(middle_column[:, -1])
            place = _place(east[0], north[0], geometry.z[layer.levels[-1]])
            raise InputError(describe_fault(layer.regional, deepest, place))

    def _rocks(
        self, n: int, profiles: Profiles, east: np.ndarray, north: np.ndarray, levels: range
    ) -> np.ndarray:
        """A layer's rock on (property, column, level), from its files and else its recipe."""
        layer, part = self._layers[n], slice(levels.start, levels.stop)
        assert layer.depths is not None
        names = profiles.medium.properties
        rocks = np.empty((len(names), len(east), len(levels)))
        for name, values, profile in zip(names, rocks, profiles.rocks[n], strict=True):
            if name in layer.regional:
                layer.regional[name].fill(east, north, layer.depths[part], values)
            else:
                values[:] = profile[part]
        return rocks

    def _present(self, bases: np.ndarray, levels: range) -> list[int]:
        """The layers that reach into a block."""
        edges = self._geometry.edges(levels)
        thickness = np.diff(bases.clip(edges[0], edges[-1]), axis=0, prepend=edges[0])
        return [n for n, layer in enumerate(self._layers) if layer.levels and thickness[n].any()]

    def _line_bases(self, tile: Tile, model: Intervals | None = None) -> np.ndarray:
        """On (layer, line), with one line for all if no base is a surface."""
        if self._has_level_bases:
            return self._bases(np.zeros(1), np.zeros(1))
        bases = self._bases(*tile.lines(self._geometry), model)
        for n in range(len(bases) - 1, 0, -1):
            if not self._layers[n].levels:  # a patch that the probes missed joins the layer above
                bases[n - 1] = bases[n]
        return bases

    def _columns(self, tile: Tile) -> tuple[np.ndarray, np.ndarray]:
        """The map positions of the centres of a tile's columns."""
        return self._geometry.to_map(*Tile(tile.rows, tile.columns).lines(self._geometry))

    def _in_block(self, bases: np.ndarray, levels: range) -> tuple[list[int], np.ndarray]:
        """The layers that reach into a block, and their bases within it on (layer, line)."""
        edges = self._geometry.edges(levels)
        present = self._present(bases, levels)
        bases = bases[present].clip(edges[0], edges[-1])
        return present, (bases[:, :1] if (bases == bases[:, :1]).all() else bases).copy()

    def for_block(
        self,
        profiles: Profiles,
        tile: Tile,
        levels: range,
        upscaling: Upscaling,
        model: Intervals | None = None,
    ) -> Layers:
        """The layers that reach into a block, as the blending loop takes them.

        `model` is where the tile's lines meet the cells, whose faces a base may follow.
        """
        line_bases, medium = self._line_bases(tile, model), profiles.medium
        present, bases = self._in_block(line_bases, levels)
        part = slice(levels.start, levels.stop)
        terms, flags = [np.empty((0, medium.averaging(upscaling).terms))], [np.empty(0, FLAG_TYPE)]
        first_rows, strides = np.zeros((2, len(present)), np.int64)
        for place, n in enumerate(present):
            first_rows[place] = sum(map(len, flags))
            if well := self._layers[n].log:
                pins, edges = self._column_pins(n, tile, line_bases), self._geometry.edges(levels)
                own_terms, own_flags = well.blocked(profiles.logs[n], pins, edges)
            elif self._layers[n].regional:
                own = self._rocks(n, profiles, *self._columns(tile), levels)
                own = own.reshape(len(medium.properties), -1)
                own[:, is_impossible(profiles.by_name(own))] = np.nan
                own_terms = to_terms(own, medium, upscaling)
                own_flags = np.tile(profiles.flags[n, part], tile.size)
            else:
                own_terms = to_terms(profiles.rocks[n, :, part], medium, upscaling)
                own_flags = profiles.flags[n, part]
            strides[place] = len(levels) if len(own_flags) > len(levels) else 0
            terms.append(own_terms)
            flags.append(own_flags)
        return Layers(bases, first_rows, strides, np.concatenate(terms), np.concatenate(flags))

    def _column_pins(self, n: int, tile: Tile, line_bases: np.ndarray) -> np.ndarray:
        """A layer's pins in each column, or in one for all if no base is a surface."""
        east, north = self._columns(tile)
        if self._has_level_bases:
            return self._pins(n, east[:1], north[:1], line_bases)
        bases = line_bases.reshape(len(line_bases), tile.size, -1).mean(axis=-1)
        return self._pins(n, east, north, bases)

    def densities(self, recipes: Recipes) -> np.ndarray:
        """Of a cube that held the background alone, on (y, x, z)."""
        nx, ny, nz = self._geometry.shape
        tile, levels = Tile(range(ny), range(nx)), range(nz)
        layers = self.for_block(self.profiles(recipes, ELASTIC, "backus"), tile, levels, "backus")
        edges, top = self._geometry.edges(levels), np.array([-np.inf])
        mass, filled = np.zeros((2, tile.size, nz))
        for base, first, stride in zip(
            layers.bases, layers.first_rows, layers.strides, strict=True
        ):
            thickness = np.diff(edges.clip(top[:, None], base[:, None]))
            rows = first + np.add.outer(stride * np.arange(tile.size), levels)
            mass += np.where(thickness > SLIVER, thickness * layers.terms[rows, 0], 0.0)
            filled, top = filled + thickness, base
        if np.isnan(mass).any() or not filled.all():
            raise InputError("cube.background must have a density from the surface to the model")
        return np.asarray(mass / filled).reshape(ny, nx, nz)

    def slopes_for_block(self, tile: Tile, levels: range, model: Intervals | None = None) -> Layers:
        """The same layers with the depth gradient of their beds, along x and y, as terms."""
        line_bases = self._line_bases(tile, model)
        present, bases = self._in_block(line_bases, levels)
        slopes = [np.zeros((len(levels), 2))]  # serves every layer that is level
        first_rows, strides = np.zeros((2, len(present)), np.int64)
        for place, n in enumerate(present):
            if self._layers[n].log:
                own = self._log_slopes(n, tile, levels, line_bases).reshape(-1, 2)
            elif isinstance(self._layers[n].base, float):
                continue
            else:
                own = np.repeat(self._slopes(self._layers[n].base, tile), len(levels), axis=0)
            first_rows[place], strides[place] = sum(map(len, slopes)), len(levels)
            slopes.append(own)
        terms = np.concatenate(slopes)
        return Layers(bases, first_rows, strides, terms, np.zeros(len(terms), FLAG_TYPE))

    def _log_slopes(self, n: int, tile: Tile, levels: range, line_bases: np.ndarray) -> np.ndarray:
        """A log's beds turn from the layer's top to its base. On (column, level, x or y)."""
        above, own = self._layers[n - 1].base if n else 0.0, self._layers[n].base
        at_top = self._slopes(above, tile)[:, None]
        at_base = at_top if own == np.inf else self._slopes(own, tile)[:, None]
        top, _, base = self._column_pins(n, tile, line_bases)[..., None]
        depths = self._geometry.z[levels.start : levels.stop]
        share = ((depths - top) / np.maximum(base - top, SLIVER)).clip(0, 1)
        return np.asarray(at_top + share[..., None] * (at_base - at_top))

    def _slopes(self, base: float | Surface | LayerTop, tile: Tile) -> np.ndarray:
        """A base's gradient across each column, on (column, x or y).

        The surface need reach no further than the cube's outermost nodes.
        """
        geometry = self._geometry
        centres = np.array(Tile(tile.rows, tile.columns).lines(geometry))
        last = np.array([[geometry.x[-1]], [geometry.y[-1]]])
        slopes = np.zeros((tile.size, 2))
        if isinstance(base, float):
            return slopes
        bed = base.unfaulted if isinstance(base, LayerTop) else base
        for axis, step in enumerate(np.diag(geometry.spacing[:2])[..., None] / 2):
            if geometry.shape[axis] > 1:
                start, end = (centres - step).clip(0, last), (centres + step).clip(0, last)
                fall = bed.sample(*geometry.to_map(*end)) - bed.sample(*geometry.to_map(*start))
                slopes[:, axis] = fall / (end - start)[axis]
        return slopes

    def explain_gap(self, profiles: Profiles, tile: Tile, level: int, column: int) -> str:
        """Why a voxel that a regional model should fill has no value."""
        east, north = (axis[column : column + 1] for axis in self._columns(tile))
        place, levels = _place(east[0], north[0], self._geometry.z[level]), range(level, level + 1)
        for n in self._present(self._line_bases(tile), levels):
            if regional := self._layers[n].regional:
                rock = profiles.by_name(self._rocks(n, profiles, east, north, levels)[:, 0, 0])
                if fault := describe_fault(regional, rock, place):
                    return f"cube.background.{n}: {fault}"
        return f"cube.background has no value at {place}"


def _open(layer: BackgroundLayer, options: InputOptions, structure: Structure | None) -> _OpenLayer:
    regional = open_regional(layer, options) if layer.file else {}
    well, base = LayerLog(layer, options) if layer.well else None, layer.base
    if isinstance(base, SurfaceFile):
        surface = read_surface(base.file, z=base.z, units=base.units, max_gap=base.max_gap)
        return _OpenLayer(layer.facies, surface, base.file, regional, well)
    if isinstance(base, str):
        assert structure
        if (number := layer_number(base)) > structure.layers:
            raise InputError(f"there is no layer {number}: the model has {structure.layers}")
        return _OpenLayer(layer.facies, LayerTop(structure, number - 1), None, regional, well)
    return _OpenLayer(layer.facies, np.inf if base is None else base, None, regional, well)


def _about_gaps(base: object) -> str:
    if not isinstance(base, Scattered):
        return ""
    return f" Between its points, gaps over {base.widest_gap:.0f} m wide need a larger 'max_gap'."


def trend(
    facies: str, depths: np.ndarray, recipes: Recipes, medium: Medium
) -> dict[str, np.ndarray]:
    """A facies' properties and flags at these depths."""
    rocks = {name: np.empty(len(depths)) for name in medium.properties}
    flags = np.full(len(depths), Flag.background, FLAG_TYPE)
    _evaluate(_OpenLayer(facies, np.inf, None, {}, depths=depths), recipes, rocks, flags)
    return rocks | {"flags": flags}


def _evaluate(
    layer: _OpenLayer, recipes: Recipes, rocks: dict[str, np.ndarray], flags: np.ndarray
) -> None:
    """Fill in, for each level, the properties that a layer's files lack and the recipe's flags."""
    wanted = [name for name in rocks if name not in layer.regional]
    if layer.facies is None:  # a regional model that holds no anisotropy is isotropic
        for name in set(wanted) & set(THOMSEN):
            rocks[name][:] = 0.0
            wanted.remove(name)
    if not wanted:
        return
    if layer.facies is None:
        raise InputError(
            f"the regional model has no {', '.join(wanted)}. Add what it lacks to 'file', "
            "or name a 'facies' beside it to supply that."
        )
    assert layer.depths is not None
    depths, index = np.unique(layer.depths, return_inverse=True)
    points = xr.Dataset(coords={"depth": axis_of("depth", depths, {"units": "m"})})
    profile = recipes(layer.facies, points)
    if lacking := [name for name in wanted if name not in profile]:
        raise InputError(
            f"neither the regional model nor the facies '{layer.facies}' gives "
            f"{', '.join(lacking)}. Add that to one of them."
        )
    for name in wanted:
        values = np.broadcast_to(profile[name].values, depths.shape)
        if np.isnan(values).any():
            raise InputError(
                f"the facies '{layer.facies}' gives no {name} at {depths[np.isnan(values)][0]:g} "
                "m, and a background needs one everywhere. Change its recipe or its out_of_range."
            )
        rocks[name][:] = values[index]
    flags |= np.broadcast_to(profile["flags"].values, depths.shape)[index].astype(FLAG_TYPE)


def _spread(axis: np.ndarray, most: int) -> np.ndarray:
    """Up to `most` of an axis's nodes, evenly spread, with both of its ends."""
    return axis[np.linspace(0, len(axis) - 1, min(most, len(axis))).round().astype(int)]


def _place(east: float, north: float, depth: float) -> str:
    return f"x={east:.0f}, y={north:.0f}, depth {depth:g} m"
