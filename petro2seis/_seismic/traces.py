"""Primaries with constant-Q loss and dispersion, summed in the frequency domain."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.fft

from petro2seis._engine.cache import compiled, kernel
from petro2seis._seismic.vti_reflection import vti_reflection
from petro2seis._seismic.wavelets import Wavelet
from petro2seis._seismic.zoeppritz import reflection

_QUIET = 2.0  # s of silence after the last event, in which its tail dies before it wraps round
_BATCH = 2**18  # samples transformed at once


@dataclass(frozen=True)
class Recording:
    """How columns become traces. Times are in seconds from the top of the column."""

    wavelet: Wavelet
    stacks: tuple[tuple[float, ...], ...]  # the angles, in degrees, that each trace averages
    start: float
    dt: float
    samples: int
    last_event: float
    frequency: float = 1.0  # at which the velocities hold

    def traces(
        self,
        delay: np.ndarray,
        loss: np.ndarray,
        vp: np.ndarray,
        vs: np.ndarray,
        rho: np.ndarray,
        anisotropy: np.ndarray | None = None,
    ) -> np.ndarray:
        """(column, stack, sample) from (column, layer) arrays; `loss` is 1/Qp, `delay` two-way.

        `anisotropy` is on (column, layer, epsilon or delta).
        """
        end = max(self.start + self.samples * self.dt, self.last_event)
        period = end - min(self.start, 0.0) + self.wavelet.reach + _QUIET
        length = scipy.fft.next_fast_len(math.ceil(period / self.dt), real=True)
        f = scipy.fft.rfftfreq(length, self.dt)
        f = f[f <= self.wavelet.highest]
        shaping = self.wavelet.spectrum(f) * np.exp(2j * np.pi * f * self.start) / self.dt
        log_f = np.log(np.where(f > 0, f / self.frequency, 1.0))
        sines = np.sin(np.radians(np.concatenate(self.stacks)))
        bounds = np.cumsum([0, *map(len, self.stacks)])

        out = np.empty((len(delay), len(self.stacks), self.samples), np.float32)
        step = max(1, _BATCH // (length * len(self.stacks)))
        for first in range(0, len(delay), step):
            batch = slice(first, first + step)
            layers = [np.array(a[batch], np.float64, order="C") for a in (delay, loss, vp, vs, rho)]
            real, imaginary = np.zeros((2, len(layers[0]), len(self.stacks), len(f)))
            thomsen = None if anisotropy is None else np.array(anisotropy[batch], np.float64)
            _sum_primaries(*layers, thomsen, sines, bounds, f, log_f, real, imaginary)
            whole = scipy.fft.irfft((real + 1j * imaginary) * shaping, length)
            out[batch] = whole[..., : self.samples]
        return out


# The loops over frequency vectorise only without calls into libm, hence these series. Both are
# good to about 1e-9, and the traces are stored as float32.


@kernel
def _exp(x: float) -> float:
    """exp(x) for x below about 5."""
    y = max(x, -32.0) / 64
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    y = y * y
    y = y * y
    y = y * y
    y = y * y
    y = y * y
    return y * y


@kernel
def _cos_sin(cycles: float) -> tuple[float, float]:
    x = (cycles - np.floor(cycles + 0.5)) * (math.pi / 2)  # a quarter of the angle
    u = x * x
    s = x * (1 + u * (-1 / 6 + u * (1 / 120 + u * (-1 / 5040 + u * (1 / 362880)))))
    c = 1 + u * (-1 / 2 + u * (1 / 24 + u * (-1 / 720 + u * (1 / 40320 + u * (-1 / 3628800)))))
    c, s = c * c - s * s, 2 * c * s
    return c * c - s * s, 2 * c * s


@compiled
def _sum_primaries(
    delay: np.ndarray,
    loss: np.ndarray,
    vp: np.ndarray,
    vs: np.ndarray,
    rho: np.ndarray,
    thomsen: np.ndarray | None,
    sines: np.ndarray,
    bounds: np.ndarray,
    f: np.ndarray,
    log_f: np.ndarray,
    real: np.ndarray,
    imaginary: np.ndarray,
) -> None:
    cycles, decay = np.empty(f.size), np.empty(f.size)
    stretched, cos, sin = np.empty(f.size), np.empty(f.size), np.empty(f.size)
    for n in range(delay.shape[0]):
        cycles[:] = 0.0
        decay[:] = 0.0
        previous, damping = -1.0, 0.0
        for k in range(delay.shape[1] - 1):
            if loss[n, k] != previous:
                previous = loss[n, k]
                theta = math.atan(previous)
                damping, power = -2 * math.pi * math.tan(theta / 2), -theta / math.pi
                for m in range(f.size):
                    stretched[m] = f[m] * _exp(power * log_f[m])
            time = delay[n, k]
            for m in range(f.size):
                cycles[m] += time * stretched[m]
                decay[m] += time * damping * stretched[m]

            above = (vp[n, k], vs[n, k], rho[n, k])
            below = (vp[n, k + 1], vs[n, k + 1], rho[n, k + 1])
            of_above = of_below = (0.0, 0.0)
            if thomsen is not None:  # numba drops these branches for isotropic columns
                of_above = (thomsen[n, k, 0], thomsen[n, k, 1])
                of_below = (thomsen[n, k + 1, 0], thomsen[n, k + 1, 1])
            if above == below and of_above == of_below:
                continue
            for m in range(f.size):
                c, s = _cos_sin(cycles[m])
                size = _exp(decay[m])
                cos[m], sin[m] = size * c, size * s
            for stack in range(bounds.size - 1):
                r = 0j
                for angle in range(bounds[stack], bounds[stack + 1]):
                    if thomsen is None:
                        r += reflection(above, below, sines[angle])
                    else:
                        r += vti_reflection(above, below, of_above, of_below, sines[angle])
                r /= bounds[stack + 1] - bounds[stack]
                _add(r.real, r.imag, cos, sin, real[n, stack], imaginary[n, stack])


@kernel
def _add(
    a: float, b: float, cos: np.ndarray, sin: np.ndarray, real: np.ndarray, imaginary: np.ndarray
) -> None:
    """Add (a + i b) (cos - i sin) to a spectrum."""
    for m in range(cos.size):
        real[m] += a * cos[m] + b * sin[m]
        imaginary[m] += b * cos[m] - a * sin[m]
