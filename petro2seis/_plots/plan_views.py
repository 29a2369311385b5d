"""Maps: of a surface, a layer, a depth or a time, or of the mean down each column."""

from collections.abc import Callable
from functools import partial

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.outputs import is_bearing
from petro2seis._plots.cell_space import CellSpace
from petro2seis._plots.looks import is_q
from petro2seis._plots.outlines import Outlines
from petro2seis._plots.selection import Plotted
from petro2seis._plots.view import Ground, View

# A map of the mean of a function of a quantity.
_MeanOf = Callable[[Plotted, Callable[[np.ndarray], np.ndarray]], np.ndarray]


def layer_map(ground: Ground, layer: int) -> View:
    """`layer` counts from 1."""
    count = ground.shape.sizes[0]
    if layer not in range(1, count + 1):
        raise no_such_layer(ground, layer, count)
    window = (slice(int(layer) - 1, int(layer)), *ground.shape.whole[1:])

    def values(quantity: Plotted) -> np.ndarray:
        return ground.read(quantity, window)[0]

    if cells := ground.cells:
        centres = (ground.shape.read(centre, window)[0] for centre in cells.centres.values())
        return View(f"Layer {layer}", cells.map(*centres), values, is_map=True)
    down = ground.axes.axes[0]
    at = f"{down.centres[window[0].start]:.6g}"
    titles = {"depth": f"Depth {at} m", "twt": f"Two-way time {at} ms"}
    title = titles.get(down.name, f"Layer {layer}") if ground.shape.has(0) else ""
    return View(title, ground.columns or ground.axes.map(), values, is_map=True)


def no_such_layer(ground: Ground, layer: int, count: int) -> InputError:
    """The error for a layer that is not among 1 to `count`."""
    return InputError(
        f"{ground.name} has no {argument('layer', layer)}. Its layers are 1 to {count}."
    )


def level_map(ground: Ground, axis: str, position: float) -> View:
    """At a position along `axis`, which is depth or twt."""
    if ground.cells and axis == "depth":
        return _cells_at_depth(ground, ground.cells, position)
    down = ground.axes.axes[0]
    if down.name != axis:
        other = down.name if down.name in ("depth", "twt") else "layer"
        raise InputError(f"{ground.name} has no {axis} axis. Give {argument(other)} instead.")
    edges = down.edges(ground.shape.whole[0])
    if not edges.min() <= position <= edges.max():
        raise beyond(ground, axis, position, edges)
    return layer_map(ground, int(abs(down.centres - position).argmin()) + 1)


def beyond(ground: Ground, axis: str, position: float, reach: np.ndarray) -> InputError:
    """The error for a depth or a time outside `reach`."""
    return InputError(
        f"{argument(axis, position)} misses {ground.name}, which reaches from "
        f"{np.nanmin(reach):.6g} to {np.nanmax(reach):.6g} {'ms' if axis == 'twt' else 'm'}"
    )


def _cells_at_depth(ground: Ground, cells: CellSpace, depth: float) -> View:
    """In each column, the cell whose middle line passes through that depth."""
    layer, reach = np.full(ground.shape.sizes[1:], -1), []
    for window in ground.slabs():
        centre, half = ground.shape.read(cells.centres["depth"], window), cells.half_height(window)
        holds = (centre - half <= depth) & (depth < centre + half)
        layer = np.where(holds.any(axis=0), window[0].start + holds.argmax(axis=0), layer)
        reach += [np.fmin.reduce(centre - half, None), np.fmax.reduce(centre + half, None)]
    j, i = np.nonzero(layer >= 0)
    if not j.size:
        raise beyond(ground, "depth", depth, np.array(reach))

    def values(quantity: Plotted) -> np.ndarray:
        found = np.full(layer.shape, np.nan)
        found[j, i] = ground.read_cells(quantity, np.stack([layer[j, i], j, i], axis=-1))
        return found

    return View(f"Depth {depth:.6g} m", _outlines(ground, cells, depth), values, is_map=True)


def mean_map(ground: Ground, cells: CellSpace) -> View:
    """Of simulator cells."""
    return mean_view(_outlines(ground, cells), partial(_mean_of, ground, cells))


def mean_view(columns: Outlines, mean_of: _MeanOf) -> View:
    """The mean down each column, by the rule that suits a quantity."""
    note = "Cells count by their thickness. The mean of Q is the harmonic one."
    values = partial(_column_mean, mean_of)
    return View("Mean down each column", columns, values, is_map=True, note=note)


def _column_mean(mean_of: _MeanOf, quantity: Plotted) -> np.ndarray:
    if quantity.codes is not None:
        raise InputError(
            f"{quantity.name} holds codes, which have no mean. Give {argument('layer')}, "
            f"{argument('depth')} or {argument('line')}."
        )
    if is_bearing(quantity.name) and not quantity.since:
        directions = mean_of(quantity, lambda own: np.exp(1j * np.radians(own)))
        return np.angle(directions, deg=True)
    power = -1 if is_q(quantity.name) and not quantity.since else 1  # it is losses that add
    with np.errstate(all="ignore"):
        return mean_of(quantity, lambda own: own**power) ** power


def _mean_of(
    ground: Ground, cells: CellSpace, quantity: Plotted, term: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    total, weight = np.zeros((2, *ground.shape.sizes[1:]))
    with np.errstate(all="ignore"):
        for window in ground.slabs():
            values = term(ground.read(quantity, window))
            height = np.where(np.isnan(values), 0, abs(cells.half_height(window)))
            total = total + np.nansum(height * values, axis=0)
            weight += np.nansum(height, axis=0)
        return np.asarray(total / weight)


def _outlines(ground: Ground, cells: CellSpace, depth: float | None = None) -> Outlines:
    """Of the columns: at a depth if their pillars are known, else about their mean centres."""
    total, count = np.zeros((2, 3, *ground.shape.sizes[1:]))
    for window in ground.slabs():
        for n, centre in enumerate(cells.centres.values()):
            values = ground.shape.read(centre, window)
            total[n] += np.nansum(values, axis=0)
            count[n] += np.isfinite(values).sum(axis=0)
    x, y, middle = total / np.where(count, count, np.nan)
    return cells.map(x, y, middle if depth is None else np.full_like(middle, depth))
