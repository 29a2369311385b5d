"""A solver sees the same in thin beds as in their upscaled cube, and the same as `synth`."""

import numpy as np

import petro2seis as p2s
from tests.devito.cubes import APART, PEAK, centres, converted, misfit, ricker

SHALE = 2900, 1450, 2300, 25, 25  # as lossy as the beds, since `synth` reflects no contrast in Q
GAS_SAND = 2300, 1400, 2050, 20, 30
CEMENTED = 3900, 2200, 2500, 100, 90
ROCKS = SHALE, GAS_SAND, CEMENTED


def beds(z, top, base, thickness):
    """Gas sand and cemented rock by turns, in shale."""
    return np.where((top < z) & (z < base), 1 + (z - top) // thickness % 2, 0)


def upscaled(x, z, codes, dz, **sections):
    step = float(x[1] - x[0])
    geometry = {"origin": [0, 0, dz / 2], "shape": [len(x), 1, round(len(z) / dz)]}
    return converted(x, z, codes, ROCKS, cube=geometry | {"spacing": [step, step, dz]}, **sections)


def test_a_shot_through_thin_beds_is_that_through_their_cube():
    x, z = 6.0 * np.arange(90), centres(1, 640)
    codes = beds(z, 240, 400, 2)
    outputs = ["vp", "vs", "rho", "qp", "qs", "epsilon", "delta"]
    cube = upscaled(x, z, codes, 5, output={"variables": outputs})
    receivers = [(180 + offset, 442.5) for offset in (0, 90, 180)]

    def shot(result):
        model = p2s.to_devito(result, nbl=20)
        pressure = model.shot((180, 197.5), receivers, 215, wavelet=ricker).pressure
        return pressure.interp(time=np.arange(0, 215, 0.05), method="cubic")

    fine, coarse = shot(converted(x, z, codes, ROCKS)), shot(cube)
    late = coarse.idxmax("time") - fine.idxmax("time")
    assert abs(late).max() < 0.3
    # The beds lose less along them than across, and a cube has one Qp. That shows at 36 degrees.
    assert (abs(coarse.max("time") / fine.max("time") - 1) < [0.01, 0.01, 0.03]).all()
    assert misfit(coarse, fine.values).max() < 0.04


def test_a_plane_wave_gives_the_primaries_of_synth():
    x, z = APART * np.arange(2), centres(1, 1400)
    # Each voxel holds one pair of beds, so that the stack has no multiples within it.
    cube = upscaled(x, z, beds(z, 800, 900, 1), 2)
    shot = p2s.to_devito(cube, nbl=8).shot((0, 501), [(0, 549)], 380, wavelet=ricker)
    # The wave that passes down is the wavelet. What returns moves the rock the other way.
    passing = PEAK + 48 / 2.9
    trace = shot.velocity_z[:, 0].assign_coords(time=shot.time - passing)
    direct = trace.sel(time=slice(None, 100))
    wavelet = direct.time.values, direct.values
    traces = p2s.synth(cube.sel(z=slice(548, None)), wavelet=wavelet, dt=1, time_to_top=0)
    primaries = traces.amplitude.isel(x=0).squeeze().sel(twt=slice(120, 290)).values
    # The receiver lies half a voxel below the top face, where `synth` starts.
    reflected = -trace.interp(time=np.arange(120, 291) - 2 / 2.9)
    assert misfit(reflected, primaries) < 0.03
