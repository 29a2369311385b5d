"""The density that a phase has in the simulator: as stored, or else from the run's tables."""

from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._base.variables import find_marked, find_name
from petro2seis._dask import cell_by_cell
from petro2seis._grid.axes import missing_dates
from petro2seis._grid.black_oil import PhaseTables, pvt_regions

STORED = {
    "water": ("WAT_DEN", "DENW", "MASDENW"),
    "oil": ("OIL_DEN", "DENO", "MASDENO"),
    "gas": ("GAS_DEN", "DENG", "MASDENG"),
}


class DensityRule(NamedTuple):
    """`function` takes the values of these arrays of the grid, and gives kg/m3."""

    arrays: list[str]
    function: Callable[..., np.ndarray]


def _scale(grid: xr.Dataset, name: str, unit: str, dates: Collection[str]) -> float:
    """The factor that takes an array to this unit. It must be there at these dates."""
    array = grid.variables[name]
    if lacking := sorted(set(missing_dates(array)) & set(dates)):
        raise InputError(f"no {name} at {lacking[0]}")
    if "unreadable" in array.attrs:
        raise InputError(f"no one {name}")
    stated = array.attrs.get("units")
    return linear(stated, unit)[0] if stated else 1


def _from_tables(tables: PhaseTables, scales: list[float], *blocks: np.ndarray) -> np.ndarray:
    pairs = zip(blocks, scales, strict=True)
    return tables.density(*(np.multiply(block, scale, dtype=float) for block, scale in pairs))


def _as_stored(scale: float, block: np.ndarray) -> np.ndarray:
    return np.multiply(block, scale, dtype=float)


def density_rule(grid: xr.Dataset, phase: str, dates: Collection[str] = ()) -> DensityRule:
    """Of oil, water or gas, from a source that has all these dates.

    Where there is none, the error completes the words "the input has".
    """
    named = (find_name(name, grid.variables) for name in STORED[phase])
    for stored in filter(None, [find_marked(f"{phase}_density", grid.variables), *named]):
        with suppress(InputError):  # in any other unit, it is no density
            scale = _scale(grid, stored, "kg/m3", dates)
            return DensityRule([stored], partial(_as_stored, scale))
    tables = PhaseTables(phase, pvt_regions(grid))
    try:
        if obstacle := tables.obstacle(grid):
            raise InputError(obstacle)
        scales = [_scale(grid, name, unit, dates) for name, unit in tables.arrays.items()]
    except InputError as error:
        raise InputError(f"no {STORED[phase][0]} for every date in use, and {error}") from None
    return DensityRule(list(tables.arrays), partial(_from_tables, tables, scales))


def simulated_density(grid: xr.Dataset, phase: str, dates: Collection[str] = ()) -> xr.Variable:
    """The `density_rule`, applied lazily to every cell."""
    rule = density_rule(grid, phase, dates)
    density: xr.Variable = xr.apply_ufunc(
        partial(cell_by_cell, rule.function),
        *(grid.variables[name].to_base_variable() for name in rule.arrays),
        dask="allowed",
        keep_attrs=False,
    )
    return density
