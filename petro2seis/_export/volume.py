"""One state of a result, read a slab at a time in the order that a format stores it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, suggest
from petro2seis._base.version import __version__
from petro2seis._export.relaxation import SolverErrors
from petro2seis._export.text import identifiers, inert, number, numbers
from petro2seis._grid.derived import derivable
from petro2seis._grid.regular import CubeGeometry
from petro2seis._grid.result import baseline_of, frequency_of, name_of
from petro2seis._grid.upright import frame_of, upright

SLAB = 2**22  # values of one variable in memory
SPEED_NAMES = ("vp", "vs", "qp")  # what decides the slowest and the fastest wave


class ExportPlan(NamedTuple):
    """What an export will write, once nothing has been refused."""

    files: Mapping[str, Callable[[Path], None]]
    size: int
    """In bytes."""
    lines: Sequence[str] = ()
    """For the solver's own parameter file."""
    comment: str = "# {}"
    """How that file spells a comment."""
    errors: SolverErrors | None = None
    """Those that the solver will make in Q and velocity; see `SolverModel.errors`."""
    notes: Sequence[str] = ()
    """What else the user has to know, such as the margin that the absorbing layer needs."""
    limits: Sequence[str] = ("frequency", "time_step")
    """Those of the grid's limits that apply to this solver."""


class Volume:
    """The variables `names`, on the dimensions `dims`. `fill` stands in for NaN."""

    dims: Sequence[str] = "kji"

    def __init__(self, data: xr.Dataset, names: Sequence[str], fill: float | None = None) -> None:
        self.data, self.fill, self.source = data, fill, name_of(data)
        usable = [
            str(name)
            for name, values in data.data_vars.items()
            if set(values.dims) == set(self.dims) and values.dtype.kind in "iuf"
        ]
        self.names = list(dict.fromkeys(names)) or [name for name in usable if name != "flags"]
        for name in self.names or ["vp"]:
            if name in data.data_vars and name not in usable:
                raise InputError(
                    f"{self.source}: {name} has the dimensions {data[name].dims}. An export "
                    f"needs numbers on dimensions that can serve as {', '.join(self.dims)}."
                )
            if name not in usable:
                hint = suggest(name, [*usable, *derivable(data)])
                raise InputError(f"{self.source} has no variable '{name}'. {hint}")
        self.stems = identifiers(self.names)
        self.count = math.prod(self.shape(self.dims))

    def variables_read(self) -> list[str]:
        """The names, and whatever else the export looks at."""
        return [*self.names, "flags"]

    def shape(self, order: Sequence[str]) -> tuple[int, ...]:
        """The sizes along these dimensions."""
        return tuple(self.data.sizes[dim] for dim in order)

    def ranges(self, dim: str, share: int = 1) -> Iterator[slice]:
        """Slabs along `dim`, so thin that `share` of them fit in the memory meant for one."""
        size = self.data.sizes[dim]
        step = max(1, SLAB // share // (self.count // size))
        return (slice(n, min(n + step, size)) for n in range(0, size, step))

    def read(self, name: str, order: Sequence[str], **where: slice) -> np.ndarray:
        """A variable as float32, within these slices, and with its dimensions in this order."""
        # Transposing before loading would make xarray index the file value by value.
        part = self.data[name].variable.isel(where).compute().transpose(*order).values
        values = np.ascontiguousarray(part, "<f4")
        return values if self.fill is None else np.where(np.isnan(values), self.fill, values)

    def write_raw(self, name: str, order: Sequence[str], path: Path) -> None:
        """Append little-endian float32, with the last of `order` the fastest."""
        with open(path, "ab") as file:
            for part in self.ranges(order[0]):
                file.write(self.read(name, order, **{order[0]: part}).data)

    def unit(self, name: str) -> str:
        """A variable's unit, in a form that is safe in any header."""
        return inert(self.data[name].attrs.get("units", "unknown"), 20)

    def place(self, index: Sequence[int]) -> str:
        """Of a value, given its index along `dims`."""
        return "I, J, K = " + ", ".join(str(n + 1) for n in reversed(index))

    def about(self) -> list[str]:
        """Lines that are safe in any header or comment."""
        lines = [f"petro2seis {__version__} export of {inert(Path(self.source).name, 45)}"]
        keys = ["date", "scenario"]
        if "wavelet" in self.data.attrs:
            keys += ["baseline", "angle", "wavelet"]
        for key in keys:
            value = self.data[key].values if key in self.data.coords else self.data.attrs.get(key)
            if value is not None:
                lines.append(f"{key.capitalize()} {inert(value)}")
        for name in self.names:
            if "wavelet" not in self.data.attrs and (start := baseline_of(self.data, name)):
                lines.append(f"{inert(name)} is the change since {inert(start)}")
        if "frequency" in (*self.data.attrs, *self.data.coords):
            lines.append(f"Velocities and Q hold at {frequency_of(self.data):g} Hz")
        return lines


class Cube(Volume):
    """A volume on even steps in z (down), y and x. A line has one y, and runs along x."""

    dims = "zyx"

    def __init__(self, data: xr.Dataset, names: Sequence[str], fill: float | None = None) -> None:
        super().__init__(data, names, fill)
        self.x, self.y, self.z = (data[axis].values.astype(float) for axis in "xyz")
        axes = xr.Dataset(
            coords={"x": self.x, "y": self.y, "z": ("z", self.z, {"positive": "down"})}
        )
        # Only the attribute has the step of an axis with one node.
        if len(stated := np.ravel(data.attrs.get("spacing", ()))) == 3:
            axes.attrs["spacing"] = stated[[1, 0, 2]] if self._own("x") == "y" else stated
        self.dx, self.dy, self.dz = CubeGeometry.from_dataset(axes, self.source).spacing
        self.frame = frame_of(data)

    def variables_read(self) -> list[str]:
        """The names, and those that set the grid's limits."""
        return [*self.names, *SPEED_NAMES]

    @cached_property
    def steps(self) -> dict[str, float]:
        """Of the axes that have more than one node."""
        every = {"x": self.dx, "y": self.dy, "z": self.dz}
        return {axis: step for axis, step in every.items() if self.data.sizes[axis] > 1}

    def require_equal_steps(self, axes: str, solver: str) -> None:
        """Refuse a cube whose steps differ along these two axes."""
        first, second = (self.steps[axis] for axis in axes)
        # Over the whole cube, the two may not drift apart by more than a hundredth of a step.
        if abs(first - second) * max(self.shape(axes)) > 0.01 * first:
            cut = argument("line", "X1,Y1,X2,Y2")
            otherwise = f" Or give {cut}, which resamples the section." if "z" in axes else ""
            raise InputError(
                f"{solver} has one step for both, but {self.source} has {number(first)} m along "
                f"{self._own(axes[0])} and {number(second)} m along {self._own(axes[1])}. "
                f"Make them equal in cube.spacing, and run it again.{otherwise}"
            )

    def _own(self, axis: str) -> str:
        """What the result calls an axis. The x of a line may be the result's y."""
        return self.data.attrs.get("line_axis", "x") if axis == "x" else axis

    def _own_position(self, j: int, i: int) -> tuple[float, float]:
        """The result's own x and y of a column. A line along y has them swapped."""
        if self._own("x") == "y":
            return self.y[j], self.x[i]
        return self.x[i], self.y[j]

    def place(self, index: Sequence[int]) -> str:
        """The coordinates of a node, given its index along `dims`."""
        k, j, i = index
        x, y = self._own_position(j, i)
        return f"x, y, z = {numbers((x, y, self.z[k]), ', ')}"

    def about(self) -> list[str]:
        """The volume's lines, and where the cube lies."""

        def on_map(i: int) -> str:
            east, north = self.frame.to_map(*self._own_position(0, i))
            return f"east {east:.2f} m north {north:.2f} m"

        counts = numbers(self.shape("".join(self.steps)), " x ")
        axes = " ".join(self.steps)
        if self.in_time:
            axes += " with z in ms"
        lines = [
            *super().about(),
            f"{counts} nodes at {numbers(self.steps.values(), ' x ')} m ({axes})",
            f"First node at {on_map(0)} {self.top()}",
        ]
        if "line" in self.data.attrs:
            start = f"east {self.frame.x:.2f} m north {self.frame.y:.2f} m"
            return [*lines, f"The line ends at {on_map(-1)}", f"x is the distance from {start}"]
        if "line_axis" in self.data.attrs:
            return [*lines, f"The line runs along {self._own('x')} to {on_map(-1)}"]
        return [
            *lines,
            f"The x axis points {self.frame.rotation:g} degrees anticlockwise from east",
        ]

    def top(self) -> str:
        """The first sample's depth or time, in words."""
        return f"{'time' if self.in_time else 'depth'} {number(self.z[0])} {self.z_unit}"

    @property
    def in_time(self) -> bool:
        """Whether z is a two-way time."""
        return self.z_unit == "ms"

    @property
    def z_unit(self) -> str:
        """ms or m."""
        return "ms" if self.data["z"].attrs.get("units") == "ms" else "m"


def as_cube(result: xr.Dataset, purpose: str) -> xr.Dataset:
    """With the dimensions z, y and x. A section is given the one that it lacks."""
    data = upright(result, purpose)
    if "x" not in data.dims and "y" not in data.dims:
        raise InputError(
            f"{purpose} needs a cube or a section, and {name_of(result)} has no x or y axis. "
            "Give the input coordinates named x and y, in metres."
        )
    return with_both_axes(data)


def with_both_axes(data: xr.Dataset) -> xr.Dataset:
    """An x or y that is no dimension becomes one of one node: at its own position, or else at 0."""
    for axis in {"x", "y"} - set(data.dims):
        if axis in data.variables and data[axis].ndim:
            data = data.drop_vars(axis)
        data = data.expand_dims(axis) if axis in data.coords else data.expand_dims({axis: [0.0]})
    return data
