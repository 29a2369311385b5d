"""Whole runs in this process, with something happening at an exact block."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._netcdf.journal import Journal

CONFIG = """
input:
  path: in.nc
  variables: {clay: 0.1, confining_pressure: 50, pore_pressure: 25, temperature: 80,
              water_saturation: 1}
facies: {sand: {elastic: soft_sand, qp: 100}}
output: {path: out.nc}
execution: {chunk_cells: 1000, workers: 1}
"""
RUN = ("run", "field.yaml")
SWEEP = ("--set", "sweep.facies.sand.qp=[30, 40, 50]", "-o", "{scenario}.nc")


def model(porosity, layers=8):
    return xr.Dataset({"porosity": (("z", "y", "x"), np.full((layers, 20, 50), porosity))})


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("field.yaml").write_text(CONFIG)
    model(0.2).to_netcdf("in.nc")


@pytest.fixture
def at_block(monkeypatch):
    """Has `event` happen once, just before the block with this number from 0 is recorded."""

    def arrange(number, event):
        record, count = Journal.record, iter(range(10**6))

        def recording(*args):
            if next(count) == number:
                event()
            record(*args)

        monkeypatch.setattr(Journal, "record", recording)

    return arrange


def interrupt():
    raise KeyboardInterrupt


def entries():
    return json.loads(Path("s.json").read_text())["outputs"]


def statuses():
    return [entry["status"] for entry in entries()]


@pytest.mark.parametrize("stopped", [False, True])
def test_an_input_that_changes_in_mid_run_leaves_nothing(cli, at_block, stopped):
    zarr = pytest.importorskip("zarr")
    model(0.2).chunk(z=1).to_zarr("in.zarr", zarr_format=2)

    def rewrite():
        zarr.open("in.zarr")["porosity"][:] = 0.3
        if stopped:
            interrupt()

    at_block(3, rewrite)
    done = cli(*RUN, "--input", "in.zarr")
    assert stopped or (done.status == 2 and "in.zarr has changed during the run" in done.err)
    assert sorted(os.listdir()) == ["field.yaml", "in.nc", "in.zarr"]


def test_a_realisation_replaced_before_its_turn_is_not_read_by_the_old_header(cli, at_block):
    def pack(name, scale):
        packed = {"dtype": "i2", "scale_factor": scale, "_FillValue": -1, "zlib": True}
        model(0.2).to_netcdf(name, encoding={"porosity": packed})

    for name, scale in (("a.nc", 0.001), ("b.nc", 0.001), ("new.nc", 0.002)):
        pack(name, scale)
    at_block(0, lambda: os.replace("new.nc", "b.nc"))
    done = cli(*RUN, "--set", "sweep={input.path: [a.nc, b.nc]}", "-o", "out/{scenario}.nc")
    assert done.status == 2 and "b.nc has changed" in done.err
    assert os.listdir("out") == ["a.nc"]


def test_another_input_of_the_same_size_and_time_does_not_resume(cli, at_block):
    at_block(3, interrupt)
    assert cli(*RUN).status == 1
    before = os.stat("in.nc")
    model(0.3).to_netcdf("in.nc")
    os.utime("in.nc", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert os.stat("in.nc").st_size == before.st_size
    done = cli(*RUN, "--resume")
    assert done.status == 2 and "cannot resume" in done.err


@pytest.mark.usefixtures("own_registry")
def test_a_changed_model_of_the_user_s_is_another_run():
    def run(q):
        @p2s.register_model("qp")
        def mine(porosity):
            return 1 / q

        config = p2s.load_config("field.yaml", {"facies.sand.qp": "mine"})
        return p2s.run(config, resume=True, overwrite=True)

    written = run(50.0).stat().st_mtime_ns
    assert run(50.0).stat().st_mtime_ns == written
    np.testing.assert_allclose(xr.load_dataset(run(80.0)).qp, 80)


def test_smaller_blocks_are_taken_when_none_is_saved_and_questioned_otherwise(cli, at_block):
    with Journal(Path("out.nc")) as journal:  # as a job killed for lack of memory leaves it
        journal.start()
        journal.describe(chunk_cells=10**6)
    at_block(3, interrupt)
    assert "3 of 8 blocks saved" in cli(*RUN, "--resume").err
    done = cli(*RUN, "--resume", "--set", "execution.chunk_cells=500")
    assert done.status == 0 and "Resuming: 3 of 8" in done.err and "fewer --workers" in done.err


def test_one_run_finishes_what_a_job_array_began_and_its_statistics(cli, at_block):
    model(0.2, layers=120).to_netcdf("in.nc")
    job = (*RUN, *SWEEP, "--resume", "--set", "output.statistics=[mean]")
    at_block(1, interrupt)
    assert cli(*job, "--scenario", 1, "--set", "execution.chunk_cells=60000").status == 1
    at_block(1 + 2 + 2 + 1, interrupt)
    assert "statistics.nc.partial" in cli(*job).err
    done = cli(*job)
    assert done.status == 0 and "Resuming: 1 of" in done.err
    np.testing.assert_allclose(xr.load_dataset("statistics.nc").qp_mean, 40)


def test_a_file_of_statistics_has_the_flags_of_every_scenario(cli):
    grid = model(0.2, layers=2)
    grid.porosity[0, 0, 0] = 0.39
    grid.to_netcdf("in.nc")
    sweep = "sweep.facies.sand.elastic.critical_porosity=[0.4, 0.36, 0.41]"
    more = ("--set", "out_of_range=clip", "--set", "output.statistics=[mean]")
    assert cli(*RUN, "--set", sweep, *more, "-o", "{scenario}.nc").status == 0
    flagged = xr.load_dataset("critical_porosity=0.36.nc").flags
    assert np.count_nonzero(flagged) == 1
    assert not xr.load_dataset("critical_porosity=0.4.nc").flags.any()
    xr.testing.assert_identical(xr.load_dataset("statistics.nc").flags, flagged)


def test_a_number_that_is_a_name_and_another_s_position_is_questioned(cli):
    job = (*RUN, "--set", "scenarios={'1': {}, '2': {}, '3': {}}", "-o", "{scenario}.nc")
    assert "not as the position of '2'" in cli(*job, "--scenario", 1).err
    assert "position" not in cli(*job, "--scenario", 3).err
    assert Path("1.nc").exists() and not Path("2.nc").exists()


def test_the_summary_of_a_stopped_run_lists_what_is_missing_and_keeps_its_counts(cli, at_block):
    job = (*RUN, *SWEEP, "--resume", "--summary", "s.json")
    at_block(11, interrupt)
    assert cli(*job).status == 1
    assert statuses() == ["finished", "stopped", "not started"]
    assert cli(*job).status == 0
    assert statuses() == ["finished earlier", "finished", "finished"]
    sand = [entry["scenarios"][0]["facies"]["sand"] for entry in entries()]
    assert [each["cells"] for each in sand] == [8000] * 3
    assert [each["qp"][0] for each in sand] == pytest.approx([30, 40, 50])


def test_a_summary_replaces_no_other_file(cli):
    Path("notes.json").write_text('{"mine": 1}')
    assert "already exists" in cli(*RUN, "--resume", "--summary", "notes.json").err
    model(0.3).to_netcdf("b.nc")
    other = ("--set", "scenarios={a: {}, b: {input.path: b.nc}}", "--scenario", "a")
    assert "is the input" in cli(*RUN, *other, "--overwrite", "--summary", "b.nc").err
    assert Path("notes.json").read_text() == '{"mine": 1}' and "porosity" in xr.load_dataset("b.nc")


def test_a_lost_cluster_ends_the_run_and_leaves_dask_usable(cli, at_block):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    options = {"scheduler_kwargs": {"dashboard": False}, "silence_logs": 50, **local}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as cluster:
        at_block(7, lambda: distributed.default_client().close())
        done = cli(*RUN, *SWEEP, "--scheduler", cluster.scheduler_address, "--summary", "s.json")
    assert done.status == 1 and "scheduler has gone" in done.err
    assert statuses()[1:] == ["not started"] * 2
    assert model(0.2).chunk().porosity.max().compute() == 0.2


def test_voxels_whose_qs_the_averaging_raised_are_counted_by_scenario(cli):
    """Each rock has no negative bulk loss, but their average would."""
    codes = np.ones((4, 2, 3))
    codes[1, 0] = 2
    axes = {"z": 2000.5 + np.arange(4), "y": [0.0, 10.0], "x": [0.0, 10.0, 20.0]}
    grid = xr.Dataset({"facies": (("z", "y", "x"), codes)}, axes)
    grid.z.attrs = {"positive": "down", "units": "m"}
    grid.to_netcdf("in.nc")
    Path("field.yaml").write_text("""
input: {path: in.nc}
facies:
  soft: {codes: 1, elastic: {model: constant, vp: 3000, vs: 800}, density: 2200, qp: 100, qs: 10}
  hard: {codes: 2, elastic: {model: constant, vp: 3000, vs: 1900}, density: 2200, qp: 999, qs: 999}
cube: {spacing: [10, 10, 2]}
scenarios: {mild: {facies.soft.qs: 100}, lossy: {}}
""")
    done = cli(*RUN, "-o", "out.nc", "--summary", "s.json")
    mild, lossy = done.out.split("Scenario lossy")
    assert "q_limited" not in mild and "q_limited: 3 voxels" in lossy
    assert [each["flagged_voxels"]["q_limited"] for each in entries()[0]["scenarios"]] == [0, 3]
