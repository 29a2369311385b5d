"""The soft-sand chain through `convert`, beside rockphypy on the same cells, on one core.

    pip install ".[bench]" && python benchmarks/soft_sand.py [CELLS]

Both mix quartz and clay, evaluate brine, live oil and gas at each cell's pressure and
temperature, mix them, and saturate a soft-sand frame. petro2seis also checks every range, and is
timed from the call of `convert` to finished arrays. rockphypy is timed on whole arrays, as its
users call it, and in blocks that fit the cache, which is its best case.
"""

import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"

import sys  # noqa: E402
import time  # noqa: E402
from itertools import product  # noqa: E402

import numpy as np  # noqa: E402
import xarray as xr  # noqa: E402
from rockphypy import BW, EM, GM, Fluid  # noqa: E402

import petro2seis as p2s  # noqa: E402

CONFIG = {
    "input": {"variables": {"clay": {"from": "vclay", "basis": "solid"}, "confining_pressure": 50}},
    "minerals": {"quartz": {"bulk_modulus": 36.8, "shear_modulus": 44}},
    "fluids": {
        "brine": {"salinity": 35000},
        "oil": {"reference_density": 865, "gas_oil_ratio": 60, "gas_gravity": 0.7},
        "gas": {"gravity": 0.7},
    },
    "facies": {"sand": {"elastic": {"model": "soft_sand", "coordination_number": 9}}},
    "output": {"variables": ["vp", "vs", "rho"]},
}


def make_cells(count):
    rng = np.random.default_rng(0)
    water = rng.uniform(0.2, 1, count)
    return {
        "porosity": rng.uniform(0.05, 0.35, count),
        "vclay": rng.uniform(0, 0.4, count),
        "water_saturation": water,
        "gas_saturation": rng.uniform(0, 0.5, count) * (1 - water),
        "pore_pressure": rng.uniform(15, 35, count),
        "temperature": rng.uniform(60, 100, count),
    }


def peer(phi, clay, sw, sg, p, t):
    so, volumes = 1 - sw - sg, np.column_stack([1 - clay, clay])
    k0, g0 = EM.VRH(volumes, np.array([36.8, 21.0]))[2], EM.VRH(volumes, np.array([44.0, 7.0]))[2]
    rho_w, k_w = BW.rho_K_brine(t, p, 0.035)
    rho_o, k_o = BW.rho_K_go(p, t, 0.865, 0.7, 60.0)
    rho_g, k_g = BW.rho_K_gas(p, t, 0.7)
    k_fluid, rho_fluid = 1 / (sw / k_w + so / k_o + sg / k_g), sw * rho_w + so * rho_o + sg * rho_g
    k_dry, g_dry = GM.softsand(k0, g0, phi, 0.4, 9.0, 50 - p, 1.0)
    vp, vs, rho = Fluid.vels(k_dry, g_dry, k0, 2.65 - 0.07 * clay, k_fluid, rho_fluid, phi)
    return vp, vs, 1000 * rho


def peer_in_blocks(*arrays, block=32768):
    parts = [peer(*(a[n : n + block] for a in arrays)) for n in range(0, arrays[0].size, block)]
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def main(count):
    cells = make_cells(count)
    grid = xr.Dataset({name: ("cell", values) for name, values in cells.items()})
    config = p2s.load_config(CONFIG)

    def ours():
        result = p2s.convert(grid, config).compute(scheduler="synchronous")
        return [result[name].values for name in ("vp", "vs", "rho")]

    cases = {
        "petro2seis": ours,
        "rockphypy": lambda: peer(*cells.values()),
        "rockphypy in blocks": lambda: peer_in_blocks(*cells.values()),
    }
    pairs = zip(ours(), cases["rockphypy"](), strict=True)
    gap = max(np.abs(a / b - 1).max() for a, b in pairs)
    print(f"{count:,} cells; the results differ by at most {gap:.1e}")
    if not gap < 1e-5:
        sys.exit("the two chains disagree")
    best = dict.fromkeys(cases, np.inf)
    # In turn, so that a change of load falls on all, and thrice running, so that each is also
    # timed without the cold caches and heap that the other leaves.
    for _round, name, _repeat in product(range(5), cases, range(3)):
        start = time.process_time()
        cases[name]()
        best[name] = min(best[name], time.process_time() - start)
    for name, seconds in best.items():
        ratio = seconds / best["petro2seis"]
        print(f"{name:<22}{count / seconds / 1e6:7.1f} million cells/s{ratio:7.1f} times our time")


if __name__ == "__main__":
    main(int(float(sys.argv[1])) if len(sys.argv) > 1 else 2_000_000)
