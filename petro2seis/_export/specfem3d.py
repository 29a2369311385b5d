"""SPECFEM3D Cartesian: a tomography file of x, y, z, Vp, Vs, density, Qp and Qs."""

from pathlib import Path

from petro2seis._export.model import SolverModel
from petro2seis._export.specfem import logical, specfem_plan
from petro2seis._export.text import number
from petro2seis._export.volume import ExportPlan


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """The tomography file, and the lines of the Par_file."""
    settings = {
        "MODEL": "tomo",
        "TOMOGRAPHY_PATH": "./DATA/tomo_files/",
        "ATTENUATION": logical(model.lossy),
        "ATTENUATION_f0_REFERENCE": number(model.frequency),
    }
    return specfem_plan(model, "xyz", settings)
