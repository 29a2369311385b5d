"""Angles of incidence, and stacks of them."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from petro2seis._base.caller import argument, for_caller
from petro2seis._base.errors import InputError

Stack = tuple[float, ...]
"""The angles in degrees that one trace averages, in order and at most a degree apart."""

_ANGLE_OR_RANGE = re.compile(r"\s*(?P<low>\d+\.?\d*)\s*(?:-\s*(?P<high>\d+\.?\d*)\s*)?")


def stacks_of(angles: Iterable[Any]) -> tuple[Stack, ...]:
    """A stack for each number, pair of numbers or part of a text such as '0,20-30'."""
    items: list[Any] = []
    for item in angles:
        items += item.split(",") if isinstance(item, str) else [item]
    if not items:
        raise InputError(f"{argument('angles')} is empty. Give at least one angle.")
    stacks = [_stack(item) for item in items]
    if len(set(map(middle, stacks))) < len(stacks):
        raise InputError(f"{argument('angles', items)}: two of these have the same middle angle")
    return tuple(sorted(stacks, key=middle))


def middle(stack: Stack) -> float:
    """The angle that labels a stack."""
    return (stack[0] + stack[-1]) / 2


def _stack(item: Any) -> Stack:
    low, high = _ends(item)
    if not 0 <= low <= high < 90:
        example = for_caller(python="(5, 15)", command_line="5-15")
        raise InputError(
            f"'{item}' in {argument('angles')} is not an angle from 0 to below 90 degrees, or a "
            f"range such as {example}"
        )
    steps = math.ceil(high - low)
    return tuple(low + (high - low) * n / max(steps, 1) for n in range(steps + 1))


def _ends(item: Any) -> tuple[float, float]:
    """The least and greatest angle; NaN for what is neither an angle nor a range."""
    if isinstance(item, str):
        if match := _ANGLE_OR_RANGE.fullmatch(item):
            return float(match["low"]), float(match["high"] or match["low"])
        return math.nan, math.nan
    try:
        low, high = np.broadcast_to(np.asarray(item, float), 2)
    except (TypeError, ValueError):
        return math.nan, math.nan
    return float(low), float(high)
