"""One attribute of a map at one date and angle, and its value at any place."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument, command
from petro2seis._base.errors import InputError, suggest
from petro2seis._grid.regular import MapFrame
from petro2seis._grid.states import dates_of, pick_angle, pick_date
from petro2seis._readers.surfaces.shapes import Gridded, Scattered, Surface
from petro2seis._seismic.attributes import WINDOW_VARIABLES


@dataclass(frozen=True)
class MapChoice:
    """Which of a Dataset's maps is meant. None will do where there is no choice."""

    variable: str | None = None
    date: Any = None
    angle: float | None = None

    def of(self, maps: xr.Dataset, source: str) -> xr.DataArray:
        """The map, with its scenarios, its date, and the `easting` and `northing` of each node."""
        maps = maps.assign_attrs(result_file=source)
        if {"z", "k", "twt"} & set(maps.dims):
            raise InputError(f"{source} is not a map. Make one from it with {command('map')}.")
        name = self._variable(maps, source)
        maps = self._at_angle(pick_date(maps, self._date(maps, name)), source)
        values = maps[name].compute()
        kept = {key: maps.attrs[key] for key in ("date", "window") if key in maps.attrs}
        return placed(values.assign_attrs(kept), MapFrame.of(maps), source)

    def _variable(self, maps: xr.Dataset, source: str) -> str:
        if self.variable is not None:
            if self.variable not in maps.data_vars:
                hint = suggest(self.variable, maps.data_vars)
                raise InputError(f"{source} has no '{self.variable}'. {hint}")
            return self.variable
        names = [str(name) for name in maps.data_vars if name not in WINDOW_VARIABLES]
        if len(names) != 1:
            raise InputError(
                f"{source} has the maps {', '.join(names) or 'of no attribute'}. "
                f"Name one with {argument('variable')}."
            )
        return names[0]

    def _date(self, maps: xr.Dataset, name: str) -> Any:
        """A change is nothing at its baseline, so that date is no choice."""
        later = [date for date in dates_of(maps) if date != maps[name].attrs.get("baseline")]
        if self.date is None and len(later) == 1 and len(dates_of(maps)) == 2:
            return "first" if dates_of(maps)[0] == later[0] else "last"
        return self.date

    def _at_angle(self, maps: xr.Dataset, source: str) -> xr.Dataset:
        if self.angle is not None:
            maps = pick_angle(maps, self.angle)
        if maps.sizes.get("angle", 1) > 1:
            angles = ", ".join(f"{angle:g}" for angle in maps["angle"].values)
            raise InputError(f"{source} has several angles: {angles}. Give {argument('angle')}.")
        return maps.isel(angle=0, missing_dims="ignore")


def placed(values: xr.DataArray, frame: MapFrame, source: str) -> xr.DataArray:
    """With `easting` and `northing`, and no other coordinate but its axes and scenarios."""
    lateral = [dim for dim in values.dims if dim != "scenario"]
    if not 0 < len(lateral) < 3 or not any(
        set(names) <= set(values.coords) for names in (("x", "y"), ("easting", "northing"))
    ):
        raise InputError(
            f"{source} has the dimensions ({', '.join(map(str, values.dims))}). A map needs the "
            "coordinates x and y, on two dimensions or along its points."
        )
    if set(lateral) == {"x", "y"}:
        values = values.transpose(..., "y", "x").sortby(["y", "x"])
    if "easting" in values.coords:
        positions = values["easting"], values["northing"]
    else:
        positions = frame.to_map(
            *xr.broadcast(values["x"].astype(float), values["y"].astype(float))
        )
    dims = [dim for dim in values.dims if dim != "scenario"]
    coordinates = {
        name: (dims, at.transpose(*dims).values, {"long_name": name, "units": "m"})
        for name, at in zip(("easting", "northing"), positions, strict=True)
    }
    return values.reset_coords(drop=True).assign_coords(coordinates).astype(float)


def values_at(values: xr.DataArray, places: xr.DataArray) -> np.ndarray:
    """One placed map at the nodes of another. NaN outside it, or where it is undefined."""
    east, north = places["easting"].values, places["northing"].values
    if np.array_equal(values["easting"], east) and np.array_equal(values["northing"], north):
        return values.values
    found, known = np.full(east.shape, np.nan), np.isfinite(east + north)
    found[known] = _surface(values).sample(east[known], north[known])
    return found


def _surface(values: xr.DataArray) -> Surface:
    """Not by the readers' rules, for which an impedance of 1e7 is a mark of no data."""
    east, north = values["easting"].values, values["northing"].values
    if values.dims == ("y", "x"):
        x, y = (values[axis].values - values[axis].values[0] for axis in "xy")
        return Gridded(values.values, x, y, _frame(east, north))
    known = np.isfinite(east + north)
    points = np.column_stack([east[known], north[known]])
    if len(points) < 3 or np.linalg.matrix_rank(points - points[0], tol=1e-3) < 2:
        raise InputError(
            f"the nodes of {values.name} lie on one line, so it has no value between them. "
            "Give the observations at those nodes, in their order, or map a cube."
        )
    return Scattered(values.values[known], points)


def _frame(east: np.ndarray, north: np.ndarray) -> MapFrame:
    """That of a regular map, counted from its first node."""
    places = east + 1j * north
    along_x = places[0, -1] - places[0, 0] or (places[-1, 0] - places[0, 0]) / 1j
    return MapFrame(east[0, 0], north[0, 0], float(np.angle(along_x, deg=True)))
