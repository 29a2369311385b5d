"""A result with one dimension, such as a well log, as tracks."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from petro2seis._plots.drawing import frame_track, log_depths
from petro2seis._plots.shape import Window
from petro2seis._plots.sheet import (
    INK,
    WIDTH,
    Picture,
    Sheet,
    colour,
    legend_height,
    limits,
)
from petro2seis._report.quantities import DrawnQuantity
from petro2seis._report.scan import Scan
from petro2seis._report.subject import StateIndex

_MOST_SAMPLES = 50_000
_OTHERS = ["#e03131", "#15aabf", "#ae3ec9", "#66a80f", "#f76707", "#4c6ef5", "#868e96", "#795548"]
_HEIGHT = 6.0


def tracks(scan: Scan, layers: Sequence[DrawnQuantity], others: dict[str, StateIndex]) -> Picture:
    """`others` are states to draw under the one shown, by name."""
    subject, size = scan.subject, scan.subject.shape.sizes[0]
    window = (slice(0, size, ceil(size / _MOST_SAMPLES)), *subject.shape.whole[1:])
    depth, label, is_curve = log_depths(subject.result, subject.shape)
    read, depth = subject.reader(window), depth[window[0]]
    states = [*zip(others.values(), _OTHERS, strict=False), (subject.shown, INK)]
    handles = [Line2D([], [], color=ink) for _, ink in states] if others else []
    names = [*list(others)[: len(_OTHERS)], subject.when[2:]] if others else []
    groups = list(scan.groups.values()) if scan.facies else []
    sheet = Sheet(f"Logs{subject.when}", _HEIGHT + 1.2 + legend_height(len(names) + len(groups)))
    strips = _strips(scan, window)
    pitch = (WIDTH - 1.0 - 0.6 * len(strips)) / max(len(layers), 3)
    known = np.isfinite(layers[0].values(subject, read).ravel()) & np.isfinite(depth)
    span = limits(depth[known], tail=0)
    for n, layer in enumerate(layers):
        axes, look = sheet.axes(0.95 + n * pitch, 0.8, pitch - 0.25, _HEIGHT), layer.look(subject)
        for state, ink in states:
            values = replace(layer, state=state).values(subject, read).ravel()
            axes.plot(values, depth, "-" if is_curve else "o", color=ink, lw=0.6, markersize=3)
        frame_track(axes, look, span, pitch)
        axes.set_ylabel(label if n == 0 else "")
        axes.tick_params(labelleft=n == 0)
    depths_shown = axes.get_ylim()
    for n, (title, marks) in enumerate(strips.items()):
        axes = sheet.axes(0.95 + len(layers) * pitch + 0.6 * n, 0.8, 0.42, _HEIGHT)
        _strip(axes, depth, marks)
        axes.set(ylim=depths_shown, xlim=(0, 1), xticks=[], yticks=[], title=title)
    if names or groups:
        patches = [Patch(color=colour(n)) for n in range(len(groups))]
        sheet.legend([*handles, *patches], names + [group.name for group in groups])
    return sheet.finish()


def _strips(scan: Scan, window: Window) -> dict[str, list[tuple[np.ndarray, str]]]:
    """For each narrow track, the samples to mark in each colour."""
    subject, strips = scan.subject, {}
    read = subject.reader(window)
    if scan.facies:
        codes = subject.shape.read(scan.facies.codes, window).ravel()
        known = scan.is_reservoir(window, read).ravel()
        strips["Facies"] = [(known & (codes == c), colour(n)) for n, c in enumerate(scan.groups)]
    if scan.flagged:
        strips["Flags"] = [(read("flags", subject.shown).ravel() > 0, "#c92a2a")]
    return strips


def _strip(axes: Axes, depth: np.ndarray, marks: list[tuple[np.ndarray, str]]) -> None:
    points = float(np.clip(72 * _HEIGHT / len(depth), 0.5, 4))
    for chosen, ink in marks:
        at = np.repeat(depth[chosen], 3)
        across = np.tile([0, 1, np.nan], len(at) // 3)
        axes.plot(across, at, color=ink, linewidth=points, antialiased=False)
