"""Waves in Devito give back the cube's velocities, Q and anisotropy."""

import numpy as np
import pytest
from scipy.signal.windows import tukey

from petro2seis import to_devito
from tests.devito.cubes import APART, PEAK, centres, cube, ricker, velocity_and_q

SPEEDS = {"p": 3000, "s": 1450}
# In the second rock, the loss in lambda is negative.
Q = {"p": (10, 30, 100), "s": (30, 10, 100)}
FREQUENCIES = np.arange(8, 61)


def columns(**options):
    """Three columns of each rock."""
    rock = {f"v{wave}": SPEEDS[wave] for wave in "ps"}
    rock |= {f"q{wave}": np.repeat(Q[wave], 3) for wave in "ps"}
    return to_devito(cube(APART * np.arange(9), centres(2.5, 2400), **rock), nbl=8, **options)


def plane_wave(model, wave, rock):
    kind, component = {"p": ("explosion", "pressure"), "s": ("force_x", "velocity_x")}[wave]
    x, path = APART * (3 * rock + 1), SPEEDS[wave] / 10
    receivers = [(x, 1101.25), (x, 1101.25 + path)]
    shot = model.shot((x, 1051.25), receivers, 600, kind=kind, wavelet=ricker)
    velocity, q = velocity_and_q(shot[component], path, SPEEDS[wave], FREQUENCIES)
    constant_q = SPEEDS[wave] * (FREQUENCIES / 25) ** (np.arctan(1 / Q[wave][rock]) / np.pi)
    return velocity / constant_q - 1, q / Q[wave][rock] - 1


@pytest.fixture(scope="module")
def broadband():
    return columns()


@pytest.mark.parametrize("rock", range(3))
@pytest.mark.parametrize("wave", "ps")
def test_q_holds_from_8_to_60_hz(broadband, wave, rock):
    velocity_error, q_error = plane_wave(broadband, wave, rock)
    assert abs(q_error).max() < 0.03
    assert abs(velocity_error[FREQUENCIES == 25]) < 0.003
    told = broadband.errors
    assert told.q[0] - 0.005 < q_error.min() and q_error.max() < told.q[1] + 0.005
    assert told.velocity[0] - 3e-4 < velocity_error.min()
    assert velocity_error.max() < told.velocity[1] + 3e-4


def test_one_mechanism_makes_the_errors_that_it_tells():
    model = columns(max_mechanisms=1, band=(8, 60))
    velocity_error, q_error = plane_wave(model, "p", 2)
    assert abs(velocity_error[FREQUENCIES == 25]) < 0.003
    # A standard linear solid's Q goes as (f/f0 + f0/f) / 2.
    assert 1 + q_error == pytest.approx((FREQUENCIES / 25 + 25 / FREQUENCIES) / 2, rel=0.02)
    assert model.errors.q[1] == pytest.approx(q_error.max(), abs=0.02)


def ray_velocity(angle, vp, vs, epsilon, delta):
    """From the exact phase velocity of Thomsen (1986): the wavefront is the envelope of planes."""
    normal = angle + np.linspace(-0.7, 0.7, 1401)
    f, s = 1 - (vs / vp) ** 2, np.sin(normal) ** 2
    root = np.sqrt((1 + 2 * epsilon * s / f) ** 2 - 8 * (epsilon - delta) * s * (1 - s) / f)
    return (vp * np.sqrt(1 + epsilon * s - f / 2 * (1 - root)) / np.cos(normal - angle)).min()


def direct_wave(shot, offsets, guess, power):
    """Velocity and Q at 25 Hz. Amplitude falls as this power of the offset."""
    traces = shot.pressure.copy()
    for n, offset in enumerate(offsets):
        near = abs(shot.time.values - PEAK - 1e3 * offset / guess) < 65
        traces[~near, n] = 0
        traces[near, n] *= tukey(near.sum(), 0.3)
    spreading = (offsets[1] / offsets[0]) ** power
    return velocity_and_q(traces, offsets[1] - offsets[0], guess, 25, spreading)


def test_waves_along_across_and_between_give_back_epsilon_and_delta():
    rock = {"vp": 3000, "vs": 1500, "epsilon": 0.2, "delta": -0.08}
    axis = 5.0 * np.arange(230)
    model = to_devito(cube(axis, axis, qp=30, qs=30, **rock))
    # On nodes, and so far from the rim that its echo comes late.
    pairs = np.array([[(0, 360), (0, 560)], [(255, 255), (395, 395)], [(360, 0), (560, 0)]])
    shot, found = model.shot((400, 400), 400 + pairs.reshape(-1, 2), 320), []
    for n, pair in enumerate(pairs):
        expected, offsets = ray_velocity(np.arctan2(*pair[0]), **rock), np.hypot(*pair.T)
        velocity, q = direct_wave(shot.isel(receiver=[2 * n, 2 * n + 1]), offsets, expected, 0.5)
        assert velocity == pytest.approx(expected, rel=0.003) and q == pytest.approx(30, rel=0.03)
        found.append(velocity)
    assert ((found[2] / found[0]) ** 2 - 1) / 2 == pytest.approx(0.2, abs=0.01)


def test_three_dimensions():
    """Along a horizontal diagonal, a wave has the speed of the axes only if c12 and c66 agree."""
    axis = 10.0 * np.arange(38)
    rock = {"vp": 2600, "vs": 1500, "epsilon": 0.2, "delta": 0.1, "gamma": 0.25}
    result = cube(455_000 + axis, axis, 7_319_000 + axis, qp=20, qs=20, **rock)
    model = to_devito(result, max_mechanisms=1, space_order=4, nbl=14)
    assert model.axes == "xyz" and model.grid.shape == (66, 66, 66)
    places = [(455_000 + at, 7_319_000 + at, 190) for at in (60, 170, 290)]
    shot = model.shot(places[0], places[1:], 235, wavelet=ricker)
    expected = 2600 * 1.4**0.5
    velocity, q = direct_wave(shot, 2**0.5 * np.array([110, 230]), expected, 1)
    assert velocity == pytest.approx(expected, rel=0.01) and q == pytest.approx(20, rel=0.08)
