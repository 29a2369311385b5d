"""SOFI2D: (x, depth), with one step for both."""

from pathlib import Path

from petro2seis._base.errors import InputError
from petro2seis._export.model import SolverModel
from petro2seis._export.sofi import sofi_plan
from petro2seis._export.sofi_anisotropy import symmetry, with_anisotropy
from petro2seis._export.volume import ExportPlan


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """One raw file for each property, and the JSON lines of SOFI2D."""
    model.require_equal_steps("xz", "SOFI2D")
    for name in model.names:
        if (rival := folder / f"model.{name}.su").exists():
            raise InputError(f"SOFI2D would read {rival} instead of this export. Move it away.")
    nx, nz = model.shape("xz")
    equation = f"{'VEL' if model.lossy else 'EL'}_{symmetry(model)}"
    settings: dict[str, str | float] = {"NX": nx, "NY": nz, "DH": model.dx}
    settings |= {"WEQ": equation, "MAXRELERROR": 0}
    if not model.is_anisotropic:
        return sofi_plan(model, settings, "F_REF", most=5)
    # Its anisotropic readers multiply the loss of c13 by the number of mechanisms.
    return with_anisotropy(sofi_plan(model, settings, "F_REF", most=1), model)
