"""The relaxation mechanisms of a Devito model, and how far its rock is from the cube's."""

import numpy as np

from petro2seis._export.model import SolverModel
from petro2seis._export.relaxation import (
    Band,
    Mechanisms,
    SolverErrors,
    fit_mechanisms,
    solver_errors,
)

_RICKER_BAND = 0.3, 2.5  # over the peak frequency; it holds over 99% of the wavelet's energy
_Q_TOLERANCE = 0.02


def _band(model: SolverModel) -> Band:
    return model.band or Band(*(ratio * model.frequency for ratio in _RICKER_BAND))


def mechanisms_for(model: SolverModel, most: int) -> Mechanisms | None:
    """The fewest that hold Q over the band. None for an elastic model."""
    if not model.lossy:
        return None
    if most == 1:
        return Mechanisms(model.frequency, (model.frequency,))
    band, q = _band(model), model.value_ranges.q
    return fit_mechanisms(
        band, model.frequency, q, weighted=True, tolerance=_Q_TOLERANCE, most=most
    )


def errors_of(model: SolverModel, mechanisms: Mechanisms, dt: float) -> SolverErrors:
    """Those of the mechanisms and of a time step of `dt` ms, which speeds high frequencies up."""

    def modulus(q: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        return mechanisms.modulus(q, frequency) / np.sinc(1e-3 * dt * frequency) ** 2

    return solver_errors(modulus, _band(model), model.frequency, model.value_ranges.q)
