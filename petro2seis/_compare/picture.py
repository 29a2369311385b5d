"""Modelled, observed and residual panels, and the ranking of scenarios."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from petro2seis._base.wording import counted
from petro2seis._compare.misfit import misfit_text, summary_of
from petro2seis._plots.maps import colour_scale, outlines

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_BARS = 20
_PANEL = 4.0  # inches across


def comparison_figure(comparison: xr.Dataset) -> "Figure":
    """The panels show the best scenario. Modelled and observed share a colour scale."""
    from matplotlib.figure import Figure

    summary = summary_of(comparison)
    ranked = summary.get("scenarios", [])
    best = comparison.sel(scenario=ranked[0]["name"]) if ranked else comparison
    shown = best["residual"].notnull().values
    east, north = (best[axis].values[shown] for axis in ("easting", "northing"))
    shape = float(np.clip((np.ptp(north) + 1) / (np.ptp(east) + 1), 0.4, 1.6))
    heights = [_PANEL * shape + 1.7]
    if len(ranked) > 1:
        heights.append(1 + 0.22 * min(len(ranked), _MOST_BARS))
    figure = Figure((3 * _PANEL + 1, sum(heights) + 0.5), 120, layout="constrained")
    parts = figure.subfigures(len(heights), 1, squeeze=False, height_ratios=heights).ravel()
    panel = _draw_panels(parts[0], best, summary)
    if summary["outside"]:  # which may be far away
        margin = 0.1 * max(np.ptp(east), np.ptp(north), 100)
        across, up = (np.array([at.min() - margin, at.max() + margin]) for at in (east, north))
        panel.set(xlim=across / 1e3, ylim=up / 1e3)
    if len(ranked) > 1:
        _draw_ranking(parts[1].subplots(), ranked)

    about = [comparison.attrs.get(key) for key in ("variable", "date", "window")]
    points = counted(summary["count"], "point")
    if summary["outside"]:
        points += f" (and {summary['outside']:,} outside the map)"
    title = f"{', '.join(filter(None, about))}\n{points}: {misfit_text(summary, summary['units'])}"
    figure.suptitle(title, parse_math=False)
    return figure


def _draw_panels(part: Any, best: xr.Dataset, summary: dict[str, Any]) -> "Axes":
    """Returns one of them. They share their limits."""
    axes = part.subplots(1, 3, sharex=True, sharey=True)
    both = np.stack([best["modelled"].where(best["observed"].notnull()), best["observed"]])
    shared, extend = colour_scale(summary["variable"], both)
    reach = float(np.nanpercentile(abs(best["residual"]), 99.5)) or 1.0
    centred = {"cmap": "PuOr", "vmin": -reach, "vmax": reach}
    modelled = f"Modelled: {best['scenario'].item()}" if "scenario" in best else "Modelled"
    titles = {"modelled": modelled, "observed": "Observed", "residual": "Observed minus modelled"}
    drawn = {}
    for ax, (name, title) in zip(axes, titles.items(), strict=True):
        drawn[name] = _draw(ax, best[name], centred if name == "residual" else shared)
        ax.set_title(title, parse_math=False, wrap=True)
        ax.set(aspect="equal", facecolor="0.8", xlabel="East (km)", ylabel="North (km)")
        ax.ticklabel_format(useOffset=False)
        ax.locator_params(nbins=5)
        ax.label_outer()
    unit = "" if summary["units"] == "1" else f" ({summary['units']})"
    bar = {"location": "bottom", "fraction": 0.06}
    label = summary["variable"] + unit
    part.colorbar(drawn["observed"], ax=axes[:2], extend=extend, aspect=50, label=label, **bar)
    part.colorbar(drawn["residual"], ax=axes[2], extend="both", label=f"residual{unit}", **bar)
    return axes[0]


def _draw(ax: "Axes", values: xr.DataArray, colours: dict[str, Any]) -> Any:
    east, north = values["easting"].values / 1e3, values["northing"].values / 1e3
    if values.ndim == 2 and min(values.shape) > 1 and np.isfinite(east + north).all():
        return ax.pcolormesh(*outlines(values.to_dataset()), values, rasterized=True, **colours)
    size = float(np.clip(40_000 / values.size, 1, 80))
    return ax.scatter(east, north, size, values.values, linewidths=0, **colours)


def _draw_ranking(ax: "Axes", ranked: list[dict[str, Any]]) -> None:
    measure = "rms" if ranked[0]["chi_square"] is None else "chi_square"
    shown = ranked[:_MOST_BARS]
    bars = ax.barh(range(len(shown)), [entry[measure] for entry in shown], color="0.55")
    ax.bar_label(bars, fmt="%.3g", padding=3)
    ax.margins(x=0.1)  # room for the labels
    ax.set_yticks(range(len(shown)), [entry["name"] for entry in shown], parse_math=False)
    ax.invert_yaxis()
    among = f", the best {len(shown)} of {len(ranked)}" if len(shown) < len(ranked) else ""
    ax.set_xlabel(measure + among)
    if measure == "chi_square":
        ax.axvline(1, color="k", linestyle=":", linewidth=1)
