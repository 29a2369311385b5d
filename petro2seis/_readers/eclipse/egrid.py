"""The global grid of an EGRID file."""

from math import prod
from pathlib import Path
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._grid.corner_point import PillarGeometry
from petro2seis._readers.corner_point import length_unit, metres_in, to_map
from petro2seis._readers.eclipse.keywords import unit_of
from petro2seis._readers.eclipse.records import Record, by_name, cut_short, index
from petro2seis._readers.limits import checked_shape, wrong_count
from petro2seis._readers.options import ReadOptions


class Egrid(NamedTuple):
    """What an EGRID file says about the global grid."""

    geometry: PillarGeometry
    actnum: np.ndarray
    dual_porosity: bool
    unit: str
    coarse_groups: np.ndarray | None
    """CORSNUM: the number of the group that COARSEN put each cell in, or 0."""


def _sized(record: Record, expected: int) -> Record:
    if record.length != expected:
        raise wrong_count(record.file.path, record.name, record.length, expected)
    return record


def _global_part(path: Path) -> dict[str, Record]:
    records = index(path)
    names = [record.name for record in records]
    if "LGR" in names:
        warn(
            f"{path.name} has {names.count('LGR')} local grid refinement(s). "
            "Only the global grid is read, with the values of the host cells."
        )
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
    named = _global_part(path)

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
    geometry = PillarGeometry(
        shape, pillars, _sized(named["ZCORN"], 8 * prod(shape)).numbers, metres
    )
    dual = "FILEHEAD" in named and bool(named["FILEHEAD"].numbers()[5:6].any())
    if "ACTNUM" in named:
        actnum = _sized(named["ACTNUM"], prod(shape)).numbers().reshape(shape)
    else:
        actnum = np.full(shape, 3 if dual else 1, np.int8)
    groups = None
    if "CORSNUM" in named:
        groups = _sized(named["CORSNUM"], prod(shape)).numbers().reshape(shape)
    return Egrid(geometry, actnum, dual, unit, groups)
