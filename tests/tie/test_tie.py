"""Ties, on models whose value at any point is known from a formula."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import petro2seis as p2s
from petro2seis import InputError, InputWarning
from petro2seis._cube.along_path import cells_along
from petro2seis._grid.corner_point import CELL_DIMS, CORNER_DIMS, PILLAR_DIMS

DEPTH = np.arange(1000.25, 1200, 0.5)


def cube(vp, rotation=0.0):
    """20 by 10 by 20 voxels of 50, 50 and 10 m, from a depth of 1000 m."""
    axes = {"z": 1005 + 10.0 * np.arange(20), "y": 50.0 * np.arange(10), "x": 50.0 * np.arange(20)}
    z, y, x = np.meshgrid(*axes.values(), indexing="ij")
    variables = {"vp": vp(x, y, z), "rho": np.full(z.shape, 2000.0), "facies": 1.0 + (z > 1100)}
    frame = {"rotation": rotation, "origin_x": 4e5, "origin_y": 6e6} if rotation else {}
    result = xr.Dataset({name: (tuple(axes), v) for name, v in variables.items()}, axes, frame)
    result["facies"].attrs.update(flag_values=[1, 2], flag_meanings="shale sand")
    return result


def two_layers():
    return cube(lambda x, y, z: np.where(z < 1100, 2000.0, 3000.0))


def vertical(**logs):
    return pd.DataFrame({"x": 200.0, "y": 100.0, "depth": DEPTH, **logs})


def misfit(tied, facies="all"):
    entries = json.loads(tied.summary)["misfit"]
    return next(e for e in entries if (e["facies"], e["property"]) == (facies, "vp"))


@pytest.mark.parametrize("lazy", [False, True])
def test_a_slanted_well_in_a_rotated_cube(lazy):
    model = cube(lambda x, y, z: z + x + 0.01 * y, rotation=30)
    n = np.arange(-1, 9)
    on_map = complex(4e5, 6e6) + (100 * n + 20 + 1j * (50 * n - 20)) * np.exp(1j * np.pi / 6)
    well = pd.DataFrame({"x": on_map.real, "y": on_map.imag, "depth": 1002.0 + 20 * n})
    tied = p2s.tie(model.chunk(x=7) if lazy else model, well)
    assert np.isnan(tied.vp[0])
    assert tied.vp.values[1:] == approx(1005 + 120.5 * n[1:])


def test_thin_beds_are_averaged_by_backus():
    backus = (0.5 / 2000**2 + 0.5 / 4000**2) ** -0.5
    log = vertical(VP=np.tile([2000.0, 4000.0], 200), RHOB=2000.0)
    tied = p2s.tie(cube(lambda x, y, z: backus + 100 + 0 * z), log, thickness=50)
    assert tied.vp_measured_blocked.values == approx(backus)
    assert tied.vp_measured_upscaled.values == approx(backus, rel=0.01)
    found = misfit(tied)
    assert (found["bias"], found["blocked"]["rms"]) == approx((backus + 100 - 3000, 100))
    assert found["upscaled"]["bias"] == approx(100, abs=1)


def test_a_log_is_blocked_as_the_cube_was():
    log = vertical(VP=np.tile([2000.0, 4000.0], 200), RHOB=np.tile([2000.0, 2600.0], 200))
    tied = p2s.tie(two_layers().assign_attrs(upscaling="time_average"), log)
    assert tied.vp_measured_blocked.values == approx(2 / (1 / 2000 + 1 / 4000))
    assert tied.rho_measured_blocked.values == approx(2300)


def test_a_run_is_tied_at_its_baseline_by_its_recipes_and_in_the_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    speed = two_layers().vp * xr.DataArray([1, 1.1], {"time": pd.to_datetime(["2020", "2025"])})
    speed.to_dataset(name="speed").to_netcdf("in.nc")
    rock = {"elastic": {"model": "constant", "vp": "speed", "vs": 1200}, "density": 2200, "qp": 80}
    facies = {"upper": rock | {"where": "depth < 1100"}, "lower": rock | {"where": "rest"}}
    p2s.run({"input": {"path": "in.nc"}, "facies": facies}, "out.nc", workers=1)
    log = vertical(VP=2000.0)
    assert misfit(p2s.tie("out.nc", log), "lower")["bias"] == approx(1000)
    assert misfit(p2s.tie("out.nc", log, date="last"), "upper")["bias"] == approx(200)
    page = p2s.report("out.nc", wells=[log]).read_text("utf-8")
    assert "<td>+1000.0</td>" in page.partition('id="well-ties"')[2]


def test_misfits_by_facies_and_traces():
    tied = p2s.tie(two_layers(), vertical(VP=np.where(DEPTH < 1100, 2000.0, 2500.0), RHOB=2000.0))
    assert (misfit(tied, "shale")["bias"], misfit(tied, "sand")["bias"]) == (0, 500)
    assert float(tied.amplitude.max()) == approx(1000 / 5000, rel=0.01)
    assert float(tied.amplitude_measured.max()) == approx(500 / 4500, rel=0.01)
    assert float(tied.depth[tied.amplitude.argmax("row")]) == approx(1100, abs=1)
    summary = json.loads(tied.summary)
    assert summary["thickness"] == 2250 // 120
    assert summary["traces"]["time_measured"] == approx(2e3 * 99.75 * (1 / 2000 + 1 / 2500))
    reverse = p2s.tie(two_layers(), vertical(VP=np.where(DEPTH < 1100, 3000.0, 2000.0))[::-1])
    assert json.loads(reverse.summary)["traces"]["correlation"] < -0.8


def test_a_spike_that_ends_a_log_is_no_thick_layer():
    tied = p2s.tie(two_layers(), vertical(VP=np.where(DEPTH[-1] > DEPTH, 3000.0, 1500.0)))
    assert float(abs(tied.amplitude_measured).max()) < 0.03  # a half-space would give 1/3


def test_an_rms_well_in_feet(save):
    rows = "".join(f"600 300 {feet} 2100\n" for feet in range(3300, 3400, 10))
    well = save("w.w", f"1.0\nOIL\nA-1 600 300 80\n1\nVP m/s lin\n{rows}")
    tied = p2s.tie(two_layers(), well, at_well={"input.grid.length_unit": "ft"})
    assert (float(tied.depth[0]), misfit(tied)["bias"]) == approx((1005.84, -100))
    with pytest.raises(InputError, match="at_well='clay': a tie takes only"):
        p2s.tie(two_layers(), well, at_well={"clay": "VSH"})


def test_cells_between_leaning_pillars_and_across_a_fault():
    j, i = np.mgrid[:3, :5]
    top = np.stack([100.0 * i, 100.0 * j, 0 * i + 1000.0], axis=-1)
    k, side, _, _, i, _ = np.indices((3, 2, 2, 2, 4, 2))
    grid = xr.Dataset(
        {"number": (CELL_DIMS, np.arange(24.0).reshape(3, 2, 4))},
        {
            "pillars": (PILLAR_DIMS, np.stack([top, top + np.array([50, 0, 100])], axis=2)),
            "corner_depth": (CORNER_DIMS, 1000.0 + 10 * (k + side) + 15 * (i >= 2)),
        },
    )
    x, y, depth = np.random.default_rng(0).uniform([0, 0, 995], [430, 200, 1050], (600, 3)).T
    well = p2s.open_well(pd.DataFrame({"x": x, "y": y, "depth": depth}))
    i = (x - 0.5 * (depth - 1000)) // 100
    k = (depth - 1000 - 15 * (i >= 2)) // 10
    expected = np.where((i >= 0) & (i < 4) & (k >= 0) & (k < 3), 8 * k + 4 * (y // 100) + i, np.nan)
    np.testing.assert_array_equal(cells_along(grid, well, "the grid").values["number"], expected)


def test_cells_with_no_corners_are_level_boxes():
    k, j, i = np.indices((20, 3, 4), float)
    centres = {"x": 100 * i, "y": 100 * j, "z": 1005 + 10 * k, "thickness": 0 * k + 10}
    cells = xr.Dataset(
        {"vp": (CELL_DIMS, 2000 + k + 100 * i)}, {n: (CELL_DIMS, v) for n, v in centres.items()}
    )
    with pytest.warns(InputWarning, match="level boxes"):
        tied = p2s.tie(cells, vertical())
    assert tied.vp.values == approx(2200 + (DEPTH - 1000) // 10)


def test_the_command_writes_every_format(cli, tmp_path, monkeypatch, save):
    lasio = pytest.importorskip("lasio")
    monkeypatch.chdir(tmp_path)
    two_layers().to_netcdf("cube.nc")
    pd.DataFrame({"MD": DEPTH + 25, "DT (us/m)": 400.0}).to_csv("w.csv", index=False)
    save("survey.csv", "MD,INC,AZI\n0,0,0\n1300,0,0\n")
    line = ["tie", "cube.nc", "--well", "w.csv", "--survey", "survey.csv", "--head", "200,100,25"]
    outputs = [f"-otie.{suffix}" for suffix in ("nc", "las", "csv", "json", "png")]
    done = cli(*line, *outputs, "--json")
    assert done.status == 0, done.err
    assert json.loads(done.out) == json.loads((tmp_path / "tie.json").read_text("utf-8"))
    expected = np.where(DEPTH < 1100, 2000, 3000)
    las = lasio.read("tie.las").df().rename(columns=str.lower).rename(columns={"tvdss": "depth"})
    for table in (xr.load_dataset("tie.nc"), pd.read_csv("tie.csv"), las):
        assert table["depth"].values == approx(DEPTH)
        assert table["vp"].values == approx(expected)
        assert table["vp_measured"].values == approx(2500)
    assert p2s.open_well("tie.las").depth.values == approx(DEPTH)
    assert (tmp_path / "tie.png").read_bytes().startswith(b"\x89PNG")
    assert "An input is never replaced" in cli(*line, "-o", "survey.csv", "--overwrite").err


@pytest.mark.parametrize(
    ("well", "message"),
    [
        (vertical().assign(x=5000.0), "misses the cube.*x 5000 to 5000.*model x -25 to 975"),
        (vertical().assign(depth=DEPTH + 900), "misses the cube.*depth 1900 to 2100"),
        (vertical().drop(columns=["x", "y"]), "no map positions. Give head="),
    ],
)
def test_a_well_that_misses_is_refused(well, message):
    with pytest.raises(InputError, match=message):
        p2s.tie(two_layers(), well)
