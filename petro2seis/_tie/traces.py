"""Synthetic traces of a model and of a log, at normal incidence and with no loss."""

import math
from typing import NamedTuple

import numpy as np

from petro2seis._grid.well import RowLayers
from petro2seis._seismic.log_averages import Curves, bridged
from petro2seis._seismic.traces import Recording
from petro2seis._seismic.wavelets import Wavelet

_SAMPLES_A_CYCLE = 8  # of the highest frequency, so that straight lines between them will do
_END_TIME = 0.004  # s of a log from which the rock beyond it is taken


class RowTrace(NamedTuple):
    """A trace at each row's own time, and that time in seconds from the first row."""

    amplitude: np.ndarray
    time: np.ndarray


def peak_frequency(wavelet: Wavelet) -> float:
    """In Hz. Of a flat spectrum, it is the middle."""
    frequencies = np.linspace(0, wavelet.highest, 2001)
    size = np.abs(wavelet.spectrum(frequencies))
    return round(float(frequencies[size > 0.999 * size.max()].mean()), 1)


def descending(layers: RowLayers, depth: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The known rows that are deeper than all before them, which are what a trace is made of."""
    rows = layers.rows[known[layers.rows]]
    deepest = np.maximum.accumulate(np.append(-np.inf, depth[rows]))
    return rows[depth[rows] > deepest[:-1]]


def trace_along(curves: Curves, depth: np.ndarray, rows: np.ndarray, wavelet: Wavelet) -> RowTrace:
    """Each of `rows` is a layer that reaches halfway to the next. Other rows get NaN.

    Beyond each end lies the median of the nearest rows, as a log often ends in a spike.
    """
    vp, centres = curves["vp"][rows].astype(float), depth[rows]
    rho = bridged(curves["rho"][rows] if "rho" in curves else None, centres)
    faces = np.concatenate([centres[:1], (centres[:-1] + centres[1:]) / 2, centres[-1:]])
    delay = 2 * np.diff(faces) / vp
    times = np.cumsum(delay) - 2 * (faces[1:] - centres) / vp
    dt = 1 / (_SAMPLES_A_CYCLE * wavelet.highest)
    samples = math.ceil(times[-1] / dt) + 2
    recording = Recording(wavelet, ((0.0,),), 0.0, dt, samples, last_event=times[-1])
    near_end = max(1, round(len(rows) * _END_TIME / times[-1]))
    vp, rho = (np.pad(values, 1, mode="median", stat_length=near_end) for values in (vp, rho))
    zeros = np.zeros((1, len(vp)))
    recorded = recording.traces(np.pad(delay, 1)[None], zeros, vp[None], zeros, rho[None])[0, 0]
    trace = RowTrace(np.full(depth.shape, np.nan), np.full(depth.shape, np.nan))
    trace.amplitude[rows] = np.interp(times, dt * np.arange(samples), recorded)
    trace.time[rows] = times
    return trace


def correlation(model: RowTrace, log: RowTrace, rows: np.ndarray, wavelet: Wavelet) -> float | None:
    """Of the traces at equal depths, evenly over the log's time.

    It is None if either is flat, or if they are shorter than one cycle of the wavelet.
    """
    weights = np.gradient(log.time[rows])
    first, second = model.amplitude[rows], log.amplitude[rows]
    is_short = log.time[rows[-1]] * peak_frequency(wavelet) < 1
    if is_short or min(abs(first).max(), abs(second).max()) < 1e-6:
        return None
    energy = np.sum(weights * first**2) * np.sum(weights * second**2)
    return float(np.sum(weights * first * second) / np.sqrt(energy))
