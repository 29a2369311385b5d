"""Averages along a well: over each cell, or over the thickness that a wave resolves."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from petro2seis._grid.well import RowLayers

Curves = Mapping[str, np.ndarray]
_Sum = Callable[[np.ndarray], np.ndarray]
_VELOCITY_OF = {"qp": "vp", "qs": "vs"}


def quarter_wavelength(vp: np.ndarray, frequency: float) -> float:
    """In whole metres, at the mean of these velocities; at 3000 m/s if there are none."""
    known = vp[np.isfinite(vp)]
    return float(max(round(known.mean() if known.size else 3000) // (4 * frequency), 1))


def blocked(
    curves: Curves, layers: RowLayers, cell: np.ndarray, by_time: bool
) -> dict[str, np.ndarray]:
    """Each row gets the average of the stretch of the hole that lies in its cell.

    It is Backus's, or `by_time` that which keeps the travel time.
    """
    stretch = np.append(0, np.cumsum(np.diff(cell[layers.rows]) != 0))
    return _averages(curves, layers, lambda values: np.bincount(stretch, values)[stretch], by_time)


def upscaled(curves: Curves, layers: RowLayers, thickness: float) -> dict[str, np.ndarray]:
    """Each row gets the Backus average of the rows within half this thickness of it."""
    first = np.searchsorted(layers.centres, layers.centres - thickness / 2)
    end = np.searchsorted(layers.centres, layers.centres + thickness / 2, side="right")

    def total(values: np.ndarray) -> np.ndarray:
        running = np.append(0, np.cumsum(values))
        return running[end] - running[first]

    return _averages(curves, layers, total, by_time=False)


def _averages(
    curves: Curves, layers: RowLayers, total: _Sum, by_time: bool
) -> dict[str, np.ndarray]:
    """Density and compliance average by thickness, and the loss 1/Q by its share of compliance.

    A row with no value stays so. Where the density is not known, that of the nearest rows weighs
    the velocities. `by_time` puts slowness in the place of compliance.
    """
    ordered = {name: values[layers.rows].astype(float) for name, values in curves.items()}
    rho = bridged(ordered.get("rho"), layers.centres)
    power = 2
    if by_time:
        rho, power = np.ones(rho.shape), 1
    averages = {}
    for name, values in ordered.items():
        known = np.isfinite(values)
        mean = partial(_mean, total, known * layers.thickness)
        with np.errstate(all="ignore"):
            if name == "rho":
                average = mean(values)
            elif name in _VELOCITY_OF:
                compliance = 1 / (
                    rho * bridged(ordered.get(_VELOCITY_OF[name]), layers.centres) ** power
                )
                average = mean(compliance) / mean(compliance / values)
            else:
                average = (mean(rho) * mean(1 / (rho * values**power))) ** (-1 / power)
                average[mean(values == 0) > 0] = 0  # any fluid layer makes Vs 0
        averages[name] = np.full(curves[name].shape, np.nan)
        averages[name][layers.rows] = np.where(known, average, np.nan)
    return averages


def _mean(total: _Sum, weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    return total(np.where(np.isfinite(values), weights * values, 0)) / total(weights)


def bridged(values: np.ndarray | None, positions: np.ndarray) -> np.ndarray:
    """A curve with straight lines across its gaps; ones if it has no values at all."""
    if values is None or not (known := np.isfinite(values)).any():
        return np.ones(positions.shape)
    return np.where(known, values, np.interp(positions, positions[known], values[known]))
