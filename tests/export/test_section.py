"""Sections between two map points."""

import numpy as np
import pytest

import petro2seis as p2s
from petro2seis._export.averaging import Shares
from petro2seis._export.section import as_line
from tests.export.cubes import NAMES, NX, NY, NZ, cube, on_map, value

close = np.testing.assert_allclose


def between(start, end, rotation=0, step=4.0):
    ends = (*on_map(*start, rotation, step, step), *on_map(*end, rotation, step, step))
    return ",".join(f"{number:.9f}" for number in ends)


@pytest.mark.parametrize("rotation", [0, 30, 270])
@pytest.mark.parametrize(
    "columns", [[(i, 1) for i in range(NX)], [(3, j) for j in reversed(range(NY))]]
)
def test_a_line_along_a_row_gives_that_row(export, rotation, columns):
    line = between(columns[0], columns[-1], rotation)
    folder, outcome = export(cube(4.0, 4.0, rotation=rotation), "rsf", "--line", line)
    for name in NAMES:
        expected = [value(name, i, j, k) for i, j in columns for k in range(NZ)]
        np.testing.assert_array_equal(np.fromfile(folder / f"{name}.rsf@", "<f4"), expected)
    for end in (columns[0], columns[-1]):
        assert "east {:.2f} m north {:.2f} m".format(*on_map(*end, rotation, 4, 4)) in outcome.out
    assert not outcome.err


@pytest.mark.parametrize("upscaling", ["backus", "time_average"])
def test_a_node_between_two_voxels_is_their_average(upscaling):
    ds = cube(4.0, 4.0).assign_attrs(upscaling=upscaling)
    for name, pair in {"vp": (2000, 4000), "rho": (2000, 2500), "qp": (50, 500)}.items():
        ds[name][..., :2], ds[name][..., 2:] = pair
    ds["flags"][..., 1], ds["flags"][..., 2] = 1, 4
    ds = ds.assign(ai=ds.vp * ds.rho, porosity=ds.vp / 1e4)
    node = as_line(ds, between((0.5, 0), (3.5, 0))).isel(x=1, y=0, z=0)
    compliances = np.array([1 / (2000 * 2000**2), 1 / (2500 * 4000**2)])
    shares, vp = compliances, (2250 * compliances.mean()) ** -0.5
    if upscaling == "time_average":
        shares, vp = [1 / 2000, 1 / 4000], 8000 / 3
    close(node.vp, vp, 1e-4)
    close(1 / node.qp, np.average([1 / 50, 1 / 500], weights=shares), 1e-3)
    close([node.rho, node.ai, node.porosity, node["flags"]], [2250, 2250 * vp, 0.3, 5], 1e-4)


def test_water_is_never_mixed_with_rock():
    ds = cube(4.0, 4.0)
    k, j, i = np.indices(ds.vp.shape)
    for name, water, rock in zip(NAMES, (1480, 0, 1025, 1e3, 1e3), (2400, 900, 2100, 60, 40)):  # noqa: B905
        ds[name][:] = np.where(k <= (i + j) // 2, water, rock)
    section = as_line(ds.chunk(x=2), between((0, 0.2), (4, 2.9)))
    rocks = np.unique(section[list(NAMES)].to_dataarray().values.reshape(5, -1), axis=1)
    assert rocks.T.tolist() == [[1480, 0, 1025, 1e3, 1e3], [2400, 900, 2100, 60, 40]]


def test_shares_keep_the_integral():
    random = np.random.default_rng(0)
    for _ in range(50):
        faces = np.concatenate([[0], np.sort(random.uniform(0, 12, 9)), [12]])
        values, step = random.random(10), 12 / random.integers(1, 30)
        shares = Shares.of(faces, np.arange(step / 2, 12, step), step)
        close(step * (values[shares.voxels] * shares.weights).sum(), values @ np.diff(faces), 1e-5)


def test_a_square_grid_takes_the_step_of_depth(tmp_path):
    ends = [*on_map(0, 0, 0), *on_map(4, 1.5, 0)]  # 50 m
    lines = "".join(p2s.export(cube(), "sofi2d", tmp_path, line=ends).parameters)
    assert '"NX" : "13"' in lines and '"DH" : "4"' in lines


def test_a_line_that_leaves_or_misses_the_cube(export):
    ds = cube(4.0, 4.0)
    _, outcome = export(ds, "specfem2d", "--line", between((-3, 1), (9, 1)))
    assert "from 12 to 28 m along it" in outcome.err
    assert "corners (454998, 7318998)" in export(ds, "rsf", "--line", "0,0,9,9", status=2)[1].err


def test_a_hole_stays_a_hole():
    ds = cube(4.0, 4.0)
    ds["vs"][3, 0, 2] = np.nan
    section = as_line(ds, between((0.5, 0), (3.5, 0)))
    assert np.argwhere(section.vs.isnull().values[:, 0]).tolist() == [[3, 1], [3, 2]]
