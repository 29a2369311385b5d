"""Keys with their ranges, as `calibrate` and `sensitivity` take them."""

from collections.abc import Mapping, Sequence

from petro2seis._api.arguments import as_list
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError

# "KEY" or "KEY=LOW:HIGH", several of those, or {KEY: (LOW, HIGH)}.
Ranges = str | Sequence[str] | Mapping[str, Sequence[float | str | None] | None]


def as_ranges(ranges: Ranges, keyword: str) -> list[str]:
    """Each as text, KEY or KEY=LOW:HIGH. `keyword` names the argument in messages."""
    if isinstance(ranges, Mapping):
        return [_as_text(key, ends, keyword) for key, ends in ranges.items()]
    texts = as_list(ranges)
    if not all(isinstance(text, str) for text in texts):
        raise InputError(
            f"{argument(keyword)} takes a list of 'KEY=LOW:HIGH', or a dict {{KEY: (LOW, HIGH)}}"
        )
    return texts


def _as_text(key: str, ends: object, keyword: str) -> str:
    if ends is None:
        return key
    pair = as_list(ends)
    if len(pair) != 2:
        raise InputError(f"{argument(keyword)} needs (LOW, HIGH) for {key}, and has {ends!r}")
    low, high = ("" if end is None else end for end in pair)
    return f"{key}={low}:{high}"
