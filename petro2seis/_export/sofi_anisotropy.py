"""SOFI2D's VTI and TTI models. It takes Thomsen's exact parameters, and one angle, theta."""

from functools import partial
from pathlib import Path

import numpy as np

from petro2seis._base.errors import warn
from petro2seis._export.model import FoundNodes, SolverModel
from petro2seis._export.volume import ExportPlan

_LEAST_ANGLE = 0.1  # degrees; less moves no velocity by a part in a thousand


def symmetry(model: SolverModel) -> str:
    """ISO, VTI or TTI, as the key WEQ spells it."""
    if not model.is_anisotropic:
        return "ISO"
    return "TTI" if "tilt" in model.names and _axis_angles(model)[0].any() else "VTI"


def with_anisotropy(plan: ExportPlan, model: SolverModel) -> ExportPlan:
    """With the files and notes that an anisotropic model adds."""
    files = {
        f"model.{name}": partial(model.write_raw, name, "yxz") for name in ("epsilon", "delta")
    }
    notes = ["Vp and Vs are those along the symmetry axis, and Q is the same in all directions"]
    if "tilt" in model.names:
        theta, across = _axis_angles(model)
        if theta.any():
            files["model.theta"] = partial(_write, theta)
            notes.append("Theta is the axis' angle in the section, from the vertical towards +x")
        if (most := float(np.abs(across).max())) > _LEAST_ANGLE:
            notes.append(f"The axis leans out of the section by up to {most:.1f} degrees, unseen")
    if model.lossy:
        _warn_of_gain(model)
    size = plan.size + 4 * model.count * len(files)
    return plan._replace(files={**plan.files, **files}, size=size, notes=[*plan.notes, *notes])


def _axis_angles(model: SolverModel) -> tuple[np.ndarray, np.ndarray]:
    """The apparent tilt along the section, and the lean out of it, in degrees on (y, x, z)."""
    tilt, azimuth = (model.read(name, "yxz").astype(float) for name in ("tilt", "azimuth"))
    if model.data.attrs.get("line_axis") == "y":
        azimuth -= 90
    tilt, azimuth = np.radians(tilt), np.radians(azimuth)
    along = np.degrees(np.arctan(np.tan(tilt) * np.cos(azimuth)))
    return along.round(5), np.degrees(np.arcsin(np.sin(tilt) * np.sin(azimuth)))


def _write(values: np.ndarray, path: Path) -> None:
    path.write_bytes(values.astype("<f4").tobytes())


def _warn_of_gain(model: SolverModel) -> None:
    """SOFI2D gives c13 the Q of c11 - 2 c55, which has no bound where that difference is 0."""
    names = ("vp", "vs", "qp", "qs", "epsilon", "delta")
    vp, vs, qp, qs, epsilon, delta = (model.read(name, "zyx").astype(float) for name in names)
    c11, c55 = 1 + 2 * epsilon, (vs / vp) ** 2  # in units of c33
    c13 = np.sqrt((1 - c55) * (1 - c55 + 2 * delta)) - c55
    gains = np.abs(c13 * (c11 - 2 * c55 * qp / qs)) > 1.001 * np.sqrt(c11) * np.abs(c11 - 2 * c55)
    nodes = FoundNodes()
    nodes.add(model, slice(0, None), gains)
    if nodes:
        warn(
            f"{model.source}: by SOFI2D's rule for the loss of c13, some waves gain energy "
            f"{nodes}. That can make it unstable. Bring Qs nearer to Qp there."
        )
