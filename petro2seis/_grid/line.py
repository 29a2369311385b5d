"""The line of a section: how users write one, and where it runs on the map."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._grid.regular import MapFrame

LineSource = str | Sequence[float] | Sequence[Sequence[float]]
MapPoint = tuple[float, float]


class AxisLine(NamedTuple):
    """The line on which a model's own x or y is constant, or its i or j, counted from 1."""

    axis: str
    position: float

    def __str__(self) -> str:
        return f"{self.axis}={self.position:.12g}"

    def nearest(self, centres: np.ndarray, source: str, spacing: Any = ()) -> int:
        """The index of the nearest of `centres` along the axis. Refuses a line beyond them.

        `spacing` is a cube's attribute, which alone tells the width of a single voxel.
        """
        index = int(np.abs(centres - self.position).argmin())
        half_step = np.abs(np.diff(centres)).max(initial=1.0) / 2
        if len(centres) == 1 and self.axis in "xy" and np.size(spacing) == 3:
            half_step = np.ravel(spacing)["xy".index(self.axis)] / 2
        if abs(centres[index] - self.position) > half_step:
            raise InputError(
                f"the line {self} misses {source}, whose own {self.axis} runs from "
                f"{centres.min():.12g} to {centres.max():.12g}"
            )
        return index


class Crossings(NamedTuple):
    """The n columns of a grid that a line passes through, in order."""

    rows: np.ndarray
    columns: np.ndarray
    distances: np.ndarray
    """From the line's start to where it enters each, and leaves the last: n + 1, or none."""


class MapLine(NamedTuple):
    """A straight line between two points, each an easting and a northing in metres."""

    start: MapPoint
    end: MapPoint

    def __str__(self) -> str:
        return ",".join(f"{number:.12g}" for number in (*self.start, *self.end))

    @property
    def length(self) -> float:
        """In metres."""
        return math.dist(self.start, self.end)

    @property
    def heading(self) -> np.ndarray:
        """The unit vector from the start to the end."""
        return np.subtract(self.end, self.start) / self.length

    def at(self, distance: Any) -> tuple[Any, Any]:
        """The x and y of the points at these distances from the start."""
        east, north = self.heading
        return self.start[0] + distance * east, self.start[1] + distance * north

    def project(self, x: Any, y: Any) -> tuple[Any, Any]:
        """How far points lie along the line from its start, and how far to its left."""
        east, north = self.heading
        x, y = x - self.start[0], y - self.start[1]
        return x * east + y * north, y * east - x * north

    def in_frame(self, frame: MapFrame) -> "MapLine":
        """The same line in the own x and y of a rotated cube."""
        return MapLine(frame.to_local(*self.start), frame.to_local(*self.end))

    def crossings(self, x_edges: np.ndarray, y_edges: np.ndarray) -> Crossings:
        """Through a rectilinear grid with these faces, which may rise or fall."""
        breaks = [np.array([0.0, self.length])]
        for edges, start, step in zip((x_edges, y_edges), self.start, self.heading, strict=True):
            if step:
                breaks.append(np.clip((edges - start) / step, 0, self.length))
        # Rounded, so that a line through a corner does not enter a third column for no distance.
        distances = np.unique(np.concatenate(breaks).round(6))
        x, y = self.at((distances[1:] + distances[:-1]) / 2)
        rows, columns = _between(y_edges, y), _between(x_edges, x)
        inside = np.flatnonzero((rows >= 0) & (columns >= 0))
        faces = np.union1d(inside, inside + 1)
        return Crossings(rows[inside], columns[inside], distances[faces])


def _between(edges: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """The cell that holds each position, or -1."""
    if edges[0] > edges[-1]:
        edges, positions = -edges, -positions
    index = np.searchsorted(edges[1:-1], positions, side="right")
    return np.where((edges[0] <= positions) & (positions <= edges[-1]), index, -1)


def parse_line(line: LineSource, axes: str = "xy") -> AxisLine | MapLine:
    """From 'y=NUMBER' for one of `axes`, from 'X1,Y1,X2,Y2', or from those four numbers."""
    named = re.fullmatch(rf"\s*([{axes}])\s*=(.*)", line.lower()) if isinstance(line, str) else None
    numbers = _finite_numbers(named[2] if named else line)
    if named and len(numbers) == 1:
        return AxisLine(named[1], numbers[0])
    if named or len(numbers) != 4:
        forms = ", ".join(f"{axis}=NUMBER" for axis in axes)
        raise InputError(
            f"{argument('line', line)} must be {forms}, or X1,Y1,X2,Y2: the easting and northing "
            "of its two ends"
        )
    x1, y1, x2, y2 = numbers
    if (x1, y1) == (x2, y2):
        raise InputError(f"{argument('line', line)} has no length. Give two different points.")
    return MapLine((x1, y1), (x2, y2))


def _finite_numbers(line: LineSource) -> list[float]:
    """None at all, if anything in it is not one."""
    try:
        numbers = np.array(line.split(",") if isinstance(line, str) else line, float).ravel()
    except (TypeError, ValueError):
        return []
    return numbers.tolist() if np.isfinite(numbers).all() else []
