"""The five forms of a value, units, and where variables come from."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.chain.rocks import WORKED, config, converted, dated, flags, row


def value_of(name, grid, given, **more):
    settings = {"output.variables": [name]} | ({f"input.variables.{name}": given} if given else {})
    return converted(grid, settings, **more)[name].values


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (35, [35, 35]),
        ("5000 psi", [34.473786, 34.473786]),
        ("3e2 bar", [30, 30]),
        ("P", [20, 30]),
        ("p + 1", [21, 31]),
        ("where(depth > 2600, 25, 15)", [15, 25]),
        ("where(2000 < depth <= 2500 and not ZONE == 2 or ZONE >= 3, 11, 12)", [11, 12]),
        ("max(sqrt(P), abs(-5)) * exp(ln(2)) + log10(100) + 2 ** ZONE", [14, 16.954451]),
        ("0.5 * pore_pressure", [15, 15]),
        ({"from": "BARE", "units": "kPa"}, [12, 13]),
        ({"from": "P", "units": "psi"}, [1.3789515, 2.0684272]),
        ({"from": "BARE / 100", "units": "bar"}, [12, 13]),
        ({"from": "2 odd, name"}, [7, 8]),
        ({"by": "ZONE", "values": {1: 21, 2: "220 bar"}}, [21, 22]),
        ({"by": "ZONE", "values": {"2-5": "P"}, "default": 9}, [9, 30]),
        ({"along": "depth", "points": [[2400, 24], [2600, 28], [3000, 30]]}, [26, 28.5]),
        ({"along": "depth", "points": [[3000, 300], [2000, 200]], "units": "bar"}, [25, 27]),
    ],
)
def test_forms_of_a_value(given, expected):
    grid = row(P=([200.0, 300.0], "bar"), BARE=[12e3, 13e3], ZONE=[1, 2], TVD=[2500.0, 2700.0])
    grid["2 odd, name"] = "n", [7.0, 8.0]
    assert value_of("pore_pressure", grid, given) == pytest.approx(expected, rel=1e-6)


def test_a_table_holds_its_ends_and_says_so():
    table = {"along": "depth", "points": [[2400, 92], [3000, 113]]}
    settings = {"input.variables.temperature": table, "output.variables": ["temperature"]}
    result = converted(row(depth=[2000.0, 2700, 3100]), settings)
    assert result.temperature.values == pytest.approx([92, 102.5, 113])
    assert flags(result) == [{"model_limited"}, set(), {"model_limited"}]


def test_aliases_in_any_case_with_their_own_units():
    none = dict.fromkeys(["porosity", "pore_pressure", "temperature", "water_saturation"])
    grid = row(
        **none, Phit=(25.0, "%"), PHIE=0.1, pressure=(3e7, "Pa"), TEMP=(176.0, "degF"), sw=0.3
    )
    assert converted(grid).vp.item() == pytest.approx(WORKED["vp"], rel=1e-7)


def test_clay_on_either_basis():
    solid = converted(
        row(clay=None, VSH=0.1), input__variables__clay={"from": "VSH", "basis": "solid"}
    )
    assert solid.vp.item() == pytest.approx(WORKED["vp"], rel=1e-7)
    listed = converted(row(clay=None), facies__sand__minerals={"clay": 0.075, "quartz": 0.675})
    assert listed.vp.item() == pytest.approx(WORKED["vp"], rel=1e-7)


def test_a_modulus_in_gpa_stays_in_gpa_inside_an_expression():
    result = converted(row(KQ=(18.3, "GPa")), minerals__quartz__bulk_modulus="2 * KQ")
    assert result.vp.item() == pytest.approx(WORKED["vp"], rel=1e-7)


def test_slowness_serves_as_velocity():
    elastic = {"model": "constant", "vp": "DT", "vs": "1.5 km/s"}
    result = converted(row(DT=(100.0, "us/ft")), facies__sand__elastic=elastic)
    assert (result.vp.item(), result.vs.item()) == (3048, 1500)


def test_a_facies_builds_on_the_shared_definition():
    settings = {"input.variables.porosity": "porosity + 0.1"}
    own = {"facies.sand.variables.porosity": "porosity / 2", "output.variables": "porosity"}
    assert converted(row(porosity=0.2), settings | own).porosity.item() == pytest.approx(0.15)


def test_baseline_in_an_expression():
    grid = dated(pore_pressure=[30, 25, 20])
    found = value_of("temperature", grid, "baseline(pore_pressure) + pore_pressure")
    assert found[:, 0].tolist() == [60, 55, 50]
    held = value_of("pore_pressure", grid, "baseline(pore_pressure)", input__baseline="2021-01-01")
    assert held[:, 0].tolist() == [25, 25, 25]


@pytest.mark.parametrize(
    ("phases", "stored", "settings", "expected"),
    [
        ("oil water", {"SWAT": 0.3}, {}, (0.3, 0.7, 0)),
        ("water gas", {"SWAT": 0.3}, {}, (0.3, 0, 0.7)),
        ("oil gas", {"SGAS": 0.2}, {}, (0, 0.8, 0.2)),
        ("oil gas", {"SGAS": 0.2}, {"input.phases.oil": "brine"}, (0.8, 0, 0.2)),
        ("oil water gas", {"SWAT": 0.3, "SGAS": 0.1, "SSOLVENT": 0.2}, {}, (0.3, 0.4, 0.3)),
        (
            "water gas",
            {"SWAT": 0.3, "SGAS": 0.7},
            {"input.variables.gas_saturation": 0.1},
            (0.9, 0, 0.1),
        ),
        (None, {"SW": 0.3}, {"fluids.gas": None}, (0.3, 0.7, 0)),
        (None, {"SW": 0.3}, {"fluids.oil": None}, (0.3, 0, 0.7)),
    ],
)
def test_saturations_that_a_file_leaves_out(phases, stored, settings, expected):
    grid = row(water_saturation=None, gas_saturation=None, **stored)
    grid.attrs = {"phases": phases} if phases else {}
    names = ["water_saturation", "oil_saturation", "gas_saturation"]
    result = converted(grid, settings, output__variables=names)
    assert [result[name].item() for name in names] == pytest.approx(expected)


def test_only_what_the_models_use_is_needed():
    cube = xr.Dataset({"V": ("n", [3000.0], {"units": "m/s"})})
    recipe = {
        "elastic": {"model": "constant", "vp": "V", "vs": "V / 2"},
        "density": "gardner",
        "qp": "li",
    }
    result = converted(cube, facies__sand=recipe)
    assert result.qp.item() == pytest.approx(156.96, abs=0.005)
    assert result.rho.item() == pytest.approx(310 * 3000**0.25)


def test_facies_by_code_name_and_rule_where_the_first_match_wins():
    grid = row(facies=[1, 6, 3, 4, 9, np.nan], depth=[1.0, 1, 1, 9, 1, 1])
    grid.facies.attrs = {"flag_values": [1, 3], "flag_meanings": "Floodplain Crevasse_splay"}

    def rock(vp, **keys):
        return {
            "elastic": {"model": "constant", "vp": vp, "vs": 900},
            "density": 2000,
            "qp": 50,
        } | keys

    facies = {
        "other": rock(2004, where="rest"),
        "a": rock(2001, codes=[1, "5-7"]),
        "b": rock(2002, codes=["crevasse splay", 6]),
        "deep": rock(2003, where="depth > 5"),
    }
    found = converted(grid, facies=facies).vp.values
    np.testing.assert_array_equal(found, [2001, 2001, 2002, 2003, 2004, np.nan])


def test_a_facies_overrides_some_of_a_fluid():
    shared = {"fluids.oil": {"api": 20, "gas_oil_ratio": 64}}
    result = converted(row(), shared, facies__sand__fluids={"oil": {"api": 32}})
    assert result.vp.item() == pytest.approx(WORKED["vp"], rel=1e-7)


def test_extra_outputs_of_the_worked_cell():
    vp, vs, rho = WORKED.values()
    expected = {
        "k_dry": 4.34499, "mu_dry": 5.00003, "k_fluid": 1.24540, "rho_fluid": 840.15,
        "effective_pressure": 25, "ai": vp * rho, "si": vs * rho, "vp_vs": vp / vs,
        "poisson": (3 * 7.8382 - 10.00006) / (6 * 7.8382 + 10.00006), "facies": 1,
    }  # fmt: skip
    result = converted(row(), output__variables=list(expected))
    assert {name: result[name].item() for name in expected} == pytest.approx(expected, rel=1e-5)
    assert list(result.data_vars) == [*expected, "flags"]


def test_a_gap_in_an_extra_output_costs_no_other():
    result = converted(row(PERMX=[np.nan, 5.0]), output__variables=["vp", "permeability"])
    assert result.vp.values == pytest.approx(WORKED["vp"])
    np.testing.assert_array_equal(result.permeability, [np.nan, 5])


def test_missing_value_applies_to_any_dataset():
    result = converted(row(porosity=[0.25, -999.0]), input__missing_value=-999)
    assert np.isnan(result.vp.values).tolist() == [False, True]


@pytest.mark.parametrize(
    ("changes", "settings", "words"),
    [
        ({"clay": None, "VSH": 0.2}, {}, "clay is needed.*VCL.*from: VSH, basis: solid"),
        ({"temperature": None}, {}, "temperature is needed.*TEMP"),
        ({"gas_saturation": None}, {}, "both oil and gas"),
        ({}, {"fluids.oil": None}, "oil in the pores, but none under fluids"),
        ({"gas_saturation": 0.1}, {"fluids.gas": None}, "gas in the pores"),
        ({}, {"fluids.oil": {}}, "gas_oil_ratio is needed"),
        ({"pore_pressure": (3.0, "kg")}, {}, "'kg'.*State the unit"),
        ({}, {"input.variables.clay": "porosty / 2"}, "no variable 'porosty'.*'porosity'"),
        ({}, {"input.variables": {"clay": "porosity", "porosity": "clay"}}, "circle"),
        (
            {"P": (1.0, "bar")},
            {"input.variables.pore_pressure": {"from": "2 * P", "units": "bar"}},
            "twice",
        ),
        ({"Z": [1, 3]}, {"fluids.oil.api": {"by": "Z", "values": {1: 30}}}, "no value.*found 3"),
        (
            {"facies": [1, 4, 4, 7]},
            {"facies.sand.codes": [1]},
            "2 cells with code 4, 1 cell with code 7",
        ),
        ({"facies": 1}, {"facies.sand.codes": ["sand"]}, "no code named 'sand'"),
        ({}, {"input.variables.clay": "sqrt(-porosity)"}, "clay.*no physical result"),
        ({}, {"output.variables": ["permeability"]}, "output permeability.*PERMX"),
        ({}, {"input.dates": ["2020-01-01"]}, "has no dates"),
        ({}, {"output.variables": ["d_vp"]}, "needs a baseline"),
        ({}, {"output.variables": ["twt"]}, "needs a regular cube"),
    ],
)
def test_faults(changes, settings, words):
    with pytest.raises(p2s.InputError, match=words):
        converted(row(**changes), settings)


def test_every_missing_variable_is_listed_at_once():
    with pytest.raises(p2s.InputError, match="3 faults"):
        p2s.convert(row(clay=None, temperature=None, confining_pressure=None), config())


@pytest.mark.parametrize(
    ("name", "stored", "expected"),
    [
        ("pore_pressure", (0.025, "GPa"), 25),
        ("permeability", (0.5, "D"), 500),
        ("permeability", (9.869233e-13, "m2"), 1000),
        ("temperature", (350.0, "K"), 76.85),
        ("temperature", (140.0, "F"), 60),
    ],
)
def test_arithmetic_converts_as_the_bare_name_does(name, stored, expected):
    assert value_of(name, row(X=stored), "X * 1.0 + 0") == pytest.approx([expected])


@pytest.mark.parametrize(
    ("rule", "expected"),
    [(">= 0.22", [0, 1, 1]), ("<= 0.15", [1, 0, 0]), ("> 0.15", [0, 1, 1]), ("== 0.3", [0, 0, 1])],
)
def test_a_float32_equals_the_number_that_it_stands_for(rule, expected):
    grid = row(porosity=np.float32([0.15, 0.22, 0.3]))
    assert value_of("net_to_gross", grid, f"porosity {rule}").tolist() == expected


def test_an_expression_may_fill_the_gaps_of_a_standard_variable():
    settings = {"input.variables.clay": "where(isnan(permeability), 0.075, 0.3)"}
    assert converted(row(PERMX=[np.nan]), settings).vp.item() == pytest.approx(WORKED["vp"])


def test_a_facies_drops_a_fluid_and_adds_a_mineral():
    grid = row(gas_saturation=None)
    settings = {"facies.sand.fluids.gas": "none", "facies.sand.minerals.calcite": 0}
    assert converted(grid, settings).vp.item() == pytest.approx(WORKED["vp"])


def test_datasets_as_programs_make_them():
    frame = row(porosity=[0.25, np.nan]).to_dataframe().convert_dtypes()
    grid = xr.Dataset.from_dataframe(frame)
    grid["pore_pressure"] = "n", [100, 100], {"add_offset": 200, "Units": "bar"}
    grid["temperature"] = "n", np.array([80, 80.0], object)
    np.testing.assert_allclose(converted(grid).vp, [WORKED["vp"], np.nan], rtol=1e-7)
    steps = dated().rename_dims(time="step").drop_indexes("time").assign(sw=("step", [1, 1, 1]))
    assert converted(steps, input__dates="last").vp.dims == ("time", "n")


def test_input_grid_applies_to_any_dataset():
    grid = row(2).rename(n="z").assign_coords(z=[6000.0, 6010.0])
    settings = {"input.grid.length_unit": "ft", "output.variables": "depth"}
    assert converted(grid, settings).depth.values == pytest.approx([1828.8, 1831.848])


def test_variables_on_unrelated_grids_and_interpolated_codes_are_refused():
    grid = row().isel(n=0).assign(porosity=(("y", "x"), [[0.2]]), clay=(("lat", "lon"), [[0.1]]))
    with pytest.raises(p2s.InputError, match="not on one grid"):
        converted(grid)
    with pytest.raises(p2s.InputError, match="code 2.4"):
        converted(row(facies=2.4), facies__sand__codes=["2-3"])
