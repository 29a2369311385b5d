"""`run` gives its command's numbers, from a file and from memory."""

import json
import logging
from pathlib import Path

import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._netcdf.journal import Journal
from tests.api.runs import SPEEDS, job_folder, model  # noqa: F401

pytestmark = pytest.mark.usefixtures("job_folder")


def scenarios_in(summary):
    return json.loads(Path(summary).read_text())["outputs"][0]["scenarios"]


@pytest.mark.parametrize("source", ["in.nc", ["in.nc"], model(), model().to_dataframe()], ids=type)
def test_the_numbers_are_those_of_the_command(cli, source):
    done = cli("run", "field.yaml", "--set", "facies.sand.qp=50", "--summary", "command.json")
    assert done.status == 0 and "Wrote" in done.out and "Wrote" not in done.err
    path = p2s.run("field.yaml", "a.nc", input=source, set={"facies.sand.qp": 50}, summary="a.json")
    result, expected = xr.load_dataset(path), xr.load_dataset("out.nc")
    assert path == Path("a.nc").absolute()
    assert result.vp.values.tolist() == SPEEDS and (result.qp == 50).all()
    for name in expected.data_vars:
        assert result[name].values.tolist() == expected[name].values.tolist()
    assert scenarios_in("a.json") == scenarios_in("command.json")


def test_a_result_from_memory_names_no_file_that_was_not_read():
    grid = model([3000.0, 3100.0])
    result = xr.load_dataset(p2s.run("field.yaml", input=grid))
    assert result.vp.values.tolist() == [3000, 3100]
    assert "in.nc" not in result.attrs["config"] + result.attrs["source_files"]
    xr.testing.assert_identical(grid, model([3000.0, 3100.0]))
    with pytest.raises(p2s.InputError, match=r"made from another.*overwrite=True"):
        p2s.run("field.yaml", resume=True)


def test_a_run_from_memory_saves_no_blocks_and_is_not_resumed(monkeypatch):
    record = Journal.record

    def record_and_stop(*args):
        record(*args)
        raise KeyboardInterrupt

    monkeypatch.setattr(Journal, "record", record_and_stop)
    with pytest.raises(KeyboardInterrupt):
        p2s.run("field.yaml", input=model())
    assert not list(Path().glob("out.nc*"))
    with pytest.raises(p2s.InputError, match=r"in memory cannot be resumed.*resume=True"):
        p2s.run("field.yaml", input=model(), resume=True)


def test_the_file_behind_a_model_in_memory_is_protected():
    with pytest.raises(p2s.InputError, match="is the input"):
        p2s.run("field.yaml", "in.nc", input=p2s.open_grid("in.nc"), overwrite=True)


def test_scenarios_share_a_model_in_memory_unless_they_name_files():
    sweep = {"sweep": {"facies.sand.qp": [30, 40]}, "output.statistics": ["mean"]}
    *_, statistics = p2s.run("field.yaml", "{scenario}.nc", input=model(), set=sweep)
    assert xr.load_dataset(statistics)["qp_mean"].values.tolist() == [35] * 3
    own_files = {"scenarios": {"a": {"input.path": "in.nc"}}}
    with pytest.warns(p2s.InputWarning), pytest.raises(p2s.InputError, match="its own files"):
        p2s.run("field.yaml", input=model(), set=own_files)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"set": {"input.path": None}}, "pass input="),
        ({"set": {"output.path": None}}, "pass output="),
        ({"set": ["facies.sand.qp=3"]}, "set= takes a dict"),
        ({"input": []}, "input= is an empty list"),
        ({"scenario": "wet"}, "scenario='wet'"),
        ({"summary": "field.yaml"}, "is the input"),
    ],
)
def test_messages_name_keywords(keywords, words):
    with pytest.raises(p2s.InputError, match=words) as caught:
        p2s.run("field.yaml", **keywords)
    assert " -" not in str(caught.value)


def test_the_summary_is_logged_unless_quiet(caplog, capsys):
    caplog.set_level(logging.INFO, "petro2seis")
    p2s.run("field.yaml", quiet=True)
    assert not caplog.text
    p2s.run("field.yaml", overwrite=True)
    assert "2500 to 2900" in caplog.text and not capsys.readouterr().out
