"""Physical limits over random valid input, and faults that users report in other packages."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from petro2seis.models import dispersion, elastic, fluids, minerals, mixing, qp, qs
from petro2seis.models._spheroids import shape_factors
from tests.models.examples import MODELS, ROCK, cells, results, typical, variants

seeds = given(st.integers(0, 2**32))
SLACK = 1 + 1e-9


def over(test):
    chosen = [model for model in MODELS if test(model)]
    assert chosen
    return pytest.mark.parametrize("model", chosen, ids=lambda model: model.title)


def draws(seed, count=300):
    """Gives uniform values, a tenth of them on the ends of their range."""
    rng = np.random.default_rng(seed)
    return lambda low, high: low + (high - low) * np.clip(rng.uniform(-0.05, 1.05, count), 0, 1)


def saturations(uniform):
    water = uniform(0, 1)
    oil = (1 - water) * uniform(0, 1)
    return np.array([water, oil, 1 - water - oil])


def take(model, values):
    return {**typical(model), **{n: v for n, v in values.items() if n in model.defaults}}


@seeds
def test_mineral_rules_keep_their_order(seed):
    u = draws(seed)
    each = list(saturations(u)), [u(2, 150) for _ in "abc"], [u(2, 130) for _ in "abc"], [1, 2, 3]
    bounds = [minerals.hashin_shtrikman(*each, bound) for bound in ("lower", "mean", "upper")]
    for inner in (bounds, [minerals.voigt_reuss_hill(*each)]):
        ladder = np.array([minerals.reuss(*each), *inner, minerals.voigt(*each)])
        assert (ladder[:-1] <= ladder[1:] * SLACK).all() and (ladder > 0).all()


@over(lambda model: model.stage == "minerals")
def test_an_absent_mineral_has_no_effect(model):
    found = model([0.8, 0.2, 0], [36.6, 21, np.nan], [45, 7, np.nan], [2650, 2580, np.nan])
    assert_allclose(found, model([0.8, 0.2, 0], [36.6, 21, 30], [45, 7, 20], [2650, 2580, 1]))
    assert_allclose(model([1, 0, 0], [36.6, 21, 9], [45, 7, 9], [2650, 1, 1]), [36.6, 45, 2650])


@seeds
def test_fluids_are_physical_over_their_ranges(seed):
    u = draws(seed)
    t, p, api = u(0, 150), u(0.1, 100), u(10, 60)
    gravity = np.minimum(u(0.56, 1.8), ((t + 273.15) / 1.2 - 94.72) / 170.75)
    for (k, rho, viscosity), (k_most, rho_least, rho_most) in [
        (fluids.brine(t, p, u(0, 3e5)), (5.5, 900, 1300)),
        (fluids.dead_oil(t, p, api), (5, 600, 1100)),
        (fluids.live_oil(t, p, u(0, 250), api, u(0.56, 1.2)), (5, 400, 1100)),
        (fluids.gas(t, p, gravity), (3, 0.3, 800)),
        (fluids.co2(u(0, 200), p), (1.6, 1, 1200)),
    ]:
        assert ((k > 0) & (k < k_most) & (rho > rho_least) & (rho < rho_most)).all()
        assert (viscosity > 0).all()


def test_oil_with_no_gas_and_oil_below_its_bubble_point_are_finite():
    assert fluids.live_oil(80, 30, 0).bulk_modulus == pytest.approx(1.3923072)
    low = np.array([0.1, 1, 5])
    capped, free = (fluids.live_oil(80, low, 200, cap_gor=cap) for cap in (True, False))
    assert np.isfinite([capped, free]).all() and (capped.density > free.density).all()


def test_condensate_is_gas_of_the_well_streams_gravity():
    assert_allclose(fluids.condensate(120, 40, 0, 0.7), fluids.gas(120, 40, 0.7), rtol=1e-13)
    # 100 barrels of 50 API liquid in a million cubic feet, by the gas engineer's formula.
    oil, molar_mass = 141.5 / 181.5, 6084 / 44.1
    stream = (1e4 * 0.7 + 4584 * oil) / (1e4 + 132800 * oil / molar_mass)
    assert_allclose(fluids.condensate(120, 40, 5.615e-4, 0.7), fluids.gas(120, 40, stream))


@seeds
def test_fluid_mixes_keep_their_order(seed):
    u = draws(seed)
    each = (*saturations(u), u(2, 4), u(0.3, 2), u(0.001, 0.3))
    wood, voigt = mixing.wood(*each), mixing.voigt(*each)
    assert (wood > 0).all() and (wood <= voigt * SLACK).all()
    assert (mixing.brie(*each, u(1, 10)) <= voigt * SLACK).all()
    phi = u(0, 0.4)
    k_dry = 36 * (1 - phi) * u(0, 1)
    patchy = mixing.patchy(*each, k_dry, u(0, 20), 36, phi)
    assert (elastic.gassmann(k_dry, 36, wood, phi) <= patchy * SLACK).all()
    assert (patchy <= elastic.gassmann(k_dry, 36, voigt, phi) * SLACK).all()


@over(lambda model: model.stage == "mixing")
@pytest.mark.parametrize("phase", range(3))
def test_an_absent_fluid_has_no_effect(model, phase):
    names = ("water_saturation", "oil_saturation", "gas_saturation"), ("k_brine", "k_oil", "k_gas")
    here = np.eye(3)[phase]
    alone = dict(zip(names[0], here, strict=True))
    alone |= dict(zip(names[1], np.where(here, 1.3, np.nan), strict=True))
    expected = elastic.gassmann(11, 35, 1.3, 0.2) if model is mixing.patchy else 1.3
    assert model(**take(model, alone)) == pytest.approx(expected, rel=1e-12)


def test_brie_returns_the_liquid_with_no_gas_and_the_gas_with_no_liquid():
    assert mixing.brie(0.4, 0.6, 0, 2.6, 1, 0.06) == pytest.approx(1 / (0.4 / 2.6 + 0.6))
    assert mixing.brie(0, 0, 1, 2.6, 1, 0.06) == 0.06


FRAMES = over(lambda model: model.stage == "elastic" and model.returns == ("k_dry", "mu_dry"))


def own_cement(model, k, mu):
    """A model whose solid is part cement has the mineral's moduli only if the cement has."""
    return {"k_cement": k, "mu_cement": mu} if model is elastic.patchy_cement_weighted else {}


@FRAMES
@seeds
def test_a_frame_lies_between_nothing_and_the_voigt_bound(model, seed):
    u = draws(seed)
    k, mu, aspect = u(30, 95), u(25, 45), 10 ** u(-2, 1)
    phi = u(0.25, 0.4) if model is elastic.contact_cement else u(0, 0.4)
    phi = np.minimum(phi, aspect) if model is elastic.kuster_toksoz else phi
    rock = {"k_mineral": k, "mu_mineral": mu, "porosity": phi, "effective_pressure": u(0.1, 100)}
    rock |= {"aspect_ratio": aspect, "k_pore": 0, "friction": u(0, 1), "clay_solid": u(0, 1)}
    found = np.array(model(**take(model, rock | own_cement(model, k, mu))))
    assert (found >= 0).all() and (found <= (1 - phi) * np.array([k, mu]) * SLACK).all()


@FRAMES
def test_a_frame_softens_with_porosity_from_the_mineral(model):
    rock = {"porosity": np.linspace(0, 0.3, 61), "k_pore": 0}
    rock |= own_cement(model, ROCK["k_mineral"], ROCK["mu_mineral"])
    found = np.array(model(**take(model, rock)))
    if model is not elastic.hertz_mindlin:
        assert (np.diff(found) <= 0).all()
    if model not in (elastic.hertz_mindlin, elastic.contact_cement):
        assert_allclose(found[:, 0], [ROCK["k_mineral"], ROCK["mu_mineral"]], rtol=1e-12)


def test_two_cells_with_different_aspect_ratios_get_different_dem_moduli():
    together = np.array(elastic.dem(36.6, 45, 0.15, [0.12, 1]))
    assert_allclose(together, [[17.858089, 28.064506], [21.349338, 32.020253]], rtol=1e-5)


@over(lambda model: "k_pore" in model.inputs)
def test_inclusions_as_stiff_as_the_host_leave_its_bulk_modulus(model):
    assert_allclose(model(36.6, 45, 0.1, [0.2, 1, 5], k_pore=36.6).k_dry, 36.6, rtol=1e-9)


def test_an_inclusion_equal_to_the_host_does_not_disturb_it():
    for shape in [(0.15, -0.02), (2 / 3, -0.4), (0.97, -0.92)]:
        assert_allclose(shape_factors(shape, 0.4, 1.0, 1.0), 1, rtol=1e-14)


@over(lambda model: model.name in ("dem", "self_consistent"))
def test_any_possible_pores_give_moduli_between_the_bounds(model):
    u = draws(0, 3000)
    k0, phi, k_pore = u(2, 150), u(0, 0.999), 10 ** u(-4, 0.7) * (u(0, 1) > 0.5)
    mu0 = k0 * u(0.1, 1.4)
    k, mu = model(k0, mu0, phi, 10 ** u(-4, 4), k_pore)
    reuss = k0 * k_pore / (phi * k0 + (1 - phi) * k_pore + 1e-300)
    assert ((k >= reuss * (1 - 1e-4)) & (k <= (k0 + phi * (k_pore - k0)) * (1 + 1e-4))).all()
    assert ((mu >= 0) & (mu <= (1 - phi) * mu0 * SLACK)).all()


def test_dem_holds_for_the_thinnest_cracks_at_any_porosity():
    phi = np.array([0.01, 0.3, 0.999])
    k, mu = elastic.dem(36.6, 45, phi, 1e-4, 2.25)
    assert_allclose(k, 1 / (phi / 2.25 + (1 - phi) / 36.6), rtol=2e-3)
    assert (mu < 1e-3).all() and (np.array(elastic.dem(36.6, 45, phi, 1e-4)) < 1e-6).all()


@seeds
def test_gassmann_and_its_inverse_undo_each_other(seed):
    u = draws(seed)
    phi, k0, kf = u(0.001, 0.5), u(20, 95), u(0.01, 4)
    k_dry = (1 - phi) * k0 * u(0, 1)
    back = elastic.gassmann_inverse(elastic.gassmann(k_dry, k0, kf, phi), k0, kf, phi)
    assert_allclose(back.k_dry, k_dry, atol=1e-6)
    assert_allclose(back.scale, 1, rtol=1e-12)
    phi, vp = u(0, 0.4), u(2000, 6500)
    same = elastic.fluid_substitution(vp, vp / 2, phi, k0, 2650, 2.25, 1000)
    assert_allclose(same[:2], [vp, vp / 2], rtol=1e-10)


@over(lambda model: model.stage == "stress" and "column" not in model.traits)
@seeds
def test_a_stress_law_is_a_no_op_at_its_reference_and_stiffens_above_it(model, seed):
    u = draws(seed)
    rock = cells(model, 300, seed, spread=0.3)
    before = [rock[name] for name in model.returns]
    rock["effective_pressure"] = rock["reference_pressure"] = u(0.1, 45)
    assert_array_equal(model(**rock), before)
    rock["effective_pressure"] = rock["reference_pressure"] + u(0.1, 10)
    assert (np.array(model(**rock)) >= before).all()
    assert not {"rho", "rho_dry", "porosity"} & set(model.returns)


def flowing_rock(u):
    phi = u(0, 0.45)
    stiffness = (1 - phi) * np.where(phi > 0, u(0.02, 1), 1)
    return {
        "porosity": phi,
        "k_dry": 35 * stiffness,
        "mu_dry": 30 * stiffness,
        "k_high": 35 * np.minimum(stiffness * u(0.9, 2), 1),
        "stiff_saturation": u(0, 1),
        "k_soft": u(0.001, 2),
        "k_fluid": u(0.001, 3),
        "permeability": 10 ** u(-12, 8) * (u(0, 1) > 0),
        "frequency": 10 ** u(-8, 12) * (u(0, 1) > 0),
        "patch_radius": 10 ** u(-4, 3),
        "irreducible_water_saturation": u(0, 1),
        "tortuosity": np.nan,
        "pore_size": np.nan,
    }


@over(lambda model: model.stage == "qp")
@seeds
def test_a_loss_is_finite_and_not_negative_at_any_frequency_and_permeability(model, seed):
    rock = take(model, flowing_rock(draws(seed)))
    for options in variants(model):
        for name, found in zip(model.returns, results(model, rock, **options), strict=True):
            least = 1 / SLACK if name.endswith("ratio") else 0
            assert np.isfinite(found).all() and (found >= least).all(), name


@over(lambda model: "patches" in model.traits)
def test_one_fluid_has_no_patchy_loss(model):
    alone = {"stiff_saturation": [0, 1], "k_stiff": [np.nan, 2.7], "k_soft": [0.07, np.nan]}
    alone |= {"viscosity_stiff": [np.nan, 1], "viscosity_soft": [0.1, np.nan]}
    assert_array_equal(results(model, take(model, alone))[0], 0)


def test_white_runs_from_wood_to_patchy_mixing():
    rock = 6, 7, 36.6, 0.25, 0.8, 2.6, 0.06, 0.5, 0.02, 100, 0.2
    loss, ratio = qp.white(*rock, frequency=[0, 1e-7, 1e18, 1e300])
    relaxed = elastic.gassmann(6, 36.6, mixing.wood(0.8, 0, 0.2, 2.6, 1, 0.06), 0.25)
    patchy = mixing.patchy(0.8, 0, 0.2, 2.6, 1, 0.06, 6, 7, 36.6, 0.25)
    limit = np.sqrt((patchy + 28 / 3) / (relaxed + 28 / 3))
    assert_allclose(ratio, [1, 1, limit, limit], rtol=1e-8)
    assert_allclose(loss, 0, atol=1e-8)


def test_biot_with_given_pores_reaches_the_shear_limit_of_its_tortuosity():
    found = qp.biot(6, 7, 36.6, 2650, 0.25, 2.6, 1000, 1, 1000, 1e20, tortuosity=3, pore_size=1e-5)
    rho = 0.75 * 2650 + 250
    assert found.vs_ratio == pytest.approx(np.sqrt(rho / (rho - 250 / 3)), rel=1e-7)


@seeds
def test_final_q_is_within_its_limits_and_creates_no_energy(seed):
    u = draws(seed)
    ratio = u(0, 0.85)
    q_p, q_s = qs.q_limits(u(0, 1) ** 4, u(0, 1) ** 4, 3000, 3000 * ratio)
    assert ((q_p >= 5) & (q_p <= 1000) & (q_s >= 5) & (q_s <= 1000)).all()
    assert (1 / q_p * SLACK >= 4 / 3 * ratio**2 / q_s).all()


@seeds
def test_a_standard_linear_solid_stays_between_its_two_velocities(seed):
    u = draws(seed)
    q = u(0, 0.5)
    vp, loss = dispersion.sls(3000, q, 10 ** u(-3, 7), 50)
    assert ((vp * SLACK >= 3000) & (vp <= 3000 * (q + np.hypot(1, q)) * SLACK)).all()
    assert ((loss >= 0) & (loss <= q * SLACK)).all()
    assert np.isnan(dispersion.constant_q(3000, 1500, 50, 50, 0, 1e4)).all()
