"""What SOFI2D and SOFI3D share: raw floats with depth, which they call Y, the fastest.

From a file's velocity U and the strength tau = 2 / (L Q) of a file's Q, both build
M(f) = rho U^2 (1 + tau S(f)) / (1 + tau Re S(f0)), with S(f) the sum of i f / (FL + i f).
So U sets the real part of M at f0, and is not quite a phase velocity.
"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import PROPERTIES
from petro2seis._export.model import SolverModel
from petro2seis._export.relaxation import Mechanisms, fit_mechanisms
from petro2seis._export.staggered import Q_OF, check_nodes, density, has_sea, surface_notes
from petro2seis._export.text import number
from petro2seis._export.volume import ExportPlan

LEAST_FITTED_Q = 15.0
FRAME = 20  # nodes in the absorbing layer


@dataclass(frozen=True)
class _Convention:
    """How a Q and a velocity of the cube become those of the files."""

    mechanisms: Mechanisms
    keeps_velocities: bool
    """Without a band, the velocity files are the cube's own: users' programs read them so."""

    def file_q(self, q: np.ndarray) -> np.ndarray:
        ratios = self.mechanisms.reference / np.array(self.mechanisms.frequencies)
        total = (1j * ratios / (1 + 1j * ratios)).sum()
        return 2 / ratios.size * (q * total.imag - total.real)

    def velocity_factor(self, q: np.ndarray) -> np.ndarray:
        """The root of the real part of `exact_modulus`, without its complex arithmetic."""
        cosine = 1 / np.sqrt(1 + q**-2.0)
        return np.sqrt(cosine * (1 + cosine) / 2)

    def modulus(self, q: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        excess = self.velocity_factor(q) ** -2 if self.keeps_velocities else 1
        return excess * self.mechanisms.modulus(q, frequency)


def sofi_plan(
    model: SolverModel, settings: dict[str, str | float], reference: str, *, most: int
) -> ExportPlan:
    """`reference` is the key for the frequency at which the velocities hold, and `most` the number
    of relaxation mechanisms that the program can run.
    """
    check_nodes(model)
    mechanisms = _mechanisms(model, most)
    count = len(mechanisms.frequencies)
    convention = _Convention(mechanisms, keeps_velocities=not model.band)
    notes = []
    if model.lossy:
        _check_least_q(model, convention)
        model.allow_for(mechanisms)
        notes += _loss_notes(model, mechanisms, most)
    assert model.limits
    settings |= {"FDORDER": 4, "FDORDER_TIME": 2, "DT": model.limits.time_step}
    settings |= {"READMOD": 1, "MFILE": "model", "L": count if model.lossy else 0}
    if model.lossy:
        settings |= {f"FL{n}": own for n, own in enumerate(mechanisms.frequencies, 1)}
        settings[reference] = model.frequency
    surface = surface_notes(model)
    if model.lossy and model.is_anisotropic:
        settings["FREE_SURF"] = 0
        surface = [
            "SOFI2D crashes with a free surface on lossy anisotropic rock, so the top absorbs"
        ]
        if has_sea(model):
            warn(
                f"{surface[0]}, and the sea has no ghosts or multiples. For those, export a result "
                "without Q, or without anisotropy."
            )
    elif has_sea(model):
        settings["FREE_SURF"] = 1
    lines = [
        f'"{key}" : "{value if isinstance(value, str) else number(value)}",'
        for key, value in settings.items()
    ]
    margin = number(FRAME * max(model.steps.values()))
    notes += [
        *surface,
        f"The absorbing layer lies inside the model. A PML of {FRAME} nodes (FW) needs a margin of "
        f"up to {margin} m at each absorbing side, with no source or receiver in it",
    ]
    names = [name for name in model.names if name in PROPERTIES]
    files = {f"model.{name}": partial(_write, model, name, convention) for name in names}
    errors = model.errors(convention.modulus)
    return ExportPlan(files, 4 * model.count * len(files), lines, errors=errors, notes=notes)


def _mechanisms(model: SolverModel, most: int) -> Mechanisms:
    """Without a band there is one, as users' own parameter files assume."""
    if not model.band:
        return Mechanisms(model.frequency, (model.frequency,))
    least, greatest = model.value_ranges.q
    # With one strength for all mechanisms, Q(f) tilts by an amount that grows with the loss. A
    # few very lossy nodes may not spoil the fit for all the others.
    if least < LEAST_FITTED_Q < greatest:
        least = LEAST_FITTED_Q
    return fit_mechanisms(model.band, model.frequency, (least, greatest), most=most)


def _check_least_q(model: SolverModel, convention: _Convention) -> None:
    least = min(model.value_ranges.ranges[name][0] for name in ("qp", "qs"))
    if convention.file_q(np.array(least)) <= 0:
        raise InputError(
            f"{model.source} has a Q of {least:.3g}, too low for SOFI to hold from {model.band}. "
            f"Give a narrower band with {argument('band')}, or raise the least of q_limits."
        )


def _loss_notes(model: SolverModel, mechanisms: Mechanisms, most: int) -> list[str]:
    one = f"one mechanism, so Q is exact only at {model.frequency:g} Hz"
    if most == 1:
        when = " for anisotropic rock" if model.is_anisotropic else ""
        return [f"{model.solver.upper()}{when} has {one}"]
    if not model.band:
        return [f"With no band there is {one}"]
    notes = []
    least, greatest = model.value_ranges.q
    if least < LEAST_FITTED_Q < greatest:
        fitted = mechanisms.errors(model.band, (LEAST_FITTED_Q, greatest))
        notes.append(
            f"Q goes down to {least:.3g}. Where it is {LEAST_FITTED_Q:g} or more, it is within "
            f"{100 * fitted.worst_q:.1f}%"
        )
    return [*notes, "The files suit only these L and FL lines, with tau taken as 2 / (L Q)"]


def _write(model: SolverModel, name: str, convention: _Convention, path: Path) -> None:
    with open(path, "wb") as file:
        for part in model.ranges("y", 4):
            values = density(model, part) if name == "rho" else model.read(name, "yxz", y=part)
            if name in Q_OF.values():
                values = convention.file_q(values)
            elif name in Q_OF and not convention.keeps_velocities:
                values = values * convention.velocity_factor(model.read(Q_OF[name], "yxz", y=part))
            file.write(values.astype("<f4", copy=False).data)
