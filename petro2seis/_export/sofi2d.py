"""SOFI2D: (x, depth), with one step for both."""

from pathlib import Path

from petro2seis._base.errors import InputError
from petro2seis._export.model import SolverModel
from petro2seis._export.sofi import sofi_plan
from petro2seis._export.volume import ExportPlan


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """One raw file for each property, and the JSON lines of SOFI2D."""
    model.require_equal_steps("xz", "SOFI2D")
    for name in model.names:
        if (rival := folder / f"model.{name}.su").exists():
            raise InputError(f"SOFI2D would read {rival} instead of this export. Move it away.")
    nx, nz = model.shape("xz")
    equation = "VEL_ISO" if model.lossy else "EL_ISO"
    sizes = {"NX": nx, "NY": nz, "DH": model.dx}
    return sofi_plan(model, {**sizes, "WEQ": equation, "MAXRELERROR": 0}, "F_REF", most=5)
