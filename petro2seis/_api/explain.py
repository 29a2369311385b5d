"""The public `explain`."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from petro2seis._api.arguments import as_list
from petro2seis._api.configuration import as_config
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, raise_all
from petro2seis._config.config import Config
from petro2seis._config.load import ConfigSource
from petro2seis._dask import CHUNK_CELLS
from petro2seis._grid.dates import DateLike
from petro2seis._readers.in_memory import as_if_read
from petro2seis._readers.open import GridSource, as_paths
from petro2seis._results.explain import explain_cell
from petro2seis._results.explanation import Explanation
from petro2seis._results.scenario import Scenario
from petro2seis._run.job import RunJob


def explain(
    config: ConfigSource,
    cell: int | Sequence[int],
    *,
    date: DateLike | None = None,
    scenario: str | int | None = None,
    input: GridSource | None = None,
    set: Mapping[str, Any] | None = None,
) -> Explanation:
    """Show every step of one cell's calculation. Only that cell, or its column, is converted.

    Parameters
    ----------
    config
        A YAML file, the same content as a dict, or what `load_config` returns.
    cell
        (i, j, k) or (x, y, z), counted from 1 as in messages. In a log or a table, the row;
        in a mesh, the number of the cell.
    date
        Any date of the input, "first" or "last". Default: the first that `config` asks for.
    scenario
        The scenario, by name or by position from 0. Default: the configuration with no overrides.
    input
        The reservoir model, in place of `input.path`: a path, a list of paths to merge, a Dataset
        or a DataFrame.
    set
        Overrides by dotted key, such as ``{"facies.sand.qp": 80}``.

    Returns
    -------
    Explanation
        It has the cell's `facies`, `inputs`, `steps`, `result`, `flags` and `notes`, and prints as
        the command's text. A cell that would stop a run is explained, and raises nothing.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> cell = p2s.explain("demo/field.yaml", (20, 12, 5), date="last")
    >>> cell.facies, round(cell.result["vp"])
    ('sand', 1817)
    """
    position = _whole_numbers(cell)
    in_memory = isinstance(input, xr.Dataset | pd.DataFrame)
    paths = [] if input is None or in_memory else as_paths(input)
    name = None if scenario is None else str(scenario)
    job = RunJob(as_config(config, set, paths), CHUNK_CELLS, name)
    chosen = _one_scenario(job, name)
    raise_all(chosen.faults)

    if not isinstance(input, xr.Dataset | pd.DataFrame):
        grid = job.grid(chosen)
    elif chosen.input.path == job.config.input.path:
        grid = as_if_read(input, chosen.input)
    else:
        raise InputError(
            f"{argument('scenario', scenario)} reads its own files, so it cannot take a grid in "
            f"memory. Leave out {argument('input')}."
        )
    if date is not None:  # any date of the input will do
        chosen = replace(chosen, input=chosen.input.model_copy(update={"dates": None}))
    return explain_cell(Scenario(grid, chosen), position, date)


def _whole_numbers(cell: int | Sequence[int]) -> list[int]:
    try:
        return [operator.index(number) for number in as_list(cell)]
    except TypeError:
        raise InputError(
            f"{argument('cell')} takes whole numbers, as in (10, 20, 3), not {cell!r}"
        ) from None


def _one_scenario(job: RunJob, name: str | None) -> Config:
    if not name:
        return job.config
    if len(job.configs) > 1:
        raise InputError(f"{argument('scenario', name)}: pick one of {' or '.join(job.configs)}")
    return next(iter(job.configs.values()))
