from pathlib import Path

import pytest
from pytest import approx

import petro2seis as p2s
from tests.calibrate.wells import log


@pytest.fixture
def well(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = log(10)[["DEPTH", "PHIT"]]
    table.to_csv("well.csv", index=False)
    return table


def test_the_configuration_is_that_of_the_command_and_runs(well, cli):
    config = p2s.init("well.csv")
    assert str(config) == cli("init", "well.csv").out and "# GUESS" in repr(config)
    assert [path.name for path in Path().iterdir()] == ["well.csv"]
    with p2s.open_grid(p2s.run(config)) as result:
        expected = result.vp.values
    assert (expected > 1500).all()
    for source in (well, p2s.open_grid(well)):
        config = p2s.init(source)
        assert "well.csv" not in str(config)
        assert p2s.convert(p2s.open_grid(source), config).vp.values == approx(expected)


def test_a_file_is_written_when_asked_and_not_replaced(well):
    config = p2s.init("well.csv", "configs/mine.yaml")
    assert Path("configs/mine.yaml").read_text() == str(config) and "../well.csv" in str(config)
    with pytest.raises(p2s.InputError, match="overwrite=True"):
        p2s.init(well, "configs/mine.yaml")
