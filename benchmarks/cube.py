"""Norne as a cube of 120 million voxels: time beside a plain write, memory beside a finer cube."""

import argparse
import contextlib
import tempfile
from pathlib import Path

from _jobs import NORNE, NORNE_RECIPE, measure, python, run, side_by_side

PLAIN_WRITE = """
import os
piece = os.urandom(2**23)
with open("out.nc", "wb") as file:
    for start in range(0, {size}, len(piece)):
        file.write(piece[: {size} - start])
    file.flush()
    os.fsync(file.fileno())
"""

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--repeats", type=int, default=3, help="the median of these is shown")
parser.add_argument("--folder", help="a folder on the disk to measure; 5.4 GB are written")
options = parser.parse_args()

with tempfile.TemporaryDirectory(dir=options.folder) as folder, contextlib.chdir(folder):
    Path("recipe.yaml").write_text(NORNE_RECIPE)
    measure(run(NORNE))  # compiles
    size = Path("out.nc").stat().st_size
    cases = {
        f"plain write and sync of {size / 1e9:.2f} GB": lambda: measure(
            python(PLAIN_WRITE.format(size=size))
        ),
        "run at 12.5 x 12.5 x 2 m": lambda: measure(run(NORNE)),
        "run at 12.5 x 12.5 x 1 m": lambda: measure(
            run(NORNE, "--set", "cube.spacing=[12.5, 12.5, 1]")
        ),
    }
    plain, usual, finer = side_by_side(cases, options.repeats)
    print(f"time against the plain write: {usual.seconds / plain.seconds:.2f} (target: at most 5)")
    print(f"memory: {usual.megabytes:.0f} MB (target: under 1500)")
    print(f"memory at half the vertical spacing: {finer.megabytes / usual.megabytes:.2f} of that")
