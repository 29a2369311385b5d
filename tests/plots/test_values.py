"""Each value is painted where its cell lies. In these models, a value tells its place."""

import dask.array as da
import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.plots.drawn import painted, value_at, words
from tests.report.fields import DATES, rock

METRES = {"units": "m"}


def cube(**attrs):
    """6 x 5 x 4 voxels of 10 x 20 x 5 m. Vp is 2000 + 100 k + 10 j + i, and 50 more each date."""
    n, k, j, i = np.indices((3, 4, 5, 6))
    vp, dims = 2000.0 + 50 * n + 100 * k + 10 * j + i, ("time", "z", "y", "x")
    variables = {
        "vp": (dims, vp, {"units": "m s-1"}),
        "vs": (dims, np.full_like(vp, 1000), {"units": "m s-1"}),
        "rho": (dims, np.full_like(vp, 2500), {"units": "kg m-3"}),
    }
    axes = {
        "time": DATES,
        "z": ("z", 1002.5 + 5 * np.arange(4), METRES | {"positive": "down"}),
        "y": ("y", 10 + 20.0 * np.arange(5), METRES),
        "x": ("x", 5 + 10.0 * np.arange(6), METRES),
    }
    return xr.Dataset(variables, axes, attrs)


def vp_at(x, y, depth):
    """At the last date."""
    is_inside = 0 < x < 60 and 0 < y < 100
    return 2100 + 100 * ((depth - 1000) // 5) + 10 * (y // 20) + x // 10 if is_inside else np.nan


@pytest.mark.parametrize("order", ["as made", "reversed and transposed"])
def test_sections_and_maps_along_the_axes(order):
    data = cube()
    if order != "as made":
        data = data.isel({dim: slice(None, None, -1) for dim in "xyz"}).transpose("x", "z", ...)
    assert value_at(p2s.plot(data, line="y=33"), 47, 1011) == vp_at(47, 33, 1011)
    assert value_at(p2s.plot(data, line="x=12"), 85, 1001) == vp_at(12, 85, 1001)
    assert value_at(p2s.plot(data, depth=1016), 0.021, 0.065) == vp_at(21, 65, 1016)
    axes = p2s.plot(data).axes[0]
    assert (axes.get_xlim(), axes.get_ylim()) == ((0, 60), (1020, 1000))


@pytest.mark.parametrize("rotation", [0, 30, 200])
def test_any_line_through_a_cube(rotation):
    origin, turn = (4e5 + 6e6j if rotation else 0), np.exp(1j * np.radians(rotation))
    data = cube(origin_x=4e5, origin_y=6e6, rotation=rotation)
    rng = np.random.default_rng(rotation)
    start, end = -15 + 7j, 70 + 95j
    ends = [(point.real, point.imag) for point in origin + turn * np.array([start, end])]
    figure = p2s.plot(data, line=ends)
    for share, depth in zip(rng.random(30), rng.uniform(1000, 1020, 30), strict=True):
        own = start + share * (end - start)
        found = value_at(figure, share * abs(end - start), depth)
        np.testing.assert_equal(found, vp_at(own.real, own.imag, depth))
    on_map = (origin + turn * (21 + 65j)) / 1000
    assert value_at(p2s.plot(data, layer=2), on_map.real, on_map.imag) == vp_at(21, 65, 1007)


@pytest.mark.parametrize(
    ("options", "value", "said"),
    [
        ({"variable": "ai"}, 2.1 * 2.5, "Acoustic impedance (km/s · g/cm³)"),
        ({"variable": "vp_vs", "date": "first"}, 2.0, "2020-01-01"),
        ({"difference": True}, 50, "2024-01-01 minus 2022-01-01"),
        ({"baseline": "first"}, 100, "2024-01-01 minus 2020-01-01"),
        ({"variable": "d_ai", "date": "first"}, -0.05 * 2.5, "2020-01-01 minus 2022-01-01"),
        ({"variable": "pct_ai"}, 100 * 50 / 2050, "Change in acoustic impedance (%)"),
    ],
)
def test_derived_quantities_and_changes(options, value, said):
    figure = p2s.plot(cube(baseline="2022-01-01"), line="j=1", **options)
    assert value_at(figure, 5, 1002) == pytest.approx(value)
    assert said in words(figure)


def test_a_stored_change_keeps_a_baseline_that_the_file_lacks():
    data = cube(baseline="2010-01-01").assign(d_vp=lambda data: data.vp * 0 + 7)
    figure = p2s.plot(data, difference=True)
    assert set(painted(figure)[1]) == {7}
    assert "2024-01-01 minus 2010-01-01" in words(figure)
    assert figure.axes[0].collections[0].norm(0) == 0.5


def test_synthetics_by_scenario_and_angle():
    traces = cube().vp.rename(z="twt").assign_coords(twt=("twt", [0.0, 4, 8, 12], {"units": "ms"}))
    gain = xr.DataArray([[1, 2], [3, 4]], {"scenario": ["low", "high"], "angle": [5.0, 25.0]})
    data = (traces * gain).to_dataset(name="amplitude")
    data["angle"].attrs["stacks"] = "0-10 20-30"
    options = {"scenario": "high", "angle": 25}
    figure = p2s.plot(data, variable=["amplitude", "d_amplitude"], line="y=10", **options)
    assert (value_at(figure, 15, 8), value_at(figure, 15, 8, panel=1)) == (4 * 2301, 4 * 100)
    assert "minus 2020-01-01, scenario high, angles 20° to 30°" in words(figure)
    assert value_at(p2s.plot(data, twt=7), 0.015, 0.01) == 2301


def test_logs():
    depth = 1500 + 0.5 * np.arange(80)
    variables = {"vp": ("row", 2 * depth), "rho": ("row", np.full(80, 2000.0))}
    well = xr.Dataset(variables, {"depth": ("row", depth, METRES)})
    assert len(p2s.plot(well).axes) == 2
    track = p2s.plot(well, variable="ai", window=(1510, 1520)).axes[0]
    ai, drawn_depth = track.lines[0].get_data()
    np.testing.assert_allclose(ai, 4e-3 * drawn_depth)
    assert track.get_ylim() == pytest.approx((1520, 1510), abs=0.2)


def test_only_what_is_drawn_is_read():
    read, data = set(), cube()

    def spy(block, block_id=None):
        read.add(block_id)
        return block

    chunked = da.from_array(data.vp.values, (1, 4, 1, 3))
    data["vp"] = data.vp.copy(data=chunked.map_blocks(spy, meta=np.empty((0,) * 4)))
    p2s.plot(data, variable="d_ai", line=(2, 25, 28, 35))
    assert read == {(0, 0, 1, 0), (2, 0, 1, 0)}


@pytest.fixture(scope="module")
def faulted(tmp_path_factory):
    """3 x 2 x 2 cells, 100 m wide and 10 and 30 m thick. They dip 1 in 10 to the east, and the
    last column is thrown down by 25 m. The first cell is inactive."""
    folder = tmp_path_factory.mktemp("faulted")
    k, base, j, _, i, east = np.indices((2, 2, 2, 2, 3, 2))
    zcorn = 1000 + np.array([0, 10, 40])[k + base] + 10 * (i + east) + 25 * (i == 2)
    k, j, i = np.indices((2, 2, 3))
    keywords = {
        "COORD": [(x, y, 0, x, y, 2000) for y in (0, 100, 200) for x in (0, 100, 200, 300)],
        "ZCORN": zcorn,
        "ACTNUM": np.sign(k + j + i),
        "SPEED": 2000 + 100 * k + 10 * j + i,
    }
    text = "".join(f"{key}\n{' '.join(map(str, np.ravel(v)))} /\n" for key, v in keywords.items())
    (folder / "model.grdecl").write_text("GRIDUNIT\n'METRES' /\nSPECGRID\n3 2 2 1 F /\n" + text)
    facies = {"rock": rock("SPEED", qp="SPEED - 1990", qs=1000)}
    config = {"input": {"path": str(folder / "model.grdecl")}, "facies": facies}
    return p2s.run(config, folder / "cells.nc")


def faulted_vp_at(x, y, depth):
    below_top = depth - 1000 - x / 10 - 25 * (x > 200)
    number = 100 * (below_top > 10) + 10 * (y // 100) + x // 100
    return 2000 + number if 0 < below_top < 40 and number else np.nan


@pytest.mark.parametrize("line", [(10, 20, 290, 190), (280, 10, 30, 160), "y=50", "j=1"])
def test_any_line_through_dipping_and_faulted_cells(faulted, line):
    figure, rng = p2s.plot(faulted, line=line), np.random.default_rng(0)
    start, end = np.reshape((0, 50, 300, 50) if isinstance(line, str) else line, (2, 2))
    length = np.hypot(*(end - start))
    for share, depth in zip(rng.random(150), rng.uniform(1000, 1095, 150), strict=True):
        expected = faulted_vp_at(*(start + share * (end - start)), depth)
        np.testing.assert_equal(value_at(figure, share * length, depth), expected)
    assert figure.axes[0].get_xlim() == pytest.approx((0, length))


def test_maps_of_cells(faulted):
    assert value_at(p2s.plot(faulted, layer=2), 0.25, 0.15) == 2112
    at_depth = p2s.plot(faulted, depth=1020)
    found = [value_at(at_depth, x, 0.15) for x in (0.05, 0.15, 0.25)]
    np.testing.assert_equal(found, [2110, 2011, np.nan])
    means = p2s.plot(faulted, variable="vp,qp")
    assert value_at(means, 0.15, 0.05) == pytest.approx(0.25 * 2001 + 0.75 * 2101)
    assert value_at(means, 0.05, 0.05) == pytest.approx(2100)
    assert value_at(means, 0.15, 0.05, panel=1) == pytest.approx(1 / (0.25 / 11 + 0.75 / 111))


def test_cells_with_no_corners_at_hand_are_boxes_and_say_so(faulted):
    figure = p2s.plot(xr.load_dataset(faulted).vp, line="y=150")
    assert value_at(figure, 110, 1024) == 2011
    assert "level boxes" in words(figure)


def test_lines_that_miss_the_cells(faulted):
    with pytest.raises(p2s.InputError, match=r"misses .*cells\.nc.* eastings 0 to 300"):
        p2s.plot(faulted, line=(400, 50, 500, 50))
    with pytest.raises(p2s.InputError, match="depth=900 misses"):
        p2s.plot(faulted, depth=900)


def test_a_long_name_does_not_push_out_the_unit():
    data = cube().vp.rename("SPEED").assign_attrs(long_name="RMS " + "very " * 12 + "long name")
    said = words(p2s.plot(data, variable="SPEED,d_SPEED"))
    assert said.count("(m/s)") == 2
    assert "Change in RMS very" in said
