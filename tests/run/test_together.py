"""One job with everything: a mesh from VTK files, anisotropy, compaction and strain, a log as its
overburden, extended sides and scenarios. It is killed and resumed, and then used."""

import json
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import petro2seis as p2s
from petro2seis._base.flags import Flag
from tests.cube.meshes import from_lattice, lattice

EAST, NORTH = 450000, 6780000
LENGTH, WIDTH, THICKNESS, DIP = 400, 300, 40, 0.05
SEA, DEPLETION, COEFFICIENTS = 100, 10, {"stiff": 1e-4, "soft": 3e-4}  # m, MPa and 1/MPa
WELL = {"x": EAST + 225.0, "y": NORTH + 125.0}
MARKER = 340  # m, where the log steps from 2000 to 2400 m/s

JOB = """
input: {path: case.pvd, start: 2025-01-01, time_unit: day, grid: {z: up, length_unit: m}}
facies:
  sand:
    where: rest
    elastic: {model: constant, vp: 3000, vs: 1600}
    density: 2200
    qp: 60
    qs: 50
    anisotropy: {epsilon: 0.1, delta: 0.04, gamma: 0.08}
    compaction: {coefficient: 1e-4}
  shale: {elastic: {model: constant, vp: 2700, vs: 1200}, density: 2350, qp: 100, qs: 70}
cube:
  spacing: [50, 50, 10]
  depth: [0, 750]
  margin: 150
  sides: extend
  strain: {}
  background:
    - {facies: sea, base: 100}
    - {well: log.csv, facies: shale, base: "layer:1", units: {vp: m/s, vs: m/s, rho: kg/m3}}
    - {facies: shale}
scenarios:
  stiff: {}
  soft: {facies.sand.compaction.coefficient: 3e-4}
output:
  path: resumed.nc
  variables: [vp, vs, rho, qp, qs, epsilon, delta, gamma, tilt, azimuth,
              strain, displacement, time_shift]
execution: {workers: 1}
"""
KILLED_RUN = """
import os, signal, petro2seis
from petro2seis._netcdf.journal import Journal
record, calls = Journal.record, []
def record_and_die(*args):
    record(*args)
    calls.append(args)
    if len(calls) == 2:
        os.kill(os.getpid(), signal.SIGKILL)
Journal.record = record_and_die
petro2seis.run("job.yaml")
"""


def top(east):
    return 600 + DIP * (east - EAST)


def write_series(folder):
    """Shuffled wedges with z up, and with the pressure on their points."""
    nodes = lattice(np.linspace(0, LENGTH, 5), np.linspace(0, WIDTH, 4), [0, 20, THICKNESS])
    nodes += [EAST, NORTH, 0]
    nodes[..., 2] += top(nodes[..., 0])
    mesh = from_lattice(nodes, 13)
    points, cells = mesh.sizes["node"], mesh.sizes["cell"]

    def array(name, values, kind="Float64", width=1):
        start = f'<DataArray Name="{name}" type="{kind}" NumberOfComponents="{width}"'
        return f'{start} format="ascii">{" ".join(map(str, np.ravel(values)))}</DataArray>'

    for step, bar in enumerate((150, 150 - 10 * DEPLETION)):
        (folder / f"step{step}.vtu").write_text(
            f"""<VTKFile type="UnstructuredGrid"><UnstructuredGrid>
            <Piece NumberOfPoints="{points}" NumberOfCells="{cells}">
            <Points>{array("Points", mesh.nodes.values * [1, 1, -1], width=3)}</Points>
            <Cells>{array("connectivity", mesh.cell_nodes.values, "Int32")}
            {array("offsets", 6 * np.arange(1, cells + 1), "Int32")}
            {array("types", np.full(cells, 13), "UInt8")}</Cells>
            <PointData>{array("pressure [bar]", np.full(points, bar))}</PointData>
            <CellData>{array("porosity", np.full(cells, 0.25))}</CellData>
            </Piece></UnstructuredGrid></VTKFile>"""
        )
    (folder / "case.pvd").write_text(
        """<VTKFile type="Collection"><Collection><DataSet timestep="0" file="step0.vtu"/>
        <DataSet timestep="365" file="step1.vtu"/></Collection></VTKFile>"""
    )


def write_log(folder):
    depth = np.arange(SEA, 700, 0.25) - 0.125
    beds = np.array([[2000, 700, 2000], [2400, 1000, 2150], [3000, 1600, 2200], [2700, 1200, 2350]])
    bases = [MARKER, top(WELL["x"]), top(WELL["x"]) + THICKNESS]
    log = pd.DataFrame(beds[np.searchsorted(bases, depth)], columns=["vp", "vs", "rho"])
    log.assign(**WELL, TVDSS=depth).to_csv(folder / "log.csv", index=False)


def subsidence(east, north, coefficient):
    """Of the sea floor: Geertsma's (1973) nuclei of strain, 10 m apart, for Poisson's ratio 1/4."""
    x, y, below = np.meshgrid(*(np.arange(5, end, 10) for end in (LENGTH, WIDTH, THICKNESS)))
    depth = top(EAST + x) + below - SEA
    distance = np.sqrt((EAST + x - east) ** 2 + (NORTH + y - north) ** 2 + depth**2)
    return 0.75 / np.pi * coefficient * DEPLETION * 10**3 * (depth / distance**3).sum()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("together")
    write_series(folder)
    write_log(folder)
    (folder / "job.yaml").write_text(JOB)
    killed = subprocess.run([sys.executable, "-c", KILLED_RUN], cwd=folder, timeout=300)
    assert killed.returncode == -signal.SIGKILL and not (folder / "resumed.nc").exists()
    assert b'"block"' in (folder / "resumed.nc.partial" / "journal").read_bytes()
    p2s.run(folder / "job.yaml", resume=True)
    return folder


@pytest.fixture(scope="module")
def cube(folder):
    return xr.load_dataset(folder / "resumed.nc")


@pytest.fixture(scope="module")
def baseline(cube):
    return cube.isel(scenario=0, time=0)


def test_the_resumed_result_is_the_unbroken_one(folder, cube):
    unbroken = xr.load_dataset(p2s.run(folder / "job.yaml", folder / "unbroken.nc"))
    xr.testing.assert_equal(cube, unbroken)
    assert cube.checks == unbroken.checks
    assert all(check["passed"] for check in json.loads(cube.checks))
    assert list(cube.time.dt.strftime("%F").values) == ["2025-01-01", "2026-01-01"]


def test_the_well_has_the_sea_its_log_the_sand_and_the_rock_below(baseline):
    column = baseline.sel(WELL).sel(z=[95, 105, 335, 345, 605, 625, 645, 665])
    np.testing.assert_allclose(column.vp, [1480, 2000, 2000, 2400, 2400, 3000, 3000, 2700], 1e-5)
    # The sand starts 1.25 m into this voxel.
    assert baseline.rho.sel(WELL).sel(z=615) == approx(0.125 * 2150 + 0.875 * 2200, abs=0.1)
    sand = column.sel(z=625)
    assert [sand.epsilon, sand.delta, sand.gamma] == approx([0.1, 0.04, 0.08], abs=1e-5)
    assert sand.tilt == approx(np.degrees(np.arctan(DIP)), abs=1e-3)


def test_the_log_is_stretched_to_follow_the_top_of_the_mesh(baseline):
    row = baseline.rho.sel(y=WELL["y"], x=slice(EAST, EAST + LENGTH), z=slice(SEA, 500))
    marker = SEA + 10 * ((2150 - row) / 150).sum("z")
    share = (MARKER - SEA) / (top(WELL["x"]) - SEA)
    # The beds follow a smoothed top, which dips less than that of so small a model.
    dips = np.diff(marker) / np.diff(row.x) / (share * DIP)
    assert ((dips > 0.25) & (dips <= 1)).all()
    assert marker.sel(x=WELL["x"]) == approx(MARKER, abs=0.01)
    above_sand = baseline.rho.sel(y=WELL["y"], x=EAST + 375, z=615)  # which starts at 618.75 m
    assert above_sand == approx(0.875 * 2150 + 0.125 * 2200, abs=0.1)


def test_the_sand_goes_on_beyond_the_mesh_and_does_not_compact_there(cube, baseline):
    corner = {"x": EAST - 125, "y": NORTH - 125, "z": 625}
    assert (baseline.vp.sel(corner), baseline.epsilon.sel(corner)) == approx((3000, 0.1), 1e-5)
    assert baseline["flags"].sel(corner).item() & Flag.extended.value
    strain = cube.strain.sel(scenario="stiff").isel(time=1)
    uniaxial = COEFFICIENTS["stiff"] * DEPLETION
    assert strain.sel(WELL).sel(z=625) == approx(-uniaxial, 0.15)  # less what arching takes
    assert abs(strain.sel(corner)) < 0.02 * uniaxial


@pytest.mark.parametrize("scenario", COEFFICIENTS)
def test_the_delay_is_that_of_the_stretched_overburden(cube, scenario):
    column = cube.sel(WELL).sel(scenario=scenario, z=slice(SEA, 600)).isel(time=1)
    assert (column.strain > 0).all()
    slowness = 1 / xr.where(column.z < MARKER, 2000, 2400)
    sea = subsidence(*WELL.values(), COEFFICIENTS[scenario]) / 1480
    delay = 2000 * (sea + (1 + 5) * (10 * column.strain * slowness).sum())  # Hatchell and Bourne
    assert column.time_shift[-1] == approx(float(delay), 0.01)


def test_the_map_of_subsidence_picks_the_scenario_that_was_observed(folder):
    points = pd.DataFrame({"x": EAST + np.array([-75, 225, 475]), "y": NORTH + 125})
    points["value"] = [subsidence(x, y, COEFFICIENTS["soft"]) for x, y in points.to_numpy()]
    points["error"] = 0.01 * points["value"]
    maps = {
        name: p2s.horizon_map(
            folder / "resumed.nc",
            SEA,
            window=(0, 10),
            variable="displacement",
            date="last",
            scenario=name,
        )
        for name in COEFFICIENTS
    }
    comparison = p2s.compare(
        maps,
        points,
    )
    misfits = comparison.chi_square.to_series()
    assert misfits["soft"] < 1 and misfits["stiff"] == approx((200 / 3) ** 2, 0.05)


def test_the_tie_gives_the_log_back(folder):
    tie = p2s.tie(folder / "resumed.nc", folder / "log.csv", scenario="soft")
    is_in_one_bed = (tie.depth > SEA) & (abs(tie.depth - 615) > 5) & (abs(tie.depth - 655) > 5)
    for name in ("vp", "vs", "rho"):
        found, measured = (tie[each].values[is_in_one_bed] for each in (name, f"{name}_measured"))
        np.testing.assert_allclose(found, measured, 1e-5)


def test_vtk_finds_the_exported_cube_where_the_mesh_was(folder, cube):
    reader = pytest.importorskip("vtkmodules.vtkIOXML").vtkXMLImageDataReader()
    p2s.export(folder / "resumed.nc", "vtk", folder / "vtk", date="last", scenario="soft")
    reader.SetFileName(str(folder / "vtk" / "model.vti"))
    reader.Update()
    image = reader.GetOutput()
    point = image.FindPoint(*WELL.values(), -625)
    state = cube.sel(WELL).sel(scenario="soft", z=625).isel(time=1)
    for name in ("vp", "epsilon", "strain"):
        assert image.GetPointData().GetArray(name).GetValue(point) == state[name].item()
    assert state.strain < 0 and state.vp > 3000


def test_a_solver_gets_the_anisotropy_of_the_sand_alone(folder):
    output = folder / "sofi"
    settings = {"cube.spacing": [10, WIDTH, 10], "cube.margin": 0, "input.dates": "last"}
    result = p2s.run(folder / "job.yaml", folder / "fine.nc", scenario="soft", set=settings)
    p2s.export(result, "sofi2d", output)
    epsilon = np.fromfile(output / "model.epsilon", "<f4").reshape(LENGTH // 10, -1)
    np.testing.assert_allclose(epsilon[22, [5, 30, 62, 63, 70]], [0, 0, 0.1, 0.1, 0], atol=1e-5)
