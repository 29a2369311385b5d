"""The public `convert`."""

from collections.abc import Mapping
from dataclasses import replace

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, raise_all
from petro2seis._config.config import Config
from petro2seis._config.input_options import InputOptions
from petro2seis._config.load import ConfigSource, load_config
from petro2seis._dask import empty_like
from petro2seis._readers.in_memory import as_if_read
from petro2seis._results import ensemble
from petro2seis._results.provenance import attributes, files_read
from petro2seis._results.scenario import CubePlans, Scenario
from petro2seis._results.warnings import warn_of


def convert(grid: xr.Dataset, config: ConfigSource) -> xr.Dataset:
    """The seismic properties of a reservoir model, as a lazy Dataset.

    Nothing is read or computed until the result is, apart from the geometry for a `cube`. A fault
    that only the cells reveal, such as a value out of range, is raised then.

    Parameters
    ----------
    grid
        From `open_grid`, or any Dataset with the variables that the configuration needs.
    config
        From `load_config`, or what that takes. `input.path` and `output.path` are not used.
    """
    if not isinstance(grid, xr.Dataset):
        raise InputError(
            f"convert takes an xarray Dataset, not a {type(grid).__name__}. For a file, pass "
            "petro2seis.open_grid(path)."
        )
    config, plans = load_config(config), CubePlans()
    reading = tuple(f"input.{key}" for key in ("path", *InputOptions.model_fields))
    for key in (
        key for keys in config.scenarios.values() for key in keys if key.startswith(reading)
    ):
        raise InputError(f"scenarios that set {key} read their own files; use petro2seis.run")
    grid = as_if_read(grid, config.input)
    configs = {name: config.scenario(name) for name in config.scenarios} or {"": config}
    scenarios = {name: Scenario(grid, each, plans=plans) for name, each in configs.items()}
    raise_all(faults_of(scenarios) + statistics_faults(config, len(scenarios)))
    warn_of(scenarios)
    return assemble(scenarios, config, stacked=bool(config.scenarios))[0]


def faults_of(scenarios: Mapping[str, Scenario]) -> list[str]:
    """A fault that every scenario has is listed once; others under their scenario's name."""
    return named_faults({name: each.faults() for name, each in scenarios.items()})


def named_faults(found: Mapping[str, list[str]]) -> list[str]:
    return [
        fault
        if all(fault in each for each in found.values()) or "scenario" in fault.partition(":")[0]
        else f"scenario {name}: {fault}"
        for name, faults in found.items()
        for fault in faults
    ]


def statistics_faults(config: Config, count: int) -> list[str]:
    if not config.output.statistics or count > 1:
        return []
    return [f"{config.document.place(('output', 'statistics'))}: they need two or more scenarios"]


def assemble(
    scenarios: Mapping[str, Scenario], config: Config, *, stacked: bool
) -> tuple[xr.Dataset, da.Array]:
    """One result with its provenance, and the tallies of its blocks."""
    built = {name: scenario.build() for name, scenario in scenarios.items()}
    result, block_counts = next(iter(built.values()))
    every = list(scenarios.values())
    if stacked:
        result = ensemble.stack({name: each for name, (each, _) in built.items()})
        if len(built) == len(config.scenarios):
            result = result.assign(ensemble.statistics(result, config.output.statistics))
        parts = [
            each.map_blocks(_named, name, meta=empty_like(each))
            for name, (_, each) in built.items()
        ]
        alike = all(part.numblocks == block_counts.numblocks for part in parts)
        block_counts = (
            da.stack(parts) if alike else da.concatenate([part.ravel() for part in parts])
        )
    elif every[0].config.name:
        result = result.assign_attrs(scenario=every[0].config.name)
    files = files_read([each.grid for each in every], [each.config for each in every])
    result.attrs |= attributes(config, files)
    return result, block_counts


def _named(block_counts: np.ndarray, name: str) -> np.ndarray:
    named = block_counts.copy()
    named[(0,) * block_counts.ndim] = replace(block_counts.item(), scenario=name)
    return named
