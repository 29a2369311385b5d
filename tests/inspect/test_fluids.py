"""The fluids that `init` writes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from petro2seis import convert, init, open_grid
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
