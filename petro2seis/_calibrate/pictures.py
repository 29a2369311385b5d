"""A calibration drawn: each well's logs, and predicted against measured."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from petro2seis._base.errors import InputError
from petro2seis._base.target import replacing
from petro2seis._calibrate.calibration import Calibration
from petro2seis._calibrate.samples import TITLES, label
from petro2seis._calibrate.summary import scores
from petro2seis._calibrate.wells import WellTable
from petro2seis._plots.sheet import NotebookFigure

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "0.7"
# Names come from the user's files, and a $ in one starts no formula.
STYLE: Any = {"text.parse_math": False, "font.size": 9, "axes.grid": True, "grid.alpha": 0.25}
_FORMATS = (".png", ".pdf", ".svg")
_MOST_WELLS = 8


def check_format(path: Path) -> None:
    """Refuse a name that ends in no format of pictures."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"cannot draw {path}: the name must end in one of {', '.join(_FORMATS)}")


@matplotlib.rc_context(STYLE)
def save(figure: Figure, path: Path) -> None:
    """Write a figure, in the format that the name ends in."""
    with replacing(path) as draft:
        figure.savefig(draft, dpi=110, format=path.suffix[1:].lower())


def _axis_label(name: str) -> str:
    unit = label(name)[1].replace("m3", "m³")
    return f"{TITLES[name]} ({unit})" if unit else f"100/{TITLES[name]}"


@matplotlib.rc_context(STYLE)
def calibration_figure(result: Calibration) -> Figure:
    """The logs of the first wells, above a cross plot of each property."""
    samples = result.samples
    wells = np.unique(samples.well[result.rows])[:_MOST_WELLS]
    count = len(samples.names)
    heights = [6.0 if samples.wells[n].depth is not None else 4.0 for n in wells]
    figure = NotebookFigure(figsize=(max(3.8 * count, 6), sum(heights) + 4), layout="constrained")
    parts: Any = figure.subfigures(len(wells) + 1, 1, height_ratios=[*heights, 4])
    *panels, bottom = parts
    for panel, well in zip(panels, wells, strict=True):
        _logs(panel, result, well)
    for n, axes in enumerate(bottom.subplots(1, count, squeeze=False)[0]):
        _cross_plot(axes, result, n)
    handles, names = bottom.axes[0].get_legend_handles_labels()
    bottom.legend(handles, names, loc="outside lower center", ncols=6, frameon=False, markerscale=2)
    return figure


def _logs(panel: Any, result: Calibration, number: int) -> None:
    samples, well = result.samples, result.samples.wells[number]
    own = np.flatnonzero(samples.well == number)
    own = own[np.argsort(samples.position[own], kind="stable")]
    depth, used = samples.position[own], result.rows[own]
    curves = {
        "before": (result.before, GREY),
        "measured": (samples.measured, "black"),
        "after": (result.after, BLUE),
    }
    # Rows that are few, scattered or in no order are points, not a log.
    is_log = well.depth is not None and (used[1:] & used[:-1]).sum() > max(used.sum() / 2, 60)
    style: Any = {"lw": 0.7} if is_log else {"ls": "", "marker": "o", "ms": 2.5}
    tracks = panel.subplots(1, len(samples.names), sharey=True, squeeze=False)[0]
    for n, axes in enumerate(tracks):
        for name, (values, colour) in curves.items():
            shown = np.where(used, values[n, own], np.nan)
            axes.plot(shown, depth, color=colour, label=name, alpha=0.85, **style)
        axes.set_xlabel(_axis_label(samples.names[n]))
    tracks[0].invert_yaxis()
    tracks[0].set_ylabel(_depth_label(well))
    panel.suptitle(well.title, x=0.01, ha="left", fontweight="bold")
    handles, names = tracks[0].get_legend_handles_labels()
    legend = panel.legend(handles, names, loc="upper right", ncols=3, frameon=False, borderpad=0)
    for line in legend.get_lines():
        line.set_linewidth(2)


def _depth_label(well: WellTable) -> str:
    if well.depth is None:
        return "Row"
    vertical = well.vertical_depth
    is_vertical = vertical is not None and np.allclose(well.depth, vertical, equal_nan=True)
    return "Depth (m)" if is_vertical else "Depth along the hole (m)"


def _cross_plot(axes: Any, result: Calibration, n: int) -> None:
    samples = result.samples
    rows = result.rows & np.isfinite(samples.measured[n])
    measured, name = samples.measured[n], samples.names[n]
    axes.set_xlabel(f"{_axis_label(name)}, measured")
    axes.set_ylabel("Predicted")
    if not rows.any():
        return
    style: Any = {"s": 4 if rows.sum() > 500 else 12, "lw": 0, "alpha": 0.6, "rasterized": True}
    axes.scatter(measured[rows], result.before[n, rows], color=GREY, label="before", **style)
    met = sorted(set(samples.facies[result.rows]))
    colours = (BLUE, ORANGE, "#009e73", "#cc79a7", "#56b4e9", "#e6ab02")
    for k, facies in enumerate(met):
        own, text = rows & (samples.facies == facies), f"after: {facies}"
        axes.scatter(measured[own], result.after[n, own], color=colours[k % 6], label=text, **style)
    everything = [matrix[n, rows] for matrix in (samples.measured, result.before, result.after)]
    low, high = np.nanmin(everything), np.nanmax(everything)
    margin = 0.04 * (high - low) or 0.01 * high
    ends = low - margin, high + margin
    axes.plot(ends, ends, color="0.15", lw=0.8)
    before, after, held_out = (
        scores(matrix[n, rows], measured[rows])["rms"] or 0
        for matrix in (result.before, result.after, result.held_out)
    )
    digits = 2 if name in ("qp", "qs") else 0
    title = (
        f"rms {before:.{digits}f} before, {after:.{digits}f} after, {held_out:.{digits}f} held out"
    )
    axes.set(xlim=ends, ylim=ends, aspect="equal")
    axes.set_title(title, fontsize=9)
