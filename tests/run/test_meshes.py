"""Whole jobs on a mesh, beside the same jobs on the corner-point grid that it was made from."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._grid.corner_point import PillarGeometry, cell_coordinates
from petro2seis._grid.kind import Kind, geometry_of
from petro2seis._netcdf.journal import Journal
from tests.cube.meshes import from_corner_point, on_mesh

pytestmark = pytest.mark.filterwarnings("ignore:facies shale is not used")

SHAPE = (4, 5, 6)
SPEED = "2500 + 3000 * (0.3 - porosity) + 10 * confining_pressure - 20 * pore_pressure"
ROCK = {"elastic": {"model": "constant", "vp": SPEED, "vs": 1400}, "qp": 80, "qs": 50}
SHALE = ROCK | {"elastic": {"model": "constant", "vp": 2400, "vs": 1000}, "density": 2300}
SAND = ROCK | {"density": "2650 - 1650 * porosity", "compaction": {"coefficient": 1e-4}}
CUBE = {
    "spacing": [50, 50, 10],
    "origin": [-25, -25, 5],
    "shape": [8, 7, 112],
    "background": [{"facies": "shale", "base": "layer:1"}, {"facies": "shale"}],
}


def config(outputs=("vp", "rho"), overburden=25, **sections):
    sand = SAND | {"where": "rest"}
    return {
        "input": {"variables": {"confining_pressure": overburden}} | sections.pop("input", {}),
        "facies": {"upper": sand | {"where": "layer <= 1", "qp": 40}, "sand": sand, "shale": SHALE},
        "output": {"variables": list(outputs)},
    } | sections


@pytest.fixture(scope="module")
def grid():
    """Dipping layers with a hole, at two dates."""
    nz, ny, nx = SHAPE
    x, y = np.meshgrid(50.0 * np.arange(nx + 1), 50.0 * np.arange(ny + 1))
    pillars = np.stack([np.stack([x, y, 0 * x + z], axis=-1) for z in (0, 2000)], axis=2)
    k, dk, j, dj, i, di = np.indices((nz, 2, ny, 2, nx, 2))
    depths = (1000 + 12.0 * (k + dk) + 5 * (i + di) - 2 * (j + dj)).ravel()
    active, random = np.ones(SHAPE, bool), np.random.default_rng(0)
    active[1, 2, 3] = False
    geometry = PillarGeometry(SHAPE, pillars, depths.__getitem__)
    dims, blank = ("time", "k", "j", "i"), np.where(active, 0, np.nan)
    pressure = np.stack([20 + blank, random.uniform(12, 18, SHAPE) + blank])
    variables = {
        "porosity": (dims[1:], random.uniform(0.1, 0.3, SHAPE) + blank),
        "pore_pressure": (dims, pressure, {"units": "MPa"}),
    }
    dates = {"time": np.array(["2020-01-01", "2025-01-01"], "M8[s]")}
    return xr.Dataset(variables, cell_coordinates(active, geometry, SHAPE) | dates).compute()


def as_mesh(grid, code=12, **keys):
    mesh = from_corner_point(grid, code, **keys)
    return on_mesh(grid, mesh, grid["active"].values).assign_coords(mesh.coords)


@pytest.fixture(scope="module")
def mesh(grid):
    return as_mesh(grid)


def assert_same(found, expected, **tolerances):
    for name in expected.data_vars:
        np.testing.assert_allclose(found[name], expected[name], err_msg=name, **tolerances)


def test_cells_get_the_values_of_their_twins(grid, mesh):
    overburden = {"model": "column_weight", "top_stress": "20 + 0.1 * i", "fill_density": 2000}
    job = config(["vp", "qp", "d_vp", "tilt", "azimuth", "confining_pressure"], overburden)
    result = p2s.convert(mesh, job)
    assert result.vp.dims == ("time", "cell")
    assert_same(result, on_mesh(p2s.convert(grid, job), mesh, grid["active"].values), atol=1e-3)
    assert p2s.explain(job, 7, input=mesh).result["vp"] == pytest.approx(result.vp.values[0, 6])


def test_the_cube_is_that_of_the_twin_with_strain_sides_and_the_weight_of_the_background(
    grid, mesh
):
    outputs = ["vp", "rho", "time_shift", "strain", "confining_pressure"]
    job = config(outputs, {"model": "column_weight"}, cube=CUBE | {"strain": {}})
    assert_same(
        p2s.convert(mesh, job).compute(), p2s.convert(grid, job).compute(), rtol=1e-5, atol=1e-6
    )
    job = config(cube=CUBE | {"sides": "extend"})
    # The maps of the layers start from stacks in one, and from lines in the other.
    found, expected = (p2s.convert(each, job).drop_vars("flags").compute() for each in (mesh, grid))
    assert_same(found, expected, rtol=0.02)


@pytest.mark.parametrize(
    ("overburden", "is_idle"), [({"model": "column_weight"}, False), (25, True)]
)
def test_a_sea_above_the_cube_is_unused_only_if_it_is_not_weighed(
    mesh, tmp_path, overburden, is_idle
):
    layers = [{"facies": "sea", "base": 100}, {"facies": "shale"}]
    cube = {"spacing": [50, 50, 10], "background": layers}
    path = p2s.run(config(overburden=overburden, cube=cube), tmp_path / "out.nc", input=mesh)
    assert ("cube.background.0" in xr.load_dataset(path).checks) == is_idle


def test_tetrahedra_carry_the_weight_of_the_rock_above_them(grid):
    mesh = as_mesh(grid.assign(porosity=0 * grid.porosity + 0.2), 10)
    overburden = {"model": "column_weight", "top_stress": 20, "fill_density": 2320}
    found = p2s.convert(mesh, config(["confining_pressure"], overburden)).confining_pressure
    below_top = mesh.z - (1000 + 0.1 * mesh.x - 0.04 * mesh.y)
    np.testing.assert_allclose(found[0], 20 + 9.81e-6 * 2320 * below_top, atol=0.03)


@pytest.mark.parametrize(
    ("code", "job", "message"),
    [
        (10, config(["tilt"]), "has tetrahedra"),
        (12, config(["twt"]), "add a `cube` section"),
        (12, config(overburden={"model": "column_weight", "top_stress": "0.02 * depth"}), "twice"),
    ],
)
def test_what_a_mesh_cannot_give_is_refused(grid, code, job, message):
    with pytest.raises(p2s.InputError, match=message):
        p2s.convert(as_mesh(grid, code), job)


def test_a_mesh_with_no_layers_says_so(grid):
    with pytest.raises(p2s.InputError, match="layer"):
        p2s.convert(as_mesh(grid, layered=False), config())


def test_a_run_on_a_shifted_mesh_opens_again_as_that_mesh(mesh, tmp_path):
    p2s.write(mesh, tmp_path / "mesh.nc")
    source = {
        "path": str(tmp_path / "mesh.nc"),
        "grid": {"shift": [10, 20, 30]},
        "missing_value": -1,
    }
    scenarios = {"a": {}, "b": {"facies.sand.qp": 20}}
    job = config(["vp", "vs", "rho", "qp"], input=source, scenarios=scenarios)
    job["output"]["path"] = str(tmp_path / "out.nc")
    p2s.check(job)
    p2s.run(job)
    result = p2s.open_grid(tmp_path / "out.nc")
    assert geometry_of(result).kind is Kind.mesh
    assert result.qp.dims == ("scenario", "time", "cell")
    np.testing.assert_array_equal(result.cell_nodes, mesh.cell_nodes)
    np.testing.assert_allclose(
        result.nodes - mesh.nodes, np.tile([10, 20, 30], (len(mesh.node), 1))
    )
    np.testing.assert_allclose(result.z, mesh.z + 30)


def test_a_stopped_run_on_a_mesh_resumes(mesh, tmp_path, monkeypatch):
    p2s.write(mesh, tmp_path / "mesh.nc")
    job = config(input={"path": str(tmp_path / "mesh.nc")}, execution={"workers": 1})
    job["output"]["path"] = str(tmp_path / "out.nc")
    record, recorded = Journal.record, []

    def stopping_once(*args):
        recorded.append(args)
        if len(recorded) == 2:
            raise KeyboardInterrupt
        record(*args)

    monkeypatch.setattr(Journal, "record", stopping_once)
    with pytest.raises(KeyboardInterrupt):
        p2s.run(job)
    p2s.run(job, resume=True)
    expected = p2s.convert(mesh, job)
    assert_same(p2s.open_grid(tmp_path / "out.nc"), expected.reset_coords(), rtol=1e-12)


def test_a_well_is_tied_to_a_result_on_a_mesh(grid, mesh):
    depth = np.arange(1000.25, 1080, 0.5)
    well = pd.DataFrame({"x": 160 + 0.9 * (depth - 1000), "y": 130.0, "depth": depth, "vp": 2800.0})
    job = config(["vp", "vs", "rho"])
    found = p2s.tie(p2s.convert(mesh, job), well)
    expected = p2s.tie(p2s.convert(grid, job), well, grid=grid)
    assert 50 < found.vp.count() < len(depth)
    np.testing.assert_allclose(found.vp, expected.vp)


def test_files_of_one_mesh_merge_and_those_of_two_do_not(grid, mesh, tmp_path):
    paths = [tmp_path / name for name in ("rock.nc", "state.nc", "other.nc", "clay.csv")]
    p2s.write(mesh.drop_vars(["pore_pressure", "time"]), paths[0])
    p2s.write(mesh.drop_vars("porosity"), paths[1])
    p2s.write(as_mesh(grid, seed=1).drop_vars("porosity"), paths[2])
    merged = p2s.open_grid(paths[:2])
    assert geometry_of(merged).kind is Kind.mesh
    assert_same(merged, mesh)
    with pytest.raises(p2s.InputError, match="not on one mesh"):
        p2s.open_grid([paths[0], paths[2]])
    pd.DataFrame({"clay": mesh.porosity.values / 2, "ntg": 1.0}).to_csv(paths[3], index=False)
    with pytest.warns(p2s.InputWarning, match="in the order of its rows"):
        merged = p2s.open_grid([paths[3], paths[0]])
    np.testing.assert_allclose(merged.clay, merged.porosity / 2)


def test_a_sensitivity_starts_from_a_cell_of_a_mesh(mesh, tmp_path):
    p2s.write(mesh, tmp_path / "mesh.nc")
    overburden = {"model": "column_weight", "top_stress": 20, "fill_density": 2000}
    job = config(overburden=overburden, input={"path": str(tmp_path / "mesh.nc")})
    assert "porosity" in str(p2s.sensitivity(job, facies="sand"))
