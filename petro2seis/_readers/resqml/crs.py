"""From a package's local coordinates to map metres, with depth positive down."""

from math import cos, pi, sin
from pathlib import Path
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._readers.corner_point import metres_in
from petro2seis._readers.resqml.items import XmlItem
from petro2seis._readers.resqml.package import EpcPackage

_COMPASS = {"east": (1, 0), "north": (0, 1), "west": (-1, 0), "south": (0, -1)}
_RADIANS = {"rad": 1, "mrad": 1e-3, "dega": pi / 180, "deg": pi / 180, "gon": pi / 200}
_DOWN = {"down": 1, "up": -1}


class LocalCrs(NamedTuple):
    """A local coordinate system, placed on the map."""

    axes: np.ndarray
    """A row for each local axis: how far one unit of it goes east, north and down, in metres."""
    origin: np.ndarray
    unit: str
    """The horizontal one."""

    @property
    def z_is_up(self) -> bool:
        return bool(self.axes[2, 2] < 0)

    def to_map(self, points: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore", over="ignore"):  # undefined points stay undefined
            return points @ self.axes + self.origin


def _compass(crs: XmlItem, order: str) -> np.ndarray:
    """The directions of two axes such as 'easting northing', as rows of east and north."""
    words = [word.removesuffix("ing") for word in order.split()]
    axes = np.array([_COMPASS.get(word, (0, 0)) for word in words], float)
    if len(words) != 2 or not np.linalg.det(axes):
        raise crs.damaged(f"'{order}' are not two horizontal axes")
    return axes


def _turn(crs: XmlItem, name: str) -> np.ndarray:
    """What turns rows of east and north clockwise by the angle."""
    angle, unit = crs.number(name), crs.child(name).element.get("uom", "")
    if angle and unit not in _RADIANS:
        raise InputError(
            f"{crs.where}: {name} is in '{unit}', which is not supported. Use rad or dega."
        )
    angle *= _RADIANS.get(unit, 0)
    return np.array([[cos(angle), -sin(angle)], [sin(angle), cos(angle)]])


def _downward(crs: XmlItem, unit: str, path: Path) -> float:
    """How far down one unit along a vertical axis goes, in metres."""
    if (direction := crs.word("Direction")) not in _DOWN:
        raise crs.damaged(f"its vertical direction is '{direction}', and not up or down")
    return _DOWN[direction] * metres_in(unit, path)


def _axes(across: np.ndarray, down: float) -> np.ndarray:
    axes = np.diag([0, 0, down])
    axes[:2, :2] = across
    return axes


def _version_2_0(crs: XmlItem, path: Path) -> LocalCrs:
    unit = crs.child("ProjectedUom").word(".")
    across = _compass(crs, crs.word("ProjectedAxisOrder")) * metres_in(unit, path)
    down = metres_in(crs.child("VerticalUom").word("."), path)
    if not crs.flag("ZIncreasingDownward"):
        down = -down
    offsets = np.array([crs.number(f"{axis}Offset") for axis in "XYZ"])
    turned = across @ _turn(crs, "ArealRotation")
    return LocalCrs(_axes(turned, down), offsets @ _axes(across, down), unit)


def _version_2_2(package: EpcPackage, crs: XmlItem) -> LocalCrs:
    """Here the origin has the axes and units of the global systems, not those of the local one."""
    path, plane = package.path, package.follow(crs.child("LocalEngineering2dCrs"))
    horizontal, vertical = plane.child("HorizontalAxes"), crs.child("VerticalAxis")
    unit = horizontal.child("Uom").word(".")
    order = f"{horizontal.word('Direction1')} {horizontal.word('Direction2')}"
    across = _compass(plane, order) * metres_in(unit, path) @ _turn(plane, "Azimuth")
    down = _downward(vertical, vertical.child("Uom").word("."), path)
    if (north := plane.word("AzimuthReference")) not in ("", "grid north"):
        warn(f"{path.name}: its azimuth counts from {north}, which is taken as the map's north.")
    origin = np.zeros(3)
    offsets = np.array([plane.number(f"OriginProjectedCoordinate{axis}") for axis in "12"])
    if offsets.any():
        projected = plane.child("OriginProjectedCrs")
        metres = metres_in(projected.element.get("uom", unit), path)
        origin[:2] = offsets @ _compass(plane, projected.word("AxisOrder")) * metres
    if offset := crs.number("OriginVerticalCoordinate"):
        datum = package.follow(crs.child("VerticalCrs"))
        origin[2] = offset * _downward(datum, datum.element.get("uom", vertical.word("Uom")), path)
    return LocalCrs(_axes(across, down), origin, unit)


def read_crs(package: EpcPackage, reference: XmlItem) -> LocalCrs:
    """The system that a geometry refers to."""
    crs = package.follow(reference)
    is_compound = crs.type == "LocalEngineeringCompoundCrs"
    if crs.type == "LocalTime3dCrs" or (is_compound and crs.flag("VerticalAxis/IsTime")):
        raise InputError(
            f"{package.path}: the grid is in time, not depth, as its coordinate system "
            f"'{crs.title}' says. Convert it to depth, and export it again."
        )
    return _version_2_2(package, crs) if is_compound else _version_2_0(crs, package.path)
