"""Names of variables, and named codes."""

import re
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import warn


def code_attributes(names: Mapping[int, str]) -> dict[str, Any]:
    """CF's attributes for the codes that have a name."""
    words = {code: re.sub(r"\s+", "_", name.strip()) for code, name in names.items()}
    words = {code: word for code, word in words.items() if word}
    if not words:
        return {}
    return {
        "flag_values": np.array(list(words), dtype=np.int32),
        "flag_meanings": " ".join(words.values()),
    }


def code_names(attrs: Mapping[Any, Any]) -> dict[int, str]:
    """The name of each code, from CF's `flag_values` and `flag_meanings`."""
    codes, words = np.atleast_1d(attrs.get("flag_values", [])), attrs.get("flag_meanings", "")
    if codes.dtype.kind not in "iuf" or len(codes) != len(str(words).split()):
        return {}
    return {int(code): word for code, word in zip(codes, str(words).split(), strict=True)}


def beside_coordinates(
    variables: Mapping[Any, xr.Variable], taken: Collection[Hashable]
) -> dict[Hashable, xr.Variable]:
    """The variables, with an underscore after any name that the grid's geometry has taken."""
    kept: dict[Hashable, xr.Variable] = {}
    for name, values in variables.items():
        free = name
        while free in taken or (free != name and free in variables):
            free = f"{free}_"
        if free != name:
            warn(f"{name} is a coordinate of the grid, so the property of that name is {free}")
        kept[free] = values
    return kept
