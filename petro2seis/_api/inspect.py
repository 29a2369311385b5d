"""The public `inspect`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from petro2seis._inspect.contents import contents, surface_contents
from petro2seis._inspect.inspection import Inspection
from petro2seis._inspect.opening import opened
from petro2seis._readers.open import GridSource, as_paths
from petro2seis._readers.surfaces.arrays import as_stored


def inspect(source: GridSource, *, set: Mapping[str, Any] | None = None) -> Inspection:
    """Show what a reservoir model, a well log, a table or a surface holds.

    Parameters
    ----------
    source
        A file, a list of files to merge, a Dataset or a DataFrame.
    set
        What a file leaves unsaid, by its dotted key under `input`: {"grid.shape": [150, 200, 1]}.

    Returns
    -------
    Inspection
        It displays as the command's text. `variables` is a DataFrame of the units and ranges,
        and `summary` holds everything, as the command's JSON does.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> found = p2s.inspect("demo/reservoir.nc")
    >>> print(round(found.variables.loc["porosity", "mean"], 2))
    0.21
    """
    paths = [] if set or isinstance(source, xr.Dataset | pd.DataFrame) else as_paths(source)
    if len(paths) == 1 and (surface := as_stored(paths[0].expanduser())) is not None:
        return Inspection(surface_contents(surface))
    with opened(paths or source, set) as model:
        return Inspection(contents(model.grid))
