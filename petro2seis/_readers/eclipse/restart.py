"""The report steps of a restart, unified or one file a step."""

from bisect import bisect
from itertools import pairwise
from math import inf
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._grid.axes import date_text
from petro2seis._readers.eclipse.keywords import ESSENTIAL
from petro2seis._readers.eclipse.records import (
    CutShort,
    Record,
    by_grid,
    by_name,
    cut_short,
    index,
)


class ReportStep(NamedTuple):
    """One date of a restart file, with its arrays still unread."""

    path: Path
    date: np.datetime64
    header: np.ndarray
    records: dict[str, Record]
    refinements: dict[str, dict[str, Record]]
    """The records of each local refinement, by its name."""


def read_header(named: dict[str, Record], path: Path) -> np.ndarray:
    """INTEHEAD, padded with zeros to the last item that is used."""
    if "INTEHEAD" not in named or named["INTEHEAD"].length < 67:
        raise InputError(f"{path} is truncated or damaged: a header (INTEHEAD) is missing")
    header = named["INTEHEAD"].numbers().astype(np.int64)
    return np.append(header, np.zeros(max(0, 411 - len(header)), np.int64))


def _date(header: np.ndarray, path: Path) -> np.datetime64:
    day, month, year = header[64:67]
    try:
        date = np.datetime64(f"{year:04}-{month:02}-{day:02}", "us")
    except ValueError:
        raise InputError(f"{path} is damaged: a step is dated {year}-{month}-{day}") from None
    hour, minute, microsecond = (max(0, int(header[item])) for item in (206, 207, 410))
    return date + np.timedelta64((hour * 60 + minute) * 60_000_000 + microsecond, "us")


def _between(records: list[Record], start: float, stop: float) -> list[Record]:
    """Those that lie between two offsets in their file."""
    first, last = (bisect(records, offset, key=attrgetter("start")) for offset in (start, stop))
    return records[first:last]


def _steps_in(path: Path, refined: bool) -> tuple[list[ReportStep], CutShort | None]:
    """The steps, and the error if the file ends before its last is whole."""
    try:
        grids, cut = by_grid(index(path)), None
    except CutShort as error:
        grids, cut = by_grid(error.whole_records), error
    records = grids.pop("")
    opener = "SEQNUM" if records and records[0].name == "SEQNUM" else "INTEHEAD"
    starts = [at for at, record in enumerate(records) if record.name == opener] or [0]
    steps: list[ReportStep] = []
    for start, stop in pairwise([*starts, len(records)]):
        named = by_name(records[start:stop])
        if stop == len(records) and set(named) <= {"SEQNUM"}:
            return steps, cut or cut_short(path, "before the header of a step")
        header = read_header(named, path)
        span = [records[at].start if at < len(records) else inf for at in (start, stop)]
        local = {name: by_name(_between(own, *span)) for name, own in grids.items()}
        steps.append(ReportStep(path, _date(header, path), header, named, local))
    needed = [steps[-1].records, *(steps[-1].refinements.values() if refined else ())]
    if cut and any("ENDSOL" not in named for named in needed):
        steps.pop()
    return steps, cut


def _finished_steps(paths: list[Path], refined: bool) -> list[ReportStep]:
    """A run that is still going, or was stopped, leaves its last step unfinished."""
    steps: list[ReportStep] = []
    cut = None
    for path in paths:
        if cut:
            raise cut
        found, cut = _steps_in(path, refined)
        steps += found
    bracketed = any("STARTSOL" in step.records for step in steps)
    for step in list(steps):
        if "ENDSOL" not in step.records and (bracketed or ESSENTIAL.isdisjoint(step.records)):
            cut = cut_short(step.path, f"inside the step of {date_text(step.date)}")
            if step is not steps[-1]:
                raise cut
            steps.pop()
    if cut and not steps:
        raise cut
    if cut:
        warn(
            f"{paths[-1].name} is truncated, or still being written. Its unfinished step is left "
            f"out, so the last date is {date_text(steps[-1].date)}."
        )
    return steps


def read_steps(paths: list[Path], refined: bool = False) -> list[ReportStep]:
    """The steps in order of time. If `refined`, a step is whole only with its refinements."""
    steps = _finished_steps(paths, refined)
    latest = {step.date: step for step in steps}
    if len(latest) < len(steps):
        repeated = next(step for step in steps if latest[step.date] is not step)
        warn(
            f"{repeated.path.name} has several steps at {date_text(repeated.date)}; "
            "the last is read"
        )
    return [latest[date] for date in sorted(latest)]


def dates_of(steps: list[ReportStep]) -> np.ndarray:
    """Whole seconds where they tell the steps apart. Nanoseconds would end in 2262."""
    dates = np.array([step.date for step in steps])
    seconds = dates.astype("datetime64[s]")
    return seconds if len(set(seconds)) == len(dates) else dates
