"""Surfaces as mapping and interpretation programs export them."""

import json

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._readers.surfaces.open import read_surface

ZMAP = "@top, GRID, 4\n{layout}\n2, 2, 0, 10, 0, 10\n0, 0, 0\n@\n{values}\n"


def facts_of(folder):
    return json.loads((folder / "facts.json").read_text())


def span(values):
    return [float(values.min()), float(values.max())]


@pytest.mark.parametrize("suffix", ["cps", "zmap", "irap"])
def test_petrel_and_rms_grids(data, suffix):
    folder = data / "surface_petrel_rms_twins"
    for stem, facts in facts_of(folder)["surfaces"].items():
        found = p2s.open_surface(folder / f"{stem}.{suffix}")
        expected = np.array(facts["values_south_to_north_west_to_east"], float)
        np.testing.assert_array_equal(found, expected)
        for axis in "xy":
            nodes = facts[f"{axis}0"] + facts[f"d{axis}"] * np.arange(found.sizes[axis])
            np.testing.assert_array_equal(found[axis], nodes)


def test_a_large_zmap_of_elevations(data):
    path = data / "surface_zmap_north_sea" / "NSLCU.dat"
    facts, found = facts_of(path.parent), -p2s.open_surface(path, z="up")
    assert found.shape == (facts["rows"], facts["columns"])
    assert float(found.mean()) == pytest.approx(facts["mean"], abs=1e-3)
    for probe in facts["probes"]:
        assert found.sel(x=probe["x"], y=probe["y"]) == pytest.approx(probe["value"], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("surface_charisma/Charisma_points.txt", ""),
        ("surface_openworks/ijxyz1.dat", ""),
        ("surface_opendtect/Segment_XY-and-ILXL_Multi-line-header.dat", "_ms"),
        ("surface_opendtect/Segment_XY-and-ILXL_Multi-line-header_Z-only.dat", "_ms"),
        ("surface_opendtect/Segment_XY_Single-line-header.dat", "_ms"),
    ],
)
def test_columns_of_points(data, name, unit):
    facts = facts_of((data / name).parent)
    found = p2s.open_surface(data / name, units=unit[1:] or None)
    assert found.size == facts["points"] == p2s.inspect(data / name).summary["active_cells"]
    assert span(found.x) + span(found.y) == pytest.approx(
        facts["x_range"] + facts["y_range"], abs=1e-2
    )
    assert float(found.mean()) == pytest.approx(facts[f"z_mean{unit}"], abs=1e-3)
    for probe in facts["probes"]:
        nearest = np.hypot(found.x - probe["x"], found.y - probe["y"]).values.argmin()
        assert found[nearest] == pytest.approx(probe[f"z{unit}"], abs=1e-3)


def test_opendtect_without_a_heading_or_without_positions(data):
    folder = data / "surface_opendtect"
    found = p2s.open_surface(folder / "Segment_XY_No-header_NULLs.dat")
    twin = p2s.open_surface(folder / "Segment_XY_Single-line-header.dat")
    assert found.isnull().sum() == facts_of(folder)["null_z_in_the_NULLs_file"]
    xr.testing.assert_allclose(found.fillna(twin), twin)
    with pytest.raises(p2s.InputError, match="not line numbers"):
        p2s.open_surface(folder / "Segment_ILXL_Single-line-header.dat")


def test_geotiff(data):
    path = data / "surface_geotiff" / "float_raster_with_nodata.tif"
    facts, found = facts_of(path.parent)["rasters"][path.name], p2s.open_surface(path)
    assert found.count() == facts["defined"]
    assert float(found.mean()) == pytest.approx(facts["mean"])
    np.testing.assert_array_equal(found[::-1][6], np.array(facts["middle_row"], float))
    pixels = float(found.x[1] - found.x[0]) / facts["pixel_scale"][0]
    corner = np.array([found.x[0], found.y[-1]]) / pixels + [-250, 250]
    np.testing.assert_allclose(corner, facts["tie_point"][3:5])


def picks():
    inline, crossline = np.indices((6, 7)).reshape(2, -1)
    x, y = 456000.3 + 20 * inline + 15 * crossline, 7321000.7 - 15 * inline + 20 * crossline
    z = 2000.0 + (inline - 2) ** 2 + 3 * (crossline % 3)
    return {"inline": 100 + inline, "crossline": 300 + crossline, "x": x, "y": y, "z": z}


@pytest.mark.parametrize(
    "order", ["inline crossline x y z", "x y inline crossline z", "x y z inline crossline"]
)
@pytest.mark.parametrize("named", [False, True])
def test_five_columns_in_any_order(tmp_path, order, named):
    columns = picks()
    rows = np.column_stack([columns[name] for name in order.split()])
    np.savetxt(tmp_path / "top.dat", rows, "%.2f", header=order if named else "")
    found = p2s.open_surface(tmp_path / "top.dat")
    np.testing.assert_allclose([found.x, found.y, found], [columns[name] for name in "xyz"])


@pytest.mark.parametrize("order", ["inline x y z", "x y inline z", "inline crossline z z z"])
def test_columns_in_doubt_are_refused(tmp_path, order):
    columns = picks() | {"z": picks()["z"] + 0.5}
    np.savetxt(tmp_path / "top.dat", np.column_stack([columns[name] for name in order.split()]))
    with pytest.raises(p2s.InputError, match="Name them all in a first line"):
        p2s.open_surface(tmp_path / "top.dat")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#Horizon_data_domain_____-> TIME\n0 0 1\n1 0 1\n0 1 1\n", "holds times"),
        ("# 1: X\n# 2: Y\n# 3: Z (ms)\n0 0 1\n1 0 1\n0 1 1\n", "holds times"),
        ("! TWT\n" + ZMAP.format(layout="8,1e30,,1,1", values="1. 2. 3. 4."), "holds times"),
        (ZMAP.format(layout="8,1e30,,1,1", values="1. 2. 3."), "promises 2 x 2"),
        (ZMAP.format(layout="8,1e30,,1,1", values="10 20 30 40"), "no decimal points"),
        ("@top, GRID, 4\n8,1e30,,1,1\n", "header is not whole"),
        ("FSASCI 0 1e30\nFSLIMI 0 10 0 10\nFSNROW 2 2\nFSXINC 5 10\n1 2 3 4", "do not fit"),
        ("x y depth twt\n0 0 1 1\n1 0 1 1\n0 1 1 1\n", "several could be"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, text, message):
    (tmp_path / "top.dat").write_text(text)
    with pytest.raises(p2s.InputError, match=message):
        p2s.open_surface(tmp_path / "top.dat")


def test_zmap_fields_may_touch(tmp_path):
    text = ZMAP.format(layout="7, , -1.5, 1, 1", values="-2001.0-2002.0-2003.0   -1.5")
    (tmp_path / "top.dat").write_text("! Z units: feet\n" + text)
    found = p2s.open_surface(tmp_path / "top.dat", z="up") / 0.3048
    np.testing.assert_allclose(found, [[2002, np.nan], [2001, 2003]])


def test_triangles_bridge_a_missing_pick_but_no_wide_gap(tmp_path):
    x, y = 25.0 * np.indices((40, 40)).reshape(2, -1)
    kept = (np.hypot(x - 500, y - 500) > 200) & ((x != 100) | (y != 100))
    np.savetxt(tmp_path / "top.xyz", np.column_stack([x, y, 2000 + 0.1 * x])[kept])
    places = np.array([100.0, 500.0])
    found = read_surface(tmp_path / "top.xyz").sample(places, places)
    np.testing.assert_allclose(found, [2010, np.nan])
    bridged = read_surface(tmp_path / "top.xyz", max_gap=500).sample(places, places)
    np.testing.assert_allclose(bridged, [2010, 2050])


def test_picks_on_lines_are_joined(tmp_path):
    x, y = np.meshgrid(np.arange(0, 2000, 12.5), [0, 1000, 2000.0])
    np.savetxt(tmp_path / "top.xyz", np.column_stack([(x + y / 7).flat, y.flat, 900 + y.ravel()]))
    assert read_surface(tmp_path / "top.xyz").sample(1000, 500) == pytest.approx(1400)


def test_opened_surfaces_serve_maps_and_plots(tmp_path):
    columns = picks()
    np.savetxt(tmp_path / "top.xyz", np.column_stack([columns[name] for name in "xyz"]))
    axes = {"z": np.arange(1990.0, 2040), "y": columns["y"][[8]], "x": columns["x"][[8]]}
    cube = xr.Dataset(coords={name: (name, at, {"units": "m"}) for name, at in axes.items()})
    cube["vp"] = (cube.z + 0 * cube.y + 0 * cube.x).assign_attrs(units="m/s")
    surface = p2s.open_surface(tmp_path / "top.xyz")
    found = p2s.horizon_map(cube, surface, window=(0, 0), variable="vp")
    assert found["vp_mean"].item() == pytest.approx(columns["z"][8])
    for source in (surface, tmp_path / "top.xyz"):
        drawn = [
            each.get_array()
            for each in p2s.plot(source).axes[0].get_children()
            if hasattr(each, "get_array")
        ]
        assert span(np.ma.masked_invalid(drawn[0])) == pytest.approx(span(columns["z"]), abs=0.5)
