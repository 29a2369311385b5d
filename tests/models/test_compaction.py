"""Compaction in one cell, against the reference tables."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._base.errors import InputError
from petro2seis.models import compaction, elastic
from tests.models.tables import assert_matches, read

DATES = np.array(["2020-01-01", "2025-01-01"], "M8[ns]")
OUTPUTS = ["vp", "vs", "rho", "strain", "porosity", "k_dry", "mu_dry", "k_fluid", "rho_fluid"]


def test_the_dry_frame_and_heat():
    rows = read("compaction_source")
    frame = rows.kd_GPa.values, rows.gd_GPa.values
    phi, softening = rows.phi.values, rows.static_factor.values
    strain, pores, biot = compaction.frame(
        rows.dp_MPa.values, *frame, rows.k0_GPa.values, phi, softening
    )
    heat = compaction.thermal(rows.dt_C.values, *frame, phi, biot, rows.expansion_per_C.values)
    strain, pores = strain + heat[0], pores + heat[1]
    assert_matches([biot, strain, (phi + pores) / (1 + strain)], [rows.biot, rows.s, rows.phi_new])


def test_the_stress_path():
    rows = read("stress_path")
    found = compaction.stress_path(rows.biot.values, rows.aspect.values, rows.nu.values)
    assert_matches(found, [rows.gamma_v, rows.gamma_h])


def convert(model, outputs=OUTPUTS, net_to_gross=1, **keys):
    """One cell that loses 10 MPa and cools by 20 degrees."""
    dated = {"pore_pressure": [30, 20], "temperature": [90, 70], "RPORV": [8000, 7968]}
    dated["EZZ"] = [0.004, 0.003]
    grid = xr.Dataset(
        {name: (("time", "cell"), np.c_[values].astype(float)) for name, values in dated.items()},
        {"time": DATES},
    ).assign(porosity=("cell", [0.25]), K=("cell", [500.0]))
    grid["EZZ_PERCENT"] = (100 * grid["EZZ"]).assign_attrs(units="%")
    rock = {"where": "rest", "minerals": "quartz", "elastic": "krief", "compaction": model}
    shale = {"elastic": {"model": "constant", "vp": 3000, "vs": 1500}, "density": 2400}
    state = {"water_saturation": 1, "confining_pressure": 50, "net_to_gross": net_to_gross}
    config = {
        "input": {"variables": state},
        "facies": {"sand": rock | keys} | ({"shale": shale} if "non_net" in keys else {}),
        "output": {"variables": outputs},
    }
    result = p2s.convert(grid, p2s.load_config(config)).compute().isel(cell=0).astype(float)
    return list(result.to_dataframe().itertuples())


@pytest.mark.parametrize(
    "model",
    [
        {"coefficient": 1e-4},
        {"coefficient": "1e-5 1/bar"},
        {"coefficient": "1e-5/bar"},
        {"model": "rock_compressibility", "compressibility": 4e-4},
        "pore_volume",
        {"model": "given", "strain": "EZZ_PERCENT"},
        {"model": "given", "strain": "EZZ"},
    ],
    ids=str,
)
def test_each_way_to_a_strain_of_a_thousandth(model):
    before, after = convert(model, stress="hertz")
    assert before.strain == 0 and before.porosity == 0.25
    phi = (0.25 - 1e-3) / (1 - 1e-3)
    assert (after.strain, after.porosity) == pytest.approx((-1e-3, phi), 1e-6)
    assert after.rho == pytest.approx(0.75 * 2650 / (1 - 1e-3) + phi * after.rho_fluid, 1e-6)
    saturated = elastic.gassmann(float(after.k_dry), 36.6, float(after.k_fluid), phi)
    assert after.rho * after.vp**2 / 1e9 == pytest.approx(saturated + 4 / 3 * after.mu_dry, 1e-6)


@pytest.mark.parametrize("expansion", [1e-5, "1e-5/K"])  # per kelvin, though the grid has a K
def test_the_chain_feeds_the_frame_of_the_baseline(expansion):
    model = {"model": "frame", "static_factor": 0.5, "thermal_expansion": expansion}
    before, after = convert(model, stress="hertz")
    k, mu = float(before.k_dry), float(before.mu_dry)
    poisson, biot = (3 * k - 2 * mu) / (6 * k + 2 * mu), 1 - 0.5 * k / 36.6
    strain = -10 * biot / (500 * (k + 4 / 3 * mu)) - 20e-5 * (1 + poisson) / (1 - poisson)
    phi = (0.25 + biot * strain + (biot - 0.25) * (-10 / 36600 + 60e-5)) / (1 + strain)
    assert (after.strain, after.porosity) == pytest.approx((strain, phi), 1e-6)


def test_only_net_rock_compacts():
    _, after = convert(
        {"coefficient": 1e-4}, ["vp", "strain"], 0.6, stress="hertz", non_net="shale"
    )
    assert after.strain == pytest.approx(-6e-4)


def test_arching_takes_a_part_of_the_load():
    model = {"coefficient": 1e-4, "stress_path": 0.2}
    before, after = convert(model, ["vp", "effective_pressure"], stress="hertz")
    assert (before.effective_pressure, after.effective_pressure) == pytest.approx((20, 28))


def test_the_r_factor_stands_in_for_a_stress_law():
    rock = {"elastic": {"model": "constant", "vp": 3000, "vs": 1500}, "density": 2000}
    model = {"coefficient": 1e-4, "r_factor": 3}
    _, after = convert(model, ["vp", "vs", "rho"], **rock)
    assert (after.vp, after.vs, after.rho) == pytest.approx((3009, 1504.5, 1999 / 0.999))
    with pytest.raises(InputError, match="would count it twice"):
        convert(model, stress="hertz")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"model": "given", "strain": 0.01}, "same at every date"),
        ({"coefficient": 0.05}, "porosity after compaction is impossible"),
        ({"model": "frame"}, "needs 'static_factor'"),
    ],
)
def test_faults(model, message):
    with pytest.raises(InputError, match=message):
        convert(model)
