"""Observations that are in another place, unit or sign convention than the map."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._base.units import linear, our_unit
from petro2seis._compare.maps import values_at

_OTHER_SIZE = 3.0  # just short of the feet in a metre
_OPPOSED = -0.5  # the cosine of the angle between two maps
_FITS = 2.0  # a chi-square that leaves nothing to explain
_FOOT = 0.3048


def unit_factor(modelled: str, observed: str, source: str) -> float:
    """What takes the map to the unit that the observations state."""
    if modelled == observed:
        return 1.0
    common = our_unit(modelled) or modelled
    try:
        (ours, our_zero), (theirs, their_zero) = linear(modelled, common), linear(observed, common)
    except InputError:
        pass
    else:
        if our_zero == their_zero:
            return ours / theirs
    raise InputError(
        f"the unit of {source} is '{observed}', and the map's is '{modelled}'. Map the same "
        f"attribute, correct the label with {argument('units')}, or for amplitudes give "
        f"{argument('scale', 'fit')}."
    )


def elsewhere(
    members: Mapping[str, xr.DataArray], observed: xr.DataArray, sampled: np.ndarray, source: str
) -> InputError:
    """The error for observations of which none lies on every map."""
    placed = observed.where(np.isfinite(observed["easting"] + observed["northing"]))
    if placed.isnull().all():
        return InputError(f"{source} holds no point with a position and a value")
    missing = ~np.isfinite(sampled + observed.values).reshape(len(members), -1).any(axis=1)
    if not missing.any():
        return InputError(f"no point of {source} lies on all the maps. Compare them one at a time.")
    name, member = list(members.items())[int(missing.argmax())]
    if member.isnull().all():
        return InputError(f"the map '{name}' is undefined everywhere")
    return InputError(
        f"no point of {source} lies on the map '{name}'. They span {_extent(placed)}, and it spans "
        f"{_extent(member)}. {_likely_cause(member, placed)}"
    )


def _extent(values: xr.DataArray) -> str:
    east, north = (values[axis].values[values.notnull()] for axis in ("easting", "northing"))
    return f"{_span(east.min(), east.max())} east and {_span(north.min(), north.max())} north"


def _span(low: float, high: float) -> str:
    return f"{low:.8g} to {high:.8g}"


def _likely_cause(member: xr.DataArray, observed: xr.DataArray) -> str:
    east, north = observed["easting"].variable, observed["northing"].variable
    causes = {
        "Their x and y seem to be swapped.": (north, east),
        "Their positions seem to be in feet, where metres are needed.": (
            _FOOT * east,
            _FOOT * north,
        ),
        "Their positions seem to be in km, where metres are needed.": (1e3 * east, 1e3 * north),
    }
    for cause, (x, y) in causes.items():
        if (
            np.isfinite(values_at(member, observed.assign_coords(easting=x, northing=y))).mean()
            > 0.5
        ):
            return cause
    return "Give both in one coordinate system, in metres."


def warn_of_points_outside(given: int, used: int, source: str) -> None:
    """They keep their rows, and are left out of the misfit."""
    if used < given:
        advice = " Check that both are in one coordinate system." if used < given / 2 else ""
        warn(
            f"{given - used:,} of the {given:,} points of {source} are outside the map, or where "
            f"it is undefined. The misfit leaves them out.{advice}"
        )


def doubt_size_and_sign(
    modelled: np.ndarray,
    observed: np.ndarray,
    errors: np.ndarray | None,
    source: str,
    scale: float | str,
) -> None:
    """Warn of what sets the observations apart from every member. `modelled` is (member, point)."""
    if errors is not None and (((observed - modelled) / errors) ** 2).mean(1).min() < _FITS:
        return
    sizes, size = np.linalg.norm(modelled, axis=1), np.linalg.norm(observed)
    modelled, sizes = modelled[sizes > 0], sizes[sizes > 0]
    if not (size and len(sizes)):
        return
    if ((modelled * observed).sum(1) / (sizes * size)).max() < _OPPOSED:
        flip = "" if isinstance(scale, str) else f", or give {argument('scale', -np.sign(scale))}"
        warn(
            f"{source} has the opposite sign to the map. A change here is monitor minus baseline, "
            "a delay is a positive time shift, and a rise in impedance is a peak. If theirs is "
            f"another convention, negate the observations{flip}."
        )
    ratios = size / sizes
    if scale != "fit" and (ratios.min() > _OTHER_SIZE or ratios.max() < 1 / _OTHER_SIZE):
        nearest = ratios[abs(np.log(ratios)).argmin()]
        warn(
            f"the values of {source} are {nearest:,.4g} times the size of the map's, so they may "
            f"be in another unit. State it with {argument('units')}, or for amplitudes give "
            f"{argument('scale', 'fit')}."
        )
