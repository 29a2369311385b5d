"""The usual names of a well's elastic logs, and those logs in our units."""

from math import inf

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import OUTPUTS
from petro2seis._base.units import linear, slowness_factor
from petro2seis._base.wording import span
from petro2seis._readers.table.columns import unit_suffix

LOG_NAMES = {
    "vp": ("VP", "VELP", "PVEL"),
    "vs": ("VS", "VELS", "SVEL"),
    "rho": ("RHO", "RHOB", "RHOZ", "DEN", "DENSITY", "ZDEN"),
    "qp": ("QP",),
    "qs": ("QS",),
}
SLOWNESS_NAMES = {"vp": ("DT", "DTC", "DTCO", "DTP", "AC"), "vs": ("DTS", "DTSM", "DTSH", "ACS")}
POSSIBLE_IN_LOGS = {
    "vp": (200.0, 9000.0),
    "vs": (30.0, 5500.0),
    "rho": (500.0, 8000.0),
    "qp": (0.5, inf),
    "qs": (0.5, inf),
}


def log_columns(well: xr.Dataset) -> dict[str, str]:
    """The column that holds each property which the well has."""
    stems = {unit_suffix(str(name))[0].upper(): str(name) for name in reversed(list(well))}
    found: dict[str, str] = {}
    for name, usual in LOG_NAMES.items():
        columns = [stems[word] for word in (*usual, *SLOWNESS_NAMES.get(name, ())) if word in stems]
        for column in columns:
            if name not in found and well[column].dtype.kind in "iuf" and well[column].count():
                found[name] = column
    return found


def elastic_logs(well: xr.Dataset, title: str, units: dict[str, str]) -> dict[str, np.ndarray]:
    """Each property that the well has, with NaN in its gaps. `units` override the file's."""
    logs = {
        name: _in_our_unit(well[column], name, units.get(name), title)
        for name, column in log_columns(well).items()
    }
    if not logs:
        raise InputError(
            f"{title} has no Vp, Vs, density, Qp or Qs under a usual name, such as DT, VP or RHOB. "
            f"Rename its logs, which are {', '.join(map(str, list(well)[:60]))}."
        )
    return logs


def _in_our_unit(log: xr.DataArray, name: str, unit: str | None, title: str) -> np.ndarray:
    ours, (low, high) = OUTPUTS[name].unit, POSSIBLE_IN_LOGS[name]
    unit, values = unit or log.attrs.get("units"), log.values.astype(float)
    remedy = f"State its unit beside the well, as in units: {{{name}: ...}}."
    if not unit and str(log.name).upper() in SLOWNESS_NAMES.get(name, ()):
        raise InputError(f"{title}: {log.name} could be in us/ft or us/m. {remedy}")
    values[values == 0] = np.nan  # some logs hold 0 in their gaps
    if unit and ours == "m/s" and (factor := slowness_factor(unit)):
        values = factor / values
    elif unit and ours != "1":
        values = values * linear(unit, ours)[0]
    wrong = (values < low) | (values > high)
    if 2 * wrong.sum() > np.isfinite(values).sum():
        raise InputError(
            f"{title}: {name} (from {log.name}) is about {np.median(values[wrong]):.4g}, but must "
            f"be {span(low, high, ours)}. {remedy}"
        )
    if wrong.any():
        warn(
            f"{title}: {wrong.sum()} values of {name} are left out, as they are not "
            f"{span(low, high, ours)}; first in row {wrong.argmax() + 1}"
        )
    return np.where(wrong, np.nan, values)
