"""Real jobs, killed and resumed."""

import os
import random
import re
import sys
import time

import pytest

from petro2seis._netcdf import header


@pytest.mark.parametrize("compression", ["none", "zlib"])
def test_sigkill_at_random_moments_then_resume(site, cli, compression):
    rng = random.Random(compression)
    options = ("--resume", "--overwrite", "--set", f"output.compression={compression}")
    site.output.write_text("earlier")
    for blocks in (rng.randint(1, 30), rng.randint(50, 80), site.blocks):
        run = site.start(*options)
        site.wait_for_blocks(run, blocks)
        time.sleep(rng.uniform(0, 0.01))
        run.kill()
        run.communicate()
        # The last kill falls among the closing steps, so the file may have its name by then.
        assert site.output.read_bytes() == b"earlier" or blocks == site.blocks
    outcome = cli("run", site.folder / "field.yaml", *options)
    assert outcome.status == 0 and "cells to do on" not in outcome.err
    site.check()


def test_a_stop_while_the_checks_go_into_the_file_loses_no_block(site, cli, monkeypatch):
    config, annotate = site.folder / "field.yaml", header.annotate

    def annotate_and_stop(*args):
        annotate(*args)
        raise OSError("stopped")

    with monkeypatch.context() as patch:
        patch.setattr(header, "annotate", annotate_and_stop)
        assert cli("run", config).status == 1
    outcome = cli("run", config, "--resume")
    assert outcome.status == 0 and "Resuming: 120 of 120" in outcome.err
    site.check()


def test_sigterm_stops_cleanly_and_only_the_same_run_may_resume(site, cli):
    config, source = site.folder / "field.yaml", site.folder / "in.nc"
    run = site.start()
    with site.paused(run, 10):
        rival = cli("run", config, "--overwrite")
        assert rival.status == 2 and "another job is writing" in rival.err
        run.terminate()
    saved = re.search(r"(\d+) of 120 blocks saved.*--resume", site.finish(run, status=1))[1]

    changed = cli("run", config, "--resume", "--set", "fluids.brine.salinity=36000")
    assert changed.status == 2 and "cannot resume" in changed.err
    status = source.stat()
    os.utime(source, ns=(status.st_atime_ns, status.st_mtime_ns + 1))
    changed = cli("run", config, "--resume")
    assert changed.status == 2 and "cannot resume" in changed.err
    assert not site.output.exists()

    os.utime(source, ns=(status.st_atime_ns, status.st_mtime_ns))
    resumed = cli("run", config, "--resume", "--set", "execution={workers: 3, memory: 1 GB}")
    assert resumed.status == 0 and f"Resuming: {saved} of 120" in resumed.err
    site.check()

    finished = site.output.stat()
    assert cli("run", config, "--resume").status == 0
    assert site.output.stat().st_mtime_ns == finished.st_mtime_ns
    assert cli("run", config, "--resume", "--set", "frequency=20").status == 2


FIFTY_RUNS = """
import faulthandler
from petro2seis._cli.main import main
for n in range(50):
    faulthandler.dump_traceback_later(100, exit=True)
    options = ["--set", "output.compression=" + ("none", "zlib")[n % 10 == 0]]
    options += ["--set", "execution.chunk_cells=16000", "--workers", "4"]
    try:
        main(["run", "field.yaml", "--overwrite", "--quiet", *options])
    except SystemExit as stop:
        assert not stop.code
"""


def test_fifty_runs_from_netcdf_to_netcdf_do_not_hang(site):
    site.finish(site.spawn(sys.executable, "-c", FIFTY_RUNS))
    site.check()
