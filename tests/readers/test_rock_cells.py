"""Which cells of a deck or a run are rock, and which of their numbers are values."""

import warnings

import numpy as np
import pytest
import resfo
from pytest import approx

from petro2seis import InputError, InputWarning, convert, open_grid
from tests.readers.samples import box_corners, write_case, write_records

# One column of cells of 100,000 cubic units.
DECK = "RUNSPEC\nDIMENS\n1 1 3 /\n{}\nGRID\nDX\n3*100 /\nDY\n3*100 /\nDZ\n3*10 /\nTOPS\n2000 /\n"
PORO = "PORO\n0.1 0.2 0.3 /\n"
NAN = np.nan


def flat(grid, name="PORO"):
    return grid[name].values.ravel().tolist()


def append(path, *records):
    write_records(path, [*resfo.read(path), *records])


@pytest.mark.parametrize(
    ("units", "text", "active"),
    [
        ("METRIC", "PORO\n0.1 0 0.3 /", [1, 0, 1]),
        ("METRIC", PORO + "NTG\n0 1 1 /", [0, 1, 1]),
        ("METRIC", PORO + "DZ\n10 10 0 /", [1, 1, 0]),
        ("METRIC", PORO + "MINPV\n19999 /", [0, 1, 1]),
        ("METRIC", PORO + "MINPORV\n20001 /", [0, 0, 1]),
        ("FIELD", PORO + "MINPV\n3500 /", [0, 1, 1]),  # 20,000 ft3 are 3,562 barrels
        ("FIELD", PORO + "MINPV\n3600 /", [0, 0, 1]),
        ("METRIC", PORO + "MINPVV\n0 25000 25000 /", [1, 0, 1]),
        ("METRIC", PORO + "MINPV\n15000 /\nMULTIPLY\nMULTPV 2 /\n/", [1, 1, 1]),
        ("METRIC", PORO + "MINPV\n15000 /\nEDIT\nMULTIPLY\nPORV 2 /\n/", [1, 1, 1]),
        ("METRIC", PORO + "MINPV\n15000 /\nEDIT\nOPERATE\nPORV 6* MULTX PORV 2 /\n/", [1, 1, 1]),
        ("METRIC", PORO + "EDIT\nEQUALS\nPORV 0 4* 3 3 /\n/", [1, 1, 0]),
        ("METRIC", PORO + "AQUNUM\n1 1 1 3 1e4 1e3 0.3 400 /\n/", [1, 1, 0]),
        ("METRIC", PORO + "COARSEN\n1 1 1 1 1 2 1 1 1 /\n/", [1, 1, 1]),
    ],
)
def test_a_deck_has_the_cells_of_its_run(save, units, text, active):
    grid = open_grid(save("a.DATA", DECK.format(units) + text))
    assert flat(grid, "active") == active
    assert (~np.isnan(flat(grid))).tolist() == active


def test_a_geomodel_keeps_its_cells_without_pores(save):
    assert flat(open_grid(save("a.grdecl", "SPECGRID\n2 1 1 /\nPORO\n0 0.2 /"))) == [0, 0.2]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("BOX\n1 1 1 1 1 1 /\nPORO\n0.25 /\nENDBOX", [0.25, 0.25, 0.25]),
        ("PORO\n0.25 0.1 1* /\nMULTIPLY\nPORO 2 4* 3 3 /\n/", [0.25, 0.1, 0.5]),
        ("BOX\n1 1 1 1 2 2 /\nPORO\n0.25 /\nENDBOX", [NAN, 0.25, NAN]),
    ],
)
def test_the_top_layer_is_copied_down(save, text, expected):
    assert flat(open_grid(save("a.DATA", DECK.format("") + text))) == approx(expected, nan_ok=True)


@pytest.mark.parametrize("marker", ["1e33", "-1e20", "-999"])
def test_markers_in_grdecl_are_no_data(save, marker):
    with pytest.warns(InputWarning, match="no data"):
        grid = open_grid(save("a.grdecl", f"SPECGRID\n2 1 1 /\nPORO\n{marker} 0.2 /"))
    assert flat(grid) == approx([NAN, 0.2], nan_ok=True)


def write_egrid(path, shape, *records, before=(), sectors=0):
    head = np.zeros(100, int)
    head[[0, 1, 2, 3, 26]] = 1, *shape[::-1], sectors
    geometry = zip(("COORD", "ZCORN"), box_corners(shape), strict=True)
    write_records(path, [*before, ("GRIDHEAD", head), *geometry, *records, ("ENDGRID", None)])
    return path


@pytest.mark.parametrize(
    ("actnum", "expected"),
    [
        ([1, 1, 1, 1], [0.25, 0.25, 0.25, 0.125]),
        ([0, 1, 0, 1], [0.25, 0.25, 0.25, 0.125]),
        ([1, 1, 0, 1], [0.25, 0.25, NAN, 0.125]),
    ],
)
def test_coarsened_cells_share_their_values(tmp_path, actnum, expected):
    stored = np.array([0, 1, 0, 1], bool).reshape(4, 1, 1)
    states = {"2020-01-01": {"SWAT": [0.25, 0.125]}}
    path = write_case(tmp_path / "A", stored, {"PORO": [0.25, 0.125]}, states)
    write_egrid(path, (4, 1, 1), ("ACTNUM", actnum), ("CORSNUM", [1, 1, 1, 0]))
    grid = open_grid(path)
    assert flat(grid) == approx(expected, nan_ok=True)
    assert flat(grid, "SWAT") == approx(expected, nan_ok=True)
    assert flat(grid, "active") == (~np.isnan(expected)).tolist()
    assert float(grid.PORV.sum()) == approx(2000)


def test_a_numerical_aquifer_is_not_rock(tmp_path):
    rock = {"PORO": [0.25, 0.5, 0.125], "AQUIFERN": [0, -1, 1]}
    states = {"2020-01-01": {"PRESSURE": [1.0, 2.0, 3.0]}}
    grid = open_grid(write_case(tmp_path / "A", np.ones((3, 1, 1), bool), rock, states))
    assert flat(grid, "active") == [True, False, True]
    assert flat(grid, "PRESSURE") == approx([1, NAN, 3], nan_ok=True)


def test_a_radial_grid_with_sectors_is_refused(tmp_path):
    with pytest.raises(InputError, match="radial"):
        open_grid(write_egrid(tmp_path / "A.EGRID", (1, 8, 2), sectors=8))


def test_an_end_point_that_is_never_set_is_absent(tmp_path):
    rock = {"PORO": [0.2, 0.2], "SWL": [-1e20, -1e20], "SWCR": [-1e20, 0.25]}
    grid = open_grid(write_case(tmp_path / "A", np.ones((2, 1, 1), bool), rock, {}))
    assert "SWL" not in grid
    assert flat(grid, "SWCR") == approx([NAN, 0.25], nan_ok=True)


def test_an_end_point_that_is_partly_set_comes_from_the_table(tmp_path, data):
    for suffix in ("EGRID", "INIT"):
        (tmp_path / f"A.{suffix}").write_bytes((data / "spe1" / f"SPE1CASE1.{suffix}").read_bytes())
    append(tmp_path / "A.INIT", ("SWL", [0.25] + [-1e20] * 299))
    # The deck's SWOF table starts at 0.12.
    assert flat(open_grid(tmp_path / "A.EGRID"), "SWL") == approx([0.25] + [0.12] * 299)


def test_mapaxes_that_span_no_plane_are_not_applied(tmp_path):
    path = write_egrid(
        tmp_path / "A.EGRID", (1, 1, 1), before=[("MAPAXES", [0.0, 100, 0, 0, 0, 0])]
    )
    with pytest.warns(InputWarning, match="MAPAXES do not span"):
        assert open_grid(path).x.values.item() == 50
    with warnings.catch_warnings(action="error", category=InputWarning):
        assert open_grid(path, grid={"shift": [0, 0, 0], "length_unit": "m"}).x.values.item() == 50


@pytest.mark.parametrize(
    ("mapunits", "options", "metres"),
    [
        ("", {}, 1),
        ("", {"length_unit": "ft"}, 0.3048),
        ("MAPUNITS\nUS_SURVE /\n", {}, 1200 / 3937),
        ("MAPUNITS\nftUS /\n", {}, 1200 / 3937),
    ],
)
def test_the_unit_of_the_map_origin(save, mapunits, options, metres):
    text = DECK.format("FIELD") + PORO + mapunits + "MAPAXES\n0 10000100 0 1e7 100 1e7 /"
    grid = open_grid(save("a.DATA", text), grid=options)
    assert grid.y[0].values.item() == approx(1e7 * metres + 15.24, abs=0.01)


@pytest.mark.parametrize(("units", "pressure"), [(1, "bar"), (2, "psi")])
def test_an_export_takes_the_units_of_its_run(tmp_path, save, units, pressure):
    case = write_case(
        tmp_path / "A", np.ones((2, 1, 1), bool), {"PORO": [0.2] * 2}, {}, units=units
    )
    grid = open_grid([case, save("state.grdecl", "PRESSURE\n2*40 /")])
    assert grid.PRESSURE.units == pressure
    rock = {"elastic": {"model": "constant", "vp": "3000 + pore_pressure", "vs": 1500}}
    config = {"facies": {"rock": rock | {"density": 2000}}, "output": {"variables": ["vp"]}}
    with pytest.warns(InputWarning, match=f"gives PRESSURE no unit, so it is read in {pressure}"):
        convert(grid, config)
    config["input"] = {"variables": {"pore_pressure": {"from": "PRESSURE", "units": pressure}}}
    with warnings.catch_warnings(action="error", category=InputWarning):
        convert(grid, config)


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("ft", 0.3048)])
def test_map_unit_settles_the_origin(save, unit, metres):
    deck = DECK.format("FIELD") + PORO
    path = save("a.DATA", deck + "MAPAXES\n0 10000100 0 1e7 100 1e7 /")
    with pytest.warns(InputWarning, match="Set input.grid.map_unit"):
        open_grid(path)
    with warnings.catch_warnings(action="error", category=InputWarning):
        grid = open_grid(path, grid={"map_unit": unit})
    assert grid.y[0].values.item() == approx(1e7 * metres + 15.24, abs=0.01)
    with pytest.warns(InputWarning, match="map_unit has no effect"):
        open_grid(save("b.DATA", deck), grid={"map_unit": unit})


@pytest.mark.parametrize("lost", [1, 24, 30, 60, 1700])
def test_an_unfinished_last_step_is_left_out(tmp_path, lost):
    states = {f"202{n}-01-01": {"PRESSURE": [200.0 + n], "SWAT": [0.5]} for n in range(3)}
    path = write_case(tmp_path / "A", np.ones((1, 1, 1), bool), {"PORO": [0.2]}, states)
    restart = path.with_suffix(".UNRST")
    restart.write_bytes(restart.read_bytes()[:-lost])
    with pytest.warns(InputWarning, match="the last date is 2021-01-01"):
        assert flat(open_grid(path), "PRESSURE") == [200, 201]
