import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from petro2seis import InputError, InputWarning, open_grid
from petro2seis._grid.axes import vertical_axis
from tests.readers.samples import box_corners, write_case, write_records

HEAD = "RUNSPEC\nTITLE\nPORO and more\nDIMENS\n 2 1 2 /\nGRID\n"
BASE = HEAD + "PORO\n 0.1 0.2 0.3 0.4 /\n"


def flat(ds, name="PORO"):
    return ds[name].values.ravel().tolist()


@given(
    st.lists(st.sampled_from([0.0, 0.25, -3e-7, 1234.5, 1e-120]), min_size=1, max_size=40),
    st.sampled_from([" ", "\n", "\t", "\r\n", " -- a/b 3*4 'c\n", "--x\n"]),
    st.sampled_from(["{!r}", "{:.8E}", "{:+.6e}"]),
    st.sampled_from(["/", " / ignored 1 2 /", "\n/\n"]),
    st.booleans(),
)
def test_round_trip(tmp_path_factory, values, gap, style, end, fortran):
    runs = [(len(list(run)), style.format(value)) for value, run in itertools.groupby(values)]
    words = [f"{count}*{word}" if count > 1 else word for count, word in runs]
    body = gap.join(words).replace("E", "D" if fortran else "E")
    path = tmp_path_factory.mktemp("deck") / "a.prop"
    path.write_text(f"specgrid\n{len(values)} 1 1 1 F /\nA_Long_Name -- note\n{body}{end}")
    assert flat(open_grid(path), "A_Long_Name") == values


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ("MULTIPLY\n 'PORO' 2 /\n/", [0.2, 0.4, 0.6, 0.8]),
        ("MULTIPLY\nPORO 2 1 1 1 1 1 2 / left\nporo 0.25 /\n/", [0.05, 0.2, 0.15, 0.4]),
        ("ADD\n PORO 0.1 4* 2 2/\n/", [0.1, 0.2, 0.4, 0.5]),
        ("BOX\n 2 2 1 1 1 2 /\nPORO\n 2*0 /\nENDBOX\nADD\n PORO .1 /\n/", [0.2, 0.1, 0.4, 0.1]),
        ("BOX\n 1 2 1 1 2 2 /\nEQUALS\n PORO 0 /\n/", [0.1, 0.2, np.nan, np.nan]),
        ("PORO\n 2* 0 1* /", [0.1, 0.2, np.nan, 0.4]),
        ("PHI2\n 4*0.05 /\nCOPY\n PHI2 PORO 1 1 1 1 1 1 /\n/", [0.05, 0.2, 0.3, 0.4]),
        ("MINVALUE\n PORO 0.2 /\n/\nMAXVALUE\n PORO 0.3 /\n/", [0.2, 0.2, 0.3, 0.3]),
        ("FLUXNUM\n 1 2 2 1 /\nEQUALREG\n PORO 0 2 F /\n/", [0.1, np.nan, np.nan, 0.4]),
        ("MULTNUM\n 1 2 2 1 /\nMULTIREG\n PORO 2 1 M /\n/", [0.2, 0.2, 0.3, 0.8]),
        ("EQUALS\n ACTNUM 0 2 2 1 1 1 1 /\n/", [0.1, np.nan, 0.3, 0.4]),
        ("CARFIN\n 'L' 1 1 1 1 1 1 2 2 1 /\nPORO\n 4*0.9 /\nENDFIN", [0.1, 0.2, 0.3, 0.4]),
        ("SKIP\nPORO\n 4*0.9 /\nENDSKIP", [0.1, 0.2, 0.3, 0.4]),
        ("RPTGRID\n PORO\n NTG /\nFAULTS\n PORO 1 1 1 1 1 1 X /\n/", [0.1, 0.2, 0.3, 0.4]),
        ("EDIT\nMULTIPLY\n PORV 9 /\n/\nSCHEDULE\nINCLUDE\n 'gone' /", [0.1, 0.2, 0.3, 0.4]),
        ("SOLUTION\nUNKNOWN\n PRESSURE SWAT /\nCNAMES\n RADIAL /", [0.1, 0.2, 0.3, 0.4]),
        ("PORO 0.4 0.3 0.2 0.1 /", [0.4, 0.3, 0.2, 0.1]),
    ],
)
def test_edits(save, edit, expected):
    assert flat(open_grid(save("a.DATA", BASE + edit))) == pytest.approx(expected, nan_ok=True)


def test_net_to_gross_starts_at_one(save):
    ds = open_grid(save("a.DATA", BASE + "MULTIPLY\n NTG 0.5 1 1 /\n/"))
    assert flat(ds, "NTG") == [0.5, 1, 0.5, 1]


def test_an_edit_that_is_not_applied_is_refused_where_it_matters(save):
    operate = "PERMX\n4*1 /\nPERMY\n4*1 /\nOPERATE\n {} 6* MULTX PORO 2 /\n/\n"
    with pytest.raises(InputError, match="line 13: OPERATE changes PORO"):
        open_grid(save("a.DATA", BASE + operate.format("PORO")))
    with pytest.raises(InputError, match="COPY changes NTG, but it needs PERMY"):
        open_grid(save("a.DATA", BASE + operate.format("PERMY") + "COPY\n PERMY NTG /\n/"))
    with pytest.warns(InputWarning, match="PERMY is left out"):
        assert "PERMY" not in open_grid(save("a.DATA", BASE + operate.format("PERMY")))
    ds = open_grid(save("a.DATA", BASE + operate.format("PERMX")))
    assert flat(ds) == [0.1, 0.2, 0.3, 0.4]
    with pytest.raises(InputError, match="OPERATE changes PERMX"):
        ds.PERMX.compute()


@pytest.mark.parametrize(
    "name",
    ["'inc/a--b.txt' /", "inc/a--b.txt /", "inc/a--b.txt/", r"'INC\A--B.TXT'/", "'$D/a--b.txt' /"],
)
def test_include(save, name):
    included = save("inc/a--b.txt", "PORO\n 4*0.25 /\n".encode("utf-16"))
    ds = open_grid(save("a.DATA", f"PATHS\n 'D' 'inc' /\n/\n{HEAD}INCLUDE\n-- note\n {name}\n"))
    assert flat(ds) == [0.25] * 4
    assert str(included) in ds.attrs["source_files"]


def test_binary_includes(save, tmp_path):
    write_case(tmp_path / "G", np.array([1, 1, 0, 1], bool).reshape(2, 1, 2), {}, {})
    write_records(tmp_path / "p.bgrdecl", [("PORO", [0.5, 0.25, 0.5, 0.125])])
    ds = open_grid(save("a.DATA", HEAD + "GDFILE\n G /\nIMPORT\n 'p.bgrdecl' /\n"))
    assert flat(ds) == pytest.approx([0.5, 0.25, np.nan, 0.125], nan_ok=True)
    assert flat(ds, "z") == [2002, 2002, 2006, 2006]


@pytest.mark.parametrize(
    "sizes",
    [
        "DX\n 10 30 10 30 /\nDY\n 4*20 /\nDZ\n 2*2 2*4 /\nTOPS\n 2*1000 /",
        "DXV\n 10 30 /\nDYV\n 20 /\nDZV\n 2 4 /\nDEPTHZ\n 6*1000 /",
        "EQUALS\n DY 20 /\n DZ 4 /\n DZ 2 4* 1 1 /\n TOPS 1000 /\n/\nDX\n 10 30 /",
    ],
)
def test_block_centred_geometry_in_feet(save, sizes):
    ds = open_grid(save("a.DATA", BASE.replace("GRID", "FIELD\nGRID") + sizes))
    expected = {
        "x": [5, 25] * 2,
        "y": [10] * 4,
        "z": [1001, 1001, 1004, 1004],
        "thickness": [2, 2, 4, 4],
    }
    for name, feet in expected.items():
        assert flat(ds, name) == pytest.approx(np.multiply(feet, 0.3048))


def test_the_user_supplies_the_unit_and_the_size(save):
    coord, zcorn = (" ".join(map(str, values)) for values in box_corners((1, 1, 2)))
    path = save("a.grdecl", f"COORD\n{coord} /\nZCORN\n{zcorn} /\nPORO\n 2*0.2 /")
    with pytest.raises(InputError, match="input.grid.shape"):
        open_grid(path)
    with pytest.warns(InputWarning, match="metres are assumed"):
        assert flat(open_grid(path, grid={"shape": [2, 1, 1]}), "x") == [50, 150]
    ds = open_grid(path, grid={"shape": [2, 1, 1], "length_unit": "ft"})
    assert flat(ds, "x") == pytest.approx([15.24, 45.72])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "PORO\n 3*0.2 /", "line 7: PORO has 3 values, but 4 are expected"),
        (HEAD + "PORO\n 2*0.2 /", "PORO has 2 values, but 4"),
        ("SPECGRID\n 5 5 2 /\nVCLAY_2\n 49*0.2 /", "VCLAY_2 has 49 values, but 50"),
        (HEAD + "PORO\n 4*0.2", "PORO has no closing slash"),
        (HEAD + "PORO\n", "PORO has no closing slash"),
        (HEAD + "PORO\n 4*0.2\nNTG\n 4*1 /", "PORO: 'NTG' is not a number"),
        (HEAD + "PORO\n 0,1 0,2 /", "decimal points"),
        (HEAD + "PORO\n 1_0 3*1 /", "'1_0' is not a number"),
        (HEAD + "PORO\n 99999999999999999999*0.2 /", "repeat count"),
        (HEAD + "PORO\n 1000000000*0.2 /", "1000000000 values, but 4"),
        ("PORO\n 1000000000*0.2 /", "does not state the grid's size"),
        ("DIMENS\n 99999 99999 999 /\nPORO\n 1*0.2 /", "beyond the limit"),
        ("DIMENS\n 500 500 500 /\nPORO\n 0.2 /", "1 values, but 125000000"),
        ("DIMENS\n 0 1 1 /\n", "not a grid size"),
        (BASE + "SPECGRID\n 4 1 1 /", "sizes differ"),
        (BASE + "BOX\n 1 3 1 1 1 1 /", "I from 1 to 3 is outside"),
        (BASE + "MULTIPLY\n PORO 2 /\n", "MULTIPLY has no closing slash"),
        (HEAD + "MULTIPLY\n PORO 2 /\n/", "needs PORO"),
        (BASE + "INCLUDE\n 'gone.inc' /", "line 9: INCLUDE names 'gone.inc': no such file"),
        (BASE + "INCLUDE\n a.DATA /", "loop: a.DATA > a.DATA"),
        ("SPECGRID\n 2 2 2 /\nVSH\n 7*0.2 /", "VSH has 7 values, but 8"),
        (BASE + "ADDZCORN\n 10 /\n/", "ADDZCORN is not supported"),
        (BASE + "EQUALS\n ZCORN 10 /\n/", "changes ZCORN"),
        ("DUALPORO\n" + BASE, "dual porosity"),
        (BASE + "COORD\n 36*0 /", "only one of COORD and ZCORN"),
    ],
)
def test_refusals_take_little_memory(save, text, message):
    path = save("a.DATA", text)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            open_grid(path)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_a_title_is_no_keyword(save):
    ds = open_grid(save("a.DATA", BASE.replace("PORO and more", "\nField study")))
    assert ds.attrs["unit_system"] == "METRIC"


def test_elevations_in_place_of_depths(save):
    coord, zcorn = box_corners((1, 1, 2))
    coord[2::3] *= -1
    text = "SPECGRID\n2 1 1 /\nGRIDUNIT\nMETRES /\nCOORD\n{} /\nZCORN\n{} /"
    path = save("a.grdecl", text.format(*(" ".join(map(str, each)) for each in (coord, -zcorn))))
    with pytest.warns(InputWarning, match="read as elevations"):
        assert flat(open_grid(path), "z") == [2002, 2002]
    assert flat(open_grid(path, grid={"z": "down"}), "z") == [-2002, -2002]


def test_includes_that_multiply_are_refused(save):
    for level in range(30):
        save(f"{level}.inc", f"INCLUDE\n {level + 1}.inc /\n" * 2)
    save("30.inc", "ECHO\n")
    with pytest.raises(InputError, match="times for one file"):
        open_grid(save("a.DATA", BASE + "INCLUDE\n 0.inc /"))


@pytest.mark.parametrize("top", [-500.0, -2.0])
def test_elevations_above_the_datum(save, top):
    coord, zcorn = box_corners((2, 1, 1), top=top)
    coord[2::3] *= -1
    text = "SPECGRID\n1 1 2 /\nGRIDUNIT\nMETRES /\nCOORD\n{} /\nZCORN\n{} /"
    path = save("a.grdecl", text.format(*(" ".join(map(str, each)) for each in (coord, -zcorn))))
    assert flat(open_grid(path, grid={"z": "up"}), "z") == [top + 2, top + 6]
    with pytest.raises(InputError, match="could hold elevations"):
        open_grid(path)


@pytest.mark.parametrize(
    ("stated", "options"), [("GRIDUNIT\nFEET /\n", {}), ("", {"grid": {"length_unit": "ft"}})]
)
def test_depths_without_a_geometry_have_the_length_unit(save, stated, options):
    ds = open_grid(save("a.grdecl", f"SPECGRID\n1 1 2 /\n{stated}DEPTH\n1000 2000 /"), **options)
    assert vertical_axis(ds).depth.values.ravel() == pytest.approx([304.8, 609.6])
