"""A well: rows with a depth below sea level, and the geometry of the path that they lie on.

A well is a Dataset along `row`. It has the coordinate `depth`, and where they are known `md`, `x`
and `y`, all in metres. A row that cannot be placed has NaN there.
"""

from math import nan
from typing import NamedTuple

import numpy as np
import xarray as xr

# A near-horizontal stretch counts for this share of its length, so that it is still averaged.
_LEAST_DESCENT = 0.1
# A row beside a gap in the log stands for no more than this many usual steps.
_LONGEST_STEP = 5

BELOW_SEA = "depth_below_geoid"
"""The standard name that marks a depth as settled."""
FROM_HEAD = "from the well head"
"""The `origin` of an x or y that is no map position."""


class WellHead(NamedTuple):
    """The map position of a well's top, and the height of the rig's zero above sea level.

    They are in metres, and NaN where they are not known.
    """

    x: float = nan
    y: float = nan
    datum: float = nan

    @classmethod
    def of(cls, table: xr.Dataset) -> "WellHead":
        """What the file of a table states."""
        return cls(*(float(table.attrs.get(f"head_{name}", nan)) for name in cls._fields))

    @property
    def attrs(self) -> dict[str, float]:
        """What is known, as attributes of a table."""
        known = {name: value for name, value in self._asdict().items() if np.isfinite(value)}
        return {f"head_{name}": float(value) for name, value in known.items()}


def directions(inclination: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
    """Unit vectors on (station, east or north or down), from degrees off vertical and off north."""
    tilt, bearing = np.radians(inclination), np.radians(azimuth)
    sideways = np.sin(tilt)
    return np.stack([sideways * np.sin(bearing), sideways * np.cos(bearing), np.cos(tilt)], axis=-1)


def minimum_curvature(stations: np.ndarray, tangents: np.ndarray, md: np.ndarray) -> np.ndarray:
    """How far east, north and down of the first station the hole is at each measured depth.

    Between two stations the hole is the circular arc that has their directions at its ends. Over
    a length L that turns by the angle b, it advances by L (t1 + t2) tan(b / 2) / b.
    """
    steps = _arc(np.diff(stations), tangents[:-1], tangents[1:])
    positions = np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])
    above = np.clip(np.searchsorted(stations, md, side="right") - 1, 0, len(stations) - 2)
    first, last = tangents[above], tangents[above + 1]
    length = md - stations[above]
    share = (length / np.diff(stations)[above])[:, None]
    turn = _dogleg(first, last)[:, None] / np.pi
    tangent = (1 - share) * np.sinc((1 - share) * turn) * first
    tangent += share * np.sinc(share * turn) * last
    return positions[above] + _arc(length, first, tangent / np.sinc(turn))


def _dogleg(first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """The angle between unit vectors, in a form that keeps its digits when it is small."""
    apart, together = np.linalg.norm(last - first, axis=-1), np.linalg.norm(last + first, axis=-1)
    return 2 * np.arctan2(apart, together)


def _arc(length: np.ndarray, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    half = _dogleg(first, last) / 2
    ratio = np.sinc(half / np.pi) / np.cos(half)  # tan(half) / half, which is 1 at 0
    return (length * ratio / 2)[:, None] * (first + last)


def is_on_map(well: xr.Dataset) -> bool:
    """Whether a well's rows have eastings and northings."""
    return "x" in well.coords and well["x"].attrs.get("origin") != FROM_HEAD


def points_of(well: xr.Dataset) -> np.ndarray:
    """On (row, x or y or depth)."""
    return np.stack([well[name].values for name in ("x", "y", "depth")], axis=-1)


def along_hole(well: xr.Dataset) -> np.ndarray:
    """The measured depth. Failing that, the path's length plus the depth of its upper end."""
    if "md" in well.coords:
        return well["md"].values
    if "x" not in well.coords:
        return well["depth"].values
    points = points_of(well)
    placed = np.flatnonzero(np.isfinite(points).all(axis=1))
    if points[placed[0], 2] > points[placed[-1], 2]:
        placed = placed[::-1]
    steps = np.linalg.norm(np.diff(points[placed], axis=0), axis=1)
    length = np.full(len(points), nan)
    length[placed] = points[placed[0], 2] + np.append(0, np.cumsum(steps))
    return length


class RowLayers(NamedTuple):
    """The placed rows of a well as a stack of layers, from the top of the hole."""

    rows: np.ndarray
    centres: np.ndarray
    """The thickness of rock that the hole has crossed on reaching each row."""
    thickness: np.ndarray

    @classmethod
    def of(cls, md: np.ndarray, depth: np.ndarray) -> "RowLayers":
        """From the measured and the vertical depth of every row, in any order."""
        rows = np.flatnonzero(np.isfinite(md + depth))
        rows = rows[np.argsort(md[rows], kind="stable")]
        steps = np.maximum(abs(np.diff(depth[rows])), _LEAST_DESCENT * np.diff(md[rows]))
        centres = np.append(0, np.cumsum(steps))[: len(rows)]
        if not steps.any():
            return cls(rows, centres, np.ones(len(rows)))
        steps = np.minimum(steps, _LONGEST_STEP * np.median(steps[steps > 0]))
        padded = np.pad(steps, 1, mode="edge")
        return cls(rows, centres, (padded[:-1] + padded[1:]) / 2)
