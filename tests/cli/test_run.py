"""The commands run, check and explain."""

import json
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._config.cube import CubeSection
from petro2seis._cube.plan import plan_cube
from tests.chain.rocks import WORKED, dated, random_grid, row

CONFIG = """\
input:
  path: in.nc
fluids:
  oil: {gas_oil_ratio: 64}
  gas: {}
facies:
  sand:
    elastic: soft_sand
    qp: 100
output:
  path: out.nc
"""
FLOOD = "scenarios={base: {}, flood: {input.variables.water_saturation: 1}}"


@pytest.fixture
def case(tmp_path, monkeypatch):
    """A folder with a config and its input, inside the working directory."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case").mkdir()
    (tmp_path / "case/c.yaml").write_text(CONFIG)
    dated(water_saturation=[0.3, 0.5, 1]).assign(facies=("n", [1, 2])).to_netcdf("case/in.nc")
    return tmp_path / "case"


def listing(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_run_writes_values_provenance_and_a_summary(case, cli):
    done = cli("run", "case/c.yaml", "--summary", "s.json")
    assert done.status == 0 and "2572 to 2847" in done.out and "water_saturation" in done.err
    result = xr.load_dataset(case / "out.nc")
    assert result.vp[0].values == pytest.approx(WORKED["vp"])
    assert (result.frequency, result.format_version, result.baseline) == (30, 1, "2020-01-01")
    assert json.loads(result.input_files)[0]["bytes"] == (case / "in.nc").stat().st_size
    assert "coordination_number: 8.6" in result.config
    (output,) = json.loads((case.parent / "s.json").read_text())["outputs"]
    assert output["scenarios"][0]["facies"]["sand"]["cells"] == 6


def test_paths_on_the_command_line_start_from_the_working_directory(case, cli):
    row(water_saturation=1.0).to_netcdf("wet.nc")
    assert cli("run", "case/c.yaml", "--input", "wet.nc", "-o", "a.nc", "--quiet") == (0, "", "")
    cli("run", "case/c.yaml", "--set", "input.path=wet.nc", "--set", "output.path=b.nc")
    xr.testing.assert_equal(xr.load_dataset("a.nc"), xr.load_dataset("b.nc"))
    assert listing(case) == ["c.yaml", "in.nc"]


def test_python_gives_what_the_command_does(case):
    path = p2s.run(p2s.load_config("case/c.yaml"))
    by_hand = p2s.write(p2s.convert(p2s.open_grid("case/in.nc"), "case/c.yaml"), "hand.nc")
    xr.testing.assert_equal(xr.load_dataset(path), xr.load_dataset(by_hand))


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("facies.sand.elastik=han", "'elastic'"),
        ("facies.sand.elastic=soft_snad", "'soft_sand'"),
        ("input.variables.porosity=100 * porosity", "percent"),
        ("input.variables.pore_pressure=1e6 * pore_pressure", "in Pa"),
        ("input.variables.confining_pressure=20", "overburden"),
        ("input.variables.clay=VSH", "no variable 'VSH'"),
        ("input.dates=[2021-06-01]", "2021-01-01"),
        ("input.path=absent.nc", "absent.nc"),
        ("facies.sand.codes=[1]", "code 2"),
        ("output.path=case/in.nc", "input is never replaced"),
        ("output.path=case/c.yaml", "input is never replaced"),
        ("output.path={scenario}.nc", "no scenarios"),
        ("scenarios={good: {}, bad: {facies.sand.qz: 3}}", "qz"),
        ("frequency", "KEY=VALUE"),
        ("frequency.x=1", "frequency"),
    ],
)
def test_faults_exit_2_and_leave_nothing(case, cli, command, setting, words):
    before = (case / "in.nc").read_bytes()
    done = cli(command, "case/c.yaml", "--set", setting, *["--overwrite"] * (command == "run"))
    assert done.status == 2 and words in done.err and not done.out
    assert listing(case) == ["c.yaml", "in.nc"] and listing(case.parent) == ["case"]
    assert (case / "in.nc").read_bytes() == before


def test_an_existing_output_is_replaced_only_on_request(case, cli):
    (case / "out.nc").write_text("precious")
    assert cli("run", "case/c.yaml").status == 2
    assert (
        cli(
            "run", "case/c.yaml", "--overwrite", "--set", "input.variables.porosity=clay+0.4"
        ).status
        == 2
    )
    assert (case / "out.nc").read_text() == "precious"
    assert cli("run", "case/c.yaml", "--overwrite").status == 0
    assert "vp" in xr.load_dataset(case / "out.nc")


def test_check_lists_faults_of_config_and_input_together(case, cli):
    (case / "c.yaml").write_text(CONFIG + "frequncy: 3\n")
    err = cli("check", "case/c.yaml", "--set", "input.variables.clay=VSH").err
    assert "line 12" in err and "VSH" in err
    err = cli("check", "case/c.yaml", "--set", "input.variables.porosity=clay + 0.4").err
    assert "line 12" in err and "6 cells: porosity is outside" in err


def test_check_gives_the_size_and_writes_nothing(case, cli):
    done = cli("check", "case/c.yaml")
    assert done.status == 0 and "3 time x 2 n" in done.out and "156 bytes" in done.out
    assert listing(case) == ["c.yaml", "in.nc"]


def test_net_to_gross_warns_once(case, cli):
    err = cli("run", "case/c.yaml", "--set", "input.variables.net_to_gross=0.8").err
    assert err.count("net_to_gross is below 1") == 1


def test_one_file_a_scenario_equals_one_file_for_all(case, cli):
    shared = "run", "case/c.yaml", "--set", FLOOD, "--set", "output.statistics=[mean, p90]"
    assert cli(*shared).status == cli(*shared, "-o", "s_{scenario}.nc").status == 0
    assert cli(*shared, "-o", "second.nc", "--scenario", 1).status == 0
    together = xr.load_dataset(case / "out.nc")
    for name, path in [("base", "s_base.nc"), ("flood", "s_flood.nc"), ("flood", "second.nc")]:
        np.testing.assert_array_equal(xr.load_dataset(path).vp, together.vp.sel(scenario=name))
    np.testing.assert_array_equal(xr.load_dataset("s_statistics.nc").vp_p90, together.vp_p90)
    np.testing.assert_allclose(together.vp_mean, together.vp.mean("scenario"), rtol=1e-6)
    assert "1  flood" in cli(*shared, "--scenario", "flod").err
    swept = "--set", "sweep.frequency=[10, 20]", "--scenario", "flood", "-o", "swept.nc"
    assert cli(*shared, *swept).status == 0
    assert xr.load_dataset("swept.nc").frequency.values.tolist() == [10, 20]


def test_a_failing_scenario_leaves_the_others_whole(case, cli):
    sweep = "--set", "sweep={input.variables.confining_pressure: [55, 20, 60]}"
    done = cli("run", "case/c.yaml", *sweep, "-o", "runs/{scenario}.nc")
    assert done.status == 2 and "1 of 3 scenarios failed" in done.err
    assert listing(case.parent / "runs") == ["confining_pressure=55.nc", "confining_pressure=60.nc"]
    assert xr.load_dataset("runs/confining_pressure=55.nc").vp[0, 0] == pytest.approx(WORKED["vp"])


@pytest.mark.parametrize(
    "setting", ["input.path=real-*/in.nc", "sweep={input.path: ../real-*/in.nc}"]
)
def test_a_pattern_over_realisations_is_an_ensemble(case, cli, setting):
    for n in (1, 2, 10):
        (case.parent / f"real-{n}").mkdir()
        row(porosity=n / 40).to_netcdf(f"real-{n}/in.nc")
    done = cli(
        "run",
        "case/c.yaml",
        "--set",
        setting,
        "--set",
        "output={variables: porosity, statistics: p50}",
        "-o",
        "e.nc",
    )
    result = xr.load_dataset("e.nc")
    assert done.status == 0 and result.scenario.values.tolist() == ["real-1", "real-2", "real-10"]
    assert result.porosity_p50.item() == pytest.approx(0.05)


@pytest.mark.parametrize("output", ["all.nc", "{scenario}.nc"])
def test_ten_scenarios_intersect_the_geometry_once(case, data, cli, monkeypatch, output):
    grid = data / "spe1" / "SPE1CASE1.EGRID"
    kind = type(
        plan_cube(p2s.open_grid(grid), CubeSection(spacing=[90, 90, 4]), chunk_cells=99).source
    )
    calls, real = [], kind.intersect
    monkeypatch.setattr(kind, "intersect", lambda *args: calls.append(1) or real(*args))
    shared = "run", "case/c.yaml", "--input", grid, "--set", "cube.spacing=[90, 90, 4]"
    shared += "--set", "input.variables={clay: 0.1, temperature: 90, confining_pressure: 70}"
    assert cli(*shared, "-o", "one.nc").status == 0
    once = len(calls)
    sweep = f"sweep={{facies.sand.elastic.coordination_number: {list(range(5, 15))}}}"
    assert cli(*shared, "--set", sweep, "-o", output).status == 0
    assert len(calls) == 2 * once > 0


def test_explain_shows_the_worked_chain(case, cli):
    done = cli("explain", "case/c.yaml", "--cell", "2,1,1")
    steps = ["34.5546 GPa", "2.79792 GPa", "1.00614 GPa", "1.2454 GPa", "25 MPa", "4.34499 GPa"]
    for words in [*steps, "7.8381", "2192.29 kg/m3", "2572.22 m/s", "2020-01-01", "Flags: 0"]:
        assert words in done.out
    assert "fluids.gas" not in done.out
    assert "2846.51 m/s" in cli("explain", "case/c.yaml", "--cell", 1, "--date", "2022-01-01").out


def test_explain_shows_a_cell_that_stops_a_run(case, cli):
    done = cli("explain", "case/c.yaml", "--cell", 1, "--set", "input.variables.porosity=0.45")
    assert done.status == 0 and "porosity_out_of_range" in done.out and "stops a run" in done.out
    assert [cli("explain", "case/c.yaml", "--cell", c).status for c in ("0", "3", "1,2", "a")] == [
        2
    ] * 4


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "petro2seis", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported and "explain" in done.stdout
    assert not imported & {"numpy", "numba", "xarray", "dask", "pydantic", "matplotlib", "pint"}


def test_a_doubtful_unit_has_to_be_settled(case, cli):
    (case / "log.csv").write_text("DEPTH,PHIT\nm,PU\n2000,0.25\n2001,0.2\n")
    known = (
        "clay: 0, water_saturation: 1, pore_pressure: 20, effective_pressure: 9, temperature: 70"
    )
    shared = (
        "run",
        "case/c.yaml",
        "--input",
        "case/log.csv",
        "--set",
        f"input.variables={{{known}}}",
    )
    assert cli(*shared).status == 2
    assert cli(*shared, "--set", "input.variables.porosity={from: PHIT, units: v/v}").status == 0


def test_the_input_of_a_scenario_that_is_not_run_is_safe_too(case, cli):
    row().to_netcdf("case/other.nc")
    scenarios = "--set", "scenarios={a: {}, b: {input.path: other.nc}}", "--scenario", "a"
    done = cli("run", "case/c.yaml", *scenarios, "-o", "case/other.nc", "--overwrite")
    assert done.status == 2 and "porosity" in xr.load_dataset("case/other.nc")


def test_resume_after_mending_one_scenario_keeps_the_others(case, cli):
    shared = "run", "case/c.yaml", "-o", "{scenario}.nc", "--resume", "--set", "scenarios.a={}"
    key = "scenarios.b.input.variables.confining_pressure"
    assert cli(*shared, "--set", f"{key}=20").status == 2
    done = cli(*shared, "--set", f"{key}=60")
    assert done.status == 0 and "a.nc is finished already" in done.out
    assert "another configuration" in cli(*shared, "--set", f"{key}=61").err


def test_a_what_if_file_stores_a_configuration_that_makes_it_again(case, cli):
    row().to_netcdf("static.nc")
    swap = "scenarios.flood.facies.sand.elastic.model=krief"
    settings = (
        "--input",
        "static.nc",
        "--set",
        FLOOD,
        "--set",
        swap,
        "--set",
        "output.variables=vp,d_vp",
    )
    assert cli("run", "case/c.yaml", *settings, "--scenario", "flood").status == 0
    first = xr.load_dataset(case / "out.nc")
    (case / "stored.yaml").write_text(first.config)
    assert cli("run", "case/stored.yaml", "--scenario", first.scenario, "-o", "b.nc").status == 0
    xr.testing.assert_equal(xr.load_dataset("b.nc"), first)


def test_the_summary_counts_holes_in_a_cube(case, cli):
    grid = random_grid(0)
    grid.porosity[1, 2, 3] = np.nan
    grid.to_netcdf("cube.nc")
    cube = "cube={spacing: [10, 10, 3], background: [{facies: sea}]}"
    assert (
        "hole_filled: 2 voxels"
        in cli("run", "case/c.yaml", "--input", "cube.nc", "--set", cube).out
    )
