"""What the benchmarks of whole jobs share: an input, a recipe, and a timed command."""

import argparse
import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).absolute().parent.parent
DATA = Path(os.environ.get("PETRO2SEIS_DATA") or ROOT.parent / "shared" / "data").absolute()
NORNE = str(DATA / "norne" / "NORNE_ATW2013.EGRID")
NORNE_RECIPE = """
input:
  dates: [2003-07-10]
  variables: {clay: 0.1, temperature: 98, confining_pressure: 0.0205 * depth}
out_of_range: extrapolate
fluids:
  brine: {salinity: 60000}
  oil: {api: 33, gas_gravity: 0.7}
  gas: {gravity: 0.7}
facies:
  sand:
    where: rest
    elastic: {model: stiff_sand, coordination_number: 7}
    qp: [100, dvorkin_mavko_patchy]
    qs: dvorkin_mavko
    non_net: shale
  shale:
    elastic: {model: constant, vp: 1900 + 0.45 * depth, vs: 1400}
    density: gardner
    qp: 80
    qs: 50
cube:
  spacing: [12.5, 12.5, 2]
  background: [{facies: shale}]
"""
LAYER = (500, 1000)
RECIPE = """
input:
  variables: {confining_pressure: 50}
fluids:
  brine: {salinity: 35000}
  oil: {api: 32, gas_gravity: 0.7, gas_oil_ratio: 60}
  gas: {gravity: 0.7}
facies:
  sand:
    elastic: {model: soft_sand, critical_porosity: 0.4, coordination_number: 9}
    qp: 100
"""
# Each variable is a smooth pattern with noise on it, between these limits.
RANGES = {
    "porosity": (0.05, 0.35, "1"),
    "clay": (0.0, 0.3, "1"),
    "water_saturation": (0.2, 0.8, "1"),
    "gas_saturation": (0.0, 0.2, "1"),
    "pore_pressure": (15, 35, "MPa"),
    "temperature": (60, 100, "degC"),
}

# Commands store their bytecode, as after pip. Slow starts would flatter the ratios.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


class Cost(NamedTuple):
    seconds: float
    megabytes: float


@contextlib.contextmanager
def workspace(description: str | None, millions: int) -> Iterator[argparse.Namespace]:
    """Parse the arguments, and work in a scratch folder that holds the recipe."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--millions", type=int, default=millions, help="millions of cells")
    parser.add_argument("--repeats", type=int, default=3, help="the median of these is shown")
    parser.add_argument("--folder", help="a folder on the disk to measure")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as folder, contextlib.chdir(folder):
        Path("recipe.yaml").write_text(RECIPE)
        yield options


def make_input(millions: float) -> str:
    """In another process, since a child's peak memory starts from its parent's."""
    name = f"input_{millions}.nc"
    subprocess.run([sys.executable, __file__, name, str(millions)], check=True)
    return name


def run(source: str, *options: str, output: str = "out.nc", workers: int = 2) -> list[str]:
    command = [sys.executable, "-m", "petro2seis", "run", "recipe.yaml", "--quiet"]
    return [*command, "--input", source, "-o", output, "--workers", str(workers), *options]


def python(code: str) -> list[str]:
    return [sys.executable, "-c", code]


def measure(*commands: list[str]) -> Cost:
    """Start the commands together, with no output in the way and nothing left to flush."""
    for output in Path().glob("out*.nc"):
        output.unlink()
    os.sync()
    began = time.perf_counter()
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for command in commands]
    peak = 0
    for process in processes:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"failed: {process.args}")
        peak += usage.ru_maxrss
    return Cost(time.perf_counter() - began, peak * 1024 / 1e6)


def side_by_side(cases: dict[str, Callable[[], Cost]], repeats: int) -> list[Cost]:
    """Take turns, so that a drift in the machine's speed meets every case alike."""
    rounds = [[case() for case in cases.values()] for _ in range(repeats)]
    medians = []
    for name, costs in zip(cases, zip(*rounds, strict=True), strict=True):
        median = Cost(*map(statistics.median, zip(*costs, strict=True)))
        times = ", ".join(f"{cost.seconds:.1f}" for cost in costs)
        print(f"{name:<44}{median.seconds:7.2f} s{median.megabytes:7.0f} MB   ({times})")
        medians.append(median)
    return medians


def processor_ratios(cases: dict[str, list[str]], repeats: int) -> None:
    """Print the processor time of `run` with each list of arguments, and its ratio to the first."""

    def seconds(arguments: list[str]) -> float:
        before = os.times()
        measure([sys.executable, "-m", "petro2seis", "run", *arguments, "--quiet"])
        after = os.times()
        user = after.children_user - before.children_user
        return user + after.children_system - before.children_system

    seconds(next(iter(cases.values())))  # fills the caches
    rounds = [[seconds(arguments) for arguments in cases.values()] for _ in range(repeats)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    for name, median in zip(cases, medians, strict=True):
        print(f"{name:<44}{median:7.2f} s{median / medians[0]:7.1f} times the first")


def _write_input(name: str, millions: float) -> None:
    import dask.array as da
    import numpy as np
    import xarray as xr

    import petro2seis

    shape = (max(1, round(millions * 1e6 / np.prod(LAYER))), *LAYER)
    rng = da.random.default_rng(0)
    z = da.arange(shape[0], chunks=2, dtype="f4")[:, None, None]
    y, x = np.indices(LAYER, "f4")
    grid = xr.Dataset()
    for n, (variable, (low, high, units)) in enumerate(RANGES.items()):
        pattern = 0.45 + 0.45 * da.sin(z / (5 + n) + np.sin(x / 90 + n) + y / (70 + 9 * n))
        values = low + (high - low) * (pattern + rng.random(shape, "f4", chunks=(2, -1, -1)) / 10)
        grid[variable] = (("z", "y", "x"), values.astype("f4"), {"units": units})
    petro2seis.write(grid, name)


if __name__ == "__main__":
    _write_input(sys.argv[1], float(sys.argv[2]))
