"""What a run found in its cells: counted by block, added up, and put into words."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import isfinite, isnan
from typing import Any, Self

from petro2seis._base.errors import InputError, raise_all
from petro2seis._base.wording import counted, likely_unit, span
from petro2seis._cells.chunks import CellBlock
from petro2seis._chain.record import Action, Message
from petro2seis._engine.program import FoundCells

Extremes = tuple[float, float]  # the least and the greatest; NaN where there is no value

# Fewer cells than this could be a bad patch that happens to fill a small chunk.
_ENOUGH_TO_JUDGE = 8
_TOTALS = ("active", "with_result", "masked", "clipped")


class CellFault(InputError):
    """Some cells stop the run."""


@dataclass(frozen=True)
class Finding:
    """The cells of one facies that one check found. The first fields are those of `Message`."""

    facies: str
    text: str
    flag: int
    action: Action
    handling: str
    unit: str | None
    remedy: str
    cells: int
    first: str  # where the first of the cells lies, in words
    extremes: Extremes  # of the value that was checked
    wrong_unit: bool = False

    def describe(self) -> str:
        """'porosity is outside ...: found 0.41 to 0.45; first at cell i,j,k = 1,2,3'."""
        if self.unit is None:
            return f"{self.text}; first at {self.first}"
        low, high = (f"{end:.6g}" for end in self.extremes)
        return f"{self.text}: found {span(low, high, self.unit)}; first at {self.first}"

    def __add__(self, later: Self) -> Self:
        extremes = _widest(self.extremes, later.extremes)
        return replace(self, cells=self.cells + later.cells, extremes=extremes)


@dataclass(frozen=True)
class FaciesCounts:
    """The cells of one facies."""

    cells: int = 0
    missing: int = 0  # those of them that lack an input
    extremes: dict[str, Extremes] = field(default_factory=dict)  # of each property, if asked for

    @property
    def present(self) -> int:
        """The cells that have all their inputs."""
        return self.cells - self.missing

    def __add__(self, other: "FaciesCounts") -> "FaciesCounts":
        extremes = dict(self.extremes)
        for name, ends in other.extremes.items():
            extremes[name] = _widest(extremes.get(name, ends), ends)
        return FaciesCounts(self.cells + other.cells, self.missing + other.missing, extremes)


@dataclass
class CellCounts:
    """What became of the cells of one block, or of several that `add_up` has joined."""

    facies: dict[str, FaciesCounts] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    unmatched: dict[str, int] = field(default_factory=dict)  # cells that no facies takes, by code
    undefined: int = 0  # cells that lack an input which decides their facies
    scenario: str = ""  # set where one result holds several
    active: int = 0
    with_result: int = 0
    masked: int = 0  # cells that have their inputs, and yet no result
    clipped: int = 0  # cells whose input was moved, or whose Q was limited

    def as_json(self) -> dict[str, Any]:
        """Plain values, for the journal of a run. `from_json` reads them."""
        findings = [vars(finding).copy() for finding in self.findings]
        for finding in findings:
            finding["found"] = finding.pop("extremes")
        return {
            "facies": {
                name: {"cells": counts.cells, "missing": counts.missing, **counts.extremes}
                for name, counts in self.facies.items()
            },
            "events": findings,
            "unmatched": self.unmatched,
            "undefined": self.undefined,
            "scenario": self.scenario,
            "totals": {name: getattr(self, name) for name in _TOTALS},
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        """The counts that `as_json` stored."""
        return cls(
            {name: _facies_from_json(**counts) for name, counts in stored["facies"].items()},
            [_finding_from_json(**finding) for finding in stored["events"]],
            stored["unmatched"],
            stored["undefined"],
            stored.get("scenario", ""),
            **stored.get("totals", {}),
        )


def _facies_from_json(cells: int, missing: int, **extremes: list[float]) -> FaciesCounts:
    return FaciesCounts(cells, missing, {name: (lo, hi) for name, (lo, hi) in extremes.items()})


def _finding_from_json(found: list[float], **fields: Any) -> Finding:
    low, high = found
    return Finding(**fields, extremes=(low, high))


def finding_of(message: Message, found: FoundCells, block: CellBlock, present: int) -> Finding:
    """What one check found in one block, where `present` cells of the facies have values."""
    finding = Finding(
        facies=message.facies,
        text=message.text,
        flag=message.flag,
        action=message.action,
        handling=message.handling,
        unit=message.unit,
        remedy=message.remedy,
        cells=found.cells,
        first=block.describe(found.first),
        extremes=(found.least, found.greatest),
    )
    is_most = 2 * found.cells > present and (block.is_all or found.cells >= _ENOUGH_TO_JUDGE)
    if message.action == "doubt" and is_most and found.cells >= 0.9 * present:
        finding = replace(finding, action="stop", wrong_unit=True)
    if not is_most and not (message.impossible and message.action == "stop"):
        return finding
    advice = _advice_on_units(message, found)
    if advice and message.impossible and is_most:  # no policy should turn a wrong unit into a cube
        return replace(finding, action="stop", handling="", remedy=advice, wrong_unit=True)
    if advice and (message.impossible or message.unit != "fraction"):
        return replace(finding, remedy=f"{advice}. {message.remedy}")
    return finding


def _advice_on_units(message: Message, found: FoundCells) -> str:
    """Empty unless there is a unit in which the values would be ordinary."""
    if not message.allowed or not message.unit:
        return ""
    _, highest_allowed = message.allowed
    extreme = found.greatest if found.greatest > highest_allowed else found.least
    unit = likely_unit(extreme, message.unit, message.allowed) if isfinite(extreme) else ""
    if not unit:
        return ""
    in_words = "percent" if unit == "%" else unit
    return f"Is it in {in_words}? Then say so, as in {{from: NAME, units: '{unit}'}}"


def add_up(block_counts: Iterable[CellCounts]) -> CellCounts:
    """The counts of several blocks as one. A finding keeps the first cell of its first block."""
    total = CellCounts()
    findings: dict[tuple[str, str, str], Finding] = {}
    for counts in block_counts:
        for name in ("undefined", *_TOTALS):
            setattr(total, name, getattr(total, name) + getattr(counts, name))
        for code, cells in counts.unmatched.items():
            total.unmatched[code] = total.unmatched.get(code, 0) + cells
        for name, of_facies in counts.facies.items():
            total.facies[name] = total.facies.get(name, FaciesCounts()) + of_facies
        for finding in counts.findings:
            key = finding.facies, finding.text, finding.action
            findings[key] = findings[key] + finding if key in findings else finding
    total.findings = list(findings.values())
    return total


def _widest(first: Extremes, second: Extremes) -> Extremes:
    (low, high), (other_low, other_high) = first, second
    if isnan(low):
        return second
    if isnan(other_low):
        return first
    return min(low, other_low), max(high, other_high)


def faults(counts: CellCounts, *, partial: bool = False) -> list[str]:
    """Everything in the counts that stops a run. `partial` says that they omit some cells."""
    at_least = "at least " if partial else ""
    stops = [finding for finding in counts.findings if finding.action == "stop"]
    # What follows from a wrong unit is noise beside it.
    stops = [finding for finding in stops if finding.wrong_unit] or stops
    texts = [
        f"facies {finding.facies}, {at_least}{counted(finding.cells, 'cell')}: "
        f"{finding.describe()}. {finding.remedy}."
        for finding in stops
    ]
    if counts.unmatched:
        listed = ", ".join(
            at_least + counted(cells, "cell") + ("" if code == "nan" else f" with code {code}")
            for code, cells in counts.unmatched.items()
        )
        texts.append(
            f"no facies matches {listed}. Add them to a facies, or give one `where: rest`."
        )
    return texts


def stop_if_faulty(counts: CellCounts, *, partial: bool) -> None:
    """Raise CellFault with all the `faults`, if there are any."""
    try:
        raise_all(faults(counts, partial=partial))
    except InputError as error:
        raise CellFault(str(error)) from None
