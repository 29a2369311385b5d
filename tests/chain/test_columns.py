"""Models that need whole columns."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.chain.rocks import converted, random_grid

WEIGHT = {"input.variables.confining_pressure": {"model": "column_weight", "top_stress": 70}}
BOTH = WEIGHT | {
    "facies.sand.qp": {"model": "dvorkin_mavko_background", "window": 10},
    "output.variables": ["vp", "rho", "qp", "confining_pressure"],
}


def test_the_overburden_is_the_weight_of_the_baseline():
    result = converted(random_grid(2), BOTH)
    load = 9.80665e-6 * 3 * result.rho[0].astype(float)
    for date in (0, 1):
        np.testing.assert_allclose(
            result.confining_pressure[date], 70 + load.cumsum("z") - load / 2, rtol=1e-7
        )
    assert (result.qp < 1000).any()


@pytest.mark.parametrize("chunks", [{"z": 1}, {"z": 3, "x": 2, "time": 1}])
def test_chunks_and_direction_change_nothing(chunks):
    grid = random_grid(3)
    upside_down = grid.isel(z=slice(None, None, -1)).chunk(chunks)
    xr.testing.assert_equal(converted(upside_down, BOTH).sortby("z"), converted(grid, BOTH))


def test_a_gap_needs_a_fill_density():
    grid = random_grid(4)
    grid.porosity[0] = np.nan
    with pytest.raises(p2s.InputError, match="fill_density"):
        converted(grid, BOTH)
    result = converted(grid, BOTH | {"input.variables.confining_pressure.fill_density": 2000})
    expected = 70 + 9.80665e-6 * 3 * (2000 + result.rho[0, 1] / 2)
    np.testing.assert_allclose(result.confining_pressure[0, 1], expected, rtol=1e-6)


def test_refusals():
    with pytest.raises(p2s.InputError, match="count twice"):
        converted(
            random_grid(0),
            WEIGHT | {"input.variables.confining_pressure.top_stress": "0.03 * depth"},
        )
    with pytest.raises(p2s.InputError, match="works down the columns"):
        converted(random_grid(0).isel(z=0, drop=True), WEIGHT)


def test_simulator_cells_from_the_bottom_up_are_refused():
    grid = random_grid(0).drop_vars(["x", "y", "z"]).rename(z="k", y="j", x="i")
    depth = (2000 - 3.0 * xr.DataArray(np.arange(4), dims="k")).broadcast_like(grid.clay)
    with pytest.raises(p2s.InputError, match="go up"):
        converted(grid.assign_coords(z=depth), WEIGHT)


def flat_list(columns):
    """Five layers of 2 m in each of columns x columns, layer after layer."""
    k, j, i = np.indices((5, columns, columns)).reshape(3, -1)
    positions = {"x": 50.0 * i, "y": 50.0 * j, "depth": 1001.0 + 2 * k}
    return xr.Dataset(
        {"thickness": ("cell", np.full(k.size, 2.0), {"units": "m"})},
        {name: ("cell", values, {"units": "m"}) for name, values in positions.items()},
    )


def down_a_list(cells, output):
    overburden = {"model": "column_weight", "top_stress": 20}
    rock = {"elastic": {"model": "constant", "vp": 4000, "vs": 1500}, "density": 2300}
    config = {
        "input": {"variables": {"confining_pressure": overburden}},
        "facies": {"rock": rock},
        "output": {"variables": [output]},
    }
    return p2s.convert(cells, config)[output]


@pytest.mark.parametrize("output", ["confining_pressure", "twt"])
def test_a_list_of_cells_is_not_one_column(output):
    cells = flat_list(10)
    for variant in (cells, cells.reset_coords(["x", "y"]), cells.drop_vars(["x", "y"])):
        with pytest.raises(p2s.InputError, match=r"columns.* a list of cells"):
            down_a_list(variant, output)


def test_the_cells_of_one_column_are_a_well():
    well, below_top = flat_list(1), np.array([1, 3, 5, 7, 9])
    overburden = 20 + 2300 * 9.80665e-6 * below_top
    np.testing.assert_allclose(down_a_list(well, "confining_pressure"), overburden, rtol=1e-6)
    np.testing.assert_allclose(down_a_list(well, "twt"), [1, 2, 3, 4, 5], rtol=1e-6)
