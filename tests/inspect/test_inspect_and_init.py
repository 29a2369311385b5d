"""The commands inspect and init."""

import json

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from petro2seis import InputError, convert, load_config, open_grid
from tests.readers.samples import RUNS, case_files, write_case
from tests.readers.test_facts import facts_of

WITH_POROSITY = """roff_reek roff_reek_ascii roff_drogon_properties drogon_egrid_grdecl grdecl_reek
    grdecl_spe9_deck grdecl_spe9_blocks grdecl_faults_ntg gslib_stanford_v well_qsi2
    well_volve_15_9_19 well_equinor_sample""".split()  # noqa: SIM905


@pytest.fixture
def first_result(cli, tmp_path):
    def init_and_run(*inputs):
        config = tmp_path / "work" / "first.yaml"
        assert cli("init", *inputs, "-o", config).status == 0
        outcome = cli("run", config)
        assert outcome.status == 0, outcome.err
        dates = xr.coders.CFDatetimeCoder(time_unit="s")
        return config.read_text(), xr.load_dataset(
            config.with_name("first_elastic.nc"), decode_times=dates
        )

    return init_and_run


def test_inspect_as_json(cli, data):
    facts = facts_of(data, "norne")
    found = json.loads(cli("inspect", data / "norne" / "NORNE_ATW2013", "--json").out)
    assert list(found["size"].values()) == facts["dims"]
    assert (found["active_cells"], found["phases"]) == (facts["active_cells"], facts["phases"])
    assert found["dates"] == [step["date"] for step in facts["steps"]]
    assert found["extent"]["depth"] == approx(facts["centre_depth_range_m"], abs=0.01)
    assert found["extent"]["x"] == approx(facts["centre_map_x_range_m"], abs=0.01)
    porosity = found["variables"]["PORO"]
    assert [porosity["min"], porosity["max"]] == approx(facts["porosity_range"], rel=1e-5)
    assert found["standard"]["pore_pressure"] == "PRESSURE"
    assert sum(code["count"] for code in found["variables"]["FIPNUM"]["codes"]) == 44_431


def test_inspect_names_and_counts_the_facies(cli, data):
    facies = facts_of(data, "roff_reek")["properties"]["FACIES"]
    text = cli("inspect", *case_files(data, "roff_reek")).out
    for code, name in facies["code_names"].items():
        assert f"{code} {name} ({facies['counts'][code]:,})" in text
    assert "40 x 64 x 14" in text


def test_inspect_a_file_without_a_size(cli, data):
    path = data / "gslib_classic" / "top.dat"
    outcome = cli("inspect", path)
    assert (outcome.status, "input.grid.shape" in outcome.err) == (0, True)
    assert "150 x 200 x 1" in cli("inspect", path, "--set", "input.grid.shape=[150,200,1]").out
    assert cli("inspect", path, "--set", "grid.shape").status == 2


@pytest.mark.parametrize("case", RUNS + WITH_POROSITY)
def test_init_then_run_is_plausible(first_result, data, case, tmp_path):
    text, result = first_result(*case_files(data, case))
    options = {"grid": {"refinements": True}} if "refinements: true" in text else {}
    grid = open_grid(case_files(data, case), **options)
    in_python = convert(grid, tmp_path / "work" / "first.yaml")
    np.testing.assert_array_equal(in_python.vp.values, result.vp.values)
    assert len(text.splitlines()) < 75
    brine = next(line for line in text.splitlines() if "salinity" in line)
    assert ("GUESS" in brine) != ("from the density of the run's water" in brine)
    checks = {check["name"]: check for check in json.loads(result.checks)}
    assert ("fluid_density" in checks) == ("density: simulator" in text)
    assert "fluid_density" not in checks or checks["fluid_density"]["passed"]
    assert checks["clipped"]["passed"]
    facts = facts_of(data, case)
    if options:  # the facts count the hosts, not their local cells
        facts = {"active_cells": int(grid["active"].sum())}
    if cells := facts.get("active_cells") or facts.get("defined_cells"):
        assert int(result.vp.count()) == cells * result.sizes.get("time", 1)
    slowest = 1800 if case == "eclipse100_dualporo" else 1900  # its porosities reach 0.63
    assert slowest < float(result.vp.median()) < 5000
    assert 1.4 < float((result.vp / result.vs).median()) < 2.6
    assert 1700 < float(result.rho.median()) < 2600
    assert 5 <= float(result.qp.min()) <= float(result.qp.max()) <= 1000


@pytest.mark.parametrize(
    ("case", "key", "value"),
    [
        ("roff_reek_ascii", "length_unit", "ft"),
        ("gslib_stanford_v", "z", "down"),
        ("gslib_stanford_v", "origin", [0, 0, 2000]),
    ],
)
def test_convert_refuses_a_grid_opened_without_its_settings(data, case, key, value):
    files = case_files(data, case)
    config = {
        "input": {"grid": {key: value}},
        "facies": {
            "rock": {"elastic": {"model": "constant", "vp": 3000, "vs": 1500}, "density": 2300}
        },
        "output": {"variables": ["vp"]},
    }
    with pytest.raises(
        InputError, match=f"sets input.grid.{key}, but the grid was opened otherwise"
    ):
        convert(open_grid(files), config)
    assert float(convert(open_grid(files, grid={key: value}), config).vp.max()) == 3000


def test_init_knows_a_co2_storage_run(first_result, data):
    text, result = first_result(*case_files(data, "co2store_oilgas"))
    assert "phases: {oil: brine}" in text
    assert "gas: {model: co2}" in text
    # Before injection, quartz and clay at 30 % porosity hold brine, which is denser than any oil.
    assert float(result.rho[0].mean()) == approx(0.7 * 2640 + 0.3 * 1020, abs=10)


def test_init_guesses_units_that_are_not_stated(first_result, save):
    table = "Por eff,PRESSURE,TEMP,rock type\n25,2.5e7,350,sand\n5,2.6e7,351,shale\n"
    text, result = first_result(save("my logs/a: b.csv", table))
    for unit in ("percent", "Pa", "K"):
        assert "GUESS" in next(line for line in text.splitlines() if f"units: {unit}}}" in line)
    assert "  shale:" in text
    assert result.rho.values == approx([2240, 2540], abs=25)


def test_init_on_core_samples_with_few_saturations(first_result, data):
    folder, name = data / "well_volve_15_9_19", "15_9-19A-CORE.csv"
    measured = facts_of(data, folder.name)["logs"][name]["curves"]["CPOR"]["valid"]
    assert int(first_result(folder / name)[1].vp.count()) == measured


def test_fractions_labelled_as_percent_need_a_stated_unit(first_result, cli, save):
    text, result = first_result(save("work/a.csv", "DEPTH,PHIT\nm,PU\n2000,0.25\n"))
    assert result.rho.item() == approx(2240, abs=25)
    outcome = cli("check", save("work/bare.yaml", text.replace("porosity: {", "# {")))
    assert (outcome.status, "labels PHIT as PU" in outcome.err) == (2, True)


def test_init_leaves_out_a_date_that_lacks_an_array(first_result, tmp_path):
    state = {"PRESSURE": [200.0], "SWAT": [0.5]}
    states = {"2020-01-01": {"PRESSURE": [200.0]}, "2021-01-01": state, "2022-01-01": state}
    path = write_case(tmp_path / "A", np.ones((1, 1, 1), bool), {"PORO": [0.2]}, states, phases=3)
    assert first_result(path)[1].time.dt.year.values.tolist() == [2021, 2022]


def test_init_replaces_nothing_unasked(cli, save):
    log, config = save("a.csv", "PHIT,b\n0.2,1\n"), save("a.yaml", "mine")
    assert cli("init", log, "-o", config).status == 2
    assert cli("init", log, "-o", log, "--overwrite").status == 2
    assert (config.read_text(), log.read_text()[:4]) == ("mine", "PHIT")
    assert cli("init", log, "-o", config, "--overwrite").status == 0
    assert "path: a.csv" in config.read_text()


@pytest.mark.parametrize(
    ("phases", "states", "gas"),
    [(6, {"SWAT": [0.3]}, 0.7), (7, {"SWAT": [0.3], "SGAS": [0.1], "SSOLVENT": [0.2]}, 0.3)],
)
def test_gas_water_and_solvent_runs(tmp_path, phases, states, gas):
    dated = {"2020-01-01": {"PRESSURE": [200.0], **states}}
    path = write_case(
        tmp_path / "A", np.ones((1, 1, 1), bool), {"PORO": [0.2]}, dated, phases=phases
    )
    config = {
        "input": {"variables": {"clay": 0, "confining_pressure": 45}},
        "fluids": {
            name: {"model": "constant", "bulk_modulus": 1, "density": density}
            for name, density in (("brine", 1000), ("oil", 800), ("gas", 100))
        },
        "facies": {"sand": {"elastic": "soft_sand"}},
        "output": {"variables": ["rho_fluid"]},
    }
    density = convert(open_grid(path), load_config(config)).rho_fluid
    assert density.values.item() == approx(300 + 100 * gas + 800 * (0.7 - gas))


def test_a_setting_that_is_not_a_readers_is_refused(cli, save):
    outcome = cli("inspect", save("a.csv", "depth,phi\n1,0.2\n"), "--set", "input.path=b.csv")
    assert outcome.status == 2 and "path: unknown key" in outcome.err


def test_settings_of_one_section_add_up(cli, save):
    log = save("a.csv", "depth,phi\n1000,0.2\n2000,0.3\n")
    settings = "--set", "grid.length_unit=ft", "--set", "grid={z: down}"
    found = json.loads(cli("inspect", log, "--json", *settings).out)
    assert found["extent"]["depth"] == approx([304.8, 609.6])


@pytest.mark.parametrize(
    ("setting", "top"),
    [
        ("decimal=,", 1.5),
        ("input.decimal=','", 1.5),
        ("decimal=.", 1500),
        ("missing_value=", 1500),
        ("missing_value=0x5DC", 2500),
    ],
)
def test_spellings_of_a_setting(cli, save, setting, top):
    table = save("a.csv", "depth;phi\n1,500;1\n2,500;1\n")
    found = cli("inspect", table, "--json", "--set", "decimal=.", "--set", setting)
    assert json.loads(found.out)["extent"]["depth"][0] == top
