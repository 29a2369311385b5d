"""SOFI3D: (y, x, depth), which it calls (Z, X, Y)."""

from pathlib import Path

from petro2seis._export.model import SolverModel
from petro2seis._export.sofi import sofi_plan
from petro2seis._export.volume import ExportPlan


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """One raw file for each property, and the JSON lines of SOFI3D."""
    nx, ny, nz = model.shape("xyz")
    sizes = {"NX": nx, "NY": nz, "NZ": ny, "DX": model.dx, "DY": model.dz, "DZ": model.dy}
    # SOFI3D reads the Q files only if TAU is 0, and stops if L is above 1.
    return sofi_plan(model, {**sizes, "FDCOEFF": 1, "TAU": 0}, "FREF", most=1)
