"""Arguments that are numbers. NaN, infinity and text are refused."""

import math
from numbers import Real
from typing import Any

import numpy as np

from petro2seis._api.arguments import as_list
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError


def as_number(keyword: str, value: Any) -> float:
    """One finite number."""
    if not _is_finite(value):
        raise InputError(f"{argument(keyword)} takes a number, not {value!r:.60}")
    return float(value)


def as_pair(keyword: str, value: Any) -> tuple[float, float]:
    """Two finite numbers."""
    items = as_list(value)
    if len(items) != 2 or not all(map(_is_finite, items)):
        raise InputError(
            f"{argument(keyword)} takes two numbers, as in (10, 20), not {value!r:.60}"
        )
    return float(items[0]), float(items[1])


def _is_finite(value: Any) -> bool:
    if getattr(value, "ndim", None) == 0:
        value = np.asarray(value).item()
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
