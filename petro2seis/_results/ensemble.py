"""Several scenarios in one result, and statistics over them."""

from collections.abc import Mapping, Sequence
from functools import reduce

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.outputs import is_bearing
from petro2seis._base.quantities import OUTPUTS, Average
from petro2seis._dask import SharedTasks, block_key, known_equal, stack_arrays
from petro2seis._xarray import chunks_of

_WORDS = {"mean": "mean", "std": "standard deviation"}
# Attributes that become coordinates where scenarios differ in them.
_FREQUENCIES = {
    "frequency": "frequency at which velocities and Q hold",
    "band_low": "lowest frequency at which exports hold Q constant",
    "band_high": "highest frequency at which exports hold Q constant",
}
_VALUES_AT_ONCE = 2**17  # that statistics are taken of, to keep their temporary arrays small
_ONE_EACH = "Put {scenario} in output.path, for one file each"


def stack(results: Mapping[str, xr.Dataset]) -> xr.Dataset:
    """The results along a leading dimension `scenario`."""
    (name, first), *others = results.items()
    if "scenario" in first.dims:
        raise InputError("the input has a dimension called scenario already. Rename it.")
    for other, result in others:
        if difference := _difference(first, result):
            remedy = ", or state the cube's origin and shape" if "spacing" in first.attrs else ""
            raise InputError(
                f"the scenarios {name} and {other} differ in {difference}, so cannot share one "
                f"result or its statistics. {_ONE_EACH}{remedy}."
            )
    every = list(results.values())
    stacked = first.drop_vars(list(first.data_vars))
    for key, variable in first.data_vars.variables.items():
        data = stack_arrays([result.variables[key].data for result in every])
        stacked[key] = xr.Variable(
            ("scenario", *variable.dims), data, variable.attrs, variable.encoding
        )
    if "active" in first.coords and not all(_shares(first, each, "active") for each in every):
        anywhere = da.stack([da.asarray(each["active"].data) for each in every]).any(axis=0)
        stacked = stacked.assign_coords(active=first["active"].variable.copy(data=anywhere))
    stacked.attrs = {k: v for k, v in first.attrs.items() if all(_has(e, k, v) for e in every)}
    for key, meaning in _FREQUENCIES.items():
        if key not in stacked.attrs and any(key in each.attrs for each in every):
            hertz = [each.attrs.get(key, np.nan) for each in every]
            facts = {"long_name": meaning, "units": "Hz"}
            stacked = stacked.assign_coords({key: ("scenario", hertz, facts)})
    return stacked.assign_coords(scenario=("scenario", list(results), {"long_name": "scenario"}))


def _has(result: xr.Dataset, key: str, value: object) -> bool:
    return key in result.attrs and bool(np.array_equal(result.attrs[key], value))  # type: ignore[arg-type]


def _shares(first: xr.Dataset, second: xr.Dataset, name: object) -> bool:
    """Those of one grid, or of copies of one, are told equal with nothing computed."""
    if name not in second.variables:
        return False
    one, other = first.variables[name], second.variables[name]
    are_lazy = chunks_of(one) and chunks_of(other)
    if are_lazy and one.dims == other.dims and known_equal(one.data, other.data):
        return True
    return bool(one.equals(other))


def _difference(first: xr.Dataset, second: xr.Dataset) -> str | None:
    if list(first.data_vars) != list(second.data_vars):
        return "their variables"
    if any(first.variables[name].sizes != second.variables[name].sizes for name in first.data_vars):
        return "their sizes or dates"
    for key in ("baseline", "time_to_top"):
        if first.attrs.get(key) != second.attrs.get(key):
            return key
    differing = (n for n in first.coords if n != "active" and not _shares(first, second, n))
    return next((f"the coordinate {name}" for name in differing), None)


def _reduce(statistics: Sequence[str], blocks: list[np.ndarray]) -> dict[str, np.ndarray]:
    """Of one block of every scenario. Only the cells that have a value in all are worked on."""
    known = ~reduce(np.logical_or, map(np.isnan, blocks))[0]
    cells, blocks = np.flatnonzero(known), [block.ravel() for block in blocks]
    results = {name: np.full(known.shape, np.nan, np.float32) for name in statistics}
    step = max(1, _VALUES_AT_ONCE // len(blocks))
    for start in range(0, len(cells), step):
        part = cells[start : start + step]
        reduced = _of_columns(statistics, np.stack([block.take(part) for block in blocks]))
        for name, result in results.items():
            result.put(part, reduced[name])
    return results


def _of_columns(statistics: Sequence[str], stored: np.ndarray) -> dict[str, np.ndarray]:
    with np.errstate(all="ignore"):
        values = stored.astype(np.float64)
        reduced = {"mean": values.mean(axis=0), "std": values.std(axis=0, ddof=1)}
        if levels := [name for name in statistics if name not in reduced]:
            by_cell = stored.T.copy()
            by_cell.sort()
            reduced |= {name: _percentile(by_cell, int(name.removeprefix("p"))) for name in levels}
    return reduced


def _percentile(ordered: np.ndarray, percent: int) -> np.ndarray:
    """Of each sorted row, linear between its values. numpy's own would search them again."""
    below, share = divmod((ordered.shape[1] - 1) * percent, 100)
    low = ordered[:, below].astype(np.float64)
    return low + (ordered[:, below + 1] - low) * (share / 100) if share else low


def statistics(stacked: xr.Dataset, wanted: Sequence[str]) -> dict[str, xr.Variable]:
    """vp_mean, vp_p10 and so on. A cell that is NaN in any scenario is NaN in these."""
    variables = {}
    for name, variable in stacked.data_vars.variables.items():
        is_code = name in OUTPUTS and OUTPUTS[str(name)].average is Average.thickest
        if name == "flags" or is_code or is_bearing(str(name)) or not wanted:
            continue
        data = variable.data
        count, *numblocks = data.numblocks
        arguments = {
            position: ([block_key(data, (n, *position)) for n in range(count)],)
            for position in np.ndindex(*numblocks)
        }
        # Cells wait here for the other scenarios. Of a cube, a whole date is in hand anyway.
        holds = {} if "spacing" in stacked.attrs else {data.name: data.nbytes}
        tasks = SharedTasks("statistics", _reduce, list(wanted), arguments, [data], holds)
        for statistic in wanted:
            reduced = tasks.array(statistic, statistic, np.float32, data.chunks[1:])
            word = _WORDS.get(statistic, f"{statistic[1:]}th percentile")
            text = f"{word} over the scenarios of {variable.attrs.get('long_name', name)}"
            attributes = {"long_name": text, "units": variable.attrs.get("units", "1")}
            attributes |= {k: v for k, v in variable.attrs.items() if k == "baseline"}
            mapping = {k: v for k, v in variable.encoding.items() if k == "grid_mapping"}
            variables[f"{name}_{statistic}"] = xr.Variable(
                variable.dims[1:], reduced, attributes, mapping
            )
    return variables
