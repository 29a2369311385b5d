"""What a file's arrays stand for: the standard variables, their units, the phases and the gas."""

import re
from collections.abc import Iterator

import numpy as np

from petro2seis._base.errors import log, warn
from petro2seis._base.quantities import OUTPUTS, STANDARD
from petro2seis._base.units import linear
from petro2seis._base.variables import STANDS_FOR, find_standard
from petro2seis._base.wording import joined
from petro2seis._readers.vtk.arrays import SeriesArrays
from petro2seis._readers.vtk.writers import OWN_EXPORT, Writer

_WATER, _OIL = "(?i:water|wat|brine|liq|liquid|aq|w)", "(?i:oil|napl|o)"
_GAS = "(?i:gas|g|co2|h2|steam|vapou?r)"
_SATURATION = "(?:saturation_|S_|sat_?|phaseVolumeFraction_)"
# For each quantity, the patterns of its names without their units, the best first.
_NAMES = {
    "porosity": ("(?i:porosity|poro)", ".+_porosity", ".+_referencePorosity"),
    # Oil, gas and then water is the order by which OPM fills the PRESSURE of its Eclipse files.
    "pore_pressure": (
        *("(?i:pressure)", "pressure_oil", "pressure_gas", "pressure_water"),
        *(f"p_?{_WATER}", f"p_{_OIL}", f"p_{_GAS}", "p"),
    ),
    "water_saturation": (_SATURATION + _WATER,),
    "oil_saturation": (_SATURATION + _OIL,),
    "gas_saturation": (_SATURATION + _GAS,),
    "temperature": ("(?i:temperature|temp)", "T"),
    "permeability": ("(?i:permx|perm|permeability)", "(.+_)?permeability_0|intrinsicPerm_0|Kxx"),
    "gas_oil_ratio": ("R_s",),
    "dissolved_co2": (rf"X\^CO2_{_WATER}",),
    "water_density": (f"(density|rho)_{_WATER}",),
    "oil_density": (f"(density|rho)_{_OIL}",),
    "gas_density": (f"(density|rho)_{_GAS}",),
}
_PHASES = ("oil", "water", "gas")
_ROCK = ("porosity", "permeability")
_GASES = {"co2": "co2", "h2": "hydrogen", "ch4": "methane", "c1": "methane"}
_COMPONENT = re.compile(r"x\^(\w+)_gas|global(?:CompFraction|CompDensity)_([A-Za-z]\w*)")
_DEFAULT_TEMPERATURE = 15.555  # degC, or 60 degF, which isothermal runs of OPM write


def _split(name: str) -> tuple[str, str]:
    """'temp [K]' as ('temp', 'K'). The unit is empty if the name has none."""
    match = re.fullmatch(r"(.{1,80}?)[ _]?[\[(]([^][()]{1,20})[])]", name)
    if not match:
        return name, ""
    return match[1], "1" if match[2] == "-" else match[2].strip()


class Meanings:
    """`roles` holds the array of each quantity that was found, and `units` each array's unit."""

    def __init__(self, arrays: SeriesArrays, writer: Writer) -> None:
        self._arrays, self._writer = arrays, writer
        self._bare = {name: _split(name)[0] for name in arrays.names}
        self.units = {name: arrays.unit(name) or _split(name)[1] for name in arrays.names}
        if writer is OWN_EXPORT:
            self.units |= {name: OUTPUTS[name].unit for name in OUTPUTS.keys() & self.units}
        self.roles: dict[str, str] = {}
        self.placeholders: list[str] = []
        for role in _NAMES:
            self._find(role)
        for role in STANDARD.keys() - _NAMES.keys() - {"depth"}:
            named = (name for name, bare in self._bare.items() if find_standard(role, [bare]))
            if name := next((name for name in named if name != self._bare[name]), None):
                self.roles[role] = name
        self.gas = self._gas()
        self.phases = self._phases()

    def attributes(self, name: str) -> dict[str, str]:
        """Of the variable that holds this array."""
        role = next((role for role, holder in self.roles.items() if holder == name), "")
        attrs = {"units": self.units.get(name, ""), STANDS_FOR: role}
        if role == "porosity" and self._writer.porosity_follows_pressure:
            attrs["follows"] = "pressure"
        return {key: value for key, value in attrs.items() if value}

    def _matching(self, pattern: str) -> list[str]:
        return [name for name, bare in self._bare.items() if re.fullmatch(pattern, bare)]

    def _usual_unit(self, role: str) -> str:
        if not self._writer.units:
            return ""
        if role.endswith("_density"):
            return "kg/m3" if self._writer.units["pore_pressure"] == "Pa" else ""
        return self._writer.units.get(role) or {"gas_oil_ratio": "Sm3/Sm3"}.get(role, "1")

    def _candidates(self, role: str) -> Iterator[str]:
        for pattern in _NAMES[role]:
            names = self._matching(pattern)
            if role in _ROCK and len({self._bare[name] for name in names}) > 1:
                # GEOS names an array for the material, of which each region may have its own.
                if role in self._bare or not self._arrays.join(names, role):
                    warn(f"{joined(names)} could each be {role}. Name one under input.variables.")
                    return
                names = [role]
            yield from names

    def _find(self, role: str) -> None:
        for name in self._candidates(role):
            self.units[name] = self.units.get(name) or self._usual_unit(role)
            if role == "temperature" and self._is_placeholder(name):
                log.info(f"{name} is only the simulator's default, and is not used")
                self.placeholders.append(name)
            elif role not in self.roles and self._is_in_use(role, name):
                self.roles[role] = name
            if role in _ROCK and role in self.roles:
                self._arrays.hold_fixed(name)
                return

    def _is_in_use(self, role: str, name: str) -> bool:
        """OPM fills the arrays of a phase that its run lacks with zeros."""
        if role.endswith("_density") and not self.units[name]:
            return False  # it could be in moles
        pressure = f"pressure_{name.rpartition('_')[2]}"
        return pressure not in self._bare or bool(self._arrays.last(pressure).any())

    def _is_placeholder(self, name: str) -> bool:
        stored = self._arrays.last(name)
        stored = stored[~np.isnan(stored)]
        if not stored.size or stored.min() != stored.max():
            return False
        unit = self.units[name] or "K"
        scale, offset = linear(unit, "degC") if unit in ("K", "C", "°C", "degC") else (1, np.nan)
        return bool(stored[0] == 0 or abs(stored[0] * scale + offset - _DEFAULT_TEMPERATURE) < 0.02)

    @property
    def _is_geothermal(self) -> bool:
        """Whether DARTS has solved for the enthalpy of water alone."""
        has_heat = self._writer.name == "DARTS" and self._matching("(?i)enthalpy")
        other_fluids = self._matching(r"(?i)(.*_)?[xyz]?(co2|ch4|c1|h2|oil)(_.*)?")
        return bool(has_heat and not other_fluids)

    def _gas(self) -> str | None:
        """co2, steam, hydrogen or methane, where the names show it."""
        if self._is_geothermal:
            for name in self._matching("sat_?[SV]"):  # in any other run, S may be a solid
                self.roles.setdefault("gas_saturation", name)
            return "steam"
        phase = self._bare.get(self.roles.get("gas_saturation", ""), "").lower()
        if not phase or "oil_saturation" in self.roles:
            return None
        if named := re.search("steam|co2|h2", phase):
            return _GASES.get(named[0], "steam")
        found = filter(None, map(_COMPONENT.fullmatch, self._bare))
        components = {(match[1] or match[2]).lower() for match in found}
        gases = components - {"h2o", "water", "brine", "nacl"}
        if not components and "dissolved_co2" in self.roles:
            return "co2"
        if components and not gases:
            return "steam"
        if len(gases) == 1 and (gas := _GASES.get(min(gases))):
            return gas
        if gases:
            warn(f"the run's gas holds {joined(sorted(gases))}. Describe it under fluids.gas.")
        return None

    def _phases(self) -> list[str]:
        """Empty unless the saturations that are known fill the pores."""
        held = {each: self.roles.get(f"{each}_saturation", "") for each in _PHASES}
        held = {phase: name for phase, name in held.items() if name}
        others = set(self._matching(f"{_SATURATION}.*|S[nw]|saturation")) - set(held.values())
        if self.gas == "steam" and not others:
            return ["water", "gas"]
        if not held and not others:
            return ["water"] if self._matching("(?i)(water|brine)_density") else []
        total = sum(self._fraction(name) for name in held.values())
        if held and not (abs(np.asarray(total) - 1) > 0.01).any():
            return list(held)
        if unknown := sorted(
            name for name in others if not find_standard("water_saturation", [name])
        ):
            warn(
                f"the file does not say which fluid fills {joined(unknown)}. Set water_saturation "
                "and gas_saturation under input.variables; what they leave counts as oil."
            )
        return []

    def _fraction(self, name: str) -> np.ndarray:
        return self._arrays.last(name) * (0.01 if self.units[name] == "%" else 1)
