"""From a file's own axes to map metres and depths, none of which the format states."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, log
from petro2seis._base.units import linear
from petro2seis._readers.options import ReadOptions, assume
from petro2seis._readers.shift import shifted
from petro2seis._readers.stated_units import settle_length_unit
from petro2seis._readers.vtk.writers import Writer

_HYDROSTATIC = 0.0101  # MPa/m
_TYPICAL_DEPTH = 2000  # m
_PRESSURE_SCALES: tuple[float, ...] = (1e-6, 1e-3, 0.1, 1)  # to MPa, from Pa, kPa, bar and MPa
# For each vertical axis, what becomes east, north and the vertical. None is a mirror image.
_TURNS = {"x": [[0, 1, 0], [0, 0, 1], [1, 0, 0]], "y": [[1, 0, 0], [0, 0, -1], [0, 1, 0]]}


class DepthSigns(NamedTuple):
    """What the cells hold that tells of depth, beside their centres on (cell, xyz)."""

    centres: np.ndarray
    depth: np.ndarray | None
    pressure: np.ndarray | None
    """At the first date."""
    pressure_unit: str

    def hydrostatic(self, unit: str) -> dict[str, str]:
        """The axes along which the pressure is that of a liquid at rest, and how each counts."""
        if self.pressure is None or (is_known := np.isfinite(self.pressure)).sum() < 3:
            return {}
        pressure = self.pressure[is_known] - self.pressure[is_known].mean(dtype=float)
        scales = _PRESSURE_SCALES
        with suppress(InputError):
            scales = (linear(self.pressure_unit, "MPa")[0],) if self.pressure_unit else scales
        senses = {}
        for axis, along in zip("xyz", self.centres[is_known].T, strict=True):
            metres = (along - along.mean()) * linear(unit, "m")[0]
            slope = metres @ pressure / (metres @ metres or np.inf)
            is_straight = np.std(pressure - slope * metres) < 0.1 * np.std(pressure)
            if is_straight and any(0.7 < abs(slope) * each / _HYDROSTATIC < 1.3 for each in scales):
                senses[axis] = "down" if slope > 0 else "up"
        return senses


class FileAxes(NamedTuple):
    """How a file's points are read."""

    vertical: str
    z: str
    unit: str
    datum: float = 0.0
    """The depth of the vertical axis' zero, in `unit`."""

    @classmethod
    def settle(
        cls,
        points: np.ndarray,
        signs: DepthSigns | None,
        writer: Writer,
        path: Path,
        options: ReadOptions,
    ) -> "FileAxes":
        """By the user's word, then by the file's evidence, and else assumed with a warning."""
        if not (abs(points) < 1e30).all():
            raise InputError(f"{path} is damaged: some of its points are not finite")
        is_metric = writer.name and not options.grid.length_unit
        unit = "m" if is_metric else settle_length_unit([], path, options).unit
        senses = signs.hydrostatic(unit) if signs else {}
        vertical = options.grid.vertical or _vertical_axis(points, senses, writer, path)
        axis = "xyz".index(vertical)
        datums = _datums(signs, axis, np.ptp(points[:, axis])) if signs else {}
        z = options.grid.z or min(datums, key=lambda sense: abs(datums[sense]), default=None)
        z = z or _sense(points[:, axis], vertical, senses.get(vertical), writer, path)
        if datum := datums.get(z, 0.0):
            log.info(f"by its array depth, {vertical} = 0 of {path.name} lies at {datum:g} {unit}")
        return cls(vertical, z, unit, datum)

    def on_map(self, points: np.ndarray) -> np.ndarray:
        """East, north and depth in metres."""
        turned = points @ np.transpose(_TURNS.get(self.vertical, np.eye(3)))
        sign = 1 if self.z == "down" else -1
        return np.asarray((turned * [1, 1, sign] + [0, 0, self.datum]) * linear(self.unit, "m")[0])


def _vertical_axis(points: np.ndarray, senses: dict[str, str], writer: Writer, path: Path) -> str:
    usual = "z" if np.ptp(points[:, 2]) or writer.is_z_certain else "y"
    if senses and usual not in senses and not writer.is_z_certain:
        raise InputError(
            f"{path}: its pressure is hydrostatic along {min(senses)}, and not along {usual}. Say "
            f"which is vertical: set input.grid.vertical to {min(senses)} or {usual}."
        )
    if usual == "z":
        return "z"
    assume(
        "grid.vertical",
        "y",
        f"{path.name} is flat, with one z throughout, so it is taken as a section whose y is "
        "vertical. Set input.grid.vertical to y or x.",
    )
    return "y"


def _datums(signs: DepthSigns, axis: int, height: float) -> dict[str, float]:
    """For each sense in which the axis follows the array `depth`, how far that is from it."""
    if signs.depth is None:
        return {}
    datums = {}
    for sense, sign in (("down", 1), ("up", -1)):
        gaps = signs.depth - sign * signs.centres[:, axis]
        if np.isfinite(gaps).all() and np.ptp(gaps) <= 0.01 * height:
            gap = float(np.median(gaps))
            datums[sense] = gap if abs(gap) > 0.01 * height else 0.0
    # In one flat layer both senses fit, and only a depth that needs no datum tells.
    return {sense: gap for sense, gap in datums.items() if len(datums) == 1 or not gap}


def _sense(
    levels: np.ndarray, vertical: str, by_pressure: str | None, writer: Writer, path: Path
) -> str:
    if writer.z and writer.is_z_certain:
        return writer.z
    z = by_pressure or writer.z or ("down" if levels.min() > 0 else "up")
    meaning = "a depth" if z == "down" else "an elevation"
    assume(
        "grid.z",
        z,
        f"{path.name} does not say which way {vertical} counts, so it is taken as {meaning}. Set "
        "input.grid.z to up or down.",
    )
    return z


def buried(grid: xr.Dataset, pressure: str | None, path: Path) -> xr.Dataset:
    """A model that lies wholly above the datum has no true depth, so it is given a likely one."""
    depths = grid["z"].values
    if depths.max() >= 0:
        return grid
    middle, why = _TYPICAL_DEPTH, "a typical depth"
    if (
        pressure
        and "units" in grid[pressure].attrs
        and not grid[pressure].attrs.get("missing_dates")
    ):
        first = grid[pressure].isel(time=0, missing_dims="ignore").compute(scheduler="synchronous")
        if (known := first.values[np.isfinite(first.values)]).size:
            typical = np.median(known) * linear(first.attrs["units"], "MPa")[0]
            middle, why = typical / _HYDROSTATIC, "where its pressure is hydrostatic"
    down = 100 * int(np.ceil(max(middle - np.median(depths), -depths.min()) / 100))
    assume(
        "grid.shift",
        [0, 0, down],
        f"{path.name} lies above depth 0, so it is moved down by {down} m, to {why}. Set "
        "input.grid.shift to [0, 0, the true depth of its zero].",
    )
    return shifted(grid, [0, 0, down])
