"""A layer of the background from a well's logs, stretched to follow the layer's top and base."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._base.wording import joined
from petro2seis._config.cube import BackgroundLayer
from petro2seis._config.input_options import InputOptions
from petro2seis._cube.blend import to_terms
from petro2seis._cube.regional import is_impossible
from petro2seis._grid.well import WellHead
from petro2seis._readers.well.logs import elastic_logs
from petro2seis._readers.well.open import read_well
from petro2seis.models._layering import Medium, Upscaling

KNEE = 0.85
"""Where the model is a layer's base, its faults die out below this share of the thickness."""
_TREND_STEP = 2.0  # m
_THINNEST = 1e-3  # m

Bounds = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""A layer's top, knee and base at map positions, on (those three, position)."""


class LogProfile(NamedTuple):
    """Slabs of rock down the well."""

    edges: np.ndarray
    sums: np.ndarray
    """The medium's terms, integrated down to each edge."""
    flags: np.ndarray
    """Of each slab."""


class LayerLog:
    """The logs of one layer. `pins` are the depths in the well of its top, knee and base."""

    def __init__(self, layer: BackgroundLayer, options: InputOptions) -> None:
        assert layer.well
        stated = (np.nan, np.nan, layer.head) if isinstance(layer.head, float) else layer.head
        head = WellHead(*stated) if stated else None
        well = read_well(layer.well, layer.survey, head, options, "`head: [x, y, datum]`")
        self.title, self._stated = layer.well.name, layer.interval
        rows = _going_down(well["depth"].values)
        if len(rows) < 2:
            raise InputError(f"{self.title} needs two rows or more with different depths")
        self._depths = well["depth"].values[rows]
        logs = elastic_logs(well, self.title, {str(k): v for k, v in layer.units.items()})
        self._logs = {name: values[rows] for name, values in logs.items()}
        is_placed = "x" in well.coords and "origin" not in well["x"].attrs
        self._path = (well["x"].values[rows], well["y"].values[rows]) if is_placed else None
        self.pins = np.full(3, np.nan)

    def hang(self, bounds: Bounds, usual: np.ndarray, is_level: bool) -> None:
        """Find where the well passes the layer's bounds. `usual` are their means over the cube."""
        self.pins = usual
        if self._stated:
            self.pins = np.interp([0, KNEE, 1], [0, 1], self._stated)
        elif self._path and np.isfinite(crossings := self._crossings(bounds(*self._path))).all():
            self.pins = crossings
        elif not is_level:
            lack = "lies outside the layer's surfaces" if self._path else "has no place on the map"
            warn(
                f"{self.title} {lack}, so the layer is taken to span its mean depths there, "
                f"{usual[0]:.0f} to {usual[2]:.0f} m. Give the well's 'head', or the layer's "
                "'interval' in it."
            )
        if not (np.diff(self.pins) > 0).all():
            raise InputError(f"the layer has no thickness at {self.title}. Give its 'interval'.")
        if not any(self._held(name).any() for name in self._logs):
            raise InputError(
                f"{self.title} has no log in this layer, which spans {self.pins[0]:.0f} to "
                f"{self.pins[2]:.0f} m there; its rows span {self._depths[0]:.0f} to "
                f"{self._depths[-1]:.0f} m below sea level. Check its datum, or take another well."
            )

    def _crossings(self, bounds: np.ndarray) -> np.ndarray:
        """Beyond the ends of its path, the well is taken as vertical."""
        found = np.full(3, np.nan)
        for n, surface in enumerate(bounds):
            if len(known := np.flatnonzero(np.isfinite(surface))):
                below = known[self._depths[known] >= surface[known]]
                found[n] = surface[below[0] if len(below) else known[-1]]
        return found

    def _held(self, name: str) -> np.ndarray:
        within = (self._depths >= self.pins[0]) & (self._depths <= self.pins[2])
        return np.asarray(within & np.isfinite(self._logs[name]))

    def describe(self, facies: str | None) -> str:
        """Where each log ends, and the facies takes over."""
        spans: dict[str, list[str]] = {}
        for name in self._logs:
            if len(rows := np.flatnonzero(self._held(name))):
                top, base = self._depths[rows[[0, -1]]]
                has_gaps = len(rows) <= rows[-1] - rows[0]
                extent = f"from {top:.0f} to {base:.0f} m" + (" with gaps" if has_gaps else "")
                spans.setdefault(extent, []).append(name)
        given = "; ".join(f"{joined(names)} {extent}" for extent, names in spans.items())
        return (
            f"{self.title} gives {given}. The layer spans {self.pins[0]:.0f} to "
            f"{self.pins[2]:.0f} m at the well, and the facies '{facies}' gives the rest."
        )

    def slabs(self) -> np.ndarray:
        """The edges of slabs within which neither the logs nor the trend change."""
        top, _, base = self.pins
        between = (self._depths[1:] + self._depths[:-1]) / 2
        steps = np.arange(top, base, _TREND_STEP)
        edges = np.concatenate([steps, between, self._depths[[0, -1]], [base]]).clip(top, base)
        return np.unique(edges.round(6))

    def profile(
        self, facies: dict[str, np.ndarray], medium: Medium, upscaling: Upscaling
    ) -> LogProfile:
        """From the facies' rock and flags in each slab, with the logs in their place."""
        edges, depths = self.slabs(), self._depths
        middles = (edges[1:] + edges[:-1]) / 2
        nearest = np.searchsorted((depths[1:] + depths[:-1]) / 2, middles)
        is_logged = (middles > depths[0]) & (middles < depths[-1])
        trend = np.array([facies[name] for name in medium.properties])
        rocks = trend.copy()
        by_name = dict(zip(medium.properties, rocks, strict=True))
        for name in self._logs.keys() & by_name.keys():
            values = self._logs[name][nearest]
            np.copyto(by_name[name], values, where=is_logged & np.isfinite(values))
        if (wrong := is_impossible(by_name) & is_logged).any():
            warn(
                f"{self.title}: over {np.diff(edges)[wrong].sum():.3g} m, first at "
                f"{middles[wrong][0]:.0f} m, the logs and the facies together give no possible "
                "rock, as Vs is too high for Vp. The facies alone is used there."
            )
            rocks[:, wrong] = trend[:, wrong]
        if not by_name["vs"].all():
            raise InputError(f"the facies beside {self.title} is a fluid. Name a rock.")
        parts = to_terms(rocks, medium, upscaling) * np.diff(edges)[:, None]
        return LogProfile(
            edges, np.cumsum(np.pad(parts, [(1, 0), (0, 0)]), axis=0), facies["flags"]
        )

    def blocked(
        self, profile: LogProfile, bounds: np.ndarray, edges: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean terms and the flags between `edges` in each column, on (column x level)."""
        top, knee, base = bounds[..., None]
        upper = ((edges - top) / np.maximum(knee - top, _THINNEST)).clip(0, 1)
        lower = ((edges - knee) / np.maximum(base - knee, _THINNEST)).clip(0, 1)
        first, middle, last = self.pins
        in_well = first + upper * (middle - first) + lower * (last - middle)
        # A level beyond the layer's mean bounds may still hold some of it on one line.
        starts = in_well[:, :-1].ravel().clip(None, last - _THINNEST)
        ends = np.maximum(in_well[:, 1:].ravel(), starts + _THINNEST)
        sums = [
            np.interp(ends, profile.edges, term) - np.interp(starts, profile.edges, term)
            for term in profile.sums.T
        ]
        held = np.minimum(ends, profile.edges[-1]) - np.maximum(starts, profile.edges[0])
        slab = np.searchsorted(profile.edges[1:-1], (starts + ends) / 2)
        return np.stack(sums, axis=1) / held[:, None], profile.flags[slab]


def _going_down(depths: np.ndarray) -> np.ndarray:
    """The rows, top first, that are deeper than all before them. A log may be listed upwards."""
    rows = np.flatnonzero(np.isfinite(depths))
    if len(rows) and depths[rows[0]] > depths[rows[-1]]:
        rows = rows[::-1]
    return rows[np.diff(np.maximum.accumulate(depths[rows]), prepend=-np.inf) > 0]
