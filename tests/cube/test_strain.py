"""`cube.strain`, from a configuration to the cube."""

import json
import re

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._base.errors import InputError, InputWarning
from petro2seis._cube import strain as strain_module
from petro2seis._report import pictures
from petro2seis._report.views import Views
from petro2seis._results.scenario import Scenario
from tests.cube.models import CELL, corner_point_grid, regular_grid
from tests.cube.test_half_space import nucleus

DATES = np.array(["2020-01-01", "2025-01-01"], "M8[ns]")
SEA_FLOOR, COEFFICIENT = 50, 1e-4
PROPERTIES = ["vp", "vs", "rho"]
OUTPUTS = [*PROPERTIES, "strain", "displacement", "time_shift"]


def field(change=-10.0, rows=4, width=100.0):
    """6 x 4 x 3 cells of 100 x 100 x 20 m from 600 m down, with a fault of 30 m."""
    y, x = np.mgrid[: rows + 1, :7] * np.array([width, 100.0])[:, None, None]
    pillars = np.moveaxis(np.array([(x, y, 0 * x + z) for z in (0, 1000)]), (0, 1), (2, 3))
    k, side, _, _, i, _ = np.indices((3, 2, rows, 2, 6, 2))
    depths = 600.0 + 20 * (k + side) + 30 * (i >= 3)
    grid = corner_point_grid(pillars, depths, np.ones((3, rows, 6), bool))
    pattern = np.broadcast_to(np.linspace(1, 0.5, 6) * np.c_[[1, 0.6, 0.8]][:, None], (3, rows, 6))
    pressure = ("time", *CELL), 30 + np.array([0 * pattern, change * pattern])
    return grid.assign(pore_pressure=pressure).assign_coords(time=DATES)


def settings(outputs=OUTPUTS, **cube):
    def rock(vp, rho):
        return {"elastic": {"model": "constant", "vp": vp, "vs": vp / 2}, "density": rho}

    chalk = rock(3000, 2200) | {"where": "rest", "compaction": {"coefficient": COEFFICIENT}}
    layers = [{"facies": "sea", "base": SEA_FLOOR}, {"facies": "shale"}]
    usual = {"spacing": [25, 25, 10], "depth": [0, 800], "background": layers, "strain": {}}
    return {
        "facies": {"chalk": chalk, "shale": rock(2400, 2100)},
        "cube": {key: value for key, value in (usual | cube).items() if value is not None},
        "output": {"variables": outputs},
    }


def convert(grid, config):
    return p2s.convert(grid, p2s.load_config(config)).compute()


@pytest.fixture(scope="module")
def depleted():
    return convert(field(), settings(margin=100))


def direct_sum(grid, x, y, z):
    """Over 10 x 10 x 4 nuclei in each cell."""
    strain = COEFFICIENT * grid.pore_pressure.diff("time").values[0]
    k, j, i = np.indices((12, 40, 60))
    depth = 600 + 5 * (k + 0.5) + 30 * (i >= 30) - SEA_FLOOR
    r = np.hypot(10 * (i + 0.5) - x, 10 * (j + 0.5) - y)
    return nucleus(r, z - SEA_FLOOR, depth, 0.25, 500 * strain[k // 4, j // 10, i // 10]).sum()


def test_a_faulted_grid_agrees_with_the_direct_sum(depleted):
    after, grid = depleted.isel(time=1), field()
    peak = float(after.displacement.max())
    for x, y in ((212.5, 187.5), (312.5, 12.5), (-87.5, 487.5)):
        for top in (50, 300, 500, 790):
            voxel = after.sel(x=x, y=y, z=top + 5)
            upper, lower = (direct_sum(grid, x, y, z) for z in (top, top + 10))
            assert voxel.displacement == pytest.approx(upper, 2e-3, 2e-4 * peak)
            assert voxel.strain == pytest.approx((lower - upper) / 10, 5e-3, 5e-8)


@pytest.mark.filterwarnings("ignore:.*leaves out")
@pytest.mark.parametrize(
    "cube",
    [
        {"margin": 300},
        {"depth": None, "origin": [112.5, 137.5, 305], "shape": [7, 5, 32]},  # most cells outside
    ],
    ids=["wide", "within"],
)
def test_the_strain_does_not_depend_on_the_cubes_bounds(depleted, cube):
    first, second = xr.align(depleted, convert(field(), settings(**cube)))
    assert first.strain.size > 2000
    for name in ("strain", "displacement"):
        np.testing.assert_allclose(
            second[name], first[name], 0.01, 1e-4 * float(abs(first[name]).max())
        )


@pytest.mark.parametrize("sign", [1, -1], ids=["depletion", "injection"])
def test_signs(depleted, sign):
    column = (depleted if sign > 0 else convert(field(10), settings())).sel(x=212.5, y=187.5)
    change = sign * column[OUTPUTS].diff("time").isel(time=0)
    overburden = change.sel(z=slice(SEA_FLOOR, 600))
    assert (overburden.strain > 0).all() and (overburden.time_shift > 0).all()
    assert (overburden.vp < 0).all() and (overburden.vs < 0).all()
    assert change.displacement.sel(z=55) > 0 and change.displacement.sel(z=5) == 0
    assert change.strain.sel(z=615) < 0 < change.vp.sel(z=615)
    assert change.displacement.sel(z=705) < 0


def test_the_time_shift_is_that_of_the_deformed_column(depleted):
    column = depleted.isel(time=1).sel(x=212.5, y=187.5)
    floor, top = column.displacement.sel(z=[55, 605]).values
    expected = 2000 * (floor / 1480 + (1 + 5) * (top - floor) / 2400)
    assert column.time_shift.sel(z=595) == pytest.approx(expected, 1e-3)
    # In the chalk, its own strain takes the R of compression and the rest that of extension.
    own, voxel = -10 * COEFFICIENT * 0.8, column.sel(z=605)
    imposed = float(voxel.strain) - own
    vp = 3000 * (1 - 2 * own) * (1 - 5 * imposed) / (1 + own + imposed)
    assert imposed > 0 and voxel.vp == pytest.approx(vp, 1e-6)


def test_rock_with_its_own_response_takes_no_r_factor():
    config = settings()
    config["facies"]["chalk"]["elastic"]["vp"] = "3300 - 10 * pore_pressure"
    voxel = convert(field(), config).isel(time=1).sel(x=212.5, y=187.5, z=605)
    assert voxel.vp * (1 + voxel.strain) == pytest.approx(3080, 1e-6)


def test_the_baseline_is_exactly_that_without_the_keys(depleted):
    config = settings([*PROPERTIES, "time_shift"], margin=100, strain=None)
    del config["facies"]["chalk"]["compaction"]
    plain = convert(field(), config)
    before = depleted.isel(time=0)
    xr.testing.assert_equal(before[PROPERTIES], plain.isel(time=0)[PROPERTIES])
    assert not before[OUTPUTS[3:]].to_dataarray().any() and not plain.time_shift.any()


def test_it_is_lazy_and_the_same_in_any_blocks(depleted):
    grid = field().assign(pore_pressure=field().pore_pressure.chunk(time=1, k=2))
    scenario = Scenario(grid, p2s.load_config(settings(margin=100)), chunk_cells=12000)
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed")):
        lazy = scenario.build().dataset
    assert min(lazy.vp.data.numblocks[1:3]) > 1
    found = lazy.compute()
    for name in OUTPUTS:
        np.testing.assert_allclose(
            found[name], depleted[name], 0, 1e-5 * float(abs(depleted[name]).max())
        )


def test_a_section_strains_as_an_endless_model():
    """A strip's subsidence is 2 (1 - nu) s h / pi times the angle under which it is seen."""
    grid = field(rows=1, width=5.0)
    found = convert(grid, settings(margin=50)).displacement.isel(time=1).sel(z=55, x=212.5)
    strain = COEFFICIENT * grid.pore_pressure.diff("time").values[0]
    k, _, i = np.indices(strain.shape)
    depth = 610 + 20 * k + 30 * (i >= 3) - SEA_FLOOR
    angle = np.arctan((100 * (i + 1) - 212.5) / depth) - np.arctan((100 * i - 212.5) / depth)
    assert found.size > 1
    np.testing.assert_allclose(found, -1.5 * 20 / np.pi * (strain * angle).sum(), 1e-3)


def test_a_single_column_strains_as_endless_layers():
    """Nothing above them strains, and the surface sinks by 2 (1 - nu) times their compaction."""
    grid = field(rows=1, width=5.0).isel(i=[0], i_pillar=[0, 1])
    cube = convert(grid, settings(spacing=[200, 25, 10], margin=200)).isel(time=1)
    compaction = -20 * COEFFICIENT * grid.pore_pressure.diff("time").sum().item()
    np.testing.assert_allclose(cube.displacement.sel(z=[55, 555]), 1.5 * compaction, 1e-3)


def test_with_scenarios_anisotropy_and_extended_sides(depleted):
    config = settings([*OUTPUTS, "epsilon"], margin=100, sides="extend")
    config["facies"]["shale"]["anisotropy"] = {"epsilon": 0.1}
    config["scenarios"] = {
        "usual": {},
        "slower": {"cube.strain.r_extension": 11},
        "rigid": {"facies.chalk.compaction": "none"},
    }
    result = convert(field(), config).isel(time=1)
    np.testing.assert_allclose(result.strain[0], depleted.strain[1], atol=1e-9)
    overburden = result.time_shift.sel(x=212.5, y=187.5, z=[45, 595]).diff("z").values.ravel()
    assert overburden == pytest.approx(overburden[0] * np.array([1, 2, 0]), 1e-3)
    np.testing.assert_allclose(result.epsilon.sel(z=305), 0.1, 1e-6)


def test_a_what_if_on_a_model_without_dates(depleted):
    dated = field()
    grid = dated.isel(time=0, drop=True).assign(later=dated.pore_pressure.isel(time=1, drop=True))
    scenarios = {"now": {}, "later": {"input.variables.pore_pressure": "later"}}
    result = convert(grid, settings(margin=100) | {"scenarios": scenarios})
    np.testing.assert_allclose(result.time_shift, depleted.time_shift, atol=1e-6)


@pytest.mark.parametrize("scheduler", ["threads", "processes"])
def test_a_run(depleted, tmp_path, cli, save, scheduler):
    field().to_netcdf(tmp_path / "field.nc")
    config = settings(margin=100) | {"execution": {"chunk_cells": 20000, "scheduler": scheduler}}
    path, output = save("c.yaml", json.dumps(config)), tmp_path / "out.nc"
    done = cli("run", path, "--input", tmp_path / "field.nc", "-o", output, "--strict")
    assert done.status == 0, done.err
    np.testing.assert_allclose(xr.load_dataset(output).vp, depleted.vp, 1e-6)


def test_a_run_resumes(depleted, tmp_path, cli, save, monkeypatch):
    field().to_netcdf(tmp_path / "field.nc")
    config = settings(OUTPUTS[:-1], margin=100) | {"execution": {"chunk_cells": 20000}}
    path, output = save("c.yaml", json.dumps(config)), tmp_path / "out.nc"
    command = "run", path, "--input", tmp_path / "field.nc", "-o", output, "--workers", 1
    calls, factors = [], strain_module.on_fixed_grid

    def fail_once(*args):
        calls.append(1)
        if len(calls) == 3:
            raise OSError("the disk is full")
        return factors(*args)

    monkeypatch.setattr(strain_module, "on_fixed_grid", fail_once)
    assert cli(*command).status
    done = cli(*command, "--resume")
    assert done.status == 0 and "Resuming" in done.err
    np.testing.assert_allclose(xr.load_dataset(output).vp, depleted.vp, 1e-6)


def test_the_report_maps_subsidence_and_the_shift_at_the_top(depleted, tmp_path, monkeypatch):
    for chapter in ("properties", "time_lapse", "distributions"):
        monkeypatch.setattr(pictures, chapter, lambda *_: None)
    drawn = {}
    monkeypatch.setattr(Views, "tiles", lambda _, title, tiles, alike: drawn.update({title: tiles}))
    p2s.report(depleted, tmp_path / "report.html")
    subsidence, shift = drawn["Compaction, 2020-01-01 to 2025-01-01"]
    after = depleted.isel(time=1)
    np.testing.assert_array_equal(subsidence.values, after.displacement.sel(z=55))
    np.testing.assert_array_equal(shift.values[10, 10], after.time_shift.sel(z=585)[10, 10])
    assert np.isnan(shift.values[0]).all()


def test_a_tie_finds_the_facies_of_a_strained_cube(tmp_path):
    grid = regular_grid([610, 630], [0, 100], [0, 100]).assign_coords(time=DATES)
    pressure = np.multiply.outer([30.0, 20], np.ones((2, 2, 2)))
    grid["pore_pressure"] = ("time", "z", "y", "x"), pressure, {"units": "MPa"}
    grid.to_netcdf(tmp_path / "in.nc")
    config = settings(spacing=[100, 100, 20]) | {"input": {"path": str(tmp_path / "in.nc")}}
    result = p2s.run(config, tmp_path / "out.nc", workers=1)
    log = pd.DataFrame({"X": 0.0, "Y": 0.0, "TVDSS": [590.0, 610, 630], "VP": 3000.0})
    assert list(p2s.tie(result, log).facies_name) == ["background", "chalk", "chalk"]


def test_explain_shows_the_density_after_compaction():
    found = p2s.explain(settings(), (1, 1, 1), date="last", input=field())
    # A thousandth of the volume leaves as water.
    assert re.search(r"compacted density\s+rho\s+2201.2 ", str(found))


def test_a_cube_in_which_no_facies_compacts():
    config = settings()
    del config["facies"]["chalk"]["compaction"]
    with pytest.raises(InputError, match=r"cube\.strain: no facies compacts.*coefficient"):
        convert(field(), config)


@pytest.mark.parametrize(
    ("cube", "message"),
    [
        ({"strain": None}, "output displacement needs"),
        ({"strain": {"surface": 640}}, "compact above the free surface"),
        ({"strain": {"r": 5}}, "unknown key"),
    ],
)
def test_faults(cube, message):
    with pytest.raises(InputError, match=message):
        convert(field(), settings(**cube))


def test_a_cube_without_its_overburden_warns():
    with pytest.warns(InputWarning, match="start the cube at 50 m"):
        p2s.convert(field(), p2s.load_config(settings(depth=[400, 800])))
