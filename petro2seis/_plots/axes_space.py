"""Where cells lie when three axes place them: cubes, rotated or not, and plain arrays."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._grid.regular import MapFrame, is_monotonic
from petro2seis._plots.outlines import MAP_LABELS, SECTION_LABELS, Cut, Outlines
from petro2seis._plots.shape import Shape, Window, horizontal


class Axis(NamedTuple):
    """One dimension of a result, as it is drawn."""

    name: str
    label: str
    centres: np.ndarray
    in_metres: bool = False

    def edges(self, part: slice) -> np.ndarray:
        """Around the cells of `part`, each as wide as its step."""
        at = self.centres
        inner = (at[1:] + at[:-1]) / 2
        if inner.size:
            first, last = 2 * at[0] - inner[0], 2 * at[-1] - inner[-1]
        else:
            first, last = at[0] - 0.5, at[0] + 0.5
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
    if dim == "twt":
        return Axis(dim, f"Two-way time ({unit or 'ms'})", values)
    try:
        if name:
            return Axis(name, f"{name} (m)", values * linear(unit or "m", "m")[0], True)
    except InputError:
        pass
    return Axis(dim, f"{dim} ({unit})" if unit else dim, values)


class AxesSpace:
    """The map and the sections of a result whose cells lie along three axes."""

    def __init__(self, result: xr.Dataset, shape: Shape) -> None:
        self.axes = [axis_of(result, shape, n) for n in range(3)]
        self.on_map = self.axes[1].in_metres and self.axes[2].in_metres
        self.frame = _frame(result) if self.on_map else MapFrame()

    def map(self, steps: tuple[int, ...] = (1, 1)) -> Outlines:
        """The outlines of the columns, or of bins of this many rows and columns."""
        y, x = (
            axis.edges(slice(0, len(axis.centres), step))
            for axis, step in zip(self.axes[1:], steps, strict=True)
        )
        labels = MAP_LABELS if self.on_map else (self.axes[2].label, self.axes[1].label)
        east, north = self._place(*np.meshgrid(x, y))
        return Outlines(east, north, labels)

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
        title = f"{fixed.name} = {round(at, 4):.10g}"
        if fixed.in_metres:
            title = f"{fixed.name} = {round(at, 1):.10g} m"
        return Cut(title if len(fixed.centres) > 1 else "", window, mesh, trace)


def _frame(result: xr.Dataset) -> MapFrame:
    """A variable taken out of a rotated cube has lost the attributes, but has its eastings."""
    positions = [result.coords.get(name) for name in ("easting", "northing")]
    if "rotation" in result.attrs or any(p is None or {*p.dims} != {"x", "y"} for p in positions):
        return MapFrame.of(result)
    ends = result.coords.to_dataset().isel(x=[0, -1], y=[0, -1]).compute()
    local = (ends["x"] + 1j * ends["y"]).transpose("y", "x").values.ravel()
    on_map = (ends["easting"] + 1j * ends["northing"]).transpose("y", "x").values.ravel()
    if local[0] == local[-1]:
        return MapFrame()
    # As complex numbers, on_map = origin + turn * local.
    turn = (on_map[-1] - on_map[0]) / (local[-1] - local[0])
    origin = on_map[0] - turn * local[0]
    return MapFrame(origin.real, origin.imag, float(np.angle(turn, deg=True)))
