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
