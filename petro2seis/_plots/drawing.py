"""One map, section or track on its axes."""

from typing import Any, cast

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from petro2seis._plots.axes_space import axis_of
from petro2seis._plots.looks import CYCLIC, ERRORS, Look
from petro2seis._plots.outlines import MAP_LABELS, SECTION_LABELS, CellShapes, CutFaces, Outlines
from petro2seis._plots.shape import Shape
from petro2seis._plots.sheet import INK, PALE, Scale, log_ticks, short

NO_VALUE = "#c4c4c4"  # behind colours that include white, so that it is not taken for a gap
_LEAST_FOR_A_CURVE = 30  # samples; fewer are drawn as dots


def draw_cells(axes: Axes, mesh: CellShapes, values: np.ndarray, scale: Scale) -> None:
    """Colour each cell that has a value, and label the axes."""
    colours: dict[str, Any] = {"cmap": scale.colours.cmap, "norm": scale.colours.norm}
    colours["rasterized"] = True  # or else a PDF holds a shape for every cell
    if isinstance(mesh, CutFaces):
        faces = PolyCollection(cast(Any, mesh.vertices), array=values, lw=0, aa=False, **colours)
        axes.add_collection(faces)
    elif np.isfinite(values).any():
        # Matplotlib refuses corners that are NaN, even of cells that it does not draw.
        x, y = (np.nan_to_num(nodes, nan=np.nanmin(nodes)) for nodes in (mesh.x, mesh.y))
        axes.pcolormesh(x, y, mesh.quads(values), **colours)
    axes.set(xlabel=short(mesh.labels[0], 40), ylabel=short(mesh.labels[1], 30))


def frame_map(axes: Axes, mesh: CellShapes, bounds: np.ndarray, look: Look) -> None:
    """Show `bounds`, widened one way so that a kilometre is as long in both."""
    if mesh.labels == MAP_LABELS:
        box = np.array([axes.bbox.width, axes.bbox.height])
        half = box * (np.diff(bounds)[:, 0] / box).max() / 2
        bounds = bounds.mean(axis=1)[:, None] + half[:, None] * [-1, 1]
    axes.set(xlim=bounds[0], ylim=bounds[1], facecolor=_behind(look))


def frame_section(axes: Axes, mesh: CellShapes, shown: np.ndarray, look: Look) -> None:
    """Fit the axes to the cells that are `shown`, with depth or time going down."""
    along, (top, base) = mesh.bounds(shown)
    fills_the_frame = isinstance(mesh, Outlines) and mesh.shared
    margin = 0 if fills_the_frame else 0.04 * (base - top)
    if along[1] > along[0] and base > top:
        axes.set(xlim=along, ylim=(base + margin, top - margin), facecolor=_behind(look))


def _behind(look: Look) -> str:
    return NO_VALUE if look.is_signed or look.colours in (ERRORS, CYCLIC) else "white"


def exaggeration(axes: Axes, mesh: CellShapes) -> str:
    """The vertical exaggeration of a section in words, if both its axes are lengths."""
    if not mesh.labels[0].endswith("(m)") or mesh.labels[1] != SECTION_LABELS[1]:
        return ""
    across, down = np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())
    times = (across / axes.bbox.width) / (down / axes.bbox.height)
    return f"vertical \N{MULTIPLICATION SIGN} {float(f'{times:.2g}'):g}"


def outline(axes: Axes, mesh: Outlines, inside: np.ndarray) -> None:
    """Draw the faces between the reservoir's voxels and the others."""
    nodes = np.stack([mesh.x, mesh.y], axis=-1)
    level = np.stack([nodes[1:-1, :-1], nodes[1:-1, 1:]], axis=2)[inside[1:] != inside[:-1]]
    upright = np.stack([nodes[:-1, 1:-1], nodes[1:, 1:-1]], axis=2)[inside[:, 1:] != inside[:, :-1]]
    faces = LineCollection([*level, *upright], colors=INK, linewidths=0.4, alpha=0.7)
    axes.add_collection(faces, autolim=False)


def log_depths(result: xr.Dataset, shape: Shape) -> tuple[np.ndarray, str, bool]:
    """Where to draw each sample of a log, the axis' label, and whether to join neighbours."""
    axis = axis_of(result, shape, 0)
    measured = [name for name in result.coords if str(name).lower() == "md"]
    if measured and not axis.in_metres and result[measured[0]].dtype.kind in "iuf":
        along = result[measured[0]]
        axis = axis._replace(label=f"MD ({along.attrs.get('units', 'm')})", centres=along.values)
    elif axis.name == "twt":
        return axis.centres, axis.label, True
    elif not axis.in_metres:
        return axis.centres, short(axis.label, 60), False
    steps = np.diff(axis.centres[np.isfinite(axis.centres)])
    in_order = (steps >= 0).all() or (steps <= 0).all()
    return axis.centres, axis.label, bool(in_order and len(steps) > _LEAST_FOR_A_CURVE)


def frame_track(axes: Axes, look: Look, span: tuple[float, float], width: float) -> None:
    """Give a track that is `width` inches wide its title, its grid, and depths that go down."""
    if look.log:
        axes.set_xscale("log")
        log_ticks(axes.xaxis, *axes.get_xlim())
    top, base = span
    margin = 0.01 * (base - top)
    axes.set(ylim=(base + margin, top - margin), title=look.folded(int(width * 11)))
    axes.grid(color=PALE, linewidth=0.6)
    axes.set_axisbelow(True)
