"""Two deviated wells through the demo's field: one as a table, one as a LAS file and a survey."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d

from petro2seis._cube.along_path import cells_along
from petro2seis._demo.field import CORNER, CREST

_RIG, _KICK_OFF, _BUILD = 25.0, 350.0, 450.0  # m
_LOGGED = (200.0, 1440.0, 0.5)  # m along the hole: first, last and step
_SHALE = {"porosity": 0.14, "clay": 0.55, "water_saturation": 1.0}  # where the model has no cell
_SLOWNESS = 304_800  # us/ft at 1 m/s


class WellPlan(NamedTuple):
    """A well that starts vertical and turns east."""

    east: float
    """Of its head, in m from the field's corner."""
    north: float
    angle: float
    """The final inclination in degrees."""
    seed: int

    def inclination(self, hole: np.ndarray) -> np.ndarray:
        """In degrees, at these measured depths."""
        return np.asarray(np.interp(hole, [_KICK_OFF, _KICK_OFF + _BUILD], [0, self.angle]))


FLANK_WELL = WellPlan(150.0, CREST[1] + 10, 35.0, seed=11)
CREST_WELL = WellPlan(900.0, CREST[1] + 10, 25.0, seed=12)


def well_log(field: xr.Dataset, cube: xr.Dataset, plan: WellPlan) -> pd.DataFrame:
    """Logs at the first date: the cube's rock, with thin beds that it does not hold."""
    hole = np.arange(0, _LOGGED[1], _LOGGED[2])
    angle = np.radians(plan.inclination(hole))
    east, down = (cumulative_trapezoid(f(angle), hole, initial=0) for f in (np.sin, np.cos))
    logged = hole >= _LOGGED[0]
    x, depth = CORNER[0] + plan.east + east[logged], down[logged] - _RIG
    place = {"x": x, "y": np.full(x.size, CORNER[1] + plan.north), "depth": depth}
    path = xr.Dataset(coords={name: ("row", at) for name, at in place.items()})
    cells = cells_along(field[list(_SHALE)].assign_coords(field.coords).isel(time=0), path, "")
    rock = cells_along(cube[["vp", "vs", "rho"]].isel(time=0), path, "").values
    pores = cells.values.fillna(_SHALE)

    random = np.random.default_rng(plan.seed)
    beds = sum(_noise(random, x.size, rows) for rows in (2, 10, 30)) / np.sqrt(3)
    columns = {
        "MD (m)": hole[logged],
        "X (m)": x,
        "Y (m)": place["y"],
        "TVDSS (m)": depth,
        "VP (m/s)": rock.vp.values * (1 + 0.025 * beds),
        "VS (m/s)": rock.vs.values * (1 + 0.04 * beds),
        "RHOB (kg/m3)": rock.rho.values * (1 + 0.008 * beds),
        "PHIT": pores.porosity.values,
        "VCL": pores.clay.values,
        "SW": pores.water_saturation.values,
    }
    return pd.DataFrame(columns).round(3)


def survey(plan: WellPlan) -> pd.DataFrame:
    """A station every 50 m."""
    hole = np.arange(0, _LOGGED[1] + 50, 50)
    return pd.DataFrame({"MD (m)": hole, "INC": plan.inclination(hole).round(2), "AZI": 90})


def las_text(log: pd.DataFrame, plan: WellPlan) -> str:
    """The logs as a contractor gives them: along the hole, with the head's place in the header."""
    curves = {
        "DEPT.M": log["MD (m)"],
        "DT.US/F": _SLOWNESS / log["VP (m/s)"],
        "DTS.US/F": _SLOWNESS / log["VS (m/s)"],
        "RHOB.G/C3": log["RHOB (kg/m3)"] / 1000,
        "PHIT.V/V": log["PHIT"],
        "VCL.V/V": log["VCL"],
        "SW.V/V": log["SW"],
    }
    header = [
        "~Version",
        "VERS. 2.0 :",
        "WRAP. NO :",
        "~Well",
        f"STRT.M {log['MD (m)'].min()} :",
        f"STOP.M {log['MD (m)'].max()} :",
        f"STEP.M {_LOGGED[2]} :",
        "NULL. -999.25 :",
        "WELL. CREST : a synthetic well",
        f"X.M {CORNER[0] + plan.east} : easting of the head",
        f"Y.M {CORNER[1] + plan.north} : northing of the head",
        f"EKB.M {_RIG} : height of the rig above sea level",
        "~Curve",
        *(f"{curve} :" for curve in curves),
        "~ASCII",
    ]
    rows = pd.DataFrame(curves).to_string(header=False, index=False, float_format="{:.3f}".format)
    return "\n".join([*header, rows, ""])


def _noise(random: np.random.Generator, count: int, rows: float) -> np.ndarray:
    """Of unit spread, and alike over that many rows."""
    smooth = gaussian_filter1d(random.normal(size=count), rows)
    return np.asarray((smooth - smooth.mean()) / smooth.std())
