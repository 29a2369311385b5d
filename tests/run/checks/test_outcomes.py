"""Where the checks go, and when they end a run."""

import json

import numpy as np
import pytest
import yaml

import petro2seis as p2s
from petro2seis._netcdf import write
from tests.run.checks.conftest import by_name, config, model, stored_checks


@pytest.fixture
def field(tmp_path, save, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gaps = np.where(np.arange(4)[:, None, None] == 0, np.nan, 0.25)
    model(GAPS=gaps, NONE=np.nan).to_netcdf("in.nc")
    data = config()
    data["input"]["path"] = "in.nc"
    data["execution"] = {"chunk_cells": 50}
    return save("c.yaml", yaml.safe_dump(data))


def results(folder):
    return sorted(path.name for path in folder.iterdir() if path.name not in ("in.nc", "c.yaml"))


def test_they_are_printed_stored_summarised_and_reported(field, cli, tmp_path):
    gaps = "--set", "input.variables.porosity=GAPS"
    ran = cli("run", field, "-o", "out.nc", "--summary", "s.json", *gaps)
    assert ran.status == 0 and "FAILED  coverage       225 of 300" in ran.out
    assert "FAILED  coverage       225 of 300" in cli("check", field, *gaps).out
    stored = stored_checks("out.nc")
    assert stored == by_name(json.loads((tmp_path / "s.json").read_text("utf-8"))["checks"])
    assert set(stored["coverage"]) == {"name", "value", "passed", "message"}
    assert (stored["coverage"]["value"], stored["coverage"]["passed"]) == (0.75, False)
    page = p2s.report("out.nc").read_text("utf-8")
    assert page.index("<h2>Checks") < page.index("225 of 300") < page.index("<h2>Summary")


def test_scenarios_give_their_worst(field):
    scenarios = {"whole": {}, "gappy": {"input.variables.porosity": "GAPS"}}
    p2s.run(field, "all.nc", set={"scenarios": scenarios})
    coverage = stored_checks("all.nc")["coverage"]
    assert coverage["value"] == 0.75 and coverage["message"].startswith("scenario gappy")
    files = p2s.run(field, "{scenario}.nc", set={"scenarios": scenarios})
    assert [stored_checks(file)["coverage"]["value"] for file in files] == [1, 0.75]


def test_worker_processes_give_the_same_checks(field):
    settings = {"input.variables.porosity": "GAPS"}
    p2s.run(field, "here.nc", set=settings)
    p2s.run(field, "there.nc", set=settings, scheduler="processes", workers=1)
    assert stored_checks("there.nc") == stored_checks("here.nc")


def test_they_outlast_a_stop_at_the_last_moment(field, monkeypatch, caplog, tmp_path):
    def stop(*args, **kwargs):
        raise KeyboardInterrupt

    gaps = {"input.variables.porosity": "GAPS"}
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(write, "publish", stop)
        p2s.run(field, "out.nc", set=gaps)
    caplog.set_level("INFO", "petro2seis")
    p2s.run(field, "out.nc", set=gaps, resume=True)
    assert "Resuming" in caplog.text and stored_checks("out.nc")["coverage"]["value"] == 0.75
    p2s.run(field, "out.nc", set=gaps, resume=True, summary="s.json")
    assert by_name(json.loads((tmp_path / "s.json").read_text("utf-8"))["checks"]) == stored_checks(
        "out.nc"
    )
    with pytest.raises(p2s.InputError, match="coverage"):
        p2s.run(field, "out.nc", set=gaps, resume=True, strict=True)


def test_no_result_at_all_fails_the_run(field, cli, tmp_path):
    for command in (["run", "-o", "out.nc"], ["check"]):
        done = cli(*command, field, "--set", "input.variables.porosity=NONE")
        assert done.status == 2 and "coverage" in done.err
    assert results(tmp_path) == []


def test_a_cube_whose_lines_miss_the_model_fails_the_run(save, tmp_path):
    sizes = (
        "DIMENS\n 2 2 1 /\nDX\n 4*1 /\nDY\n 4*1 /\nDZ\n 4*20 /\nTOPS\n 4*1000 /\nPORO\n 4*0.2 /\n"
    )
    rock = {"elastic": {"model": "constant", "vp": 2000, "vs": 1000}, "density": 2000}
    data = {
        "input": {"path": save("a.grdecl", sizes), "grid": {"length_unit": "m"}},
        "facies": {"rock": rock},
        "cube": {"spacing": [50, 50, 5], "origin": [20, 20, 1000], "shape": [1, 1, 9]},
        "output": {"variables": ["vp"]},
    }
    with pytest.raises(p2s.InputError, match="volume failed"):
        p2s.run(data, tmp_path / "out.nc", set={"cube.columns": [1, 1]})
    assert results(tmp_path) == ["a.grdecl"]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("input.variables.porosity=GAPS", "the check coverage failed"),
        ("q_limits=[5,500]", "the check unused failed"),
        ("scenarios={a: {}, b: {}}", "warning: the scenarios a and b"),
    ],
)
def test_strict_keeps_the_earlier_file(field, cli, tmp_path, setting, cause):
    assert cli("run", field, "-o", "out.nc", "--strict").status == 0
    before = (tmp_path / "out.nc").read_bytes()
    for command in (["run", "-o", "out.nc", "--overwrite"], ["check"]):
        done = cli(*command, field, "--strict", "--set", setting)
        assert done.status == 2 and cause in done.err.partition("error:")[2]
    assert results(tmp_path) == ["out.nc"] and (tmp_path / "out.nc").read_bytes() == before


def test_strict_hears_a_warning_that_only_the_cells_give(tmp_path):
    with (
        pytest.raises(p2s.InputError, match="warning: net_to_gross"),
        pytest.warns(p2s.InputWarning),
    ):
        p2s.run(config(), tmp_path / "out.nc", input=model(NTG=0.5), strict=True)
    assert results(tmp_path) == []


def test_strict_hears_the_cells_of_a_file_that_is_finished_already(tmp_path):
    model(NTG=0.5).to_netcdf(tmp_path / "in.nc")
    options = {"output": tmp_path / "out.nc", "input": tmp_path / "in.nc", "resume": True}
    with pytest.warns(p2s.InputWarning):
        p2s.run(config(), **options)
        with pytest.raises(p2s.InputError, match="warning: net_to_gross"):
            p2s.run(config(), **options, strict=True)


def test_strict_writes_none_of_several_files(field, tmp_path):
    scenarios = {"whole": {}, "gappy": {"input.variables.porosity": "GAPS"}}
    with pytest.raises(p2s.InputError, match="scenario gappy"):
        p2s.run(field, "{scenario}.nc", set={"scenarios": scenarios}, strict=True, summary="s.json")
    assert results(tmp_path) == ["s.json"]
    assert not by_name(json.loads((tmp_path / "s.json").read_text("utf-8"))["checks"])["coverage"][
        "passed"
    ]


def test_a_huge_cube_is_refused_with_no_output_named(field):
    with pytest.raises(p2s.InputError, match=r"TB.*cube\.spacing"):
        p2s.check(field, set={"cube.spacing": [0.01, 0.01, 0.02]})
