"""The chapters of words and numbers: what the result holds, and what it was made from."""

from math import prod

import numpy as np

from petro2seis._base.wording import counted, in_bytes
from petro2seis._grid.mesh_extent import cell_counts, in_words
from petro2seis._plots.sheet import PALE, colour
from petro2seis._report.contents import Contents
from petro2seis._report.groups import Range
from petro2seis._report.origin import Origin
from petro2seis._report.page import Page, TableCell
from petro2seis._report.scan import Scan
from petro2seis._report.subject import Subject
from petro2seis._run.checks.outcome import from_attribute

TIMES = " \N{MULTIPLICATION SIGN} "


def number(value: float) -> str:
    """To three digits, or whole if it has more."""
    if not np.isfinite(value):
        return "\N{EN DASH}"
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def span(values: Range) -> str:
    """'2500 to 2600', or one number if the ends are alike."""
    return " to ".join(dict.fromkeys([number(values.low), number(values.high)]))


def units_of(subject: Subject) -> str:
    """What the result is made of."""
    if subject.shape.is_log:
        return "samples"
    return "voxels" if "spacing" in subject.result.attrs else "cells"


def checks(page: Page, subject: Subject) -> None:
    """The chapter of the run's own checks, with those that failed first."""
    try:
        outcomes = from_attribute(subject.result.attrs.get("checks"))
    except (TypeError, ValueError):
        subject.notes.append("The result's attribute `checks` is damaged, so none are shown.")
        return
    if not outcomes:
        return
    page.chapter("Checks")
    if failed := [outcome.name for outcome in outcomes if not outcome.passed]:
        page.note(f"{len(failed)} of {len(outcomes)} checks failed: {', '.join(map(str, failed))}.")
    verdicts = {
        True: TableCell("passed", colour="#2e8540"),
        False: TableCell("FAILED", colour="#c9302c"),
    }
    page.table(
        ["Check", "Outcome", "Finding"],
        (
            [
                str(each.name),
                verdicts[bool(each.passed)],
                TableCell(str(each.message), is_prose=True),
            ]
            for each in sorted(outcomes, key=lambda each: bool(each.passed))
        ),
    )


def summary(page: Page, scan: Scan, contents: Contents) -> None:
    """The chapter of facts, notes and the table by facies."""
    subject, units = scan.subject, units_of(scan.subject)
    page.chapter("Summary")
    page.facts(_facts(scan))
    for note in [*_gaps(scan), *subject.notes]:
        page.note(note)
    if not scan.count:
        return
    layers = contents.properties
    rows = [(group, colour(n)) for n, group in enumerate(scan.groups.values())]
    if scan.background.count:
        rows.append((scan.background, PALE))
    page.table(
        ["Facies", units.capitalize(), *(layer.look(subject).label for layer in layers)],
        (
            [
                TableCell(group.name, colour=key),
                f"{group.count:,}",
                *(_mean_and_span(group.ranges[layer]) for layer in layers),
            ]
            for group, key in rows
        ),
    )
    sentences = [f"The mean and the whole range over the {units}{subject.when}."]
    if scan.background.count and scan.rule == "pure":
        sentences.append("A voxel with any background in it counts as background.")
    if scan.facies:
        sentences.append(scan.facies.source)
    page.text(*sentences)


def _mean_and_span(values: Range) -> TableCell:
    return TableCell(number(values.mean), [span(values)] if values.high > values.low else [])


def _facts(scan: Scan) -> dict[str, str]:
    subject, facts = scan.subject, {}
    shape, attrs, units = subject.shape, subject.result.attrs, units_of(subject)
    if scan.mesh:
        facts["Cells"] = ", ".join(in_words(cell_counts(scan.mesh.extent.cells)))
    elif axes := [n for n in (2, 1, 0) if shape.has(n)]:
        sizes = TIMES.join(f"{shape.sizes[n]:,}" for n in axes)
        facts[f"{units.capitalize()} ({', '.join(shape.dims[n] for n in axes)})"] = sizes
    if units == "voxels":
        spacing = TIMES.join(f"{step:g}" for step in np.ravel(attrs["spacing"]))
        turned = f", rotated {attrs['rotation']:g}°" if attrs.get("rotation") else ""
        facts["Spacing"] = f"{spacing} m{turned}"
    facts["In the reservoir" if scan.background.count else "With a result"] = f"{scan.count:,}"
    if dates := subject.dates:
        listed = dates[0] if len(dates) == 1 else f"{dates[0]} to {dates[-1]}"
        facts["Date" if len(dates) == 1 else f"{len(dates)} dates"] = listed
    if subject.scenario:
        several = f", of {len(subject.scenarios)}" if len(subject.scenarios) > 1 else ""
        facts[f"Scenario{several}"] = subject.scenario
    varying = subject.result.coords.variables.get("frequency")
    frequency = attrs.get("frequency")
    if varying is not None and set(varying.dims) <= {"scenario"}:
        frequency = subject.at(varying, subject.shown).values.item()
    if isinstance(frequency, int | float | np.number):
        facts["Frequency"] = f"{frequency:g} Hz"
    kinds, none = len(scan.flagged), "none" if "flags" in subject.result else "not in the file"
    facts["Flags"] = counted(kinds, "kind") if kinds else none
    return facts


def _gaps(scan: Scan) -> list[str]:
    units = units_of(scan.subject)
    if not scan.count:
        return [
            f"None of the {units} has a result{scan.subject.when}, so there is nothing to draw."
        ]
    if scan.empty and "active" in scan.subject.result.coords:
        return [f"{scan.empty:,} active cells have no result: they lack an input, or are masked."]
    if units != "voxels" or not scan.empty:
        return []
    return [
        f"{scan.empty:,} of the {prod(scan.subject.shape.sizes):,} voxels have no value, and a "
        "solver needs them all. A cube.background fills them."
    ]


def configuration(page: Page, origin: Origin) -> None:
    """The chapter of the input files and the configuration."""
    text = origin.result.attrs.get("config")
    if not text and not origin.files:
        return
    page.chapter("Configuration")
    if origin.files:
        page.table(
            ["Input", "Size", "Fingerprint", "Now"],
            (
                [TableCell(str(f.path), is_prose=True), in_bytes(f.size), f.fingerprint, f.status]
                for f in origin.files
            ),
        )
    if text:
        page.text("As it was run, with overrides applied and defaults filled in.")
        page.code(str(text))
