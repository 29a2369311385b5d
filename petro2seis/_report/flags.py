"""The chapter on where and why cells were flagged."""

import numpy as np

from petro2seis._base.caller import command
from petro2seis._base.flags import Flag
from petro2seis._base.wording import counted as in_words
from petro2seis._cells.counts import Finding
from petro2seis._report.origin import Origin
from petro2seis._report.page import Page, TableCell
from petro2seis._report.scan import Scan
from petro2seis._report.subject import StateIndex
from petro2seis._report.summary import span, units_of
from petro2seis._report.views import COUNTS, SmallMap, Views

MEANINGS = {
    Flag.impossible_input: "An input has a value that no rock or fluid can have.",
    Flag.no_effective_pressure: "The pore pressure reaches the confining pressure.",
    Flag.porosity_out_of_range: "Porosity is outside a model's stated range.",
    Flag.clay_out_of_range: "Clay is outside a model's stated range.",
    Flag.effective_pressure_out_of_range: "Effective pressure is outside a model's stated range.",
    Flag.fluid_out_of_range: "A fluid, or its pressure or temperature, is outside a model's range.",
    Flag.other_input_out_of_range: "Another input is outside a model's stated range.",
    Flag.result_out_of_range: "A result is outside the range that its model was fitted to.",
    Flag.invalid: "The models give no physical result, so there is no value.",
    Flag.model_limited: "A model was held at a physical limit, or a table at its end.",
    Flag.gas_oil_ratio_capped: "The oil was given no more gas than it can hold at its pressure.",
    Flag.q_limited: "Q was raised to a floor, or so that no wave gains energy.",
    Flag.hole_filled: "A gap between active cells was filled.",
    Flag.extended: "The model's layers were carried on beyond its edge, filled with brine.",
}
_MOST_STATES = 40

_OF_VOXELS = {Flag.hole_filled, Flag.extended}  # no cell is their cause


def flags(page: Page, scan: Scan, origin: Origin, views: Views | None) -> None:
    """A table and maps of the flags, and their counts by date and by scenario."""
    subject, units = scan.subject, units_of(scan.subject)
    if "flags" not in subject.result:
        return
    page.chapter("Flags")
    ever = " at any date" if len(subject.dates) > 1 else ""
    if not scan.flagged:
        within = f" in the scenario {subject.scenario}" if subject.scenarios else ""
        page.text(f"Nothing was flagged{ever}{within}.")
    else:
        causes = origin.causes() if set(scan.flagged) - _OF_VOXELS else []
        _table(page, scan, causes, f"{units.capitalize()}{ever}")
    if scan.flagged and views and views.space.map:
        size = scan.steps[0] * scan.steps[1]
        tiles = [
            SmallMap(
                str(flag.name),
                np.where(flagged.columns > 0, flagged.columns / size, np.nan),
                COUNTS,
            )
            for flag, flagged in sorted(scan.flagged.items())
        ]
        title = f"Flagged {units} in each column"
        if ever:
            title += f",{ever}"
        page.picture(views.tiles(title, tiles, alike=False), "Grey columns have none.")
    now = subject.shown
    dates = {text: StateIndex(n, now.scenario) for n, text in enumerate(subject.dates)}
    _counts(page, scan, "Date", dates)
    _counts(
        page,
        scan,
        "Scenario",
        {s: StateIndex(now.date, n) for n, s in enumerate(subject.scenarios)},
    )


def _table(page: Page, scan: Scan, causes: list[Finding], counted: str) -> None:
    page.table(
        ["Flag", counted, "Depth (m)", "First at", "Why"],
        (
            [
                str(flag.name),
                f"{flagged.count:,}",
                span(flagged.depths),
                flagged.first,
                TableCell(
                    MEANINGS[flag], [_cause(e) for e in causes if e.flag == flag], None, True
                ),
            ]
            for flag, flagged in sorted(scan.flagged.items())
        ),
    )
    sentences = []
    if causes:
        sentences.append("The small print counts the model's own cells, added up over the dates.")
    if units_of(scan.subject) == "voxels":
        sentences.append(f"{command('explain')} takes the model's cells, not these voxels.")
    else:
        sentences.append(f"{command('explain')} shows any one of them step by step.")
    page.text(*sentences)


def _cause(event: Finding) -> str:
    handling = f", {event.handling}" if event.handling else ""
    return f"{in_words(event.cells, 'cell')} of {event.facies}{handling}: {event.describe()}."


def _counts(page: Page, scan: Scan, kind: str, states: dict[str, StateIndex]) -> None:
    seen = sorted({flag for state in states.values() for flag in scan.flag_counts[state]})
    if len(states) < 2 or not seen:
        return
    worst = sorted(states, key=lambda name: -scan.flag_counts[states[name]].total())[:_MOST_STATES]
    page.table(
        [kind, *(str(flag.name).replace("_", " ") for flag in seen)],
        (
            [name, *(f"{scan.flag_counts[state][flag]:,}" for flag in seen)]
            for name, state in states.items()
            if name in worst
        ),
    )
    if len(states) > len(worst):
        page.text(f"These are the {len(worst)} of {len(states)} with the most flags.")
