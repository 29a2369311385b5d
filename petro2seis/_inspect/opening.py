"""Opening a source of which nothing is known yet."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._readers.first_settings import refinement_settings, series_settings
from petro2seis._readers.in_memory import as_if_read
from petro2seis._readers.limits import MAX_DECK_CELLS, ShapeNeeded
from petro2seis._readers.open import GridSource, as_paths, checked_options, read_grid
from petro2seis._readers.options import settings_read_with
from petro2seis._readers.spe11.series import warn_without_facies


class Opened(NamedTuple):
    """A grid, and how it was read."""

    grid: xr.Dataset
    paths: list[Path]
    """Empty for a source in memory."""
    stated: dict[str, Any]
    """The user's settings, by dotted key below `input`."""
    assumed: dict[str, Any]
    """Those that the readers had to assume."""


def nested(settings: Mapping[str, Any]) -> dict[str, Any]:
    """{'grid.z': 'up'} as {'grid': {'z': 'up'}}."""
    tree: dict[str, Any] = {}
    for key, value in settings.items():
        section, dot, leaf = key.partition(".")
        branch = {leaf: value} if dot else value
        if isinstance(tree.get(section), dict) and isinstance(branch, dict):
            branch = tree[section] | branch
        tree[section] = branch
    return tree


@contextmanager
def opened(
    source: GridSource, settings: Mapping[str, Any] | None, *, refined: bool = False
) -> Iterator[Opened]:
    """The source as a grid. The keys of `settings` may start with `input.` or not.

    `refined` reads a run's local refinements, unless the settings say otherwise.
    """
    stated = _below_input(settings)
    if isinstance(source, xr.Dataset):  # whatever reading it needed is done
        yield Opened(as_if_read(source, checked_options(nested(stated))), [], stated, {})
    elif isinstance(source, pd.DataFrame):
        grid = as_if_read(source, checked_options(nested(stated)))
        yield Opened(grid, [], stated, _assumed(grid, stated))
    else:
        paths = [path.expanduser() for path in as_paths(source)]
        better = series_settings(paths) | (refinement_settings(paths) if refined else {})
        stated |= {key: value for key, value in better.items() if key not in _covered(stated)}
        with _read(paths, stated) as grid:
            warn_without_facies(grid)
            yield Opened(grid, paths, stated, _assumed(grid, stated))


def _below_input(settings: Mapping[str, Any] | None) -> dict[str, Any]:
    if settings is not None and not isinstance(settings, Mapping):
        raise InputError(f"{argument('set')} takes a dict, such as {{'grid.z': 'up'}}")
    if not settings:
        return {}
    from petro2seis._config.yaml_text import plain  # most files open without the YAML library

    return {key.removeprefix("input."): value for key, value in plain(settings).items()}


def _read(paths: Sequence[Path], stated: dict[str, Any]) -> xr.Dataset:
    """Values without a grid size are laid in a row, as their ranges are still worth seeing."""
    try:
        return read_grid(paths, checked_options(nested(stated)))
    except ShapeNeeded as error:
        if len(paths) > 1 or error.count > MAX_DECK_CELLS // 4:
            raise
        in_a_row = stated | {"grid.shape": [error.count, 1, 1]}
        grid = read_grid(paths, checked_options(nested(in_a_row)))
        warn(f"{error} For now the values are taken as one row.")
        return grid


def _covered(stated: dict[str, Any]) -> set[str]:
    """The dotted keys that are stated, whether dotted or nested."""
    sections = nested(stated)
    grid = sections["grid"] if isinstance(sections.get("grid"), dict) else {}
    return {*stated, *sections, *(f"grid.{key}" for key in grid)}


def _assumed(grid: xr.Dataset, stated: dict[str, Any]) -> dict[str, Any]:
    covered = _covered(stated)
    return {key: value for key, value in settings_read_with(grid).items() if key not in covered}
