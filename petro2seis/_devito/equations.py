"""The viscoelastic wave equation on a staggered grid, in Devito's language.

The operator that ships among Devito's examples takes the Q of lambda, which is infinite or negative
in many rocks. Ours relaxes the P-wave and shear moduli themselves, each by standard linear solids
whose velocity and Q are exact at the cube's frequency. Units are m, ms, g/cm3 and GPa.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from petro2seis._base.errors import require
from petro2seis._devito.loss import errors_of, mechanisms_for
from petro2seis._devito.rock import StaggeredRock, between
from petro2seis._devito.surface import FreeSurface
from petro2seis._export.model import SolverModel
from petro2seis._export.text import round_down

# By order: the sum of the sizes of the staggered stencil's weights, and nodes a wavelength.
STENCILS = {2: (1.0, 12), 4: (7 / 6, 8), 6: (149 / 120, 6), 8: (2161 / 1680, 5)}


class WaveEquation:
    """A model with its absorbing rim, the fields on it, and the equations of one time step."""

    def __init__(
        self, model: SolverModel, space_order: int, nbl: int, mechanisms: int, free_surface: bool
    ) -> None:
        self._devito = dv = require("devito", "devito", "to_devito")
        model.check_bulk_loss()
        own = "".join(model.steps)
        self.axes = own.replace("x", model.data.attrs.get("line_axis", "x"))
        self.origin = tuple(float(model.data[axis][0]) for axis in own)
        self.frequency, self._order = model.frequency, space_order
        self._steps = np.array(list(model.steps.values()))
        self._extent = self._steps * (np.array(model.shape(own)) - 1)
        self._surface = FreeSurface(dv, model, space_order) if free_surface else None
        rim = [(nbl, nbl)] * len(own)
        if self._surface:
            rim[-1] = self._surface.rows, nbl

        relaxation = mechanisms_for(model, mechanisms)
        self._relaxation_frequencies = relaxation.frequencies if relaxation else ()
        rock = StaggeredRock(model, relaxation, rim)
        if self._surface and self._surface.on_nodes:
            rock.release_top()
        weights, nodes = STENCILS[space_order]
        self.dt = round_down(0.9 / (weights * rock.fastest * math.hypot(*(1 / self._steps))))
        self.max_frequency = round_down(rock.slowest / (nodes * self._steps.max()))
        self.errors = errors_of(model, relaxation, self.dt) if relaxation else None

        # A local origin, since Devito's float32 resolves a northing only to half a metre.
        shape, origin = rock.rho.shape, tuple(-self._steps * [before for before, _ in rim])
        self.grid = dv.Grid(shape, extent=tuple(self._steps * (np.array(shape) - 1)), origin=origin)
        self.velocity = self._field(dv.VectorTimeFunction, "v")
        self.stress = self._field(dv.TensorTimeFunction, "tau")
        self._memories: list[Any] = []
        mask = _mask(shape, self._steps, nbl, free_surface, rock.fastest * self.dt)
        self._mask = self._function("mask", mask)
        self._buoyancy = [
            self._function(f"b{n}", 1 / between(rock.rho, [n]), [n]) for n in range(len(own))
        ]
        self._stiffnesses = {name: self._parts(name, parts) for name, parts in rock.normal.items()}
        self._newton, self._hooke = self._motion(), [*self._normal(rock), *self._shear(rock)]
        self.equations = self._with_sources([], [])

    def _with_sources(self, on_velocity: list[Any], on_stress: list[Any]) -> list[Any]:
        """The equations of one step, in order. A free surface mirrors what the sources add."""
        first, second = self._newton + on_velocity, self._hooke + on_stress
        if self._surface:
            c13, c33 = (self._stiffnesses[name][0] for name in ("c13", "c33"))
            first += self._surface.velocity_images(self.velocity)
            second += self._surface.stress_images(self.stress, c13, c33)
        return first + second

    def _field(self, kind: Any, name: str) -> Any:
        return kind(name=name, grid=self.grid, space_order=self._order, time_order=1)

    def _place(self, shifted: Sequence[int]) -> Any:
        """On the nodes, or half a step on along the axes `shifted`."""
        return tuple(self.grid.dimensions[n] for n in shifted) or self._devito.NODE

    def _function(self, name: str, values: np.ndarray, shifted: Sequence[int] = ()) -> Any:
        function = self._devito.Function(
            name=name, grid=self.grid, space_order=self._order, staggered=self._place(shifted)
        )
        function.data[:] = values
        return function

    def _parts(self, name: str, stiffness: np.ndarray, shifted: Sequence[int] = ()) -> list[Any]:
        return [self._function(f"{name}_{n}", part, shifted) for n, part in enumerate(stiffness)]

    def _in_place(self, name: str, shifted: Sequence[int] = ()) -> Any:
        """A field that no neighbour reads, so that one copy of it will do."""
        return self._devito.TimeFunction(
            name=name, grid=self.grid, space_order=0, time_order=0, staggered=self._place(shifted)
        )

    def _damped(self, field: Any, value: Any) -> Any:
        # The mask of the nearest node will do; to average it would only cost time.
        return self._devito.Eq(field, self._mask.indexed[self.grid.dimensions] * value)

    def _motion(self) -> list[Any]:
        """Newton's law for the particle velocities."""
        force = self._devito.div(self.stress)
        fields = zip(self.velocity, self._buoyancy, force, strict=True)
        return [self._damped(v.forward, v + self.dt * b * f) for v, b, f in fields]

    def _relax(self, m: int, n: int, rates: list[Any]) -> list[Any]:
        """d(stress)/dt = instant + sum of r, and dr/dt = -omega (r + relaxing), centred in time.

        `rates` are the strain rate times each part of the stiffness: instant, then relaxing.
        """
        tau, (change, *relaxing) = self.stress[m, n], rates
        updates: list[Any] = []
        for frequency, rate in zip(self._relaxation_frequencies, relaxing, strict=True):
            r = self._in_place(f"r{m}{n}_{len(updates)}", () if m == n else (m, n))
            half = math.pi * frequency * 1e-3 * self.dt
            midway = (r - half * rate) / (1 + half)
            change += midway
            updates.append(self._damped(r, 2 * midway - r))
            self._memories.append(r)
        return [self._damped(tau.forward, tau + self.dt * change), *updates]

    def _gradient(self, m: int, n: int) -> Any:
        return self.velocity[m].forward.diff(self.grid.dimensions[n])

    def _normal(self, rock: StaggeredRock) -> list[Any]:
        """Hooke's law for the normal stresses."""
        axes = range(self.grid.dim)
        # Stored, since Devito is slow to find one stencil in the equations of every mechanism.
        strain_rates = [self._in_place(f"e{n}{n}") for n in axes]
        equations = [self._devito.Eq(strain_rates[n], self._gradient(n, n)) for n in axes]
        for m in axes:
            row = [self._stiffnesses[rock.coupling(m, n)] for n in axes]
            rates = [
                sum(part[n] * strain_rates[n] for n in axes) for part in zip(*row, strict=True)
            ]
            equations += self._relax(m, m, rates)
        return equations

    def _shear(self, rock: StaggeredRock) -> list[Any]:
        """Hooke's law for the shear stresses."""
        equations = []
        for m, n in itertools.combinations(range(self.grid.dim), 2):
            rate = self._in_place(f"e{m}{n}", (m, n))
            equations.append(self._devito.Eq(rate, self._gradient(m, n) + self._gradient(n, m)))
            parts = self._parts(f"mu{m}{n}", rock.shear(m, n), (m, n))
            equations += self._relax(m, n, [part * rate for part in parts])
        return equations


def _mask(
    shape: Sequence[int], steps: np.ndarray, nbl: int, free_surface: bool, stride: float
) -> np.ndarray:
    """A factor for each time step. A wave that moves `stride` in one loses 50 dB there and back."""
    mask = np.ones((), "f4")
    for axis, (size, step) in enumerate(zip(shape, steps, strict=True)):
        depth = np.maximum(np.arange(size) - (size - 1 - nbl), 0) / nbl
        if not (free_surface and axis == len(shape) - 1):
            depth = depth + depth[::-1]
        decay = 1.5 * math.log(300) * stride / (nbl * step) * depth**2
        mask = np.multiply.outer(mask, np.exp(-decay, dtype="f4"))
    return mask
