"""The public `sensitivity`."""

import datetime
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._api.arguments import PathLike, warn_of_idle_overwrite
from petro2seis._api.configuration import as_config
from petro2seis._api.ranges import Ranges, as_ranges
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, log, raise_all, suggest
from petro2seis._base.target import check_target
from petro2seis._config.config import Config
from petro2seis._config.document import origin_of
from petro2seis._config.load import ConfigSource
from petro2seis._dask import CHUNK_CELLS
from petro2seis._readers.in_memory import as_if_read
from petro2seis._readers.open import GridSource, as_paths, read_grid
from petro2seis._run.job import RunJob
from petro2seis._sensitivity.responses import facies_responses
from petro2seis._sensitivity.sensitivity import Sensitivity


def sensitivity(
    config: ConfigSource,
    *,
    facies: str | None = None,
    input: GridSource | None = None,
    set: Mapping[str, Any] | None = None,
    date: str | datetime.date | np.datetime64 | None = None,
    vary: Ranges = (),
    output: PathLike | None = None,
    overwrite: bool = False,
) -> Sensitivity:
    """Show what the properties of a facies depend on, by moving each input and parameter.

    Parameters
    ----------
    config
        A YAML file, the same content as a dict, or what `load_config` returns.
    facies
        The facies to study. Default: the first that selects cells.
    input
        In place of `input.path`: a file, a list of files, a Dataset or a DataFrame. Its most
        typical cell is the start. With no input at all, the configuration gives every variable.
    set
        Dotted keys to override: {"input.variables.porosity": 0.25}.
    date
        The date of the input to use. Default: the first that the configuration asks for.
    vary
        Ranges, as {"porosity": (0.1, 0.35)} or ["porosity=0.1:0.35"]. By default an input goes from
        its P10 to its P90 in the facies, and any other number 10% each way.
    output
        A PNG, PDF or SVG file to draw.
    overwrite
        Replace an existing output.

    Returns
    -------
    Sensitivity
        It displays as a table of changes. `dataset` holds the curves, and `summary` the command's
        JSON. `figure()` draws it.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> curves = p2s.sensitivity("demo/field.yaml", facies="sand").dataset
    >>> vp = curves.vp.sel(key="input.variables.porosity")
    >>> round(float(vp.min())), round(float(vp.max()))
    (2336, 2531)
    """
    warn_of_idle_overwrite(overwrite, output)
    ranges = as_ranges(vary, "vary")
    in_memory = input if isinstance(input, xr.Dataset | pd.DataFrame) else None
    paths = as_paths(input) if input is not None and in_memory is None else []
    chosen = as_config(config, set, paths)
    if in_memory is None:
        chosen = RunJob(chosen, CHUNK_CELLS).config  # of an ensemble, the first realisation
    raise_all(chosen.faults)
    if date is not None:
        chosen = chosen.overridden({"input.dates": [date]}, origin_of("date"))
    if facies is not None and facies not in chosen.facies:
        raise InputError(f"there is no facies '{facies}'. {suggest(facies, chosen.facies)}")
    picture = None if output is None else _checked_picture(output, chosen, overwrite)
    name = _first_facies(chosen) if facies is None else facies
    with _grid(chosen, in_memory) as grid:
        result = Sensitivity(facies_responses(chosen, grid, name, ranges))
    if picture:
        from petro2seis._calibrate.pictures import save  # matplotlib is slow to import

        save(result.figure(), picture)
        log.info("wrote %s", picture)
    return result


def _checked_picture(output: PathLike, config: Config, overwrite: bool) -> Path:
    from petro2seis._calibrate.pictures import check_format

    check_format(Path(output))
    return check_target(output, overwrite=overwrite, inputs=config.named_files())


def _first_facies(config: Config) -> str:
    first, *others = (facies.name for facies in config.selecting)
    if others:
        log.info(
            "this is the facies %s; %s picks another: %s",
            first,
            argument("facies"),
            ", ".join(others),
        )
    return first


def _grid(
    config: Config, in_memory: xr.Dataset | pd.DataFrame | None
) -> AbstractContextManager[xr.Dataset | None]:
    if in_memory is not None:
        return nullcontext(as_if_read(in_memory, config.input))
    return read_grid(config.input.path, config.input) if config.input.path else nullcontext()
