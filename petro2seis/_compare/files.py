"""A comparison as NetCDF, as ERT's table of seismic responses, as JSON or as a picture."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._base.target import replacing
from petro2seis._compare.misfit import summary_of
from petro2seis._compare.picture import comparison_figure
from petro2seis._netcdf.write import write
from petro2seis._readers.values import code_names

SUFFIXES = (".nc", ".csv", ".json", ".png", ".pdf", ".svg")


def write_comparison(comparison: xr.Dataset, path: Path) -> None:
    """Write to a path that is checked. A table holds one scenario."""
    suffix = path.suffix.lower()
    if suffix == ".nc":
        write(comparison, path, overwrite=True)
        return
    with replacing(path) as draft:
        if suffix == ".csv":
            _table(comparison).to_csv(draft, index=False, na_rep="NaN")
        elif suffix == ".json":
            draft.write_text(json.dumps(summary_of(comparison), indent=2) + "\n", "utf-8")
        else:
            comparison_figure(comparison).savefig(draft)


def _table(comparison: xr.Dataset) -> pd.DataFrame:
    """Every row of a table of points, or every defined node of a surface.

    ERT reads the modelled value from the column OBS, and matches rows by their position.
    """
    names = {"X_UTME": "easting", "Y_UTMN": "northing", "OBS": "modelled", "OBS_ERROR": "error"}
    table = pd.DataFrame(
        {
            title: comparison[name].values.ravel() if name in comparison else np.nan
            for title, name in names.items()
        }
    )
    table["REGION"] = _regions(comparison["region"]) if "region" in comparison else 1
    if "point" in comparison.dims:
        return table
    return table[comparison["observed"].notnull().values.ravel()]


def _regions(region: xr.DataArray) -> pd.Series:
    """As they were given: the reader holds names as codes, and whole numbers as floats."""
    column = pd.Series(region.values)
    if names := code_names(region.attrs):
        return column.map(names)
    return column.convert_dtypes()
