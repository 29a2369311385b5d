"""A typical cell of a facies, and the spread of each input around it."""

from dataclasses import replace
from math import ceil, prod
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.caller import command
from petro2seis._base.errors import InputError, raise_all
from petro2seis._calibrate.forward import Forward
from petro2seis._chain.inputs import DEPTH, ColumnLoad, Inputs
from petro2seis._config.config import Config

INPUT = "input.variables."
_MOST_CELLS = 200_000


class Typical(NamedTuple):
    """The cell from which a sensitivity starts."""

    grid: xr.Dataset  # the cell alone, with no dates
    text: str
    values: dict[str, float]  # of every key that has an effect
    varying: set[str]  # the keys that are not one number everywhere
    spreads: dict[str, tuple[float, float]]  # P10 and P90 of the inputs


def _thinned(config: Config, inputs: Inputs, names: list[str]) -> Forward:
    """Every nth column of a large grid, at one date. A mesh has its columns only as a whole."""
    grid = inputs.grid.isel({inputs.time: 0}, drop=True) if inputs.time else inputs.grid
    grid = grid.assign_coords(inputs.indices())  # or they would count the columns that are left
    dims = max((array.dims for array in grid.data_vars.values()), key=len, default=())
    vertical = inputs.vertical.dim if inputs.vertical else None
    across = [dim for dim in dims if dim != vertical] or dims
    excess = prod(grid.sizes[dim] for dim in dims) / _MOST_CELLS
    step = ceil(excess ** (1 / len(across))) if across and not inputs.geometry.is_mesh else 1
    kept = dict.fromkeys(across, slice(None, None, step))

    def load() -> ColumnLoad:
        return ColumnLoad(*(part.isel(kept, missing_dims="ignore") for part in inputs.load))

    undated = config.input.model_copy(update={"dates": None, "baseline": "first"})
    config, weigh = replace(config, input=undated), load if inputs.weigh else None
    return Forward(config, grid.isel(kept), names, inputs.title, weigh=weigh)


def typical_cell(config: Config, dated: Inputs, facies: str, names: list[str]) -> Typical:
    """The real cell nearest the facies' medians, so that its inputs belong together."""
    raise_all(dated.faults)
    field = _thinned(config, dated, names)
    outcome = field.run()
    cells = field.facies() == facies
    sound = np.flatnonzero(cells & np.isfinite(outcome.properties["vp"]))
    if not sound.size:
        problem = (
            f"has a result. `{command('check')}` says why" if cells.any() else "is in the input"
        )
        raise InputError(f"no cell of the facies {facies} {problem}.")
    terms = {key: term for key, (term, _) in field.builder.records[facies].keys.items()}
    values = {key: array[sound] for key, array in field.evaluate(terms).items()}
    spreads, distance = {}, np.zeros(sound.size)
    for key, array in values.items():
        if key.startswith(INPUT) and np.isfinite(array).any():
            low, median, high = np.nanpercentile(array, [10, 50, 90]).tolist()
            spreads[key] = low, high
            distance += np.nan_to_num((array - median) / (high - low or np.nanstd(array) or 1)) ** 2
    best = int(distance.argmin())
    varying = {key for key, term in terms.items() if not isinstance(term, float)}
    cell, text = _cell(field, int(sound[best]))
    when = f" on {dated.dates[0]}" if dated.time else ""
    at_cell = {key: float(array[best]) for key, array in values.items()}
    return Typical(cell, text + when, at_cell, varying, spreads)


def _cell(field: Forward, index: int) -> tuple[xr.Dataset, str]:
    """As a table of one row."""
    inputs, layout = field.inputs, field.block.layout
    at = dict(zip(layout.dims, np.unravel_index(index, layout.shape), strict=True))
    columns = {}
    for source in field.builder.fields:
        variable = inputs.variable(source).isel(at, missing_dims="ignore")
        name = "depth" if source.name == DEPTH else source.name
        columns[name] = xr.Variable("row", variable.values.reshape(1), variable.attrs)
    cell = xr.Dataset(columns, {"row": [0]}, inputs.grid.attrs)
    if not inputs.grid.data_vars:
        return cell, "the values in the configuration"
    return cell, f"a typical cell of {inputs.title}"
