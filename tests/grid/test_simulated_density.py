"""Densities from a run's black-oil tables."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pytest import approx

from petro2seis import InputError, open_grid
from petro2seis._grid.simulated_density import STORED, simulated_density
from tests.models.tables import read
from tests.readers.samples import write_case

UNUSED = 2e20


def run_with_tables(tmp_path, tables, sizes, switches, rock, state):
    """A run in METRIC units. `tables` are by the item of TABDIMS that holds their start."""
    dims, tab = np.ones(100, int), []
    for item, table in tables.items():
        dims[item] = len(tab) + 1
        tab += np.ravel(table).tolist()
    dims[list(sizes)] = list(sizes.values())
    flags = np.isin(np.arange(50), switches)
    rock = rock | {"LOGIHEAD": flags, "TABDIMS": dims, "TAB": np.array(tab, float)}
    active = np.ones((1, 1, len(state["PRESSURE"])), bool)
    return open_grid(write_case(tmp_path / "A", active, rock, {"2020-01-01": state}))


@pytest.mark.parametrize("case", ["spe1", "vtk_opm_spe1_twin", "eclipse100"])
def test_the_tables_give_back_the_stored_densities(data, case):
    grid = open_grid(next((data / case).glob("*.EGRID")))
    bare = grid.drop_vars([names[0] for names in STORED.values()])
    for phase in STORED:
        assert_allclose(simulated_density(bare, phase), simulated_density(grid, phase), 1e-5)


def test_wet_gas_in_field_units(data):
    """SPE3 starts at its dew point, where the deck's PVTG gives 320 kg/m3."""
    gas = simulated_density(open_grid(data / "spe3" / "SPE3CASE1.EGRID"), "gas")
    assert float(gas[0].mean()) == approx(320, rel=0.01)


def test_live_oil_with_a_node_that_is_saturated_only(tmp_path):
    """The reference lets Bo fall exponentially, and so is itself 0.07% off OPM Flow's lines."""
    rows = read("fluids_black_oil")
    bars = [[50, UNUSED, UNUSED], [140, 240, 340], [220, 320, 420]]
    shrinkage = 1 / np.array([[1.1, 1, 1], [1.2, 1.182, 1.167], [1.3, 1.277, 1.258]])
    tables = {6: [bars, shrinkage, shrinkage], 7: [20, 60, 100], 18: [850, 1000, 0.9]}
    state = {"PRESSURE": 10.0 * rows.pore_pressure_MPa.to_numpy(), "RS": 1.0 * rows.rs.to_numpy()}
    grid = run_with_tables(tmp_path, tables, {8: 3, 9: 3}, [0], {}, state)
    densities = simulated_density(grid, "oil").values.ravel()
    on_nodes = (rows.rs == 60).to_numpy()  # where the two rules are one
    assert_allclose(densities[on_nodes], rows.rho_kg_m3[on_nodes], 1e-6)
    assert_allclose(densities, rows.rho_kg_m3, 1e-3)


def test_each_region_has_its_own_liquids(tmp_path):
    water = [[200, 100], [1 / 1.02, 1 / 1.04], [4e-5, 5e-5]]
    oil = [[200, 300], [1.1, 1.2], [1e-4, 2e-4]]  # PVCDO
    tables = {11: water, 6: oil, 18: [[850, 900], [1000, 1100], [0.9, 0.8]]}
    rock, state = {"PVTNUM": np.array([1, 2, 3])}, {"PRESSURE": [200.0] * 3}
    grid = run_with_tables(tmp_path, tables, {10: 2, 12: 2, 19: 2}, [38], rock, state)
    expected = {
        "water": [1000 / 1.02, 1100 / 1.04 * np.exp(100 * 5e-5), np.nan],
        "oil": [850 / 1.1, 900 / 1.2 * np.exp(-100 * 2e-4), np.nan],
    }
    for phase, densities in expected.items():
        assert_allclose(simulated_density(grid, phase).values.ravel(), densities, 1e-5)


def test_the_tables_survive_a_netcdf_file(data, tmp_path):
    grid = open_grid(next(data.glob("spe9/*.EGRID")))
    grid[["PRESSURE", "RS"]].reset_coords(drop=True).isel(time=[0]).to_netcdf(tmp_path / "a.nc")
    saved = xr.load_dataset(tmp_path / "a.nc")
    assert_allclose(simulated_density(saved, "oil"), simulated_density(grid, "oil")[:1])


@pytest.mark.parametrize(
    ("case", "without", "reason"),
    [
        ("spe1_thermal", [], "leave out the effect of TEMP"),
        ("eclipse300", [], "no black-oil table for the oil"),
        ("spe1_rotated", ["RS"], "no RS with which to enter its tables"),
    ],
)
def test_tables_that_cannot_tell_say_why(data, case, without, reason):
    grid = open_grid(next((data / case).glob("*.EGRID"))).drop_vars(without)
    with pytest.raises(InputError, match=reason):
        simulated_density(grid, "oil")
