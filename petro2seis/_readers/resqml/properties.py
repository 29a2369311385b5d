"""The property parts of a grid: what each holds, for which dates and for which realisations."""

from datetime import UTC, datetime
from math import prod
from typing import NamedTuple

import numpy as np

from petro2seis._readers.resqml.arrays import (
    MAX_LISTED,
    PackageArray,
    check_shape,
    open_array,
    read_list,
    read_words,
)
from petro2seis._readers.resqml.items import XmlItem
from petro2seis._readers.resqml.package import EpcPackage

_UNITS = {"ft3/bbl": "scf/stb", "1000 ft3/bbl": "Mscf/stb", "bbl/bbl": "m3/m3"}


class PropertyLabel(NamedTuple):
    """What a property is. Parts that share a label are the dates of one variable."""

    title: str
    kind: str
    facets: tuple[str, ...]
    unit: str

    @classmethod
    def of(cls, part: XmlItem) -> "PropertyLabel":
        kind = part.word(
            "PropertyKind/Kind", "PropertyKind/LocalPropertyKind/Title", "PropertyKind/Title"
        )
        facets = tuple(facet.word("Value", "Facet") for facet in part.all("Facet"))
        unit = part.word("UOM", "Uom")
        return cls(part.title or kind or part.uuid, kind, facets, _UNITS.get(unit, unit))


class CellValues(NamedTuple):
    """One value a cell, at one date or at none."""

    label: PropertyLabel
    date: np.datetime64 | None
    array: PackageArray
    start: int
    """Where they lie in the array."""
    codes: dict[int, str]


def time_stamps(package: EpcPackage, part: XmlItem) -> list[XmlItem]:
    """The times of a part's values; none if it is static."""
    if single := part.find("Time"):
        return [single]
    series = part.find("TimeIndex", "SeriesTimeIndices", "TimeOrIntervalSeries")
    if not series:
        return []
    times = package.follow(series.child("TimeSeries"))
    stamps = times.element.findall("Time")
    first, count = 0, len(stamps)
    if series.find("Index", "TimeIndexCount"):
        if series.find("Index", "TimeIndexStart"):
            first = series.integer("Index", "TimeIndexStart")
        count = series.integer("TimeIndexCount") if series.find("TimeIndexCount") else 1
    if first < 0 or count < 1 or first + count > len(stamps):
        raise part.damaged(
            f"its time index {first} is out of the range of its series, which has {len(stamps)}"
        )
    return [XmlItem(stamp, times.where) for stamp in stamps[first : first + count]]


def _date(stamp: XmlItem) -> np.datetime64:
    text = stamp.word("DateTime")
    try:
        date = datetime.fromisoformat(text)
        in_utc = date.astimezone(UTC).replace(tzinfo=None) if date.tzinfo else date
    except (ValueError, OverflowError):
        raise stamp.damaged(f"'{text[:40]}' is not a date") from None
    return np.datetime64(in_utc, "s")


def realisations(package: EpcPackage, part: XmlItem) -> list[int]:
    """The indices of those that a part holds; none if it is common to them all."""
    if part.find("RealizationIndex"):
        return [part.integer("RealizationIndex")]
    listed = part.find("RealizationIndices")
    return read_list(package, listed, MAX_LISTED).tolist() if listed else []


def obstacle(package: EpcPackage, part: XmlItem) -> str:
    """Why a property cannot be read; empty if it can."""
    if (element := part.word("IndexableElement")) != "cells":
        return f"is on {element}, not cells"
    counts = [*part.all("Count"), *part.all("ValueCountPerIndexableElement")]
    if any(count.integer(".") != 1 for count in counts):
        return "has several values a cell"
    if any(each.flag(".") for each in part.all("*/UseInterval")) and not part.find("Time"):
        return "is for intervals, not dates"
    stamps = time_stamps(package, part)
    ages = (stamp.find("YearOffset", "AgeOffsetAttribute") for stamp in stamps)
    if any(age.number(".") for age in ages if age):
        return "is for a geological age"
    if len(stamps) > 1 and len(realisations(package, part)) > 1:
        return "has both dates and realisations in one array"
    return ""


def cell_values(
    package: EpcPackage, part: XmlItem, shape: tuple[int, ...], realisation: int | None
) -> list[CellValues]:
    """What a part holds at each date, for a realisation that it has or shares."""
    item = part.child("PatchOfValues/Values", "ValuesForPatch")
    array, indices = open_array(package, item), realisations(package, part)
    dates: list[np.datetime64 | None] = [_date(stamp) for stamp in time_stamps(package, part)]
    dates = dates or [None]
    whole = (len(dates) * max(len(indices), 1), *shape)
    # FESAPI lists the dimensions of a series backwards, though its values are in the usual order.
    if not (whole[0] > 1 and array.shape == whole[::-1] != (*shape, whole[0])):
        check_shape(item, array, whole)
    first = indices.index(realisation) if realisation in indices else 0
    label, codes = PropertyLabel.of(part), _category_names(package, part)
    return [
        CellValues(label, date, array, (first + step) * prod(shape), codes)
        for step, date in enumerate(dates)
    ]


def _category_names(package: EpcPackage, part: XmlItem) -> dict[int, str]:
    """The name of each code, if the property has a table of them."""
    reference = part.find("Lookup", "CategoryLookup")
    if not reference:
        return {}
    table = package.follow(reference)
    if table.type == "StringTableLookup":
        names = {each.integer("Key"): each.word("Value") for each in table.all("Value")}
    else:
        columns = [each for each in table.all("Column/Values") if each.type.startswith("String")]
        if not columns:
            return {}
        codes = read_list(package, table.child("KeyColumn/Values"), MAX_LISTED).tolist()
        words = read_words(package, columns[0])
        if len(codes) != len(words):
            raise table.damaged(f"it has {len(codes)} codes and {len(words)} names")
        names = dict(zip(codes, words, strict=True))
    return {code: name for code, name in names.items() if abs(code) < 2**31}
