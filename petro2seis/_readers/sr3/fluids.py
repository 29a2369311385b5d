"""What an SR3 file tells of its fluids: the phases, the kind of gas and the temperature."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np
import xarray as xr

from petro2seis._base.errors import warn
from petro2seis._grid.axes import date_text, missing_dates
from petro2seis._readers.sr3.file import Sr3File, as_text
from petro2seis._readers.sr3.keywords import TEMPERATURE, Keywords

_SATURATIONS = ("SW", "SO", "SG")
_SPECIES = {
    "water": "WATER H2O AQUA AQUEOUS STEAM",
    "co2": "CO2",
    "hydrogen": "H2 HYDROGEN",
    "methane": "CH4 C1 METHANE",
}
_TRACE = 1e-3  # a saturation that only keeps a phase in the equations
_PURE = 0.98  # mole fraction
_SECTORS = "TimeSeries/SECTORS"
_MOST_TIMES = 50


def with_third_saturation(
    states: Mapping[str, xr.Variable], dates: np.ndarray
) -> dict[str, xr.Variable]:
    """A deck that asks for two of the saturations has the third too."""
    absent = [name for name in _SATURATIONS if name not in states]
    if len(absent) != 1:
        return dict(states)
    first, second = (states[name] for name in _SATURATIONS if name in states)
    attrs = {"units": "1", "long_name": "what the other two saturations leave"}
    gaps = {*missing_dates(first), *missing_dates(second)}
    if gaps:
        attrs["missing_dates"] = " ".join(day for day in map(date_text, dates) if day in gaps)
    rest = 1 - first.data - second.data
    rest = np.where(abs(rest) < 1e-6, 0, rest)  # the rounding of 32 bits
    return {**states, absent[0]: xr.Variable(first.dims, rest, attrs)}


def _species(component: str) -> str:
    """CO2_T is the copy of CO2 that GEM traces or traps."""
    name = re.sub(r"_T\w*$", "", component.upper())
    return next((key for key, names in _SPECIES.items() if name in names.split()), name)


def _field_series(file: Sr3File, keywords: list[str]) -> np.ndarray | None:
    """Totals of the whole field, on (time, keyword), at up to `_MOST_TIMES` times."""
    if not {"Origins", "Variables", "Data"} <= set(file.members(_SECTORS)):
        return None
    sectors = [as_text(each).upper() for each in file.small(f"{_SECTORS}/Origins")]
    names = [as_text(each) for each in file.small(f"{_SECTORS}/Variables")]
    field = next((at for at, name in enumerate(sectors) if name.endswith("FIELD")), None)
    shape = file.array(f"{_SECTORS}/Data").shape
    if field is None or set(keywords) - set(names) or shape[1:] != (len(names), len(sectors)):
        return None
    if not shape[0]:
        return None
    times = np.unique(np.linspace(0, shape[0] - 1, _MOST_TIMES).astype(int))
    rows = file.handle[f"{_SECTORS}/Data"][times, :, field]
    return rows[:, [names.index(keyword) for keyword in keywords]]


class Sr3Fluids:
    """`states` are the run's arrays on (time, k, j, i)."""

    def __init__(self, file: Sr3File, states: Mapping[str, xr.Variable], dates: np.ndarray) -> None:
        self._file, self._states, self._dates = file, states, dates
        self._components = []
        if file.has("General/ComponentTable"):
            rows = file.table("ComponentTable", ("Name",))
            self._components = [as_text(name) for name in rows["Name"]]
        self._species = [_species(name) for name in self._components]
        self._has_oil = self._finds_oil()

    def _is_present(self, saturation: str, shares: tuple[float, ...]) -> bool:
        """At one of the dates that lie at these shares of the run. Others are not read."""
        values = self._states[saturation]
        gaps = set(missing_dates(values))
        held = [at for at, date in enumerate(self._dates) if date_text(date) not in gaps]
        picked = dict.fromkeys(held[round(share * (len(held) - 1))] for share in shares if held)
        return not held or any(
            (values.data[at] > _TRACE).any().compute(scheduler="synchronous") for at in picked
        )

    def _finds_oil(self) -> bool:
        are_light = bool(self._species) and set(self._species) <= set(_SPECIES)
        if "SO" not in self._states:
            return not are_light
        has_oil = self._is_present("SO", (0, 1, 0.5))
        if has_oil and are_light:
            warn(
                f"{self._file.path.name} has an oil phase, but no component of oil. If that is "
                "dense gas, set input.variables.gas_saturation to SG + SO. If it is brine, set "
                "input.phases to {oil: brine}."
            )
        return has_oil

    def _gas(self) -> str | None:
        if self._has_oil or not self._species:
            return None
        gases = set(self._species) - {"water"}
        if not gases:
            return "steam"
        main = gases.pop() if len(gases) == 1 else self._main_gas()
        return main if main in _SPECIES else None

    def _main_gas(self) -> str | None:
        """The one that makes up the free gas, by the field's moles in that phase."""
        gases = {at: name for at, name in enumerate(self._species, 1) if name != "water"}
        moles = _field_series(self._file, [f"GASCOMMOL({at})" for at in gases])
        if moles is None:
            return None
        if "SG" in self._states and not self._is_present("SG", (0,)):
            moles = moles - moles[0]  # a trace in every cell adds up to much, and does nothing
        totals: Counter[str] = Counter()
        for name, most in zip(gases.values(), moles.max(axis=0), strict=True):
            totals[name] += most
        name, most = totals.most_common(1)[0]
        return name if most > _PURE * totals.total() else None

    def attributes(self, keywords: Keywords) -> dict[str, object]:
        """For the grid. Those that are None are to be left out."""
        attrs: dict[str, object] = {"components": " ".join(self._components) or None}
        if not set(_SATURATIONS).isdisjoint(self._states):
            attrs["phases"] = "oil water gas" if self._has_oil else "water gas"
            attrs["gas"] = self._gas()
        mean = None if "TEMP" in self._states else _field_series(self._file, ["AVGTEMPSEC"])
        if mean is not None:
            scale, offset = keywords.to_ours(TEMPERATURE)
            if 0 < (degrees := float(mean[0, 0]) * scale + offset) < 370:
                attrs["mean_temperature"] = round(degrees, 2)
        return attrs
