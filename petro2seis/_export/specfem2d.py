"""SPECFEM2D: a tomography file of x, z, Vp, Vs, density, Qp and Qs, and a mesh for a sea."""

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from petro2seis._export.fitted_q import Losses, Specfem2dFit
from petro2seis._export.model import SolverModel
from petro2seis._export.relaxation import Band
from petro2seis._export.sea import Sea
from petro2seis._export.specfem import (
    FILE,
    checked_sea,
    element_size,
    marine_mesh,
    settings,
    specfem_plan,
)
from petro2seis._export.text import number, numbers
from petro2seis._export.volume import ExportPlan

_PML = 3  # elements
_INTERFACES = "interfaces.dat"


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """The tomography file, and the lines of the Par_file."""
    sea, frequency = checked_sea(model), model.frequency
    lines = [
        f"# Set f0 = {number(frequency)} in SOURCE too, since it overrides the reference below",
        *settings(
            MODEL="default",
            TOMOGRAPHY_FILE=f"./DATA/{FILE}",
            ATTENUATION_VISCOELASTIC=model.lossy,
            ATTENUATION_f0_REFERENCE=frequency,
            # Without this, the velocities are taken to hold at infinite frequency.
            READ_VELOCITIES_AT_f0=model.lossy,
        ),
    ]
    losses = errors = None
    if model.lossy:
        losses, span = Losses(model, bulk_share=1), Band(frequency / 10, 10 * frequency)
        counts = range(3, 7) if model.band else [3]
        fit = losses.best(Specfem2dFit(count, span, frequency) for count in counts)
        errors = losses.errors(fit)
        lines += settings(N_SLS=fit.count, USE_SOLVOPT=False)

    rock = f"1 -1 0 0 {round(model.value_ranges.ranges['vs'][1])} 0 0 0 0 0 0 0 0 0 0"
    texts = {}
    if sea:
        water = f"2 1 {numbers((sea.rho, sea.vp))} 0 0 0 9999 9999 0 0 0 0 0 0"
        lines += [*settings(ATTENUATION_VISCOACOUSTIC=False, nbmodels=2), rock, water]
        if sea.floor.min() > 0:
            texts[_INTERFACES], mesh_lines = _mesh(model, sea)
            lines += mesh_lines
    else:
        lines.append(f"# The material that reads the file: {rock}")
    tomography = specfem_plan(model, "xz", sea, losses, texts, _columns)
    margin = (
        f"The PML takes {_PML} elements, or {_PML * element_size(model):.0f} m. They may lie "
        "outside the cube, where its edge values continue"
    )
    return tomography._replace(lines=lines, errors=errors, notes=[*tomography.notes, margin])


def _columns(slab: dict[str, np.ndarray]) -> Iterable[np.ndarray]:
    """SPECFEM2D finds the bulk loss from Qp as in 3-D, and then solves plane strain.

    So the file's Qp is that of a 3-D rock with the bulk loss that plane strain needs.
    """
    if "qp" not in slab:
        return slab.values()
    ratio = (slab["vs"].astype(float) / slab["vp"]) ** 2
    bulk_loss = (1 / slab["qp"] - ratio / slab["qs"]) / (1 - ratio)
    loss = 4 / 3 * ratio / slab["qs"] + (1 - 4 / 3 * ratio) * bulk_loss
    return (slab | {"qp": 1 / loss}).values()


def _mesh(model: SolverModel, sea: Sea) -> tuple[list[str], list[str]]:
    """The lines of the interfaces file, and those of the Par_file. The PML lies around the cube."""
    length = model.x[-1] - model.x[0]
    inside = math.ceil(length / element_size(model))
    width, count = length / inside, inside + 2 * _PML
    mesh = marine_mesh(model, sea, width, _PML)
    left, right = model.x[0] - _PML * width, model.x[-1] + _PML * width
    # The mesher draws a spline through the points, which would swing in a wide gap.
    extra = math.ceil(_PML * width / model.dx)
    margin = np.linspace(0, _PML * width, extra + 1)[1:]
    x = np.concatenate([model.x[0] - margin[::-1], model.x, model.x[-1] + margin])
    floor = np.pad(sea.floor[0], extra, "edge")

    interfaces = ["3"]
    for along, depths in (([left, right], [mesh.base] * 2), (x, floor), ([left, right], [0, 0])):
        points = [numbers((at, -depth)) for at, depth in zip(along, depths, strict=True)]
        interfaces += [str(len(points)), *points]
    lines = settings(
        DT=mesh.time_step,
        PML_BOUNDARY_CONDITIONS=True,
        NELEM_PML_THICKNESS=_PML,
        STACEY_ABSORBING_CONDITIONS=False,
        read_external_mesh=False,
        interfacesfile=_INTERFACES,
        xmin=left,
        xmax=right,
        nx=count,
        absorbbottom=True,
        absorbright=True,
        absorbtop=False,
        absorbleft=True,
        nbregions=2,
    )
    regions = [
        f"1 {count} 1 {mesh.rock} 1",
        f"1 {count} {mesh.rock + 1} {mesh.rock + mesh.water} 2",
    ]
    return [*interfaces, str(mesh.rock), str(mesh.water)], [*lines, *regions]
