"""The density that a phase has in the simulator: as stored, or else from the run's tables."""

from collections.abc import Collection
from contextlib import suppress

import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._base.variables import find_marked, find_name
from petro2seis._grid.axes import missing_dates
from petro2seis._grid.black_oil import PhaseTables, pvt_regions

STORED = {
    "water": ("WAT_DEN", "DENW", "MASDENW"),
    "oil": ("OIL_DEN", "DENO", "MASDENO"),
    "gas": ("GAS_DEN", "DENG", "MASDENG"),
}


def _in_unit(grid: xr.Dataset, name: str, unit: str, dates: Collection[str]) -> xr.Variable:
    array = grid.variables[name]
    if lacking := sorted(set(missing_dates(array)) & set(dates)):
        raise InputError(f"no {name} at {lacking[0]}")
    if "unreadable" in array.attrs:
        raise InputError(f"no one {name}")
    stated = array.attrs.get("units")
    return array.to_base_variable().astype(float) * (linear(stated, unit)[0] if stated else 1)


def simulated_density(grid: xr.Dataset, phase: str, dates: Collection[str] = ()) -> xr.Variable:
    """Of oil, water or gas, lazy and in kg/m3, from a source that has all these dates.

    Where there is none, the error completes the words "the input has".
    """
    named = (find_name(name, grid.variables) for name in STORED[phase])
    for stored in filter(None, [find_marked(f"{phase}_density", grid.variables), *named]):
        with suppress(InputError):  # in any other unit, it is no density
            return _in_unit(grid, stored, "kg/m3", dates)
    tables = PhaseTables(phase, pvt_regions(grid))
    try:
        if obstacle := tables.obstacle(grid):
            raise InputError(obstacle)
        arrays = [_in_unit(grid, name, unit, dates) for name, unit in tables.arrays.items()]
    except InputError as error:
        raise InputError(f"no {STORED[phase][0]} for every date in use, and {error}") from None
    density: xr.Variable = xr.apply_ufunc(
        tables.density, *arrays, dask="parallelized", output_dtypes=[float], keep_attrs=False
    )
    return density
