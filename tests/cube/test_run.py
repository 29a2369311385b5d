"""Cubes from a configuration, through the commands."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._cube.sources.corner_point import CornerPoint
from tests.cube.models import CELL, Faulted

CONFIG = """
input: {path: grid.nc}
facies:
  sand: {where: rest, elastic: {model: constant, vp: 4000 - 4000 * porosity, vs: 1500},
         density: 2200, qp: 30, qs: 40}
  shale: {elastic: {model: constant, vp: 1900 + 0.45 * depth, vs: 900}, density: gardner, qp: 80}
cube:
  spacing: [20, 20, 4]
  depth: [0, 1100]
  background: [{facies: sea, base: 380}, {facies: shale}]
output: {path: cube.nc}
"""


@pytest.fixture
def config(tmp_path):
    porosity = np.random.default_rng(0).uniform(0.1, 0.3, (2, *Faulted.shape))
    grid = Faulted().grid().assign(porosity=(("time", *CELL), porosity))
    dates = np.array(["2020-01-01", "2022-01-01"], "M8[ns]")
    grid.assign_coords(time=dates).to_netcdf(tmp_path / "grid.nc")
    (tmp_path / "cube.yaml").write_text(CONFIG)
    return tmp_path / "cube.yaml"


def test_recipes_fill_the_background(cli, config):
    assert cli("run", config).status == 0
    cube = xr.load_dataset(config.with_name("cube.nc"))
    assert all(cube[name].notnull().all() for name in cube)
    sea, shale = cube.sel(z=378), cube.sel(z=382)
    for name, value in {"vp": 1480, "vs": 0, "rho": 1025, "qp": 1000, "qs": 1000}.items():
        np.testing.assert_array_equal(sea[name], value)
    np.testing.assert_allclose(shale.vp, 1900 + 0.45 * 382)
    np.testing.assert_allclose(shale.rho, 310 * (1900 + 0.45 * 382) ** 0.25)
    np.testing.assert_array_equal(np.unique(cube.qp.values[cube.flags == 0]), [30])


@pytest.mark.parametrize("name", ["all.nc", "{scenario}.nc"])
def test_a_run_of_ten_scenarios_intersects_once(monkeypatch, config, name):
    tiles, intersect = [], CornerPoint.intersect
    monkeypatch.setattr(CornerPoint, "intersect", lambda *a: tiles.append(a[2]) or intersect(*a))
    config.write_text(CONFIG + f"sweep: {{facies.sand.qp: {list(range(20, 30))}}}")
    written = np.atleast_1d(p2s.run(config, config.with_name(name)))
    lowest = [xr.load_dataset(path).qp.min(["time", "z", "y", "x"]) for path in written]
    np.testing.assert_allclose(np.ravel(lowest), range(20, 30))
    assert len(tiles) == 1


@pytest.mark.parametrize("rotation", [0, 30])
def test_the_file_passes_the_cf_checker(cli, config, rotation):
    runner = pytest.importorskip("compliance_checker.runner")
    variables = "output.variables=[vp, vs, rho, qp, qs, d_ai, porosity, facies]"
    settings = [f"cube.rotation={rotation}", "cube.crs=23032", variables]
    assert cli("run", config, *(f"--set={setting}" for setting in settings)).status == 0
    path, report = config.with_name("cube.nc"), config.with_name("report.txt")
    runner.CheckSuite.load_all_available_checkers()
    passed, broke = runner.ComplianceChecker.run_checker(
        str(path), ["cf:1.11"], 0, "strict", output_filename=str(report)
    )
    assert passed and not broke, report.read_text()
    with xr.open_dataset(path) as cube:
        assert "ED50 / UTM zone 32N" in cube.attrs["crs_wkt"]
        assert cube.d_ai.attrs.get("grid_mapping") == (None if rotation else "crs")


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("cube.depth=[0, 500]", "misses the model"),
        ("cube.spacing=[0.01, 0.01, 0.5]", "disk"),
        ("cube.spaceing=[1, 1, 1]", "Did you mean 'spacing'"),
        ("cube.background=[{facies: shael}]", "Did you mean 'shale'"),
        ("cube.background=[{facies: sand}]", "porosity"),
        ("cube.background=[{facies: sea, base: bed.irap}, {facies: shale}]", "bed.irap: no such"),
    ],
)
def test_a_bad_cube_stops_before_any_work(cli, config, command, setting, message):
    outcome = cli(command, config, "--set", setting)
    assert outcome.status == 2 and message in outcome.err
    assert sorted(path.name for path in config.parent.iterdir()) == ["cube.yaml", "grid.nc"]


def test_a_file_that_the_cube_reads_is_never_the_output(cli, config):
    assert cli("run", config).status == 0
    config.write_text(CONFIG.replace("spacing: [20, 20, 4]\n  depth: [0, 1100]", "like: cube.nc"))
    outcome = cli("run", config, "--overwrite")
    assert outcome.status == 2 and "An input is never replaced" in outcome.err
