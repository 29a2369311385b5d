"""Typical values for what a file cannot tell, chosen to suit what it does."""

import re
from collections.abc import Iterator
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple

import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import linear
from petro2seis._base.variables import STANDS_FOR, find_name
from petro2seis._grid.kind import geometry_of
from petro2seis._inspect.contents import depth_statistics, standard_names
from petro2seis._inspect.lines import Line, guess, quoted
from petro2seis._inspect.statistics import Statistics, statistics
from petro2seis._readers.storage import named_gas, stored_gas

LITHOSTATIC, HYDROSTATIC = 0.0226, 0.0101  # MPa/m
TYPICAL_BURIAL = 2000  # m, for an input with no real depth
_CLEAN_SAND, _PURE_CLAY = 15, 150  # their gamma ray, in API units
# For a variable with no usable unit: the likely unit, by the least typical value that suggests it.
_LIKELY_UNITS = {
    "fraction": ((1.001, "percent"),),
    "MPa": ((1e5, "Pa"), (9e3, "kPa"), (1e3, "psi"), (100, "bar")),
    "degC": ((260, "K"),),
}
_MARKER = re.compile(r"-1|-?9{2,}(\.(9+|25))?")  # what people type for no data


class ShaleIndex(NamedTuple):
    """An array, with its values in clean rock and in pure shale."""

    name: str
    clean: float
    pure: float

    @property
    def expression(self) -> str:
        """For the share of shale in the solid."""
        if (self.clean, self.pure) == (0, 1):
            return self.name
        return f"clip(({self.name} - {self.clean}) / {self.pure - self.clean}, 0, 1)"


class Guesses:
    """What a grid tells about its rock and fluids, and typical values for the rest."""

    def __init__(self, grid: xr.Dataset) -> None:
        self.grid = grid
        self.water_depth, self.rock_gradient = 0.0, LITHOSTATIC  # m and MPa/m
        self.found = standard_names(grid)
        for standard, name in list(self.found.items()):
            if {STANDS_FOR, "unreadable"} <= set(grid[name].attrs):  # several arrays could be it
                warn(grid[name].attrs["unreadable"])
                del self.found[standard]
        self.phases = str(grid.attrs.get("phases", "")).split()
        self.stored_gas = stored_gas(grid)
        self.named_gas = named_gas(grid)
        self.numeric = [
            str(name)
            for name, values in grid.data_vars.items()
            if values.dtype.kind in "iuf" and "unreadable" not in values.attrs
        ]
        self._statistics: dict[str, Statistics] = {}
        # An array with no value at all would leave every cell without a result.
        arrays = set(self.found.values()) & set(self.numeric)
        empty = {name for name in arrays if not self.of(name).defined}
        self.found = {key: name for key, name in self.found.items() if name not in empty}
        if geometry_of(grid).has_rows and self.porosity:
            # A curve with values in few rows would leave most of them without a result.
            least = self.of(self.porosity).defined / 2
            sparse = {name for name in self.numeric if self.of(name).defined < least}
            self.found = {key: name for key, name in self.found.items() if name not in sparse}

    def of(self, name: str) -> Statistics:
        if name not in self._statistics:
            self._statistics[name] = statistics(self.grid, self.grid[name])
        return self._statistics[name]

    def likely_unit(self, name: str, unit: str) -> str | None:
        """None where the variable's own unit, or the lack of one, can stand."""
        attrs = self.grid[name].attrs
        if "doubtful_units" in attrs:
            return "fraction"
        stated = attrs.get("units")
        try:
            if stated and linear(stated, unit):
                return None
        except InputError:
            pass
        typical = self.of(name).typical
        likely = (other for least, other in _LIKELY_UNITS.get(unit, ()) if typical > least)
        if unit != "MPa":
            return next(likely, unit if stated else None)
        # A low pressure could be in either. No simulator of this family writes MPa.
        exported = name == "PRESSURE" and re.search("GRDECL|ROFF", self._format)
        return next(likely, "bar" if exported else "MPa")

    @property
    def _format(self) -> str:
        return str(self.grid.attrs.get("source_format"))

    def in_unit(self, name: str, value: Any, unit: str) -> Any:
        """A variable's stored value, or an array of them, in our unit."""
        stored = self.likely_unit(name, unit) or self.grid[name].attrs.get("units") or unit
        scale, offset = linear(stored, unit)
        return value * scale + offset

    def typical(self, name: str, unit: str) -> float:
        return self.in_unit(name, self.of(name).typical, unit)

    def marker(self) -> float | None:
        """A number such as -99 that stands for no data, as no rock could have it."""
        for standard, name in ({"porosity": self.porosity} | self.found).items():
            unit, (least, most) = STANDARD[standard].unit, STANDARD[standard].possible
            if name in self.numeric and unit in _LIKELY_UNITS and self.of(name).defined:
                for value in (self.of(name).low, self.of(name).high):
                    possible = least <= self.in_unit(name, value, unit) <= most
                    if _MARKER.fullmatch(f"{value:.7g}") and not possible:
                        return float(f"{value:.7g}")
        return None

    def source(self, name: str, unit: str) -> str:
        if likely := self.likely_unit(name, unit):
            return f"{{from: {quoted(name)}, units: {likely}}}"
        return name if name.isidentifier() else f"{{from: {quoted(name)}}}"

    @cached_property
    def porosity(self) -> str | None:
        if "porosity" in self.found:
            return self.found["porosity"]
        words = {
            name: f"{name} {self.grid[name].attrs.get('property_kind')}" for name in self.numeric
        }
        alike = [name for name in words if re.search("(?i)por(?!v|e)|phi", words[name])]
        lone = self.numeric if len(self.numeric) == 1 else []
        for name in alike or lone:
            if (alike or not self.of(name).codes) and 0.01 < self.typical(name, "fraction") < 0.45:
                return name if alike or self.of(name).high < 1 else None
        return None

    @cached_property
    def _pressure(self) -> str | None:
        name = self.found.get("pore_pressure")
        return name if name in self.numeric else None

    @property
    def typical_pressure(self) -> float:
        """Of the pores, in MPa; 0 if the grid has none."""
        return self.typical(self._pressure, "MPa") if self._pressure else 0

    def _overburden(self) -> int:
        """In MPa: above the pore pressures, except for any that stray far from the rest."""
        if not self._pressure:
            return 45
        found = self.of(self._pressure)
        high = self.in_unit(self._pressure, found.high_up_to(3 * found.typical), "MPa")
        most = STANDARD["pore_pressure"].possible[1]
        if (typical := self.typical(self._pressure, "MPa")) > most:
            warn(f"{self._pressure} is typically {typical:.4g} MPa, beyond every model's range")
        return ceil(min(max(high, 0), most)) + 10

    @cached_property
    def real_depth(self) -> Statistics | None:
        """Test models often start at depth 0, whatever their pressure."""
        depth = depth_statistics(self.grid)
        if not depth or not depth.defined or depth.low < 0 or not 100 < depth.typical < 9000:
            return None
        return depth if self.typical_pressure < 0.85 * LITHOSTATIC * depth.typical else None

    @property
    def burial(self) -> str:
        """An expression for the depth below the sea bed."""
        if not self.real_depth:
            return str(TYPICAL_BURIAL)
        return f"(depth - {self.water_depth:.0f})" if self.water_depth else "depth"

    def conditions(self) -> Iterator[Line]:
        """Temperature and pressures, whether or not the grid has them."""
        mean = self.grid.attrs.get("mean_temperature")
        for line in self._typical_conditions():
            if line.key == "temperature" and mean:
                yield guess("temperature", f"{mean:g} degC", "the run's mean at its start")
            else:
                yield line

    def _typical_conditions(self) -> Iterator[Line]:
        if self.real_depth:
            warmth = f"4 + 0.035 * {self.burial}" if self.water_depth else "10 + 0.03 * depth"
            load = f"{self.rock_gradient:.3g} * {self.burial}"
            if self.water_depth:
                load = f"{HYDROSTATIC * self.water_depth:.3g} + {load}"
            yield guess("temperature", warmth, "degC")
            yield guess("pore_pressure", f"{HYDROSTATIC} * depth", "MPa, hydrostatic")
            yield guess("confining_pressure", load, "MPa, the overburden")
            return
        overburden = self._overburden()
        yield guess("temperature", "70 degC", "typical of 2000 m")
        yield guess("pore_pressure", "20 MPa", "typical of 2000 m")
        yield guess("confining_pressure", f"{overburden} MPa", "the file has no depth that fits")

    @cached_property
    def shale(self) -> ShaleIndex | None:
        """From a shale volume, or else from a gamma ray that was logged with the porosity."""
        volume = find_name("VSH", self.numeric) or find_name("VSHALE", self.numeric)
        if volume and self.of(volume).typical <= 1:
            return ShaleIndex(volume, 0, 1)
        gamma = find_name("GR", self.numeric)
        least = self.of(self.porosity).defined / 2 if self.porosity else 0
        if gamma and self.of(gamma).defined > least and self.of(gamma).typical > 1:
            return ShaleIndex(gamma, _CLEAN_SAND, _PURE_CLAY)
        return None

    @property
    def has_clay(self) -> bool:
        """Whether the grid tells anything of its clay."""
        return "clay" in self.found or self.shale is not None

    def _rock(self) -> Iterator[Line]:
        if self.porosity:
            yield guess("porosity", self.source(self.porosity, "fraction"), "it looks like one")
        else:
            yield guess("porosity", 0.2, "the file has none")
        if shale := self.shale:
            source = f"{{from: {quoted(shale.expression)}, basis: solid}}"
            yield guess("clay", source, "shale, as a share of the solid")
        else:
            yield guess("clay", 0.1, "a fraction of the bulk rock")

    @cached_property
    def _initial_water(self) -> str | None:
        name = find_name("SWATINIT", self.numeric)
        return name if name and self.of(name).defined else None

    @cached_property
    def _has_saturations(self) -> bool:
        return bool({"water_saturation", "gas_saturation"} & set(self.found))

    def _saturations(self) -> Iterator[Line]:
        if not self._has_saturations:
            why = "the initial state" if self._initial_water else "brine fills the pores"
            yield guess("water_saturation", self._initial_water or 1, why)
            if "gas" in self.phases and "oil" in self.phases:
                yield guess("gas_saturation", 0, "no free gas")
        elif "water_saturation" not in self.found and not self.phases:
            yield guess("water_saturation", "1 - gas_saturation", "no oil")
        if "oil" in self.hydrocarbons:
            yield guess("gas_oil_ratio", self.gas_oil_ratio, "Sm3/Sm3 of gas in the oil")

    @property
    def gas_oil_ratio(self) -> int:
        """A typical one, or less where the pressure could not keep that much in a medium oil."""
        depth = self.real_depth.typical if self.real_depth else TYPICAL_BURIAL
        pressure = self.typical(self._pressure, "MPa") if self._pressure else HYDROSTATIC * depth
        return min(100, max(0, round(4 * pressure)))

    def variables(self) -> Iterator[Line]:
        for standard, name in self.found.items():
            unit = STANDARD[standard].unit
            if unit in _LIKELY_UNITS and name in self.numeric and self.likely_unit(name, unit):
                yield guess(standard, self.source(name, unit), "the unit, from the values")
        porosity = self.grid.variables.get(self.found.get("porosity"))
        is_dated = porosity is not None and porosity.sizes.get("time", 1) > 1
        if porosity is not None and is_dated and porosity.attrs.get("follows") == "pressure":
            why = "the file's follows the pressure, whose effect the frame holds already"
            yield Line("porosity", "baseline(porosity)", why)
        for line in (*self._rock(), *self.conditions(), *self._saturations()):
            derived = line.key == "confining_pressure" and "effective_pressure" in self.found
            if line.key not in self.found and not derived:
                yield line

    @cached_property
    def hydrocarbons(self) -> list[str]:
        if not self._has_saturations and not self._initial_water:
            return []
        if self.phases:
            return [
                name
                for name in self.phases
                if name == "gas" or (name == "oil" and not self.stored_gas)
            ]
        if self.named_gas:
            return ["gas"]
        names = ["oil"] if "water_saturation" in self.found or self._initial_water else []
        if "gas_saturation" in self.found:
            names.append("gas")
        return names
