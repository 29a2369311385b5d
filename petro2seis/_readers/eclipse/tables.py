"""What the tables in an INIT file tell."""

import numpy as np

from petro2seis._base.units import linear
from petro2seis._readers.eclipse.keywords import unit_of
from petro2seis._readers.eclipse.records import Record


def _layout(init: dict[str, Record], items: slice) -> list[int]:
    """Items of TABDIMS: where tables start in TAB, from 1, and their sizes. Zeros if unknown."""
    if "TAB" not in init or "TABDIMS" not in init or init["TABDIMS"].length < items.stop:
        return [0] * (items.stop - items.start)
    return init["TABDIMS"].numbers()[items].tolist()


def surface_densities(init: dict[str, Record], system: str | None) -> dict[str, float]:
    """Of the first PVT region, in kg/m3. Only black-oil runs keep them at this place."""
    start, regions = _layout(init, slice(18, 20))
    if start < 1 or regions < 1 or start + 2 * regions > init["TAB"].length:
        return {}
    table = init["TAB"].numbers(slice(start - 1, start + 2 * regions))
    oil, water, gas = table[::regions] * linear(unit_of("DENO", system) or "", "kg/m3")[0]
    if not (950 < water < 1300 and gas < 10):
        return {}
    return {"oil_surface_density": float(oil), "gas_surface_density": float(gas)}


def lacks_pvt(init: dict[str, Record]) -> bool:
    """Whether OPM Flow marked all PVT tables as absent, as it does in a storage run."""
    return set(_layout(init, slice(1, 20))) == {1}


def connate_water(init: dict[str, Record]) -> np.ndarray | None:
    """The first water saturation of each saturation region's table."""
    start, rows, tables = _layout(init, slice(20, 23))
    if min(start, rows, tables) < 1 or start - 1 + rows * tables > init["TAB"].length:
        return None
    saturations = init["TAB"].numbers(slice(start - 1, start - 1 + rows * tables))
    first, second = saturations[::rows], saturations[1::rows]
    is_table = rows > 1 and ((first >= 0) & (first < second) & (second <= 1)).all()
    return first if is_table else None
