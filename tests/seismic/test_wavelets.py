import numpy as np
import pytest

from petro2seis import InputError, InputWarning
from petro2seis._seismic.wavelets import wavelet_of

TIME = np.arange(0, 202, 2.0)
SQUARE = (np.pi * 0.03 * (TIME - 100)) ** 2
RICKER = (1 - 2 * SQUARE) * np.exp(-SQUARE)
HERTZ = np.array([11.0, 33, 57])


def is_ricker(wavelet):
    return np.allclose(wavelet.spectrum(HERTZ), wavelet_of("ricker:30").spectrum(HERTZ))


def test_a_zero_phase_wavelet_listed_from_zero_is_centred():
    with pytest.warns(InputWarning, match="symmetric about 100 ms"):
        assert is_ricker(wavelet_of((TIME, RICKER)))


def test_another_late_wavelet_keeps_its_times_with_a_warning():
    with pytest.warns(InputWarning, match="energy lies around 100 ms"):
        assert wavelet_of((TIME, np.gradient(RICKER))).reach == 0.2


def test_a_causal_wavelet_keeps_its_times():
    assert wavelet_of((TIME, np.sin(TIME / 5) * np.exp(-TIME / 15))).reach == 0.2


def test_a_heading_may_state_seconds(tmp_path):
    np.savetxt(tmp_path / "w.txt", np.c_[(TIME - 100) / 1e3, RICKER], header="Time (s) Amplitude")
    assert is_ricker(wavelet_of(tmp_path / "w.txt"))


def test_a_damaged_first_row_is_no_heading(tmp_path):
    (tmp_path / "w.txt").write_text("-l0 0.5\n0 1\n10 0.5\n20 0\n")
    with pytest.raises(InputError, match="line 1"):
        wavelet_of(tmp_path / "w.txt")
