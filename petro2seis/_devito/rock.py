"""A cube's density and stiffnesses on the staggered grid, in g/cm3 and GPa.

A stiffness is an array of parts: the unrelaxed one, and then what each mechanism relaxes. The last
axis is depth, and c11, c12, c13, c33, c44 and c66 are those of a rock whose symmetry axis it is.
"""

import math
from collections.abc import Sequence

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import THOMSEN
from petro2seis._export.model import FoundNodes, SolverModel, grid_limits
from petro2seis._export.relaxation import Mechanisms, exact_modulus
from petro2seis._export.volume import Cube
from petro2seis._grid.result import need

Rim = Sequence[tuple[int, int]]
"""The nodes that are added before and after the cube's, along each axis."""

_LEAST_TILT = 0.1  # degrees; less moves no velocity by a part in a thousand


class StaggeredRock:
    """`rho` and the `normal` stiffnesses lie on the nodes, and the `shear` ones between them.

    An isotropic rock has only c33 and c13, which stand for c11 and c12 too. In any direction,
    `fastest` is the greatest speed in m/ms, and `slowest` the least in m/s.
    """

    def __init__(self, model: SolverModel, mechanisms: Mechanisms | None, rim: Rim) -> None:
        self._model, self._mechanisms, self._rim = model, mechanisms, rim
        self._axes = "".join(model.steps)
        self.rho = self._read("rho") / 1e3
        p_wave, self._c44 = self._modulus("vp", "qp"), self._modulus("vs", "qs")
        self._c66 = self._c44
        c33, c44 = self._parts(p_wave), self._parts(self._c44)
        self.normal = {"c33": c33, "c13": c33 - 2 * c44}
        if thomsen := self._thomsen():
            self._make_anisotropic(c44, (self._c44 / p_wave).real, **thomsen)
        # No direction is stiffer than all of these, which are equal in isotropic rock.
        bounds = c33[0], self.normal[self.coupling(0, 0)][0], self.normal["c13"][0] + 2 * c44[0]
        self.fastest = math.sqrt(max((bound / self.rho).max() for bound in bounds))
        limits = grid_limits(Cube(model.data, [*model.names, *thomsen]))
        assert limits
        self.slowest = limits.slowest

    def coupling(self, m: int, n: int) -> str:
        """The stiffness between the normal stress along axis m and the strain along n, by name."""
        vertical = len(self._axes) - 1 in (m, n)
        tall, flat = ("c33", "c11") if m == n else ("c13", "c12")
        return tall if vertical or flat not in self.normal else flat

    def shear(self, m: int, n: int) -> np.ndarray:
        """Half a step on along two axes: the harmonic mean, which is zero next to a fluid."""
        modulus = self._c44 if len(self._axes) - 1 in (m, n) else self._c66
        compliance, fluid = 1 / np.where(modulus == 0, 1, modulus), (modulus == 0).astype("f4")
        return self._parts(np.where(between(fluid, (m, n)) > 0, 0, 1 / between(compliance, (m, n))))

    def release_top(self) -> None:
        """Give the top nodes the horizontal stiffnesses of a plate, free of vertical stress."""
        top = self._rim[-1][0]
        c13, c33 = (self.normal[name][..., top] for name in ("c13", "c33"))
        ratio = c13[0] / c33[0]
        relief = 2 * ratio * c13 - ratio**2 * c33  # c13^2 / c33, to first order in the loss
        for name in {self.coupling(0, n) for n in range(len(self._axes) - 1)}:
            self.normal[name][..., top] -= relief

    def _read(self, name: str) -> np.ndarray:
        values = self._model.read(name, "xyz").reshape(self._model.shape(self._axes))
        return np.pad(values, self._rim, "edge")

    def _modulus(self, velocity: str, q: str) -> np.ndarray:
        """The complex one at the cube's frequency."""
        loss = exact_modulus(self._read(q)) if self._mechanisms else 1
        return (self.rho * (self._read(velocity) / 1e3) ** 2 * loss).astype("c8")

    def _parts(self, modulus: np.ndarray) -> np.ndarray:
        if not self._mechanisms:
            return np.array([modulus.real])
        q = np.divide(modulus.real, modulus.imag, np.ones(modulus.shape), where=modulus != 0)
        unrelaxed, relaxing = self._mechanisms.moduli(q)
        scale = modulus.real / exact_modulus(q).real
        return np.array([scale * part for part in (unrelaxed, *relaxing)], "f4")

    def _thomsen(self) -> dict[str, np.ndarray]:
        """The parameters that this model feels, or none if it is isotropic."""
        data = self._model.data
        if not any(name in data and data[name].any() for name in THOMSEN):
            return {}
        names = THOMSEN[: len(self._axes)]  # gamma acts only out of a section's plane
        need(data, names, "an anisotropic Devito model")
        if "tilt" in data and (tilt := float(abs(data.tilt).max())) > _LEAST_TILT:
            warn(
                f"{self._model.source} has a tilt of up to {tilt:.1f} degrees, which the Devito "
                "model drops: its symmetry axis is vertical everywhere."
            )
        return {name: self._read(name) for name in names}

    def _make_anisotropic(
        self,
        c44: np.ndarray,
        shear_share: np.ndarray,
        epsilon: np.ndarray,
        delta: np.ndarray,
        gamma: np.ndarray | None = None,
    ) -> None:
        """Thomsen's (1986) exact definitions. `shear_share` is c44 / c33."""
        c33 = self.normal["c33"]
        with np.errstate(all="ignore"):
            # c13 + c44 is the geometric mean of two stiffnesses; this is its tangent at the cube's
            # frequency, so that it can be applied to each part.
            root = np.sqrt(1 + 2 * delta / (1 - shear_share))
            c13 = (root * (c33 - c44) + ((1 + 2 * delta) * c33 - c44) / root) / 2 - c44
        in_plane = c11 = (1 + 2 * epsilon) * c33
        self.normal |= {"c11": c11, "c13": c13}
        stable = np.isfinite(c11[0])
        if gamma is not None:
            self._c66, c66 = (1 + 2 * gamma) * self._c44, (1 + 2 * gamma) * c44
            self.normal["c12"], in_plane = c11 - 2 * c66, c11 - c66
            stable &= gamma > -0.5

        def positive(parts: slice) -> np.ndarray:
            """Whether these parts store or lose energy in every strain. A fluid just does."""
            across, along, mixed = (c[parts].sum(axis=0) for c in (in_plane, c33, c13))
            return 1.0001 * across * along >= mixed**2

        # Not `is_unstable`, which passes any fluid and knows nothing of the unrelaxed stiffnesses.
        if unstable := self._found(~(stable & positive(slice(1)))):
            raise InputError(
                f"{self._model.source}: the Thomsen parameters are NaN or those of no stable rock "
                f"{unstable}. Bring delta nearer to 0, or raise epsilon."
            )
        if not self._model.value_ranges.bulk_gain and (
            gaining := self._found(~positive(slice(1, None)))
        ):
            warn(
                f"{self._model.source}: with its anisotropy, Qs is so far from Qp {gaining} that "
                "some strains gain energy. That can make Devito unstable."
            )

    def _found(self, where: np.ndarray) -> FoundNodes:
        nodes, inside = FoundNodes(), tuple(slice(before, -after) for before, after in self._rim)
        nodes.add(self._model, slice(0, None), where[inside].reshape(self._model.shape("xyz")).T)
        return nodes


def between(values: np.ndarray, axes: Sequence[int]) -> np.ndarray:
    """The mean of the nodes round a point half a step on along these axes."""
    for axis in axes:
        following = np.arange(1, values.shape[axis] + 1)
        values = (values + values.take(following, axis, mode="clip")) / 2
    return values
