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
