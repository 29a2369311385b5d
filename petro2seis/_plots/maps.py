"""A horizon map as a picture, with a panel for each state."""

import itertools
import math
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.outputs import is_bearing
from petro2seis._grid.regular import map_positions
from petro2seis._grid.states import dates_of
from petro2seis._plots.looks import CYCLIC, change_colours


def _corners(centres: np.ndarray) -> np.ndarray:
    padded = np.pad(centres, 1, "reflect", reflect_type="odd")
    return (padded[1:, 1:] + padded[1:, :-1] + padded[:-1, 1:] + padded[:-1, :-1]) / 4


def outlines(maps: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The corners of the columns, in km."""
    east, north = map_positions(maps)
    if not np.isfinite(east + north).all():
        raise InputError("some columns have no map position to draw them at. Write NetCDF.")
    return _corners(east) / 1e3, _corners(north) / 1e3


def draw_map(maps: xr.Dataset, values: xr.DataArray, path: Path) -> None:
    """Save `values`, one variable of `maps`, as a PNG with one colour scale for all panels."""
    from matplotlib.figure import Figure

    east, north = outlines(maps)
    panels = values.values.reshape(-1, *values.shape[-2:])
    if np.isnan(panels).all():
        raise InputError(f"{values.name} is undefined everywhere, so there is nothing to draw")
    j, i = np.nonzero(np.isfinite(panels).any(axis=0))
    limits = [
        np.concatenate([a[j + m, i + n] for m in (0, 1) for n in (0, 1)]) for a in (east, north)
    ]
    shape = float(np.clip(np.ptp(limits[1]) / np.ptp(limits[0]), 0.4, 1.8))
    across = _across([size for size in values.shape[:-2] if size > 1])
    down = math.ceil(len(panels) / across)
    width = 6.0 if len(panels) == 1 else 4.2
    figure = Figure((width * across + 1.8, width * shape * down + 1.1), 130, layout="compressed")
    axes = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
    colours, extend = colour_scale(str(values.name), panels)
    for ax, panel, state in zip(axes, panels, _states(values), strict=False):
        mesh = ax.pcolormesh(east, north, panel, **colours)
        ax.set_title(state, parse_math=False)
        ax.set(aspect="equal", facecolor="0.8", xlabel="East (km)", ylabel="North (km)")
        ax.set(xlim=(limits[0].min(), limits[0].max()), ylim=(limits[1].min(), limits[1].max()))
        ax.ticklabel_format(useOffset=False)
        ax.locator_params(nbins=5)
        ax.label_outer()
    for ax in axes[len(panels) :]:
        ax.set_visible(False)
    label = values.attrs["long_name"]
    if values.attrs["units"] != "1":
        label += f" ({values.attrs['units']})"
    figure.colorbar(mesh, ax=axes, extend=extend).set_label(label, parse_math=False)
    figure.suptitle(_title(maps), parse_math=False, wrap=True)
    figure.savefig(path, format="png")


def _across(sizes: list[int]) -> int:
    """Where the panels differ in two ways, a row holds those that differ in the last."""
    count = math.prod(sizes)
    if len(sizes) > 1 and sizes[-1] <= 6:
        return sizes[-1]
    return 2 if count == 4 else min(count, 3)


def _states(values: xr.DataArray) -> list[str]:
    """What each panel shows."""
    labels = [
        dates_of(values.to_dataset())
        if dim == "time"
        else [f"{each:g} degrees" if dim == "angle" else str(each) for each in values[dim].values]
        for dim in values.dims[:-2]
    ]
    return [", ".join(words) for words in itertools.product(*labels)]


def colour_scale(name: str, panels: np.ndarray) -> tuple[dict[str, object], str]:
    """One scale for all panels, which a few extreme columns do not set. Changes centre on zero."""
    if is_bearing(name.removesuffix("_mean")):
        return {"cmap": CYCLIC, "vmin": -180, "vmax": 180}, "neither"
    finite = panels[np.isfinite(panels)]
    low, high = np.percentile(finite, [0.5, 99.5])
    if low == high:
        low, high = finite.min(), finite.max()
    change = name.startswith(("d_", "pct_", "time_shift")) and name.endswith("_mean")
    signed = change or low < 0 < high
    if signed:
        high = max(-low, high) or 1.0
        low = -high
    pointed = {(True, True): "both", (True, False): "min", (False, True): "max"}
    extend = pointed.get((bool(finite.min() < low), bool(finite.max() > high)), "neither")
    colours = change_colours(name.removeprefix("d_").removeprefix("pct_")) if signed else "viridis"
    return {"cmap": colours, "vmin": low, "vmax": high}, extend


def _title(maps: xr.Dataset) -> str:
    parts = [maps.attrs["window"]]
    if "scenario" in maps.coords and "scenario" not in maps.dims:
        parts.append(f"scenario {maps['scenario'].item()}")
    if "baseline" in maps.attrs:
        parts.append(f"baseline {maps.attrs['baseline']}")
    return ", ".join(parts)
