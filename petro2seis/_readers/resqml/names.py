"""Properties gathered into variables, each with a name that is read as what it is."""

from collections import Counter
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import STANDARD
from petro2seis._base.variables import find_standard
from petro2seis._base.wording import joined
from petro2seis._readers.resqml.kinds import standard_by_kind, standard_by_title
from petro2seis._readers.resqml.properties import CellValues, PropertyLabel

Series = list[CellValues]
"""The dates of one variable, or one item with no date."""


class NamedSeries(NamedTuple):
    """A grid's variables, each by its name."""

    series: dict[str, Series]
    standard: dict[str, str]
    """The standard variable that one stands for, where its name does not tell."""
    doubts: dict[str, str]
    """In place of a standard variable that several could be: the fault, for those who use it."""


def meaning(label: PropertyLabel) -> str | None:
    """The standard variable that a property stands for, if any."""
    found = standard_by_kind(label.kind, label.facets, label.title)
    found = found or standard_by_title(label.title)
    return found if found in STANDARD else None


def _by_kind(series: Series) -> str | None:
    label = series[0].label
    return standard_by_kind(label.kind, label.facets, label.title)


def _gathered(values: list[CellValues]) -> list[Series]:
    """A second array with the same label and date starts a series of its own."""
    seen: Counter[object] = Counter()
    gathered: dict[object, Series] = {}
    for each in values:
        seen[each.label, each.date] += 1
        key = (each.label, each.date is None, seen[each.label, each.date])
        gathered.setdefault(key, []).append(each)
    return sorted(gathered.values(), key=lambda series: series[0].label)


def _name(series: Series, namesakes: list[Series]) -> str:
    """The title, followed by what tells it from its namesakes or from a standard variable."""
    label, others = series[0].label, [each[0] for each in namesakes]
    by_title, by_kind = standard_by_title(label.title), _by_kind(series)
    misleads = by_title and by_kind and by_title != by_kind
    words = [label.title]
    if len({each.label.kind for each in others}) > 1 or (misleads and not label.facets):
        words.append(label.kind)
    if len({each.label.facets for each in others}) > 1 or misleads:
        words += label.facets
    if series[0].date is None and any(
        each.date is not None and each.label == label for each in others
    ):
        words.append("static")
    return "_".join([words[0], *("_".join(word.split()) for word in words[1:])])


def _titled(gathered: list[Series], path: Path) -> dict[str, Series]:
    by_title: dict[str, list[Series]] = {}
    for series in gathered:
        by_title.setdefault(series[0].label.title, []).append(series)
    by_name: dict[str, list[Series]] = {}
    for namesakes in by_title.values():
        for series in namesakes:
            by_name.setdefault(_name(series, namesakes), []).append(series)
    named = {}
    for name, alike in by_name.items():
        if len(alike) == 1:
            named[name] = alike[0]
            continue
        free = (f"{name}_{number}" for number in count(1) if f"{name}_{number}" not in by_name)
        numbered = dict(zip(free, alike, strict=False))
        warn(f"{path.name} has {len(alike)} properties called {name}: {joined(numbered)}")
        named |= numbered
    return named


def _as_one(candidates: list[Series]) -> Series | None:
    """One series of them all, if they are different dates in one unit."""
    values = [each for series in candidates for each in series]
    dates = {each.date for each in values if each.date is not None}
    is_one = len(dates) == len(values) and len({each.label.unit for each in values}) == 1
    return values if is_one else None


def _by_name(standard: str, names: Iterable[str]) -> str | None:
    try:
        return find_standard(standard, list(names))
    except InputError:  # names that differ only in their letter case
        return None


def named_series(values: list[CellValues], path: Path) -> NamedSeries:
    """The variables, and which of them each standard variable is."""
    titled = _titled(_gathered(values), path)
    found = NamedSeries({name: _undated_if_rock(each) for name, each in titled.items()}, {}, {})
    meanings = {name: meaning(series[0].label) for name, series in titled.items()}
    for standard in STANDARD:
        candidates = [name for name in meanings if meanings[name] == standard]
        if STANDARD[standard].is_state:  # a run's results come before a geomodel's initial state
            dated = [name for name in candidates if titled[name][0].date is not None]
            candidates = dated or candidates
        if len(candidates) > 1 and (whole := _as_one([titled[name] for name in candidates])):
            name = standard if standard not in titled else f"{standard}_series"
            found.series[name], found.standard[name] = whole, standard
        elif len(candidates) == 1:
            if _by_name(standard, titled) != candidates[0]:
                found.standard[candidates[0]] = standard
        elif candidates and _by_name(standard, titled) not in candidates:
            name = standard if standard not in titled else f"{standard}_unclear"
            found.standard[name] = standard
            found.doubts[name] = (
                f"{path.name} has {joined(candidates)}, and any of them could be '{standard}'. "
                "Name the right one under input.variables."
            )
    return found


def _undated_if_rock(series: Series) -> Series:
    """Exports often stamp the rock's own properties with the first date. They hold at all."""
    standard = meaning(series[0].label)
    if len(series) == 1 and standard and not STANDARD[standard].is_state:
        return [series[0]._replace(date=None)]
    return series
