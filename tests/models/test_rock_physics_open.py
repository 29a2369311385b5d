"""The models that come from rock-physics-open, against that library, which works in SI units."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from petro2seis.models import elastic, fluids

pytest.importorskip("rock_physics_open")
SIZE = 50


def draws(seed, *ranges):
    rng = np.random.default_rng(seed)
    return [rng.uniform(low, high, SIZE) for low, high in ranges]


def test_han_batzle_above_the_bubble_point():
    from rock_physics_open.fluid_models import oil_properties

    t, p, ratio, api, gravity = draws(0, (60, 130), (35, 60), (30, 120), (25, 45), (0.6, 0.9))
    _, rho, k = oil_properties(t, 1e6 * p, 141500 / (api + 131.5), ratio, gravity, "HB")
    ours = fluids.han_batzle(t, p, ratio, api, gravity)
    assert_allclose([ours.bulk_modulus, ours.density], [1e-9 * k, rho], 1e-8)


@pytest.mark.parametrize(
    ("cement", "critical", "friction", "rule"),
    [(0.04, 0.4, 0.5, "PorBased"), (0.002, 0.38, 0.1, "ConstVal"), (0.09, 0.42, 1.0, "ConstVal")],
)
def test_patchy_cement_weighted(cement, critical, friction, rule):
    from rock_physics_open.sandstone_models.patchy_cement_model import patchy_cement_model_dry

    *moduli, porosity, pressure = draws(
        1, (30, 40), (25, 45), (36, 77), (30, 45), (0.01, critical), (1, 50)
    )
    (k, mu, k_cement, mu_cement), rho = 1e9 * np.array(moduli), np.full(SIZE, 2650.0)
    pack = cement, critical, rule, 9.0, friction
    theirs = patchy_cement_model_dry(
        k, mu, rho, k_cement, mu_cement, rho, porosity, 1e6 * pressure, *pack
    )
    loose = 25.98805 * critical**2 - 43.7622 * critical + 21.6719 if rule == "PorBased" else None
    ours = elastic.patchy_cement_weighted(
        *moduli[:2], porosity, pressure, cement, critical, 9, loose, friction, *moduli[2:]
    )
    assert_allclose(ours, 1e-9 * np.array(theirs[:2]), 1e-7)


@pytest.mark.parametrize(("connected", "frequency"), [(0.5, 100.0), (0.9, 2e5)])
def test_t_matrix_given_a_tenth_of_the_viscosity(connected, frequency):
    from rock_physics_open.t_matrix_models import t_matrix_porosity_c_alpha_v

    k, mu, rho, k_fluid, rho_fluid, porosity, permeability, viscosity = draws(
        2, (65, 95), (28, 45), (2700, 2870), (0.1, 3), (300, 1100), (0.02, 0.3), (1, 500), (0.3, 9)
    )
    aspects, shares = np.array([0.9, 0.1, 0.01]), np.array([0.8, 0.19, 0.01])
    rock = 1e9 * k, 1e9 * mu, rho, 1e9 * k_fluid, rho_fluid, porosity, permeability, viscosity / 10
    vp, vs, *_ = t_matrix_porosity_c_alpha_v(
        *rock, aspects, shares, 1e-7, frequency, 90.0, connected, 0.0
    )
    pores = 0.9, 0.19, 0.1, 0.01, 0.01, connected, permeability
    ours = elastic.t_matrix(
        k, mu, rho, k_fluid, rho_fluid, viscosity, porosity, *pores, frequency=frequency
    )
    assert_allclose(ours, [vp, vs], 1e-7)
