"""Dates for files that give only the time since their run began."""

from collections.abc import Sequence

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._readers.options import ReadOptions, assume, note_setting

_ASSUMED_START = "2000-01-01"
_LAST_DATE = np.datetime64("9999-12-31", "us")


def dates_after_start(seconds: Sequence[float], options: ReadOptions, where: object) -> np.ndarray:
    """`input.start` plus each time. Without that key, a start is assumed with a warning."""
    if options.start:
        note_setting("start", options.start)
    else:
        assume(
            "start",
            _ASSUMED_START,
            f"{where} gives elapsed time and no date, so time zero is taken as {_ASSUMED_START}. "
            "Set input.start to the true date.",
        )
    start = np.datetime64(options.start or _ASSUMED_START, "us")
    most = (_LAST_DATE - start) / np.timedelta64(1, "s")
    least = (np.datetime64("0001-01-01", "us") - start) / np.timedelta64(1, "s")
    for time in seconds:
        if not least <= time <= most:
            raise InputError(
                f"{where}: the time {time:g} s after {options.start or _ASSUMED_START} is outside "
                "the years 1 to 9999. Leave that step out, or change input.start."
            )
    return start + np.rint(np.array(seconds, float) * 1e6).astype("m8[us]")
