"""The forms that may stand wherever a number goes."""

import re
from dataclasses import dataclass
from itertools import pairwise
from math import inf, isfinite, nan
from typing import Any, NamedTuple, cast

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import linear, our_unit, quantity, slowness_factor, split_quantity
from petro2seis._base.wording import likely_unit, span
from petro2seis._config.document import Reader
from petro2seis._config.yaml_text import Key
from petro2seis._engine import expression

MOST_ENTRIES = 1000
_UNIT = re.compile(r"(?:1/)?(?!(and|or|if)\b)[%°µμA-Za-z][^*+<>=(]*(\*\*\d)?")
_FORMS = {
    "from": ("from", "units", "basis"),
    "by": ("by", "values", "default", "units", "basis"),
    "along": ("along", "points", "units", "basis"),
}


class _Head(NamedTuple):
    key: Key
    place: str
    unit: str
    written: Any


@dataclass(frozen=True)
class Value:
    """A value with a fault, which has been reported; the base of the sound forms."""

    key: Key
    place: str
    unit: str  # the one that it must come out in
    written: Any
    of_solid: bool  # a mineral fraction that is a share of the solid already


@dataclass(frozen=True)
class Constant(Value):
    """A number, already in `unit`."""

    number: float


@dataclass(frozen=True)
class Expression(Value):
    """A variable or an expression, with the unit that the user says it comes out in."""

    text: str
    stated_unit: str | None = None


@dataclass(frozen=True)
class Lookup(Value):
    """A value for each code of a variable."""

    by: Value
    values: dict[str, Value]
    default: Value | None


@dataclass(frozen=True)
class Interpolation(Value):
    """A table along a variable, with its points in rising order."""

    along: Value
    points: tuple[tuple[float, Value], ...]


def read_value(
    reader: Reader,
    data: Any,
    key: Key,
    unit: str,
    possible: tuple[float, float] = (-inf, inf),
    *,
    has_basis: bool = False,
    stated: str | None = None,
) -> Value:
    """A value of any form, for a key that takes `unit`. `stated` is the unit of bare numbers."""
    head = _Head(key, reader.document.place(key), unit, data)
    try:
        if isinstance(data, dict):
            return _read_form(reader, head, possible, has_basis, stated)
        return _read_plain(data, head, possible, stated, False)
    except InputError as error:
        reader.fault(key, error)
        return Value(*head, False)


def _read_plain(
    data: Any, head: _Head, possible: tuple[float, float], stated: str | None, of_solid: bool
) -> Value:
    unit = head.unit
    if isinstance(data, bool) or not isinstance(data, int | float | str):
        shown = "nothing" if data is None else str(data)[:60]
        raise InputError(f"expected a number, a variable or an expression, found {shown}")
    parts = split_quantity(data) if isinstance(data, str) else (float(data), "")
    if parts is None or (parts[1] and not _is_unit(parts[1], unit)):
        if expression.names(str(data)):
            return Expression(*head, of_solid, str(data), stated)
        parts = cast(float, expression.evaluate(str(data), lambda *_: nan)), ""
    amount, own_unit = parts[0], parts[1] or stated
    if own_unit and unit == "m/s" and (factor := slowness_factor(own_unit)):
        number = factor / amount if amount else inf
    else:
        number = quantity(f"{amount!r} {own_unit}", unit) if own_unit else amount
    if not isfinite(number) or not possible[0] <= number <= possible[1]:
        hint = "" if own_unit else likely_unit(number, unit, possible)
        raise InputError(
            f"{data} is impossible: it must be {span(*possible, unit)}."
            + (f" Is it in {hint}? Then write `{data} {hint}`." if hint else "")
        )
    if unit == "ppm" and not own_unit and 0 < number < 1:
        raise InputError(
            f"{data} ppm is next to nothing. For a fraction, write {number * 1e6:.0f}."
        )
    if unit == "ppm" and not own_unit and 0 < number < 400:
        warn(f"{head.place}: {data} ppm is fresh water. For grams a kilogram, write `{data} g/kg`.")
    return Constant(*head, of_solid, number)


def _read_form(
    reader: Reader, head: _Head, possible: tuple[float, float], has_basis: bool, stated: str | None
) -> Value:
    key, _, unit, data = head
    form = next((name for name in _FORMS if name in map(str.lower, data)), None)
    if form is None:
        reader.mapping(data, key, [name for names in _FORMS.values() for name in names])
        raise InputError("a value with keys has 'from', 'by' or 'along'")
    keys = reader.mapping(data, key, [n for n in _FORMS[form] if n != "basis" or has_basis])
    stated = str(keys["units"]) if "units" in keys else stated
    if stated and not (unit == "m/s" and slowness_factor(stated)):
        linear(stated, unit)
    basis = str(keys.get("basis", "bulk")).lower()
    if basis not in ("bulk", "solid"):
        raise InputError(f"basis is 'bulk' or 'solid', not '{basis}'")
    of_solid = basis == "solid"

    def item(value: Any, *parts: str) -> Value:
        return read_value(reader, value, (*key, *parts), unit, possible, stated=stated)

    if form == "from":
        if isinstance(keys["from"], str) and not _is_quantity(keys["from"], unit):
            return Expression(*head, of_solid, keys["from"], stated)
        return _read_plain(keys["from"], head, possible, stated, of_solid)
    axis = str(keys[form])
    known = (v.unit for n, v in STANDARD.items() if axis.upper() in (n.upper(), *v.aliases))
    axis_unit = next(known, "") or _unit_of_points(keys.get("points"))
    selector = Expression((*key, form), head.place, axis_unit, axis, False, axis)
    entries = keys.get("values" if form == "by" else "points")
    if isinstance(entries, dict | list) and len(entries) > MOST_ENTRIES:
        raise InputError(f"a table may have {MOST_ENTRIES} entries; this one has {len(entries)}")
    if form == "by":
        if not entries or not isinstance(entries, dict):
            raise InputError("a look-up needs its values, as in values: {1: 860, 2: 845}")
        values = {code: item(value, "values", code) for code, value in entries.items()}
        default = item(keys["default"], "default") if "default" in keys else None
        return Lookup(*head, of_solid, selector, values, default)
    pairs = isinstance(entries, list) and all(isinstance(p, list) and len(p) == 2 for p in entries)
    if not pairs or not entries or len(entries) < 2:
        raise InputError(
            "a table needs two or more points, as in points: [[2400, 92], [3000, 113]]"
        )
    points = [
        (quantity(x, axis_unit or "1"), item(y, "points", str(n), "1"))
        for n, (x, y) in enumerate(entries)
    ]
    points = points if points[0][0] < points[-1][0] else points[::-1]
    if not all(a[0] < b[0] for a, b in pairwise(points)):
        raise InputError(f"the points must be in order of {axis}, with none twice")
    return Interpolation(*head, of_solid, selector, tuple(points))


def _unit_of_points(points: Any) -> str:
    """Our unit for the one in which a table's first point is written, if it has any."""
    if not (isinstance(points, list) and points and isinstance(points[0], list) and points[0]):
        return ""
    _, unit = split_quantity(str(points[0][0])) or (0.0, "")
    return (unit and our_unit(unit)) or ""


def _is_unit(text: str, unit: str) -> bool:
    """Whether what follows a number is its unit. In 1e-5/K it is, and K is no layer or array."""
    return bool(_UNIT.fullmatch(text)) or (text.startswith("/") and _is_quantity(f"1{text}", unit))


def _is_quantity(text: str, unit: str) -> bool:
    """Any other text under `from` may be a variable with an odd name."""
    try:
        quantity(text, unit)
    except InputError:
        return False
    return True


def code_range(code: Any) -> tuple[float, float] | None:
    """The codes that 3 or '5-9' stands for; None for a name."""
    match = re.fullmatch(r"\s*(-?\d+)(?:\.0*)?\s*(?:(?:-|\.\.|\u2013)\s*(-?\d+))?\s*", str(code))
    if not match:
        return None
    low, high = float(match[1]), float(match[2] or match[1])
    if low > high:
        raise InputError(f"the range {code} runs backwards")
    return low, high
