"""The driver's short cuts, which must never show in a result."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from petro2seis._base.flags import FLAG_TYPE
from petro2seis._engine import graph
from petro2seis._engine.loops import BLOCK
from petro2seis._engine.program import Check, Program

SIZE = 3 * BLOCK + 70
ODD = st.sampled_from([-3.0, -0.5, 0.0625, 0.9375, 1.5, 3.0, np.inf, np.nan])
PLACES = st.integers(0, SIZE - 1) | st.sampled_from([0, BLOCK - 1, BLOCK, SIZE - 1])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("listed", [False, True])
@settings(max_examples=60, deadline=None, derandomize=True)
@given(odd=st.dictionaries(PLACES, ODD, max_size=4))
def test_a_few_odd_cells_among_ordinary_blocks(dtype, listed, odd):
    """Clips are skipped and float64 is read in place, block by block."""
    x = np.random.default_rng(0).uniform(0.2, 0.8, SIZE).astype(dtype)
    x[list(odd)] = list(odd.values())
    before = x.copy()
    raw = graph.source("x")
    held = graph.clip(raw, 0.0, 1.0)
    floored = graph.maximum(held, 0.125)
    checks = [Check(raw, -1, 2, flag=1, masks=True, required=True), Check(held, 0, 0.875, flag=2)]
    program = Program({"y": floored + floored, "held": held}, checks, [floored])
    cells = np.arange(0, SIZE, 2 if listed else 1)
    outputs, flags = {"y": np.empty(SIZE), "held": np.empty(SIZE)}, np.full(SIZE, 99, FLAG_TYPE)

    found = program.run({"x": x}, outputs, flags, cells if listed else None)

    np.testing.assert_array_equal(x, before)
    x = x[cells].astype(float)
    masked, high = (x < -1) | (x > 2), x > 0.875
    expected = np.where(masked, np.nan, np.clip(x, 0, 1))
    np.testing.assert_array_equal(outputs["held"][cells], expected)
    np.testing.assert_array_equal(outputs["y"][cells], 2 * np.maximum(expected, 0.125))
    np.testing.assert_array_equal(flags[cells], masked + 2 * high)
    assert [each.cells for each in found] == [masked.sum(), high.sum(), np.isnan(x).sum(), 0]
