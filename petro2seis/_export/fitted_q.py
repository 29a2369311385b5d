"""What becomes of Q in the solvers that fit their own relaxation mechanisms to it.

Each spreads the mechanisms evenly in log frequency, and fits their strengths node by node. They
differ in the fit, and in what the given velocity fixes. Moduli are in units of rho V^2.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from petro2seis._export.model import SolverModel
from petro2seis._export.relaxation import Band, SolverErrors, phase_velocity, solver_errors

TOLERANCE = 0.025  # in Q; mechanisms cost time, so none is added to do better than this


@dataclass(frozen=True)
class MechanismFit:
    """`count` mechanisms from one end of `span` to the other, for velocities at `reference` Hz."""

    count: int
    span: Band
    reference: float

    def modulus(self, q: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """For a column of Q, at a row of frequencies."""
        strengths = self.strengths(q)
        return self._shape(strengths, frequency) / self._unit(strengths, q)

    def strengths(self, q: np.ndarray) -> np.ndarray:
        """On (Q, mechanism). Least squares at 2 count - 1 points (Emmerich and Korn, 1987)."""
        design = self._design(q, 2 * self.count - 1)
        return np.linalg.pinv(design).sum(axis=-1) / q

    def _design(self, q: np.ndarray, points: int) -> np.ndarray:
        """Im M - Re M / Q of each mechanism, on (Q, frequency, mechanism)."""
        terms = self._terms(np.geomspace(*self.span, points))
        return terms.imag - terms.real / q[..., None]

    def _terms(self, frequency: np.ndarray) -> np.ndarray:
        """What each mechanism adds to the unrelaxed modulus."""
        return -1 / (1 + 1j * frequency[:, None] / np.geomspace(*self.span, self.count))

    def _shape(self, strengths: np.ndarray, frequency: np.ndarray | float) -> np.ndarray:
        return 1 + strengths @ self._terms(np.atleast_1d(frequency)).T

    def _unit(self, strengths: np.ndarray, q: np.ndarray) -> np.ndarray:
        raise NotImplementedError


class Sw4Fit(MechanismFit):
    """The velocity fixes the size of the modulus."""

    def _unit(self, strengths: np.ndarray, q: np.ndarray) -> np.ndarray:
        return np.abs(self._shape(strengths, self.reference))


class SeisSolFit(MechanismFit):
    """The velocity is the phase velocity."""

    def _unit(self, strengths: np.ndarray, q: np.ndarray) -> np.ndarray:
        return phase_velocity(self._shape(strengths, self.reference)) ** 2


class Specfem2dFit(MechanismFit):
    """Mechanisms add to the relaxed modulus, and the velocity fixes the real part."""

    def _terms(self, frequency: np.ndarray) -> np.ndarray:
        return 1 + super()._terms(frequency)

    def _unit(self, strengths: np.ndarray, q: np.ndarray) -> np.ndarray:
        return self._shape(strengths, self.reference).real


class Specfem3dFit(Specfem2dFit):
    """The real part is fixed at the middle of the span, by the logarithmic law of dispersion."""

    def strengths(self, q: np.ndarray) -> np.ndarray:
        """The least sum of absolute errors at 100 frequencies, by reweighted least squares."""
        design = self._design(q, 100)
        weights = np.ones(design.shape[:2])
        for _ in range(20):
            weighted = (design * weights[..., None]).mT
            strengths = np.linalg.solve(weighted @ design, weighted.sum(-1, keepdims=True))[..., 0]
            shape = self._shape(strengths / q, np.geomspace(*self.span, 100))
            misfit = np.abs(q * shape.imag / shape.real - 1)
            weights = 1 / (np.maximum(misfit, 1e-4) * shape.real**2)
        return strengths / q

    def _unit(self, strengths: np.ndarray, q: np.ndarray) -> np.ndarray:
        middle = np.sqrt(self.span.low * self.span.high)
        dispersion = 1 + 2 * np.log(middle / self.reference) / (np.pi * q)
        return self._shape(strengths, middle).real / dispersion


class LossyRock(NamedTuple):
    """What decides the errors at a node."""

    qp: float
    qs: float
    shear_ratio: float
    """(Vs/Vp)^2"""

    def bulk_q(self, share: float) -> float:
        """Of the bulk modulus M - share mu. SPECFEM takes no more than about 9000."""
        shear = share * self.shear_ratio
        return 1 / max((1 / self.qp - shear / self.qs) / (1 - shear), 1 / 9000)


AnyFit = TypeVar("AnyFit", bound=MechanismFit)


class Losses:
    """One pass over a lossy model. `contrast` is the greatest ratio of Q from a rock to the next.

    `bulk_share` is for a solver that relaxes the bulk modulus M - bulk_share mu, and not M.
    `least_q` is that of any modulus that the solver relaxes.
    """

    def __init__(self, model: SolverModel, bulk_share: float = 0) -> None:
        self._band, self._bulk_share, self.contrast = model.band_or_octaves, bulk_share, 1.0
        extremes: dict[int, tuple[float, LossyRock]] = {}
        for part in model.ranges("z", 4):
            overlapping = slice(part.start, part.stop + 1)
            vp, vs, qp, qs = (
                model.read(name, "zyx", z=overlapping) for name in ("vp", "vs", "qp", "qs")
            )
            solid = vs > 0
            for q in (qp, qs):
                ratio = (q[1:] / q[:-1])[solid[1:] & solid[:-1]]
                self.contrast = float(np.maximum(ratio, 1 / ratio).max(initial=self.contrast))
            qs = np.where(solid, qs, qp)
            unequal = (1 / qp - 1 / qs) * solid
            for trait, score in enumerate((qp, -qp, qs, -qs, unequal, -unequal)):
                n = score.argmax()
                rock = LossyRock(
                    *map(float, (qp.flat[n], qs.flat[n], (vs.flat[n] / vp.flat[n]) ** 2))
                )
                best = (float(score.flat[n]), rock)
                extremes[trait] = max(best, extremes.get(trait, best))
        self._rocks = {rock for _, rock in extremes.values()}
        every = [q for rock in self._rocks for q in (rock.qp, rock.qs)]
        self._range = min(every), max(every)
        self.least_q = min(*every, *(rock.bulk_q(bulk_share) for rock in self._rocks))

    def errors(self, fit: MechanismFit) -> SolverErrors:
        """Of P and S waves, over the band."""
        found = [solver_errors(fit.modulus, self._band, fit.reference, self._range)]
        if self._bulk_share:
            found += [self._p_wave_errors(fit, rock) for rock in self._rocks]
        q = [error for each in found for error in each.q]
        velocity = [error for each in found for error in each.velocity]
        return SolverErrors(self._band, (min(q), max(q)), (min(velocity), max(velocity)))

    def _p_wave_errors(self, fit: MechanismFit, rock: LossyRock) -> SolverErrors:
        """Two moduli of unequal Q disperse unequally, so the Q of their sum drifts."""
        shear = self._bulk_share * rock.shear_ratio
        both = np.array([[rock.bulk_q(self._bulk_share)], [rock.qs]])

        def modulus(q: np.ndarray, frequency: np.ndarray) -> np.ndarray:
            return np.array([1 - shear, shear]) @ fit.modulus(both, frequency)

        return solver_errors(modulus, self._band, fit.reference, (rock.qp, rock.qp))

    def best(self, fits: Iterable[AnyFit]) -> AnyFit:
        """The best of those with the fewest mechanisms that meet the tolerance, or come near best.

        A mechanism of negative strength would feed the wave, so a fit that has one comes last.
        """
        q = np.array([self.least_q, *self._range])[:, None]
        errors = {fit: self.errors(fit).worst_q + 10 * (fit.strengths(q) < 0).any() for fit in fits}
        enough = max(TOLERANCE, 1.1 * min(errors.values()))
        good = [fit for fit in errors if errors[fit] <= enough]
        return min(good, key=lambda fit: (fit.count, errors[fit]))


def rounded(value: float) -> float:
    """To the three digits that suit a parameter file."""
    return float(f"{value:.3g}")
