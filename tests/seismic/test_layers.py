"""The model behind a result lies where its run put it."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.run.checks.conftest import ROCK, model


@pytest.mark.parametrize("named", [False, True])
def test_layers_follow_the_shift_of_the_run(tmp_path, named):
    path = tmp_path / "model.nc"
    model().isel(time=0, drop=True).to_netcdf(path)
    config = {
        "input": {"path": str(path), "grid": {"shift": [0, 0, 3]}},
        "facies": {"rock": ROCK},
        "cube": {"spacing": [50, 50, 5]},
        "output": {"variables": ["vp"]},
    }
    result = p2s.run(config, tmp_path / "cube.nc")
    maps = p2s.horizon_map(result, "layer:2", base="layer:3", grid=path if named else None)
    np.testing.assert_allclose(maps.window_top, 2600 + 5 + 3)


def test_the_layers_of_a_section_reach_across_its_cube(tmp_path):
    path = tmp_path / "section.DATA"
    cells = "DX\n8*50 /\nDY\n8*1 /\nDZ\n8*5 /\nTOPS\n4*1000 /\nPORO\n8*0.2 /\n"
    path.write_text("RUNSPEC\nMETRIC\nDIMENS\n4 1 2 /\nGRID\n" + cells)
    config = {
        "facies": {"rock": ROCK},
        "cube": {"spacing": [50, 50, 5], "origin": [25, -100, 1002.5], "shape": [4, 5, 2]},
        "output": {"variables": ["vp"]},
    }
    result = p2s.run(config, tmp_path / "cube.nc", input=path)
    maps = p2s.horizon_map(result, "layer:2", base="layer:2", grid=path)
    np.testing.assert_allclose(maps.window_top, np.full((5, 4), 1005))


@pytest.fixture
def deeper(tmp_path):
    """A configuration with a scenario that is shifted, one with its own model, and a copy."""
    for folder, down in (("base", 0), ("copy", 0), ("deep", 4)):
        (tmp_path / folder).mkdir()
        grid = model().isel(time=0, drop=True)
        grid.assign_coords(z=grid.z.copy(data=grid.z + down)).to_netcdf(tmp_path / folder / "m.nc")
    return {
        "input": {"path": str(tmp_path / "base/m.nc")},
        "facies": {"rock": ROCK},
        "cube": {"spacing": [50, 50, 5], "origin": [25, 25, 2602.5], "shape": [2, 2, 6]},
        "scenarios": {
            "base": {},
            "copy": {"input.path": str(tmp_path / "copy/m.nc")},
            "shifted": {"input.grid.shift": [0, 0, 3]},
            "deep": {"input.path": str(tmp_path / "deep/m.nc")},
        },
        "output": {"variables": ["vp"]},
    }


def test_each_scenario_has_the_layers_of_its_own_model(tmp_path, deeper):
    result = p2s.run(deeper, tmp_path / "cube.nc")
    for scenario, down in (("base", 0), ("shifted", 3), ("deep", 4)):
        maps = p2s.horizon_map(result, "layer:2", base="layer:3", scenario=scenario)
        np.testing.assert_allclose(maps.window_top, 2605 + down)
    with xr.open_dataset(result) as cube:
        copies = p2s.horizon_map(cube.isel(scenario=[0, 1]), "layer:2", base="layer:3")
    np.testing.assert_allclose(copies.window_top, 2605)
    with pytest.raises(p2s.InputError, match=r"base and shifted .* differ in their cells"):
        p2s.horizon_map(result, "layer:2")


@pytest.mark.parametrize("named", [False, True])
def test_a_file_of_one_scenario_has_its_layers(tmp_path, deeper, named):
    result = p2s.run(deeper, tmp_path / "cube.nc", scenario="shifted")
    grid = deeper["input"]["path"] if named else None
    maps = p2s.horizon_map(result, "layer:2", base="layer:3", grid=grid)
    np.testing.assert_allclose(maps.window_top, 2608)


def test_synthetics_of_one_scenario_take_its_layers_from_a_cube_of_several(tmp_path, deeper):
    deeper["cube"]["background"] = [{"facies": "cover"}]
    deeper["facies"]["rock"] = ROCK | {"where": "rest"}
    deeper["facies"]["cover"] = {
        "elastic": {"model": "constant", "vp": 2000, "vs": 1000},
        "density": 2000,
    }
    deeper["output"]["variables"] = ["vp", "vs", "rho"]
    cube = p2s.run(deeper, tmp_path / "cube.nc")
    traces = p2s.synth(cube, attenuation=False)
    maps = p2s.horizon_map(traces, "layer:1", window=(0, 4), cube=cube, scenario="base")
    np.testing.assert_allclose(maps.window_top, 0, atol=1e-6)
    maps = p2s.horizon_map(traces, "layer:1", window=(0, 4), cube=cube, scenario="deep")
    assert (maps.window_top > 1).all()  # ms, through 4 m of cover
