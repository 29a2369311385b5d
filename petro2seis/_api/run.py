"""The public `run`."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from petro2seis._api.arguments import PathLike
from petro2seis._api.job import as_request
from petro2seis._base.errors import log
from petro2seis._config.load import ConfigSource
from petro2seis._run.checks.strict import strictness
from petro2seis._run.job import PLACEHOLDER
from petro2seis._run.run import RunOptions, execute


def run(
    config: ConfigSource,
    output: PathLike | None = None,
    *,
    input: PathLike | Iterable[PathLike] | xr.Dataset | pd.DataFrame | None = None,
    set: Mapping[str, Any] | None = None,
    scenario: str | int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    summary: PathLike | None = None,
    quiet: bool = False,
    strict: bool = False,
) -> Path | list[Path]:
    """Convert a reservoir model, and write the result as NetCDF.

    Progress and the closing summary go to the logger "petro2seis", at the level INFO. To see
    them, call ``logging.basicConfig(level="INFO")`` first.

    Parameters
    ----------
    config
        A YAML file, the same content as a dict, or what `load_config` returns.
    output
        The file to write, in place of `output.path`.
    input
        The reservoir model, in place of `input.path`: a path, a list of paths to merge, a Dataset
        or a DataFrame.
    set
        Overrides by dotted key, such as ``{"facies.sand.qp": 80}``.
    scenario
        Run only this scenario, by name or by position from 0.
    workers, scheduler
        How many blocks to compute at once, and where. They replace the keys under `execution`.
    resume
        Keep what a stopped run of the same job has finished. It is refused for a model in memory,
        since nothing shows that its values are still the same.
    overwrite
        Replace an existing output.
    summary
        A file in which to write the closing summary as JSON.
    quiet
        Log only warnings and errors.
    strict
        Raise InputError, and write no output, if there is any warning or any check fails.

    Returns
    -------
    The file; or the list of files, if the output's name has {scenario} in it.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> p2s.run("demo/field.yaml", "coarse.nc", set={"cube.spacing": [100, 100, 20]}).name
    'coarse.nc'
    """
    with _only_warnings(quiet), strictness(strict) as noted:
        options = RunOptions(
            workers=workers,
            scheduler=scheduler,
            resume=resume,
            overwrite=overwrite,
            summary_path=None if summary is None else Path(summary),
            strictness=noted,
        )
        request = as_request(config, input, set, scenario, output)
        paths = execute(request, options)
    return paths if PLACEHOLDER in str(request.config.output.path) else paths[0]


@contextmanager
def _only_warnings(quiet: bool) -> Iterator[None]:
    if not quiet:
        yield
        return
    usual = log.level
    log.setLevel(max(log.getEffectiveLevel(), logging.WARNING))
    try:
        yield
    finally:
        log.setLevel(usual)
