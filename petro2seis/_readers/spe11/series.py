"""A run's maps as one grid, read a date at a time."""

from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._dask import Slices, layers, lazy_array
from petro2seis._grid.corner_point import CELL_DIMS
from petro2seis._readers.corner_point import cell_grid
from petro2seis._readers.elapsed import dates_after_start
from petro2seis._readers.lazy import OpenedFile, source_files
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.spe11.facies import CODE_NAMES, rock_of_cells
from petro2seis._readers.spe11.files import Series
from petro2seis._readers.spe11.geometry import EXTENTS, ReportingGrid, place_rows
from petro2seis._readers.spe11.rows import last_position, read_rows
from petro2seis._readers.storage import storage_attributes

_FORMAT = "SPE11"
# The columns after the coordinates, with their units and meanings.
_COLUMNS = {
    "pressure": ("Pa", "pore pressure"),
    "gas_saturation": ("1", "gas saturation"),
    "dissolved_co2": ("1", "mass fraction of CO2 in the liquid"),
    "water_in_gas": ("1", "mass fraction of water in the gas"),
    "GAS_DEN": ("kg/m3", "density of the gas"),
    "WAT_DEN": ("kg/m3", "density of the liquid"),
    "co2_mass": ("kg", "mass of CO2 in the cell"),
    "temperature": ("degC", "temperature"),
}
_LEAST_PRESSURE = 1e6  # Pa; the benchmark's are above 1.9e7


def _read_map(path: Path, case: str) -> tuple[ReportingGrid, np.ndarray]:
    """Its grid, and its values on (column, k, j, i)."""
    axes = len(EXTENTS[case])
    rows = read_rows(path, axes + len(_COLUMNS))
    grid, order = place_rows(rows[:, :axes], case, path)
    values = rows[:, axes:].T.astype(np.float32)[:, order]
    named = dict(zip(_COLUMNS, values, strict=True))
    named["dissolved_co2"][np.isnan(named["dissolved_co2"]) & (named["gas_saturation"] == 1)] = 0
    return grid, values


def _read_like(path: Path, grid: ReportingGrid, first: Path) -> np.ndarray:
    own, values = _read_map(path, grid.case)
    if not own.has_cells_of(grid):
        raise InputError(
            f"{path} has a grid of {own}, but {first.name} has {grid}. The maps of a series "
            "must share one grid. Are they from one run?"
        )
    return values


def _read_date(
    files: list[OpenedFile], grid: ReportingGrid, active: np.ndarray, block: Slices
) -> np.ndarray:
    file = files[block[0].start]
    file.check_unchanged()
    return np.where(active, _read_like(file.path, grid, files[0].path), np.nan)[None][:, *block[1:]]


def _active_cells(values: np.ndarray, path: Path) -> np.ndarray:
    """Simulators that leave out the rock without pores report gaps or zeros there."""
    pressure, saturation = values[:2]
    active = (pressure > 0) & ~np.isnan(saturation)
    by_layer = [
        np.median(layer[own]) for layer, own in zip(pressure, active, strict=True) if own.any()
    ]
    if not by_layer:
        raise InputError(f"{path} has no cell with both a pressure and a gas saturation")
    if max(by_layer) < _LEAST_PRESSURE:
        raise InputError(f"{path}: a pressure of {max(by_layer):g} is not in Pa, as SPE11 asks")
    if by_layer[0] > by_layer[-1]:
        raise InputError(
            f"{path}: its pressure rises with z, so the map is upside down. In SPE11, z counts up "
            "from the base: replace it by 1200 - z."
        )
    return active


def read_series(series: Series, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """The first map is read now. Of the others only the end is, unless it looks different."""
    first, paths = series.maps[0], [each.path for each in series.maps]
    grid, values = _read_map(first.path, first.case)
    active = _active_cells(values, first.path)
    files, axes = [OpenedFile.of(path) for path in paths], len(grid.size)
    ends = [last_position(file, axes + len(_COLUMNS), axes) for file in files]
    for path, end in zip(paths, ends, strict=True):
        if end != ends[0]:
            _read_like(path, grid, first.path)

    rock = rock_of_cells(series.facies, grid) if series.facies else {}
    arrays = {name: (np.where(active, own, np.nan), {"units": "1"}) for name, own in rock.items()}
    chunks = layers(grid.shape, chunk_cells)
    ds = cell_grid(arrays, active, grid.in_the_earth(), chunks)
    if rock:
        ds["facies"].attrs |= CODE_NAMES
    # One task parses a file for all its columns.
    read = partial(_read_date, files, grid, active)
    states = lazy_array(read, (len(files), *values.shape), np.float32, (1, *values.shape))
    for at, (name, (unit, meaning)) in enumerate(_COLUMNS.items()):
        attrs = {"units": unit, "long_name": meaning}
        ds[name] = xr.Variable(("time", *CELL_DIMS), states[:, at].rechunk((1, *chunks)), attrs)
    seconds = [each.seconds for each in series.maps]
    dates = dates_after_start(seconds, options, first.path.name).astype("datetime64[s]")
    return ds.assign_coords(time=dates).assign_attrs(
        source_files=source_files(filter(None, [*paths, series.facies])),
        source_format=_FORMAT,
        phases="water gas",
        gas="co2",
        **storage_attributes("CO2"),
    )


def warn_without_facies(grid: xr.Dataset) -> None:
    """For those who look at a series, or start a configuration for it."""
    if grid.attrs.get("source_format") == _FORMAT and "facies" not in grid:
        warn(
            "SPE11 maps hold no porosity, and no facies map is beside them. Put the organisers' "
            "spe11b_facies.npy or spe11c_facies.npy in their folder, or name it after them."
        )
