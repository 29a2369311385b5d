"""petro2seis.open_well"""

from collections.abc import Sequence
from math import isfinite, nan
from typing import Any, TypeAlias

import xarray as xr

from petro2seis._api.arguments import as_list
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._grid.well import WellHead
from petro2seis._readers.open import checked_options
from petro2seis._readers.well.open import WellSource, read_well

HeadSource: TypeAlias = Sequence[float] | float | str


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
    >>> well = petro2seis.open_well("w1.las", survey="w1_survey.csv", head=(452900, 6781600, 25))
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
    return WellHead(*numbers) if len(numbers) == 3 else WellHead(nan, nan, numbers[0])
