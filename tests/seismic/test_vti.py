"""Reflections from anisotropic rock."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._seismic.vti_reflection import vti_reflection
from petro2seis._seismic.zoeppritz import reflection
from tests.models.tables import read

SHALE, SAND = (3000.0, 1400.0, 2400.0, 0.2, 0.1), (2800.0, 1600.0, 2200.0, 0.03, -0.02)


def coefficient(upper, lower, angle):
    upper, lower, sine = tuple(upper), tuple(lower), np.sin(np.radians(angle))
    return vti_reflection(upper[:3], lower[:3], upper[3:], lower[3:], sine)


def two_layers(upper, lower):
    """The interface is 100 ms down, if the upper Vp is 3000 m/s."""
    values = np.repeat([upper, lower], 15, axis=0).T
    names = ("vp", "vs", "rho", "epsilon", "delta")
    logs = {name: ("depth", log) for name, log in zip(names, values, strict=True)}
    return xr.Dataset(logs, {"depth": 5 + 10 * np.arange(30.0)})


def peaks(result, angles):
    traces = p2s.synth(result, wavelet="ricker:30", dt=2, angles=angles, attenuation=False)
    return traces["amplitude"].sel(twt=100).values.ravel()


def test_the_coefficient_matches_the_reference_table():
    for row in read("vti_reflection").to_numpy():
        row[3] += 1e-13  # or the isotropic rows would be left to Zoeppritz's formula
        assert coefficient(row[:5], row[5:10], row[10]) == pytest.approx(
            complex(*row[11:13]), abs=1e-10
        )


@pytest.mark.parametrize("angle", [1e-6, 29.999, 30.001, 60, 89.9])
def test_it_becomes_zoeppritz_past_both_critical_angles_too(angle):
    upper, lower = (2000.0, 800.0, 2100.0), (4000.0, 2400.0, 2500.0)
    expected = reflection(upper, lower, np.sin(np.radians(angle)))
    assert coefficient((*upper, 0, 0), (*lower, 1e-14, 0), angle) == pytest.approx(expected)


def test_synth_uses_the_anisotropy_that_a_result_has():
    result = two_layers(SHALE, SAND)
    np.testing.assert_allclose(peaks(result, [0, 30]), [-0.0778443, -0.1312823], rtol=1e-4)
    with pytest.warns(p2s.InputWarning, match="isotropic rock, as .* has no delta"):
        np.testing.assert_allclose(peaks(result.drop_vars("delta"), [30]), -0.109955, rtol=1e-4)


def test_a_contrast_in_delta_alone_reflects_as_ruger_predicts():
    result = two_layers((*SHALE[:3], 0, 0), (*SHALE[:3], 0, 0.01))
    np.testing.assert_allclose(peaks(result, [15]), 0.005 * np.sin(np.radians(15)) ** 2, rtol=0.02)


def test_synth_refuses_an_unstable_rock():
    with pytest.raises(p2s.InputError, match="unstable anisotropy"):
        peaks(two_layers(SHALE, (*SAND[:4], -0.45)), [30])
