"""Typical values for what a file cannot tell, chosen to suit what it does."""

import json
import re
from collections.abc import Iterator
from functools import cached_property
from math import ceil
from typing import NamedTuple

import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import linear
from petro2seis._base.variables import find_name
from petro2seis._grid.kind import geometry_of
from petro2seis._inspect.contents import depth_statistics, standard_names
from petro2seis._inspect.statistics import Statistics, statistics

_LITHOSTATIC, _HYDROSTATIC = 0.0226, 0.0101  # MPa/m
_AIR, _WATER = 1.2226, 999.0  # kg/m3 at standard conditions
# For a variable with no usable unit: the likely unit, by the least mean value that suggests it.
_LIKELY_UNITS = {
    "fraction": ((1, "percent"),),
    "MPa": ((1e5, "Pa"), (9e3, "kPa"), (1e3, "psi"), (100, "bar")),
    "degC": ((260, "K"),),
}


class Line(NamedTuple):
    """One line of a starting configuration."""

    key: str
    value: object = ""
    comment: str = ""


def guess(key: str, value: object, why: str) -> Line:
    """A line that is marked GUESS, with the reason."""
    return Line(key, value, f"GUESS: {why}")


def quoted(text: str) -> str:
    """As a YAML string."""
    plain = re.fullmatch(r"(?:[^\W\d]|[./]+[^\W\d])[\w./-]*", text)
    return (
        text
        if plain and text.lower() not in ("null", "true", "false")
        else json.dumps(text, ensure_ascii=False)
    )


class Guesses:
    """What a grid tells about its rock and fluids, and typical values for the rest."""

    def __init__(self, grid: xr.Dataset) -> None:
        self.grid = grid
        self.found = standard_names(grid)
        self.phases = str(grid.attrs.get("phases", "")).split()
        self.stores_co2 = grid.attrs.get("co2_storage") == "yes"
        self.numeric = [
            str(name)
            for name, values in grid.data_vars.items()
            if values.dtype.kind in "iuf" and "unreadable" not in values.attrs
        ]
        self._statistics: dict[str, Statistics] = {}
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
        found = self.of(name)
        likely = (other for least, other in _LIKELY_UNITS.get(unit, ()) if found.mean > least)
        return next(likely, unit if stated else None)

    def converted(self, name: str, unit: str) -> tuple[float, float]:
        """A variable's mean and its greatest value."""
        stored = self.likely_unit(name, unit) or self.grid[name].attrs.get("units") or unit
        scale, offset = linear(stored, unit)
        return self.of(name).mean * scale + offset, self.of(name).high * scale + offset

    def source(self, name: str, unit: str) -> str:
        if likely := self.likely_unit(name, unit):
            return f"{{from: {quoted(name)}, units: {likely}}}"
        return name if name.isidentifier() else f"{{from: {quoted(name)}}}"

    @cached_property
    def porosity(self) -> str | None:
        if "porosity" in self.found:
            return self.found["porosity"]
        alike = [name for name in self.numeric if re.search("(?i)por(?!v|e)|phi", name)]
        for name in alike or self.numeric * (len(self.numeric) == 1):
            if (alike or not self.of(name).codes) and 0.01 < self.converted(name, "fraction")[
                0
            ] < 0.45:
                return name if alike or self.of(name).high < 1 else None
        return None

    @cached_property
    def _pressure(self) -> tuple[float, float] | None:
        name = self.found.get("pore_pressure")
        return self.converted(name, "MPa") if name else None

    @cached_property
    def real_depth(self) -> Statistics | None:
        """Test models often start at depth 0, whatever their pressure."""
        depth = depth_statistics(self.grid)
        if not depth or not depth.defined or depth.low < 0 or not 100 < depth.mean < 9000:
            return None
        fits = not self._pressure or self._pressure[0] < 0.85 * _LITHOSTATIC * depth.mean
        return depth if fits else None

    def _conditions(self) -> Iterator[Line]:
        if self.real_depth:
            yield guess("temperature", "10 + 0.03 * depth", "degC")
            yield guess("pore_pressure", f"{_HYDROSTATIC} * depth", "MPa, hydrostatic")
            yield guess("confining_pressure", f"{_LITHOSTATIC} * depth", "MPa, the overburden")
            return
        overburden = ceil(self._pressure[1]) + 10 if self._pressure else 45
        yield guess("temperature", "70 degC", "typical of 2000 m")
        yield guess("pore_pressure", "20 MPa", "typical of 2000 m")
        yield guess("confining_pressure", f"{overburden} MPa", "the file has no depth that fits")

    def _rock(self) -> Iterator[Line]:
        if self.porosity:
            yield guess("porosity", self.source(self.porosity, "fraction"), "it looks like one")
        else:
            yield guess("porosity", 0.2, "the file has none")
        shale = next(filter(None, (find_name(n, self.numeric) for n in ("VSH", "VSHALE"))), None)
        if shale and self.of(shale).mean < 1:
            yield guess(
                "clay", f"{{from: {shale}, basis: solid}}", "shale, as a share of the solid"
            )
        else:
            yield guess("clay", 0.1, "a fraction of the bulk rock")

    @cached_property
    def _initial_water(self) -> str | None:
        return find_name("SWATINIT", self.numeric)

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
            yield guess("gas_oil_ratio", 100, "Sm3/Sm3 of gas in the oil")

    def variables(self) -> Iterator[Line]:
        for standard, name in self.found.items():
            unit = STANDARD[standard].unit
            if unit in _LIKELY_UNITS and name in self.numeric and self.likely_unit(name, unit):
                yield guess(standard, self.source(name, unit), "the unit, from the values")
        for line in (*self._rock(), *self._conditions(), *self._saturations()):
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
                if name == "gas" or (name == "oil" and not self.stores_co2)
            ]
        has_oil = "water_saturation" in self.found or self._initial_water
        return ["oil"] * bool(has_oil) + ["gas"] * ("gas_saturation" in self.found)

    def fluids(self) -> Iterator[Line]:
        yield guess("brine", "{salinity: 50000}", "ppm")
        oil = self.grid.attrs.get("oil_surface_density", 0)
        gas = self.grid.attrs.get("gas_surface_density", 0) / _AIR
        known_gas = "gas" in self.phases and 0.55 < gas < 1.8
        gravity = f"{gas:.2f}" if known_gas else "0.7"
        if "oil" in self.hydrocarbons:
            known = 600 < oil < 1050
            api = f"{141.5 * _WATER / oil - 131.5:.1f}" if known else "32"
            why = "from the run's surface densities" if known else "GUESS: a medium oil"
            why += "; GUESS: the gas gravity" * (known and not known_gas)
            yield Line("oil", f"{{api: {api}, gas_gravity: {gravity}}}", why)
        if "gas" in self.hydrocarbons and self.stores_co2:
            yield Line("gas", "{model: co2}", "the deck says CO2STORE")
        elif "gas" in self.hydrocarbons:
            why = "from the run's surface density" if known_gas else "GUESS: natural gas"
            yield Line("gas", f"{{gravity: {gravity}}}", f"{why}; for CO2, {{model: co2}}")
