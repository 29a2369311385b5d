import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from petro2seis import InputError, InputWarning, open_grid
from petro2seis._grid.axes import check_dates
from petro2seis._readers.values import code_names

CLEAN = "DEPTH,PHIT,VP\n2000.5,0.25,3100\n2001,,3250.5\n2001.5,0.125,60000\n"
EXPECTED = {
    "DEPTH": [2000.5, 2001, 2001.5],
    "PHIT": [0.25, np.nan, 0.125],
    "VP": [3100, 3250.5, 6e4],
}
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
LAS = """~Version
VERS. 2.0 :
WRAP. NO :
~Well
STOP.F 101 :
NULL. -1 : gap
~Curve
DEPT.F : depth
DT .US/F 60 520 : slowness
~A DEPT DT
100 80.5
101 -1
"""


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        ("Brønn 15/9, målt 2024\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",,", ",NaN,").replace(",", "   "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\n,,\n\n"),
        CLEAN.replace(",,", ",#N/A,"),
        CLEAN.replace(",,", ",-999.25,"),
        CLEAN.replace("60000", "6e4"),
        CLEAN.replace("60000", '"60,000"'),
        CLEAN.replace("VP\n", "VP\nm,1,m/s\n"),
        CLEAN.replace("VP\n", "VP\n[m],,(m/s)\n"),
        CLEAN.replace("DEPTH,PHIT,VP", "DEPTH (m),PHIT [-],VP m/s"),
        CLEAN.replace("0\n", "0 m/s\n").replace("50.5", "50.5 m/s"),
        CLEAN.replace("DEPTH", "DEPTH (m MD)") + "Total,0.375,66350.5\n",
        CLEAN.replace("VP\n", "VP\n-,-,---\n"),
        "Well A,,\nRun,3,\n\n" + CLEAN,
        "# made by hand\n# " + CLEAN,
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        SEMICOLONS.replace("2000,5", "2.000,5").replace("60000", "60.000"),
        SEMICOLONS.replace("60000", "60\u00a0000"),
        "".join('"' + line.replace(";", '","') + '"\n' for line in SEMICOLONS.split()),
    ],
)
def test_a_table_as_people_save_it(save, content):
    ds = open_grid(save("a.csv", content))
    assert set(ds.variables) == set(EXPECTED)
    for name, expected in EXPECTED.items():
        np.testing.assert_array_equal(ds[name], expected)


@given(
    st.lists(st.tuples(*[st.floats(-800, 1e9) | st.just(np.nan)] * 2), min_size=1, max_size=8),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.sampled_from(["", "A title\n", "Exported; by, me\n\n"]),
)
def test_round_trip(tmp_path_factory, rows, marks, encoding, title):
    rows = [(0.5, 0.5, 0.5)] + [(1.5, *row) for row in rows]
    lines = (
        ["a", "é", "c d"],
        *([repr(value).replace(".", marks[1]) for value in row] for row in rows),
    )
    path = tmp_path_factory.mktemp("table") / "a.txt"
    path.write_bytes((title + "\n".join(map(marks[0].join, lines))).encode(encoding))
    np.testing.assert_array_equal(open_grid(path)[["a", "é", "c d"]].to_array().T, rows)


def test_one_column(save):
    assert open_grid(save("a.csv", "PHIT\n0,25\n0,5\n")).PHIT.values.tolist() == [0.25, 0.5]
    assert open_grid(save("a.txt", "PHIT\n0.25\n0.5\n")).PHIT.values.tolist() == [0.25, 0.5]


def test_units_in_names_and_cells(save):
    head = "depth_ft,vp_wet_km_s,DEPTH_MD,permeability_mD,RHO_m,PHIT,Vs (dry),Vs (wet)\n"
    ds = open_grid(save("a.csv", head + "1,2,3,4,5,25%,7,8\n"))
    assert {name: ds[name].attrs.get("units") for name in ds.variables} == {
        "depth_ft": "ft", "depth": "ft", "vp_wet_km_s": "km/s", "DEPTH_MD": None, "RHO_m": None,
        "permeability_mD": "mD", "permeability": "mD", "PHIT": "%",
        "Vs (dry)": None, "Vs (wet)": None,
    }  # fmt: skip


def test_words_become_named_codes(save):
    ds = open_grid(save("a.csv", "rock,PHIT\nsand,0.3\nsilty shale,0.1\n,0.2\nSand,0.2\n"))
    np.testing.assert_array_equal(ds.rock, [1, 2, np.nan, 1])
    assert code_names(ds.rock.attrs) == {1: "sand", 2: "silty_shale"}


def test_numbers_with_remarks_never_become_codes(save):
    ds = open_grid(save("a.csv", "VP,PHIT\n3100 or so,0.3\n3200?,0.1\n"))
    with pytest.raises(InputError, match="line 2: '3100 or so' in VP is not a number"):
        check_dates(ds, ["VP"])


def test_a_comma_that_could_be_either_mark_needs_the_option(save):
    path = save("a.csv", "DEPTH;RHO\n2000;2,650\n2001;2,300\n")
    with pytest.raises(InputError, match="'2,650' in RHO.*input.decimal"):
        open_grid(path)
    assert open_grid(path, decimal=",").RHO.values.tolist() == [2.65, 2.3]
    assert open_grid(path, decimal=".").RHO.values.tolist() == [2650, 2300]


def test_elevations_near_minus_999_are_kept(save):
    assert int(open_grid(save("a.csv", "h,b\n-998,1\n-999,2\n-1000,3\n")).h.count()) == 3


def test_fractions_labelled_as_percent_are_doubted(data):
    ds = open_grid(data / "well_qsi2" / "well_2.las")
    assert "units: fraction" in ds.NPHI.attrs["doubtful_units"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", CLEAN + "2002,0.1", "line 5 has 2 values, but the header on line 1 has 3"),
        ("a.csv", CLEAN + "2002,0,1,3000", "line 5 has 4 values"),
        ("a.csv", CLEAN.replace("0.25", "O.25"), "line 2: 'O.25' in PHIT is not a number"),
        ("a.csv", CLEAN.replace("VP", "PHIT"), "two columns called PHIT"),
        ("a.csv", CLEAN.partition("\n")[2], "row of column names"),
        ("a.csv", CLEAN.replace("0.25", "25%"), "values of PHIT are not all in %"),
        ("a.csv", "", "is empty"),
        ("a.xlsx", "PK\3\4", "Save the sheet as CSV"),
        ("a.las", LAS[:-4], "line 12 has 1 values for 2 curves"),
        ("a.las", LAS.partition("~A")[0], "no data"),
        ("a.las", LAS.replace("80.5", "x"), "line 11: 'x' in DT is not a number"),
    ],
)
def test_faults(save, name, text, message):
    with pytest.raises(InputError, match=message):
        open_grid(save(name, text))


@pytest.mark.parametrize(
    "text",
    [
        LAS,
        LAS.replace("NO", "YES").replace("100 ", "100\n").replace("101 -", "101\n-"),
        LAS.replace("80.5", "80,5").replace("101 -1", "101-1.0"),
        LAS.replace("~Well", "DLM. COMMA :\n~Well")
        .replace("~Curve", "~Log_Definition")
        .replace("~A DEPT DT\n100 80.5\n101 -1", "~Log_Data\n100,80.5\n101,-1\n~Core_Data\n1,2,3"),
    ],
)
def test_las(save, text):
    ds = open_grid(save("a.log", text))
    np.testing.assert_array_equal(ds.DT, [80.5, np.nan])
    assert (ds.DEPT.units, ds.DT.units, ds.DEPT.values.tolist()) == ("ft", "US/F", [100, 101])


def test_a_las_file_that_stops_early_is_announced(save):
    with pytest.warns(InputWarning, match="ends at 101, though its header says 150"):
        open_grid(save("a.las", LAS.replace("STOP.F 101", "STOP.F 150")))


@pytest.mark.parametrize(("version", "wrap"), [(1.2, False), (2, False), (2, True)])
def test_las_as_lasio_writes_it(tmp_path, version, wrap):
    las = pytest.importorskip("lasio").LASFile()
    curves = np.random.default_rng(1).normal(0, 100, (15, 20)).round(4)
    curves[0], curves[3, 4] = np.arange(20), np.nan
    for at, values in enumerate(curves):
        las.append_curve(f"C{at}", values, unit="g/cm3")
    las.write(str(tmp_path / "a.las"), version=version, wrap=wrap)
    np.testing.assert_array_equal(open_grid(tmp_path / "a.las").to_array(), curves)


def test_a_spreadsheet_error_in_the_first_column_is_no_comment(save):
    with pytest.raises(InputError, match="line 3: '#DIV/0!' in phi is not a number"):
        open_grid(save("a.csv", "phi,depth\n0.1,1000\n#DIV/0!,1001\n0.3,1002\n"))
