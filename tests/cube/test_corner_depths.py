"""Corner depths that neighbours share are held once, and none of an active cell changes."""

import dask.array as da
import numpy as np
import pytest

from petro2seis._cube.sources import corner_depths
from petro2seis._cube.sources.corner_depths import share_edges

SHAPE = NZ, NY, NX = 5, 3, 4


def unfaulted(rng):
    nodes = rng.uniform(1000, 2000, (NZ, 2, NY + 1, NX + 1))
    rows, columns = (np.add.outer(np.arange(n), [0, 1]) for n in (NY, NX))
    return nodes[:, :, rows][..., columns]


@pytest.mark.parametrize("moved", [0.02, 1])
@pytest.mark.parametrize("is_lazy", [False, True])
def test_active_cells_keep_their_depths(monkeypatch, moved, is_lazy):
    monkeypatch.setattr(corner_depths, "_CELLS_AT_ONCE", 2 * NY * NX)
    rng = np.random.default_rng(0)
    depths, active = unfaulted(rng), rng.random(SHAPE) > 0.2
    depths += rng.random(depths.shape) * (rng.random(depths.shape) < moved)
    depths = np.where(active[:, None, :, None, :, None], depths, np.nan)
    shared = share_edges(da.from_array(depths, 3) if is_lazy else depths, active)
    for k, j, i in np.argwhere(active):
        own = shared.of_stacks(np.array([[j, i]]))[0, :, k]
        np.testing.assert_array_equal(own.T, depths[k, :, j, :, i].reshape(2, 4))


def test_only_a_fault_adds_edges():
    depths, active = unfaulted(np.random.default_rng(0)), np.ones(SHAPE, bool)
    pillars = (NY + 1) * (NX + 1)
    assert len(share_edges(depths, active).edges) == pillars
    depths[..., 2:, :] += 30
    assert len(share_edges(depths, active).edges) == pillars + 2 * NY
