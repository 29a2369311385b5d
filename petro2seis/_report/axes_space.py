"""Where cells lie when three axes place them: cubes, rotated or not, and plain arrays."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._grid.regular import MapFrame, is_monotonic
from petro2seis._report.mesh import MAP_LABELS, SECTION_LABELS, Cut, Outlines
from petro2seis._report.scan import Scan
from petro2seis._report.shape import Shape, Window, horizontal


class Axis(NamedTuple):
    name: str
    label: str
    centres: np.ndarray
    in_metres: bool = False

    def edges(self, part: slice) -> np.ndarray:
        """Around the cells of `part`, each as wide as its step."""
        at = self.centres
        inner = (at[1:] + at[:-1]) / 2
        first, last = (
            (2 * at[[0, -1]] - inner[[0, -1]]) if inner.size else (at[0] - 0.5, at[0] + 0.5)
        )
        every = np.concatenate([[first], inner, [last]])
        return np.append(every[:-1][part], every[part.stop])


def axis_of(result: xr.Dataset, shape: Shape, n: int) -> Axis:
    """In metres if it can be, else in the dimension's own coordinate, else counted from 1."""
    dim = shape.dims[n]
    if n == 0 and shape.vertical and shape.vertical.depth.ndim == 1:
        return Axis("depth", SECTION_LABELS[1], shape.vertical.depth.values, True)
    name = horizontal(result, "yx"[n - 1]) if n else None
    own = result.variables.get(name if name and result[name].dims == (dim,) else dim)
    if own is None or own.dtype.kind not in "iuf" or not is_monotonic(own.values):
        return Axis(dim, f"{dim}, counted from 1", np.arange(1.0, shape.sizes[n] + 1))
    unit, values = str(own.attrs.get("units", "")), own.values.astype(np.float64)
    try:
        if name:
            return Axis(name, f"{name} (m)", values * linear(unit or "m", "m")[0], True)
    except InputError:
        pass
    return Axis(dim, f"{dim} ({unit})" if unit else dim, values)


class AxesSpace:
    note = ""

    def __init__(self, scan: Scan) -> None:
        result, shape = scan.subject.result, scan.subject.shape
        self.axes = [axis_of(result, shape, n) for n in range(3)]
        self.on_map = self.axes[1].in_metres and self.axes[2].in_metres
        self.frame = MapFrame.of(result)
        y, x = (
            axis.edges(slice(0, size, step))
            for axis, size, step in zip(self.axes[1:], shape.sizes[1:], scan.steps, strict=True)
        )
        labels = MAP_LABELS if self.on_map else (self.axes[2].label, self.axes[1].label)
        east, north = self._place(*np.meshgrid(x, y))
        self.map = Outlines(east, north, labels)

    def _place(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if not self.on_map:
            return x, y
        east, north = self.frame.to_map(x, y)
        return east / 1000, north / 1000

    def cut(self, window: Window, along: int) -> Cut:
        """`along` is 1 or 2; the window holds one position on the other horizontal axis."""
        down, line, fixed = self.axes[0], self.axes[along], self.axes[3 - along]
        at, edges = fixed.centres[window[3 - along].start], line.edges(window[along])
        ends = (edges[[0, -1]], np.full(2, at))
        trace = np.stack(self._place(*(ends if along == 2 else ends[::-1])), axis=-1)
        label = SECTION_LABELS[0] if line.in_metres else line.label
        distance = abs(edges - edges[0]) if line.in_metres else edges
        x, y = np.meshgrid(distance, down.edges(window[0]))
        mesh = Outlines(x, y, (label, down.label))
        title = (
            f"{fixed.name} = {round(at, 1 if fixed.in_metres else 4):.10g}{' m' * fixed.in_metres}"
        )
        return Cut(title if len(fixed.centres) > 1 else "", window, mesh, trace)
