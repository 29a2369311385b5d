"""What a run found in its cells: counted by block, added up, and put into words.

A tally holds plain JSON values, so that it can be saved with its block.
"""

from collections.abc import Iterable
from math import isfinite
from typing import Any

from petro2seis._base.errors import InputError, raise_all
from petro2seis._base.wording import likely_unit, span
from petro2seis._cells.chunks import CellBlock
from petro2seis._chain.record import Message
from petro2seis._engine.program import FoundCells

CellCounts = dict[str, Any]
Finding = dict[str, Any]

# Fewer cells than this could be a bad patch that happens to fill a small chunk.
_ENOUGH_TO_JUDGE = 8


class CellFault(InputError):
    """Some cells stop the run."""


def event(note: Message, found: FoundCells, block: CellBlock, present: int) -> Finding:
    """What one check found in one block, where `present` cells of the facies have values."""
    entry: Finding = {
        **{key: getattr(note, key) for key in ("facies", "text", "flag", "action", "handling")},
        "unit": note.unit,
        "remedy": note.remedy,
        "cells": found.cells,
        "first": block.describe(found.first),
        "found": [found.least, found.greatest],
    }
    most = 2 * found.cells > present and (block.is_all or found.cells >= _ENOUGH_TO_JUDGE)
    if note.action == "doubt" and most and found.cells >= 0.9 * present:
        entry |= {"action": "stop", "wrong_unit": True}
    if note.allowed and note.unit and (most or (note.impossible and note.action == "stop")):
        extreme = found.greatest if found.greatest > note.allowed[1] else found.least
        other = likely_unit(extreme, note.unit, note.allowed) if isfinite(extreme) else ""
        question = f"Is it in {'percent' if other == '%' else other}? Then say so, as in "
        advice = f"{question}{{from: NAME, units: '{other}'}}"
        if other and note.impossible and most:  # no policy should turn a wrong unit into a cube
            entry |= {"action": "stop", "handling": "", "remedy": advice, "wrong_unit": True}
        elif other and (note.impossible or note.unit != "fraction"):
            entry["remedy"] = f"{advice}. {note.remedy}"
    return entry


def add_up(block_counts: Iterable[CellCounts]) -> CellCounts:
    total: CellCounts = {"facies": {}, "events": [], "unmatched": {}, "undefined": 0}
    events: dict[tuple[str, ...], Finding] = {}
    for counts in block_counts:
        total["undefined"] += counts["undefined"]
        for code, count in counts["unmatched"].items():
            total["unmatched"][code] = total["unmatched"].get(code, 0) + count
        for name, part in counts["facies"].items():
            known = total["facies"].setdefault(name, {})
            for key, value in part.items():
                is_range = isinstance(value, list)
                known[key] = _both(known.get(key), value) if is_range else known.get(key, 0) + value
        for each in counts["events"]:
            key = each["facies"], each["text"], each["action"]
            first = events.setdefault(key, {**each, "cells": 0})
            first["cells"] += each["cells"]
            first["found"] = _both(first["found"], each["found"])
    return total | {"events": list(events.values())}


def _both(first: list[float] | None, second: list[float]) -> list[float]:
    if first is None or first[0] != first[0]:
        return second
    return first if second[0] != second[0] else [min(first[0], second[0]), max(first[1], second[1])]


def cells(count: int) -> str:
    return f"{count:,} cell{'s' * (count != 1)}"


def describe(entry: Finding) -> str:
    """'12 cells: porosity is outside ...: found 0.41 to 0.45; first at cell i,j,k = 1,2,3'."""
    found = "" if entry["unit"] is None else f": found {_values(entry)}"
    return f"{entry['text']}{found}; first at {entry['first']}"


def _values(entry: Finding) -> str:
    low, high = (f"{end:.6g}" for end in entry["found"])
    return span(low, high, entry["unit"])


def faults(counts: CellCounts, *, partial: bool = False) -> list[str]:
    """Everything in a tally that stops a run."""
    amount = "at least " * partial
    stops = [entry for entry in counts["events"] if entry["action"] == "stop"]
    # What follows from a wrong unit is noise beside it.
    stops = [entry for entry in stops if entry.get("wrong_unit")] or stops
    found = [
        f"facies {entry['facies']}, {amount}{cells(entry['cells'])}: {describe(entry)}. "
        f"{entry['remedy']}."
        for entry in stops
    ]
    if unmatched := counts["unmatched"]:
        listed = ", ".join(
            f"{amount}{cells(count)}" + ("" if code == "nan" else f" with code {code}")
            for code, count in unmatched.items()
        )
        found.append(
            f"no facies matches {listed}. Add them to a facies, or give one `where: rest`."
        )
    return found


def stop_if_faulty(counts: CellCounts, *, partial: bool) -> None:
    try:
        raise_all(faults(counts, partial=partial))
    except InputError as error:
        raise CellFault(str(error)) from None
