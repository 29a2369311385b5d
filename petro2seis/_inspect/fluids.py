"""The fluids of a first configuration: the run's own where it tells them, and else typical ones."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._base.variables import find_name
from petro2seis._grid.axes import date_text, missing_dates, time_dimension
from petro2seis._grid.black_oil import pvt_regions
from petro2seis._grid.simulated_density import simulated_density
from petro2seis._inspect.guesses import Guesses
from petro2seis._inspect.lines import Line, guess
from petro2seis._inspect.statistics import statistics
from petro2seis.models._batzle_wang import salinity_of

_AIR, _WATER = 1.2226, 999.0  # kg/m3 at standard conditions
_STANDARD_CONDITIONS = 15.56, 0.101325  # degC and MPa
_LIGHTEST_OIL, _MOST_DISSOLVED_GAS = 738.2, 250  # kg/m3, which is 60 API, and Sm3/Sm3
_MOST_SALT = 300000  # ppm
_MOST_DEAD_SWELLING = 1.15  # heat alone gives oil this volume factor at about 170 degC
# The Abel-Noble gas: density = P / (R T + b P), and K = 1.41 P (1 + b P / (R T)).
_HYDROGEN = {
    "model": "constant",
    "density": "pore_pressure / (0.004124 * (temperature + 273.15) + 0.00769 * pore_pressure)",
    "bulk_modulus": "pore_pressure * (0.00141 + 0.00263 * pore_pressure / (temperature + 273.15))",
    "viscosity": 0.01,
}


def fluid_lines(guesses: Guesses) -> Iterator[Line]:
    """What stands under `fluids`."""
    fluids = _Fluids(guesses)
    yield fluids.brine()
    if "oil" in guesses.hydrocarbons:
        yield fluids.oil()
    if guesses.stored_gas:
        yield from fluids.stored_gas()
    elif "gas" in guesses.hydrocarbons:
        yield fluids.gas()


def has_volatile_oil(guesses: Guesses) -> bool:
    """Whether the run's oil is lighter, or holds more gas, than the range of `live_oil` allows."""
    if "oil" not in guesses.hydrocarbons:
        return False
    ratio = guesses.found.get("gas_oil_ratio")
    is_gassy = False
    if ratio in guesses.numeric:
        high = float(np.quantile(guesses.of(ratio).sample, 0.97))  # a few cells may be clipped
        is_gassy = guesses.in_unit(ratio, high, "Sm3/Sm3") > _MOST_DISSOLVED_GAS
    return is_gassy or _Fluids(guesses).is_oil_light


class _Fluids:
    """The line of each phase."""

    def __init__(self, guesses: Guesses) -> None:
        self.guesses, self.grid = guesses, guesses.grid
        self.time = time_dimension(self.grid)
        is_oil_brine = guesses.stored_gas and "oil" in guesses.phases
        self.water = "oil" if is_oil_brine else "water"

    @cached_property
    def _dates(self) -> list[str]:
        """Those that have all the standard variables, and so can be run."""
        if not self.time:
            return []
        absent = {d for name in self.guesses.found.values() for d in missing_dates(self.grid[name])}
        return [date for date in map(date_text, self.grid[self.time].values) if date not in absent]

    @cached_property
    def _surface(self) -> dict[int, dict[str, float]]:
        """The surface densities of each PVT region that has cells, the largest region first."""
        regions = dict(enumerate((each.surface_density for each in pvt_regions(self.grid)), 1))
        if not regions:
            attrs = self.grid.attrs
            return {1: {name: attrs.get(f"{name}_surface_density", 0) for name in ("oil", "gas")}}
        codes = self.guesses.of("PVTNUM").codes if "PVTNUM" in self.guesses.numeric else None
        used = [code for code, _ in codes.most_common() if code in regions] if codes else []
        return {code: regions[code] for code in used or [1]}

    def _by_region(
        self, phase: str, least: float, most: float, text: Callable[[float], str]
    ) -> str | None:
        """A value that follows from a phase's surface density, if that is in a likely range."""
        densities = {code: surface[phase] for code, surface in sorted(self._surface.items())}
        if not all(least < density < most for density in densities.values()):
            return None
        values = {code: text(density) for code, density in densities.items()}
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        listed = ", ".join(f"{code}: {value}" for code, value in values.items())
        return f"{{by: PVTNUM, values: {{{listed}}}}}"

    @cached_property
    def _api(self) -> str | None:
        return self._by_region("oil", 612, 1028, lambda rho: f"{141.5 * _WATER / rho - 131.5:.1f}")

    @property
    def is_oil_light(self) -> bool:
        densities = (surface["oil"] for surface in self._surface.values())
        return self._api is not None and min(densities) < _LIGHTEST_OIL

    @cached_property
    def _gravity(self) -> str | None:
        if "gas" not in self.guesses.phases:
            return None
        return self._by_region("gas", 0.55 * _AIR, 1.8 * _AIR, lambda rho: f"{rho / _AIR:.2f}")

    def _density(self, phase: str) -> xr.Variable | None:
        try:
            return simulated_density(self.grid, phase, self._dates)
        except InputError:
            return None

    def _mapping(self, phase: str, **keys: object) -> str:
        """A fluid's keys in braces, with the simulator's density if it has one."""
        if self._density(phase) is not None:
            keys["density"] = "simulator"
        return f"{{{', '.join(f'{key}: {value}' for key, value in keys.items())}}}"

    def _salinity(self) -> float | None:
        """From the water's density at the surface, or else in place if its temperature is known."""
        if surface := next(iter(self._surface.values())).get("water"):
            return float(salinity_of(surface, *_STANDARD_CONDITIONS))
        density, state = self._density(self.water), []
        for standard, unit in (("temperature", "degC"), ("pore_pressure", "MPa")):
            name = self.guesses.found.get(standard)
            if name not in self.guesses.numeric or self.guesses.likely_unit(name, unit):
                return None
            scale, offset = linear(self.grid[name].attrs.get("units") or unit, unit)
            state.append(self.grid.variables[name] * scale + offset)
        if density is None:
            return None
        salinity = salinity_of(density.where(density > 0), *state)
        if self.time in salinity.dims:  # before any gas has dissolved
            salinity = salinity.isel({self.time: 0})
        found = statistics(self.grid, xr.DataArray(salinity))
        return found.typical if found.defined else None

    def brine(self) -> Line:
        salinity = self._salinity()
        if salinity is None or salinity > _MOST_SALT:
            return guess("brine", self._mapping(self.water, salinity=50000), "ppm")
        keys = self._mapping(self.water, salinity=max(0, 1000 * round(salinity / 1000)))
        return Line("brine", keys, "ppm, from the density of the run's water")

    def oil(self) -> Line:
        why = "from the run's surface densities" if self._api else "GUESS: a medium oil"
        if self._api and not self._gravity:
            why += "; GUESS: the gas gravity"
        if self._lacks_mass_of_gas:
            why = "GUESS: the run's dead oil swells like a live one, so its density is too low"
        keys: dict[str, object] = {"api": self._api or 32, "gas_gravity": self._gravity or 0.7}
        if self.guesses.phases and "gas" not in self.guesses.phases:
            keys["cap_gor"] = "false"  # no gas leaves the oil in such a run
        return Line("oil", self._mapping("oil", **keys), why)

    @property
    def _lacks_mass_of_gas(self) -> bool:
        """Whether the oil's table has no RS, and a volume factor that only gas can explain."""
        tables = [region.branches.get("oil", []) for region in pvt_regions(self.grid)]
        density = self._density("oil")
        if density is None or not tables or any(len(branches) != 1 for branches in tables):
            return False
        surface = next(iter(self._surface.values()))["oil"]
        return surface > _MOST_DEAD_SWELLING * statistics(self.grid, xr.DataArray(density)).mean

    def gas(self) -> Line:
        gravity = self._gravity or 0.7
        why = "from the run's surface density" if self._gravity else "GUESS: natural gas"
        if not self._carries_oil:
            keys = self._mapping("gas", gravity=gravity)
            return Line("gas", keys, f"{why}; for CO2, {{model: co2}}")
        keys = self._mapping("gas", model="condensate", gravity=gravity, api=self._api or 50)
        is_known = self._api and self._gravity
        return Line("gas", keys, f"RV is the oil in it; {why if is_known else 'GUESS: the rest'}")

    @property
    def _carries_oil(self) -> bool:
        name = find_name("RV", self.guesses.numeric)
        if name is None or set(missing_dates(self.grid[name])) & set(self._dates):
            return False
        return self.guesses.of(name).high > 0

    def stored_gas(self) -> Iterator[Line]:
        if self.guesses.stored_gas == "hydrogen":
            yield Line("gas", "", "hydrogen, as the run has H2STORE")
            yield from (Line(f"  {key}", value) for key, value in _HYDROGEN.items())
        elif self.guesses.stored_gas == "CO2":
            yield Line("gas", self._mapping("gas", model="co2"), "the run has CO2STORE")
        else:
            why = "with no PVT tables, the run stores CO2 or hydrogen; its deck would tell"
            yield guess("gas", self._mapping("gas", model="co2"), why)
