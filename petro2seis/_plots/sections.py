"""Vertical sections: along a grid's own axis, or between any two points on the map."""

from collections.abc import Callable
from functools import partial

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._grid.line import AxisLine, MapLine
from petro2seis._plots.axes_space import Axis
from petro2seis._plots.cell_space import CellSpace
from petro2seis._plots.outlines import SECTION_LABELS, CutFaces, Outlines
from petro2seis._plots.selection import Plotted
from petro2seis._plots.slicing import cut_cells
from petro2seis._plots.view import Ground, Span, View

_MAP_AXES = {"x": "Easting (m)", "y": "Northing (m)"}


def section(ground: Ground, line: AxisLine | MapLine, window: Span | None) -> View:
    """Where levels are flat, those beyond `window` are not read."""
    follows_grid = isinstance(line, AxisLine) and line.axis in "ij"
    if ground.cells and not follows_grid:
        return _through_cells(ground, ground.cells, line)
    if isinstance(line, AxisLine):
        return _along_grid(ground, line, window)
    return _through_columns(ground, line, window)


def middle_line(ground: Ground) -> AxisLine:
    """Through the middle row, or along the only column."""
    _, rows, columns = ground.shape.sizes
    return AxisLine("i", 1) if columns == 1 else AxisLine("j", rows // 2 + 1)


def levels_within(centres: np.ndarray, window: Span | None, source: str) -> slice:
    """The levels whose centres lie in a window, and the next on each side."""
    if window is None:
        return slice(0, len(centres))
    inside = np.flatnonzero((window[0] <= centres) & (centres <= window[1]))
    if not inside.size:
        raise InputError(
            f"{argument('window', window)} holds no sample of {source}, whose samples run from "
            f"{np.nanmin(centres):.6g} to {np.nanmax(centres):.6g}"
        )
    return slice(max(int(inside[0]) - 1, 0), min(int(inside[-1]) + 2, len(centres)))


def _along_grid(ground: Ground, line: AxisLine, span: Span | None) -> View:
    """One row or one column."""
    across = 2 if line.axis in "xi" else 1
    along, window = 3 - across, list(ground.shape.whole)
    positions = np.arange(1.0, ground.shape.sizes[across] + 1)
    if line.axis in "xy":
        if ground.axes.axes[across].name in ("i", "j"):
            raise InputError(
                f"{ground.name} has no {line.axis} to place the line {line} by. "
                f"Give a row or a column, as in {argument('line', 'j=1')}."
            )
        positions = ground.axes.axes[across].centres
    index = line.nearest(positions, ground.name, ground.state.attrs.get("spacing", ()))
    window[across] = slice(index, index + 1)
    if ground.cells:
        active = ground.state.coords.variables.get("active", ground.cells.centres["depth"])
        shown = np.nan_to_num(ground.shape.read(active, tuple(window))) != 0
        cut = ground.cells.cut(tuple(window), along, shown)
        mesh = cut.mesh
    else:
        down, own = ground.axes.axes[0], ground.axes.axes[along]
        window[0] = levels_within(down.centres, span, ground.name)
        cut = ground.axes.cut(tuple(window), along)
        is_on_map = ground.axes.on_map and not ground.axes.frame.rotation
        label = _MAP_AXES["yx"[along - 1]] if is_on_map else own.label
        mesh = _upright(own.edges(window[along]), label, down, window[0])

    def values(quantity: Plotted) -> np.ndarray:
        return cut.flat(ground.read(quantity, cut.window))

    title = f"Section at {cut.title}" if cut.title else "Section"
    if not ground.cells and ground.axes.frame.rotation:
        title += " of the rotated cube"
    return View(title, mesh, values, is_map=False, note=ground.note)


def _upright(edges: np.ndarray, label: str, down: Axis, levels: slice) -> Outlines:
    x, y = np.meshgrid(edges, down.edges(levels))
    return Outlines(x, y, (label, down.label))


def _through_columns(ground: Ground, line: MapLine, window: Span | None) -> View:
    """Each column is as wide as the line's way through it. Nothing is interpolated."""
    if not ground.axes.on_map:
        raise InputError(
            f"{ground.name} has no eastings and northings to place the line {line} by. "
            f"Give a row or a column, as in {argument('line', 'j=1')}."
        )
    down, y, x = ground.axes.axes
    edges = x.edges(ground.shape.whole[2]), y.edges(ground.shape.whole[1])
    rows, columns, distances = line.in_frame(ground.axes.frame).crossings(*edges)
    if not rows.size:
        plan = ground.axes.map()
        raise missed(ground, line, 1000 * plan.x, 1000 * plan.y)
    levels = levels_within(down.centres, window, ground.name)
    values = partial(ground.read_columns, levels=levels, rows=rows, columns=columns)
    mesh = _upright(distances, SECTION_LABELS[0], down, levels)
    return View(_title(line), mesh, values, is_map=False)


def _through_cells(ground: Ground, cells: CellSpace, line: AxisLine | MapLine) -> View:
    cuts = []
    for levels, *_ in ground.slabs():
        cut = cut_cells(on_map(line), *cells.cell_corners(levels))
        cut.cells[:, 0] += levels.start
        cuts.append(cut)
    indices, vertices = (np.concatenate(parts) for parts in zip(*cuts, strict=True))
    if not indices.size:
        x, y, _ = cells.cell_corners(slice(0, 1))
        raise missed(ground, line, x, y)
    view = cut_view(line, vertices, partial(ground.read_cells, cells=indices))
    return view._replace(note=ground.note)


def cut_view(
    line: AxisLine | MapLine, vertices: np.ndarray, values: Callable[[Plotted], np.ndarray]
) -> View:
    """A section of the polygons that `on_map(line)` cuts from cells, in distance and depth."""
    start, label = _abscissa(line)
    faces = CutFaces(vertices + np.array([start, 0]), (label, SECTION_LABELS[1]))
    ends = start, start + on_map(line).length
    return View(_title(line), faces, values, is_map=False, ends=ends)


def on_map(line: AxisLine | MapLine) -> MapLine:
    """A line of constant easting or northing reaches further than any map does."""
    if isinstance(line, MapLine):
        return line
    if line.axis == "x":
        return MapLine((line.position, -1e8), (line.position, 1e8))
    return MapLine((-1e8, line.position), (1e8, line.position))


def _abscissa(line: AxisLine | MapLine) -> tuple[float, str]:
    """What the horizontal axis reads at the line's start, and its label."""
    if isinstance(line, MapLine):
        return 0.0, SECTION_LABELS[0]
    if line.axis == "x":
        return on_map(line).start[1], _MAP_AXES["y"]
    return on_map(line).start[0], _MAP_AXES["x"]


def _title(line: AxisLine | MapLine) -> str:
    if isinstance(line, AxisLine):
        return f"Section at {line.axis} = {line.position:.10g} m"
    start, end = (f"({east:.10g}, {north:.10g})" for east, north in line)
    return f"Section from {start} to {end}"


def missed(ground: Ground, line: AxisLine | MapLine, x: np.ndarray, y: np.ndarray) -> InputError:
    """The error for a line that passes none of these eastings and northings."""
    east, north = (f"{np.nanmin(each):.0f} to {np.nanmax(each):.0f}" for each in (x, y))
    return InputError(
        f"the line {line} misses {ground.name}, which lies within the eastings {east} and the "
        f"northings {north}. Give a line that crosses it."
    )
