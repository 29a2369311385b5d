"""The example scripts and `--scheduler slurm`, on the cluster that .ci/slurm starts."""

import json
import os

import pytest
import xarray as xr

pytestmark = pytest.mark.skipif(
    not os.environ.get("PETRO2SEIS_TEST_SLURM"), reason="needs the cluster of .ci/slurm"
)

SLURM = ("--scheduler", "slurm", "--workers", 2)


@pytest.fixture
def scripts(pytestconfig):
    return pytestconfig.rootpath / "configs" / "slurm"


def call(site, *command):
    return site.finish(site.spawn(*command)).strip()


def is_idle(site):
    return not call(site, "squeue", "--noheader")


def test_a_job_uses_its_cpus_and_outlives_its_time_limit(site, scripts):
    script = ("--cpus-per-task=1", scripts / "node.sbatch", "field.yaml")
    job = call(site, "sbatch", "--parsable", *script, "--set", "execution.chunk_cells=250")
    site.wait_until(lambda: site.saved() > 5)
    call(site, "scancel", "--batch", "--signal=USR1", job)  # what the time limit sends
    site.wait_until(lambda: is_idle(site))
    log = (site.folder / f"petro2seis-{job}.log").read_text()
    assert log.count("on 1 worker\n") == 2 and "Stopped with" in log and "Resuming" in log, log
    site.check()


def test_a_job_array_writes_a_file_a_scenario(site, scripts):
    with (site.folder / "field.yaml").open("a") as config:
        config.write("scenarios: {base: {}, lossy: {facies.sand.qp: 25}}\n")
    script = (scripts / "array.sbatch", "field.yaml", "-o", "cubes/{scenario}.nc")
    job = call(site, "sbatch", "--parsable", "--wait", "--array=0-1", *script)
    base, lossy = (xr.load_dataset(site.folder / "cubes" / f"{n}.nc") for n in ("base", "lossy"))
    xr.testing.assert_equal(base.reset_coords(drop=True), site.expected)
    xr.testing.assert_allclose(lossy.qp.variable, site.expected.qp.variable / 4)
    assert "lossy" in str(json.loads((site.folder / f"petro2seis-{job}_1.json").read_text()))


def test_mpi_under_srun(site, scripts):
    pytest.importorskip("dask_mpi")
    site.env["SLURM_MPI_TYPE"] = "pmi2"
    call(site, "sbatch", "--wait", "--ntasks=4", scripts / "mpi.sbatch", "field.yaml")
    site.check()


def test_workers_as_jobs_and_what_happens_when_they_end(site):
    run = site.start(*SLURM)
    with site.paused(run, 5):
        call(site, "scancel", "--signal=KILL", "--full", "--name=petro2seis")
    said = site.finish(run, status=1)
    assert "every SLURM job of this run has ended" in said and "--resume" in said

    assert "Resuming" in site.finish(site.start(*SLURM, "--resume"))
    site.check()
    site.wait_until(lambda: is_idle(site))


def test_a_queue_that_does_not_exist(site):
    said = site.finish(site.start(*SLURM, "--set", "execution.slurm.queue=nowhere"), status=2)
    assert "invalid partition" in said
