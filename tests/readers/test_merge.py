import numpy as np
import pytest
import xarray as xr

from petro2seis import InputError, InputWarning, open_grid
from petro2seis._grid.axes import check_dates
from tests.readers.samples import write_case
from tests.readers.test_cubes import cube

ACTIVE = np.arange(12).reshape(2, 2, 3) != 4
CLAY = np.arange(12.0).reshape(2, 2, 3) / 20


@pytest.fixture
def run(tmp_path):
    states = {"2020-01-01": {"SWAT": np.ones(11)}}
    return write_case(tmp_path / "RUN", ACTIVE, {"PORO": np.full(11, 0.25)}, states)


@pytest.fixture
def netcdf(tmp_path):
    def write(name, ds):
        ds.to_netcdf(tmp_path / name)
        return tmp_path / name

    return write


def words(values):
    return "\n".join(str(value) for value in values.ravel())


@pytest.mark.parametrize("form", ["grdecl", "gslib", "cells", "cube"])
def test_a_run_with_clay_from_a_geomodel(run, save, netcdf, form):
    upwards = xr.Dataset(
        {"VCL": (("x", "y", "elevation"), CLAY[::-1, ::-1].T)},
        {"x": [50, 150, 250], "y": [75, 25], "elevation": [-2006, -2002]},
    )
    clay = {
        "grdecl": lambda: save("clay.prop", f"VCL\n{words(CLAY)} /"),
        "gslib": lambda: save("clay.dat", f"clay\n1\nVCL\n{words(CLAY[::-1])}"),
        "cells": lambda: netcdf("clay.nc", xr.Dataset({"VCL": (("i", "j", "k"), CLAY.T)})),
        "cube": lambda: netcdf("clay.nc", upwards),
    }[form]()
    ds = open_grid([clay, run])
    np.testing.assert_array_equal(ds.VCL, np.where(ACTIVE, CLAY, np.nan))
    xr.testing.assert_equal(ds.drop_vars("VCL"), open_grid(run))
    assert ds.attrs["phases"] == "oil water gas"
    assert len(ds.attrs["source_files"].splitlines()) == 4


def test_a_variable_that_differs_between_files_must_be_chosen(run, save):
    same = save("same.inc", "PORO\n 12*0.25 /")
    assert float(open_grid([run, same]).PORO.mean()) == 0.25
    with pytest.warns(InputWarning, match="PORO_1 and PORO_2"):
        ds = open_grid([run, save("other.inc", "PORO\n 12*0.5 /")])
    assert (float(ds.PORO_1.mean()), float(ds.PORO_2.mean())) == (0.25, 0.5)
    with pytest.raises(InputError, match="RUN.EGRID and .*other.inc, with different values"):
        ds.PORO.compute()
    with pytest.raises(InputError, match="PORO is given twice"):
        open_grid([run, same, same.with_name("other.inc")])


@pytest.mark.parametrize("scalar", [False, True])
def test_one_file_a_date_in_any_order(netcdf, tmp_path, scalar):
    for name, at in (("a", 1), ("b", 2), ("c", 0)):
        one = cube()[["sw"]].isel(time=at) if scalar else cube().isel(time=[at])
        netcdf(f"state_{name}.nc", one.transpose(*list(one.dims)[:: 1 if at else -1]))
    ds = open_grid([*tmp_path.glob("state_*.nc"), netcdf("rock.nc", cube()[["phi"]])])
    xr.testing.assert_equal(ds[["sw", "phi"]], cube())
    assert ds.chunksizes["time"] == (1, 1, 1)


def test_a_date_that_one_variable_lacks_is_named(netcdf):
    late = cube().isel(time=[1]).rename(sw="sg")
    ds = open_grid([netcdf("a.nc", cube()), netcdf("b.nc", late)])
    np.testing.assert_array_equal(ds.sg[1], late.sg[0])
    with pytest.raises(InputError, match="no sg at 2020-01-01"):
        check_dates(ds, ["sg"])
    with pytest.raises(InputError, match="no sg at 2500-01-01"):
        ds.sg[2].compute()


def test_units_that_change_between_dates_are_converted(netcdf):
    first, second = (cube()[["sw"]].isel(time=[at]) * 100**at for at in (0, 1))
    first.sw.attrs["units"], second.sw.attrs["units"] = "fraction", "%"
    ds = open_grid([netcdf("a.nc", first), netcdf("b.nc", second)])
    xr.testing.assert_allclose(ds.sw, cube().sw[:2])
    assert ds.sw.units == "fraction"


def test_axes_are_matched_by_position(netcdf):
    other = cube().phi.rename("clay").rename(z="elevation", x="easting")
    other["elevation"] = ("elevation", -other.elevation.values / 0.3048, {"units": "ft"})
    other = other.isel(elevation=slice(None, None, -1), y=slice(None, None, -1))
    ds = open_grid([netcdf("a.nc", cube()), netcdf("b.nc", other)])
    xr.testing.assert_equal(ds.clay, cube().phi)


def test_other_grids_are_refused(run, save, netcdf, data):
    first, clay = netcdf("a.nc", cube()), cube().phi.rename("clay")
    for paths, message in [
        ([first, netcdf("b.nc", clay[1:])], "4 x 5 x 6.*4 x 5 x 5"),
        ([first, netcdf("c.nc", clay.assign_coords(x=clay.x + 1))], "x runs from 0 to 3 m"),
        ([run, first], "3 x 2 x 2.*4 x 5 x 6"),
        ([run, save("a.csv", "a,b\n1,2\n")], "differ in size"),
        ([run, save("a.inc", "VCL\n 11*0.1 /")], "VCL has 11 values, but 12"),
        ([run, data / "roff_reek" / "reek_sim_poro.roff"], "3 x 2 x 2.*40 x 64 x 14"),
        (
            [save("b.csv", "DEPTH,a\n1,2\n2,2"), save("c.csv", "DEPT,b\n1,2\n3,2")],
            "not on one grid",
        ),
    ]:
        with pytest.raises(InputError, match=message):
            open_grid(paths)


def test_mistakes_in_the_call(run):
    with pytest.raises(InputError, match="no such file. Did you mean 'RUN.EGRID'"):
        open_grid(run.with_name("RUN.EGIRD"))
    with pytest.raises(InputError, match="Did you mean 'missing_value'"):
        open_grid(run, missing_values=-1)


def test_tables_whose_depths_are_in_different_orders(save):
    first = save("a.csv", "depth,phi\n1010,0.1\n1000,0.2\n1020,0.3\n")
    same = save("b.csv", "depth,vcl\n1010,0.4\n1000,0.5\n1020,0.6\n")
    assert open_grid([first, same]).vcl.values.tolist() == [0.4, 0.5, 0.6]
    for depths in ("1000 1010 1020", "1020 1000 1010"):
        other = save("c.csv", "depth,vcl\n" + "".join(f"{z},0.5\n" for z in depths.split()))
        for files in ([first, other], [other, first]):
            with pytest.raises(InputError, match="different depths"):
                open_grid(files)


@pytest.mark.parametrize("z", [None, "down"])
@pytest.mark.parametrize("step", [1, -1])
def test_gslib_without_positions_keeps_its_order_beside_a_cube(netcdf, save, z, step):
    axes = {"z": [2000.0, 2004], "y": [0.0, 50], "x": [0.0, 100, 200]}
    rock = xr.Dataset({"expected": (("z", "y", "x"), CLAY)}, axes)
    rock = rock.isel(z=slice(None, None, step), y=slice(None, None, step))
    clay = save("clay.gslib", "clay\n1\nclay\n" + words(CLAY if z else CLAY[::-1]))
    with pytest.warns(InputWarning, match=f"first layer at the {'top' if z else 'bottom'}"):
        ds = open_grid([netcdf("rock.nc", rock), clay], grid={"z": z})
    np.testing.assert_array_equal(ds.clay, ds.expected)


@pytest.mark.parametrize("name", ["thickness", "z"])
def test_a_property_with_the_name_of_a_coordinate_is_kept_apart(run, netcdf, name):
    other = netcdf("more.nc", xr.Dataset({name: (("k", "j", "i"), CLAY)}))
    with pytest.warns(InputWarning, match=f"the property of that name is {name}_"):
        ds = open_grid([run, other])
    np.testing.assert_array_equal(ds[f"{name}_"], np.where(ACTIVE, CLAY, np.nan))
    np.testing.assert_array_equal(ds[name], open_grid(run)[name])
