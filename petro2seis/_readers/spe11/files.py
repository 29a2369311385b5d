"""Which files make one series of maps. Their names tell the case and the time."""

import os
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.errors import InputError, log

_MAP = re.compile(r"spe11([abc])_spatial_map_(\d{1,9}(?:\.\d+)?)([yh])\.csv", re.IGNORECASE)
_SECONDS = {"y": 365 * 86400, "h": 3600}


class MapFile(NamedTuple):
    """One map, and what its name says."""

    seconds: float
    """Since injection began."""
    case: str
    """A, B or C."""
    path: Path


class Series(NamedTuple):
    """The maps of one run in order of time, and the facies map if there is one."""

    maps: list[MapFile]
    facies: Path | None


def is_map(path: Path) -> bool:
    """Whether a file is named as a spatial map is."""
    return bool(_MAP.fullmatch(path.name))


def _map_file(path: Path) -> MapFile:
    ((case, count, unit),) = _MAP.findall(path.name)
    return MapFile(float(count) * _SECONDS[unit.lower()], case.upper(), path)


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def maps_of_pattern(pattern: Path) -> list[Path]:
    """The maps that a pattern matches, if they are several and lie in one folder."""
    if os.path.lexists(pattern) or not re.search(r"[*?[]", str(pattern)):
        return []
    from petro2seis._config.scenarios import matches  # most files open without the YAML library

    maps = [path for path in map(Path, matches(pattern)) if is_map(path)]
    return maps if len(maps) > 1 and len({path.parent for path in maps}) == 1 else []


def _maps_in(path: Path) -> list[Path]:
    if os.path.isdir(path):
        return [each for each in _listing(path) if is_map(each)]
    return [path] if is_map(path) and os.path.isfile(path) else maps_of_pattern(path)


def find_series(paths: Sequence[Path], wanted: bool | None) -> tuple[Series | None, list[Path]]:
    """The series that these folders, patterns and files name, and the paths that are left.

    `wanted` is input.spe11. Without it, a lone map is a plain table.
    """
    held = {path: [] if wanted is False else _maps_in(path) for path in paths}
    maps = list({os.path.abspath(each): each for own in held.values() for each in own}.values())
    if not maps:
        return None, list(paths)
    facies = [path for path in held if path.suffix.lower() == ".npy"]
    if len(maps) == 1 and maps[0] in held:
        if not wanted and not facies:
            log.info(f"{maps[0].name} is read as a table. For its series, set input.spe11: true.")
            return None, list(paths)
        case = _map_file(maps[0]).case
        maps = [path for path in _maps_in(maps[0].parent) if _map_file(path).case == case]
    if len(facies) > 1:
        raise InputError(f"{facies[0]} and {facies[1]} are both named: list one facies map")
    in_order = _checked(sorted(map(_map_file, maps)))
    name = f"spe11{in_order[0].case.lower()}_facies.npy"
    beside = [path for path in _listing(in_order[0].path.parent) if path.name.lower() == name]
    others = [path for path, own in held.items() if not own and path not in facies]
    return Series(in_order, next(iter(facies + beside), None)), others


def _checked(maps: list[MapFile]) -> list[MapFile]:
    for earlier, later in pairwise(maps):
        both = f"{earlier.path} and {later.path}"
        if earlier.case != later.case:
            raise InputError(
                f"{both} are of different SPE11 cases. Name the maps of one, as in "
                f"spe11{later.case.lower()}_spatial_map_*.csv."
            )
        if earlier.seconds == later.seconds:
            raise InputError(f"{both} are maps of the same time. Name the maps of one run.")
    if maps[0].case == "A":
        raise InputError(
            f"{maps[0].path} is of SPE11 case A, a laboratory tank 1.2 m high at the pressure of "
            "the air, which has no depth or burial to model. Cases B and C are read. To read one "
            "map as a plain table, name it alone and set input.spe11 to false."
        )
    return maps
