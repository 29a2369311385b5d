"""The sections with fixed keys: `input`, `output`, and the plain keys at the top."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field
from pydantic import WithJsonSchema as Schema

from petro2seis._base.errors import InputError, suggest
from petro2seis._base.outputs import split_output
from petro2seis._base.quantities import ANGLES, DEFORMATION, OUTPUTS, PROPERTIES
from petro2seis._config.facies import Policy
from petro2seis._config.input_options import InputOptions
from petro2seis._config.pydantic_base import (
    NUMBER_OR_TEXT,
    ConfigPath,
    Hertz,
    Milliseconds,
    Section,
)

Statistic = Literal["mean", "std", "p10", "p50", "p90"]
_OTHER_FORMATS = (".sgy", ".segy", ".grdecl", ".roff", ".rsf", ".vti", ".zarr", ".csv", ".las")
_DAYS = {"": 1.0, "d": 1.0, "day": 1.0, "week": 7.0, "h": 1 / 24, "hour": 1 / 24, "year": 365.25}


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _words(value: Any) -> Any:
    return re.split(r"\s*,\s*", value) if isinstance(value, str) else _listed(value)


def _date(value: Any) -> Any:
    """first, last, a date, or a number or label on a time axis that has no dates."""
    if str(value).lower() in ("first", "last"):
        return str(value).lower()
    if isinstance(value, int | float) and not re.fullmatch(r"[12]\d{7}", str(value)):
        return value
    if not isinstance(value, str | int):
        raise InputError(f"expected a date, found {str(value)[:60]}")
    return str(value)


def _dates(value: Any) -> Any:
    if value == []:
        raise InputError("name at least one date, or all")
    return None if value is None or str(value).lower() == "all" else _listed(value)


def _days(value: Any) -> float:
    match = re.fullmatch(r"(\d+\.?\d*)\s*([a-z]*?)s?", str(value).lower().strip())
    if not match or match[2] not in _DAYS or (str(value).endswith("s") and not match[2]):
        raise InputError(f"expected a length of time such as '15 days', found '{value}'")
    return float(match[1]) * _DAYS[match[2]]


def _output(name: str) -> str:
    prefix, base = split_output(name.lower())
    if base not in OUTPUTS and name.lower() != "flags":
        raise InputError(f"unknown output '{name}'. {suggest(base, OUTPUTS)}")
    is_change_twice = prefix in ("d", "pct") and base in DEFORMATION
    if is_change_twice or (prefix and base in ("facies", "time_shift", *ANGLES)):
        raise InputError(f"'{name}' has no meaning; ask for '{base}' itself")
    return name.lower()


def _outputs(names: tuple[str, ...]) -> tuple[str, ...]:
    if not (kept := tuple(dict.fromkeys(name for name in names if name != "flags"))):
        raise InputError("name at least one variable; flags is always written")
    return kept


def _netcdf(path: Path) -> Path:
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"a run writes NetCDF, not {path.suffix}. Name it .nc, then see `export`.")
    return path


def _rising(limits: tuple[float, float]) -> tuple[float, float]:
    if not 0 < limits[0] < limits[1]:
        raise InputError("expected [least, greatest], both positive, as in [5, 1000]")
    return limits


def _band(band: tuple[float, float]) -> tuple[float, float]:
    if not 0 < band[0] < band[1]:
        raise InputError("expected [lowest, highest] in Hz, both positive, as in [10, 70]")
    return band


Date = Annotated[Any, BeforeValidator(_date), NUMBER_OR_TEXT]
_ONE_OR_MORE = Schema({"type": ["string", "number", "array"]})
_Paths = Annotated[tuple[ConfigPath, ...], BeforeValidator(_listed), _ONE_OR_MORE]


class Phases(Section):
    oil: Literal["oil", "brine"] = "oil"
    """What the simulator's oil phase really is: brine in some CO2 storage runs."""


class InputSection(InputOptions):
    """Which reservoir model to read, and how."""

    path: _Paths = ()
    """The file to read, a list of files to merge, or a pattern with * over realisations."""
    dates: Annotated[
        tuple[Date, ...] | None,
        BeforeValidator(_dates),
        _ONE_OR_MORE,
    ] = None
    """The dates to convert: a list of dates, first, last or all. Default: all."""
    baseline: Date = "first"
    """The date that stress laws and differences start from."""
    date_tolerance: Annotated[float, BeforeValidator(_days), NUMBER_OR_TEXT] = 0.0
    """How far the nearest stored date may lie from one asked for, as in 15 days."""
    time_to_top: Annotated[Milliseconds, Field(ge=0)] = 0.0
    """The two-way time down to the top of an input that is a regular cube already, in ms."""
    phases: Phases = Phases()
    """What the simulator's phases stand for."""
    variables: Any = None
    """Where to find the standard variables that the file lacks, or has under other names."""


class OutputSection(Section):
    """What to write, and where."""

    path: Annotated[ConfigPath, AfterValidator(_netcdf)] | None = None
    """The NetCDF file to write. With {scenario} in its name, each scenario gets a file."""
    variables: Annotated[
        tuple[Annotated[str, AfterValidator(_output)], ...],
        BeforeValidator(_words),
        AfterValidator(_outputs),
        _ONE_OR_MORE,
    ] = PROPERTIES
    """The variables to write. The variable flags is always written too."""
    statistics: Annotated[tuple[Statistic, ...], BeforeValidator(_words), _ONE_OR_MORE] = ()
    """Statistics to take over the scenarios: mean, std, p10, p50 or p90. They are written as
    vp_mean, vp_p10 and so on."""
    compression: Literal["none", "zlib"] = "none"
    """How the file is compressed. zlib loses nothing."""


class General(Section):
    """The plain keys at the top."""

    frequency: Annotated[Hertz, Field(gt=0)] = 30.0
    """The frequency at which velocities and Q hold, in Hz."""
    band: Annotated[tuple[Hertz, Hertz], AfterValidator(_band)] | None = None
    """The lowest and the highest frequency, in Hz, between which exports hold Q constant."""
    out_of_range: Policy = "error"
    """What to do with an input that is impossible, or outside a model's range."""
    q_limits: Annotated[tuple[float, float], AfterValidator(_rising)] = (5.0, 1000.0)
    """The least and the greatest Q that is written."""
    plugins: _Paths = ()
    """Python files with models of your own. They are run when the configuration is read."""
