"""A tie drawn: the facies, a track for each property, and the traces."""

from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import PROPERTIES
from petro2seis._calibrate.pictures import ORANGE
from petro2seis._calibrate.samples import TITLES, label
from petro2seis._grid.well import RowLayers, along_hole
from petro2seis._plots.sheet import INK, WIDTH, Sheet, colour, house_style, legend_height, limits
from petro2seis._tie.misfit import summary_of

_HEIGHT, _TOP = 6.4, 0.85
_RAW = "#b8c0c9"


def save_tie(tie: xr.Dataset, path: Path) -> None:
    """Write the picture in the format that the name ends in."""
    with house_style():
        tie_sheet(tie).figure.savefig(path, format=path.suffix[1:].lower())


def tie_sheet(tie: xr.Dataset) -> Sheet:
    """Draw it within `house_style`. It shows the stretch of the hole that is in the model."""
    summary = summary_of(tie)
    modelled = [name for name in PROPERTIES if name in tie]
    if not modelled:
        raise InputError("the model has no Vp, Vs, density or Q to draw. Write the tie as CSV.")
    names = [name for name in modelled if f"{name}_measured_blocked" in tie or name[0] != "q"]
    names = names or modelled
    md = along_hole(tie)
    rows = RowLayers.of(md, tie["depth"].values).rows
    inside = np.flatnonzero(np.isfinite(tie[modelled].to_dataarray().values[:, rows]).any(axis=0))
    rows = rows[inside[0] : inside[-1] + 1]
    shown = tie.isel(row=rows)
    down, down_label = shown["depth"].values, "Depth below sea level (m)"
    if (np.diff(down) < 0.1 * np.diff(md[rows])).any():  # level, or rising
        down, down_label = md[rows], "Depth along the hole (m)"

    facies = [name for name in dict.fromkeys(shown["facies_name"].values.tolist()) if name]
    entries = {"model": Line2D([], [], color=ORANGE, lw=2)}
    if summary["misfit"]:
        entries["log"] = Line2D([], [], color=_RAW, lw=2)
        entries["log, averaged in each cell"] = Line2D([], [], color=INK, lw=2)
    title = ", ".join(filter(None, (summary[key] for key in ("well", "date", "scenario"))))
    sheet = Sheet(title, _TOP + _HEIGHT + 0.6 + legend_height(len(entries) + len(facies)))
    left = 1.45 if facies else 0.95
    pitch = (WIDTH - left) / max(len(names) + bool(summary["traces"]), 3)
    tracks = []
    if facies:
        tracks.append(sheet.axes(0.95, _TOP, 0.3, _HEIGHT))
        _facies(tracks[-1], shown["facies_name"].values, facies, down)
    overall = {entry["property"]: entry for entry in summary["misfit"] if entry["facies"] == "all"}
    for n, name in enumerate(names):
        tracks.append(sheet.axes(left + n * pitch, _TOP, pitch - 0.25, _HEIGHT))
        _property(tracks[-1], shown, name, down)
        if entry := overall.get(label(name)[0]):
            errors = f"bias {entry['bias']:+.3g}, rms {entry['blocked']['rms']:.3g} by cell"
            tracks[-1].set_title(f"{entry['property']}: {errors}")
    if summary["traces"]:
        tracks.append(sheet.axes(left + len(names) * pitch, _TOP, pitch - 0.25, _HEIGHT))
        _traces(tracks[-1], shown, down, summary["traces"]["wavelet"])
        if (alike := summary["traces"]["correlation"]) is not None:
            tracks[-1].set_title(f"correlation {alike:z.2f}")
    for axes in tracks:
        axes.set_ylim(limits(down, tail=0)[::-1])
        axes.tick_params(labelleft=axes is tracks[0])
    tracks[0].set_ylabel(down_label)
    patches = [Patch(color=_facies_colour(facies, name)) for name in facies]
    sheet.legend([*entries.values(), *patches], [*entries, *facies])
    return sheet


def _facies_colour(facies: list[str], name: str) -> str:
    return "#e4e7eb" if name == "background" else colour(sorted(facies).index(name))


def _facies(axes: Axes, of_rows: np.ndarray, facies: list[str], down: np.ndarray) -> None:
    faces = np.concatenate([down[:1], (down[:-1] + down[1:]) / 2, down[-1:]])
    edges = np.stack([faces[:-1], faces[1:]], axis=-1).ravel()
    for name in facies:
        own = np.repeat(of_rows == name, 2)
        axes.fill_betweenx(edges, 0, 1, where=own, color=_facies_colour(facies, name), lw=0)
    axes.set(xlim=(0, 1), xticks=[])


def _property(axes: Axes, tie: xr.Dataset, name: str, down: np.ndarray) -> None:
    curves = {"_measured": (_RAW, 0.6), "_measured_blocked": (INK, 1.1), "": (ORANGE, 1.4)}
    for suffix, (ink, width) in curves.items():
        if name + suffix in tie:
            axes.plot(tie[name + suffix].values, down, color=ink, lw=width)
    unit = label(name)[1].replace("m3", "m³")
    axes.set_xlabel(f"{TITLES[name]} ({unit})" if unit else TITLES[name])
    axes.grid(alpha=0.25)


def _traces(axes: Axes, tie: xr.Dataset, down: np.ndarray, wavelet: str) -> None:
    """Side by side on one scale, with their peaks filled."""
    known = np.isfinite(tie["amplitude"].values)
    traces = [tie[name].values[known] for name in ("amplitude_measured", "amplitude")]
    scale = 0.6 / max(float(np.abs(traces).max()), 1e-6)
    for place, (trace, ink) in enumerate(zip(traces, (INK, ORANGE), strict=True)):
        swing = place + scale * trace
        axes.plot(swing, down[known], color=ink, lw=0.9)
        axes.fill_betweenx(down[known], place, np.maximum(swing, place), color=ink, lw=0)
    axes.set_xticks([0, 1], ["log", "model"])
    axes.set(xlim=(-0.7, 1.7), xlabel=f"Synthetic, {Path(wavelet).name}")
    axes.grid(axis="y", alpha=0.25)
