"""The README's picture: the demo's cells, their cube, and a shot without and with Q."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.patches import Patch

import petro2seis as p2s

_FLUIDS = {"gas": "#d9442e", "oil": "#2e8b47", "water": "#7fb2dc"}
_GATHER = slice(800, 1450)  # ms


def draw(
    run: str, cube: str, shots: dict[str, xr.DataArray], source: tuple[float, float], picture: str
) -> None:
    """Save the picture, from what the first tutorial has made."""
    figure = Figure(figsize=(14, 4.8), layout="constrained")
    left, middle, right = figure.subfigures(1, 3, width_ratios=[1, 1.2, 1.1])
    section = xr.load_dataset(cube).squeeze()
    north = float(section.y.sel(y=section.y.mean(), method="nearest"))
    _cells(left, p2s.open_grid(run).isel(time=0).compute())
    _cube(middle, section.sel(y=north), source)
    _gathers(right, shots, source)
    titles = (
        "A simulator's cells",
        "→  cubes of Vp, Vs, density, Qp and Qs",
        "→  a viscoelastic shot",
    )
    for part, title in zip((left, middle, right), titles, strict=True):
        part.suptitle(title, fontsize=15, fontweight="bold")
    figure.savefig(picture, dpi=100)


def _cells(part: Any, run: xr.Dataset) -> None:
    """The northern half of the active cells, seen from the south and coloured by their fluid."""
    axes = part.add_subplot(projection="3d")
    half = run.isel(j=slice(run.sizes["j"] // 2, None))
    active = half.active.transpose("i", "j", "k").values
    gas, water = (half[name].transpose("i", "j", "k").values for name in ("SGAS", "SWAT"))
    fluid = np.select([gas > 0.1, water < 0.7], ["gas", "oil"], "water")[active]
    x, y, z = (half[name].transpose("i", "j", "k").values[active] for name in "xyz")
    colours = [_FLUIDS[name] for name in fluid]
    axes.bar3d(x, y, -z, 40, 50, 4, color=colours, edgecolor="#00000030", linewidth=0.2)
    axes.set_box_aspect((2, 0.75, 1.1), zoom=1.2)
    axes.view_init(20, -75)
    axes.set_axis_off()
    patches = [Patch(color=colour, label=name) for name, colour in _FLUIDS.items()]
    part.legend(handles=patches, loc="lower center", ncols=3, frameon=False, fontsize=12)


def _cube(part: Any, section: xr.Dataset, source: tuple[float, float]) -> None:
    """Vp and Qp, with a star at the source."""
    panels = part.subplots(1, 2, sharey=True)
    looks = ("vp", "Vp (m/s)", "viridis", (1500, 2800)), ("qp", "Qp", "magma", (30, 130))
    for axes, (name, label, colours, limits) in zip(panels, looks, strict=True):
        mesh = axes.pcolormesh(section.x - source[0], section.z, section[name], cmap=colours)
        mesh.set_clim(*limits)
        axes.plot(0, source[1], "*", color="red", markersize=12)
        axes.set(title=label, xlabel="Offset (m)")
        part.colorbar(mesh, ax=axes, extend="max", location="bottom", pad=0.02)
    panels[0].set_ylabel("Depth (m)")
    panels[0].invert_yaxis()


def _gathers(part: Any, shots: dict[str, xr.DataArray], source: tuple[float, float]) -> None:
    panels = part.subplots(1, 2, sharey=True)
    deep = {name: shot.sel(time=_GATHER) for name, shot in shots.items()}
    limit = max(float(abs(shot.sel(x=source[0])).max()) for shot in deep.values())
    for axes, (name, shot) in zip(panels, deep.items(), strict=True):
        offset = shot.x - source[0]
        axes.pcolormesh(offset, shot.time, shot, cmap="gray", vmin=-limit, vmax=limit)
        axes.set(title=name, xlabel="Offset (m)")
    panels[0].set_ylabel("Time (ms)")
    panels[0].invert_yaxis()
