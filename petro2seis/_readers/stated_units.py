"""One unit from all that is said about it: by headers, headings, files beside it and the user."""

import re
from collections.abc import Iterable
from math import isclose
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.errors import InputError, warn
from petro2seis._base.units import is_length, linear, our_unit, slowness_factor
from petro2seis._base.wording import joined
from petro2seis._readers.options import ReadOptions, assume

LENGTH_KEY = "input.grid.length_unit"
# From a core plug's slice to the depth of the Earth's mantle, in metres.
_ANY_MODEL = (1e-3, 3e6)
LENGTH_WORD = r"(?i:ft.?us|us.?(?:survey.)?f(?:ee|oo)?t|f(?:ee|oo)?t|met(?:er|re)s?|m)\b(?!/)"
_IS_IN = r"(?:[ _-]*(?:units?|values?|axis))?(?: are| is)?(?: in |\s*[:=(\[]\s*| )"


class UnitStatement(NamedTuple):
    """A unit, and where it is said: ('ft', 'STRT'). With no unit, that place is silent."""

    unit: str | None
    place: str


class Settled(NamedTuple):
    """The unit that holds, and why."""

    unit: str
    reason: str

    @property
    def attrs(self) -> dict[str, str]:
        """For the variable that has this unit."""
        return {"units": self.unit, "units_from": self.reason}


def unit_in_label(label: str) -> str:
    """The unit in a description such as 'Pore pressure (bar)' or 'depth in feet'; or empty."""
    for groups in re.findall(r"[(\[]([^()\[\]]+)[)\]]|\b(?i:in) (\S+)$", label):
        unit = "".join(groups).strip()
        # (1) is a count, and MD a measured depth, more often than either is a unit.
        if unit not in ("1", "-", "MD") and (our_unit(unit) or slowness_factor(unit)):
            return unit
    return ""


def _length_after(subject: str, text: str) -> str:
    match = re.search(rf"(?i)\b(?:{subject}){_IS_IN}({LENGTH_WORD})", text)
    return match[1].lower() if match and is_length(match[1]) else ""


def depth_unit_in(text: str) -> str:
    """The unit in free text such as 'Z units: ft' or 'all depths are in feet'; or empty."""
    return _length_after(r"(?<!water )depths?|tvd(?:ss)?|x?y?z|vertical", text)


def position_unit_in(text: str) -> str:
    """The unit in free text such as 'XY units: m' or 'coordinates in feet'; or empty."""
    return _length_after(r"x ?(?:and|[,/&])? ?yz?|coordinates?|horizontal", text)


def _conversion(unit: str, target: str) -> tuple[float, float] | None:
    try:
        return linear(unit, target)
    except InputError:
        return None


def same_unit(first: str, second: str, target: str) -> bool:
    """Whether two spellings mean one unit. A header that says feet may mean survey feet."""
    a, b = _conversion(first, target), _conversion(second, target)
    if a is None or b is None:
        return False
    return isclose(a[0], b[0], rel_tol=1e-5) and isclose(a[1], b[1], abs_tol=1e-6)


def settle_unit(
    statements: Iterable[UnitStatement],
    *,
    target: str,
    source: Path | str,
    what: str,
    given: str | None = None,
    key: str,
) -> Settled | None:
    """The unit of `what` ('its lengths') in a file, or None if nobody states one.

    `statements` are the file's, the most specific first, and `target` is our unit of that kind.
    Where they agree, they hold. Where they conflict, are unknown or are silent, `given` holds,
    which the user sets with `key`; without it, a conflict or an unknown unit is an error.
    """
    said = [(each.unit.strip(), each.place) for each in statements if each.unit]
    said = [(unit, place) for unit, place in said if unit]
    if said and all(same_unit(said[0][0], unit, target) for unit, _ in said):
        unit, place = said[0]
        if given and same_unit(unit, given, target):
            finer = linear(given, target) != linear(unit, target) == linear("ft", "m")
            return Settled(given, key) if finer else Settled(unit, place)
        if given:
            warn(f"{Path(source).name} states {what} in {unit}, so {key} is not used")
        return Settled(unit, place)
    if given:
        return Settled(given, key)
    if not said:
        return None
    for unit, place in said:
        if _conversion(unit, target) is None:
            raise InputError(
                f"{source}: the unit '{unit}' is unknown or cannot be converted to {target}. "
                f"It is stated for {what} by {place}. Set {key} to the right one."
            )
    listed = joined(f"{unit} by {place}" for unit, place in said)
    raise InputError(f"{source} states {what} in {listed}. Set {key} to the right one.")


def settle_length_unit(
    statements: Iterable[UnitStatement], path: Path | str, options: ReadOptions
) -> Settled:
    """The unit of a file's lengths. If nobody states one it is metres, with a warning."""
    settled = settle_unit(
        statements,
        target="m",
        source=path,
        what="its lengths",
        given=options.grid.length_unit,
        key=LENGTH_KEY,
    )
    if settled:
        return settled
    assume(
        "grid.length_unit",
        "m",
        f"{Path(path).name} states no length unit, so metres are assumed. "
        f"Set {LENGTH_KEY} to m or ft.",
    )
    return Settled("m", "assumed")


def refuse_absurd(
    metres: float,
    *,
    source: Path | str,
    what: str,
    remedy: str,
    sensible: tuple[float, float] = _ANY_MODEL,
) -> None:
    """Ask, where a unit has led to a length, such as 'the height of the cube', that cannot be."""
    if not sensible[0] <= abs(metres) <= sensible[1]:
        raise InputError(
            f"{source}: {what} comes out as {metres:.6g} m, so a unit must be wrong. {remedy}"
        )
