"""How each quantity is shown: its title, its unit and its colours."""

from collections.abc import Mapping
from textwrap import shorten, wrap
from typing import Any, NamedTuple

from petro2seis._base.outputs import is_bearing, is_change, split_output
from petro2seis._base.quantities import DEFORMATION

DIVERGING = "RdBu"  # blue is harder, as is usual in time-lapse work
REVERSED = "RdBu_r"  # for delay and loss, where more is softer
ERRORS = "YlOrBr"
CYCLIC = "twilight_shifted"

# The few whose names are too long for a track or a histogram.
SHORT_TITLES = {
    "vp": "Vp",
    "vs": "Vs",
    "rho": "Density",
    "qp": "Qp",
    "qs": "Qs",
    "ai": "Acoustic impedance",
    "vp_vs": "Vp/Vs",
    "tilt": "Tilt",
    "azimuth": "Azimuth",
    "twt": "Two-way time",
    "time_shift": "Time shift",
    "strain": "Vertical strain",
    "displacement": "Downward displacement",
    "amplitude": "Amplitude",
    "flags": "Flags",
}
_IMPEDANCE = "kg m-2 s-1"
_PRINTED_UNITS = {
    "1": "",
    "kg m-3": "kg/m³",
    "kg/m3": "kg/m³",
    "m s-1": "m/s",
    "percent": "%",
    "degC": "°C",
    "degree": "°",
    _IMPEDANCE: "km/s · g/cm³",
}


class Look(NamedTuple):
    """The words and colours of one quantity."""

    title: str
    unit: str = ""
    colours: str = "viridis"
    log: bool = False
    least: float = 0.0
    """A change's scale reaches this far, so that a trifle stays pale."""
    factor: float = 1.0
    """From the stored unit to `unit`."""

    @property
    def label(self) -> str:
        """The title with the unit."""
        return f"{self.title} ({self.unit})" if self.unit else self.title

    def folded(self, letters: int) -> str:
        """The label on at most two lines of this length. The unit is never cut off."""
        if len(self.label) <= letters:
            return self.label
        first, *rest = wrap(self.title, letters)
        unit = f" ({self.unit})" if self.unit else ""
        second = shorten(" ".join(rest), max(letters - len(unit), 1), placeholder="…")
        return f"{first}\n{(second + unit).strip()}"

    @property
    def is_signed(self) -> bool:
        """Whether the scale is symmetric, and white at zero."""
        return self.colours in (DIVERGING, REVERSED)

    @property
    def in_sentence(self) -> str:
        """The title after other words. A symbol or a name keeps its capital."""
        kept = ("Vp", "Vs", "Qp", "Qs", "P-", "S-", "Poisson", "Thomsen")
        if self.title.startswith(kept) or self.title[:2].isupper():
            return self.title
        return self.title[0].lower() + self.title[1:]


def look_of(name: str, attributes: Mapping[Any, Any]) -> Look:
    """Of a variable with this name and these attributes."""
    title = SHORT_TITLES.get(name) or str(attributes.get("long_name") or name)[:70]
    unit = str(attributes.get("units", ""))
    return Look(
        title[0].upper() + title[1:],
        _PRINTED_UNITS.get(unit, unit[:20]),
        _colours(name, title),
        log=is_q(name),
        factor=1e-6 if unit == _IMPEDANCE else 1.0,
    )


def change_colours(name: str) -> str:
    """For the change in a quantity."""
    return REVERSED if name.startswith(("twt", "time_shift")) else DIVERGING


def is_q(name: str) -> bool:
    """Whether it is a quality factor, which spans decades and has a harmonic mean."""
    return name in ("qp", "qs")


def is_cumulative(name: str) -> bool:
    """Whether it adds up on the way down, so that a map shows its last value."""
    return split_output(name)[1] in ("twt", "time_shift")


def _colours(name: str, title: str) -> str:
    prefix, base = split_output(name)
    if prefix == "std" or name.endswith("_std"):
        return ERRORS
    if is_change(name) and not title.startswith("RMS"):  # the RMS of a change has no sign
        return change_colours(base)
    if name in DEFORMATION:
        return REVERSED
    if name == "amplitude":
        return DIVERGING
    if is_bearing(name):
        return CYCLIC
    if is_q(name):
        return "magma"
    return "cividis" if name == "rho" else "viridis"
