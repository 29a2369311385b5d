"""Where a cube lies on the map, and how a Dataset says so."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import cos, radians, sin
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._grid.axes import horizontal_axes, vertical_axis
from petro2seis._xarray import axis_of

DIMS = ("z", "y", "x")


class MapFrame(NamedTuple):
    """Local axes: the map position of (0, 0), and x in degrees anticlockwise from east."""

    x: float = 0.0
    y: float = 0.0
    rotation: float = 0.0

    @classmethod
    def of(cls, ds: xr.Dataset | xr.DataArray) -> "MapFrame":
        """The frame of a Dataset's own x and y, which are map coordinates unless it is rotated."""
        if not all(key in ds.attrs for key in ("origin_x", "origin_y", "rotation")):
            return cls()
        frame = cls(*(float(ds.attrs[key]) for key in ("origin_x", "origin_y", "rotation")))
        return frame if frame.rotation else cls()

    def _turn(self) -> tuple[float, float]:
        # Rounded, so that a quarter turn is exact.
        return round(cos(radians(self.rotation)), 15), round(sin(radians(self.rotation)), 15)

    def to_map(self, x: Any, y: Any) -> tuple[Any, Any]:
        c, s = self._turn()
        return self.x + c * x - s * y, self.y + s * x + c * y

    def to_local(self, east: Any, north: Any) -> tuple[Any, Any]:
        c, s = self._turn()
        east, north = east - self.x, north - self.y
        return c * east + s * north, c * north - s * east


@dataclass(frozen=True)
class CubeGeometry:
    """A regular cube. Triples are (x, y, z) in metres, with depth positive down.

    Local coordinates are distances from the first voxel's centre, along the cube's axes.
    """

    origin: tuple[float, float, float]
    """Easting, northing and depth of the first voxel's centre."""
    spacing: tuple[float, float, float]
    shape: tuple[int, int, int]
    rotation: float = 0.0
    """The x axis, in degrees anticlockwise from east."""
    crs: str | None = None
    """As WKT."""

    @classmethod
    def from_dataset(cls, ds: xr.Dataset, source: object = "the input") -> "CubeGeometry":
        """The geometry of `as_cube(ds)`. Refuses cells, and axes with unequal steps."""
        cube = as_cube(ds, source)
        dx, dy, dz = (_step(cube, name, source) for name in "xyz")
        frame = MapFrame.of(cube)
        east, north = frame.to_map(float(cube.x[0]), float(cube.y[0]))
        shape = cube.sizes["x"], cube.sizes["y"], cube.sizes["z"]
        return cls((east, north, float(cube.z[0])), (dx, dy, dz), shape, frame.rotation, crs_of(ds))

    @property
    def frame(self) -> MapFrame:
        return MapFrame(*self.origin[:2], self.rotation)

    def to_map(self, x: Any, y: Any) -> tuple[Any, Any]:
        return self.frame.to_map(x, y)

    def to_local(self, east: Any, north: Any) -> tuple[Any, Any]:
        return self.frame.to_local(east, north)

    @property
    def x(self) -> np.ndarray:
        """Local, so it starts at 0."""
        return np.arange(self.shape[0]) * self.spacing[0]

    @property
    def y(self) -> np.ndarray:
        return np.arange(self.shape[1]) * self.spacing[1]

    @property
    def z(self) -> np.ndarray:
        return self.origin[2] + np.arange(self.shape[2]) * self.spacing[2]

    def edges(self, levels: range) -> np.ndarray:
        """The depths that bound these levels."""
        return self.origin[2] + (np.arange(levels.start, levels.stop + 1) - 0.5) * self.spacing[2]

    @property
    def bounds(self) -> np.ndarray:
        """The outer faces, as (local x, local y or depth; low or high)."""
        low = np.array([0, 0, self.origin[2]]) - np.divide(self.spacing, 2)
        return np.stack([low, low + np.multiply(self.spacing, self.shape)], axis=-1)

    def coordinates(self) -> dict[str, xr.Variable]:
        """CF has no way to state a rotation, so a rotated cube has local x and y and two maps."""
        depth = {"standard_name": "depth", "long_name": "depth", "positive": "down", "axis": "Z"}
        found = {"z": axis_of("z", self.z, depth | {"units": "m"})}
        for name, on_map, start in (("y", "northing", 1), ("x", "easting", 0)):
            attrs = {
                "standard_name": f"projection_{name}_coordinate",
                "long_name": f"distance along the cube's {name} axis" if self.rotation else on_map,
                "units": "m",
                "axis": name.upper(),
            }
            values = getattr(self, name) + (0 if self.rotation else self.origin[start])
            found[name] = axis_of(name, values, attrs)
        if self.rotation:
            rows = da.from_array(self.y[:, None], chunks=(max(1, 2**20 // self.shape[0]), 1))
            for name, values in zip(
                ("easting", "northing"), self.to_map(self.x, rows), strict=True
            ):
                found[name] = xr.Variable(("y", "x"), values, {"long_name": name, "units": "m"})
        return found

    def attributes(self) -> dict[str, Any]:
        attrs: dict[str, Any] = {"rotation": self.rotation, "spacing": np.array(self.spacing)}
        if self.rotation:
            attrs |= {"origin_x": self.origin[0], "origin_y": self.origin[1]}
            attrs["rotation_comment"] = (
                "x points `rotation` degrees anticlockwise from east; "
                "x = y = 0 lies at (origin_x, origin_y) on the map"
            )
        return attrs | ({"crs_wkt": self.crs} if self.crs else {})


def crs_of(ds: xr.Dataset) -> str | None:
    """The WKT that a Dataset holds, in its attributes or in a grid mapping."""
    holders = [ds.attrs, *(each.attrs for each in ds.variables.values() if each.ndim == 0)]
    return next((str(attrs["crs_wkt"]) for attrs in holders if "crs_wkt" in attrs), None)


def as_cube(ds: xr.Dataset, source: object = "the input") -> xr.Dataset:
    """A rectilinear Dataset on (..., z, y, x), each ascending and in metres, with z as depth."""
    across, down = horizontal_axes(ds), vertical_axis(ds)
    if across is None or down is None or down.depth.ndim != 1:
        lacks = "x and y axes" if across is None else "depth axis"
        remedy = " Resample it with a 'cube' section in the config." if "k" in ds.dims else ""
        raise InputError(
            f"{source} is not a cube: its dimensions are ({', '.join(map(str, ds.dims))}), with no "
            f"one-dimensional {lacks} in a unit of length.{remedy}"
        )
    own = (str(down.depth.dims[0]), across.y_dim, across.x_dim)
    if len(set(own)) < 3:
        raise InputError(f"{source} is not a cube: its depth runs along '{own[0]}', as x or y does")
    axes = dict(zip(DIMS, (down.depth.values, across.y, across.x), strict=True))
    kept = {name: ds[name].attrs for name in DIMS if name in ds.dims and _is_same(ds[name], axes)}
    cube = ds.drop_vars([*own, *DIMS], errors="ignore")
    cube = cube.rename_dims({old: new for old, new in zip(own, DIMS, strict=True) if old != new})
    for name, values in axes.items():
        if not is_monotonic(values):
            raise InputError(f"{source}: the {name} axis must only rise or only fall, with no gaps")
        attrs = kept.get(name, {}) | {"units": "m"} | ({"positive": "down"} if name == "z" else {})
        cube = cube.assign_coords({name: (name, values, attrs)})
        if values[0] > values[-1]:
            cube = cube.isel({name: slice(None, None, -1)})
    return cube.transpose(..., *DIMS)


def is_monotonic(values: np.ndarray) -> bool:
    """Whether the values are finite, and only rise or only fall."""
    steps = np.diff(values)
    in_order = (steps > 0).all() or (steps < 0).all()
    return bool(len(values) and np.isfinite(values).all() and in_order)


def _is_same(stored: xr.DataArray, axes: dict[str, np.ndarray]) -> bool:
    return np.array_equal(stored.values, axes[str(stored.name)])


def _round_off(metres: np.ndarray) -> float:
    """The resolution of an axis that was stored as float32, in any usual unit; else 0."""
    for scale in (1, 0.3048, 1200 / 3937, 1000):
        stored = (metres / scale).astype(np.float32)
        if np.allclose(stored, metres / scale, rtol=1e-14, atol=0):
            return scale * float(np.spacing(abs(stored).max()))
    return 0.0


def _step(cube: xr.Dataset, name: str, source: object) -> float:
    values = cube[name].values
    stated = np.ravel(cube.attrs.get("spacing", ()))
    known = float(stated["xyz".index(name)]) if len(stated) == 3 and stated.dtype == float else None
    if len(values) == 1:
        return known or 1.0  # a section has no step across it
    step = float(values[-1] - values[0]) / (len(values) - 1)
    # Axes stored as float32 are uneven by their own round-off.
    slack = max(1e-3 * step, min(0.25 * step, _round_off(values)))
    if abs(values - values[0] - step * np.arange(len(values))).max() > slack:
        steps = np.diff(values)
        raise InputError(
            f"{source} is not a regular cube: its {name} steps range from {steps.min():g} to "
            f"{steps.max():g} m. Resample it with a 'cube' section in the config."
        )
    return float(f"{step:.10g}")


_AXES = {
    "x": {"standard_name": "projection_x_coordinate", "long_name": "x", "axis": "X"},
    "y": {"standard_name": "projection_y_coordinate", "long_name": "y", "axis": "Y"},
    "z": {"standard_name": "depth", "long_name": "depth", "axis": "Z", "positive": "down"},
}


def axis_coordinate(name: str, metres: np.ndarray) -> xr.Variable:
    """The coordinate x, y or z, with its CF attributes."""
    return xr.Variable(name, metres, _AXES[name] | {"units": "m"})


def map_positions(maps: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The easting and northing of each node of a map, on (y, x) or on (j, i)."""
    if "easting" in maps.coords:
        return maps["easting"].values, maps["northing"].values
    return MapFrame.of(maps).to_map(*np.meshgrid(maps["x"], maps["y"]))


def horizontal_coordinates(
    ds: xr.Dataset, origin: Sequence[float], spacing: Sequence[float], rotation: float = 0.0
) -> xr.Dataset:
    """Map x and y; or, for a rotated grid, local x and y with easting and northing."""
    x, y = (
        spacing[axis] * np.arange(ds.sizes[name], dtype=float) for axis, name in enumerate("xy")
    )
    if not rotation:
        return ds.assign_coords(
            x=axis_coordinate("x", origin[0] + x), y=axis_coordinate("y", origin[1] + y)
        )
    position = complex(*origin[:2]) + (x + 1j * y[:, None]) * np.exp(1j * np.radians(rotation))
    return ds.assign_coords(
        x=axis_coordinate("x", x),
        y=axis_coordinate("y", y),
        easting=(("y", "x"), position.real, {"long_name": "easting", "units": "m"}),
        northing=(("y", "x"), position.imag, {"long_name": "northing", "units": "m"}),
    ).assign_attrs(origin_x=origin[0], origin_y=origin[1], rotation=rotation)
