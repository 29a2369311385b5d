from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from petro2seis._base.flags import Flag
from petro2seis.models._layering import VISCOELASTIC
from tests.cube.models import NAMES, backus, distinct_cells, make_cube, regular_grid

GOLDEN = Path(__file__).parent.parent / "golden"
DIMS = ("z", "y", "x")


def one_voxel(thicknesses, rocks, upscaling="backus"):
    edges = np.cumsum([0.0, *thicknesses])
    grid = regular_grid((edges[1:] + edges[:-1]) / 2, [0], [0])
    grid = grid.assign_coords(thickness=("z", thicknesses))
    cells = distinct_cells((len(rocks), 1, 1), DIMS)
    for name, values in zip(NAMES, np.transpose(rocks), strict=True):
        cells[name][:, 0, 0] = values
    return make_cube(grid, cells, spacing=[1, 1, edges[-1]], upscaling=upscaling).squeeze()


def golden_rows(name):
    for row in pd.read_csv(GOLDEN / f"upscale_{name}.csv", comment="#").to_numpy():
        yield row[:2], row[2:12].reshape(5, 2).T, row[12:]


@pytest.mark.parametrize("upscaling", ["backus", "time_average"])
def test_a_voxel_matches_the_reference_table(upscaling):
    for thicknesses, rocks, expected in golden_rows(upscaling):
        with np.errstate(divide="ignore"):
            rocks[:, 3:] = 1 / rocks[:, 3:]
        voxel = one_voxel(thicknesses, rocks, upscaling)
        found = [voxel.vp, voxel.vs, voxel.rho, 1 / voxel.qp, 1 / voxel.qs]
        expected[3:] = np.maximum(expected[3:], 1e-3)
        if voxel.flags & Flag.q_limited:
            expected[4] = expected[3] / (4 / 3 * (expected[1] / expected[0]) ** 2)
        np.testing.assert_allclose(found, expected, rtol=1e-10)


def test_the_pair_kernel_matches_the_reference_table():
    for thicknesses, rocks, expected in golden_rows("backus"):
        if np.isfinite(rocks).all():
            share = thicknesses[0] / thicknesses.sum()
            with np.errstate(divide="ignore"):  # the table holds 1/Q
                rocks[:, 3:] = 1 / rocks[:, 3:]
                vp, vs, rho, qp, qs = VISCOELASTIC.backus_pair(share, *map(tuple, rocks))
            np.testing.assert_allclose([vp, vs, rho, 1 / qp, 1 / qs], expected, rtol=1e-10)


def test_averaging_never_makes_a_rock_that_gains_energy_in_compression():
    lossy = (3000, 800, 2200, 100, 4 / 3 * (800 / 3000) ** 2 * 100)
    rocks = [lossy, (3000, 1900, 2200, 1000, 1000)]
    vp, vs, _, qp, qs = backus([(1, rock) for rock in rocks])
    assert qs < 0.8 * 4 / 3 * (vs / vp) ** 2 * qp
    voxel = one_voxel([1, 1], rocks)
    np.testing.assert_allclose([voxel.qp, voxel.qs], [qp, 4 / 3 * (vs / vp) ** 2 * qp])
    assert voxel.flags == Flag.q_limited


ROCK = st.tuples(
    st.floats(1500, 6000), st.floats(0.1, 0.65), st.floats(1500, 3000), st.floats(5, 1000)
).map(lambda r: (r[0], r[0] * r[1], r[2], r[3], r[3]))


@given(st.lists(st.tuples(st.floats(0.01, 10), ROCK), min_size=1, max_size=5))
def test_time_average_keeps_travel_time_and_loss_and_backus_stays_physical(layers):
    thicknesses, rocks = (np.array(each) for each in zip(*layers, strict=True))
    ray, thin = (one_voxel(thicknesses, rocks, name) for name in ("time_average", "backus"))
    times = thicknesses / rocks[:, 0]
    np.testing.assert_allclose(thicknesses.sum() / ray.vp, times.sum())
    np.testing.assert_allclose(times.sum() / ray.qp, (times / rocks[:, 3]).sum())
    assert rocks[:, 3].min() * (1 - 1e-9) <= thin.qp <= rocks[:, 3].max() * (1 + 1e-9)
    assert thin.vs < thin.vp * 0.65 * 1.01
    assert thin.qs >= 4 / 3 * (thin.vs / thin.vp) ** 2 * thin.qp * (1 - 1e-9)
