"""The model behind a result lies where its run put it."""

import numpy as np
import pytest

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
