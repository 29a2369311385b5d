import itertools

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.image import imread

import petro2seis as p2s
from petro2seis._plots.maps import colour_scale
from petro2seis._seismic.samples import ColumnSamples
from petro2seis._seismic.window import HorizonWindow
from tests.export.cubes import NX, NY, NZ, cells, cube, on_map, states, value

close = np.testing.assert_allclose
J, I = np.indices((NY, NX))  # noqa: E741
TOP = value("vp", I, J, 0)  # Vp rises by 100 in each 4 m below it


@pytest.fixture
def run_map(cli, tmp_path, monkeypatch):
    """Map a Dataset in many tiles. Returns the maps, the path of another format, or the error."""
    monkeypatch.setattr("petro2seis._seismic.window.TILE", 40)
    monkeypatch.chdir(tmp_path)
    count = itertools.count()

    def run(ds, options, suffix=".nc", status=0):
        source, out = tmp_path / f"in{next(count)}.nc", tmp_path / f"out{next(count)}{suffix}"
        ds.to_netcdf(source)
        outcome = cli("map", source, "-o", out, *options.split())
        assert outcome.status == status, outcome.err
        assert out.exists() == (status == 0)
        if status or suffix != ".nc":
            return outcome.err if status else out
        return xr.load_dataset(out).assign_attrs(err=outcome.err)

    return run


def save_surface(name, depth, rotation=0):
    columns = [each.ravel() for each in (*on_map(I, J, rotation), depth)]
    np.savetxt(name, np.transpose(columns), "%.6f")


def traces(*dates):
    """Synthetics from functions of time in ms."""
    twt = xr.DataArray(np.arange(0.0, 400, 2), dims="twt")
    amplitude = xr.concat([date(twt) + 0 * cube().vp[0].drop_vars("z") for date in dates], "time")
    time = np.datetime64("2001-01-01", "ns") + np.arange(len(dates)) * np.timedelta64(365, "D")
    amplitude = amplitude.expand_dims(angle=[0.0]).transpose("time", "angle", "twt", "y", "x")
    return xr.Dataset({"amplitude": amplitude}, {"time": time, "twt": twt})


def test_samples_count_by_their_length_in_the_window(run_map):
    maps = run_map(cube(), "--horizon 3 --window 0,7 --attribute mean,rms,minimum,max,variance")
    samples = TOP[..., None] + [0.0, 100, 100, 100, 100, 200, 200]  # each metre from 3 to 10
    close(maps.vp_mean, samples.mean(-1), 1e-7)
    close(maps.vp_rms, np.sqrt((samples**2).mean(-1)), 1e-7)
    close(maps.vp_variance, samples.var(-1), 1e-6)
    close([maps.vp_min, maps.vp_max], [TOP, TOP + 200])
    assert (maps.coverage == 1).all() and (maps.window_base == 10).all() and not maps.err


@given(st.integers(0, 99), st.integers(-5, 27), st.integers(6, 20))
def test_any_window_agrees_with_a_count_metre_by_metre(seed, start, length):
    ds = cube()
    rng = np.random.default_rng(seed)
    ds["vp"] = ds.vp.copy(
        data=np.where(rng.random(ds.vp.shape) < 0.2, np.nan, rng.random(ds.vp.shape))
    )
    ds["vp"][:, 0, 0] = 1
    window = HorizonWindow(
        ColumnSamples(ds), "vp", xr.DataArray(start), xr.DataArray(start + length)
    )
    metres = xr.DataArray(np.repeat(ds.vp.values, 4, 0)[max(start, 0) : start + length])
    for name, method in {"mean": "mean", "min": "min", "variance": "var"}.items():
        close(window.statistic(name), getattr(metres, method)("dim_0"), atol=1e-12)
    close(window.coverage(), metres.count("dim_0") / length)


def test_the_default_is_a_window_and_a_single_sample_must_be_asked_for(run_map):
    close(run_map(cube(), "--horizon 4").vp_mean, TOP + 300)
    close(run_map(cube(), "--horizon 9 --window 0,0").vp_mean, TOP + 200)


@pytest.mark.parametrize("rotation", [0, 30])
def test_surfaces_and_phantoms(run_map, rotation):
    save_surface("top.xyz", 4.0 * I, rotation)
    save_surface("base.xyz", -(4.0 * I + 4 + 8 * (J > 1)), rotation)
    ds = cube(rotation=rotation)
    phantom = run_map(ds, "--horizon top.xyz --shift 4 --window 0,8")
    close(phantom.vp_mean, TOP + 100 * I + 150, 1e-6)
    between = run_map(ds, "--horizon -4 --base base.xyz --z up --attribute max")
    close(between.vp_max, TOP + 100 * I + 200 * (J > 1), 1e-6)
    assert "only part of the window in 20 columns" in between.err
    assert "--z up or --z down" in run_map(ds, "--horizon base.xyz", status=2)


def test_a_window_filled_in_part_is_told_with_its_share(run_map):
    ds = cube()
    ds["vp"][1] = np.nan
    assert "20 columns: 75% of it" in run_map(ds, "--horizon layer:1 --base layer:4").err


@pytest.mark.parametrize(("options", "dates"), [("--date last", [1]), ("", [0, 1])])
def test_scenarios_are_panels_on_one_colour_scale(run_map, monkeypatch, options, dates):
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: figures.append(f) or save(f, *a, **k))
    run_map(states(cube()), f"--horizon layer:1 --window 0,4 {options}", ".png")
    meshes = {ax.get_title(): ax.collections[0] for ax in figures[0].axes if ax.get_title()}
    assert len(meshes) == 2 * len(dates) and len({m.get_clim() for m in meshes.values()}) == 1
    for (n, name), m in itertools.product(enumerate(["base", "wet"]), dates):
        shown = meshes[f"{name}, {['2001-01-01', '2003-07-10'][m]}"].get_array()
        close(shown, TOP + 2000 * n + 1000 * m, 1e-6)


def test_horizons_that_cross_leave_holes(run_map):
    save_surface("top.xyz", 4.0 * I + 1)
    maps = run_map(cube(), "--horizon top.xyz --base 12")
    np.testing.assert_array_equal(maps.vp_mean.isnull(), I > 2)
    assert "above its top in 8 columns" in maps.err


def test_layers_of_cells_and_of_a_regular_input(run_map):
    eroded = (I == 1) & (J == 2)
    maps = run_map(cells(), "--horizon layer:1 --base layer:3")
    close(maps.vp_mean, TOP + 100 + 50 * eroded)
    close(maps.window_top, 1998.5 + 5 * I + 3 * eroded)
    close(run_map(cells(), "--horizon layer:1 --window 0,3").vp_mean, np.where(eroded, np.nan, TOP))
    upward = cube().isel(z=slice(None, None, -1)).transpose()
    close(run_map(upward, "--horizon layer:2 --base layer:3").vp_mean, TOP + 150)


def test_dates_scenarios_and_differences(run_map):
    maps = run_map(states(cube()), "--horizon 0 --window 0,4 --attribute mean,nrms --difference")
    assert maps.d_vp_mean.dims == ("scenario", "time", "y", "x")
    close(maps.d_vp_mean.max(["x", "y"]), [[0, 1000]] * 2)
    close(maps.vp_nrms[0, 1], 200 * 1000 / (2 * TOP + 1000), 1e-6)
    options = "--horizon 0 --difference --date first --baseline last --scenario wet"
    close(run_map(states(cube()), options).d_vp_mean, np.full((1, NY, NX), -1000))


def test_nrms_has_its_published_values(run_map):
    def wave(scale=1, delay=0):
        return lambda t: scale * np.sin(2 * np.pi * 0.025 * (t - delay))

    ds = traces(wave(), wave(0.5), wave(-1), wave(0), wave(delay=0.5))
    maps = run_map(ds, "--horizon 200 --attribute nrms,rms").isel(angle=0, x=1, y=2)
    # Kragh and Christie (2002); a small delay gives 2 pi f dt.
    close(maps.amplitude_nrms, [0, 200 / 3, 200, 200, 100 * 2 * np.pi * 25 * 0.0005], 1e-3)
    close(maps.amplitude_rms[0], 0.5**0.5, 1e-6)


def test_correlation_follows_the_horizon(run_map):
    delay, phase = xr.DataArray(6.0 * I, dims=("y", "x")), xr.DataArray(np.arange(NY), dims="y")
    ds = traces(lambda t: (1 + delay) * np.sin(2 * np.pi * 0.025 * (t - delay) + phase) + 5)
    save_surface("top.xyz", 201 + delay.values)
    maps = run_map(ds, "--horizon top.xyz --attribute correlation --trace 455021,7319018")
    close(maps.amplitude_correlation[0, 0], np.cos(J - 1), atol=1e-6)
    assert "two-way time in ms" in maps.err


def test_a_depth_is_converted_to_time_with_the_cube(run_map):
    cube().to_netcdf("cube.nc")
    ds = traces(lambda t: t).assign_attrs(time_to_top=100.0)
    maps = run_map(ds, "--horizon 6 --base layer:3 --cube cube.nc")
    close(maps.window_top, 100 + 2000 * (4 / TOP + 2 / (TOP + 100)), atol=1e-3)
    close(maps.window_base, 100 + 8000 * sum(1 / (TOP + 100 * k) for k in range(3)), atol=1e-3)
    assert "not made from" in run_map(ds.isel(x=[0, 1]), "--horizon 6 --cube cube.nc", status=2)


@pytest.mark.parametrize("rotation", [0, -30])
@pytest.mark.parametrize("suffix, kind", [(".irap", "irap_ascii"), (".gri", "irap_binary")])
def test_irap_is_read_by_xtgeo(run_map, rotation, suffix, kind):
    xtgeo = pytest.importorskip("xtgeo")
    ds = cube(rotation=rotation)
    ds["vp"][:, 1, 3] = np.nan
    path = run_map(ds, "--horizon 0 --window 0,4", suffix)
    surface = xtgeo.surface_from_file(path, fformat=kind)
    close(surface.values.filled(np.nan).T, ds.vp[0])
    places = np.array(on_map(I, J, rotation))
    if kind == "irap_binary":  # whose header holds the origin in 32 bits
        origin = places[:, :1, :1]
        places = places - origin + origin.astype("f4")
    close([each.data.T for each in surface.get_xy_values()], places, 0, 1e-3)


def test_points_are_the_defined_nodes_at_their_map_positions(run_map):
    ds = cube(rotation=-30)
    ds["vp"][:, 0, 0] = np.nan
    path = run_map(ds, "--horizon 0 --window 0,4", ".csv")
    assert path.read_text().startswith("x,y,vp_mean\n")
    expected = np.column_stack([each.ravel() for each in (*on_map(I, J, -30), ds.vp[0].values)])
    close(np.loadtxt(path, delimiter=",", skiprows=1), expected[1:], 0, 1e-3)


def test_written_points_lie_on_their_own_map_beside_its_gaps(tmp_path):
    ds = cube(rotation=25)
    ds["vp"][:, :, 1::2] = np.nan
    maps = p2s.horizon_map(ds, 0, window=(0, 4), output=tmp_path / "points.csv")
    assert p2s.compare(maps, tmp_path / "points.csv").attrs["outside"] == 0


@pytest.mark.parametrize(("name", "colours"), [("time_shift", "RdBu_r"), ("d_vp", "RdBu")])
def test_a_delay_is_red_as_in_every_other_picture(name, colours):
    assert colour_scale(f"{name}_mean", np.array([0.1, 0.5]))[0]["cmap"] == colours


def test_a_written_surface_serves_as_a_horizon(run_map):
    ds = cube(rotation=30)
    ds["level"] = 0 * ds.vp + xr.DataArray(4.0 * I + J, dims=("y", "x"))
    path = run_map(ds, "--horizon 0 --variable level", ".irap")
    close(run_map(ds, f"--horizon {path.name} --window 0,4").window_top, 4.0 * I + J)


@pytest.mark.parametrize("ds", [cube(), cells()], ids=["cube", "cells"])
def test_the_picture_has_north_up_and_east_right(run_map, ds):
    ds = ds.assign(vp=0 * ds.vp + (ds.vp % 100 == 34.25))  # 1 in the north-east corner
    red, green, blue = imread(run_map(ds, "--horizon layer:2", ".png"))[..., :3].transpose(2, 0, 1)
    high, low = (
        np.argwhere(each) for each in ((red > 0.9) & (blue < 0.2), (green < 0.02) & (blue > 0.3))
    )
    (row, column), (middle_row, middle_column) = np.median(high, 0), np.median(low, 0)
    assert row < middle_row - 100 and column > middle_column + 100
    assert len(low) / len(high) == pytest.approx(19, rel=0.1)


@pytest.mark.parametrize(
    ("ds", "options", "suffix", "reason"),
    [
        (cube(), "--horizon 2000", ".nc", "runs from 0 to 28 m"),
        (cube(), "--horizon top.irap", ".nc", "not a file, a number or layer:K"),
        (cube(), "--horizon layer:0", ".nc", "counted from 1"),
        (cube(), f"--horizon layer:{NZ + 1}", ".nc", "the model has 7"),
        (cube(), "--horizon layer:3 --base layer:2", ".nc", "lies above"),
        (cube(), "--horizon 10 --window 5,0", ".nc", "above its top in every column"),
        (cube(), "--horizon 0 --variable qq", ".nc", "has no 'qq'"),
        (cube(), "--horizon 0 --attribute rsm", ".nc", "Did you mean 'rms'"),
        (cube(), "--horizon 0 --attribute nrms", ".nc", "two dates"),
        (cube(), "--horizon 0 --attribute correlation", ".nc", "go together"),
        (cube(), "--horizon 0 --attribute correlation --trace 1,2", ".nc", "off the map"),
        (
            cube() * 0,
            "--horizon 0 --attribute correlation --trace 455000,7319000",
            ".nc",
            "constant",
        ),
        (cube() * np.nan, "--horizon 0", ".nc", "meets no vp"),
        (cube(), "--horizon 0 --angle 10", ".nc", "angles: none"),
        (cube(), "--horizon 0 --cube in0.nc", ".nc", "is for synthetics"),
        (traces(np.sin), "--horizon layer:1", ".nc", "Give --cube"),
        (cube(), "--horizon 0", ".jpg", "must end in"),
        (cube(), "--horizon 0 --attribute min,max", ".png", "one attribute"),
        (states(cube(), scenarios="abcdefghijklm"), "--horizon 0", ".png", "--scenario or --date"),
        (states(cube()), "--horizon 0", ".irap", "Give --scenario and --date"),
        (states(cube()), "--horizon 0 --scenario wet", ".irap", "Give --date"),
        (cells(), "--horizon 2010", ".irap", "regular cube"),
        (cube() * 1e4, "--horizon 0", ".irap", "as undefined"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_refusals(run_map, ds, options, suffix, reason):
    assert reason in run_map(ds, options, suffix, status=2)


def test_a_horizon_file_is_never_replaced(cli, tmp_path):
    cube().to_netcdf(tmp_path / "cube.nc")
    save_surface(top := tmp_path / "top.irap", 4.0 * I)
    outcome = cli("map", tmp_path / "cube.nc", "--horizon", top, "-o", top, "--overwrite")
    assert "never replaced" in outcome.err
