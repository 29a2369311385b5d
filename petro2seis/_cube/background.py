"""The layers around the model: their bounds, and their rock at each level of the cube."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, raise_all, warn
from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._config.cube import PROPERTIES, BackgroundLayer, SurfaceFile
from petro2seis._config.input_options import InputOptions
from petro2seis._cube.blend import SLIVER, Layers, to_terms
from petro2seis._cube.intervals import Tile
from petro2seis._cube.regional import (
    RegionalProperty,
    describe_fault,
    open_regional,
    void_impossible,
)
from petro2seis._grid.regular import CubeGeometry
from petro2seis._readers.surfaces import Surface, read_surface

# Given a facies and a Dataset with the coordinate `depth`: its properties and flags there.
Recipes = Callable[[str, xr.Dataset], xr.Dataset]

_MOST_PROBES = 1500  # along each axis, when a surface is surveyed


@dataclass(frozen=True)
class Profiles:
    """The recipes' part of the background. Q is infinite where it is not wanted."""

    rocks: np.ndarray
    """(layer, level, property)"""
    flags: np.ndarray
    names: tuple[str, ...]


@dataclass
class _Layer:
    facies: str | None
    base: float | Surface
    base_file: Path | None
    fields: dict[str, RegionalProperty]
    levels: range = range(0)
    """The levels that it reaches, somewhere in the cube."""
    depths: np.ndarray | None = None
    """For every level, the depth at which its rock is taken."""


class Background:
    def __init__(
        self, layers: list[BackgroundLayer], options: InputOptions, geometry: CubeGeometry
    ) -> None:
        self._geometry = geometry
        self._layers, faults = [], []
        for n, layer in enumerate(layers):
            try:
                self._layers.append(_open(layer, options))
            except InputError as error:
                faults.append(f"cube.background.{n}: {error}")
        raise_all(faults)
        if layers:
            self._survey()

    def __bool__(self) -> bool:
        return bool(self._layers)

    def _survey(self) -> None:
        """Find the depths that each layer covers, and that its files cover it."""
        geometry = self._geometry
        x, y = (_spread(axis, _MOST_PROBES) for axis in (geometry.x, geometry.y))
        if all(isinstance(layer.base, float) for layer in self._layers):
            x, y = x[:1], y[:1]
        bases = self._bases(*(axis.ravel() for axis in np.meshgrid(x, y)))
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
                for field in layer.fields.values():
                    field.locate(*self._probes(), layer.depths)
        if bases[-1].min() < edges[-1] - SLIVER:
            warn(
                f"the last background layer ends at {bases[-1].min():g} m, above the cube's base "
                f"at {edges[-1]:g} m. Voxels below it that hold no cell are NaN."
            )

    def _probes(self) -> tuple[np.ndarray, np.ndarray]:
        """The map positions of the cube's corner columns."""
        geometry = self._geometry
        return geometry.to_map(geometry.x[[0, -1, 0, -1]], geometry.y[[0, 0, -1, -1]])

    def _bases(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Each layer's base at local positions. Where bases cross, the upper layer holds."""
        geometry = self._geometry
        east, north = geometry.to_map(x.clip(0, geometry.x[-1]), y.clip(0, geometry.y[-1]))
        bases = np.empty((len(self._layers), len(x)))
        for n, layer in enumerate(self._layers):
            base = layer.base
            bases[n] = base if isinstance(base, float) else base.sample(east, north)
            if (gap := np.isnan(bases[n])).any():
                raise InputError(
                    f"cube.background.{n}: {layer.base_file} has no depth at x={east[gap][0]:.0f}, "
                    f"y={north[gap][0]:.0f}. Extend or fill the surface, or make the cube smaller."
                )
        return np.maximum.accumulate(bases)

    def profiles(self, recipes: Recipes, with_q: bool) -> Profiles:
        names = PROPERTIES if with_q else PROPERTIES[:3]
        rocks = np.full((len(self._layers), self._geometry.shape[2], 5), np.inf)
        flags = np.full(rocks.shape[:2], Flag.background, FLAG_TYPE)
        profiles, faults = Profiles(rocks, flags, names), []
        for n, layer in enumerate(self._layers):
            try:
                if layer.levels:
                    _evaluate(layer, recipes, names, rocks[n], flags[n])
                    self._try_regional(n, profiles)
            except InputError as error:
                faults.append(f"cube.background.{n}: {error}")
        raise_all(faults)
        return profiles

    def _try_regional(self, n: int, profiles: Profiles) -> None:
        """Find a wrong unit before the long work starts. Local gaps show up as they are met."""
        layer, geometry = self._layers[n], self._geometry
        if layer.fields:
            east, north = geometry.to_map(geometry.x.mean(keepdims=True), geometry.y.mean())
            rocks = self._regional(n, profiles, east, north, layer.levels)[0]
            places = (_place(east[0], north[0], z) for z in geometry.z[layer.levels])
            faults = [describe_fault(layer.fields, *at) for at in zip(rocks, places, strict=True)]
            if all(faults):
                raise InputError(faults[-1])

    def _regional(
        self, n: int, profiles: Profiles, east: np.ndarray, north: np.ndarray, levels: range
    ) -> np.ndarray:
        """A layer's rock on (column, level, property)."""
        layer, part = self._layers[n], slice(levels.start, levels.stop)
        assert layer.depths is not None
        rocks = np.tile(profiles.rocks[n, part], (len(east), 1, 1))
        for name in layer.fields.keys() & profiles.names:
            layer.fields[name].fill(east, north, layer.depths[part], rocks)
        return rocks

    def _present(self, bases: np.ndarray, levels: range) -> list[int]:
        """The layers that reach into a block."""
        edges = self._geometry.edges(levels)
        thickness = np.diff(bases.clip(edges[0], edges[-1]), axis=0, prepend=edges[0])
        return [n for n, layer in enumerate(self._layers) if layer.levels and thickness[n].any()]

    def _line_bases(self, tile: Tile) -> np.ndarray:
        if all(isinstance(layer.base, float) for layer in self._layers):
            return self._bases(np.zeros(1), np.zeros(1))
        bases = self._bases(*tile.lines(self._geometry))
        for n in range(len(bases) - 1, 0, -1):
            if not self._layers[n].levels:  # a patch too small for the survey joins the layer above
                bases[n - 1] = bases[n]
        return bases

    def _columns(self, tile: Tile) -> tuple[np.ndarray, np.ndarray]:
        return self._geometry.to_map(*Tile(tile.rows, tile.columns).lines(self._geometry))

    def for_block(self, profiles: Profiles, tile: Tile, levels: range, backus: bool) -> Layers:
        """The layers in a block, as `blend` takes them. Level bases come as a single line."""
        edges, part = self._geometry.edges(levels), slice(levels.start, levels.stop)
        bases = self._line_bases(tile)
        present = self._present(bases, levels)
        bases = bases[present].clip(edges[0], edges[-1])
        if (bases == bases[:, :1]).all():
            bases = bases[:, :1]
        rows, flags, strides = [np.empty((0, 5))], [np.empty(0, FLAG_TYPE)], []
        for n in present:
            rocks = profiles.rocks[n, None, part]
            if self._layers[n].fields:
                rocks = self._regional(n, profiles, *self._columns(tile), levels)
                void_impossible(rocks.reshape(-1, 5))
            rows.append(rocks.reshape(-1, 5))
            flags.append(np.tile(profiles.flags[n, part], len(rocks)))
            strides.append(len(levels) if self._layers[n].fields else 0)
        terms = np.concatenate(rows)
        to_terms(terms, backus)
        offsets = np.cumsum([len(each) for each in rows])[:-1].copy()
        return bases.copy(), offsets, np.array(strides, np.int64), terms, np.concatenate(flags)

    def explain_gap(self, profiles: Profiles, tile: Tile, level: int, column: int) -> str:
        """Why a voxel that a regional model should fill has no value."""
        east, north = (axis[column : column + 1] for axis in self._columns(tile))
        place, levels = _place(east[0], north[0], self._geometry.z[level]), range(level, level + 1)
        for n in self._present(self._line_bases(tile), levels):
            rock = self._regional(n, profiles, east, north, levels)[0, 0]
            if (fields := self._layers[n].fields) and (
                fault := describe_fault(fields, rock, place)
            ):
                return f"cube.background.{n}: {fault}"
        return f"cube.background has no value at {place}"


def _open(layer: BackgroundLayer, options: InputOptions) -> _Layer:
    fields = open_regional(layer, options) if layer.file else {}
    if isinstance(layer.base, SurfaceFile):
        surface = read_surface(layer.base.file, z=layer.base.z, units=layer.base.units)
        return _Layer(layer.facies, surface, layer.base.file, fields)
    return _Layer(layer.facies, np.inf if layer.base is None else layer.base, None, fields)


def _evaluate(
    layer: _Layer, recipes: Recipes, names: tuple[str, ...], rocks: np.ndarray, flags: np.ndarray
) -> None:
    wanted = [name for name in names if name not in layer.fields]
    if not wanted:
        return
    if layer.facies is None:
        raise InputError(
            f"the regional model has no {', '.join(wanted)}. Add what it lacks to 'file', "
            "or name a 'facies' beside it to supply that."
        )
    assert layer.depths is not None
    depths, index = np.unique(layer.depths, return_inverse=True)
    found = recipes(layer.facies, xr.Dataset(coords={"depth": ("depth", depths, {"units": "m"})}))
    for name in wanted:
        values = np.broadcast_to(found[name].values, depths.shape)
        if np.isnan(values).any():
            raise InputError(
                f"the facies '{layer.facies}' gives no {name} at {depths[np.isnan(values)][0]:g} "
                "m, and a background needs one everywhere. Change its recipe or its out_of_range."
            )
        rocks[:, PROPERTIES.index(name)] = values[index]
    flags |= np.broadcast_to(found["flags"].values, depths.shape)[index].astype(FLAG_TYPE)


def _spread(axis: np.ndarray, most: int) -> np.ndarray:
    return axis[np.linspace(0, len(axis) - 1, min(most, len(axis))).round().astype(int)]


def _place(east: float, north: float, depth: float) -> str:
    return f"x={east:.0f}, y={north:.0f}, depth {depth:g} m"
