"""One pass over a result, a block at a time, that keeps only maps, counts and samples."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import Literal

import numpy as np
import xarray as xr

from petro2seis._base.flags import Flag
from petro2seis._plots.mesh_space import MeshSpace
from petro2seis._plots.shape import Window, centres
from petro2seis._report.groups import FaciesGroup, Range
from petro2seis._report.origin import FaciesCodes
from petro2seis._report.quantities import DrawnQuantity
from petro2seis._report.subject import Read, StateIndex, Subject

MAP_SIDE = 400  # columns; a wider model is binned
_MOST_GROUPS = 24
_OTHER = np.inf

# The voxels that count as reservoir: those with no background, those with any cell, or all.
Rule = Literal["pure", "touched", "all"]


@dataclass
class Flagged:
    """The cells that have one flag, at any date."""

    columns: np.ndarray
    first: str
    count: int = 0
    depths: Range = field(default_factory=Range)


class Scan:
    """Maps of the `mapped` quantities, statistics of the `sampled` ones, and the flags."""

    def __init__(
        self,
        subject: Subject,
        facies: FaciesCodes | None,
        mapped: Sequence[DrawnQuantity],
        sampled: Sequence[DrawnQuantity],
        rule: Rule = "pure",
    ) -> None:
        self.subject, self.facies, self.rule = subject, facies, rule
        self.mapped, self.sampled = list(dict.fromkeys([*sampled, *mapped])), sampled
        self._stored = [e for e in sampled if e.name in subject.names and not e.reference]
        sizes = subject.shape.sizes
        self.steps = tuple(ceil(size / MAP_SIDE) for size in sizes[1:])
        self.bins = tuple(ceil(n / step) for n, step in zip(sizes[1:], self.steps, strict=True))
        self.mesh = MeshSpace(subject.result) if subject.shape.is_mesh else None
        if self.mesh:
            self.bins = self.mesh.columns.shape
        self._centres = centres(subject.result, subject.shape)
        self.groups: dict[float, FaciesGroup] = {}
        self.background = FaciesGroup("background")
        self.empty = 0  # active cells with no result
        self.levels = np.zeros(sizes[0], bool)
        self.flagged: dict[Flag, Flagged] = {}
        self.flag_counts: dict[StateIndex, Counter[Flag]] = defaultdict(Counter)
        self._sums: dict[object, np.ndarray] = defaultdict(lambda: np.zeros((2, *self.bins)))

    def run(self) -> "Scan":
        """Read the result, and return this scan filled in."""
        chunks = self.facies.codes.chunksizes if self.facies else {}
        for window in self.subject.shape.windows({dim: own[0] for dim, own in chunks.items()}):
            read = self.subject.reader(window)
            self._add_flags(window, read)
            self._add_values(window, read)
        self.groups = dict(sorted(self.groups.items()))
        return self

    def release_codes(self) -> None:
        """Unless the rule needs them. Those of a cube hold the model's cells and geometry."""
        if self.facies and self.rule != "touched":
            self.facies = self.facies._replace(codes=xr.Variable((), np.nan))

    @property
    def count(self) -> int:
        """Of cells with a result, the background aside."""
        return sum(group.count for group in self.groups.values())

    def map(self, key: DrawnQuantity | str) -> np.ndarray:
        """The mean down each column of a layer, or of 'x', 'y' or 'depth'."""
        with np.errstate(all="ignore"):
            if isinstance(key, DrawnQuantity) and key.is_bearing:
                return np.degrees(np.arctan2(self._mean((key, np.sin)), self._mean((key, np.cos))))
            mean = self._mean(key)
            return 1 / mean if isinstance(key, DrawnQuantity) and key.is_q else mean

    def _mean(self, key: object) -> np.ndarray:
        total, weight = self._sums[key]
        return np.where(weight > 0, total / weight, np.nan)

    @property
    def thickness(self) -> np.ndarray:
        """The reservoir in each bin of columns, summed."""
        return self._sums["thickness"][1]

    def is_reservoir(self, window: Window, read: Read) -> np.ndarray:
        """Which cells of the window have a value, and count as reservoir by the rule."""
        inside = np.isfinite(read(self.subject.names[0], self.subject.shown))
        if self.rule == "pure":
            return inside & (read("flags", self.subject.shown) & Flag.background.value == 0)
        if self.rule == "touched" and self.facies:
            return inside & np.isfinite(self.subject.shape.read(self.facies.codes, window))
        return inside

    def _is_active(self, window: Window) -> np.ndarray | bool:
        active = self.subject.result.coords.variables.get("active")
        return True if active is None else self.subject.shape.read(active, window) > 0

    def _add_values(self, window: Window, read: Read) -> None:
        subject, inside = self.subject, self.is_reservoir(window, read)
        known = np.isfinite(read(subject.names[0], subject.shown))
        self.empty += int(np.count_nonzero(~known & self._is_active(window)))
        if (outside := known & ~inside).any():
            self.background.measure({e: e.values(subject, read)[outside] for e in self._stored})
        if window[0].stop == subject.shape.sizes[0]:
            for layer in filter(lambda each: each.is_cumulative, self.mapped):
                self._add_map(layer, window, layer.values(subject, read)[-1:], known[-1:])
        if not (levels := np.flatnonzero(inside.any(axis=(1, 2)))).size:
            return
        self.levels[window[0].start + levels] = True
        held = levels, *(np.flatnonzero(inside.any(axis=other)) for other in ((0, 2), (0, 1)))
        part = tuple(slice(each[0], each[-1] + 1) for each in held)
        pairs = zip(window, part, strict=True)
        window = tuple(slice(w.start + p.start, w.start + p.stop) for w, p in pairs)
        self._add_reservoir(window, lambda name, state: read(name, state)[part], inside[part])

    def _add_reservoir(self, window: Window, read: Read, inside: np.ndarray) -> None:
        shape, weights, columns = self.subject.shape, inside.astype(np.float32), {}
        if shape.vertical and shape.vertical.thickness is not None and not self.mesh:
            thickness = shape.read(shape.vertical.thickness.variable, window)
            weights *= np.maximum(np.nan_to_num(thickness), 1e-6)
        self._bin(self._sums["thickness"][1], window, weights)
        for layer in self.mapped:
            values = layer.values(self.subject, read)
            if layer in self.sampled:
                columns[layer] = values[inside]
            if layer.is_bearing:
                for part in (np.sin, np.cos):
                    self._add_map((layer, part), window, part(np.radians(values)), weights)
            elif not layer.is_cumulative:
                with np.errstate(divide="ignore"):
                    self._add_map(layer, window, 1 / values if layer.is_q else values, weights)
        for name, variable in self._centres.items():
            self._add_map(name, window, shape.read(variable, window), weights)
        codes = shape.read(self.facies.codes, window)[inside] if self.facies else np.zeros(1)
        self._add_groups(np.where(np.isfinite(codes), codes, _OTHER), columns)

    def _add_groups(self, codes: np.ndarray, columns: dict[DrawnQuantity, np.ndarray]) -> None:
        present = np.unique(codes).tolist()
        new = [code for code in present if code not in self.groups]
        if beyond := new[max(_MOST_GROUPS - len(self.groups), 0) :]:
            codes = np.where(np.isin(codes, beyond), _OTHER, codes)
            present = np.unique(codes).tolist()
        for code in present:
            cells = slice(None) if len(present) == 1 else np.flatnonzero(codes == code)
            own = {layer: values[cells] for layer, values in columns.items()}
            group = self.groups.setdefault(code, FaciesGroup(self._name(code)))
            group.measure(own)
            group.draw(own)

    def _name(self, code: float) -> str:
        if self.facies is None:
            return "all"
        return "other" if code == _OTHER else self.facies.names.get(code, f"facies {code:g}")

    def _add_map(
        self, key: object, window: Window, values: np.ndarray, weights: np.ndarray
    ) -> None:
        known = np.isfinite(values)
        weights = weights * known
        self._bin(self._sums[key][0], window, np.where(known, values, 0) * weights)
        self._bin(self._sums[key][1], window, weights)

    def _bin(self, target: np.ndarray, window: Window, values: np.ndarray) -> None:
        """Add the sum down each column. The cells of a mesh count by their length in it."""
        if self.mesh:
            target += self.mesh.columns.total(values.ravel(), window[0].start)
            return
        place, values = [], values.sum(axis=0, dtype=np.float64)
        for axis, (part, step) in enumerate(zip(window[1:], self.steps, strict=True)):
            bins, starts = np.unique(np.arange(part.start, part.stop) // step, return_index=True)
            values = np.add.reduceat(values, starts, axis)
            place.append(slice(bins[0], bins[-1] + 1))
        target[tuple(place)] += values

    def _add_flags(self, window: Window, read: Read) -> None:
        """Count every date of the scenario shown, and every scenario at the date shown."""
        subject, ever = self.subject, np.zeros(self.subject.shape.extent(window), np.uint16)
        dates = [StateIndex(n, subject.shown.scenario) for n in range(len(subject.dates) or 1)]
        scenarios = [StateIndex(subject.shown.date, n) for n in range(len(subject.scenarios))]
        for state in dict.fromkeys([*dates, *scenarios]):
            flags = read("flags", state)
            for flag in _set_in(flags):
                self.flag_counts[state][flag] += int(np.count_nonzero(flags & flag.value))
            if state in dates:
                ever |= flags
        for flag in _set_in(ever):
            self._locate(flag, window, ever & flag.value > 0)

    def _locate(self, flag: Flag, window: Window, cells: np.ndarray) -> None:
        shape = self.subject.shape
        if flag not in self.flagged:
            first = np.add(np.unravel_index(cells.argmax(), cells.shape), [s.start for s in window])
            self.flagged[flag] = Flagged(np.zeros(self.bins), shape.describe(first))
        flagged = self.flagged[flag]
        flagged.count += int(np.count_nonzero(cells))
        if self.mesh:
            flagged.columns += self.mesh.columns.count(window[0].start + np.flatnonzero(cells))
        else:
            self._bin(flagged.columns, window, cells)
        if shape.vertical:
            flagged.depths.add(shape.read(shape.vertical.depth.variable, window)[cells])


def _set_in(flags: np.ndarray) -> list[Flag]:
    """The flags that some cell has. The background is no fault, so it is left out."""
    bits = int(np.bitwise_or.reduce(flags, axis=None))
    return [flag for flag in Flag if flag & bits and flag != Flag.background]
