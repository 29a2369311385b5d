"""A well that is given to `init`."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from petro2seis._base.caller import command
from petro2seis._base.errors import InputError
from petro2seis._grid.well import WellHead
from petro2seis._inspect.guesses import Guesses
from petro2seis._inspect.own_logs import likely_units
from petro2seis._readers.no_data import without_missing
from petro2seis._readers.well.logs import elastic_logs
from petro2seis._readers.well.open import Placing, read_well

FEWEST_ROWS = 20  # that anything is fitted to


@dataclass(frozen=True, eq=False)
class GivenWell:
    """Its files, and what its rows hold."""

    path: Path
    survey: Path | None
    head: WellHead | None
    guesses: Guesses
    units: dict[str, str]
    """Of the elastic logs whose file states none."""
    logs: dict[str, np.ndarray]
    """Vp, and any other elastic logs, in our units."""

    @property
    def depth(self) -> np.ndarray:
        """Of each row, below sea level."""
        return np.asarray(self.guesses.grid["depth"].values)


def read_given_well(source: object, placing: Placing) -> GivenWell:
    """A well with a log of Vp."""
    path, survey = _as_file(source), None if placing.survey is None else _as_file(placing.survey)
    guesses = Guesses(read_well(path, survey, placing.head))
    if marker := guesses.marker():
        guesses = Guesses(without_missing(guesses.grid, marker).compute())
    units = likely_units(guesses)
    logs = elastic_logs(guesses.grid, path.name, units)
    if "vp" not in logs:
        raise InputError(f"{path.name} has no Vp under a usual name, such as VP or DT. Rename it.")
    return GivenWell(path, survey, placing.head, guesses, units, logs)


def _as_file(source: object) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{command('init')} writes the names of wells and surveys into the configuration, so "
            f"each must be a file, not a {type(source).__name__}"
        )
    return Path(source).expanduser()
