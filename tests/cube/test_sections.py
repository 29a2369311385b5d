"""A model that is one narrow cell wide is extruded across its cube."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s

SPEEDS = np.array([2000.0, 2100, 2200, 2300])


def config(**cube):
    return {
        "facies": {
            "sand": {
                "where": "rest",
                "elastic": {"model": "constant", "vp": "SPEED", "vs": 1000},
                "density": 2000,
            },
            "shale": {"elastic": {"model": "constant", "vp": 3000, "vs": 1500}, "density": 2400},
        },
        "cube": {"background": [{"facies": "shale"}], **cube},
        "output": {"variables": ["vp"]},
    }


def slab(save, along, width):
    """Four cells of 100 m along one axis, from 1000 to 1020 m."""
    shape, dx, dy = ("4 1 1", 100, width) if along == "x" else ("1 4 1", width, 100)
    text = f"DIMENS\n {shape} /\nDX\n 4*{dx} /\nDY\n 4*{dy} /\nDZ\n 4*20 /\nTOPS\n 4*1000 /\n"
    text += f"SPEED\n {' '.join(map(str, SPEEDS))} /\n"
    return p2s.open_grid(save("slab.grdecl", "METRIC\n" + text))


def assert_extruded(vp, along):
    assert vp.sizes["y" if along == "x" else "x"] > 1
    inside = vp.sel({along: slice(0, 400)}).transpose(..., along)
    expected = SPEEDS[(inside[along].values // 100).astype(int)]
    np.testing.assert_allclose(inside, np.broadcast_to(expected, inside.shape), 1e-6)
    np.testing.assert_allclose(vp.isel({along: [0, -1]}), 3000, 1e-6)


@pytest.mark.parametrize(("along", "step"), [("x", 25), ("x", 5), ("y", 25)])
def test_simulator_cells(save, along, step):
    data, grid = config(spacing=[step, step, 5], margin=50), slab(save, along, 1)
    assert_extruded(p2s.convert(grid, data).vp, along)
    volume = next(check for check in p2s.check(data, input=grid).checks if check.name == "volume")
    assert volume.value == pytest.approx(1)


def test_a_model_as_wide_as_a_voxel_keeps_its_width(save):
    vp = p2s.convert(slab(save, "x", 25), config(spacing=[25, 25, 5], margin=25)).vp
    np.testing.assert_allclose(vp.isel(z=0, x=1), [3000, 2000, 3000], 1e-6)


def section(along, depths=(1005.0, 1015.0)):
    axes = {"z": list(depths), along: [50.0, 150, 250, 350]}
    return xr.Dataset({"SPEED": (tuple(axes), np.tile(SPEEDS, (2, 1)))}, axes)


@pytest.mark.parametrize("along", "xy")
def test_a_dataset_with_one_map_axis(along):
    assert_extruded(p2s.convert(section(along), config(spacing=[25, 25, 5], margin=50)).vp, along)


def test_a_section_lies_at_its_own_position():
    cube = p2s.convert(section("x").assign_coords(y=700.0), config(spacing=[25, 25, 5]))
    assert cube.y.values.tolist() == [700]


def test_bounds_that_xarray_has_decoded_move_with_a_shift():
    grid = section("x", (1005.0, 1030.0)).assign(faces=(("z", "n"), [[1000, 1010], [1010, 1050]]))
    grid.z.attrs["bounds"] = "faces"
    data = config(spacing=[100, 100, 10]) | {"input": {"grid": {"shift": [0, 0, 500]}}}
    cube = p2s.convert(xr.decode_cf(grid, decode_coords="all"), data)
    np.testing.assert_allclose(cube.z, [1505, 1515, 1525, 1535, 1545])


def test_depths_in_kilometres_are_asked_about():
    with pytest.raises(p2s.InputError, match=r"only 0\.02 m thick.*km"):
        p2s.convert(section("x", (1.005, 1.015)), config(spacing=[25, 25, 5]))
