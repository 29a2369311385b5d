"""A solver sees the same in thin beds as in their upscaled cube, and the same as `synth`."""

import numpy as np
import pytest

import petro2seis as p2s
from tests.devito.cubes import APART, PEAK, centres, converted, misfit, ricker

SHALE = 2900, 1450, 2300, 80, 60
GAS_SAND = 2300, 1400, 2050, 20, 30
CEMENTED = 3900, 2200, 2500, 100, 90
ROCKS = SHALE, GAS_SAND, CEMENTED


def beds(z, top, base):
    """Gas sand and cemented rock by turns, 2 m of each, in shale."""
    return np.where((top < z) & (z < base), 1 + (z - top) // 2 % 2, 0)


def upscaled(x, z, codes, dz, **sections):
    step = float(x[1] - x[0])
    geometry = {"origin": [0, 0, dz / 2], "shape": [len(x), 1, round(len(z) / dz)]}
    return converted(x, z, codes, ROCKS, cube=geometry | {"spacing": [step, step, dz]}, **sections)


def test_a_shot_through_thin_beds_is_that_through_their_cube():
    x, z = 6.0 * np.arange(90), centres(1, 640)
    codes = beds(z, 240, 400)
    outputs = ["vp", "vs", "rho", "qp", "qs", "epsilon", "delta"]
    cube = upscaled(x, z, codes, 5, output={"variables": outputs})
    receivers = [(180 + offset, 442.5) for offset in (0, 90, 180)]

    def shot(result):
        model = p2s.to_devito(result, nbl=20)
        pressure = model.shot((180, 197.5), receivers, 215, wavelet=ricker).pressure
        return pressure.interp(time=np.arange(0, 215, 0.05), method="cubic")

    fine, coarse = shot(converted(x, z, codes, ROCKS)), shot(cube)
    late = coarse.idxmax("time") - fine.idxmax("time")
    print("MEASURED", late.values, (coarse.max("time") / fine.max("time")).values, misfit(coarse, fine.values))
    assert abs(late).max() < 0.3
    assert coarse.max("time").values == pytest.approx(fine.max("time").values, rel=0.02)
    assert misfit(coarse, fine.values).max() < 0.04


def test_a_plane_wave_gives_the_primaries_of_synth():
    x, z = APART * np.arange(2), centres(1, 1400)
    cube = upscaled(x, z, beds(z, 800, 1000), 2.5)
    place = 0, 601.25
    shot = p2s.to_devito(cube, nbl=8).shot(place, [place], 380, wavelet=ricker)
    # The source sends down a pressure of 1 / (2 V dx). What returns moves the rock upwards.
    vp, rho = SHALE[0] / 1e3, SHALE[2] / 1e3
    reflected = -shot.velocity_z[:, 0] * (rho * vp) * (2 * vp * APART)
    below = cube.sel(z=slice(600, None))
    traces = p2s.synth(below, wavelet="ricker:25", dt=1, time_to_top=0)
    primaries = traces.amplitude.isel(x=0).squeeze().sel(twt=slice(80, 315)).compute()
    found = reflected.interp(time=primaries.twt.values + PEAK - 2 * 1.25 / vp)
    print("MEASURED", misfit(found, primaries.values), abs(primaries).max().item())
    assert misfit(found, primaries.values) < 0.05
