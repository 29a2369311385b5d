"""A solver sees the delay that `time_shift` states."""

import numpy as np
import pytest

import petro2seis as p2s
from tests.cube.test_strain import convert, field, settings
from tests.devito.cubes import PEAK, ricker


def test_the_reflection_from_the_reservoirs_top_is_delayed_by_the_time_shift():
    config = settings(["vp", "vs", "rho", "time_shift"], spacing=[10, 10, 10], depth=[0, 900])
    config["cube"]["background"] = [{"facies": "shale"}]
    config["frequency"] = 25
    grid = field(-25, rows=1, width=5.0)
    # One thick, level bed, so that the reflection from its top stands alone.
    k, side, *_ = np.indices(grid.corner_depth.shape)
    grid["corner_depth"] = grid.corner_depth.copy(data=500.0 + 100 * (k + side))
    cube = convert(grid, config)

    def reflection(date):
        model = p2s.to_devito(cube.isel(time=date), nbl=25)
        shot = model.shot((295, 15), [(295, 25)], 540, wavelet=ricker)
        arrival = PEAK + (485 + 475) / 2.4
        return shot.pressure[:, 0].interp(time=arrival + np.arange(-30, 30, 0.005), method="cubic")

    before, after = (float(abs(reflection(date)).idxmax("time")) for date in (0, 1))
    shift = cube.time_shift.isel(time=1, y=0).sel(x=295)
    expected = float(shift.sel(z=495) - shift.sel(z=15))
    assert expected > 0.3
    assert after - before == pytest.approx(expected, 0.1)
