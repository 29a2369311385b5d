"""What `init` makes of stray values, storage runs and files that it cannot read."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from petro2seis import InputError, InputWarning, convert, init, load_config, open_grid
from tests.readers.samples import write_case

BOX = "DX\n6*50 /\nDY\n6*50 /\nDZ\n6*10 /\nTOPS\n2000 /\n"
DECK = "RUNSPEC\nDIMENS\n1 1 6 /\n{}\nGRID\n" + BOX


def first_result(path, *variables):
    config = init(path)
    if variables:
        config = load_config(config, {"output.variables": list(variables)})
    return convert(path, config).compute()


@pytest.mark.parametrize("marker", ["1e33", "9999", "-99", "-1"])
def test_a_marker_changes_no_other_cell(save, marker):
    sound, marked = (
        first_result(save(name, DECK.format("") + f"PORO\n5*0.2 {last} /")).vp.values.ravel()
        for name, last in (("a.DATA", "0.2"), ("b.DATA", marker))
    )
    assert marked == approx([*sound[:5], np.nan], nan_ok=True)


def test_percent_is_told_from_the_values_that_are_not_zero():
    grid = xr.Dataset({"PORO": ("row", [20.0] * 5), "SGAS": ("row", [0, 0, 0, 0, 3.0])})
    assert "{from: SGAS, units: percent}" in str(init(grid))


def test_one_wild_pressure_does_not_set_the_overburden(save):
    state = "PORO\n6*0.25 /\nSOLUTION\nPRESSURE\n6000 5*400 /\nSWAT\n6*0.3 /"
    path = save("a.DATA", DECK.format("OIL\nWATER") + state)
    assert "confining_pressure: 50 MPa" in str(init(path))


def test_an_exported_pressure_is_not_taken_for_megapascals(save):
    path = save("a.grdecl", "SPECGRID\n2 1 1 /\nPORO\n2*0.2 /\nPRESSURE\n2*40 /")
    assert "{from: PRESSURE, units: bar}" in str(init(path))
    with pytest.warns(InputWarning, match="PRESSURE has no unit and is read in MPa"):
        convert(path, load_config(init(path), {"input.variables.pore_pressure": None}))


def test_a_gslib_name_gives_its_unit(save):
    path = save("a.gslib", "1 1 1\n2\nPressure [bar]\nporosity (run 2)\n40 0.2\n")
    assert [each.attrs.get("units") for each in open_grid(path).values()] == ["bar", None]


def test_cells_without_pores_are_not_solid_sand(save):
    path = save("a.grdecl", "SPECGRID\n1 1 6 /\n" + BOX + "PORO\n0 5*0.25 /")
    assert first_result(path).vp[0].item() == 1700 + 0.6 * 2005  # the shale's trend


@pytest.mark.parametrize(
    ("deck", "gas"),
    [
        ("RUNSPEC\nINCLUDE\n'switches.inc' /\nGRID\nINCLUDE\n'gone.inc' /", "CO2"),
        ("RUNSPEC\nINCLUDE\n'gone.inc' /\nH2STORE\nGRID", "hydrogen"),
        ("RUNSPEC\nTITLE\nCO2STORE it is not\n-- CO2STORE\nSKIP\nCO2STORE\nENDSKIP\nGRID", None),
    ],
)
def test_the_deck_beside_a_run_tells_what_it_stores(tmp_path, save, deck, gas):
    states = {"2020-01-01": {"PRESSURE": [200.0], "SGAS": [0.3]}}
    path = write_case(tmp_path / "A", np.ones((1, 1, 1), bool), {"PORO": [0.2]}, states, phases=5)
    save("A.DATA", deck)
    save("switches.inc", "CO2STORE\n")
    assert open_grid(path).attrs.get("stored_gas") == gas
    text = str(init(path))
    assert ("{oil: brine}" in text, "gas: {model: co2}" in text) == (bool(gas), gas == "CO2")


@pytest.mark.parametrize(
    ("stem", "gas"), [("co2store_oilgas/CO2STORE", "CO2"), ("spe1/SPE1CASE1", "")]
)
def test_with_no_deck_the_init_file_shows_a_storage_run(tmp_path, data, stem, gas):
    (tmp_path / "A.INIT").write_bytes((data / f"{stem}.INIT").read_bytes())
    assert open_grid(tmp_path / "A.INIT").attrs.get("stored_gas", "")[:3] == gas


def test_hydrogen_has_the_properties_of_hydrogen(save):
    state = "PORO\n6*0.25 /\nSOLUTION\nPRESSURE\n6*200 /\nSGAS\n6*1 /\nTEMP\n6*76.85 /"
    path = save("a.DATA", DECK.format("OIL\nGAS\nH2STORE") + state)
    result = first_result(path, "rho_fluid", "k_fluid")
    # The equation of state of Leachman et al. (2009), at 350 K and 20 MPa.
    assert result.rho_fluid[0].item() == approx(12.5, rel=0.01)
    assert result.k_fluid[0].item() == approx(0.03132, rel=1e-3)
    with pytest.raises(InputError, match="hydrogen storage run"):
        convert(path, load_config(init(path), {"fluids.gas": "gas"}))


def test_a_source_of_which_nothing_is_understood_is_refused():
    with pytest.raises(InputError, match=r"nothing that is known .* it holds cell_index"):
        init(xr.Dataset({"cell_index": ("cells", np.arange(10))}))


def test_geometry_alone_is_said_to_be(save):
    with pytest.warns(InputWarning, match="Only its geometry is used"):
        init(save("a.DATA", DECK.format("")))
