"""Histograms and crossplots, by facies."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from petro2seis._plots.looks import Look
from petro2seis._plots.sheet import (
    HALO,
    INK,
    PALE,
    WIDTH,
    Picture,
    Sheet,
    colour,
    legend_height,
    limits,
    log_ticks,
    short,
)
from petro2seis._report.quantities import DrawnQuantity
from petro2seis._report.scan import Scan

_POINTS = 8000  # in a crossplot, shared between the facies


class Crossplot(NamedTuple):
    """One panel of `crossplots`."""

    title: str
    x: DrawnQuantity
    y: DrawnQuantity
    over: DrawnQuantity | None = None  # what y is divided by


def _with_legend(scan: Scan, title: str, height: float) -> Sheet:
    names = [group.name for group in scan.groups.values()] if scan.facies else []
    sheet = Sheet(title, height + (legend_height(len(names)) if names else 0))
    if names:
        sheet.legend([Patch(color=colour(n)) for n in range(len(names))], names)
    return sheet


def _plain(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=PALE, linewidth=0.6)
    axes.set_axisbelow(True)


def histograms(scan: Scan, layers: Sequence[DrawnQuantity]) -> Picture:
    """A panel for each quantity, with a curve for each facies."""
    across = 3 if len(layers) > 4 or len(layers) == 3 else 2
    title = "Histograms by facies" if scan.facies else "Histograms"
    sheet = _with_legend(scan, title + scan.subject.when, 0.55 + 2.6 * ceil(len(layers) / across))
    pitch = (WIDTH - 0.1) / across
    for n, layer in enumerate(layers):
        axes = sheet.axes(0.8 + n % across * pitch, 0.6 + n // across * 2.6, pitch - 0.85, 1.95)
        _histogram(axes, scan, layer, layer.look(scan.subject))
        if n % across == 0:
            axes.set_ylabel("% of the facies" if scan.facies else "% of all")
    return sheet.finish()


def _histogram(axes: Axes, scan: Scan, layer: DrawnQuantity, look: Look) -> None:
    samples = [group.sample[layer] for group in scan.groups.values()]
    low, high = limits(np.concatenate(samples), log=look.log, tail=0)
    bins = int(np.clip(np.sqrt(max(map(len, samples))), 10, 60))
    edges = (np.geomspace if look.log else np.linspace)(low, high, bins + 1)
    shares = [100 * np.histogram(each[np.isfinite(each)], edges)[0] / len(each) for each in samples]
    for n, share in enumerate(shares):
        axes.stairs(share, edges, fill=True, color=colour(n), alpha=0.3, linewidth=0)
        axes.stairs(share, edges, color=colour(n), linewidth=1.2)
    _cut_spikes(axes, shares, edges)
    if look.log:
        axes.set_xscale("log")
        log_ticks(axes.xaxis, low, high)
    axes.set_xlabel(short(look.label, 50))
    _plain(axes)


def _cut_spikes(axes: Axes, shares: list[np.ndarray], edges: np.ndarray) -> None:
    """A value that many cells share would flatten the rest, so its bar runs off with a label."""
    second = max(np.sort(share)[-2] for share in shares)
    spikes = [n for n, share in enumerate(shares) if share.max() > 3 * second > 0][:4]
    if not spikes:
        return
    axes.set_ylim(0, 1.15 * max(s.max() if s.max() <= 3 * second else second for s in shares))
    for row, n in enumerate(spikes):
        at = int(shares[n].argmax())
        side = int(2 * at > len(edges))
        text = f" {shares[n].max():.0f}% "
        style = {"color": colour(n), "size": 9.5, "weight": "bold", "ha": ("left", "right")[side]}
        place = edges[at + 1 - side], 0.93 - 0.09 * row
        axes.text(*place, text, style, transform=axes.get_xaxis_transform(), path_effects=HALO)


def crossplots(scan: Scan, plots: Sequence[Crossplot]) -> Picture:
    """Side by side, with a colour for each facies."""
    sheet = _with_legend(scan, f"Crossplots{scan.subject.when}", 4.9)
    pitch = (WIDTH - 0.1) / max(len(plots), 2)
    for n, plot in enumerate(plots):
        axes = sheet.axes(0.85 + n * pitch, 0.8, pitch - 0.95, 3.5)
        _scatter(axes, scan, plot)
        axes.set_title(plot.title)
        axes.set_xlabel(plot.x.look(scan.subject).label)
        axes.set_ylabel("Qs/Qp" if plot.over else plot.y.look(scan.subject).label)
        _plain(axes)
        if plot.over:
            _passive_bound(axes)
        if plot.x.reference:
            axes.axhline(0, color=INK, linewidth=0.5)
            axes.axvline(0, color=INK, linewidth=0.5)
    return sheet.finish()


def _scatter(axes: Axes, scan: Scan, plot: Crossplot) -> None:
    few = scan.count < 1000
    for n, group in sorted(enumerate(scan.groups.values()), key=lambda pair: -pair[1].count):
        part = slice(max(_POINTS * group.count // scan.count, 400))
        x, y = group.sample[plot.x][part], group.sample[plot.y][part]
        with np.errstate(all="ignore"):
            y = y / group.sample[plot.over][part] if plot.over else y
        style = {"markersize": 5 if few else 2.4, "alpha": 0.8 if few else 0.4, "mew": 0}
        axes.plot(x, y, "o", color=colour(n), **style)  # type: ignore[arg-type]


def _passive_bound(axes: Axes) -> None:
    """Below Qs/Qp = (4/3)(Vs/Vp)², compression would gain energy."""
    left, right = axes.get_xlim()
    ratio = np.linspace(max(left, 1.0), max(right, 1.1), 100)
    bound = 4 / 3 / ratio**2
    low, high = 0.6 * bound.min(), 1.3 * max(axes.dataLim.y1, bound.max())
    axes.fill_between(ratio, low, bound, color=PALE, linewidth=0)
    axes.plot(ratio, bound, color=INK, linewidth=0.8)
    axes.set(yscale="log", xlim=(left, right), ylim=(low, high))
    log_ticks(axes.yaxis, low, high)
    axes.text(0.02, 0.025, "would gain energy", transform=axes.transAxes, size=9.5)
