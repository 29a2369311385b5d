"""petro2seis.synth"""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import petro2seis as p2s
from tests.seismic.test_synth import field, interface


def test_it_gives_the_numbers_of_the_command(cli, tmp_path):
    cube, out = tmp_path / "cube.nc", tmp_path / "traces.nc"
    field().to_netcdf(cube)
    flags = ["--wavelet", "ricker:40", "--dt", 4, "--angles", "0,20-30", "--no-attenuation"]
    assert cli("synth", cube, "-o", out, *flags).status == 0
    expected = xr.load_dataset(out)
    options = {"wavelet": "ricker:40", "dt": 4, "angles": [0, (20, 30)], "attenuation": False}

    for source in (cube, field(), field().chunk(x=2)):
        traces = p2s.synth(source, **options)
        assert traces.amplitude.chunks
        for name in ("amplitude", "d_amplitude"):
            np.testing.assert_array_equal(traces[name], expected[name])


def test_the_peak_is_the_reflection_coefficient():
    trace = p2s.synth(interface(), attenuation=False).amplitude.squeeze()
    assert float(trace.sel(twt=200)) == pytest.approx(3 / 43, abs=1e-6)


def test_a_wavelet_in_memory_acts_as_its_file(tmp_path):
    times = np.arange(-60.0, 61, 2)
    ricker = (1 - 2 * (np.pi * 0.03 * times) ** 2) * np.exp(-((np.pi * 0.03 * times) ** 2))
    np.savetxt(tmp_path / "wavelet.txt", np.column_stack([times, ricker]))
    expected = p2s.synth(interface(), wavelet=tmp_path / "wavelet.txt").amplitude
    for wavelet in ((times, ricker), pd.Series(ricker, times)):
        np.testing.assert_allclose(p2s.synth(interface(), wavelet=wavelet).amplitude, expected)


def test_the_file_is_closed_while_the_traces_are_still_lazy(tmp_path):
    psutil = pytest.importorskip("psutil")
    field().to_netcdf(tmp_path / "cube.nc")
    traces = p2s.synth(tmp_path / "cube.nc")
    traces.amplitude.isel(x=0).compute()
    assert not [file for file in psutil.Process().open_files() if "cube.nc" in file.path]


def test_a_message_names_the_keyword_or_the_flag(cli, tmp_path):
    with pytest.raises(p2s.InputError, match=r"dt=0.002 must be at least"):
        p2s.synth(interface(), dt=0.002)
    interface().to_netcdf(tmp_path / "log.nc")
    outcome = cli("synth", tmp_path / "log.nc", "-o", tmp_path / "out.nc", "--dt", 0.002)
    assert "--dt 0.002 must be at least" in outcome.err
