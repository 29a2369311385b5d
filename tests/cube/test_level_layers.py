"""A well as a 1-D earth, and lines through a cube that is one voxel wide."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import petro2seis as p2s

SMALL = {"cube.spacing": [100, 100, 10], "cube.margin": 100}


def beds(depth_name="TVDSS"):
    """From 2000 to 2040 m, two rocks that take turns every metre."""
    rocks = {"VP": [2600.0, 3200.0], "VS": [1200.0, 1700.0], "RHOB": [2200.0, 2350.0]}
    logs = {name: np.tile(pair, 20) for name, pair in rocks.items()}
    return pd.DataFrame({depth_name: np.arange(2000.5, 2040), "PHIT": 0.25, **logs})


def earth(log, settings=SMALL):
    config = p2s.load_config(p2s.init(log, water_depth=100), settings)
    return p2s.convert(log, config).compute()


@pytest.mark.parametrize("order", [1, -1])
def test_a_log_fills_the_cube_with_its_backus_average(order):
    cube = earth(beds()[::order].assign(X=452000.0, Y=6781000.0))
    modulus = 2 / (1 / (2200 * 2600**2) + 1 / (2350 * 3200**2))
    assert cube.x.values.tolist() == cube.y.values.tolist() == [-100, 0, 100]
    logged = cube.sel(z=slice(2000, 2040))
    assert logged.vp.shape == (4, 3, 3)
    assert logged.vp.values == approx(np.sqrt(modulus / 2275), rel=1e-5)
    assert logged.rho.values == approx(2275)
    assert (cube.vs.sel(z=slice(0, 100)) == 0).all()
    assert cube.vp.sel(z=1995).values == approx(1700 + 0.6 * 1895)


def test_a_well_goes_from_init_to_a_solver(tmp_path):
    beds().to_csv(tmp_path / "log.csv", index=False)
    config = p2s.init(tmp_path / "log.csv", water_depth=100)
    result = p2s.run(config, tmp_path / "earth.nc", set={"cube.margin": 20})
    checks = json.loads(xr.load_dataset(result).checks)
    assert [each["name"] for each in checks if not each["passed"]] == ["guesses"]
    p2s.export(result, "sofi2d", tmp_path / "sofi")
    rho = np.fromfile(tmp_path / "sofi/model.rho", np.float32).reshape(5, -1)
    assert rho[:, 200:204] == approx(2275)


def test_depths_from_the_rig_bring_a_warning_until_they_are_shifted():
    with pytest.warns(p2s.InputWarning, match="DEPT as vertical depth below sea level"):
        earth(beds("DEPT"))
    cube = earth(beds("DEPT"), SMALL | {"input.grid.shift": [0, 0, -30]})
    assert cube.rho.sel(z=slice(1970, 2010)).values == approx(2275)


def test_a_line_may_lie_anywhere_in_a_lone_voxel(tmp_path):
    row = earth(beds()).isel(y=[1])
    assert p2s.export(row, "rsf", tmp_path / "inside", line="y=49").files
    assert p2s.plot(row, line="y=-49").axes
    with pytest.raises(p2s.InputError, match="misses"):
        p2s.export(row, "rsf", tmp_path / "outside", line="y=51")
    with pytest.raises(p2s.InputError, match="misses"):
        p2s.plot(row, line="y=-51")


def test_unequal_steps_are_refused_with_a_remedy_that_works(tmp_path):
    cube = earth(beds())
    with pytest.raises(p2s.InputError, match="X1,Y1,X2,Y2.*resamples the section"):
        p2s.export(cube, "sofi2d", tmp_path / "row")
    assert p2s.export(cube, "sofi2d", tmp_path / "cut", line=(-100, 0, 100, 0)).files
