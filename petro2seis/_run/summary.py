"""What a run tells its user: where the variables came from, and what became of the cells."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite
from pathlib import Path
from typing import Any, Self

import h5py
import numpy as np

from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._base.quantities import OUTPUTS, PROPERTIES
from petro2seis._base.wording import counted
from petro2seis._cells.counts import CellCounts, Extremes, FaciesCounts, Finding, add_up
from petro2seis._results.scenario import Scenario

# The flags that resampling can set, and what is said of the voxels that have them.
_VOXEL_FLAGS = {
    "hole_filled": "hold a gap in the model.\n"
    "A contrast there makes a false reflector; cube.holes chooses what fills them.",
    "q_limited": "hold a cell whose Q was limited, or had Qs raised after averaging, so that the "
    "bulk loss is not negative.",
}
_MOST_DATES_LISTED = 6
_VOXELS_A_READ = 2**24


@dataclass(frozen=True, repr=False)
class InputSummary:
    """The reservoir model, as one scenario reads it."""

    title: str
    dates: tuple[str, ...]
    notes: tuple[str, ...]
    origins: dict[str, dict[str, list[str]]]  # by variable, then by origin: the facies that use it
    cube: str | None  # the cube in words, if there is one

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """The summary of a scenario that has no faults."""
        origins: dict[str, dict[str, list[str]]] = {}
        for facies, record in scenario.builder.records.items():
            for name, origin in record.sources.items():
                origins.setdefault(name, {}).setdefault(origin, []).append(facies)
        inputs = scenario.inputs
        cube = scenario.plan.describe() if scenario.plan else None
        notes = (*inputs.notes, *(scenario.plan.background.notes() if scenario.plan else ()))
        return cls(inputs.title, tuple(inputs.dates), notes, origins, cube)

    def lines(self) -> list[str]:
        """The model and its dates, a line for each variable, and the cube."""
        head = f"Input: {self.title}"
        if len(self.dates) > _MOST_DATES_LISTED:
            head += f", {len(self.dates)} dates: {self.dates[0]} to {self.dates[-1]}"
        elif self.dates:
            head += f", {counted(len(self.dates), 'date')}: {', '.join(self.dates)}"
        lines = [head, *(f"  {note}" for note in self.notes)]
        lines += [f"  {name:<30}{_origins_text(users)}" for name, users in self.origins.items()]
        if self.cube:
            lines.append(self.cube)
        return lines

    def __repr__(self) -> str:
        return "\n".join(self.lines())


@dataclass(frozen=True, repr=False)
class ScenarioSummary:
    """What became of one scenario's cells. The counts add up over its dates."""

    name: str | None  # None if the configuration has no scenarios
    counts: CellCounts
    date_count: int
    flagged_voxels: dict[str, int] | None = None  # by flag, once a cube is written

    @property
    def facies(self) -> dict[str, FaciesCounts]:
        """By facies: its `cells`, how many are `missing` an input, and the `extremes` of each
        property."""
        return self.counts.facies

    @property
    def flagged(self) -> list[Finding]:
        """Each cause of a flag, with its `facies`, `text`, number of `cells` and `first` cell."""
        return [finding for finding in self.counts.findings if finding.flag]

    def lines(self) -> list[str]:
        """A table of the facies, then what was flagged and why."""
        lines = _facies_table(self.facies)
        if self.date_count > 1:
            total = sum(facies.present for facies in self.facies.values())
            a_date, uneven = divmod(total, self.date_count)
            ending = "" if uneven else f": {counted(a_date, 'cell')} a date"
            lines.append(f"Counts add up over the {self.date_count} dates{ending}.")
        missing = self.counts.undefined + sum(facies.missing for facies in self.facies.values())
        if missing:
            lines.append(f"{counted(missing, 'cell')} had a missing input, and so no result.")
        lines.append("Flagged:" if self.flagged else "No cell was flagged.")
        for finding in sorted(self.flagged, key=lambda finding: finding.flag):
            cells = counted(finding.cells, "cell")
            head = f"{Flag(finding.flag).name}: {cells} of {finding.facies}"
            if finding.handling:
                head += f", {finding.handling}"
            lines += [f"  {head}", f"      {finding.describe()}"]
        for flag, count in (self.flagged_voxels or {}).items():
            if count:
                lines.append(f"{flag}: {count:,} voxels {_VOXEL_FLAGS[flag]}")
        return lines

    def warnings(self) -> list[str]:
        """What the user should be warned of."""
        return [finding.text for finding in self.counts.findings if finding.action == "warn"]

    def as_json(self) -> dict[str, Any]:
        """The summary for a program to read, in strict JSON."""
        data: dict[str, Any] = {
            "name": self.name,
            "facies": {name: _facies_as_json(facies) for name, facies in self.facies.items()},
            "cells_without_facies": self.counts.undefined,
            "flagged": [_finding_as_json(finding) for finding in self.flagged],
        }
        if self.flagged_voxels is not None:
            data["flagged_voxels"] = self.flagged_voxels
        return data

    def __repr__(self) -> str:
        head = [f"Scenario {self.name}"] if self.name else []
        return "\n".join([*head, *self.lines()])


def by_scenario(block_counts: Iterable[CellCounts]) -> dict[str, CellCounts]:
    """The totals of a file's blocks. The name is '' unless the file stacks its scenarios."""
    groups: dict[str, list[CellCounts]] = {}
    for counts in block_counts:
        groups.setdefault(counts.scenario, []).append(counts)
    return {name: add_up(group) for name, group in groups.items()}


def count_voxels(path: Path, *, stacked: bool) -> list[dict[str, int]]:
    """For each scenario of a finished cube, the voxels with the flags that resampling can set."""
    with h5py.File(path, "r", locking=False) as file:
        flags = file["flags"]
        *states, nz, ny, nx = flags.shape
        totals = [dict.fromkeys(_VOXEL_FLAGS, 0) for _ in range(len(flags) if stacked else 1)]
        step = max(1, _VOXELS_A_READ // (ny * nx))
        for state in np.ndindex(*states):
            total = totals[state[0] if stacked else 0]
            for top in range(0, nz, step):
                bits = flags[(*state, slice(top, top + step))]
                for name in total:
                    total[name] += int(np.count_nonzero(bits & FLAG_TYPE(Flag[name])))
    return totals


def _origins_text(users: dict[str, list[str]]) -> str:
    """The facies are named only where they differ in a variable's origin."""
    if len(users) == 1:
        return next(iter(users))[:80]
    return "; ".join(
        f"{origin[:80]} ({', '.join(filter(None, facies)) or 'selection'})"
        for origin, facies in users.items()
    )


def _facies_table(by_facies: dict[str, FaciesCounts]) -> list[str]:
    known = {name for facies in by_facies.values() for name in facies.extremes}
    names = [name for name in PROPERTIES if name in known]
    rows = [["facies", "cells", *map(_heading, names)]]
    for label, facies in by_facies.items():
        ranges = (_range_text(facies.extremes.get(name)) for name in names)
        rows.append([label, f"{facies.present:,}", *ranges])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _heading(name: str) -> str:
    unit = OUTPUTS[name].unit
    return name if unit == "1" else f"{name} ({unit})"


def _range_text(ends: Extremes | None) -> str:
    if not ends or not isfinite(ends[0]):
        return "-"
    low, high = (f"{end:.0f}" if end >= 100 else f"{end:.3g}" for end in ends)
    return low if low == high else f"{low} to {high}"


def _facies_as_json(facies: FaciesCounts) -> dict[str, Any]:
    data: dict[str, Any] = {"cells": facies.cells, "missing": facies.missing}
    for name, ends in facies.extremes.items():
        data[name] = [end if isfinite(end) else None for end in ends]
    return data


def _finding_as_json(finding: Finding) -> dict[str, Any]:
    return {
        "flag": Flag(finding.flag).name,
        "facies": finding.facies,
        "cells": finding.cells,
        "cause": finding.text,
        "first": finding.first,
    }
