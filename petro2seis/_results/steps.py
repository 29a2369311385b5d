"""The steps from a state of the reservoir to a result. `Scenario.build` lists them in order.

Each takes the state as its last argument, and gives a new Dataset. Nothing is computed.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._base.outputs import split_output
from petro2seis._cells.counts import CellCounts
from petro2seis._config.config import Config
from petro2seis._dask import empty_like, recut
from petro2seis._results import derived
from petro2seis._results.uncertainty import standard_error
from petro2seis._xarray import with_data_variables

Step = Callable[[xr.Dataset], xr.Dataset]

# The flags that a change takes from its baseline: all that concern the inputs.
INHERITED_FLAGS = (Flag.result_out_of_range - 1) | Flag.invalid


def apply_steps(steps: Iterable[Step], state: xr.Dataset) -> xr.Dataset:
    """Each step takes what the one before it gives."""
    for step in steps:
        state = step(state)
    return state


def add_derived(outputs: Iterable[str], config: Config, state: xr.Dataset) -> xr.Dataset:
    """Adds the outputs that follow from this state alone, such as ai and twt."""
    names = filter(derived.is_of_one_state, outputs)
    return _with_variables(state, {name: derived.value(name, state, config) for name in names})


def add_changes(
    outputs: Iterable[str], config: Config, baseline: xr.Dataset | None, state: xr.Dataset
) -> xr.Dataset:
    """Adds d_NAME, pct_NAME and time_shift. They are no better than their baseline's flags."""
    if baseline is None:
        return state
    names = filter(derived.needs_baseline, outputs)
    changes = {name: derived.change(name, state, baseline, config) for name in names}
    own = state.variables["flags"]
    inherited = baseline.variables["flags"] & FLAG_TYPE(INHERITED_FLAGS)
    flags: Any = recut((own | inherited).transpose(*own.dims).data, own.data.chunks)
    return _with_variables(state, changes).assign(flags=own.copy(data=flags))


def add_standard_errors(
    outputs: Iterable[str], config: Config, perturbed: Sequence[xr.Dataset], state: xr.Dataset
) -> xr.Dataset:
    """Adds std_NAME, from the states in which the uncertain numbers are moved."""
    errors = {}
    for name in filter(derived.is_standard_error, outputs):
        _, quantity = split_output(name)
        errors[name] = standard_error(quantity, state, perturbed, config)
    return _with_variables(state, errors)


def as_stored(
    attributes_by_output: Mapping[str, dict[str, Any]], facts: dict[str, Any], state: xr.Dataset
) -> xr.Dataset:
    """Keeps only these outputs, in float32, and the flags. `facts` become global attributes."""
    flags = state.variables["flags"]
    variables = {
        name: _rounded(state.variables[name], flags, attributes)
        for name, attributes in attributes_by_output.items()
    }
    variables["flags"] = flags.copy(deep=False)
    result = with_data_variables(state, variables, facts | state.attrs)
    coordinates = result.coords.variables.items()
    mappings = [name for name, coord in coordinates if "grid_mapping_name" in coord.attrs]
    if len(mappings) == 1:
        for name in result.data_vars:
            result.variables[name].encoding["grid_mapping"] = mappings[0]
    return result


def with_baseline_counts(block_counts: da.Array, baseline_counts: da.Array) -> da.Array:
    """The counts of the dates, then the findings behind the flags that `add_changes` inherits."""
    inherited = baseline_counts.map_blocks(_inherited_findings, meta=empty_like(baseline_counts))
    if block_counts.shape[1:] == inherited.shape:  # the writer then knows the date of each block
        parts = [block_counts, inherited[None]]
    else:
        parts = [block_counts.ravel(), inherited.ravel()]
    joined: da.Array = da.concatenate(parts)
    return joined


def _inherited_findings(block_counts: np.ndarray) -> np.ndarray:
    findings = [
        finding for finding in block_counts.item().findings if finding.flag & INHERITED_FLAGS
    ]
    return np.full(block_counts.shape, CellCounts(findings=findings), object)


def _with_variables(state: xr.Dataset, added: Mapping[str, xr.DataArray]) -> xr.Dataset:
    """An output takes the place of any coordinate of the input that has its name."""
    if not added:
        return state
    state = state.drop_vars([name for name in added if name in state.coords])
    return state.assign({name: values.variable for name, values in added.items()})


def _rounded(values: xr.Variable, like: xr.Variable, attributes: dict[str, Any]) -> xr.Variable:
    """In float32, with the dimensions and chunks of `like`."""
    if values.dims != like.dims:
        values = values.set_dims(dict(like.sizes))
    data = values.data.astype(np.float32)
    return xr.Variable(like.dims, recut(data, like.data.chunks), attributes)
