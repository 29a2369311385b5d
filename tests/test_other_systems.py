"""What Windows and macOS ask for. Elsewhere their rules are simulated."""

import io
import ntpath
import os
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._base.caller import keyed_argument, on_the_command_line
from petro2seis._base.systems import name_fault
from petro2seis._base.target import check_target, replacing
from petro2seis._calibrate import fitted_file
from petro2seis._cli.main import main
from petro2seis._config.scenarios import matches
from petro2seis._engine import cache
from petro2seis._export import staging
from petro2seis._export.export import write_all
from petro2seis._run.resources import cpu_count, memory_limit
from tests.netcdf.test_resume import MODES, Job
from tests.run.checks.conftest import ROCK, model

CONFIG = {"facies": {"sand": {**ROCK, "qp": 50, "qs": 40}}}
ONES = xr.Dataset({"vp": ("z", np.ones(4))})


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))


def test_a_finished_write_leaves_only_the_result(tmp_path, windows):
    p2s.write(ONES.chunk(), tmp_path / "r.nc")
    assert names(tmp_path) == ["r.nc"]


@pytest.mark.parametrize("mode", MODES)
def test_a_stopped_run_resumes_and_a_rival_is_refused(tmp_path, windows, mode):
    job, rival = Job(tmp_path, **mode), Job(tmp_path, identity="b")

    def intrude():
        with pytest.raises(p2s.InputError, match="another job is writing"):
            rival.run()

    job.stop_after(6)
    job.check(job.run({1: intrude}, resume=True))
    assert len(job.computed) == 4 and names(tmp_path) == ["out.nc"]


def test_an_output_that_another_program_holds_is_kept(tmp_path, windows):
    job = Job(tmp_path, overwrite=True)
    job.path.write_bytes(b"earlier")
    with job.path.open("rb"):
        with pytest.raises(PermissionError, match="Close it.*out.nc"):
            job.run()
        with pytest.raises(PermissionError, match="Close it.*out.nc"), replacing(job.path) as draft:
            draft.write_bytes(b"later")
    assert job.path.read_bytes() == b"earlier"
    job.check(job.run(resume=True))
    assert job.computed == [] and names(tmp_path) == ["out.nc"]


def test_files_can_be_replaced_while_their_lazy_values_live(tmp_path, windows, monkeypatch):
    monkeypatch.setattr(staging, "MEMORY", 0)
    monkeypatch.chdir(tmp_path)
    p2s.write(model(), "in.nc")
    config = CONFIG | {"cube": {"spacing": [50, 50, 5]}}
    p2s.run(config, "out.nc", input="in.nc")
    lazy = [p2s.open_grid("in.nc"), p2s.convert(p2s.open_grid("in.nc"), config)]
    lazy.append(p2s.synth("out.nc", wavelet="ricker:30", time_to_top=2))
    p2s.export("out.nc", "rsf", output="rsf", date="2006-08-01", variables="ai")
    p2s.synth("out.nc", output="sgy/a.sgy", wavelet="ricker:30", time_to_top=2)
    p2s.run(config, "out.nc", input="in.nc", overwrite=True)
    p2s.write(model(), "in.nc", overwrite=True)
    assert sorted(os.listdir()) == ["in.nc", "out.nc", "rsf", "sgy"]


@pytest.mark.parametrize("to", ["rsf", "vtk", "seissol", "sofi3d"])
def test_a_solvers_text_has_the_line_ends_of_the_cluster_that_reads_it(tmp_path, windows, to):
    cube = p2s.convert(model(), CONFIG | {"cube": {"spacing": [50, 50, 5]}})
    p2s.export(cube, to, output=tmp_path, date="2006-08-01")
    heads = [path.read_bytes()[:200] for path in tmp_path.iterdir()]
    texts = [head for head in heads if head.isascii() and b"\0" not in head and b"\n" in head]
    assert texts and not any(b"\r" in text for text in texts)


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("12:00.nc", "allows no ':'"),
        ("what?/a.nc", r"allows no '\?'"),
        ("aux.nc", "keeps the name aux"),
        ("NUL/a.nc", "keeps the name NUL"),
        ("low./a.nc", "drops the dot"),
    ],
)
def test_names_that_windows_does_not_take(tmp_path, windows, name, fault):
    with pytest.raises(p2s.InputError, match=fault):
        check_target(tmp_path / name, overwrite=False)


@pytest.mark.parametrize("name", [r"C:\runs\a.nc", "C:/runs/../auxiliary.nc", "a=1,b=2.nc"])
def test_names_that_it_takes(windows, name):
    assert name_fault(Path(name)) is None


def test_a_scenario_named_as_a_device_stops_the_run_before_any_file(tmp_path, windows):
    config = CONFIG | {"scenarios": {"base": {}, "con": {}}}
    with pytest.raises(p2s.InputError, match="keeps the name con"):
        p2s.run(config, tmp_path / "{scenario}.nc", input=model())
    assert names(tmp_path) == []


def test_two_processes_store_one_kernel(tmp_path, windows, monkeypatch):
    monkeypatch.setenv("PETRO2SEIS_CACHE", str(tmp_path))
    cache._write("kernel.py", b"text")
    with (tmp_path / "kernel.py").open("rb"):
        cache._write("kernel.py", b"text")
    assert cache._read("kernel.py") == b"text"
    assert names(tmp_path) == ["kernel.py"]


def test_a_drive_that_is_absent(monkeypatch, tmp_path):
    monkeypatch.setattr(os.path, "isdir", lambda _: False)
    assert matches(tmp_path / "real-*" / "CASE.EGRID") == []


def test_a_fitted_file_on_another_drive_names_whole_paths(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", ntpath.relpath)
        moved = fitted_file._moved("C:/field", "D:/fits", "a.nc")
    assert moved == "C:/field/a.nc"


def test_backslashes_in_double_quotes_get_their_remedy(save):
    with pytest.raises(p2s.InputError, match="line 1.*forward slashes"):
        p2s.load_config(save("a.yaml", r'input: {path: "C:\Users\a.nc"}'))


def test_advice_is_quoted_for_cmd(windows):
    with on_the_command_line():
        assert keyed_argument("set", "a", r"C:\b.nc") == r"--set a=C:\b.nc"
        assert keyed_argument("set", "a", "[1, 2]") == '--set "a=[1, 2]"'


def test_the_machines_size_is_known(windows, monkeypatch):
    monkeypatch.setattr("petro2seis._run.resources._cgroups", lambda _: [])
    monkeypatch.setattr(os, "environ", {})
    assert (cpu_count(), memory_limit()) == (os.cpu_count(), psutil.virtual_memory().total)


def test_output_to_a_code_page(save, monkeypatch):
    path = save("a.csv", "depth,\N{GREEK SMALL LETTER PHI}\n1,0.2\n2,0.3\n")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    with pytest.raises(SystemExit, match="0"):
        main(["inspect", str(path)])
    assert rb"\u03c6" in sys.stdout.buffer.getvalue()


@pytest.mark.parametrize("name", ["IN.NC", "STORE.zarr/a.nc"])
def test_an_input_is_not_replaced_under_another_case(tmp_path, any_case, name):
    inputs = [tmp_path / "in.nc", tmp_path / "store.zarr"]
    inputs[0].touch()
    inputs[1].mkdir()
    with pytest.raises(p2s.InputError, match="An input is never replaced"):
        check_target(tmp_path / name, overwrite=True, inputs=inputs)


@pytest.mark.parametrize("rival", ["LOW", "Statistics"])
def test_scenarios_that_would_share_a_file(tmp_path, any_case, rival):
    config = CONFIG | {"scenarios": {"low": {}, rival: {}}, "output": {"statistics": ["mean"]}}
    with pytest.raises(p2s.InputError, match="are one file on this disk"):
        p2s.run(config, tmp_path / "{scenario}.nc", input=model(), overwrite=True)
    assert names(tmp_path) == []


def test_such_scenarios_have_a_file_each_where_case_counts(tmp_path):
    if (tmp_path.parent / tmp_path.name.upper()).exists():
        pytest.skip("this disk ignores letter case")
    p2s.run(CONFIG | {"scenarios": {"a": {}, "A": {}}}, tmp_path / "{scenario}.nc", input=model())
    assert names(tmp_path) == ["A.nc", "a.nc"]


def test_a_summary_does_not_replace_the_result(tmp_path, any_case):
    with pytest.raises(p2s.InputError, match="never replaced"):
        p2s.run(CONFIG, tmp_path / "a.nc", input=model(), summary=tmp_path / "A.NC", overwrite=True)


def test_exported_files_that_would_be_one(tmp_path, any_case):
    files = {tmp_path / "vp.bin": Path.touch, tmp_path / "VP.bin": Path.touch}
    with pytest.raises(p2s.InputError, match="are one file on this disk"):
        write_all(files, 0, overwrite=True, inputs=[])
