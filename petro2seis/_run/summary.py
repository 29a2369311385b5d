"""What a run tells its user: where the variables came from, and what became of the cells."""

from collections.abc import Iterable
from math import isfinite, prod
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._base.quantities import OUTPUTS, PROPERTIES
from petro2seis._base.wording import counted
from petro2seis._cells.counts import CellCounts, Extremes, add_up
from petro2seis._results.scenario import Scenario

_OF_VOXELS = {
    "hole_filled": "hold a gap in the model.\n"
    "A contrast there makes a false reflector; cube.holes chooses what fills them.",
    "q_limited": "hold a cell whose Q was limited, or had Qs raised after averaging, so that the "
    "bulk loss is not negative.",
}


def by_scenario(block_counts: Iterable[CellCounts]) -> dict[str, CellCounts]:
    groups: dict[str, list[CellCounts]] = {}
    for counts in block_counts:
        groups.setdefault(counts.scenario, []).append(counts)
    return {name: add_up(group) for name, group in groups.items()}


def describe_input(scenario: Scenario) -> list[str]:
    inputs, dates = scenario.inputs, scenario.inputs.dates
    listed = ", ".join(dates) if len(dates) <= 6 else f"{dates[0]} to {dates[-1]}"
    lines = [
        f"Input: {inputs.title}"
        + (f", {len(dates)} date{'s' * (len(dates) > 1)}: {listed}" if dates else "")
    ]
    lines += [f"  {note}" for note in inputs.notes]
    origins: dict[str, dict[str, list[str]]] = {}
    for facies, record in scenario.builder.records.items():
        for name, origin in record.sources.items():
            origins.setdefault(name, {}).setdefault(origin, []).append(facies)
    for name, found in origins.items():
        parts = [
            origin[:80]
            + (f" ({', '.join(filter(None, names)) or 'selection'})" if len(found) > 1 else "")
            for origin, names in found.items()
        ]
        lines.append(f"  {name:<30}{'; '.join(parts)}")
    return lines + ([scenario.plan.describe()] if scenario.plan else [])


def describe_cells(counts: CellCounts, dates: int) -> list[str]:
    """A table of the facies, then what was flagged and why."""
    names = [
        name for name in PROPERTIES if any(name in each.extremes for each in counts.facies.values())
    ]
    heads = [
        name if OUTPUTS[name].unit == "1" else f"{name} ({OUTPUTS[name].unit})" for name in names
    ]
    rows = [["facies", "cells", *heads]]
    for facies, found in counts.facies.items():
        count = found.present
        rows.append([facies, f"{count:,}", *(_range(found.extremes.get(name)) for name in names)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(t.ljust(w) for t, w in zip(row, widths, strict=True)).rstrip() for row in rows
    ]
    if dates > 1:
        total = sum(each.present for each in counts.facies.values())
        each_date = f": {counted(total // dates, 'cell')} a date" if total % dates == 0 else ""
        lines.append(f"Counts add up over the {dates} dates{each_date}.")
    if missing := counts.undefined + sum(each.missing for each in counts.facies.values()):
        lines.append(f"{counted(missing, 'cell')} had a missing input, and so no result.")
    flagged = [entry for entry in counts.findings if entry.flag]
    lines.append("Flagged:" if flagged else "No cell was flagged.")
    for entry in sorted(flagged, key=lambda entry: entry.flag):
        handling = f", {entry.handling}" if entry.handling else ""
        cells = counted(entry.cells, "cell")
        head = f"{Flag(entry.flag).name}: {cells} of {entry.facies}{handling}"
        lines += [f"  {head}", f"      {entry.describe()}"]
    return lines


def count_voxels(path: Path, *, stacked: bool) -> list[dict[str, int]]:
    """For each scenario of a finished cube, the voxels with the flags that resampling can set."""
    with h5py.File(path, "r", locking=False) as file:
        flags = file["flags"]
        counts = [dict.fromkeys(_OF_VOXELS, 0) for _ in range(len(flags) if stacked else 1)]
        step = max(1, 2**24 // prod(flags.shape[-2:]))
        for state in np.ndindex(*flags.shape[:-3]):
            found = counts[state[0] if stacked else 0]
            for top in range(0, flags.shape[-3], step):
                bits = flags[(*state, slice(top, top + step))]
                for name in found:
                    found[name] += int(np.count_nonzero(bits & FLAG_TYPE(Flag[name])))
    return counts


def describe_voxels(counts: dict[str, int]) -> list[str]:
    return [
        f"{name}: {count:,} voxels {_OF_VOXELS[name]}" for name, count in counts.items() if count
    ]


def _range(ends: Extremes | None) -> str:
    if not ends or not isfinite(ends[0]):
        return "-"
    low, high = (f"{end:.0f}" if end >= 100 else f"{end:.3g}" for end in ends)
    return low if low == high else f"{low} to {high}"


def warnings_in(counts: CellCounts) -> list[str]:
    found = [entry.text for entry in counts.findings if entry.action == "warn"]
    if not any(each.present for each in counts.facies.values()):
        found.append("no cell has a result: every one is inactive, or lacks an input.")
    return found


def as_data(counts: CellCounts, voxels: dict[str, int] | None) -> dict[str, Any]:
    """The summary for a program to read; strict JSON."""

    def finite(extremes: dict[str, Extremes]) -> dict[str, list[float | None]]:
        return {n: [end if isfinite(end) else None for end in ends] for n, ends in extremes.items()}

    return {
        "facies": {
            n: {"cells": each.cells, "missing": each.missing, **finite(each.extremes)}
            for n, each in counts.facies.items()
        },
        "cells_without_facies": counts.undefined,
        "flagged": [
            {
                "flag": Flag(entry.flag).name,
                "facies": entry.facies,
                "cells": entry.cells,
                "cause": entry.text,
                "first": entry.first,
            }
            for entry in counts.findings
            if entry.flag
        ],
        **({} if voxels is None else {"flagged_voxels": voxels}),
    }
