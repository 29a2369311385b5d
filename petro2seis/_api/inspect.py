"""The public `inspect`."""

from collections.abc import Mapping
from typing import Any

from petro2seis._inspect.contents import contents
from petro2seis._inspect.inspection import Inspection
from petro2seis._inspect.opening import GridSource, opened


def inspect(source: GridSource, *, set: Mapping[str, Any] | None = None) -> Inspection:
    """What a reservoir model, a well log or a table holds.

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
    >>> p2s.inspect("demo/reservoir.nc").variables.loc["porosity", "mean"]
    """
    with opened(source, set) as model:
        return Inspection(contents(model.grid))
