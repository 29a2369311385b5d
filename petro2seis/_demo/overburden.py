"""Two dipping horizons above the demo's field, and a deviated well through all of it."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d

from petro2seis._cube.along_path import cells_along
from petro2seis._demo.field import CORNER, CREST

_HEAD = (150.0, CREST[1] + 10)  # m from the corner
_RIG, _KICK_OFF, _BUILD, _ANGLE = 25.0, 350.0, 450.0, 35.0  # m, and degrees towards the east
_LOGGED = (200.0, 1440.0, 0.5)  # m along the hole: first, last and step
_SHALE = {"porosity": 0.14, "clay": 0.55, "water_saturation": 1.0}  # where the model has no cell


def horizons() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The top and the base of a siltstone, which dips east and drapes the dome, as points."""
    y, x = (axis.ravel() for axis in np.mgrid[-2000:3201:100, -2000:4001:100])
    drape = np.exp(-(((x - CREST[0]) / 900) ** 2) - ((y - CREST[1]) / 750) ** 2)
    along_dip = np.tanh((x - CREST[0] + 0.2 * (y - CREST[1])) / 1600)
    top = 420 + 130 * along_dip - 15 * drape
    base = 590 + 190 * along_dip - 45 * drape
    place = {"x": CORNER[0] + x, "y": CORNER[1] + y}
    return pd.DataFrame(place | {"z": top.round(1)}), pd.DataFrame(place | {"z": base.round(1)})


def well_log(field: xr.Dataset, cube: xr.Dataset) -> pd.DataFrame:
    """Logs at the first date: the cube's rock, with thin beds that it does not hold."""
    hole = np.arange(0, _LOGGED[1], _LOGGED[2])
    angle = np.radians(np.interp(hole, [_KICK_OFF, _KICK_OFF + _BUILD], [0, _ANGLE]))
    east, down = (cumulative_trapezoid(f(angle), hole, initial=0) for f in (np.sin, np.cos))
    logged = hole >= _LOGGED[0]
    x, depth = CORNER[0] + _HEAD[0] + east[logged], down[logged] - _RIG
    place = {"x": x, "y": np.full(x.size, CORNER[1] + _HEAD[1]), "depth": depth}
    path = xr.Dataset(coords={name: ("row", at) for name, at in place.items()})
    cells = cells_along(field[list(_SHALE)].assign_coords(field.coords).isel(time=0), path, "")
    rock = cells_along(cube[["vp", "vs", "rho"]].isel(time=0), path, "").values
    pores = cells.values.fillna(_SHALE)

    random = np.random.default_rng(11)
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


def _noise(random: np.random.Generator, count: int, rows: float) -> np.ndarray:
    """Of unit spread, and alike over that many rows."""
    smooth = gaussian_filter1d(random.normal(size=count), rows)
    return np.asarray((smooth - smooth.mean()) / smooth.std())
