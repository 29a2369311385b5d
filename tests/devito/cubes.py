"""Small cubes, and what is measured in their traces. Times are in ms."""

import numpy as np
import xarray as xr

import petro2seis as p2s

PEAK = 60.0  # of the Ricker wavelet of 25 Hz
# Columns so far apart do not feel each other, so a point source sends a plane wave along its own.
APART = 2.0**14


def cube(x, z, y=(0.0,), **rock):
    """A result of 25 Hz. The rock's values broadcast to (z, y, x)."""
    shape = len(z), len(y), len(x)
    values = {
        name: (("z", "y", "x"), np.broadcast_to(value, shape).astype("f4"))
        for name, value in ({"rho": 2200} | rock).items()
    }
    axes = {name: np.array(at, float) for name, at in {"z": z, "y": y, "x": x}.items()}
    return xr.Dataset(values, axes, {"frequency": 25.0})


def centres(step, length):
    return np.arange(step / 2, length, step)


def converted(x, z, codes, rocks, **sections):
    """By `convert`, from the index into `rocks` at each depth. A rock is (vp, vs, rho, qp, qs)."""
    grid = cube(x, z, code=np.reshape(codes, (-1, 1, 1)), porosity=0.2).drop_vars("rho")
    facies = {
        f"rock{n}": {
            "where": f"code == {n}",
            "elastic": {"model": "constant", "vp": vp, "vs": vs},
            **{"density": rho, "qp": qp, "qs": qs},
        }
        for n, (vp, vs, rho, qp, qs) in enumerate(rocks)
    }
    config = p2s.load_config({"frequency": 25, "facies": facies} | sections)
    return p2s.convert(grid.drop_attrs(), config).compute()


def ricker(time, frequency=25):
    square = (np.pi * (1e-3 * frequency * time - 1.5)) ** 2
    return (1 - 2 * square) * np.exp(-square)


def velocity_and_q(traces, path, guess, frequency, spreading=1):
    """The phase velocity and Q = Re M / Im M, from the ratio of two receivers' spectra."""
    omega = 2 * np.pi * np.asarray(frequency, float)
    near, far = (np.exp(-1e-3j * np.multiply.outer(omega, traces.time.values)) @ traces.values).T
    ratio = spreading * far / near * np.exp(1j * omega * path / guess)
    slowness = 1 / guess + 1j * np.log(ratio) / (omega * path)
    # A whole period of error would escape the phase, but not the peaks.
    assert abs(np.ptp(abs(traces).idxmax("time").values) - 1e3 * path / guess) < 20
    return 1 / slowness.real, (slowness**-2).real / (slowness**-2).imag


def misfit(found, expected):
    """The greatest difference along the first axis, over the expected peak."""
    return np.abs(np.asarray(found) - expected).max(axis=0) / np.abs(expected).max(axis=0)
