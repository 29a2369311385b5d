"""The figures of `plot`: a panel or a track for each quantity."""

from collections.abc import Sequence
from math import ceil
from textwrap import wrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.outputs import split_output
from petro2seis._plots.drawing import (
    draw_cells,
    exaggeration,
    frame_map,
    frame_section,
    frame_track,
    log_depths,
)
from petro2seis._plots.looks import Look
from petro2seis._plots.outlines import MAP_LABELS
from petro2seis._plots.sections import levels_within
from petro2seis._plots.selection import Plotted, Selection
from petro2seis._plots.sheet import (
    INK,
    Scale,
    Sheet,
    code_scale,
    limits,
    scale_between,
    scale_for,
    short,
)
from petro2seis._plots.view import Ground, Span, View

_LEFT, _TOP, _BAR, _BELOW = 0.95, 0.9, 1.45, 0.65  # margins about a panel, in inches
_SECTION_WIDTH, _TRACK_HEIGHT = 9.0, 6.5


def draw_view(
    view: View,
    selection: Selection,
    quantities: Sequence[Plotted],
    window: Span | None,
    colour_limits: Span | None,
) -> Figure:
    """Maps side by side, or sections one under another."""
    panels = [view.values(quantity) for quantity in quantities]
    shown = np.any([~np.isnan(values) for values in panels], axis=0)
    if not shown.any():
        raise InputError(
            f"there is nothing to draw: {quantities[0].name} has no value in "
            f"{view.title[:1].lower() + view.title[1:] or 'the map'}, as its cells are inactive "
            "or undefined. Choose another place."
        )
    bounds = view.mesh.bounds(shown)
    if window and (window[1] <= bounds[1, 0] or bounds[1, 1] <= window[0]):
        raise InputError(
            f"{argument('window', window)} misses the section, which runs from "
            f"{bounds[1, 0]:.6g} to {bounds[1, 1]:.6g}"
        )
    across, width, height = _layout(view, bounds, len(panels))
    pitch, drop = _LEFT + width + _BAR, height + _BELOW + 0.35
    remarks = dict.fromkeys([view.note, *map(_remark, quantities, panels)])
    notes = [line for text in remarks for line in wrap(text, int(across * pitch * 15))]
    total_height = _TOP + ceil(len(panels) / across) * drop - 0.35 + 0.17 * len(notes)
    between = selection.state.attrs.get("window")
    title = view.title or (f"Map from {between}" if between else "Map")
    sheet = Sheet(title, total_height, across * pitch)
    for n, (quantity, values) in enumerate(zip(quantities, panels, strict=True)):
        left, top = _LEFT + n % across * pitch, _TOP + n // across * drop
        axes, look = sheet.axes(left, top, width, height), _fitting_look(quantity, values)
        scale = _scale(quantity, look, values, colour_limits)
        # Matplotlib leaves infinity blank, as if a cell with no loss had no Q.
        draw_cells(axes, view.mesh, values.clip(-1e30, 1e30), scale)
        if view.is_map:
            frame_map(axes, view.mesh, bounds + np.diff(bounds) * [-0.02, 0.02], look)
        else:
            _frame_section(axes, view, shown, look, window)
        caption = selection.caption(quantity)
        axes.set_title(short(caption, int((width + _BAR) * 12)))
        sheet.colour_bar(scale, look.folded(int(height * 13)), left + width + 0.15, top, height)
        if scale.names:
            axes.set_title(", ".join(filter(None, [look.title, caption])))
    sheet.figure.text(0.15 / sheet.width, 0.08 / sheet.height, "\n".join(notes), size=8.5)
    return sheet.figure


def _remark(quantity: Plotted, values: np.ndarray) -> str:
    """What the colour bar alone does not say."""
    attrs = quantity.template.attrs
    if quantity.name == "amplitude" and not quantity.since:
        return "A rise in impedance is a peak, and blue."
    if "flag_masks" not in attrs:
        return ""
    raised = np.bitwise_or.reduce(np.nan_to_num(values).astype(int), axis=None)
    masks, meanings = np.atleast_1d(attrs["flag_masks"]), str(attrs.get("flag_meanings")).split()
    flags = [f"{mask} {name}" for mask, name in zip(masks, meanings, strict=False) if mask & raised]
    return f"Each number is a sum of flags: {', '.join(flags)}." if flags else ""


def _layout(view: View, bounds: np.ndarray, count: int) -> tuple[int, float, float]:
    """How many panels stand in a row, and the width and height of each."""
    if not view.is_map:
        return 1, _SECTION_WIDTH, 4.4 if count == 1 else 3.0
    wide, high = np.diff(bounds)[:, 0]
    aspect = high / wide if view.mesh.labels == MAP_LABELS and wide else 0.8
    width = float(np.clip(6.0 / max(aspect, 0.1), 4.6, 7.0)) if count == 1 else 4.6
    across = 2 if count == 4 else min(count, 3)
    return across, width, float(np.clip(width * aspect, 3.0, 6.0))


def _fitting_look(quantity: Plotted, values: np.ndarray) -> Look:
    """A logarithmic scale would hide what is not above zero."""
    return quantity.look._replace(log=quantity.look.log and not (values <= 0).any())


def _scale(quantity: Plotted, look: Look, values: np.ndarray, given: Span | None) -> Scale:
    if given:
        return scale_between(look._replace(log=look.log and given[0] > 0), *given, values)
    if quantity.codes is not None and np.isfinite(values).any():
        return code_scale(values, quantity.codes)
    return scale_for(look, values)


def _frame_section(
    axes: Axes, view: View, shown: np.ndarray, look: Look, window: Span | None
) -> None:
    frame_section(axes, view.mesh, shown, look)
    if view.ends:
        axes.set_xlim(*np.clip(axes.get_xlim(), *view.ends))
    if window:
        axes.set_ylim(window[1], window[0])
    axes.locator_params(axis="x", nbins=9)
    axes.set_title(exaggeration(axes, view.mesh), loc="right", size=9.5)


def draw_logs(
    ground: Ground,
    selection: Selection,
    quantities: Sequence[Plotted],
    window: Span | None,
    value_limits: Span | None,
) -> Figure:
    """Tracks side by side. A seismic trace is a wiggle with its peaks filled."""
    depth, label, is_curve = log_depths(ground.state, ground.shape)
    levels = levels_within(depth, window, ground.name)
    depth = depth[levels]
    logs = [ground.read(each, (levels, *ground.shape.whole[1:])).ravel() for each in quantities]
    known = np.isfinite(logs).any(axis=0) & np.isfinite(depth)
    if not known.any():
        raise InputError(f"there is nothing to draw: {quantities[0].name} has no finite value")
    captions = [selection.caption(quantity) for quantity in quantities]
    is_shared = len(set(captions)) == 1
    pitch = max(2.3 if is_shared and not quantities[0].since else 3.3, 5.6 / len(logs))
    title = "Trace" if ground.shape.dims[0] == "twt" else "Logs"
    if is_shared and captions[0]:
        title += f", {captions[0]}"
    sheet = Sheet(title, _TOP + _TRACK_HEIGHT + _BELOW, _LEFT + len(logs) * pitch)
    first = None
    for n, (quantity, values) in enumerate(zip(quantities, logs, strict=True)):
        axes = sheet.axes(_LEFT + n * pitch, _TOP, pitch - 0.3, _TRACK_HEIGHT)
        axes.plot(values, depth, "-" if is_curve else "o", color=INK, lw=0.8, markersize=3)
        if split_output(quantity.name)[1] == "amplitude":
            axes.fill_betweenx(depth, values, where=values > 0, interpolate=True, color=INK, lw=0)
            reach = 1.05 * limits(abs(values), tail=0)[1]
            axes.set_xlim(-reach, reach)
        span = window or limits(depth[known], tail=0)
        frame_track(axes, _fitting_look(quantity, values), span, pitch)
        if value_limits:
            axes.set_xlim(*value_limits)
        axes.set(ylabel="" if n else label, xlabel="" if is_shared else captions[n])
        axes.tick_params(labelleft=not n)
        if first:
            axes.sharey(first)
        first = first or axes
    return sheet.figure
