"""GRDECL files and decks as one grid."""

from collections.abc import Sequence
from math import prod
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._dask import layers
from petro2seis._grid.corner_point import CELL_DIMS, PillarGeometry
from petro2seis._readers.corner_point import cell_grid, length_unit, mask_gaps, metres_in, to_map
from petro2seis._readers.deck.arrays import FROM_THE_TOP, Arrays, number
from petro2seis._readers.deck.geometry import corners
from petro2seis._readers.deck.pore_volume import holds_rock
from petro2seis._readers.deck.statements import (
    EDITS,
    GEOMETRY,
    SECTIONS,
    STANDARD_NAMES,
    Deck,
    Statement,
    is_cell_keyword,
)
from petro2seis._readers.eclipse.egrid import check_orientation, has_refinements, read_egrid
from petro2seis._readers.eclipse.keywords import SYSTEMS, unit_of
from petro2seis._readers.lazy import source_files, unreadable
from petro2seis._readers.limits import MAX_DECK_CELLS, ShapeNeeded, checked_shape, size_text
from petro2seis._readers.options import ReadOptions, assume
from petro2seis._readers.storage import gas_in_deck, storage_attributes

Named = dict[str, Statement]

_ALWAYS_NEEDED = {"PORO", "NTG", "ACTNUM", *FROM_THE_TOP, *GEOMETRY}
_UNSUPPORTED = {
    "DUALPORO": "dual porosity",
    "DUALPERM": "dual permeability",
    "RADIAL": "a radial grid",
    "SPIDER": "a radial grid",
    "INRAD": "a radial grid",
    "ADDZCORN": "ADDZCORN",
    "EQLZCORN": "EQLZCORN",
}
_LONGEST_SETTING = 20  # values


def _words(named: Named, keyword: str) -> list[str]:
    items = named[keyword].records[0] if keyword in named else []
    return [(item or "").upper() for item in [*items, *[None] * 6]]


def _unit_system(named: Named) -> str | None:
    stated = [name for name in SYSTEMS if name in named or name == _words(named, "FILEUNIT")[0]]
    if len(stated) > 1:
        raise InputError(f"{named[stated[0]].where}: both {' and '.join(stated)} are stated")
    if stated:
        return stated[0]
    return "METRIC" if "RUNSPEC" in named else None


def _shape(
    statements: list[Statement], path: Path, options: ReadOptions, other: Sequence[int] | None
) -> tuple[int, int, int]:
    sizes = {}
    for each in statements:
        if each.name in ("DIMENS", "SPECGRID"):
            where = f"{each.where}: {each.name}"
            items = [*each.records[0], *[None] * 5]
            sizes[tuple(int(number(item, where)) for item in items[:3])] = where
            if each.name == "SPECGRID" and (items[4] or "").upper() == "T":
                raise InputError(f"{where}: radial grids are not supported")
    if options.grid.shape:
        sizes[options.grid.shape] = "input.grid.shape"
    if len(sizes) > 1:
        listed = "; ".join(f"{where} has {size_text(size)}" for size, where in sizes.items())
        raise InputError(f"the grid sizes differ: {listed}")
    if sizes or other:
        return checked_shape(next(iter(sizes), (other or ())[::-1]), path, MAX_DECK_CELLS)
    counts = [each.runs.count for each in statements if each.runs and each.name not in GEOMETRY]
    if not any(counts):
        raise InputError(f"{path} has neither a grid size (SPECGRID or DIMENS) nor a property")
    raise ShapeNeeded(path, max(counts))


def _meant_for_cells(count: int, cells: int, whole_deck: bool) -> bool:
    """Whether an unknown keyword is an array, be it of the wrong length, or else a setting."""
    long, near = count > _LONGEST_SETTING, count >= max(3, cells / 2)
    return count == cells or ((long and near) if whole_deck else (long or near))


def _build(decks: list[Deck], arrays: Arrays, whole_deck: bool) -> dict[str, str]:
    """Carry out the statements. Returns each array's name as the file spells it."""
    spellings: dict[str, str] = {}
    first: dict[str, tuple[Deck, str]] = {}
    for deck in decks:
        arrays.box = arrays.whole
        for each in deck.statements:
            name = each.name.upper()
            if name in SECTIONS or name == "ENDBOX":
                arrays.box = arrays.whole
            elif name == "BOX":
                arrays.box = arrays.parse_box(each.records[0], arrays.whole, f"{each.where}: BOX")
            elif EDITS.fullmatch(name):
                arrays.edit(each)
            elif each.runs and name not in GEOMETRY:
                cells = prod(arrays.box_shape)
                if is_cell_keyword(name) or _meant_for_cells(each.runs.count, cells, whole_deck):
                    owner, where = first.setdefault(name, (deck, each.where))
                    if owner is not deck and arrays.box == arrays.whole:
                        raise InputError(f"{name} is given twice: in {where}, and in {each.where}")
                    arrays.assign(each)
                    if whole_deck or arrays.box != arrays.whole:  # else a gap is one in the data
                        arrays.copy_down(name)
                    spellings[name] = each.name
    return spellings


def _sense(zcorn: np.ndarray, layer_count: int, path: Path, options: ReadOptions) -> int:
    """-1 for a grid that was exported with elevations, against the format's rule."""
    if options.grid.z == "down":
        return 1
    if zcorn.max() <= 0 and zcorn.min() < 0:
        if not options.grid.z:
            message = f"{path.name} has only negative depths, which are read as elevations."
            assume("grid.z", "up", f"{message} Set input.grid.z to up or down.")
        return -1
    tops, bases = zcorn.reshape(layer_count, 2, -1).swapaxes(0, 1)
    if np.count_nonzero(bases < tops) <= np.count_nonzero(bases > tops):
        return 1  # z: up is then meant for another of the input's files
    if options.grid.z:
        return -1
    raise InputError(
        f"{path}: ZCORN falls from each cell's top to its base, so it could hold elevations, or "
        "depths from the bottom layer up. Set input.grid.z to up or down."
    )


def _geometry(
    named: Named, arrays: Arrays, path: Path, options: ReadOptions, system: str | None
) -> tuple[PillarGeometry | None, str | None]:
    if "GDFILE" in named:
        grid_file = Path(str(named["GDFILE"].records[0][0]))
        egrid = read_egrid(grid_file, system, options)
        if has_refinements(grid_file):
            warn(f"{grid_file.name} has local grid refinements, which a deck is read without")
        if egrid.geometry.shape != arrays.shape:
            raise InputError(f"{named['GDFILE'].where}: GDFILE has a grid of another size")
        arrays.values.setdefault("ACTNUM", egrid.actnum)
        return egrid.geometry, egrid.unit
    found = corners(named, arrays, path)
    if found is None:
        return None, None
    check_orientation(_words(named, "GDORIENT")[:5], path)
    stated, frame = _words(named, "GRIDUNIT")[:2]
    unit = length_unit(stated or unit_of("DEPTH", system), path, options)
    metres = metres_in(unit, path)
    down = _sense(found[1], arrays.shape[0], path, options)
    pillars = found[0] * metres * (1, 1, down)
    if any(_words(named, "MAPAXES")) and frame != "MAP":
        where = f"{named['MAPAXES'].where}: MAPAXES"
        points = np.array([number(item, where) for item in _words(named, "MAPAXES")[:6]])
        map_unit = _words(named, "MAPUNITS")[0]
        pillars = to_map(pillars, points, path, options, map_unit=map_unit, grid_unit=unit)
    return PillarGeometry(arrays.shape, pillars, found[1].__getitem__, metres * down), unit


def _with_faults(ds: xr.Dataset, arrays: Arrays, chunks: tuple[int, ...]) -> xr.Dataset:
    for name, message in arrays.faults.items():
        if name in STANDARD_NAMES:  # left out, it would give way to another alias unnoticed
            values = unreadable(message, arrays.shape, chunks)
            ds[name] = xr.Variable(CELL_DIMS, values, {"unreadable": message})
        else:
            warn(f"{name} is left out. {message}")
    return ds


def _phases(named: Named) -> str:
    stated = {*named, *(("WATER", "GAS") if "GASWAT" in named else ())}
    return " ".join(name for name in ("oil", "water", "gas") if name.upper() in stated)


def read_decks(
    paths: Sequence[Path],
    options: ReadOptions,
    chunk_cells: int,
    shape: Sequence[int] | None,
    system_beside: str | None = None,
) -> xr.Dataset:
    """The files in turn, as if one deck included them.

    `shape` and `system_beside` are the size and the unit system of files that they are merged with.
    """
    decks, path = [Deck(path) for path in paths], paths[0]
    statements = [each for deck in decks for each in deck.statements]
    named = {each.name: each for each in statements}
    for keyword, what in _UNSUPPORTED.items():
        if keyword in named:
            raise InputError(
                f"{named[keyword].where}: a deck with {what} is not supported. "
                "Use the EGRID and INIT files that the simulator writes from it."
            )
    # The second item of GRIDOPTS decides which array a region number refers to by default.
    region = "FLUXNUM" if _words(named, "GRIDOPTS")[1] in ("", "0") else "MULTNUM"
    arrays = Arrays(_shape(statements, path, options, shape), region)
    spellings = _build(decks, arrays, whole_deck=bool(SECTIONS & set(named)))
    if needed := _ALWAYS_NEEDED & set(arrays.faults):
        raise InputError(arrays.faults[min(needed)])
    system, cells = _unit_system(named), {}
    # The user's word on a length unit comes before that of another file.
    for_lengths = system or (None if options.grid.length_unit else system_beside)
    geometry, unit = _geometry(named, arrays, path, options, for_lengths)
    active = arrays.values["ACTNUM"] > 0 if "ACTNUM" in arrays.values else None
    # In a geomodel's export, a cell without pores is rock all the same.
    if "RUNSPEC" in named and not (rock := holds_rock(arrays, statements, geometry, system)).all():
        active = rock if active is None else active & rock
    arrays.values.pop("ACTNUM", None)
    mask_gaps(arrays.values, active, " or ".join(each.name for each in paths), options)
    lengths = unit or _words(named, "GRIDUNIT")[0]
    for name, values in arrays.values.items():
        is_length = unit_of(name, "METRIC") == "m"
        units = lengths if is_length and lengths else unit_of(name, system)
        if name not in arrays.faults:
            cells[spellings.get(name, name)] = (values, {"units": units} if units else {})
    chunks = layers(arrays.shape, chunk_cells)
    attrs = {
        "source_files": source_files(
            [*(file for deck in decks for file in deck.visits)]
            + [Path(str(each.records[0][0])) for each in statements if each.name == "GDFILE"]
        ),
        "source_format": "GRDECL",
        "unit_system": system,
        "length_unit": unit,
        "stored_z": "up" if geometry and geometry.metres < 0 else None,
        "phases": _phases(named),
        **storage_attributes(gas_in_deck(named)),
    }
    ds = _with_faults(cell_grid(cells, active, geometry, chunks), arrays, chunks)
    return ds.assign_attrs({key: value for key, value in attrs.items() if value})
