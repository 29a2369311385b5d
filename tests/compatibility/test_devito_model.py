"""A stored cube still gives a Devito model that has all that is pinned for it."""

import re

import pytest

import petro2seis as p2s
from tests.compatibility.pin import pinned
from tests.compatibility.running import STORED


@pytest.mark.parametrize("cube", sorted(STORED.glob("*/cube.nc")), ids=lambda p: p.parent.name)
def test_a_stored_cube_gives_the_pinned_model(cube):
    pytest.importorskip("devito")
    model = p2s.to_devito(cube, date="last", scenario="base", line="y=60", space_order=2, nbl=4)
    matches = (re.fullmatch(r"python to_devito\(\)\.(\w+)", entry) for entry in pinned())
    promised = {match[1] for match in matches if match}
    assert {name for name in dir(model) if not name.startswith("_")} == promised
    assert (model.axes, model.frequency) == ("xz", 25)
    assert model.origin == pytest.approx((2.015625, 1985))
    assert model.grid.shape == (5 + 2 * 4, 8 + 2 * 4)
