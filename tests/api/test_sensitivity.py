import json
import re
from pathlib import Path

import pytest
from pytest import approx

import petro2seis as p2s
from tests.calibrate.wells import RECIPE, log, soft_sand


@pytest.fixture
def well(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = log(21).round(3)
    table.to_csv("well.csv", index=False)
    Path("recipe.yaml").write_text(RECIPE)
    return table


def test_every_kind_of_input_gives_the_numbers_of_the_command(well, cli):
    command = "sensitivity", "recipe.yaml", "--input", "well.csv", "--vary", "porosity=0.1:0.3"
    report = json.loads(cli(*command, "--json").out)
    for source in (well, p2s.open_grid("well.csv"), "well.csv"):
        result = p2s.sensitivity("recipe.yaml", input=source, vary={"porosity": (0.1, 0.3)})
        assert result.summary == report
    assert f"{result!r}\n" == cli(*command).out
    assert {path.name for path in Path().iterdir()} == {"recipe.yaml", "well.csv"}


def test_the_dataset_holds_the_curves(well):
    result = p2s.sensitivity("recipe.yaml", facies="sand", set={"input.variables.porosity": 0.25})
    curve = result.dataset.sel(key="input.variables.porosity").dropna("point")
    assert curve.value.values[[0, -1]] == approx([0.225, 0.275]) and curve.in_range.all()
    assert curve.vp.values == approx(soft_sand(curve.value.values)[0])
    assert (float(curve.start), float(curve.vs_start)) == approx((0.25, soft_sand(0.25)[1]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": "clay=0:0.2"}, "vary='clay=0:0.2'"),
        ({"vary": "porosity=0.2"}, "set= gives a value"),
        ({"date": "2020-01-01"}, "the argument date"),
    ],
)
def test_messages_name_keywords(well, options, message):
    with pytest.raises(p2s.InputError, match=re.escape(message)):
        p2s.sensitivity("recipe.yaml", input=well, **options)
