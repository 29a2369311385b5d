"""A facies' sensitivities as a table, as plain data and as a picture."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from petro2seis._base.quantities import OUTPUTS
from petro2seis._base.wording import with_unit
from petro2seis._calibrate.pictures import BLUE, ORANGE, STYLE, TITLES, save
from petro2seis._calibrate.summary import table
from petro2seis._sensitivity.sensitivity import Response, Sensitivity

_COLUMNS = 5
_COLOURS = {"vp": "#0072b2", "vs": "#d55e00", "rho": "0.15", "qp": "#009e73", "qs": "#cc79a7"}
_LINES = {"vp": "-", "vs": "-.", "rho": "-", "qp": "--", "qs": ":"}


def _by_strength(result: Sensitivity) -> list[Response]:
    """By the share of each property's largest swing, as Q moves far more than velocity."""
    largest = {
        n: max([1e-6, *(result.swing(r, n) for r in result.responses)]) for n in result.centre
    }
    return sorted(
        result.responses, key=lambda r: -sum(result.swing(r, n) / largest[n] for n in largest)
    )


def _number(value: float) -> str:
    return f"{float(f'{value:.4g}'):g}"


def _centre(result: Sensitivity, name: str) -> str:
    return with_unit(f"{TITLES[name]} {_number(result.centre[name])}", OUTPUTS[name].unit)


def sensitivity_text(result: Sensitivity) -> str:
    lines = [["Change in %, at low and high", "value", "low", "high", "", *result.centre]]
    for each in _by_strength(result):
        ends = list(each.ends("vp"))
        changes = [
            " ".join(f"{value:+z6.2f}" for value in result.change(each, name)[ends])
            if result.swing(each, name) > 1e-6
            else "-"
            for name in result.centre
        ]
        name = result.short(each.key) + " *" * (not each.in_range[ends].all())
        numbers = map(_number, (each.value, *each.values[ends]))
        lines.append([name, *numbers, with_unit("", each.unit).strip(), *changes])
    centre = ", ".join(_centre(result, name) for name in result.centre)
    starred = any(line[0].endswith("*") for line in lines)
    return "\n".join(
        [f"Facies {result.facies}, at {result.place}", centre, "", *table(lines, (0, 4))]
        + ["* an input is outside a model's range"] * starred
    )


def sensitivity_data(result: Sensitivity) -> dict[str, Any]:
    curves = [
        {
            "key": each.key,
            "unit": with_unit("", each.unit).strip(),
            "value": each.value,
            "values": each.values.tolist(),
            "in_range": each.in_range.tolist(),
            **{n: [x if x == x else None for x in v.tolist()] for n, v in each.properties.items()},
        }
        for each in _by_strength(result)
    ]
    return {"facies": result.facies, "centre": result.centre, "curves": curves}


@matplotlib.rc_context(STYLE)
def draw_sensitivity(result: Sensitivity, path: Path) -> None:
    order = [r for r in _by_strength(result) if any(r in result.ranked(n) for n in result.centre)]
    lines = max(-(-len(order) // _COLUMNS), 1)
    heights = [1.3 + 0.22 * len(order), 0.5 + 1.9 * lines]
    figure = Figure(figsize=(15, sum(heights) + 0.4), layout="constrained")
    figure.suptitle(f"Sensitivity of {result.facies}, at {result.place}", fontweight="bold")
    parts: Any = figure.subfigures(2, 1, height_ratios=heights)
    top, bottom = parts
    _tornado(top, result, order)
    panels = bottom.subplots(lines, _COLUMNS, squeeze=False).ravel()
    for n, axes in enumerate(panels):
        _curves(axes, result, order[n]) if n < len(order) else axes.set_visible(False)
    keys: Any = [
        Line2D([], [], ls=_LINES[n], color=_COLOURS[n], label=TITLES[n]) for n in result.centre
    ]
    keys.append(Patch(color="0.88", label="outside a model's range"))
    bottom.legend(handles=keys, loc="outside lower center", ncols=6, frameon=False)
    bottom.supylabel("Change (%): velocities and density on the left axis, Q on the right", size=9)
    save(figure, path)


def _tornado(panel: Any, result: Sensitivity, order: list[Response]) -> None:
    charts = panel.subplots(1, len(result.centre), sharey=True)
    for axes, name in zip(charts, result.centre, strict=True):
        for n, each in enumerate(order):
            changes = result.change(each, name)[list(each.ends(name))]
            bars = sorted(zip(changes, (BLUE, ORANGE), strict=True), key=lambda bar: -abs(bar[0]))
            for change, colour in bars:  # the shorter last, so that it shows on the same side
                axes.barh(n, change, color=colour, height=0.7)
        axes.axvline(0, color="0.15", lw=0.8)
        reach = 1.08 * max(map(abs, axes.get_xlim())) if result.ranked(name) else 1
        axes.set(xlim=(-reach, reach), xlabel="Change (%)", title=_centre(result, name))
        axes.set_axisbelow(True)
    labels = []
    for each in order:
        low, high = (_number(each.values[end]) for end in each.ends("vp"))
        labels.append(f"{result.short(each.key)}   {with_unit(f'{low} to {high}', each.unit)}")
    charts[0].set_yticks(range(len(order)), labels)
    charts[0].set_ylim(max(len(order), 1) - 0.4, -0.6)
    keys = [Patch(color=BLUE, label="at the low end"), Patch(color=ORANGE, label="at the high end")]
    panel.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)


def _curves(axes: Any, result: Sensitivity, response: Response) -> None:
    moving = [name for name in result.centre if result.swing(response, name) > 1e-6]
    has_q = bool({"qp", "qs"} & set(moving))
    right = axes.twinx() if has_q else axes
    for name in moving:
        own, change = right if name in ("qp", "qs") else axes, result.change(response, name)
        own.plot(response.values, change, _LINES[name], color=_COLOURS[name])
    for each in {axes, right}:  # so that both zeros lie on one line
        reach = max(map(abs, each.get_ylim()))
        each.set_ylim(-reach, reach)
    if has_q:
        right.grid(False)
        right.tick_params(axis="y", colors=_COLOURS["qp"])
    if not set(moving) - {"qp", "qs"}:
        axes.set_yticks([0], [""])
    outside, frame = ~response.in_range, axes.get_xaxis_transform()
    axes.fill_between(response.values, 0, 1, outside, color="0.88", transform=frame, zorder=0)
    axes.axvline(response.value, color="0.5", lw=0.8)
    unit = with_unit("", response.unit).strip()
    axes.set_xlabel(result.short(response.key) + (f" ({unit})" if unit else ""))
    axes.locator_params(axis="x", nbins=4)
