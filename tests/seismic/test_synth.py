import itertools

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import petro2seis as p2s
from petro2seis._seismic import columns, synthetics
from petro2seis._seismic.zoeppritz import reflection
from tests.conftest import ROOT
from tests.seismic.reference import reference_trace

same = np.testing.assert_array_equal
DATES = np.array(["2001-01-01", "2003-01-01", "2005-01-01"], "M8[ns]")


def close(found, expected, tolerance=1e-6):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)


def log(*layers, dz=10.0, frequency=30.0):
    """From layers of (thickness, Vp, Vs, density, Qp)."""
    rows = np.repeat(np.array(layers, "f4"), [round(layer[0] / dz) for layer in layers], axis=0)
    data = {name: ("z", rows[:, n]) for n, name in enumerate(("vp", "vs", "rho", "qp"), 1)}
    return xr.Dataset(data, {"z": dz * (np.arange(len(rows)) + 0.5)}, {"frequency": frequency})


def interface(qp=20):
    """A reflection coefficient of 3/43 at 200 ms."""
    return log((300, 3000, 1500, 2000, qp), (300, 3000, 1500, 2300, qp))


def field():
    rng = np.random.default_rng(1)
    dims, shape = ("time", "z", "y", "x"), (3, 30, 3, 4)
    limits = {"vp": (2500, 3500), "vs": (1200, 1600), "rho": (2000, 2500), "qp": (8, 90)}
    data = {name: (dims, rng.uniform(*ends, shape).astype("f4")) for name, ends in limits.items()}
    coords = {
        "z": 2.5 + 5 * np.arange(30),
        "y": [7e6, 7e6 + 25, 7e6 + 50],
        "x": 12.5 * np.arange(4),
    }
    return xr.Dataset(data, coords | {"time": DATES}, {"frequency": 30.0})


@pytest.fixture
def synth(cli, tmp_path):
    """Run the command on a Dataset. Returns the traces, with the outcome in their attributes."""
    count = itertools.count()

    def run(ds, *options, status=0):
        cube, out = (tmp_path / f"{next(count)}.nc" for _ in range(2))
        ds.to_netcdf(cube)
        outcome = cli("synth", cube, "-o", out, *options)
        assert outcome.status == status, outcome.err
        assert out.exists() == (status == 0)
        return outcome.err if status else xr.load_dataset(out).assign_attrs(err=outcome.err)

    return run


@pytest.mark.parametrize("column", ["amplitude_with_q", "amplitude_lossless"])
def test_the_reference_table(synth, column):
    table = pd.read_csv(ROOT / "tests/golden/synthetic.csv", comment="#")
    ds = log((150, 3000, 0, 2300, 50), (30, 2500, 0, 2100, 10), (100, 3300, 0, 2350, 50))
    traces = synth(ds, "--dt", 4, *["--no-attenuation"] * column.endswith("lossless"))
    close(
        traces.amplitude.sel(angle=0, twt=np.round(1e3 * table.time_s.values)), table[column], 2e-8
    )


@given(st.integers(0, 99), st.floats(10, 50), st.sampled_from([1.0, 30.0, 1e4]), st.floats(3, 99))
def test_the_compiled_sum_is_the_reference_equation(seed, peak, frequency, least_q):
    rng = np.random.default_rng(seed)
    depth = np.cumsum(rng.uniform(1, 9, 40))
    vp, rho, qp = rng.uniform([1500, 1000, least_q], [5000, 2700, 3 * least_q], (40, 3)).T
    data = {"vp": ("z", vp), "rho": ("z", rho), "qp": ("z", qp)}
    ds = xr.Dataset(data, {"z": depth}, {"frequency": frequency})
    found = p2s.synth(ds, wavelet=f"ricker:{peak}", window=(0, 798))
    expected = reference_trace(np.gradient(depth), vp, rho, qp, 400, 0.002, peak, frequency)
    close(found.amplitude[0], expected)


def test_a_rise_in_impedance_is_a_peak_that_loss_lowers(synth):
    assert synth(interface(), "--no-attenuation").amplitude.sel(twt=200) == pytest.approx(3 / 43)
    assert synth(interface(), "--dt", 1).amplitude.max() == pytest.approx(0.02572, abs=5e-6)


@pytest.mark.parametrize("q", [20, 60])
def test_amplitude_falls_tenfold_over_0733_q_wavelengths(synth, q):
    depth = 0.733 * q * (3000 / 30) / 2
    ds = log((depth, 3000, 0, 2000, q), (depth, 3000, 0, 2300, q), dz=depth / 5)
    lossy, lossless = (
        (trace * np.exp(-2j * np.pi * 0.030 * trace.twt)).sum().item()
        for trace in (synth(ds).amplitude, synth(ds, "--no-attenuation").amplitude)
    )
    assert lossy / lossless == pytest.approx(0.1, abs=3e-4)  # real, as Vp holds at 30 Hz


media = st.builds(
    lambda vp, ratio, rho: (vp, vp / ratio, rho),
    st.floats(1500, 5500),
    st.floats(1.45, 3),
    st.floats(1000, 2900),
)


@given(media, media, st.floats(0, 80))
def test_zoeppritz_agrees_with_bruges(upper, lower, angle):
    bruges = pytest.importorskip("bruges")
    expected = complex(np.squeeze(bruges.reflection.zoeppritz(*upper, *lower, angle)))
    found = reflection(upper, lower, np.sin(np.radians(angle)))
    # The sign of the imaginary part is a convention, which the next test settles.
    close([found.real, abs(found.imag)], [expected.real, abs(expected.imag)], 1e-7)


@pytest.mark.parametrize("angle", [0, 20, 45, 70])
def test_fluids_are_the_limit_of_solids_and_decay_past_the_critical_angle(angle):
    sine = np.sin(np.radians(angle))
    for vs1, vs2 in [(0, 0), (0, 900), (500, 0)]:
        nearly = reflection((1500, vs1 or 1e-5, 1000), (2500, vs2 or 1e-5, 2000), sine)
        close(reflection((1500, vs1, 1000), (2500, vs2, 2000), sine), nearly)
    # The transmitted wave is exp(i omega (t - q z)), so it dies with depth only if Im q <= 0.
    r = reflection((1500, 0, 1000), (2500, 0, 2000), sine)
    q = 2 * np.sqrt(1 - sine**2) / 1500 * (1 - r) / (1 + r)
    assert q**2 == pytest.approx(2500**-2 - (sine / 1500) ** 2) and q.imag < 1e-15


def test_angle_traces_and_stacks(synth):
    bruges = pytest.importorskip("bruges")
    shale, sand = (3000, 1400, 2400), (2600, 1600, 2050)
    ds = log((300, *shale, 50), (300, *sand, 50))
    traces = synth(ds, "--no-attenuation", "--angles", "30,0,10-20")
    exact = bruges.reflection.zoeppritz_rpp(*shale, *sand, np.arange(31)).real
    same(traces.angle, [0, 15, 30])
    close(traces.amplitude.sel(twt=200), [exact[0], exact[10:21].mean(), exact[30]])


def test_ormsby(synth):
    trace = synth(interface(), "--no-attenuation", "--wavelet", "ormsby:5,10,60,80").amplitude[0]
    t = (trace.twt.values - 200) / 1e3
    f1, f2, f3, f4 = (f**2 * np.sinc(f * t) ** 2 for f in (5, 10, 60, 80))
    close(trace * 43 / 3, ((f4 - f3) / 20 - (f2 - f1) / 5) / 125, 3e-4)


@pytest.mark.parametrize(
    ("between", "mark", "encoding"),
    [(" ", ".", "ascii"), (",", ".", "utf-8-sig"), (";", ",", "cp1252"), ("\t", ",", "utf-16")],
)
def test_a_wavelet_from_a_file_keeps_its_phase_and_size(synth, tmp_path, between, mark, encoding):
    def shape(t):
        return 7 * np.exp(-(((t - 10) / 15) ** 2)) * np.sin(t / 5)

    rows = [f"{t}{between}{f'{shape(t):.9f}'.replace('.', mark)}" for t in range(-60, 91)]
    path = tmp_path / "wavelet.txt"
    path.write_text("\r\n".join([f"time{between}amplitude", *rows, ""]), encoding)
    trace = synth(interface(), "--no-attenuation", "--wavelet", path).amplitude[0]
    close(trace, 3 / 43 * shape(trace.twt - 200))


def test_every_column_and_date_has_its_own_trace(synth):
    ds = field()
    traces = synth(ds.assign_attrs(baseline="2003-01-01"))
    assert traces.amplitude.dims == ("time", "angle", "twt", "y", "x")
    assert traces.amplitude.dtype == "f4" and traces.twt.units == "ms"
    for n, j, i in [(0, 0, 0), (1, 2, 1), (2, 1, 3)]:
        column = (ds[name][n, :, j, i].values.astype(float) for name in ("vp", "rho", "qp"))
        expected = reference_trace(np.full(30, 5), *column, 300, 0.002)
        close(traces.amplitude[n, 0, :, j, i], expected[: traces.sizes["twt"]])
    same(traces.d_amplitude, traces.amplitude - traces.amplitude[1])
    assert traces.d_amplitude[0].any() and not traces.d_amplitude[1].any()


def test_a_trace_depends_on_neither_the_dates_picked_nor_the_layout(synth, monkeypatch):
    whole = synth(field(), "--angles", "0,25")
    monkeypatch.setattr(columns, "TILE", 600)
    ds = field().isel(z=slice(None, None, -1), y=slice(None, None, -1)).transpose("x", "z", ...)
    ds = ds.assign_coords(z=("z", -ds.z.values, {"positive": "up"})).rename(z="h", time="survey")
    last = synth(ds, "--angles", "0,25", "--date", "last")
    xr.testing.assert_equal(last, whole.isel(time=[2]))


def test_the_baseline_is_computed_once_for_all_differences(synth, monkeypatch):
    monkeypatch.setattr(columns, "TILE", 120)
    counts, traces = [], synthetics.Recording.traces

    def counted(self, delay, *layers):
        counts.append(len(delay))
        return traces(self, delay, *layers)

    monkeypatch.setattr(synthetics.Recording, "traces", counted)
    synth(field())
    assert len(counts) > 6 and sum(counts) == 3 * 3 * 4


def test_scenarios(synth):
    ds = xr.concat([field(), field() * 1.1], pd.Index(["base", "stiff"], name="scenario"))
    ds = ds.assign(rho=field().rho[0].drop_vars("time")).assign_attrs(frequency=30.0)
    both, one = (
        synth(ds, "--window", "0,100"),
        synth(ds, "--window", "0,100", "--scenario", "stiff"),
    )
    assert both.amplitude.dims[:2] == ("scenario", "time")
    close(both.d_amplitude[1], one.d_amplitude)
    assert abs(both.amplitude[0] - both.amplitude[1]).max() > 0.05


def test_scenarios_may_differ_in_frequency(synth):
    ds = interface().drop_attrs().expand_dims(scenario=["seismic", "sonic"])
    ds = ds.assign_coords(frequency=("scenario", [30.0, 1e4]))
    both, sonic = synth(ds), synth(interface().assign_attrs(frequency=1e4))
    close(both.amplitude, [synth(interface()).amplitude, sonic.amplitude])
    close(synth(ds, "--scenario", "sonic").amplitude, sonic.amplitude)
    assert sonic.amplitude.idxmax("twt") > 210  # the seismic band is slower


def test_a_window_and_the_time_to_the_top(synth):
    plain = synth(interface(), "--dt", 1).amplitude
    late = synth(interface().assign_attrs(time_to_top=1001.0), "--window", "1150,1250").amplitude
    same(late.twt, np.arange(1150, 1251, 2))
    close(late, plain.sel(twt=late.twt.values - 1001))
    assert synth(interface(), "--time-to-top", 500).twt[0] == 500


@pytest.mark.parametrize(
    ("name", "rows", "first", "last"),
    [("vp", [0, 1], 2, 59), ("vp", [59], 0, 58), ("rho", [59], 0, 58)],
)
def test_a_log_with_empty_ends_says_what_its_trace_covers(synth, name, rows, first, last):
    ds = interface()
    assert synth(ds, "--no-attenuation").err.count("warning") == 0
    ds[name][rows] = np.nan
    err = synth(ds, "--no-attenuation").err
    assert f"covers only {ds.z[first]:g} to {ds.z[last]:g} m" in err and "cells" not in err


def test_columns_that_end_early_are_counted(synth):
    ds = interface().expand_dims(y=[0.0], x=[0.0, 10, 20]).copy(deep=True)
    ds["vp"][0, 1, 50:] = np.nan
    assert "in 1 of 3 traces" in synth(ds).err


def test_a_log_with_gaps(synth):
    ds = interface()
    for name, rows in {"vp": [0, 1, 2, 10, 11], "rho": [20, 21, 59]}.items():
        ds[name][rows] = np.nan
    traces = synth(ds.rename(z="DEPT").swap_dims(DEPT="row"), "--no-attenuation")
    assert traces.amplitude.dims == ("angle", "twt")
    assert "gaps" in traces.err and traces.top_depth == 30
    whole = synth(interface().isel(z=slice(3, 59)), "--no-attenuation")
    assert "gaps" not in whole.err
    close(traces.amplitude, whole.amplitude)


def test_gaps_in_a_cube_make_no_reflection_and_no_time_shift(synth):
    ds = interface().expand_dims(time=DATES[:2], x=[0.0, 25]).copy(deep=True)
    ds["vp"][1] = 2000
    ds["vp"][:, 0, :27] = ds["vp"][:, 1] = np.nan
    traces = synth(ds, "--no-attenuation")
    assert "Vp is 3000 m/s" in traces.err
    live = traces.amplitude.isel(x=0, angle=0)
    same(live.idxmax("twt"), [200, 210])  # only the 30 m of rock above the interface is slower
    close(live.sel(twt=slice(0, 150)), 0)
    assert traces.amplitude.isel(x=1).isnull().all()


def test_segy_has_a_file_for_each_volume(cli, synth, tmp_path):
    segyio = pytest.importorskip("segyio")
    options = ("--angles", "0,20", "--window", "20,100", "--date", "first", "--date", "last")
    expected = synth(field(), *options)
    assert cli("synth", tmp_path / "0.nc", "-o", tmp_path / "out/s.sgy", *options).status == 0
    assert len(list((tmp_path / "out").iterdir())) == 6
    for name, variable in {"20deg": "amplitude", "20deg_diff": "d_amplitude"}.items():
        with segyio.open(tmp_path / f"out/s_2005-01-01_{name}.sgy") as file:
            same(segyio.tools.cube(file), expected[variable][1, 1].transpose("y", "x", "twt"))
            same(file.samples, expected.twt)
            assert file.header[5][185] == 100 * (7e6 + 25) and b"time in ms" in file.text[0]
    assert (
        "--overwrite" in cli("synth", tmp_path / "0.nc", "-o", tmp_path / "out/s.sgy", *options).err
    )


@pytest.mark.parametrize("where", [{"y": 1}, {"x": 2}, {"y": 1, "x": 2}])
def test_segy_of_a_slice_of_a_cube_keeps_its_place_on_the_map(tmp_path, where):
    segyio = pytest.importorskip("segyio")
    part = field().isel(time=0, **where)
    p2s.synth(part, output=tmp_path / "s.sgy")
    with segyio.open(tmp_path / "s.sgy", ignore_geometry=True) as file:
        for byte, axis in ((181, "x"), (185, "y")):
            assert set(file.attributes(byte)[:] / 100) == set(np.ravel(part[axis]))


def test_segy_of_one_trace_takes_the_name_given(cli, tmp_path):
    segyio = pytest.importorskip("segyio")
    interface().to_netcdf(tmp_path / "well.nc")
    assert cli("synth", tmp_path / "well.nc", "-o", tmp_path / "w.sgy", "--dt", 1).status == 0
    assert segyio.tools.cube(tmp_path / "w.sgy").max() == pytest.approx(0.02572, abs=5e-6)


@pytest.mark.parametrize(
    ("ds", "options", "reason"),
    [
        (interface(), "--wavelet ricker:80 --dt 4", "hold only 125 Hz"),
        (interface(), "--wavelet ricker", "peak frequency"),
        (interface(), "--wavelet ormsby:10,5,60,80", "four rising"),
        (interface(), "--wavelet klauder:3", "no such file or wavelet"),
        (interface(), "--dt 0.002", "not seconds"),
        (interface(), "--dt nan", "expected a number"),
        (interface(), "--angles 0,90", "below 90"),
        (interface(), "--angles 10,5-15", "same middle"),
        (interface(), "--window 2000,3000", "misses the traces"),
        (interface(), "--window 30,20", "earlier time first"),
        (interface(), "--baseline first", "has no dates"),
        (field(), "--date 2002-01-01", "It has 2001-01-01, 2003-01-01"),
        (interface().drop_vars("qp"), "", "--no-attenuation"),
        (interface().drop_vars("vs"), "--angles 10", "needs vs"),
        (interface().isel(z=[0]), "", "at least two depths"),
        (interface().isel(z=[0, 2, 1]), "", "a table (its depths are not in order)"),
        (field().isel(z=[0, 2, 1]), "", "no axis of depths in order"),
        (interface(qp=0), "", "no rock has"),
        (interface(qp=np.nan), "", "no column with values"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_refusals(synth, ds, options, reason):
    assert reason in synth(ds, *options.split(), status=2)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("-0.004 0\n0 1\n0.004 0", "look like seconds"),
        ("0\n1\n0", "line 1: expected a time"),
        ("-4 0\n0 1\n9 0", "equal steps"),
        ("-4 0\n0 0\n4 0", "every amplitude is zero"),
        ("", "three rows"),
    ],
)
def test_bad_wavelet_files(synth, tmp_path, text, reason):
    (tmp_path / "w.txt").write_text(text)
    assert reason in synth(interface(), "--wavelet", tmp_path / "w.txt", status=2)


def test_the_output_is_guarded(cli, tmp_path):
    interface().to_netcdf(cube := tmp_path / "cube.nc")
    assert "never replaced" in cli("synth", cube, "-o", cube, "--overwrite").err
    assert "must end in" in cli("synth", cube, "-o", tmp_path / "out.txt").err
    statuses = [
        cli("synth", cube, "-o", tmp_path / "out.nc", *flag).status
        for flag in ([], [], ["--overwrite"])
    ]
    assert statuses == [0, 2, 0]
