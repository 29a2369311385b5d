"""The keys of `input` that tell a reader what a file leaves unsaid."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PositiveInt, model_validator

from petro2seis._base.text import parse_date
from petro2seis._base.units import linear, seconds_in, split_quantity
from petro2seis._config.pydantic_base import NUMBER_OR_TEXT, Metres, Section


def _length_unit(unit: str) -> str:
    linear(unit, "m")
    return unit


def _time_unit(duration: str) -> str:
    seconds_in(duration)
    return duration


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value  # YAML makes a number of the title 2024


def _iso_date(value: Any) -> str:
    return parse_date(value).isoformat().removesuffix("T00:00:00")


_Spacing = Annotated[Metres, Field(gt=0), NUMBER_OR_TEXT]
_Byte = Annotated[int, Field(ge=1, le=237)]


class GridOptions(Section):
    """The geometry that the file does not state."""

    shape: tuple[PositiveInt, PositiveInt, PositiveInt] | None = None
    """The number of cells along x, y and z."""
    origin: tuple[Metres, Metres, Metres] | None = None
    """The x, y and z of the centre of the file's first cell."""
    spacing: tuple[_Spacing, _Spacing, _Spacing] | None = None
    """The size of a cell along x, y and z."""
    z: Annotated[Literal["up", "down"], BeforeValidator(_lower)] | None = None
    """Which way z counts: up for elevation, down for depth."""
    vertical: Annotated[Literal["x", "y", "z"], BeforeValidator(_lower)] | None = None
    """Which of a VTK file's axes is the vertical one. The key z gives its sense."""
    length_unit: Annotated[str, AfterValidator(_length_unit)] | None = None
    """The unit of the file's lengths, and of bare numbers in origin and spacing."""
    map_unit: Annotated[str, AfterValidator(_length_unit)] | None = None
    """The unit of the origin of MAPAXES, in a file without MAPUNITS."""
    shift: tuple[Metres, Metres, Metres] | None = None
    """How far to move the input east, north and down. Bare numbers are metres."""
    name: Annotated[str, BeforeValidator(_as_text), Field(min_length=1)] | None = None
    """Which of a RESQML package's grids to read: its title, or its UUID."""
    realisation: Annotated[int, Field(ge=0)] | None = None
    """Which realisation of a RESQML grid's properties to read, by its index in the package."""
    refinements: bool | None = None
    """Whether the local refinements of an Eclipse-style run take the place of their hosts."""

    @model_validator(mode="before")
    @classmethod
    def _bare_numbers_take_the_unit(cls, keys: Any) -> Any:
        if not isinstance(keys, dict) or not isinstance(keys.get("length_unit"), str):
            return keys

        def with_unit(value: Any) -> Any:
            parts = split_quantity(str(value))
            return f"{value} {keys['length_unit']}" if parts and not parts[1] else value

        lists = [key for key in ("origin", "spacing") if isinstance(keys.get(key), list | tuple)]
        return keys | {key: [with_unit(value) for value in keys[key]] for key in lists}


class SegyOptions(Section):
    """Where a SEG-Y file keeps its line numbers."""

    inline_byte: _Byte = 189
    """The first byte of the inline number in a trace header."""
    crossline_byte: _Byte = 193
    """The first byte of the crossline number in a trace header."""


class InputOptions(Section):
    """What a file leaves unsaid."""

    grid: GridOptions = GridOptions()
    missing_value: float | None = None
    """A number that stands for no data."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of a table in which 1,234 could be read both ways."""
    segy: SegyOptions = SegyOptions()
    start: Annotated[str, BeforeValidator(_iso_date)] | None = None
    """The date of time zero, for files that give elapsed time."""
    time_unit: Annotated[str, AfterValidator(_time_unit)] | None = None
    """The unit of a VTK file's times, or of the numbers in its name: s, day, year, or a length of
    time such as 30 days."""
    spe11: bool | None = None
    """Whether one SPE11 spatial map stands for its whole series. If false, maps are tables."""
