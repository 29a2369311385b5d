"""Norne's last date to a coarse cube, on the first run and later, beside bare imports."""

import argparse
import contextlib
import os
import shutil
import tempfile
from pathlib import Path

from _jobs import NORNE, NORNE_RECIPE, Cost, measure, python, run, side_by_side

CHANGES = "--set", "input.dates=last", "--set", "cube.spacing=[100, 100, 10]"

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--repeats", type=int, default=5, help="the median of these is shown")
options = parser.parse_args()


def later() -> Cost:
    return measure(run(NORNE, *CHANGES))


def first() -> Cost:
    shutil.rmtree("cache")
    return later()


def bare() -> Cost:
    return measure(python("import xarray, dask.array, netCDF4, numba"))


with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    Path("recipe.yaml").write_text(NORNE_RECIPE)
    os.environ["PETRO2SEIS_CACHE"] = str(Path("cache").absolute())
    bare(), later()
    cases = {"first run": first, "bare imports": bare, "later run": later}
    cold, imports, warm = (cost.seconds for cost in side_by_side(cases, options.repeats))
    print(f"first run against the imports: {cold / imports:.1f} (target: under 8)")
    print(f"later run against the imports: {warm / imports:.2f} (target: under 1.6)")
