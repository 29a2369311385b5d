"""Units, domains and no-data marks that cubes and surfaces state; formats known by name."""

import subprocess
import sys
import warnings

import netCDF4
import numpy as np
import pytest
import xarray as xr

from petro2seis import InputError, InputWarning, open_grid
from petro2seis._base.units import linear
from petro2seis._grid.axes import vertical_axis
from petro2seis._grid.regular import CubeGeometry
from petro2seis._readers.stated_units import UnitStatement, settle_unit
from petro2seis._readers.surfaces.open import read_surface


def settled(*units, given=None):
    statements = [UnitStatement(unit, f"place {at}") for at, unit in enumerate(units)]
    return settle_unit(statements, target="MPa", source="a", what="p", given=given, key="the key")


def test_a_unit_from_its_statements():
    assert settled(None) is None
    assert settled(None, "BARSA", "bar") == ("BARSA", "place 1")
    assert settled("bar", "psi", given="psi") == settled("?", given="psi") == ("psi", "the key")
    with pytest.warns(InputWarning, match="in bar, so the key is not used"):
        assert settled("bar", given="psi").unit == "bar"
    with pytest.raises(InputError, match="bar by place 0 and psi by place 1. Set the key"):
        settled("bar", "psi")
    with pytest.raises(InputError, match="'PRES' is unknown"):
        settled("PRES")


@pytest.mark.parametrize("unit", ["ftUS", "US_SURVE", "US survey feet", "us-ft"])
def test_the_survey_foot(unit):
    assert 3937 * linear(unit, "m")[0] == pytest.approx(1200, rel=1e-12)


@pytest.fixture(params=["file", "memory"])
def opened(request, tmp_path):
    def opened(ds):
        if request.param == "memory":
            return open_grid(ds)
        ds.to_netcdf(tmp_path / "a.nc")
        return open_grid(tmp_path / "a.nc").compute()

    return opened


@pytest.mark.parametrize(
    ("mark", "attrs"),
    [
        (netCDF4.default_fillvals["f4"], {}),
        (-1e20, {}),
        (-999.25, {}),
        (-1, {"valid_min": 0.0}),
        (9, {"valid_range": [0.0, 0.4]}),
    ],
)
def test_no_data_that_is_not_declared_as_a_fill(opened, mark, attrs):
    ds = xr.Dataset({"porosity": ("z", np.float32([0.4, mark]), attrs)})
    with pytest.warns(InputWarning, match="porosity .* no data"):
        np.testing.assert_array_equal(opened(ds).porosity, np.float32([0.4, np.nan]))
    assert ds.porosity[1] == np.float32(mark)


def test_an_elevation_of_minus_999_is_data(opened):
    assert opened(xr.Dataset({"top": ("x", [-999.0])})).top == -999


@pytest.mark.parametrize(("mark", "attrs"), [(-32767, {}), (5000, {"valid_max": np.int16(400)})])
def test_no_data_among_packed_values(opened, mark, attrs):
    ds = xr.Dataset({"a": ("z", np.int16([400, mark]), {"scale_factor": 0.001, **attrs})})
    with pytest.warns(InputWarning, match="no data"):
        np.testing.assert_allclose(opened(ds).a, [0.4, np.nan])


@pytest.mark.parametrize(
    ("own", "overall"),
    [
        ({"long_name": "Depth (ft)"}, {}),
        ({"Unit": "ft"}, {}),
        ({}, {"geospatial_vertical_units": "feet"}),
    ],
)
def test_units_in_other_attributes(opened, own, overall):
    pressure = ("z", [200.0], {"long_name": "pore pressure in bar"})
    grid = opened(xr.Dataset({"p": pressure}, {"z": ("z", [1e4], own)}, overall))
    assert (vertical_axis(grid).depth.item(), grid.p.units) == (3048, "bar")


@pytest.mark.parametrize(("unit", "first", "step"), [("m", 7.3e6, 3.125), ("ft", 1e7, 41.25)])
def test_the_rounding_of_float32_axes(unit, first, step):
    y = ("y", np.float32(first + step * np.arange(41)), {"units": unit})
    cube = xr.Dataset({"vp": (("z", "y", "x"), np.ones((2, 41, 2)))}, {"y": y})
    geometry = CubeGeometry.from_dataset(cube.assign_coords(z=[5.0, 15], x=[0.0, 25]))
    assert geometry.spacing[1] == pytest.approx(step * linear(unit, "m")[0])


def test_a_locked_file_is_not_called_damaged(tmp_path):
    xr.Dataset({"porosity": ("z", [0.2])}).to_netcdf(tmp_path / "a.nc")
    hold = "import netCDF4; file = netCDF4.Dataset('a.nc', 'a'); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold], cwd=tmp_path, **pipes) as notebook:
        notebook.stdout.readline()
        with pytest.raises(InputError, match="is locked: another program"):
            open_grid(tmp_path / "a.nc")
        notebook.communicate(b"\n")


def test_groups_are_not_passed_over_in_silence(tmp_path):
    xr.Dataset({"a": ("z", [1.0])}).to_netcdf(tmp_path / "a.nc", group="fields")
    with pytest.raises(InputError, match=r"only groups \(fields\)"):
        open_grid(tmp_path / "a.nc")
    xr.Dataset({"cell_index": ("cell", [1])}).to_netcdf(tmp_path / "a.nc", mode="a")
    with pytest.warns(InputWarning, match=r"groups \(fields\) are not read"):
        open_grid(tmp_path / "a.nc")
    xr.Dataset({"a": ("z", [1.0])}).to_netcdf(tmp_path / "a.nc", group="cell_fields", mode="a")
    with pytest.raises(InputError, match="is Waiwera output"):
        open_grid(tmp_path / "a.nc")


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("exodus_moose_thm/thm_transient_out.e", "Exodus"),
        ("pflotran_structured/1d-calcite.h5", "PFLOTRAN"),
        ("waiwera_two_phase/oned_two_phase_ss.h5", "Waiwera"),
    ],
)
def test_a_known_format_is_refused_by_name(data, file, name):
    with pytest.raises(InputError, match=f"{name}.*, which is not supported. [A-Z].*VTK XML"):
        open_grid(data / file)


def test_tough_is_not_taken_for_a_table(tmp_path):
    rows = ['"  ELEM","  PRES"', '"","(PA)"', '"TIME [sec]  0.1E+09"', '"A11 1", 0.2E+08']
    (tmp_path / "OUTPUT_ELEME.csv").write_text("\n".join(rows))
    with pytest.raises(InputError, match="is TOUGH output"):
        open_grid(tmp_path / "OUTPUT_ELEME.csv")


@pytest.fixture
def segy(tmp_path):
    segyio = pytest.importorskip("segyio")

    def segy(*text, headers=None, interval=4000, system=1, zeros=()):
        """Trace n holds 2500 + n."""
        headers = placed() if headers is None else headers
        spec = segyio.spec()
        spec.format, spec.samples, spec.tracecount = 5, range(3), len(headers)
        with segyio.create(tmp_path / "vp.sgy", spec) as file:
            file.text[0] = segyio.create_text_header(dict(enumerate(text or ["DEPTH"], 1)))
            file.bin.update({3217: interval, 3255: system})
            for at, header in enumerate(headers):
                file.header[at] = header
                file.trace[at] = np.full(3, 0 if at in zeros else 2500 + at, "f4")
        return tmp_path / "vp.sgy"

    return segy


def placed(numbered=True):
    return [
        {181: 5000 + 25 * i, 185: 9000 + 25 * j, 109: 1000}
        | ({189: j + 1, 193: i + 1} if numbered else {})
        for j, i in np.ndindex(2, 3)
    ]


TRACES = 2500 + np.arange(6.0).reshape(2, 3)
BYTE_LIST = "Start time/depth of a trace: bytes 109-110"


@pytest.mark.parametrize(
    "text",
    [
        ("Time min: -798.00 max: 2.00 delta: 800.00", BYTE_LIST),
        ("INTERVAL VELOCITY IN TWT, SAMPLED AT 4 MS", "CABLE DEPTH 8 M"),
        ("SAMPLE RATE 4 MS", "WATER DEPTH 300 M"),
        ("PSDM DEPTH MODEL, STRETCHED TO TIME",),
        ("VELOCITIES FOR DEPTH CONVERSION, 4 MS",),
    ],
)
def test_a_cube_in_time_is_refused(segy, text):
    with pytest.raises(InputError, match="time.*input.grid.z"):
        open_grid(segy(*text))


@pytest.mark.parametrize(
    "text",
    [
        ("Depth min: -798.00 max: 2.00 delta: 800.00", BYTE_LIST),
        ("RECORD LENGTH 6000 MS", "OUTPUT SAMPLE INTERVAL 4 M"),
        ("TIME-LAPSE BASE IN DEPTH", "CABLE DEPTH IN FEET"),
    ],
)
def test_a_cube_in_depth_opens_quietly(segy, text):
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        assert open_grid(segy(*text)).z.values.tolist() == [1000, 1004, 1008]


def test_units_in_the_text_header(segy):
    cube = open_grid(segy("DEPTH IN FEET", "VELOCITY (FT/S)", system=0))
    assert (cube.z[0], cube.x[0], cube.vp.units) == (304.8, 1524, "FT/S")
    cube = open_grid(segy("DEPTH IN FEET", "XY UNITS: METRES", "WATER VELOCITY 4900 FT/S"))
    assert (cube.z[0], cube.x[0], cube.vp.attrs) == (304.8, 5000, {})
    with pytest.raises(InputError, match="feet by the text header and m by the binary header"):
        open_grid(segy("DEPTH IN FEET"))


def test_a_cube_centimetres_thick_is_questioned(segy):
    with pytest.raises(InputError, match="interval comes out as 0.005 m.*input.grid.spacing"):
        open_grid(segy(interval=5))


@pytest.mark.parametrize("padding", [[{}], [{}, {}], [{189: 2, 193: 3, 29: 2}], [{29: 3}]])
def test_padding_traces(segy, padding):
    cube = open_grid(segy(headers=placed() + padding, zeros=(6, 7)))
    np.testing.assert_array_equal(cube.vp[0], TRACES)
    assert (cube.x.values.tolist(), cube.z[0]) == ([5000, 5025, 5050], 1000)


def test_a_trace_of_zeros_is_no_velocity(segy):
    headers = [{189: 1, 193: 1}, *placed()[1:]]
    with pytest.warns(InputWarning, match="traces of zeros"):
        cube = open_grid(segy(headers=[headers[0] | {109: 1000}, *headers[1:]], zeros=[0])).load()
    np.testing.assert_array_equal(cube.vp[0], np.where(TRACES > 2500, TRACES, np.nan))
    assert cube.x[0] == 5000


def test_traces_without_line_numbers(segy):
    np.testing.assert_array_equal(open_grid(segy(headers=placed(False))).vp[0], TRACES)
    grid = {"shape": [3, 2, 3], "origin": [0, 0, 0], "spacing": [25, 25, 5]}
    for headers in ([{5: n + 1} for n in range(6)], [{}] * 6):
        np.testing.assert_array_equal(open_grid(segy(headers=headers), grid=grid).vp[0], TRACES)
    with pytest.raises(InputError, match="no line numbers.*input.grid.shape"):
        open_grid(segy(headers=headers))
    with pytest.raises(InputError, match="6 traces of 3 samples"):
        open_grid(segy(headers=headers), grid=grid | {"shape": [3, 3, 3]})


def surface(tmp_path, heading, rows=("0 0 1000", "100 0 2000", "0 100 1000"), **options):
    (tmp_path / "top.xyz").write_text("\n".join([heading, *rows]))
    return read_surface(tmp_path / "top.xyz", **options)


@pytest.mark.parametrize(
    ("heading", "at", "depth"),
    [
        ("x y depth", (100, 0), 2000),
        ("X Y Depth (ft)", (100, 0), 609.6),
        ("x,y,z_ft", (100, 0), 609.6),
        ("# Z units: feet", (100, 0), 609.6),
        ("#Field: 3 z feet", (100, 0), 609.6),
        ("Northing Easting Z", (0, 100), 2000),
        ("X[ft] Y[ft] Z[m]", (30.48, 0), 2000),
        ("x y elevation", (100, 0), -2000),
    ],
)
def test_the_heading_of_a_surface(tmp_path, heading, at, depth):
    assert surface(tmp_path, heading).sample(*at) == pytest.approx(depth)


@pytest.mark.parametrize(
    ("heading", "target", "message"),
    [
        ("x y depth\nO25 25 500", "m", "'O25' is not a number"),
        ("x y TWT", "m", "holds times"),
        ("x y z (ms)", "m", "holds times"),
        ("x y depth", "ms", "holds depths"),
        ("inline xline z", "m", "not line numbers"),
        ("FSASCI 0 1 COMPUTED 0 1e30", "m", "CPS-3"),
    ],
)
def test_a_surface_that_would_be_misread(tmp_path, heading, target, message):
    with pytest.raises(InputError, match=message):
        surface(tmp_path, heading, target=target)
