"""The collector of cyclic garbage, which a report's memory depends on."""

import subprocess
import sys

PROGRAM = """
import gc
from petro2seis._base.garbage import importing
usual = gc.get_threshold()
with importing():
    import dask.array as da
da.ones(4)[1:]
assert gc.isenabled() and gc.get_threshold() == usual
"""


def test_it_runs_again_after_a_commands_imports():
    subprocess.run([sys.executable, "-c", PROGRAM], check=True)
