"""The figures of docs/trust.md: untuned and fitted recipes on public wells and cores.

    python benchmarks/calibration.py DATA [-o FOLDER]

DATA holds well_qsi2/qsiwell2.csv, well_volve_15_9_19/15_9-19.csv and lab/han54.csv.
"""

import argparse
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple


class Case(NamedTuple):
    file: str
    recipe: str
    options: str

    def arguments(self, data: Path, config: Path) -> list[str]:
        config.write_text(self.recipe + "output: {variables: [vp, vs, rho]}\n")
        well = str(data / self.file)
        return ["calibrate", str(config), "--well", well, *shlex.split(self.options)]


QSI = """\
input:
  variables:
    clay: {from: VSH, basis: solid}
    temperature: 77
    pore_pressure: 0.0101 * depth
    confining_pressure: 0.021 * depth
fluids:
  brine: {salinity: 80000}
  oil: {api: 32, gas_oil_ratio: 64}
facies:
  rock:
    elastic:
      model: soft_sand
      coordination_number: {along: depth, points: [[2000, 8.6], [2450, 8.6]]}  # the default
"""
VOLVE = """\
input:
  missing_value: -999
  variables:
    clay: {from: "clip((GR - 15) / 135, 0, 1)", basis: solid}
    water_saturation: min(sqrt(RW / RT) / max(PHIT, 0.01), 1)  # Archie
    pore_pressure: 0.0101 * depth
    confining_pressure: 0.021 * depth
out_of_range: extrapolate  # most of the well is beyond the 40 MPa of Han's cores
fluids:
  brine: {salinity: 130000}
  oil: {api: 29, gas_oil_ratio: 110}
facies:
  rock:
    elastic: han
"""
CORES = """\
input:
  variables: {water_saturation: 1, effective_pressure: pe_MPa}
out_of_range: extrapolate
fluids:
  brine: {model: constant, bulk_modulus: 2.25, density: 1000}
facies:
  rock:
    elastic: han
"""
_DRY = (
    "--at-well vp=vp_dry_m_s --at-well vs=vs_dry_m_s --at-well rho=rho_dry_kg_m3 "
    "--at-well water_saturation=0 "
    "--at-well 'fluids.gas={model: constant, bulk_modulus: 1e-4, density: 1.2}' "
    "--group sample --anchor 20 --loss linear --fit facies.rock.stress"
)
_PACK = "--fit facies.rock.elastic.coordination_number --fit facies.rock.elastic.friction"

CASES = {
    # The porosity of this well is derived from its density, so density would be no test.
    "qsi": Case("well_qsi2/qsiwell2.csv", QSI, f"--at-well rho=none {_PACK}"),
    "volve": Case(
        "well_volve_15_9_19/15_9-19.csv", VOLVE, "--where 'COAL == 0' --fit facies.rock.elastic"
    ),
    "han": Case(
        "lab/han54.csv",
        CORES,
        "--at-well vp=vp_wet_m_s --at-well vs=vs_wet_m_s --where 'pe_MPa == 40 and clay > 0' "
        "--fit facies.rock.elastic",
    ),
    "power": Case("lab/han54.csv", CORES + "    stress: power\n", _DRY),
    "macbeth": Case("lab/han54.csv", CORES + "    stress: macbeth\n", _DRY),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder of the public data")
    parser.add_argument("-o", "--output", type=Path, help="keep the recipes and pictures here")
    parser.add_argument("--case", choices=CASES, action="append", help="default: all")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.output or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in options.case or CASES:
            print(f"\n== {name} ==", flush=True)
            arguments = CASES[name].arguments(options.data, folder / f"{name}.yaml")
            if options.output:
                arguments += ["-o", str(folder / f"{name}_fitted.yaml"), "--overwrite"]
            if subprocess.run([sys.executable, "-m", "petro2seis", *arguments]).returncode:
                sys.exit(f"{name} failed")


if __name__ == "__main__":
    main()
