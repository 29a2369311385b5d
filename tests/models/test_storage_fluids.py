"""Water, steam and gas mixtures against CoolProp, both solved for and from their tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from petro2seis._base.errors import InputError
from petro2seis.models import fluids
from tests.chain.rocks import converted, flags, row

GASES = {"hydrogen": "Hydrogen", "methane": "Methane", "nitrogen": "Nitrogen", "co2": "CO2"}


@pytest.fixture(scope="module")
def coolprop():
    return pytest.importorskip("CoolProp.CoolProp")


def properties(state):
    return 1e-9 * state.rhomass() * state.speed_sound() ** 2, state.rhomass(), state.viscosity()


def water_states(coolprop, temperatures, pressures, liquid):
    state, found = coolprop.AbstractState("HEOS", "Water"), []
    for kelvin, pascal in zip(temperatures + 273.15, 1e6 * pressures, strict=True):
        is_held = False
        if kelvin < 647.096:
            state.update(coolprop.QT_INPUTS, 0 if liquid else 1, kelvin)
            is_held = pascal < 1.00001 * state.p() if liquid else pascal > 0.99999 * state.p()
        if not is_held:
            state.update(coolprop.PT_INPUTS, pascal, kelvin)
        found.append(properties(state))
    return (np.array(found) * (1, 1, 1e3)).T


@pytest.mark.parametrize("model", [fluids.water, fluids.steam], ids=["water", "steam"])
@pytest.mark.parametrize(
    ("temperatures", "pressures"),
    [
        ((0.1, 370), (0, 100)),
        ((0.1, 200), (0, 1)),
        ((200, 370), (0, 22)),
        ((374.5, 800), (0, 100)),
        ((374.5, 400), (20, 28)),
    ],
)
def test_water_is_within_5e_4_of_coolprop(coolprop, model, temperatures, pressures):
    rng = np.random.default_rng(0)
    t, p = rng.uniform(*temperatures, 1000), rng.uniform(*pressures, 1000)
    found, expected = np.array(model(t, p)), water_states(coolprop, t, p, model is fluids.water)
    assert_allclose(found[:2], expected[:2], rtol=5e-4)
    far = abs(t - 374) > 15
    assert_allclose(found[2, far], expected[2, far], rtol=0.02)


def test_on_the_boiling_curve_water_stays_liquid_and_steam_vapour(coolprop):
    t = np.r_[np.linspace(1, 370, 200), np.linspace(370, 373.9, 40)]
    boiling = 1e-6 * coolprop.PropsSI("P", "T", t + 273.15, "Q", 0, "Water")
    for model, quality in ((fluids.water, 0), (fluids.steam, 1)):
        expected = coolprop.PropsSI("D", "T", t + 273.15, "Q", quality, "Water")
        for rounding in (1 - 1e-7, 1, 1 + 1e-7):
            density = model(t, boiling * rounding).density
            assert_allclose(density[:200], expected[:200], rtol=5e-4)
            assert_allclose(density[200:], expected[200:], rtol=0.04)


def test_the_critical_point_of_water_has_a_value():
    t, p = np.meshgrid(np.linspace(373.9, 374, 41), np.linspace(22.03, 22.1, 41))
    for k, rho, _ in (fluids.water(t, p), fluids.steam(t, p)):
        assert ((k > 0) & (k < 0.08) & (rho > 220) & (rho < 430)).all()


def mixture_state(coolprop, fractions):
    state = coolprop.AbstractState("HEOS", "&".join(GASES[name] for name in fractions))
    state.set_mole_fractions(list(fractions.values()))
    return state


def gas_in_pores(t, p, gas, policy="error", **cells):
    grid = row(temperature=t, pore_pressure=p, water_saturation=0, gas_saturation=1, **cells)
    grid["confining_pressure"] = grid.pore_pressure + 20
    keys = {"fluids.gas": gas, "output.variables": ["k_fluid", "rho_fluid"], "out_of_range": policy}
    return converted(grid, keys)


@pytest.mark.parametrize(
    "fractions",
    [
        {"nitrogen": 1},
        {"hydrogen": 0.9, "methane": 0.1},
        {"nitrogen": 0.05, "co2": 0.95},
        {"hydrogen": 0.25, "methane": 0.25, "nitrogen": 0.25, "co2": 0.25},
    ],
    ids="-".join,
)
def test_a_mixture_is_within_5e_4_of_coolprop(coolprop, fractions):
    rng = np.random.default_rng(0)
    coldest = 35 if fractions.get("co2", 0) > 0.3 else 0
    t, p = coldest + (200 - coldest) * rng.random(3000) ** 2, 100 * rng.random(3000) ** 2
    solved = np.array(fluids.mixture(t, p, **fractions)[:2])
    tabulated = gas_in_pores(t, p, {"model": "mixture", **fractions})
    assert_allclose([tabulated.k_fluid, tabulated.rho_fluid], solved, rtol=6e-5)
    state = mixture_state(coolprop, fractions)
    state.specify_phase(coolprop.iphase_supercritical)
    for n in range(100):
        state.update(coolprop.PT_INPUTS, 1e6 * p[n], t[n] + 273.15)
        assert_allclose(solved[:, n], properties(state)[:2], rtol=5e-4)


@pytest.mark.parametrize("name", GASES)
def test_a_pure_gas_has_its_own_viscosity(coolprop, name):
    t, p = (each.ravel() for each in np.meshgrid([10, 50, 100, 200], [0.1, 3, 10, 30, 60]))
    expected = 1e3 * coolprop.PropsSI("V", "T", t + 273.15, "P", 1e6 * p, GASES[name])
    assert_allclose(fluids.mixture(t, p, **{name: 1}).viscosity, expected, rtol=0.15)


def test_a_mixture_of_co2_alone_is_co2_liquid_or_not():
    t, p = np.meshgrid(np.linspace(0, 60, 31), np.linspace(1, 15, 29))
    assert_allclose(fluids.mixture(t, p, co2=1)[:2], fluids.co2(t, p)[:2], rtol=5e-4)


@pytest.mark.parametrize("other", ["hydrogen", "methane", "nitrogen"])
@pytest.mark.parametrize("celsius", [2, 10])
def test_a_mixture_is_out_of_range_from_its_dew_to_its_bubble_point(coolprop, other, celsius):
    state, ends = mixture_state(coolprop, {other: 0.03, "co2": 0.97}), []
    for quality in (1, 0):
        state.update(coolprop.QT_INPUTS, quality, celsius + 273.15)
        ends.append(1e-6 * state.p())
    gas = {"model": "mixture", other: "share", "co2": "1 - share"}
    result = gas_in_pores(celsius, [2, *ends, 20], gas, "extrapolate", share=0.03)
    assert [bool(cell) for cell in flags(result)] == [False, True, True, False]
    assert result.rho_fluid[0] < 50 and result.rho_fluid[-1] > 850


def test_fractions_have_to_add_up_to_one():
    with pytest.raises(InputError, match=r"fluids.gas.* must add up to 1; their sum is 0.9\."):
        gas_in_pores(50, 15, {"model": "mixture", "hydrogen": 0.9}, "clip")
    with pytest.raises(InputError, match="must add up to 1"):
        gas = {"model": "mixture", "hydrogen": "share", "methane": 0.5}
        gas_in_pores(50, 15, gas, share=[0.5, 0.4])
    assert np.isnan(fluids.mixture(50, 15, hydrogen=0.9)).all()


def test_only_water_and_steam_take_more_than_370_degrees():
    grid = row(temperature=(400, "degC"), pore_pressure=25, water_saturation=1)
    with pytest.raises(InputError, match="temperature is impossible"):
        converted(grid)
    hot = {"brine": "water", "gas": "steam"}
    result = converted(grid, fluids=hot, output__variables=["rho_fluid"])
    assert result.rho_fluid.item() == pytest.approx(166.5358, rel=1e-4)
    assert np.isnan(fluids.brine(400, 25)).all()


def test_a_phase_far_from_boiling_is_flagged_only_where_it_is():
    grid = row(
        temperature=250,
        pore_pressure=[3.976, 1, 1, 9, 9],
        water_saturation=[0.9, 0, 0.9, 1, 0.9],
        gas_saturation=[0.1, 1, 0.1, 0, 0.1],
    )
    hot = {"brine": "water", "gas": "steam"}
    result = converted(grid, fluids=hot, output__variables=["k_fluid"])
    assert [bool(cell) for cell in flags(result)] == [False, False, True, False, True]
    assert result.k_fluid[0].item() == pytest.approx(0.048, rel=0.01)
