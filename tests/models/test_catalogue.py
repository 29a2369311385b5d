"""`petro2seis models`."""

from pathlib import Path

import pytest

from petro2seis._cli.catalogue import describe
from petro2seis.models._settings import settings
from tests.models.examples import MODELS

DOCS = Path(__file__).parents[2] / "docs"
WITHOUT_EQUATION = {"constant", "ratio", "mechanism"}


def test_the_guide_names_every_model_that_a_config_can_choose():
    guide = (DOCS / "choosing-models.md").read_text("utf-8")
    assert not [m.title for m in MODELS if "step" not in m.traits and f"`{m.name}`" not in guide]


def test_the_catalogue_lists_every_model(cli):
    status, out, _ = cli("models")
    assert status == 0
    assert all(f"\n  {model.name} " in out for model in MODELS)


def test_each_model_shows_all_of_its_keys(cli):
    for model in MODELS:
        out = cli("models", model.title).out
        assert out.startswith(f"{model.title}: ")
        assert all(f"\n  {key} " in out for key in [*model.parameters, *settings(model)])
        assert describe(model).equations or model.name in WITHOUT_EQUATION, model


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Soft-Sand", ["critical_porosity fraction 0.4", "porosity 0 to critical_porosity"]),
        ("qp.white", ["patch_radius m required", "patch_fluid water", "White (1975)"]),
        ("shen_dvorkin", ["elastic.shen_dvorkin: ", "qp.shen_dvorkin: "]),
        ("gardner", ["Range vp 1500 to 6100 m/s", "Range (dolomite) vp 4500 to 7100 m/s"]),
        ("han", ["Standard error vp 90 m/s", "Vp = 5.59 - 6.93 phi - 2.18 C"]),
        ("minerals", ["voigt_reuss_hill", "calcite 76.8 32 2710 limestone"]),
    ],
)
def test_what_a_name_shows(cli, name, expected):
    out = " ".join(cli("models", name).out.split())
    assert not [text for text in expected if text not in out]


def test_a_misspelt_name_gets_the_nearest(cli):
    status, out, err = cli("models", "qp.whte")
    assert (status, out) == (2, "") and "Did you mean 'qp.white'?" in err
