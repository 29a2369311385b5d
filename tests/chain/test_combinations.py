"""Options that are each right, and have to be right together."""

import warnings

import numpy as np
import pandas as pd
import pytest

import petro2seis as p2s
from petro2seis.models import fluids
from tests.chain.rocks import BASE, WORKED, converted, dated, flags, row

PRESSURE = "input.variables.pore_pressure"
LOGS = {"model": "measured", "vp": 2790, "vs": 1400, "rho": 2300}
GAS_ENTERS = {"water_saturation": [1, 1, 0.5], "gas_saturation": [0, 0, 0.5]}
SHALE = {"elastic": {"model": "constant", "vp": 2600, "vs": 1200}, "density": 2400, "qp": 50}


def quietly(grid, settings=None, **more):
    with warnings.catch_warnings(action="error", category=p2s.InputWarning):
        return converted(grid, settings, **more)


@pytest.mark.parametrize("loss", ["dvorkin_mavko_patchy", {"model": "white", "patch_radius": 0.2}])
def test_constant_q_takes_no_more_off_for_a_loss_that_has_relaxed(loss):
    grid = row(water_saturation=0.95, gas_saturation=0.05, permeability=100.0)
    to_30_hz = {"facies.sand.dispersion": {"model": "constant_q", "reference_frequency": 1e4}}
    found = converted(grid, to_30_hz, facies__sand__qp=[100, loss])
    kjartansson = (30 / 1e4) ** (np.arctan(1 / 100) / np.pi)
    assert found.qp.item() < 50
    for name in ("vp", "vs"):
        assert found[name].item() == pytest.approx(converted(grid)[name].item() * kjartansson)


def test_dispersion_does_not_stiffen_the_measurements_themselves():
    settings = {"facies.sand.qp": [100, "dvorkin_mavko_patchy"], "facies.sand.stress": "hertz"}
    settings |= {"facies.sand.dispersion": {"model": "sls", "peak_frequency": 30}}
    settings |= {"facies.sand.elastic": LOGS}
    assert quietly(dated(**GAS_ENTERS), settings).vp[0, 0] == pytest.approx(2790)
    with_gas = quietly(dated(**GAS_ENTERS), settings, input__baseline="last")
    assert with_gas.vp[-1, 0] == pytest.approx(2790) and not with_gas.flags.any()


@pytest.mark.parametrize("dates", [0, 1, 3])
def test_oil_below_its_bubble_point_is_the_same_for_an_array_and_a_number(dates):
    grid = dated(RS=[120.0] * 3).isel(time=slice(dates)) if dates else row(RS=120.0)
    settings = {"scenarios": {"as_is": {}, "depleted": {PRESSURE: 10}}}
    array = converted(grid, settings, fluids__oil={})
    number = converted(grid, settings, fluids__oil={"gas_oil_ratio": 120})
    np.testing.assert_allclose(array.vp, number.vp, 1e-6)
    assert not array.flags[0].any() and flags(array.isel(scenario=1))[0] == {"gas_oil_ratio_capped"}


def test_a_simulators_ratio_stands_at_its_own_pressure_and_gives_way_below_it():
    grid = dated(RS=[200.0, 190, 180], pore_pressure=[20, 18, 16], water_saturation=[0] * 3)
    scenarios = {"as_is": {}, "halved": {PRESSURE: "pore_pressure / 2"}}
    found = converted(grid, fluids__oil={}, scenarios=scenarios, output__variables="rho_fluid")
    for density, share in zip(found.rho_fluid[..., 0], (1, 0.5), strict=True):
        pressure, ratio = grid.pore_pressure[:, 0] * share, grid.RS[:, 0] * share**1.205
        expected = fluids.live_oil(80, pressure, ratio, cap_gor=False).density
        np.testing.assert_allclose(density, expected, 1e-6)


def test_gas_in_an_oil_leg_is_seen_or_the_run_says_that_it_is_not():
    grid = row(water_saturation=[0.2, 0.6], gas_saturation=[0.05, 0], SWL=0.2)

    def quality(patch_fluid):
        loss = {"model": "dvorkin_mavko_patchy", "patch_fluid": patch_fluid}
        return quietly(grid, facies__sand__qp=[100, loss]).qp.values

    water, liquid = quality("water"), quality("liquid")
    assert water[0] == liquid[1] == 100 and liquid[0] < 25 and water[1] < 90
    assert quality("all") == pytest.approx([liquid[0], water[1]])
    with pytest.warns(p2s.InputWarning, match="patch_fluid: all"):
        converted(grid, facies__sand__qp=[100, "dvorkin_mavko_patchy"])
    quietly(grid.isel(n=[1]), facies__sand__qp=[100, "dvorkin_mavko_patchy"])


def test_hot_water_follows_iapws_and_steam_is_out_of_range():
    # Water boils at 0.3615 MPa at 140 degC, and at 3.976 MPa at 250 degC.
    states = {
        "temperature": [250.0, 250, 250, 140, 140],
        "pore_pressure": [10, 3.976, 3.8, 0.3615, 0.2],
    }
    grid = row(water_saturation=1.0, **states)
    settings = {"fluids.brine.salinity": 0, "output.variables": ["k_fluid", "rho_fluid"]}
    found = converted(grid, settings, out_of_range="clip")
    assert found.k_fluid[0] == pytest.approx(1.12133, rel=0.03)
    assert found.rho_fluid[0] == pytest.approx(805.70, rel=0.007)
    assert ["fluid_out_of_range" in each for each in flags(found)] == [0, 0, 1, 0, 1]
    with pytest.raises(p2s.InputError, match="steam"):
        converted(grid, settings)


def test_measured_rock_responds_by_its_net_pore_volume():
    grid = dated(**GAS_ENTERS).assign(NTG=("n", [0.4, 0]))
    settings = {"facies.sand.elastic": LOGS, "facies.sand.stress": "macbeth"}
    found, all_net = (quietly(each, settings) for each in (grid, grid.drop_vars("NTG")))
    np.testing.assert_allclose(found.rho - 2300, (all_net.rho - 2300) * grid.NTG, atol=1e-3)
    compliance = 0.4 / (all_net.rho * all_net.vp**2)[2, 0] + 0.6 / (2300 * 2790**2)
    backus = (found.rho[2, 0] * compliance).item() ** -0.5
    assert found.vp[2].values == pytest.approx([backus, 2790])


def test_the_baseline_returns_measurements_that_the_non_net_rock_cannot_explain():
    grid = dated(**GAS_ENTERS).isel(n=[0, 0, 0]).assign(NTG=("n", [0.6, 0.02, 0]))
    sand = {"where": "rest", "elastic": LOGS, "stress": "macbeth", "qp": 100, "non_net": "shale"}
    found = quietly(grid, facies={"sand": sand, "shale": SHALE})
    for name in ("vp", "vs", "rho"):
        assert found[name][0].values == pytest.approx([LOGS[name]] * 3)
    assert flags(found.isel(time=0)) == [set(), {"model_limited"}, set()]


def test_without_a_shear_log_gas_lowers_vp_nearly_as_with_one(data):
    log = pd.read_csv(data / "well_qsi2" / "qsiwell2.csv").dropna(subset=["VP", "VS", "RHO"])
    log = log[(log.VSH < 0.25) & (log.SW > 0.99) & (log.PHI > 0.2)]
    curves = {"porosity": log.PHI, "clay": log.VSH * (1 - log.PHI), "VP": log.VP, "VS": log.VS}
    grid = row(**curves, RHO=1000 * log.RHO, water_saturation=1.0, pore_pressure=21.0)
    gas = {"input.variables.water_saturation": 0.3, "input.variables.gas_saturation": 0.7}
    settings = {
        "scenarios": {"gas": gas},
        "output.variables": "d_vp",
        "facies.sand.stress": "hertz",
    }

    def fall(**more):
        logs = {"model": "measured", "vp": "VP", "rho": "RHO", **more}
        found = converted(grid, settings, facies__sand__elastic=logs, out_of_range="mask")
        return found.d_vp.mean().item()

    assert fall() == pytest.approx(fall(vs="VS"), rel=0.3)
    assert fall(vp_only=True) < 1.6 * fall(vs="VS")


def test_without_a_shear_log_wet_rock_lies_on_the_shear_trend():
    grid = dated(water_saturation=[0.3, 0.3, 1], gas_saturation=[0.7, 0.7, 0])
    logs = {"model": "measured", "vp": 2500, "shear": "mudrock"}
    found = converted(grid, facies__sand__elastic=logs, facies__sand__stress="hertz").isel(n=0)
    assert found.vp[0] == pytest.approx(2500)
    assert found.vs[2] == pytest.approx(0.8621 * found.vp[2].item() - 1172.4, rel=1e-3)


@pytest.mark.parametrize("policy", ["error", "clip"])
def test_a_shale_that_is_stated_to_be_wet_takes_no_gas(policy):
    grid = dated(gas_saturation=[0, 0.1, 0.3]).assign(NTG=0.5)

    def result(**fluid):
        shale = {"elastic": "soft_sand", "qp": 50, "variables": {"porosity": 0.2, **fluid}}
        sand = {"where": "rest", "elastic": "soft_sand", "qp": 100, "non_net": "shale"}
        return quietly(grid, facies={"sand": sand, "shale": shale}, out_of_range=policy)

    assert result(water_saturation=1).equals(result(water_saturation=1, gas_saturation=0))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [0.6, 0.4]),
        ({"input.variables.water_saturation": 0.9}, [0.9, 0.1]),
        ({"input.variables.gas_saturation": 0.5}, [0.5, 0.5]),
        (
            {"input.variables.gas_saturation": 0.5, "facies.sand.variables.water_saturation": 0.8},
            [0.8, 0.2],
        ),
    ],
)
def test_a_clip_moves_the_saturation_that_is_less_firmly_stated(settings, expected):
    names = ["water_saturation", "gas_saturation"]
    grid = row(water_saturation=0.7, gas_saturation=0.4)
    found = converted(grid, settings, out_of_range="clip", output__variables=names)
    assert [found[name].item() for name in names] == pytest.approx(expected)
    assert flags(found) == [{"impossible_input"}]


def test_no_policy_chooses_between_two_stated_saturations():
    stated = {"water_saturation": 0.8, "gas_saturation": 0.5}
    with pytest.raises(p2s.InputError, match="gas_saturation is 1.3"):
        converted(row(), input__variables=stated, out_of_range="clip")


@pytest.mark.parametrize("shear", ["vs", "ratio"])
def test_the_errors_of_vp_and_vs_go_together_as_published(shear):
    water = {"brine": {"model": "constant", "bulk_modulus": 2.25, "density": 1000}}
    elastic = {"model": "koesoemadinata_mcmechan", "shear": shear}
    names = ["std_vp", "std_vs", "std_vp_vs"]
    grid = row(water_saturation=1.0, porosity=0.2)
    found = converted(grid, fluids=water, facies__sand__elastic=elastic, output__variables=names)
    assert (found.std_vp.item(), found.std_vs.item()) == pytest.approx((240, 210))
    assert found.std_vp_vs.item() == pytest.approx(0.093, rel=0.06)  # which is linearised


@pytest.mark.parametrize("elastic", ["constant_cement", {"model": "measured", **WORKED}])
@pytest.mark.parametrize("dates", [1, 3])
def test_a_what_if_starts_outside_its_scenario_with_or_without_dates(dates, elastic):
    settings = {"facies.sand.elastic": elastic, "facies.sand.stress": "macbeth"}
    settings["scenarios"] = {"injected": {PRESSURE: "baseline(pore_pressure) + 18"}}
    settings["output.variables"] = ["vp", "d_vp"]
    expected = quietly(row(), settings)
    found = quietly(dated(pore_pressure=[30] * 3).isel(time=slice(dates)), settings)
    assert expected.d_vp.item() < -50
    for name in ("vp", "d_vp"):
        np.testing.assert_allclose(found[name], expected[name].item(), 1e-6)


@pytest.mark.parametrize(
    "varied",
    [
        {"sweep": {"input.variables.temperature": [60, 100]}},
        {"scenarios": {"a": {}, "b": {"fluids.mixing": "patchy"}}},
    ],
)
def test_sweeps_and_fluids_hold_from_the_start_of_a_history(varied):
    found = converted(dated(water_saturation=[0.3, 0.3, 1]), varied, output__variables="d_vp")
    assert (found.d_vp[:, :2] == 0).all() and found.d_vp[0, 2, 0] != found.d_vp[1, 2, 0]


def test_a_variable_that_only_a_scenario_gives_holds_in_its_baseline():
    grid = dated(water_saturation=[0.3, 0.3, 1]).drop_vars("temperature")
    scenarios = {"warm": {"input.variables.temperature": 80}}
    found = converted(grid, scenarios=scenarios, output__variables=["vp", "d_vp"]).isel(n=0)
    assert (found.vp[0, 0], found.d_vp[0, 0]) == (pytest.approx(WORKED["vp"]), 0)


def test_check_lists_the_faults_of_configuration_recipes_cube_and_cells_at_once():
    grid = row(facies=[1, 2, 3], porosity=[0.25, 0.25, 0.45]).rename(n="x")
    grid = grid.assign_coords(x=[0.0, 10, 20]).expand_dims(z=[2000.0, 2002], y=[0.0, 10])
    facies = {
        "misspelt": {"codes": [1], "elastic": "sof_sand", "qp": 100},
        "lacking": {"codes": [2], "elastic": "soft_sand", "qp": "biot"},
        "porous": {"codes": [3], "elastic": "soft_sand", "qp": 100},
        "cap": {"elastic": "soft_sand", "qp": 100},
    }
    cube = {"spacing": [10, 10, 2], "depth": [1990, 2004], "background": [{"facies": "cap"}]}
    with pytest.raises(p2s.InputError) as raised:
        p2s.check(BASE | {"facies": facies, "cube": cube}, input=grid)
    for words in (
        "'sof_sand'",
        "permeability is needed",
        "facies porous, 4 cells",
        "background (cap)",
    ):
        assert words in str(raised.value)


def test_t_matrix_gives_its_loss_with_the_same_pores():
    pores = {"aspect_ratio": 0.8, "crack_share": 0.01, "relaxation_time": "2 ms"}
    recipe = {"minerals": "calcite", "elastic": {"model": "t_matrix"} | pores, "qs": "mechanism"}
    shared = converted(row(), {"facies.sand": recipe | {"qp": "t_matrix"}})
    own = converted(row(), {"facies.sand": recipe | {"qp": {"model": "t_matrix"} | pores}})
    assert shared.qp.item() == own.qp.item() < 200 and shared.qs.item() < 1000
    with pytest.raises(p2s.InputError, match="pores of t_matrix need one fluid modulus"):
        converted(row(), {"facies.sand": recipe | {"qp": 100}, "fluids.mixing": "patchy"})
