"""A scenario is a list of steps, and every state of the reservoir passes through those on cubes."""

import numpy as np
import pytest

from petro2seis._results.scenario import Scenario
from tests.chain.rocks import converted, random_grid, row

CUBE = {
    "cube.spacing": [10, 10, 6],
    "uncertainty": {"porosity": 0.001},
    "output.variables": ["vp", "ai", "twt", "d_vp", "std_vp"],
}


@pytest.mark.filterwarnings("ignore:twt is unknown", "ignore:.*no published standard error")
def test_one_more_step_on_the_cube_reaches_every_output(monkeypatch):
    grid = random_grid(5)
    plain = converted(grid, CUBE)
    steps = Scenario._state_steps

    def double_vp(state):
        return state.assign(vp=2 * state.vp)

    monkeypatch.setattr(Scenario, "_state_steps", lambda *given: [*steps(*given), double_vp])
    doubled = converted(grid, CUBE)
    for name, factor in {"vp": 2, "ai": 2, "twt": 0.5, "d_vp": 2, "std_vp": 2}.items():
        assert np.nanmax(abs(plain[name])) > 0
        np.testing.assert_allclose(doubled[name], factor * plain[name], rtol=1e-6)


def test_an_output_takes_the_place_of_a_coordinate_of_its_name():
    result = converted(
        row(2).assign_coords(ai=("n", [1, 2])), output__variables=["ai", "vp", "rho"]
    )
    assert "ai" in result.data_vars
    assert result.ai.values == pytest.approx((result.vp * result.rho).values, rel=1e-6)
