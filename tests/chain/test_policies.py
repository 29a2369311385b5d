"""Ranges, the four policies and the flags."""

import numpy as np
import pytest

import petro2seis as p2s
from tests.chain.rocks import FIVE, WORKED, converted, flags, row

REGRESSION = {"facies.sand.elastic": "koesoemadinata_mcmechan"}


def wet_vp(porosity):
    """The published wet row at 460 Hz, for the clay and pressure of the test cell."""
    return 1000 * (4.705 - 7.155 * porosity - 2.14 * 0.075 + 0.164 * np.log(25) + 0.338 * 4.6e-4)


def on_water(policy):
    water = {"model": "constant", "bulk_modulus": 2.25, "density": 1000}
    grid = row(porosity=[0.2, 0.34], water_saturation=1.0)
    return converted(grid, REGRESSION, fluids={"brine": water}, out_of_range=policy)


def test_error_names_variable_range_value_cell_and_remedy():
    words = (
        r"porosity is outside.*\(0.02 to 0.3\): found 0.34; first at cell n = 2.*out_of_range: e"
    )
    with pytest.raises(p2s.InputError, match=words):
        on_water("error")


@pytest.mark.parametrize(
    ("policy", "vp"), [("clip", wet_vp(0.3)), ("extrapolate", wet_vp(0.34)), ("mask", np.nan)]
)
def test_policies(policy, vp):
    result = on_water(policy)
    np.testing.assert_allclose(result.vp, [wet_vp(0.2), vp], rtol=1e-6)
    assert flags(result) == [set(), {"porosity_out_of_range"}]
    if policy == "mask":
        assert all(np.isnan(result[name][1]) for name in FIVE)
    else:  # clipping is for that model alone
        assert result.rho[1] == pytest.approx(2650 * 0.585 + 2580 * 0.075 + 340)


def test_a_facies_sets_its_own_policy():
    result = converted(row(porosity=[0.25, 0.45]), facies__sand__out_of_range="mask")
    assert np.isnan(result.vp.values).tolist() == [False, True]


def test_a_range_that_varies_by_cell():
    settings = {"facies.sand.elastic.critical_porosity": "PC", "out_of_range": "extrapolate"}
    result = converted(row(porosity=0.38, PC=[0.4, 0.36]), settings)
    assert flags(result) == [set(), {"porosity_out_of_range"}]


def test_a_float32_on_the_edge_of_a_range_is_inside():
    assert converted(row(porosity=np.float32(0.3)), REGRESSION).flags.item() == 0


def test_round_off_is_clipped_with_no_flag():
    grid = row(water_saturation=[1.0002, 1, 0.3], gas_saturation=[0, -2e-5, -3e-8])
    result = converted(grid)
    assert result.vp.values == pytest.approx([2846.50832918] * 2 + [WORKED["vp"]], rel=1e-7)
    assert not result.flags.any()


@pytest.mark.parametrize(
    ("name", "bad", "flag"),
    [
        ("porosity", -0.1, "impossible_input"),
        ("porosity", 1.0, "impossible_input"),
        ("porosity", np.inf, "impossible_input"),
        ("clay", 0.9, "impossible_input"),
        ("water_saturation", 1.2, "impossible_input"),
        ("gas_saturation", 0.9, "impossible_input"),
        ("pore_pressure", 0.0, "impossible_input"),
        ("pore_pressure", -4.0, "impossible_input"),
        ("pore_pressure", 55.0, "no_effective_pressure"),
        ("pore_pressure", 70.0, "no_effective_pressure"),
        ("temperature", 160.0, "fluid_out_of_range"),
    ],
)
def test_bad_inputs_under_each_policy(name, bad, flag):
    grid = row(3)
    grid[name][1] = bad
    with pytest.raises(p2s.InputError, match="cell n = 2"):
        converted(grid)
    for policy in ("clip", "extrapolate", "mask"):
        result = converted(grid, out_of_range=policy)
        assert flag in flags(result)[1] and not result.flags[[0, 2]].any()
        assert result.vp[[0, 2]].values == pytest.approx(WORKED["vp"])
        assert [bool(np.isfinite(result[n][1])) for n in FIVE] == [policy != "mask"] * 5


@pytest.mark.parametrize("policy", ["error", "clip", "extrapolate", "mask"])
@pytest.mark.parametrize(
    ("changes", "unit"),
    [
        ({"porosity": 25.0}, "percent"),
        ({"pore_pressure": 3e7}, "Pa"),
        ({"pore_pressure": 4351.0}, "psi"),
    ],
)
def test_no_policy_lets_a_wrong_unit_through(policy, changes, unit):
    with pytest.raises(p2s.InputError, match=f"Is it in {unit}\\?"):
        converted(row(4, **changes), out_of_range=policy)


def test_density_in_grams_is_refused():
    with pytest.raises(p2s.InputError, match="Is it in g/cm3"):
        converted(row(RHOB=2.3), facies__sand__density="RHOB")


def test_an_invalid_cell_stops_the_run_or_is_flagged():
    grid = row(VS=[1500.0, 2900.0])
    elastic = {"model": "constant", "vp": 3000, "vs": "VS"}
    with pytest.raises(p2s.InputError, match="elastic.constant gives no physical result.*n = 2"):
        converted(grid, facies__sand__elastic=elastic)
    result = converted(grid, facies__sand__elastic=elastic, out_of_range="extrapolate")
    assert flags(result) == [set(), {"invalid"}]
    assert all(np.isnan(result[name][1]) for name in FIVE)


def test_missing_and_inactive_cells_hide_their_placeholders():
    grid = row(porosity=[0.25, np.nan, 0.0], pore_pressure=[30, 0, -999.0])
    result = converted(grid.assign_coords(active=("n", [True, True, False])))
    assert all(np.isnan(result[name].values).tolist() == [False, True, True] for name in FIVE)
    assert not result.flags.any()


def test_limits_and_computed_ranges_only_flag():
    assert flags(converted(row(pore_pressure=54.95))) == [{"model_limited"}]
    assert flags(converted(row(pore_pressure=5.0))) == [{"gas_oil_ratio_capped"}]
    slow = converted(row(porosity=0.39, gas_saturation=0.5), facies__sand__density="lindseth")
    assert flags(slow) == [{"result_out_of_range"}]


def test_q_limits():
    low = converted(row(), facies__sand__qp=3, q_limits=[8, 500])
    assert (low.qp.item(), low.qs.item(), flags(low)) == (8, 8, [{"q_limited"}])
    high = converted(row(), facies__sand__qp=1e5, q_limits=[8, 500])
    assert (high.qp.item(), high.qs.item(), flags(high)) == (500, 500, [set()])


ROCKS = {
    name: {"elastic": {"model": "constant", "vp": vp, "vs": 900}, "density": 2000, "qp": 50}
    for name, vp in (("sand", 2001), ("shale", 2002))
}
BY_CLAY = {"facies": ROCKS, "facies.sand.where": "clay < 0.4", "facies.shale.where": "rest"}


def test_what_selects_the_facies_is_checked_too():
    with pytest.raises(p2s.InputError, match="percent"):
        converted(row(clay=[5.0, 25, 60]), BY_CLAY, out_of_range="clip")
    grid = row(clay=[0.1, 0.6, -5.0, 0.2])
    with pytest.raises(p2s.InputError, match="clay is impossible.*n = 3"):
        converted(grid, BY_CLAY)
    result = converted(grid, BY_CLAY, out_of_range="mask")
    np.testing.assert_array_equal(result.vp, [2001, 2002, np.nan, 2001])
    assert flags(result) == [set(), set(), {"impossible_input"}, set()]
    inactive = grid.assign(ACTIVE=("n", [1.0, 1, 0, np.nan]))
    np.testing.assert_array_equal(converted(inactive, BY_CLAY).vp, [2001, 2002, np.nan, np.nan])


@pytest.mark.parametrize(
    ("changes", "settings", "words"),
    [
        (
            {},
            {"fluids.brine": {"model": "constant", "bulk_modulus": 2.8, "density": 1.05}},
            "g/cm3",
        ),
        (
            {"gas_saturation": 0.1},
            {"fluids.gas": {"model": "constant", "bulk_modulus": 0.07, "density": 0.2}},
            "g/cm3",
        ),
        ({}, {"facies.sand.elastic": {"model": "constant", "vp": 2400, "vs": 1.2}}, "km/s"),
        (
            {"VS": 1.2},
            {"facies.sand.elastic": {"model": "measured", "vp": 2400, "vs": "VS"}},
            "km/s",
        ),
        ({"SALT": 0.06}, {"fluids.brine.salinity": "SALT"}, "fraction"),
        ({"PERMX": 1e-13}, {"facies.sand.qp": {"model": "white", "patch_radius": 0.1}}, "m2"),
        ({"pore_pressure": 260.0}, {}, "in bar"),
        ({"temperature": 353.0}, {}, "in K"),
        ({"porosity": (0.25, "%")}, {}, "labelled as percent"),
    ],
)
def test_wrong_units_that_are_not_impossible_at_first_sight(changes, settings, words):
    with pytest.raises(p2s.InputError, match=words):
        converted(row(4, **changes), settings, out_of_range="extrapolate")
