"""SeisSol: an ASAGI file of density, Lame's moduli in Pa and Q, and the easi file to load it."""

import math
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from petro2seis._export.fitted_q import Losses, SeisSolFit, rounded
from petro2seis._export.model import SolverModel
from petro2seis._export.planes import ENOUGH, loss_kept
from petro2seis._export.relaxation import Band
from petro2seis._export.text import number, numbers
from petro2seis._export.volume import ExportPlan


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """material.nc, material.yaml and the namelist that names them."""
    model.check_bulk_loss()
    members = ["rho", "mu", "lambda"]
    lines = ["&equations", "MaterialFileName = 'material.yaml'"]
    notes = [
        "Absorbing faces need no layer, but reflect oblique waves. Keep a wavelength from them",
        "The mesh has to lie within the cube, with the free surface at z = 0",
    ]
    errors, has_thin_beds = None, False
    if model.lossy:
        losses = Losses(model)
        fit = losses.best(_fits(model))
        errors, has_thin_beds = losses.errors(fit), loss_kept(losses.contrast) < ENOUGH
        members += ["Qp", "Qs"]
        ratio = rounded(fit.span.high / fit.span.low)
        lines += [f"FreqCentral = {number(model.frequency)}", f"FreqRatio = {number(ratio)}"]
        notes.insert(0, f"Those errors are of a build with {fit.count} mechanisms")
    if model.value_ranges.fluid or has_thin_beds:
        # The average over an element divides by the shear modulus, and is of Q and not of 1/Q.
        lines.append("UseCellHomogenizedMaterial = 0")
        notes.append(
            "An element takes the voxel at its centre, so mesh thin beds and the sea floor"
        )
    files = {
        "material.nc": partial(_write, model, members),
        "material.yaml": partial(_write_easi, model, members),
    }
    size = 4 * len(members) * math.prod(count + 2 for count in model.shape("xyz"))
    return ExportPlan(files, size, [*lines, "/"], "! {}", errors, notes, limits=())


def _fits(model: SolverModel) -> list[SeisSolFit]:
    """The span lies around FreqCentral, which is also where the velocities hold."""
    ratios = [rounded(ratio) for ratio in np.geomspace(5, 1000, 47)] if model.band else [100]
    centre = model.frequency
    return [SeisSolFit(3, Band(centre / r**0.5, centre * r**0.5), centre) for r in ratios]


def _write(model: SolverModel, members: list[str], path: Path) -> None:
    """easi takes no point beyond the last node, so the outer voxels are repeated once."""
    record = np.dtype([(member, "f4") for member in members])
    with netCDF4.Dataset(path, "w") as file:
        file.set_fill_off()
        for axis, values in model.nodes_z_up.items():
            file.createDimension(axis, len(values) + 2)
            nodes = np.pad(values, 1, "reflect", reflect_type="odd")
            file.createVariable(axis, "f8", (axis,))[:] = nodes
        material = file.createCompoundType(record, "material")
        data = file.createVariable("data", material, ("z", "y", "x"))
        count = len(model.z)
        for part in model.ranges("z", 5):
            vp, vs, rho, *q = (
                model.read(name, "zyx", z=part).astype(float) for name in model.names
            )
            slab = np.empty((len(vp), *data.shape[1:]), record)
            columns = (rho, rho * vs**2, rho * (vp**2 - 2 * vs**2), *q)
            for member, column in zip(members, columns, strict=True):
                slab[member] = np.pad(column[::-1], ((0, 0), (1, 1), (1, 1)), "edge")
            data[count + 1 - part.stop : count + 1 - part.start] = slab
        data[0], data[count + 1] = data[1], data[count]


def _write_easi(model: SolverModel, members: list[str], path: Path) -> None:
    lines = ["!ASAGI", "file: material.nc", "var: data", f"parameters: [{', '.join(members)}]"]
    lines.append("interpolation: nearest")  # a linear one dilutes thin beds, and wets the sea bed
    if any(model.frame):
        # From the map to the cube's own axes. easi orders the names alphabetically.
        angle = np.radians(model.frame.rotation)
        cos, sin = np.cos(angle), np.sin(angle)
        rows = {"u": (cos, sin, 0), "v": (-sin, cos, 0), "w": (0, 0, 1)}
        shifts = zip(rows, (*model.frame.to_local(0.0, 0.0), 0), strict=True)
        lines = [
            "!AffineMap",
            "matrix:",
            *(f"  {name}: [{numbers(row, ', ')}]" for name, row in rows.items()),
            "translation:",
            *(f"  {name}: {number(shift)}" for name, shift in shifts),
            f"components: {lines[0]}",
            *(f"  {line}" for line in lines[1:]),
        ]
    path.write_bytes("".join(f"{line}\n" for line in lines).encode("ascii"))
