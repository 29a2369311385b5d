"""Names and named codes, and numbers that stand for no data."""

import re
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import warn
from petro2seis._dask import CHUNK_CELLS, slab
from petro2seis._readers.options import ReadOptions, assume

USUAL_GAPS = (-999, -999.25, -999.99, -9999, -9999.25, -99999, -999999, -9966699, -1e21, -1e30)


def code_attributes(names: Mapping[int, str]) -> dict[str, Any]:
    """CF's attributes for the codes that have a name."""
    words = {code: re.sub(r"\s+", "_", name.strip()) for code, name in names.items()}
    words = {code: word for code, word in words.items() if word}
    if not words:
        return {}
    return {
        "flag_values": np.array(list(words), dtype=np.int32),
        "flag_meanings": " ".join(words.values()),
    }


def code_names(attrs: Mapping[Any, Any]) -> dict[int, str]:
    """The name of each code, from CF's `flag_values` and `flag_meanings`."""
    codes, words = np.atleast_1d(attrs.get("flag_values", [])), attrs.get("flag_meanings", "")
    if codes.dtype.kind not in "iuf" or len(codes) != len(str(words).split()):
        return {}
    return {int(code): word for code, word in zip(codes, str(words).split(), strict=True)}


def mask_usual_gaps(columns: Mapping[str, np.ndarray], label: str, options: ReadOptions) -> None:
    """Set -999 and its kin to NaN, in place. Logs use them whatever their header declares."""
    if options.missing_value is not None:
        return
    found: set[float] = set()
    for values in columns.values():
        if values.dtype.kind == "f":
            low = np.unique(values[values < -900]).tolist()
            if low and all(value in USUAL_GAPS for value in low):  # else elevations, say
                found.update(low)
                values[values < -900] = np.nan
    if found:
        listed = " and ".join(f"{value:.10g}" for value in sorted(found))
        message = f"{label}: {listed} is read as no data."
        if len(found) > 1:
            warn(message)
        else:
            assume(
                "missing_value", found.pop(), f"{message} Set input.missing_value to confirm it."
            )


def without_missing(ds: xr.Dataset, missing: float) -> xr.Dataset:
    """NaN in place of the user's `missing_value`. Geometry is left alone."""
    masked = {}
    for name, values in ds.variables.items():
        is_geometry = name in ds.indexes or (name in ds.coords and "active" in ds.coords)
        if not is_geometry and values.ndim and values.dtype.kind in "iuf":
            if values.chunks is None and name in ds.data_vars:
                values = values.chunk(
                    dict(zip(values.dims, slab(values.shape, CHUNK_CELLS), strict=True))
                )
            # Stored in 32 bits, or packed, the number is no longer quite what the user types.
            gap = abs(values - np.float64(missing)) <= 2e-7 * abs(missing)
            masked[name] = values.copy(data=values.where(~gap).data)
    return ds.assign(masked)


def beside_coordinates(
    variables: Mapping[Any, xr.Variable], taken: Collection[Hashable]
) -> dict[Hashable, xr.Variable]:
    """The variables, with an underscore after any name that the grid's geometry has taken."""
    kept: dict[Hashable, xr.Variable] = {}
    for name, values in variables.items():
        free = name
        while free in taken or (free != name and free in variables):
            free = f"{free}_"
        if free != name:
            warn(f"{name} is a coordinate of the grid, so the property of that name is {free}")
        kept[free] = values
    return kept
