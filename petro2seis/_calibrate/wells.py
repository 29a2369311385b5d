"""A well or a core table, and what a field's configuration needs changed to hold there."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, raise_all, suggest, warn
from petro2seis._base.quantities import PROPERTIES, STANDARD
from petro2seis._calibrate.forward import Forward, only
from petro2seis._calibrate.measured import Curve, evaluated, measurements
from petro2seis._chain.inputs import InputField, Inputs
from petro2seis._chain.record import BuildRecord
from petro2seis._chain.variables import Variables
from petro2seis._config.config import Config, read_config
from petro2seis._config.document import Document, parse_override
from petro2seis._config.sections import General
from petro2seis._config.values import Value
from petro2seis._engine.graph import source_keys
from petro2seis._readers.open import read_grid

# What concerns the field alone. Q is asked of the models only where it is measured.
FIELD_ONLY: dict[str, Any] = {
    **dict.fromkeys(("cube", "scenarios", "sweep", "uncertainty", "execution")),
    **dict.fromkeys(f"input.{key}" for key in ("dates", "baseline", "time_to_top")),
    "output": {"variables": ["vp", "vs", "rho"]},
}
_ADVICE = (
    "--at-well NAME=VALUE gives a variable, an array of the field or a key for the wells alone."
)


@dataclass(frozen=True)
class AtWell:
    """What the user says of the wells. None of it is written to the fitted configuration."""

    keys: dict[str, Any] = field(default_factory=dict)  # overrides of the configuration
    measured: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Any] = field(default_factory=dict)  # stand-ins for the field's own arrays
    facies: str | None = None  # of every row
    where: str | None = None
    group: str | None = None

    @classmethod
    def parse(cls, texts: Sequence[str], **others: str | None) -> "AtWell":
        found = cls({}, {}, {}, **others)
        for text in texts:
            if "=" not in text:
                raise InputError(f"--at-well {text}: write NAME=VALUE, as in --at-well vp=DT")
            key, value = parse_override(text)
            name, value = key.lower(), None if str(value).lower() == "none" else value
            if name in PROPERTIES:
                found.measured[name] = value
            elif name in STANDARD:
                found.keys[f"input.variables.{name}"] = value
            elif "." in name or name in (*General.model_fields, "fluids", "minerals"):
                found.keys[key] = value
            else:
                found.arrays[key] = value
        return found


@dataclass(frozen=True)
class WellTable:
    title: str
    grid: xr.Dataset
    changes: dict[str, Any]  # overrides that make the configuration hold here
    lone_facies: str | None
    facies: np.ndarray  # of each row; empty where the row is not used
    measured: dict[str, Curve]
    depth: np.ndarray | None
    groups: np.ndarray | None
    baseline: dict[str, Any] = field(default_factory=dict)  # overrides, if it is another state

    def configure(self, document: Document, overrides: Mapping[str, Any]) -> Config:
        """Facies that the well does not meet are dropped, so that their needs do not count."""
        document = document.overridden(overrides, "--fit")
        config = _configured(document, self.changes, self.lone_facies)
        raise_all(config.faults)
        met = set(self.facies)
        facies = {
            name: each if name in met else replace(each, codes=(), where=None)
            for name, each in config.facies.items()
        }
        base = config.overridden(self.baseline) if self.baseline else None
        return replace(config, facies=facies, base=base)

    def check(self, config: Config) -> None:
        """Refuse a configuration that needs what the well lacks."""
        faults = Forward(config, self.grid, list(self.measured), self.title).builder.faults
        try:
            raise_all(faults)
        except InputError as error:
            raise InputError(f"{_for_wells(str(error))}\n{_ADVICE}") from None


def in_rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def _for_wells(message: str) -> str:
    """Under input.variables, a well's value would replace the field's own."""
    message = re.sub(
        r"under input\.variables( or the facies' variables)?", "with --at-well", message
    )
    return re.sub(rf"`({'|'.join(STANDARD)}): ([^`]*)`", r"'\1=\2'", message)


def _configured(document: Document, changes: Mapping[str, Any], facies: str | None) -> Config:
    config = read_config(document.overridden(changes, "--at-well"))
    return only(config, facies) if facies else config


def open_well(path: Path, document: Document, told: AtWell) -> WellTable:
    field_config = read_config(document)
    if told.facies and told.facies not in field_config.facies:
        hint = suggest(told.facies, field_config.facies)
        raise InputError(f"--facies {told.facies}: there is no such facies. {hint}")
    inputs = [each.resolve() for each in field_config.input.path]
    is_other_file = bool(inputs) and path.resolve() not in inputs
    changes = FIELD_ONLY | ({"input.grid": None, "input.phases": None} if is_other_file else {})
    config = _configured(document, changes | told.keys, told.facies)
    raise_all(config.faults)
    grid = _with_arrays(_table(path, config), config, told.arrays, path.name)
    changes |= _stand_ins(config, Inputs(grid, config, path.name), told) | told.keys
    config = _configured(document, changes, told.facies)

    well = Forward(config, grid, PROPERTIES[:3], path.name)
    facies = _facies(well, told.where)
    measured = measurements(well, told.measured)
    lacking = [name for name in set(facies) - {""} if not config.facies[name].qp]
    if lacking and {"qp", "qs"} & set(measured):
        warn(f"{path.name} has Q, which is left out, as the facies {min(lacking)} has no qp model")
        measured = {name: curve for name, curve in measured.items() if name in PROPERTIES[:3]}
    if not well.builder.chain.passes:  # those need the rows above and below
        grid = grid.assign(active=("row", facies != ""))
    return WellTable(
        path.name, grid, changes, told.facies, facies, measured, _depth(well), _groups(well, told)
    )


def _table(path: Path, config: Config) -> xr.Dataset:
    grid = read_grid([path], config.input)
    if len(grid.dims) != 1:
        raise InputError(f"{path} is not a well log or a table: --well takes a LAS or CSV file")
    (dim,) = grid.dims
    return (grid if dim == "row" else grid.rename_dims({dim: "row"})).load()


def _with_arrays(
    grid: xr.Dataset, config: Config, arrays: dict[str, Any], title: str
) -> xr.Dataset:
    for name, written in arrays.items():
        if name.lower() not in str(config.document.data).lower():
            hint = suggest(name, [*PROPERTIES, *STANDARD])
            raise InputError(f"--at-well {name}: the configuration uses no such name. {hint}")
        well = Forward(config, grid, PROPERTIES[:3], title)
        column = well.inputs.find(str(written))
        values = grid[column] if column else ("row", evaluated(well, written, "", name))
        grid = grid.assign({name: values})
    return grid


def _stand_ins(config: Config, inputs: Inputs, told: AtWell) -> dict[str, Any]:
    """The well's own logs, in place of definitions that name arrays of the field."""
    changes: dict[str, Any] = {}
    for facies in (None, *config.facies.values()):
        for name, value in (facies or config).variables.items():
            column, key = inputs.find_standard(name), ".".join(value.key)
            if not column or key in told.keys or not isinstance(value, Value):
                continue
            variables = Variables(config, inputs, facies, BuildRecord())
            variables.value(value, own=(name, len(variables.definitions(name)) - 1))
            written = str(value.written).replace("'", "")
            if any(fault.startswith(f"{value.place}: ") for fault in variables.record.faults):
                changes[key] = None
                warn(f"{inputs.title}: its {column} stands in for the field's `{name}: {written}`")
            elif not facies and name != "depth" and not _reads(variables, name, column):
                warn(
                    f"{inputs.title} has {column}, but the configuration's `{name}: {written}` is "
                    f"used. To use the log, add --at-well {name}={column}."
                )
    has_share = Variables(config, inputs, None, BuildRecord()).has("net_to_gross")
    if not has_share and any(each.non_net for each in config.selecting):
        changes["input.variables.net_to_gross"] = 1
        warn(f"{inputs.title} has no net_to_gross, so each row is taken as all net rock")
    return changes


def _reads(variables: Variables, name: str, column: str) -> bool:
    """Whether a variable's definition draws on this log, or is another log outright."""
    names = {key.name for key in source_keys([variables.raw(name)]) if isinstance(key, InputField)}
    return column in names or bool(variables.inputs.find(variables.record.sources[name]))


def _facies(well: Forward, where: str | None) -> np.ndarray:
    title = well.inputs.title
    if faults := well.builder.records[""].faults:
        raise InputError(
            f"the facies of {title} are unknown: {re.split(' Give it| Known:', faults[0])[0]}\n"
            "Name one for every row with --facies NAME, or give codes, as in "
            "--at-well 'facies=where(VSH < 0.3, 1, 2)'."
        )
    facies = well.facies()
    chosen = np.ones(facies.size, bool)
    if where:
        chosen = np.nan_to_num(evaluated(well, where, "", "--where")) != 0
        if not chosen.any():
            raise InputError(f"--where {where}: no row of {title} meets it")
    unmatched = chosen & (facies == "")
    if unmatched.sum() == chosen.sum():
        raise InputError(f"no row of {title} belongs to a facies. Name one with --facies NAME.")
    if unmatched.any():
        warn(f"{title}: no facies matches {in_rows(int(unmatched.sum()))}, so those are left out")
    return np.where(chosen, facies, "")


def _depth(well: Forward) -> np.ndarray | None:
    """Along the hole if that is known, since it only orders and draws the rows."""
    column = well.inputs.find("MD") or well.inputs.find_standard("depth")
    if column is None or well.inputs.is_text(column):
        return None
    return well.evaluate({"depth": well.inputs.converted(column, "m")})["depth"]


def _groups(well: Forward, told: AtWell) -> np.ndarray | None:
    if told.group is None:
        return None
    if not (column := well.inputs.find(told.group)):
        hint = suggest(told.group, well.inputs.names)
        raise InputError(f"--group: {well.inputs.title} has no column '{told.group}'. {hint}")
    codes = well.evaluate({"code": well.inputs.node(column)})["code"]
    if np.isnan(codes).any():
        row = np.isnan(codes).argmax() + 1
        raise InputError(f"--group: row {row} of {well.inputs.title} has no {column}")
    return np.unique(codes, return_inverse=True)[1]
