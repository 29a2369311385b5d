"""The processor time of 40 realisations of Norne with five statistics, over that of one.

    python benchmarks/ensemble.py FOLDER/NORNE_ATW2013.EGRID

Each realisation has files of its own, with its own porosity, pressures and saturations.
"""

import argparse
import contextlib
import shutil
import tempfile
from pathlib import Path

import numpy as np
import resfo
from _jobs import processor_ratios

RECIPE = """
input:
  dates: [last]
  variables: {clay: 0.1, temperature: 98 degC, confining_pressure: 0.0205 * depth}
out_of_range: extrapolate
fluids:
  brine: {salinity: 60000}
  oil: {api: 33, gas_gravity: 0.7}
  gas: {gravity: 0.7}
facies:
  sand:
    where: rest
    elastic: {model: stiff_sand, coordination_number: 7}
    qp: 100
    non_net: shale
  shale: {elastic: {model: constant, vp: 3100, vs: 1550}, density: 2450, qp: 80}
"""
ONE = "output: {path: out.nc}"
ALL = """
sweep: {input.path: real-*/CASE.EGRID}
output: {path: out.nc, statistics: [mean, std, p10, p50, p90]}
"""
VARIED = ("PORO", "PRESSURE", "SWAT", "SGAS")


def write_realisations(egrid: Path, count: int) -> None:
    """Copies of a run, in which each cell's values are up to a tenth lower."""
    rng = np.random.default_rng(0)
    files = {suffix: resfo.read(egrid.with_suffix(suffix)) for suffix in (".INIT", ".UNRST")}
    for n in range(count):
        folder = Path(f"real-{n}")
        folder.mkdir()
        shutil.copyfile(egrid, folder / "CASE.EGRID")
        for suffix, records in files.items():
            varied = [(name, _varied(name, values, rng)) for name, values in records]
            resfo.write(folder / f"CASE{suffix}", varied)


def _varied(name: str, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if name.strip() not in VARIED:
        return values
    return (values * rng.uniform(0.9, 1, len(values))).astype(values.dtype)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("egrid", type=Path, help="of a run with an INIT and a UNRST file")
    parser.add_argument("--realisations", type=int, default=40)
    parser.add_argument("--repeats", type=int, default=3, help="the median of these is shown")
    options = parser.parse_args()
    egrid = options.egrid.absolute()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_realisations(egrid, options.realisations)
        Path("one.yaml").write_text(RECIPE + ONE)
        Path("all.yaml").write_text(RECIPE + ALL)
        cases = {
            "one realisation": ["one.yaml", "--input", "real-0/CASE.EGRID"],
            f"{options.realisations}, with five statistics": ["all.yaml"],
        }
        processor_ratios(cases, options.repeats)


if __name__ == "__main__":
    main()
