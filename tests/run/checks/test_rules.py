"""Each check passes on a sound case, and fails on one made to fail it."""

import numpy as np
import pytest
import yaml

import petro2seis as p2s
from tests.run.checks.conftest import ROCK, config, model

CUBE = {"spacing": [50, 50, 5]}


def first_cells(count, value, otherwise):
    return np.where(np.arange(100).reshape(4, 5, 5) < count, value, otherwise)


def test_a_sound_run_passes_all_that_apply(checked):
    checks = checked({"cube": CUBE})
    assert set(checks) == {"coverage", "clipped", "volume", "baseline", "guesses", "unused"}
    assert all(check.passed for check in checks.values())


@pytest.mark.parametrize(("empty", "passed"), [(1, True), (2, False)])
def test_coverage_counts_missing_inputs(checked, empty, passed):
    check = checked(grid=model(porosity=first_cells(empty, np.nan, 0.25)))["coverage"]
    assert (check.value, check.passed) == (pytest.approx(1 - empty / 100), passed)


def test_coverage_counts_masked_cells_once_and_inactive_cells_never(checked):
    bad = first_cells(30, -0.1, 0.25)
    grid = model(porosity=bad, VCL=bad, active=first_cells(20, 0, 1))
    checks = checked({"out_of_range": "mask", "input.variables.clay": "VCL"}, grid)
    assert checks["coverage"].value == pytest.approx(70 / 80)


@pytest.mark.parametrize(("moved", "passed"), [(4, True), (5, False)])
def test_clipped_counts_each_cell_once(checked, moved, passed):
    grid = model(porosity=first_cells(moved, 0.45, 0.25), VCL=first_cells(moved, -0.1, 0.1))
    check = checked({"out_of_range": "clip", "input.variables.clay": "VCL"}, grid)["clipped"]
    assert (check.value, check.passed) == (pytest.approx(moved / 100), passed)


def test_clipped_counts_limited_q(checked):
    assert checked({"facies.sand.qp": 2, "output.variables": ["qp"]})["clipped"].value == 1


def test_volume_sees_voxels_that_overhang_the_model(checked):
    check = checked({"cube": {"spacing": [90, 50, 5], "columns": [1, 1]}})["volume"]
    assert (check.value, check.passed) == (pytest.approx(270 / 250), False)


def test_volume_is_of_the_part_that_the_cube_covers(checked):
    part = CUBE | {"origin": [25, 25, 2602.5], "shape": [2, 3, 2]}
    assert checked({"cube": part})["volume"].value == pytest.approx(1)


@pytest.mark.parametrize(
    ("settings", "passed"),
    [({}, False), ({"input.baseline": "first"}, True), ({"input.dates": ["first", "last"]}, True)],
)
def test_baseline(checked, settings, passed):
    later = {"input.dates": ["2001-08-01", "last"], "output.variables": ["d_vp"]}
    check = checked(later | settings)["baseline"]
    assert (check.value, check.passed) == ("1997-11-06", passed)


def test_a_what_if_on_one_date_says_which_state_it_starts_from(checked):
    what_if = {"wet": {"input.variables.water_saturation": 1}}
    settings = {"scenarios": what_if, "output.variables": ["d_vp"]}
    check = checked(settings, model().isel(time=[0]))["baseline"]
    assert "1997-11-06, in the model outside the scenarios" in check.message


def test_guesses_are_the_marks_that_are_left(checked, save):
    text = "# Each GUESS is typical.\n" + yaml.safe_dump(config())
    for line in ("clay: 0.1", "temperature: 90"):
        text = text.replace(line, f"{line}  # GUESS: typical")
    path = save("c.yaml", text)
    check = checked(source=path)["guesses"]
    assert check.value == ["input.variables.clay", "input.variables.temperature"]
    assert not check.passed
    settled = {"input.variables.clay": 0.2, "input.variables.temperature": 80}
    assert checked(settled, source=path)["guesses"].passed


@pytest.mark.filterwarnings("ignore::petro2seis.InputWarning")
@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"input.variables.permeability": 100}, "input.variables.permeability"),
        ({"facies.sand.variables": {"clay": 0.2}}, "input.variables.clay"),
        ({"facies.sand.qp": 80}, "facies.sand.qp"),
        ({"facies.sand.fluids": {"oil": {"gas_oil_ratio": 50}}}, "fluids.oil.gas_oil_ratio"),
        ({"minerals": {"calcite": {"density": 2700}}}, "minerals.calcite.density"),
        (
            {"facies": {"sand": {"elastic": "soft_sand", "where": "rest"}, "coal": ROCK}},
            "facies.coal",
        ),
        ({"facies.coal": ROCK | {"where": "porosity > 0.3"}}, "facies.coal"),
        ({"input.variables.water_saturation": 1}, "fluids.oil"),
        ({"q_limits": [5, 500]}, "q_limits"),
        ({"input.date_tolerance": 5}, "input.date_tolerance"),
        ({"input.segy": {"inline_byte": 9}}, "input.segy"),
        ({"execution.slurm": {"queue": "long"}}, "execution.slurm"),
        ({"cube": CUBE | {"input": {"missing_value": 0}}}, "cube.input"),
        (
            {"facies.sand.non_net": "mud", "facies.mud": ROCK, "input.variables.net_to_gross": 1},
            "facies.sand.non_net",
        ),
    ],
)
def test_unused_names_the_key(checked, settings, key):
    check = checked(settings)["unused"]
    assert (check.value, check.passed) == ([key], False)


def test_unused_sees_the_options_for_a_cubes_own_files(checked, tmp_path):
    model().porosity.to_netcdf(tmp_path / "like.nc")
    options = {"grid": {"z": "down"}, "segy": {"inline_byte": 9}}
    check = checked({"cube": {"like": str(tmp_path / "like.nc"), "input": options}})["unused"]
    assert check.value == ["cube.input.segy"]


def test_a_key_that_one_scenario_uses_is_used():
    scenarios = {"wet": {"input.variables.water_saturation": 1}, "oily": {}}
    checks = p2s.check(config() | {"scenarios": scenarios}, input=model(), scenario="wet").checks
    assert [check.value for check in checks if check.name == "unused"] == [[]]


@pytest.mark.parametrize(("factor", "passed"), [(1.04, True), (1.06, False)])
def test_overburden_is_held_to_rho_g_h(checked, factor, passed):
    cube = CUBE | {"depth": [0, 2650], "background": [{"facies": "shale"}]}
    load = f"{factor * 2000 * 9.80665e-6} * depth"
    settings = {"cube": cube, "facies.shale": ROCK, "input.variables.confining_pressure": load}
    check = checked(settings)["overburden"]
    assert (check.value, check.passed) == (pytest.approx(factor, abs=1e-3), passed)


@pytest.mark.parametrize(("name", "ours", "passed"), [("OIL_DEN", 808, True), ("DENO", 760, False)])
def test_fluid_density_is_that_of_the_worst_phase(checked, name, ours, passed):
    grid = model(**{name: 0.8, "WAT_DEN": 1000})
    grid[name].attrs["units"] = "g/cm3"
    fixed = {"model": "constant", "bulk_modulus": 2}
    fluids = {"oil": fixed | {"density": ours}, "brine": fixed | {"density": 1005}}
    check = checked({"fluids": fluids}, grid)["fluid_density"]
    assert (check.value, check.passed) == (pytest.approx(ours / 800), passed)
