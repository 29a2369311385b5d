"""The fluids that `init` writes."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from petro2seis import convert, init, load_config, open_grid
from petro2seis._base.errors import InputError
from petro2seis._base.flags import Flag
from petro2seis.models._batzle_wang import salinity_of
from tests.models.tables import read
from tests.readers.samples import case_files


def fluids_of(source):
    return init(source).document.data["fluids"]


def test_salinity_is_the_inverse_of_the_density_of_brine():
    t, p, salt, _, density, _ = read("fluids_brine").to_numpy().T
    known = np.isfinite(density)
    assert_allclose(salinity_of(density, t, p)[known], 1e6 * salt[known], atol=0.1)


@pytest.mark.parametrize(
    ("case", "least", "most"),
    [
        # 1033 kg/m3 at the surface is 46,700 ppm in handbooks. The fit's 0.3% is worth 4,400.
        ("spe1", 42300, 51100),
        ("co2store_spe11b", 0, 3000),  # fresh water, known only by its density in place
    ],
)
def test_salinity_follows_from_the_water(data, case, least, most):
    brine = fluids_of(case_files(data, case))["brine"]
    assert least <= brine["salinity"] <= most and brine["density"] == "simulator"


def test_vaporised_oil_brings_condensate(data):
    grid = open_grid(case_files(data, "spe3"))
    assert fluids_of(grid)["gas"]["model"] == "condensate"
    assert "model" not in fluids_of(grid.assign(RV=0 * grid.RV))["gas"]


def test_oils_that_differ_are_looked_up_by_region(data):
    grid = open_grid(case_files(data, "norne")).isel(time=[0], k=[0, 1])
    grid["PVTNUM"] = grid.PVTNUM + np.reshape([0, 1], (2, 1, 1))
    api = fluids_of(grid)["oil"]["api"]  # of 859.5 and 860.04 kg/m3
    assert (api["by"], list(api["values"].values())) == ("PVTNUM", [33.0, 32.9])


def test_a_thermal_run_keeps_the_densities_of_the_models(data):
    assert "simulator" not in str(fluids_of(case_files(data, "spe1_thermal")))


@pytest.mark.parametrize(("case", "is_light"), [("spe1_oilwater", True), ("spe1", False)])
def test_a_dead_oil_that_lacks_the_mass_of_its_gas_is_marked(data, case, is_light):
    assert ("density is too low" in str(init(case_files(data, case)))) == is_light


def test_oil_keeps_its_gas_in_a_run_with_no_gas_phase(data):
    files = case_files(data, "spe1_oilwater")
    assert not (convert(files, init(files))["flags"] & int(Flag.gas_oil_ratio_capped)).any()


def two_phases(gas, temperature=60.0, pressure=15.0, **arrays):
    state = {"porosity": 0.2, "water_saturation": 0.6, "gas_saturation": 0.4} | arrays
    grid = xr.Dataset({name: ("cell", [value] * 2) for name, value in state.items()})
    grid["temperature"] = "cell", [temperature] * 2, {"units": "degC"}
    grid["pore_pressure"] = "cell", [pressure] * 2, {"units": "MPa"}
    return grid.assign_attrs(gas=gas)


def fluid_density(grid, **keys):
    keys |= {"output.variables": ["rho_fluid"], "out_of_range": "error"}
    return convert(grid, load_config(init(grid), keys)).rho_fluid.values.ravel()


@pytest.mark.parametrize(
    ("gas", "state", "liquid", "density"),
    [
        ("hydrogen", (50, 15), 1029, 10.364),
        ("methane", (50, 15), 1029, 102.40),
        ("co2", (50, 15), 1029, 699.75),
        ("steam", (300, 8.588), 712.14, 46.168),
    ],
)
def test_the_gas_that_a_reader_names_is_the_one_written(gas, state, liquid, density):
    grid = two_phases(gas, *state)
    assert "oil" not in fluids_of(grid)
    assert_allclose(fluid_density(grid), 0.6 * liquid + 0.4 * density, rtol=3e-3)


@pytest.mark.parametrize("wrong", ["gas", "co2"])
def test_steam_is_taken_for_no_other_gas(wrong):
    with pytest.raises(InputError, match=r"is a steam run.* Use `gas: {model: steam}`"):
        fluid_density(two_phases("steam", 150, 0.476), **{"fluids.gas": wrong})


@pytest.mark.parametrize(
    ("name", "value", "unit"),
    [
        ("dissolved_co2", 0.04, "1"),
        ("XMFCO2", 0.01677, "1"),
        ("RSW", 23.1, "sm3/sm3"),
        ("RSW", 0.1297, "Mscf/stb"),
    ],
)
def test_each_measure_of_dissolved_co2_gives_the_mass_fraction(name, value, unit):
    grid = two_phases("co2").assign({name: ("cell", [value, 0], {"units": unit})})
    config = load_config(init(grid), {"output.variables": ["dissolved_co2"]})
    assert_allclose(convert(grid, config).dissolved_co2, [0.04, 0], rtol=2e-3)
    with_co2, without = fluid_density(grid)
    assert with_co2 - without == pytest.approx(0.6 * 7.9, rel=0.05)


def test_dissolved_hydrogen_is_no_co2():
    assert "dissolved_co2" not in str(init(two_phases("hydrogen", RSW=2.0)))


def test_a_background_has_none_of_the_runs_dissolved_co2(data):
    grid = open_grid(case_files(data, "co2store_oilgas"))
    shale = {"porosity": 0.2, "water_saturation": 1, "gas_saturation": 0, "pore_pressure": 20}
    keys = {
        "facies.shale": {"elastic": "soft_sand", "variables": shale},
        "cube": {"spacing": [50, 50, 50], "depth": [0, 200], "background": [{"facies": "shale"}]},
        "output.variables": ["rho"],
    }
    config = init(grid)
    assert "RS" in config.document.data["input"]["variables"]["dissolved_co2"]
    with_co2 = convert(grid, load_config(config, keys)).rho.isel(time=-1)
    keys["input.variables.dissolved_co2"] = 0
    gain = (with_co2 - convert(grid, load_config(config, keys)).rho.isel(time=-1)).values
    assert gain.max() > 0.01 and gain.min() == 0
