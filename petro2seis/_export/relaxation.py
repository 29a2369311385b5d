"""Relaxation mechanisms that imitate a constant Q, and how far a solver's rock is from the cube's.

A modulus here is complex, and in units of rho V^2 for the cube's velocity V. Q is Re M / Im M.
The cube's rock is that of Kjartansson (1979): one Q, and the phase velocity V (f/f0)^g with
g = arctan(1/Q) / pi, where f0 is the cube's frequency.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError

Range = tuple[float, float]
Modulus = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""A solver's rule: the modulus that it gives a column of the cube's Q, at a row of frequencies."""


class Band(NamedTuple):
    """Of frequencies, in Hz."""

    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g} Hz"


def as_band(band: str | Iterable[float] | None) -> Band | None:
    """From a caller's two numbers, or "LOW,HIGH"."""
    if band is None:
        return None
    try:
        low, high = map(float, band.split(",") if isinstance(band, str) else band)
    except (TypeError, ValueError):
        low = high = np.nan
    if not 0 < low < high < np.inf:
        raise InputError(
            f"{argument('band', band)} must be the lowest and the highest frequency in Hz, both "
            f"above zero, as in {argument('band', [10, 70])}"
        )
    return Band(low, high)


class SolverErrors(NamedTuple):
    """The least and the greatest of a solver's value over the cube's, less 1."""

    band: Band
    q: Range
    velocity: Range

    @property
    def worst_q(self) -> float:
        """The greatest error in Q, of either sign."""
        return max(map(abs, self.q))

    def describe(self) -> str:
        """The errors in words."""
        q = " to ".join(f"{round(100 * error, 1) + 0:+.1f}" for error in self.q)
        velocity = " to ".join(f"{round(100 * error, 2) + 0:+.2f}" for error in self.velocity)
        return f"From {self.band} in this solver, Q is off by {q}% and velocities by {velocity}%"


def quality(modulus: np.ndarray) -> np.ndarray:
    """Q."""
    return modulus.real / modulus.imag


def phase_velocity(modulus: np.ndarray) -> np.ndarray:
    """Over the cube's velocity."""
    return 1 / (modulus**-0.5).real


def exact_modulus(q: ArrayLike) -> np.ndarray:
    """The one that has this Q and the cube's phase velocity."""
    angle = np.arctan(1 / np.asarray(q, float))
    return np.cos(angle / 2) ** 2 * np.exp(1j * angle)


def solver_errors(modulus: Modulus, band: Band, reference: float, q_range: Range) -> SolverErrors:
    """Over a band and a range of Q, for a cube whose velocities hold at `reference` Hz."""
    q_error, velocity_error = _errors(modulus, band, reference, q_range)
    return SolverErrors(band, _extremes(q_error), _extremes(velocity_error))


def _errors(
    modulus: Modulus, band: Band, reference: float, q_range: Range
) -> tuple[np.ndarray, np.ndarray]:
    q = 1 / np.linspace(1 / q_range[0], 1 / q_range[1], 4)[:, None]
    frequency = band.low * (band.high / band.low) ** np.linspace(0, 1, 41)
    obtained = modulus(q, frequency)
    dispersion = (frequency / reference) ** (np.arctan(1 / q) / np.pi)
    return quality(obtained) / q - 1, phase_velocity(obtained) / dispersion - 1


def _extremes(values: np.ndarray) -> Range:
    return float(values.min()), float(values.max())


@dataclass(frozen=True)
class Mechanisms:
    """Standard linear solids in parallel, whose Q and phase velocity are exact at `reference` Hz.

    M(f) = unrelaxed - sum of relaxing[l] / (1 + i f / frequencies[l])

    Without `weights` all are equally strong, as in the tau method of Blanch et al. (1995). With
    them, strengths go as weight x frequency^(2 g), which is the spectrum of a constant Q.
    """

    reference: float
    frequencies: tuple[float, ...]
    weights: tuple[float, ...] | None = None

    def moduli(self, q: ArrayLike) -> tuple[np.ndarray, list[np.ndarray]]:
        """The unrelaxed modulus, and the part of it that each mechanism relaxes."""
        exact = exact_modulus(q)
        ratios = [frequency / self.reference for frequency in self.frequencies]
        shares = [1.0] * len(ratios)
        if self.weights:
            power = 2 / np.pi * np.angle(exact)
            shares = [w * ratio**power for w, ratio in zip(self.weights, ratios, strict=True)]
        lag = sum(share * r / (r + 1j) for share, r in zip(shares, ratios, strict=True))
        scale = -exact.imag / np.imag(lag)
        return exact.real + scale * np.real(lag), [scale * share for share in shares]

    def modulus(self, q: ArrayLike, frequency: ArrayLike) -> np.ndarray:
        """Of a rock that has this Q in the cube, at a frequency in Hz. The two broadcast."""
        unrelaxed, relaxing = self.moduli(q)
        lags = (1 / (1 + 1j * np.asarray(frequency) / own) for own in self.frequencies)
        return unrelaxed - sum(part * lag for part, lag in zip(relaxing, lags, strict=True))

    def errors(self, band: Band, q_range: Range) -> SolverErrors:
        """Those of a solver that runs these mechanisms."""
        return solver_errors(self.modulus, band, self.reference, q_range)


@cache
def fit_mechanisms(
    band: Band,
    reference: float,
    q_range: Range,
    *,
    weighted: bool = False,
    tolerance: float = 0.027,
    most: int = 6,
) -> Mechanisms:
    """The fewest that hold every Q of the range within `tolerance` over the band.

    There are `most` at most, and none is added to take less than a twentieth off the error.
    """
    fits = {}
    for count in range(1, most + 1):
        mechanisms = _fit(count, band, reference, q_range, weighted)
        fits[mechanisms] = mechanisms.errors(band, q_range).worst_q
        if fits[mechanisms] <= tolerance:
            break
    least = min(fits.values())
    return next(mechanisms for mechanisms, error in fits.items() if error <= 1.05 * least)


def _fit(count: int, band: Band, reference: float, q_range: Range, weighted: bool) -> Mechanisms:
    """This many, with the least worst error in Q. Four digits serve a parameter file."""
    from scipy.optimize import least_squares

    def built(values: np.ndarray) -> Mechanisms:
        numbers = tuple(values.tolist())
        return Mechanisms(reference, numbers[:count], (1.0, *numbers[count:]) if weighted else None)

    def misfit(logs: np.ndarray, power: int = 1, scale: float = 1) -> np.ndarray:
        error = _errors(built(np.exp(logs)).modulus, band, reference, q_range)[0].ravel()
        return (error / scale) ** power

    low, high = np.log(band)
    beyond = min(0.4 * (count - 1), 2)
    logs = np.linspace(low - beyond, high + beyond, count)
    free_weights = count - 1 if weighted else 0
    logs = np.append(logs, np.zeros(free_weights))
    bounds = np.transpose([(low - 3, high + 2.5)] * count + [(-3, 3)] * free_weights)
    # Ever higher powers lead from the least squares to the least worst error.
    for power in (1, 3, 11):
        options = power, np.abs(misfit(logs)).max()
        logs = least_squares(misfit, logs, bounds=bounds, args=options, ftol=1e-3, max_nfev=30).x
    return built(np.array([float(f"{value:.4g}") for value in np.exp(logs)]))
