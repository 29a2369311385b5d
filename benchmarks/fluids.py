"""Whole chains with the fluids of storage and geothermal work, beside the soft-sand chain.

    python benchmarks/fluids.py [CELLS]

On one core, in processor time, from the call of `convert` to finished Vp, Vs and density. The
soft-sand chain has brine, live oil and gas. Every cell has its own pressure and temperature, in no
order, which is the worst case for a table. The target is at most twice that chain's time.
"""

import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"

import sys  # noqa: E402
import time  # noqa: E402
import warnings  # noqa: E402

import numpy as np  # noqa: E402
import xarray as xr  # noqa: E402

import petro2seis as p2s  # noqa: E402

OIL_FIELD = {"oil": {"gas_oil_ratio": 60}, "gas": {"gravity": 0.7}}
HOT = {"brine": "water", "gas": "steam"}


def cases(count):
    """The fluids and the cells of each chain."""
    rng = np.random.default_rng(0)

    def between(low, high):
        return rng.uniform(low, high, count)

    water = between(0.2, 1)
    store = {
        "porosity": between(0.05, 0.35),
        "clay": between(0, 0.4),
        "water_saturation": water,
        "gas_saturation": 1 - water,
        "pore_pressure": between(15, 35),
        "temperature": between(60, 100),
    }
    heat = between(150, 340)
    boiling = np.exp(9.8207 - 4169.84 / (244.485 + heat))  # Antoine's equation, to about 1%

    def mixture(**fractions):
        return {"gas": {"model": "mixture", **fractions}}

    yield "soft sand", OIL_FIELD, store | {"gas_saturation": between(0, 0.5) * (1 - water)}
    yield "dissolved CO2", {"gas": "co2"}, store | {"dissolved_co2": between(0, 0.05)}
    yield "hydrogen and methane", mixture(hydrogen=0.9, methane=0.1), store
    yield "CO2 and nitrogen", mixture(co2=0.95, nitrogen=0.05), store
    yield "water and steam", HOT, store | {"temperature": heat, "pore_pressure": boiling}
    few = {name: values[: count // 50] for name, values in (store | {"share": water}).items()}
    yield "fractions by cell", mixture(hydrogen="share", methane="1 - share"), few


def chain(fluids, cells):
    config = p2s.load_config(
        {
            "input": {"variables": {"confining_pressure": 50}},
            "fluids": fluids,
            "facies": {"sand": {"elastic": "soft_sand"}},
            "output": {"variables": ["vp", "vs", "rho"]},
        }
    )
    grid = xr.Dataset({name: ("cell", values) for name, values in cells.items()})

    def nanoseconds():
        start = time.process_time()
        result = p2s.convert(grid, config).compute(scheduler="synchronous")
        spent = time.process_time() - start
        if not np.isfinite(result.vp.values).all():
            sys.exit(f"{fluids} leaves cells without a result")
        return 1e9 * spent / grid.sizes["cell"]

    return nanoseconds


def main(count):
    warnings.simplefilter("ignore")
    chains = {title: chain(fluids, cells) for title, fluids, cells in cases(count)}
    # In turn, so that a change of load falls on all. The first round builds the tables.
    best = np.min([[run() for run in chains.values()] for _ in range(6)], axis=0)
    print(f"{'':<24}{'ns a cell':>10}{'ratio':>8}")
    for title, nanoseconds in zip(chains, best, strict=True):
        print(f"{title:<24}{nanoseconds:10.0f}{nanoseconds / best[0]:8.1f}")


if __name__ == "__main__":
    main(int(float(sys.argv[1])) if len(sys.argv) > 1 else 2_000_000)
