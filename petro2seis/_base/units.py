"""Conversion from the units that people write to the project's own."""

import re
from functools import cache
from numbers import Real
from typing import Any

from petro2seis._base.errors import InputError

_PSI = 0.006894757293168361
_SCF_PER_STB = 0.1781076066790352

# For each of our units, the factor of each spelling (lower case, no blanks). These come before
# pint, which reads "mD" as millidebye, "F" as farad and "Mscf" not at all.
_SPELLINGS: dict[str, dict[str, float]] = {
    "fraction": {"fraction frac 1 - v/v m3/m3 m3m-3 ft3/ft3 dec decimal dimensionless unitless "
                 "none euc cfcf v/vdecimal v/vdec vol/vol cm3/cm3 frac. ratio": 1,
                 "% percent pct pu p.u. porosityunits": 0.01},
    "1": {"1 - dimensionless unitless none ratio": 1},
    "MPa": {"mpa": 1, "pa": 1e-6, "kpa": 1e-3, "gpa": 1e3, "bar bars bara barsa": 0.1,
            "kbar": 100, "psi psia": _PSI, "atm atma": 0.101325},
    "1/MPa": {"1/mpa /mpa mpa-1": 1, "1/bar /bar bar-1": 10, "1/psi /psi psi-1": 1 / _PSI,
              "1/gpa /gpa gpa-1": 1e-3, "1/kpa /kpa kpa-1": 1e3, "1/pa /pa pa-1": 1e6},
    "1/K": {"/k k-1 1/degc /degc": 1, "1/degf /degf": 1.8},
    "GPa": {"gpa": 1, "mpa": 1e-3, "pa": 1e-9},
    "m": {"m meter meters metre metres mtr mtrs": 1, "ft f feet foot": 0.3048,
          "ftus usft us-ft footus feetus usfeet usfoot ussurve ussurvey ussurveyfeet ussurveyfoot "
          "surveyfeet surveyfoot sft": 1200 / 3937, ".1in 0.1in": 0.00254,
          "cm": 0.01, "km": 1e3},
    "m/s": {"m/s ms-1 m/sec mps m.s-1": 1, "km/s kms-1 km/sec": 1e3, "ft/s f/s ft/sec": 0.3048},
    "kg/m3": {"kg/m3 kgm-3 kg.m-3 k/m3 kgm3": 1,
              "g/cm3 gcm-3 g/cc g/c3 gm/cc gr/cc g/ml gcc gm/cm3 gr/cm3 t/m3": 1e3,
              "lb/ft3 lbm/ft3 lbs/ft3": 16.01846337396014},
    "mD": {"md millidarcy millidarcies mdarcy": 1, "d darcy darcies": 1e3,
           "m2": 1 / 9.869233e-16},
    "cP": {"cp mpas mpa.s": 1, "pas pa.s": 1e3},
    "ppm": {"ppm mg/kg": 1, "kppm ppk g/kg": 1e3, "% percent wt%": 1e4, "fraction kg/kg": 1e6},
    "Sm3/Sm3": {"sm3/sm3 m3/m3 m3m-3 l/l scc/scc v/v 1": 1, "scf/stb scf/bbl": _SCF_PER_STB,
                "mscf/stb": 1e3 * _SCF_PER_STB, "stb/mscf": 1e-3 / _SCF_PER_STB,
                "stb/mmscf": 1e-6 / _SCF_PER_STB},
    "Hz": {"hz": 1, "khz": 1e3},
    "ms": {"ms msec millisecond milliseconds": 1, "s sec second seconds": 1e3},
    "degree": {"degree degrees deg °": 1},
}  # fmt: skip
_TEMPERATURES = {"c celsius centigrade": (1.0, 0.0), "k kelvin": (1.0, -273.15),
                 "r": (5 / 9, -273.15), "f fahrenheit": (5 / 9, -160 / 9)}  # fmt: skip
_SLOWNESS = {
    "us/ft us/f usec/ft usec/f uspf usft-1 us/foot microsec/ft": 304800.0,
    "us/m usec/m uspm usm-1": 1e6,
}
_SECONDS = {
    "s sec second seconds": 1,
    "min minute minutes": 60,
    "h hour hours": 3600,
    "d day days": 86400,
    "y yr year years": 365.25 * 86400,
}
_PINT_NAMES = {"kg/m3": "kg/m**3", "mD": "millidarcy", "cP": "centipoise"}
_NOT_FOR_PINT = {"fraction", "1", "ppm", "Sm3/Sm3", "degC"}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_PLAIN_UNIT = re.compile(r"(?:[A-Za-zµ_]+(?:(?:\^|\*\*)?-?\d)?[ /*.]*){1,4}")

# Our units as CF spells them, where that differs.
CF_UNITS = {"fraction": "1", "m/s": "m s-1", "kg/m3": "kg m-3", "mD": "9.869233e-16 m2",
            "cP": "mPa s", "Sm3/Sm3": "m3 m-3"}  # fmt: skip


def _spelling(unit: str) -> str:
    plain = unit.lower().translate(str.maketrans("³²µμº", "32uu°"))
    return re.sub(r"\*\*|[\s^_\[\]()]", "", plain)


def _look_up(table: dict[str, Any], spelling: str) -> Any:
    return next((value for names, value in table.items() if spelling in names.split()), None)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _known(unit: str, target: str) -> tuple[float, float] | None:
    spelling = _spelling(unit)
    if unit in (target, CF_UNITS.get(target)):
        return 1.0, 0.0
    if target == "degC":
        return _look_up(_TEMPERATURES, re.sub(r"^(°|degrees?|deg\.?)", "", spelling))
    factor = _look_up(_SPELLINGS.get(target, {}), spelling)
    return None if factor is None else (float(factor), 0.0)


def _through_pint(unit: str, target: str) -> tuple[float, float]:
    registry, text = _registry(), re.sub(r"(?<=[A-Za-z])(-?\d)", r"**\1", unit)
    # To pint an angle has no dimension, so it would take rad/s for Hz.
    angles = {"radian" in str(registry.get_root_units(each)[1]) for each in (text, target)}
    if len(angles) > 1:
        raise ValueError(unit)
    zero, one = (float(registry.Quantity(value, text).to(target).magnitude) for value in (0.0, 1.0))
    return one - zero, zero


@cache
def linear(unit: str, target: str) -> tuple[float, float]:
    """Scale and offset that take a value in `unit` to `target`, one of our units."""
    known = _known(unit, target)
    if known:
        return known
    if target not in _NOT_FOR_PINT and _PLAIN_UNIT.fullmatch(unit):
        try:
            return _through_pint(unit, _PINT_NAMES.get(target, target))
        except Exception:  # pint's parser raises many unrelated types
            pass
    raise InputError(f"the unit '{unit}' is unknown or cannot be converted to {target}")


def slowness_factor(unit: str) -> float | None:
    """The c in velocity (m/s) = c / value, if `unit` is a slowness."""
    return _look_up(_SLOWNESS, _spelling(unit))


def our_unit(unit: str) -> str | None:
    """The project's unit for the quantity that `unit` measures, if the spelling tells."""
    if _spelling(unit) in ("f", "c", "k", "r", "d", "s", "ms"):
        return None  # feet or Fahrenheit, darcies or days
    if slowness_factor(unit):
        return None
    order = ("fraction", "MPa", "m", "m/s", "kg/m3", "degC", "mD", "cP", "Sm3/Sm3", "ppm")
    if _spelling(unit) == "m2":
        return None  # an area as likely as a permeability
    return next((target for target in order if _known(unit, target)), None)


def is_length(unit: str) -> bool:
    """Whether `unit` is one of the usual spellings of a length."""
    return _known(unit, "m") is not None


def split_quantity(text: str) -> tuple[float, str] | None:
    """'5000 psi' as (5000.0, 'psi'); None if the text does not start with a number."""
    match = _QUANTITY.fullmatch(text)
    return (float(match[1]), match[2]) if match else None


def seconds_in(duration: str) -> float:
    """Of a unit of time, with or without a number before it: 'day', '365 days'."""
    count, unit = split_quantity(duration) or (1.0, duration)
    seconds = count * (_look_up(_SECONDS, _spelling(unit)) or 0)
    if not 0 < seconds < 1e15:
        raise InputError(
            f"'{duration[:40]}' is no length of time. Write s, hour, day or year, or as in 30 days."
        )
    return float(seconds)


def quantity(value: Any, target: str) -> float:
    """A number, with or without a unit, in `target`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    parts = split_quantity(value) if isinstance(value, str) else None
    if parts is None:
        raise InputError(f"expected a number in {target}, found {value!r}")
    scale, offset = linear(parts[1] or target, target)
    return parts[0] * scale + offset
