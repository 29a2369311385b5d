"""Statistics along the last axis. A sample counts by the length of it that is in the window."""

from collections.abc import Callable

import numpy as np

SLIVER = 1e-4  # m or ms; less of a sample than this is round-off


def _mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.where(weights > 0, values * weights, 0).sum(-1) / weights.sum(-1)


def _direction(degrees: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.angle(_mean(np.exp(1j * np.radians(degrees)), weights), deg=True)


def _rms(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.sqrt(_mean(values**2, weights))


def _nrms(values: np.ndarray, weights: np.ndarray, baseline: np.ndarray) -> np.ndarray:
    apart = _rms(values - baseline, weights)
    return np.where(apart == 0, 0, 200 * apart / (_rms(values, weights) + _rms(baseline, weights)))


_STATISTICS: dict[str, Callable[..., np.ndarray]] = {
    "mean": _mean,
    "direction": _direction,
    "rms": _rms,
    "min": lambda values, weights: np.fmin.reduce(np.where(weights > 0, values, np.nan), -1),
    "max": lambda values, weights: np.fmax.reduce(np.where(weights > 0, values, np.nan), -1),
    "variance": lambda v, weights: _mean((v - _mean(v, weights)[..., None]) ** 2, weights),
    "nrms": _nrms,
    "length": lambda values, weights: weights.sum(-1),
}


def statistic(name: str, start: np.ndarray, end: np.ndarray, *columns: np.ndarray) -> np.ndarray:
    """`columns` are the samples' tops, bases and values, and for NRMS the baseline's values."""
    tops, bases, *values = columns
    inside = np.minimum(bases, end[..., None]) - np.maximum(tops, start[..., None])
    weights = np.where((inside > SLIVER) & np.isfinite(sum(values)), inside, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        return _STATISTICS[name](values[0].astype(float), weights, *values[1:])


def resampled(count: int, start: np.ndarray, end: np.ndarray, *columns: np.ndarray) -> np.ndarray:
    """Each column at `count` even steps through its own window, and NaN beyond its samples."""
    arrays = np.broadcast_arrays(start[..., None], end[..., None], *columns)
    found = np.full((*arrays[0].shape[:-1], count), np.nan)
    steps = (np.arange(count) + 0.5) / count
    for index in np.ndindex(found.shape[:-1]):
        start, end, tops, bases, values = (array[index] for array in arrays)
        known = np.isfinite(values + tops)
        if known.any() and end[0] > start[0]:
            at, tops, bases = start[0] + steps * (end[0] - start[0]), tops[known], bases[known]
            within = (at >= tops.min()) & (at <= bases.max())
            found[index][within] = np.interp(at[within], (tops + bases) / 2, values[known])
    return found


def pearson(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """NaN where either is constant."""
    both = np.isfinite(first + second).astype(float)
    with np.errstate(invalid="ignore", divide="ignore"):
        a, b = (each - _mean(each, both)[..., None] for each in (first, second))
        spreads = _rms(a, both), _rms(b, both)
        varied = (spreads[0] > 1e-9 * _rms(first, both)) & (spreads[1] > 1e-9 * _rms(second, both))
        return np.where(varied, _mean(a * b, both) / (spreads[0] * spreads[1]), np.nan)
