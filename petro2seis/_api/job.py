"""The arguments that `run` and `check` share."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import xarray as xr

from petro2seis._api.arguments import PathLike
from petro2seis._api.configuration import as_config
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._config.load import ConfigSource
from petro2seis._readers.open import as_paths
from petro2seis._run.job import RunRequest


def as_request(
    config: ConfigSource,
    source: PathLike | Iterable[PathLike] | xr.Dataset | pd.DataFrame | None,
    settings: Mapping[str, Any] | None,
    scenario: str | int | None,
    output: PathLike | None = None,
) -> RunRequest:
    """What the caller asks for. `source` and `settings` are the keywords `input` and `set`."""
    only = None if scenario is None else str(scenario)
    if not isinstance(source, xr.Dataset | pd.DataFrame):
        paths = [] if source is None else as_paths(source)
        if source is not None and not paths:
            raise InputError(f"{argument('input')} is an empty list. Name at least one file.")
        return RunRequest(as_config(config, settings, paths, output), only)
    draft = as_config(config, settings, (), output)
    if draft.input.path:
        # The result stores its configuration, which must not name a file that was never read.
        draft = as_config(draft, {"input.path": None})
    return RunRequest(draft, only, source)
