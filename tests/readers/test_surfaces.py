import struct

import numpy as np
import pytest
import xarray as xr
from scipy.interpolate import griddata

from petro2seis._base.errors import InputError
from petro2seis._readers.surfaces.open import read_surface

X0, Y0 = 456_000.0, 7_321_000.0
PROBES = X0 + np.array([20.0, 61.0, 75.5]), Y0 + np.array([70.0, 62.5, 101.0])


def plane(east, north):
    return 380 + 0.05 * (east - X0) - 0.02 * (north - Y0)


def nodes(rotation=0.0, dy=40.0, y0=Y0):
    local = 30.0 * np.arange(6) + 1j * dy * np.arange(5)[:, None]
    points = complex(X0, y0) + local * np.exp(1j * np.radians(rotation))
    return points.real, points.imag


def irap(path, binary, rotation=0.0, dy=40.0, y0=Y0, hole=False):
    values = plane(*nodes(rotation, dy, y0))
    if hole:
        values[2, 2] = 1e30 if binary else 9999900
    if binary:
        records = [
            struct.pack(">2i6f", -996, 5, X0, X0 + 150, y0, y0 + 4 * dy, 30, dy),
            struct.pack(">i3f", 6, rotation, X0, y0),
            bytes(28),
            *(row.astype(">f4").tobytes() for row in values),
        ]
        marks = [len(record).to_bytes(4, "big") for record in records]
        path.write_bytes(b"".join(m + r + m for m, r in zip(marks, records, strict=True)))
    else:
        head = f"-996 5 30 {dy}\n{X0} {X0 + 150} {y0} {y0 + 4 * dy}\n6 {rotation} {X0} {y0}\n"
        np.savetxt(path, values, header=head + "0 " * 7, comments="")
    return path


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("layout", [(0, 40, Y0), (30, 40, Y0), (0, -40, Y0 + 160)])
def test_irap(tmp_path, binary, layout):
    surface = read_surface(irap(tmp_path / "top", binary, *layout))
    np.testing.assert_allclose(surface.sample(*PROBES), plane(*PROBES), atol=1e-4)


@pytest.mark.parametrize("binary", [False, True])
def test_undefined_nodes_and_the_outside_give_nan(tmp_path, binary):
    surface = read_surface(irap(tmp_path / "top", binary, hole=True))
    found = surface.sample(X0 + np.array([61, 30, -14, -16]), Y0 + 80)
    np.testing.assert_allclose(found, [np.nan, 379.9, 378.4, np.nan], atol=1e-4)


@pytest.mark.parametrize("form", ["irap_ascii", "irap_binary"])
def test_surfaces_that_xtgeo_writes(tmp_path, form):
    xtgeo = pytest.importorskip("xtgeo")
    made = xtgeo.RegularSurface(7, 5, 30, 40, X0 - 20, Y0 + 150, rotation=10, yflip=-1, values=0)
    made.values = plane(*made.get_xy_values())
    made.to_file(tmp_path / "top.gri", fformat=form)
    found = read_surface(tmp_path / "top.gri").sample(*PROBES)
    np.testing.assert_allclose(found, plane(*PROBES), atol=1e-4)


@pytest.mark.parametrize("rotation", [0, 30])
@pytest.mark.parametrize(
    ("heading", "between", "point", "encoding"),
    [
        ("", " ", ".", "ascii"),
        ("x,y,z\r\n", ",", ".", "utf-8-sig"),
        ("X;Y;Dyp på\n", ";", ",", "cp1252"),
        ("# seabed\n\n", "\t", ".", "utf-16"),
        ("", ", ", ".", "ascii"),
    ],
)
def test_columns(tmp_path, rotation, heading, between, point, encoding):
    east, north = (axis.ravel()[::-1] for axis in nodes(rotation))
    rows = np.stack([east, north, plane(east, north)], axis=1)
    lines = [between.join(f"{value:.5f}".replace(".", point) for value in row) for row in rows]
    (tmp_path / "top.xyz").write_text(heading + "\n".join(lines), encoding)
    surface = read_surface(tmp_path / "top.xyz")
    np.testing.assert_allclose(surface.sample(*PROBES), plane(*PROBES), atol=1e-4)
    np.testing.assert_allclose(surface.sample(east, north), rows[:, 2], atol=1e-4)
    assert np.isnan(surface.sample(X0 - 500, Y0))


def test_netcdf_elevations_in_feet(tmp_path):
    east, north = nodes(0, -40, Y0 + 160)
    height = (("x", "y"), -plane(east, north).T / 0.3048, {"units": "ft", "positive": "up"})
    xr.Dataset({"bed": height}, {"x": east[0], "y": north[:, 0]}).to_netcdf(tmp_path / "top.nc")
    np.testing.assert_allclose(read_surface(tmp_path / "top.nc").sample(*PROBES), plane(*PROBES))


def test_negative_values_need_their_sense_stated(tmp_path):
    (path := tmp_path / "top.xyz").write_text("0 0 -100\n10 0 -100\n0 10 -100\n")
    with pytest.raises(InputError, match="z: up or z: down"):
        read_surface(path)
    assert read_surface(path, z="up", units="ft").sample(1, 1) == pytest.approx(30.48)


def test_null_values_are_not_depths(tmp_path):
    (path := tmp_path / "top.xyz").write_text("0 0 100\n10 0 100\n0 10 100\n10 10 -999.25\n")
    np.testing.assert_array_equal(read_surface(path).sample([5, 5], [0, 5]), [100, np.nan])


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("kept", [30, 101, 230])
def test_a_truncated_surface_is_refused(tmp_path, binary, kept):
    path = irap(tmp_path / "top", binary)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match="truncated"):
        read_surface(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is not Irap"),
        ("1 2 3 4 5\n", "the line '1 2 3 4 5' does not show which"),
        ("0 0 1\n1 1 1\n2 2 1\n", "not all on one line"),
        ("0 0 1\n1 0 deep\n0 1 1\n", "'deep' is not a number"),
        ("0 0 nan\n1 0 nan\n0 1 nan\n", "no defined value"),
    ],
)
def test_other_text_is_refused(tmp_path, text, message):
    (tmp_path / "top.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        read_surface(tmp_path / "top.txt")


def test_scattered_points_agree_with_scipy(tmp_path):
    random = np.random.default_rng(0)
    rows, wanted = random.uniform(0, 1000, (300, 3)), random.uniform(-50, 1050, (2000, 2))
    np.savetxt(tmp_path / "top.xyz", np.vstack([rows, rows[:5]]))
    found = read_surface(tmp_path / "top.xyz").sample(*wanted.T)
    expected = griddata(rows[:, :2], rows[:, 2], wanted)
    np.testing.assert_allclose(found[~np.isnan(expected)], expected[~np.isnan(expected)])
    assert np.isnan(found[abs(wanted - 500).max(axis=1) > 520]).all()


@pytest.mark.parametrize("null", [-999.99, -999999, -9966699])
def test_the_gaps_of_logs_are_gaps_in_a_surface_too(tmp_path, null):
    path = tmp_path / "base.xyz"
    path.write_text(f"0 0 380\n10 0 381\n0 10 382\n10 10 {null}\n")
    found = read_surface(path).sample(np.array([0.0, 10.0]), np.array([0.0, 10.0]))
    np.testing.assert_array_equal(found, [380, np.nan])
