"""Opening a file of which nothing is known yet."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from petro2seis._base.errors import warn
from petro2seis._readers.limits import MAX_DECK_CELLS, ShapeNeeded
from petro2seis._readers.open import checked_options, read_grid


class Opened(NamedTuple):
    grid: xr.Dataset
    given: dict[str, Any]
    """The user's settings, by dotted key below `input`."""
    assumed: dict[str, Any]
    """Those that the readers had to assume."""


def nested(settings: dict[str, Any]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for key, value in settings.items():
        section, dot, leaf = key.partition(".")
        held, value = tree.get(section), {leaf: value} if dot else value
        if isinstance(held, dict) and isinstance(value, dict):
            value = held | value
        tree[section] = value
    return tree


def open_for_survey(paths: Sequence[Path], given: dict[str, Any]) -> Opened:
    """Values without a grid size are laid in a row, as their ranges are still worth seeing."""
    try:
        grid = read_grid(paths, checked_options(nested(given)))
    except ShapeNeeded as error:
        if len(paths) > 1 or error.count > MAX_DECK_CELLS // 4:
            raise
        in_a_row = given | {"grid.shape": [error.count, 1, 1]}
        grid = read_grid(paths, checked_options(nested(in_a_row)))
        warn(f"{error} For now the values are taken as one row.")
    used = json.loads(grid.attrs.get("read_with", "{}"))
    sections = {key.partition(".")[0] for key in given}
    stated = {*given, *(f"grid.{key}" for key in nested(given).get("grid", ())), *sections}
    return Opened(grid, given, {key: value for key, value in used.items() if key not in stated})
