"""petro2seis.open_well"""

import os
from collections.abc import Iterable, Sequence
from math import isfinite, nan
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

import xarray as xr

from petro2seis._api.arguments import as_list
from petro2seis._base.caller import argument, for_caller
from petro2seis._base.errors import InputError
from petro2seis._base.wording import counted
from petro2seis._grid.result import files_behind
from petro2seis._grid.well import WellHead
from petro2seis._readers.open import checked_options
from petro2seis._readers.well.open import Placing, WellSource, read_well

HeadSource: TypeAlias = Sequence[float] | float | str
HeadSources: TypeAlias = HeadSource | Sequence[HeadSource | None] | None
SurveySources: TypeAlias = WellSource | Sequence[WellSource | None] | None

_HIGHEST_RIG = 9000  # m


def open_well(
    path: WellSource,
    *,
    survey: WellSource | None = None,
    head: HeadSource | None = None,
    **options: Any,
) -> xr.Dataset:
    """Open a well, and place its rows on the map and below sea level.

    Parameters
    ----------
    path
        A LAS or CSV log, a survey, a Petrel trace or an RMS well; or a DataFrame or Dataset.
    survey
        The path of the hole, in any of those forms. It has the measured depth, and either
        inclination and azimuth or positions.
    head
        The easting and northing of the well's top, and the height of the rig's zero above sea
        level, in metres. One number is that height alone. Default: as the files state.
    **options
        What the files leave unsaid, as for `open_grid`.

    Returns
    -------
    xarray.Dataset
        The logs along `row`, with their own names and units. The coordinate `depth` is below sea
        level, and `md`, `x` and `y` are there if they are known. All four are in metres.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> well = p2s.open_well("demo/well.csv")
    >>> float(well.md[0]), float(well.depth[0])
    (200.0, 175.0)
    """
    return read_well(path, survey, as_head(head), checked_options(options))


def as_head(head: HeadSource | None) -> WellHead | None:
    """From three numbers or from the datum alone, which may be text with commas."""
    if head is None:
        return None
    try:
        items = head.split(",") if isinstance(head, str) else as_list(head)
        numbers = [float(item) for item in items]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in (1, 3) or not all(map(isfinite, numbers)):
        raise InputError(
            f"{argument('head')} takes the easting, the northing and the height of the rig's zero "
            f"above sea level, or that height alone; not {head!r:.60}"
        )
    if abs(numbers[-1]) > _HIGHEST_RIG:
        raise InputError(
            f"{argument('head')}: no rig is {numbers[-1]:.10g} m above sea level. The datum comes "
            "last, in metres."
        )
    return WellHead(*numbers) if len(numbers) == 3 else WellHead(nan, nan, numbers[0])


def placings(count: int, survey: SurveySources, head: HeadSources) -> list[Placing]:
    """The survey and the head of each of several wells. None, or the word none, skips a well."""
    heads = as_list(head)
    if len(heads) == 3 and all(isinstance(item, Real) for item in heads):
        heads = [heads]
    lists = {"survey": as_list(survey), "head": heads}
    for keyword, items in lists.items():
        if items and len(items) != count:
            raise InputError(
                f"{argument(keyword)} has {counted(len(items), 'item')} for "
                f"{counted(count, 'well')}. Give one for each well, in the same order, with "
                f"{for_caller(python='None', command_line='none')} for a well that needs none."
            )
        lists[keyword] = [None if _is_none(item) else item for item in items] or [None] * count
    return [Placing(path, as_head(top)) for path, top in zip(*lists.values(), strict=True)]


def _is_none(item: object) -> bool:
    return isinstance(item, str) and item.lower() == "none"


def files_among(sources: Iterable[object]) -> list[Path]:
    """The files that these paths or opened Datasets are read from, which no output may replace."""
    files = []
    for source in sources:
        if isinstance(source, str | os.PathLike):
            files.append(Path(source).expanduser())
        elif isinstance(source, xr.Dataset):
            files += map(Path, files_behind(source))
    return files
