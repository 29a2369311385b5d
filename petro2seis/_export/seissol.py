"""SeisSol: an ASAGI file of density, Lame's moduli in Pa and Q, and the easi file to load it."""

from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from petro2seis._base.errors import warn
from petro2seis._export.model import SolverModel
from petro2seis._export.text import number, numbers
from petro2seis._export.volume import ExportPlan


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """material.nc, material.yaml and the namelist that names them."""
    model.check_bulk_loss()
    if model.lossy and (fluid := model.value_ranges.fluid):
        warn(
            f"{model.source} has fluid (Vs = 0) {fluid}. SeisSol's viscoelastic cell averaging "
            "divides by the shear modulus, so check that it runs in the sea."
        )
    members = ["rho", "mu", "lambda"]
    lines = ["&equations", "MaterialFileName = 'material.yaml'"]
    if model.lossy:
        members += ["Qp", "Qs"]
        lines += [f"FreqCentral = {number(model.frequency)}", "FreqRatio = 100"]
    files = {
        "material.nc": partial(_write, model, members),
        "material.yaml": partial(_write_easi, model, members),
    }
    return ExportPlan(files, 4 * model.count * len(members), [*lines, "/"], comment="! {}")


def _write(model: SolverModel, members: list[str], path: Path) -> None:
    record = np.dtype([(member, "f4") for member in members])
    with netCDF4.Dataset(path, "w") as file:
        file.set_fill_off()
        for axis, values in model.nodes_z_up.items():
            file.createDimension(axis, len(values))
            file.createVariable(axis, "f8", (axis,))[:] = values
        material = file.createCompoundType(record, "material")
        data = file.createVariable("data", material, ("z", "y", "x"))
        for part in model.ranges("z", 5):
            vp, vs, rho, *q = (
                model.read(name, "zyx", z=part).astype(float) for name in model.names
            )
            slab = np.empty(vp.shape, record)
            columns = (rho, rho * vs**2, rho * (vp**2 - 2 * vs**2), *q)
            for member, column in zip(members, columns, strict=True):
                slab[member] = column[::-1]
            data[len(model.z) - part.stop : len(model.z) - part.start] = slab


def _write_easi(model: SolverModel, members: list[str], path: Path) -> None:
    lines = ["!ASAGI", "file: material.nc", "var: data", f"parameters: [{', '.join(members)}]"]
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
    path.write_text("".join(f"{line}\n" for line in lines), "ascii")
