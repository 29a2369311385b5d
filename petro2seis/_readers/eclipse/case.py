"""A simulator case as one grid: geometry from EGRID, rock from INIT, states from restarts."""

from functools import partial
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, log, warn
from petro2seis._base.text import read_bytes
from petro2seis._dask import layers, lazy_array
from petro2seis._grid import black_oil
from petro2seis._grid.axes import absent_at, date_text
from petro2seis._grid.corner_point import CELL_DIMS, cell_coordinates
from petro2seis._readers.eclipse import keywords
from petro2seis._readers.eclipse.cells import ActiveCells, CellArray, is_unset, value_type
from petro2seis._readers.eclipse.coarse import one_a_group, value_holders
from petro2seis._readers.eclipse.egrid import Egrid, Refinement, read_egrid, read_refinements
from petro2seis._readers.eclipse.files import CaseFiles
from petro2seis._readers.eclipse.pvt import read_pvt
from petro2seis._readers.eclipse.records import NUMERIC, Record, by_grid, by_name, index
from petro2seis._readers.eclipse.refinements import Level, leaf_mesh
from petro2seis._readers.eclipse.restart import ReportStep, dates_of, read_header, read_steps
from petro2seis._readers.eclipse.tables import connate_water, lacks_pvt
from petro2seis._readers.lazy import source_files
from petro2seis._readers.limits import checked_shape, size_text, wrong_count
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.storage import gas_in_run, storage_attributes
from petro2seis._xarray import axis_of

Header = tuple[Path, np.ndarray]


def _unit_system(headers: list[Header]) -> str | None:
    for path, header in headers:
        if not 1 <= header[2] <= len(keywords.SYSTEMS):
            raise InputError(f"{path}: the unit system {header[2]} in INTEHEAD is unknown")
        if header[2] != headers[0][1][2]:
            raise InputError(f"{path} and {headers[0][0].name} have different unit systems")
    return keywords.SYSTEMS[headers[0][1][2] - 1] if headers else None


def _find_cells(
    files: CaseFiles, egrid: Egrid | None, init: dict[str, Record], headers: list[Header]
) -> ActiveCells:
    if egrid:
        nz, ny, nx = egrid.geometry.shape
        dual = egrid.dual_porosity or (
            bool(headers) and headers[0][1][10] == 2 * nz and _dual(init)
        )
        shape = (2 * nz if dual else nz, ny, nx)
    else:
        shape, dual = checked_shape(headers[0][1][8:11].tolist(), headers[0][0]), _dual(init)
    for path, header in headers:
        if tuple(header[8:11]) != shape[::-1]:
            raise InputError(
                f"{path} has a grid of {size_text(header[8:11].tolist())} cells, but "
                f"{files.results[0].name} has {size_text(shape[::-1])}. Are they from one run?"
            )
    porv = init.get("PORV")
    candidates = []
    if porv and porv.length == prod(shape):
        candidates.append(porv.numbers().reshape(shape) > 0)
    groups = None
    if egrid:
        halves = [egrid.actnum & 1, egrid.actnum & 2] if dual else [egrid.actnum]
        actnum = np.concatenate(halves) > 0
        candidates.append(actnum)
        if (groups := egrid.coarse_groups) is not None:
            if dual:
                groups = np.concatenate([groups, np.where(groups > 0, groups + groups.max(), 0)])
            candidates += [one_a_group(groups, mask) for mask in candidates]
    if not candidates:
        raise InputError(f"{files.init} has no PORV for every cell, so the EGRID file is needed")
    # ACTNUM can count cells that the simulator dropped, so pore volume has the first word.
    stored = next(
        (mask for mask in candidates if not headers or mask.sum() == headers[0][1][11]),
        candidates[0],
    )
    holders = None if groups is None else value_holders(groups, stored, actnum)
    cells = ActiveCells(stored, dual, porv, holders)
    for path, header in headers:
        if header[11] not in (cells.count, 0):
            raise InputError(
                f"{path} has {header[11]} active cells, but the grid has {cells.count}. "
                + ("Are the files from one run?" if init else "The case's INIT file is needed.")
            )
    return cells


def _dual(init: dict[str, Record]) -> bool:
    return "LOGIHEAD" in init and any(init["LOGIHEAD"].flags()[14:15])


def _is_cell_array(record: Record, cells: ActiveCells, when: str = "") -> bool:
    fits = record.kind in NUMERIC and record.length in (cells.count, cells.stored.size)
    if not fits and record.name in keywords.ESSENTIAL:
        raise wrong_count(record.file.path, record.name + when, record.length, cells.count)
    return fits and keywords.may_be_cell_array(record.name)


def _attributes(name: str, system: str | None) -> dict[str, Any]:
    unit = "1" if keywords.is_fraction(name) else keywords.unit_of(name, system)
    return {"units": unit} if unit else {}


def _absence(path: Path, name: str, date: str) -> str | None:
    """Simulators omit side arrays at some steps, which should not stop a whole grid loading."""
    return absent_at(path, name, date) if name in keywords.ESSENTIAL else None


def _states(
    steps: list[ReportStep], cells: ActiveCells, system: str | None
) -> dict[str, CellArray]:
    dates = [date_text(date) for date in dates_of(steps)]
    found: dict[str, dict[int, Record]] = {}
    for at, step in enumerate(steps):
        solution = step.records["STARTSOL"].start if "STARTSOL" in step.records else 0
        for name, record in step.records.items():
            if record.start > solution and _is_cell_array(record, cells, f" at {dates[at]}"):
                found.setdefault(name, {})[at] = record
    arrays = {}
    for name, present in found.items():
        records = [
            present.get(at) or _absence(step.path, name, dates[at]) for at, step in enumerate(steps)
        ]
        attrs = _attributes(name, system)
        if len(present) < len(steps):
            attrs["missing_dates"] = " ".join(
                date for at, date in enumerate(dates) if at not in present
            )
        dtype = value_type(next(iter(present.values())))
        arrays[name] = CellArray(partial(cells.read_date, records), dtype, attrs, set(present))
    return arrays


def _phases(headers: list[Header], names: set[str]) -> str | None:
    """INIT's word. Some simulators leave the item in a restart unset."""
    stated = keywords.phase_names(int(headers[0][1][14])) if headers else None
    return stated or ("oil water gas" if {"SOIL", "SWAT", "SGAS"} <= names else None)


def _initial_arrays(
    init: dict[str, Record], cells: ActiveCells, system: str | None
) -> dict[str, CellArray]:
    arrays = {}
    for name, record in init.items():
        is_saturation = name.startswith("S") and keywords.is_fraction(name)
        if not _is_cell_array(record, cells) or (name in keywords.OPTIONAL and is_unset(record)):
            continue
        read = partial(cells.read, record, is_saturation)
        if name == "SWL" and "SATNUM" in init and (connate := connate_water(init)) is not None:
            read = partial(cells.read_end_point, record, init["SATNUM"], connate)
        arrays[name] = CellArray(read, value_type(record), _attributes(name, system))
    return arrays


def _variable(
    array: CellArray, dates: int, shape: tuple[int, ...], chunks: tuple[int, ...]
) -> xr.Variable:
    dims: tuple[str, ...] = CELL_DIMS
    if array.dates:
        dims, shape, chunks = ("time", *dims), (dates, *shape), (1, *chunks)
    return xr.Variable(dims, lazy_array(array.read, shape, array.dtype, chunks), array.attrs)


def _levels(
    whole: Level,
    refinements: dict[str, Refinement],
    files: CaseFiles,
    inits: dict[str, dict[str, Record]],
    steps: list[ReportStep],
    system: str | None,
) -> list[Level]:
    """The global grid and then each refinement, with the arrays that the run wrote for it."""
    levels = {"": whole}
    tables = {name: record for name, record in inits[""].items() if name in ("TAB", "TABDIMS")}
    for name, (egrid, parent, hosts) in refinements.items():
        init = tables | inits.get(name, {})
        own_steps = [step._replace(records=step.refinements.get(name, {})) for step in steps]
        headed = [(files.init, init), *((step.path, step.records) for step in own_steps)]
        headers = [
            (path, read_header(named, path))
            for path, named in headed
            if path and "INTEHEAD" in named
        ]
        cells = _find_cells(files, egrid, init, headers)
        arrays = _initial_arrays(init, cells, system) | _states(own_steps, cells, system)
        levels[name] = Level(name, egrid.geometry, cells.active, arrays, levels[parent], hosts)
    return list(levels.values())


def read_case(files: CaseFiles, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """A run's grid, initial arrays and restart steps, as one lazy grid."""
    records = index(files.init) if files.init else []
    inits = {name: by_name(own) for name, own in by_grid(records).items()}
    init = inits[""]
    steps = read_steps(files.restarts, refined=bool(options.grid.refinements))
    headers = [(files.init, read_header(init, files.init))] if files.init else []
    headers += [(step.path, step.header) for step in steps]
    system = _unit_system(headers)
    egrid = refinements = None
    if files.egrid:
        egrid = read_egrid(files.egrid, system, options)
        refinements = read_refinements(files.egrid, egrid, system, options)
    cells = _find_cells(files, egrid, init, headers)
    if cells.dual_porosity and headers:
        if not cells.porv:
            raise InputError(f"{files.results[0]}: a dual-porosity run needs PORV from its INIT")
        warn(
            f"{files.results[0].name} is a dual-porosity run. Matrix and fracture porosities are "
            "added, and pressures and saturations are weighted by pore volume."
        )
    marks = init.get("AQUIFERN")
    if marks and _is_cell_array(marks, cells) and (count := cells.leave_out_aquifers(marks)):
        log.info(f"{count:,} cells of the run hold a numerical aquifer, and are inactive")
    active = cells.active
    formatted = any(read_bytes(path, 1) != b"\0" for path in files.results)
    chunks = active.shape if formatted else layers(active.shape, chunk_cells)

    arrays = _initial_arrays(init, cells, system) | _states(steps, cells, system)
    dates = {"time": axis_of("time", dates_of(steps))} if steps else {}
    if egrid and refinements:
        whole = Level("", egrid.geometry, active, arrays)
        levels = _levels(whole, refinements, files, inits, steps, system)
        ds = leaf_mesh(levels, len(steps), files.results[0], chunk_cells).assign_coords(dates)
    else:
        ds = xr.Dataset(
            {
                name: _variable(each, len(steps), active.shape, chunks)
                for name, each in arrays.items()
            },
            cell_coordinates(active, egrid.geometry if egrid else None, chunks) | dates,
        )
    phases = _phases(headers, set(arrays))
    stored_gas = gas_in_run(files.deck, arrays, "gas" in (phases or "") and lacks_pvt(init))
    regions = read_pvt(init, system, (phases or "").split())
    surface = regions[0].surface_density if regions else {}
    attrs = {
        "source_files": source_files(files.results),
        "source_format": "Eclipse",
        "unit_system": system,
        "length_unit": egrid.unit if egrid else None,
        "phases": phases,
        **storage_attributes(stored_gas),
        "oil_surface_density": surface.get("oil"),
        "gas_surface_density": surface.get("gas"),
        black_oil.ATTRIBUTE: regions and black_oil.to_text(regions),
    }
    if refinements is not None:
        attrs["refinements"] = "read" if options.grid.refinements else "left out"
    ds.attrs |= {key: value for key, value in attrs.items() if value}
    return ds
