"""Which scenarios a run has: those of its configuration, and one for each realisation."""

from pathlib import Path

import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._config.config import Config
from petro2seis._config.load import draft_config
from petro2seis._config.scenarios import matches
from petro2seis._grid.axes import time_dimension
from petro2seis._readers.open import read_grid
from petro2seis._readers.spe11.files import maps_of_pattern
from petro2seis._readers.vtk.document import steps_of_pattern


def chosen_scenarios(config: Config, only: str) -> list[str]:
    """The names that `only` stands for: as a name if it is one, or else as a position from 0."""
    names = list(config.scenarios)
    if not names:
        raise InputError(
            f"{argument('scenario', only)}: the configuration has no scenarios or sweep"
        )
    by_name = [name for name in names if name == only]
    if not by_name and only in config.written_scenarios[0]:  # at each point of a sweep
        by_name = [name for name in names if name.startswith(f"{only},")]
    by_position = []
    if only.isdecimal() and int(only) < len(names):
        by_position = [names[int(only)]]
    if by_name and by_position and by_name != by_position:
        warn(
            f"{argument('scenario', only)} is taken as a name, not as the position of "
            f"'{by_position[0]}'. A job array that counts from 0 would miss a scenario; give it "
            "the names."
        )
    if not by_name and not by_position:
        listed = "".join(f"\n  {position}  {name}" for position, name in enumerate(names[:30]))
        raise InputError(f"there is no scenario '{only}'. By position, they are:{listed}")
    return by_name or by_position


def with_realisations(config: Config) -> Config:
    """A pattern in input.path becomes a sweep if its files hold the same variables and dates.

    Otherwise it becomes the list of its files, which are merged.
    """
    paths = config.input.path
    if len(paths) != 1 or paths[0].exists():
        return config
    if config.input.spe11 is not False and maps_of_pattern(paths[0]):
        if config.input.spe11 or config.input.start:
            return config  # the dates of one run, which its reader finds
        warn(
            f"{paths[0]} matches SPE11 maps, and each is read as a table of its own, with no true "
            "depth or date. Set input.spe11 to true for the dates of one run, or to false."
        )
    files = matches(paths[0])
    if not files:
        return config
    merged = draft_config(config, {"input.path": files}, "input.path")
    if len(files) == 1 or steps_of_pattern(paths[0]):
        return merged
    first, second = (read_grid([Path(path)], config.input) for path in files[:2])
    is_one_case = first.attrs["source_files"] == second.attrs["source_files"]
    if is_one_case or _contents(first) != _contents(second):
        return merged
    sweep = {"input.path": files, **(config.document.data.get("sweep") or {})}
    return draft_config(config, {"sweep": sweep, "input.path": files[0]}, "input.path")


def _contents(grid: xr.Dataset) -> tuple[set[object], list[object]]:
    """The names of the variables, and the dates."""
    if time := time_dimension(grid):
        return set(grid.data_vars), grid[time].values.tolist()
    stamps = [values.values.tolist() for values in grid.coords.values() if values.dtype.kind == "M"]
    return set(grid.data_vars), stamps
