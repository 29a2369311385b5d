"""`check` returns as data what its command prints."""

from pathlib import Path

import pytest

import petro2seis as p2s
from tests.api.runs import job_folder, model  # noqa: F401

pytestmark = pytest.mark.usefixtures("job_folder")


def test_it_prints_as_the_command(cli):
    sweep = {"sweep.facies.sand.qp": [30, 40]}
    done = cli("check", "field.yaml", "--set", "sweep.facies.sand.qp=[30, 40]")
    assert done.out == repr(p2s.check("field.yaml", set=sweep)) + "\n"
    assert "Scenario 1:" in done.out and done.out.endswith("No faults found.\n")


@pytest.mark.parametrize("source", [None, model(), model().to_dataframe()], ids=type)
def test_it_returns_data_and_writes_nothing(source):
    checked = p2s.check("field.yaml", input=source)
    (scenario,), (output,) = checked.scenarios, checked.outputs
    sand = scenario.facies["sand"]
    assert (scenario.name, scenario.flagged, checked.input.dates) == (None, [], ())
    assert (sand.cells, sand.missing, sand.extremes["vp"]) == (3, 0, (2500, 2900))
    assert (output.path, output.exists) == (Path("out.nc").absolute(), False)
    assert output.sizes == {"row": 3} and "vp" in output.variables
    assert sorted(path.name for path in Path().iterdir()) == ["field.yaml", "in.nc"]


def test_it_raises_what_the_command_reports(cli):
    model([2500.0, -1.0, 2900.0]).to_netcdf("in.nc")
    done = cli("check", "field.yaml")
    with pytest.raises(p2s.InputError) as caught:
        p2s.check("field.yaml")
    assert (done.status, done.err) == (2, f"error: {caught.value}\n")


def test_an_existing_output_is_told_in_the_caller_s_words(cli):
    Path("out.nc").touch()
    assert "a run needs overwrite=True" in repr(p2s.check("field.yaml"))
    assert "a run needs --overwrite" in cli("check", "field.yaml").out
