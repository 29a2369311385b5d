"""Every scheduler, for real and on loopback, gives the numbers of a conversion in memory."""

import json
import os
import re
import shutil
import signal
import sys

import numpy as np
import pytest

import petro2seis as p2s
from tests.run.checks.conftest import config, model

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
PROCESSES = ("--scheduler", "processes", "--workers", 2)
ABOVE_THE_OVERBURDEN = ("--set", "input.variables.confining_pressure=where(clay > 0.29999, 1, 50)")


def listeners(family):
    """The processes that listen, each with its addresses."""
    found = {
        member: {each.laddr.ip for each in member.net_connections() if each.status == "LISTEN"}
        for member in family
    }
    return {member: hosts for member, hosts in found.items() if hosts}


def test_processes_listen_on_loopback_and_survive_a_killed_worker(site):
    run = site.start(*PROCESSES)
    with site.paused(run, 5) as family:
        servers = listeners(family)
        next(member for member in servers if member.pid != run.pid).kill()
    assert "on 2 workers" in site.finish(run)
    assert list(servers.values()) == [{"127.0.0.1"}] * 3
    site.check()


def test_ctrl_c_stops_every_process_and_threads_can_resume(site, cli):
    run = site.start(*PROCESSES)
    with site.paused(run, 5) as family:
        servers = listeners(family)
        os.killpg(run.pid, signal.SIGINT)
    assert "--resume" in site.finish(run, status=1)
    assert not psutil.wait_procs(servers, timeout=10)[1]
    outcome = cli("run", site.folder / "field.yaml", "--resume", "--workers", 1)
    assert re.search(r"Resuming: \d+ of 120", outcome.err)
    site.check()


@pytest.fixture(scope="module")
def address():
    options = {"scheduler_kwargs": {"dashboard": False}, "silence_logs": 50, **LOCAL}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        yield cluster.scheduler_address


def test_a_running_scheduler(site, cli, address):
    summaries = []
    for scheduler in ("threads", address):
        summary = site.folder / "summary.json"
        options = ("--scheduler", scheduler, "--overwrite", "--summary", summary)
        assert cli("run", site.folder / "field.yaml", *options).status == 0
        site.check()
        summaries.append(json.loads(summary.read_text())["outputs"][0]["scenarios"])
    assert summaries[0] == summaries[1]
    assert summaries[1][0]["facies"]["sand"]["missing"] == 3 * 7 * 50


def test_bad_input_reads_the_same_from_a_worker(site, cli, address):
    command = ("run", site.folder / "field.yaml", *ABOVE_THE_OVERBURDEN)
    here, there = cli(*command), cli(*command, "--scheduler", address)
    assert here.status == there.status == 2
    assert here.err.partition("error:")[2] == there.err.partition("error:")[2] != ""
    assert sorted(os.listdir(site.folder)) == ["field.yaml", "in.nc"]


def test_a_workers_warning_reaches_a_strict_run(tmp_path, address):
    model(porosity=np.where(np.arange(5) == 0, 1e30, 0.25)).to_netcdf(tmp_path / "in.nc")
    options = {"input": tmp_path / "in.nc", "scheduler": address, "strict": True}
    with (
        pytest.raises(p2s.InputError, match=r"warning: in.nc: porosity holds 1e\+30"),
        pytest.warns(p2s.InputWarning),
    ):
        p2s.run(config(), tmp_path / "out.nc", **options)


def test_workers_of_another_version_are_refused(site, cli, address, monkeypatch):
    monkeypatch.setattr("petro2seis._run.clusters.connect.__version__", "0.0.1")
    outcome = cli("run", site.folder / "field.yaml", "--scheduler", address)
    assert outcome.status == 2 and "need petro2seis 0.0.1" in outcome.err


def test_a_scheduler_that_has_gone(site, cli, monkeypatch):
    monkeypatch.setattr("petro2seis._run.clusters.connect._CONNECT_SECONDS", 0.5)
    options = {"scheduler_kwargs": {"dashboard": False}, **LOCAL}
    with distributed.LocalCluster(n_workers=0, **options) as cluster:
        gone = cluster.scheduler_address
    outcome = cli("run", site.folder / "field.yaml", "--scheduler", gone)
    assert outcome.status == 2 and f"no dask scheduler answers at {gone}" in outcome.err


@pytest.fixture
def mpiexec():
    """MPICH's launcher that opens no port."""
    pytest.importorskip("dask_mpi")
    launcher = shutil.which("mpiexec.gforker", path=os.path.dirname(sys.executable))
    return launcher or pytest.skip("could not import mpich, whose package has the launcher")


def test_mpi(site, mpiexec):
    run = site.start("--scheduler", "mpi", launcher=(mpiexec, "-n", 4))
    with site.paused(run, 1) as family:
        servers = listeners(family)
    assert site.finish(run).count("on 2 workers") == 1
    assert list(servers.values()) == [{"127.0.0.1"}] * 3
    site.check()


def test_bad_input_ends_every_rank(site, mpiexec):
    run = site.start("--scheduler", "mpi", *ABOVE_THE_OVERBURDEN, launcher=(mpiexec, "-n", 3))
    assert site.finish(run, status=2).count("error:") == 1
    assert sorted(os.listdir(site.folder)) == ["field.yaml", "in.nc"]


@pytest.mark.usefixtures("mpiexec")
def test_mpi_with_no_launcher(site):
    assert "mpiexec -n" in site.finish(site.start("--scheduler", "mpi"), status=2)


def test_slurm_with_no_sbatch(site, cli, monkeypatch):
    pytest.importorskip("dask_jobqueue")
    monkeypatch.setenv("PATH", "")
    outcome = cli("run", site.folder / "field.yaml", "--scheduler", "slurm")
    assert outcome.status == 2 and "needs the command sbatch" in outcome.err
