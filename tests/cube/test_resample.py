import pickle

import dask
import numpy as np
import pytest
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.flags import Flag
from petro2seis._cube import intervals
from petro2seis._cube.resample import resample
from petro2seis._cube.sources.corner_point import CornerPoint
from tests.cube.models import (
    NAMES,
    ROCKS,
    SHALE,
    Faulted,
    distinct_cells,
    make_cube,
    make_plan,
    recipes,
    regular_grid,
)

DIMS = ("z", "y", "x")
GRID = regular_grid(1001 + 2 * np.arange(6), 7e6 + 20 * np.arange(4), 4e5 + 10 * np.arange(8))
CELLS = distinct_cells((6, 4, 8), DIMS)
SAME = [10, 20, 2]


def assert_same_rock(cube, cells):
    np.testing.assert_allclose(cube[list(NAMES)].to_array(), cells[list(NAMES)].to_array(), 1e-12)


def test_a_regular_grid_at_its_own_spacing_is_unchanged():
    cube = make_cube(GRID, CELLS, spacing=SAME, background=SHALE)
    assert_same_rock(cube, CELLS)
    assert not cube.flags.any()
    for name in DIMS:
        np.testing.assert_array_equal(cube[name], GRID[name])


def test_axes_may_have_any_name_order_sense_and_unit():
    stored = CELLS.assign_coords(GRID.coords).isel(y=slice(None, None, -1), z=slice(None, None, -1))
    stored = stored.assign_coords(z=("z", -stored.z.values / 0.3048, {"units": "ft"}))
    stored = stored.rename(z="elevation", y="northing", x="easting").transpose().chunk(northing=3)
    cube = make_cube(stored, stored, 50, spacing=SAME)
    assert_same_rock(cube, CELLS)
    np.testing.assert_allclose(cube.z, GRID.z)


def test_wide_voxels_average_all_their_cells():
    cube = make_cube(GRID, CELLS, spacing=[40, 40, 6])
    np.testing.assert_allclose(cube.rho, CELLS.rho.coarsen(x=4, y=2, z=3).mean())


def test_cf_bounds_place_the_faces_of_uneven_cells():
    grid = regular_grid([0.5, 4.5], [0], [0]).assign(z_bounds=(("z", "n"), [[0, 1], [1, 8]]))
    grid.z.attrs["bounds"] = "z_bounds"
    cells = distinct_cells((2, 1, 1), DIMS)
    cube = make_cube(grid, cells, spacing=[1, 1, 8])
    np.testing.assert_allclose(cube.rho.item(), np.average(cells.rho[:, 0, 0], weights=[1, 7]))


def test_a_quarter_turn_of_the_cube_turns_the_values():
    cube = make_cube(GRID, CELLS, spacing=[20, 10, 2], rotation=90)
    np.testing.assert_allclose(cube.vp, np.rot90(CELLS.vp.values, 1, (1, 2)))
    assert (cube.easting[0, 0], cube.northing[0, 0]) == (GRID.x[-1], GRID.y[0])


def test_a_rotated_cube_can_be_resampled_again():
    turned = make_cube(GRID, CELLS, spacing=[20, 10, 2], rotation=90)
    cube = make_cube(turned, turned, spacing=SAME)
    assert_same_rock(cube, CELLS)
    assert "origin_x" not in cube.attrs and "easting" not in cube.coords
    np.testing.assert_array_equal(cube.x, GRID.x)


def column(**values):
    cells = CELLS.isel(y=[0], x=[0]).copy(deep=True)
    return cells.assign({name: (DIMS, np.reshape(v, (6, 1, 1))) for name, v in values.items()})


def test_codes_and_flags_are_never_interpolated():
    cells = column(
        facies=[7, 1, 7, 3, 9, 9.0],
        porosity=[0.1, 0.2, 0.6, np.nan, 0.3, 0.1],
        flags=np.array([1, 0, 4, 0, 0, 0], np.uint16),
    )
    keys = {"spacing": [1, 1, 6], "depth": [994, 1012], "background": SHALE}
    cube = make_cube(GRID.isel(y=[0], x=[0]), cells, **keys).squeeze()
    np.testing.assert_array_equal(cube.facies, [np.nan, 7, 9])
    np.testing.assert_allclose(cube.porosity, [np.nan, 0.3, 0.2])
    np.testing.assert_array_equal(cube.flags, [Flag.background, 5, 0])


@pytest.mark.parametrize(
    ("keys", "fill", "flag"),
    [
        ({"background": SHALE}, [2350, 2350], Flag.hole_filled | Flag.background),
        ({"background": SHALE, "holes": "nearest"}, [2100, 2400], Flag.hole_filled),
        ({"holes": "nearest"}, [2100, 2400], Flag.hole_filled),
        ({}, [np.nan, np.nan], 0),
    ],
)
@pytest.mark.parametrize("chunk_cells", [1, 100])
def test_holes(keys, fill, flag, chunk_cells):
    flags = np.array([0, 0, Flag.invalid, 0, 0, 0], np.uint16)
    cells = column(rho=[np.nan, 2100, np.nan, np.nan, 2400, np.nan], flags=flags)
    cube = make_cube(GRID.isel(y=[0], x=[0]), cells, chunk_cells, spacing=SAME, **keys).squeeze()
    outside, mark = (2350, Flag.background) if "background" in keys else (np.nan, 0)
    np.testing.assert_allclose(cube.rho, [outside, 2100, *fill, 2400, outside])
    np.testing.assert_array_equal(cube.flags, [mark, 0, flag | Flag.invalid, flag, 0, mark])


def test_without_q_the_average_is_elastic():
    cube = make_cube(GRID, CELLS.drop_vars(["qp", "qs"]), spacing=[10, 20, 12], background=SHALE)
    assert set(cube) == {"vp", "vs", "rho", "flags"}
    modulus = 1 / (1 / (CELLS.rho * CELLS.vp**2)).mean("z")
    np.testing.assert_allclose(cube.vp[0], np.sqrt(modulus / CELLS.rho.mean("z")))


def states(count):
    cells = distinct_cells((count, 2, *Faulted.shape), ("scenario", "time", "k", "j", "i"))
    dates = np.array(["2020-01-01", "2021-01-01"], "M8[ns]")
    return cells.assign_coords(time=dates).assign(porosity=1 / cells.qp[0, 0]).chunk(scenario=3)


@pytest.mark.parametrize("memory", [intervals.MEMORY, 0])
def test_ten_scenarios_intersect_the_geometry_once(monkeypatch, memory):
    tiles, intersect = [], CornerPoint.intersect
    monkeypatch.setattr(intervals, "MEMORY", memory)
    monkeypatch.setattr(CornerPoint, "intersect", lambda *a: tiles.append(a[2]) or intersect(*a))
    keys, cells = {"spacing": [20, 20, 4], "background": SHALE}, states(10)
    plan = make_plan(Faulted().grid(), 600, **keys)
    together = resample(cells, plan, recipes, q_max=1000, dtype=float).compute()
    for n in range(10):
        alone = resample(cells.isel(scenario=n), plan, recipes, q_max=1000, dtype=float)
        xr.testing.assert_identical(alone.compute(), together.isel(scenario=n))
    assert len(tiles) == len(set(tiles)) > 1
    assert together.vp.dims == ("scenario", "time", *DIMS)
    expected = make_cube(Faulted().grid(), cells.isel(scenario=7, time=1), **keys)
    xr.testing.assert_identical(together.isel(scenario=7, time=1), expected)


def test_a_worker_keeps_a_plan_between_graphs_and_is_not_sent_its_intervals():
    plan = make_plan(Faulted().grid(), spacing=[2, 2, 4])
    sent, tile = pickle.dumps(plan), next(iter(plan.windows))
    assert pickle.loads(sent).intervals(tile) is pickle.loads(sent).intervals(tile)
    assert plan.intervals(tile).tops.nbytes > 10 * len(pickle.dumps(plan))


def test_no_cell_is_computed_until_asked_and_then_only_those_needed():
    seen = []

    def note(block):
        seen.append(block.shape)
        return block

    cells = CELLS.chunk(y=1)
    cells["vp"].data = cells.vp.data.map_blocks(note, meta=np.empty((0, 0, 0)))
    plan = make_plan(GRID, 256, spacing=SAME, depth=[800, 1100], background=SHALE)
    cube = resample(cells, plan, recipes, q_max=1000)
    assert cube.vp.dtype == np.float32 and cube.flags.dtype == np.uint16
    assert (cube.vp[:20] == ROCKS["shale"][0]).all() and not seen
    cube.vp[:, 0].compute()
    assert len(seen) == 1


def test_blocks_do_not_grow_with_the_cube():
    for spacing in ([1, 1, 0.1], [1, 1, 0.05], [0.01, 5, 1]):
        assert np.prod(make_plan(Faulted().grid(), 50_000, spacing=spacing).block_shape) <= 50_000


def test_worker_processes_give_the_same_cube():
    distributed = pytest.importorskip("distributed")
    plan = make_plan(Faulted().grid().chunk(), 600, spacing=[20, 20, 4], background=SHALE)
    cube = resample(states(1), plan, recipes, q_max=1000)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
    with distributed.LocalCluster(n_workers=1, **options) as cluster, distributed.Client(cluster):
        found = cube.compute()
    with dask.config.set(scheduler="sync"):
        xr.testing.assert_identical(found, cube.compute())


@pytest.mark.parametrize("stated", ["bounds", "thickness"])
def test_uneven_layers_whose_depth_is_not_their_dimension(stated):
    grid = regular_grid([], [0], [0]).drop_vars("z").assign_coords(depth=("layer", [0.5, 4.5]))
    if stated == "bounds":
        grid["faces"] = ("layer", "n"), [[0, 1], [1, 8]]
        grid.depth.attrs["bounds"] = "faces"
    else:
        grid["thickness"] = "layer", [1, 7]
    cells = distinct_cells((2, 1, 1), ("layer", "y", "x"))
    cube = make_cube(grid, cells, spacing=[1, 1, 8])
    np.testing.assert_allclose(cube.rho.item(), np.average(cells.rho[:, 0, 0], weights=[1, 7]))


def test_cells_that_are_upside_down_are_refused():
    grid = Faulted().grid().isel(k=slice(None, None, -1), k_side=[1, 0])
    with pytest.raises(InputError, match="upside down"):
        make_cube(grid, distinct_cells(Faulted.shape), spacing=[20, 20, 2], background=SHALE)
