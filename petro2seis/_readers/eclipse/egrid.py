"""The global grid of an EGRID file, and its local refinements."""

from math import prod
from pathlib import Path
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, log, warn
from petro2seis._grid.corner_point import PillarGeometry
from petro2seis._readers.corner_point import length_unit, metres_in, to_map
from petro2seis._readers.eclipse.keywords import unit_of
from petro2seis._readers.eclipse.records import Record, by_grid, by_name, cut_short, index
from petro2seis._readers.limits import checked_shape, wrong_count
from petro2seis._readers.options import ReadOptions

_SHARED = ("FILEHEAD", "GRIDUNIT", "MAPUNITS", "MAPAXES")  # by all the grids of a file


class Egrid(NamedTuple):
    """What an EGRID file says about one of its grids."""

    geometry: PillarGeometry
    actnum: np.ndarray
    dual_porosity: bool
    unit: str
    coarse_groups: np.ndarray | None
    """CORSNUM: the number of the group that COARSEN put each cell in, or 0."""


class Refinement(NamedTuple):
    """A local grid, and the cells that it divides."""

    grid: Egrid
    parent: str
    """The name of another refinement, or '' for the global grid."""
    hosts: np.ndarray
    """The flat index in the parent of each cell's host."""


def _sized(record: Record, expected: int) -> Record:
    if record.length != expected:
        raise wrong_count(record.file.path, record.name, record.length, expected)
    return record


def has_refinements(path: Path) -> bool:
    """Whether an EGRID file holds local grids."""
    return any(record.name == "LGR" for record in index(path))


def _global_part(records: list[Record], path: Path) -> dict[str, Record]:
    names = [record.name for record in records]
    stop = next((at for at, name in enumerate(names) if name in ("ENDGRID", "LGR")), None)
    named = by_name(records[:stop])
    if "GRIDHEAD" in named and stop is None and "ACTNUM" not in named:
        raise cut_short(path, "before ENDGRID")
    for name in ("GRIDHEAD", "COORD", "ZCORN"):
        if name not in named:
            raise InputError(f"{path} has no {name}: it is truncated, or not a corner-point grid")
    return named


def check_orientation(words: list[str], path: Path) -> None:
    """GDORIENT can reverse the order of the cells, which no known exporter does."""
    if any(word in ("DEC", "UP") for word in words):
        raise InputError(
            f"{path}: GDORIENT {' '.join(words)} is not supported. "
            "Export the grid in the order INC INC INC DOWN."
        )


def read_egrid(path: Path, system: str | None, options: ReadOptions) -> Egrid:
    """Read the global grid. `system` is the run's unit system, if another file gives it."""
    return _grid(_global_part(index(path), path), path, system, options)


def read_refinements(
    path: Path, whole: Egrid, system: str | None, options: ReadOptions
) -> dict[str, Refinement] | None:
    """Those that are to replace their hosts, parents first. None if the file has none at all."""
    records = index(path)
    local = {name: by_name(own) for name, own in by_grid(records).items() if name}
    if local and options.grid.refinements is None:
        warn(
            f"{path.name} has {len(local)} local grid refinement(s). Only the global grid is read, "
            "with the values of the host cells. To read them, set input.grid.refinements: true."
        )
    if not local or not options.grid.refinements:
        return {} if local else None
    shared = {key: each for key, each in _global_part(records, path).items() if key in _SHARED}
    sizes, radial, found = {"": whole.actnum.size}, set(), {}
    for name, named in local.items():
        for key in ("GRIDHEAD", "COORD", "ZCORN", "HOSTNUM"):
            if key not in named:
                raise InputError(f"{path} is truncated or damaged: {name} has no {key}")
        parent = "".join(named["LGRPARNT"].words()[:1]) if "LGRPARNT" in named else ""
        if parent in radial or named["GRIDHEAD"].numbers()[26:27].any():
            log.info(f"the refinement {name} is radial, so its hosts are kept")
            radial.add(name)
            continue
        if parent not in sizes:
            raise InputError(f"{path} is damaged: {name} refines {parent}, which is not before it")
        grid = _grid(shared | named, path, system, options)
        sizes[name] = grid.actnum.size
        hosts = _sized(named["HOSTNUM"], sizes[name]).numbers().astype(np.int64) - 1
        if not 0 <= hosts.min() <= hosts.max() < sizes[parent]:
            raise InputError(
                f"{path} is damaged: HOSTNUM of {name} is not within the {sizes[parent]:,} cells "
                f"of {parent or 'the global grid'}"
            )
        found[name] = Refinement(grid, parent, hosts)
    return found


def _grid(named: dict[str, Record], path: Path, system: str | None, options: ReadOptions) -> Egrid:
    def words(name: str) -> list[str]:
        return [*(named[name].words() if name in named else []), "", ""]

    head = named["GRIDHEAD"].numbers()
    _, ny, nx = shape = checked_shape(head[1:4].tolist(), path)
    if len(head) > 26 and (head[24] > 1 or head[26] > 0):
        raise InputError(f"{path}: radial grids and grids of several reservoirs are not supported")
    check_orientation(words("GDORIENT")[:-2], path)
    unit = length_unit(words("GRIDUNIT")[0] or unit_of("DEPTH", system), path, options)
    metres = metres_in(unit, path)
    coord = _sized(named["COORD"], 6 * (ny + 1) * (nx + 1)).numbers()
    pillars = coord.astype(np.float64).reshape(ny + 1, nx + 1, 2, 3) * metres
    if "MAPAXES" in named and words("GRIDUNIT")[1] != "MAP":
        mapaxes = _sized(named["MAPAXES"], 6).numbers().astype(np.float64)
        pillars = to_map(
            pillars, mapaxes, path, options, map_unit=words("MAPUNITS")[0], grid_unit=unit
        )
    zcorn = _sized(named["ZCORN"], 8 * prod(shape))
    geometry = PillarGeometry(shape, pillars, zcorn.numbers, metres, zcorn.digest)
    dual = "FILEHEAD" in named and bool(named["FILEHEAD"].numbers()[5:6].any())
    if "ACTNUM" in named:
        actnum = _sized(named["ACTNUM"], prod(shape)).numbers().reshape(shape)
    else:
        actnum = np.full(shape, 3 if dual else 1, np.int8)
    groups = None
    if "CORSNUM" in named:
        groups = _sized(named["CORSNUM"], prod(shape)).numbers().reshape(shape)
    return Egrid(geometry, actnum, dual, unit, groups)
