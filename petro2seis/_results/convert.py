"""The public `convert`, and the joining of scenarios that a run shares with it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._base.caller import command
from petro2seis._base.errors import InputError, raise_all
from petro2seis._base.garbage import rarely_collecting
from petro2seis._config.config import Config
from petro2seis._config.input_options import InputOptions
from petro2seis._config.load import ConfigSource, load_config
from petro2seis._dask import SharedTasks, block_key
from petro2seis._readers.in_memory import as_if_read
from petro2seis._readers.open import GridSource, as_paths, read_grid
from petro2seis._results import ensemble
from petro2seis._results.provenance import attributes, files_read
from petro2seis._results.scenario import Scenario
from petro2seis._results.shared import SharedParts
from petro2seis._results.warnings import warn_of


def convert(grid: GridSource, config: ConfigSource) -> xr.Dataset:
    """Convert a reservoir model to its seismic properties, as a lazy Dataset.

    Nothing is computed until the result is, apart from the geometry for a `cube`. A fault that
    only the cells reveal, such as a value out of range, is raised then.

    Parameters
    ----------
    grid
        A path, a list of paths to merge, a Dataset such as `open_grid` gives, or a DataFrame.
        Files are read with the options under `input` in the configuration.
    config
        A YAML file, the same content as a dict, or what `load_config` returns. Its `input.path` and
        `output.path` are not used.

    Returns
    -------
    xarray.Dataset
        The variables that `output.variables` lists, and `flags`, as `run` would write them.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> result = p2s.convert("demo/reservoir.nc", "demo/field.yaml")
    >>> dict(result.vp.sizes)
    {'time': 3, 'z': 340, 'y': 48, 'x': 80}
    >>> round(float(result.vp.isel(time=-1).sel(z=902).mean()))
    2261
    """
    config = load_config(config)
    _refuse_other_files(config)
    if isinstance(grid, xr.Dataset | pd.DataFrame):
        opened = as_if_read(grid, config.input)
    else:
        opened = read_grid(as_paths(grid), config.input)

    shared = SharedParts()
    configs = {name: config.scenario(name) for name in config.scenarios} or {"": config}
    scenarios = {name: Scenario(opened, own, shared=shared) for name, own in configs.items()}
    faults = named_faults({name: scenario.faults() for name, scenario in scenarios.items()})
    raise_all(faults + statistics_faults(config, len(scenarios)))
    warn_of(scenarios)
    result, _ = assemble(scenarios, config, stacked=bool(config.scenarios))
    return result


def _refuse_other_files(config: Config) -> None:
    """All the scenarios of `convert` share the one grid that it is given."""
    reading = tuple(f"input.{key}" for key in ("path", *InputOptions.model_fields))
    for overrides in config.scenarios.values():
        for key in overrides:
            if key.startswith(reading):
                raise InputError(
                    f"scenarios that set {key} read their own files; use {command('run')}"
                )


def named_faults(by_scenario: Mapping[str, list[str]]) -> list[str]:
    """One list of faults. One that only some scenarios have gets its scenario's name."""
    named = []
    having = Counter(fault for faults in by_scenario.values() for fault in set(faults))
    for name, faults in by_scenario.items():
        for fault in faults:
            is_common = having[fault] == len(by_scenario)
            place, _, _ = fault.partition(":")
            named.append(fault if is_common or "scenario" in place else f"scenario {name}: {fault}")
    return named


def statistics_faults(config: Config, count: int) -> list[str]:
    """The fault of asking for statistics over `count` scenarios, if that is too few."""
    if not config.output.statistics or count > 1:
        return []
    return [f"{config.document.place(('output', 'statistics'))}: they need two or more scenarios"]


@rarely_collecting()
def assemble(
    scenarios: Mapping[str, Scenario], config: Config, *, stacked: bool
) -> tuple[xr.Dataset, da.Array]:
    """One result with its provenance, and the `CellCounts` of its blocks.

    Unless they are `stacked` along a dimension, there is only one scenario.
    """
    results, counts = {}, {}
    for name, scenario in scenarios.items():
        results[name], counts[name] = scenario.build()
    if stacked:
        result, block_counts = ensemble.stack(results), _stacked_counts(counts)
        if len(results) == len(config.scenarios):
            result = result.assign(ensemble.statistics(result, config.output.statistics))
    else:
        name, scenario = next(iter(scenarios.items()))
        result, block_counts = results[name], counts[name]
        if scenario.config.name:
            result = result.assign_attrs(scenario=scenario.config.name)
    grids = [scenario.grid for scenario in scenarios.values()]
    configs = [scenario.config for scenario in scenarios.values()]
    result.attrs |= attributes(config, files_read(grids, configs))
    return result, block_counts


def _stacked_counts(by_scenario: Mapping[str, da.Array]) -> da.Array:
    """Along a new first axis, or else one after another. Each is given its scenario's name."""
    names, every = list(by_scenario), list(by_scenario.values())
    blocks = [
        (number, block_key(counts, position))
        for number, counts in enumerate(every)
        for position in np.ndindex(*counts.numblocks)
    ]
    is_alike = len({counts.numblocks for counts in every}) == 1
    shape = (len(every), *every[0].numblocks) if is_alike else (len(blocks),)
    arguments = dict(zip(np.ndindex(*shape), blocks, strict=True))
    tasks = SharedTasks("named", _named, _Names(names, len(shape)), arguments, every)
    return tasks.array("counts", 0, object, tuple((1,) * size for size in shape))


@dataclass(eq=False)
class _Names:
    scenarios: list[str]
    ndim: int  # of the stacked counts


def _named(names: _Names, number: int, block_counts: np.ndarray) -> list[np.ndarray]:
    counts = replace(block_counts.item(), scenario=names.scenarios[number])
    return [np.full((1,) * names.ndim, counts, object)]
