"""Which of an input's dates a configuration asks for."""

from typing import Any

import numpy as np

from petro2seis._errors import InputError
from petro2seis._readers.axes import date_text
from petro2seis._readers.dates import as_dates, in_days, matching
from petro2seis._text import parse_date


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
