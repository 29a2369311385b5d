"""`density` under a fluid: any value, or the simulator's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import petro2seis as p2s
from petro2seis.models import fluids
from tests.chain.rocks import config, converted, dated, random_grid, row

FLUID = {"output.variables": ["rho_fluid", "k_fluid"]}
SIMULATOR = FLUID | {"fluids.oil.density": "simulator"}


def test_a_density_leaves_the_modulus_alone():
    given = converted(row(), FLUID, fluids__oil__density="0.7 g/cc", fluids__brine__density=1100)
    assert_allclose(given.rho_fluid, 0.3 * 1100 + 0.7 * 700)
    assert_allclose(given.k_fluid, converted(row(), FLUID).k_fluid)


def test_a_density_in_the_wrong_unit_is_refused():
    with pytest.raises(p2s.InputError, match=r"fluids\.oil\.density"):
        converted(row(), FLUID, fluids__oil__density=0.8)


@pytest.mark.parametrize("oil", [{}, {"fluids.oil": {"model": "constant", "bulk_modulus": 1}}])
def test_the_stored_density_is_taken(oil):
    grid = row(water_saturation=0.0, OIL_DEN=([0.7, 0.8], "g/cm3"))
    assert_allclose(converted(grid, oil | SIMULATOR).rho_fluid, [700, 800])


def test_the_model_stands_in_where_the_simulator_wrote_zero():
    grid = row(water_saturation=0.0, OIL_DEN=[0.0, 800])
    expected = [fluids.live_oil(80, 30, 64).density, 800]
    assert_allclose(converted(grid, SIMULATOR).rho_fluid, expected, 1e-6)


def test_a_what_if_carries_the_density_to_its_own_pressure():
    grid = dated(GAS_DEN=[200, 150, 100], pore_pressure=[30, 20, 10])
    grid = grid.assign(water_saturation=0.0, gas_saturation=1.0)
    held = {"input.variables.pore_pressure": "baseline(pore_pressure)"}
    settings = FLUID | {"fluids.gas.density": "simulator", "scenarios": {"run": {}, "held": held}}
    found = converted(grid, settings).rho_fluid.isel(n=0)
    model = fluids.gas(80, np.array([30.0, 20, 10])).density
    assert_allclose(found[0], [200, 150, 100], 1e-6)
    assert_allclose(found[1], model[0] / model * [200, 150, 100], 1e-6)


def test_the_oil_of_a_storage_run_is_its_brine():
    grid = row(water_saturation=1.0, OIL_DEN=1010.0, WAT_DEN=900.0)
    settings = {"input.phases": {"oil": "brine"}, "fluids": {"brine": {"density": "simulator"}}}
    assert_allclose(converted(grid, FLUID | settings).rho_fluid, 1010)


def test_a_grid_with_no_density_is_refused():
    with pytest.raises(p2s.InputError, match=r"fluids\.oil\.density.* has no OIL_DEN .* Remove"):
        converted(random_grid(0), SIMULATOR)


def test_a_log_takes_the_density_of_the_model_and_says_so():
    assert_allclose(converted(row(), SIMULATOR).rho_fluid, converted(row(), FLUID).rho_fluid)
    checks = p2s.check(config(SIMULATOR), input=row(2)).checks
    assert "fluids.oil.density" in next(c.value for c in checks if c.name == "unused")
