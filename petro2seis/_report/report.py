"""From a result to the page of its report."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from petro2seis._plots.sheet import house_style
from petro2seis._report import pictures
from petro2seis._report.contents import Contents, contents_of
from petro2seis._report.flags import flags
from petro2seis._report.origin import Origin
from petro2seis._report.page import Page
from petro2seis._report.scan import Rule, Scan
from petro2seis._report.space import Space
from petro2seis._report.strain import compaction
from petro2seis._report.subject import Subject
from petro2seis._report.summary import checks, configuration, summary
from petro2seis._report.ties import well_ties
from petro2seis._report.views import Views
from petro2seis._run.result_budget import within_budget

_DRAWING = 120 * 10**6  # bytes, for matplotlib, the maps and the page
_RULES: dict[Rule, str] = {
    "pure": "",
    "touched": "No voxel lies wholly in the reservoir, so all that touch it count as reservoir.",
    "all": "Every voxel has some background in it, so the background is counted with the rest.",
}


def page_of(
    subject: Subject, through: tuple[float, float] | None, ties: Sequence[xr.Dataset] = ()
) -> Page:
    """The whole report. `through` is the map point where its sections cross."""
    title = str(subject.result.attrs.get("title") or "Seismic properties")
    page = Page(title, _subtitle(subject))
    origin = Origin(subject)
    with within_budget(subject.result, "report", _DRAWING + origin.nbytes), house_style():
        _fill(page, origin, through, ties)
    return page


def _subtitle(subject: Subject) -> str:
    attrs = subject.result.attrs
    history = str(attrs.get("history", "")).partition("\n")[0]
    return " · ".join(filter(None, [Path(attrs.get("result_file", "")).name, history]))


def _fill(
    page: Page, origin: Origin, through: tuple[float, float] | None, ties: Sequence[xr.Dataset]
) -> None:
    subject = origin.subject
    contents = contents_of(subject)
    scan, views = scan_of(subject, origin, contents), None
    if not subject.shape.is_log:  # whose tracks show the codes
        scan.release_codes()
        views = Views(Space(scan, origin, next(iter(contents.changes), None), through))
    checks(page, subject)
    summary(page, scan, contents)
    if scan.count and views:
        pictures.properties(page, views, contents)
        pictures.time_lapse(page, views, contents)
        compaction(page, views)
        pictures.scenarios(page, views, contents)
    elif scan.count and subject.shape.has(0):
        pictures.logs(page, scan, contents)
    if scan.count:
        pictures.distributions(page, scan, contents)
    well_ties(page, ties)
    flags(page, scan, origin, views)
    configuration(page, origin)


def scan_of(subject: Subject, origin: Origin, contents: Contents) -> Scan:
    """By the strictest rule that finds any reservoir."""
    facies = origin.facies()
    for rule, note in _RULES.items():
        if rule == "touched" and not facies:
            continue
        scan = Scan(subject, facies, contents.mapped, contents.sampled, rule).run()
        if scan.count or not scan.background.count:
            if note:
                subject.notes.append(note)
            break
    return scan
