"""Several snapshots as one series: which are its steps, when they are, and that they fit."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._base.units import seconds_in
from petro2seis._readers.elapsed import dates_after_start
from petro2seis._readers.options import ReadOptions, assume
from petro2seis._readers.vtk.links import Snapshot
from petro2seis._readers.vtk.piece import Piece

_NUMBER = re.compile(r"\d{1,15}(?:\.\d{1,15})?")


class SnapshotSeries(NamedTuple):
    """The snapshots of one model."""

    fixed: list[Snapshot]
    """Those without a time, such as a file with the rock."""
    steps: list[Snapshot]
    """In the order of their times."""
    is_numbered: bool
    """Whether the times are only the numbers in the files' names."""

    @classmethod
    def of(cls, snapshots: Sequence[Snapshot]) -> "SnapshotSeries":
        """Files without a time are steps if their names differ only in a number."""
        steps = [each for each in snapshots if each.time is not None]
        families: dict[str, list[Snapshot]] = {}
        for each in snapshots:
            if each.time is None:
                families.setdefault(_NUMBER.sub("#", str(each.path)), []).append(each)
        fixed = [family[0] for family in families.values() if len(family) == 1]
        numbered = [step for family in families.values() for step in _numbered(family)]
        if steps and numbered:
            raise InputError(
                f"{steps[0].path} has a time, and {numbered[0].path.name} has none. List them all "
                "in a .pvd file with their times."
            )
        steps = sorted(steps or numbered, key=lambda step: step.time or 0)
        first, *others = *fixed, *steps
        stored = [piece.fingerprint() for piece in first.pieces] if others else []
        for other in others:
            _refuse_other_mesh(first, stored, other)
        for earlier, later in pairwise(steps):
            if earlier.time == later.time:
                raise InputError(
                    f"{earlier.path} and {later.path} are both at the time {later.time:g}. List "
                    "only one of them."
                )
        return cls(fixed, steps, bool(numbered))

    def dates(self, usual_unit: str, is_certain: bool, options: ReadOptions) -> np.ndarray:
        """Of the steps, whose times are in `usual_unit` unless the user gives another."""
        if not self.steps:
            if options.time_unit:
                warn("input.time_unit has no effect: the input has no times.")
            return np.array([], "M8[us]")
        name, unit = self.steps[0].source.name, options.time_unit
        times = np.array([step.time for step in self.steps])
        if not unit and self.is_numbered:
            unit = "day"
            assume(
                "time_unit",
                unit,
                f"{name} has no time, so the number in its name is taken as days. Set "
                "input.time_unit to the length of a step, as in 365 days, or list the files in a "
                ".pvd file with their times.",
            )
        elif not unit and not is_certain and times.any():
            advice = "Set input.time_unit to s, hour, day or year."
            assume(
                "time_unit", usual_unit, f"{name}: times are taken as in '{usual_unit}'. {advice}"
            )
        dates = dates_after_start((times * seconds_in(unit or usual_unit)).tolist(), options, name)
        if not np.diff(dates).all():
            raise InputError(f"{name}: steps lie under a microsecond apart. Check input.time_unit.")
        return dates


def _numbered(family: list[Snapshot]) -> list[Snapshot]:
    """The snapshots with the last number that varies among their paths as the time."""
    if len(family) == 1:
        return []
    columns = zip(*(_NUMBER.finditer(str(each.path)) for each in family), strict=True)
    varying = [column for column in columns if len({float(number[0]) for number in column}) > 1]
    if not varying:
        return [each._replace(time=0.0) for each in family]
    numbers = varying[-1]
    _refuse_doubtful_point(numbers)
    return [
        each._replace(time=float(number[0])) for each, number in zip(family, numbers, strict=True)
    ]


def _refuse_doubtful_point(numbers: Sequence[re.Match[str]]) -> None:
    """In co2.5 and co2.10, the digit before the point may end the name and not start the time."""
    last = max(numbers, key=lambda number: len(number[0]))
    whole, _, step = last[0].partition(".")
    ends_a_word = last.string[: last.start()][-1:].isalpha()
    if ends_a_word and int(whole) and all(each[0].startswith(f"{whole}.") for each in numbers):
        raise InputError(
            f"{last.string} could be at the time {last[0]}, or at {step}. Put an underscore before "
            "the time in each name, or list the files in a .pvd file with their times."
        )


def _refuse_other_mesh(first: Snapshot, stored: list[list[object]], other: Snapshot) -> None:
    def size(snapshot: Snapshot) -> list[tuple[int, int]]:
        return [(piece.cell_count, piece.point_count) for piece in snapshot.pieces]

    def described(snapshot: Snapshot) -> str:
        cells, points = np.sum(size(snapshot), axis=0)
        return f"{cells} cells and {points} points in {len(snapshot.pieces)} piece(s)"

    if size(first) != size(other):
        how = f"one has {described(first)}, and the other {described(other)}"
    else:
        pairs = zip(first.pieces, stored, other.pieces, strict=True)
        unlike = (_difference(a, b) for a, known, b in pairs if b.fingerprint() != known)
        how = next(filter(None, unlike), "")
    if how:
        raise InputError(
            f"the meshes of {first.path} and {other.path} differ: {how}. A series needs one mesh "
            "throughout, so convert these files one by one. If they are parts of one model, name "
            "its .pvtu or .vtm file."
        )


def _difference(first: Piece, other: Piece) -> str:
    ours, theirs = first.points(), other.points()
    # One file may hold in float32 what the other holds in float64.
    if not np.allclose(ours, theirs, rtol=2e-7, atol=1e-9, equal_nan=True):
        return "their points lie at other places"
    is_same = all(map(np.array_equal, first.topology(), other.topology()))
    return "" if is_same else "their cells join other points"
