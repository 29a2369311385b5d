"""Each format is read back as its program reads it, by its own library where there is one."""

import json
import shlex

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from ruamel.yaml import YAML

from tests.export.cubes import NAMES, NX, NY, NZ, cells, cube, on_map, value

same = np.testing.assert_array_equal
close = np.testing.assert_allclose


def settings(folder):
    (path,) = folder.glob("*_parameters.txt")
    return [line for line in path.read_text().splitlines() if line[0] not in "#!"]


def sofi_settings(folder):
    return json.loads("{" + "".join(settings(folder)).rstrip(",") + "}")


def sofi_values(folder, name):
    """With one mechanism, SOFI's Q is the file's plus 1."""
    values = np.fromfile(folder / f"model.{name}", "<f4")
    return values + 1 if name in ("qp", "qs") else values


def test_sofi3d(export):
    folder, _ = export(cube(), "sofi3d")
    j, i, k = np.indices((NY, NX, NZ))
    for name in NAMES:
        same(sofi_values(folder, name), value(name, i, j, k).ravel())
    expected = {"NX": "5", "NY": "7", "NZ": "4", "DX": "10", "DY": "4", "DZ": "20"}
    expected |= {"READMOD": "1", "MFILE": "model", "L": "1", "FL1": "25", "FREF": "25", "TAU": "0"}
    assert expected.items() <= sofi_settings(folder).items()


@pytest.mark.parametrize(
    ("options", "columns"),
    [
        ((), [(i, 2) for i in range(NX)]),
        (("--line", "y=7319005"), [(i, 1) for i in range(NX)]),
        (("--line", "X = 455012"), [(3, j) for j in range(NY)]),
    ],
)
def test_sofi2d(export, options, columns):
    folder, _ = export(cube(4.0, 4.0, 4.0), "sofi2d", *options)
    for name in NAMES:
        expected = [value(name, i, j, k) for i, j in columns for k in range(NZ)]
        same(sofi_values(folder, name), expected)
    expected = {"NX": str(len(columns)), "NY": "7", "DH": "4", "F_REF": "25", "WEQ": "VEL_ISO"}
    assert expected.items() <= sofi_settings(folder).items()


def test_a_line_says_where_it_lies_on_the_map(export):
    _, outcome = export(cube(rotation=30), "specfem2d", "--line", "x=30")
    for j in (0, NY - 1):
        assert "east {:.2f} m north {:.2f} m".format(*on_map(3, j, 30)) in outcome.out


def test_the_limits_of_the_grid(export):
    ds = cube()
    ds["vs"][0] = 0  # a fluid has no shear wave to resolve, so the slowest is Vs = 1100.25 below
    folder, outcome = export(ds, "sofi3d")
    assert "resolved 6.87 Hz" in outcome.out  # 1100.25 / (8 x 20)
    courant = 4 / (7 / 6 * 3**0.5 * 3634.25)
    step = float(sofi_settings(folder)["DT"])
    assert 0.9 * courant < step < courant
    assert f"time step {1e3 * step:g} ms" in outcome.out


def test_specfem3d(export):
    folder, _ = export(cube(), "specfem3d")
    lines = (folder / "tomography_model.xyz").read_text().splitlines()
    assert lines[:4] == [
        "455000.5 7319000.25 -26 455040.5 7319060.25 -2",
        "10 20 4",
        "5 4 7",
        "3000 3635 1000 1635 2000 2635",
    ]
    k, j, i = np.indices((NZ, NY, NX))[:, ::-1].reshape(3, -1)
    expected = [*on_map(i, j, 0), -2 - 4 * k, *(value(name, i, j, k) for name in NAMES)]
    assert len(lines) == 4 + NX * NY * NZ
    same(np.loadtxt(lines[4:]).T, expected)
    assert "ATTENUATION_f0_REFERENCE = 25" in [" ".join(s.split()) for s in settings(folder)]


def test_specfem2d(export):
    folder, _ = export(cube(), "specfem2d", "--line", "x=455010")
    lines = (folder / "tomography_model.xyz").read_text().splitlines()
    assert lines[:3] == ["7319000.25 -26 7319060.25 -2", "20 4", "4 7"]
    k, j = np.indices((NZ, NY))[:, ::-1].reshape(2, -1)
    expected = [7319000.25 + 20 * j, -2 - 4 * k, *(value(name, 1, j, k) for name in NAMES)]
    # Qp is the one that plane strain needs, and has a test of its own.
    same(np.delete(np.loadtxt(lines[4:]).T, 5, axis=0), np.delete(expected, 5, axis=0))
    assert "READ_VELOCITIES_AT_f0 = .true." in [" ".join(s.split()) for s in settings(folder)]


@pytest.mark.parametrize("rotation", [0, 30])
def test_sw4(export, rotation):
    folder, _ = export(cube(dy=10.0, top=0.0, rotation=rotation), "sw4")
    with h5py.File(folder / "model.sfile") as file:
        azimuth = np.radians(file.attrs["Origin longitude, latitude, azimuth"][2])
        grid = file["Material_model/grid_0"]
        x, y, k = np.indices(grid["Cp"].shape)
        # SW4's x points along the azimuth, and its y a quarter turn clockwise from that.
        east = x * np.sin(azimuth) + y * np.cos(azimuth)
        north = x * np.cos(azimuth) - y * np.sin(azimuth)
        own = np.round((east + 1j * north) / np.exp(1j * np.radians(rotation)))
        for name, stored in zip(NAMES, ("Cp", "Cs", "Rho", "Qp", "Qs"), strict=True):
            same(grid[stored], value(name, own.real, own.imag, np.minimum(k, NZ - 1)))
        assert grid["Cp"].size == NX * NY * (NZ + 1) and own.real.min() == own.imag.min() == 0
        same(file["Z_interfaces/z_values_0"], np.full((NY, NX), 0))
        same(file["Z_interfaces/z_values_1"], np.full((NY, NX), 28))
        same(file.attrs["Min, max depth"], [0, 28])
        assert dict(grid.attrs) == {"Horizontal grid size": 10, "Number of components": 5}
        assert file.attrs["Attenuation"] == file.attrs["ngrids"] == 1
    assert settings(folder) == [
        f"grid nx=8 ny=11 nz=7 h=4 lon=-118.0 lat=37.0 az={330 if rotation else 0}",
        "sfile filename=model.sfile directory=.",
        "attenuation nmech=3 phasefreq=25 maxfreq=250",
    ]


@pytest.mark.parametrize("rotation", [0, 30])
def test_seissol(export, rotation):
    folder, _ = export(cube(rotation=rotation), "seissol")
    easi = YAML().load(folder / "material.yaml")
    i, j, k = np.indices((NX, NY, NZ)).reshape(3, -1)
    points = np.array([*on_map(i, j, rotation), -2 - 4 * k])
    if rotation:
        assert easi.tag.value == "!AffineMap"
        rows = [(easi["matrix"][n], easi["translation"][n]) for n in sorted(easi["matrix"])]
        points, easi = [np.dot(row, points) + shift for row, shift in rows], easi["components"]
    assert easi.tag.value == "!ASAGI"
    with netCDF4.Dataset(folder / easi["file"]) as file:
        data = file[easi["var"]]
        assert data.dimensions == ("z", "y", "x") and data.dtype.itemsize == 20
        assert list(data.dtype.names) == easi["parameters"] == ["rho", "mu", "lambda", "Qp", "Qs"]
        axes = [file[axis][:].data for axis in "xyz"]
        index = np.array([(p - a[0]) / (a[1] - a[0]) for p, a in zip(points, axes, strict=True)])
        close(index, index.round(), atol=1e-4)
        found = data[:][tuple(index.round().astype(int)[::-1])]
        assert all(a[1] > a[0] for a in axes)
    close(np.sqrt((found["lambda"] + 2 * found["mu"]) / found["rho"]), value("vp", i, j, k), 1e-6)
    close(np.sqrt(found["mu"] / found["rho"]), value("vs", i, j, k), 1e-6)
    for name in ("rho", "Qp", "Qs"):
        same(found[name], value(name.lower(), i, j, k))
    assert "FreqCentral = 25" in settings(folder)


def test_salvus(export):
    folder, _ = export(cube(), "salvus")
    found = xr.load_dataset(folder / "model.nc")
    assert found.vp.dims == ("x", "y", "z")
    i, j, k = np.indices((NX, NY, NZ))[..., ::-1]
    same(found.z, -2 - 4 * k[0, 0])
    for name, stored in {"vp": "vp", "vs": "vs", "rho": "rho", "qs": "qmu"}.items():
        same(found[stored], value(name, i, j, k))
    shear = found.vs**2 * (1 + 1j / found.qmu)
    p_wave = (found.vp**2 - 4 / 3 * found.vs**2) * (1 + 1j / found.qkappa) + 4 / 3 * shear
    close(p_wave.real / p_wave.imag, value("qp", i, j, k), 1e-5)
    assert "reference_frequency=25" in "".join(settings(folder))


def test_salvus_takes_a_rock_with_no_bulk_loss(export):
    ds = cube()
    ds["qs"] = 4 / 3 * (ds.vs / ds.vp) ** 2 * ds.qp
    assert (xr.load_dataset(export(ds, "salvus")[0] / "model.nc").qkappa > 9e4).all()


@pytest.mark.parametrize(
    ("dz", "top", "rotation"), [(2.3, 2400, 0), (32.767, -20, 30), (5, 2.5, 0)]
)
def test_segy(export, dz, top, rotation):
    segyio = pytest.importorskip("segyio")
    ds = cube(dz=dz, top=top, rotation=rotation).assign_attrs(crs_wkt='PROJCRS["ED50 UTM 32N",X]')
    folder, outcome = export(ds, "segy")
    assert ("byte 215" in outcome.err) == (top == 2.5)
    j, i, k = np.indices((NY, NX, NZ))
    for name in NAMES:
        same(segyio.tools.cube(folder / f"{name}.sgy"), value(name, i, j, k))
    with segyio.open(folder / "vp.sgy") as file:
        close(file.samples, ds.z)
        same(file.ilines, [1, 2, 3, 4])
        same(file.xlines, [1, 2, 3, 4, 5])
        east, north = on_map(i[..., 0].ravel(), j[..., 0].ravel(), rotation)
        for byte, expected in {181: east, 185: north, 73: east, 77: north}.items():
            close(file.attributes(byte)[:] / -file.attributes(71)[:], expected, 0, 0.006)
        same(file.attributes(5)[:], file.attributes(189)[:])
        same(file.attributes(21)[:], file.attributes(193)[:])
        assert [file.bin[byte] for byte in (3225, 3255, 3501, 3503)] == [5, 1, 1, 1]
        assert b"CRS ED50 UTM 32N" in file.text[0] and b"C40 END TEXTUAL" in file.text[0]


def test_segy_holds_an_easting_with_a_zone_prefix(export):
    segyio = pytest.importorskip("segyio")
    folder, _ = export(cube().assign_coords(x=32_500_000 + 10.0 * np.arange(NX)), "segy")
    with segyio.open(folder / "vp.sgy") as file:
        assert file.header[1][181] / -file.header[1][71] == 32_500_010


def test_rsf(export):
    folder, _ = export(cube(), "rsf")
    j, i, k = np.indices((NY, NX, NZ))
    for name in NAMES:
        words = shlex.split((folder / f"{name}.rsf").read_text())
        header = dict(word.split("=") for word in words if "=" in word)
        same(np.fromfile(header["in"], "<f4"), value(name, i, j, k).ravel())
    axes = [[float(header[f"{key}{n}"]) for key in "ndo"] for n in (1, 2, 3)]
    assert axes == [[NZ, 4, 2], [NX, 10, 455000.5], [NY, 20, 7319000.25]]
    assert (header["esize"], header["data_format"]) == ("4", "native_float")


@pytest.mark.parametrize("rotation", [0, 30])
def test_vtk(export, rotation):
    reader = pytest.importorskip("vtkmodules.vtkIOXML").vtkXMLImageDataReader()
    ds = cube(rotation=rotation)
    ds["qs"][0, 0, 0] = np.nan
    reader.SetFileName(str(export(ds, "vtk")[0] / "model.vti"))
    reader.Update()
    image = reader.GetOutput()
    k, j, i = np.indices((NZ, NY, NX)).reshape(3, -1)
    points = np.transpose([image.GetPoint(n) for n in range(image.GetNumberOfPoints())])
    close(points, [*on_map(i, j, rotation), -2 - 4 * k], 0, 1e-4)
    for name in NAMES:
        array = image.GetPointData().GetArray(name)
        same([array.GetValue(n) for n in range(len(k))], ds[name].values.ravel())


def test_vtk_keeps_the_step_of_an_axis_that_is_one_voxel_wide(export):
    section = cube().isel(y=[0]).assign_attrs(spacing=np.array([10.0, 35, 4]))
    header = (export(section, "vtk")[0] / "model.vti").read_bytes()
    assert header.split(b'Spacing="')[1].split()[1] == b"35"


def test_grdecl(export):
    xtgeo = pytest.importorskip("xtgeo")
    folder, _ = export(cells(), "grdecl")
    grid = xtgeo.create_box_grid((NX, NY, NZ))
    found = xtgeo.gridproperty_from_file(folder / "vs.grdecl", "grdecl", name="VS", grid=grid)
    same(found.values, cells().vs.fillna(0).T)


def test_grdecl_keeps_to_the_rules_of_eclipse(export):
    ds = cells().rename(vp="pct_density", vs="pct_density2")
    folder, _ = export(ds, "grdecl", "--fill", "-1")
    keywords = set()
    for name in ("pct_density", "pct_density2"):
        lines = (folder / f"{name}.grdecl").read_text().splitlines()
        keyword, *values, end = " ".join(s for s in lines if not s.startswith("--")).split()
        same(np.array(values, "f4"), ds[name].fillna(-1).values.ravel())
        assert len(keyword) <= 8 and end == "/" and max(map(len, lines)) <= 132
        keywords.add(keyword)
    assert len(keywords) == 2


def test_roff(export):
    roffio = pytest.importorskip("roffio")
    folder, _ = export(cells(), "roff")
    i, j, k = np.indices((NX, NY, NZ))[..., ::-1]
    for name in NAMES:
        tags = roffio.read(folder / f"{name}.roff")
        expected = np.where((i == 1) & (j == 2) & (k == 0), -999, value(name, i, j, k))
        same(tags["parameter"]["data"], expected.ravel())
        assert tags["parameter"]["name"] == name
    assert tags["dimensions"] == {"nX": NX, "nY": NY, "nZ": NZ}


def test_a_result_without_q_is_an_elastic_model(export):
    ds = cube(4.0, 4.0, 4.0).drop_vars(["qp", "qs"])
    folder, _ = export(ds, "sofi2d")
    assert {"L": "0", "WEQ": "EL_ISO"}.items() <= sofi_settings(folder).items()
    assert not (folder / "model.qp").exists()
    assert np.loadtxt(export(ds, "specfem3d")[0] / "tomography_model.xyz", skiprows=4).shape[1] == 6
    with h5py.File(export(ds, "sw4")[0] / "model.sfile") as file:
        assert set(file["Material_model/grid_0"]) == {"Cp", "Cs", "Rho"}
        assert file.attrs["Attenuation"] == 0
    assert "[rho, mu, lambda]" in (export(ds, "seissol")[0] / "material.yaml").read_text()
    assert set(xr.load_dataset(export(ds, "salvus")[0] / "model.nc")) == {"vp", "vs", "rho"}
