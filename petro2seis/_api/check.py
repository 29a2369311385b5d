"""The public `check`."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import xarray as xr

from petro2seis._api.arguments import PathLike
from petro2seis._api.job import as_request
from petro2seis._config.load import ConfigSource
from petro2seis._run.check import CheckResult, check_request
from petro2seis._run.checks.strict import strictness


def check(
    config: ConfigSource,
    *,
    input: PathLike | Iterable[PathLike] | xr.Dataset | pd.DataFrame | None = None,
    set: Mapping[str, Any] | None = None,
    scenario: str | int | None = None,
    strict: bool = False,
) -> CheckResult:
    """Find every fault in a configuration and its input, converting each cell and writing nothing.

    Parameters
    ----------
    config
        A YAML file, the same content as a dict, or what `load_config` returns.
    input
        The reservoir model, in place of `input.path`: a path, a list of paths to merge, a Dataset
        or a DataFrame.
    set
        Overrides by dotted key, such as ``{"facies.sand.qp": 80}``.
    scenario
        Convert only this scenario's cells, by name or by position from 0.
    strict
        Raise InputError if there is any warning, or any check fails.

    Returns
    -------
    CheckResult
        What a run would do. It prints as the command's text. `input` has the model's `title`,
        `dates` and the `origins` of its variables. Each of `scenarios` has its `name`, the counts
        and ranges of its `facies`, and what is `flagged`. Each of `outputs` has its `path`,
        `variables`, `sizes` and `nbytes`. Each of `checks` has its `name`, `value`, `passed` and
        `message`. `needs` has the `memory`, `disk` and `temporary` disk that a run should take at
        most, in bytes, with its `workers` and `chunk_cells`.

    Raises
    ------
    InputError
        It lists every fault that would stop a run.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> checked = p2s.check("demo/field.yaml")
    >>> sand = checked.scenarios[0].facies["sand"]
    >>> sand.cells, [round(vp) for vp in sand.extremes["vp"]]
    (50529, [1678, 2654])
    """
    with strictness(strict) as noted:
        return check_request(as_request(config, input, set, scenario), noted)
