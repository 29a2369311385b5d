"""A faulted field of 5 million cells at five dates as a cube: time beside a copy, and memory.

For 50 million cells, add `--shape 500 400 250 --repeats 1`. That needs 15 GB of disk.
"""

import argparse
import contextlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from _jobs import measure, python, side_by_side

MAKE_FIELD = Path(__file__).absolute().with_name("_make_field.py")
READ_AND_WRITE = """
import os, resfo
for ending in ("EGRID", "INIT", "UNRST"):
    for entry in resfo.lazy_read(open("FIELD." + ending, "rb")):
        entry.read_array()
piece = os.urandom(2**23)
with open("out.nc", "wb") as file:
    for start in range(0, {size}, len(piece)):
        file.write(piece[: {size} - start])
    file.flush()
    os.fsync(file.fileno())
"""
EXPECTED = "import petro2seis; print(petro2seis.check('field.yaml', set={settings}).needs.memory)"
ON_64_CORES = """
import os, runpy
os.sched_getaffinity, os.cpu_count = lambda _: set(range(64)), lambda: 64
runpy.run_module("petro2seis", run_name="__main__")
"""
BUDGET = 800  # MB
MAP = "--horizon layer:1 --variable ai --difference -o out.nc"
TWO_DATES = {"input.dates": ["first", "last"]}
STRAIN = {"cube.strain": {}, "facies.sand.compaction": {"coefficient": 1e-4}}
WEIGHED = {"input.variables.confining_pressure": {"model": "column_weight"}}
BUDGET_CASES = {
    "as it is": {},
    "with d_vp": TWO_DATES | {"output.variables": ["vp", "vs", "rho", "qp", "qs", "d_vp"]},
    "with strain": TWO_DATES | STRAIN,
    "with strain at 12.5 m": TWO_DATES | STRAIN | {"cube.spacing": [12.5, 12.5, 4]},
    "with column_weight": TWO_DATES | WEIGHED,
    "with no cube": TWO_DATES | {"cube": None},
}


def overrides(settings: dict) -> list[str]:
    return [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]


def run(settings: dict | None = None) -> list[str]:
    command = [sys.executable, "-m", "petro2seis", "run", "field.yaml", "--quiet", "-o", "out.nc"]
    return [*command, *overrides(settings or {})]


def make_field(*shape_and_dates: int) -> None:
    subprocess.run([sys.executable, MAKE_FIELD, ".", *map(str, shape_and_dates)], check=True)


def against_a_copy(repeats: int) -> None:
    def copy() -> list[str]:
        return python(READ_AND_WRITE.format(size=Path("out.nc").stat().st_size))

    cases = {
        "run": lambda: measure(run()),
        "read with resfo, and write and sync as much": lambda: measure(copy()),
        "run of two dates": lambda: measure(run(TWO_DATES)),
    }
    whole, plain, two = side_by_side(cases, repeats)
    ratio = whole.seconds / plain.seconds
    print(f"time against the copy: {ratio:.2f} (target at 5 million cells: under 3)")
    print(f"memory: {whole.megabytes:.0f} MB (target: under 1000; at 50 million, under 4000)")
    print(f"memory against that of two dates: {whole.megabytes / two.megabytes:.2f}")


def against_the_estimate() -> None:
    for name, settings in BUDGET_CASES.items():
        expected = int(subprocess.check_output(python(EXPECTED.format(settings=settings)))) / 1e6
        peak = measure(run(settings)).megabytes
        print(f"{name:<24}{peak:6.0f} MB, {peak / expected:4.0%} of the {expected:.0f} expected")


def against_the_budget() -> None:
    for name, settings in {"cube": {}, "cells": {"cube": None}}.items():
        keys = overrides(settings | {"execution.memory": f"{BUDGET} MB"})
        for words in (
            ["run", "field.yaml", "--quiet", "-o", f"{name}.nc", *keys],
            ["check", "field.yaml", *keys],
            ["report", f"{name}.nc"],
            ["map", f"{name}.nc", *MAP.split()],
        ):
            peak = measure([*python(ON_64_CORES), *words]).megabytes
            verdict = "met" if peak <= BUDGET else "MISSED"
            print(f"{words[0]:<8}{name:<16}{peak:6.0f} MB (target: at most {BUDGET}): {verdict}")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--shape", type=int, nargs=3, default=(250, 200, 100), help="NX NY NZ")
parser.add_argument("--dates", type=int, default=5)
parser.add_argument("--repeats", type=int, default=3, help="the median of these is shown")
parser.add_argument("--folder", help="a folder on the disk to measure")
parser.add_argument("--budget", action="store_true", help="hold peaks against estimates and budget")
options = parser.parse_args()

with tempfile.TemporaryDirectory(dir=options.folder) as folder, contextlib.chdir(folder):
    make_field(25, 20, 10, 2)
    measure(run({"cube.spacing": [250, 250, 20]}))  # compiles
    make_field(*options.shape, options.dates)
    if options.budget:
        against_the_estimate()
        against_the_budget()
    else:
        against_a_copy(options.repeats)
