"""A result as a tie needs it, and the report's chapter on ties."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from petro2seis._base.errors import warn
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.states import baseline_index, dates_of, pick, pick_scenario
from petro2seis._readers.values import code_names
from petro2seis._report.origin import Origin
from petro2seis._report.page import Page
from petro2seis._report.subject import subject_of
from petro2seis._tie.misfit import HEADINGS, misfit_rows, opening, remarks, summary_of
from petro2seis._tie.picture import tie_sheet
from petro2seis._tie.tie import TiedModel


def model_to_tie(
    result: xr.Dataset, date: Any, scenario: str | int | None, grid: xr.Dataset | None = None
) -> TiedModel:
    """By default at the baseline, since most logs are run before production.

    The facies and the corners of cells come from the result's inputs, if those are still there.
    """
    dates = dates_of(result)
    if date is None and dates:
        date = dates[baseline_index(pick_scenario(result, scenario))]
    state = pick(result, date, scenario)
    if "config" not in result.attrs or "format_version" not in result.attrs:
        stored = state.variables.get("facies")
        names = {} if stored is None else code_names(stored.attrs)
        return TiedModel(state, grid, stored, {float(code): name for code, name in names.items()})
    subject = subject_of(result, date, None, scenario)
    origin, notes_before = Origin(subject), len(subject.notes)
    if grid is None and geometry_of(state).is_corner_point:
        grid = origin.corners()
    if facies := origin.facies():
        return TiedModel(state, grid, facies.codes, facies.names)
    for note in subject.notes[notes_before:]:
        warn(note)
    return TiedModel(state, grid, None, {})


def well_ties(page: Page, ties: Sequence[xr.Dataset]) -> None:
    """A picture and a table for each well."""
    if ties:
        page.chapter("Well ties")
    for tie in ties:
        summary = summary_of(tie)
        page.text(opening(summary))
        page.picture(tie_sheet(tie).finish())
        if summary["misfit"]:
            page.table(HEADINGS, misfit_rows(summary))
        page.text(*remarks(summary))
