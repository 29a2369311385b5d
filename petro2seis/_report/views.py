"""Maps and sections."""

from collections.abc import Sequence
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize

from petro2seis._plots.drawing import draw_cells, exaggeration, frame_map, frame_section, outline
from petro2seis._plots.looks import Look
from petro2seis._plots.outlines import MAP_LABELS, Cut, Outlines
from petro2seis._plots.sheet import (
    HALO,
    INK,
    PALE,
    WIDTH,
    Picture,
    Scale,
    Sheet,
    count_scale,
    scale_between,
    scale_for,
    short,
)
from petro2seis._report.quantities import DrawnQuantity
from petro2seis._report.space import Space

COUNTS = Look("Count")
_GREY = Scale(ScalarMappable(Normalize(0, 1), ListedColormap([PALE])), "neither")


class SmallMap(NamedTuple):
    """One of several small maps."""

    title: str
    values: np.ndarray
    look: Look


class Views:
    """The report's pictures of a result that has more than one column."""

    def __init__(self, space: Space) -> None:
        self.space, self.scan, self.subject = space, space.scan, space.scan.subject
        self._readers = [self.subject.reader(cut.window) for cut in space.cuts]

    @cached_property
    def _reservoir(self) -> list[np.ndarray]:
        pairs = zip(self.space.cuts, self._readers, strict=True)
        return [cut.flat(self.scan.is_reservoir(cut.window, read)) for cut, read in pairs]

    def overview(self, layer: DrawnQuantity, when: str) -> Picture:
        """The map on the left, and the sections on the right."""
        look, space = layer.look(self.subject), self.space
        left, widest = 0.0, 4.9 if space.cuts else 10.5
        height = float(np.clip(widest * self._aspect, 3.5, 4.5)) if space.map else 2.8
        sheet = Sheet(look.title + when, height + 1.4)
        if space.map:
            width = self._map_width(height, widest)
            left = 0.9 if space.cuts else (WIDTH - width) / 2
            axes, values = sheet.axes(left, 0.8, width, height), self.scan.map(layer)
            scale = scale_for(look, values)
            self._draw_map(axes, values, scale, look)
            self._draw_traces(axes)
            axes.set_title(self._map_title(layer))
            sheet.colour_bar(scale, look.unit, left + width + 0.2, 0.8, height)
            left += width + 1.0
        if space.cuts:
            self._draw_cuts(sheet, layer, left + 0.85, height)
        return sheet.finish()

    def _map_title(self, layer: DrawnQuantity) -> str:
        if self.space.shape.sizes[0] == 1:
            return ""
        if layer.is_bearing:
            return "Mean direction down each column"
        mean = "Harmonic mean" if layer.is_q else "Mean"
        return "At the base of the cube" if layer.is_cumulative else f"{mean} down each column"

    def _draw_cuts(self, sheet: Sheet, layer: DrawnQuantity, left: float, height: float) -> None:
        look, cuts, width = layer.look(self.subject), self.space.cuts, WIDTH - left - 1.2
        pairs = zip(cuts, self._readers, strict=True)
        sections = [cut.flat(layer.values(self.subject, read)) for cut, read in pairs]
        inside = [values[held] for values, held in zip(sections, self._reservoir, strict=True)]
        scale = scale_for(look, np.concatenate(inside))
        if self.scan.background.count:
            everything = np.concatenate([values.ravel() for values in sections])
            scale = scale_between(look, *scale.colours.get_clim(), everything)
        alike = len({cut.mesh.labels for cut in cuts}) == 1
        gap = 0.62 if alike else 0.85
        panel = (height - gap * (len(cuts) - 1)) / len(cuts)
        for n, (cut, values) in enumerate(zip(cuts, sections, strict=True)):
            axes = sheet.axes(left, 0.8 + n * (panel + gap), width, panel)
            _draw_section(axes, cut, values, scale, look)
            axes.set_title(self._cut_title(n, cut))
            axes.set_title(exaggeration(axes, cut.mesh), loc="right", size=9.5)
            if self.scan.background.count and isinstance(cut.mesh, Outlines):
                outline(axes, cut.mesh, self._reservoir[n])
            if alike and n < len(cuts) - 1:
                axes.set_xlabel("")
        sheet.colour_bar(scale, look.unit, left + width + 0.2, 0.8, height)

    def _cut_title(self, n: int, cut: Cut) -> str:
        name = f"Section {'AB'[n]}\N{EN DASH}{'AB'[n]}\N{PRIME}" if self.space.map else "Section"
        return f"{name} at {cut.title}" if cut.title else name

    def whole(self, layers: Sequence[DrawnQuantity]) -> Picture | None:
        """One section from the top of the cube to its base, on scales that span all of it."""
        if not (cut := self.space.whole_cut()):
            return None
        title = f"The whole cube{self.subject.when}: s{self._cut_title(0, cut)[1:]}"
        sheet, read = Sheet(title, 5.6), self.subject.reader(cut.window)
        pitch = (WIDTH - 0.85) / max(len(layers), 3)
        for n, layer in enumerate(layers):
            look, values = layer.look(self.subject), cut.flat(layer.values(self.subject, read))
            axes = sheet.axes(0.85 + n * pitch, 0.8, pitch - 0.9, 4.2)
            scale = scale_for(look, values, 0)
            _draw_section(axes, cut, values, scale, look)
            axes.set_title(short(look.label, 24))
            sheet.colour_bar(scale, "", (n + 1) * pitch + 0.03, 0.8, 4.2)
            if n:
                axes.set(ylabel="", yticklabels=[])
        return sheet.finish()

    def tiles(self, title: str, tiles: Sequence[SmallMap], *, alike: bool) -> Picture:
        """Small maps in rows. If `alike` they share one colour scale."""
        across = self._tiles_in_a_row(len(tiles))
        bar = 0.15 if alike else 0.85
        pitch = (WIDTH - 0.9 - (0.95 if alike else 0)) / across
        height = float(np.clip((pitch - bar - 0.1) * self._aspect, 1.5, 4.2))
        width, rows = self._map_width(height, pitch - bar - 0.1), ceil(len(tiles) / across)
        pitch = min(pitch, max(width + bar + 0.3, 2.7))
        sheet = Sheet(title, 0.95 + rows * (height + 0.45))
        shared = scale_for(tiles[0].look, np.stack([tile.values for tile in tiles]))
        for n, tile in enumerate(tiles):
            left, top = 0.9 + n % across * pitch, 0.8 + n // across * (height + 0.45)
            axes = sheet.axes(left, top, width, height)
            scale = shared if alike else _own_scale(tile)
            self._draw_map(axes, tile.values, scale, tile.look)
            if tile.look is COUNTS:
                self._ring_few(axes, np.isfinite(tile.values))
            axes.set_title(short(tile.title, int(pitch * 12)))
            if n % across:
                axes.set(ylabel="", yticklabels=[])
            if n + across < len(tiles):
                axes.set(xlabel="", xticklabels=[])
            if not alike or n == min(len(tiles), across) - 1:
                unit = tile.look.unit if alike else ""  # or else it is in the title
                sheet.colour_bar(scale, unit, left + width + 0.1, top, height)
        return sheet.finish()

    def _tiles_in_a_row(self, count: int) -> int:
        if count in (5, 6):
            return 3
        if count == 4 and self._aspect < 0.8:
            return 2
        return max(2, min(count, 4))

    @cached_property
    def _bounds(self) -> np.ndarray:
        assert self.space.map
        shown = self.space.footprint.copy()
        for flagged in self.scan.flagged.values():
            shown |= flagged.columns > 0
        bounds = self.space.map.bounds(shown)
        return bounds + np.maximum(np.diff(bounds), 1e-6) * [-0.05, 0.05]  # type: ignore[no-any-return]

    @property
    def _aspect(self) -> float:
        wide, high = np.diff(self._bounds)[:, 0]
        return high / wide if self.space.map and self.space.map.labels == MAP_LABELS else 1.0

    def _map_width(self, height: float, most: float) -> float:
        return float(np.clip(height / self._aspect, min(2.4, most), most))

    def _draw_map(self, axes: Axes, values: np.ndarray, scale: Scale, look: Look) -> None:
        mesh, bounds = self.space.map, self._bounds
        assert mesh
        if (gaps := self.space.footprint & np.isnan(values)).any():
            draw_cells(axes, mesh, np.where(gaps, 0.5, np.nan), _GREY)
        draw_cells(axes, mesh, values, scale)
        frame_map(axes, mesh, bounds, look)

    def _ring_few(self, axes: Axes, columns: np.ndarray) -> None:
        """A lone column can be smaller than a pixel."""
        mesh = self.space.map
        if mesh and columns.sum() <= min(40, columns.size / 200):
            x, y = (mesh.corners(nodes).mean(axis=0)[columns] for nodes in (mesh.x, mesh.y))
            axes.plot(x, y, "o", mfc="none", mec="#c92a2a", mew=0.7, markersize=9)

    def _draw_traces(self, axes: Axes) -> None:
        for letter, cut in zip("AB", self.space.cuts, strict=False):
            if np.isfinite(cut.trace).all():
                axes.plot(*cut.trace.T, color=INK, linewidth=0.9, path_effects=HALO)
                ends = np.clip(cut.trace[[0, -1]], *np.array([axes.get_xlim(), axes.get_ylim()]).T)
                ends += (ends[::-1] - ends) * 0.02
                style = {"ha": "center", "va": "center", "weight": "bold", "path_effects": HALO}
                for end, text in zip(ends, (letter, letter + "\N{PRIME}"), strict=True):
                    axes.text(end[0], end[1], text, style)


def _own_scale(tile: SmallMap) -> Scale:
    return count_scale(tile.values) if tile.look is COUNTS else scale_for(tile.look, tile.values)


def _draw_section(axes: Axes, cut: Cut, values: np.ndarray, scale: Scale, look: Look) -> None:
    draw_cells(axes, cut.mesh, values, scale)
    frame_section(axes, cut.mesh, np.isfinite(values), look)
