"""petro2seis.report"""

import datetime
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._api.arguments import PathLike, ResultSource, as_list, as_result
from petro2seis._api.open_well import HeadSources, SurveySources, files_among, placings
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.target import check_target, replacing
from petro2seis._grid.result import files_behind, name_of
from petro2seis._readers.well.open import WellSource, read_well
from petro2seis._report.report import page_of
from petro2seis._report.subject import subject_of
from petro2seis._report.ties import model_to_tie
from petro2seis._seismic.wavelets import wavelet_of
from petro2seis._tie.tie import tie_well


def report(
    result: ResultSource,
    output: PathLike | None = None,
    *,
    date: str | float | datetime.date | np.datetime64 | None = None,
    baseline: str | float | datetime.date | np.datetime64 | None = None,
    scenario: str | int | None = None,
    through: Sequence[float] | None = None,
    wells: WellSource | Sequence[WellSource] = (),
    survey: SurveySources = None,
    head: HeadSources = None,
    overwrite: bool = False,
) -> Path:
    """Draw a result as one HTML file that needs no network.

    It has maps and sections, time-lapse changes, histograms by facies, crossplots, the flagged
    cells and the configuration.

    Parameters
    ----------
    result
        The path of a result, or its Dataset. A lazy one is computed several times over,
        so write a large one first.
    output
        The HTML file. Default: beside the result's file; a Dataset needs one.
    date
        The date to draw, "first" or "last". Default: the last.
    baseline
        The date that changes start from. Default: as in the run.
    scenario
        The scenario to draw, by name or by position from 0. Default: the first.
    through
        The easting and northing where the sections cross. Default: where most changes.
    wells
        Wells to tie at the baseline, as `tie` does by default.
    survey, head
        The wells' surveys and heads, given as for `open_well`, with one item for each well. None
        skips a well.
    overwrite
        Whether to replace an existing report.

    Returns
    -------
    The path of the report.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> p2s.report("demo/field.nc", "crest.html", through=(452900, 6781600)).name
    'crest.html'
    """
    point = None if through is None else _map_point(through)
    sources = as_list(wells)
    places = placings(len(sources), survey, head)
    well_files = files_among([*sources, *(place.survey for place in places)])
    with as_result(result) as opened:
        if output is None:
            if isinstance(result, xr.Dataset):
                raise InputError(
                    "a Dataset has no file to put the report beside. "
                    f"Give {argument('output', 'report.html')}."
                )
            output = Path(result).with_suffix(".html")
        path = check_target(
            output, overwrite=overwrite, inputs=[*files_behind(opened), *well_files]
        )
        subject = subject_of(opened, date, baseline, scenario)
        if point and subject.shape.is_log:
            raise InputError(
                f"{name_of(opened)} has no map to place sections on. "
                f"Leave out {argument('through')}."
            )
        ties = []
        if sources:
            model = model_to_tie(
                opened, baseline, subject.shown.scenario if subject.scenarios else None
            )
            for source, place in zip(sources, places, strict=True):
                ties.append(tie_well(model, read_well(source, *place), wavelet_of("ricker:30")))
        page = page_of(subject, point, ties)
    with replacing(path) as draft:
        draft.write_bytes(page.html())
    return path


def _map_point(through: Sequence[float]) -> tuple[float, float]:
    try:
        east, north = np.array(through, float)
        return float(east), float(north)
    except (TypeError, ValueError):
        raise InputError(
            f"{argument('through', through)} must be two numbers: an easting and a northing"
        ) from None
