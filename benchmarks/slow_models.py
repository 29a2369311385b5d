"""Whole chains with dem and self_consistent, beside rock-physics-open's bare models.

    pip install ".[bench]" && python benchmarks/slow_models.py

On one core. petro2seis is timed from the call of `convert` to finished Vp, Vs and density, with
minerals, three fluids and range checks. The peer evaluates the one model, at the batch size that
suits it best. Clay varies by cell, and in our chains so does the aspect ratio. The last column
is the median relative difference between the two models on the same input.
"""

import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"

import sys  # noqa: E402
import time  # noqa: E402
import warnings  # noqa: E402

import numpy as np  # noqa: E402
import xarray as xr  # noqa: E402
from rock_physics_open import shale_models  # noqa: E402

import petro2seis as p2s  # noqa: E402
from petro2seis.models import elastic, minerals  # noqa: E402

COUNT, PORE_MODULUS = 400_000, 2.5
HEAD = f"{'ns a cell':<38}{'our chain':>10}{'peer':>10}{'ratio':>8}{'target':>8}{'gap':>10}"
RNG = np.random.default_rng(0)
WATER = RNG.uniform(0.2, 1, COUNT)
CELLS = {
    "porosity": RNG.uniform(0.05, 0.35, COUNT),
    "vclay": RNG.uniform(0, 0.4, COUNT),
    "aspect": RNG.uniform(0.08, 0.12, COUNT),
    "water_saturation": WATER,
    "gas_saturation": RNG.uniform(0, 0.5, COUNT) * (1 - WATER),
    "pore_pressure": RNG.uniform(15, 35, COUNT),
    "temperature": RNG.uniform(60, 100, COUNT),
}


def chain(model, gas="gas", cells=CELLS):
    variables = {"clay": {"from": "vclay", "basis": "solid"}, "confining_pressure": 50}
    config = {
        "input": {"variables": variables},
        "fluids": {"oil": {"gas_oil_ratio": 60}, "gas": gas},
        "facies": {"rock": {"elastic": model}},
        "out_of_range": "extrapolate",
        "output": {"variables": ["vp", "vs", "rho"]},
    }
    grid = xr.Dataset({name: ("cell", values) for name, values in cells.items()})
    config = p2s.load_config(config)
    return lambda: p2s.convert(grid, config).compute(scheduler="synchronous")


def inclusions(name, count):
    """The peer's model on the first cells, and ours on the same."""
    phi, clay, one = CELLS["porosity"][:count], CELLS["vclay"][:count], np.ones(count)
    k, mu, rho = minerals.voigt_reuss_hill([1 - clay, clay], [36.6, 21], [45, 7], [2650, 2580])
    phases = 1e9 * k, 1e9 * mu, rho, 1e9 * PORE_MODULUS * one, 0 * one, 1000 * one
    ours = 1e9 * np.array(getattr(elastic, name)(k, mu, phi, 0.1, PORE_MODULUS))
    if name == "dem":
        return lambda: shale_models.dem_model(*phases, phi, 0.1 * one, 1e-6)[:2], ours
    model = shale_models.self_consistent_approximation_model
    return lambda: model(*phases, 1 - phi, one, 0.1 * one, 1e-6)[:2], ours


def seconds(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def compare(title, target, ours, peers):
    """Prints one line. Each of `peers` is a batch size's function, and our results for it."""
    gap = max(np.nanmedian(abs(np.array(peer()) / same - 1)) for peer, same in peers)
    if not gap < 0.05:  # the peer's CO2 table is coarse
        sys.exit(f"{title}: the two disagree by {gap:.1e}")
    ours()
    mine = theirs = np.inf
    for _ in range(3):  # in turn, so that a change of load falls on both
        mine = min(mine, seconds(ours) / COUNT)
        theirs = min(theirs, *(seconds(peer) / same.shape[1] for peer, same in peers))
    times = f"{1e9 * mine:10.0f}{1e9 * theirs:10.0f}"
    print(f"{title:<38}{times}{theirs / mine:8.1f}{target:>8}{gap:10.0e}")


def main():
    warnings.simplefilter("ignore")
    print(HEAD)
    for name, sizes in (("dem", (300, 1000, 3000)), ("self_consistent", (4096, 20000))):
        peers = [inclusions(name, size) for size in sizes]
        for pores in ("connected", "isolated"):
            model = {"model": name, "aspect_ratio": "aspect", "pores": pores}
            compare(f"{name}, {pores} pores", 10, chain(model), peers)


if __name__ == "__main__":
    main()
