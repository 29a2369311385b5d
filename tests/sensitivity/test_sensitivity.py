import json
import shlex
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from tests.calibrate.wells import RECIPE, soft_sand

POINT = "--set input.variables.porosity=0.25"


@pytest.fixture
def sensitivity(cli):
    def run(options, recipe=RECIPE):
        Path("recipe.yaml").write_text(recipe)
        return cli("sensitivity", "recipe.yaml", *shlex.split(options))

    return run


def curves(outcome):
    assert outcome.status == 0, outcome.err
    found = json.loads(outcome.out)["curves"]
    return {each["key"].rpartition(".")[2]: each for each in found}


def test_curves_follow_the_model(sensitivity):
    found = curves(sensitivity(f"--json {POINT} --vary porosity=0.1:0.45"))
    for key, argument in (("coordination_number", "contacts"), ("effective_pressure", "pressure")):
        vp, vs, _ = soft_sand(0.25, **{argument: np.array(found[key]["values"])})
        assert found[key]["vp"] == approx(vp) and found[key]["vs"] == approx(vs)
    assert found["coordination_number"]["values"][0] == approx(0.9 * 8.6)
    assert found["friction"]["values"][-1] == 1
    assert found["qp"]["qs"] == approx(found["qp"]["values"])
    porosity = found["porosity"]
    assert porosity["rho"] == approx(2650 - 1650 * np.array(porosity["values"]))
    assert porosity["in_range"] == [value <= 0.4 for value in porosity["values"]]


def test_a_field_gives_the_point_and_the_ranges(sensitivity):
    shape, dims = (11, 2, 2), ("z", "y", "x")
    porosity = np.broadcast_to(np.linspace(0.1, 0.3, 11)[:, None, None], shape)
    zone = np.broadcast_to([1, 2], shape)
    pressure = np.broadcast_to(np.array([200.0, 150.0])[:, None, None, None], (2, *shape))
    variables = {
        "PORO": (dims, np.where(zone == 1, porosity, 0.01)),
        "facies": (dims, zone),
        "PRESSURE": (("time", *dims), pressure, {"units": "bar"}),
    }
    dates = np.array(["2020-01-01", "2024-01-01"], "datetime64[ns]")
    xr.Dataset(variables, {"z": 2000.0 + np.arange(11), "time": dates}).to_netcdf("field.nc")
    recipe = RECIPE.replace("effective_pressure: 20", "confining_pressure: 40")
    recipe += "    codes: [1]\n    stress: {model: power, ns: 0.1}\n"
    recipe += "  shale: {where: rest, density: 2400, qp: 9,\n"
    recipe += "    elastic: {model: constant, vp: 1.5 * depth, vs: 1400}}\n"
    found = curves(sensitivity("--json --input field.nc --date 2024-01-01", recipe))
    assert found["porosity"]["value"] == approx(0.2)
    assert np.array(found["porosity"]["values"])[[0, -1]] == approx([0.12, 0.28])
    # The frame stays that of 25 MPa, and the law carries it to each pressure.
    effective = 40 - np.array(found["pore_pressure"]["values"])
    vs = soft_sand(0.2, pressure=25)[1] * (effective / 25) ** 0.1
    assert found["pore_pressure"]["vs"] == approx(vs)
    found = curves(sensitivity("--json --input field.nc --facies shale", recipe))
    assert found["depth"]["vp"] == approx(1.5 * np.array(found["depth"]["values"]))


def test_gas_displaces_water_and_a_table_value_is_found(sensitivity):
    gas = "--set 'fluids.gas={model: constant, bulk_modulus: 0.04, density: 150}'"
    found = curves(sensitivity(f"--json {POINT} {gas}"))["gas_saturation"]
    assert found["values"][-1] == approx(0.1)
    assert found["rho"] == approx(2237.5 - 0.25 * 850 * np.array(found["values"]))
    law = "--set 'facies.sand.density={model: gardner, lithology: shale}'"
    found = curves(sensitivity(f"--json {POINT} {law}"))
    assert (found["a"]["value"], found["b"]["value"]) == approx((1750, 0.265))


@pytest.mark.parametrize(("policy", "fate"), [("clip", "clipped"), ("error", "extrapolated")])
def test_a_starting_cell_out_of_range_is_named(sensitivity, policy, fate):
    options = f"--set out_of_range={policy} --set input.variables.porosity="
    assert f"starting cell is itself {fate}" in sensitivity(f"{options}0.41").err
    assert "starting cell" not in sensitivity(f"{options}0.39").err


def test_table_and_picture(sensitivity):
    outcome = sensitivity(f"{POINT} -o tornado.svg")
    line = next(line for line in outcome.out.splitlines() if line.startswith("porosity"))
    change = 100 * (soft_sand(np.array([0.225, 0.275]))[0] / soft_sand(0.25)[0] - 1)
    assert [float(word) for word in line.split()[4:6]] == approx(change, abs=0.006)
    assert "elastic.coordination_number" in Path("tornado.svg").read_text()
    assert "already exists" in sensitivity(f"{POINT} -o tornado.svg").err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "porosity is needed"),
        (f"{POINT} --facies snad", "Did you mean 'sand'"),
        (f"{POINT} --vary clay=0:0.2", "uses no such number"),
        (f"{POINT} --vary porosity=0.1:25", "0 to 1"),
        (f"{POINT} --date 2020-01-01", "has no dates"),
    ],
)
def test_faults(sensitivity, options, message):
    outcome = sensitivity(options)
    assert outcome.status == 2 and message in outcome.err
