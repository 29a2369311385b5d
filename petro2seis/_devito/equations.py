"""The viscoelastic wave equation on a staggered grid, in Devito's language.

The operator that ships among Devito's examples takes the Q of lambda, which is infinite or negative
in many rocks. Ours relaxes the P-wave and shear moduli themselves, each as one standard linear
solid whose velocity and Q are exact at the cube's frequency. Units are m, ms, g/cm3 and GPa.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from petro2seis._base.errors import require
from petro2seis._export.model import SolverModel
from petro2seis._export.text import round_down

# By order: the sum of the sizes of the staggered stencil's weights, and nodes a wavelength.
STENCILS = {2: (1.0, 12), 4: (7 / 6, 8), 6: (149 / 120, 6), 8: (2161 / 1680, 5)}


class WaveEquation:
    """A model with its absorbing rim, the fields on it, and the equations of one time step."""

    def __init__(self, model: SolverModel, space_order: int, nbl: int) -> None:
        self._devito = dv = require("devito", "devito", "to_devito")
        model.check_bulk_loss()
        own = "".join(model.steps)
        self.axes = own.replace("x", model.data.attrs.get("line_axis", "x"))
        self.origin = tuple(float(model.data[axis][0]) for axis in own)
        self.frequency, self._order, self._nbl = model.frequency, space_order, nbl
        self._steps = np.array(list(model.steps.values()))
        self._extent = self._steps * (np.array(model.shape(own)) - 1)
        shape = np.array(model.shape(own)) + 2 * nbl
        # A local origin, since Devito's float32 resolves a northing only to half a metre.
        extent, origin = tuple(self._steps * (shape - 1)), tuple(-nbl * self._steps)
        self.grid = dv.Grid(tuple(shape), extent=extent, origin=origin)

        def padded(name: str) -> np.ndarray:
            return np.pad(model.read(name, "xyz").reshape(model.shape(own)), nbl, "edge")

        def modulus(velocity: str, q: str) -> np.ndarray:
            return _modulus(rho, padded(velocity) / 1e3, padded(q) if model.lossy else np.inf)

        rho = padded("rho") / 1e3
        p_wave, shear = modulus("vp", "qp"), modulus("vs", "qs")
        fastest = math.sqrt(((p_wave.real + p_wave.imag) / rho).max())
        weights, nodes = STENCILS[space_order]
        self.dt = round_down(0.9 / (weights * fastest * math.hypot(*(1 / self._steps))))
        assert model.limits
        self.max_frequency = round_down(model.limits.slowest / (nodes * self._steps.max()))

        self.velocity = self._field(dv.VectorTimeFunction, "v")
        self.stress = self._field(dv.TensorTimeFunction, "tau")
        self._memory = self._field(dv.TensorTimeFunction, "r")
        self._mask = self._function("mask", _rim(shape, self._steps, nbl, fastest * self.dt))
        self._buoyancy = [
            self._function(f"b{n}", 1 / _between(rho, [n]), [n]) for n in range(len(own))
        ]
        self.equations = [*self._motion(), *self._normal(p_wave, shear), *self._shear(shear)]

    def _field(self, kind: Any, name: str) -> Any:
        return kind(name=name, grid=self.grid, space_order=self._order, time_order=1)

    def _function(self, name: str, values: np.ndarray, shifted: Sequence[int] = ()) -> Any:
        """On the nodes, or half a step on along the axes `shifted`."""
        dv = self._devito
        where = tuple(self.grid.dimensions[n] for n in shifted) or dv.NODE
        function = dv.Function(name=name, grid=self.grid, space_order=self._order, staggered=where)
        function.data[:] = values
        return function

    def _step(self, field: Any, value: Any) -> Any:
        # The mask of the nearest node will do; to average it would only cost time.
        return self._devito.Eq(field.forward, self._mask.indexed[self.grid.dimensions] * value)

    def _motion(self) -> list[Any]:
        """Newton's law for the particle velocities."""
        force = self._devito.div(self.stress)
        fields = zip(self.velocity, self._buoyancy, force, strict=True)
        return [self._step(v, v + self.dt * b * f) for v, b, f in fields]

    def _relax(self, m: int, n: int, instant: Any, relaxing: Any) -> list[Any]:
        """d(stress)/dt = instant + r, and dr/dt = -omega (r + relaxing), centred in time."""
        tau, r = self.stress[m, n], self._memory[m, n]
        half = math.pi * self.frequency * 1e-3 * self.dt
        return [
            self._step(r, (1 - half) / (1 + half) * r - 2 * half / (1 + half) * relaxing),
            self._step(tau, tau + self.dt * (instant + (r + r.forward) / 2)),
        ]

    def _parts(self, name: str, modulus: np.ndarray, shifted: Sequence[int] = ()) -> list[Any]:
        """The unrelaxed modulus and the part that relaxes. Half has relaxed at the frequency."""
        return [
            self._function(name, modulus.real + modulus.imag, shifted),
            self._function(f"d{name}", 2 * modulus.imag, shifted),
        ]

    def _strain_rate(self, m: int, n: int) -> Any:
        return self.velocity[m].forward.diff(self.grid.dimensions[n])

    def _normal(self, p_wave: np.ndarray, shear: np.ndarray) -> list[Any]:
        """Hooke's law for the normal stresses."""
        lam, relaxing_lam = self._parts("lam", p_wave - 2 * shear)
        mu, relaxing_mu = self._parts("mu", shear)
        rates = [self._strain_rate(n, n) for n in range(self.grid.dim)]
        equations = []
        for n, rate in enumerate(rates):
            instant = lam * sum(rates) + 2 * mu * rate
            relaxing = relaxing_lam * sum(rates) + 2 * relaxing_mu * rate
            equations += self._relax(n, n, instant, relaxing)
        return equations

    def _shear(self, shear: np.ndarray) -> list[Any]:
        """Hooke's law for the shear stresses."""
        # The harmonic mean, which is zero next to a fluid.
        compliance, fluid = 1 / np.where(shear == 0, 1, shear), (shear == 0).astype("f4")
        equations = []
        for m, n in itertools.combinations(range(self.grid.dim), 2):
            mean = np.where(_between(fluid, (m, n)) > 0, 0, 1 / _between(compliance, (m, n)))
            rate = self._strain_rate(m, n) + self._strain_rate(n, m)
            mu, relaxing_mu = self._parts(f"mu{m}{n}", mean, (m, n))
            equations += self._relax(m, n, mu * rate, relaxing_mu * rate)
        return equations


def _modulus(rho: np.ndarray, velocity: np.ndarray, q: np.ndarray | float) -> np.ndarray:
    """The complex modulus that has this phase velocity and Q."""
    theta = np.arctan(1 / q)
    return (rho * (velocity * np.cos(theta / 2)) ** 2 * np.exp(1j * theta)).astype("c8")


def _between(values: np.ndarray, axes: Sequence[int]) -> np.ndarray:
    """The mean of the nodes round a point half a step on along these axes."""
    for axis in axes:
        following = np.arange(1, values.shape[axis] + 1)
        values = (values + values.take(following, axis, mode="clip")) / 2
    return values


def _rim(shape: np.ndarray, steps: np.ndarray, nbl: int, stride: float) -> np.ndarray:
    """A factor for each time step. A wave that moves `stride` in one loses 50 dB there and back."""
    mask = np.ones((), "f4")
    for size, step in zip(shape, steps, strict=True):
        depth = np.maximum(np.abs(np.arange(size) - (size - 1) / 2) - (size - 1) / 2 + nbl, 0) / nbl
        decay = 1.5 * math.log(300) * stride / (nbl * step) * depth**2
        mask = np.multiply.outer(mask, np.exp(-decay, dtype="f4"))
    return mask
