"""The free surface, against the exact waves of a half-space."""

import numpy as np
import pytest
from scipy.special import hankel2

import petro2seis as p2s
from tests.devito.cubes import cube, misfit, ricker, velocity_and_q

STEP = 2.5


@pytest.fixture(scope="module", params=[STEP / 2, 0], ids=["voxels", "nodes at 0"])
def coast(request):
    """Water up to x = 600 m, and then a rock whose Poisson's ratio is 1/4."""
    x, z = STEP * np.arange(640), request.param + STEP * np.arange(130)
    sea = x < 600
    rock = {"vp": np.where(sea, 1500, 1500 * 3**0.5), "vs": np.where(sea, 0, 1500)}
    return p2s.to_devito(cube(x, z, rho=np.where(sea, 1000, 2200), **rock), free_surface=True)


def in_water(time, kind, across, down):
    """The pressure of a line source in water without bounds."""
    count, distance = 8 * len(time), np.hypot(across, down)
    k = 2 * np.pi * np.fft.rfftfreq(count, time[1])[1:] / 1.5
    if kind == "explosion":
        response = k / (4 * 1.5) * hankel2(0, k * distance)
    else:
        response = -0.25j * k * hankel2(1, k * distance) * down / distance
    return np.fft.irfft(np.fft.rfft(ricker(time), count) * np.append(0, response))[: len(time)]


@pytest.mark.parametrize(
    ("kind", "depth", "sign"), [("explosion", 15, -1), ("force_z", 0, 1)], ids=["gun", "force"]
)
def test_the_ghost_is_that_of_a_source_mirrored_at_depth_0(coast, kind, depth, sign):
    first = coast.origin[1]
    depth += first if depth else 0  # on a node
    receivers = [(300, 150 + first), (400, 100 + first), (360, 1)]
    shot = coast.shot((300, depth), receivers, 230, kind=kind)
    time = shot.time.values
    for trace, (x, z) in zip(shot.pressure.T, receivers, strict=True):
        direct, ghost = (in_water(time, kind, x - 300, z - at) for at in (depth, -depth))
        assert misfit(trace, direct + sign * ghost) < 0.03


def test_a_rayleigh_wave_has_its_speed_and_does_not_spread(coast):
    shot = coast.shot((900, 0), [(1250, 0), (1500, 0)], 570, kind="force_z")
    rayleigh = 1500 * (2 - 2 / 3**0.5) ** 0.5
    arrival = 60 + 1e3 * (shot.x - 900) / rayleigh
    traces = shot.velocity_z.where(abs(shot.time - arrival) < 65, 0)
    velocity, q = velocity_and_q(traces, 250, rayleigh, 25)
    assert velocity == pytest.approx(rayleigh, rel=0.005) and abs(q) > 300


def test_what_lies_too_high_is_refused(coast):
    with pytest.raises(p2s.InputError, match="below the free surface on this grid"):
        coast.shot((300, 1), [(300, 50)], 10)
    with pytest.raises(p2s.InputError, match="above the surface"):
        coast.shot((300, 10), [(300, -1)], 10)
