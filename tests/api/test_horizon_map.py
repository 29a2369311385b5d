"""petro2seis.horizon_map"""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.export.cubes import NX, NY, cube, states, value

J, I = np.indices((NY, NX))  # noqa: E741


def test_it_gives_the_numbers_of_the_command(cli, tmp_path):
    result, path, out = states(cube()), tmp_path / "cube.nc", tmp_path / "map.nc"
    result.to_netcdf(path)
    flags = ["--horizon", 4, "--window", "0,10", "--attribute", "mean,max", "--difference"]
    assert cli("map", path, "-o", out, *flags).status == 0
    expected = xr.load_dataset(out)

    for source in (path, result, result.chunk(x=2)):
        maps = p2s.horizon_map(
            source, 4, window=(0, 10), attribute=["mean", "max"], difference=True
        )
        for name in ("d_vp_mean", "d_vp_max", "coverage"):
            np.testing.assert_array_equal(maps[name], expected[name])


def test_impedance_is_mapped_from_the_five_properties():
    maps = p2s.horizon_map(cube(), 4, window=(0, 4), variable="ai")
    expected = value("vp", I, J, 1).astype(float) * value("rho", I, J, 1)
    np.testing.assert_allclose(maps.ai_mean, expected, rtol=1e-6)


def test_a_change_in_impedance_is_mapped_too():
    maps = p2s.horizon_map(states(cube()), 4, window=(0, 4), variable="d_ai", scenario="base")
    change = maps.d_ai_mean.isel(time=-1).squeeze()
    np.testing.assert_allclose(change, 1000 * value("rho", I, J, 1), rtol=1e-5)


def test_a_horizon_in_memory_may_dip():
    result = cube()
    horizon = xr.DataArray(4.0 * I, {"y": result.y, "x": result.x}, ("y", "x"))
    maps = p2s.horizon_map(result, horizon, window=(0, 4))
    np.testing.assert_allclose(maps.vp_mean, value("vp", I, J, I), rtol=1e-6)

    with pytest.raises(p2s.InputError, match="could be elevations"):
        p2s.horizon_map(result, -horizon, window=(0, 4))
    upward = p2s.horizon_map(result, -horizon, window=(0, 4), z="up")
    np.testing.assert_array_equal(upward.vp_mean, maps.vp_mean)


def test_a_message_names_the_keyword():
    with pytest.raises(p2s.InputError, match=r"attribute=.correlation. and trace=\(EAST, NORTH\)"):
        p2s.horizon_map(cube(), 4, attribute="correlation")
