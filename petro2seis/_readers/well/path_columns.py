"""Which columns of a log or a survey say where its rows are, and their values in metres."""

from functools import cached_property

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.units import linear
from petro2seis._base.variables import letters
from petro2seis._grid.axes import depth_sign
from petro2seis._grid.well import BELOW_SEA, FROM_HEAD
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.stated_units import (
    LENGTH_KEY,
    UnitStatement,
    settle_length_unit,
    settle_unit,
)
from petro2seis._readers.table.columns import unit_suffix
from petro2seis._readers.table.depths import without_datum

# Without blanks or underscores, the likeliest first.
_NAMES = {
    "md": "md measureddepth mdepth mmdepth qmdepth depthmd mdrkb mdkb",
    "index": "depth dept",
    "below_sea": "tvdss tvdmsl sstvd ztvdss z elevation",
    "below_rig": "tvd trueverticaldepth tvdkb tvdrkb tvdrt",
    "x": "x easting xutme utmx utme xcoord",
    "y": "y northing yutmn utmy utmn ycoord",
    "east": "dx ew east xoffset eastoffset",
    "north": "dy ns north yoffset northoffset",
    "inclination": "inclination incl inc devi hdev deviation",
    "azimuth": "azimgn azimuthgn gridazimuth azimuth azim azi az hazi azimtn",
}


class PathColumns:
    """A table's columns by their role in a path. `title` names the table in messages.

    A plain DEPTH or DEPT is along the hole, unless the table has no vertical depth and has either
    map positions or another measured depth.
    """

    def __init__(self, table: xr.Dataset, title: str, options: ReadOptions) -> None:
        self.table, self.title, self._options = table, title, options
        self.names = {
            role: name for role, words in _NAMES.items() if (name := _column(table, words))
        }
        self.used = set(self.names.values())
        index = self.names.pop("index", None)
        if index and table[index].attrs.get("standard_name") == BELOW_SEA:
            self.names["below_sea"] = index
        elif index and self._is_vertical(index):
            self.names["below_rig"] = index
        elif index:
            self.names.setdefault("md", index)
        if "x" in self.names and table[self.names["x"]].attrs.get("origin") == FROM_HEAD:
            self.names |= {"east": self.names.pop("x"), "north": self.names.pop("y")}
        elif self._offsets_are_positions():
            self.names |= {"x": self.names.pop("east"), "y": self.names.pop("north")}

    def has(self, *roles: str) -> bool:
        """Whether there is a column for each of these roles."""
        return all(role in self.names for role in roles)

    def _is_vertical(self, index: str) -> bool:
        if self.has("below_sea") or self.has("below_rig"):
            return False
        if self.has("md"):
            own, md = self.table[index].values, self.table[self.names["md"]].values
            return not np.array_equal(own, md, equal_nan=True)
        return self.has("x", "y") and not self.has("inclination")

    def _offsets_are_positions(self) -> bool:
        """East and North may be either. No offset is longer than the hole."""
        if self.has("x") or not self.has("east", "north") or letters(self.names["east"]) != "east":
            return False
        if not self.has("md"):
            return True
        reach = np.hypot(self.length("east"), self.length("north"))
        return bool((reach > self.length("md") + 1).any())

    def _stated_unit(self, role: str) -> str:
        return without_datum(str(self.table[self.names[role]].attrs.get("units", "")))

    @cached_property
    def depth_unit(self) -> str:
        """The unit that the table states for its depths; empty if it states none."""
        roles = [role for role in ("md", "below_rig", "below_sea") if self.has(role)]
        return next(filter(None, map(self._stated_unit, roles)), "")

    def length(self, role: str) -> np.ndarray:
        """In metres. A depth or an offset with no unit has that of the other depths."""
        name, stated = self.names[role], self._stated_unit(role)
        if not stated and role not in ("x", "y"):
            stated = self.depth_unit
        settled = settle_unit(
            [UnitStatement(stated, f"the column {name}")],
            target="m",
            source=self.title,
            what=name,
            given=None if stated else self._options.grid.length_unit,
            key=LENGTH_KEY,
        )
        if not settled and linear(self.depth_unit or "m", "m")[0] != 1:
            # Depths in feet go with map positions in metres as often as in feet.
            settled = settle_length_unit([], f"{name} in {self.title}", self._options)
        scale = linear(settled.unit, "m")[0] if settled else 1.0
        return self.table[name].values.astype(float) * scale

    def below_sea(self) -> np.ndarray:
        """Positive down. With a measured depth, the sense is that in which the hole starts."""
        column, values = self.table[self.names["below_sea"]], self.length("below_sea")
        if self.has("md") and "positive" not in column.attrs:
            md = np.where(np.isfinite(values), self.length("md"), np.nan)
            top, end = values[np.nanargmin(md)], values[np.nanargmax(md)]
            return 0 - values if end < min(top, 0) else values
        try:
            return depth_sign(column) * values
        except InputError as error:
            raise InputError(f"{self.title}: {error}") from None

    def angle(self, role: str) -> np.ndarray:
        """In degrees, which is also what an angle with no unit is in."""
        name = self.names[role]
        unit = str(self.table[name].attrs.get("units", "")).lower()
        values = self.table[name].values.astype(float)
        if unit.startswith("rad"):
            values = np.degrees(values)
        elif unit and not unit.startswith(("deg", "°", "º")):
            raise InputError(f"{self.title}: {name} is in {unit}. Give it in degrees.")
        low, high = (0, 180) if role == "inclination" else (-360, 360)
        if (wrong := (values < low) | (values > high)).any():
            raise InputError(
                f"{self.title}, row {wrong.argmax() + 1}: {name} is {values[wrong][0]:g}, but an "
                f"{role} is {low} to {high} degrees. Check the headings of the columns."
            )
        if letters(name) == "azimtn":
            warn(f"{self.title}: {name} is from true north, and is taken as from the map's north")
        return values


def _column(table: xr.Dataset, words: str) -> str | None:
    for word in words.split():
        for name, values in table.variables.items():
            spellings = letters(name), letters(unit_suffix(str(name))[0])
            is_numbers = values.ndim == 1 and values.dtype.kind in "iuf"
            if word in spellings and is_numbers and np.isfinite(values.values).any():
                return str(name)
    return None
