"""A fit keeps to what minerals and fluids can be, unless it is given other bounds."""

import pandas as pd
import pytest

import petro2seis as p2s
from petro2seis._calibrate.parameters import choose
from tests.chain.rocks import BASE, config, converted, row

CLAY = "minerals.clay.bulk_modulus"


@pytest.mark.parametrize(
    ("request_", "settings", "expected"),
    [
        (CLAY, {}, (1.05, 84)),
        (f"{CLAY}=5:", {}, (5, 84)),
        (f"{CLAY}=:500", {}, (1.05, 500)),
        (f"{CLAY}=100:", {}, (100, 1000)),
        (CLAY, {CLAY: 120}, (1.05, 120)),
        ("fluids.mixing.exponent", {"fluids.mixing": "brie"}, (1, 40)),
        ("facies.sand.qp", {"facies.sand.qp": 100}, (1, 1e4)),
        ("minerals.quartz.density", {}, (1855, 3445)),
        ("minerals.pyrite.bulk_modulus", {}, (7.37, 250)),
    ],
)
def test_bounds(request_, settings, expected):
    (parameter,) = choose(config(settings), [request_])
    assert (parameter.low, parameter.high) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::petro2seis.InputWarning")
def test_logs_that_ask_for_clay_as_stiff_as_diamond_do_not_get_it():
    grid = row(porosity=[0.05 + n / 200 for n in range(24)], clay=0.3)
    logs = pd.DataFrame(grid.to_dataframe()).assign(vp=converted(grid, {CLAY: 440}).vp.values)
    for request, expected in ((CLAY, 84), (f"{CLAY}=:600", 440)):
        fit = p2s.calibrate(BASE, wells=[logs], fit=[request])
        assert fit.config.minerals["clay"].bulk_modulus.number == pytest.approx(expected, rel=0.01)
