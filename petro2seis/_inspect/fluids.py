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
from petro2seis._readers.storage import EITHER_GAS
from petro2seis.models._batzle_wang import salinity_of

_AIR, _WATER = 1.2226, 999.0  # kg/m3 at standard conditions
_STANDARD_CONDITIONS = 15.56, 0.101325  # degC and MPa
_LIGHTEST_OIL, _MOST_DISSOLVED_GAS = 738.2, 250  # kg/m3, which is 60 API, and Sm3/Sm3
_TYPICAL_SALT, _MOST_SALT = 50000, 300000  # ppm
_MOST_DEAD_SWELLING = 1.15  # heat alone gives oil this volume factor at about 170 degC
_HOTTEST_BRINE = 250  # degC
_CO2, _CO2_OVER_WATER = 1.868, 2.443  # kg/m3 at standard conditions, and the ratio of molar masses
_GASES: dict[str, dict[str, object]] = {
    "CO2": {"model": "co2"},
    "hydrogen": {"model": "mixture", "hydrogen": 1},
    "methane": {"model": "mixture", "methane": 1},
    "steam": {"model": "steam"},
}


def fluid_lines(guesses: Guesses) -> Iterator[Line]:
    """What stands under `fluids`."""
    fluids = _Fluids(guesses)
    yield fluids.brine()
    if "oil" in guesses.hydrocarbons:
        yield fluids.oil()
    if guesses.named_gas:
        yield fluids.named_gas()
    elif "gas" in guesses.hydrocarbons:
        yield fluids.gas()


def fluid_variables(guesses: Guesses) -> Iterator[Line]:
    """What the fluids need under `input.variables`."""
    if guesses.named_gas in ("CO2", EITHER_GAS) and "dissolved_co2" not in guesses.found:
        yield from _Fluids(guesses).dissolved_co2()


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

    @cached_property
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

    @property
    def _hottest(self) -> float:
        """The temperature in degC that few cells pass; 0 if the run has none."""
        name = self.guesses.found.get("temperature")
        if name not in self.guesses.numeric:
            return 0.0
        return self.guesses.in_unit(name, np.quantile(self.guesses.of(name).sample, 0.97), "degC")

    def brine(self) -> Line:
        if self.guesses.named_gas == "steam":
            return Line("brine", self._mapping(self.water, model="water"), "as its gas is steam")
        if self._hottest > _HOTTEST_BRINE:
            why = f"no model has salt above {_HOTTEST_BRINE} degC"
            return guess("brine", self._mapping(self.water, model="water"), why)
        salinity = self._salinity
        if salinity is None or salinity > _MOST_SALT:
            return guess("brine", self._mapping(self.water, salinity=_TYPICAL_SALT), "ppm")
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
        return self._at_every_date("RV") is not None

    def _at_every_date(self, wanted: str) -> str | None:
        """The array of this name, if every date that can be run has it, and it is not all 0."""
        name = find_name(wanted, self.guesses.numeric)
        if name is None or set(missing_dates(self.grid[name])) & set(self._dates):
            return None
        return name if self.guesses.of(name).high > 0 else None

    def named_gas(self) -> Line:
        name = self.guesses.named_gas
        if name in _GASES:
            return Line("gas", self._mapping("gas", **_GASES[name]), f"the run's gas is {name}")
        why = "with no PVT tables, the run stores CO2 or hydrogen; its deck would tell"
        return guess("gas", self._mapping("gas", model="co2"), why)

    def dissolved_co2(self) -> Iterator[Line]:
        ratio = self._at_every_date("RS" if self.water == "oil" else "RSW")
        if moles := self._at_every_date("XMFCO2"):
            mass = f"{_CO2_OVER_WATER} * {moles} / (1 + {_CO2_OVER_WATER - 1:.3f} * {moles})"
            yield Line("dissolved_co2", mass, "the mole fraction, as one of mass")
        elif ratio:
            salinity = self._salinity
            brine = _WATER + 7.3e-4 * (_TYPICAL_SALT if salinity is None else salinity)
            mass = f"{_CO2} * {ratio} / ({brine:.0f} + {_CO2} * {ratio})"
            yield Line("dissolved_co2", mass, "a mass fraction, by the densities at the surface")
