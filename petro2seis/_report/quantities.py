"""What can be drawn: a variable or one that follows from others, and its change between states."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from petro2seis._base.outputs import split_output
from petro2seis._report.subject import Read, StateIndex, Subject

_DIVERGING = "RdBu"  # blue is harder, as is usual in time-lapse work
_IMPEDANCE = "km/s · g/cm³"
_UNITS = {
    "1": "",
    "kg m-3": "kg/m³",
    "kg/m3": "kg/m³",
    "m s-1": "m/s",
    "percent": "%",
    "degC": "°C",
}
_FROM = {"ai": ("vp", "rho"), "vp_vs": ("vp", "vs")}


class Look(NamedTuple):
    title: str
    unit: str = ""
    colours: str = "viridis"
    log: bool = False
    least: float = 0.0  # a change's scale reaches this far, so that a trifle stays pale

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def is_change(self) -> bool:
        return self.colours.startswith(_DIVERGING)


_LOOKS = {
    "vp": Look("Vp", "m/s"),
    "vs": Look("Vs", "m/s"),
    "rho": Look("Density", "kg/m³", "cividis"),
    "qp": Look("Qp", "", "magma", log=True),
    "qs": Look("Qs", "", "magma", log=True),
    "ai": Look("Acoustic impedance", _IMPEDANCE),
    "vp_vs": Look("Vp/Vs"),
}


@dataclass(frozen=True)
class DrawnQuantity:
    """A quantity in one state or, with a `reference`, its change from that state."""

    name: str
    state: StateIndex
    reference: StateIndex | None = None

    @property
    def is_q(self) -> bool:
        return self.name in ("qp", "qs") and self.reference is None

    @property
    def is_cumulative(self) -> bool:
        """Whether it adds up on the way down, so that a map shows its last value."""
        return split_output(self.name)[1] in ("twt", "time_shift")

    def values(self, subject: Subject, read: Read) -> np.ndarray:
        with np.errstate(all="ignore"):
            now = _value(subject, read, self.name, self.state)
            if self.reference is None:
                return now
            before = _value(subject, read, self.name, self.reference)
            if self.name in ("qp", "qs"):
                return 1000 / now - 1000 / before
            if self.name in _LOOKS:
                return np.where(now == before, 0, 100 * (now - before) / before)
            return now - before

    def look(self, subject: Subject) -> Look:
        own = _LOOKS.get(self.name) or _stored_look(subject, self.name)
        if self.reference is None:
            return own
        if self.name in ("qp", "qs"):  # red is more loss
            return Look(f"Change in 1000/{own.title}", "", _DIVERGING + "_r", least=0.1)
        title = (
            own.title
            if own.title.startswith(("V", "P-", "S-", "Poisson"))
            else own.title[0].lower() + own.title[1:]
        )
        unit, least = ("%", 0.1) if self.name in _LOOKS else (own.unit, 0.0)
        return Look(f"Change in {title}", unit, _DIVERGING, least=least)


def available(subject: Subject, *names: str) -> list[str]:
    """Those of these quantities that the result holds, or that follow from what it holds."""
    held = set(subject.names)
    return [name for name in names if name in held or set(_FROM.get(name, [name])) <= held]


def _value(subject: Subject, read: Read, name: str, state: StateIndex) -> np.ndarray:
    if name in subject.names:
        stored = read(name, state)
        return stored * np.float32(1e-6) if _is_impedance(subject, name) else stored
    first, second = (read(each, state) for each in _FROM[name])
    return first * second * np.float32(1e-6) if name == "ai" else first / second


def _is_impedance(subject: Subject, name: str) -> bool:
    return subject.result.variables[name].attrs.get("units") == "kg m-2 s-1"


def _stored_look(subject: Subject, name: str) -> Look:
    attributes = subject.result.variables[name].attrs
    title, unit = str(attributes.get("long_name") or name)[:70], str(attributes.get("units", ""))
    unit = _IMPEDANCE if _is_impedance(subject, name) else _UNITS.get(unit, unit[:20])
    prefix = split_output(name)[0]
    colours = "YlOrBr" if prefix == "std" or name.endswith("_std") else "viridis"
    if prefix in ("d", "pct") or name == "time_shift":
        colours = _DIVERGING + "_r" * (split_output(name)[1] in ("twt", "time_shift"))
    return Look(title[0].upper() + title[1:], unit, colours)
