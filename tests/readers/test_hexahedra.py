"""Cells with eight free corners become a corner-point grid, or else a mesh."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._readers.hexahedra import hexahedral_grid

SHAPE = (3, 2, 4)
VALUES = np.arange(48.0).reshape(2, *SHAPE)


def faulted_corners():
    """Slanted pillars at map coordinates, with a throw of 7 m after the second column."""
    k, j, i, k_side, j_side, i_side = np.indices((*SHAPE, 2, 2, 2))
    z = 2000 + 5.0 * (k + k_side) + 7 * (i >= 2)
    x = 450_000 + 100.0 * (i + i_side) + 0.3 * (z - 2000)
    return np.stack([x, 7e6 + 50.0 * (j + j_side), z], axis=-1)


def grid_of(corners, active):
    state = xr.Variable(("time", "k", "j", "i"), np.where(active, VALUES, np.nan), {"units": "bar"})
    variables = {"P": state.chunk({"time": 1}), "PORO": state[0]}
    grid = hexahedral_grid(variables, corners, active, Path("model"), (1, *SHAPE[1:]))
    return pickle.loads(pickle.dumps(grid))


def test_corners_on_straight_pillars_give_a_corner_point_grid():
    corners, active = faulted_corners(), np.ones(SHAPE, bool)
    active[:, 0, 0] = active[1, 1, 2] = False
    corners[:, 0, 0] = np.nan
    corners[1, 1, 2, ..., 0] += 30  # an inactive cell has no say
    grid = grid_of(corners, active)
    assert grid["P"].dims == ("time", "k", "j", "i")
    centres = np.stack([grid[axis].values for axis in "xyz"], axis=-1)
    np.testing.assert_allclose(centres[active], corners.mean(axis=(3, 4, 5))[active], atol=1e-6)
    np.testing.assert_allclose(grid["thickness"].values[active], 5)
    assert np.isfinite(centres).all()


def test_a_bent_pillar_gives_a_mesh_of_the_active_cells():
    corners, active = faulted_corners(), np.ones(SHAPE, bool)
    corners[..., 0] += 0.1 * (corners[..., 2] - 2000) ** 2
    active[1] = active[0, 0, 1] = False
    grid = grid_of(corners, active)
    assert grid["P"].dims == ("time", "cell")
    assert grid["P"].attrs == {"units": "bar"}
    assert grid["P"].chunks == ((1, 1), (7, 8))
    np.testing.assert_array_equal(grid["P"], VALUES[:, active])
    np.testing.assert_array_equal(grid["PORO"], VALUES[0, active])
    np.testing.assert_array_equal(np.transpose([grid[n] for n in "kji"]), np.argwhere(active) + 1)
    first = grid["nodes"].values[grid["cell_nodes"].values[0]]
    np.testing.assert_array_equal(
        first[:4, :2] - first[0, :2], [[0, 0], [100, 0], [100, 50], [0, 50]]
    )
    np.testing.assert_array_equal(first[:, 2], [2000] * 4 + [2005] * 4)


def test_an_active_cell_needs_its_corners():
    corners = faulted_corners()
    corners[2, 1, 3, 0, 0, 0, 2] = np.inf
    with pytest.raises(InputError, match="corners of 1 active cell"):
        grid_of(corners, np.ones(SHAPE, bool))
