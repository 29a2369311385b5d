import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from petro2seis import InputError, InputWarning, convert, open_grid
from petro2seis._grid.axes import vertical_axis
from petro2seis._grid.regular import CubeGeometry, horizontal_coordinates
from tests.readers.samples import write_case

SHIFT = {"shift": [1000, -200, 500]}


@pytest.fixture
def case(tmp_path):
    rock = {"PORO": [0.2, 0.3], "DEPTH": [2002.0, 2006.0]}
    return write_case(tmp_path / "A", np.ones((2, 1, 1), bool), rock, {}, units=2)


def cube(**z_attrs):
    coords = {"z": ("z", [-100.0, -200.0], z_attrs), "y": [0.0, 10.0], "x": [0.0, 10.0]}
    return xr.Dataset({"porosity": (("z", "y", "x"), np.full((2, 2, 2), 0.2))}, coords)


def test_a_simulator_grid_moves_whole(case):
    grid = open_grid(case, grid=SHIFT).compute()
    assert [grid[name][0].item() for name in "xyz"] == approx([1015.24, -192.38, 1110.2096])
    assert grid.DEPTH[0].item() == approx(2002 + 500 / 0.3048)
    assert grid.corner_depth.min() == approx(1109.6)
    assert grid.pillars[0, 0, 0].values == approx([1000, -200, 1109.6])
    assert grid.thickness[0].item() == approx(1.2192)
    assert set(grid.coords) == set(open_grid(case).coords)


def test_elevations_keep_their_sense_and_unit(tmp_path):
    cube(units="ft").to_netcdf(tmp_path / "a.nc")
    grid = open_grid(tmp_path / "a.nc", grid={"shift": [0, 0, "-1000 ft"]})
    assert vertical_axis(grid).depth.values == approx([-900 * 0.3048, -800 * 0.3048])


def test_a_rotated_cube_moves_on_the_map():
    grid = open_grid(horizontal_coordinates(cube(), (50, 60), (10, 10), 30), grid=SHIFT)
    assert CubeGeometry.from_dataset(grid).origin == approx((1050, -140, 600))
    assert (grid.easting[0, 0].item(), grid.northing[0, 0].item()) == approx((1050, -140))


def test_a_table_moves_only_along_what_it_has():
    log = pd.DataFrame({"depth": [10.0, 20.0], "porosity": 0.2})
    assert open_grid(log, grid={"shift": [0, 0, 5]}).depth.values.tolist() == [15, 25]
    with pytest.raises(InputError, match="no x positions"):
        open_grid(log, grid=SHIFT)


@pytest.mark.parametrize("opened_with", [{}, SHIFT, {"shift": [0, 0, 7]}])
def test_convert_moves_a_dataset_once(opened_with):
    rock = {"elastic": {"model": "constant", "vp": "2000 + depth", "vs": 1000}, "density": 2300}
    config = {"input": {"grid": SHIFT}, "facies": {"rock": rock}, "output": {"variables": ["vp"]}}
    result = convert(open_grid(cube(), grid=opened_with), config)
    assert result.vp[:, 0, 0].values.tolist() == [2600, 2700]
    assert result.x.values.tolist() == [1000, 1010]


@pytest.mark.parametrize(
    ("options", "key"),
    [
        ({"grid": {"origin": [0, 0, 2000]}}, "grid.origin"),
        ({"grid": {"spacing": [1, 1, 1]}}, "grid.spacing"),
        ({"grid": {"shape": [5, 5, 5]}}, "grid.shape"),
        ({"grid": {"z": "up"}}, "grid.z"),
        ({"grid": {"length_unit": "cm"}}, "grid.length_unit"),
        ({"decimal": ","}, "decimal"),
        ({"segy": {"inline_byte": 9}}, "segy"),
    ],
)
def test_an_option_with_no_effect_is_reported(case, options, key):
    stated = cube(units="m", positive="down").drop_vars(["x", "y"])
    for source in (case, stated):
        with pytest.warns(InputWarning, match=f"input.{key} (has no effect|is not used)"):
            open_grid(source, **options)


def test_options_that_act_or_agree_are_not_reported(case):
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        open_grid(case, grid={"z": "down", "length_unit": "ft", "shape": [1, 1, 2]})
        open_grid(cube(), grid={"z": "up", "length_unit": "ft"})
