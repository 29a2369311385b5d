"""A facies' sensitivities drawn: a tornado chart of each property, and the curves."""

from math import ceil
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from petro2seis._base.wording import with_unit
from petro2seis._calibrate.pictures import BLUE, ORANGE, STYLE
from petro2seis._calibrate.samples import TITLES
from petro2seis._plots.sheet import NotebookFigure
from petro2seis._sensitivity.responses import FaciesResponses, Response
from petro2seis._sensitivity.summary import centre_text, four_digits

_COLUMNS = 5
_COLOURS = {"vp": "#0072b2", "vs": "#d55e00", "rho": "0.15", "qp": "#009e73", "qs": "#cc79a7"}
_LINES = {"vp": "-", "vs": "-.", "rho": "-", "qp": "--", "qs": ":"}


@matplotlib.rc_context(STYLE)
def sensitivity_figure(result: FaciesResponses) -> Figure:
    """Of the numbers that move any property, the strongest first."""
    order = [
        response
        for response in result.by_strength()
        if any(result.moves(response, name) for name in result.centre)
    ]
    lines = max(ceil(len(order) / _COLUMNS), 1)
    heights = [1.3 + 0.22 * len(order), 0.5 + 1.9 * lines]
    figure = NotebookFigure(figsize=(15, sum(heights) + 0.4), layout="constrained")
    figure.suptitle(f"Sensitivity of {result.facies}, at {result.place}", fontweight="bold")
    parts: Any = figure.subfigures(2, 1, height_ratios=heights)
    top, bottom = parts
    _tornado(top, result, order)
    panels = bottom.subplots(lines, _COLUMNS, squeeze=False).ravel()
    for axes, response in zip(panels, order, strict=False):
        _curves(axes, result, response)
    for axes in panels[len(order) :]:
        axes.set_visible(False)
    keys: Any = [
        Line2D([], [], ls=_LINES[n], color=_COLOURS[n], label=TITLES[n]) for n in result.centre
    ]
    keys.append(Patch(color="0.88", label="outside a model's range"))
    bottom.legend(handles=keys, loc="outside lower center", ncols=6, frameon=False)
    bottom.supylabel("Change (%): velocities and density on the left axis, Q on the right", size=9)
    return figure


def _tornado(panel: Any, result: FaciesResponses, order: list[Response]) -> None:
    charts = panel.subplots(1, len(result.centre), sharey=True)
    for axes, name in zip(charts, result.centre, strict=True):
        for n, response in enumerate(order):
            changes = result.change(response, name)[response.ends(name)]
            bars = sorted(zip(changes, (BLUE, ORANGE), strict=True), key=lambda bar: -abs(bar[0]))
            for change, colour in bars:  # the shorter last, so that it shows on the same side
                axes.barh(n, change, color=colour, height=0.7)
        axes.axvline(0, color="0.15", lw=0.8)
        is_moved = any(result.moves(response, name) for response in order)
        reach = 1.08 * max(map(abs, axes.get_xlim())) if is_moved else 1
        axes.set(xlim=(-reach, reach), xlabel="Change (%)", title=centre_text(result, name))
        axes.set_axisbelow(True)
    labels = []
    for response in order:
        low, high = (four_digits(response.values[end]) for end in response.ends("vp"))
        labels.append(
            f"{result.short(response.key)}   {with_unit(f'{low} to {high}', response.unit)}"
        )
    charts[0].set_yticks(range(len(order)), labels)
    charts[0].set_ylim(max(len(order), 1) - 0.4, -0.6)
    keys = [Patch(color=BLUE, label="at the low end"), Patch(color=ORANGE, label="at the high end")]
    panel.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)


def _curves(axes: Any, result: FaciesResponses, response: Response) -> None:
    moving = [name for name in result.centre if result.moves(response, name)]
    has_q = bool({"qp", "qs"} & set(moving))
    right = axes.twinx() if has_q else axes
    for name in moving:
        side = right if name in ("qp", "qs") else axes
        side.plot(
            response.values, result.change(response, name), _LINES[name], color=_COLOURS[name]
        )
    for side in {axes, right}:  # so that both zeros lie on one line
        reach = max(map(abs, side.get_ylim()))
        side.set_ylim(-reach, reach)
    if has_q:
        right.grid(False)
        right.tick_params(axis="y", colors=_COLOURS["qp"])
    if not set(moving) - {"qp", "qs"}:
        axes.set_yticks([0], [""])
    outside, frame = ~response.in_range, axes.get_xaxis_transform()
    axes.fill_between(response.values, 0, 1, outside, color="0.88", transform=frame, zorder=0)
    axes.axvline(response.value, color="0.5", lw=0.8)
    unit = response.shown_unit
    axes.set_xlabel(result.short(response.key) + (f" ({unit})" if unit else ""))
    axes.locator_params(axis="x", nbins=4)
