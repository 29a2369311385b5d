"""A result with one dimension, such as a well log, as tracks."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from petro2seis._report.axes_space import axis_of
from petro2seis._report.charts import colour
from petro2seis._report.quantities import DrawnQuantity
from petro2seis._report.scan import Scan
from petro2seis._report.shape import Window
from petro2seis._report.sheet import (
    INK,
    PALE,
    WIDTH,
    Picture,
    Sheet,
    legend_height,
    limits,
    log_ticks,
    short,
)
from petro2seis._report.subject import StateIndex, Subject

_MOST_SAMPLES = 50_000
_OTHERS = ["#e03131", "#15aabf", "#ae3ec9", "#66a80f", "#f76707", "#4c6ef5", "#868e96", "#795548"]
_HEIGHT = 6.0


def tracks(scan: Scan, layers: Sequence[DrawnQuantity], others: dict[str, StateIndex]) -> Picture:
    """`others` are states to draw under the one shown, by name."""
    subject, size = scan.subject, scan.subject.shape.sizes[0]
    window = (slice(0, size, ceil(size / _MOST_SAMPLES)), *subject.shape.whole[1:])
    read, (depth, label, is_curve) = subject.reader(window), _depths(subject, window)
    states = [*zip(others.values(), _OTHERS, strict=False), (subject.shown, INK)]
    handles = [Line2D([], [], color=each) for _, each in states] if others else []
    names = [*list(others)[: len(_OTHERS)], subject.when[2:]] if others else []
    groups = list(scan.groups.values()) if scan.facies else []
    sheet = Sheet(f"Logs{subject.when}", _HEIGHT + 1.2 + legend_height(len(names) + len(groups)))
    strips = _strips(scan, window)
    pitch = (WIDTH - 1.0 - 0.6 * len(strips)) / max(len(layers), 3)
    known = np.isfinite(layers[0].values(subject, read).ravel()) & np.isfinite(depth)
    top, base = limits(depth[known], tail=0)
    span = base + 0.01 * (base - top), top - 0.01 * (base - top)
    for n, layer in enumerate(layers):
        axes, look = sheet.axes(0.95 + n * pitch, 0.8, pitch - 0.25, _HEIGHT), layer.look(subject)
        for state, ink in states:
            values = replace(layer, state=state).values(subject, read).ravel()
            axes.plot(values, depth, "-" if is_curve else "o", color=ink, lw=0.6, markersize=3)
        if look.log:
            axes.set_xscale("log")
            log_ticks(axes.xaxis, *axes.get_xlim())
        axes.set(ylim=span, title=short(look.label, int(pitch * 12)), ylabel=label * (n == 0))
        axes.tick_params(labelleft=n == 0)
        axes.grid(color=PALE, linewidth=0.6)
    for n, (title, marks) in enumerate(strips.items()):
        axes = sheet.axes(0.95 + len(layers) * pitch + 0.6 * n, 0.8, 0.42, _HEIGHT)
        _strip(axes, depth, marks)
        axes.set(ylim=span, xlim=(0, 1), xticks=[], yticks=[], title=title)
    if names or groups:
        patches = [Patch(color=colour(n)) for n in range(len(groups))]
        sheet.legend([*handles, *patches], names + [group.name for group in groups])
    return sheet.finish()


def _depths(subject: Subject, window: Window) -> tuple[np.ndarray, str, bool]:
    """Where to draw each sample, its label, and whether neighbours may be joined."""
    result, axis = subject.result, axis_of(subject.result, subject.shape, 0)
    measured = [name for name in result.coords if str(name).lower() == "md"]
    if measured and not axis.in_metres and result[measured[0]].dtype.kind in "iuf":
        along = result[measured[0]]
        axis = axis._replace(label=f"MD ({along.attrs.get('units', 'm')})", centres=along.values)
    elif not axis.in_metres:
        return axis.centres[window[0]], short(axis.label, 60), False
    steps = np.diff(axis.centres[np.isfinite(axis.centres)])
    in_order = max((steps >= 0).sum(), (steps <= 0).sum()) == len(steps) > 30
    return axis.centres[window[0]], axis.label, bool(in_order)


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
