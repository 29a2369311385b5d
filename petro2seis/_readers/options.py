"""What the user says in a file's stead, as the readers take it.

`_config.input_options` checks these. They are plain here, so that a file opens without the
tenth of a second that importing the validator costs.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple

import xarray as xr

from petro2seis._base.errors import warn
from petro2seis._grid.axes import horizontal_coordinate, is_vertical

if TYPE_CHECKING:
    from petro2seis._config.input_options import InputOptions


class Placement(NamedTuple):
    shape: tuple[int, int, int] | None = None
    origin: tuple[float, float, float] | None = None
    spacing: tuple[float, float, float] | None = None
    z: str | None = None
    length_unit: str | None = None
    shift: tuple[float, float, float] | None = None
    map_unit: str | None = None
    vertical: str | None = None
    name: str | None = None
    realisation: int | None = None
    refinements: bool | None = None


class ReadOptions(NamedTuple):
    """What the user says about a file that the file itself leaves unsaid."""

    grid: Placement = Placement()
    missing_value: float | None = None
    decimal: str | None = None
    line_bytes: tuple[int, int] | None = None
    """Of the inline and crossline numbers in a SEG-Y trace header."""
    start: str | None = None
    """The date of time zero, in ISO form."""
    time_unit: str | None = None
    spe11: bool | None = None

    @classmethod
    def of(cls, options: "InputOptions | None") -> "ReadOptions":
        if options is None:
            return cls()
        segy = options.segy
        line_bytes = (segy.inline_byte, segy.crossline_byte) if segy.model_fields_set else None
        placement = Placement(**dict(options.grid))
        series = options.start, options.time_unit, options.spe11
        return cls(placement, options.missing_value, options.decimal, line_bytes, *series)

    def stated(self) -> dict[str, Any]:
        """What is set, by its key below `input`, as JSON would hold it."""
        settings = {f"grid.{key}": value for key, value in self.grid._asdict().items()}
        settings |= {"decimal": self.decimal, "segy": self.line_bytes}
        settings |= {"start": self.start, "time_unit": self.time_unit, "spe11": self.spe11}
        return {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in settings.items()
            if value is not None
        }


def with_length_unit(ds: xr.Dataset, options: ReadOptions) -> xr.Dataset:
    """Give the user's unit to the positions and thicknesses that have none."""
    ds = ds.copy()
    if options.grid.length_unit:
        lengths = [name for name in ds.variables if is_vertical(ds[name]) or name == "thickness"]
        for name in filter(None, [*lengths, *(horizontal_coordinate(ds, axis) for axis in "xy")]):
            ds[name].attrs.setdefault("units", options.grid.length_unit)
    return ds


def apply_read_options(ds: xr.Dataset, options: ReadOptions) -> xr.Dataset:
    """For a format with axes of its own: the length unit, and also the sense of z."""
    ds = with_length_unit(ds, options)
    if options.grid.z:
        for name in ds.variables:
            if is_vertical(ds[name]):
                ds[name].attrs.setdefault("positive", options.grid.z)
    return ds


_NOTED: ContextVar[dict[str, object]] = ContextVar("assumptions")


def assume(key: str, value: object, message: str) -> None:
    """The file leaves `key` of the input section unsaid, and is read as if it were `value`."""
    note_setting(key, value)
    warn(message)


def note_setting(key: str, value: object) -> None:
    """A file is read with this value for `key` of the input section."""
    _NOTED.get({})[key] = value


@contextmanager
def noting_assumptions() -> Iterator[dict[str, object]]:
    """Collect them by key, whether or not warnings are shown."""
    token = _NOTED.set({})
    try:
        yield _NOTED.get()
    finally:
        _NOTED.reset(token)


def settings_read_with(grid: xr.Dataset) -> dict[str, Any]:
    """What was stated or assumed when a grid was opened, by its key below `input`."""
    return json.loads(grid.attrs.get("read_with", "{}"))


def with_settings_noted(grid: xr.Dataset, settings: dict[str, Any]) -> xr.Dataset:
    """Record how a grid was opened, for `convert` to hold against its configuration."""
    grid = grid.copy()
    grid.attrs.pop("read_with", None)
    if settings:
        grid.attrs["read_with"] = json.dumps(settings)
    return grid
