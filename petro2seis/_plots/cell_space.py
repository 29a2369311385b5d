"""Where cells lie when each has its own position: by their corners, or else by their centres."""

import numpy as np
import xarray as xr

from petro2seis._grid.corner_point import CORNER_DIMS, along_pillars
from petro2seis._plots.outlines import (
    MAP_LABELS,
    SECTION_LABELS,
    Cut,
    Outlines,
    finite_mean,
    half_steps,
)
from petro2seis._plots.shape import Shape, Window, centres

_SIDES = np.array([-1.0, 1.0])


NO_CORNERS = "Cells are drawn as level boxes about their centres, as no corners are at hand."


class CellSpace:
    """The map and the sections of simulator cells. `corners` is their grid, if it is at hand."""

    def __init__(self, result: xr.Dataset, shape: Shape, corners: xr.Dataset | None) -> None:
        self.shape, self.corners, self.centres = shape, corners, centres(result, shape)

    def map(self, x: np.ndarray, y: np.ndarray, depth: np.ndarray) -> Outlines:
        """The outlines of the columns, or of bins of them, from their mean positions."""
        if self.corners is None or depth.shape != self.shape.sizes[1:]:
            return around_centres(x, y)
        x, y = _on_pillars(self.corners["pillars"].values, _at_nodes(depth))
        return Outlines(x / 1000, y / 1000, MAP_LABELS)

    def cell_corners(self, levels: slice) -> list[np.ndarray]:
        """x, y and depth in whole layers, each as (k, top or base, j, side, i, side)."""
        window = (levels, *self.shape.whole[1:])
        if self.corners is not None:
            return self._read_corners(window)
        x, y, depth = (self.shape.read(centre, window) for centre in self.centres.values())
        layers, rows, columns = depth.shape
        x, y = (_around(centre).reshape(layers, 1, rows, 2, columns, 2) for centre in (x, y))
        faces = depth[:, None] + self.half_height(window)[:, None] * _SIDES[:, None, None]
        return list(np.broadcast_arrays(x, y, faces[:, :, :, None, :, None]))

    def half_height(self, window: Window) -> np.ndarray:
        """Half the thickness of each cell in a window."""
        vertical = self.shape.vertical
        if vertical and vertical.thickness is not None:
            return self.shape.read(vertical.thickness.variable, window) / 2
        depth = self.shape.read(self.centres["depth"], (self.shape.whole[0], *window[1:]))
        return half_steps(depth, 0)[window[0]]

    def cut(self, window: Window, along: int, shown: np.ndarray) -> Cut:
        """A section that follows one row or column of the grid, through the cells `shown`."""
        shown = shown.reshape(len(shown), -1)
        is_whole = all(part.step in (None, 1) for part in window)
        x, y, depth = (
            self._from_corners(window, along)
            if self.corners and is_whole
            else self._from_centres(window, shown)
        )
        points = np.where(shown[:, None, :, None, None], np.stack([x, y], axis=-1), np.nan)
        distance, trace = _unroll(points)
        flat = (2 * len(shown), -1)
        mesh = Outlines(distance.reshape(flat), depth.reshape(flat), SECTION_LABELS, shared=False)
        dim, position = self.shape.dims[3 - along], window[3 - along].start + 1
        title = f"{dim} = {position}" if dim in ("i", "j") else f"position {position} along {dim}"
        return Cut(title, window, mesh, trace / 1000)

    def _from_corners(self, window: Window, along: int) -> list[np.ndarray]:
        """x, y and depth as (layer, top or base, cell, near or far side)."""
        across = (2, 3) if along == 2 else (4, 5)
        return [corner.mean(axis=across) for corner in self._read_corners(window)]

    def _read_corners(self, window: Window) -> list[np.ndarray]:
        assert self.corners
        k, j, i = window
        depth = self.corners["corner_depth"].variable.isel(k=k, j=j, i=i)
        depths = depth.transpose(*CORNER_DIMS).compute(scheduler="synchronous").values
        rows, columns = (np.arange(p.start, p.stop)[:, None] + np.arange(2) for p in (j, i))
        pillars = self.corners["pillars"].values[rows[:, :, None, None], columns]
        return [*_on_pillars(pillars, depths), depths]

    def _from_centres(self, window: Window, shown: np.ndarray) -> list[np.ndarray]:
        def read(variable: xr.Variable) -> np.ndarray:
            return np.where(shown, self.shape.read(variable, window).reshape(shown.shape), np.nan)

        x, y, depth = map(read, self.centres.values())
        if window[0].step in (None, 1):
            half = self.half_height(window).reshape(shown.shape)
        else:
            half = half_steps(depth, 0)
        sideways = [(v[..., None] + half_steps(v, 1)[..., None] * _SIDES)[:, None] for v in (x, y)]
        down = (depth[:, None] + half[:, None] * _SIDES[:, None])[..., None]
        return list(np.broadcast_arrays(*sideways, down))


def _on_pillars(pillars: np.ndarray, depth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return along_pillars(pillars, 0, depth), along_pillars(pillars, 1, depth)


def around_centres(x: np.ndarray, y: np.ndarray) -> Outlines:
    """A map of columns whose eastings and northings are all that is known."""
    return Outlines(_around(x) / 1000, _around(y) / 1000, MAP_LABELS, shared=False)


def _at_nodes(values: np.ndarray) -> np.ndarray:
    """The mean of the four cells about each corner of a map."""
    padded = np.pad(values, 1, constant_values=np.nan)
    return finite_mean(np.lib.stride_tricks.sliding_window_view(padded, (2, 2)), (2, 3))


def _around(centre: np.ndarray) -> np.ndarray:
    """One coordinate of the corners of a parallelogram about each centre."""
    down, along = (half_steps(centre, axis)[..., None, :, None] for axis in (-2, -1))
    corners = centre[..., None, :, None] + down * _SIDES[:, None, None] + along * _SIDES
    return corners.reshape(*centre.shape[:-2], 2 * centre.shape[-2], -1)


def _unroll(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each corner's distance along the line that the cells follow on the map, and that line."""
    sides = finite_mean(points, (0, 1))
    gap = np.full((1, 2), np.nan)
    trace = finite_mean(np.stack([np.vstack([sides[:, 0], gap]), np.vstack([gap, sides[:, 1]])]), 0)
    nodes = np.arange(len(trace))
    if not (known := np.isfinite(trace).all(axis=1)).any():
        return points[..., 0], trace
    trace = np.stack([np.interp(nodes, nodes[known], each[known]) for each in trace.T], axis=-1)
    run = np.append(0, np.cumsum(np.hypot(*np.diff(trace, axis=0).T)))
    heading = np.gradient(trace, axis=0)
    heading /= np.maximum(np.hypot(*heading.T), 1e-9)[:, None]
    node = nodes[:-1, None] + np.arange(2)
    return run[node] + ((points - trace[node]) * heading[node]).sum(axis=-1), trace
