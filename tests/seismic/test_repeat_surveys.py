"""Aligned differences, noise, detectability, and maps of observed cubes."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis import InputError, InputWarning
from petro2seis._seismic import columns

close, same = np.testing.assert_allclose, np.testing.assert_array_equal
DATES = np.array(["2001-01-01", "2003-01-01"], "M8[ns]")
REFLECTION = 300 / 4300  # at 150 m, or 100 ms


def earth(nx=20, ny=20):
    """Two layers that do not change."""
    shape, dims = (2, 6, ny, nx), ("time", "z", "y", "x")
    rho = np.full(shape, 2000, "f4")
    rho[:, 3:] = 2300
    values = {"vp": 3000, "vs": 1500, "qp": 1e6}
    data = {name: (dims, np.full(shape, value, "f4")) for name, value in values.items()}
    axes = {"z": 25.0 + 50 * np.arange(6), "y": 7e6 + 25.0 * np.arange(ny)}
    axes |= {"x": 4e5 + 25.0 * np.arange(nx), "time": DATES}
    return xr.Dataset(data | {"rho": (dims, rho)}, axes, {"frequency": 30.0})


def rms(values):
    return float(np.sqrt((values.astype(float) ** 2).mean()))


def ricker(ms):
    phase = (np.pi * 30 * ms / 1e3) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def test_aligning_takes_out_the_delay_and_keeps_the_change_in_amplitude():
    cube = earth(2, 1)
    cube.vp[1] = 2900
    cube.rho[1, 3:, 0, 1] = 2400
    traces = p2s.synth(cube, align=True, attenuation=False).isel(angle=0, y=0).compute()
    on_time, late = ricker(traces.twt - 100), ricker(traces.twt - 3e5 / 2900)
    close(traces.d_amplitude[1, :, 0], REFLECTION * (late - on_time), atol=1e-6)
    close(traces.d_amplitude_aligned[1, :, 0], 0, atol=1e-6)
    close(traces.d_amplitude_aligned[1, :, 1], (400 / 4400 - REFLECTION) * on_time, atol=1e-6)
    same(traces.d_amplitude_aligned[0], 0)


def test_noise_measures_its_nrms_in_each_stack_and_has_the_band_of_the_wavelet():
    traces = p2s.synth(earth(), noise=0.2, angles=[0, 40], window=(0, 400)).compute()
    for angle in (0, 40):
        first, second = traces.amplitude.sel(angle=angle)
        assert 2 * rms(first - second) / (rms(first) + rms(second)) == pytest.approx(0.2, rel=0.02)
    noise = traces.noise.sel(angle=0).values
    for lag in (2, 5, 8):  # the autocorrelation of a Ricker wavelet
        u = (np.pi * 30 * lag * 2e-3) ** 2
        found = (noise[:, lag:] * noise[:, :-lag]).mean() / noise.var()
        assert found == pytest.approx((1 - 2 * u + u**2 / 3) * np.exp(-u / 2), abs=0.02)
    assert abs(np.corrcoef(noise[..., 1:].ravel(), noise[..., :-1].ravel())[0, 1]) < 0.02


def test_noise_depends_on_the_seed_and_not_on_tiles_or_on_what_is_picked(monkeypatch):
    cube = xr.concat([earth(4, 3), earth(4, 3)], pd.Index(["a", "b"], name="scenario"))
    whole = p2s.synth(cube, noise=0.2, seed=7, angles=[0, 20]).amplitude.compute()
    monkeypatch.setattr(columns, "TILE", 120)
    part = p2s.synth(cube, noise=0.2, seed=7, angles=20, date="last", scenario="b").amplitude
    assert part.data.npartitions > 3
    same(part[0, 0], whole[1, 1, 1])
    other = p2s.synth(cube.isel(scenario=0), noise=0.2, seed=8).amplitude[:, 0].compute()
    assert rms(other - whole[0, :, 0]) > 0.1 * rms(other)


def test_a_well_takes_noise():
    log = earth(1, 1).isel(time=0, y=0, x=0, drop=True)
    noisy, clean = p2s.synth(log, noise=0.5).compute(), p2s.synth(log).compute()
    close(noisy.amplitude - noisy.noise, clean.amplitude, atol=1e-7)
    close(noisy.noise_rms, rms(clean.amplitude) * 0.5 / np.sqrt(1.75), 1e-5)


def test_detectability_is_the_true_change_over_the_noise_of_a_difference(cli, tmp_path):
    cube, traces, maps = earth(2, 2), tmp_path / "traces.nc", tmp_path / "maps.nc"
    cube.rho[1, 3:, :, 1] = 2400
    cube.to_netcdf(tmp_path / "cube.nc")
    options = ["--noise", "0.2", "--seed", "1", "--align", "--window", "80,120"]
    assert cli("synth", tmp_path / "cube.nc", "-o", traces, *options).status == 0
    options = ["--horizon", "100", "--window", "-21,21", "--attribute", "detectability"]
    assert cli("map", traces, "-o", maps, *options).status == 0
    # Over the window that sets the noise, the wavelet cancels out.
    expected = (400 / 4400 / REFLECTION - 1) / (np.sqrt(2) * 0.2 / np.sqrt(2 - 0.04))
    found = xr.load_dataset(maps).amplitude_detectability
    close(found[1, 0], [[0, expected]] * 2, rtol=1e-3, atol=1e-5)
    same(found[0], 0)


def test_faults_and_idle_arguments():
    cube = earth(2, 2)
    with pytest.raises(InputError, match=r"20% is 0\.2"):
        p2s.synth(cube, noise=20)
    with pytest.raises(InputError, match="whole number"):
        p2s.synth(cube, noise=0.2, seed=-1)
    with pytest.raises(InputError, match="nothing reflects"):
        p2s.synth(cube.isel(z=[0, 1]), noise=0.2)
    with pytest.raises(InputError, match="needs synthetics with noise"):
        p2s.horizon_map(p2s.synth(cube), 100, attribute="detectability")
    with pytest.warns(InputWarning, match="seed=1 has no effect"):
        p2s.synth(cube, seed=1)
    with pytest.warns(InputWarning, match="align=True has no effect"):
        p2s.synth(cube.isel(time=0), align=True)


@pytest.mark.parametrize("rotation", [0, 30])
def test_an_observed_cube_gets_the_attribute_and_the_window_of_the_synthetics(tmp_path, rotation):
    pytest.importorskip("segyio")
    cube = earth(4, 3).assign_attrs(time_to_top=500.0)
    cube.vp[:] += 20 * np.arange(12, dtype="f4").reshape(3, 4)
    cube.vp[1] -= 50
    if rotation:
        cube = cube.assign_coords(x=cube.x - 4e5, y=cube.y - 7e6)
        cube.attrs |= {"origin_x": 4e5, "origin_y": 7e6, "rotation": rotation}
    traces = p2s.synth(cube, align=True, output=tmp_path / "s.sgy")
    assert (tmp_path / "s_2003-01-01_diff_aligned.sgy").exists()
    base, monitor = tmp_path / "s_2001-01-01.sgy", tmp_path / "s_2003-01-01.sgy"
    options = {"cube": cube, "attribute": ["rms", "nrms"], "difference": True, "window": (-9, 5)}
    modelled = p2s.horizon_map(traces, 150, **options).isel(time=1, angle=0)
    observed = p2s.horizon_map(monitor, 150, baseline=base, **options)
    for name in ("d_amplitude_rms", "amplitude_nrms", "window_top"):
        close(observed[name], modelled[name], 1e-3)
    assert observed.attrs["baseline"] == base.name
    with pytest.raises(InputError, match="holds one survey"):
        p2s.horizon_map(monitor, 600, attribute="nrms")


def test_a_cube_from_another_program_is_mapped_in_ms_and_one_in_depth_is_refused(tmp_path):
    segyio = pytest.importorskip("segyio")
    path = tmp_path / "survey.sgy"
    ramp = np.broadcast_to(1000 + 4 * np.arange(50, dtype="f4"), (3, 4, 50)).copy()
    segyio.tools.from_array3D(path, ramp, format=5, dt=4000, delrt=1000)
    with segyio.open(path, "r+") as file:
        file.bin[3255], file.text[0] = 2, segyio.tools.create_text_header({1: "PSTM, TWT IN MS"})
        for n, header in enumerate(file.header):
            header.update({181: 10_000 + 100 * (n % 4), 185: 20_000 + 100 * (n // 4), 71: 1})
    maps = p2s.horizon_map(path, 1100, attribute="mean")
    close(maps.amplitude_mean, np.full((3, 4), 1100))
    close(maps.x, 0.3048 * (10_000 + 100 * np.arange(4)), atol=0.2)
    with segyio.open(path, "r+") as file:
        file.text[0] = segyio.tools.create_text_header({1: "DOMAIN: DEPTH"})
    with pytest.raises(InputError, match="in depth"):
        p2s.horizon_map(path, 1100)
