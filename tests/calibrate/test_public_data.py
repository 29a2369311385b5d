"""The recipes of benchmarks/calibration.py, against published figures and those in the docs."""

import re
import runpy

import pytest
from pytest import approx

from tests.calibrate.wells import fitted, misfit
from tests.conftest import ROOT

CASES = runpy.run_path(ROOT / "benchmarks" / "calibration.py")["CASES"]


@pytest.fixture
def run(cli, data, folder):
    def run(name, *options):
        return cli(*CASES[name].arguments(data, folder / "recipe.yaml"), "--json", *options)

    return run


@pytest.mark.parametrize(("name", "title"), [("qsi", "QSI Well 2"), ("volve", "Volve 15/9-19")])
def test_a_fit_beats_the_untuned_recipe_on_held_out_depths(run, name, title):
    outcome, manual = run(name), (ROOT / "docs" / "trust.md").read_text("utf-8")
    for curve in ("vp", "vs"):
        rms = [misfit(outcome, curve)[stage]["rms"] for stage in ("before", "after", "held_out")]
        assert rms[2] < 0.95 * rms[0]
        line = re.search(rf"\| {title} \| {curve.title()} \|.*", manual)[0]
        assert rms == approx([float(cell) for cell in line.split("|")[-4:-1]], abs=2)


def test_the_wet_regressions_of_han_come_back(run):
    """Han fitted 75 sandstones, of which these are 50."""
    published = {"vp": (5.59, -6.93, -2.18), "vs": (3.52, -4.91, -1.89)}
    found = fitted(run("han"))
    for curve, expected in published.items():
        own = [found[f"{curve}_{term}"] for term in ("intercept", "porosity", "clay")]
        assert own == approx(expected, rel=0.06)


def test_the_defaults_of_the_stress_laws_are_fits_to_these_cores(run):
    assert fitted(run("power")) == approx({"np": 0.089, "ns": 0.074}, abs=0.0005)
    start = "facies.rock.stress={model: macbeth, e_k: 0.3, p_k: 20, e_g: 1, p_g: 5}"
    expected = {"e_k": 1.0, "p_k": 10.0, "e_g": 0.5, "p_g": 12.7}
    assert fitted(run("macbeth", "--set", start)) == approx(expected, rel=0.1)
