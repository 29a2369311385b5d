"""The time steps of an SR3 file that hold arrays, and their dates."""

import re
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._grid.axes import date_text
from petro2seis._readers.sr3.file import Sr3File

_ROOT = "SpatialProperties"


class Sr3Step(NamedTuple):
    """One group under SpatialProperties."""

    date: np.datetime64
    group: str
    members: dict[str, str]
    """The path of each array, by its keyword."""


def _date(file: Sr3File, stamp: float) -> np.datetime64:
    """From yyyymmdd and the fraction of a day."""
    try:
        year, month, day = int(stamp // 10000), int(stamp // 100 % 100), int(stamp % 100)
        if not 0 < year < 10**8:
            raise ValueError
        midnight = np.datetime64(f"{year:04}-{month:02}-{day:02}", "s")
    except (ValueError, OverflowError):
        raise InputError(
            f"{file.path} is damaged: {stamp} in MasterTimeTable is not a date"
        ) from None
    return midnight + np.timedelta64(round(stamp % 1 * 86400), "s")


def read_steps(file: Sr3File) -> list[Sr3Step]:
    """In the order of their numbers."""
    numbers = sorted(filter(re.compile("[0-9]{1,9}").fullmatch, file.members(_ROOT)), key=int)
    if not numbers:
        raise InputError(
            f"{file.path} holds no grid results. If it is a restart file, name the run's .sr3 "
            "instead. Otherwise ask for them in the deck, with WSRF GRID TIME and OUTSRF GRID."
        )
    times = file.table("MasterTimeTable", ("Index", "Date"))
    stamps = dict(zip(times["Index"].tolist(), times["Date"].tolist(), strict=True))
    steps = []
    for number in numbers:
        if int(number) not in stamps:
            raise InputError(
                f"{file.path}: the step {number} is not in MasterTimeTable, so it has no date. "
                "Is the file damaged, or still being written?"
            )
        group = f"{_ROOT}/{number}"
        members = {name.replace("%2F", "/"): f"{group}/{name}" for name in file.members(group)}
        steps.append(Sr3Step(_date(file, float(stamps[int(number)])), group, members))
    return steps


def one_a_date(file: Sr3File, steps: list[Sr3Step]) -> list[Sr3Step]:
    """In order of time, with the last arrays that each date has."""
    latest: dict[np.datetime64, Sr3Step] = {}
    for step in steps:
        earlier = latest.get(step.date, step)
        latest[step.date] = step._replace(members=earlier.members | step.members)
    if len(latest) < len(steps):
        repeated = next(step for step in steps if latest[step.date].group != step.group)
        warn(f"{file.path.name} has several steps at {date_text(repeated.date)}; the last is read")
    return [latest[date] for date in sorted(latest)]
