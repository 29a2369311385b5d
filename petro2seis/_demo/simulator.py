"""The demo's field as the files of a black-oil simulator, in metric units."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._demo.field import CELL, SAND

Record = tuple[str, np.ndarray]

_DISSOLVED_GAS = 35.0  # Sm3/Sm3, as in field.yaml
_METRIC, _OIL_WATER_GAS = 1, 7  # codes in INTEHEAD


def grid_records(field: xr.Dataset) -> Iterator[Record]:
    """The EGRID file. As in most runs, the shale is inactive."""
    head = np.zeros(100, int)
    head[:4] = 1, *field.facies.shape[::-1]
    yield _record("FILEHEAD", np.pad([3, 2007], (0, 98)))
    yield "GRIDUNIT", np.array([b"METRES  ", b"MAP     "])
    yield _record("GRIDHEAD", head)
    yield _record("COORD", field.pillars.values)
    yield _record("ZCORN", field.corner_depth.values)
    yield _record("ACTNUM", _active(field).astype(int))
    yield _record("ENDGRID", np.empty(0, int))


def static_records(field: xr.Dataset) -> Iterator[Record]:
    """The INIT file. A simulator knows nothing of clay."""
    active = _active(field)
    yield _header(field.isel(time=0))
    yield _record("PORV", active * field.porosity.values * np.prod(CELL))
    yield _record("PORO", field.porosity.values[active])
    yield _record("PERMX", field.permeability.values[active])
    yield _record("SWL", field.irreducible_water_saturation.values[active])


def restart_records(field: xr.Dataset) -> Iterator[Record]:
    """The UNRST file, with one step a date."""
    active = _active(field)
    for step in range(field.sizes["time"]):
        state = field.isel(time=step)
        yield _record("SEQNUM", np.array([step]))
        yield _header(state)
        yield _record("PRESSURE", state.pore_pressure.values[active])
        yield _record("SWAT", state.water_saturation.values[active])
        yield _record("SGAS", state.gas_saturation.values[active])
        yield _record("RS", np.full(active.sum(), _DISSOLVED_GAS))


def _active(field: xr.Dataset) -> np.ndarray:
    return np.asarray(field.facies.values == SAND)


def _header(state: xr.Dataset) -> Record:
    date = pd.Timestamp(state.time.item())
    items = np.zeros(411, int)
    items[2], items[14] = _METRIC, _OIL_WATER_GAS
    items[8:12] = *state.facies.shape[::-1], _active(state).sum()
    items[64:67] = date.day, date.month, date.year
    return _record("INTEHEAD", items)


def _record(keyword: str, values: np.ndarray) -> Record:
    return keyword.ljust(8), values.ravel().astype("f4" if values.dtype.kind == "f" else "i4")
