"""SPECFEM2D: a tomography file of x, z, Vp, Vs, density, Qp and Qs."""

from pathlib import Path

from petro2seis._export.model import SolverModel
from petro2seis._export.specfem import FILE, logical, specfem_plan
from petro2seis._export.text import number
from petro2seis._export.volume import ExportPlan


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """The tomography file, and the lines of the Par_file."""
    settings = {
        "MODEL": "default",
        "TOMOGRAPHY_FILE": f"./DATA/{FILE}",
        "ATTENUATION_VISCOELASTIC": logical(model.lossy),
        "ATTENUATION_f0_REFERENCE": number(model.frequency),
        # Without this, the velocities are taken to hold at infinite frequency.
        "READ_VELOCITIES_AT_f0": logical(model.lossy),
    }
    shear = number(round(model.value_ranges.ranges["vs"][1]))
    notes = (
        f"The material that reads the file: 1 -1 0 0 {shear} 0 0 0 0 0 0 0 0 0 0",
        f"Set f0 = {number(model.frequency)} in SOURCE too, since it overrides the reference below",
    )
    return specfem_plan(model, "xz", settings, *notes)
