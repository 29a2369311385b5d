"""What the lines above a surface's numbers say: their order, units, sense and domain."""

import re
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.errors import InputError
from petro2seis._base.units import is_length, linear
from petro2seis._readers.stated_units import LENGTH_WORD, depth_unit_in, position_unit_in
from petro2seis._readers.surfaces.shapes import StoredSurface, Surface

UPWARD = {"elevation", "elev", "altitude", "height", "surface_altitude"}
_ROLES = {
    "x": r"x|east(ing)?|utm.?[xe]|x.?utm\w*",
    "y": r"y|north(ing)?|utm.?[yn]|y.?utm\w*",
    "index": r"in.?line|iline|il|cross.?line|xline|xl|line|trace|col(umn)?|row"
    r"|lon(g|gitude)?|lat(itude)?",
}
_VERTICAL = re.compile(r"(?i)z|(depth|tvd|twt|two.?way|time|elev).*")
_UNIT = rf"{LENGTH_WORD}|km\b|ms(?:ec)?\b|s(?:ec)?\b"
_COLUMN = re.compile(rf"(?i)([a-z][\w-]*?)(?:[ _]*[(\[]([^)\]]*)[)\]]|[ _]({_UNIT})|\b(?!-))")
_NUMBERED = re.compile(r"(?mi)^#\s*(?:\d+:|Field:\s*\d+)[ \t]+(.+)")  # OpendTect and EarthVision
_IN_TIME = re.compile(r"(?i)\b(?:twt|two.way)|(?:domain|z.units?)\W+(?:time|ms(?:ec)?|millis\w+)\b")


class Order(NamedTuple):
    """The columns that hold the position and the value."""

    x: int
    y: int
    z: int


class Heading(NamedTuple):
    """What is not stated is empty."""

    name: str
    unit: str
    position_unit: str
    order: Order | None = None

    @property
    def position_scale(self) -> float:
        """The metres in a unit of x and y."""
        return linear(self.position_unit or "m", "m")[0]

    def describing(self, surface: Surface) -> StoredSurface:
        """The surface, with what is stated of its values."""
        positive = "up" if self.name.lower() in UPWARD else None
        return StoredSurface(surface, positive, self.unit or None, self.name)


class _Column(NamedTuple):
    name: str
    unit: str

    @property
    def role(self) -> str:
        return role_of(self.name)


def role_of(name: str) -> str:
    """Of a column: x, y, index for a line number or degrees, or else nothing."""
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, name.lower())), "")


def read_comments(lines: list[str]) -> Heading:
    """The units and the domain that free text states."""
    # OpenWorks writes `#Export_Z_Unit____-> feet`.
    plain = [
        re.sub(r" *->", ":", line.replace("_", " ")) if "->" in line else line for line in lines
    ]
    text = "\n".join(plain)
    name = "twt" if _IN_TIME.search(text) else ""
    return Heading(name, depth_unit_in(text), position_unit_in(text))


def read_heading(lines: list[str], width: int, path: Path) -> Heading:
    """From the comments and titles above rows of `width` numbers."""
    heading = read_comments(lines)
    numbered = [_named(title) for title in _NUMBERED.findall("\n".join(lines))]
    for columns in (numbered, *map(_columns, reversed(lines))):
        roles = [column.role for column in columns]
        if len(columns) != width:
            continue
        if roles.count("x") == roles.count("y") == 1 and "" in roles:
            return _with_columns(heading, columns, path)
        if roles.count("index") >= 2:
            raise InputError(
                f"{path} has the columns {_listed(columns)}. A surface needs map positions x and "
                "y, not line numbers or degrees. Export it with those."
            )
    return heading


def _columns(line: str) -> list[_Column]:
    if len(quoted := re.findall(r'"([^"]*)"', line)) >= 3:
        return [_named(title) for title in quoted]
    return [_Column(name, within or after) for name, within, after in _COLUMN.findall(line)]


def _named(title: str) -> _Column:
    """One column, whose title may have several words."""
    words = _columns(title)
    return _Column(" ".join(word.name for word in words), words[-1].unit if words else "")


def _with_columns(heading: Heading, columns: list[_Column], path: Path) -> Heading:
    roles = [column.role for column in columns]
    others = [n for n, role in enumerate(roles) if not role]
    values = [n for n in others if _VERTICAL.fullmatch(columns[n].name)] or others
    if len(values) > 1:
        raise InputError(
            f"{path} has the columns {_listed(columns)}, of which several could be the surface. "
            "Call just one of them z, or export that one alone."
        )
    order = Order(roles.index("x"), roles.index("y"), values[0])
    x, z = columns[order.x], columns[order.z]
    unit = re.sub(r"(?i)[\s,]*(TVD(SS)?|MSL|TWT)", "", z.unit)
    return Heading(
        heading.name if z.name.lower() == "z" else z.name,
        unit if re.fullmatch(f"(?i){_UNIT}", unit) else heading.unit,
        x.unit if is_length(x.unit) else heading.position_unit,
        order,
    )


def _listed(columns: list[_Column]) -> str:
    return ", ".join(f"'{column.name}'" for column in columns)
