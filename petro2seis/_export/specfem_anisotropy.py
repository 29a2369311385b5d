"""The 21 stiffnesses of SPECFEM3D's anisotropic tomography file, with z up.

SPECFEM3D takes them as unrelaxed. From them it subtracts an isotropic relaxation, for which it uses
c66 as the shear modulus, and c11 - (4/3) c66 as the bulk modulus. So the file's stiffnesses and Q
are not the cube's, but those that give the cube's waves along the axis at its frequency.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._export.fitted_q import Specfem3dFit
from petro2seis._export.relaxation import exact_modulus

Slab = dict[str, np.ndarray]
Pair = tuple[int, int]

_VOIGT = ((0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1))
_LOSSES = np.geomspace(1e-4, 0.5, 60)  # the 1/Q at which the relaxation is tabulated
_ITERATIONS = 3


class TiltedRock(NamedTuple):
    """Stiffnesses in Pa, in the frame of the axis, and that axis as a unit vector."""

    c11: np.ndarray
    c13: np.ndarray
    c33: np.ndarray
    c44: np.ndarray
    c66: np.ndarray
    axis: tuple[np.ndarray, np.ndarray, np.ndarray]

    def component(self, first: Pair, second: Pair) -> np.ndarray:
        """C_ijkl in the model's frame."""
        c11, c13, c33, c44, c66, n = self
        (i, j), (k, m), unit = first, second, np.eye(3)
        c12 = c11 - 2 * c66
        crossed = ((i, k, j, m), (i, m, j, k), (j, k, i, m), (j, m, i, k))
        stiffness: np.ndarray = (
            c12 * unit[i, j] * unit[k, m]
            + c66 * (unit[i, k] * unit[j, m] + unit[i, m] * unit[j, k])
            + (c13 - c12) * (unit[i, j] * n[k] * n[m] + unit[k, m] * n[i] * n[j])
            + (c44 - c66) * sum(unit[a, b] * n[c] * n[d] for a, b, c, d in crossed)
            + (c11 + c33 - 2 * c13 - 4 * c44) * n[i] * n[j] * n[k] * n[m]
        )
        return stiffness

    def stiffened(self, bulk: np.ndarray, shear: np.ndarray) -> "TiltedRock":
        """With an isotropic stiffness added."""
        normal = bulk + 4 / 3 * shear
        return TiltedRock(
            self.c11 + normal,
            self.c13 + normal - 2 * shear,
            self.c33 + normal,
            self.c44 + shear,
            self.c66 + shear,
            self.axis,
        )

    def components(self) -> list[np.ndarray]:
        """c11, c12, ..., c16, c22, ..., c66."""
        return [self.component(*pair) for pair in combinations_with_replacement(_VOIGT, 2)]


def stiffness_columns(fit: Specfem3dFit | None) -> Callable[[Slab], list[np.ndarray]]:
    """What turns a slab into the 21 stiffnesses, the density and, with a `fit`, Qp and Qs."""
    if fit is None:
        return lambda slab: [*_rock(slab, *_moduli(slab)).components(), slab["rho"]]
    frequencies = np.array([fit.reference, 1e9])
    at_reference, unrelaxed = fit.modulus(1 / _LOSSES[:, None], frequencies).T
    relaxing = (unrelaxed - at_reference).real

    def columns(slab: Slab) -> list[np.ndarray]:
        c33, c44 = _moduli(slab)
        in_file = rock = _rock(slab, c33, c44)
        for _ in range(_ITERATIONS):
            c11, shear = in_file.component((0, 0), (0, 0)), in_file.component((0, 1), (0, 1))
            bulk = _bulk_modulus(c11, shear)
            shear_loss = np.divide(c44.imag, shear, np.zeros(shear.shape), where=shear > 0)
            bulk_loss = np.maximum((c33.imag - 4 / 3 * c44.imag) / bulk, 0)
            in_file = rock.stiffened(
                bulk * np.interp(bulk_loss, _LOSSES, relaxing),
                shear * np.interp(shear_loss, _LOSSES, relaxing),
            )
        qp = c11 / (bulk * bulk_loss + 4 / 3 * shear * shear_loss)
        qs = np.divide(1, shear_loss, slab["qs"].astype(float), where=shear > 0)
        return [*in_file.components(), slab["rho"], qp, qs]

    return columns


def _moduli(slab: Slab) -> tuple[np.ndarray, np.ndarray]:
    """c33 and c44 at the cube's frequency. They are complex if it has Q."""
    c33, c44 = (slab["rho"] * slab[name].astype(float) ** 2 for name in ("vp", "vs"))
    if "qp" not in slab:
        return c33, c44
    return c33 * exact_modulus(slab["qp"]), c44 * exact_modulus(slab["qs"])


def _rock(slab: Slab, c33: np.ndarray, c44: np.ndarray) -> TiltedRock:
    c33, c44, level = c33.real, c44.real, np.zeros(c33.shape)
    c13 = np.sqrt(np.maximum((c33 - c44) * (c33 - c44 + 2 * slab["delta"] * c33), 0)) - c44
    tilt, azimuth = (np.radians(level + slab.get(name, 0)) for name in ("tilt", "azimuth"))
    axis = np.sin(tilt) * np.cos(azimuth), np.sin(tilt) * np.sin(azimuth), -np.cos(tilt)
    c11, c66 = c33 + 2 * c33 * slab["epsilon"], c44 + 2 * c44 * slab["gamma"]
    return TiltedRock(c11, c13, c33, c44, c66, axis)


def _bulk_modulus(c11: np.ndarray, c66: np.ndarray) -> np.ndarray:
    bulk = c11 - 4 / 3 * c66
    if (bulk <= 0).any():
        raise InputError(
            "some rock has c66 above 3/4 of c11, where SPECFEM3D's loss has no meaning. "
            "Lower its gamma, or export a result without Q."
        )
    return bulk
