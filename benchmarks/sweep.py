"""The processor time of a sweep on 2,560 cells, over that of a sweep of two points.

python benchmarks/sweep.py [POINTS ...]
"""

import argparse
import contextlib
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr
from _jobs import RANGES, RECIPE, processor_ratios

SHAPE = (10, 16, 16)


def write_model() -> None:
    rng = np.random.default_rng(0)
    variables = {
        name: (("z", "y", "x"), rng.uniform(low, high, SHAPE).astype("f4"), {"units": units})
        for name, (low, high, units) in RANGES.items()
    }
    xr.Dataset(variables).to_netcdf("model.nc")


def write_sweep(points: int) -> str:
    """Two salinities at each of many coordination numbers."""
    numbers = np.linspace(6, 12, points // 2).round(5).tolist()
    sweep = f"""
sweep:
  facies.sand.elastic.coordination_number: {numbers}
  fluids.brine.salinity: [35000, 60000]
output: {{path: out.nc}}
"""
    name = f"sweep_{points}.yaml"
    Path(name).write_text(RECIPE + sweep)
    return name


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("points", type=int, nargs="*", default=[600], help="even numbers")
    parser.add_argument("--repeats", type=int, default=3, help="the median of these is shown")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_model()
        cases = {
            f"{points:,} points": [write_sweep(points), "--input", "model.nc"]
            for points in [2, *options.points]
        }
        processor_ratios(cases, options.repeats)


if __name__ == "__main__":
    main()
