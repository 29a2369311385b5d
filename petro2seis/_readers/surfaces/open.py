"""From a file or an array to a surface in metres or milliseconds, positive down."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.units import linear
from petro2seis._readers.stated_units import same_unit
from petro2seis._readers.surfaces.formats import read_stored
from petro2seis._readers.surfaces.netcdf import stated_sense
from petro2seis._readers.surfaces.shapes import Scattered, Surface, defined

_DOMAINS = {"ms": r"twt|two.?way|^time(_|$)", "m": r"depth|tvd|elev"}


def read_surface(
    path: Path,
    *,
    z: str | None = None,
    units: str | None = None,
    max_gap: float | None = None,
    target: str = "m",
    ways: str = "",
) -> Surface:
    """A surface in `target` (m or ms), positive down. `z` and `units` override the file's.

    `ways` is how the caller would give `z`, if that is not in a configuration.
    """
    stored = read_stored(path)
    ways = ways or f"z: up or z: down, as in {{file: {path.name}, z: up}}"
    values = stored.surface.values
    if units and stored.units and not same_unit(units, stored.units, target):
        warn(f"{path.name} states its values in {stored.units}, but is read in {units}, as asked")
    if not units:
        _check_domain(stored.name, stored.units, path, target)
    scale = _downward_scale(values, path, z or stored.positive, units or stored.units, target, ways)
    surface = replace(stored.surface, values=values * scale)
    if isinstance(surface, Scattered):
        return replace(surface, max_gap=max_gap)
    if max_gap is not None:
        warn(f"max_gap has no effect on {path.name}, which is a grid and not scattered points")
    return surface


def positive_down(
    surface: xr.DataArray, source: str, *, z: str | None, target: str, ways: str
) -> xr.DataArray:
    """A surface in memory, in `target` and positive down, by the rules of `read_surface`."""
    if surface.dtype.kind not in "iuf":
        raise InputError(f"{source} must hold numbers, not {surface.dtype}")
    values, units = defined(surface.values, source), surface.attrs.get("units")
    _check_domain(str(surface.name), units, source, target)
    scale = _downward_scale(values, source, z or stated_sense(surface), units, target, ways)
    return surface.copy(data=values * scale).assign_attrs(units=target, positive="down")


def _is_in(domain: str, name: str, units: str | None) -> bool:
    """A unit says more than a name."""
    if units:
        return same_unit(units, units, domain)
    return bool(re.search(_DOMAINS[domain], name.lower()))


def _check_domain(name: str, units: str | None, source: Path | str, target: str) -> None:
    """Refuse times for depths, and the reverse."""
    other = "m" if target == "ms" else "ms"
    if _is_in(other, name, units):
        held, wanted = ("depths", "times") if other == "m" else ("times", "depths")
        raise InputError(
            f"{source} holds {held} ('{units or name}'), where {wanted} in {target} are needed. "
            f"Give a surface of {wanted}, or correct its label."
        )


def _downward_scale(
    values: np.ndarray,
    source: Path | str,
    positive: str | None,
    units: str | None,
    target: str,
    ways: str,
) -> float:
    """The factor that brings a surface's values to `target`, positive down."""
    if np.isnan(values).all():
        raise InputError(f"{source} holds no defined value")
    if positive is None and np.nanmedian(values) < 0:
        raise InputError(
            f"{source} holds negative values, which could be elevations, or depths above the "
            f"datum. Say which, with {ways}."
        )
    try:
        scale = linear(units or target, target)[0]
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return -scale if positive == "up" else scale
