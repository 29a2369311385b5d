import json
import pickle

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from petro2seis import InputError, open_grid
from petro2seis._cube.intervals import Tile
from petro2seis._cube.resample import resample
from petro2seis._cube.sources.mesh import Mesh
from petro2seis._grid.mesh import MeshCells
from petro2seis._grid.regular import CubeGeometry
from petro2seis._readers.mesh import mesh_coordinates
from tests.cube.meshes import from_corner_point, from_lattice, lattice, on_mesh
from tests.cube.models import (
    NAMES,
    SHALE,
    Faulted,
    distinct_cells,
    make_cube,
    make_plan,
    recipes,
    regular_grid,
    uniform_cells,
)

SOLIDS = [12, 13, 14, 10]
UTM = np.array([456_000.0, 7_321_000.0, 0.0])
LAYERED = [{"facies": "shale", "base": "layer:1"}, {"facies": "chalk"}]


def cut(mesh, origin, step, counts, rotation=0.0):
    geometry = CubeGeometry((*origin, 0.0), (step, step, 1.0), (*counts, 1), rotation)
    tile = Tile(range(counts[1]), range(counts[0]))
    return Mesh(mesh).intersect(geometry, tile), geometry.to_map(*tile.lines(geometry))


def lengths(intervals):
    return np.diff(np.append(0, np.cumsum(intervals.bases - intervals.tops))[intervals.starts])


def extended(mesh, cells, **keys):
    plan = make_plan(mesh, sides="extend", **keys)
    return resample(cells, plan, recipes, q_max=1000, dtype=np.float64, wet=cells).compute()


def where_it_is(grid, **keys):
    geometry = make_plan(grid, **keys).geometry
    return {"origin": geometry.origin, "shape": geometry.shape}


def assert_same_cube(cube, expected, rtol=1e-6):
    for name in ("x", "y", "z", *NAMES):
        np.testing.assert_allclose(cube[name], expected[name], rtol=rtol, atol=1e-5)
    np.testing.assert_array_equal(cube["flags"], expected["flags"])


@pytest.mark.parametrize("code", SOLIDS)
@pytest.mark.parametrize("handedness", [1, -1])
def test_lines_cross_plane_cells_where_their_inequalities_say(code, handedness):
    model = Faulted(handedness)
    mesh = from_corner_point(model.grid(), code)
    intervals, lines = cut(mesh, model.ORIGIN - 151.3, 31.7, (13, 12))
    hosts = mesh["host"].values[intervals.selection[intervals.cells]]
    numbers = np.cumsum(model.active).reshape(model.shape) - 1
    assert len(hosts) > 80
    for line, place in enumerate(zip(*lines, strict=True)):
        rows, expected = slice(*intervals.starts[line : line + 2]), np.zeros(model.active.sum())
        for top, base, cell in model.crossings(*place):
            expected[numbers[cell]] = base - top
        found = np.bincount(hosts[rows], (intervals.bases - intervals.tops)[rows], len(expected))
        np.testing.assert_allclose(found, expected, atol=1e-5)


@given(st.sampled_from(SOLIDS), st.integers(0, 999), st.sampled_from([0, 30, 45]), st.booleans())
def test_lines_through_shared_nodes_edges_and_faces_count_once(code, seed, rotation, in_steps):
    """The inner nodes move, by whole steps of the lines or not, and the box stays full."""
    nodes, random = lattice(*[np.arange(5) * 8.0] * 3), np.random.default_rng(seed)
    moves = random.uniform(-1.4, 1.4, (3, 3, 3, 3))
    nodes[1:-1, 1:-1, 1:-1] += moves.round() if in_steps else moves
    turned = (nodes[..., 0] + 1j * nodes[..., 1]) * np.exp(1j * np.radians(rotation))
    nodes = np.stack([turned.real, turned.imag, nodes[..., 2]], axis=-1) + UTM
    mesh = from_lattice(nodes, code, seed=seed)
    intervals, _ = cut(mesh, UTM[:2], 1.0, (32, 32), rotation)
    np.testing.assert_allclose(lengths(intervals), 32, atol=1e-5)
    # An overlap would be cut away, but only from one of the cells.
    assert MeshCells.of(mesh).measure().volumes.sum() == pytest.approx(32**3)
    assert (intervals.bases - intervals.tops > 0).mean() > 0.999


@given(st.integers(0, 999))
def test_a_twisted_hexahedron_holds_the_points_of_its_trilinear_map(seed):
    random = np.random.default_rng(seed)
    nodes = lattice([0, 10], [0, 10], [0, 10]) + random.uniform(-2, 2, (2, 2, 2, 3))
    nodes = nodes @ np.linalg.qr(random.normal(size=(3, 3))).Q  # overturned, or mirrored
    mesh = from_lattice(nodes)
    shares = random.uniform(0.001, 0.999, (3, 20))
    shares[random.integers(0, 3, 10), range(10)] = random.choice([-0.01, 1.01], 10)
    points = np.einsum("kp,jp,ip,kjia->pa", *np.stack([1 - shares, shares], axis=1), nodes)
    assert Mesh(mesh).locate(points).ravel().tolist() == [-1] * 10 + [0] * 10
    intervals, _ = cut(mesh, (-22, -22), 0.25, (177, 177))
    volume = MeshCells.of(mesh).measure().volumes[0]
    assert lengths(intervals).sum() / 16 == pytest.approx(volume, rel=0.005)


def test_a_line_passes_twice_through_a_cell_with_a_folded_face():
    """The face x = y z bounds the cell, so that lines near it leave and come back."""
    nodes = lattice([-1, 1], [-1, 1], [-1, 1])
    nodes[:, :, 0, 0], nodes[:, :, 1, 0] = nodes[:, :, 0, 1] * nodes[:, :, 0, 2], 3
    nodes = nodes @ np.array([[1, 0, 0], [0, 1, 1], [0, -1, 1]])  # now x = (z^2 - y^2) / 4
    inside = from_lattice(nodes)
    nodes[:, :, 1, 0] = -3
    for mesh, faces in ((inside, [-1, 1]), (from_lattice(nodes), [-2, -1, 1, 2])):
        intervals, _ = cut(mesh, (0.25, 0.0), 1.0, (1, 1))
        found = np.column_stack([intervals.tops, intervals.bases]).ravel()
        np.testing.assert_allclose(found, faces, atol=1e-5)


def test_cells_of_all_shapes_mix_in_one_mesh():
    nodes = lattice([0, 6], [0, 6], [0, 6]).reshape(-1, 3)
    shapes = {11: range(8), 13: [0, 1, 2, 4, 5, 6], 14: [0, 1, 3, 2, 4], 10: [0, 1, 2, 4]}
    cell_nodes = np.full((4, 8), -1)
    for n, corners in enumerate(shapes.values()):
        cell_nodes[n, : len(corners)] = np.add(corners, 8 * n)
    stacked = np.concatenate([nodes + np.array([0, 0, 10 * n]) for n in range(4)])
    mesh = xr.Dataset(coords=mesh_coordinates(stacked, cell_nodes, np.array([*shapes]), "test"))
    intervals, _ = cut(mesh, (1, 2), 1.0, (1, 1))
    np.testing.assert_allclose(intervals.tops, [0, 10, 20, 30])
    np.testing.assert_allclose(intervals.bases, [6, 16, 24, 33])


@pytest.mark.parametrize("code", SOLIDS)
@pytest.mark.parametrize("holes", ["background", "nearest"])
@pytest.mark.parametrize("throw", [9.0, -30.0])
def test_a_faulted_mesh_gives_the_cube_of_its_corner_points(code, holes, throw):
    model = Faulted(throw=throw)
    grid, cells = model.grid(), distinct_cells(model.shape)
    mesh = from_corner_point(grid, code)
    keys = {"spacing": [23, 19, 3], "columns": [2, 2], "holes": holes, "background": SHALE}
    expected = make_cube(grid, cells, **keys)
    keys |= where_it_is(grid, **keys)
    cube = make_cube(mesh, on_mesh(cells, mesh, model.active).chunk(cell=17), 300, **keys)
    assert_same_cube(cube, expected)


@pytest.mark.parametrize("layered", [True, False])
@pytest.mark.parametrize("code", [12, 10])
def test_level_layers_are_carried_on_beyond_a_mesh(code, layered):
    nodes = lattice(np.arange(5) * 50, np.arange(4) * 50, [1000, 1003, 1010, 1012])
    cells = distinct_cells((3, 1, 1)).isel(j=[0] * 3, i=[0] * 4)
    mesh = from_lattice(nodes, code, layered=layered)
    keys = {"spacing": [50, 50, 2], "margin": 100, "depth": [990, 1020], "background": LAYERED}
    cube = extended(mesh, on_mesh(cells, mesh), **keys)
    assert cube.vp.shape == (15, 7, 8)
    np.testing.assert_allclose(cube.vp, cube.vp[:, 3, 3].broadcast_like(cube.vp), rtol=1e-6)
    np.testing.assert_allclose(cube.vp[[0, 5, -1], 0, 0], [2700, cells.vp[0, 0, 0], 4100])


def test_a_leaning_side_is_not_taken_for_the_top_of_a_mesh():
    nodes = lattice(np.arange(7) * 50, np.arange(6) * 50, 1000 + np.arange(5) * 25)
    nodes[..., 0] += 0.5 * (nodes[..., 2] - 1000)
    cells, mesh = distinct_cells((4, 1, 1)).isel(j=[0] * 5, i=[0] * 6), from_lattice(nodes)
    keys = {"spacing": [10, 50, 5], "margin": 100, "depth": [990, 1110], "background": LAYERED}
    cube = extended(mesh, on_mesh(cells, mesh), **keys)
    np.testing.assert_allclose(cube.vp, cube.vp[:, 4, 27].broadcast_like(cube.vp), rtol=1e-6)


def test_a_mesh_with_no_layers_has_only_a_top():
    mesh = from_lattice(lattice([0, 50], [0, 50], [0, 5, 10]), layered=False)
    background = [{"facies": "shale", "base": "layer:2"}, {"facies": "chalk"}]
    with pytest.raises(InputError, match="no layer 2: the model has 1"):
        make_plan(mesh, spacing=[10, 10, 1], background=background)


@pytest.mark.parametrize("code", [9, 5, 12])
@pytest.mark.parametrize("bearing", [0, 90, 25])
def test_a_section_is_extruded_across_the_cube(code, bearing):
    nodes = lattice(np.arange(7) * 20, [0, 1], 1000 + np.arange(4) * 4)
    turned = (nodes[..., 0] + 1j * nodes[..., 1]) * np.exp(1j * np.radians(bearing))
    nodes = np.stack([turned.real, turned.imag, nodes[..., 2]], axis=-1) + UTM
    cells, mesh = distinct_cells((3, 1, 6)), from_lattice(nodes, code)
    keys = {"spacing": [20, 20, 4], "rotation": "auto", "background": SHALE}
    cube = make_cube(mesh, on_mesh(cells, mesh), **keys)
    np.testing.assert_allclose(cube.vp.squeeze(), cells.vp.squeeze(), rtol=1e-6)
    wide = make_cube(mesh, on_mesh(cells, mesh), margin=40, **keys)
    across = "y" if cube.sizes["y"] == 1 else "x"
    assert wide.sizes[across] == 5
    np.testing.assert_allclose(wide.vp.std(across), 0, atol=1e-6)


def test_a_section_in_single_precision_is_not_quite_plane_and_is_still_whole():
    nodes = lattice(np.arange(7) * 200, [0, 0], 1000 + np.arange(4) * 4)
    nodes[..., 1] = 0.37 * nodes[..., 0]
    mesh = from_lattice((nodes + UTM).astype(np.float32), 9)
    cells = uniform_cells(18, (3000, 1500, 2351, 50, 50), "cell")
    cube = make_cube(mesh, cells, spacing=[50, 50, 4], rotation="auto", margin=100)
    np.testing.assert_allclose(cube.vp[:, :, 3:-3], 3000)


def test_a_box_of_cells_comes_back_cell_for_cell_also_in_another_process():
    nodes = lattice(np.arange(6) * 30, np.arange(5) * 40, 1001 + np.arange(4) * 3)
    cells, mesh = distinct_cells((3, 4, 5)), from_lattice(nodes)
    regular = regular_grid(
        1002.5 + 3 * np.arange(3), 20 + 40 * np.arange(4), 15 + 30 * np.arange(5)
    )
    expected = make_cube(regular, cells.rename(k="z", j="y", i="x"), spacing=[30, 40, 3])
    assert_same_cube(make_cube(mesh, on_mesh(cells, mesh), spacing=[30, 40, 3]), expected)
    plan = make_plan(mesh, spacing=[30, 40, 3])
    tile, copied = next(plan.tiles()), pickle.loads(pickle.dumps(plan.source))
    assert (copied.intersect(plan.geometry, tile).cells == plan.intervals(tile).cells).all()
    assert (plan.source.cells_a_line, plan.samples) == (pytest.approx(3, abs=1), (1, 1))


def test_an_index_out_of_range_never_reaches_compiled_code():
    mesh = from_lattice(lattice([0, 50], [0, 50], [0, 5, 10])).isel(node=slice(10))
    with pytest.raises(InputError, match="out of range"):
        make_plan(mesh, spacing=[10, 10, 1])


@pytest.fixture(scope="module")
def norne(data):
    grid = open_grid(data / "norne" / "NORNE_ATW2013.EGRID")
    return grid.drop_vars(list(grid.data_vars)).compute()


def norne_cubes(grid):
    active, mesh = grid["active"].values, from_corner_point(grid)
    cells, keys = distinct_cells(active.shape), {"spacing": [100, 100, 8], "background": SHALE}
    cube = make_cube(mesh, on_mesh(cells, mesh, active), **keys | where_it_is(grid, **keys))
    return cube, make_cube(grid, cells, **keys)


def test_norne_on_parallel_pillars_gives_the_same_cube_as_shuffled_hexahedra(norne, monkeypatch):
    pillars = norne["pillars"].values.copy()
    pillars[:, :, 1] = pillars[:, :, 0] + [20, -30, 200]
    parallel = norne.assign_coords(pillars=norne["pillars"].copy(data=pillars))
    # Norne has gaps of under a millimetre, which a mesh would close and the grid keeps.
    monkeypatch.setattr("petro2seis._cube.sources.mesh._HAIRLINE", 0.0)
    # A mesh's lines stand 0.1 micrometres aside, which shows where a face is nearly vertical.
    assert_same_cube(*norne_cubes(parallel), rtol=1e-5)


def test_norne_itself_differs_only_as_its_pillars_bend_the_faces(norne):
    """Between pillars that fan out, a corner-point face is not quite bilinear."""
    cube, expected = norne_cubes(norne)
    error = abs(cube.vp.values / expected.vp.values - 1)
    assert error.mean() < 3e-5  # a tenth of the voxels hold cells, which differ by a tenth
    assert np.mean(cube["flags"].values != expected["flags"].values) < 1e-3


def test_norne_keeps_its_volume_as_tetrahedra(norne, data):
    volume = json.loads((data / "norne" / "facts.json").read_text())["bulk_volume_m3"]
    mesh = from_corner_point(norne, 10, layered=False)
    cells = uniform_cells(mesh.sizes["cell"], (3000, 1500, 2351, 50, 50), "cell")
    cube = make_cube(mesh, cells, spacing=[100, 100, 20], background=SHALE)
    assert float((cube.rho - 2350).sum()) * 2e5 == pytest.approx(volume, rel=0.003)
    assert Mesh(mesh).volume() == pytest.approx(volume, rel=0.003)
