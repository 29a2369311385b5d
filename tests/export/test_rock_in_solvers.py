"""What SW4, SPECFEM, SeisSol and Salvus make of the files: Q, thin beds and the sea floor."""

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from ruamel.yaml import YAML

import petro2seis as p2s
from petro2seis._export import planes, volume
from petro2seis._export.fitted_q import Specfem3dFit, Sw4Fit
from petro2seis._export.relaxation import Band, phase_velocity, quality, solver_errors
from tests.export.cubes import NAMES

close = np.testing.assert_allclose
SHALE, WATER = (2400, 1200, 2200, 200, 200), (1480, 0, 1025, 1000, 1000)
GAS_SAND = (2000, 1290, 2100, 13, 100)
X, Y, Z = 10.0 * np.arange(9), 10.0 * np.arange(3), 2 + 4.0 * np.arange(20)
FLOOR = 21 + 0.17 * X + 0.05 * Y[:, None]


@pytest.fixture(autouse=True)
def many_slabs(monkeypatch):
    monkeypatch.setattr(volume, "SLAB", 1000)


def uniform(rock=SHALE, **attrs):
    data = {
        name: (("z", "y", "x"), np.full((len(Z), len(Y), len(X)), value, "f4"))
        for name, value in zip(NAMES, rock, strict=True)
    }
    coords = {"z": ("z", Z, {"positive": "down"}), "y": Y, "x": X}
    return xr.Dataset(data, coords, {"frequency": 25.0, **attrs})


def thin_bed():
    """One voxel of Q 10 in Q 200."""
    ds = uniform()
    ds["qp"][8] = ds["qs"][8] = 10
    return ds


def marine(floor=FLOOR):
    """A voxel that the floor cuts has Vs 0, and the mean density."""
    ds, wet = uniform(), np.clip((floor - Z[:, None, None]) / 4 + 0.5, 0, 1)
    for name, water, rock in zip(NAMES, WATER, SHALE, strict=True):
        ds[name][:] = wet * water + (1 - wet) * rock
    ds["vs"].values[wet > 0] = 0
    return ds


def keyed(exported):
    pairs = (line.split("=") for line in exported.parameters if "=" in line and line[0] != "#")
    return {key.strip(): value.strip() for key, value in pairs}


def tomography(folder):
    """The file's columns, on (column, z from the base, node of a plane)."""
    lines = (folder / "tomography_model.xyz").read_text().splitlines()
    nodes = np.loadtxt(lines[4:]).T
    return nodes.reshape(len(nodes), int(lines[2].split()[-1]), -1)


def share_of_the_beds_loss(q, step):
    return step * np.sum(1 / q - 1 / 200) / (4 * (1 / 10 - 1 / 200))


@pytest.mark.parametrize("dx", [10, 3])
def test_a_thin_bed_keeps_its_loss_on_the_planes_of_sw4(tmp_path, dx):
    ds = thin_bed().assign_coords(x=X * dx / 10, y=Y * dx / 10)
    (grid,) = (line for line in p2s.export(ds, "sw4", tmp_path).parameters if line[:4] == "grid")
    words = dict(word.split("=") for word in grid.split()[1:])
    with h5py.File(tmp_path / "model.sfile") as file:
        ends, column = file.attrs["Min, max depth"], file["Material_model/grid_0/Qp"][1, 1]
    step = float(words["h"])
    depths = step * np.arange(int(words["nz"]))
    assert ends[0] == 0 and 80 - step < depths[-1] <= 80 < ends[1]
    held = np.interp(depths, np.linspace(*ends, len(column)), column)
    # Planes that are closer than the voxels sample a triangle, whose area they nearly keep.
    close(share_of_the_beds_loss(held, step), 1, atol=0.005 if dx == 10 else 0.1)


@pytest.mark.parametrize(
    ("solver", "most_nodes"), [("specfem2d", 1e7), ("specfem3d", 1e7), ("specfem3d", 1100)]
)
def test_specfem_keeps_as_much_of_a_thin_bed_as_is_stated(
    tmp_path, monkeypatch, solver, most_nodes
):
    monkeypatch.setattr(planes, "MOST_NODES", most_nodes)
    notes = p2s.export(thin_bed(), solver, tmp_path).summary()
    *_, z, _, _, _, qp, _ = tomography(tmp_path)[..., 0]
    assert (z[0], z[-1]) == (-80, 0)
    kept = share_of_the_beds_loss(np.interp(np.arange(-80, 0, 0.01), z, qp), 0.01)
    assert f"at least {int(100 * kept)}%" in notes
    assert (kept > 0.9) == (most_nodes == 1e7) == ("smaller cube" not in notes)


def test_salvus_keeps_a_thin_bed(tmp_path):
    p2s.export(thin_bed(), "salvus", tmp_path)
    column = xr.load_dataset(tmp_path / "model.nc").qmu[0, 0]
    held = np.interp(np.arange(-80, 0, 0.01), column.z, column)
    assert 0.9 < share_of_the_beds_loss(held, 0.01) < 1


def test_a_gas_sand_has_its_qp_in_plane_strain(tmp_path):
    p2s.export(uniform(GAS_SAND), "specfem2d", tmp_path)
    *_, vp, vs, _, qp, qs = tomography(tmp_path)[:, 0, 0]
    ratio = (vs / vp) ** 2
    bulk_loss = (1 / qp - 4 / 3 * ratio / qs) / (1 - 4 / 3 * ratio)
    close([1 / ((1 - ratio) * bulk_loss + ratio / qs), qs], [13, 100], 1e-5)


def test_specfem2d_gets_rock_from_a_sloping_floor_down_and_a_mesh_along_it(tmp_path):
    exported = p2s.export(marine(), "specfem2d", tmp_path, line="y=10")
    close(tomography(tmp_path)[[2, 3, 4, 6]].T - (2400, 1200, 2200, 200), 0)
    assert "2 1 1025 1480 0 0 0 9999 9999 0 0 0 0 0 0" in exported.parameters
    rows = [line.split() for line in (tmp_path / "interfaces.dat").read_text().splitlines()]
    x, z = np.array([row for row in rows if len(row) == 2], float).T
    close(-z[2:-2], np.interp(x[2:-2], X, FLOOR[1]), atol=0.1)
    assert (np.diff(x[2:-2]) > 0).all() and z[0] < -80 and z[-1] == 0
    settings = keyed(exported)
    close([x[2], x[-3]], [float(settings["xmin"]), float(settings["xmax"])])
    count, rock, water = settings["nx"], int(rows[-2][0]), int(rows[-1][0])
    regions = [f"1 {count} 1 {rock} 1", f"1 {count} {rock + 1} {rock + water} 2"]
    assert exported.parameters[-2:] == regions


def test_specfem3d_gets_water_and_rock_as_two_materials(tmp_path):
    exported = p2s.export(marine(), "specfem3d", tmp_path)
    assert keyed(exported)["MODEL"] == "default"
    assert exported.parameters[-2:] == [
        "1 1025 1480 0 9999 9999 0 1",
        "-1 tomography elastic tomography_model.xyz 0 2",
    ]
    close(tomography(tmp_path)[3:].T - SHALE, 0)
    close(-np.loadtxt(tmp_path / "sea_floor.dat"), FLOOR.ravel(), atol=0.1)
    assert ".true. 9 3 0 0 10 10" in (tmp_path / "interfaces.dat").read_text()


@pytest.mark.parametrize("solver", ["specfem2d", "specfem3d"])
def test_a_coast_gets_no_mesh(export, solver):
    folder, outcome = export(marine(FLOOR - 27), solver)
    assert "both sea and land" in outcome.err and not (folder / "interfaces.dat").exists()


def test_a_sea_that_is_not_one_water_brings_a_warning(export):
    ds = marine()
    ds["vp"][0] = 1530
    assert "Vp of 1480 to 1530" in export(ds, "specfem2d")[1].err


def test_seissol_reads_whole_voxels_up_to_the_faces_of_a_rotated_cube(tmp_path):
    ds = marine().assign_attrs(rotation=30.0, origin_x=4e5, origin_y=6e6)
    assert keyed(p2s.export(ds, "seissol", tmp_path))["UseCellHomogenizedMaterial"] == "0"
    assert YAML().load(tmp_path / "material.yaml")["components"]["interpolation"] == "nearest"
    with netCDF4.Dataset(tmp_path / "material.nc") as file:
        close([file[axis][[0, -1]] for axis in "xyz"], [[-10, 90], [-10, 30], [-82, 2]])
        close(file["data"][:]["rho"], np.pad(ds.rho.values[::-1], 1, "edge"))


def test_the_rule_of_sw4_gives_what_sw4_gave():
    """A plane P wave of Q 30, with `attenuation nmech=3 phasefreq=25 maxfreq=250`.

    At lower frequencies the record's length shows, and at higher ones the grid.
    """
    frequency = np.array([12.5, 18, 25, 35])
    modulus = Sw4Fit(3, Band(2.5, 250), 25).modulus(np.array([[30.0]]), frequency)[0]
    close(100 * (quality(modulus) / 30 - 1), [2.1, -2.6, -4.3, -2.3], atol=0.3)
    speed = phase_velocity(modulus) / (frequency / 25) ** (np.arctan(1 / 30) / np.pi)
    close(100 * (speed - 1), [-0.06, -0.05, 0.01, 0.07], atol=0.03)


def test_the_rule_of_specfem3d_gives_what_specfem3d_gave():
    """With periods from 1/150 to 6/25 s, Q 10 and Q 30 came back within 1.5%."""
    fit = Specfem3dFit(3, Band(25 / 6, 150), 25)
    close(solver_errors(fit.modulus, Band(8, 60), 25, (10, 30)).worst_q, 0.015, atol=0.005)


@pytest.mark.parametrize("solver", ["sw4", "specfem2d", "specfem3d", "seissol"])
def test_the_lines_suit_the_band(tmp_path, solver):
    exported = p2s.export(uniform((3000, 1700, 2200, 30, 20)), solver, tmp_path, band=(8, 60))
    assert exported.errors.band == (8, 60) and 0.002 < exported.errors.worst_q < 0.035
    stored = (tmp_path / f"{solver}_parameters.txt").read_text()
    assert exported.errors.describe() in stored and "Stable time step" not in stored
    assert "bsorbing" in stored or "PML" in stored


@pytest.mark.parametrize(("qp", "stops"), [(13, False), (5, True)])
def test_a_bulk_q_that_stops_specfem3d_brings_a_warning(export, qp, stops):
    _, outcome = export(uniform((2000, 1290, 2100, qp, 100)), "specfem3d", "--band", "8,60")
    assert ("unreliable correction factor" in outcome.err) == stops
