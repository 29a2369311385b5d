"""Options that take numbers, and refuse NaN and infinity."""

import math
import re
from typing import Any

import click


class Numbers(click.ParamType):
    """`count` numbers with commas between them: a float if there is one, else a tuple."""

    name = "number"

    def __init__(self, count: int = 1) -> None:
        self._count = count

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            numbers = tuple(float(word) for word in re.split(r"\s*,\s*|\s+", str(value).strip()))
        except ValueError:
            numbers = ()
        if len(numbers) != self._count or not all(map(math.isfinite, numbers)):
            wanted = "a number" if self._count == 1 else f"{self._count} numbers, as in 10,20"
            self.fail(f"expected {wanted}, found {value!r}", param, ctx)
        return numbers[0] if self._count == 1 else numbers
