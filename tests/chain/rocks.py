"""Small grids and configurations that the tests of the chain share."""

import numpy as np
import xarray as xr

import petro2seis as p2s
from petro2seis._base.flags import Flag

FIVE = ("vp", "vs", "rho", "qp", "qs")

# The worked example of the physics: this cell has Vp 2572.22, Vs 1510.21 and density 2192.29.
CELL = {
    "porosity": 0.25,
    "clay": 0.075,
    "water_saturation": 0.3,
    "gas_saturation": 0.0,
    "pore_pressure": 30.0,
    "confining_pressure": 55.0,
    "temperature": 80.0,
}
WORKED = {"vp": 2572.22143503, "vs": 1510.2100574, "rho": 2192.28833238}
BASE = {
    "fluids": {"oil": {"gas_oil_ratio": 64}, "gas": {}},
    "facies": {"sand": {"elastic": "soft_sand", "qp": 100}},
}


def row(size=None, **changes):
    """Cells along one dimension. A change is values, (values, unit), or None to remove."""
    given = {name: value for name, value in (CELL | changes).items() if value is not None}
    pairs = {n: v if isinstance(v, tuple) else (v, None) for n, v in given.items()}
    size = size or max(np.size(values) for values, _ in pairs.values())
    return xr.Dataset(
        {
            name: ("n", np.broadcast_to(values, size).copy(), {"units": unit} if unit else {})
            for name, (values, unit) in pairs.items()
        }
    )


def dated(dates=("2020-01-01", "2021-01-01", "2022-01-01"), **changes):
    """Two cells over dates. Each change has one value a date."""
    grid = row(2).assign_coords(time=np.array(dates, "M8[s]"))
    return grid.assign({n: (("time", "n"), np.outer(v, [1.0, 1.0])) for n, v in changes.items()})


def config(settings=None, **more):
    """BASE with dotted keys set; in a keyword, `__` stands for the dot."""
    keys = {key.replace("__", "."): value for key, value in more.items()}
    return p2s.load_config(BASE, (settings or {}) | keys)


def converted(grid, settings=None, **more):
    return p2s.convert(grid, config(settings, **more)).compute(scheduler="synchronous")


def flags(result):
    return [{flag.name for flag in Flag(int(bits))} for bits in result["flags"].values.ravel()]


def random_grid(seed, shape=(4, 5, 6)):
    rng, dims = np.random.default_rng(seed), ("z", "y", "x")
    water = rng.uniform(0, 1, (2, *shape))
    water[rng.random(water.shape) < 0.2] = 1
    gas = rng.uniform(0, 1, water.shape) * (1 - water) * (rng.random(water.shape) < 0.6)
    return xr.Dataset(
        {
            "porosity": (dims, rng.uniform(0, 0.39, shape)),
            "clay": (dims, rng.uniform(0, 0.6, shape)),
            "facies": (dims, rng.integers(1, 3, shape)),
            "temperature": (dims, rng.uniform(10, 150, shape)),
            "confining_pressure": (dims, rng.uniform(61, 120, shape)),
            "water_saturation": (("time", *dims), water),
            "gas_saturation": (("time", *dims), gas),
            "pore_pressure": (("time", *dims), rng.uniform(2, 60, water.shape)),
        },
        {
            "time": np.array(["2020-01-01", "2024-01-01"], "M8[s]"),
            "z": ("z", 2000 + 3.0 * np.arange(shape[0]), {"positive": "down", "units": "m"}),
            "y": 10.0 * np.arange(shape[1]),
            "x": 10.0 * np.arange(shape[2]),
        },
    )
