"""Dates, differences, scenarios and uncertainty."""

import warnings

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.chain.rocks import WORKED, config, converted, dated, flags, random_grid, row

BRINE_VP = 2846.50832918  # the worked cell, flooded
CHANGES = ["vp", "d_vp", "pct_vp", "d_vs", "d_rho", "d_qp", "d_ai", "pct_vp_vs", "d_k_dry"]


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ("all", [0, 1, 2, 3]),
        ("first", [0]),
        ("last", [3]),
        (["last", "2020-01-01"], [0, 3]),
        (["28 Jan 2021"], [1]),
        (["2022-03-01T18:00"], [3]),
    ],
)
def test_picking_dates(dates, expected):
    stamps = ["2020-01-01", "2021-01-27T23:59:59", "2022-03-01T06:00", "2022-03-01T18:00"]
    grid = dated(stamps)
    np.testing.assert_array_equal(converted(grid, input__dates=dates).time, grid.time[expected])
    with pytest.raises(p2s.InputError, match="could be"):
        converted(grid, input__dates="2022-03-01")
    with pytest.raises(p2s.InputError, match="ambiguous"):
        converted(grid, input__dates="01/02/2022")


def test_an_absent_date_lists_the_nearest_unless_a_tolerance_allows_one():
    with pytest.raises(p2s.InputError, match="no date 2021-01-09.*2021-01-01"):
        converted(dated(), input__dates="2021-01-09", input__date_tolerance="7 days")
    result = converted(dated(), input__dates="2021-01-09", input__date_tolerance="2 weeks")
    assert result.time.dt.strftime("%F").values.tolist() == ["2021-01-01"]


def test_differences_of_a_flood():
    result = converted(dated(water_saturation=[0.3, 0.3, 1]), output__variables=CHANGES)
    change = BRINE_VP - WORKED["vp"]
    assert result.d_vp[:, 0].values == pytest.approx([0, 0, change], rel=1e-6)
    assert result.pct_vp[2, 0] == pytest.approx(100 * change / WORKED["vp"], rel=1e-6)


def test_differences_are_taken_before_rounding():
    tiny, small = (
        converted(dated(pore_pressure=[30, 30, 30 + step]), output__variables="d_vp").d_vp[2, 0]
        for step in (1e-6, 1e-3)
    )
    assert 0 < abs(tiny) < np.spacing(np.float32(WORKED["vp"]))
    assert 1000 * tiny.item() == pytest.approx(small.item(), rel=1e-3)


@pytest.mark.parametrize("cube", [{}, {"cube": {"spacing": [10, 10, 4]}}])
def test_the_baseline_is_exactly_zero_and_dates_are_independent(cube):
    settings = {
        "facies.sand.stress": "hertz",
        "facies.sand.qp": [100, "dvorkin_mavko_patchy"],
        "output.variables": [*CHANGES, "time_shift"],
        **cube,
    }
    grid = random_grid(1)
    both = converted(grid, settings)
    for name in [*CHANGES[1:], "time_shift"]:
        assert (both[name][0] == 0).all() and (both[name][1] != 0).any()
    xr.testing.assert_equal(converted(grid, settings, input__dates="last"), both.isel(time=[1]))


def test_times_on_a_cube_that_was_read():
    grid = xr.Dataset(
        {"V": (("time", "z"), [[3000.0, 3000], [3000, 2850]])},
        {"time": np.array(["2020", "2021"], "M8[s]"), "z": [10.0, 30.0]},
    )
    recipe = {"elastic": {"model": "constant", "vp": "V", "vs": 1500}, "density": 2200}
    outputs = {"output.variables": ["twt", "time_shift"], "input.time_to_top": "1 s"}
    result = converted(grid, outputs, facies__sand=recipe)
    assert result.twt[0].values == pytest.approx([1000 + 40 / 3, 1000 + 80 / 3])
    assert result.time_shift[1].values == pytest.approx([0, 0.70175], abs=1e-5)


@pytest.mark.parametrize(
    ("recipe", "words"),
    [
        ({"elastic": "krief"}, "no pressure term"),
        ({"elastic": {"model": "koesoemadinata_mcmechan", "saturation": "published"}}, "invents"),
        ({"elastic": "soft_sand", "density": "gardner"}, "false change of density"),
    ],
)
def test_cautions_come_only_with_several_dates(recipe, words):
    settings = config(facies__sand=recipe | {"qp": 100})
    with pytest.warns(p2s.InputWarning, match=words):
        p2s.convert(dated(), settings)
    with warnings.catch_warnings(action="error", category=p2s.InputWarning):
        p2s.convert(row(), settings)


def test_scenarios_times_sweep_with_statistics():
    result = converted(
        row(),
        scenarios={"base": {}, "flood": {"input.variables.water_saturation": 1}},
        sweep={"facies.sand.qp": [20, 60]},
        output__statistics=["mean", "std", "p10", "p50", "p90"],
    )
    names = ["base,qp=20", "base,qp=60", "flood,qp=20", "flood,qp=60"]
    assert result.scenario.values.tolist() == names and result.vp.dims == ("scenario", "n")
    assert result.qp[:, 0].values.tolist() == [20, 60, 20, 60]
    assert result.vp[::2, 0].values == pytest.approx([WORKED["vp"], BRINE_VP])
    found = [result[f"qp_{name}"].item() for name in ("mean", "std", "p10", "p50", "p90")]
    assert found == pytest.approx([40, np.sqrt(1600 / 3), 20, 40, 60])


def test_what_if_states_of_a_static_model():
    scenarios = {
        "base": {},
        "flood": {"input.variables.water_saturation": 1},
        "depleted": {"input.variables.pore_pressure": "baseline(pore_pressure) - 10"},
    }
    result = converted(
        row(pore_pressure=None),
        {
            "input.variables.pore_pressure": 30,
            "facies.sand.stress": "hertz",
            "scenarios": scenarios,
        },
        output__variables=["d_vp", "pct_mu_dry"],
    ).isel(n=0)
    assert result.d_vp.values[:2] == pytest.approx([0, BRINE_VP - WORKED["vp"]], rel=1e-6)
    assert result.pct_mu_dry.values == pytest.approx([0, 0, 100 * (1.4 ** (1 / 3) - 1)], rel=1e-6)


def test_measurements_hold_in_the_state_that_a_scenario_departs_from():
    logs = {"model": "measured", **WORKED}
    flood = {"flood": {"input.variables.water_saturation": 1}}
    assert converted(row(), facies__sand__elastic=logs, scenarios=flood).vp.item() == pytest.approx(
        BRINE_VP, rel=1e-6
    )


def test_scenarios_that_cannot_share_a_file():
    with pytest.raises(p2s.InputError, match="differ in baseline.*{scenario}"):
        converted(dated(), sweep={"input.baseline": ["first", "last"]})


def test_each_scenario_keeps_its_frequency():
    result = converted(row(), sweep={"frequency": [10, 30]})
    assert result.frequency.values.tolist() == [10, 30] and "frequency" not in result.attrs


@pytest.mark.parametrize("grid", [row(), dated()], ids=["static", "dated"])
def test_a_scenario_builds_on_the_definition_that_it_overrides(grid):
    key = "input.variables.pore_pressure"
    scenarios = {"held": {key: "baseline(pore_pressure)"}, "less": {key: "pore_pressure - 1"}}
    result = converted(
        grid, {key: "pore_pressure + 5", "scenarios": scenarios}, output__variables="pore_pressure"
    )
    assert [set(each.values.flat) for each in result.pore_pressure] == [{35}, {34}]


def test_a_sweep_beside_what_ifs_holds_in_their_baseline():
    scenarios = {"as_is": {}, "flood": {"input.variables.water_saturation": 1}}
    result = converted(
        row(),
        scenarios=scenarios,
        sweep={"fluids.brine.salinity": [1e4, 2e5]},
        output__variables="d_vp",
    )
    assert (result.d_vp[:2] == 0).all() and 0 < result.d_vp[2] < result.d_vp[3]


def test_a_what_if_leaves_the_background_alone():
    grid = random_grid(0).isel(time=0, drop=True).drop_vars(["pore_pressure", "confining_pressure"])
    known = {
        "porosity": 0.2,
        "clay": 0.3,
        "temperature": 60,
        "water_saturation": 1,
        "gas_saturation": 0,
    }
    settings = {
        "input.variables": {"pore_pressure": "0.01 * depth", "confining_pressure": 50},
        "facies.sand.where": "rest",
        "facies.cap": {"elastic": "soft_sand", "variables": known, "qp": 50},
        "cube": {"spacing": [10, 10, 3], "depth": [1980, 2010], "background": [{"facies": "cap"}]},
        "scenarios": {
            "a": {},
            "b": {"input.variables.pore_pressure": "baseline(pore_pressure) - 8"},
        },
        "output.variables": ["vp", "twt", "time_shift"],
    }
    result = converted(grid, settings)
    a, b = (result.sel(scenario=name, drop=True) for name in "ab")
    assert (a.vp[:5] == b.vp[:5]).all() and (a.vp[-1] != b.vp[-1]).all()
    np.testing.assert_allclose(b.time_shift, b.twt - a.twt, atol=1e-5)


@pytest.mark.parametrize("policy", ["clip", "mask"])
def test_a_difference_carries_the_flags_of_its_baseline(policy):
    grid = dated(pore_pressure=[60, 30, 30])
    result = converted(grid, input__dates="last", out_of_range=policy, output__variables="d_vp")
    assert flags(result) == [{"no_effective_pressure"}] * 2


def test_labels_on_the_time_axis_keep_their_order():
    grid = dated(water_saturation=[0.3, 0.5, 1]).assign_coords(time=["pre", "mon1", "mon2"])
    result = converted(grid, input__dates=["mon2"], output__variables="d_vp")
    assert result.d_vp[0, 0] == pytest.approx(BRINE_VP - WORKED["vp"], rel=1e-6)


def test_an_override_that_changes_nothing_warns():
    with pytest.warns(p2s.InputWarning, match="a and b give the same result"):
        converted(row(), scenarios={"a": {}, "b": {"input.variables.gas_oil_ratio": 20}})


def test_stated_spreads_are_carried_through_the_chain():
    spreads = {"porosity": 0.02, "minerals.quartz.density": {"relative": 0.01}}
    with pytest.warns(p2s.InputWarning, match="soft_sand has no published standard error"):
        result = converted(row(), uncertainty=spreads, output__variables=["std_rho", "std_qp"])
    # Density is linear in both: pores replace quartz, which is 0.675 of the rock.
    assert result.std_rho.item() == pytest.approx(
        np.hypot(0.02 * (2650 - 840.15), 26.5 * 0.675), rel=1e-5
    )
    assert np.isnan(result.std_qp.item())


def test_a_published_standard_error_comes_back_for_the_rock_that_it_was_fitted_to():
    water = {"brine": {"model": "constant", "bulk_modulus": 2.25, "density": 1000}}
    settings = {"facies.sand.elastic": "koesoemadinata_mcmechan", "fluids": water}
    result = converted(row(water_saturation=1.0), settings, output__variables=["std_vp", "std_vs"])
    assert (result.std_vp.item(), result.std_vs.item()) == pytest.approx((240, 210))


@pytest.mark.parametrize(
    ("spreads", "words"),
    [
        ({}, "no spread is stated"),
        ({"permeability": 3}, "no number that the run uses"),
        ({"clay": "5%"}, "relative"),
    ],
)
def test_no_uncertainty_is_invented(spreads, words):
    with pytest.raises(p2s.InputError, match=words):
        converted(row(), uncertainty=spreads, output__variables=["std_vp"])
