import json

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s

DATES = np.array(["1997-11-06", "2001-08-01", "2006-08-01"], "datetime64[ns]")
ROCK = {"elastic": {"model": "constant", "vp": 3000, "vs": 1500}, "density": 2000}
STATE = {"clay": 0.1, "temperature": 90, "pore_pressure": 27, "confining_pressure": 55}


def model(**variables):
    """Three dates of 4 x 5 x 5 cells, from 2600 to 2620 m and 250 m wide."""
    axes = {"z": 2602.5 + 5 * np.arange(4), "y": 25.0 + 50 * np.arange(5)}
    axes["x"] = axes["y"]
    water = np.array([0.9, 0.3, 0.6])[:, None, None, None] * np.ones((3, 4, 5, 5))
    arrays = {"porosity": 0.25, **variables}
    cells = {name: (tuple(axes), value * np.ones((4, 5, 5))) for name, value in arrays.items()}
    return xr.Dataset(cells | {"SWAT": (("time", *axes), water)}, axes | {"time": DATES})


def config():
    return {
        "input": {"variables": dict(STATE)},
        "fluids": {"oil": {"gas_oil_ratio": 100}},
        "facies": {"sand": {"elastic": "soft_sand", "where": "rest"}},
        "output": {"variables": ["vp"]},
    }


def by_name(checks):
    return {check["name"]: check for check in checks}


def stored_checks(path):
    with xr.open_dataset(path) as result:
        return by_name(json.loads(result.attrs["checks"]))


@pytest.fixture
def checked():
    """The outcomes of `check` by name."""

    def check(settings=None, grid=None, source=None):
        grid = model() if grid is None else grid
        return {c.name: c for c in p2s.check(source or config(), input=grid, set=settings).checks}

    return check
