import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from petro2seis import InputError, InputWarning, open_grid
from petro2seis._grid.axes import vertical_axis
from petro2seis._readers.values import code_names

TABLE = """DEPTH (ft),PHIT [%],vp_km_s,rock,RHOB,sampled,zone
6000,25,3.1,sand,2.2 g/cc,2024-01-01,1
6001,,3.25,Shale,2.4 g/cc,2024-01-02,
6002,12.5,-999.25,,2.3 g/cc,2024-01-03,2
"""


def frame(**options):
    return pd.read_csv(io.StringIO(TABLE), **options)


def comparable(ds):
    for variable in ds.variables.values():
        if "unreadable" in variable.attrs:  # it names the file and the line
            variable.attrs["unreadable"] = variable.attrs["unreadable"].partition(": ")[2]
    ds.attrs.pop("source_files", None)
    return ds


@pytest.mark.parametrize(
    "table",
    [
        frame(),
        frame(index_col=0),
        frame(index_col=0).assign(**{"DEPTH (ft)": [6000, 6001, 6002]}),
        frame(dtype=str),
        frame(parse_dates=["sampled"]),
        frame().convert_dtypes(),
        frame().convert_dtypes().astype(object),
        frame().astype({"rock": "category", "zone": "category"}),
        frame().set_axis([7, 3, 3]),
    ],
)
def test_a_data_frame_is_read_as_its_csv_file(save, table):
    before = table.copy()
    with pytest.warns(InputWarning, match="the DataFrame: -999.25 is read as no data"):
        ds = open_grid(table)
    xr.testing.assert_identical(comparable(ds), comparable(open_grid(save("a.csv", TABLE))))
    np.testing.assert_allclose(vertical_axis(ds).depth, [1828.8, 1829.1048, 1829.4096])
    np.testing.assert_array_equal(ds.vp_km_s, [3.1, 3.25, np.nan])
    assert (ds.PHIT.units, ds.vp_km_s.units, ds.RHOB.units) == ("%", "km/s", "g/cc")
    assert code_names(ds.rock.attrs) == {1: "sand", 2: "Shale"}
    pd.testing.assert_frame_equal(table, before)


def test_a_later_change_to_the_data_frame_does_not_reach_the_grid():
    table = pd.DataFrame({"porosity": [0.1, 0.2]})
    ds = open_grid(table)
    table.iloc[0, 0] = 0.3
    assert ds.porosity.values.tolist() == [0.1, 0.2]


def test_a_second_level_of_names_holds_units():
    ds = open_grid(pd.read_csv(io.StringIO("depth,PHIT,VP\nft,,km/s\n1,0.2,3\n"), header=[0, 1]))
    units = {name: ds[name].attrs.get("units") for name in ds.variables}
    assert units == {"depth": "ft", "PHIT": None, "VP": "km/s"}


def test_true_is_one_and_a_total_is_left_out():
    table = pd.DataFrame({"net": [False, True, True], "h": [1, 2, 3]}, index=[0, 1, "Total"])
    with pytest.warns(InputWarning, match="index Total sums up"):
        assert open_grid(table).net.values.tolist() == [0, 1]


def test_options_apply_to_what_is_in_memory():
    table = pd.DataFrame({"depth": [1.0, 2.0], "RHO": ["2,650", "-1"]})
    ds = open_grid(table, decimal=",", missing_value=-1, grid={"length_unit": "ft"})
    np.testing.assert_array_equal(ds.RHO, [2.65, np.nan])
    assert ds.depth.units == "ft"

    own = xr.Dataset({"porosity": ("z", [0.2, -1])}, {"z": [1.0, 2.0]})
    xr.testing.assert_identical(open_grid(own), own)
    ds = open_grid(own, missing_value=-1, grid={"length_unit": "ft"})
    np.testing.assert_array_equal(ds.porosity, [0.2, np.nan])
    assert (ds.z.units, own.z.attrs, own.porosity[1]) == ("ft", {}, -1)
    with pytest.raises(InputError, match="opened otherwise"):
        open_grid(ds, grid={"length_unit": "m"})


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pd.DataFrame({"PHIT": [0.2, "O.3"]}), "DataFrame, index 1: 'O.3' in PHIT is not a number"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "two columns called a"),
        (pd.DataFrame({"PHIT": []}), "has no rows"),
        ({"porosity": [0.2]}, "or a pandas DataFrame, not a dict"),
        ([pd.DataFrame({"a": [1]})], "not a list that holds a DataFrame"),
    ],
)
def test_faults(source, message):
    with pytest.raises(InputError, match=message):
        open_grid(source)
