"""What the lines above a surface's columns say: their order, units, sense and domain."""

import re
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.errors import InputError
from petro2seis._base.units import is_length
from petro2seis._readers.stated_units import LENGTH_WORD, depth_unit_in, position_unit_in

_ROLES = {
    "x": r"x|east(ing)?|utm.?[xe]|x.?utm\w*",
    "y": r"y|north(ing)?|utm.?[yn]|y.?utm\w*",
    "index": r"in.?line|iline|il|cross.?line|xline|xl|lon(g|gitude)?|lat(itude)?",
}
_UNIT = rf"{LENGTH_WORD}|km\b|ms(?:ec)?\b|s(?:ec)?\b"
_COLUMN = re.compile(rf"(?i)([a-z][\w-]*?)(?:[ _]*[(\[]([^)\]]*)[)\]]|[ _]({_UNIT})|\b(?!-))")
_IN_TIME = re.compile(r"(?i)\b(?:twt|two.way)|(?:domain|z.units?)\W+(?:time|ms)\b")


class Heading(NamedTuple):
    """Of three columns. What is not stated is empty."""

    order: tuple[int, int, int] = (0, 1, 2)
    """The columns that hold x, y and the value."""
    name: str = ""
    unit: str = ""
    position_unit: str = ""


def _role(name: str) -> str:
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, name.lower())), "")


def read_heading(lines: list[str], path: Path) -> Heading:
    """From the comments and titles above the first row."""
    text = "\n".join(lines)
    heading = Heading(
        name="twt" if _IN_TIME.search(text) else "",
        unit=depth_unit_in(text),
        position_unit=position_unit_in(text),
    )
    for line in reversed(lines):
        columns = _COLUMN.findall(line)
        roles = [_role(name) for name, _, _ in columns]
        if len(columns) == 3 and roles.count("index") == 2:
            raise InputError(
                f"{path} has the columns '{line.strip()}'. A surface needs map positions x and y, "
                "not line numbers or degrees. Export it with those."
            )
        if sorted(roles) == ["", "x", "y"]:
            x, y, z = (roles.index(role) for role in ("x", "y", ""))
            names = [name for name, _, _ in columns]
            units = [bracketed or after for _, bracketed, after in columns]
            unit = re.sub(r"(?i)[\s,]*(TVD(SS)?|MSL|TWT)", "", units[z])
            return Heading(
                (x, y, z),
                heading.name if names[z].lower() == "z" else names[z],
                unit if re.fullmatch(f"(?i){_UNIT}", unit) else heading.unit,
                units[x] if is_length(units[x]) else heading.position_unit,
            )
    return heading
