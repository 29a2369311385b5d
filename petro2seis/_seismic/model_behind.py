"""The reservoir model that a result was made from, read as its scenario read it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.target import AnyPath
from petro2seis._config.document import Document, Reader
from petro2seis._config.scenarios import read_scenarios
from petro2seis._dask import known_equal
from petro2seis._grid.axes import time_dimension
from petro2seis._grid.result import name_of
from petro2seis._readers.open import as_paths, checked_options, open_grid, read_grid

_CHUNK_CELLS = 2**18  # each has eight depths to read
_READ_OPTIONS = ("grid", "missing_value", "decimal", "segy")


def open_as_run(grid: AnyPath | xr.Dataset, result: xr.Dataset) -> xr.Dataset:
    """A result's model, read with the options of its run, so that it lies where it lay then."""
    inputs = _distinct_inputs(_stored_keys(result), _READ_OPTIONS)
    return _only_model(inputs, partial(_open, grid), result)


def model_behind(result: xr.Dataset) -> xr.Dataset:
    """The input that a result's configuration names, or the result itself if it has no cube."""
    stored = _stored_keys(result)
    if not any(keys.get("cube") for keys in stored.values()):
        return result
    inputs = _distinct_inputs(stored, ("path", *_READ_OPTIONS))
    return _only_model(inputs, partial(_open_named, result), result)


def _open_named(result: xr.Dataset, section: dict[str, Any]) -> xr.Dataset:
    try:
        if not section.get("path"):
            raise InputError("its configuration names no input file")
        model = _open(section["path"], section)
        # `convert` takes any grid, whatever the configuration names.
        if not _file_names(model) & _file_names(result):
            raise InputError("it was not the input that its configuration names")
        return model
    except InputError as error:
        raise InputError(
            f"layers need the model that {name_of(result)} was made from ({error}). "
            f"Give it with {argument('grid')}."
        ) from None


def _stored_keys(result: xr.Dataset) -> dict[str, dict[str, Any]]:
    """The configuration of each scenario that the result holds, or has statistics of."""
    try:
        stored = Document.from_result(result.attrs)
    except InputError:
        return {"": {}}
    every = read_scenarios(Reader(stored), stored.data.get("scenarios"), stored.data.get("sweep"))
    if "scenario" in result.coords:
        names = list(result["scenario"].values.ravel())
    else:
        names = [result.attrs.get("scenario")]
    own = {str(name): every[name] for name in names if name in every} or every or {"": {}}
    return {name: stored.overridden(keys, name).data for name, keys in own.items()}


def _distinct_inputs(
    stored: dict[str, dict[str, Any]], wanted: tuple[str, ...]
) -> dict[str, dict[str, Any]]:
    """These keys under `input`, by the first scenario that gives them such values."""
    distinct: dict[str, dict[str, Any]] = {}
    for name, keys in stored.items():
        section = {key: value for key, value in (keys.get("input") or {}).items() if key in wanted}
        if section not in distinct.values():
            distinct[name] = section
    return distinct


def _open(grid: AnyPath | xr.Dataset, section: dict[str, Any]) -> xr.Dataset:
    options = {key: section[key] for key in _READ_OPTIONS if key in section}
    if isinstance(grid, xr.Dataset):
        return open_grid(grid, **options)
    return read_grid(as_paths(grid), checked_options(options), _CHUNK_CELLS)


def _only_model(
    inputs: dict[str, dict[str, Any]],
    open_model: Callable[[dict[str, Any]], xr.Dataset],
    result: xr.Dataset,
) -> xr.Dataset:
    """The first scenario's. The others are opened one at a time, and must have its cells."""
    name, *others = inputs
    first = open_model(inputs[name])
    for other in others:
        if not _has_cells_of(open_model(inputs[other]), first):
            remedy = f"Choose one with {argument('scenario')}"
            if "scenario" not in result.dims:
                remedy = "Give the horizon as a surface"
            raise InputError(
                f"the scenarios {name} and {other} of {name_of(result)} differ in their cells, so "
                f"their layers are not the same. {remedy}."
            )
    return first


def _has_cells_of(model: xr.Dataset, other: xr.Dataset) -> bool:
    ours, theirs = (
        {name: each for name, each in ds.coords.variables.items() if name != time_dimension(ds)}
        for ds in (model, other)
    )
    return ours.keys() == theirs.keys() and all(
        known_equal(each.data, theirs[name].data) or each.equals(theirs[name])
        for name, each in ours.items()
    )


def _file_names(ds: xr.Dataset) -> set[str]:
    return {Path(file).name for file in str(ds.attrs.get("source_files", "")).splitlines()}
