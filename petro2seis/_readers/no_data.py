"""Which numbers stand for no data. Any that the file does not declare is reported.

| Convention | Function |
|---|---|
| a huge number: Eclipse's -1e20, Irap's 1e30, xtgeo's 1e33, NetCDF's 9.97e36 | `mask_huge` |
| -999 and its kin, in logs and other text | `mask_usual_gaps`, which masks huge ones too |
| a valid range that the file states | `mask_outside` |
| any of these, in a block of a lazy array | `mask_block` |
| the user's `missing_value` | `without_missing` |
"""

import re
from collections.abc import Mapping

import numpy as np
import xarray as xr

from petro2seis._base.errors import warn
from petro2seis._base.quantities import STANDARD
from petro2seis._base.variables import find_standard
from petro2seis._dask import CHUNK_CELLS, slab
from petro2seis._grid.mesh import has_mesh
from petro2seis._readers.options import ReadOptions, assume

USUAL_GAPS = (-999, -999.25, -999.99, -9999, -9999.25, -99999, -999999, -9966699, -1e21, -1e30)
# No property of rock reaches this in any unit. It is just short of 1e20 in 32 bits.
HUGE = 9.9e19


def has_huge(values: np.ndarray) -> bool:
    """Whether any value may be huge. It is quick, and allocates nothing."""
    if values.dtype.kind != "f" or values.dtype.itemsize < 4 or not values.size:
        return False
    return bool(np.fmax.reduce(values, None) >= HUGE or np.fmin.reduce(values, None) <= -HUGE)


def mask_huge(values: np.ndarray, label: str) -> np.ndarray:
    """The values, or a copy with NaN for the huge ones. `label` is like 'CASE.INIT: SWL'.

    An infinity is the trace of a failed calculation rather than a mark, and is left to be refused.
    """
    if not has_huge(values):
        return values
    huge = (np.abs(values) >= HUGE) & np.isfinite(values)
    if not huge.any():
        return values
    warn(f"{label} holds {values[huge][0]:.3g}, which is read as no data")
    return np.where(huge, np.nan, values)


def mask_outside(values: np.ndarray, low: float, high: float, label: str) -> np.ndarray:
    """The values, or floats with NaN for those outside the range that the file calls valid."""
    outside = (values < low) | (values > high)
    if not outside.any():
        return values
    warn(f"{label} has values outside its valid range, {low:g} to {high:g}, read as no data")
    return np.where(outside, np.nan, values)


def is_usual_gap(values: np.ndarray) -> np.ndarray:
    """Where the values are -999 or its kin, as nearly as 32 bits hold them."""
    return np.isin(
        values.astype(float).clip(-1e38, 1e38).astype(np.float32), np.array(USUAL_GAPS, np.float32)
    )


def is_never_negative(name: str) -> bool:
    """Whether a variable's name makes it one for which -999 cannot be a value."""
    bounded = (key for key, each in STANDARD.items() if each.possible[0] > -900)
    is_elastic = re.fullmatch(r"(?i)v[ps]|velocity|rhob?|density|q[ps]", name)
    return bool(is_elastic) or any(find_standard(key, [name]) for key in bounded)


def mask_block(
    values: np.ndarray,
    *,
    label: str,
    usual_gaps: bool,
    declared: float | None = None,
    valid: tuple[float, float] | None = None,
    fill: tuple[float, float] | None = None,
) -> np.ndarray:
    """Floats with NaN for no data, by rules that do not depend on the rest of the array.

    `declared` is the user's `missing_value`, and `fill` brackets a library's default.
    """
    if not values.size:
        return values
    if declared is not None and abs(declared) >= HUGE:
        values = np.where(_is_missing(values, declared), np.nan, values)
    values = mask_huge(values, label)
    if valid:
        values = mask_outside(values, *valid, label)
    if fill and (unwritten := (values > fill[0]) & (values < fill[1])).any():
        warn(f"{label} holds NetCDF's default fill value, which is read as no data")
        values = np.where(unwritten, np.nan, values)
    if usual_gaps and np.fmin.reduce(values, None) < -900 and (gaps := is_usual_gap(values)).any():
        warn(f"{label} holds {values[gaps][0]:.7g}, which is read as no data")
        values = np.where(gaps, np.nan, values)
    return values


def mask_usual_gaps(columns: Mapping[str, np.ndarray], label: str, options: ReadOptions) -> None:
    """Set -999 and its kin to NaN, in place. Logs use them whatever their header declares."""
    numeric = {name: values for name, values in columns.items() if values.dtype.kind == "f"}
    found: set[float] = set()
    for name, values in numeric.items():
        if options.missing_value is not None:
            values[_is_missing(values, options.missing_value)] = np.nan
        else:
            low = np.unique(values[values < -900])
            gaps = is_usual_gap(low)
            if (gaps | (low <= -HUGE)).all():  # else elevations, say
                found.update(low[gaps].tolist())
                values[np.isin(values, low[gaps])] = np.nan
        values[...] = mask_huge(values, f"{label}: {name}")
    if found:
        listed = " and ".join(f"{value:.10g}" for value in sorted(found))
        message = f"{label}: {listed} is read as no data."
        if len(found) > 1:
            warn(message)
        else:
            assume(
                "missing_value", found.pop(), f"{message} Set input.missing_value to confirm it."
            )


def _is_missing(values: np.ndarray, missing: float) -> np.ndarray:
    # Stored in 32 bits, or packed, the number is no longer quite what the user types.
    return abs(values - np.float64(missing)) <= 2e-7 * abs(missing)


def without_missing(ds: xr.Dataset, missing: float) -> xr.Dataset:
    """NaN in place of the user's `missing_value`. Geometry is left alone."""
    masked, has_shapes = {}, "active" in ds.coords or has_mesh(ds)
    for name, values in ds.variables.items():
        is_geometry = name in ds.indexes or (name in ds.coords and has_shapes)
        if not is_geometry and values.ndim and values.dtype.kind in "iuf":
            if values.chunks is None and name in ds.data_vars:
                values = values.chunk(
                    dict(zip(values.dims, slab(values.shape, CHUNK_CELLS), strict=True))
                )
            gap = values.copy(data=_is_missing(values.data, missing))
            masked[name] = values.copy(data=values.where(~gap).data)
    return ds.assign(masked)
