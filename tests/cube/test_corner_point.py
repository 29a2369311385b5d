import json
from functools import cache

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from petro2seis._base.errors import InputError
from petro2seis._base.flags import Flag
from petro2seis._cube.intervals import Tile
from petro2seis._cube.sources.corner_point import CornerPoint
from petro2seis._cube.volume import volume_ratio
from petro2seis._grid.regular import CubeGeometry
from petro2seis._readers.open import open_grid
from tests.cube.models import (
    NAMES,
    ROCKS,
    SHALE,
    Faulted,
    backus,
    corner_point_grid,
    distinct_cells,
    make_cube,
    make_plan,
    uniform_cells,
)

CELLS = distinct_cells(Faulted.shape)
SHAPE, SPACING, ROTATION = (13, 15, 11), (23.0, 27.0, 4.0), -10.0
ORIGIN = (455_901.0, 7_320_881.0, 993.5)
STATED = {"origin": ORIGIN, "shape": SHAPE, "spacing": SPACING, "rotation": ROTATION}


@cache
def expected_cube(handedness, columns, with_background):
    model, turn = Faulted(handedness), np.exp(1j * np.radians(ROTATION))
    rocks = CELLS[list(NAMES)].to_array().values
    expected = np.empty((5, *SHAPE[::-1]))
    for j, i in np.ndindex(SHAPE[1], SHAPE[0]):
        crossings = []
        for a, b in np.ndindex(columns):
            x, y = i - 0.5 + (a + 0.5) / columns[0], j - 0.5 + (b + 0.5) / columns[1]
            at = complex(*ORIGIN[:2]) + turn * complex(x * SPACING[0], y * SPACING[1])
            crossings += model.crossings(at.real, at.imag)
        for k in range(SHAPE[2]):
            z = ORIGIN[2] + 4 * k
            layers = [(min(b, z + 2) - max(t, z - 2), rocks[:, *cell]) for t, b, cell in crossings]
            layers = [layer for layer in layers if layer[0] > 0]
            rest = 4 * columns[0] * columns[1] - sum(thickness for thickness, _ in layers)
            expected[:, k, j, i] = backus(layers + [(rest, ROCKS["shale"])] * with_background)
    return expected


@pytest.mark.parametrize("chunk_cells", [10**6, 500, 60])
@pytest.mark.parametrize(
    ("handedness", "columns", "background"),
    [(1, (1, 1), SHALE), (-1, (1, 1), []), (1, (2, 3), SHALE)],
)
def test_every_voxel_is_the_backus_average(handedness, columns, background, chunk_cells):
    cells = CELLS.chunk(k=3, j=2, i=2) if chunk_cells == 500 else CELLS
    keys = STATED | {"background": background, "columns": columns}
    cube = make_cube(Faulted(handedness).grid(), cells, chunk_cells, **keys)
    expected = expected_cube(handedness, columns, bool(background))
    assert len(np.unique(expected[0].round(3))) > 100
    np.testing.assert_allclose(cube[list(NAMES)].to_array(), expected, rtol=1e-7)


@given(st.integers(30, 3000), st.sampled_from(["background", "nearest"]))
def test_chunking_changes_no_bit(chunk_cells, holes):
    cells = CELLS.assign(facies=CELLS.qp // 30, porosity=1 / CELLS.qp)
    keys = {"spacing": [60, 45, 3], "rotation": 70, "background": SHALE, "holes": holes}
    whole, cut = (make_cube(Faulted().grid(), cells, n, **keys) for n in (10**6, chunk_cells))
    xr.testing.assert_identical(whole, cut)


@pytest.mark.parametrize("placeholder", [0.0, np.nan, 1e20])
def test_a_placeholder_depth_in_an_inactive_cell_changes_nothing(placeholder):
    grid = Faulted().grid()
    usual = make_cube(grid, CELLS, spacing=SPACING, rotation="auto", background=SHALE)
    for k, j, i in np.argwhere(~grid.active.values):
        grid.corner_depth[k, :, j, :, i, :] = placeholder
    cube = make_cube(grid, CELLS, spacing=SPACING, rotation="auto", background=SHALE)
    xr.testing.assert_identical(cube, usual)


@pytest.mark.parametrize("upscaling", ["backus", "time_average"])
def test_a_uniform_reservoir_in_an_equal_background_is_constant(upscaling):
    cells = uniform_cells(Faulted.shape, ROCKS["shale"])
    cube = make_cube(Faulted().grid(), cells, **STATED, background=SHALE, upscaling=upscaling)
    for name, value in zip(NAMES, ROCKS["shale"], strict=True):
        assert np.unique(cube[name].astype(np.float32)) == [value]


@given(st.integers(0, 10**6))
def test_a_point_made_inside_a_twisted_cell_is_found_in_it(seed):
    random = np.random.default_rng(seed)
    pillars = np.empty((4, 4, 2, 3))
    pillars[..., :2] = 50.0 * np.moveaxis(np.mgrid[:4, :4][::-1], 0, -1)[:, :, None]
    pillars[..., :2] += random.uniform(-11, 11, (4, 4, 2, 2))
    pillars[..., 2] = [1990, 2070]
    surfaces = 2000 + np.cumsum(random.uniform(0, 14, (4, 3, 2, 3, 2)), axis=0)
    depths = np.stack([surfaces[:-1], surfaces[1:]], axis=1)
    source = CornerPoint(corner_point_grid(pillars, depths, np.ones((3, 3, 3), bool)))
    for _ in range(20):
        (k, j, i), (u, v, w) = random.integers(3, size=3), random.uniform(0.01, 0.99, 3)
        weights = np.outer([1 - v, v], [1 - u, u])
        z = np.einsum("s,sab,ab", [1 - w, w], depths[k, :, j, :, i], weights)
        ends = np.einsum("abex,ab->ex", pillars[j : j + 2, i : i + 2], weights)
        x, y, _ = ends[0] + (ends[1] - ends[0]) * (z - 1990) / 80
        found = source.intersect(
            CubeGeometry((x, y, z), (1, 1, 1), (1, 1, 1)), Tile(range(1), range(1))
        )
        stack, layer = divmod(found.cells[(found.tops <= z) & (z < found.bases)].item(), 3)
        assert (layer, *found.selection[stack]) == (k, j, i)


def box(tops, bases, width=10.0):
    """A row of stacks between vertical pillars; `tops` and `bases` are (k, i)."""
    nk, ni = np.shape(tops)
    pillars = np.zeros((2, ni + 1, 2, 3))
    pillars[..., 0], pillars[1, ..., 1] = width * np.arange(ni + 1)[:, None], width
    depths = np.stack([tops, bases], axis=1)[:, :, None, None, :, None] + np.zeros((1, 2, 1, 2))
    return corner_point_grid(pillars, depths, np.ones((nk, 1, ni), bool))


def test_lines_on_faces_and_pillars_meet_exactly_one_cell():
    grid, cells = box([[0, 0, 0]], [[4, 4, 4]]), distinct_cells((1, 1, 3))
    cube = make_cube(grid, cells, origin=[0, 0, 2], shape=[4, 2, 1], spacing=[10, 10, 4])
    np.testing.assert_allclose(cube.vp[0, 0, :3], cells.vp[0, 0])
    assert cube.vp.count() == 3


def test_overlapping_cells_count_once_and_inverted_ones_not_at_all():
    grid, cells = box([[0], [2], [4]], [[3], [4], [1]]), distinct_cells((3, 1, 1))
    cube = make_cube(grid, cells, spacing=[10, 10, 4])
    np.testing.assert_allclose(cube.rho.item(), np.average(cells.rho[:2, 0, 0], weights=[3, 1]))


def test_the_gap_under_a_reverse_fault_is_not_a_hole():
    model = Faulted(throw=-40.0)
    model.active[:] = True
    keys = {"spacing": [5, 5, 2], "background": SHALE, "holes": "nearest"}
    cube = make_cube(model.grid(), CELLS, **keys)
    entries = ((cube.flags & Flag.background == 0).astype(int).diff("z") == 1).sum("z")
    assert entries.max() == 2
    assert not (cube.flags & Flag.hole_filled).any()


def test_a_dipping_interface_is_no_staircase():
    grid = box([[0], [10]], [[10], [20]], width=100)
    grid.corner_depth[0, 1, ..., 1] = grid.corner_depth[1, 0, ..., 1] = 13
    cells = distinct_cells((2, 1, 1))
    cube = make_cube(grid, cells, spacing=[5, 100, 10])
    upper, lower = cells.rho.values.ravel()
    np.testing.assert_allclose(cube.rho[1, 0], lower + (upper - lower) * 0.003 * cube.x)


@pytest.mark.parametrize("case", ["norne/NORNE_ATW2013.EGRID", "reek_egrid/REEK.EGRID"])
@pytest.mark.parametrize(("spacing", "rotation"), [([50, 50, 8], 0), ([250, 250, 25], "auto")])
def test_real_fields_keep_their_bulk_volume(data, case, spacing, rotation):
    grid = open_grid(data / case)
    volume = json.loads((data / case).with_name("facts.json").read_text())["bulk_volume_m3"]
    cells = uniform_cells(grid.active.shape, (3000, 1500, 2351, 50, 50))
    cube = make_cube(grid, cells, spacing=spacing, rotation=rotation, background=SHALE)
    assert float((cube.rho - 2350).sum()) * np.prod(spacing) == pytest.approx(volume, rel=0.003)


@pytest.mark.parametrize("spacing", [[100, 100, 10], [250, 300, 25]])
def test_the_intervals_of_a_small_cube_serve_to_check_its_volume(data, spacing):
    plan = make_plan(open_grid(data / "norne/NORNE_ATW2013.EGRID"), spacing=spacing)
    apart = volume_ratio(plan.source, plan.geometry, plan.samples)
    assert volume_ratio(plan.source, plan.geometry, plan.samples, own=[]) == 0  # so they are used
    assert plan.volume_ratio == pytest.approx(apart, rel=1e-9)
    assert apart == pytest.approx(1, abs=0.01)


def test_a_box_of_cells_in_feet_comes_back_cell_for_cell(data):
    grid = open_grid(data / "spe1_rotated" / "SPE1_ROT.EGRID")
    cells = distinct_cells((3, 10, 10))
    cube = make_cube(grid, cells, spacing=["1000 ft", "1000 ft", "10 ft"], rotation="auto")
    layers = np.repeat(cells.vp.values, [2, 3, 5], axis=0)  # 20, 30 and 50 ft thick
    np.testing.assert_allclose(cube.vp, layers)


def test_broken_geometry_is_refused():
    grid = Faulted().grid()
    with pytest.raises(InputError, match="slice i_pillar"):
        make_plan(grid.isel(i=slice(2)), spacing=SPACING)
    grid.corner_depth[2, 0, 1, 0, 3, 0] = np.nan
    with pytest.raises(InputError, match="I=4, J=2 have a corner"):
        make_plan(grid, spacing=SPACING)
    with pytest.raises(InputError, match="no active cell"):
        make_plan(grid.assign_coords(active=grid.active & False), spacing=SPACING)
