"""The maps and sections that `plot` draws of a mesh."""

from collections.abc import Callable

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._grid.line import AxisLine, MapLine
from petro2seis._plots.mesh_space import MeshCut, MeshSpace
from petro2seis._plots.outlines import MAP_LABELS, CutFaces
from petro2seis._plots.plan_views import beyond, mean_view, no_such_layer
from petro2seis._plots.sections import cut_view, missed, on_map
from petro2seis._plots.selection import Plotted
from petro2seis._plots.view import Ground, View


def mesh_view(
    ground: Ground, line: AxisLine | MapLine | None, depth: float | None, layer: int | None
) -> View:
    """With none of the three, a section gives its own cells, and any other mesh a map of means."""
    space = MeshSpace(ground.state)
    if own := space.extent.section:
        if line is None and depth is None and layer is None:
            return _section(ground, space, _as_axis_line(own))
        if space.extent.cells.is_section and not (line and _follows(space, line)):
            raise InputError(
                f"{ground.name} is a section of flat cells along the line {own}, so it has no map "
                f"and no other section. Leave out {argument('line')}, {argument('depth')} and "
                f"{argument('layer')}."
            )
    if line is not None:
        return _section(ground, space, line)
    if depth is not None:
        return _at_depth(ground, space, depth)
    return _mean(ground, space, layer)


def _follows(space: MeshSpace, line: AxisLine | MapLine) -> bool:
    return not _counts_cells(line) and space.runs_along(on_map(line))


def _counts_cells(line: AxisLine | MapLine) -> bool:
    return isinstance(line, AxisLine) and line.axis in "ij"


def _as_axis_line(line: MapLine) -> AxisLine | MapLine:
    """So that a section along x or y is labelled with its eastings or northings."""
    for axis, start, end in zip("xy", *line, strict=True):
        if start == end:
            return AxisLine(axis, start)
    return line


def _values_in(ground: Ground, cut: MeshCut) -> Callable[[Plotted], np.ndarray]:
    return lambda quantity: ground.read(quantity, ground.shape.whole).ravel()[cut.cells]


def _section(ground: Ground, space: MeshSpace, line: AxisLine | MapLine) -> View:
    if _counts_cells(line):
        raise InputError(
            f"{ground.name} is a mesh, which has no rows and columns for the line {line} to "
            "follow. Give x=NUMBER, y=NUMBER, or two points as X1,Y1,X2,Y2."
        )
    cut = space.along(on_map(line))
    if not cut.cells.size:
        raise missed(ground, line, *space.extent.bounds()[:2])
    return cut_view(line, cut.vertices, _values_in(ground, cut))


def _at_depth(ground: Ground, space: MeshSpace, depth: float) -> View:
    cut = space.at_depth(depth)
    if not cut.cells.size:
        raise beyond(ground, "depth", depth, space.extent.bounds()[2])
    faces = CutFaces(cut.vertices / 1000, MAP_LABELS)
    return View(f"Depth {depth:.6g} m", faces, _values_in(ground, cut), is_map=True)


def _mean(ground: Ground, space: MeshSpace, layer: int | None) -> View:
    """Down each column, or else the cells of one layer."""

    def read(quantity: Plotted) -> np.ndarray:
        return ground.read(quantity, ground.shape.whole).ravel()

    if layer is None:
        return mean_view(space.map(), lambda each, term: space.columns.mean(term(read(each))))
    if "k" not in ground.state.coords:
        raise InputError(
            f"{ground.name} is a mesh without layers. Give {argument('depth')} or "
            f"{argument('line')} in place of {argument('layer')}."
        )
    layers = ground.state["k"].values
    if layer not in range(1, layers.max() + 1):
        raise no_such_layer(ground, layer, layers.max())
    cells = space.columns.uppermost(layers == layer)

    def values(quantity: Plotted) -> np.ndarray:
        return np.where(cells >= 0, read(quantity)[cells], np.nan)

    return View(f"Layer {layer}", space.map(), values, is_map=True)
