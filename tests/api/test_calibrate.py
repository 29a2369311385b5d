import json
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from ruamel.yaml import YAML

import petro2seis as p2s
from tests.calibrate.wells import RECIPE, log, soft_sand

CONTACTS = "facies.sand.elastic.coordination_number"


@pytest.fixture
def well(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = log(60, contacts=12)
    table.to_csv("well.csv", index=False)
    Path("recipe.yaml").write_text(RECIPE)
    return table


def test_every_kind_of_well_gives_the_numbers_of_the_command(well, cli):
    command = "calibrate", "recipe.yaml", "--well", "well.csv", "--fit", CONTACTS
    report = json.loads(cli(*command, "--json").out)
    fit = p2s.calibrate("recipe.yaml", wells=["well.csv"], fit=[CONTACTS])
    assert fit.summary == report and f"{fit!r}\n" == cli(*command).out
    for source in (well, well.set_index("DEPTH").to_xarray(), p2s.open_grid("well.csv")):
        other = p2s.calibrate(YAML(typ="safe").load(RECIPE), source, fit=CONTACTS)
        (fitted,), (expected,) = other.summary["parameters"], report["parameters"]
        assert fitted == {
            key: approx(value, rel=1e-5) if isinstance(value, float) else value
            for key, value in expected.items()
        }
        assert other.summary["misfit"][0]["held_out"] == approx(
            report["misfit"][0]["held_out"], abs=0.01
        )
    assert {path.name for path in Path().iterdir()} == {"recipe.yaml", "well.csv"}


def test_the_fit_converts_and_holds_its_predictions(well):
    table = well.rename(columns={"VP": "SONIC"}).assign(QP=80.0)
    fit = p2s.calibrate(
        "recipe.yaml",
        [table],
        fit={CONTACTS: (None, 11), "facies.sand.qp": None},
        at_well={"vp": "SONIC", "rho": None},
        where="depth < 2025",
    )
    data, (vp, _, _) = fit.dataset, soft_sand(well.PHIT.values, contacts=11)
    assert data.fitted.values == approx([11, 80], rel=1e-4) and data.start.values == approx(
        [8.6, 100]
    )
    assert data.used.values.tolist() == [True] * 50 + [False] * 10
    assert data.vp[:50].values == approx(vp[:50], rel=1e-5) and "rho" not in data
    assert data.vp_before[:50].values == approx(soft_sand(well.PHIT.values)[0][:50])
    assert data.vp_measured.values == approx(well.VP) and data.depth.values == approx(well.DEPTH)
    assert data.qp_measured.values == approx(80) and np.isnan(data.vp_held_out[50:]).all()
    assert p2s.convert(p2s.open_grid(well), fit.config).vp.values == approx(vp, rel=1e-5)
    assert "coordination_number: 11" in repr(fit.config) and "# uncemented" in repr(fit.config)
    assert fit.ranking is None and fit.figure().axes[0].get_xlabel() == "Vp (m/s)"


def test_a_ranking_gives_the_configuration_of_the_best_model(well):
    changes = {"facies.sand.elastic": "stiff_sand", "input.path": "well.csv"}
    fit = p2s.calibrate("recipe.yaml", [well], rank="sand=stiff_sand,soft_sand", set=changes)
    assert list(fit.ranking.index) == ["soft_sand", "stiff_sand"] and list(fit.summary) == [
        "ranking"
    ]
    assert fit.ranking.score["soft_sand"] == approx(1, abs=0.3)  # the noise, in percent
    with p2s.open_grid(p2s.run(fit.config, "result.nc")) as result:
        assert result.vp.values == approx(soft_sand(well.PHIT.values, contacts=12)[0], rel=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fit": []}, "rank='FACIES'"),
        ({"wells": []}, "wells= is empty"),
        ({"wells": [3]}, "not a int"),
        ({"fit": "porosity"}, "set={'input.variables.porosity': 'VALUE'}"),
        ({"fit": {CONTACTS: 9}}, "fit= needs (LOW, HIGH)"),
        ({"fit": "facies.sand.qp"}, "at_well={'qp': 'NAME'}"),
        ({"loss": "l2"}, "loss='l2'"),
        ({"anchor": 20}, "anchor= needs group='COLUMN'"),
        ({"facies": "snad"}, "facies='snad'"),
        ({"at_well": ["vp=DT"]}, "at_well= takes a dict"),
        ({"set": {"input.variables.water_saturation": None}}, "at_well={'water_saturation': 1}"),
        ({"rank": "sand.qp"}, "rank='facies.sand.qp' needs"),
    ],
)
def test_messages_name_keywords(well, options, message):
    with pytest.raises(p2s.InputError, match=re.escape(message)) as caught:
        p2s.calibrate("recipe.yaml", **{"wells": [well], "fit": CONTACTS} | options)
    assert "--" not in str(caught.value)
