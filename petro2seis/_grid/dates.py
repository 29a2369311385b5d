"""Which steps of a time axis a user means, in an input and in a result alike."""

import contextlib
import datetime
from typing import Any

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.text import parse_date
from petro2seis._grid.axes import date_text

DateLike = str | float | datetime.date | np.datetime64

_ROUNDING = np.timedelta64(5, "s")  # simulators stamp midnight as 23:59:59


def matching(times: np.ndarray, wanted: Any, tolerance_days: float = 0) -> list[int]:
    """The positions that fit first, last, a date in any usual spelling, a number or a label."""
    stamps, word = as_dates(times), str(wanted).strip().lower()
    if word in ("first", "last"):
        # Labels such as pre and mon1 are in the order in which they are stored.
        is_text = times.dtype.kind in "US" or isinstance(times[0], str)
        order = range(times.size) if is_text and stamps is None else np.argsort(times, stable=True)
        return [int(order[0 if word == "first" else -1])]
    labelled = [] if times.dtype.kind == "M" else _labelled(times, wanted)
    if labelled or stamps is None:
        return labelled
    return _dated(stamps, np.datetime64(parse_date(wanted), "us"), tolerance_days)


def as_dates(times: np.ndarray) -> np.ndarray | None:
    """None for an axis of numbers or labels, and for a calendar with days such as 30 February."""
    if times.dtype.kind == "M":
        return times.astype("M8[us]")
    try:
        return np.array(
            [t if isinstance(t, str) and len(t) > 7 else t.isoformat() for t in times], "M8[us]"
        )
    except (AttributeError, ValueError):
        return None


def in_days(times: np.ndarray) -> np.ndarray:
    """Durations as numbers; any other axis as it is."""
    return times / np.timedelta64(1, "D") if times.dtype.kind == "m" else times


def _labelled(times: np.ndarray, wanted: Any) -> list[int]:
    steps, word = in_days(times), str(wanted).strip().lower()
    texts = [date_text(step).lower() for step in steps]
    found = [n for n, step in enumerate(steps) if step == wanted or str(step) == str(wanted)]
    found = found or [n for n, text in enumerate(texts) if word in (text, text.removesuffix(".0"))]
    if not found and hasattr(times[0], "calendar") and as_dates(times) is None:
        with contextlib.suppress(InputError):
            day = date_text(np.datetime64(parse_date(wanted))).lower()
            found = [n for n, text in enumerate(texts) if text == day]
            found = found or [n for n, text in enumerate(texts) if text.startswith(day)]
    return found


def _dated(stamps: np.ndarray, target: np.datetime64, tolerance_days: float) -> list[int]:
    gaps = abs(stamps - target)
    least = np.fmin.reduce(gaps)
    choices = (
        (gaps == least) & (least <= _ROUNDING),
        (stamps + _ROUNDING).astype("M8[D]") == target,
        (gaps == least) & (least / np.timedelta64(1, "D") <= tolerance_days),
        stamps.astype("M8[D]") == target,
    )
    return next((np.flatnonzero(each).tolist() for each in choices if each.any()), [])


def find_date(times: np.ndarray, wanted: Any, tolerance_days: float = 0) -> int:
    """The position in `times` of first, last, a date, or a number on an axis of numbers."""
    matches = matching(times, wanted, tolerance_days)
    if len(matches) == 1:
        return matches[0]
    if (stamps := as_dates(times)) is None:
        listed = ", ".join(map(str, in_days(times)[:20])) + (", ..." if times.size > 20 else "")
        raise InputError(f"the input's time axis holds no dates; pick one of {listed}")
    if matches:
        listed = " and ".join(date_text(stamps[n]) for n in matches[:6])
        raise InputError(f"{wanted} could be {listed}. Give the one that you mean, in full.")
    gaps = abs(stamps - np.datetime64(parse_date(wanted), "us"))
    nearest = ", ".join(date_text(stamps[n]) for n in sorted(np.argsort(gaps)[:3]))
    raise InputError(
        f"the input has no date {wanted}. The nearest are {nearest}. Pick one of those, or allow "
        "the nearest with input.date_tolerance."
    )
