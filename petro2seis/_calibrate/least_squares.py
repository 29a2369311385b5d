"""Robust, bounded least squares, and how well it fixes each parameter."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.sparse.csgraph import connected_components

LOSSES = ("soft_l1", "cauchy", "linear")
# Where each loss turns from squares, in standard deviations, for 95% efficiency on normal errors.
_KNEES = {"soft_l1": 1.287, "cauchy": 2.385}
_MEDIAN_TO_SIGMA = 1.4826
_LEAST_SCATTER = 1e-4  # of the measurements' size, so that exact data keep a finite weight
_FEWEST_FOR_SCATTER = 10
_ROUNDS = 4
# With columns of unit length, the singular value of two parameters that correlate by 0.98.
_WEAK, _SINGULAR = 0.02**0.5, 1e-6


class Precision(NamedTuple):
    """How well the data fix each parameter."""

    errors: np.ndarray  # infinite where the data leave a parameter free
    tangles: list[tuple[list[int], float]]  # parameters that trade off, and their correlation


@dataclass(frozen=True)
class Misfit:
    """Measurements as one vector. Those of one `kind` share a scatter, as do those of a `unit`."""

    predict: Callable[[np.ndarray], np.ndarray]
    measured: np.ndarray
    unit: np.ndarray
    kind: np.ndarray
    low: np.ndarray
    high: np.ndarray
    size: np.ndarray
    loss: str

    def residuals(self, x: np.ndarray) -> np.ndarray:
        """A row with no result misses by its whole value, so a fit gains nothing by losing it."""
        return np.nan_to_num(self.predict(x)) - self.measured

    def jacobian(self, x: np.ndarray, *, central: bool = False) -> np.ndarray:
        steps = np.diag(np.maximum(abs(x), 0.01 * self.size) * (1e-4 if central else 1e-6))
        here, columns = self.predict(x), []
        for n, step in enumerate(steps):
            above = np.minimum(x + step, self.high)
            below = np.maximum(x - step, self.low) if central or above[n] < x[n] + step[n] else x
            change = self.predict(above) - (here if below is x else self.predict(below))
            columns.append(np.nan_to_num(change) / (above[n] - below[n]))
        return np.column_stack(columns)

    def scatter(self, x: np.ndarray) -> np.ndarray:
        """The robust standard deviation that weighs each measurement."""
        sizes, scatter = abs(self.residuals(x)), np.empty(self.measured.size)
        for labels, fewest in ((self.unit, 1), (self.kind, _FEWEST_FOR_SCATTER)):
            for own in (labels == label for label in np.unique(labels)):
                if own.sum() >= fewest:
                    least = _LEAST_SCATTER * np.median(self.measured[own])
                    scatter[own] = max(_MEDIAN_TO_SIGMA * np.median(sizes[own]), least)
        return scatter

    def solve(self, start: np.ndarray) -> tuple[np.ndarray, bool]:
        """The best parameters, and whether the search settled. The weights follow the fit."""
        if not start.size:
            return start, True
        x, scatter = np.clip(start, self.low, self.high), self.scatter(start)
        for n in range(_ROUNDS):
            # Cauchy's loss has local minima, so it starts from the answer of a convex one.
            loss = "soft_l1" if self.loss == "cauchy" and not n else self.loss
            x, settled = self._descend(x, scatter, loss)
            earlier, scatter = scatter, self.scatter(x)
            if loss == self.loss and np.allclose(scatter, earlier, rtol=0.05):
                break
        return x, settled

    def _descend(self, x: np.ndarray, scatter: np.ndarray, loss: str) -> tuple[np.ndarray, bool]:
        """scipy gets a small system with the same cost, gradient and curvature as the whole.

        It would otherwise spend most of its time on the SVD of a matrix as long as the logs.
        """

        # The search starts from 1 in every direction, which makes its first step a sensible size.
        def at(u: np.ndarray) -> np.ndarray:
            return np.clip(x + (u - 1) * self.size, self.low, self.high)

        def length(u: np.ndarray) -> np.ndarray:
            cost = _loss(self.residuals(at(u)) / scatter, loss)[0]
            return np.array([np.sqrt(cost.sum() + 1), *np.zeros(x.size)])

        def slopes(u: np.ndarray) -> np.ndarray:
            residuals = self.residuals(at(u)) / scatter
            cost, weight, _ = _loss(residuals, loss)
            jacobian = self.jacobian(at(u)) * self.size / scatter[:, None]
            along = np.einsum("ij,i", jacobian, weight * residuals) / np.sqrt(cost.sum() + 1)
            curvature = np.einsum("ij,ik", jacobian * weight[:, None], jacobian)
            values, vectors = np.linalg.eigh(curvature - np.outer(along, along))
            return np.vstack([along, (vectors * np.sqrt(np.maximum(values, 0))).T])

        bounds = 1 + (self.low - x) / self.size, 1 + (self.high - x) / self.size
        solution = least_squares(length, np.ones(x.size), slopes, bounds, ftol=1e-6, max_nfev=150)
        return at(solution.x), solution.status > 0

    def precision(self, x: np.ndarray, clusters: np.ndarray) -> Precision:
        """Each standard error is the larger of those for independent rows and for clusters."""
        if not x.size:
            return Precision(x, [])
        scatter = self.scatter(x)
        jacobian = self.jacobian(x, central=True) / scatter[:, None]
        residuals = self.residuals(x) / scatter
        _, weight, curvature = _loss(residuals, self.loss)
        pull, stiffness = weight * residuals, curvature.mean()
        lengths = np.linalg.norm(jacobian, axis=0)
        lengths[lengths == 0] = 1
        jacobian /= lengths
        _, singular, directions = np.linalg.svd(jacobian, full_matrices=False)
        is_free = singular < _SINGULAR
        inverse = (directions[~is_free].T / singular[~is_free] ** 2) @ directions[~is_free]

        count = pull.size
        plain = np.diag(inverse) * (pull @ pull) / max(count - x.size, 1)
        labels = np.unique(clusters, return_inverse=True)[1]
        sums = np.column_stack([np.bincount(labels, column * pull) for column in jacobian.T])
        clustered = ((sums @ inverse) ** 2).sum(axis=0) * len(sums) / max(len(sums) - 1, 1)
        errors = np.sqrt(np.maximum(plain, clustered)) / (lengths * stiffness)
        errors[(abs(directions[is_free]) > 1e-3).any(axis=0)] = np.inf
        return Precision(errors, _tangles(singular, directions))


def _loss(residuals: np.ndarray, loss: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What each residual costs in place of its square, its weight, and the loss's curvature."""
    if loss == "linear":
        return residuals**2, np.ones_like(residuals), np.ones_like(residuals)
    knee = _KNEES[loss]
    z = 1 + (residuals / knee) ** 2
    if loss == "cauchy":
        return knee**2 * np.log(z), 1 / z, (2 - z) / z**2
    root = np.sqrt(z)
    return 2 * knee**2 * (root - 1), 1 / root, 1 / (z * root)


def _tangles(singular: np.ndarray, directions: np.ndarray) -> list[tuple[list[int], float]]:
    """Parameters that owe most of their variance to the same weak directions."""
    scaled = directions / np.maximum(singular, _SINGULAR)[:, None]
    spread = np.linalg.norm(scaled, axis=0)
    weak = (scaled / spread)[singular < _WEAK]
    shared = abs(weak.T @ weak)
    correlation = np.sqrt(np.maximum(1 - spread**-2, 0))  # of each with all the others
    count, labels = connected_components(shared > 0.5)
    sets = [np.flatnonzero(labels == n) for n in range(count)]
    return [(s.tolist(), float(correlation[s].max())) for s in sets if s.size > 1]
