"""What an export picks, what it refuses, and what it leaves behind."""

import tracemalloc
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import xarray as xr
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from petro2seis._base import systems, target
from petro2seis._export import FORMATS, sofi, volume
from tests.export.cubes import NX, NY, NZ, cells, cube, states, value

SOLVERS = [name for name, kind in FORMATS.items() if kind in ("line", "model")]
DIAGONAL = xr.DataArray([0, 1, 2], dims="trace")
EXPECTED = value("vp", *np.indices((NY, NX, NZ))[[1, 0, 2]]).ravel()


def vp_of(folder):
    return np.fromfile(folder / "model.vp", "<f4")


def spoilt(**values):
    ds = cube(4.0, 4.0, 4.0)
    for name, bad in values.items():
        ds[name][5, 2, 1] = bad
    return ds


@pytest.mark.parametrize(
    ("options", "added"),
    [
        (("--date", "2003-07-10", "--scenario", "base"), 1000),
        (("--date", "1 Jan 2001", "--scenario", "1"), 2000),
        (("--date", "last", "--scenario", "wet"), 3000),
    ],
)
def test_picks_a_date_and_a_scenario(export, options, added):
    np.testing.assert_array_equal(
        vp_of(export(states(cube()), "sofi3d", *options)[0]), EXPECTED + added
    )


def test_a_scenario_brings_its_own_frequency(export):
    ds = states(cube()).drop_attrs().assign_coords(frequency=("scenario", [25.0, 40.0]))
    folder, outcome = export(ds, "sofi3d", "--date", "first", "--scenario", "wet")
    assert '"FREF" : "40"' in (folder / "sofi3d_parameters.txt").read_text()
    assert "hold at 40 Hz" in outcome.out


def test_a_lone_date_and_scenario_need_no_picking(export):
    _, outcome = export(states(cube(), ["2001-02-03T12:00"], ["only"]), "sofi3d")
    assert "2001-02-03T12" in outcome.out and "Scenario only" in outcome.out


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.permutations("xyz"), st.sets(st.sampled_from("xyz")), st.booleans())
def test_any_layout_of_a_regular_input_gives_the_same_files(export, order, flipped, elevation):
    ds = cube().isel({axis: slice(None, None, -1) for axis in flipped}).transpose(*order)
    if elevation:
        ds["z"] = ("z", -ds.z.values / 0.3048, {"positive": "up", "units": "ft"})
    ds = ds.rename(x="easting", y="northing", z="level")
    folder, outcome = export(ds, "sofi3d")
    np.testing.assert_array_equal(vp_of(folder), EXPECTED)
    assert "10 x 20 x 4 m" in outcome.out and "north 7319000.25 m depth 2 m" in outcome.out


def test_a_section_and_a_cube_with_a_depth_variable(export):
    ds = cube(dx=4.0)
    section, _ = export(ds.isel(y=2, drop=True), "sofi2d")
    whole, _ = export(ds.assign(depth=ds.z + 0 * ds.vp), "sofi2d")
    for folder in (section, whole):
        np.testing.assert_array_equal(vp_of(folder), EXPECTED.reshape(NY, -1)[2])


@pytest.mark.parametrize("name", [*SOLVERS, "segy", "rsf"])
def test_nan_is_refused_with_its_place(export, name):
    error = export(spoilt(qs=np.nan), name, status=2)[1].err
    assert "NaN" in error and "455004.5, 7319008.25, 22" in error and "background" in error


@pytest.mark.parametrize(
    ("ds", "arguments", "reason"),
    [
        (
            states(cube()),
            "rsf --scenario wet",
            "several dates: 2001-01-01, 2003-07-10. Give --date",
        ),
        (states(cube()), "rsf --date first", "several scenarios: base, wet"),
        (states(cube()), "rsf --scenario wet --date 2002-01-01", "It has 2001-01-01, 2003-07-10"),
        (states(cube()), "rsf --scenario wett", "Did you mean 'wet'"),
        (cube(), "rsf --date 2001-01-01", "has no dates"),
        (cube(), "rsf --scenario wet", "no scenario 'wet'"),
        (cube().assign_attrs(format_version=99), "rsf", "Upgrade"),
        (cube(), "sofi2d", "10 m along x and 4 m along z"),
        (cube(dx=4.0), "sofi2d --line x=455004", "20 m along y and 4 m along z"),
        (cube(), "sw4", "10 m along x and 20 m along y"),
        (cube().assign_coords(z=np.arange(NZ) ** 2), "sofi3d", "z steps range from 1 to 11"),
        (cube().assign_coords(x=[0, 2, 1, 3, 4]), "vtk", "out of order"),
        (cube(dz=40.0), "segy", "up to 32.767 m"),
        (cube(dz=10 / 3), "segy", "whole thousandths"),
        (cube(top=3300.5), "segy", "cannot hold the first sample"),
        (cube().isel(y=[0]), "specfem3d", "one along y"),
        (cube(), "specfem2d --line y=100", "runs from 7319000.25 to 7319060.25"),
        (cube(), "specfem2d --line 3", "must be x=NUMBER, y=NUMBER, or X1"),
        (cube(), "sofi3d --line y=7319000", "for the 2-D formats"),
        (cube(), "sofi3d --fill 0", "whole model"),
        (cube(), "rsf --fill nan", "not a number"),
        (cube(), "rsf --variables vp,rhoo", "Did you mean 'rho'"),
        (cube(), "roff", "for simulator cells"),
        (cells(), "segy", "Add a cube section"),
        (cells().assign(vp=cells().vp * np.nan), "grdecl", "NaN in 139 active cells"),
        (cube().isel(x=0, y=0, drop=True), "segy", "no x or y axis"),
        (cube().isel(x=DIAGONAL, y=DIAGONAL), "segy", "no x or y axis"),
        (cube().drop_vars("qs"), "sofi3d", "needs qs"),
        (cube().drop_attrs(), "sofi3d", "at which frequency"),
        (cube().assign(vp=cube().vp.assign_attrs(units="km/s")), "sofi3d", "vp is in km/s"),
        (spoilt(vs=0, qs=0), "sofi3d", "give a large Q"),
        (spoilt(qp=np.inf), "sofi3d", "infinite"),
        (spoilt(vs=3100), "sw4", "Vp/Vs"),
        (spoilt(vs=0), "sw4", "only solids. Put a soft rock in place of the sea"),
        (cube(dy=10.0, top=-90), "sw4", "lies above depth 0"),
        (spoilt(rho=0), "seissol", "not above zero"),
        (spoilt(qs=20), "specfem3d", "bulk loss is negative"),
        (spoilt(qs=20), "salvus", "bulk loss is negative"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_refusals(export, ds, arguments, reason):
    assert reason in export(ds, *arguments.split(), status=2)[1].err


@pytest.mark.parametrize(
    ("ds", "name", "warning"),
    [
        (spoilt(vs=0), "specfem3d", "acoustic elements"),
        (spoilt(qs=20), "sofi3d", "unstable"),
        (cube(), "sofi3d", "less than its frequency"),
        (cube(dy=10.0, top=2000), "sw4", "repeats the top plane"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_warnings(export, ds, name, warning):
    assert warning in export(ds, name)[1].err
    said = export(spoilt(), name)[1].err.splitlines()
    assert [line for line in said if "Compiling the models" not in line] == []


def test_fill_and_variables(export):
    folder, _ = export(spoilt(vs=np.nan), "rsf", "--variables", "vs", "--fill", "-1")
    assert {path.name for path in folder.iterdir()} == {"vs.rsf", "vs.rsf@", "rsf_parameters.txt"}
    assert np.fromfile(folder / "vs.rsf@", "<f4").reshape(NY, NX, NZ)[2, 1, 5] == -1


@pytest.mark.parametrize("name", FORMATS)
def test_names_stay_inert(export, name):
    hostile = 'a\n"NX" : "1", in=/x $(b) --> <c/> \'é'
    ds = states(cells() if FORMATS[name] == "cells" else spoilt(), ["2001-01-01"], [hostile])
    ds['x" in=y <z>'] = ds.vs.assign_attrs(units=hostile)
    folder, _ = export(ds, name, name="in=y.nc" if systems.WINDOWS else 'b\nin="y".nc')
    for path in folder.iterdir():
        content = path.read_bytes()
        text = content[:3200].decode("cp037") if path.suffix == ".sgy" else content.decode("latin1")
        for piece in ('"1", in', "in=/x", "in=y", 'in="y"', "$(b", "-->", "<c/", "<z>", "a\n_NX"):
            assert piece not in text + path.name
    if name == "vtk":
        header = (folder / "model.vti").read_bytes().partition(b"<AppendedData")[0]
        assert len(ET.fromstring(header + b"</VTKFile>").findall(".//DataArray")) == 6


def test_files_are_replaced_only_on_request_and_the_input_never(cli, tmp_path):
    cube().to_netcdf(tmp_path / "model.nc")
    command = ("export", tmp_path / "model.nc", "-o", tmp_path, "--to")
    (tmp_path / "model.qs").write_text("mine")
    assert "--overwrite" in cli(*command, "sofi3d").err
    assert {path.name for path in tmp_path.iterdir()} == {"model.nc", "model.qs"}
    assert cli(*command, "sofi3d", "--overwrite").status == 0
    assert (tmp_path / "model.qs").stat().st_size == 4 * NX * NY * NZ
    assert "An input is never replaced" in cli(*command, "salvus", "--overwrite").err


def test_folders_that_a_program_would_misread(cli, tmp_path):
    spoilt().to_netcdf(path := tmp_path / "cube.nc")
    (tmp_path / "model.vp.su").touch()
    assert "would read" in cli("export", path, "--to", "sofi2d", "-o", tmp_path).err
    misread = tmp_path / ("a=b" if systems.WINDOWS else 'a"b')
    assert "cannot name" in cli("export", path, "--to", "rsf", "-o", misread).err
    assert "not a folder" in cli("export", path, "--to", "rsf", "-o", tmp_path / "model.vp.su").err


@pytest.mark.parametrize(
    ("keep", "reason"), [(0, "not a NetCDF file"), (3000, "cut short"), (None, "no such file")]
)
def test_a_file_that_is_no_result(cli, tmp_path, keep, reason):
    cube().to_netcdf(tmp_path / "whole.nc")
    if keep is not None:
        (tmp_path / "cube.nc").write_bytes((tmp_path / "whole.nc").read_bytes()[:keep])
    outcome = cli("export", tmp_path / "cube.nc", "--to", "rsf", "-o", tmp_path)
    assert outcome.status == 2 and reason in outcome.err


def test_a_full_disk_is_found_before_writing(export, monkeypatch):
    monkeypatch.setattr(target, "free_space", lambda path: 2000)  # room for three of five files
    assert "disk space" in export(cube(), "sofi3d", status=2)[1].err


def test_a_failure_leaves_no_file(cli, tmp_path, monkeypatch):
    def write(model, name, convention, path):
        path.write_bytes(b"half")
        if name == "qp":
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(sofi, "_write", write)
    cube().to_netcdf(tmp_path / "cube.nc")
    assert cli("export", tmp_path / "cube.nc", "--to", "sofi3d", "-o", tmp_path).status == 1
    assert [path.name for path in tmp_path.iterdir()] == ["cube.nc"]


@pytest.mark.parametrize("name", ["sofi3d", "sw4", "seissol", "salvus", "segy", "rsf", "vtk"])
def test_exports_stream(cli, tmp_path, monkeypatch, name):
    monkeypatch.setattr(volume, "SLAB", 2**15)
    axes = {axis: 4.0 * np.arange(1, 101) for axis in "zyx"}
    ds = cube().isel(x=0, y=0, z=0, drop=True).drop_vars("flags")
    xr.broadcast(ds, xr.Dataset(coords=axes))[0].to_netcdf(tmp_path / "cube.nc")
    command = ("export", tmp_path / "cube.nc", "--to", name, "-o", tmp_path / "out")
    cli(*command, "--line", "x=1")  # refused, but it does the imports
    tracemalloc.start()
    outcome = cli(*command)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert outcome.status == 0 and peak < 3e6  # one variable takes 4 MB
