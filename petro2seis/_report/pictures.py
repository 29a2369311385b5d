"""The chapters of pictures."""

from collections.abc import Sequence

from petro2seis._plots.looks import is_q
from petro2seis._report import charts
from petro2seis._report.contents import Contents
from petro2seis._report.logs import tracks
from petro2seis._report.page import Page
from petro2seis._report.quantities import DrawnQuantity
from petro2seis._report.scan import Scan
from petro2seis._report.subject import StateIndex
from petro2seis._report.summary import units_of
from petro2seis._report.views import SmallMap, Views

_IN_FULL = 3  # changes that get sections as well as a map
_TRACKS = 6


def logs(page: Page, scan: Scan, contents: Contents) -> None:
    """Tracks, with the baseline and the other scenarios underneath."""
    subject = scan.subject
    others: dict[str, StateIndex] = {}
    if subject.baseline:
        others[subject.dates[subject.baseline.date]] = subject.baseline
    others |= {subject.scenarios[e.state.scenario]: e.state for e in contents.between_scenarios}
    page.chapter("Logs")
    page.picture(tracks(scan, contents.properties, others))
    for start in range(0, len(contents.extras), _TRACKS):
        page.picture(tracks(scan, contents.extras[start : start + _TRACKS], others))


def properties(page: Page, views: Views, contents: Contents) -> None:
    """A map and sections of each variable."""
    scan, space = views.scan, views.space
    page.chapter("Maps and sections")
    sentences = ["Colour scales span about 99% of the values in each picture."]
    if scan.background.count:
        sentences.append(
            "Maps and scales leave out the background; in the sections a line parts it from the "
            "reservoir."
        )
    page.text(*sentences, space.note)
    for layer in [*contents.properties, *contents.extras]:
        page.picture(views.overview(layer, scan.subject.when_of(layer.name)))
    if scan.background.count:
        page.picture(views.whole(contents.properties), "With the background, as a solver sees it.")


def time_lapse(page: Page, views: Views, contents: Contents) -> None:
    """The changes since the baseline, if there are several dates."""
    subject = views.subject
    if not subject.baseline or not contents.changes:
        return
    start = subject.dates[subject.baseline.date]
    when = f", {start} to {subject.when[2:]}"
    page.chapter("Time-lapse")
    sentences = ["Blue is an increase and red a decrease."]
    if any(is_q(change.name) for change in contents.changes):
        sentences.append("For the loss 1000/Q, red is more loss.")
    page.text(*sentences)
    in_full = _IN_FULL if views.space.map else len(contents.changes)
    for layer in contents.changes[:in_full]:
        page.picture(views.overview(layer, when))
    if rest := contents.changes[in_full:]:
        tiles = _tiles(views, rest, [layer.look(subject).label for layer in rest])
        page.picture(views.tiles(f"Other changes{when}: mean down each column", tiles, alike=False))
    if len(contents.by_date) > 1:
        dates = [subject.dates[layer.state.date] for layer in contents.by_date]
        _series(page, views, contents.by_date, dates, f" since {start}")


def scenarios(page: Page, views: Views, contents: Contents) -> None:
    """How the scenarios differ, if there are several."""
    subject = views.subject
    if not contents.between_scenarios:
        return
    page.chapter("Scenarios")
    date = subject.dates[subject.shown.date] if subject.dates else ""
    start = subject.dates[subject.baseline.date] if subject.baseline else ""
    on_date = f", {date}" if date else ""
    for layers, what in (
        (contents.by_scenario, f", {start} to {date}"),
        (contents.between_scenarios, f" from the scenario {subject.scenario}{on_date}"),
    ):
        names = [subject.scenarios[layer.state.scenario] for layer in layers]
        _series(page, views, layers, names, what)


def _tiles(views: Views, layers: Sequence[DrawnQuantity], names: Sequence[str]) -> list[SmallMap]:
    return [
        SmallMap(name, views.scan.map(layer), layer.look(views.subject))
        for layer, name in zip(layers, names, strict=True)
    ]


def _series(
    page: Page, views: Views, layers: list[DrawnQuantity], names: list[str], what: str
) -> None:
    """One quantity in several states: as small maps, or else as a section each."""
    if views.space.map and layers:
        tiles = _tiles(views, layers, names)
        picture = views.tiles(tiles[0].look.title + what, tiles, alike=True)
        page.picture(picture, "The mean down each column.")
        return
    for layer, name in zip(layers, names, strict=True):
        page.picture(views.overview(layer, f"{what}: {name}"))


def distributions(page: Page, scan: Scan, contents: Contents) -> None:
    """Histograms and crossplots."""
    subject = scan.subject
    page.chapter("Histograms and crossplots")
    sentences = []
    if any(group.weight > 1 for group in scan.groups.values()):
        sentences.append(f"From a random sample of the {units_of(subject)}.")
    if scan.background.count:
        sentences.append("The background is left out.")
    page.text(*sentences)
    layers = list(dict.fromkeys([*contents.properties, *contents.ratios[::-1]]))[:6]
    page.picture(charts.histograms(scan, layers))
    now = {layer.name: layer for layer in [*contents.properties, *contents.ratios]}
    change = {layer.name: layer for layer in contents.changes}
    plots = []
    if {"ai", "vp_vs"} <= set(now):
        plots.append(charts.Crossplot("Vp/Vs against impedance", now["ai"], now["vp_vs"]))
    if {"vp_vs", "qs", "qp"} <= set(now):
        plots.append(charts.Crossplot("Qs/Qp against Vp/Vs", now["vp_vs"], now["qs"], now["qp"]))
    if {"ai", "vp_vs"} <= set(change) and subject.baseline:
        title = f"Change since {subject.dates[subject.baseline.date]}"
        plots.append(charts.Crossplot(title, change["ai"], change["vp_vs"]))
    if plots:
        page.picture(charts.crossplots(scan, plots))
