"""A section through the demo's cube."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.colors import CenteredNorm, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from petro2seis._demo.field import CORNER, CREST
from petro2seis._plots.looks import look_of

_RESERVOIR = (1180, 820)  # m


def draw(cube_file: Path, well: pd.DataFrame, picture_file: Path) -> None:
    """Write a PNG of the five properties and of the change in impedance, with the well's path."""
    with xr.open_dataset(cube_file) as cube:
        section = cube.sel(y=CORNER[1] + CREST[1], method="nearest").load()
    section = section.assign_coords(x=section.x - CORNER[0])
    first, last = np.datetime_as_string(section.time.values[[0, -1]], "Y")
    close = section.sel(z=slice(*_RESERVOIR[::-1]))
    figure = Figure(figsize=(15, 8), layout="constrained")
    figure.suptitle(f"The demo field in {last}: a section from west to east through the crest")
    layout: Any = [["all", "vp", "qp"], ["all", "vs", "qs"], ["all", "rho", "change"]]
    axes = figure.subplot_mosaic(layout)
    _panel(axes["all"], section.vp[-1], "Vp (m/s) and the path of the well", "viridis")
    axes["all"].plot(well["X (m)"] - CORNER[0], well["TVDSS (m)"], color="white", linewidth=1)
    for name in ("vp", "vs", "rho"):
        _panel(axes[name], close[name][-1], look_of(name, close[name].attrs).label, "viridis")
    q = close[["qp", "qs"]].to_dataarray()
    for name in ("qp", "qs"):
        scale = LogNorm(float(q.min()), float(q.max()))
        bar = _panel(
            axes[name], close[name][-1], look_of(name, close[name].attrs).label, "magma", scale
        )
        bar.set_ticks([tick for tick in (5, 10, 20, 50, 100, 200) if q.min() <= tick <= q.max()])
        bar.minorticks_off()
        bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    impedance = close.vp * close.rho
    change = 100 * (impedance[-1] / impedance[0] - 1)
    _panel(axes["change"], change, f"Change in impedance since {first} (%)", "RdBu", CenteredNorm())
    axes["all"].set_ylabel("Depth (m)")
    for name in ("all", "rho", "change"):
        axes[name].set_xlabel("Distance (m)")
    figure.savefig(picture_file, dpi=100, format="png")


def _panel(
    axes: Any, values: xr.DataArray, title: str, colours: str, norm: Normalize | None = None
) -> Any:
    mesh = axes.pcolormesh(values.x, values.z, values, cmap=colours, norm=norm)
    axes.invert_yaxis()
    axes.set_title(title)
    return axes.figure.colorbar(mesh, ax=axes, pad=0.02, fraction=0.04, aspect=30)
