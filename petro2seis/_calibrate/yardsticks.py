"""What a fit is measured against: two predictions with no physics, and the seismic scale."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import STANDARD
from petro2seis._calibrate.forward import Forward
from petro2seis._calibrate.measured import evaluated
from petro2seis._calibrate.samples import WellSamples, compared
from petro2seis._config.document import Document
from petro2seis._grid.well import RowLayers
from petro2seis._seismic.log_averages import quarter_wavelength, upscaled

_REGRESSORS = ("porosity", "clay", "water_saturation", "effective_pressure")
_SEISMIC_BAND, _USUAL_FREQUENCY = 250.0, 30.0  # Hz
_FEWEST_IN_WINDOW = 3


class Rival(NamedTuple):
    """A prediction of every measurement, laid out as they are."""

    after: np.ndarray
    held_out: np.ndarray


def regressors(document: Document, samples: WellSamples, rows: np.ndarray) -> dict[str, np.ndarray]:
    """The usual inputs that vary, of those that every row in use has."""
    wells = [Forward(w.configure(document, {}), w.grid, list(w.measured)) for w in samples.wells]
    found = {}
    for name in _REGRESSORS:
        with suppress(InputError):
            values = np.concatenate([evaluated(w, name, STANDARD[name].unit, name) for w in wells])
            if np.isfinite(values[rows]).all() and np.ptp(values[rows]) > 1e-9:
                found[name] = values
    return found


def regression(
    measured: np.ndarray, inputs: list[np.ndarray], rows: np.ndarray, folds: np.ndarray
) -> Rival:
    """Least squares for each property, held out as the fit is. With no inputs it is the mean."""
    design = np.reshape(inputs, (len(inputs), rows.size)).T

    def predict(values: np.ndarray, seen: np.ndarray) -> np.ndarray:
        seen = seen & np.isfinite(values)
        if not seen.any():
            return np.full(rows.size, np.nan)
        centred, mean = design - design[seen].mean(axis=0), values[seen].mean()
        if not inputs:
            return np.full(rows.size, mean)
        return mean + centred @ np.linalg.lstsq(centred[seen], values[seen] - mean, rcond=1e-9)[0]

    rival = Rival(np.full(measured.shape, np.nan), np.full(measured.shape, np.nan))
    for n, values in enumerate(measured):
        rival.after[n] = predict(values, rows)
        for fold in np.unique(folds[folds >= 0]):
            own = folds == fold
            rival.held_out[n, own] = predict(values, rows & ~own)[own]
    return rival


def seismic_thickness(samples: WellSamples, rows: np.ndarray, frequency: float) -> float | None:
    """A quarter of the wavelength; None unless every well is a log that is finer than that."""
    vp = samples.measured[0, rows] if samples.names[0] == "vp" else np.empty(0)
    thickness = quarter_wavelength(vp, frequency if frequency < _SEISMIC_BAND else _USUAL_FREQUENCY)
    for well in samples.wells:
        if well.depth is None or well.vertical_depth is None or well.groups is not None:
            return None
        steps = np.diff(RowLayers.of(well.depth, well.vertical_depth).centres)
        if not steps.size or not 0 < np.median(steps) < thickness / _FEWEST_IN_WINDOW:
            return None
    return thickness


def upscaler(
    samples: WellSamples, known: np.ndarray, thickness: float
) -> Callable[[np.ndarray], np.ndarray]:
    """What takes a matrix of properties to its running Backus average, over the `known` ones."""

    def upscale(matrix: np.ndarray) -> np.ndarray:
        matrix, parts = np.where(known, matrix, np.nan), []
        for n, well in enumerate(samples.wells):
            assert well.depth is not None and well.vertical_depth is not None
            lines = zip(samples.names, matrix[:, samples.well == n], strict=True)
            curves = {name: compared(name, values) for name, values in lines}  # back to Q
            parts.append(upscaled(curves, RowLayers.of(well.depth, well.vertical_depth), thickness))
        return samples.matrix(parts)

    return upscale
