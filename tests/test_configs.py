"""Each example in configs/ runs by the command in its own header, and shows what it says."""

import json
import re
import shlex
import shutil

import numpy as np
import pytest
import xarray as xr

from petro2seis._base.flags import Flag
from tests.conftest import ROOT

CONFIGS = ROOT / "configs"


@pytest.fixture
def example(cli, tmp_path, monkeypatch):
    shutil.copytree(CONFIGS, tmp_path / "configs")
    monkeypatch.chdir(tmp_path)

    def run(name, *more):
        text = (CONFIGS / f"{name}.yaml").read_text()
        args = shlex.split(re.search(r"^#   petro2seis (run .*)", text, re.MULTILINE)[1])
        done = cli(*args, "--overwrite", *more)
        assert done.status == 0, done.err
        result = xr.load_dataset(args[args.index("-o") + 1])
        assert [check for check in json.loads(result.checks) if not check["passed"]] == []
        assert np.isfinite(result.to_dataarray()).all()
        assert (3 * result.vp**2 > 4 * result.vs**2).all()
        assert not (result["flags"] & ~np.uint16(Flag.background)).any()
        return result

    return run


@pytest.fixture(scope="module")
def section():
    return xr.load_dataset(CONFIGS / "inputs" / "section.nc")


def test_every_example_is_run_here():
    # Norne's needs the field data, and runs with the tests of that field.
    names = {path.stem for path in CONFIGS.glob("*.yaml")} - {"norne_time_lapse"}
    assert {name for name in names if f"test_{name}" not in globals()} == set()


def test_soft_sand(example, section):
    result = example("soft_sand")
    gas, shale = section.gas_saturation.values > 0.1, section.facies.values == 2
    assert result.qp.values[gas].max() < 70
    np.testing.assert_allclose(result.qs.values[gas], 0.8 * 70)
    assert not result.pct_ai.values[:, shale].any() and abs(result.pct_ai).max() > 2


def test_cemented_sand(example, section):
    """Shear stiffness follows the stress law alone: it falls as the pore pressure rises."""
    result, sand = example("cemented_sand"), section.facies.values == 1
    shear = (result.rho * result.vs**2).values[:, sand]
    rise = (section.pore_pressure[-1] - section.pore_pressure[0]).values[sand]
    moved = abs(rise) > 1
    assert moved.any() and (np.sign(shear[-1] - shear[0]) == -np.sign(rise))[moved].all()


def test_carbonate(example):
    result = example("carbonate")
    assert result.vp.min() > 3000 and result.vp.max() < 6640  # below solid calcite
    assert result.qp.min() < 80


def test_chalk_compaction(example):
    crest = example("chalk_compaction").isel(time=-1).sel(x=511_950, y=6_261_550)
    floor, top, base = crest.displacement.sel(z=[90, 2910, 3070]).values
    assert 0.1 < floor < top and base < 0
    assert 2 < crest.time_shift.sel(z=2890) < 10


def test_co2_storage(example, section):
    result, plume = example("co2_storage"), section.gas_saturation.values > 0.3
    as_methane = example("co2_storage", "--set", "fluids.gas=gas")
    assert (result.rho.values[plume] > as_methane.rho.values[plume] + 5).all()
    np.testing.assert_array_equal(
        *(r.rho.where(section.gas_saturation == 0) for r in (result, as_methane))
    )


def test_hydrogen_storage(example, section):
    result, store = example("hydrogen_storage"), section.gas_saturation.values > 0.3
    # At 8.5 to 13 MPa and 35 degC, this gas has 11 to 16 kg/m3, and methane 60 to 95.
    methane = example("hydrogen_storage", "--set", "fluids.gas={model: mixture, methane: 1}")
    pores = (section.porosity * section.gas_saturation).transpose(*section.gas_saturation.dims)
    lighter = (methane.rho - result.rho).values[store] / pores.values[store]
    assert ((lighter > 45) & (lighter < 85)).all()


def test_geothermal(example, section):
    result, boils = example("geothermal"), section.gas_saturation.values > 0.3
    assert result.k_fluid.values[boils].max() < 0.04 < 0.6 < result.k_fluid.values[0].max()
    assert result.vp_vs.values[boils].max() < result.vp_vs.values[0].max()


def test_fmu_pem(example, section):
    """With the library that fmu-pem calls, given our minerals and fluids."""
    result = example("fmu_pem").isel(time=-1)
    library = pytest.importorskip("rock_physics_open.sandstone_models")
    cells = xr.merge([section.isel(time=-1), result], compat="override").to_dataframe()
    cells = {name: cells[name].to_numpy(float) for name in [*result, *section, "z"]}
    shale, ones = cells["clay"] / (1 - cells["porosity"]), np.ones(cells["z"].size)

    def hill(quartz, clay):
        voigt = quartz + shale * (clay - quartz)
        return (voigt + 1 / ((1 - shale) / quartz + shale / clay)) / 2

    grain = hill(36.8e9, 25e9), hill(44e9, 12e9), 2650 + 30 * shale
    cement = 36.8e9 * ones, 44e9 * ones, 2650 * ones
    pressure = 1.2 + 0.021 * (cells["z"] - 120) - cells["pore_pressure"] / 10
    rock = 1e9 * cells["k_fluid"], cells["rho_fluid"], cells["porosity"], 1e6 * pressure
    theirs = library.patchy_cement_model_cem_frac(
        *grain, *cement, *rock, 0.04, 0.4, "PorBased", 9, 0.5
    )
    # They differ by the cement that the library adds to the mineral.
    np.testing.assert_allclose([cells["vp"], cells["vs"], cells["rho"]], theirs[:3], 5e-3)


def test_empirical_sandstone(example):
    last = example("empirical_sandstone").to_dataframe().iloc[-1]
    vp = 4705 - 7155 * 0.23 - 2140 * 0.03 + 164 * np.log(0.0125 * 2030) + 338 * 0.5
    assert (last.vp, last.rho) == pytest.approx((vp, 2650 * 0.74 + 2600 * 0.03 + 230))


def test_q_for_velocity_cube(example):
    result = example("q_for_velocity_cube")
    vp = xr.load_dataset(CONFIGS / "inputs" / "velocities.nc").vp
    np.testing.assert_array_equal(result.vp, vp)
    np.testing.assert_allclose(result.qp, np.where(vp < 1500, 1000, 14 * (vp / 1e3) ** 2.2), 1e-6)
