"""A well or a core table, and what a field's configuration needs changed to hold there."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._base.caller import argument, keyed_argument
from petro2seis._base.errors import InputError, raise_all, suggest, warn
from petro2seis._base.quantities import PROPERTIES, STANDARD
from petro2seis._base.variables import letters
from petro2seis._base.wording import counted
from petro2seis._calibrate.forward import Forward, only
from petro2seis._calibrate.from_grid import OUTSIDE, FieldValues
from petro2seis._calibrate.measured import Curve, evaluated, measurements
from petro2seis._chain.definitions import VariableLevel
from petro2seis._chain.inputs import InputField, Inputs
from petro2seis._chain.record import BuildRecord
from petro2seis._chain.variables import Variables
from petro2seis._config.config import Config, read_config
from petro2seis._config.document import Document, origin_of
from petro2seis._config.sections import General
from petro2seis._config.values import Value
from petro2seis._config.yaml_text import plain
from petro2seis._engine.graph import source_keys
from petro2seis._grid.axes import TRUE_VERTICAL
from petro2seis._grid.well import WellHead
from petro2seis._readers.in_memory import as_if_read
from petro2seis._readers.open import read_grid
from petro2seis._readers.well.open import Placing, WellSource, placed, read_rows

# What concerns the field alone. Q is asked of the models only where it is measured.
FIELD_ONLY: dict[str, Any] = {
    **dict.fromkeys(("cube", "scenarios", "sweep", "uncertainty", "execution")),
    **dict.fromkeys(f"input.{key}" for key in ("dates", "baseline", "time_to_top")),
    "output": {"variables": ["vp", "vs", "rho"]},
}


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
    def of(cls, at_well: Mapping[str, Any] | None, **rows: str | None) -> "AtWell":
        """Sorts the items of `at_well` by what they name. `rows` are the last three fields."""
        if at_well is not None and not isinstance(at_well, Mapping):
            raise InputError(f"{argument('at_well')} takes a dict, such as {{'vp': 'DT'}}")
        told = cls({}, {}, {}, **rows)
        for key, written in plain(at_well or {}).items():
            name = key.lower()
            value = None if str(written).lower() == "none" else written
            if name in PROPERTIES:
                told.measured[name] = value
            elif name in STANDARD:
                told.keys[f"input.variables.{name}"] = value
            elif "." in name or name in (*General.model_fields, "fluids", "minerals"):
                told.keys[key] = value
            else:
                told.arrays[key] = value
        return told


@dataclass(frozen=True)
class WellTable:
    """One well in memory, along the dimension `row`."""

    title: str
    grid: xr.Dataset
    changes: dict[str, Any]  # overrides that make the configuration hold here
    lone_facies: str | None
    facies: np.ndarray  # of each row; empty where the row is not used
    measured: dict[str, Curve]
    depth: np.ndarray | None  # along the hole if that is known; it orders and draws the rows
    vertical_depth: np.ndarray | None
    groups: np.ndarray | None
    baseline: dict[str, Any] = field(default_factory=dict)  # overrides, if it is another state

    def configure(self, document: Document, overrides: Mapping[str, Any]) -> Config:
        """Facies that the well does not meet are dropped, so that their needs do not count."""
        document = document.overridden(overrides, origin_of("fit"))
        config = _configured(document, self.changes, self.lone_facies)
        raise_all(config.faults)
        met = set(self.facies)
        facies = {
            name: recipe if name in met else replace(recipe, codes=(), where=None)
            for name, recipe in config.facies.items()
        }
        base = config.overridden(self.baseline) if self.baseline else None
        return replace(config, facies=facies, base=base)

    def check(self, config: Config) -> None:
        """Refuse a configuration that needs what the well lacks."""
        forward = Forward(config, self.grid, list(self.measured), self.title, at_well=True)
        advice = (
            f"{keyed_argument('at_well', 'NAME', 'VALUE')} gives a variable, an array of the field "
            "or a key for the wells alone."
        )
        raise_all(forward.builder.faults, advice)


def as_well(source: object) -> WellSource:
    """A Path, a DataFrame or a Dataset. Anything else is refused."""
    if isinstance(source, pd.DataFrame | xr.Dataset):
        return source
    if isinstance(source, str | os.PathLike):
        return Path(source).expanduser()
    raise InputError(
        f"a well is a path, a pandas DataFrame or an xarray Dataset, not a {type(source).__name__}"
    )


def _configured(document: Document, changes: Mapping[str, Any], facies: str | None) -> Config:
    config = read_config(document.overridden(changes, origin_of("at_well")))
    return only(config, facies) if facies else config


def read_well_table(
    source: WellSource,
    title: str,
    document: Document,
    told: AtWell,
    placing: Placing,
    from_grid: FieldValues | None,
) -> WellTable:
    """A well with its measurements and facies. `title` names it in messages."""
    field_config = read_config(document)
    if told.facies and told.facies not in field_config.facies:
        hint = suggest(told.facies, field_config.facies)
        raise InputError(f"{argument('facies', told.facies)}: there is no such facies. {hint}")
    changes = dict(FIELD_ONLY)
    field_files = [path.resolve() for path in field_config.input.path]
    is_the_field = isinstance(source, Path) and source.resolve() in field_files
    if field_files and not is_the_field:
        changes |= {"input.grid": None, "input.phases": None}
    elif field_config.input.grid.shift and not is_the_field:  # it moves a field held in memory
        changes |= {"input.grid.shift": None}
    config = _configured(document, changes | told.keys, told.facies)
    raise_all(config.faults)
    if from_grid or any(given is not None for given in placing):
        grid = _placed_table(source, title, config, placing, from_grid)
    else:
        grid = _table(source, title, config)
        _warn_of_datum(grid, title, told)
    if from_grid:
        told = replace(told, keys=from_grid.keys | told.keys)
    grid = _with_arrays(grid, config, told.arrays, title)
    config = _configured(document, changes | told.keys, told.facies)
    changes |= _stand_ins(config, Inputs(grid, config, title), told) | told.keys
    config = _configured(document, changes, told.facies)

    well = Forward(config, grid, PROPERTIES[:3], title, at_well=True)
    facies = _facies(well, told.where)
    measured = measurements(well, told.measured)
    lacking = [name for name in set(facies) - {""} if not config.facies[name].qp]
    if lacking and {"qp", "qs"} & set(measured):
        warn(f"{title} has Q, which is left out, as the facies {min(lacking)} has no qp model")
        measured = {name: curve for name, curve in measured.items() if name in PROPERTIES[:3]}
    if not well.builder.chain.passes:  # those need the rows above and below
        grid = grid.assign(active=("row", facies != ""))
    return WellTable(
        title,
        grid,
        changes,
        told.facies,
        facies,
        measured,
        _depth(well, "MD"),
        _depth(well),
        _groups(well, told),
    )


def _table(source: WellSource, title: str, config: Config) -> xr.Dataset:
    if isinstance(source, pd.DataFrame | xr.Dataset):
        grid = as_if_read(source, config.input)
        if len(grid.dims) != 1:
            raise InputError(
                f"{title} is not a well log or a table, as it has {len(grid.dims)} dimensions. "
                "Pick one column of cells, at one date."
            )
        return _along_rows(grid)
    with read_grid([Path(source)], config.input, shared_options=True) as grid:
        if len(grid.dims) != 1:
            raise InputError(
                f"{source} is not a well log or a table: {argument('wells', flag='--well')} takes "
                "a LAS or CSV file"
            )
        return _along_rows(grid)


def _placed_table(
    source: WellSource, title: str, config: Config, placing: Placing, from_grid: FieldValues | None
) -> xr.Dataset:
    """The well on its path. It keeps its own depths along the hole, for expressions to name."""
    table = read_rows(source, title, config.input)
    well = placed(table, title, placing.survey, placing.head, config.input)
    if from_grid:
        well = well.assign(from_grid.along(well))
    own = [str(name) for name in table.variables if name not in well.variables]
    kept = {name: table.variables[name] for name in own if letters(name) == "dept"}
    return well.assign(kept)


def _warn_of_datum(table: xr.Dataset, title: str, told: AtWell) -> None:
    """A log is fitted at the depths at which it would be run, unless the user places it."""
    datum = WellHead.of(table).datum
    is_below_sea = any(letters(name) in TRUE_VERTICAL[:3] for name in table.variables)
    is_settled = "depth_from" in table.attrs or "input.variables.depth" in told.keys
    if abs(datum) > 0 and not is_below_sea and not is_settled:
        warn(
            f"{title}: its depths count from the rig, {datum:g} m above sea level. To count them "
            f"from sea level, as a field's do, add {argument('head', datum)}."
        )


def _along_rows(grid: xr.Dataset) -> xr.Dataset:
    (dim,) = grid.dims
    return (grid if dim == "row" else grid.rename_dims({dim: "row"})).load()


def _with_arrays(
    grid: xr.Dataset, config: Config, arrays: dict[str, Any], title: str
) -> xr.Dataset:
    for name, written in arrays.items():
        if name.lower() not in str(config.document.data).lower():
            hint = suggest(name, [*PROPERTIES, *STANDARD])
            raise InputError(
                f"{argument('at_well', name)}: the configuration uses no such name. {hint}"
            )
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
            top = VariableLevel(name, len(variables.definitions(name)) - 1)
            variables.value(value, defining=top)
            written = str(value.written).replace("'", "")
            if any(fault.startswith(f"{value.place}: ") for fault in variables.record.faults):
                changes[key] = None
                warn(f"{inputs.title}: its {column} stands in for the field's `{name}: {written}`")
            elif not facies and name != "depth" and not _reads(variables, name, column):
                warn(
                    f"{inputs.title} has {column}, but the configuration's `{name}: {written}` is "
                    f"used. To use the log, add {keyed_argument('at_well', name, column)}."
                )
    has_share = Variables(config, inputs, None, BuildRecord()).has("net_to_gross")
    if not has_share and any(recipe.non_net for recipe in config.selecting):
        changes["input.variables.net_to_gross"] = 1
        warn(f"{inputs.title} has no net_to_gross, so each row is taken as all net rock")
    return changes


def _reads(variables: Variables, name: str, column: str) -> bool:
    """Whether a variable's definition draws on this log, or is another log outright."""
    names = {key.name for key in source_keys([variables.raw(name)]) if isinstance(key, InputField)}
    return column in names or bool(variables.inputs.find(variables.record.sources[name]))


def _facies(well: Forward, where: str | None) -> np.ndarray:
    title, naming = well.inputs.title, argument("facies", "NAME")
    if faults := well.builder.records[""].faults:
        codes = keyed_argument("at_well", "facies", "where(VSH < 0.3, 1, 2)")
        raise InputError(
            f"the facies of {title} are unknown: {faults[0]}\n"
            f"Name one for every row with {naming}, or give codes, as in {codes}."
        )
    facies = well.facies()
    chosen = np.ones(facies.size, bool)
    if where:
        chosen = np.nan_to_num(evaluated(well, where, "", origin_of("where"))) != 0
        if not chosen.any():
            raise InputError(f"{argument('where', where)}: no row of {title} meets it")
    unmatched = chosen & (facies == "")
    if unmatched.sum() == chosen.sum():
        raise InputError(f"no row of {title} belongs to a facies. Name one with {naming}.")
    if OUTSIDE in well.inputs.grid:  # those rows have had their warning
        unmatched &= well.inputs.grid[OUTSIDE].values == 0
    if unmatched.any():
        rows = counted(int(unmatched.sum()), "row")
        warn(f"{title}: no facies matches {rows}, so those are left out")
    return np.where(chosen, facies, "")


def _depth(well: Forward, rather: str = "") -> np.ndarray | None:
    """The vertical depth, unless the well has the column `rather`."""
    column = well.inputs.find(rather) or well.inputs.find_standard("depth")
    if column is None or well.inputs.is_text(column):
        return None
    return well.evaluate({"depth": well.inputs.converted(column, "m")})["depth"]


def _groups(well: Forward, told: AtWell) -> np.ndarray | None:
    if told.group is None:
        return None
    if not (column := well.inputs.find(told.group)):
        hint = suggest(told.group, well.inputs.names)
        raise InputError(
            f"{origin_of('group')}: {well.inputs.title} has no column '{told.group}'. {hint}"
        )
    codes = well.evaluate({"code": well.inputs.node(column)})["code"]
    if np.isnan(codes).any():
        row = np.isnan(codes).argmax() + 1
        raise InputError(f"{origin_of('group')}: row {row} of {well.inputs.title} has no {column}")
    return np.unique(codes, return_inverse=True)[1]
