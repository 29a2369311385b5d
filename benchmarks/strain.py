"""Norne as a cube at one later date: time and memory with `cube.strain`, beside those without."""

from pathlib import Path

from _jobs import NORNE, measure, run, side_by_side, workspace

RECIPE = """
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
    qp: [100, {model: dvorkin_mavko_patchy, patch_fluid: all}]
    non_net: shale
  shale:
    elastic: {model: constant, vp: 1900 + 0.45 * depth, vs: 1400}
    density: gardner
    qp: 80
cube:
  depth: [0, 3400]
  background: [{facies: sea, base: 380}, {facies: shale}]
"""
STRAIN = "--set", "facies.sand.compaction={coefficient: 1e-4}", "--set", "cube.strain={}"
VOLUME = 1.95e11  # of the cube, in m3

with workspace(__doc__, millions=100) as options:
    Path("recipe.yaml").write_text(RECIPE)

    def command(millions: float, *more: str) -> list[str]:
        dz = (VOLUME / (millions * 1e6) / 4) ** (1 / 3)  # voxels twice as wide as they are thick
        return run(NORNE, "--set", f"cube.spacing=[{2 * dz:.2f}, {2 * dz:.2f}, {dz:.2f}]", *more)

    for keys in ((), STRAIN):
        measure(command(1, *keys))  # compiles
    cases = {
        "without strain": lambda: measure(command(options.millions)),
        "with strain": lambda: measure(command(options.millions, *STRAIN)),
    }
    plain, strained = side_by_side(cases, options.repeats)
    print(f"voxels: {Path('out.nc').stat().st_size / 22e6:.0f} million")
    print(f"time added: {strained.seconds / plain.seconds - 1:.0%} (target: at most 100%)")
    print(f"memory: {strained.megabytes:.0f} MB (target: under 1500)")
